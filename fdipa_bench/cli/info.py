from typing import Any

import click

from . import _shared
from ._completion import complete_targets


@click.command("info", short_help="Describe a problem: sizes, bounds, reference optimum.")
@click.argument("target", metavar="FILE|NAME|SUITE|CATALOGUE", shell_complete=complete_targets)
@click.option("--standard-form", is_flag=True, help="Describe also the LP that a plug-in gets.")
@_shared.form_options
@_shared.as_json
@_shared.reader
@_shared.mirror
def command(
    target: str, as_json: bool, standard_form: bool, options: str, **flags: str | None
) -> None:
    """Read a file or a named instance, and describe it; or sum up a suite or a catalogue.

    \b
    Example:
      fdipa-bench info afiro
      fdipa-bench info model.mps --json
      fdipa-bench info degen2 --standard-form --options presolve=none
    """
    from ..harness.planning.availability import is_at_hand
    from ..harness.planning.config import Config
    from ..harness.single import one_instance, read_here
    from ..problems.facts import problem_facts
    from ..suites import is_collection, resolve

    chosen = _shared.chosen_form(standard_form, options)
    if not standard_form and is_collection(target) and len(instances := resolve([target])) > 1:
        summary = {
            "instances": len(instances),
            "with_reference": sum(each.status is not None for each in instances),
            "large": sum(each.large for each in instances),
            "at_hand": sum(is_at_hand(each, flags["mirror"]) for each in instances),
            "first": f"{target}/{instances[0].name}",
        }
        _shared.echo_facts(summary, as_json)
        return
    instance = one_instance(target)
    with _shared.plain_warnings():
        problem = read_here(instance, Config().overridden(**flags))
    facts = {
        "instance": instance.name,
        "suite": instance.suite,
        **problem_facts(problem),
        **({} if chosen is None else _form_facts(problem, chosen)),
        "expected_status": instance.status,
        "reference": instance.reference,
        "uncertainty": instance.uncertainty,
        "reference_kind": instance.reference_kind,
        "source": instance.source,
        "note": instance.note,
        "proof": str(instance.proof or ""),
        "url": instance.url,
        "fallback_url": instance.fallback_url,
    }
    _shared.echo_facts(facts, as_json)


def _form_facts(problem: Any, options: dict[str, Any]) -> dict[str, Any]:
    from ..api import standard_form
    from ..solvers.form_facts import form_facts

    return form_facts(standard_form(problem, **options))
