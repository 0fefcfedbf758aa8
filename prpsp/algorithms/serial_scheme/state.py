"""The activity list at hand, the population, and the events that the scheme logs."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Annotated, Any, NamedTuple

from prpsp.algorithms.layout import Layout
from prpsp.search.growth import Group
from prpsp.search.kernel import Search, attach, log, recording
from prpsp.search.source import NONE, Floats, Ints

FORWARD, BACKWARD = 0, 1
MOST_MEMBERS = 1024


class Kind(IntEnum):
    ROOT = 0
    BEGIN = 1
    PICK = 2
    DRAWN = 3
    BRED = 4
    JUSTIFY = 5
    PLACE = 6
    TURN = 7
    OVERSPENT = 8
    STUCK = 9
    LATE = 10
    NO_BETTER = 11
    SOLUTION = 12


class Switches:
    forward_backward: int
    evolution: int
    mode_improvement: int
    lists: int
    is_told: int  # whether it makes nodes and logs steps; not so inside another search


class Progress:
    lists: int  # made so far
    node: int
    direction: int
    reach: int  # from this time on, `free` holds the peak capacities
    awaits_passes: int  # whether the list at hand still awaits its backward and forward pass
    members: int
    population: int  # how many members the population is to have
    stale: int  # lists since the population's best got better
    best_score: float  # the population's best score


class Network(NamedTuple):
    first_arc: Ints  # by direction and activity
    before: Ints  # by direction and arc: the activities that have to finish first
    releases: Ints
    deadlines: Ints
    latest: Ints  # LS, less some constant


@dataclass
class Scheme:
    layout: Layout
    network: Network
    switches: Switches
    progress: Progress
    useful: Ints  # the useful modes
    first_useful: Ints  # by activity
    workloads: Floats  # by mode: about how many periods it takes if it had all renewable resources to itself
    costs: Floats  # by mode and finish; empty under the makespan
    # The list at hand.
    order: Ints
    modes: Ints  # by activity
    starts: Ints  # in a backward pass, counted back from the end; NONE before its turn
    finishes: Ints
    free: Ints  # by word and time, packed
    spent: Ints  # by nonrenewable resource
    partial_spent: Ints
    # The population.
    orders: Annotated[Ints, Group.MEMBERS]  # under `forward-backward`, as for a backward pass
    choices: Annotated[Ints, Group.MEMBERS]
    scores: Annotated[Floats, Group.MEMBERS]
    hashes: Annotated[Ints, Group.MEMBERS]  # a hash of each member's schedule
    nodes: Annotated[Ints, Group.MEMBERS]
    # Scratch space.
    keys: Floats
    places: Ints


def note(scheme: Scheme, search: Search, kind: Any, a: int = 0, b: int = 0, c: int = 0) -> None:
    if recording(search) and scheme.switches.is_told:
        node = scheme.progress.node
        log(search, kind.value, node, 0 if node else NONE, search.tally.lower, a, b, c, scheme.progress.direction)
        attach(search, scheme.order)
        attach(search, scheme.modes)
        attach(search, scheme.starts)
