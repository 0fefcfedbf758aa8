"""The rule `tabu-search`: local search for job shops, with the neighbourhood of Nowicki and Smutnicki (1996).

In a job shop each resource is a machine, which takes one activity at a time. An activity list then fixes each machine's
sequence, and the makespan is the longest path through the precedences and those sequences. A block is a stretch of
that critical path on one machine. Only a swap of two neighbours at the edge of a block can shorten the path at once.

The search only proposes a new list. The serial scheme schedules it like any other.
"""

from prpsp.algorithms.serial_scheme.state import BACKWARD, FORWARD, Scheme
from prpsp.search.arrays import copy, fill, sort_by
from prpsp.search.kernel import Search, random_below, should_stop
from prpsp.search.source import INFINITE, NONE

TENURE = 6  # the tabu tenure: a swap may not be undone for between so many moves and twice as many
# A search ends after so many moves without a better schedule. The first ones are short, for the sake of easy projects.
PATIENCE_PER_LIST, MOST_PATIENCE = 100, 1000
MOST_MOVES = 10_000  # a stop loses the search that is running, so none may take long


def tabu_search(scheme: Scheme, search: Search) -> None:
    """Replace the current activity list by the best one that a tabu search from its schedule meets."""
    shop, count = scheme.shop, len(scheme.order)
    # The serial scheme fills gaps, so the machines' sequences are those of the starts, and not those of the list.
    for place in range(count):
        shop.order[place], scheme.keys[place] = scheme.order[place], scheme.starts[scheme.order[place]]
    sort_by(shop.order, scheme.keys, count)
    link_machines(scheme)
    fill(shop.tabu_until, 0)
    first, last = 0, count - 1  # the places between which the list has changed
    best, best_move = INFINITE, 0
    patience = min(PATIENCE_PER_LIST * scheme.progress.lists, MOST_PATIENCE)
    for move in range(MOST_MOVES):
        update_paths(scheme, FORWARD, first, count, 1)
        update_paths(scheme, BACKWARD, last, -1, -1)
        if shop.paths[FORWARD, count - 1] < best:
            best, best_move = shop.paths[FORWARD, count - 1], move
            copy(scheme.order, shop.order)
        j = best_swap(scheme, search, move, best)
        if j == NONE or move >= best_move + patience or best <= search.tally.lower or should_stop(search):
            return
        i = shop.neighbours[FORWARD, j]
        first, last = shop.places[i], shop.places[j]
        swap(scheme, i, j)
        shop.tabu_with[i], shop.tabu_until[i] = j, move + TENURE + random_below(search, TENURE)


def link_machines(scheme: Scheme) -> None:
    """Find each activity's place in the list, and its neighbours on its machine. A dummy stands for no neighbour."""
    shop = scheme.shop
    fill(shop.last_on_machine, 0)
    for place in range(len(shop.order)):
        j = shop.order[place]
        shop.places[j], shop.neighbours[FORWARD, j], shop.neighbours[BACKWARD, j] = place, 0, len(shop.order) - 1
        if shop.machines[j] != NONE:
            i = shop.last_on_machine[shop.machines[j]]
            shop.last_on_machine[shop.machines[j]] = j
            shop.neighbours[FORWARD, j], shop.neighbours[BACKWARD, i] = i, j


def update_paths(scheme: Scheme, direction: int, begin: int, end: int, step: int) -> None:
    """Work out the longest paths in one direction anew, for the places range(begin, end, step) of the list."""
    shop, network = scheme.shop, scheme.network
    paths, first_arc, before = shop.paths[direction], network.first_arc[direction], network.before[direction]
    for place in range(begin, end, step):
        j = shop.order[place]
        length = network.releases[j] if direction == FORWARD else 0
        for arc in range(first_arc[j], first_arc[j + 1]):
            length = max(length, paths[before[arc]])
        shop.ready[direction, j] = length
        paths[j] = max(length, paths[shop.neighbours[direction, j]]) + scheme.layout.durations[j]


