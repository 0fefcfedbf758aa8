"""The relaxation branch-and-bound of Watermeyer and Zimmermann (short paper, Sections 3 and 4)."""

from enum import IntEnum
from typing import NamedTuple

from prpsp.algorithms.restrictions.bounding import (
    bound_tests,
    can_improve,
    destructive_bound,
    preprocess,
    reconsider,
)
from prpsp.algorithms.restrictions.space import Kind, Space, accept, inherit, note, plant_root
from prpsp.algorithms.restrictions.tables import consumption, usage, users_of
from prpsp.algorithms.restrictions.windows import first_overrun, sum_consumptions
from prpsp.search.bits import first_from, keep_common, remove_all
from prpsp.search.kernel import Search, choose
from prpsp.search.source import INFINITE, NONE, Floats, Ints, copy, jitable, sort_by
from prpsp.search.tree import (
    Node,
    close,
    finish,
    has_open,
    has_room,
    new_child,
    pop,
    push,
    push_child,
    take_slot,
)

CONFLICT_RULES = FIRST, OVERRUN, RELATIVE, FEWEST = range(4)
BRANCH_ORDERS = INDEX, CONSUMPTION, DELAY = range(3)


class Move(IntEnum):
    CONFLICT = 20
    LIMIT = 21
    DOMINATED = 22
    DISJOINT = 23


class Switches:
    dominance: int
    disjoint: int
    conflict: int
    branch_order: int


class Data(NamedTuple):
    space: Space  # a node's subject is its conflict resource, and its branches are uses of that resource
    switches: Switches
    children: Ints  # for each slot, the number of the node that each branch became
    turns: Ints  # likewise: siblings come in the order of this, and of equals the oldest first
    conflicts: Ints
    keys: Floats


@jitable
def relaxation(data: Data, search: Search) -> None:
    space, tree = data.space, data.space.tree
    root = plant_root(space, search)
    if preprocess(space, search, root) and stays_open(space, search, root):
        push(tree, root)
    while has_open(tree, search):
        node = pop(tree, search)
        if is_worth_branching(data, search, node):
            branch(data, search, node)
        close(tree, node)
    finish(tree, search)


@jitable
def is_worth_branching(data: Data, search: Search, node: Node) -> bool:
    space = data.space
    if not can_improve(space, search, node):
        return False
    if node.slot == NONE:
        take_slot(space.tree, node)
        limit_usage(space, node)
        note(space, search, node, Kind.REBUILT)
        if not examine(data, search, node):
            return False
    return reconsider(space, search, node) and has_conflict(space, search, node)


@jitable
def branch(data: Data, search: Search, node: Node) -> None:
    """Some activity has to use less of the conflict resource. Each child picks one."""
    space, tree = data.space, data.space.tree
    node.subject = pick_conflict(data, search, node)
    list_branches(data, node)
    note(space, search, node, Move.CONFLICT, node.subject, space.work.totals[node.subject])
    floor = tree.stock.open
    while node.tried < node.branches and has_room(tree, search):
        child = new_child(tree, search, node)
        data.children[node.slot, child.rank], data.turns[node.slot, child.rank] = child.number, 0
        limit = limit_usage(space, child)
        note(space, search, child, Move.LIMIT, space.branches[node.slot, child.rank], limit)
        if not is_dominated(data, search, child, limit) and examine(data, search, child):
            push_child(tree, child, floor, space.tests.by_bound)
            if space.tests.by_bound and not data.switches.disjoint:  # that rule commits to the order of age
                data.turns[node.slot, child.rank] = child.bound
        else:
            close(tree, child)


@jitable
def limit_usage(space: Space, child: Node) -> int:
    """W_i := {t in W_i : r^u_ik(t) ≤ r^u_ik(S_i) − 1}. Returns that limit."""
    tables, parent = space.tables, space.tree.nodes[child.above]
    inherit(space, parent, child)
    use = tables.uses[space.branches[parent.slot, child.rank]]
    limit = usage(tables, use, space.starts[parent.slot, use.activity]) - 1
    keep_common(space.domains[child.slot, use.activity], tables.at_most[use.row + limit])
    return limit


@jitable
def examine(data: Data, search: Search, child: Node) -> bool:
    if data.switches.disjoint:
        keep_siblings_apart(data.space, search, child)
    return bound_tests(data.space, search, child) and stays_open(data.space, search, child)


@jitable
def stays_open(space: Space, search: Search, node: Node) -> bool:
    return has_conflict(space, search, node) and destructive_bound(space, search, node)


