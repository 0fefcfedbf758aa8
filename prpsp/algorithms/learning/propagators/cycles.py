"""Finds a cycle of positive length, which orders and modes can close among the time lags.

Left alone, the bounds would rise round such a cycle a few periods at a time, across the whole horizon. As in the
Bellman-Ford algorithm, each bound points to the one that raised it last, and a cycle of those pointers is positive.
"""

from prpsp.algorithms.learning.facts import NEVER
from prpsp.algorithms.learning.propagators.lags import Lags
from prpsp.algorithms.learning.propagators.modes import Modes, because_of_duration
from prpsp.algorithms.learning.trail import Reason, Trail, because, tighten
from prpsp.search.source import NONE

LEAST_INTERVAL = 50


def check_interval(trail: Trail) -> int:
    """Return how many changes pass between two checks for a cycle, so that checking costs less than they do."""
    return LEAST_INTERVAL + 2 * trail.counts.first_mode


def raised_by(lags: Lags, trail: Trail, bound: int) -> tuple[int, int]:
    """Return the bound that last raised this one through a lag or a duration, and that length; or NONE and 0."""
    if trail.latest_change[bound] != NONE:
        change = trail.changes[trail.latest_change[bound]]
        if change.reason == Reason.LAG:
            return lags.arcs[change.a].source, lags.arcs[change.a].lag
        if change.reason == Reason.DURATION:
            return change.a, change.b
    return NONE, 0


def propagate(lags: Lags, trail: Trail, bound: int) -> bool:
    """Follow the pointers back from a bound. Return False, for a dead end, if they run into a positive cycle."""
    for _ in range(trail.counts.first_mode):  # a longer walk has met some start or finish twice
        bound = raised_by(lags, trail, bound)[0]
        if bound == NONE:
            return True
    source, length = raised_by(lags, trail, bound)
    while source != bound:
        source, lag = raised_by(lags, trail, source)
        length += lag
    return tighten(trail, NEVER, Reason.CYCLE.value, bound, length)


def explain(lags: Lags, modes: Modes, trail: Trail, at: int) -> None:
    """Explain a positive cycle by the orders and dropped modes that form it. It depends on no bound on a time."""
    first = bound = trail.changes[at].a
    while True:
        step = trail.latest_change[bound]
        if trail.changes[step].reason == Reason.LAG:
            because(trail, lags.arcs[trail.changes[step].a].condition)
        else:
            because_of_duration(modes, trail, step)
        bound = raised_by(lags, trail, bound)[0]
        if bound == first:
            return
