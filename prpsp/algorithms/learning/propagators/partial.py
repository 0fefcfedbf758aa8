"""Partial resources. A variable holds what an activity consumes of one, and these variables share its capacity."""

from typing import NamedTuple

import numpy as np

from prpsp.algorithms.layout import Layout, partial_use
from prpsp.algorithms.learning.facts import NEVER, at_least, at_most
from prpsp.algorithms.learning.trail import (
    PARTIAL,
    Reason,
    Trail,
    because,
    bound_before,
    chosen,
    dropped,
    holds,
    is_open,
    least,
    most,
    origin,
    root_bound,
    tighten,
    was_open,
)
from prpsp.search.abort import checkpoint
from prpsp.search.source import INFINITE, NONE, Ints, Records, ints, records, sort_by


class Share:
    activity: int
    resource: int
    variable: int
    counted: int  # what `needed` has of it
    start: int  # the cheapest one when last looked at


class Partial(NamedTuple):
    shares: Records[Share]  # by activity, then resource
    first_share: Ints
    by_resource: Ints  # by resource and activity: the share, or NONE
    needed: Ints  # by resource: the least consumptions together
    is_due: Ints


def greatest_uses(layout: Layout) -> Ints:
    """By activity and resource, what no consumption exceeds."""
    periods = np.minimum(layout.durations[:, None], layout.covered[:, -1])
    return np.maximum.reduceat(layout.partial_demands * periods, layout.first_mode[:-1])


def new_partial(layout: Layout, greatest: Ints, first_variable: int) -> Partial:
    activities, resources = np.nonzero(greatest)
    numbers = np.arange(len(activities))
    by_resource = np.full(greatest.shape[::-1], NONE, np.int64)
    by_resource[resources, activities] = numbers
    columns = {"activity": activities, "resource": resources, "variable": first_variable + numbers}
    return Partial(
        records(Share, len(numbers), **columns),
        np.searchsorted(activities, np.arange(len(greatest) + 1)),
        by_resource,
        ints(len(by_resource)),
        ints(len(by_resource)),
    )


def propagate(partial: Partial, trail: Trail) -> bool:
    for j in range(len(trail.activities)):
        if trail.activities[j].stale & PARTIAL:
            for number in range(partial.first_share[j], partial.first_share[j + 1]):
                share = partial.shares[number]
                if not propagate_share(share, trail, number):
                    return False
                if least(trail, share.variable) != share.counted:
                    partial.needed[share.resource] += least(trail, share.variable) - share.counted
                    share.counted = least(trail, share.variable)
                    partial.is_due[share.resource] = True
            trail.activities[j].stale &= ~PARTIAL
    for k in range(len(partial.needed)):
        spare = trail.layout.partial_capacities[k] - partial.needed[k]
        if spare < 0:
            return tighten(trail, NEVER, Reason.PARTIAL_BUDGET.value, k, NONE)
        if not partial.is_due[k]:
            continue
        for number in partial.by_resource[k]:
            if number != NONE:
                share = partial.shares[number]
                # A capacity can be too large for a fact, and no consumption is.
                limit = min(share.counted + spare, most(trail, share.variable))
                tighten(trail, at_most(share.variable, limit), Reason.PARTIAL_BUDGET.value, k, number)
        partial.is_due[k] = False
    return True


def least_use(share: Share, trail: Trail, start: int, at: int) -> int:
    """The least consumption at this start, over the modes that were open just before change number `at`."""
    checkpoint()
    activity = trail.activities[share.activity]
    lowest = INFINITE
    for mode in range(activity.first_mode, activity.end_mode):
        if was_open(trail, mode, at):
            lowest = min(lowest, partial_use(trail.layout, mode, start, share.resource))
    return lowest


