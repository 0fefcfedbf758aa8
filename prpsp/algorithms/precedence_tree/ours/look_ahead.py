"""Constraint propagation at each node: the rule "mode-filter", which alternates with "budget-bound"."""

from prpsp.algorithms.precedence_tree.dominance import global_shift
from prpsp.algorithms.precedence_tree.ours.budgets import budgets_suffice, measure_budgets
from prpsp.algorithms.precedence_tree.schedule import drop, first_fit, has_mode, lag_window, latest_end, ready_time
from prpsp.algorithms.precedence_tree.state import Data, Kind, Level, note
from prpsp.search.kernel import Search, should_stop
from prpsp.search.source import INFINITE, NONE


def propagate(data: Data, search: Search, level: Level) -> bool:
    """Apply "budget-bound" and "mode-filter" alternately while the filter drops modes. Return False if they prune."""
    setup = data.setup
    before = NONE
    if setup.budget_bound:
        measure_budgets(data, search, level)
    while before != data.progress.dropped and not should_stop(search):
        if setup.budget_bound and not budgets_suffice(data, search, level):
            return False
        before = data.progress.dropped
        if setup.mode_filter and not filter_modes(data, search, level):
            return False
    return True


def filter_modes(data: Data, search: Search, level: Level) -> bool:
    """Update the unscheduled jobs' time windows and drop modes that do not fit. Return False if a job has none."""
    jobs = data.jobs
    end = latest_end(data, search)
    for job in jobs:
        job.latest = min(job.deadline, end)
    for position in range(len(jobs) - 1, 0, -1):
        job = jobs[data.order[position]]
        if job.mode == NONE:
            for arc in range(job.first_arc, job.end_arc):
                before = jobs[data.predecessors[arc]]
                before.latest = min(before.latest, job.latest - job.shortest)
    for j in data.order:
        if jobs[j].mode == NONE and not fit_job(data, search, level, j):
            return False
    level.bound = max(level.bound, jobs[len(jobs) - 1].finish)
    return True


def fit_job(data: Data, search: Search, level: Level, j: int) -> bool:
    """Drop job j's modes that no longer fit, and set its earliest start and finish. Return False if no mode is left."""
    job = data.jobs[j]
    ready = ready_time(data, job)
    first, last = lag_window(data, search, level, j)
    first = max(first, ready, level.start)
    # A mode that rule 6 would prune on the next level, it would prune on every later one (Section 4.3).
    passed_over = data.setup.global_left_shift and ready < level.start
    # Once the partial schedule is over, only varying capacities can be in the way.
    unhindered = first >= max(level.last_finish, data.setup.steady_from) and level.depth > 0
    job.earliest = job.finish = INFINITE
    for m in range(job.first_mode, job.end_mode):
        if data.modes[m].dropped:
            continue
        duration = data.modes[m].duration
        until = min(last, job.latest - duration)
        start = first if unhindered or should_stop(search) else first_fit(data, m, first, until)
        if start == NONE or start > until:
            drop(data, m)
            note(data, search, level, Kind.LATE_MODE, m, first, until + duration)
            continue
        if passed_over:
            other, earlier = global_shift(data, m, start + duration, ready, level.start)
            if other != NONE:
                drop(data, m)
                note(data, search, level, Kind.SHIFTABLE_MODE, other, earlier, m)
                continue
        job.earliest, job.finish = min(job.earliest, start), min(job.finish, start + duration)
    return has_mode(data, search, level, j)
