"""The outcome of `compare`, as Markdown for people and as JUnit XML for CI."""

from collections.abc import Sequence
from xml.etree import ElementTree

from ..runs.findings import Pair, mean_costs
from ..runs.regression import Comparison
from ..runs.result import SOLVED_GAP
from .caveats import listed
from .render import markdown
from .table import Column, Table, Value, counted, name_column, power, printable


def markdown_summary(
    comparison: Comparison, tolerance: float = SOLVED_GAP, caveats: Sequence[str] = ()
) -> str:
    findings = [
        [check.instance, check.solver, finding.word or finding.kind, finding.text]
        for check in comparison.checks
        for finding in check.findings
    ]
    count = counted(len(findings), "regression")
    at = f" at a tolerance of {power(tolerance)}" * (tolerance != SOLVED_GAP)
    parts = [
        f"## {count if findings else 'No regression'}{at}\n",
        markdown.render(_overview(comparison)),
    ]
    if findings:
        columns = [name_column(name) for name in ("problem", "solver", "regression", "detail")]
        parts.append(markdown.render(Table(columns, findings)))
    if comparison.flips:
        parts.append(markdown.render(_flips(comparison)))
    parts += [markdown.paragraph(remark) + "\n" for remark in (*caveats, *_remarks(comparison))]
    return "\n".join(parts)


def _flips(comparison: Comparison) -> Table:
    columns = [name_column("problem"), name_column("solver"), Column("before"), Column("now")]
    rows = [[*key, *map(str, sides)] for key, sides in comparison.flips.items()]
    return Table(columns, rows, "Problems that flip: the orders in which they are solved")


def _overview(comparison: Comparison) -> Table:
    permuted = any(pair.before.permutation for pair in comparison.pairs)
    columns = [name_column("solver"), Column("solves" if permuted else "problems")]
    for group, format in (("solved", ""), ("iterations", ".1f"), ("seconds", ".3f")):
        columns += [Column("before", format, group), Column("now", format, group)]
    rows = [[solver, *_figures(pairs)] for solver, pairs in comparison.by_solver().items()]
    note = "Iterations and seconds are shifted geometric means over those solved both times."
    return Table(columns, rows, notes=[note])


def _figures(pairs: Sequence[Pair]) -> list[Value]:
    return [
        len(pairs),
        sum(pair.before.solved for pair in pairs),
        sum(pair.solved_after for pair in pairs),
        *(mean_costs(pairs, "total_iterations") or (None, None)),
        *(mean_costs(pairs, "seconds") or (None, None)),
    ]


def _remarks(comparison: Comparison) -> list[str]:
    flips = comparison.flips
    pairs = [p for p in comparison.pairs if (p.before.instance, p.before.solver) not in flips]
    subjects = {
        "Newly solved": [p.before for p in pairs if p.solved_after and not p.before.solved],
        "The problem's file differs from the baseline's": [
            p.before for p in pairs if p.files_differ
        ],
        "Not in the baseline, so not checked": comparison.extra,
    }
    remarks = [
        f"{what}: {listed([r.key for r in rows])}." for what, rows in subjects.items() if rows
    ]
    absent = [s for s, own in comparison.by_solver().items() if not any(p.after for p in own)]
    if absent and comparison.extra:
        remarks.append(f"If the run has {absent[0]} under another name, pair them with --rename.")
    return remarks


def junit(comparison: Comparison) -> str:
    """A test suite per solver, and a test case per problem."""
    root = ElementTree.Element("testsuites", name="fdipa-bench compare")
    for solver in comparison.by_solver():
        label = printable(solver)
        suite = ElementTree.SubElement(root, "testsuite", name=label)
        for check in (check for check in comparison.checks if check.solver == solver):
            name = printable(check.instance)
            case = ElementTree.SubElement(suite, "testcase", classname=label, name=name)
            if check.findings:
                text = printable("; ".join(f"{f.word or f.kind}: {f.text}" for f in check.findings))
                kind = check.findings[0].kind
                ElementTree.SubElement(case, "failure", type=kind, message=text).text = text
    for element in (root, *root):
        element.set("tests", str(len(element.findall(".//testcase"))))
        element.set("failures", str(len(element.findall(".//failure"))))
        element.set("errors", "0")
    ElementTree.indent(root)
    return '<?xml version="1.0" encoding="utf-8"?>\n' + ElementTree.tostring(root, "unicode") + "\n"
