"""One scheduling step of Watermeyer and Zimmermann (2023): Algorithms 2 and 3, with the rules UPT and ULT."""

from prpsp.algorithms.constructive.state import Data, Move
from prpsp.algorithms.shared.domains.bounding import bound_tests, destructive_bound
from prpsp.algorithms.shared.domains.placing import keep_costlier, list_dominant, remove_dominated
from prpsp.algorithms.shared.domains.space import Space, accept, inherit, note
from prpsp.algorithms.shared.domains.tables import keep_usage_up_to, uses_of
from prpsp.algorithms.shared.domains.windows import sum_consumptions
from prpsp.search.arrays import copy
from prpsp.search.bits import keep_between, size
from prpsp.search.kernel import Search, should_stop
from prpsp.search.source import NONE
from prpsp.search.tree import Node


def list_starts(data: Data, search: Search, node: Node) -> int:
    """List the start times of the branching activity as the node's branches (Algorithm 2). Return how many starts fit.

    The scheduling set Θ_i holds the allowed starts for which the scheduled activities leave enough resources. The
    branches are its non-dominated starts T_i or, with `starts="Theta"`, all of it.
    """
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
    """Give a child its parent's state, and remove the branching activity's starts before the child's t. Return t."""
    parent = space.tree.nodes[child.above]
    i, t = parent.subject, space.branches[parent.slot, child.rank]
    inherit(space, parent, child)
    keep_between(space.domains[child.slot, i], t, space.lates[child.slot, i])
    return t


def evaluate_child(data: Data, search: Search, child: Node) -> bool:
    """Finish a child's scheduling step. Return whether it stays open, being neither pruned nor a complete schedule.

    First narrow W by UPT, ULT and the bound tests. If that moves scheduled activities, unschedule them. Otherwise
    schedule the branching activity, if it can still start at the child's time.
    """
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
    """Remove the starts at which i uses less of some resource than at t.

    This is the usage-preserving technique (UPT, Corollary 1). Other branches cover those starts.
    """
    if keep_costlier(data.space.tables, data.placing, i, t, data.space.domains[child.slot, i]):
        note(data.space, search, child, Move.UPT, i, t)


def limit_usage(data: Data, search: Search, child: Node, i: int, t: int) -> None:
    """Remove the starts at which i uses no less of any resource than at a sibling branch's start before t.

    This is the usage-limitation technique (ULT, Corollary 2). That branch covers those starts.
    """
    space, parent = data.space, data.space.tree.nodes[child.above]
    changed = False
    for earlier in space.branches[parent.slot, : parent.branches]:
        if earlier < t and not should_stop(search):
            changed |= remove_dominated(space.tables, data.placing, i, earlier, space.domains[child.slot, i])
    if changed:
        note(space, search, child, Move.ULT, i, t)


def unschedule(space: Space, search: Search, node: Node) -> bool:
    """Unschedule the activities that the earliest schedule has moved off their start. Return whether there were any."""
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
    """Return whether all activities are scheduled at the node."""
    for start in space.scheduled[node.slot]:
        if start == NONE:
            return False
    return True
