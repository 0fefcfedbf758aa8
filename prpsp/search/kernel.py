"""The kernel's side of a search: the incumbent, the bounds, when to stop, the event log and choices.

A kernel runs from start to end in one call, on a thread of its own. The driver watches the tally and
sets `stop`; the kernel asks `should_stop` between its steps, and then returns. A long step is aborted, see `abort`.
Another search may have found a schedule first, so `tally.upper` can start low and fall in `count_node`.
"""

from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass
from enum import IntEnum
from typing import Annotated, Any

import numpy as np

from prpsp.search.growth import Group, first_rows, reserve
from prpsp.search.source import INFINITE, NONE, Floats, Ints, Records, compiled_as, copy, ints, record, records

MAX_LOG_CELLS = 48 << 20
RANDOM_MODULUS = 2**31 - 1


class Stop(IntEnum):
    RUNNING = 0
    TIME_LIMIT = 1
    NODE_LIMIT = 2
    STEP_LIMIT = 3
    MEMORY_LIMIT = 4
    INTERRUPTED = 5
    ERROR = 6


class Tally:
    nodes: int
    lower: int  # no schedule is shorter
    upper: int  # UB: the best makespan found, or the horizon + 1
    rival: int  # the best makespan of searches on other threads; only the driver writes it
    found: int  # whether there is an incumbent
    proved: int  # whether nothing can beat the incumbent; without one, whether the project is infeasible
    stop: int
    node_limit: int
    random: int
    recording: int
    events: int
    most_events: int
    cells: int
    most_cells: int


class Event:
    kind: int
    node: int
    parent: int
    bound: int
    upper: int
    a: int  # a to d mean what the kind says
    b: int
    c: int
    d: int
    first_cell: int


@dataclass
class Search:
    tally: Tally
    starts: Ints  # the incumbent
    modes: Ints  # counted from 0
    next_modes: Ints  # of the schedule that goes to `improve` next
    events: Annotated[Records[Event], Group.EVENTS]
    cells: Annotated[Ints, Group.EVENT_CELLS]  # the node states that are attached to the events


def new_search(count: int, lower: int, upper: int, seed: int, node_limit: int | None, steps: int | None) -> Search:
    """A search over `count` activities that records up to `steps` events, or none."""
    tally = record(
        Tally,
        lower=lower,
        upper=upper,
        rival=INFINITE,
        node_limit=INFINITE if node_limit is None else node_limit,
        # A power, so that neighbouring seeds do not give related sequences.
        random=pow(seed % (RANDOM_MODULUS - 7) + 7, 65537, RANDOM_MODULUS),
        recording=steps is not None,
        most_events=steps or 0,
        most_cells=0 if steps is None else MAX_LOG_CELLS,
    )
    events = records(Event, first_rows(len(Event.__annotations__), tally.most_events))
    return Search(tally, ints(count), ints(count), ints(count), events, ints(first_rows(1, tally.most_cells)))


def should_stop(search: Search) -> bool:
    return search.tally.stop != Stop.RUNNING.value  # NumPy is slow to compare with the member itself


def halt(search: Search, why: Any) -> None:
    if not should_stop(search):
        search.tally.stop = why


def count_node(search: Search) -> int:
    """The number of a new node. The root is 0."""
    tally = search.tally
    tally.nodes += 1
    tally.upper = min(tally.upper, tally.rival)
    if tally.nodes >= tally.node_limit:
        halt(search, Stop.NODE_LIMIT)
    return tally.nodes - 1


def improve(search: Search, starts: Any) -> None:
    """Make this feasible schedule the incumbent. Log its event first."""
    if search.tally.stop != Stop.STEP_LIMIT:  # a trace's result has only what its steps show
        copy(search.starts, starts)
        copy(search.modes, search.next_modes)
        search.tally.upper = starts[len(starts) - 1]
        search.tally.found = True


def set_mode(search: Search, j: int, mode: int) -> None:
    """Of the schedule that goes to `improve` next. Modes count from 0."""
    search.next_modes[j] = mode


def raise_lower(search: Search, bound: int) -> None:
    """Report that no schedule that beats the incumbent is shorter than `bound`."""
    search.tally.lower = max(search.tally.lower, min(bound, search.tally.upper))


def conclude(search: Search) -> None:
    """Report that the search was exhaustive, unless it was stopped."""
    if not should_stop(search):
        search.tally.proved = True


def random_fraction(search: Search) -> float:
    """Uniform in (0, 1), by Lehmer's generator: the same numbers interpreted and compiled."""
    search.tally.random = search.tally.random * 48271 % RANDOM_MODULUS
    return search.tally.random / RANDOM_MODULUS


def random_below(search: Search, count: int) -> int:
    return int(random_fraction(search) * count)


def roulette(search: Search, weights: Any, count: int) -> int:
    """Draw one of the first `count` positions, each with a chance in proportion to its weight."""
    total = 0.0
    for i in range(count):
        total += weights[i]
    rest = total * random_fraction(search)
    for i in range(count - 1):
        rest -= weights[i]
        if rest < 0:
            return i
    return count - 1


def recording(search: Search) -> bool:
    return search.tally.recording != 0


def log(search: Search, kind: Any, node: int, parent: int, bound: int, a: int, b: int, c: int, d: int) -> None:
    """Append an event. Call it only while `recording`, and `attach` the node's state afterwards."""
    tally = search.tally
    if not reserve(search.events, Group.EVENTS, tally.events + 1, tally.most_events):
        end_log(search)
        return
    event = search.events[tally.events]
    event.kind, event.node, event.parent, event.bound, event.upper = kind, node, parent, bound, tally.upper
    event.a, event.b, event.c, event.d, event.first_cell = a, b, c, d, tally.cells
    tally.events += 1


def attach(search: Search, values: Any) -> None:
    """Add a row of integers to the last event."""
    tally = search.tally
    if not recording(search):
        return
    if not reserve(search.cells, Group.EVENT_CELLS, tally.cells + len(values) + 1, tally.most_cells):
        drop_last_event(search)
        end_log(search)
        return
    search.cells[tally.cells] = len(values)
    copy(search.cells[tally.cells + 1 :], values)
    tally.cells += len(values) + 1


def attach_floats(search: Search, values: Floats) -> None:
    """The log holds integers, so these go in bit for bit."""
    if recording(search):
        attach(search, values.view(np.int64))


def drop_last_event(search: Search) -> None:
    """Take back an event that may lack some of its rows."""
    search.tally.events -= 1
    search.tally.cells = search.events[search.tally.events].first_cell


def end_log(search: Search) -> None:
    search.tally.recording = False
    search.tally.stop = Stop.STEP_LIMIT


# Takes the kind of choice, the node, the candidates and the default's position; gives a position.
chooser: ContextVar[Callable[[int, int, list[int], int], int] | None] = ContextVar("chooser", default=None)


@compiled_as(lambda search: False)
def is_steered(search: Search) -> bool:
    """Whether a student, or a student's function, makes the choices. Never so in compiled code."""
    return chooser.get() is not None and not should_stop(search)


@compiled_as(lambda search, kind, node, candidates, default: default)
def choose(search: Search, kind: Any, node: int, candidates: Any, default: int) -> int:
    """The position of the candidate to take: `default`, unless the search is steered."""
    ask = chooser.get()
    if ask is None or len(candidates) < 2 or should_stop(search):
        return default
    return ask(int(kind), int(node), [int(candidate) for candidate in candidates], int(default))


# The kind of choice that every tree has: which open child comes next. Its candidates are node numbers.
CHILD = NONE
