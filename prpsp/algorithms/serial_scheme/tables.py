"""Builds the serial scheme's data from a project."""

from itertools import accumulate

import numpy as np

from prpsp.algorithms.serial_scheme.state import MOST_MEMBERS, Network, Progress, Scheme, Shop, Switches
from prpsp.algorithms.shared.layout import Layout, free_by_time, lay_out, useful_modes
from prpsp.model.precedences import predecessors_of, topological_order
from prpsp.model.project import Project
from prpsp.model.temporal import Analysis, safe_horizon
from prpsp.search.arrays import ints, record
from prpsp.search.growth import first_rows
from prpsp.search.settings import Settings
from prpsp.search.source import INFINITE, NONE, Floats, Ints

LEAST_WORKLOAD = 0.1  # for each period of a mode's duration, even if it needs no resource


def new_network(project: Project, horizon: int, shortest: list[int]) -> Network:
    """Build the precedence arrays, and the latest starts that follow from the `shortest` durations."""
    predecessors = predecessors_of(project)
    successors: list[list[int]] = [[] for _ in predecessors]
    latest = [0] * len(predecessors)
    for j in reversed(topological_order(predecessors)):
        latest[j] -= shortest[j]
        for i in predecessors[j]:
            successors[i].append(j)
            latest[i] = min(latest[i], latest[j])
    deadlines = (horizon if a.deadline is None else a.deadline for a in project.activities)
    sides = predecessors, successors
    return Network(
        np.array([[0, *accumulate(map(len, side))] for side in sides], np.int64),
        np.array([[i for each in side for i in each] for side in sides], np.int64),
        np.array([0, *(a.release for a in project.activities), 0], np.int64),
        np.array([0, *deadlines, horizon], np.int64),
        np.array(latest, np.int64),
    )


def is_job_shop(project: Project) -> bool:
    """Return whether all resources are machines, and each activity has one mode, at most one machine and no deadline.

    A machine is a renewable resource whose capacity is always 1.
    """
    return all(r.kind == "renewable" and r.capacities == (1,) for r in project.resources) and all(
        len(a.modes) == 1 and len(a.modes[0].demands) <= 1 and a.deadline is None for a in project.activities
    )


def new_shop(layout: Layout, is_on: bool) -> Shop:
    """Build the tables of the tabu search, which are empty unless `is_on`."""
    count = len(layout.owners) * is_on
    machines = np.full(count, NONE, np.int64)
    users, used = layout.renewables.demands[:count].nonzero()
    machines[users] = used
    return Shop(
        machines,
        order=ints(count),
        places=ints(count),
        neighbours=ints(2, count),
        paths=ints(2, count),
        ready=ints(2, count),
        tabu_with=ints(count),
        tabu_until=ints(count),
        last_on_machine=ints(len(layout.renewables.words)),
    )


def prepare(project: Project, analysis: Analysis, settings: Settings, costs: Floats = None) -> Scheme:
    """Build all data that the serial scheme needs, with each activity in its shortest useful mode.

    With `costs`, a table by mode and finish, the scheme minimises their sum in place of the makespan.
    """
    # Leave room beyond the deadline: the lateness of a schedule guides the search towards feasible ones.
    room = analysis.horizon if project.deadline is None else min(safe_horizon(project), 2 * analysis.horizon)
    layout = lay_out(project, room)
    count = len(project.names)
    firsts, renewables, durations = layout.first_mode[:-1], layout.renewables, layout.durations
    # Mode reduction is valid only for the makespan: under other costs, a dominated mode may be the best.
    is_useful = useful_modes(layout) if costs is None else np.ones(len(durations), np.int64)
    is_useful[firsts] |= np.add.reduceat(is_useful, firsts) == 0
    useful = np.flatnonzero(is_useful)
    first_useful: Ints = np.searchsorted(useful, layout.first_mode)
    shortest = np.minimum.reduceat(durations[useful], first_useful[:-1])
    shares = renewables.demands / np.maximum(renewables.capacities.max(axis=0), 1)
    workloads = durations * (LEAST_WORKLOAD + shares.sum(axis=1) / max(shares.shape[1], 1))
    modes = useful[np.lexsort((durations[useful], layout.owners[useful]))[first_useful[:-1]]]
    on = {name.replace("-", "_"): True for name in settings.rules}
    on["tabu_search"] = "tabu-search" in settings.rules and is_job_shop(project)
    population = min(settings.options["population"], MOST_MEMBERS)
    members = first_rows(2 * count + 3, MOST_MEMBERS)
    return Scheme(
        layout,
        new_network(project, analysis.horizon, shortest.tolist()),
        new_shop(layout, on["tabu_search"]),
        record(Switches, **on, lists=settings.options["lists"] or INFINITE, is_traced=True),
        record(Progress, population=population, best_score=np.inf, reach=room + 1),
        useful,
        first_useful,
        workloads,
        np.zeros((0, 0)) if costs is None else costs,
        order=np.arange(count),
        modes=modes,
        starts=np.full(count, NONE, np.int64),
        finishes=ints(count),
        free=free_by_time(renewables, room),
        spent=layout.nonrenewable_demands[modes].sum(axis=0),
        partial_spent=ints(len(layout.partial_capacities)),
        orders=ints(members, count),
        choices=ints(members, count),
        scores=np.zeros(members),
        hashes=ints(members),
        nodes=ints(members),
        keys=np.zeros(count),
        places=ints(count),
    )
