"""Table 2 (the thesis's 4.2): the standard form before and after presolve."""

from ...runs.result import Result
from ..comparison.claims import AGREES_BY_SHARE, Claim, by_share
from ..comparison.layout import beside_published, from_details, same_columns
from ..comparison.paper import TableOrFigure
from ..comparison.side_by_side import MATCH, MISMATCH, Paired, side_by_side
from ..experiment import Experiment, ExperimentRows, detail, ran
from ..published import Entry, by_problem

EXPERIMENT = Experiment("celis-sizes")

_CLOSEST = "presolve=paper"
_SIZES = {
    "variables": from_details("var", "standard_columns", judged=False),
    "constraints": from_details("con", "standard_rows", judged=False),
}


def compared_table(label: str, measured: ExperimentRows) -> TableOrFigure:
    entries = by_problem("celis-herskovits-2")
    series, before, presolves = measured.versions, "before", ("presolve=book", _CLOSEST)
    groups = same_columns(series, *_SIZES.values())
    headings = {
        "variables": "var",
        "constraints": "con",
        "presolved_variables": "var after",
        "presolved_constraints": "con after",
    }
    note = (
        "Variables (slacks included) and constraints of the standard form. presolve=book applies "
        "the reductions of the book that the paper cites. presolve=paper is the subset of them "
        "that comes closest to this table, so its agreement is a fit and no independent test."
    )
    verdicts = []
    for name in presolves:
        results = ran(series[name])
        holds = [has_sizes(r, entries[p], "presolved_") for p, r in results.items()]
        agreeing = sum(has_sizes(series[before][p], entries[p], "") for p in results)
        more = f"The sizes before presolve agree on {agreeing}."
        verdicts.append(by_share(name, holds, len(entries), more))
    rule = f"It holds on a problem if both sizes are the published ones. {AGREES_BY_SHARE}"
    claim = Claim("Our presolve leaves the published sizes.", rule, verdicts, check=True)
    caption = "Sizes before and after presolve"
    table = beside_published(caption, entries.values(), headings, groups, [note])
    stages = {"": (series[before], ""), "presolved_": (series[_CLOSEST], " after")}

    def agrees(entry: Entry) -> bool:
        return all(has_sizes(ours[entry.problem], entry, key) for key, (ours, _) in stages.items())

    columns = [
        Paired(size.capitalize() + when, key + size, ours, quantity, summed=True)
        for key, (ours, when) in stages.items()
        for size, quantity in _SIZES.items()
    ]
    note = (
        "The standard form, with its slacks. Match: all four sizes are the paper's. Our reductions "
        "were chosen from the cited book's to fit this table, so that is no independent test."
    )
    beside = side_by_side(
        entries.values(), columns, lambda e: MATCH if agrees(e) else MISMATCH, [note]
    )
    run = [agrees(entries[problem]) for problem in ran(series[_CLOSEST])]
    result = f"All four sizes are the paper's on {sum(run)} of {len(run)}."
    return TableOrFigure(label, table, [claim], beside, result)


def has_sizes(result: Result, entry: Entry, stage: str) -> bool:
    ours = detail(result, "standard_columns"), detail(result, "standard_rows")
    return ours == (entry.number(f"{stage}variables"), entry.number(f"{stage}constraints"))
