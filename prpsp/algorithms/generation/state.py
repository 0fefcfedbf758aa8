"""What the two generation schemes work on, and the steps that they have in common."""

from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from prpsp.algorithms.constructive.sampling import draw_by_regret
from prpsp.algorithms.restrictions.prices import Prices
from prpsp.algorithms.restrictions.tables import Tables
from prpsp.algorithms.restrictions.windows import Work
from prpsp.search.bits import keep_between
from prpsp.search.kernel import Search, attach, choose, count_node, improve, log, recording
from prpsp.search.source import NONE, Floats, Ints, Records, copy, fill, jitable, least_at

PRIORITIES = ("TFd", "LSTd", "GRDd", "GRDTd")
TF, LST, GRD, GRDT = range(len(PRIORITIES))
START_RULES = ("Tmin", "RD", "RL")
TMIN, RD, RL = range(len(START_RULES))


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
    scarce_only: int
    strong_components: int
    redraw: int
    repair: int
    prices: int
    priority: int
    start_rule: int
    by_overrun: int  # ROd and not RDd
    sigma: int
    runs: int
    setbacks: int  # û
    alpha: int
    patience: int


class Course:
    """Where the current run stands."""

    run: int  # from 1
    deadline: int
    at_random: int
    setbacks: int  # u
    node: int
    parent: int
    limits: int  # how many are in force


class Limit:
    """One start-time restriction of the relaxation scheme."""

    use: int
    usage: int


class Data(NamedTuple):
    tables: Tables
    work: Work
    switches: Switches
    course: Course
    domains: Ints  # W
    starts: Ints  # ES(W)
    lates: Ints  # nothing in W is later
    loosest: Ints  # LS under the run's deadline alone
    scheduled: Ints  # each activity's start if it is in C, else NONE
    candidates: Ints
    keys: Floats
    marked: Ints  # a flag for each activity
    # The construction scheme:
    predecessors: Ints  # in the distance order, as sets
    placed: Ints  # C as a set
    components: Ints  # each activity's strong component, by its first member
    tabu_starts: Ints  # Θ_i
    scarce: Ints  # a flag for each resource
    sets: Ints  # two sets of starts
    # The relaxation scheme:
    limits: Records[Limit]  # the oldest first
    floors: Ints  # for each use, the usage behind r^LB
    tabu_uses: Ints  # for each use, whether i is in Θ_k
    saved: Ints  # W before a limit is tried
    # The repair. Its rows run over all resources, which lets the processor take several at once.
    demands: Floats  # [i, k]
    covered: Floats  # [t, k]: how many restricted periods lie in 1 … t
    margins: Floats
    excess: Floats  # consumption less capacity
    trial: Floats  # the same during a shift
    gaps: Ints
    prices: Prices


@jitable
def open_windows(data: Data, deadline: int) -> None:
    """W_i := {ES_i, …, LS_i} under a deadline that is no earlier than ES_n+1, and C := {0}."""
    distances = data.tables.distances
    for i in range(len(data.starts)):
        data.loosest[i] = data.lates[i] = min(-distances[i, 0], deadline - distances[i, -1])
        copy(data.domains[i], data.tables.windows[i])
        keep_between(data.domains[i], distances[0, i], data.lates[i])
    data.course.deadline = deadline
    fill(data.scheduled, NONE)
    data.scheduled[0] = 0


@jitable
def has_schedule(data: Data, search: Search) -> bool:
    """Whether this search or another one has found any."""
    return search.tally.upper <= -data.tables.distances[-1, 0]


@jitable
def pick(data: Data, search: Search, kind: Any, count: int) -> int:
    """The candidate with the least key or, in a random run, one from the roulette wheel."""
    position = least_at(data.keys, count)
    if data.course.at_random:
        position = draw_by_regret(search, data.keys, count, data.switches.alpha)
    return data.candidates[choose(search, kind, data.course.node, data.candidates[:count], position)]


@jitable
def may_step_back(data: Data, search: Search, is_useful: bool) -> bool:
    """Count an unscheduling or a reverse step, or give up the run."""
    if not is_useful or data.course.setbacks >= data.switches.setbacks:
        note(data, search, Move.GIVE_UP, data.course.run, data.course.setbacks, int(is_useful))
        return False
    data.course.setbacks += 1
    return True


@jitable
def accept(data: Data, search: Search) -> None:
    """S is feasible."""
    copy(data.scheduled, data.starts)
    if data.starts[-1] < search.tally.upper:
        note(data, search, Move.SOLUTION)
        improve(search, data.starts)


@jitable
def descend(data: Data, search: Search) -> None:
    """Go on in a new child of the current node."""
    data.course.parent, data.course.node = data.course.node, count_node(search)


@jitable
def note(data: Data, search: Search, kind: Any, a: int = 0, b: int = 0, c: int = 0, d: int = 0) -> None:
    """Record a step, if anyone is watching."""
    if recording(search):
        bound = data.starts[-1] if kind.value < Move.PRICES.value else search.tally.lower
        log(search, kind.value, data.course.node, data.course.parent, bound, a, b, c, d)
        attach_state(data, search)


@jitable
def attach_floats(search: Search, values: Floats) -> None:
    """The log holds integers, so these go in bit for bit."""
    if recording(search):
        attach(search, values.view(np.int64))


@jitable
def attach_state(data: Data, search: Search) -> None:
    attach(search, data.starts)
    attach(search, data.scheduled)
    for allowed in data.domains:
        attach(search, allowed)
