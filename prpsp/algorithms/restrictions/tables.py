"""A single-mode project as arrays, with every resource in the form of partially renewable ones."""

from bisect import bisect
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from prpsp.model.parts import Resource
from prpsp.model.pieces import constant_only
from prpsp.model.project import Project, all_modes
from prpsp.model.temporal import Analysis
from prpsp.search.bits import packed
from prpsp.search.source import Ints, Records, ints, jitable, records, require_room

FORWARD, BACKWARD = 0, 1
BATCH_CELLS = 1 << 22  # how much of a table is built at a time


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


def refusal(project: Project) -> str:
    return single_mode_only(project) or constant_only(project)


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
    scarce: dict[int, tuple[Ints, Ints]] = {}
    for index, resource in enumerate(project.resources):
        if resource.kind == "renewable":
            scarce[index] = _scarce_periods(resource, demands[index], earliest, latest + durations)
            require_room(len(scarce[index][0]) * reach, "the table of restricted periods")
    require_room(10 * count * sum(len(periods) for periods, _ in scarce.values()), "the demands period by period")
    members: dict[tuple[int, ...], int] = {}  # the calendars of the partial resources
    columns: list[tuple[int, int, int, int]] = []  # the project's resource, the period, R_k and the calendar
    singles: dict[int, int] = {}  # the calendars of single periods, which come first
    for index, resource in enumerate(project.resources):
        if resource.kind == "partial":
            columns.append((index, 0, resource.capacities[0], members.setdefault(resource.periods, len(members))))
        elif resource.kind == "renewable":
            for period, capacity in zip(*(column.tolist() for column in scarce[index]), strict=True):
                columns.append((index, period, capacity, singles.setdefault(period, len(singles))))
    table = np.array(columns, np.int64).reshape(-1, 4)
    indices, periods, capacities, calendars = table.T
    calendars[periods == 0] += len(singles)

    require_room((len(members) + len(singles)) * reach, "the table of restricted periods")
    covered = ints(len(singles) + len(members), reach)
    for period, calendar in singles.items():
        covered[calendar, period:] = 1
    restricted, of_members = [each[: bisect(each, horizon)] for each in members], covered[len(singles) :]
    sizes = [len(each) for each in restricted]
    of_members[np.arange(len(sizes)).repeat(sizes), np.fromiter(chain(*restricted), np.int64, sum(sizes))] = 1
    of_members.cumsum(axis=1, out=of_members)

    needs, by_period = demands.T[:, indices], ints(0, width // 64)
    if singles:
        needs *= (periods == 0) | ((earliest[:, None] < periods) & (periods <= (latest + durations)[:, None]))
    activity, resource_of = np.nonzero(needs)
    calendar_of, is_single, duration_of = calendars[resource_of], periods[resource_of] > 0, durations[activity]
    rows, tops = ints(2, len(activity))
    if singles:
        lengths = np.unique(durations[needs[:, periods > 0].any(axis=1)])
        by_period = _single_period_sets(np.array(list(singles), np.int64), lengths, width)
        ranks = lengths.searchsorted(duration_of[is_single])
        rows[is_single], tops[is_single] = 2 * (ranks * len(singles) + calendar_of[is_single]), 1
    others = ~is_single
    at_most, rows[others], tops[others] = _usage_sets(by_period, covered, calendar_of[others], duration_of[others])
    uses = records(
        Use,
        len(activity),
        activity=activity,
        resource=resource_of,
        demand=needs[activity, resource_of],
        duration=duration_of,
        calendar=calendar_of,
        row=rows,
        top=tops,
    )
    users = np.argsort(resource_of, kind="stable")
    return Tables(
        durations,
        capacities.copy(),
        table[:, :2].flatten().reshape(-1, 2),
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
    sets, width, row_count = [so_far], 64 * so_far.shape[1], len(so_far)
    keys, which = np.unique(durations * len(covered) + calendars, return_inverse=True)
    (lengths, kinds), (rows, tops) = divmod(keys, max(1, len(covered))), ints(2, len(keys))
    from_start = sliding_window_view(covered, width, axis=1)
    batch = max(1, BATCH_CELLS // (width * (1 + int(lengths.max(initial=0)))))
    for part in (slice(first, first + batch) for first in range(0, len(keys), batch)):
        usages = from_start[kinds[part], lengths[part]] - from_start[kinds[part], 0]
        levels, small = usages.max(axis=1) + 1, np.min_scalar_type(lengths[part][-1])
        offsets, total = levels.cumsum() - levels, int(levels.sum())
        require_room(max((row_count + total) * width // 64, total * width // 2), "the starts by their usage")
        level = np.arange(total) - offsets.repeat(levels)
        sets.append(packed(usages.astype(small).repeat(levels, axis=0) <= level.astype(small)[:, None]))
        rows[part], tops[part] = row_count + offsets, levels - 1
        row_count += total
    return np.concatenate(sets), rows[which], tops[which]


def _arc_lists(analysis: Analysis) -> tuple[Records[Arc], Ints]:
    # The windows already hold all that the arcs into and out of the project's start say.
    inner = [(i, j, lag) for (i, j), lag in analysis._arcs.items() if i and j]
    count = len(analysis.project.names)
    both = sorted(inner + [(count + j, i, lag) for i, j, lag in inner])
    tails, heads, lags = np.array(both, np.int64).reshape(-1, 3).T
    first = np.searchsorted(tails, np.arange(count + 1) + np.array([[0], [count]]))
    return records(Arc, len(both), head=heads, lag=lags), first
