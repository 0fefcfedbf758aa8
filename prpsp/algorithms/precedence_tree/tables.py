"""Builds the arrays that the kernel works on. All reasoning is left to the kernel, where it is compiled."""

from copy import copy
from functools import cache
from itertools import accumulate

import numpy as np

from prpsp.algorithms.precedence_tree import objectives
from prpsp.algorithms.precedence_tree.ours.needless_waiting import could_gain_by_waiting
from prpsp.algorithms.precedence_tree.ours.running_heads import MOST_RUNNING
from prpsp.algorithms.precedence_tree.settings import OPTIONS, RULES, WAITING_PAYS, needs_every_start, require_sound
from prpsp.algorithms.precedence_tree.state import (
    Attempt,
    Branching,
    Budgets,
    Data,
    Entry,
    Findings,
    Job,
    Level,
    Mode,
    Progress,
    Setup,
    Store,
)
from prpsp.algorithms.serial_scheme import SERIAL_SCHEME, tuned_without_tabu_search
from prpsp.algorithms.serial_scheme.state import Scheme
from prpsp.algorithms.serial_scheme.tables import prepare as prepare_scheme
from prpsp.algorithms.shared.layout import Layout, lay_out
from prpsp.model.limits import MAX_DEMAND, MAX_TABLE_BYTES
from prpsp.model.parts import Resource, assign
from prpsp.model.pieces import varies
from prpsp.model.precedences import topological_order
from prpsp.model.project import Project, all_modes, numbered_precedences, of_kind
from prpsp.model.temporal import Analysis, analyze, steady_from
from prpsp.search.algorithm import resolve
from prpsp.search.arrays import Records, ints, record, records, require_room
from prpsp.search.growth import first_rows
from prpsp.search.settings import Settings, position, switches
from prpsp.search.source import NONE, Floats, Ints


