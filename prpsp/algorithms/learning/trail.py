"""The variables' current bounds, and the trail: the stack of all bound changes, each with its reason.

Backtracking pops the trail, and conflict analysis walks back along it. The propagators share no other data.
"""

from dataclasses import dataclass
from enum import IntEnum
from typing import Annotated, Any

from prpsp.algorithms.learning.facts import at_least, at_most, bound_of, value_of
from prpsp.algorithms.shared.layout import Layout
from prpsp.search.arrays import Records
from prpsp.search.growth import Group, require_rows
from prpsp.search.source import INFINITE, NONE, Ints

# A bit for each propagator that is queued and then looks at whole activities. MODE_CHANGED tells the time-table
# to work out an activity's demands again.
TIME_TABLE, BUDGETS, PARTIAL, MODE_CHANGED = 1, 2, 4, 8


class Reason(IntEnum):
    """The kind of deduction that tightened a bound. The change's `a` and `b` hold what is needed to explain it."""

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
    ENERGY = 16


class Counts:
    """The trail's counters."""

    level: int  # how many decisions are in force
    changes: int  # the length of the trail
    seen: int  # how many of the changes have been propagated
    due: int  # the bits of the propagators that are queued
    causes: int  # the length of the explanation that is being written
    first_mode: int  # the variable of mode 0
    most_changes: int


class Change:
    """One entry of the trail: a bound has risen from `old` to `value`."""

    bound: int
    value: int
    old: int
    previous: int  # the same bound's change before this one
    level: int
    reason: int
    a: int
    b: int
    needed: int  # the value, at most `value`, that conflict analysis needs explained
    marked: int  # its state in conflict analysis


class Variable:
    """What is constant about a variable: its activity, the propagators that it wakes, and its facts' slots."""

    activity: int  # NONE for an order
    wakes: int  # the bits of the propagators that read it
    first_slot: int  # in tables with a slot for each fact
    slot_mask: int  # its number of slots less 1; a wider range of values wraps around


class Activity:
    """An activity's modes and variables.

    The start of activity j is variable j. Its finish is the variable `finish` plus `offset`: with one mode the start
    plus the duration, and with several a variable of its own plus 0.
    """

    first_mode: int
    end_mode: int
    finish: int
    offset: int
    stale: int  # the bits of the propagators that have not seen its latest change


@dataclass
class Trail:
    """The current bounds, the changes that led to them, and scratch space for explaining a change."""

    layout: Layout
    counts: Counts
    activities: Records[Activity]
    variables: Records[Variable]
    bounds: Ints
    latest_change: Ints  # by bound; NONE where it is as at the root
    changes: Annotated[Records[Change], Group.CHANGES]
    causes: Ints  # the facts of the explanation that is being written
    items: Ints  # scratch space for explanations, with a place for each activity
    keys: Ints  # to sort `items` by


def least(trail: Trail, variable: int) -> int:
    """Return a variable's current lower bound."""
    return trail.bounds[2 * variable]


def most(trail: Trail, variable: int) -> int:
    """Return a variable's current upper bound."""
    return -trail.bounds[2 * variable + 1]


def holds(trail: Trail, fact: int) -> bool:
    """Return whether the current bounds make a fact true."""
    return trail.bounds[bound_of(fact)] >= value_of(fact)


def is_ruled_out(trail: Trail, fact: int) -> bool:
    """Return whether the current bounds make a fact false."""
    return trail.bounds[bound_of(fact) ^ 1] + value_of(fact) > 0


