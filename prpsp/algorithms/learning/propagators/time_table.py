"""Time-table propagation of the renewable resources (the cumulative constraint).

An activity is sure to run from its latest start to its earliest finish. That is its compulsory part, which the
sentences of a trace call its core. The time-table holds the capacity that the compulsory parts leave free, and no
other activity can run where that is too little. The capacities are packed into words as `layout` describes.
"""

from typing import NamedTuple

import numpy as np

from prpsp.algorithms.learning.facts import NEVER, at_least, at_most
from prpsp.algorithms.learning.trail import (
    MODE_CHANGED,
    TIME_TABLE,
    Reason,
    Trail,
    because,
    because_no_less,
    bound_before,
    chosen,
    dropped,
    earliest_finish,
    finishes_by,
    finishes_from,
    holds,
    is_open,
    latest_finish,
    least,
    least_amount,
    most,
    origin,
    tighten,
)
from prpsp.algorithms.shared.layout import Layout, free_by_time
from prpsp.search.abort import checkpoint
from prpsp.search.arrays import Records, ints, record, records, sort_by
from prpsp.search.source import INFINITE, NONE, Ints

WIDEST_SWEEP = 200  # a mode with more starts than this is not checked against the time-table


class CompulsoryPart:
    """The times begin … end − 1 at which an activity is sure to run. It is empty if end ≤ begin."""

    begin: int
    end: int
    is_due: int  # whether the activity has to be checked against the time-table


class Grown:
    """The range of times in which compulsory parts have grown since the last propagation."""

    begin: int
    end: int


class TimeTable(NamedTuple):
    """The activities' compulsory parts, and the capacity that they leave free at each time."""

    grown: Grown
    parts: Records[CompulsoryPart]
    demands: Ints  # by resource and mode
    needs: Ints  # by word and activity: the least demands of its open modes, packed
    free: Ints  # by word and time, packed


def new_time_table(layout: Layout, horizon: int) -> TimeTable:
    """Return a time-table without compulsory parts, in which all capacity is free."""
    count, renewables = len(layout.first_mode) - 1, layout.renewables
    return TimeTable(
        record(Grown, begin=INFINITE),
        records(CompulsoryPart, count),
        np.ascontiguousarray(renewables.demands.T),
        ints(len(renewables.guards), count),
        free_by_time(renewables, horizon),
    )


def propagate(table: TimeTable, trail: Trail) -> bool:
    """Update the compulsory parts, check them for an overload, and move activities away from full times.

    Return False at a dead end.
    """
    grown, renewables = table.grown, trail.layout.renewables
    for j in range(len(table.parts)):
        if trail.activities[j].stale & TIME_TABLE:
            update_part(table, trail, j)
    begin, end = grown.begin, grown.end
    for word in range(len(table.free)):
        for time in range(begin, end):
            if ~table.free[word, time] & renewables.guards[word]:
                return tighten(trail, NEVER, Reason.OVERLOAD.value, time, NONE)
    grown.begin, grown.end = INFINITE, 0
    for j in range(len(table.parts)):
        part = table.parts[j]
        is_due = part.is_due or (least(trail, j) < end and latest_finish(trail, j) > begin)
        part.is_due = False
        if is_due and not filter_activity(table, trail, j):
            return False
    return True


def update_part(table: TimeTable, trail: Trail, j: int) -> None:
    """Bring the compulsory part of activity j in the time-table up to date with its bounds and modes."""
    part, activity, renewables = table.parts[j], trail.activities[j], trail.layout.renewables
    begin, end = most(trail, j), earliest_finish(trail, j)
    if activity.stale & MODE_CHANGED:
        add_to_profile(table, j, part.begin, part.end, -1)
        part.begin = part.end = 0
        for word in range(len(table.needs)):
            table.needs[word, j] = 0
        for r in range(len(table.demands)):
            need = least_amount(trail, j, table.demands[r], INFINITE)
            table.needs[renewables.words[r], j] += need << renewables.shifts[r]
    if part.begin < part.end and begin < end:
        add_to_profile(table, j, part.begin, min(begin, part.end), -1)
        add_to_profile(table, j, max(end, part.begin), part.end, -1)
        add_to_profile(table, j, begin, min(part.begin, end), 1)
        add_to_profile(table, j, max(part.end, begin), end, 1)
    else:
        add_to_profile(table, j, part.begin, part.end, -1)
        add_to_profile(table, j, begin, end, 1)
    part.begin, part.end, part.is_due = begin, end, True
    activity.stale &= ~(TIME_TABLE | MODE_CHANGED)


