"""Enumerates the minimal delaying alternatives of a resource conflict, one after the other (Section 3.6).

An alternative M → N splits the conflict's activities into a set M that stays and fits the capacities, and a set N that
is delayed. The alternatives are leaves of a binary decision tree with a level for each activity.
"""

from prpsp.algorithms.release_dates.conflicts import add_demands, capacities_at_conflict, fits
from prpsp.algorithms.release_dates.network import Network, tail
from prpsp.algorithms.release_dates.state import Side
from prpsp.search.arrays import fill, sort_by
from prpsp.search.bits import add, contains, remove
from prpsp.search.kernel import Search, should_stop
from prpsp.search.source import NONE, Ints


def order_conflict(side: Side) -> None:
    """Sort the conflict's activities by rising demand for the scarcest resource, by falling tail, or by number.

    The rules that are on decide which. This is the order of the decision tree's levels.
    """
    network, sweep, switches = side.network, side.sweep, side.switches
    capacities_at_conflict(network, sweep, side.room)
    scarcest = sweep.conflict.resource
    for k in range(len(side.room)):
        if sweep.load[k] > side.room[k] and side.room[k] / sweep.load[k] < side.room[scarcest] / sweep.load[scarcest]:
            scarcest = k
    for level in range(sweep.conflict.members):
        j = sweep.running[level]
        key = -tail(network, j) if switches.gaps_and_tails else 0
        if switches.demand_order:
            key = network.demands[j, scarcest]
        side.keys[level] = key * len(network.durations) + j
    sort_by(sweep.running, side.keys, sweep.conflict.members)


def next_alternative(side: Side, search: Search, delayed: Ints, first: bool) -> bool:
    """Overwrite `delayed` with the set N of the next minimal delaying alternative. Return False if there is none.

    Each level of the decision tree first keeps its activity and then delays it. The enumeration resumes from the
    previous N, so nothing else is stored. For the `first` alternative, `delayed` must be empty.
    """
    network, running = side.network, side.sweep.running[: side.sweep.conflict.members]
    capacities_at_conflict(network, side.sweep, side.room)
    fill(side.undecided, 0)
    for j in running:
        if first:
            add_demands(network, side.undecided, j, 1)
        elif not contains(delayed, j):
            add_demands(network, side.room, j, -1)
    level = 0 if first else backtrack(side, running, delayed, len(running))
    while level != NONE and not should_stop(search):
        level, is_leaf = descend(side, running, delayed, level)
        if is_leaf and is_minimal(side, running, delayed):
            return True
        level = backtrack(side, running, delayed, level)
    return False


def descend(side: Side, running: Ints, delayed: Ints, top: int) -> tuple[int, bool]:
    """Go down the decision tree from level `top`: keep each activity of `running` that may stay, and delay the others.

    Return how many levels are then decided, and whether that is a leaf and not a dead end.
    """
    for level in range(top, len(running)):
        j = running[level]
        add_demands(side.network, side.undecided, j, -1)
        if may_keep(side, running, delayed, j):
            add_demands(side.network, side.room, j, -1)
        else:
            add(delayed, j)
            if not may_delay(side, running, delayed, level):
                return level + 1, False
    return len(running), True


def backtrack(side: Side, running: Ints, delayed: Ints, decided: int) -> int:
    """Undo the `decided` levels, deepest first, until a kept activity can be added to `delayed`, and add it.

    Return the next level to decide, or NONE if the decision tree is exhausted.
    """
    for level in range(decided - 1, -1, -1):
        j = running[level]
        if not contains(delayed, j):
            add(delayed, j)
            add_demands(side.network, side.room, j, 1)
            if may_delay(side, running, delayed, level):
                return level + 1
        remove(delayed, j)
        add_demands(side.network, side.undecided, j, 1)
    return NONE


def leads(network: Network, i: int, j: int) -> bool:
    """Return whether the time lags never let j start before i. If they always start together, return whether i < j."""
    return network.distances[i, j] >= 0 and (network.distances[j, i] < 0 or i < j)


def may_keep(side: Side, running: Ints, delayed: Ints, j: int) -> bool:
    """Return whether j may stay undelayed: it fits into the capacities that the kept activities leave.

    Under the rule "discards", j also may not stay if an activity that has to start no later than j is delayed.
    """
    if not fits(side.network, side.room, j):
        return False
    if side.switches.discards:
        for i in running:
            if contains(delayed, i) and leads(side.network, i, j):
                return False
    return True


def may_delay(side: Side, running: Ints, delayed: Ints, level: int) -> bool:
    """Return whether delaying this level's activity can still give a minimal alternative.

    It cannot if the activity would be able to stay whatever the lower levels decide, nor, under the rule "discards", if
    it leads an activity that stays.
    """
    network = side.network
    j = running[level]
    is_led = False
    if side.switches.discards:
        for at in range(len(running)):
            i = running[at]
            if at < level and not contains(delayed, i) and leads(network, j, i):
                return False
            is_led |= (at > level or contains(delayed, i)) and leads(network, i, j)
    for k in range(len(side.room)):
        if network.demands[j, k] > max(0, side.room[k] - side.undecided[k]):
            return True
    return is_led


def is_minimal(side: Side, running: Ints, delayed: Ints) -> bool:
    """Return whether a delaying alternative is minimal: no delayed activity could stay, as `may_keep` judges it.

    The paper judges by the resources alone and applies the rule "discards" afterwards, which can lose the optimum.
    """
    for j in running:
        if contains(delayed, j) and may_keep(side, running, delayed, j):
            return False
    return True