def propagate_share(share: Share, trail: Trail, number: int) -> bool:
    """Both ends of the window have to be cheap enough, and the consumption is at least the window's least."""
    j, layout = share.activity, trail.layout
    allowed = most(trail, share.variable)
    reason = Reason.USAGE.value
    first, last = least(trail, j), most(trail, j)
    activity = trail.activities[j]
    while first <= last and least_use(share, trail, first, INFINITE) > allowed:
        first += 1
    if not tighten(trail, at_least(j, first), reason, number, NONE):
        return False
    while least_use(share, trail, last, INFINITE) > allowed:
        last -= 1
    if not tighten(trail, at_most(j, last), reason, number, NONE):
        return False
    for mode in range(activity.first_mode, activity.end_mode):
        if is_open(trail, mode) and not holds(trail, chosen(trail, mode)):
            checkpoint()
            start = first
            while start <= last and partial_use(layout, mode, start, share.resource) > allowed:
                start += 1
            if start > last and not tighten(trail, dropped(trail, mode), reason, number, mode):
                return False
    known = least(trail, share.variable)
    lowest = INFINITE
    if first <= share.start <= last and least_use(share, trail, share.start, INFINITE) <= known:
        return True
    for start in range(first, last + 1):
        use = least_use(share, trail, start, INFINITE)
        if use < lowest:
            lowest, share.start = use, start
            if use <= known:
                break
    return tighten(trail, at_least(share.variable, lowest), reason, number, NONE)


def explain(partial: Partial, trail: Trail, at: int) -> None:
    if trail.changes[at].reason == Reason.USAGE:
        explain_usage(partial.shares[trail.changes[at].a], trail, at)
    else:
        explain_budget(partial, trail, at)


def use_at(share: Share, trail: Trail, start: int, mode: int, at: int) -> int:
    return (
        least_use(share, trail, start, at) if mode == NONE else partial_use(trail.layout, mode, start, share.resource)
    )


def explain_usage(share: Share, trail: Trail, at: int) -> None:
    """All starts in a range consume more than is allowed. The range is taken as wide as that stays true."""
    change, j = trail.changes[at], share.activity
    first, last = bound_before(trail, 2 * j, at), -bound_before(trail, 2 * j + 1, at)
    mode = change.b
    allowed = -bound_before(trail, 2 * share.variable + 1, at)
    if change.bound == 2 * j:
        last = change.needed - 1
    elif change.bound == 2 * j + 1:
        first = 1 - change.needed
    elif mode == NONE:
        allowed = change.needed - 1
    earliest, latest = root_bound(trail, 2 * j), -root_bound(trail, 2 * j + 1)
    while change.bound != 2 * j + 1 and first > earliest and use_at(share, trail, first - 1, mode, at) > allowed:
        first -= 1
    while change.bound != 2 * j and last < latest and use_at(share, trail, last + 1, mode, at) > allowed:
        last += 1
    if change.bound != 2 * j + 1:
        because(trail, at_least(j, first))
    if change.bound != 2 * j:
        because(trail, at_most(j, last))
    lowest = INFINITE
    for other in range(trail.activities[j].first_mode, trail.activities[j].end_mode):
        if mode not in (NONE, other):
            continue
        checkpoint()
        own = INFINITE
        for start in range(first, last + 1):
            own = min(own, partial_use(trail.layout, other, start, share.resource))
        if own <= allowed:
            because(trail, dropped(trail, other))
        else:
            lowest = min(lowest, own)
    if change.bound != 2 * share.variable:
        because(trail, at_most(share.variable, min(lowest - 1, -root_bound(trail, 2 * share.variable + 1))))


def explain_budget(partial: Partial, trail: Trail, at: int) -> None:
    """The others consume this much. As far as there is some to spare, the newest rises are left out."""
    change = trail.changes[at]
    count = 0
    spare = (0 if change.b == NONE else 1 - change.needed) - trail.layout.partial_capacities[change.a] - 1
    for number in partial.by_resource[change.a]:
        if number not in (NONE, change.b):
            variable = partial.shares[number].variable
            use = bound_before(trail, 2 * variable, at)
            spare += use
            if use > root_bound(trail, 2 * variable):
                trail.items[count], trail.keys[count] = variable, -origin(trail, at_least(variable, use))
                count += 1
    sort_by(trail.items, trail.keys, count)
    for variable in trail.items[:count]:
        use = bound_before(trail, 2 * variable, at)
        given = min(spare, use - root_bound(trail, 2 * variable))
        spare -= given
        because(trail, at_least(variable, use - given))
