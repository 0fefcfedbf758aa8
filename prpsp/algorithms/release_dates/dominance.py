"""The three dominance rules of Section 4.2, and a guard against cross pruning, in which two paths prune each other.

A child M → N can be read in two ways. As a witness, which dominates other nodes, it stands for every schedule in which
N starts at the release date or later. The rules "recall" and "idle-time" read it as the schedules in which N waits for
one of M, and leave the others to its siblings. Each edge of the tree is read in one way only, whichever is needed
first.
"""

from prpsp.algorithms.release_dates.conflicts import add_member
from prpsp.algorithms.release_dates.network import capacity_row
from prpsp.algorithms.release_dates.state import BATCH, RELIED_ON, WITNESS, Kind, Side, note
from prpsp.search.abort import checkpoint
from prpsp.search.arrays import copy
from prpsp.search.bits import contains, first_from, is_subset
from prpsp.search.kernel import Search, attach
from prpsp.search.source import INFINITE, NONE, Ints
from prpsp.search.tree import Node


def is_dominated(side: Side, search: Search, node: Node) -> bool:
    """Return whether a node on another path dominates this one: its release date for N is already met here.

    That node differs from a common ancestor only by this release date, so only N is compared. Only older siblings of
    the node and of its ancestors count, so no two paths prune each other.
    """
    starts = side.starts[node.slot]
    below = node
    while below.above != NONE:
        ancestor = side.tree.nodes[below.above]
        for rank in range(min(below.rank, BATCH)):
            edge = side.edges[ancestor.slot, rank]
            if edge.use != RELIED_ON and all_start_from(starts, side.edge_sets[ancestor.slot, rank], edge.date):
                edge.use = WITNESS
                note(side, search, node, Kind.DOMINATED, edge.number, edge.date)
                attach(search, side.edge_sets[ancestor.slot, rank])
                return True
        below = ancestor
    return False


def all_start_from(starts: Ints, activities: Ints, date: int) -> bool:
    """Return whether all activities of a bit set start at `date` or later."""
    j = first_from(activities, 0)
    while j != NONE and starts[j] >= date:
        j = first_from(activities, j + 1)
    return j == NONE


def is_witness(side: Side, child: Node) -> bool:
    """Return whether a node has been used to prune another by dominance."""
    return child.rank < BATCH and side.edges[side.tree.nodes[child.above].slot, child.rank].use == WITNESS


def rely_on(side: Side, child: Node) -> None:
    """Record that the rule "recall" or "idle-time" depends on this node, so it may never prune another by dominance."""
    if child.rank < BATCH:
        side.edges[side.tree.nodes[child.above].slot, child.rank].use = RELIED_ON


def recall(side: Side, search: Search, node: Node) -> bool:
    """If an ancestor resolved a subset of this node's conflict, make its decision the only alternative here.

    Return whether there was one. The paper calls this recalling a past decision.
    """
    sweep = side.sweep
    conflict = side.conflicts[node.slot]
    below = node
    while below.above != NONE:
        ancestor = side.tree.nodes[below.above]
        earlier = side.conflicts[ancestor.slot]
        same_capacities = side.details[ancestor.slot].until == side.details[node.slot].until
        if same_capacities and is_subset(earlier, conflict) and not is_witness(side, below):
            rely_on(side, below)
            copy(conflict, earlier)
            copy(side.batch[0], side.delayed[below.slot])
            members, sweep.conflict.members = sweep.conflict.members, 0
            for j in sweep.running[:members]:
                if contains(conflict, j):
                    add_member(sweep, j)
            note(side, search, node, Kind.RECALL, sweep.conflict.time, sweep.conflict.resource, ancestor.number)
            attach(search, conflict)
            attach(search, side.batch[0])
            return True
        below = ancestor
    return False


def has_idle_time(side: Side, search: Search, node: Node) -> bool:
    """Return whether the node can be pruned for a period in which nothing runs and that no lag enforces (Lemma 3).

    Only periods before the first conflict and after the last change of capacity count. The node is not pruned if a
    later release date on its path has already served to prune by dominance.
    """
    network, starts, by_start = side.network, side.starts[node.slot], side.sweep.by_start
    busy_until = 0
    for at in range(len(starts)):
        j = by_start[at]
        if starts[j] > side.sweep.conflict.time:
            break
        if (
            starts[j] > busy_until
            and network.changes[capacity_row(network, busy_until)] == INFINITE
            and not is_enforced(side, starts, at)
            and rely_on_delays(side, node, busy_until)
        ):
            note(side, search, node, Kind.IDLE, busy_until, starts[j])
            return True
        busy_until = max(busy_until, starts[j] + network.durations[j])
    return False


def is_enforced(side: Side, starts: Ints, split: int) -> bool:
    """Return whether a time lag keeps the later activities from moving earlier, and so enforces the gap before them.

    The activities are sorted by start. The lag must lead from one of the first `split` to one of the others.
    """
    checkpoint()
    for j in side.sweep.by_start[split:]:
        for i in side.sweep.by_start[:split]:
            if starts[i] + side.network.distances[i, j] >= starts[j]:
                return True
    return False


def rely_on_delays(side: Side, node: Node, time: int) -> bool:
    """Bar the nodes on this path with a release date after `time` from pruning by dominance, and return True.

    Return False, and bar none, if one has done so already. The rule "idle-time" must then not prune.
    """
    below = node
    while below.above != NONE:
        if side.details[below.slot].date > time and is_witness(side, below):
            return False
        below = side.tree.nodes[below.above]
    while node.above != NONE:
        if side.details[node.slot].date > time:
            rely_on(side, node)
        node = side.tree.nodes[node.above]
    return True
