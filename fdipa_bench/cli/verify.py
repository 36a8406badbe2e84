import click

from . import _shared


@click.command("verify", short_help="Check a solution file against its problem.")
@click.argument("target", metavar="FILE|NAME")
@click.argument("solution", metavar="SOLUTION")
@_shared.as_json
@_shared.reader
@_shared.mirror
def command(
    target: str, solution: str, as_json: bool, reader: str | None, mirror: str | None
) -> None:
    """Check a solution file on the problem as read. Exits with 1 if it does not hold to 1e-6.

    \b
    Example:
      fdipa-bench solve afiro --solution afiro.json
      fdipa-bench verify afiro afiro.json
    """
    from ..api import read_problem
    from ..formats.solution import read_solution
    from ..harness.job import Job, SolverSource
    from ..harness.judging import judge
    from ..harness.single import one_instance

    with _shared.plain_warnings():
        problem = read_problem(target, reader=reader or "native", mirror=mirror)
        claim = read_solution(solution, problem)
    result = judge(Job(instance=one_instance(target), source=SolverSource("")), problem, claim)
    row = result.as_dict()
    shown = ["instance", "status", "objective", "reference", "gap", "verified", "solved"]
    shown += ["primal_residual", "dual_residual", "duality_gap", "message"]
    if as_json:
        shown.append("details")
    _shared.echo_facts({name: row[name] for name in shown}, as_json)
    if not result.verified:
        raise SystemExit(1)
