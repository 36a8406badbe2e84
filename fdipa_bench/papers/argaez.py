"""Argáez and Velázquez (2003): Table 1, the quasicentral path on ten Netlib problems."""

from ..runs.result import Result
from .exhibits.claims import BY_SHARE, PRINTED, REPAIRED, Claim, by_share
from .exhibits.counts import iterations_claim, solves_claim
from .exhibits.exhibit import Exhibit, Measurements, Paper
from .exhibits.layout import GAP, GAP_NOTE, ITERATIONS, beside_published, from_details, same_columns
from .experiment import Experiment, detail, ran
from .published import Entry, by_problem

EXPERIMENT = Experiment("argaez")

_NORMS = {"dual_norm": "‖ed⁰‖", "primal_norm": "‖ep⁰‖"}
_AGREEMENT = 0.01


def exhibits(measurements: Measurements) -> list[Exhibit]:
    entries = by_problem("argaez-1")
    versions = measurements[EXPERIMENT].versions(PRINTED, REPAIRED)
    start = [
        from_details("m", "standard_rows", judged=False),
        from_details("n", "standard_columns", judged=False),
        *(
            from_details(text, f"initial_{key}", ".2e", judged=False)
            for key, text in _NORMS.items()
        ),
    ]
    groups = {"our start": (versions[PRINTED], start), **same_columns(versions, ITERATIONS, GAP)}
    headings = {"m": "m", "n": "n", "iterations": "iter", **_NORMS}
    note = (
        "‖ed⁰‖ and ‖ep⁰‖ are the dual and primal errors at the start. The paper does not give its "
        "starting point. Ours is one rule for all problems, chosen to come close to these norms, "
        "so their agreement is a fit and no independent test."
    )
    starts = ran(versions[PRINTED])
    claims = [
        solves_claim("The method solves the ten problems.", versions, len(entries)),
        iterations_claim("It needs the published numbers of iterations.", versions, entries),
        Claim(
            "The starting point has the published errors.",
            f"It holds on a problem if the norm is within {_AGREEMENT:.0%} of the published one. "
            + BY_SHARE,
            [
                by_share(
                    text, [has_norm(r, entries[p], key) for p, r in starts.items()], len(entries)
                )
                for key, text in _NORMS.items()
            ],
        ),
    ]
    caption = "Algorithm 3.1 on Netlib"
    table = beside_published(caption, entries.values(), headings, groups, [note, GAP_NOTE])
    return [Exhibit("Table 1", table, claims)]


def has_norm(result: Result, entry: Entry, norm: str) -> bool:
    ours = detail(result, f"initial_{norm}")
    return ours is not None and abs(ours - entry.number(norm)) <= _AGREEMENT * entry.number(norm)


PAPER = Paper(
    "M. Argáez and L. Velázquez, A new infeasible interior-point algorithm for linear "
    "programming (2003)",
    [EXPERIMENT],
    exhibits,
)
