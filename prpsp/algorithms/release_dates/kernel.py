"""The branch-and-bound of Fest, Möhring, Stork and Uetz (1999), Algorithms 1 and 2.

A node is an earliest schedule that meets the time lags. At its first resource conflict, each minimal delaying
alternative M → N gives a child: the activities M stay, and those of N are released at the first finish in M.
"""

from typing import NamedTuple

from prpsp.algorithms.release_dates.alternatives import next_alternative, order_conflict
from prpsp.algorithms.release_dates.conflicts import drop_bystanders, has_conflict
from prpsp.algorithms.release_dates.delays import book_core_times, delay, gaps_and_tails, release_date
from prpsp.algorithms.release_dates.dives import PRIORITIES, dive
from prpsp.algorithms.release_dates.dominance import has_idle_time, is_dominated, recall
from prpsp.algorithms.release_dates.network import START, capacity_row, reverse
from prpsp.algorithms.release_dates.preprocessing import pair_test, preprocess
from prpsp.algorithms.release_dates.state import BATCH, UNUSED, Kind, Side, keep_solution, note
from prpsp.search.arrays import copy, fill, sort_by
from prpsp.search.bits import add
from prpsp.search.kernel import Search, attach, conclude, random_fraction, should_stop
from prpsp.search.source import INFINITE, Ints
from prpsp.search.tree import (
    Node,
    close,
    finish,
    has_open,
    has_room,
    make_room,
    move_to_top,
    new_child,
    new_root,
    pop,
    push,
    push_child,
    share_left,
)


class Data(NamedTuple):
    """The kernel's data: a search for each direction of time. Both are the same object if only one is used."""

    forward: Side
    backward: Side  # the reversed project


def release_dates(data: Data, search: Search) -> None:
    """Run the branch-and-bound that resolves resource conflicts by raising release dates (Algorithm 1).

    It needs `data` from `prepare`, and leaves the best schedule and the lower bound in `search`.
    """
    if not open_root(data.forward, search):
        conclude(search)
    else:
        interleave_searches(data.forward, data.backward, search)


def interleave_searches(forward: Side, backward: Side, search: Search) -> None:
    """Alternate between the depth-first paths, and between the two directions of time (Section 4.3).

    The search ends as soon as either tree is exhausted.
    """
    switches = forward.switches
    round_number = 0
    unsettled = True
    while unsettled and search.tally.lower < search.tally.upper and not should_stop(search):
        unsettled = search_path(forward, search, round_number % switches.paths)
        if unsettled and switches.bidirectional and not should_stop(search):
            if round_number == 0:
                reverse(forward.network, backward.network)
                if not open_root(backward, search):
                    conclude(search)
                    return
            unsettled = search_path(backward, search, round_number % switches.paths)
        round_number += 1
    if not switches.beam:
        finish(forward.tree, search)


def open_root(side: Side, search: Search) -> bool:
    """Create a tree's root, preprocess it and run the dives. Return False if that already settles the project."""
    root = new_root(side.tree, search)
    upper = search.tally.upper
    copy(side.starts[root.slot], side.network.distances[START])
    note(side, search, root, Kind.ROOT)
    if not preprocess(side, search, root) or is_solution(side, search, root):
        return False
    for priority in PRIORITIES:
        if side.switches.dives and root.bound < search.tally.upper and not should_stop(search):
            dive(side, search, root, priority)
    if search.tally.upper < upper and (not preprocess(side, search, root) or is_solution(side, search, root)):
        return False
    if side.switches.beam:
        side.tree.counters.next_bound = INFINITE  # the open nodes of a truncated tree bound nothing
    push(side.tree, root)
    return True


def search_path(side: Side, search: Search, path: int) -> bool:
    """Continue depth-first search number `path` for `turn_nodes` nodes. Return False once no node is open.

    Several such searches take turns in one tree (Section 3.5).
    """
    tree = side.tree
    until = search.tally.nodes + side.switches.turn_nodes
    # Every path that is left unfinished holds memory.
    if path > 0 and share_left(tree) > 1 / 2:
        start_path(side, search, path)
    while search.tally.nodes < until and has_open(tree, search):
        # The last quarter is kept for plain depth-first search, which frees what it takes.
        if side.switches.paths > 1 and share_left(tree) > 1 / 4:
            follow_path(side, search, path)
        node = make_room(tree, pop(tree, search), side.switches.kept)
        if not (is_worth_branching(side, search, node) and branch(side, search, node)):
            close(tree, node)
    return tree.counters.open > 0


def start_path(side: Side, search: Search, path: int) -> None:
    """Restart a depth-first path at an open node with the least bound, breaking ties at random."""
    tree = side.tree
    best, least = 0, float(INFINITE)
    for at in range(tree.counters.open):
        key = tree.nodes[tree.stack[at]].bound + random_fraction(search)
        if key < least:
            best, least = at, key
    side.details[tree.nodes[tree.stack[best]].slot].path = path
    move_to_top(tree, best)


def follow_path(side: Side, search: Search, path: int) -> None:
    """Move a path's latest open node to the top of the stack, or restart the path if it has none."""
    tree = side.tree
    for at in range(tree.counters.open - 1, -1, -1):
        if side.details[tree.nodes[tree.stack[at]].slot].path == path:
            move_to_top(tree, at)
            return
    start_path(side, search, path)


