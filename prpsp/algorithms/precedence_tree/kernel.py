"""The depth-first search of Sprecher and Drexl (1996), Tables 4 and 5. As there, an activity is called a job.

The "Steps" below are those of the two tables. A name like LF_j is the paper's: the latest finish of job j. Job J is the
last one, the dummy `end`.
"""

from typing import Any

from prpsp.algorithms.precedence_tree import cut_sets, dominance
from prpsp.algorithms.precedence_tree.ours import budgets, first_schedule, look_ahead, needless_waiting
from prpsp.algorithms.precedence_tree.reduction import adjust_input, reduce_input
from prpsp.algorithms.precedence_tree.schedule import (
    cost,
    first_fit,
    has_mode,
    is_eligible,
    keep_schedule,
    lag_window,
    latest_end,
    latest_finish,
    place,
    ready_time,
    set_windows,
    unplace,
    update_minima,
)
from prpsp.algorithms.precedence_tree.state import Data, Kind, Level, note
from prpsp.search.arrays import sort_by
from prpsp.search.kernel import Search, choose, conclude, count_node, is_steered, raise_lower, should_stop
from prpsp.search.source import NONE, Ints

# Positions among the values of the options `activity_order` and `mode_order`.
LATEST_FINISH, LATEST_START, EARLIEST_START = 1, 2, 3
DURATION, CONSUMPTION = 1, 2


def precedence_tree(data: Data, search: Search) -> None:
    """Run the branch-and-bound, which schedules one eligible job in one mode on each level of the tree.

    It needs `data` from `tables.prepare`, and leaves the best schedule and the lower bound in `search`.
    """
    depth = 0 if open_root(data, search) else NONE
    while depth != NONE and not should_stop(search):
        level, child = data.levels[depth], data.levels[depth + 1]
        if not next_child(data, search, level, child):
            backtrack(data, search, level)
            depth -= 1
        elif is_feasible(data, search, level, child) and not is_dominated(data, search, level, child):
            data.branchings[depth].extended = True
            place(data, child)
            if not is_promising(data, search, child):
                unplace(data, child)
            elif child.depth == len(data.jobs) - 1:
                depth = keep_solution(data, search, child)
            else:
                branch(data, search, child)
                depth += 1
    conclude(search)


def open_root(data: Data, search: Search) -> bool:
    """Preprocess the project, schedule the dummy start and branch (Step 1). Return False if the root is pruned."""
    root = data.levels[0]
    root.node = count_node(search)
    root.bound = search.tally.lower
    note(data, search, root, Kind.ROOT, latest_end(data, search))
    for j in range(len(data.jobs)):
        update_minima(data, j)
    set_windows(data)
    if data.setup.input_reduction:
        reduce_input(data, search)
    for mode in data.modes:
        mode.removed = mode.dropped
    for j in range(len(data.jobs)):
        if not has_mode(data, search, root, j):
            return False
    if data.setup.input_adjustment:
        adjust_input(data, search)
    set_windows(data)
    budgets.set_budgets(data)
    if data.setup.first_schedule and not is_steered(search):  # a student should not have to wait for it
        first_schedule.run_serial_scheme(data, search)
    place(data, root)
    if not is_promising(data, search, root):
        return False
    if data.setup.by_makespan:
        raise_lower(search, root.bound)
    branch(data, search, root)
    return True


def branch(data: Data, search: Search, level: Level) -> None:
    """List a node's eligible jobs in the order of the priority rule, and get ready to try its children (Step 6)."""
    eligible, branching = data.eligible[level.depth], data.branchings[level.depth]
    count = 0
    for j in range(len(data.jobs)):
        if is_eligible(data, j):
            eligible[count], data.keys[count] = j, job_priority(data, search, j)
            count += 1
    sort_by(eligible, data.keys, count)
    branching.jobs, branching.jobs_tried, branching.modes, branching.modes_tried = count, 0, 0, 0
    branching.schedulable, branching.extended = True, False
    data.levels[level.depth + 1].start = NONE
    dominance.attempt_at(data, level, level.mode).branched = True
    cut_sets.look_up(data, level)
    note(data, search, level, Kind.BRANCH)


def job_priority(data: Data, search: Search, j: int) -> float:
    """Return the key by which the option `activity_order` sorts an eligible job. The least is tried first."""
    job = data.jobs[j]
    rule = data.setup.activity_order
    latest = latest_finish(data, search, job)
    if rule == EARLIEST_START:
        return max(ready_time(data, job), job.earliest) + (latest - job.shortest) / (data.setup.horizon + 1)
    return float(latest if rule == LATEST_FINISH else latest - job.shortest if rule == LATEST_START else j)


