"""The relaxation-based branch-and-bound of Watermeyer and Zimmermann (short paper, Sections 3 and 4).

A node relaxes the resource constraints and takes the earliest schedule S within its allowed starts W. If S overruns a
resource, each child makes one activity use less of it.
"""

from prpsp.algorithms.relaxation import ours
from prpsp.algorithms.relaxation.state import Data, Move
from prpsp.algorithms.shared.domains.bounding import (
    bound_tests,
    can_improve,
    destructive_bound,
    preprocess,
    tests_before_branching,
)
from prpsp.algorithms.shared.domains.ours.price_test import price_tests
from prpsp.algorithms.shared.domains.space import Kind, Space, accept, create_root, inherit, note
from prpsp.algorithms.shared.domains.tables import keep_usage_up_to, usage, users_of
from prpsp.algorithms.shared.domains.windows import first_overrun, sum_consumptions
from prpsp.search.arrays import least_at, sort_by
from prpsp.search.kernel import Search, choose
from prpsp.search.source import NONE, Ints
from prpsp.search.tree import (
    Node,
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


def relaxation(data: Data, search: Search) -> None:
    """Search the tree until no node is open or a limit stops it. The best schedule and bound are left in `search`."""
    space, tree = data.space, data.space.tree
    root = create_root(space, search)
    if preprocess(space, search, root) and stays_open(data, search, root):
        push(tree, root)
    while has_open(tree, search):
        node = pop(tree, search)
        if is_worth_branching(data, search, node) and has_conflict(space, search, node, data.consumed):
            pick_conflict(data, search, node, data.consumed)
            node = make_room(tree, node, node.branches)
            branch(data, search, node)
        close(tree, node)
    finish(tree, search)


def is_worth_branching(data: Data, search: Search, node: Node) -> bool:
    """Return whether an open node survives its lower bound, the consistency tests and the Lagrangian relaxation.

    A node that dropped its state to save memory first derives it again from its parent.
    """
    space = data.space
    if not can_improve(space, search, node):
        return False
    if node.slot == NONE:
        take_slot(space.tree, node)
        limit_usage(space, node)
        note(space, search, node, Kind.REBUILT)
        if not evaluate_child(data, search, node):
            return False
    return tests_before_branching(space, search, node) and price_tests(space, search, node)


def pick_conflict(data: Data, search: Search, node: Node, consumed: Ints) -> None:
    """Choose a resource that the node's schedule overruns, and list the activities that use it as the branches.

    The resource is stored in `node.subject`. `consumed` holds the schedule's consumptions.
    """
    space, tables = data.space, data.space.tables
    count = 0
    for k in range(len(consumed)):
        if consumed[k] > tables.capacities[k]:
            data.conflicts[count], data.keys[count] = k, ours.conflict_key(data, node, k, consumed[k])
            count += 1
    k = data.conflicts[choose(search, Move.CONFLICT, node.number, data.conflicts[:count], least_at(data.keys, count))]
    branches = space.branches[node.slot]
    node.subject, node.branches = k, 0
    for number in tables.users[users_of(tables, k)]:
        use = tables.uses[number]
        if usage(tables, use, space.starts[node.slot, use.activity]) > 0:
            branches[node.branches], data.keys[node.branches] = number, ours.branch_key(data, node, number)
            node.branches += 1
    sort_by(branches, data.keys, node.branches)
    note(space, search, node, Move.CONFLICT, k, consumed[k])


def branch(data: Data, search: Search, node: Node) -> None:
    """Create one child for each activity that uses the conflict resource, in which that activity must use less."""
    space, tree = data.space, data.space.tree
    floor = tree.counters.open
    while node.tried < node.branches and has_room(tree, search):
        child = new_child(tree, search, node)
        data.children[node.slot, child.rank] = child.number
        data.order_keys[node.slot, child.rank] = 0
        limit = limit_usage(space, child)
        note(space, search, child, Move.LIMIT, space.branches[node.slot, child.rank], limit)
        if not is_dominated(data, search, child, limit) and evaluate_child(data, search, child):
            push_child(tree, child, floor, space.tests.by_bound)
            if space.tests.by_bound and not data.switches.disjoint:  # "disjoint" needs the order of age
                data.order_keys[node.slot, child.rank] = child.bound
        else:
            close(tree, child)


def limit_usage(space: Space, child: Node) -> int:
    """Give a child its parent's state, and keep only the starts at which its activity uses less than in S.

    That is W_i := {t in W_i : r^u_ik(t) ≤ r^u_ik(S_i) − 1}. Return this usage limit.
    """
    tables, parent = space.tables, space.tree.nodes[child.above]
    inherit(space, parent, child)
    use = tables.uses[space.branches[parent.slot, child.rank]]
    limit = usage(tables, use, space.starts[parent.slot, use.activity]) - 1
    keep_usage_up_to(tables, use, limit, space.domains[child.slot, use.activity])
    return limit


def evaluate_child(data: Data, search: Search, child: Node) -> bool:
    """Propagate and bound a new child. Return whether it stays open, being neither pruned nor feasible."""
    if data.switches.disjoint:
        ours.keep_siblings_apart(data.space, search, child)
    return bound_tests(data.space, search, child) and stays_open(data, search, child)


def stays_open(data: Data, search: Search, node: Node) -> bool:
    """Return whether a node needs branching: it has a resource conflict, and survives the destructive bound."""
    return has_conflict(data.space, search, node, data.consumed) and destructive_bound(data.space, search, node)


def has_conflict(space: Space, search: Search, node: Node, consumed: Ints) -> bool:
    """Return whether the node's earliest schedule exceeds a capacity, and write its consumptions to `consumed`.

    If it exceeds none, it is the best schedule of the node, and is accepted as a solution.
    """
    sum_consumptions(space.tables, consumed, space.starts[node.slot])
    if first_overrun(space.tables, consumed) != NONE:
        return True
    accept(space, search, node)
    return False


def is_dominated(data: Data, search: Search, child: Node, limit: int) -> bool:
    """Return whether an earlier node's usage limits are all at least as loose as the child's (dominance rule).

    Only `limit`, the child's newest usage limit, needs comparing: the nodes compared are siblings of its ancestors.
    A sibling counts only if it is explored before that ancestor, so that no two nodes prune each other.
    """
    if not data.switches.dominance:
        return False
    space, tables, nodes = data.space, data.space.tables, data.space.tree.nodes
    below = nodes[child.above]
    number = space.branches[below.slot, child.rank]
    use = tables.uses[number]
    while below.above != NONE:
        ancestor = nodes[below.above]
        order_keys = data.order_keys[ancestor.slot]
        if ancestor.subject == use.resource:
            looser = usage(tables, use, space.starts[ancestor.slot, use.activity]) - 1
            for rank in range(ancestor.branches):
                comes_before = (order_keys[rank], rank) < (order_keys[below.rank], below.rank)
                if space.branches[ancestor.slot, rank] == number and comes_before and looser >= limit:
                    witness = data.children[ancestor.slot, rank]
                    note(space, search, child, Move.DOMINATED, number, limit, witness, looser)
                    return True
        below = ancestor
    return False
