import click

from . import _shared


@click.command("verify", short_help="Check a solution file against its problem.")
@click.argument("target", metavar="FILE|NAME")
@click.argument("solution", metavar="SOLUTION")
@_shared.as_json
@_shared.reader
@_shared.mirror
def command(target: str, solution: str, as_json: bool, **flags: str | None) -> None:
    """Check a solution file on the problem as read. Exits with 1 if it does not hold to 1e-6.

    \b
    Example:
      fdipa-bench solve afiro --solution afiro.json
      fdipa-bench verify afiro afiro.json
    """
    from ..formats.solution import read_solution
    from ..harness.job import Job, SolverSource
    from ..harness.planning.config import Config
    from ..harness.single import one_instance, read_here
    from ..harness.worker.judging import judge

    instance = one_instance(target)
    with _shared.plain_warnings():
        problem = read_here(instance, Config().overridden(**flags))
        claim = read_solution(solution, problem)
    result = judge(Job(instance=instance, source=SolverSource("")), problem, claim)
    row = result.as_dict()
    if claim.x is None and not result.verified and not result.message:
        row["message"] = "the file holds neither a point nor a certificate"
    shown = ["instance", "status", "objective", "reference", "gap", "verified", "solved"]
    shown += ["primal_residual", "dual_residual", "duality_gap", "message"]
    if as_json:
        shown.append("details")
    _shared.echo_facts({name: row[name] for name in shown}, as_json)
    if not result.verified:
        raise SystemExit(1)