def add_to_profile(table: TimeTable, j: int, begin: int, end: int, sign: int) -> None:
    """Take j's least demands from the free capacity at begin … end − 1, or with `sign` −1 give them back."""
    if begin >= end:
        return
    checkpoint()
    for word in range(len(table.free)):
        units = sign * table.needs[word, j]
        for time in range(begin, end):
            table.free[word, time] -= units
        if units > 0:
            table.grown.begin, table.grown.end = min(table.grown.begin, begin), max(table.grown.end, end)


def filter_activity(table: TimeTable, trail: Trail, j: int) -> bool:
    """Move both ends of j's window past the times that have no room for it, or drop a mode that fits nowhere.

    Return False at a dead end.
    """
    part, activity, guards = table.parts[j], trail.activities[j], trail.layout.renewables.guards
    first, last = least(trail, j), latest_finish(trail, j)
    checkpoint()
    for word in range(len(guards)):
        free, need, guard = table.free[word], table.needs[word, j], guards[word]
        for time in range(min(part.begin, part.end) - 1, first - 1, -1):
            if ~(free[time] - need) & guard:
                if not tighten(trail, at_least(j, time + 1), Reason.BLOCKED.value, time, j):
                    return False
                break
        for time in range(max(part.begin, part.end), last):
            if ~(free[time] - need) & guard:
                if not tighten(trail, finishes_by(trail, j, time), Reason.BLOCKED.value, time, j):
                    return False
                break
    if first != least(trail, j) or last != latest_finish(trail, j):
        return True  # its bounds have changed, so it will be looked at again
    for mode in range(activity.first_mode, activity.end_mode):
        is_optional = is_open(trail, mode) and not holds(trail, chosen(trail, mode))
        if is_optional and not may_fit(table, trail, j, mode):
            return tighten(trail, dropped(trail, mode), Reason.NO_FIT.value, mode, j)
    return True


def first_conflict(table: TimeTable, trail: Trail) -> int:
    """Return the first time at which a resource is overloaded if all start as early as they can, or NONE."""
    guards = trail.layout.renewables.guards
    conflict = INFINITE
    for word in range(len(guards)):
        for sign in (1, -1):
            for j in range(len(table.parts)):
                checkpoint()
                for time in range(least(trail, j), min(most(trail, j), earliest_finish(trail, j))):
                    table.free[word, time] -= sign * table.needs[word, j]
                    if sign > 0 and ~table.free[word, time] & guards[word]:
                        conflict = min(conflict, time)
    return NONE if conflict == INFINITE else conflict


def is_blocked(table: TimeTable, trail: Trail, j: int, mode: int, time: int) -> bool:
    """Return whether the other activities' compulsory parts leave too little for j in this mode at this time."""
    renewables = trail.layout.renewables
    is_own = table.parts[j].begin <= time < table.parts[j].end
    for word in range(len(table.free)):
        left = table.free[word, time] + is_own * table.needs[word, j] - renewables.packed_demands[word, mode]
        if ~left & renewables.guards[word]:
            return True
    return False


def mode_window(trail: Trail, j: int, mode: int, at: int) -> tuple[int, int]:
    """Return the earliest and latest start of activity j in this mode, as of just before change number `at`."""
    finish, duration = trail.activities[j].finish, trail.layout.durations[mode]
    first = max(bound_before(trail, 2 * j, at), bound_before(trail, 2 * finish, at) - duration)
    return first, -max(bound_before(trail, 2 * j + 1, at), bound_before(trail, 2 * finish + 1, at) + duration)


def may_fit(table: TimeTable, trail: Trail, j: int, mode: int) -> bool:
    """Return whether j in this mode fits the time-table at some start. Very wide windows pass without a check."""
    start, last = mode_window(trail, j, mode, INFINITE)
    if not 0 <= last - start < WIDEST_SWEEP:
        return True
    checkpoint()
    duration = trail.layout.durations[mode]
    time = start
    while start <= last and time < start + duration:
        if is_blocked(table, trail, j, mode, time):
            start = time + 1
        time += 1
    return start <= last


