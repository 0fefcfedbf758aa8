"""A single-mode project as arrays, with every resource in the form of partially renewable ones."""

from bisect import bisect
from typing import NamedTuple

import numpy as np

from prpsp.model.parts import Resource
from prpsp.model.project import Project, all_modes
from prpsp.model.temporal import Analysis
from prpsp.search.bits import packed
from prpsp.search.source import Ints, Records, ints, jitable, records, require_room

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

    reach = width + int(durations.max())
    members: dict[tuple[int, ...], int] = {}  # the calendars of the partial resources
    columns = [np.zeros((4, 0), np.int64)]
    for index, resource in enumerate(project.resources):
        if resource.kind == "partial":
            calendar = members.setdefault(resource.periods, len(members))
            columns.append(np.array([[index], [0], [resource.capacity], [calendar]], np.int64))
        elif resource.kind == "renewable":
            scarce, units = _scarce_periods(resource, demands[index], earliest, latest + durations)
            require_room(len(scarce) * reach, "the table of restricted periods")
            columns.append(np.stack([np.full_like(scarce, index), scarce, units, np.zeros_like(scarce)]))
    indices, periods, capacities, calendars = np.concatenate(columns, axis=1)
    require_room(10 * count * len(indices), "the demands period by period")
    singles, which = np.unique(periods[periods > 0], return_inverse=True)
    calendars[periods > 0] = len(members) + which

    require_room((len(members) + len(singles)) * reach, "the table of restricted periods")
    covered = ints(len(members) + len(singles), reach)
    for restricted, calendar in members.items():
        covered[calendar, np.array(restricted[: bisect(restricted, horizon)], np.int64)] = 1
        covered[calendar].cumsum(out=covered[calendar])
    for calendar, period in enumerate(singles.tolist(), len(members)):
        covered[calendar, period:] = 1

    may_run = (periods == 0) | ((earliest[:, None] < periods) & (periods <= (latest + durations)[:, None]))
    needs = demands.T[:, indices] * may_run
    activity, resource_of = np.nonzero(needs)
    calendar_of, is_single = calendars[resource_of], periods[resource_of] > 0
    rows, tops = np.zeros_like(activity), np.ones_like(activity)
    lengths = np.unique(durations[needs[:, periods > 0].any(axis=1)])
    by_period = _single_period_sets(singles, lengths, width)
    ranks = lengths.searchsorted(durations)[activity[is_single]]
    rows[is_single] = 2 * (ranks * len(singles) + calendar_of[is_single] - len(members))
    at_most, rows[~is_single], tops[~is_single] = _usage_sets(
        by_period, covered, calendar_of[~is_single], durations[activity[~is_single]]
    )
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
        capacities.copy(),
        np.stack([indices, periods], axis=1).ravel().reshape(-1, 2),
        uses,
        np.searchsorted(activity, np.arange(count + 1)),
        users,
        np.searchsorted(resource_of[users], np.arange(len(indices) + 1)),
        covered,
        at_most,
        *_arc_lists(analysis),
        distances,
        packed((earliest[:, None] <= times) & (times <= latest[:, None])),
    )


def _scarce_periods(resource: Resource, demands: Ints, earliest: Ints, finishes: Ints) -> tuple[Ints, Ints]:
    """The periods in which the activities that could run exceed a renewable capacity, and that capacity."""
    horizon = int(finishes[-1]) if demands.sum() > min(resource.capacities) else 0
    changes, units = np.zeros(horizon + 1, np.int64), np.full(horizon, resource.capacities[-1], np.int64)
    units[: len(resource.capacities)] = resource.capacities[:horizon]
    np.add.at(changes, earliest.clip(max=horizon), demands)
    np.add.at(changes, finishes.clip(max=horizon), -demands)
    scarce = np.flatnonzero(changes.cumsum()[:-1] > units)
    return scarce + 1, units[scarce]


def _single_period_sets(periods: Ints, durations: Ints, width: int) -> Ints:
    """Two rows of `at_most` for each duration and period: the starts that miss the period, and all starts."""
    require_room(2 * len(durations) * len(periods) * width // 64, "the starts by their usage")
    sets = np.full((len(durations), len(periods), 2, width // 64), -1, np.int64)
    from_bit, firsts = packed(np.arange(64) >= np.arange(65)[:, None])[:, 0], np.arange(0, width, 64)
    after = from_bit[(periods[:, None] - firsts).clip(0, 64)]
    for rank, duration in enumerate(durations):
        sets[rank, :, 0] = after | ~from_bit[(periods[:, None] - duration - firsts).clip(0, 64)]
    return sets.reshape(-1, width // 64)


def _usage_sets(so_far: Ints, covered: Ints, calendars: Ints, durations: Ints) -> tuple[Ints, Ints, Ints]:
    """The table `at_most`, and each use's row and top. Uses with equal calendar and duration share rows."""
    sets, first_row, width = [so_far], len(so_far), 64 * so_far.shape[1]
    rows, tops = np.zeros_like(calendars), np.zeros_like(calendars)
    for duration in np.unique(durations):
        alike = durations == duration
        distinct, which = np.unique(calendars[alike], return_inverse=True)
        usages = covered[distinct, duration : duration + width] - covered[distinct, :width]
        levels, small = usages.max(axis=1) + 1, np.min_scalar_type(duration)
        offsets = levels.cumsum() - levels
        require_room((first_row + int(levels.sum())) * width // 64, "the starts by their usage")
        require_room(int(levels.sum()) * width // 2, "the starts by their usage")
        level = np.arange(levels.sum()) - offsets.repeat(levels)
        sets.append(packed(usages.astype(small).repeat(levels, axis=0) <= level.astype(small)[:, None]))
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
