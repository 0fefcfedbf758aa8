"""What the constructive algorithms share: the activities that are eligible, and the starts that are worth trying."""

from typing import Any, NamedTuple

import numpy as np

from prpsp.algorithms.partial_resources.tables import Tables, keep_usage_from, usage, uses_of
from prpsp.model.temporal import Analysis, reachability
from prpsp.search.bits import add, first_from, is_subset, packed, remove_all
from prpsp.search.kernel import Search, should_stop
from prpsp.search.source import NONE, Ints, copy, fill, ints


class Placing(NamedTuple):
    predecessors: Ints  # as sets: the activities that have to be in C for one to be eligible
    scarce: Ints  # a flag for each resource; a saving on any other does not count
    # Room for three sets:
    placed: Ints  # C
    fitting: Ints  # the starts that the caller hands to `list_dominant`
    dominated: Ints


def strict_order(analysis: Analysis, name: str) -> Any:
    """Whether i precedes j in the cycle order or, for any other name, in the distance order."""
    if name == "cycle":
        reached = reachability(analysis)
        return reached & ~reached.T
    distances = analysis.distances
    return (distances > 0) | ((distances == 0) & (distances.T < 0))


def new_placing(tables: Tables, order: Any) -> Placing:
    """`order` says whether i has to be in C before j."""
    count, words = tables.windows.shape
    scarce = np.ones(len(tables.capacities), np.int64)
    flags = np.zeros((count, 64 * (count // 64 + 1)), bool)
    flags[:, :count] = order.T
    return Placing(packed(flags), scarce, ints(count // 64 + 1), ints(words), ints(words))


def list_eligible(placing: Placing, scheduled: Ints, eligible: Ints) -> int:
    """List the activities outside C whose predecessors are all in it. Returns their number."""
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
    """List the fitting starts that save some resource over each earlier one, or all. Returns their number."""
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
    """Remove the starts that save nothing over t on any resource; say if there were any."""
    copy(placing.dominated, starts)
    keep_costlier(tables, placing, i, t, placing.dominated)
    return remove_all(starts, placing.dominated)


def keep_costlier(tables: Tables, placing: Placing, i: int, t: int, starts: Ints) -> bool:
    """Keep the starts at which i uses at least as much of every resource as at t; say if any other was there."""
    changed = False
    for use in tables.uses[uses_of(tables, i)]:
        if placing.scarce[use.resource]:
            changed |= keep_usage_from(tables, use, usage(tables, use, t), starts)
    return changed