def explain(table: TimeTable, trail: Trail, at: int) -> None:
    """Explain an overload, a moved bound or a dropped mode by the compulsory parts that caused it."""
    change = trail.changes[at]
    time, j = change.a, change.b
    if change.reason == Reason.NO_FIT:
        explain_no_fit(table, trail, at, j, change.a)
        return
    explain_time(table, trail, at, time, j, NONE)
    if change.reason == Reason.BLOCKED:
        because(trail, finishes_from(trail, j, time + 1) if change.bound == 2 * j else at_most(j, time))


def explain_no_fit(table: TimeTable, trail: Trail, at: int, j: int, mode: int) -> None:
    """Explain that a mode fits nowhere, by a few blocked times of which it covers one at each possible start."""
    start, last = mode_window(trail, j, mode, at)
    duration = trail.layout.durations[mode]
    first = last
    while start <= last:
        time = start + duration - 1
        while not (is_blocked(table, trail, j, mode, time) and explain_time(table, trail, at, time, j, mode)):
            time -= 1
        first, start = min(first, time + 1 - duration), time + 1
    because(trail, older(trail, at_least(j, first), finishes_from(trail, j, first + duration)))
    because(trail, older(trail, at_most(j, start - 1), finishes_by(trail, j, start - 1 + duration)))


def older(trail: Trail, one: int, other: int) -> int:
    """Return whichever of two facts became true first."""
    return one if origin(trail, one) < origin(trail, other) else other


def explain_time(table: TimeTable, trail: Trail, at: int, time: int, j: int, mode: int) -> bool:
    """Explain that compulsory parts leave too little of a resource at one time (a pointwise explanation).

    It is too little for `mode`; if that is NONE, for activity j; and if that is NONE too, for the parts themselves.
    Return False, and explain nothing, if there was still room when change number `at` was made.
    """
    checkpoint()
    users, count = trail.items, 0
    capacities = trail.layout.renewables.capacities
    for i in range(len(table.parts)):
        if table.parts[i].begin <= time < table.parts[i].end and i != j:
            since = max(origin(trail, at_most(i, time)), origin(trail, finishes_from(trail, i, time + 1)))
            if since < at:
                users[count], trail.keys[count] = i, since
                count += 1
    # The oldest compulsory parts that fill the resource let the search jump back furthest.
    sort_by(users, trail.keys, count)
    best, enough, best_room = NONE, count + 1, 0
    for r in range(len(table.demands)):
        demands, room = table.demands[r], capacities[min(time, len(capacities) - 1), r]
        room -= demands[mode] if mode != NONE else least_amount(trail, j, demands, at) if j != NONE else 0
        taken = 0
        while room >= 0 and taken < min(count, enough):
            room -= least_amount(trail, users[taken], demands, at)
            taken += 1
        if room < 0 and taken < enough:
            best, enough, best_room = r, taken, room
    if best == NONE:
        return False
    demands = table.demands[best]
    spare = -1 - best_room
    for place in range(enough - 1, -1, -1):
        i = users[place]
        demand = least_amount(trail, i, demands, at)
        if demand <= spare:
            spare -= demand
        else:
            because(trail, at_most(i, time))
            because(trail, finishes_from(trail, i, time + 1))
            spare = because_of_demand(trail, i, demands, demand, spare)
    if mode == NONE and j != NONE:
        because_of_demand(trail, j, demands, least_amount(trail, j, demands, at), spare)
    return True


def because_of_demand(trail: Trail, j: int, demands: Ints, demand: int, spare: int) -> int:
    """Add to the explanation the dropped modes that make activity j need `demand`, given its `demands` by mode.

    The overload has `spare` units of slack, so up to that much less is claimed if it takes fewer facts. Return the
    slack that is left.
    """
    lower = demand
    for mode in range(trail.activities[j].first_mode, trail.activities[j].end_mode):
        if demand - spare <= demands[mode] < lower:
            lower = demands[mode]
    because_no_less(trail, j, demands, lower)
    return spare - (demand - lower)