def prepare(project: Project, analysis: Analysis, settings: Settings) -> Data:
    """Return the kernel's data for a project. Raise an InputError if a rule is unsound for it, or it is too large."""
    objective = settings.options["objective"]
    every_start = needs_every_start(project, objective)
    require_sound(project, settings.rules, objective, every_start)
    by_job = all_modes(project)
    horizon = analysis.horizon
    modes = [mode for each in by_job for mode in each]
    count = len(by_job)
    widest = max(map(len, by_job))
    renewable, partial = of_kind(project, "renewable"), of_kind(project, "partial")
    lengths = [mode.duration * varies(mode) for mode in modes] if every_start else [0]  # of the profiles
    by_time = 1 + len(renewable) + len(partial) + len(modes) * (objective != objectives.MAKESPAN)
    by_mode = len(Attempt.__annotations__) * count + 5 * (len(project.resources) + 2)
    cells = (
        (horizon + 1) * by_time + len(modes) * by_mode + count * (2 * count + widest) + sum(lengths) * len(renewable)
    )
    require_room(cells, "its tables")
    setup = new_setup(project, horizon, settings, every_start)
    store_bytes = min(settings.options["cut_set_memory"] << 10, (MAX_TABLE_BYTES - 8 * cells) // 2)
    store_bytes *= bool(setup.dominated_heads or setup.incompletable_tails or setup.running_heads)
    distances = analysis.distances.copy() if every_start else ints(0, 0)
    predecessors, instant = network(project, distances)
    layout = budget_layout(project, horizon)
    left = np.minimum(layout.nonrenewable_capacities, count * MAX_DEMAND)
    costs = cost_table(project, objective, horizon)
    demands = [mode.demands.get(r.name, 0) for mode in modes for r in renewable]
    peaks = [max(units) if isinstance(units, tuple) else units for units in demands] if any(lengths) else demands
    periods = [(mode, t) for mode, length in zip(modes, lengths, strict=False) for t in range(1, length + 1)]
    profiles = np.array([mode.demand_in(r.name, t) for mode, t in periods for r in renewable], np.int64)
    return Data(
        setup=setup,
        progress=record(Progress, best_value=np.inf),
        jobs=new_jobs(project, layout, setup, predecessors, distances),
        modes=new_modes(layout, lengths, instant),
        order=np.array(topological_order(predecessors), np.int64),
        predecessors=np.array([i for each in predecessors for i in each], np.int64),
        distances=distances,
        costs=costs,
        profiles=profiles.reshape(len(periods), len(renewable)),
        renewable=np.array(peaks, np.int64).reshape(len(modes), len(renewable)),
        nonrenewable=layout.nonrenewable_demands,
        partial=layout.partial_demands,
        covered=layout.covered,
        free=capacities_by_period(renewable, horizon, count * MAX_DEMAND),
        left=left,
        partial_left=layout.partial_capacities,
        cut_set=ints(count // 64 + 1),
        levels=records(Level, count, depth=np.arange(count)),
        branchings=records(Branching, count),
        eligible=ints(count, count),
        choices=ints(count, widest),
        attempts=records(Attempt, count * len(modes)),
        trail=ints(len(modes)),
        store=new_store(count, len(left), store_bytes),
        budgets=new_budgets(count, len(modes), len(left), len(renewable)),
        keys=np.zeros(max(count, widest)),
        row=ints(count),
        scheme=heuristic_scheme(project, analysis, costs) if setup.first_schedule else placeholder_scheme(),
        heuristic_path=records(Level, count, depth=np.arange(count)),
    )


def budget_layout(project: Project, horizon: int) -> Layout:
    """Return a project's modes and its nonrenewable and partially renewable resources as arrays.

    The renewable ones are left out: a `Layout` takes no demands that vary, and cuts down demands and capacities that
    the tree's rules and sentences use as given.
    """
    without_renewables = copy(project)
    assign(without_renewables, resources=tuple(r for r in project.resources if r.kind != "renewable"))
    return lay_out(without_renewables, horizon)


def new_setup(project: Project, horizon: int, settings: Settings, every_start: str) -> Setup:
    """Return the record of the rules, options and facts that stay fixed during the search.

    `every_start` says why the tree has to branch over start times, and is "" if it need not.
    """
    return record(
        Setup,
        **switches(RULES, settings),
        activity_order=position(OPTIONS, settings, "activity_order"),
        mode_order=position(OPTIONS, settings, "mode_order"),
        horizon=horizon,
        steady_from=steady_from(project),
        by_makespan=settings.options["objective"] == objectives.MAKESPAN,
        every_start=bool(every_start),
        is_regular=every_start != WAITING_PAYS,
    )


def new_jobs(project: Project, layout: Layout, setup: Setup, before: list[list[int]], distances: Ints) -> Records[Job]:
    """Return a record for each job, none of them scheduled. `before` lists each job's predecessors."""
    arcs = [0, *accumulate(map(len, before))]
    deadlines = (setup.horizon if a.deadline is None else a.deadline for a in project.activities)
    return records(
        Job,
        len(before),
        first_mode=layout.first_mode[:-1],
        end_mode=layout.first_mode[1:],
        first_arc=arcs[:-1],
        end_arc=arcs[1:],
        release=[0, *(a.release for a in project.activities), 0],
        deadline=[setup.horizon, *deadlines, setup.horizon],
        may_wait=setup.every_start and (not setup.needless_waiting or could_gain_by_waiting(project, distances)),
        mode=NONE,
    )


def new_modes(layout: Layout, lengths: list[int], instant: set[int]) -> Records[Mode]:
    """Return a record for each mode, with the modes of positive duration dropped for the jobs in `instant`.

    `lengths` gives the number of rows that each mode has in the table of varying demands.
    """
    jobs, durations = layout.owners, layout.durations
    rows = [end - length if length else NONE for length, end in zip(lengths, accumulate(lengths), strict=True)]
    banned = np.isin(jobs, list(instant)) & (durations > 0) if instant else 0
    return records(Mode, len(jobs), job=jobs, duration=durations, profile=rows, dropped=banned)


def network(project: Project, distances: Ints) -> tuple[list[list[int]], set[int]]:
    """Return each job's predecessors, and the jobs that must take no time since a successor starts no later."""
    predecessors: list[list[int]] = [[] for _ in project.names]
    instant = set()
    last = set(range(len(predecessors) - 1))
    for i, j in numbered_precedences(project):
        if len(distances) and distances[j, i] >= 0:
            instant.add(i)
        else:
            predecessors[j].append(i)
            last.discard(i)
    predecessors[-1] += sorted(last)
    for each in predecessors[1:]:
        each += [] if each else [0]
    return predecessors, instant


def heuristic_scheme(project: Project, analysis: Analysis, costs: Floats) -> Scheme:
    """Return the data of the serial schedule generation scheme that the rule "first-schedule" runs, logging off."""
    rules, options = tuned_without_tabu_search(project)
    settings = resolve(SERIAL_SCHEME, project, rules, options, 0)
    scheme = prepare_scheme(project, analysis, settings, costs if costs.size else None)
    scheme.switches.is_traced = False
    return scheme


@cache
def placeholder_scheme() -> Scheme:
    """Return an empty serial scheme for when "first-schedule" is off, since compiled code needs fixed types."""
    return heuristic_scheme(Project([]), analyze(Project([])), np.zeros((0, 0)))


def capacities_by_period(renewable: list[Resource], horizon: int, ample: int) -> Ints:
    """Return the capacity of each renewable resource in each period, capped at `ample` to prevent overflow."""
    free = ints(horizon, len(renewable))
    for r, resource in enumerate(renewable):
        capacities = [min(units, ample) for units in resource.capacities]
        free[:, r] = capacities[-1]
        free[: len(capacities), r] = capacities[:horizon]
    return free


def cost_table(project: Project, objective: str, horizon: int) -> Floats:
    """Return what each mode adds to the objective for each finish time; an empty table under the makespan."""
    if objective == objectives.MAKESPAN:
        return np.zeros((0, 0))
    pairs = [(activity, mode) for activity in project.activities for mode in activity.modes]
    costs = np.zeros((len(pairs) + 2, horizon + 1))
    finishes = np.arange(horizon + 1)
    for row, (activity, mode) in enumerate(pairs, 1):
        costs[row] = objectives.terms(project, objective, activity, mode, finishes)
    return costs


def new_budgets(count: int, modes: int, nonrenewable: int, renewable: int) -> Budgets:
    """Return the empty tables of the rule "budget-bound" for `count` jobs, and for so many modes and resources."""
    size = nonrenewable + 2 * renewable + 2
    most, room, spent = ints(3, size)
    return Budgets(
        ints(modes, size), ints(count, size), most, room, spent, np.ones(size - 2), ints(size - 2), ints(renewable)
    )


def new_store(count: int, resources: int, most_bytes: int) -> Store:
    """Return an empty cut-set store for `count` jobs and so many nonrenewable resources. Entry 0 stands for none.

    The store can grow to `most_bytes`.
    """
    words = count // 64 + 1
    fields = len(Entry.__annotations__)
    cells = 1 + fields + words + resources + 2 * MOST_RUNNING
    most = max(most_bytes // (8 * cells), 4)
    buckets = 1 << min(count, most.bit_length() - 2, 18)
    size = first_rows(cells, most)
    entries = records(Entry, size)
    rows = ints(size, words), ints(size, resources), ints(size, MOST_RUNNING, 2)
    return Store(most, ints(buckets), entries, *rows, records(Findings, count), ints(resources))
