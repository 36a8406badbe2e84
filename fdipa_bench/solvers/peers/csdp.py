"""CSDP, run as a program. Its primal is our dual: its y and X are our x and Y."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...problems import Floats, SemidefiniteProgram, Solution, Status
from ..child_process import LOG, Appearance, TimedSpan, run_program, work_folder
from ..interface import Observer
from ._installed import Executable
from ._native import checked_settings
from ._peer import Settings, peer

# CSDP's defaults, in the order in which older versions must find them.
_PARAMETERS = {
    "axtol": 1e-8,
    "atytol": 1e-8,
    "objtol": 1e-8,
    "pinftol": 1e8,
    "dinftol": 1e8,
    "maxiter": 100,
    "minstepfrac": 0.9,
    "maxstepfrac": 0.97,
    "minstepp": 1e-8,
    "minstepd": 1e-8,
    "usexzgap": 1,
    "tweakgap": 0,
    "affine": 0,
    "printlevel": 1,
    "perturbobj": 1.0,
    "fastmode": 0,
}
_EXIT_CODES = {
    0: (Status.OPTIMAL, ""),
    1: (Status.UNBOUNDED, "CSDP: its primal is infeasible"),
    2: (Status.INFEASIBLE, "CSDP: its dual is infeasible"),
    3: (Status.STALLED, "CSDP: partial success, with reduced accuracy"),
    4: (Status.ITERATION_LIMIT, "CSDP: maximum iterations reached"),
    5: (Status.STALLED, "CSDP: stuck at the edge of primal feasibility"),
    6: (Status.STALLED, "CSDP: stuck at the edge of dual feasibility"),
    7: (Status.STALLED, "CSDP: lack of progress"),
    8: (Status.STALLED, "CSDP: a singular matrix"),
    9: (Status.STALLED, "CSDP: NaN or infinity"),
}
_OUT_OF_MEMORY = 205
_ITERATE = re.compile(
    r"^Iter: *(\d+) .*Pobj: *([-+.e\d]{9,}) .*Dobj: *([-+.e\d]{9,})", re.MULTILINE
)


def _parameters(settings: Settings) -> Settings:
    parameters = _PARAMETERS | checked_settings(settings, _PARAMETERS)
    if parameters["printlevel"] < 1:
        raise ValueError("printlevel must be 1 or more: the clock and the count read the log")
    return parameters


def _solve(problem: SemidefiniteProgram, settings: Settings, observer: Observer) -> Solution:
    with work_folder(observer) as folder:
        question, answer = folder / "problem.dat-s", folder / "solution"
        with observer.untimed():
            from ...formats.sdpa import write_sdpa

            write_sdpa(problem, question)
            lines = [f"{name}={value}\n" for name, value in _parameters(settings).items()]
            (folder / "param.csdp").write_text("".join(lines), encoding="utf-8")
        span = TimedSpan(opens=Appearance(folder / LOG, "Iter:"), closes=answer.exists)
        ending = run_program(["csdp", question.name, answer.name], folder, span, observer)
        with observer.untimed():
            if ending.code not in _EXIT_CODES or not answer.exists():
                status = Status.MEMORY_LIMIT if ending.code == _OUT_OF_MEMORY else Status.ERROR
                return Solution(status, message=f"CSDP {ending.describe()}")
            iterates = _ITERATE.findall(ending.output)
            for _, dual, primal in iterates:
                _report(observer, float(primal), float(dual))
            status, message = _EXIT_CODES[ending.code]
            claim = Solution(
                status,
                iterations=int(iterates[-1][0]) if iterates else 0,
                message=message,
                details={"process_seconds": ending.seconds},
            )
            return _with_evidence(claim, answer, problem)


def _report(observer: Observer, primal: float, dual: float) -> None:
    observer.iteration(objective=primal, gap=abs(primal - dual) / (1 + abs(primal) + abs(dual)))


def _with_evidence(claim: Solution, answer: Path, problem: SemidefiniteProgram) -> Solution:
    """The file holds y, then lines of matrix (1 for Z, 2 for X), block, row, column and value."""
    with answer.open(encoding="utf-8") as file:
        x = np.array(file.readline().split(), dtype=np.float64)
        entries = np.fromstring(file.read(), sep=" ").reshape(-1, 5)
    if claim.status == Status.UNBOUNDED:
        return replace(claim, ray=x)
    Y = _blocks(entries[entries[:, 0] == 2, 1:], problem)
    return replace(claim, x=None if claim.status == Status.INFEASIBLE else x, Y=Y)


def _blocks(entries: Floats, problem: SemidefiniteProgram) -> list[Floats]:
    ends = np.searchsorted(entries[:, 0], np.arange(1, len(problem.block_sizes)), side="right")
    blocks = []
    for size, part in zip(problem.block_sizes, np.split(entries, ends), strict=True):
        row, column = part[:, 1:3].T.astype(np.intp) - 1
        block = np.zeros((size, size) if size > 0 else -size)
        if size > 0:
            block[row, column] = block[column, row] = part[:, 3]
        else:
            block[row] = part[:, 3]
        blocks.append(block)
    return blocks


SOLVER = peer(
    "CSDP, a primal-dual interior-point method",
    kinds=("sdp",),
    source=Executable("csdp", "coinor-csdp"),
    run=_solve,
    check=_parameters,
    tolerances=("axtol", "atytol", "objtol"),
)
