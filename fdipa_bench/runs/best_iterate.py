"""How near a solve that failed came to an answer, by the solver's own trace."""

from dataclasses import replace

from .result import Result, Trace

_ERRORS = ("primal_residual", "dual_residual", "gap")
_OPENING = "best iterate "


def with_best_iterate(result: Result, trace: Trace) -> Result:
    """The best has the least largest error, among the last phase's iterates that report most."""
    steps = [
        (number, step, errors)
        for number, step in enumerate(trace)
        if (errors := {name: step[name] for name in _ERRORS if name in step})
    ]
    if result.solved or not steps:
        return result
    number, step, errors = min(
        steps, key=lambda s: (s[1].get("phase") == 1, -len(s[2]), max(map(abs, s[2].values())))
    )
    figures = ", ".join(f"{name.replace('_', ' ')} {error:.1e}" for name, error in errors.items())
    phase = ", in phase I" * (step.get("phase") == 1)
    text = f"{_OPENING}{number} of {len(trace) - 1}{phase}, by its trace: {figures}"
    return replace(result, message="; ".join(filter(None, [result.message, text])))


def split_message(message: str) -> tuple[str, str]:
    """The reason for a failure, and what is said of the best iterate."""
    reason, opening, rest = message.rpartition(_OPENING)
    if not (opening and ", by its trace: " in rest):
        return message, ""
    return reason.removesuffix("; "), opening + rest
