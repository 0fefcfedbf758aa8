"""Lays a project out as the kernel's data. All reasoning is left to the kernel, where it is compiled."""

from functools import cache
from itertools import accumulate

import numpy as np

from prpsp.algorithms.precedence_tree import objectives
from prpsp.algorithms.precedence_tree.cut_sets import MOST_RUNNING
from prpsp.algorithms.precedence_tree.settings import OPTIONS, RULES, WAITING_PAYS, needs_every_start, require_sound
from prpsp.algorithms.precedence_tree.state import Attempt, Budgets, Data, Entry, Job, Level, Mode, Setup, Stock, Store
from prpsp.algorithms.serial_scheme import SERIAL_SCHEME
from prpsp.algorithms.serial_scheme.state import Scheme
from prpsp.algorithms.serial_scheme.tables import in_order
from prpsp.algorithms.serial_scheme.tables import prepare as prepare_scheme
from prpsp.model.errors import MAX_DEMAND
from prpsp.model.parts import KINDS, Resource
from prpsp.model.pieces import varies
from prpsp.model.project import Project, all_modes
from prpsp.model.temporal import Analysis, analyze
from prpsp.search.algorithm import Settings, position, resolve, switches
from prpsp.search.source import MAX_TABLE_BYTES, NONE, Floats, Ints, ints, record, records, require_room


