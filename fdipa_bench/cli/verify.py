from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ..errors import InputError
from . import _shared
from ._completion import complete_paths, complete_targets

if TYPE_CHECKING:
    from ..harness.planning.config import Config
    from ..harness.recheck import Recheck

_FIELDS = ["instance", "status", "objective", "reference", "gap", "verified", "solved"]
_FIELDS += ["primal_residual", "dual_residual", "duality_gap", "message"]


@click.command("verify", short_help="Check a solution, a proof, or the solutions kept in a run.")
@click.argument("target", metavar="FILE|NAME|DIR", shell_complete=complete_targets)
@click.argument(
    "evidence", required=False, metavar="[SOLUTION|PROOF]", shell_complete=complete_paths
)
@_shared.as_json
@_shared.reader
@_shared.mirror
def command(target: str, evidence: str | None, as_json: bool, **flags: str | None) -> None:
    """Check a solution file to 1e-6, or a proof file exactly, on the problem as read. Given a run
    folder, check every solution that it kept. Exits with 1 if one does not hold.

    \b
    Example:
      fdipa-bench solve afiro --solution afiro.json
      fdipa-bench verify afiro afiro.json
      fdipa-bench run demo --keep-solutions --out runs/kept
      fdipa-bench verify runs/kept
    """
    from ..harness.planning.config import Config
    from ..proofs import is_proof

    config = Config().overridden(**flags)
    if evidence is None:
        holds = _run_holds(target, config, as_json)
    elif is_proof(evidence):
        holds = _proof_holds(target, evidence, config, as_json)
    else:
        holds = _solution_holds(target, evidence, config, as_json)
    if not holds:
        raise SystemExit(1)


def _solution_holds(target: str, solution: str, config: "Config", as_json: bool) -> bool:
    from ..formats.solution import read_solution
    from ..harness.referee import refereed
    from ..harness.single import read_here, single_job
    from ..harness.worker.judging import judge

    job = single_job(target, config)
    with _shared.plain_warnings():
        problem = read_here(job.instance, config)
        claim = read_solution(solution, problem)
    (result,) = refereed([judge(job, problem, claim)], replace(job, problem=problem))
    row = result.as_dict()
    if claim.x is None and not result.verified and not result.message:
        row["message"] = "the file holds neither a point nor a certificate"
    _shared.warn_if_doubtful(result)
    shown = [*_FIELDS, "details"] if as_json else _FIELDS
    _shared.echo_facts({name: row[name] for name in shown}, as_json)
    return result.verified


def _proof_holds(target: str, proof: str, config: "Config", as_json: bool) -> bool:
    from ..harness.single import one_instance
    from ..proofs import check_proof, read_subject
    from ..suites import locate
    from .prove import echo_outcome

    if config.values.get("reader", "native") != "native":
        raise InputError("a proof is about the file's own decimals, which only our reader keeps")
    instance = one_instance(target)
    with _shared.plain_warnings():
        subject = read_subject(instance, locate(instance, config.values.get("mirror")))
        outcome = check_proof(subject, proof)
    holds = outcome.proved != "nothing"
    echo_outcome(instance.name, outcome, as_json, verified=holds)
    return holds


def _run_holds(folder: str, config: "Config", as_json: bool) -> bool:
    from ..harness.recheck import recheck_run
    from ..report.caveats import listed, run_caveats
    from ..report.render import render
    from ..report.table import Table, name_column
    from ..runs.result import case_of
    from ..runs.store import load_run

    if not Path(folder).is_dir():
        raise InputError("no run folder; a problem needs a SOLUTION or a PROOF after it", folder)
    run = load_run(folder)
    checks = recheck_run(run, config.values.get("mirror"))
    for caveat in run_caveats(run):
        click.echo(f"warning: {caveat}", err=True)
    if revised := [check.stored.key for check in checks if check.revised and not check.fault]:
        click.echo(
            f"warning: another release made {listed(revised)}. The stored errors or references "
            "are not this release's, and so are not confirmed; --json gives the present ones.",
            err=True,
        )
    faulty = [check for check in checks if check.fault]
    verified = sum(bool(check.found and check.found.verified) for check in checks)
    facts = {"checked": len(checks), "verified": verified, "rejected": len(faulty)}
    if faulty and not as_json:
        columns = [name_column(name) for name in ("problem", "solver", "fault")]
        rows = [[case_of(c.stored.key), c.stored.solver, c.fault] for c in faulty]
        click.echo(render(Table(columns, rows), "text"))
    _shared.echo_facts(facts | {"rows": list(map(_row, checks))} if as_json else facts, as_json)
    return not faulty


def _row(check: "Recheck") -> dict[str, Any]:
    found = check.found.as_dict() if check.found else {"verified": False, "solved": False}
    names = {name: getattr(check.stored, name) for name in ("instance", "solver", "permutation")}
    remarks = {"fault": check.fault, "revised": check.revised}
    return {name: found.get(name) for name in _FIELDS} | names | remarks
