"""Builds the `Tables` of a project.

A renewable resource becomes one partially renewable resource for each period. A nonrenewable one is left out: with one
mode per activity its total is fixed, and has been checked before the search.
"""

from bisect import bisect
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from prpsp.algorithms.shared.domains.tables import Arc, Tables, Use
from prpsp.model.parts import Resource
from prpsp.model.pieces import refusal_of_varying
from prpsp.model.project import Project, all_modes, refusal_of_modes
from prpsp.model.temporal import Analysis
from prpsp.search.arrays import Records, ints, records, require_room
from prpsp.search.bits import packed
from prpsp.search.source import Ints

BATCH_CELLS = 1 << 22  # so many cells of a table are built at a time, to bound the memory


class Activities(NamedTuple):
    """The activities' durations, time windows and demands, as arrays."""

    durations: Ints
    earliest: Ints
    finishes: Ints  # the latest finishes
    demands: Ints  # by the project's resource and activity


class Resources(NamedTuple):
    """The resources k that the search sees. A calendar is a set of restricted periods, which several may share."""

    origins: Ints
    capacities: Ints
    calendars: Ints
    singles: list[int]  # the first calendars: one period each, for the renewable resources
    members: list[tuple[int, ...]]  # the other calendars: the restricted periods of the partial resources


def refusal(project: Project) -> str:
    """Return why these algorithms cannot take the project (several modes, or varying demands), or an empty text."""
    return refusal_of_modes(project) or refusal_of_varying(project)


