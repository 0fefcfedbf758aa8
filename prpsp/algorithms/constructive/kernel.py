"""The constructive branch-and-bound of Watermeyer and Zimmermann (2023), Algorithm 4.

A node chooses an unscheduled activity, and each child tries one start time for it.
"""

from prpsp.algorithms.constructive.priorities import rate_activities, rate_starts
from prpsp.algorithms.constructive.scheduling import establish_start, evaluate_child, list_starts, unschedule
from prpsp.algorithms.constructive.state import Data, Move
from prpsp.algorithms.shared.domains.bounding import can_improve, destructive_bound, preprocess, tests_before_branching
from prpsp.algorithms.shared.domains.ours.price_test import price_tests
from prpsp.algorithms.shared.domains.space import Kind, create_root, cutoff, note
from prpsp.search.arrays import least_at, sort_by
from prpsp.search.kernel import Search, choose, should_stop
from prpsp.search.source import INFINITE, NONE
from prpsp.search.tree import (
    Node,
    clear,
    close,
    finish,
    has_open,
    has_room,
    make_room,
    new_child,
    pop,
    push,
    push_child,
    take_slot,
)


def constructive(data: Data, search: Search) -> None:
    """Run the branch-and-bound. The best schedule and bound are left in `search`.

    With the rule "warm-up", first search a limited number of nodes with the other rules off, to find a schedule early,
    and then restart with them on.
    """
    space, tree = data.space, data.space.tree
    if data.switches.warm_up_nodes:
        space.tests.suspended = True
        enumerate_tree(data, search, data.switches.warm_up_nodes)
        if tree.counters.open == 0 or should_stop(search):
            finish(tree, search)
            return
        note(space, search, tree.nodes[0], Move.WARMED_UP, search.tally.nodes)
        clear(tree)
        space.tests.suspended = False
    enumerate_tree(data, search, INFINITE)
    finish(tree, search)


def enumerate_tree(data: Data, search: Search, most_nodes: int) -> None:
    """Search from a new root until no node is open, a limit stops it, or the node count passes `most_nodes`."""
    space, tree = data.space, data.space.tree
    root = create_root(space, search)
    if preprocess(space, search, root) and destructive_bound(space, search, root):
        push(tree, root)
    while has_open(tree, search) and search.tally.nodes <= most_nodes:
        node = pop(tree, search)
        if node.branches != NONE:
            note(space, search, node, Move.RESUME, node.subject, node.tried)
            make_children(data, search, node)
        elif is_worth_branching(data, search, node) and pick_activity(data, search, node):
            make_children(data, search, node)
        else:
            close(tree, node)


def is_worth_branching(data: Data, search: Search, node: Node) -> bool:
    """Return whether an open node survives its lower bound, the consistency tests and the Lagrangian relaxation.

    A node that dropped its state to save memory first derives it again from its parent. Scheduled activities that the
    tests have moved are unscheduled.
    """
    space = data.space
    if not can_improve(space, search, node):
        return False
    if node.slot == NONE:
        take_slot(space.tree, node)
        establish_start(space, node)
        note(space, search, node, Kind.REBUILT)
        if not evaluate_child(data, search, node):
            return False
    if not (tests_before_branching(space, search, node) and price_tests(space, search, node)):
        return False
    unschedule(space, search, node)
    return True


def pick_activity(data: Data, search: Search, node: Node) -> bool:
    """Choose the activity to branch on, and list its start times in order. Return whether there is any to try."""
    space = data.space
    count = rate_activities(data, search, node)
    best = least_at(data.keys, count)
    node.subject = data.eligible[choose(search, Move.BRANCH, node.number, data.eligible[:count], best)]
    feasible = list_starts(data, search, node)
    if feasible == 0:
        note(space, search, node, Move.CHILDLESS, node.subject)
        return False
    rate_starts(data, search, node)
    if should_stop(search):
        return False
    sort_by(space.branches[node.slot], data.keys, node.branches)
    note(space, search, node, Move.BRANCH, node.subject, feasible, count)
    return True


def make_children(data: Data, search: Search, node: Node) -> None:
    """Create a child for each of the node's untried start times, or for as many as the option `children` allows.

    If start times are left, the node stays open beneath its children, and is resumed after them.
    """
    space, tree = data.space, data.space.tree
    last = min(node.branches, node.tried + data.switches.children)
    node = make_room(tree, node, last - node.tried)
    comes_back = last < node.branches and node.bound < cutoff(space, search)
    if comes_back:
        push(tree, node)
    floor = tree.counters.open
    while node.tried < last and has_room(tree, search):
        if node.bound >= cutoff(space, search):
            if not comes_back:  # a node that is resumed logs the skip then
                note(space, search, node, Move.SKIP, node.subject, node.tried)
            break
        child = new_child(tree, search, node)
        t = establish_start(space, child)
        note(space, search, child, Move.TRY, node.subject, t)
        if evaluate_child(data, search, child):
            push_child(tree, child, floor, space.tests.by_bound)
        else:
            close(tree, child)
    if not comes_back:
        close(tree, node)
