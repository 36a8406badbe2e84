"""The windows through which a method sees a problem. Nearly every problem needs only the first."""

from collections.abc import Callable, Iterator

from ....prepare.window import Window, without_far_bounds
from ....prepare.zoom import Zoom
from ....problems import LinearProgram, Solution
from ._preparation import PreparationOptions

MOST_ZOOMS = 10


def windows(
    problem: LinearProgram,
    options: PreparationOptions,
    lead: Callable[[], Solution | None],
    worth_repeating: Callable[[], bool],
) -> Iterator[Window]:
    """For as long as the caller has no answer. `lead` gives the answer to the last window, which
    did not hold on the whole problem. A problem with far bounds is always worth repeating."""
    if not options.adapts_units:
        yield Window(problem, problem)
        return
    yield (window := without_far_bounds(problem))
    if window.seen is problem and not worth_repeating():
        return
    zoom = Zoom(problem)
    for _ in range(MOST_ZOOMS):
        yield (window := zoom.window())
        if (answer := lead()) is None or not zoom.follow(window, answer):
            return


def is_spent(window: Window, lead: Solution | None) -> bool:
    """Whether another window promises more than another run on this one."""
    if lead is None or window.seen is window.whole:
        return False
    is_refinable = window.units is not None and lead.ray is None and lead.x is not None
    return is_refinable or any(side.any() for side in window.crossed(lead))
