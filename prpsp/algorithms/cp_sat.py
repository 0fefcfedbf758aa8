"""Any project as a constraint program for OR-Tools' CP-SAT, an optional extra."""

import math
import threading
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from itertools import groupby
from typing import Any

import numpy as np

from prpsp.model.errors import InputError
from prpsp.model.parts import Resource
from prpsp.model.pieces import stretches
from prpsp.model.project import Project, all_modes
from prpsp.model.temporal import Analysis
from prpsp.search.algorithm import Algorithm, Tuning
from prpsp.search.arrays import require_room
from prpsp.search.kernel import Search, Stop, conclude, halt, improve, raise_lower, should_stop
from prpsp.search.settings import Option, Settings

OPTIONS = {
    "model": Option("partial resources as sums of steps, or as tables by start", "steps", ("steps", "element")),
    "threads": Option("how many threads CP-SAT may use", 1, least=1),
}
MAX_TERMS, MAX_THREADS = 20_000_000, 1024
POLL_SECONDS = 0.01


def import_cp_model() -> Any:
    """Import and return OR-Tools' `cp_model`, or raise an InputError that says how to install it."""
    try:
        from ortools.sat.python import cp_model
    except ImportError as error:
        raise InputError(
            f"cp-sat needs OR-Tools, which could not be imported ({error}). Install it with "
            '`python -m pip install ortools "highspy>=1.16.1"`, and restart Python. An older highspy clashes with it.'
        ) from None
    return cp_model


def tuned(project: Project, given: Mapping[str, Any]) -> Tuning:
    """Return CP-SAT's default rules and options, both empty. It also imports OR-Tools, so that this is not timed."""
    import_cp_model()
    return [], {}


class Program:
    """The CP-SAT model of a project, with an integer variable for each start and a Boolean one for each mode."""

    def __init__(self, project: Project, analysis: Analysis, settings: Settings) -> None:
        self.project, self.settings, self.cp = project, settings, import_cp_model()
        self.model, self.modes = self.cp.CpModel(), all_modes(project)
        self.windows = list(zip(analysis.earliest, analysis.latest, strict=True))
        self.starts = [self.model.new_int_var(first, last, "") for first, last in self.windows]
        self.chosen = [[self.model.new_bool_var("") for _ in modes] if len(modes) > 1 else [1] for modes in self.modes]
        self.steps: dict[tuple[int, int], Any] = {}
        self.intervals: dict[tuple[int, ...], Any] = {}
        self.terms = 0
        self.add_constraints()

    def add_constraints(self) -> None:
        """Add the objective and all constraints of the project."""
        project, model, starts = self.project, self.model, self.starts
        finishes = []
        for start, modes, chosen in zip(starts, self.modes, self.chosen, strict=True):
            if len(modes) > 1:
                model.add_exactly_one(chosen)
            finishes.append(start + sum(mode.duration * flag for mode, flag in zip(modes, chosen, strict=True)))
        for activity, finish in zip(project.activities, finishes[1:], strict=False):
            model.add(finish <= starts[-1])
            if activity.deadline is not None:
                model.add(finish <= activity.deadline)
        for first, second in project.precedences:
            model.add(finishes[project.index(first)] <= starts[project.index(second)])
        for first, second, lag in project.lags:
            model.add(starts[project.index(first)] + lag <= starts[project.index(second)])
        model.minimize(starts[-1])
        for resource in project.resources:
            shares, demands = [], []
            for i, modes in enumerate(self.modes):
                for m, mode in enumerate(modes):
                    if resource.kind == "renewable":
                        for begin, end, units in stretches(mode, resource.name):
                            shares.append(self.interval(i, m, begin, end))
                            demands.append(units)
                    elif resource.name in mode.demands and (mode.duration or resource.kind == "nonrenewable"):
                        shares.append(self.share(resource, i, m))
                        demands.append(mode.demands[resource.name])
            if resource.kind == "renewable":
                self.add_cumulative(resource, shares, demands)
            else:
                model.add(self.cp.LinearExpr.weighted_sum(shares, demands) <= resource.capacity)

    def interval(self, i: int, m: int, begin: int, end: int) -> Any:
        """Return the optional interval from `begin` to `end` after activity i's start, present in mode m."""
        if (key := (i, m, begin, end)) not in self.intervals:
            start, chosen = self.starts[i] + begin, self.chosen[i][m]
            self.intervals[key] = self.model.new_optional_fixed_size_interval_var(start, end - begin, chosen, "")
        return self.intervals[key]

    def share(self, resource: Resource, i: int, m: int) -> Any:
        """Return the factor by which mode m of activity i multiplies its demand in a resource's total.

        For a nonrenewable resource it is whether the mode is chosen. For a partial one it counts the resource's periods
        in which the activity runs in that mode.
        """
        chosen, duration = self.chosen[i][m], self.modes[i][m].duration
        if resource.kind == "nonrenewable":
            return chosen
        periods = np.array(resource.periods, np.int64)
        first, last = self.windows[i]
        if self.settings.options["model"] == "steps":  # after the last restricted period the usage stays 0
            last = min(last, max(first, periods.max(initial=0)))
        require_room(4 * (last - first), "a table of usages by start")
        times = np.arange(first, last + 1)
        table = periods.searchsorted(times + duration, "right") - periods.searchsorted(times, "right")
        usage = self.look_up(i, table)
        if len(self.modes[i]) == 1:
            return usage
        share = self.model.new_int_var(0, int(table.max()), "")
        self.model.add(share >= usage).only_enforce_if(chosen)
        return share

    def look_up(self, i: int, table: Any) -> Any:
        """Return a variable that equals table[S_i − ES_i], the entry for how long activity i starts after its earliest.

        The option `model` decides whether that is an element constraint or a sum of step variables.
        """
        model = self.model
        first = self.windows[i][0]
        rises = np.diff(table)
        changes = np.flatnonzero(rises)
        value = model.new_int_var(int(table.min()), int(table.max()), "")
        by_element = self.settings.options["model"] == "element"
        self.terms += len(table) if by_element else len(changes)
        if self.terms > MAX_TERMS:
            raise InputError(
                f"This project is too large for cp-sat: its partial resources would need over {MAX_TERMS:,} terms. "
                "Give it a nearer deadline, or measure time in longer periods."
            )
        if len(changes) and by_element:
            model.add_element(self.starts[i] - first, table.tolist(), value)
        elif len(changes):
            steps = [self.starts_after(i, t) for t in (first + changes).tolist()]
            model.add(value - self.cp.LinearExpr.weighted_sum(steps, rises[changes].tolist()) == int(table[0]))
        return value

    def starts_after(self, i: int, t: int) -> Any:
        """Return the Boolean variable that is true exactly if activity i starts after time t."""
        if (i, t) not in self.steps:
            step = self.steps[i, t] = self.model.new_bool_var("")
            self.model.add(self.starts[i] > t).only_enforce_if(step)
            self.model.add(self.starts[i] <= t).only_enforce_if(~step)
        return self.steps[i, t]

    def add_cumulative(self, resource: Resource, intervals: list[Any], demands: list[int]) -> None:
        """Add the cumulative constraint of a renewable resource.

        Where the capacity is below its peak, a fixed interval takes up the difference.
        """
        horizon = self.windows[-1][1]
        total = sum(demands)
        time = 0
        capacities = [min(units, total) for units in resource.capacities[:horizon]]
        peak = max(capacities, default=0)
        for units, periods in groupby(capacities):
            length = len(list(periods))
            if time + length == len(capacities):  # the last capacity holds from there on
                length = horizon - time
            if units < peak:
                intervals.append(self.model.new_fixed_size_interval_var(time, length, ""))
                demands.append(peak - units)
            time += length
        self.model.add_cumulative(intervals, demands, peak)


