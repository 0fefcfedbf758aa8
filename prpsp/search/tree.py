"""The open nodes of a branch-and-bound tree: a stack that is searched depth-first or by scattered-path search.

A node is kept until its whole subtree is done, so its ancestors can be consulted. Its bulky state is in the algorithm's
own tables, in the row `node.slot`. Slots are scarce: when they run short, an open node gives its slot back, and the
algorithm later derives its state from its parent's a second time.
"""

from dataclasses import dataclass
from typing import Annotated, Any

from prpsp.search.arrays import Records, ints, record, records, require_room
from prpsp.search.growth import Group, first_rows, reserve
from prpsp.search.kernel import (
    CHILD,
    Search,
    Stop,
    choose,
    conclude,
    count_node,
    halt,
    is_steered,
    raise_lower,
    should_stop,
)
from prpsp.search.source import INFINITE, NONE, Ints

STATE_BYTES = 384 << 20
NODES_BETWEEN_BOUNDS = 4096


class Node:
    """The record of one node in a kernel's tree. A user's search function has `prpsp.Node` instead."""

    place: int  # where it is in `tree.nodes`
    above: int  # its parent's place
    number: int  # as a trace shows it, in the order of creation
    parent: int  # its parent's number
    depth: int
    bound: int  # its lower bound on the makespan
    upper: int  # the upper bound when it was made, or last tested
    slot: int  # its row in the algorithm's state tables, or NONE
    rank: int  # which of its parent's branches it is
    subject: int  # what it branches on, such as an activity or a resource
    branches: int  # how many branches it has; NONE before it has branched
    tried: int  # how many of them have become children
    holds: int  # a reference count: its children that are not freed yet, plus one until it is closed


class Counters:
    """The numbers that a tree keeps: how full its stack and its tables are, and when its periodic work is due."""

    open: int  # the height of the stack
    nodes_used: int  # how many records have ever been handed out
    nodes_spare: int  # how many of those are free again; the slots are counted alike
    most_nodes: int
    slots_used: int
    slots_spare: int
    most_slots: int
    path_nodes: int  # nodes between two switches of path; 0 for depth-first search
    next_switch: int  # the node count at which the path is switched next
    next_bound: int  # the node count at which the global lower bound is updated next
    current_bound: int  # the bound of the node that was popped last


@dataclass
class Tree:
    """The nodes of a branch-and-bound search, the stack of the open ones, and free lists of node records and slots."""

    counters: Counters
    nodes: Annotated[Records[Node], Group.NODES]
    stack: Annotated[Ints, Group.NODES]  # Ω: the places of the open nodes; the last is next
    spare_nodes: Annotated[Ints, Group.NODES]
    spare_slots: Annotated[Ints, Group.SLOTS]


