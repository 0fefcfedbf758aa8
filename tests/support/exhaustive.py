"""Every feasible schedule of a tiny project, by brute force. It uses nothing of prpsp but the Project's fields."""

from itertools import product

import numpy as np


def generous_horizon(project):
    """Three periods beyond any horizon that the solvers could need, so that a wrong horizon shows."""
    if project.deadline is not None:
        return project.deadline
    reach = {a.name: max(mode.duration for mode in a.modes) for a in project.activities}
    reach["start"] = max((a.release for a in project.activities), default=0)
    for name, _, lag in project.lags:
        reach[name] = max(reach.get(name, 0), lag)
    special = max((max([len(r.capacities), *r.periods]) for r in project.resources), default=0)
    return sum(reach.values()) + special + 3


def feasible_starts(project, modes=None, horizon=None):
    """An array with one row S_0 … S_n+1 for each feasible schedule in these modes (all dummies included, from 1)."""
    horizon = generous_horizon(project) if horizon is None else horizon
    names = list(project.names)
    chosen = [a.modes[m - 1] for a, m in zip(project.activities, (modes or [1] * len(names))[1:], strict=False)]
    durations = [0, *(mode.duration for mode in chosen), 0]
    lags = [(names.index(i), names.index(j), lag) for i, j, lag in project.lags]
    lags += [(names.index(i), names.index(j), durations[names.index(i)]) for i, j in project.precedences]
    for i, activity in enumerate(project.activities, 1):
        lags += [(0, i, activity.release), (i, len(names) - 1, durations[i])]
        if activity.deadline is not None:
            lags.append((i, 0, durations[i] - activity.deadline))
    rows = np.zeros((1, 1), np.int16)
    for new in range(1, len(names)):
        times = np.arange(horizon - durations[new] + 1, dtype=np.int16)
        rows = np.column_stack([rows.repeat(len(times), axis=0), np.tile(times, len(rows))])
        for i, j, lag in lags:
            if max(i, j) == new:
                rows = rows[rows[:, j] >= rows[:, i] + lag]
        if new <= len(chosen):
            for resource in project.resources:
                rows = rows[within_capacity(resource, rows, chosen[:new], horizon)]
    return rows


def within_capacity(resource, rows, chosen, horizon):
    demands = [mode.demands.get(resource.name, 0) for mode in chosen]
    if resource.kind == "nonrenewable" or not demands[-1]:
        return np.full(len(rows), resource.kind != "nonrenewable" or sum(demands) <= resource.capacity)
    periods = np.array(resource.periods if resource.kind == "partial" else range(1, horizon + 1), np.int16)
    load = np.zeros((len(rows), len(periods)), np.int16)
    for i, (mode, demand) in enumerate(zip(chosen, demands, strict=True), 1):
        if isinstance(demand, tuple):
            load += sum(np.int16(units) * (rows[:, [i]] + t == periods) for t, units in enumerate(demand, 1))
        else:
            load += np.int16(demand) * ((rows[:, [i]] < periods) & (periods <= rows[:, [i]] + mode.duration))
    if resource.kind == "partial":
        return load.sum(axis=1) <= resource.capacity
    return (load <= [resource.capacities[min(t, len(resource.capacities)) - 1] for t in periods]).all(axis=1)


def mode_choices(project):
    return [(1, *modes, 1) for modes in product(*(range(1, len(a.modes) + 1) for a in project.activities))]


def optimum(project):
    """The least makespan, or None if the project is infeasible."""
    ends = [feasible_starts(project, modes)[:, -1] for modes in mode_choices(project)]
    return min((int(each.min()) for each in ends if len(each)), default=None)


def active_schedules(project):
    """The feasible schedules that no other feasible schedule is entirely at or before."""
    rows = feasible_starts(project)
    rows, active = rows[np.argsort(rows.sum(axis=1), kind="stable")], set()
    while len(rows):
        active.add(tuple(rows[0].tolist()))
        rows = rows[~(rows >= rows[0]).all(axis=1)]
    return active
