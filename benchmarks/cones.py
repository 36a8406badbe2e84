"""Our SDP solver against Clarabel, CSDP and SDPA, on `dimacs`, `cblib`, `kocvara` and `esc`.

A subject is SUITE-NAME, so `--only 'kocvara-*2'` picks a subset.
"""

import subprocess
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil

from fdipa_bench import read_problem, write_problem
from fdipa_bench.report.table import Column
from fdipa_bench.runs.result import Result
from fdipa_bench.suites import Instance, load_suite

from .commands import solve_once
from .part import Failed, Figure, Part, Record, Records
from .races import Race, Ratio

OURS, SECONDS = "fdipa-sdp-centred", 120.0
# Clarabel's own tolerance is quicker than the one that we give it, and verifies less often.
CLARABEL = ("clarabel:tolerance=0", "clarabel")
_PEAKS = ("ours GiB", "ours on mater-2 GiB", "sdpa GiB")
_MATER = "kocvara-mater-4"


class ConicRace(Race):
    def measure(self, name: str, time_limit: float) -> Record:
        return super().measure(name, min(time_limit, SECONDS))

    def labelled(self, row: Result) -> Result:
        """`dimacs` and `cblib` share names, and a results file has one row for each."""
        return replace(row, instance=f"{row.suite}/{row.instance}")


class Coverage(ConicRace):
    """Every peer on every problem. Its times are those of all of `kocvara` and `esc`."""

    def figures(self, records: Records) -> list[Figure]:
        ours, *theirs = ({n for n, r in records.items() if r[f"{s} solved"]} for s in self.solvers)
        known = set().union(*theirs)
        missed = f" (not {', '.join(sorted(known - ours))})" if known - ours else ""
        measure = f"solved within {SECONDS:g} s, of the {len(known)} that a peer solves{missed}"
        share = 100 * len(known & ours) / len(known) if known else None
        counts = [
            Figure(
                f"solved of {len(records)}, against {rival}", len(ours), at_least=len(solved) + 1
            )
            for rival, solved in zip(self.solvers[1:], theirs, strict=True)
        ]
        structures = {n: r for n, r in records.items() if n.startswith(("kocvara", "esc"))}
        times = self._times(STRUCTURES.ratios[0], structures)
        return [Figure(measure, share, "%", at_least=95), *counts, *times]


def _target(subject: str) -> str:
    return subject.replace("-", "/", 1)


def _subjects(suites: tuple[str, ...], wanted: Callable[[Instance], bool]) -> list[str]:
    """The smallest come first."""
    found = [each for suite in suites for each in load_suite(suite) if wanted(each)]
    return [f"{e.suite}-{e.name}" for e in sorted(found, key=lambda each: each.file_bytes or 0)]


def _is_second_order(instance: Instance) -> bool:
    """Without the largest, and without CBLIB's larger copies of DIMACS's `nb` and `sched`."""
    if instance.suite == "cblib":
        return (instance.file_bytes or 0) < 750_000 and not instance.name.startswith("sched_100")
    return "semidefinite" not in instance.note and not instance.name.endswith("180")


def _is_quick(instance: Instance) -> bool:
    """Kočvara's first three sizes, and one molecule for all, since their matrices are the same."""
    return instance.name == "LiH" or (instance.suite == "kocvara" and instance.name[-1] in "123")


def _mater(name: str, time_limit: float) -> Record:
    """Memory is a whole process's, from reading to the answer. Ours holds Python and Numba, whose
    share shows on a problem a tenth of the size."""
    ours = [solve_once(each, time_limit)["gibibytes"] for each in (_target(name), "mater-2")]
    peaks = dict(zip(_PEAKS, [*ours, _peak_of_sdpa(name, time_limit)], strict=True))
    return _MATER_RACE.measure(name, time_limit) | peaks


def _peak_of_sdpa(name: str, time_limit: float) -> float:
    """By polling, since the system's own figure would start at this process's."""
    with TemporaryDirectory() as folder:
        write_problem(read_problem(_target(name)), Path(folder, "problem.dat-s"))
        command = ["sdpa", "-ds", "problem.dat-s", "-o", "answer", "-numThreads", "1"]
        try:
            process = psutil.Popen(command, cwd=folder, stdout=subprocess.DEVNULL)
        except OSError as fault:
            raise Failed(f"sdpa: {fault}") from None
        peak, deadline = 0, time.monotonic() + time_limit
        while process.poll() is None:
            time.sleep(0.02)
            with suppress(psutil.Error):
                peak = max(peak, process.memory_info().rss)
                if time.monotonic() > deadline:
                    process.kill()
    return peak / 2**30


def _mater_figures(records: Records) -> list[Figure]:
    ours, base, theirs = (records[_MATER][key] for key in _PEAKS)
    memory = [
        Figure("peak memory over SDPA's", ours / theirs, at_most=2),
        Figure("the part of that beyond our peak on mater-2", (ours - base) / theirs),
    ]
    return [*_MATER_RACE.figures(records), *memory]


SECOND_ORDER = ConicRace(
    _subjects(("dimacs", "cblib"), _is_second_order),
    OURS,
    [Ratio(CLARABEL, mean=1.5), Ratio(CLARABEL[1:])],
    _target,
)
STRUCTURES = ConicRace(
    _subjects(("kocvara", "esc"), _is_quick), OURS, [Ratio(("csdp", "sdpa"), mean=0.5)], _target
)
SUITES = Coverage(
    _subjects(("dimacs", "cblib", "kocvara", "esc"), lambda each: True),
    OURS,
    [Ratio(("clarabel", "csdp", "sdpa"))],
    _target,
)
_MATER_RACE = ConicRace([_MATER], OURS, [Ratio(("sdpa",), worst=1.0)], _target, each=True)
MATER = Part(
    subjects=[_MATER],
    measure=_mater,
    figures=_mater_figures,
    columns={
        **_MATER_RACE.part().columns,
        **{key: Column(key, ".3f") for key in _PEAKS},
    },
)
