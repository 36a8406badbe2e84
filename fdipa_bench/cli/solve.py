import sys
from contextlib import redirect_stdout
from typing import TYPE_CHECKING, Any

import click

from ..errors import InputError
from . import _shared
from ._completion import complete_paths, complete_solvers, complete_targets

if TYPE_CHECKING:
    from ..harness.job import Answer, Job
    from ..runs.result import Trace


@click.command("solve", short_help="Solve one problem and verify the answer.")
@click.argument("target", metavar="FILE|NAME", shell_complete=complete_targets)
@click.option(
    "--solver",
    "solvers",
    multiple=True,  # so that a second one is refused, and does not replace the first
    metavar="S",
    shell_complete=complete_solvers,
    help="As in run (default: fdipa-centred or fdipa-sdp-centred).",
)
@_shared.as_json
@click.option(
    "--solution",
    metavar="F",
    shell_complete=complete_paths,
    help="Write the solution to this JSON file.",
)
@click.option("--trace", is_flag=True, help="Show each iteration (on stderr with --json).")
@click.option(
    "--in-process", is_flag=True, help="No worker and no limits, for a debugger or a profiler."
)
@click.option(
    "--config",
    metavar="F",
    shell_complete=complete_paths,
    help="A TOML config, for its programs and limits.",
)
@click.option("--time-limit", metavar="SECONDS", help="Stop the solver after this long.")
@_shared.memory_limit
@_shared.threads
@_shared.repeats
@_shared.reader
@_shared.mirror
def command(
    target: str,
    as_json: bool,
    solution: str | None,
    trace: bool,
    in_process: bool,
    config: str | None,
    **flags: Any,
) -> None:
    """Solve one file or named instance, and verify the answer.

    \b
    Example:
      fdipa-bench solve afiro --trace
      fdipa-bench solve model.mps --solver mehrotra --json --solution model.json
    """
    from ..harness.first_solve import uncompiled_answer
    from ..harness.planning.config import Config, load_config
    from ..harness.single import single_job, solve_single
    from ..runs.result import CONTRACT_COLUMNS

    if in_process and (flags["time_limit"] or flags["memory_limit"]):
        raise InputError("--in-process has no worker to stop, so it takes no time or memory limit")
    given = Config() if config is None else load_config(config)
    job = single_job(target, given.overridden(**flags))
    if solution is not None:
        _shared.check_destination("--solution", solution, job.path)
    with redirect_stdout(sys.stderr if as_json else sys.stdout):  # a solver here may print
        answer = (None if in_process else uncompiled_answer(job)) or solve_single(job, in_process)
    result = answer.result
    click.echo(answer.output, err=True, nl=False)
    if result.warnings:
        click.echo(f"warning: {result.warnings}", err=True)
    _shared.warn_if_doubtful(result)
    if trace and answer.trace:
        click.echo(_trace_table(answer.trace) + "\n", err=as_json)
    if solution is not None:
        _write_solution(solution, job, answer)
    facts = result.as_dict()
    if not as_json:
        facts = {name: facts[name] for name in (*CONTRACT_COLUMNS, "solved", "message")}
    _shared.echo_facts(facts, as_json)


def _write_solution(path: str, job: "Job", answer: "Answer") -> None:
    from ..formats.solution import write_solution
    from ..harness.worker.reading import read_job
    from ..problems import Solution

    # A failure is written too, so that an older file cannot pass for this solve's answer.
    failure = Solution(answer.result.status, message=answer.result.message)
    write_solution(path, read_job(job).problem, answer.solution or failure)


def _trace_table(trace: "Trace") -> str:
    from tabulate import tabulate

    names = list(dict.fromkeys(name for step in trace for name in step))
    formats = ["g", *(".10g" if name == "objective" else ".3g" for name in names)]
    rows = [[number, *map(step.get, names)] for number, step in enumerate(trace)]
    shown = ("solver_step" if name == "step" else name for name in names)
    headings = ["step", *(name.replace("_", "\n") for name in shown)]
    return tabulate(rows, headings, floatfmt=formats, numalign="right")
