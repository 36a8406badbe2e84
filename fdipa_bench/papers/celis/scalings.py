"""Table 3 (the thesis's 4.3): the six scalings, and the one that the paper gives each problem."""

from collections import Counter
from collections.abc import Sequence

from ...report.table import Column, Row, Table, name_column
from ..exhibits.claims import PRINTED, REPAIRED, Claim, Ruling, graded_share, no_control
from ..exhibits.exhibit import Exhibit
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


def papers_scaling(problem: str) -> dict[str, str]:
    """The option for a problem's code in Tables 4 and 5; none if Table 3 does not define it."""
    option = _OPTION_OF_CODE.get(_codes().get(problem, ""))
    return {"scaling": option} if option else {}


def exhibit(label: str, measured: ExperimentRows) -> Exhibit:
    count = len(_OPTION_OF_CODE) + 1
    versions = {
        name: measured.series[index * count : (index + 1) * count]
        for index, name in enumerate((PRINTED, REPAIRED, "capped floor"))
    }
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
        f"each scaling to the same {len(ran(measured.series[0]))} problems, those of the "
        "comparison of d with dα. Iter is the total over the solved ones, with phase I. "
        "In one pass, entropy is the same as arithmetic."
    )
    claim = Claim(
        "Scaling reduces the number of iterations.",
        "A scaling helps if it solves more problems than no scaling, or as many and those that "
        "both solve in fewer iterations. Reproduced if all six help, partly if at least three do.",
        [no_control(measured.problems), *verdicts],
        "The capped floor, which is the most favourable version of the results tables. It serves "
        "this claim worse than the plain choices do, so here as printed is the most favourable.",
    )
    return Exhibit(label, Table(columns, rows, "The scaling techniques", [note]), [claim])


def verdict(version: str, scaled: Sequence[Series], unscaled: Series, problems: int) -> Ruling:
    helping = sum(_helps(series, unscaled) for series in scaled)
    evidence = f"{helping} of the {len(scaled)} scalings help."
    outcome = graded_share(helping, len(scaled))
    return Ruling.of(version, outcome, evidence, len(ran(unscaled)), problems)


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
