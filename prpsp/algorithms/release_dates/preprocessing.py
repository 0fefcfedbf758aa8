"""Constraint propagation on forbidden pairs, before the search and in each node (Section 4.1).

Two activities form a forbidden (disjunctive) pair if the resources never let them overlap.
"""

from prpsp.algorithms.release_dates.network import START, Network, add_lag, can_precede, latest_start
from prpsp.algorithms.release_dates.state import Kind, Side, note
from prpsp.search.arrays import copy, sort_by
from prpsp.search.kernel import Search, attach, raise_lower, should_stop
from prpsp.search.source import INFINITE, Ints
from prpsp.search.tree import Node


def preprocess(side: Side, search: Search, root: Node) -> bool:
    """Tighten the distance matrix and the root's starts to a fixed point. Return False if no better schedule exists."""
    network, switches, starts = side.network, side.switches, side.starts[root.slot]
    longest = search.tally.upper - 1
    if not add_lag(network, len(starts) - 1, START, -longest):
        note(side, search, root, Kind.BOUND)
        return False
    changed = True
    while changed and not should_stop(search):
        before = network.distances[START].sum()
        if switches.preprocessing and not (order_pairs(side, search, root) and pair_test(side, search, root)):
            return False
        adopt_starts(side, search, root)
        if switches.single_machine and not raise_heads(side, search, root):
            return False
        changed = network.distances[START].sum() > before
    root.bound = starts[-1]
    raise_lower(search, root.bound)
    return True


def order_pairs(side: Side, search: Search, root: Node) -> bool:
    """Fix the order of each forbidden pair that fits in only one, until nothing changes (immediate selection).

    Return False if a pair fits in neither. The distance matrix includes the makespan to beat, so one check covers both
    of the paper's conditions.
    """
    network = side.network
    changed = True
    while changed:
        changed = False
        for pair in range(2 * len(network.pairs)):
            i, j = network.pairs[pair // 2, pair % 2], network.pairs[pair // 2, 1 - pair % 2]
            if can_precede(network, j, i) or network.distances[i, j] >= network.durations[i] or should_stop(search):
                continue
            if not add_lag(network, i, j, network.durations[i]):
                note(side, search, root, Kind.NO_ORDER, i, j)
                return False
            copy(side.starts[root.slot], network.distances[START])
            note(side, search, root, Kind.ORDER, i, j)
            changed = True
    return True


def pair_test(side: Side, search: Search, node: Node) -> bool:
    """Raise a node's starts to what either order implies, for each forbidden pair that overlaps in its schedule.

    It makes one pass, and returns False if a pair fits in neither order.
    """
    network, starts, durations = side.network, side.starts[node.slot], side.network.durations
    for pair in range(len(network.pairs)):
        i, j = network.pairs[pair, 0], network.pairs[pair, 1]
        end_i, end_j = starts[i] + durations[i], starts[j] + durations[j]
        if end_i <= starts[j] or end_j <= starts[i] or should_stop(search):
            continue
        longest = search.tally.upper - 1
        date_j = end_i if can_precede(network, i, j) and end_i <= latest_start(network, j, longest) else INFINITE
        date_i = end_j if can_precede(network, j, i) and end_j <= latest_start(network, i, longest) else INFINITE
        if date_i == date_j == INFINITE:
            note(side, search, node, Kind.PAIR_FAILS if node.depth else Kind.NO_ORDER, i, j)
            return False
        if raise_to_either_order(network, starts, i, date_i, j, date_j):
            note(side, search, node, Kind.PAIR if node.depth else Kind.EITHER_ORDER, i, j, date_i, date_j)
    return True


def raise_to_either_order(network: Network, starts: Ints, i: int, date_i: int, j: int, date_j: int) -> bool:
    """Raise each start to the lesser of what delaying i to `date_i` and delaying j to `date_j` imply.

    Return whether any start rose.
    """
    rise = 0
    for k in range(len(starts)):
        start = max(starts[k], min(date_i + network.distances[i, k], date_j + network.distances[j, k]))
        rise += start - starts[k]
        starts[k] = start
    return rise > 0


def adopt_starts(side: Side, search: Search, root: Node) -> None:
    """Write the root's starts into the distance matrix, as release dates d_0j."""
    network, starts = side.network, side.starts[root.slot]
    for j in range(len(starts)):
        if starts[j] > network.distances[START, j] and not should_stop(search):
            add_lag(network, START, j, starts[j])


def raise_heads(side: Side, search: Search, root: Node) -> bool:
    """Raise each earliest start (head) to its single-machine bound. Return False if one becomes too late."""
    network, starts = side.network, side.starts[root.slot]
    count = len(starts)
    for j in range(count):
        side.ranking[j], side.keys[j] = j, -starts[j]
    sort_by(side.ranking, side.keys, count)
    for at in range(count - 1, -1, -1):
        j = side.ranking[at]
        if should_stop(search):
            break
        bound, size = single_machine_bound(side, starts, j)
        if bound > starts[j]:
            possible = add_lag(network, START, j, bound)
            copy(starts, network.distances[START])
            note(side, search, root, Kind.MACHINE if possible else Kind.NO_ROOM, j, bound)
            attach(search, side.schedule[:size])
            if not possible:
                return False
    return True


def single_machine_bound(side: Side, starts: Ints, j: int) -> tuple[int, int]:
    """Return a lower bound on j's start from activities that run before it and cannot overlap, and their number.

    They are picked greedily from the latest back, and left in `side.schedule`. The bound is their first start plus the
    part of each that has to run before j starts.
    """
    network, chosen = side.network, side.schedule
    size = work = best = best_size = 0
    for i in side.ranking[: len(starts)]:
        part = min(network.durations[i], network.distances[i, j])
        if part > 0 and excludes_all(network, i, chosen[:size]):
            chosen[size] = i
            size = size + 1
            work = work + part
            head = starts[i]
            for other in chosen[:size]:
                head = min(head, starts[other])
            if head + work > best:
                best, best_size = head + work, size
    return best, best_size


def excludes_all(network: Network, i: int, others: Ints) -> bool:
    """Return whether resources or time lags keep activity i from overlapping each of the others."""
    distances, durations = network.distances, network.durations
    for at in range(len(others) - 1, -1, -1):
        j = others[at]
        if not (network.forbidden[i, j] or distances[i, j] >= durations[i] or distances[j, i] >= durations[j]):
            return False
    return True