def prepare(project: Project, analysis: Analysis, settings: Settings) -> Data:
    objective = settings.options["objective"]
    every_start = needs_every_start(project, objective)
    require_sound(project, settings.rules, objective, every_start)
    by_job, horizon = all_modes(project), analysis.horizon
    modes = [mode for each in by_job for mode in each]
    count, widest = len(by_job), max(map(len, by_job))
    renewable, nonrenewable, partial = ([r for r in project.resources if r.kind == kind] for kind in KINDS)
    by_time = 1 + len(renewable) + len(partial) + len(modes) * (objective != objectives.MAKESPAN)
    by_mode = len(Attempt.__annotations__) * count + 5 * (len(project.resources) + 2)
    cells = (horizon + 1) * by_time + len(modes) * by_mode + count * (2 * count + widest)
    lengths = [mode.duration * varies(mode) for mode in modes] if every_start else [0]
    cells += sum(lengths) * len(renewable)
    require_room(cells, "its tables")
    store_bytes = min(settings.options["cut_set_memory"] << 10, (MAX_TABLE_BYTES - 8 * cells) // 2)
    store_bytes *= bool({"dominated-heads", "incompletable-tails", "running-heads"} & {*settings.rules})

    distances = analysis.distances.copy() if every_start else ints(0, 0)
    predecessors, instant = network(project, distances)
    mode_bounds, arc_bounds = ([0, *accumulate(map(len, lists))] for lists in (by_job, predecessors))
    owners = [j for j, each in enumerate(by_job) for _ in each]
    setup = record(
        Setup,
        **switches(RULES, settings),
        activity_order=position(OPTIONS, settings, "activity_order"),
        mode_order=position(OPTIONS, settings, "mode_order"),
        horizon=horizon,
        steady_from=max((r.periods[-1] if r.periods else len(r.capacities) - 1 for r in project.resources), default=0),
        by_makespan=objective == objectives.MAKESPAN,
        every_start=bool(every_start),
        is_regular=every_start != WAITING_PAYS,
    )
    jobs = records(
        Job,
        count,
        first_mode=mode_bounds[:-1],
        end_mode=mode_bounds[1:],
        first_arc=arc_bounds[:-1],
        end_arc=arc_bounds[1:],
        release=[0, *(a.release for a in project.activities), 0],
        deadline=[horizon, *(horizon if a.deadline is None else a.deadline for a in project.activities), horizon],
        may_wait=bool(every_start) and (not setup.needless_waiting or could_gain_by_waiting(project, distances)),
        mode=NONE,
    )
    banned = instant and [j in instant and mode.duration > 0 for j, mode in zip(owners, modes, strict=True)]
    covered, free = by_period(renewable, partial, horizon, count * MAX_DEMAND)
    costs = cost_table(project, objective, horizon)

    def demands(resources: list[Resource]) -> Ints:
        units = [mode.demands.get(r.name, 0) for mode in modes for r in resources]
        units = [max(each) if isinstance(each, tuple) else each for each in units] if any(lengths) else units
        return np.array(units, np.int64).reshape(len(modes), len(resources))

    periods = [(mode, t) for mode, length in zip(modes, lengths, strict=False) for t in range(1, length + 1)]
    profiles = np.array([mode.demand_in(r.name, t) for mode, t in periods for r in renewable], np.int64)
    rows = [end - length if length else NONE for length, end in zip(lengths, accumulate(lengths), strict=True)]
    durations = [mode.duration for mode in modes]

    return Data(
        setup=setup,
        stock=record(Stock, best_value=np.inf),
        jobs=jobs,
        modes=records(Mode, len(modes), job=owners, duration=durations, profile=rows, dropped=banned or 0),
        order=np.array(in_order(predecessors), np.int64),
        predecessors=np.array([i for each in predecessors for i in each], np.int64),
        distances=distances,
        costs=costs,
        profiles=profiles.reshape(len(periods), len(renewable)),
        renewable=demands(renewable),
        nonrenewable=demands(nonrenewable),
        partial=demands(partial),
        covered=covered,
        free=free,
        left=np.array([min(r.capacities[0], count * MAX_DEMAND) for r in nonrenewable], np.int64),
        partial_left=np.array([r.capacity for r in partial], np.int64),
        cut_set=ints(count // 64 + 1),
        levels=records(Level, count, depth=np.arange(count)),
        eligible=ints(count, count),
        choices=ints(count, widest),
        attempts=records(Attempt, count * len(modes)),
        trail=ints(len(modes)),
        store=new_store(count, len(nonrenewable), store_bytes),
        budgets=new_budgets(count, len(modes), len(nonrenewable), len(renewable)),
        keys=np.zeros(max(count, widest)),
        row=ints(count),
        scheme=guessing_scheme(project, analysis, costs) if setup.first_schedule else idle_scheme(),
    )


def network(project: Project, distances: Ints) -> tuple[list[list[int]], set[int]]:
    """Each job's predecessors, and the jobs that may take no time since a successor starts no later than they do."""
    numbers = {name: j for j, name in enumerate(project.names)}
    predecessors: list[list[int]] = [[] for _ in numbers]
    instant, last = set(), set(range(len(numbers) - 1))
    for first, second in project.precedences:
        i, j = numbers[first], numbers[second]
        if len(distances) and distances[j, i] >= 0:
            instant.add(i)
        else:
            predecessors[j].append(i)
            last.discard(i)
    predecessors[-1] += sorted(last)
    for each in predecessors[1:]:
        each += [] if each else [0]
    return predecessors, instant


def could_gain_by_waiting(project: Project, distances: Ints) -> list[bool]:
    """Ours: Theorem 1 holds for a job with constant demands, no partial resource and no lag from a later level."""
    partial = [resource.name for resource in project.resources if resource.kind == "partial"]
    gains = [any(varies(mode) or mode.demands.keys() & partial for mode in each) for each in all_modes(project)]
    lags = [(project.index(first), project.index(second)) for first, second, _ in project.lags]
    arcs = [(project.index(first), project.index(second)) for first, second in project.precedences]
    for i, j in lags + [(i, j) for i, j in arcs if distances[j, i] >= 0]:
        gains[j] |= bool(distances[i, j] <= 0)
    return gains


def guessing_scheme(project: Project, analysis: Analysis, costs: Floats) -> Scheme:
    settings = resolve(SERIAL_SCHEME, project, None, {}, 0)
    scheme = prepare_scheme(project, analysis, settings, costs if costs.size else None)
    scheme.switches.is_told = False
    return scheme


@cache
def idle_scheme() -> Scheme:
    """Where the rule is off: the kernel's data has one type."""
    return guessing_scheme(Project([]), analyze(Project([])), np.zeros((0, 0)))


def by_period(renewable: list[Resource], partial: list[Resource], horizon: int, ample: int) -> tuple[Ints, Ints]:
    """How many periods of each partial resource lie before each time, and the renewable capacities up to `ample`."""
    covered, free = ints(horizon + 1, len(partial)), ints(horizon, len(renewable))
    for k, resource in enumerate(partial):
        covered[:, k] = np.searchsorted(resource.periods, np.arange(horizon + 1), side="right")
    for r, resource in enumerate(renewable):
        capacities = [min(units, ample) for units in resource.capacities]
        free[:, r] = capacities[-1]
        free[: len(capacities), r] = capacities[:horizon]
    return covered, free


def cost_table(project: Project, objective: str, horizon: int) -> Floats:
    if objective == objectives.MAKESPAN:
        return np.zeros((0, 0))
    pairs = [(activity, mode) for activity in project.activities for mode in activity.modes]
    costs, finishes = np.zeros((len(pairs) + 2, horizon + 1)), np.arange(horizon + 1)
    for row, (activity, mode) in enumerate(pairs, 1):
        costs[row] = objectives.terms(project, objective, activity, mode, finishes)
    return costs


def new_budgets(count: int, modes: int, nonrenewable: int, renewable: int) -> Budgets:
    size = nonrenewable + 2 * renewable + 2
    most, room, spent = ints(3, size)
    return Budgets(
        ints(modes, size), ints(count, size), most, room, spent, np.ones(size - 2), ints(size - 2), ints(renewable)
    )


def new_store(count: int, resources: int, most_bytes: int) -> Store:
    """Only what is written to takes memory. Entry 0 stands for none."""
    words, fields = count // 64 + 1, len(Entry.__annotations__)
    size = max(most_bytes // (8 * (1 + fields + words + resources + 2 * MOST_RUNNING)), 4)
    buckets = 1 << min(count, size.bit_length() - 2, 18)
    entries = records(Entry, size)
    rows = ints(size, words), ints(size, resources), ints(size, MOST_RUNNING, 2)
    return Store(ints(buckets), entries, *rows, ints(resources))
