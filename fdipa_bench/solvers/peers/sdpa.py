"""SDPA, run as a program. Its problem is ours: xVec is x and yMat is Y."""

import re
from dataclasses import replace

import numpy as np

from ...problems import Floats, SemidefiniteProgram, Solution, Status
from ..child_process import LOG, Appearance, TimedSpan, run_program, work_folder
from ..interface import Observer
from ._installed import Executable
from ._native import checked_settings
from ._peer import Settings, claim, peer

# SDPA's defaults, in the order of its file, but for the two bounds on the objective. At its own
# ±1e5 it calls a problem unbounded or infeasible merely because its optimum is large.
_PARAMETERS = {
    "maxIteration": 100,
    "epsilonStar": 1e-7,
    "lambdaStar": 1e2,
    "omegaStar": 2.0,
    "lowerBound": -1e15,
    "upperBound": 1e15,
    "betaStar": 0.1,
    "betaBar": 0.2,
    "gammaStar": 0.9,
    "epsilonDash": 1e-7,
}
_ALL_DIGITS = ["%+.16e"] * 4
_PHASES = {
    "pdOPT": Status.OPTIMAL,
    "pUNBD": Status.UNBOUNDED,
    "pFEAS_dINF": Status.UNBOUNDED,
    "dUNBD": Status.INFEASIBLE,
    "pINF_dFEAS": Status.INFEASIBLE,
}
_ENDING = re.compile(r"phase\.value *= *(\w+)\s+Iteration *= *(\d+)")
_ARRAYS = re.compile(r"^(?:xVec|xMat|yMat) = *$|^ *main loop time", re.MULTILINE)
_PUNCTUATION = str.maketrans("{},", "   ")


def _parameters(settings: Settings) -> Settings:
    return _PARAMETERS | checked_settings(settings, _PARAMETERS)


def _solve(problem: SemidefiniteProgram, settings: Settings, observer: Observer) -> Solution:
    with work_folder(observer) as folder:
        question, answer = folder / "problem.dat-s", folder / "solution"
        with observer.untimed():
            from ...formats.sdpa import write_sdpa

            write_sdpa(problem, question)
            lines = [f"{value} -\n" for value in (*_parameters(settings).values(), *_ALL_DIGITS)]
            (folder / "param.sdpa").write_text("".join(lines), encoding="utf-8")
        files = ["-ds", question.name, "-o", answer.name, "-p", "param.sdpa"]
        span = TimedSpan(Appearance(folder / LOG, "thetaP"), Appearance(answer, "phase.value"))
        arguments = ["sdpa", *files, "-numThreads", str(observer.threads)]
        ending = run_program(arguments, folder, span, observer)
        with observer.untimed():
            text = answer.read_text(encoding="utf-8", errors="replace") if answer.exists() else ""
            log, *arrays = _ARRAYS.split(text)
            if len(arrays) != 4 or not (found := _ENDING.search(log)):
                return Solution(Status.ERROR, message=f"SDPA {ending.describe()}")
            claimed = _claim(found[1], int(found[2]), settings)
            claimed = replace(claimed, details={"process_seconds": ending.seconds})
            return _with_evidence(claimed, arrays[:3], problem)


def _claim(phase: str, iterations: int, settings: Settings) -> Solution:
    at_limit = iterations >= _parameters(settings)["maxIteration"]
    status = _PHASES.get(phase, Status.ITERATION_LIMIT if at_limit else Status.STALLED)
    return claim("SDPA", status, phase, iterations)


def _with_evidence(claimed: Solution, arrays: list[str], problem: SemidefiniteProgram) -> Solution:
    """SDPA gives no certificate, but an iterate that has run off to infinity may serve as one."""
    x, Y = (np.fromstring(text.translate(_PUNCTUATION), sep=" ") for text in arrays[::2])
    if claimed.status == Status.UNBOUNDED:
        return replace(claimed, x=x, ray=x)
    return replace(
        claimed, x=None if claimed.status == Status.INFEASIBLE else x, Y=_blocks(Y, problem)
    )


def _blocks(values: Floats, problem: SemidefiniteProgram) -> list[Floats]:
    shapes = [(size, size) if size > 0 else (-size,) for size in problem.block_sizes]
    parts = np.split(values, np.cumsum([np.prod(shape) for shape in shapes])[:-1])
    return [part.reshape(shape) for part, shape in zip(parts, shapes, strict=True)]


SOLVER = peer(
    "SDPA, a primal-dual interior-point method",
    kinds=("sdp",),
    source=Executable("sdpa", "sdpa", ("--version",)),
    run=_solve,
    check=_parameters,
    tolerances=("epsilonStar", "epsilonDash"),
    tolerance=1e-8,
    rough_rays=True,
)
