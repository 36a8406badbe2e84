"""Table 3 (the thesis's 4.3): the six scalings, and the one that the paper gives each problem."""

from collections import Counter
from collections.abc import Sequence

from ...report import pairing
from ...report.table import Column, Row, Table, name_column
from ..comparison.claims import PRINTED, Claim, Ruling, graded_share, no_control
from ..comparison.paper import TableOrFigure
from ..comparison.savings import saving
from ..comparison.side_by_side import MATCH, MISMATCH
from ..experiment import Experiment, ExperimentRows, Series, both_ran, ran
from ..published import by_problem, published

EXPERIMENT = Experiment("celis-scalings")

_OPTION_OF_CODE = {
    "1": "arithmetic",
    "2": "buchet-1",
    "3": "buchet-2",
    "4": "buchet-inf",
    "5": "entropy",
    "6": "equilibration",
}
# Table 3 lacks these codes, which the MATLAB code of the book that it cites defines.
_FROM_THE_BOOK = {"0": "none", "8": "mpsx"}


def papers_scaling(problem: str) -> dict[str, str]:
    """The option for a problem's code in Tables 4 and 5, if it is in them."""
    option = (_OPTION_OF_CODE | _FROM_THE_BOOK).get(_codes().get(problem, ""))
    return {"scaling": option} if option else {}


def compared_table(label: str, measured: ExperimentRows) -> TableOrFigure:
    versions = measured.variants(*_OPTION_OF_CODE.values(), "none")
    verdicts = [verdict(name, s[:-1], s[-1], measured.problems) for name, s in versions.items()]
    uses = Counter(_codes().values())
    leads: list[Row] = [
        [*entry.cells("code", "technique"), uses[code], option]
        for entry, (code, option) in zip(
            published("celis-herskovits-3"), _OPTION_OF_CODE.items(), strict=True
        )
    ]
    leads.append([None, None, None, "none"])
    rows = [
        [*lead, *(cell for each in versions.values() for cell in _summary(each[index]))]
        for index, lead in enumerate(leads)
    ]
    columns = [
        Column("number", group="published"),
        name_column("technique", "published"),
        Column("problems", group="published"),
        name_column("scaling="),
        *(Column(heading, group=name) for name in versions for heading in ("solved", "iter")),
    ]
    note = (
        "Problems counts the rows of the results tables that use the scaling. Our columns apply "
        f"each scaling to the same {len(ran(versions[PRINTED][0]))} problems, those of the "
        "comparison of d with dα. Iter is the total over the solved ones, with phase I. "
        "In one pass, entropy is the same as arithmetic."
    )
    claim = Claim(
        "Scaling reduces the number of iterations.",
        "A scaling helps if it solves more problems than no scaling, or as many and those that "
        "both solve in fewer iterations. Reproduced if all six help, partly if at least three do.",
        [no_control(measured.problems), *verdicts],
        "The capped floor, which is the most favourable version of the results tables. It serves "
        "this claim no better than the plain choices do, so we show those.",
        closest=PRINTED,
    )
    *scaled, unscaled = versions[PRINTED]
    helps = [_helps(series, unscaled) for series in scaled]
    marks = [*(MATCH if each else MISMATCH for each in helps), ""]
    beside = Table(
        [
            Column("Number"),
            name_column("Technique"),
            *map(Column, ("Problems", "Solved", "Iter")),
            name_column("Match"),
        ],
        [
            [lead[0], lead[1] or "None", lead[2], *_summary(series), mark]
            for lead, series, mark in zip(leads, versions[PRINTED], marks, strict=True)
        ],
        notes=[
            f"The paper only lists the techniques. {note} We show FDIPA as printed. Match: the "
            "scaling solves more than none, or as many in fewer iterations, as the paper claims."
        ],
        footer=[
            [
                "",
                "Total",
                "",
                "",
                "",
                f"{sum(helps)} of {len(helps)}",
            ]
        ],
    )
    result = f"{sum(helps)} of the {len(helps)} scalings do better than none."
    table = Table(columns, rows, "The scaling techniques", [note])
    return TableOrFigure(label, table, [claim], beside, result)


def verdict(version: str, scaled: Sequence[Series], unscaled: Series, problems: int) -> Ruling:
    helping = sum(_helps(series, unscaled) for series in scaled)
    ratios = pairing.corrected([saving(both_ran(unscaled, s), pairing.ITERATIONS) for s in scaled])
    clear = sum(each.is_significant and (each.ratio or 1.0) < 1 for each in ratios)
    evidence = f"{helping} of the {len(scaled)} scalings help."
    evidence += f" The saving of iterations is beyond chance for {clear}."
    outcome = graded_share(helping, len(scaled))
    return Ruling.of(
        version, outcome, evidence, f"{helping} of {len(scaled)} help", len(ran(unscaled)), problems
    )


def _helps(scaled: Series, unscaled: Series) -> bool:
    pairs = both_ran(scaled, unscaled)
    more_solved = sum(one.solved - other.solved for one, other in pairs)
    saved = sum(
        (other.total_iterations or 0) - (one.total_iterations or 0)
        for one, other in pairs
        if one.solved and other.solved
    )
    return (more_solved, saved) > (0, 0)


def _summary(series: Series) -> tuple[int, int]:
    solved = [result for result in series.values() if result.solved]
    return len(solved), sum(result.total_iterations or 0 for result in solved)


def _codes() -> dict[str, str]:
    entries = by_problem("celis-herskovits-4", "celis-herskovits-5")
    return {problem: entry.printed["scaling"] for problem, entry in entries.items()}