def can_improve(side: Side, search: Search, node: Node) -> bool:
    """Set the node's lower bound to its schedule's makespan, and return whether that is below the best makespan."""
    node.bound = side.starts[node.slot, -1]
    if node.bound < search.tally.upper:
        return True
    note(side, search, node, Kind.BOUND)
    return False


def is_solution(side: Side, search: Search, node: Node) -> bool:
    """Return whether the node's schedule has no resource conflict, and if so keep it if it is the best so far.

    Otherwise its first conflict is left in `side.sweep`.
    """
    if has_conflict(side.network, side.sweep, side.starts[node.slot]):
        return False
    keep_solution(side, search, node)
    return True


def is_worth_branching(side: Side, search: Search, node: Node) -> bool:
    """Return whether an open node has a conflict, and neither its bound nor a dominance rule prunes it."""
    # Algorithm 2 makes every child of a node, also where they are too many for one batch.
    must_go_on = node.tried > 0 and side.switches.makes_all_children
    if not (must_go_on or can_improve(side, search, node)) or is_solution(side, search, node):
        return False
    return node.tried > 0 or not (
        (side.switches.dominance and is_dominated(side, search, node))
        or (side.switches.idle_time and has_idle_time(side, search, node))
    )


def branch(side: Side, search: Search, node: Node) -> bool:
    """Create children for one batch of the node's delaying alternatives (Algorithm 2).

    Return True if the node stays open for another batch. The sweep must hold the node's first conflict.
    """
    network, sweep, switches, tree = side.network, side.sweep, side.switches, side.tree
    if switches.bystanders:
        drop_bystanders(network, sweep)
    order_conflict(side)
    fill(side.conflicts[node.slot], 0)
    for j in sweep.running[: sweep.conflict.members]:
        add(side.conflicts[node.slot], j)
    side.details[node.slot].until = network.changes[capacity_row(network, sweep.conflict.time)]
    if switches.recall and node.tried == 0 and recall(side, search, node):
        side.ranking[0] = 0
        count = 1
        has_more = False
    else:
        count = list_alternatives(side, search, node)
        has_more = count == BATCH and not switches.beam
    if has_more:
        push(tree, node)
    if switches.core_times:
        book_core_times(side, search, side.starts[node.slot])
    floor = tree.counters.open
    for at in side.ranking[: min(count, switches.kept)]:
        if has_room(tree, search):
            child = make_child(side, search, node, side.batch[at])
            if evaluate_child(side, search, child):
                push_child(tree, child, floor, False)
            else:
                close(tree, child)
    return has_more


def list_alternatives(side: Side, search: Search, node: Node) -> int:
    """Write as many of the node's next delaying alternatives as fit to `side.batch`, and return their number.

    `side.ranking` gets the order in which to try them.
    """
    cursor = side.cursors[node.slot]
    conflict = side.sweep.conflict
    count = 0
    if node.tried == 0:
        fill(cursor, 0)
    while count < len(side.batch) and next_alternative(side, search, cursor, node.tried + count == 0):
        copy(side.batch[count], cursor)
        side.ranking[count], side.keys[count] = count, 0
        if side.switches.gaps_and_tails:
            side.keys[count] = gaps_and_tails(side, search, side.starts[node.slot], cursor)
        count += 1
    sort_by(side.ranking, side.keys, count)
    if count:
        note(side, search, node, Kind.CONFLICT, conflict.time, conflict.resource, count, node.tried)
        attach(search, side.conflicts[node.slot])
    return count


def make_child(side: Side, search: Search, node: Node, delayed: Ints) -> Node:
    """Create the child for one delayed set and compute its release date. Its schedule is still the parent's."""
    child = new_child(side.tree, search, node)
    starts = side.starts[node.slot]
    conflict = side.sweep.conflict
    child.branches = 0  # so that the tree never takes its slot away
    copy(side.starts[child.slot], starts)
    copy(side.delayed[child.slot], delayed)
    plain = release_date(side, starts, delayed, 0)
    date = release_date(side, starts, delayed, side.switches.anticipation)
    side.details[child.slot].date, side.details[child.slot].path = date, side.details[node.slot].path
    if child.rank < BATCH:
        edge = side.edges[node.slot, child.rank]
        edge.number, edge.date, edge.use = child.number, date, UNUSED
        copy(side.edge_sets[node.slot, child.rank], delayed)
    note(side, search, child, Kind.DELAY, conflict.time, conflict.resource, plain)
    attach(search, side.conflicts[node.slot])
    attach(search, delayed)
    if date > plain:
        note(side, search, child, Kind.ANTICIPATE, plain, date)
    return child


def evaluate_child(side: Side, search: Search, child: Node) -> bool:
    """Update a new child's schedule, and return whether it meets the time lags and can beat the best makespan."""
    if not delay(side, search, child, side.delayed[child.slot], side.details[child.slot].date):
        return False
    note(side, search, child, Kind.UPDATE)
    if not can_improve(side, search, child):
        return False
    return not side.switches.pair_test or (pair_test(side, search, child) and can_improve(side, search, child))