def build_tables(project: Project, analysis: Analysis) -> Tables:
    """Convert a single-mode project and its temporal analysis to the arrays that the kernels read."""
    modes = [only for (only,) in all_modes(project)]
    distances = np.array(analysis.distances)
    count, width = len(modes), 64 * (analysis.horizon // 64 + 1)
    require_room(count * width, "the table of start times")
    durations = np.array([mode.duration for mode in modes], np.int64)
    earliest, latest = distances[0], -distances[:, 0]
    times = np.arange(width)
    demands = np.array([[mode.demands.get(r.name, 0) for mode in modes] for r in project.resources], np.int64)
    activities = Activities(durations, earliest, latest + durations, demands.reshape(-1, count) * (durations > 0))
    reach = width + int(durations.max())
    resources = _resources(project, activities, reach)
    covered = _covered(resources, analysis.horizon, reach)
    uses, at_most = _uses(activities, resources, covered, width)
    users = np.argsort(uses["resource"], kind="stable")
    return Tables(
        durations,
        resources.capacities,
        resources.origins,
        uses,
        np.searchsorted(uses["activity"], np.arange(count + 1)),
        users,
        np.searchsorted(uses["resource"][users], np.arange(len(resources.capacities) + 1)),
        covered,
        at_most,
        *_arc_lists(analysis),
        distances,
        packed((earliest[:, None] <= times) & (times <= latest[:, None])),
    )


def _resources(project: Project, activities: Activities, reach: int) -> Resources:
    """List the search's resources: each partial one, and each period in which a renewable one can run short.

    `reach`, the number of times in a row of `Tables.covered`, serves only to check that this table will fit in memory.
    """
    scarce: dict[int, tuple[Ints, Ints]] = {}
    for index, resource in enumerate(project.resources):
        if resource.kind == "renewable":
            scarce[index] = _scarce_periods(resource, activities.demands[index], activities)
            require_room(len(scarce[index][0]) * reach, "the table of restricted periods")
    periods = sum(len(each) for each, _ in scarce.values())
    require_room(10 * len(activities.durations) * periods, "the demands period by period")
    singles: dict[int, int] = {}
    members: dict[tuple[int, ...], int] = {}
    rows: list[tuple[int, int, int, int]] = []  # the project's resource, the period, R_k and the calendar
    for index, resource in enumerate(project.resources):
        if resource.kind == "partial":
            rows.append((index, 0, resource.capacities[0], members.setdefault(resource.periods, len(members))))
        elif resource.kind == "renewable":
            for period, capacity in zip(*(column.tolist() for column in scarce[index]), strict=True):
                rows.append((index, period, capacity, singles.setdefault(period, len(singles))))
    table = np.array(rows, np.int64).reshape(-1, 4)
    calendars = table[:, 3] + len(singles) * (table[:, 1] == 0)
    return Resources(table[:, :2].flatten().reshape(-1, 2), table[:, 2].copy(), calendars, [*singles], [*members])


def _scarce_periods(resource: Resource, demands: Ints, activities: Activities) -> tuple[Ints, Ints]:
    """Return the periods in which the activities that could run exceed a renewable capacity, and the capacities."""
    horizon = int(activities.finishes[-1]) if demands.sum() > min(resource.capacities) else 0
    changes = np.zeros(horizon + 1, np.int64)
    units = np.full(horizon, resource.capacities[-1], np.int64)
    units[: len(resource.capacities)] = resource.capacities[:horizon]
    np.add.at(changes, activities.earliest.clip(max=horizon), demands)
    np.add.at(changes, activities.finishes.clip(max=horizon), -demands)
    scarce = np.flatnonzero(changes.cumsum()[:-1] > units)
    return scarce + 1, units[scarce]


def _covered(resources: Resources, horizon: int, reach: int) -> Ints:
    """Return the prefix sums `Tables.covered`: for each calendar and t < `reach`, the restricted periods in 1 … t."""
    singles = resources.singles
    restricted = [each[: bisect(each, horizon)] for each in resources.members]
    require_room((len(singles) + len(restricted)) * reach, "the table of restricted periods")
    covered = ints(len(singles) + len(restricted), reach)
    for calendar, period in enumerate(singles):
        covered[calendar, period:] = 1
    of_members = covered[len(singles) :]
    sizes = [len(each) for each in restricted]
    of_members[np.arange(len(sizes)).repeat(sizes), np.fromiter(chain(*restricted), np.int64, sum(sizes))] = 1
    of_members.cumsum(axis=1, out=of_members)
    return covered


def _uses(activities: Activities, resources: Resources, covered: Ints, width: int) -> tuple[Ints, Ints]:
    """Return a `Use` record for each activity and each resource that it can consume, and the table `at_most`.

    That table holds bit sets of `width` start times: for each use and each u, the starts with a usage of at most u.
    """
    indices, periods = resources.origins.T
    singles = resources.singles
    needs = activities.demands.T[:, indices]
    by_period = ints(0, width // 64)
    if singles:
        needs *= (periods == 0) | ((activities.earliest[:, None] < periods) & (periods <= activities.finishes[:, None]))
    activity, resource = np.nonzero(needs)
    calendar, duration = resources.calendars[resource], activities.durations[activity]
    is_single = periods[resource] > 0
    row, top = ints(2, len(activity))
    if singles:
        lengths = np.unique(duration[is_single])
        by_period = _single_period_sets(np.array(singles, np.int64), lengths, width)
        row[is_single] = 2 * (lengths.searchsorted(duration[is_single]) * len(singles) + calendar[is_single])
        top[is_single] = 1
    others = ~is_single
    at_most, row[others], top[others] = _usage_sets(by_period, covered, calendar[others], duration[others])
    columns = {"activity": activity, "resource": resource, "demand": needs[activity, resource], "duration": duration}
    return records(Use, len(activity), **columns, calendar=calendar, row=row, top=top), at_most


def _single_period_sets(periods: Ints, durations: Ints, width: int) -> Ints:
    """Return two bit sets of `width` starts for each duration and period: the starts that miss the period, and all.

    They are the rows of `Tables.at_most` for the renewable resources.
    """
    require_room(2 * len(durations) * len(periods) * width // 64, "the starts by their usage")
    sets = np.full((len(durations), len(periods), 2, width // 64), -1, np.int64)
    from_bit = packed(np.arange(64) >= np.arange(65)[:, None])[:, 0]
    firsts = np.arange(0, width, 64)
    after = from_bit[(periods[:, None] - firsts).clip(0, 64)]
    for rank, duration in enumerate(durations):
        sets[rank, :, 0] = after | ~from_bit[(periods[:, None] - duration - firsts).clip(0, 64)]
    return sets.reshape(-1, width // 64)


def _usage_sets(so_far: Ints, covered: Ints, calendars: Ints, durations: Ints) -> tuple[Ints, Ints, Ints]:
    """Return `so_far`, the table `at_most`, with rows added for partial resources, and each use's `row` and `top`.

    A use's `row` is its first in the table, and `top` its greatest usage. `calendars` and `durations` have an entry for
    each use, and uses that agree in both share their rows.
    """
    sets = [so_far]
    width = 64 * so_far.shape[1]
    row_count = len(so_far)
    keys, which = np.unique(durations * len(covered) + calendars, return_inverse=True)
    lengths, kinds = divmod(keys, max(1, len(covered)))
    rows, tops = ints(2, len(keys))
    from_start = sliding_window_view(covered, width, axis=1)
    batch = max(1, BATCH_CELLS // (width * (1 + int(lengths.max(initial=0)))))
    for part in (slice(first, first + batch) for first in range(0, len(keys), batch)):
        usages = from_start[kinds[part], lengths[part]] - from_start[kinds[part], 0]
        levels = usages.max(axis=1) + 1
        small = np.min_scalar_type(lengths[part][-1])
        offsets = levels.cumsum() - levels
        total = int(levels.sum())
        require_room(max((row_count + total) * width // 64, total * width // 2), "the starts by their usage")
        level = np.arange(total) - offsets.repeat(levels)
        sets.append(packed(usages.astype(small).repeat(levels, axis=0) <= level.astype(small)[:, None]))
        rows[part], tops[part] = row_count + offsets, levels - 1
        row_count += total
    return np.concatenate(sets), rows[which], tops[which]


def _arc_lists(analysis: Analysis) -> tuple[Records[Arc], Ints]:
    """Return the time lags as adjacency lists in both directions: `Tables.arcs` and `Tables.first_arc`."""
    # Arcs into and out of the project's start are left out, since the time windows already enforce them.
    inner = [(i, j, lag) for (i, j), lag in analysis._arcs.items() if i and j]
    count = len(analysis.project.names)
    both = sorted(inner + [(count + j, i, lag) for i, j, lag in inner])
    tails, heads, lags = np.array(both, np.int64).reshape(-1, 3).T
    first = np.searchsorted(tails, np.arange(count + 1) + np.array([[0], [count]]))
    return records(Arc, len(both), head=heads, lag=lags), first