@jitable
def has_conflict(space: Space, search: Search, node: Node) -> bool:
    """Whether ES(W) exceeds a capacity. If it does not, it is the node's best schedule."""
    sum_consumptions(space.tables, space.work.totals, space.starts[node.slot])
    if first_overrun(space.tables, space.work.totals) != NONE:
        return True
    accept(space, search, node)
    return False


@jitable
def is_dominated(data: Data, search: Search, child: Node, limit: int) -> bool:
    """The dominance rule: all usage limits of some other node are at least as loose as this one's.

    That node differs from an ancestor by one limit, so only the newest limit needs comparing. Only a
    sibling that comes before the ancestor counts, so that no two nodes prune each other.
    """
    if not data.switches.dominance:
        return False
    space, tables, nodes = data.space, data.space.tables, data.space.tree.nodes
    below = nodes[child.above]
    number = space.branches[below.slot, child.rank]
    use = tables.uses[number]
    while below.above != NONE:
        ancestor = nodes[below.above]
        turns = data.turns[ancestor.slot]
        for rank in range(ancestor.branches if ancestor.subject == use.resource else 0):
            if space.branches[ancestor.slot, rank] == number and (turns[rank], rank) < (turns[below.rank], below.rank):
                looser = usage(tables, use, space.starts[ancestor.slot, use.activity]) - 1
                if looser >= limit:
                    note(
                        space,
                        search,
                        child,
                        Move.DOMINATED,
                        number,
                        limit,
                        data.children[ancestor.slot, rank],
                        looser,
                    )
                    return True
        below = ancestor
    return False


@jitable
def keep_siblings_apart(space: Space, search: Search, child: Node) -> None:
    """Our addition: an older sibling covers the schedules in which its activity uses less, so this child need not."""
    tables, parent = space.tables, space.tree.nodes[child.above]
    for number in space.branches[parent.slot, : child.rank]:
        use = tables.uses[number]
        used = usage(tables, use, space.starts[parent.slot, use.activity])
        if remove_all(space.domains[child.slot, use.activity], tables.at_most[use.row + used - 1]):
            note(space, search, child, Move.DISJOINT, number, used)


@jitable
def pick_conflict(data: Data, search: Search, node: Node) -> int:
    """The conflict resource with the least key; of equals, the first."""
    space, tables, rule = data.space, data.space.tables, data.switches.conflict
    count, best, best_key = 0, 0, float(INFINITE)
    for k in range(len(tables.capacities)):
        excess = space.work.totals[k] - tables.capacities[k]
        if excess <= 0:
            continue
        key = 0.0
        if rule == OVERRUN:
            key = -excess
        elif rule == RELATIVE:
            key = -excess / space.work.totals[k]
        elif rule == FEWEST:
            for number in tables.users[users_of(tables, k)]:
                key += delay_to_use_less(space, node, number) != INFINITE
            key -= excess / (space.work.totals[k] + 1)
        if key < best_key:
            best, best_key = count, key
        data.conflicts[count] = k
        count += 1
    return data.conflicts[choose(search, Move.CONFLICT, node.number, data.conflicts[:count], best)]


@jitable
def list_branches(data: Data, node: Node) -> None:
    """The activities that use the conflict resource in S, in the order in which they become children."""
    space, tables, order = data.space, data.space.tables, data.switches.branch_order
    branches, count = space.branches[node.slot], 0
    for number in tables.users[users_of(tables, node.subject)]:
        use = tables.uses[number]
        consumed = consumption(tables, use, space.starts[node.slot, use.activity])
        if consumed > 0:
            branches[count] = number
            data.keys[count] = (
                -consumed if order == CONSUMPTION else delay_to_use_less(space, node, number) if order == DELAY else 0
            )
            count += 1
    sort_by(branches, data.keys, count)
    node.branches = count


@jitable
def delay_to_use_less(space: Space, node: Node, number: int) -> int:
    """How much later the activity has to start to use less of the resource; INFINITE if it cannot."""
    tables, use, cheaper = space.tables, space.tables.uses[number], space.work.members[0]
    start = space.starts[node.slot, use.activity]
    used = usage(tables, use, start)
    if used == 0:
        return INFINITE
    copy(cheaper, space.domains[node.slot, use.activity])
    keep_common(cheaper, tables.at_most[use.row + used - 1])
    later = first_from(cheaper, start)
    return INFINITE if later == NONE else later - start
