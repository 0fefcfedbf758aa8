"""What the precedence tree keeps in memory, and the events that it logs."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Annotated, Any, NamedTuple

from prpsp.algorithms.serial_scheme.state import Scheme
from prpsp.search.growth import Group
from prpsp.search.kernel import Search, attach, log, recording
from prpsp.search.source import NONE, Floats, Ints, Records


class Kind(IntEnum):
    ROOT = 0
    NON_EXECUTABLE = 1
    REDUNDANT = 2
    INEFFICIENT = 3
    ADJUSTED = 4
    NO_MODE = 5
    BRANCH = 6
    SCHEDULE = 7
    OVERDRAWN = 8
    INCOMPLETABLE = 9
    NO_START = 10
    NON_DELAYABLE = 11
    ENUMERATED = 12
    LOCAL_SHIFT = 13
    GLOBAL_SHIFT = 14
    OTHER_MODE = 15
    DOMINATED_HEAD = 16
    DOMINATED_RUNNING = 17
    LONG_TAIL = 18
    VALUE_BOUND = 19
    SOLUTION = 20
    JUMP = 21
    BACKTRACK = 22
    LATE_MODE = 23
    SHIFTABLE_MODE = 24
    COSTLY_MODE = 25
    SHORTAGE = 26
    IDLE = 27
    GUESS = 28


class Setup:
    input_reduction: int
    input_adjustment: int
    non_delayability: int
    single_enumeration: int
    local_left_shift: int
    global_left_shift: int
    multi_mode: int
    dominated_heads: int
    incompletable_tails: int
    running_heads: int
    mode_filter: int
    budget_bound: int
    needless_waiting: int
    first_schedule: int
    activity_order: int
    mode_order: int
    horizon: int
    steady_from: int  # the time after which all periods are alike
    by_makespan: int
    every_start: int  # whether to branch over start times too
    is_regular: int  # whether a job never costs less by finishing later


class Progress:
    best_value: float  # Φ*, under an objective other than the makespan
    dropped: int  # how much of the trail is in use
    entries: int  # and of the cut-set store
    spare_entry: int  # the first of a chain of those that are free again


class Job:
    first_mode: int
    end_mode: int
    first_arc: int  # of its predecessors
    end_arc: int
    release: int  # ES_j
    deadline: int  # LF_j = min(deadline, LF_J − tail)
    tail: int
    may_wait: int  # whether later starts than its earliest are tried
    shortest: int  # the least duration of the modes that are left
    mode: int  # NONE while it is not scheduled
    finish: int  # CT_j; while it is not scheduled, the mode filter's earliest finish
    earliest: int  # the start and
    latest: int  # the finish that the mode filter allows at the newest node


class Mode:
    """A pair [j, m]. The modes of all jobs are numbered in one sequence."""

    job: int
    duration: int
    profile: int  # its first row of `profiles`; NONE unless a demand varies
    dropped: int  # below the newest node
    removed: int  # for good, before the search


class Level:
    """A node on the path from the root: the pair that it schedules."""

    depth: int
    node: int
    step: int  # where in the log its second event is; a witness is known by that
    mode: int
    start: int  # ST; NONE if there is none
    finish: int
    last_finish: int  # CT^max
    bound: int
    value: float  # the objective's sum over the scheduled jobs
    trail: int  # where on the trail the modes that it dropped begin


class Branching:
    """How far a level has come with its children."""

    jobs: int  # the size of its eligible set
    jobs_tried: int
    modes: int  # of the job under consideration
    modes_tried: int
    schedulable: int  # whether one of them had a start
    shifted: int  # whether rule 6 has pruned one of them
    extended: int  # whether a child has passed the dominance rules


class Findings:
    """What the stored partial schedules say about a level's children."""

    dominated_from: int  # those that start at or after this time are pruned,
    head_step: int  # by this one,
    head_finish: int  # which is over then
    tail: int  # the jobs that are left take this long,
    tail_step: int  # as this one has shown


class Attempt:
    """PT of Table 8: what became of a pair on a level."""

    above: int  # 1 + the node that it extended
    start: int
    step: int
    branched: int


class Entry:
    """A stored partial schedule."""

    older: int  # the next entry with this hash; 0 if there is none
    step: int
    start: int  # all its jobs but the running ones are over by then
    running: int
    last_finish: int
    tail: int
    value: float


@dataclass
class Store:
    most_entries: int
    newest: Ints  # by hash
    entries: Annotated[Records[Entry], Group.CUT_SETS]
    cut_sets: Annotated[Ints, Group.CUT_SETS]  # a row for each entry, like the next two
    left: Annotated[Ints, Group.CUT_SETS]
    running: Annotated[Ints, Group.CUT_SETS]  # pairs (mode, finish)
    findings: Records[Findings]  # by level
    wanted: Ints  # how much of each nonrenewable resource an entry has to leave


class Budgets(NamedTuple):
    """Totals that the jobs that are left must share."""

    use: Ints  # [mode, budget]
    least: Ints  # [job, budget], over the modes that are left
    most: Ints  # that any mode uses
    room: Ints
    spent: Ints
    multipliers: Floats  # in the mix,
    factors: Ints  # and as whole numbers
    lots: Ints  # for each renewable resource, the size of a lot


class Data(NamedTuple):
    setup: Setup
    progress: Progress
    jobs: Records[Job]
    modes: Records[Mode]
    order: Ints  # the jobs, each after its predecessors
    predecessors: Ints
    distances: Ints  # empty unless `every_start`
    costs: Floats  # [mode, finish]; empty under the makespan
    profiles: Ints  # [period of a mode, renewable resource]
    renewable: Ints  # [mode, resource], like the next two; of a demand that varies, the peak
    nonrenewable: Ints
    partial: Ints
    covered: Ints  # [partial resource, t]: its periods up to t
    free: Ints  # [t, renewable resource]: the leftover capacity in period t + 1
    left: Ints  # of each nonrenewable resource
    partial_left: Ints
    cut_set: Ints  # the scheduled jobs, as bits
    levels: Records[Level]
    branchings: Records[Branching]
    eligible: Ints  # Y_i for each level, in the order in which it is tried
    choices: Ints  # likewise the modes of the job under consideration
    attempts: Records[Attempt]  # level by level
    trail: Ints
    store: Store
    budgets: Budgets
    keys: Floats
    row: Ints
    scheme: Scheme
    heuristic_path: Records[Level]  # the scheme's schedule as a path


def note(data: Data, search: Search, level: Level, kind: Any, a: int = 0, b: int = 0, c: int = 0, d: int = 0) -> None:
    if recording(search):
        log_path(data, search, data.levels, level, int(kind.value), (a + 0, b + 0, c + 0, d + 0))


def log_path(data: Data, search: Search, levels: Any, level: Level, kind: int, numbers: Any) -> None:
    """Log an event with two rows: the modes and the starts from the root down to this level."""
    a, b, c, d = numbers
    count = level.depth + 1
    log(search, kind, level.node, levels[level.depth - 1].node if level.depth else NONE, level.bound, a, b, c, d)
    for i in range(count):
        data.row[i] = levels[i].mode
    attach(search, data.row[:count])
    for i in range(count):
        data.row[i] = levels[i].start
    attach(search, data.row[:count])
