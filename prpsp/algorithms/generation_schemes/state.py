"""The data that the two generation schemes work on, and the steps that they have in common."""

from enum import IntEnum
from typing import Any, NamedTuple

from prpsp.algorithms.shared.domains.tables import Tables
from prpsp.algorithms.shared.domains.windows import Work
from prpsp.search.arrays import copy, fill, least_at
from prpsp.search.bits import keep_between
from prpsp.search.kernel import Search, attach, choose, count_node, draw_by_regret, improve, log, recording
from prpsp.search.source import NONE, Floats, Ints


class Move(IntEnum):
    """The kinds of event that the schemes log. Their names become the `kind` of a step."""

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
    """The rules and options that both schemes have, as the integers that a kernel reads."""

    constructs: int  # true for the construction scheme, false for the relaxation scheme
    prices: int
    repair: int
    runs: int
    setbacks: int  # û, the most unscheduling or reverse steps of a run
    alpha: int
    patience: int


class Progress:
    """The number, deadline and counters of the current run, and its place in the tree that a trace shows."""

    number: int  # from 1
    deadline: int
    at_random: int
    setbacks: int  # u, the unscheduling or reverse steps so far
    node: int
    parent: int


class Run(NamedTuple):
    """The state of one run of either scheme: the allowed starts W, the schedule, and scratch arrays."""

    tables: Tables
    work: Work
    switches: Switches
    progress: Progress
    domains: Ints  # W
    starts: Ints  # ES(W)
    lates: Ints  # latest starts: no start in W is later
    initial_lates: Ints  # the latest starts under the run's deadline alone
    scheduled: Ints  # each activity's start if it is in C, else NONE
    consumed: Ints  # r^c_k(S)
    candidates: Ints  # what the next choice is between: activities, starts, resources or uses
    keys: Floats  # the candidates' priority values; the least is the best


def open_windows(run: Run, deadline: int) -> None:
    """Reset each W_i to the full time window ES_i … LS_i under a deadline, and unschedule all activities but 0.

    The deadline must be no earlier than the earliest project end. `run.starts` is left as it is.
    """
    distances = run.tables.distances
    for i in range(len(run.starts)):
        run.initial_lates[i] = run.lates[i] = min(-distances[i, 0], deadline - distances[i, -1])
        copy(run.domains[i], run.tables.windows[i])
        keep_between(run.domains[i], distances[0, i], run.lates[i])
    run.progress.deadline = deadline
    fill(run.scheduled, NONE)
    run.scheduled[0] = 0


def has_schedule(run: Run, search: Search) -> bool:
    """Return whether this search, or another one on the same project, has found a feasible schedule."""
    return search.tally.upper <= -run.tables.distances[-1, 0]


def pick(run: Run, search: Search, kind: Any, count: int) -> int:
    """Return the one of the first `count` candidates with the least key or, in a random run, a roulette wheel's draw.

    A student who steers the search may pick another. `kind` is the kind of event that the choice belongs to.
    """
    position = least_at(run.keys, count)
    if run.progress.at_random:
        position = draw_by_regret(search, run.keys, count, run.switches.alpha)
    return run.candidates[choose(search, kind, run.progress.node, run.candidates[:count], position)]


def may_step_back(run: Run, search: Search, is_useful: bool) -> bool:
    """Return whether the run may take another unscheduling or reverse step, and if so count it.

    It may not if it has used them up, or if `is_useful` says that the step changes nothing. Then log that it gives up.
    """
    if not is_useful or run.progress.setbacks >= run.switches.setbacks:
        note(run, search, Move.GIVE_UP, run.progress.number, run.progress.setbacks, int(is_useful))
        return False
    run.progress.setbacks += 1
    return True


def accept(run: Run, search: Search) -> None:
    """Mark all activities as scheduled, and keep the schedule, which must be feasible, if it is the best so far."""
    copy(run.scheduled, run.starts)
    if run.starts[-1] < search.tally.upper:
        note(run, search, Move.SOLUTION)
        improve(search, run.starts)


def descend(run: Run, search: Search) -> None:
    """Continue in a new child of the current node, so that a trace shows the next decision as a node."""
    run.progress.parent, run.progress.node = run.progress.node, count_node(search)


def note(run: Run, search: Search, kind: Any, a: int = 0, b: int = 0, c: int = 0, d: int = 0) -> None:
    """Log an event with the run's state, if the search is being traced. The kind says what a to d mean."""
    if recording(search):
        bound = run.starts[-1] if kind.value < Move.PRICES.value else search.tally.lower
        log(search, kind.value, run.progress.node, run.progress.parent, bound, a, b, c, d)
        attach_state(run, search)


def attach_state(run: Run, search: Search) -> None:
    """Add the run's state to the last event, in the same rows as the tree searches over W."""
    attach(search, run.starts)
    attach(search, run.scheduled)
    attach(search, run.candidates[:0])  # an empty row, where a tree search has its branches
    for allowed in run.domains:
        attach(search, allowed)