def tighten(trail: Trail, fact: int, reason: Any, a: int, b: int) -> bool:
    """Make a fact true, and put the change on the trail. Return False if that leaves the variable no value.

    `reason`, `a` and `b` are kept for explaining the change later. The trail may grow, so a `Change` that was taken
    from it before is out of date.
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
    """Queue the propagators that read a changed bound, and mark its activity for them to look at again."""
    variable = trail.variables[bound >> 1]
    if variable.activity != NONE:
        trail.activities[variable.activity].stale |= variable.wakes
        trail.counts.due |= variable.wakes


def undo(trail: Trail, kept: int) -> None:
    """Take back all changes on the trail but the first `kept`, and restore the bounds."""
    counts = trail.counts
    while counts.changes > kept:
        counts.changes -= 1
        last = trail.changes[counts.changes]
        trail.bounds[last.bound], trail.latest_change[last.bound] = last.old, last.previous
        notify(trail, last.bound)
    counts.seen = min(counts.seen, kept)


def origin(trail: Trail, fact: int) -> int:
    """Return the position of the change that made a fact true: NONE if true at the root, INFINITE if not true."""
    at = trail.latest_change[bound_of(fact)]
    while at != NONE and trail.changes[at].old >= value_of(fact):
        at = trail.changes[at].previous
    return at if holds(trail, fact) else INFINITE


def bound_before(trail: Trail, bound: int, at: int) -> int:
    """Return the value that a bound had just before change number `at` of the trail."""
    value, change = trail.bounds[bound], trail.latest_change[bound]
    while change >= at:
        value, change = trail.changes[change].old, trail.changes[change].previous
    return value


def root_bound(trail: Trail, bound: int) -> int:
    """Return the value that a bound had at the root, before any change that is now on the trail."""
    return bound_before(trail, bound, 0)


def because(trail: Trail, fact: int) -> None:
    """Add a fact to the explanation that is being written in `trail.causes`."""
    trail.causes[trail.counts.causes] = fact
    trail.counts.causes += 1


def slot(trail: Trail, variable: int, value: int) -> int:
    """Return the index for a variable's value in the tables of VSIDS scores and watches. Values may share one."""
    return trail.variables[variable].first_slot + (value & trail.variables[variable].slot_mask)


def earliest_finish(trail: Trail, j: int) -> int:
    """Return the current lower bound on the finish of activity j."""
    return least(trail, trail.activities[j].finish) + trail.activities[j].offset


def latest_finish(trail: Trail, j: int) -> int:
    """Return the current upper bound on the finish of activity j."""
    return most(trail, trail.activities[j].finish) + trail.activities[j].offset


def finishes_from(trail: Trail, j: int, time: int) -> int:
    """Return the fact that activity j finishes at `time` or later."""
    return at_least(trail.activities[j].finish, time - trail.activities[j].offset)


def finishes_by(trail: Trail, j: int, time: int) -> int:
    """Return the fact that activity j finishes at `time` or earlier."""
    return at_most(trail.activities[j].finish, time - trail.activities[j].offset)


def chosen(trail: Trail, mode: int) -> int:
    """Return the fact that this mode is the one in which its activity runs."""
    return at_least(trail.counts.first_mode + mode, 1)


def dropped(trail: Trail, mode: int) -> int:
    """Return the fact that this mode is not used."""
    return at_most(trail.counts.first_mode + mode, 0)


def is_open(trail: Trail, mode: int) -> bool:
    """Return whether a mode is still possible, that is, not dropped."""
    return most(trail, trail.counts.first_mode + mode) > 0


def was_open(trail: Trail, mode: int, at: int) -> bool:
    """Return whether a mode was still possible just before change number `at` of the trail."""
    return is_open(trail, mode) or trail.latest_change[bound_of(dropped(trail, mode))] >= at


def least_amount(trail: Trail, j: int, amounts: Ints, at: int) -> int:
    """Return the least of `amounts`, such as demands by mode, among the modes that activity j had left.

    It looks at the modes as they were just before change number `at`. INFINITE stands for now.
    """
    lowest = INFINITE
    for mode in range(trail.activities[j].first_mode, trail.activities[j].end_mode):
        if was_open(trail, mode, at):
            lowest = min(lowest, amounts[mode])
    return lowest


def because_no_less(trail: Trail, j: int, amounts: Ints, amount: int) -> None:
    """Explain that activity j needs at least `amount`, by the facts that its cheaper modes are dropped."""
    for mode in range(trail.activities[j].first_mode, trail.activities[j].end_mode):
        if amounts[mode] < amount:
            because(trail, dropped(trail, mode))
