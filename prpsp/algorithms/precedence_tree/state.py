"""What the precedence tree keeps in memory, and the events that it logs."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Annotated, Any, NamedTuple

from prpsp.algorithms.serial_scheme.state import Scheme
from prpsp.search.arrays import Records
from prpsp.search.growth import Group
from prpsp.search.kernel import Search, attach, log, recording
from prpsp.search.source import NONE, Floats, Ints


class Kind(IntEnum):
    """The kinds of event that the search logs. `narrator.py` has a sentence for each."""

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
    """What stays fixed during a search: a switch for each rule, the options, and facts about the project."""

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
    """The single numbers that change during a search."""

    best_value: float  # Φ*, under an objective other than the makespan
    dropped: int  # how much of the trail is in use
    entries: int  # how much of the cut-set store is in use
    spare_entry: int  # the head of the store's list of free entries


class Job:
    """An activity's place in the tables, its time window, and its state in the partial schedule."""

    first_mode: int
    end_mode: int
    first_arc: int  # its predecessors are predecessors[first_arc:end_arc]
    end_arc: int
    release: int  # the earliest start ES_j
    deadline: int  # LF_j = min(deadline, LF_J − tail)
    tail: int  # the least time from its finish to the project's end
    may_wait: int  # whether later starts than its earliest are tried
    shortest: int  # the least duration of the modes that are left
    mode: int  # NONE while it is not scheduled
    finish: int  # the completion time CT_j; while it is not scheduled, the mode filter's earliest finish
    earliest: int  # the earliest start that the mode filter allows at the current node
    latest: int  # the latest finish, likewise


class Mode:
    """A pair [j, m] of a job and one of its modes. The modes of all jobs are numbered in one sequence."""

    job: int
    duration: int
    profile: int  # its first row of `profiles`; NONE unless a demand varies
    dropped: int  # whether it is ruled out below the current node
    removed: int  # whether it was ruled out for good, before the search


class Level:
    """A node on the current path from the root, with the mode that it schedules and its start."""

    depth: int
    node: int
    step: int  # the position in the log after its first event, by which later prunings refer to it
    mode: int
    start: int  # ST; NONE if there is none
    finish: int
    last_finish: int  # CT^max, the latest finish in the partial schedule
    bound: int
    value: float  # the objective's sum over the scheduled jobs
    trail: int  # where on the trail the modes that it dropped begin


class Branching:
    """How far a node on the current path has come in trying its children."""

    jobs: int  # the size of its eligible set
    jobs_tried: int
    modes: int  # of the job under consideration
    modes_tried: int
    schedulable: int  # whether one of them had a start
    shifted: int  # whether rule 6 has pruned one of them
    extended: int  # whether a child has passed the dominance rules


class Findings:
    """What the stored partial schedules imply for a node's children."""

    dominated_from: int  # children that start at or after this time are pruned
    head_step: int  # the `step` of the entry that prunes them
    head_finish: int  # that entry's latest finish
    tail: int  # the unscheduled jobs need at least this long
    tail_step: int  # the `step` of the entry that shows it


class Attempt:
    """The latest attempt to schedule one mode at one depth, for rules 4 and 7: the array PT of Table 8."""

    above: int  # 1 + the node that it extended
    start: int
    step: int
    branched: int


class Entry:
    """A partial schedule in the cut-set store."""

    older: int  # the next entry with this hash; 0 if there is none
    step: int
    start: int  # all its jobs but the running ones are over by then
    running: int  # how many jobs still run after `start`
    last_finish: int
    tail: int  # the least time that the other jobs need
    value: float


@dataclass
class Store:
    """The hash table of partial schedules that the cut-set rules compare with."""

    most_entries: int
    newest: Ints  # by hash bucket, the first entry of its chain
    entries: Annotated[Records[Entry], Group.CUT_SETS]
    cut_sets: Annotated[Ints, Group.CUT_SETS]  # a row for each entry, like the next two
    left: Annotated[Ints, Group.CUT_SETS]
    running: Annotated[Ints, Group.CUT_SETS]  # pairs (mode, finish)
    findings: Records[Findings]  # by level
    wanted: Ints  # how much of each nonrenewable resource an entry has to leave


class Budgets(NamedTuple):
    """The totals that the unscheduled jobs must share. `ours/budgets.py` lists them."""

    use: Ints  # [mode, budget]
    least: Ints  # [job, budget], over the modes that are left
    most: Ints  # by budget, the most that any mode uses
    room: Ints  # what is left of each budget
    spent: Ints  # scratch space for the subgradient step
    multipliers: Floats  # of the surrogate constraint
    factors: Ints  # the multipliers as whole numbers
    lots: Ints  # for each renewable resource, the size of a lot


class Data(NamedTuple):
    """All that the kernel reads and writes: the project as arrays, the current path and scratch space."""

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
    trail: Ints  # the dropped modes in order, so that backtracking can restore them
    store: Store
    budgets: Budgets
    keys: Floats  # scratch space for sorting
    row: Ints  # scratch space with a place for each job
    scheme: Scheme
    heuristic_path: Records[Level]  # the scheme's schedule as a path


def note(data: Data, search: Search, level: Level, kind: Any, a: int = 0, b: int = 0, c: int = 0, d: int = 0) -> None:
    """Log an event at a level of the current path, with up to four numbers, if a trace is being recorded."""
    if recording(search):
        log_path(data, search, data.levels, level, int(kind.value), (a + 0, b + 0, c + 0, d + 0))


def log_path(data: Data, search: Search, levels: Any, level: Level, kind: int, numbers: Any) -> None:
    """Log an event with its four `numbers`, and the modes and the starts on `levels` from the root down to `level`."""
    a, b, c, d = numbers
    count = level.depth + 1
    log(search, kind, level.node, levels[level.depth - 1].node if level.depth else NONE, level.bound, a, b, c, d)
    for i in range(count):
        data.row[i] = levels[i].mode
    attach(search, data.row[:count])
    for i in range(count):
        data.row[i] = levels[i].start
    attach(search, data.row[:count])
