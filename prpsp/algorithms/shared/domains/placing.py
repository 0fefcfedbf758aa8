"""What the constructive algorithms share: which activities are eligible, and which start times are not dominated."""

from typing import Any, NamedTuple

import numpy as np

from prpsp.algorithms.shared.domains.tables import Tables, keep_usage_from, usage, uses_of
from prpsp.model.temporal import Analysis, reachability
from prpsp.search.arrays import copy, fill, ints
from prpsp.search.bits import add, first_from, is_subset, packed, remove_all
from prpsp.search.kernel import Search, should_stop
from prpsp.search.source import NONE, Ints


class Placing(NamedTuple):
    """The order that makes activities eligible, the resources that count for dominance, and scratch sets."""

    predecessors: Ints  # for each activity, the set of those that have to be scheduled before it is eligible
    scarce: Ints  # for each resource, whether it counts when two starts are compared
    # Scratch sets:
    placed: Ints  # the scheduled activities, C
    fitting: Ints  # the starts that the caller hands to `list_dominant`
    dominated: Ints


def strict_order(analysis: Analysis, name: str) -> Any:
    """Return the Boolean matrix of whether i precedes j in the cycle order or, for any other name, the distance order.

    In the cycle order, a path of time lags leads from i to j but none back. In the distance order, d_ij > 0, or d_ij =
    0 and d_ji < 0.
    """
    if name == "cycle":
        reached = reachability(analysis)
        return reached & ~reached.T
    distances = analysis.distances
    return (distances > 0) | ((distances == 0) & (distances.T < 0))


def new_placing(tables: Tables, order: Any) -> Placing:
    """Return a `Placing` in which all resources count. `order[i, j]` says whether i has to be scheduled before j."""
    count, words = tables.windows.shape
    scarce = np.ones(len(tables.capacities), np.int64)
    flags = np.zeros((count, 64 * (count // 64 + 1)), bool)
    flags[:, :count] = order.T
    return Placing(packed(flags), scarce, ints(count // 64 + 1), ints(words), ints(words))


def list_eligible(placing: Placing, scheduled: Ints, eligible: Ints) -> int:
    """Write to `eligible` the unscheduled activities whose predecessors are all scheduled. Return their number."""
    placed = placing.placed
    count = 0
    fill(placed, 0)
    for i in range(len(scheduled)):
        if scheduled[i] != NONE:
            add(placed, i)
    for i in range(len(scheduled)):
        if scheduled[i] == NONE and is_subset(placing.predecessors[i], placed):
            eligible[count] = i
            count += 1
    return count


def list_dominant(tables: Tables, placing: Placing, search: Search, i: int, all_count: bool, listed: Ints) -> int:
    """Write to `listed` the non-dominated starts of activity i among `placing.fitting`. Return their number.

    A start is dominated if an earlier one uses no more of any scarce resource. With `all_count`, all starts are listed.
    """
    t = first_from(placing.fitting, 0)
    count = 0
    while t != NONE and not (count and should_stop(search)):
        listed[count] = t
        count += 1
        if not all_count:
            remove_dominated(tables, placing, i, t, placing.fitting)
        t = first_from(placing.fitting, t + 1)
    return count


def remove_dominated(tables: Tables, placing: Placing, i: int, t: int, starts: Ints) -> bool:
    """Remove the starts at which i uses no less of any scarce resource than at t. Return whether there were any."""
    copy(placing.dominated, starts)
    keep_costlier(tables, placing, i, t, placing.dominated)
    return remove_all(starts, placing.dominated)


def keep_costlier(tables: Tables, placing: Placing, i: int, t: int, starts: Ints) -> bool:
    """Remove the starts at which i uses less of some scarce resource than at t. Return whether there were any."""
    changed = False
    for use in tables.uses[uses_of(tables, i)]:
        if placing.scarce[use.resource]:
            changed |= keep_usage_from(tables, use, usage(tables, use, t), starts)
    return changed
