"""What to tell a user when instances cannot be had."""

from collections.abc import Sequence

from ..errors import InputError
from .instance import Instance

MOST_NAMED = 3


class Unavailable(InputError):
    """An instance's file cannot be had. `reason` names no folder, so that a row may carry it."""

    def __init__(self, instance: Instance, reason: str) -> None:
        self.instance, self.reason = instance, reason
        super().__init__(unavailable_message([self]))
        self.args = (instance, reason)


def unavailable_message(faults: Sequence[Unavailable]) -> str:
    """One line for all of them: which they are, why, and the command that fixes it."""
    instances = [fault.instance for fault in faults]
    reasons = list(dict.fromkeys(fault.reason for fault in faults))
    targets = [instance.target for instance in instances]
    which = ", ".join(targets[:MOST_NAMED])
    if len(instances) > MOST_NAMED:
        which += f" and {len(instances) - MOST_NAMED} more"
        targets = list(dict.fromkeys(str(each.catalogue or each.suite) for each in instances))
        targets += ["--full"] * any(instance.large for instance in instances)
    why = reasons[0] + (" (among other reasons)" if len(reasons) > 1 else "")
    return (
        f"cannot get {which}: {why}. With a network, run 'fdipa-bench fetch {' '.join(targets)}'; "
        f"or set FDIPA_BENCH_MIRROR to a folder that holds {instances[0].place.as_posix()}"
    )