def cp_sat(program: Program, search: Search) -> None:
    """Run CP-SAT on the model, pass its schedules, bounds and proof on to `search`, and stop it when asked to."""
    tally, cp = search.tally, program.cp
    lock = threading.Lock()
    if should_stop(search):
        return
    program.model.add(program.starts[-1] < int(tally.upper))

    def take_schedule(found: Any) -> None:
        """Report a solution of CP-SAT as the new best schedule, if it is better."""
        starts = [found.value(start) for start in program.starts]
        with lock:
            tally.nodes = max(tally.nodes, found.num_conflicts)
            if starts[-1] < tally.upper:
                search.next_modes[:] = [[found.value(flag) for flag in chosen].index(1) for chosen in program.chosen]
                improve(search, starts)

    def take_bound(bound: float) -> None:
        """Report a lower bound that CP-SAT has proved."""
        with lock:
            raise_lower(search, math.floor(min(bound, tally.upper)))

    solver = cp.CpSolver()
    solver.best_bound_callback = take_bound
    solver.parameters.num_workers = min(program.settings.options["threads"], MAX_THREADS)
    solver.parameters.random_seed = program.settings.seed % 2**31
    solver.parameters.max_number_of_conflicts = int(tally.node_limit)
    solver.parameters.catch_sigint_signal = False
    listener = type("Listener", (cp.CpSolverSolutionCallback,), {"on_solution_callback": take_schedule})()
    # Python waits for a pool's threads before it exits, and so never shuts down under a running solver.
    with ThreadPoolExecutor(1) as pool:
        solving = pool.submit(solver.solve, program.model, listener)
        while wait([solving], POLL_SECONDS).not_done:
            if should_stop(search):
                solver.stop_search()
    status = solving.result()
    tally.nodes = max(tally.nodes, solver.num_conflicts)
    if status == cp.MODEL_INVALID:
        raise InputError(f"CP-SAT cannot take this project: {program.model.validate()[:200]}")
    if status in (cp.OPTIMAL, cp.FEASIBLE):
        take_schedule(solver)
    if status in (cp.OPTIMAL, cp.INFEASIBLE):
        conclude(search)
    else:
        halt(search, Stop.NODE_LIMIT)


CP_SAT = Algorithm(
    "cp-sat",
    "OR-Tools' general solver CP-SAT, to compare the papers' algorithms with. It is an optional extra.",
    {},
    OPTIONS,
    lambda project: "",
    tuned,
    Program,
    cp_sat,
    None,
)