def mode_priority(data: Data, mode: int) -> float:
    """Return the key by which the option `mode_order` sorts a mode. The least is tried first."""
    rule = data.setup.mode_order
    share = 0.0
    for r in range(len(data.left)):
        share += data.nonrenewable[mode, r] / (max(data.left[r], 0) + 1)
    return float(data.modes[mode].duration if rule == DURATION else share if rule == CONSUMPTION else mode)


def next_child(data: Data, search: Search, level: Level, child: Level) -> bool:
    """Fill `child` with the node's next untested start, mode or job (Step 2). Return False if none is left."""
    branching = data.branchings[level.depth]
    retried = child.start != NONE and data.jobs[data.modes[child.mode].job].may_wait != 0
    if retried:
        child.start = find_start(data, search, level, child.mode, child.start + 1)
    if not retried or child.start == NONE:
        if branching.modes_tried == branching.modes and not next_job(data, search, level):
            return False
        untested = data.choices[level.depth, branching.modes_tried : branching.modes]
        child.mode = pick_next(search, Kind.SCHEDULE, level, untested)
        branching.modes_tried += 1
        affordable = overdrawn(data, child.mode) == NONE
        child.start = find_start(data, search, level, child.mode, level.start) if affordable else NONE
    mode = data.modes[child.mode]
    child.node = count_node(search)
    child.finish = child.start + mode.duration
    child.last_finish = max(level.last_finish, child.finish)
    child.bound = max(level.bound, child.finish + data.jobs[mode.job].tail)
    note(data, search, child, Kind.SCHEDULE)
    child.step = search.tally.events
    return True


def next_job(data: Data, search: Search, level: Level) -> bool:
    """Move on to the node's next eligible job and list its modes. Return False if none is left or rule 3 applies."""
    branching = data.branchings[level.depth]
    if branching.jobs_tried == branching.jobs or is_non_delayable(data, search, level):
        return False
    untested = data.eligible[level.depth, branching.jobs_tried : branching.jobs]
    job = data.jobs[pick_next(search, Kind.BRANCH, level, untested)]
    choices = data.choices[level.depth]
    count = 0
    for m in range(job.first_mode, job.end_mode):
        if not data.modes[m].dropped:
            choices[count], data.keys[count] = m, mode_priority(data, m)
            count += 1
    sort_by(choices, data.keys, count)
    branching.jobs_tried += 1
    branching.modes, branching.modes_tried = count, 0
    branching.schedulable, branching.shifted = False, False
    return True


def pick_next(search: Search, kind: Any, level: Level, untested: Ints) -> int:
    """Return the next untested job or mode: the first, or the one that the user picks, which moves to the front.

    `kind` is the kind of event that the choice belongs to, which tells jobs from modes.
    """
    for i in range(choose(search, kind, level.node, untested, 0), 0, -1):
        untested[i - 1], untested[i] = untested[i], untested[i - 1]
    return untested[0]


def is_non_delayable(data: Data, search: Search, level: Level) -> bool:
    """Return whether the job tried last fits in no mode, so that the node can be given up (Rule 3, Theorem 4).

    A job that cannot be scheduled on this level cannot be scheduled on a deeper one either.
    """
    branching = data.branchings[level.depth]
    if branching.schedulable or not data.setup.non_delayability:
        return False
    j = data.eligible[level.depth, branching.jobs_tried - 1]
    note(data, search, level, Kind.NON_DELAYABLE, j, branching.shifted)
    return True


def overdrawn(data: Data, mode: int) -> int:
    """Return the first nonrenewable resource of which too little is left for a mode, or NONE."""
    for r in range(len(data.left)):
        if data.nonrenewable[mode, r] > data.left[r]:
            return r
    return NONE


def start_window(data: Data, search: Search, level: Level, mode: int) -> tuple[int, int]:
    """Return a mode's first and last start below this node, ignoring resources: the paper's t* and LF_j − d_jm."""
    j = data.modes[mode].job
    first, last = lag_window(data, search, level, j)
    last = min(last, latest_finish(data, search, data.jobs[j]) - data.modes[mode].duration)
    return max(first, ready_time(data, data.jobs[j]), level.start), last


def find_start(data: Data, search: Search, level: Level, mode: int, not_before: int) -> int:
    """Return the earliest feasible start of a mode from `not_before` on, or NONE (Step 4)."""
    first, last = start_window(data, search, level, mode)
    return first_fit(data, mode, max(first, not_before), last)


