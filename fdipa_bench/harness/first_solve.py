"""Answers a small LP at once on a new installation, by running the same kernels uncompiled."""

from dataclasses import replace

from ..problems import Status
from ..solvers.registry import is_own_solver, load_solver
from .compiling.children import in_child
from .compiling.parallel import NotCompiled, refusing_to_compile
from .job import Answer, Job
from .limits import Limits
from .progress import note
from .referee import refereed
from .single import solve_here
from .worker.warm_up import warm_up

# Such a problem takes a few seconds uncompiled.
_MOST_NONZEROS = 2500
_BYTES_PER_NONZERO, _COMPRESSED_BYTES_PER_NONZERO = 20, 3
_PLAIN = (".mps", ".lp")
_NOTE = (
    "Solved uncompiled, so there is no time. Any run, or a larger problem, compiles the kernels."
)


def uncompiled_answer(job: Job) -> Answer | None:
    """None unless the problem is small, no limit or timing is asked for, and the solver would
    have to be compiled first."""
    if not (job.limits == Limits() and is_own_solver(job.source.spec) and _is_small_lp(job)):
        return None
    try:
        with refusing_to_compile():
            warm_up(load_solver(job.source.spec), "lp")
        return None
    except NotCompiled:
        answer = in_child(solve_here, job, compiled=False)
    if answer is None or answer.result.status == Status.ERROR:
        return None
    note(_NOTE)
    (result,) = refereed([replace(answer.result, seconds=None)], job)
    trace = [{key: step[key] for key in step if key != "seconds"} for step in answer.trace]
    return replace(answer, result=result, trace=trace)


def _is_small_lp(job: Job) -> bool:
    nonzeros = job.instance.nonzeros
    if nonzeros is None and job.path is not None and job.path.is_file():
        is_plain = job.path.suffix.lower() in _PLAIN
        nonzeros = job.path.stat().st_size // (
            _BYTES_PER_NONZERO if is_plain else _COMPRESSED_BYTES_PER_NONZERO
        )
    return job.instance.kind == "lp" and nonzeros is not None and nonzeros <= _MOST_NONZEROS
