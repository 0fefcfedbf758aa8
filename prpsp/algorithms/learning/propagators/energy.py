"""Energetic reasoning: the work that has to be done within a stretch of time must fit a resource's capacity there.

Work is demand times duration. A stretch from a to b has to hold at least the work that is done by b if all activities
start as late as they can, less the work that is done by a if all start as early as they can. One sweep over time finds
the stretch that this overloads most. It is for projects in which each activity has one mode.
"""

from typing import NamedTuple

import numpy as np

from prpsp.algorithms.learning.facts import NEVER, at_least, at_most
from prpsp.algorithms.learning.trail import Reason, Trail, because, least, most, origin, tighten
from prpsp.algorithms.shared.layout import Layout
from prpsp.search.arrays import Records, ints, records, sort_by
from prpsp.search.source import NONE, Ints

LONGEST_SWEEP = 10_000  # periods; while the project may end later, nothing is checked
STRETCH_BASE = LONGEST_SWEEP + 1  # a change on the trail holds a stretch as begin · STRETCH_BASE + end
PATIENCE = 2000  # a resource is checked less often each time that its fruitless sweeps add up to so many periods


class ResourceCheck:
    """A resource's capacity, and the counters that decide how often it is checked."""

    capacity: int  # 0 for one that is not in use
    periods_swept: int  # the periods that have been swept since it last had an overload
    nodes_to_skip: int  # how many nodes pass until its next check


class Energy(NamedTuple):
    """The renewable resources, and last a redundant one whose demands are the weights from `subsets`."""

    checks: Records[ResourceCheck]
    demands: Ints  # by resource and activity
    steps: Ints  # scratch space by time: how the use changes under the earliest starts, and under the latest


def new_energy(layout: Layout, horizon: int, is_on: bool) -> Energy:
    """Build the data for checking all renewable resources or, unless `is_on`, none."""
    peaks = layout.renewables.capacities.max(axis=0)
    demands = ints(len(peaks) + 1, len(layout.owners))
    demands[:-1] = layout.renewables.demands.T
    checks = records(ResourceCheck, len(peaks) + 1, capacity=np.append(peaks * is_on, 0))
    return Energy(checks, demands, ints(2, min(horizon, LONGEST_SWEEP) + 1))


def propagate(energy: Energy, trail: Trail) -> bool:
    """Check each resource whose turn it is for an overloaded stretch. Return False, for a dead end, if there is one.

    At the root and under a first decision, which may be a trial deadline, all of them are checked.
    """
    horizon = most(trail, len(trail.activities) - 1)
    for r in range(len(energy.checks)):
        check = energy.checks[r]
        check.nodes_to_skip -= 1
        if check.capacity and horizon <= LONGEST_SWEEP and (check.nodes_to_skip <= 0 or trail.counts.level <= 1):
            begin, end = overloaded_stretch(energy, trail, r, horizon)
            if begin != NONE:
                check.periods_swept = check.nodes_to_skip = 0
                return tighten(trail, NEVER, Reason.ENERGY.value, r, begin * STRETCH_BASE + end)
            check.periods_swept += horizon
            check.nodes_to_skip = check.periods_swept // PATIENCE
    return True


def overloaded_stretch(energy: Energy, trail: Trail, r: int, horizon: int) -> tuple[int, int]:
    """Return the begin and the end of the stretch in which resource r is most overloaded, or NONE for both."""
    early, late, capacity = energy.steps[0], energy.steps[1], energy.checks[r].capacity
    for j in range(len(trail.activities)):
        demand, duration = energy.demands[r, j], trail.layout.durations[j]
        early[least(trail, j)] += demand
        early[least(trail, j) + duration] -= demand
        late[most(trail, j)] += demand
        late[most(trail, j) + duration] -= demand
    early_use = late_use = early_idle = late_idle = 0  # the idle capacity is summed up to `time`, and can be negative
    most_idle = most_idle_at = worst = 0
    begin = end = NONE
    for time in range(horizon + 1):
        if early_idle > most_idle:
            most_idle, most_idle_at = early_idle, time
        if most_idle - late_idle > worst:
            worst, begin, end = most_idle - late_idle, most_idle_at, time
        early_use, late_use = early_use + early[time], late_use + late[time]
        early_idle, late_idle = early_idle + capacity - early_use, late_idle + capacity - late_use
        early[time] = late[time] = 0
    return begin, end


def overlap(first: int, last: int, duration: int, begin: int, end: int) -> int:
    """Return the least time for which an activity that starts from `first` to `last` runs between `begin` and `end`."""
    return max(0, min(duration, end - begin, first + duration - begin, end - last))


def explain(energy: Energy, trail: Trail, at: int) -> None:
    """Explain an overloaded stretch by the bounds that keep the activities in it.

    Where it is overloaded by more than is needed, the latest of those facts are weakened, for a more general nogood.
    """
    r, (begin, end) = trail.changes[at].a, divmod(trail.changes[at].b, STRETCH_BASE)
    demands, durations = energy.demands[r], trail.layout.durations
    spare, count = -1 - energy.checks[r].capacity * (end - begin), 0
    for j in range(len(trail.activities)):
        inside = overlap(least(trail, j), most(trail, j), durations[j], begin, end)
        if inside and demands[j]:
            spare += inside * demands[j]
            late_enough, early_enough = at_least(j, begin + inside - durations[j]), at_most(j, end - inside)
            trail.items[count], trail.keys[count] = j, -max(origin(trail, late_enough), origin(trail, early_enough))
            count += 1
    sort_by(trail.items, trail.keys, count)
    for j in trail.items[:count]:
        inside = overlap(least(trail, j), most(trail, j), durations[j], begin, end)
        less = min(inside, spare // demands[j])
        spare, inside = spare - less * demands[j], inside - less
        if inside:
            because(trail, at_least(j, begin + inside - durations[j]))
            because(trail, at_most(j, end - inside))
