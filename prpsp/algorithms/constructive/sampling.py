"""Regret-based biased random sampling, Watermeyer and Zimmermann (2023), Section 6.2."""

from prpsp.algorithms.constructive.priorities import rate_activities, rate_starts
from prpsp.algorithms.constructive.scheduling import establish_start, evaluate_child, list_starts
from prpsp.algorithms.constructive.state import Data, Move
from prpsp.algorithms.shared.domains.bounding import preprocess
from prpsp.algorithms.shared.domains.space import create_root, note
from prpsp.search.kernel import Search, choose, conclude, draw_by_regret, raise_lower, should_stop
from prpsp.search.tree import Node, close, drop_slot, has_room, make_room, new_child


def sampling(data: Data, search: Search) -> None:
    """Draw random paths from the root of the constructive tree (Algorithm 3), and keep the best schedule found."""
    space = data.space
    root = create_root(space, search)
    if not preprocess(space, search, root):
        conclude(search)
        return
    raise_lower(search, root.bound)
    for _ in range(data.switches.samples):
        if search.tally.upper <= root.bound or not has_room(space.tree, search):
            return
        root.holds += 1  # keeps the root from being freed when the path is closed
        dive(data, search, root)
        root = space.tree.nodes[0]  # the tables may have moved


def dive(data: Data, search: Search, node: Node) -> None:
    """Follow one random path down from a node, without backtracking, until it gives a schedule or a dead end."""
    space, tree = data.space, data.space.tree
    while has_room(tree, search) and draw_branch(data, search, node):
        child = new_child(tree, search, node)
        close(tree, node)
        node = child
        t = establish_start(space, child)
        note(space, search, child, Move.TRY, tree.nodes[child.above].subject, t)
        if not evaluate_child(data, search, child):
            break
        if child.depth > 1:  # free the parent's state: no path returns to it, and long ones would fill memory
            drop_slot(tree, tree.nodes[child.above])
        node = make_room(tree, node, 1)
    close(tree, node)


def draw_branch(data: Data, search: Search, node: Node) -> bool:
    """Draw an activity, and one of its start times as the node's next branch. Return False if it has none."""
    space = data.space
    count = rate_activities(data, search, node)
    drawn = draw_by_regret(search, data.keys, count, data.switches.alpha)
    node.subject = data.eligible[choose(search, Move.BRANCH, node.number, data.eligible[:count], drawn)]
    feasible = list_starts(data, search, node)
    if node.branches == 0:
        if feasible == 0:
            note(space, search, node, Move.NO_ROOM, node.subject)
        return False
    note(space, search, node, Move.BRANCH, node.subject, feasible, count)
    rate_starts(data, search, node)
    if should_stop(search):
        return False
    drawn = draw_by_regret(search, data.keys, node.branches, data.switches.alpha)
    node.tried = choose(search, Move.TRY, node.number, space.branches[node.slot, : node.branches], drawn)
    return True
