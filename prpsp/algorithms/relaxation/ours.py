"""Our additions to the short paper: priority rules for branching, and disjoint branching (the rule "disjoint")."""

from prpsp.algorithms.relaxation.state import Data, Move
from prpsp.algorithms.shared.domains.space import Space, note
from prpsp.algorithms.shared.domains.tables import consumption, keep_usage_from, keep_usage_up_to, usage, users_of
from prpsp.search.abort import checkpoint
from prpsp.search.arrays import copy
from prpsp.search.bits import first_from
from prpsp.search.kernel import Search
from prpsp.search.source import INFINITE, NONE
from prpsp.search.tree import Node

# Positions among the values of the options `conflict` and `branch_order`.
OVERRUN, RELATIVE, FEWEST = 1, 2, 3
CONSUMPTION, DELAY = 1, 2


def conflict_key(data: Data, node: Node, k: int, total: int) -> float:
    """Return the priority value of an overrun resource k, of which the node's schedule consumes `total`.

    The option `conflict` names the priority rule. The resource with the least value is branched on.
    """
    tables = data.space.tables
    rule = data.switches.conflict
    excess = total - tables.capacities[k]
    key = 0.0
    if rule == OVERRUN:
        key = -excess
    elif rule == RELATIVE:
        key = -excess / total
    elif rule == FEWEST:
        for number in tables.users[users_of(tables, k)]:
            key += delay_to_use_less(data, node, number) != INFINITE
        key -= excess / (total + 1)
    return key


def branch_key(data: Data, node: Node, number: int) -> int:
    """Return the priority value of the branch that limits `tables.uses[number]`, an activity's use of a resource.

    The option `branch_order` names the priority rule. The branch with the least value becomes the first child.
    """
    tables = data.space.tables
    use = data.space.tables.uses[number]
    order = data.switches.branch_order
    if order == CONSUMPTION:
        return -consumption(tables, use, data.space.starts[node.slot, use.activity])
    return delay_to_use_less(data, node, number) if order == DELAY else 0


def delay_to_use_less(data: Data, node: Node, number: int) -> int:
    """Return how much later an activity has to start to use less of a resource, or INFINITE if it cannot.

    `tables.uses[number]` names the activity and the resource.
    """
    space = data.space
    use = data.space.tables.uses[number]
    start = space.starts[node.slot, use.activity]
    used = usage(space.tables, use, start)
    if used == 0:
        return INFINITE
    checkpoint()
    copy(data.cheaper, space.domains[node.slot, use.activity])
    keep_usage_up_to(space.tables, use, used - 1, data.cheaper)
    later = first_from(data.cheaper, start)
    return INFINITE if later == NONE else later - start


def keep_siblings_apart(space: Space, search: Search, child: Node) -> None:
    """Make a child disjoint from its older siblings: forbid their activities to use less than in the parent's schedule.

    No schedule is lost, since those in which such an activity uses less lie below an older sibling.
    """
    tables, parent = space.tables, space.tree.nodes[child.above]
    for number in space.branches[parent.slot, : child.rank]:
        use = tables.uses[number]
        used = usage(tables, use, space.starts[parent.slot, use.activity])
        if keep_usage_from(tables, use, used, space.domains[child.slot, use.activity]):
            note(space, search, child, Move.DISJOINT, number, used)
