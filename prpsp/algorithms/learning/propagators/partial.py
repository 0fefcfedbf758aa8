"""Propagates the partially renewable resources.

A variable holds what one activity consumes of one resource. It is tied to the activity's start and mode, and the sum of
these variables may not exceed the resource's capacity.
"""

from typing import NamedTuple

import numpy as np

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
from prpsp.algorithms.shared.layout import Layout, partial_use
from prpsp.search.abort import checkpoint
from prpsp.search.arrays import Records, ints, records, sort_by
from prpsp.search.source import INFINITE, NONE, Ints


class Share:
    """The consumption of one partial resource by one activity."""

    activity: int
    resource: int
    variable: int
    counted: int  # the part of the resource's `needed` that is this share's
    start: int  # the start with the least consumption, when last looked at


class Partial(NamedTuple):
    """The consumptions of all partial resources, and the sums of their lower bounds."""

    shares: Records[Share]  # by activity, then resource
    first_share: Ints  # by activity
    by_resource: Ints  # by resource and activity: the share, or NONE
    needed: Ints  # by resource: the sum of the consumptions' lower bounds
    is_due: Ints  # by resource: whether `needed` has changed since the consumptions were last capped


def greatest_uses(layout: Layout) -> Ints:
    """Return an upper bound on the consumption of each partial resource, by activity and resource."""
    periods = np.minimum(layout.durations[:, None], layout.covered[:, -1])
    return np.maximum.reduceat(layout.partial_demands * periods, layout.first_mode[:-1])


def new_partial(layout: Layout, greatest: Ints, first_variable: int) -> Partial:
    """Return the propagator's data, with a Share for each activity and resource whose consumption can be positive.

    `greatest` is the result of `greatest_uses`. The shares' variables are numbered from `first_variable`.
    """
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
    """Update the consumptions of changed activities, and cap each at what the others leave. False at a dead end."""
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
    """Return a share's least consumption at this start, over the modes left just before change number `at`."""
    checkpoint()
    activity = trail.activities[share.activity]
    lowest = INFINITE
    for mode in range(activity.first_mode, activity.end_mode):
        if was_open(trail, mode, at):
            lowest = min(lowest, partial_use(trail.layout, mode, start, share.resource))
    return lowest


def propagate_share(share: Share, trail: Trail, number: int) -> bool:
    """Make an activity's start and modes agree with the bounds on its consumption `share`, whose index is `number`.

    Starts that would consume too much are cut off both ends of the window, and modes that always would are dropped. The
    consumption is raised to the least within the window. Return False at a dead end.
    """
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
    """Explain a change that was deduced from a partially renewable resource."""
    if trail.changes[at].reason == Reason.USAGE:
        explain_usage(partial.shares[trail.changes[at].a], trail, at)
    else:
        explain_budget(partial, trail, at)


def use_at(share: Share, trail: Trail, start: int, mode: int, at: int) -> int:
    """Return a share's consumption at this start in this mode, or the least over its modes if `mode` is NONE."""
    return (
        least_use(share, trail, start, at) if mode == NONE else partial_use(trail.layout, mode, start, share.resource)
    )


def explain_usage(share: Share, trail: Trail, at: int) -> None:
    """Explain a change by `propagate_share`: all starts in some range consume more than a limit.

    The range is widened as far as that stays true, for a more general nogood.
    """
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
    """Explain a capped consumption, or an exceeded capacity, by the lower bounds on the other consumptions.

    Where those add up to more than is needed, the latest of them are weakened, for a more general nogood.
    """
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
