"""A single-mode project as arrays, with every resource in the form of partially renewable ones."""

from typing import NamedTuple

import numpy as np

from prpsp.model.project import Project, all_modes
from prpsp.model.temporal import Analysis
from prpsp.search.bits import packed
from prpsp.search.source import Ints, Records, jitable, records, require_room

FORWARD, BACKWARD = 0, 1


class Use:
    """An activity's demand for a resource."""

    activity: int
    resource: int
    demand: int  # r^d_ik
    duration: int
    calendar: int  # the resource's row in `covered`
    row: int  # at_most[row + u] holds the starts with a usage of at most u
    top: int  # the greatest usage at any start


class Arc:
    head: int
    lag: int


class Tables(NamedTuple):
    durations: Ints
    capacities: Ints  # R_k
    origins: Ints  # for each k: the project's resource and, if that is renewable, the period; else 0
    uses: Records[Use]
    first_use: Ints  # activity i has uses[first_use[i] : first_use[i + 1]]
    users: Ints  # the same uses by resource …
    first_user: Ints  # … and where each resource's begin
    covered: Ints  # covered[calendar, t]: how many restricted periods lie in 1 … t
    at_most: Ints
    arcs: Records[Arc]
    first_arc: Ints  # [FORWARD, i] for the arcs out of i, [BACKWARD, i] for those into it
    distances: Ints
    windows: Ints  # {ES_i, …, LS_i} as sets


@jitable
def uses_of(tables: Tables, activity: int) -> slice:
    return slice(tables.first_use[activity], tables.first_use[activity + 1])


@jitable
def users_of(tables: Tables, resource: int) -> slice:
    return slice(tables.first_user[resource], tables.first_user[resource + 1])


@jitable
def usage(tables: Tables, use: Use, start: int) -> int:
    """r^u_ik(t): how many of the resource's periods the activity covers if it starts at t."""
    return tables.covered[use.calendar, start + use.duration] - tables.covered[use.calendar, start]


@jitable
def consumption(tables: Tables, use: Use, start: int) -> int:
    """r^c_ik(t)."""
    return use.demand * usage(tables, use, start)


def single_mode_only(project: Project) -> str:
    for activity in project.activities:
        if len(activity.modes) > 1:
            return f"it needs one mode an activity, and {activity.name} has {len(activity.modes)}"
    return ""


def build_tables(project: Project, analysis: Analysis) -> Tables:
    """A renewable resource becomes one partial resource a period.

    A nonrenewable one is left out: with one mode its total is fixed, and has been checked before.
    """
    modes = [only for (only,) in all_modes(project)]
    horizon, distances = analysis.horizon, np.array(analysis.distances)
    count, width = len(modes), 64 * (horizon // 64 + 1)
    require_room(count * width, "the table of start times")
    durations = np.array([mode.duration for mode in modes], np.int64)
    earliest, latest, times = distances[0], -distances[:, 0], np.arange(width)
    demands = np.array([[mode.demands.get(r.name, 0) for mode in modes] for r in project.resources], np.int64)
    demands = demands.reshape(-1, count) * (durations > 0)

    origins: list[tuple[int, int]] = []
    capacities, calendars, blocks = [], [], [np.zeros((0, count), np.int64)]
    periods: dict[tuple[int, ...], int] = {}
    for index, resource in enumerate(project.resources):
        if resource.kind == "partial":
            restricted = [(0, resource.capacities[0], resource.periods)]
            blocks.append(demands[index][None])
        elif resource.kind == "renewable":
            period = np.arange(1, horizon + 1)[:, None]
            possible = demands[index] * ((earliest < period) & (period <= latest + durations))
            totals = enumerate(possible.sum(axis=1).tolist(), 1)
            restricted = [(t, resource.capacity_in(t), (t,)) for t, most in totals if most > resource.capacity_in(t)]
            require_room(10 * count * (len(origins) + len(restricted)), "the demands period by period")
            blocks.append(possible[[t - 1 for t, _, _ in restricted]])
        else:
            continue
        for period_number, capacity, members in restricted:
            origins.append((index, period_number))
            capacities.append(capacity)
            calendars.append(periods.setdefault(members, len(periods)))

    reach = width + int(durations.max())
    require_room(len(periods) * reach, "the table of restricted periods")
    covered = np.zeros((len(periods), reach), np.int64)
    for members, calendar in periods.items():
        covered[calendar, [t for t in members if t <= horizon]] = 1
    covered = covered.cumsum(axis=1)

    needs = np.concatenate(blocks).T
    activity, resource_of = np.nonzero(needs)
    calendar_of = np.array(calendars, np.int64)[resource_of]
    at_most, rows, tops = _usage_sets(covered, calendar_of, durations[activity], width)
    uses = records(
        Use,
        len(activity),
        activity=activity,
        resource=resource_of,
        demand=needs[activity, resource_of],
        duration=durations[activity],
        calendar=calendar_of,
        row=rows,
        top=tops,
    )
    users = np.argsort(resource_of, kind="stable")
    return Tables(
        durations,
        np.array(capacities, np.int64),
        np.array(origins, np.int64).reshape(-1, 2),
        uses,
        np.searchsorted(activity, np.arange(count + 1)),
        users,
        np.searchsorted(resource_of[users], np.arange(len(origins) + 1)),
        covered,
        at_most,
        *_arc_lists(analysis),
        distances,
        packed((earliest[:, None] <= times) & (times <= latest[:, None])),
    )


def _usage_sets(covered: Ints, calendars: Ints, durations: Ints, width: int) -> tuple[Ints, Ints, Ints]:
    """The table `at_most`, and each use's row and top. Uses with equal calendar and duration share rows."""
    sets, first_row = [np.zeros((0, width // 64), np.int64)], 0
    rows, tops = np.zeros_like(calendars), np.zeros_like(calendars)
    for duration in np.unique(durations):
        alike = durations == duration
        distinct, which = np.unique(calendars[alike], return_inverse=True)
        usages = (covered[distinct, duration : duration + width] - covered[distinct, :width]).astype(np.int32)
        levels = usages.max(axis=1) + 1
        offsets = levels.cumsum() - levels
        require_room((first_row + int(levels.sum())) * width // 64, "the starts by their usage")
        require_room(int(levels.sum()) * width // 2, "the starts by their usage")
        level = np.arange(levels.sum()) - offsets.repeat(levels)
        sets.append(packed(usages.repeat(levels, axis=0) <= level[:, None]))
        rows[alike], tops[alike] = first_row + offsets[which], levels[which] - 1
        first_row += len(level)
    return np.concatenate(sets), rows, tops


def _arc_lists(analysis: Analysis) -> tuple[Records[Arc], Ints]:
    # The windows already hold all that the arcs into and out of the project's start say.
    inner = [(i, j, lag) for (i, j), lag in analysis._arcs.items() if i and j]
    count = len(analysis.project.names)
    both = sorted(inner + [(count + j, i, lag) for i, j, lag in inner])
    tails, heads, lags = np.array(both, np.int64).reshape(-1, 3).T
    first = np.searchsorted(tails, np.arange(count + 1) + np.array([[0], [count]]))
    return records(Arc, len(both), head=heads, lag=lags), first
