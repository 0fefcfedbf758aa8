"""What every kernel calls: to report schedules and bounds, to learn when to stop, to log events and to offer choices.

A kernel is an algorithm's search function. It runs from start to end in one call, usually on a thread of its own. The
driver watches the tally and sets `stop`; the kernel asks `should_stop` between its steps, and then returns. A step that
takes too long is aborted, see `abort.py`. Another search may have found a schedule first, so `tally.upper` can start
low, and can fall in `count_node`.
"""

from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass
from enum import IntEnum
from typing import Annotated, Any

import numpy as np

from prpsp.search.arrays import Records, copy, ints, record, records
from prpsp.search.growth import Group, first_rows, reserve
from prpsp.search.source import INFINITE, NONE, Floats, Ints, compiled_as

MAX_LOG_CELLS = 48 << 20
RANDOM_MODULUS = 2**31 - 1


class Stop(IntEnum):
    """The reasons for which a search is cut off. RUNNING means that it has not been."""

    RUNNING = 0
    TIME_LIMIT = 1
    NODE_LIMIT = 2
    STEP_LIMIT = 3
    MEMORY_LIMIT = 4
    INTERRUPTED = 5
    ERROR = 6


class Tally:
    """The counters, bounds and flags of a search. It is a record that the kernel and the driver both read and write."""

    nodes: int
    lower: int  # LB: no schedule is shorter
    upper: int  # UB: the best makespan found, or the horizon + 1
    shared_upper: int  # the best makespan of searches on other threads; only the driver writes it
    found: int  # whether there is an incumbent
    proved: int  # whether nothing can beat the incumbent; without one, whether the project is infeasible
    stop: int  # a value of Stop
    node_limit: int
    random: int  # the state of the random number generator
    recording: int
    events: int  # how many have been logged
    most_events: int
    cells: int  # how many integers have been attached to them
    most_cells: int


class Event:
    """One entry in a kernel's log, which a narrator later turns into a step."""

    kind: int
    node: int
    parent: int
    bound: int
    upper: int
    a: int  # the meaning of a to d depends on the kind
    b: int
    c: int
    d: int
    first_cell: int  # where its attached rows begin in `Search.cells`


@dataclass
class Search:
    """The second argument of every kernel: the tally, the incumbent (the best schedule so far) and the event log."""

    tally: Tally
    starts: Ints  # the incumbent
    modes: Ints  # counted from 0
    next_modes: Ints  # of the schedule that goes to `improve` next
    events: Annotated[Records[Event], Group.EVENTS]
    cells: Annotated[Ints, Group.EVENT_CELLS]  # the node states that are attached to the events