def new_tree(cells_per_slot: int, deepest: int, widest: int, path_nodes: int = 0, paths: int = 1) -> Tree:
    """Return an empty tree that can grow to `deepest` levels of `widest` children each, as far as memory goes.

    Those two bound only a single depth-first path. A search that leaves paths unfinished gets all the room: one with
    several `paths`, or one that switches to another path every `path_nodes` nodes (scattered-path search).
    """
    require_room(64 * cells_per_slot, "the states of 64 nodes")
    most = 1 << 20 if path_nodes or paths > 1 else min(1 << 20, (deepest + 2) * (widest + 1))
    slots = min(2 * most, max(64, STATE_BYTES // (8 * cells_per_slot)), 1 << 16)
    counters = record(Counters, path_nodes=path_nodes, next_switch=path_nodes, most_nodes=most, most_slots=slots)
    nodes = first_rows(len(Node.__annotations__) + 2, most)
    return Tree(counters, records(Node, nodes), ints(nodes), ints(nodes), ints(first_rows(cells_per_slot, slots)))


def make_room(tree: Tree, node: Node, children: int) -> Node:
    """Grow the tables for so many children of a node, and for one more state, as far as the limits allow.

    The tables may move. So this returns the node anew, and all other nodes and rows of state are out of date.
    """
    counters, place = tree.counters, node.place
    reserve(tree.nodes, Group.NODES, counters.nodes_used - counters.nodes_spare + children + 1, counters.most_nodes)
    reserve(
        tree.spare_slots, Group.SLOTS, counters.slots_used - counters.slots_spare + children + 1, counters.most_slots
    )
    return tree.nodes[place]


def clear(tree: Tree) -> None:
    """Forget all nodes, to search again from a new root."""
    counters = tree.counters
    counters.open = counters.nodes_used = counters.nodes_spare = counters.slots_used = counters.slots_spare = 0


def has_room(tree: Tree, search: Search) -> bool:
    """Return whether the search may make another node. If the tables are full, stop it at the memory limit."""
    nodes = tree.counters.nodes_used - tree.counters.nodes_spare
    slots = tree.counters.slots_used - tree.counters.slots_spare
    if nodes == len(tree.nodes) or slots == len(tree.spare_slots):
        halt(search, Stop.MEMORY_LIMIT)
    return not should_stop(search)


def share_left(tree: Tree) -> float:
    """Return the fraction of the memory for node states that is still free, counted in slots up to their limit."""
    counters = tree.counters
    return (counters.most_slots - counters.slots_used + counters.slots_spare) / counters.most_slots


def take_slot(tree: Tree, node: Node) -> None:
    """Give a node a free row of the algorithm's state tables."""
    counters = tree.counters
    if counters.slots_spare:
        counters.slots_spare -= 1
        node.slot = tree.spare_slots[counters.slots_spare]
    else:
        node.slot = counters.slots_used
        counters.slots_used += 1


def drop_slot(tree: Tree, node: Node) -> None:
    """Free a node's row of the state tables, if it has one."""
    if node.slot != NONE:
        tree.spare_slots[tree.counters.slots_spare] = node.slot
        tree.counters.slots_spare += 1
        node.slot = NONE


def new_root(tree: Tree, search: Search) -> Node:
    """Make a node without a parent, with the global lower bound as its bound and a slot for its state."""
    counters = tree.counters
    if counters.nodes_spare:
        counters.nodes_spare -= 1
        place = tree.spare_nodes[counters.nodes_spare]
    else:
        place = counters.nodes_used
        counters.nodes_used += 1
    node = tree.nodes[place]
    node.place, node.number, node.above, node.parent = place, count_node(search), NONE, NONE
    node.depth, node.bound, node.upper = 0, search.tally.lower, search.tally.upper
    node.rank, node.subject, node.branches, node.tried, node.holds = 0, NONE, NONE, 0, 1
    take_slot(tree, node)
    return node


def new_child(tree: Tree, search: Search, parent: Node) -> Node:
    """Make the node for the parent's next branch, after `make_room` and `has_room`. `push` or `close` it later."""
    child = new_root(tree, search)
    child.above, child.parent, child.rank = parent.place, parent.number, parent.tried
    child.depth, child.bound = parent.depth + 1, parent.bound
    parent.tried += 1
    parent.holds += 1
    return child


def close(tree: Tree, node: Node) -> None:
    """Mark a node as done. Its memory is freed once all its children's is, and that may free its ancestors too."""
    node.holds -= 1
    while node.holds == 0:
        drop_slot(tree, node)
        tree.spare_nodes[tree.counters.nodes_spare] = node.place
        tree.counters.nodes_spare += 1
        if node.above == NONE:
            return
        node = tree.nodes[node.above]
        node.holds -= 1


def push(tree: Tree, node: Node) -> None:
    """Put a node on top of the stack of open nodes. If slots are scarce, an unbranched child frees its slot."""
    if node.above != NONE and node.branches == NONE and share_left(tree) < 1 / 2:
        drop_slot(tree, node)
    tree.stack[tree.counters.open] = node.place
    tree.counters.open += 1


def push_child(tree: Tree, child: Node, floor: int, by_bound: Any) -> None:
    """Push a child among its siblings, which begin at the stack position `floor`.

    It will be explored after the older ones or, with `by_bound`, in the order of rising lower bounds.
    """
    push(tree, child)
    at = tree.counters.open - 1
    while at > floor and not (by_bound and tree.nodes[tree.stack[at - 1]].bound > child.bound):
        tree.stack[at] = tree.stack[at - 1]
        at -= 1
    tree.stack[at] = child.place


def move_to_top(tree: Tree, at: int) -> None:
    """Move the open node at this stack position to the top, so that it is explored next."""
    place = tree.stack[at]
    for i in range(at, tree.counters.open - 1):
        tree.stack[i] = tree.stack[i + 1]
    tree.stack[tree.counters.open - 1] = place


def switch_path(tree: Tree) -> None:
    """Scattered-path search: continue at the open node nearest to the root, and among those at the least bound."""
    best = tree.counters.open - 1
    for at in range(best - 1, -1, -1):
        node, leader = tree.nodes[tree.stack[at]], tree.nodes[tree.stack[best]]
        if node.depth < leader.depth or (node.depth == leader.depth and node.bound < leader.bound):
            best = at
    move_to_top(tree, best)


def offer_siblings(tree: Tree, search: Search) -> None:
    """Let the user who steers the search pick the next node, from the top of the stack and its open siblings."""
    top = tree.counters.open - 1
    count = 0
    first = tree.nodes[tree.stack[top]]
    numbers = tree.spare_nodes[tree.counters.nodes_spare :]  # free, and no shorter than the stack
    while count <= top and tree.nodes[tree.stack[top - count]].above == first.above:
        numbers[count] = tree.nodes[tree.stack[top - count]].number
        count += 1
    move_to_top(tree, top - choose(search, CHILD, first.parent, numbers[:count], 0))


def has_open(tree: Tree, search: Search) -> bool:
    """Return whether the search can go on: an open node is left, there is room, and nothing has stopped it."""
    return tree.counters.open > 0 and has_room(tree, search)


def pop(tree: Tree, search: Search) -> Node:
    """Take the next open node from the stack Ω. Afterwards `close` it, or `push` it to come back to it.

    From time to time this also raises the global lower bound and, in scattered-path search, switches the path.
    """
    counters, nodes = tree.counters, search.tally.nodes
    if nodes >= counters.next_bound:
        counters.next_bound = nodes + NODES_BETWEEN_BOUNDS
        raise_lower(search, least_open_bound(tree))
    if counters.path_nodes and nodes >= counters.next_switch:
        counters.next_switch = nodes + counters.path_nodes
        # Every path that is left unfinished holds memory.
        if share_left(tree) > 1 / 3 and 2 * counters.open < counters.most_nodes:
            switch_path(tree)
    if is_steered(search):
        offer_siblings(tree, search)
    counters.open -= 1
    node = tree.nodes[tree.stack[counters.open]]
    counters.current_bound = node.bound
    return node


def least_open_bound(tree: Tree) -> int:
    """Return the least lower bound among the open nodes, or INFINITE if there are none."""
    least = INFINITE
    for at in range(tree.counters.open):
        least = min(least, tree.nodes[tree.stack[at]].bound)
    return least


def finish(tree: Tree, search: Search) -> None:
    """Report the final lower bound of a branch-and-bound search, and a proof unless it was stopped.

    The node that was taken last counts as open, since a stop may have left it half done.
    """
    raise_lower(search, min(least_open_bound(tree), tree.counters.current_bound))
    conclude(search)
