"""What the two generation schemes work on, and the steps that they have in common."""

from enum import IntEnum
from typing import Any, NamedTuple

from prpsp.algorithms.constructive.sampling import draw_by_regret
from prpsp.algorithms.partial_resources.tables import Tables
from prpsp.algorithms.partial_resources.windows import Work
from prpsp.search.bits import keep_between
from prpsp.search.kernel import Search, attach, choose, count_node, improve, log, recording
from prpsp.search.source import NONE, Floats, Ints, copy, fill, least_at


class Move(IntEnum):
    ROOT = 0
    RUN = 1
    HOPELESS = 2
    GIVE_UP = 3
    SOLUTION = 4
    # The construction scheme:
    SCARCE = 10
    STARTS = 11
    SCHEDULE = 12
    FIX = 13
    NO_START = 14
    UNSCHEDULE = 15
    COMPONENT = 16
    ELIGIBLE = 17
    # The relaxation scheme:
    CONFLICT = 20
    LIMIT = 21
    EARLIEST = 22
    TOO_COSTLY = 23
    TABU = 24
    REVERSE = 25
    # Ours:
    PRICES = 30
    REPAIR = 31
    SHIFT = 32
    MARGINS = 33
    TIRED = 34


class Switches:
    constructs: int  # Algorithm 1 and not Algorithm 3
    prices: int
    repair: int
    runs: int
    setbacks: int  # û
    alpha: int
    patience: int


class Progress:
    """Where the current run stands."""

    number: int  # from 1
    deadline: int
    at_random: int
    setbacks: int  # u
    node: int
    parent: int


class Run(NamedTuple):
    tables: Tables
    work: Work
    switches: Switches
    progress: Progress
    domains: Ints  # W
    starts: Ints  # ES(W)
    lates: Ints  # nothing in W is later
    initial_lates: Ints  # LS under the run's deadline alone
    scheduled: Ints  # each activity's start if it is in C, else NONE
    consumed: Ints  # r^c_k(S)
    candidates: Ints  # of the next choice,
    keys: Floats  # and their priority values


def open_windows(run: Run, deadline: int) -> None:
    """W_i := {ES_i, …, LS_i} under a deadline that is no earlier than ES_n+1, and C := {0}."""
    distances = run.tables.distances
    for i in range(len(run.starts)):
        run.initial_lates[i] = run.lates[i] = min(-distances[i, 0], deadline - distances[i, -1])
        copy(run.domains[i], run.tables.windows[i])
        keep_between(run.domains[i], distances[0, i], run.lates[i])
    run.progress.deadline = deadline
    fill(run.scheduled, NONE)
    run.scheduled[0] = 0


def has_schedule(run: Run, search: Search) -> bool:
    """Whether this search or another one has found any."""
    return search.tally.upper <= -run.tables.distances[-1, 0]


def pick(run: Run, search: Search, kind: Any, count: int) -> int:
    """The candidate with the least key or, in a random run, one from the roulette wheel."""
    position = least_at(run.keys, count)
    if run.progress.at_random:
        position = draw_by_regret(search, run.keys, count, run.switches.alpha)
    return run.candidates[choose(search, kind, run.progress.node, run.candidates[:count], position)]


def may_step_back(run: Run, search: Search, is_useful: bool) -> bool:
    """Count an unscheduling or a reverse step, or give up the run."""
    if not is_useful or run.progress.setbacks >= run.switches.setbacks:
        note(run, search, Move.GIVE_UP, run.progress.number, run.progress.setbacks, int(is_useful))
        return False
    run.progress.setbacks += 1
    return True


def accept(run: Run, search: Search) -> None:
    """S is feasible."""
    copy(run.scheduled, run.starts)
    if run.starts[-1] < search.tally.upper:
        note(run, search, Move.SOLUTION)
        improve(search, run.starts)


def descend(run: Run, search: Search) -> None:
    """Go on in a new child of the current node."""
    run.progress.parent, run.progress.node = run.progress.node, count_node(search)


def note(run: Run, search: Search, kind: Any, a: int = 0, b: int = 0, c: int = 0, d: int = 0) -> None:
    """Record a step, if anyone is watching."""
    if recording(search):
        bound = run.starts[-1] if kind.value < Move.PRICES.value else search.tally.lower
        log(search, kind.value, run.progress.node, run.progress.parent, bound, a, b, c, d)
        attach_state(run, search)


def attach_state(run: Run, search: Search) -> None:
    attach(search, run.starts)
    attach(search, run.scheduled)
    attach(search, run.candidates[:0])  # where a tree has its branches
    for allowed in run.domains:
        attach(search, allowed)