def new_search(count: int, lower: int, upper: int, seed: int, node_limit: int | None, steps: int | None) -> Search:
    """Create the state of a search over `count` activities. It logs up to `steps` events, or none if that is None."""
    tally = record(
        Tally,
        lower=lower,
        upper=upper,
        shared_upper=INFINITE,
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
    """Return whether a limit or the user has stopped the search, so that the kernel has to return."""
    return search.tally.stop != Stop.RUNNING.value  # NumPy is slow to compare with the member itself


def halt(search: Search, why: Any) -> None:
    """Stop the search for this reason, unless it has been stopped already."""
    if not should_stop(search):
        search.tally.stop = why


def count_node(search: Search) -> int:
    """Count a new node, and return its number from 0. Also apply the node limit and other threads' upper bound."""
    tally = search.tally
    tally.nodes += 1
    tally.upper = min(tally.upper, tally.shared_upper)
    if tally.nodes >= tally.node_limit:
        halt(search, Stop.NODE_LIMIT)
    return tally.nodes - 1


def improve(search: Search, starts: Any) -> None:
    """Make this feasible schedule the incumbent, and its makespan the upper bound. Log its event before the call."""
    if search.tally.stop != Stop.STEP_LIMIT:  # a trace's result has only what its steps show
        copy(search.starts, starts)
        copy(search.modes, search.next_modes)
        search.tally.upper = starts[len(starts) - 1]
        search.tally.found = True


def set_mode(search: Search, j: int, mode: int) -> None:
    """Set activity j's mode, counted from 0, for the schedule that is passed to `improve` next."""
    search.next_modes[j] = mode


def raise_lower(search: Search, bound: int) -> None:
    """Raise the global lower bound: no schedule that beats the incumbent is shorter than `bound`."""
    search.tally.lower = max(search.tally.lower, min(bound, search.tally.upper))


def conclude(search: Search) -> None:
    """Report that the search has been exhaustive, which proves its result. A stopped search proves nothing."""
    if not should_stop(search):
        search.tally.proved = True


def random_fraction(search: Search) -> float:
    """Return a uniform random number in (0, 1). Lehmer's generator gives the same ones interpreted and compiled."""
    search.tally.random = search.tally.random * 48271 % RANDOM_MODULUS
    return search.tally.random / RANDOM_MODULUS


def random_below(search: Search, count: int) -> int:
    """Return a uniform random whole number from 0 to count − 1."""
    return int(random_fraction(search) * count)


def roulette(search: Search, weights: Any, count: int) -> int:
    """Draw one of the first `count` positions with a chance in proportion to its weight (roulette-wheel selection)."""
    total = 0.0
    for i in range(count):
        total += weights[i]
    rest = total * random_fraction(search)
    for i in range(count - 1):
        rest -= weights[i]
        if rest < 0:
            return i
    return count - 1


def draw_by_regret(search: Search, keys: Floats, count: int, alpha: int) -> int:
    """Draw one of `count` candidates by regret-based biased random sampling, and return its position.

    A candidate's weight is (ρ + 1)^α, where its regret ρ is how far its key lies below the greatest. The weights
    overwrite the keys.
    """
    best = worst = keys[0]
    for s in range(count):
        best, worst = min(best, keys[s]), max(worst, keys[s])
    for s in range(count):
        keys[s] = ((worst - keys[s] + 1) / (worst - best + 1)) ** float(alpha)  # scaled, so as not to overflow
    return roulette(search, keys, count)


def recording(search: Search) -> bool:
    """Return whether the search logs its events for a trace."""
    return search.tally.recording != 0


def log(search: Search, kind: Any, node: int, parent: int, bound: int, a: int, b: int, c: int, d: int) -> None:
    """Append an event at a node with this parent and lower bound. `a` … `d` are numbers for the narrator's sentence.

    Call it only while `recording`, and `attach` the node's state afterwards. A full log stops the search.
    """
    tally = search.tally
    if not reserve(search.events, Group.EVENTS, tally.events + 1, tally.most_events):
        end_log(search)
        return
    event = search.events[tally.events]
    event.kind, event.node, event.parent, event.bound, event.upper = kind, node, parent, bound, tally.upper
    event.a, event.b, event.c, event.d, event.first_cell = a, b, c, d, tally.cells
    tally.events += 1


def attach(search: Search, values: Any) -> None:
    """Attach a row of integers, such as a node's starts, to the last event. Do nothing unless `recording`."""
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
    """Attach a row of floats to the last event. The log holds integers, so they are stored bit for bit."""
    if recording(search):
        attach(search, values.view(np.int64))


def drop_last_event(search: Search) -> None:
    """Remove the last event from the log, because some of its attached rows may be missing."""
    search.tally.events -= 1
    search.tally.cells = search.events[search.tally.events].first_cell


def end_log(search: Search) -> None:
    """Stop both the recording and the search, because the log is full."""
    search.tally.recording = False
    search.tally.stop = Stop.STEP_LIMIT


# Set while a user steers the search. It takes the kind of choice, the node, the candidates and the position of the
# default, and returns the position of the candidate to take.
chooser: ContextVar[Callable[[int, int, list[int], int], int] | None] = ContextVar("chooser", default=None)


@compiled_as(lambda search: False)
def is_steered(search: Search) -> bool:
    """Return whether a user, or a user's function, makes the branching choices. In compiled code it is False."""
    return chooser.get() is not None and not should_stop(search)


@compiled_as(lambda search, kind, node, candidates, default: default)
def choose(search: Search, kind: Any, node: int, candidates: Any, default: int) -> int:
    """Return the position in `candidates` to branch on: a user's pick under `trace(choose=…)`, or else `default`.

    `kind` is the algorithm's code for what is being chosen at the node.
    """
    ask = chooser.get()
    if ask is None or len(candidates) < 2 or should_stop(search):
        return default
    return ask(int(kind), int(node), [int(candidate) for candidate in candidates], int(default))


# The kind of choice that every tree has: which open child comes next. Its candidates are node numbers.
CHILD = NONE
