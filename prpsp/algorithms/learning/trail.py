"""The bounds, and the trail of their changes. Propagators read and write nothing else that is shared."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Annotated, Any

from prpsp.algorithms.layout import Layout
from prpsp.algorithms.learning.facts import at_least, at_most, bound_of, value_of
from prpsp.search.growth import Group, require_rows
from prpsp.search.source import INFINITE, NONE, Ints, Records

# The propagators that work through whole activities, as bits, and one more for the time-table.
TIME_TABLE, BUDGETS, PARTIAL, MODE_CHANGED = 1, 2, 4, 8


class Reason(IntEnum):
    """Why a bound rose. The numbers `a` and `b` of the change say more, as its propagator has it."""

    DECISION = 0
    NOGOOD = 1
    LAG = 2
    NO_TIME_FOR_ORDER = 3
    OTHER_MODE = 4
    LAST_MODE = 5
    DURATION = 6
    WRONG_DURATION = 7
    BLOCKED = 8
    OVERLOAD = 9
    NO_FIT = 10
    BUDGET = 11
    PRICE_TEST = 12
    USAGE = 13
    PARTIAL_BUDGET = 14
    CYCLE = 15


class Counts:
    level: int  # how many decisions are in force
    changes: int
    seen: int  # the changes whose consequences have been drawn
    due: int  # the propagators that have work to do
    causes: int
    first_mode: int  # the variable of mode 0
    most_changes: int


class Change:
    bound: int
    value: int
    old: int
    previous: int  # the same bound's change before this one
    level: int
    reason: int
    a: int
    b: int
    needed: int  # how much of `value` the dead end takes
    marked: int


class Variable:
    activity: int  # NONE for an order
    wakes: int  # the propagators that read it
    first_slot: int  # in tables with a slot for each fact
    slot_mask: int  # a wide range of values wraps around


class Activity:
    """Activity j starts at variable j. With one mode, that variable and an offset also give its finish."""

    first_mode: int
    end_mode: int
    finish: int
    offset: int
    stale: int  # the propagators that have not seen its latest change


@dataclass
class Trail:
    layout: Layout
    counts: Counts
    activities: Records[Activity]
    variables: Records[Variable]
    bounds: Ints
    latest_change: Ints  # by bound; NONE where it is as at the root
    changes: Annotated[Records[Change], Group.CHANGES]
    causes: Ints  # the facts of the explanation that is being written
    items: Ints  # scratch space for explanations, with a place for each activity
    keys: Ints


def least(trail: Trail, variable: int) -> int:
    return trail.bounds[2 * variable]


def most(trail: Trail, variable: int) -> int:
    return -trail.bounds[2 * variable + 1]


def holds(trail: Trail, fact: int) -> bool:
    return trail.bounds[bound_of(fact)] >= value_of(fact)


def is_ruled_out(trail: Trail, fact: int) -> bool:
    return trail.bounds[bound_of(fact) ^ 1] + value_of(fact) > 0


def tighten(trail: Trail, fact: int, reason: Any, a: int, b: int) -> bool:
    """Make a fact true. Return False at a dead end, where the variable has no value left.

    The trail may grow, so a `Change` that was taken from it before is out of date.
    """
    counts, bound, value = trail.counts, bound_of(fact), value_of(fact)
    if value <= trail.bounds[bound]:
        return True
    if counts.changes == len(trail.changes):
        require_rows(trail.changes, Group.CHANGES, counts.changes + 1, counts.most_changes)
    new = trail.changes[counts.changes]
    new.bound, new.value, new.old, new.previous = bound, value, trail.bounds[bound], trail.latest_change[bound]
    new.level, new.reason, new.a, new.b, new.marked = counts.level, reason, a, b, 0
    trail.bounds[bound], trail.latest_change[bound] = value, counts.changes
    counts.changes += 1
    return value + trail.bounds[bound ^ 1] <= 0


def notify(trail: Trail, bound: int) -> None:
    variable = trail.variables[bound >> 1]
    if variable.activity != NONE:
        trail.activities[variable.activity].stale |= variable.wakes
        trail.counts.due |= variable.wakes


def undo(trail: Trail, kept: int) -> None:
    """Take back all changes but the first `kept`."""
    counts = trail.counts
    while counts.changes > kept:
        counts.changes -= 1
        last = trail.changes[counts.changes]
        trail.bounds[last.bound], trail.latest_change[last.bound] = last.old, last.previous
        notify(trail, last.bound)
    counts.seen = min(counts.seen, kept)


def origin(trail: Trail, fact: int) -> int:
    """The change that made a fact true; NONE if it holds at the root, and INFINITE if it does not hold."""
    at = trail.latest_change[bound_of(fact)]
    while at != NONE and trail.changes[at].old >= value_of(fact):
        at = trail.changes[at].previous
    return at if holds(trail, fact) else INFINITE


def bound_before(trail: Trail, bound: int, at: int) -> int:
    """What a bound was just before change number `at`."""
    value, change = trail.bounds[bound], trail.latest_change[bound]
    while change >= at:
        value, change = trail.changes[change].old, trail.changes[change].previous
    return value


def root_bound(trail: Trail, bound: int) -> int:
    return bound_before(trail, bound, 0)


def because(trail: Trail, fact: int) -> None:
    """Add a fact to the explanation."""
    trail.causes[trail.counts.causes] = fact
    trail.counts.causes += 1


def slot(trail: Trail, variable: int, value: int) -> int:
    return trail.variables[variable].first_slot + (value & trail.variables[variable].slot_mask)


def earliest_finish(trail: Trail, j: int) -> int:
    return least(trail, trail.activities[j].finish) + trail.activities[j].offset


def latest_finish(trail: Trail, j: int) -> int:
    return most(trail, trail.activities[j].finish) + trail.activities[j].offset


def finishes_from(trail: Trail, j: int, time: int) -> int:
    return at_least(trail.activities[j].finish, time - trail.activities[j].offset)


def finishes_by(trail: Trail, j: int, time: int) -> int:
    return at_most(trail.activities[j].finish, time - trail.activities[j].offset)


def chosen(trail: Trail, mode: int) -> int:
    return at_least(trail.counts.first_mode + mode, 1)


def dropped(trail: Trail, mode: int) -> int:
    return at_most(trail.counts.first_mode + mode, 0)


def is_open(trail: Trail, mode: int) -> bool:
    return most(trail, trail.counts.first_mode + mode) > 0


def was_open(trail: Trail, mode: int, at: int) -> bool:
    return is_open(trail, mode) or trail.latest_change[bound_of(dropped(trail, mode))] >= at


def least_amount(trail: Trail, j: int, amounts: Ints, at: int) -> int:
    """The least of the amounts, by mode, over the modes that j had left just before change number `at`."""
    lowest = INFINITE
    for mode in range(trail.activities[j].first_mode, trail.activities[j].end_mode):
        if was_open(trail, mode, at):
            lowest = min(lowest, amounts[mode])
    return lowest


def because_no_less(trail: Trail, j: int, amounts: Ints, amount: int) -> None:
    """Explain that j needs at least this amount: its modes that need less are dropped."""
    for mode in range(trail.activities[j].first_mode, trail.activities[j].end_mode):
        if amounts[mode] < amount:
            because(trail, dropped(trail, mode))
