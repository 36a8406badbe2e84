from typing import TYPE_CHECKING, Any

import click

from . import _shared
from ._completion import complete_paths, complete_targets

if TYPE_CHECKING:
    from ..proofs import Outcome

LONGEST_SHOWN = 80  # characters of an exact optimum


@click.command("prove", short_help="Prove an LP's exact optimum, or bounds on an SDP's.")
@click.argument("target", metavar="FILE|NAME", shell_complete=complete_targets)
@_shared.as_json
@click.option(
    "--proof", metavar="F", shell_complete=complete_paths, help="Write the proof to this JSON file."
)
@click.option("--time-limit", metavar="SECONDS", help="Then report what is proved so far.")
@_shared.mirror
def command(target: str, as_json: bool, proof: str | None, **flags: Any) -> None:
    """Prove a problem's optimum, bounds on it, or that it has none, with no tolerance.

    \b
    Example:
      fdipa-bench prove afiro --proof afiro.proof.json
      fdipa-bench verify afiro afiro.proof.json
    """
    from ..harness.planning.config import Config
    from ..harness.single import one_instance
    from ..proofs import Proof, prove, read_subject, write_proof
    from ..proofs.check.finding import Finding
    from ..suites import locate

    settings = Config().overridden(**flags).values
    instance = one_instance(target)
    path = locate(instance, settings.get("mirror"))
    if proof is not None:
        _shared.check_destination("--proof", proof, path)
    with _shared.plain_warnings():
        subject = read_subject(instance, path)
    outcome = prove(subject, settings.get("time_limit"))
    echo_outcome(instance.name, outcome, as_json)
    if proof is not None:
        # A failure is written too, so that an older file cannot pass for this search's proof.
        write_proof(proof, outcome.proof or Proof(subject.problem.kind, Finding("nothing"), None))


def echo_outcome(name: str, outcome: "Outcome", as_json: bool, **more: Any) -> None:
    """Bounds are shown in full, since fewer digits would round them inward."""
    facts = {"instance": name, **more, **outcome.as_dict()}
    if not as_json:
        facts |= {side: repr(facts[side]) for side in ("lower", "upper") if facts[side] is not None}
        if len(exact := facts["exact"] or "") > LONGEST_SHOWN:
            above, below = (len(part) for part in exact.lstrip("-").split("/"))
            facts["exact"] = f"{above:,} digits over {below:,}; --json prints them"
    _shared.echo_facts(facts, as_json)
