"""One scheduling step of Watermeyer and Zimmermann (2023): Algorithms 2 and 3, with UPT and ULT."""

from prpsp.algorithms.constructive.state import Data, Move
from prpsp.algorithms.partial_resources.bounding import bound_tests, destructive_bound
from prpsp.algorithms.partial_resources.placing import keep_costlier, list_dominant, remove_dominated
from prpsp.algorithms.partial_resources.space import Space, accept, inherit, note
from prpsp.algorithms.partial_resources.tables import keep_usage_up_to, uses_of
from prpsp.algorithms.partial_resources.windows import sum_consumptions
from prpsp.search.bits import keep_between, size
from prpsp.search.kernel import Search, should_stop
from prpsp.search.source import NONE, copy
from prpsp.search.tree import Node


def list_starts(data: Data, search: Search, node: Node) -> int:
    """Make T_i the node's branches (Algorithm 2), or all of Θ_i. Returns the size of Θ_i."""
    space, tables = data.space, data.space.tables
    i = node.subject
    fitting = data.placing.fitting
    sum_consumptions(tables, data.consumed, space.scheduled[node.slot])
    copy(fitting, space.domains[node.slot, i])
    for use in tables.uses[uses_of(tables, i)]:
        room = tables.capacities[use.resource] - data.consumed[use.resource]
        if room < use.demand * use.top:
            keep_usage_up_to(tables, use, room // use.demand, fitting)
    feasible = size(fitting)
    node.tried = 0
    node.branches = list_dominant(tables, data.placing, search, i, not data.switches.reduced, space.branches[node.slot])
    return feasible


def establish_start(space: Space, child: Node) -> int:
    """Make the branch's time t the earliest start of the branching activity. Returns t."""
    parent = space.tree.nodes[child.above]
    i, t = parent.subject, space.branches[parent.slot, child.rank]
    inherit(space, parent, child)
    keep_between(space.domains[child.slot, i], t, space.lates[child.slot, i])
    return t


def evaluate_child(data: Data, search: Search, child: Node) -> bool:
    """The rest of the branching step: narrow W, then schedule or unschedule. Returns whether the child is open."""
    space, parent = data.space, data.space.tree.nodes[child.above]
    i, t = parent.subject, space.branches[parent.slot, child.rank]
    if data.switches.upt and not space.tests.suspended:
        preserve_usage(data, search, child, i, t)
    if data.switches.ult and not space.tests.suspended:
        limit_usage(data, search, child, i, t)
    if not bound_tests(space, search, child):
        return False
    if unschedule(space, search, child):
        return destructive_bound(space, search, child)
    if space.starts[child.slot, i] != t:
        note(space, search, child, Move.DELAYED, i, t)
    else:
        space.scheduled[child.slot, i] = t
        note(space, search, child, Move.SCHEDULE, i, t)
        if is_complete(space, child):
            accept(space, search, child)
            return False
    return destructive_bound(space, search, child)


def preserve_usage(data: Data, search: Search, child: Node, i: int, t: int) -> None:
    """UPT (Corollary 1): wherever i moves later, it uses no less of any resource than at t."""
    if keep_costlier(data.space.tables, data.placing, i, t, data.space.domains[child.slot, i]):
        note(data.space, search, child, Move.UPT, i, t)


def limit_usage(data: Data, search: Search, child: Node, i: int, t: int) -> None:
    """ULT (Corollary 2): i keeps only starts that save some resource over each earlier start in T_i."""
    space, parent = data.space, data.space.tree.nodes[child.above]
    changed = False
    for earlier in space.branches[parent.slot, : parent.branches]:
        if earlier < t and not should_stop(search):
            changed |= remove_dominated(space.tables, data.placing, i, earlier, space.domains[child.slot, i])
    if changed:
        note(space, search, child, Move.ULT, i, t)


def unschedule(space: Space, search: Search, node: Node) -> bool:
    """Take the activities that ES(W) has moved out of C, and say whether there were any."""
    scheduled, starts = space.scheduled[node.slot], space.starts[node.slot]
    moved = False
    for j in range(len(starts)):
        if scheduled[j] != NONE and scheduled[j] != starts[j]:
            scheduled[j] = NONE
            moved = True
    if moved:
        note(space, search, node, Move.UNSCHEDULE)
    return moved


def is_complete(space: Space, node: Node) -> bool:
    for start in space.scheduled[node.slot]:
        if start == NONE:
            return False
    return True