def best_swap(scheme: Scheme, search: Search, move: int, best: int) -> int:
    """Find the most promising swap on a critical path, and return the later of its two activities.

    A swap that is tabu at this move counts only if it promises to beat the makespan `best` (the aspiration criterion).
    If none counts, a random one is taken. Return NONE if no swap can shorten the path.
    """
    shop = scheme.shop
    chosen, least = NONE, INFINITE
    j, ends_block = len(shop.order) - 1, True
    while j:
        if not waits_for_machine(scheme, j):
            j, ends_block = critical_predecessor(scheme, search, j), True
            continue
        i = shop.neighbours[FORWARD, j]
        begins_block = not waits_for_machine(scheme, i)
        # At the very beginning and the very end of the path, a swap leaves it as long as it is.
        if (ends_block and shop.ready[BACKWARD, j]) or (begins_block and shop.ready[FORWARD, i]):
            length = length_after_swap(scheme, i, j)
            if shop.tabu_with[j] == i and move <= shop.tabu_until[j] and length >= best:
                length = INFINITE // 2 + random_below(search, len(shop.order))
            if length < least:
                chosen, least = j, length
        j, ends_block = i, False
    return chosen


def critical_predecessor(scheme: Scheme, search: Search, j: int) -> int:
    """Return a random one of the predecessors that finish just as j starts, or the project's start if none does."""
    shop, network = scheme.shop, scheme.network
    found = 0
    for i in network.before[FORWARD, network.first_arc[FORWARD, j] : network.first_arc[FORWARD, j + 1]]:
        if shop.paths[FORWARD, i] == shop.ready[FORWARD, j] and (not found or random_below(search, 2)):
            found = i
    return found


def waits_for_machine(scheme: Scheme, j: int) -> bool:
    """Return whether the activity before j on its machine delays it more than its predecessors and release date do.

    No other path then leads from that one to j, so swapping the two cannot close a cycle.
    """
    shop = scheme.shop
    return shop.paths[FORWARD, shop.neighbours[FORWARD, j]] > shop.ready[FORWARD, j]


def length_after_swap(scheme: Scheme, i: int, j: int) -> int:
    """Return the length of the longest path through i or j if j went just before i on their machine (Taillard 1994)."""
    shop, durations = scheme.shop, scheme.layout.durations
    heads, tails = shop.ready[FORWARD], shop.ready[BACKWARD]
    finish_j = max(heads[j], shop.paths[FORWARD, shop.neighbours[FORWARD, i]]) + durations[j]
    finish_i = max(heads[i], finish_j) + durations[i]
    return max(finish_j + tails[j], finish_i + max(tails[i], shop.paths[BACKWARD, shop.neighbours[BACKWARD, j]]))


def swap(scheme: Scheme, i: int, j: int) -> None:
    """Put j just before i on their machine. In the list, i and all between them that depend on i move behind j."""
    shop, network = scheme.shop, scheme.network
    earlier, later = shop.neighbours[FORWARD], shop.neighbours[BACKWARD]
    before, after = earlier[i], later[j]
    earlier[j], earlier[i], earlier[after] = before, j, i
    later[before], later[j], later[i] = j, i, after
    earlier[-1] = 0  # the project's end is on no machine
    # The activities that move wait in `scheme.places`, and have no place meanwhile.
    kept, last, moved = shop.places[i], shop.places[j], 0
    for k in shop.order[kept : last + 1]:
        depends = k == i or shop.places[earlier[k]] == NONE
        for arc in range(network.first_arc[FORWARD, k], network.first_arc[FORWARD, k + 1]):
            depends |= shop.places[network.before[FORWARD, arc]] == NONE
        if depends:
            scheme.places[moved], shop.places[k] = k, NONE
            moved += 1
        else:
            shop.order[kept], shop.places[k] = k, kept
            kept += 1
    for k in scheme.places[:moved]:
        shop.order[kept], shop.places[k] = k, kept
        kept += 1