def is_feasible(data: Data, search: Search, level: Level, child: Level) -> bool:
    """Return whether the child has a start. If so, record the attempt and its objective value; if not, log why."""
    if child.start != NONE:
        attempt = dominance.attempt_at(data, child, child.mode)
        attempt.above, attempt.start, attempt.step, attempt.branched = level.node + 1, child.start, child.step, False
        child.value = level.value + cost(data, child.mode, child.finish)
        return True
    r = overdrawn(data, child.mode)
    if r == NONE:
        first, last = start_window(data, search, level, child.mode)
        note(data, search, child, Kind.NO_START, first, last + data.modes[child.mode].duration)
    else:
        kind = Kind.INCOMPLETABLE if data.setup.input_adjustment else Kind.OVERDRAWN
        note(data, search, child, kind, r, data.nonrenewable[child.mode, r], data.left[r])
    return False


def is_dominated(data: Data, search: Search, level: Level, child: Level) -> bool:
    """Return whether a dominance rule or a cut-set rule prunes the child. Section 4.3 says how the rules combine."""
    setup = data.setup
    branching, found = data.branchings[level.depth], data.store.findings[level.depth]
    if setup.global_left_shift and dominance.shifts_globally(data, search, level, child):
        branching.shifted = True
        return True
    # Section 4.3: for rule 3, a pair that any of the other rules prunes still counts as schedulable.
    branching.schedulable = True
    if setup.needless_waiting and needless_waiting.waits_idly(data, search, level, child):
        child.start = NONE  # later starts wait longer still
        return True
    return bool(
        (setup.single_enumeration and dominance.is_enumerated(data, search, level, child))
        or (setup.local_left_shift and dominance.shifts_locally(data, search, level, child))
        or (setup.multi_mode and dominance.has_better_mode(data, search, level, child))
        or cut_sets.has_dominated_head(data, search, found, child)
        or (setup.incompletable_tails and cut_sets.has_incompletable_tail(data, search, found, child))
    )


def is_promising(data: Data, search: Search, level: Level) -> bool:
    """Return whether a node that has just been placed survives propagation and the bound on the objective."""
    if not look_ahead.propagate(data, search, level):
        return False
    return data.setup.by_makespan != 0 or can_beat_value(data, search, level)


def can_beat_value(data: Data, search: Search, level: Level) -> bool:
    """Return whether a lower bound on an objective other than the makespan beats the best value (Step 4′ of Table 5).

    The bound gives every unscheduled job its best mode, and the best finish in its time window.
    """
    bound = level.value
    for job in data.jobs:
        if job.mode == NONE:
            least = float("inf")
            for m in range(job.first_mode, job.end_mode):
                if data.modes[m].dropped:
                    continue
                first = max(level.start, job.earliest) + data.modes[m].duration
                last = first if data.setup.is_regular else max(first, latest_finish(data, search, job))
                for finish in range(first, last + 1):
                    least = min(least, cost(data, m, finish))
            bound += least
    if bound < data.progress.best_value:
        return True
    note(data, search, level, Kind.VALUE_BOUND, millionths(bound), millionths(data.progress.best_value))
    return False


def millionths(value: float) -> int:
    """Return a value as a whole number of millionths, since the event log holds only integers."""
    return round(min(max(1e6 * value, -9e18), 9e18))


def backtrack(data: Data, search: Search, level: Level) -> None:
    """Leave a node that has no more children: store its cut-set, and unschedule its job (Step 3)."""
    note(data, search, level, Kind.BACKTRACK, int(cut_sets.remember(data, search, level)))
    unplace(data, level)


def keep_solution(data: Data, search: Search, leaf: Level) -> int:
    """Keep a complete schedule, and return the depth at which the search goes on (Steps 7 to 9, or 7′).

    A better makespan lowers the latest finishes, so the search jumps back above the first job that now ends too late.
    """
    if leaf.finish <= latest_end(data, search):  # another search may just have done better
        keep_schedule(data, search, data.levels)
    unplace(data, leaf)
    leaf.start = NONE  # a later end is no better
    late = leaf.depth
    for depth in range(leaf.depth - 1, -1, -1):
        level = data.levels[depth]
        if level.finish > latest_finish(data, search, data.jobs[data.modes[level.mode].job]):
            late = depth
    if late < leaf.depth:
        level = data.levels[late]
        job = data.jobs[data.modes[level.mode].job]
        note(data, search, level, Kind.JUMP, latest_finish(data, search, job), latest_end(data, search))
    for depth in range(leaf.depth - 1, late - 1, -1):
        cut_sets.remember(data, search, data.levels[depth])
        unplace(data, data.levels[depth])
    return late - 1
