"""The serial scheme's data, with the current activity list and the population, and the events that it logs."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Annotated, Any, NamedTuple

from prpsp.algorithms.shared.layout import Layout
from prpsp.search.growth import Group
from prpsp.search.kernel import Search, attach, log, recording
from prpsp.search.source import NONE, Floats, Ints

FORWARD, BACKWARD = 0, 1
MOST_MEMBERS = 1024


class Kind(IntEnum):
    """The kinds of event that the serial scheme logs."""

    ROOT = 0
    BEGIN = 1
    PICK = 2
    DRAWN = 3
    BRED = 4
    JUSTIFY = 5
    SWAPPED = 6
    PLACE = 7
    TURN = 8
    OVERSPENT = 9
    STUCK = 10
    LATE = 11
    NO_BETTER = 12
    SOLUTION = 13


class Switches:
    """The scheme's rules, each 1 if it is on, and its limit on the number of lists."""

    forward_backward: int
    evolution: int
    mode_improvement: int
    tabu_search: int
    lists: int
    is_traced: int  # whether it makes nodes and logs steps; not so inside another search


class Progress:
    """The counters of the search, and the state of the current pass and of the population."""

    lists: int  # made so far
    node: int
    direction: int  # of the current pass: FORWARD or BACKWARD
    reach: int  # from this time on, `free` holds the peak capacities
    awaits_improvement: int  # whether the current list awaits forward-backward improvement or a tabu search
    father: int  # the member that the current list may replace; NONE for a sampled one
    members: int  # how many the population has now
    population: int  # how many members the population is to have
    stale: int  # lists since the population's best got better
    best_score: float  # the population's best score


class Network(NamedTuple):
    """The precedences in both directions, and the activities' release dates, deadlines and priorities."""

    first_arc: Ints  # by direction and activity
    before: Ints  # by direction and arc: the activities that have to finish first
    releases: Ints
    deadlines: Ints
    latest: Ints  # the latest starts, counted from the project's end; the priority rule uses them


class Shop(NamedTuple):
    """The machines of a job shop, and the state of the tabu search on it. The tables are by activity."""

    machines: Ints  # NONE for an activity that needs none
    order: Ints  # the list at which the search is now
    places: Ints  # in that list
    neighbours: Ints  # by direction: the activity just before it on its machine
    paths: Ints  # by direction: the longest path to its finish, from the project's start or back from its end
    ready: Ints  # by direction: when its precedences and release date alone would let it start
    tabu_with: Ints  # the activity that has last overtaken it
    tabu_until: Ints  # the move until which it may not overtake that one again
    last_on_machine: Ints  # scratch space by machine


@dataclass
class Scheme:
    """All data of the serial scheme. It is kept between calls, so that a stopped search can go on."""

    layout: Layout
    network: Network
    shop: Shop
    switches: Switches
    progress: Progress
    useful: Ints  # the modes that mode reduction has left
    first_useful: Ints  # by activity
    workloads: Floats  # by mode: about its duration times its mean share of the renewable capacities
    costs: Floats  # by mode and finish; empty under the makespan
    # The current activity list and its schedule.
    order: Ints
    modes: Ints  # by activity
    starts: Ints  # in a backward pass, counted back from the end; NONE until the activity is placed
    finishes: Ints
    free: Ints  # the renewable capacity left, by word and time, packed as `layout` describes
    spent: Ints  # by nonrenewable resource
    partial_spent: Ints
    # The population.
    orders: Annotated[Ints, Group.MEMBERS]  # the lists; under `forward-backward`, in backward order
    choices: Annotated[Ints, Group.MEMBERS]  # the modes
    scores: Annotated[Floats, Group.MEMBERS]  # the fitness; lower is better
    hashes: Annotated[Ints, Group.MEMBERS]  # a hash of each member's schedule
    nodes: Annotated[Ints, Group.MEMBERS]
    # Scratch space.
    keys: Floats
    places: Ints


def note(scheme: Scheme, search: Search, kind: Any, a: int = 0, b: int = 0, c: int = 0) -> None:
    """Log an event with the current list, modes and starts, if the search is being traced.

    `a`, `b` and `c` are passed on to the narrator's method for this kind of event.
    """
    if recording(search) and scheme.switches.is_traced:
        node = scheme.progress.node
        log(search, kind.value, node, 0 if node else NONE, search.tally.lower, a, b, c, scheme.progress.direction)
        attach(search, scheme.order)
        attach(search, scheme.modes)
        attach(search, scheme.starts)
