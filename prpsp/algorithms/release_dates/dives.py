"""Diving heuristics, which follow one path by a priority rule to get a first upper bound (Section 3.7)."""

from prpsp.algorithms.release_dates.conflicts import (
    add_demands,
    capacities_at_conflict,
    drop_bystanders,
    fits,
    has_conflict,
)
from prpsp.algorithms.release_dates.delays import gap, release_date
from prpsp.algorithms.release_dates.network import START, latest_start, release, tail
from prpsp.algorithms.release_dates.state import Kind, Side, keep_solution, note
from prpsp.search.arrays import copy, fill, sort_by
from prpsp.search.bits import add, contains
from prpsp.search.kernel import Search, attach, count_node, should_stop
from prpsp.search.source import Ints
from prpsp.search.tree import Node, close, new_root

PRIORITIES = LONGEST_TAIL, LEAST_GAP, EARLIEST_START = 0, 1, 2
# Maximum lags can bring a conflict back again and again.
DELAYS_PER_ACTIVITY = 10


def dive(side: Side, search: Search, root: Node, priority: int) -> None:
    """Look for a schedule by resolving each conflict with one priority rule, without backtracking. Keep it if better.

    `priority` is LONGEST_TAIL, LEAST_GAP or EARLIEST_START. One node record serves for the whole path.
    """
    network, sweep = side.network, side.sweep
    node = new_root(side.tree, search)
    starts, delayed, conflict = side.starts[node.slot], side.delayed[node.slot], side.conflicts[node.slot]
    copy(starts, network.distances[START])
    node.parent = root.number
    has_conflict(network, sweep, starts)
    for left in range(DELAYS_PER_ACTIVITY * len(starts), -1, -1):
        if side.switches.bystanders:
            drop_bystanders(network, sweep)
        keep_by_priority(side, starts, conflict, delayed, priority)
        date = release_date(side, starts, delayed, side.switches.anticipation)
        in_time = True
        for j in sweep.running[: sweep.conflict.members]:
            in_time &= not contains(delayed, j) or date <= latest_start(network, j, search.tally.upper - 1)
        for j in sweep.running[: sweep.conflict.members]:
            if in_time and contains(delayed, j):
                release(network, starts, j, date)
        note(side, search, node, Kind.DIVE, sweep.conflict.time, sweep.conflict.resource, date, priority)
        attach(search, conflict)
        attach(search, delayed)
        if in_time and not has_conflict(network, sweep, starts):
            keep_solution(side, search, node)
            break
        if not in_time or should_stop(search) or left == 0:
            note(side, search, node, Kind.DIVE_ENDS, int(in_time))
            break
        node.parent, node.number = node.number, count_node(search)
    close(side.tree, node)


def keep_by_priority(side: Side, starts: Ints, conflict: Ints, delayed: Ints, priority: int) -> None:
    """Go through the conflict's activities by the rule `priority`, and keep each that still fits.

    Overwrite the bit set `delayed` with the others, and the bit set `conflict` with all of them.
    """
    network, running = side.network, side.sweep.running[: side.sweep.conflict.members]
    for at, j in enumerate(running):
        first = 0 if priority == LONGEST_TAIL else gap(side, starts, j) if priority == LEAST_GAP else starts[j]
        side.keys[at] = first + 1 / (2 + tail(network, j))  # of equals, the longer tail
    sort_by(running, side.keys, len(running))
    capacities_at_conflict(network, side.sweep, side.room)
    fill(conflict, 0)
    fill(delayed, 0)
    for j in running:
        add(conflict, j)
        if fits(network, side.room, j):
            add_demands(network, side.room, j, -1)
        else:
            add(delayed, j)
