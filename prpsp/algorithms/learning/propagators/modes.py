"""Propagates that an activity has exactly one mode, and finishes that mode's duration after its start."""

from typing import NamedTuple

from prpsp.algorithms.learning.facts import at_least, at_most, fact
from prpsp.algorithms.learning.trail import (
    Reason,
    Trail,
    because,
    because_no_less,
    bound_before,
    chosen,
    dropped,
    holds,
    is_open,
    least,
    most,
    tighten,
)
from prpsp.search.source import INFINITE, NONE, Ints


class Modes(NamedTuple):
    """The durations of all modes."""

    lengths: Ints  # two rows by mode: the duration, and its negative


def propagate(modes: Modes, trail: Trail, j: int) -> bool:
    """Make the modes, the start and the finish of activity j agree with each other. Return False at a dead end."""
    activity, durations = trail.activities[j], modes.lengths[0]
    finish = activity.finish
    taken, last = NONE, activity.first_mode
    left = 0
    shortest, longest = INFINITE, 0
    for mode in range(activity.first_mode, activity.end_mode):
        if holds(trail, chosen(trail, mode)):
            taken = mode
    for mode in range(activity.first_mode, activity.end_mode):
        if not is_open(trail, mode):
            continue
        too_long = least(trail, j) + durations[mode] > most(trail, finish)
        if taken not in (NONE, mode):
            if not tighten(trail, dropped(trail, mode), Reason.OTHER_MODE.value, taken, 0):
                return False
        elif too_long or most(trail, j) + durations[mode] < least(trail, finish):
            if not tighten(trail, dropped(trail, mode), Reason.WRONG_DURATION.value, mode, 0 if too_long else 1):
                return False
        else:
            last, left = mode, left + 1
            shortest, longest = min(shortest, durations[mode]), max(longest, durations[mode])
    reason = Reason.DURATION.value
    return (
        (left > 1 or tighten(trail, chosen(trail, last), Reason.LAST_MODE.value, last, 0))
        and tighten(trail, at_least(finish, least(trail, j) + shortest), reason, 2 * j, shortest)
        and tighten(trail, at_most(j, most(trail, finish) - shortest), reason, 2 * finish + 1, shortest)
        and tighten(trail, at_least(j, least(trail, finish) - longest), reason, 2 * finish, -longest)
        and tighten(trail, at_most(finish, most(trail, j) + longest), reason, 2 * j + 1, -longest)
    )


def because_of_duration(modes: Modes, trail: Trail, at: int) -> None:
    """Explain why an activity takes at least, or at most, the time that a change of its start or finish relied on."""
    change = trail.changes[at]
    j = trail.variables[change.bound >> 1].activity
    is_least = change.a in (2 * j, 2 * trail.activities[j].finish + 1)
    because_no_less(trail, j, modes.lengths[0 if is_least else 1], change.b)


def explain(modes: Modes, trail: Trail, at: int) -> None:
    """Explain why a mode was dropped or chosen, or why a duration has moved a start or a finish."""
    change = trail.changes[at]
    j = trail.variables[change.bound >> 1].activity
    activity = trail.activities[j]
    if change.reason == Reason.OTHER_MODE:
        because(trail, chosen(trail, change.a))
    elif change.reason == Reason.LAST_MODE:
        for mode in range(activity.first_mode, activity.end_mode):
            if mode != change.a:
                because(trail, dropped(trail, mode))
    elif change.reason == Reason.DURATION:
        because(trail, fact(change.a, change.needed - change.b))
        because_of_duration(modes, trail, at)
    else:
        # b is 0 where the mode is too long for the window, and 1 where it is too short.
        start, finish = 2 * j + change.b, 2 * activity.finish + 1 - change.b
        because(trail, fact(finish, bound_before(trail, finish, at)))
        because(trail, fact(start, 1 - modes.lengths[change.b, change.a] - bound_before(trail, finish, at)))
