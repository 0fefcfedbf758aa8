"""What the search keeps for one direction of time, and the events that it logs."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Annotated, Any, cast

import numpy as np

from prpsp.algorithms.release_dates.conflicts import Sweep, new_sweep
from prpsp.algorithms.release_dates.core_times import CoreTimes, new_core_times
from prpsp.algorithms.release_dates.network import Network, reversed_number
from prpsp.search.arrays import Records, copy, ints, records
from prpsp.search.growth import Group
from prpsp.search.kernel import Search, attach, improve, log, recording
from prpsp.search.source import Floats, Ints
from prpsp.search.tree import Node, Tree, new_tree

# A node makes this many children at a time, so a huge conflict takes no more memory than a small one.
BATCH = 16
# How the dominance rules have used an edge of the tree; see dominance.py.
UNUSED, WITNESS, RELIED_ON = range(3)
# The rows of an event.
STARTS, DIRECTION, FIRST_ROW, SECOND_ROW = range(4)


class Kind(IntEnum):
    """The kinds of event that the search logs. `narrator.py` has a sentence for each."""

    ROOT = 0
    ORDER = 1
    EITHER_ORDER = 2
    MACHINE = 3
    NO_ORDER = 4
    NO_ROOM = 5
    DIVE = 6
    DIVE_ENDS = 7
    CONFLICT = 8
    RECALL = 9
    DELAY = 10
    ANTICIPATE = 11
    CORE_TIMES = 12
    TOO_LATE = 13
    UPDATE = 14
    PAIR = 15
    PAIR_FAILS = 16
    BOUND = 17
    DOMINATED = 18
    IDLE = 19
    SOLUTION = 20


class Switches:
    """What stays fixed during a search: a switch for each rule, and the options."""

    preprocessing: int
    single_machine: int
    pair_test: int
    anticipation: int
    core_times: int
    demand_order: int
    discards: int
    dominance: int
    recall: int
    idle_time: int
    dives: int
    gaps_and_tails: int
    bidirectional: int
    bystanders: int
    paths: int
    turn_nodes: int
    considered: int  # the alternatives in one batch: the option k, or else at least BATCH
    kept: int  # how many of those become children: the option w, or else all
    beam: int  # whether this is a beam search
    makes_all_children: int  # even once a node's bound cannot beat the best makespan; on only without any rule
    backward: int  # whether this is the reversed project


class Edge:
    """What a parent remembers of a child for the dominance rules, even after the child is gone."""

    number: int  # the child's
    date: int  # the release date of N
    use: int  # UNUSED, WITNESS or RELIED_ON


class NodeDetail:
    """What a node holds besides its schedule and its sets of activities."""

    date: int  # the release date that made it
    until: int  # when a capacity next changes after its conflict
    path: int  # which of the depth-first paths it belongs to


@dataclass
class Side:
    """One side of the bidirectional search: the network, the tree and scratch space for one direction of time."""

    network: Network
    switches: Switches
    sweep: Sweep
    cores: CoreTimes
    tree: Tree
    # A row for each slot of the tree. Sets of activities are bits.
    starts: Annotated[Ints, Group.SLOTS]  # the node's schedule S
    details: Annotated[Records[NodeDetail], Group.SLOTS]
    delayed: Annotated[Ints, Group.SLOTS]  # the N that made the node
    conflicts: Annotated[Ints, Group.SLOTS]  # the set that it branches on
    cursors: Annotated[Ints, Group.SLOTS]  # the N of the last alternative that it listed
    # By slot and rank, up to BATCH: a node's first children, which it remembers after they are gone.
    edges: Annotated[Any, Group.SLOTS]
    edge_sets: Annotated[Ints, Group.SLOTS]
    # Scratch space.
    batch: Ints
    ranking: Ints
    keys: Floats
    room: Ints
    undecided: Ints
    schedule: Ints


def new_side(network: Network, switches: Switches, horizon: int) -> Side:
    """Return the empty search state for one direction of time."""
    count, resources = network.demands.shape
    words = count // 64 + 1
    width = max(switches.considered, count)
    cells = count + 3 * (words + 1) + BATCH * (words + 3)
    # Each level raises a start. Two sides share the memory of one tree.
    tree = new_tree(2 * cells, count * horizon, max(BATCH, switches.kept), paths=switches.paths)
    slots = len(tree.spare_slots)
    return Side(
        network,
        switches,
        new_sweep(network),
        new_core_times(network, horizon + 1 if switches.core_times and resources else 0),
        tree,
        ints(slots, count),
        records(NodeDetail, slots),
        ints(slots, words),
        ints(slots, words),
        ints(slots, words),
        np.reshape(cast(Any, records(Edge, slots * BATCH)), (slots, BATCH)),
        ints(slots, BATCH, words),
        ints(switches.considered, words),
        ints(width),
        np.zeros(width),
        ints(resources),
        ints(resources),
        ints(count),
    )


def note(side: Side, search: Search, node: Node, kind: Any, a: int = 0, b: int = 0, c: int = 0, d: int = 0) -> None:
    """Log an event with up to four numbers and the node's schedule, if a trace is being recorded."""
    if recording(search):
        log_schedule(side, search, node, kind + 0, a + 0, b + 0, c + 0, d + 0)


def log_schedule(side: Side, search: Search, node: Node, kind: int, a: int, b: int, c: int, d: int) -> None:
    """Log an event with the numbers a to d, whose meaning depends on `kind`, the schedule and the direction of time."""
    starts = side.starts[node.slot]
    log(search, kind, node.number, node.parent, starts[-1], a, b, c, d)
    attach(search, starts)
    attach(search, (side.switches.backward,))


def keep_solution(side: Side, search: Search, node: Node) -> None:
    """Make a node's feasible schedule the incumbent if it is better, in the project's own direction of time."""
    network, starts, schedule = side.network, side.starts[node.slot], side.schedule
    copy(schedule, starts)
    if side.switches.backward:
        for j in range(len(starts)):
            schedule[reversed_number(network, j)] = starts[-1] - starts[j] - network.durations[j]
    if starts[-1] < search.tally.upper:
        note(side, search, node, Kind.SOLUTION)
        attach(search, schedule)
        improve(search, schedule)
