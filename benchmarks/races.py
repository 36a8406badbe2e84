"""Our default solver against a peer, over a suite."""

from dataclasses import dataclass
from statistics import geometric_mean

from fdipa_bench.report.table import Column, counted
from fdipa_bench.runs.result import Result
from fdipa_bench.runs.results_csv import result_line
from fdipa_bench.suites import load_suite

from .part import ROUNDS, SHORT_SECONDS, Figure, Part, Record, Records
from .solving import solved_by


@dataclass(frozen=True)
class Race:
    """A problem counts towards the ratio if the peer needs `threshold` seconds or more."""

    suite: str
    ours: str
    peer: str
    threshold: float
    mean_target: float
    worst_target: float = float("inf")

    def part(self) -> Part:
        shown = {"seconds": ".3f", "iterations": "", "solved": ""}
        columns = {
            f"{side}_{name}": Column(name, format, solver)
            for side, solver in (("our", self.ours), ("peer", self.peer))
            for name, format in shown.items()
        }
        return Part(
            subjects=[each.name for each in load_suite(self.suite) if not each.large],
            measure=self.measure,
            figures=self.figures,
            columns=columns | {"ratio": Column("ratio", ".2f")},
        )

    def measure(self, name: str, time_limit: float) -> Record:
        def both() -> list[Result]:
            return [
                solved_by(s, f"{self.suite}/{name}", time_limit) for s in (self.ours, self.peer)
            ]

        ours, peer = both()
        for _ in range(ROUNDS - 1):
            # A repeat can only lower the peer's time, so under the threshold it changes no figure.
            if peer.seconds >= self.threshold and max(ours.seconds, peer.seconds) < SHORT_SECONDS:
                ours, peer = map(_kept, (ours, peer), both())
        record = {
            "ratio": ours.seconds / peer.seconds,
            "rows_csv": [*map(result_line, (ours, peer))],
        }
        for side, result in (("our", ours), ("peer", peer)):
            record[f"{side}_seconds"] = result.seconds
            record[f"{side}_iterations"] = result.total_iterations
            record[f"{side}_solved"] = result.solved
        return record

    def figures(self, records: Records) -> list[Figure]:
        ratios = {n: r["ratio"] for n, r in records.items() if r["peer_seconds"] >= self.threshold}
        common = [n for n in ratios if records[n]["our_solved"] and records[n]["peer_solved"]]
        lost = [n for n, r in records.items() if r["peer_solved"] and not r["our_solved"]]
        ours, peer = (
            sum(r[key] for r in records.values()) for key in ("our_solved", "peer_solved")
        )
        worst = max(ratios, key=ratios.__getitem__, default="none")
        figures = [
            Figure(
                f"{self.ours} / {self.peer}, geometric mean where the peer needs "
                f"{self.threshold:g} s or more ({counted(len(ratios), 'problem')})",
                _mean([*ratios.values()]),
                at_most=self.mean_target,
            ),
            Figure(f"the worst of those ({worst})", ratios.get(worst), at_most=self.worst_target),
            Figure(
                f"problems solved of {len(records)}, against {self.peer}"
                + (f", which alone solves {', '.join(lost)}" if lost else ""),
                ours,
                at_least=peer,
            ),
        ]
        if len(common) < len(ratios):
            measure = f"the mean over the {len(common)} of them that both solve"
            mean = _mean([ratios[name] for name in common])
            figures.insert(1, Figure(measure, mean, at_most=self.mean_target))
        return figures


def _kept(first: Result, second: Result) -> Result:
    """The faster of two repeats, unless the other failed."""
    return min(first, second, key=lambda result: (result.solved, result.seconds))


def _mean(ratios: list[float]) -> float | None:
    return geometric_mean(ratios) if ratios else None


NETLIB = Race("netlib", "fdipa-centred", "highs-ipm", 0.05, 0.7, 3)
KENNINGTON = Race("kennington", "fdipa-centred", "highs-ipm", 0.05, 0.55, 3)
SDPLIB = Race("sdplib", "fdipa-sdp-centred", "csdp", 0.5, 0.6)
