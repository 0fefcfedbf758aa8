"""A project as arrays with a row for each mode, for the algorithms that take every kind of resource.

The renewable resources are packed into machine words. Each gets a field of bits, with a guard bit on top. Subtracting
a mode's word from a period's word clears a guard bit exactly where a capacity is exceeded, so one subtraction tests
all resources of the word.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from prpsp.model.parts import KINDS, Resource
from prpsp.model.project import Project, all_modes, of_kind
from prpsp.search.arrays import ints, require_room
from prpsp.search.source import Ints

WORD_BITS = 63


class Renewables(NamedTuple):
    """The demands and capacities of the renewable resources, both as plain numbers and packed into words."""

    demands: Ints  # by mode and resource
    capacities: Ints  # by time and resource; the last row holds from there on
    packed_demands: Ints  # by word and mode
    packed_capacities: Ints  # by word and time, with the guard bits set
    packed_peaks: Ints  # by word: the greatest capacities, with the guard bits set
    guards: Ints  # by word: all its guard bits
    words: Ints  # by resource: the word that holds its field
    shifts: Ints  # by resource: the lowest bit of its field


class Layout(NamedTuple):
    """A project's durations, demands and capacities as arrays. The modes are numbered across all activities."""

    first_mode: Ints  # activity j has the modes first_mode[j] … first_mode[j + 1] − 1
    owners: Ints  # by mode: its activity
    durations: Ints
    renewables: Renewables
    nonrenewable_demands: Ints  # by mode and resource
    nonrenewable_capacities: Ints
    partial_demands: Ints
    partial_capacities: Ints
    covered: Ints  # by partial resource and time: how many of its periods are over by then


def lay_out(project: Project, horizon: int) -> Layout:
    """Convert a project to arrays that cover the times up to the horizon. Raise an InputError if they are too large."""
    by_activity = all_modes(project)
    modes = [mode for each in by_activity for mode in each]
    needs = [mode.demands for mode in modes]
    counts = list(map(len, by_activity))
    renewable, nonrenewable, partial = (of_kind(project, kind) for kind in KINDS)
    changes = min(max((len(r.capacities) for r in renewable), default=1), horizon + 1)
    cells = (horizon + 1) * len(partial) + 2 * changes * len(renewable) + 2 * len(modes) * len(project.resources)
    require_room(cells, "its tables")

    def demands(resources: list[Resource]) -> Ints:
        """Return the demands for these resources, by mode and resource."""
        table = ints(len(modes), len(resources))
        for k, resource in enumerate(resources):
            table[:, k] = [each.get(resource.name, 0) for each in needs]
        return table

    durations = np.array([mode.duration for mode in modes], np.int64)
    covered = ints(len(partial), horizon + 1)
    for k, resource in enumerate(partial):
        covered[k] = np.searchsorted(resource.periods, np.arange(horizon + 1), side="right")
    return Layout(
        np.cumsum([0, *counts]),
        np.repeat(np.arange(len(counts)), counts),
        durations,
        packed(renewable, demands(renewable) * (durations[:, None] > 0), changes),
        demands(nonrenewable),
        np.array([r.capacity for r in nonrenewable], np.int64),
        demands(partial),
        np.array([r.capacity for r in partial], np.int64),
        covered,
    )


def packed(resources: list[Resource], demands: Ints, changes: int) -> Renewables:
    """Pack the renewable demands, and the capacities of the first `changes` periods, into bit fields of words.

    A field is wide enough for the sum of all demands, so no overload spills into the next. A capacity above that sum is
    cut down to it.
    """
    capacities, places = ints(changes, len(resources)), ints(3, len(resources))
    word, shift = 0, 0
    for r, (resource, total) in enumerate(zip(resources, demands.sum(axis=0).tolist(), strict=True)):
        units = [min(each, total) for each in resource.capacities[:changes]]
        capacities[:, r] = units + units[-1:] * (changes - len(units))
        width = total.bit_length()
        if shift + width >= WORD_BITS:
            word, shift = word + 1, 0
        places[:, r] = word, shift, 1 << shift + width
        shift += width + 1
    words, shifts, guard_bits = places
    into_words = (words[:, None] == np.arange(word + 1)).astype(np.int64)
    guards = guard_bits @ into_words
    packed_demands, by_time, peaks = (
        np.ascontiguousarray(into_words.T @ (units << shifts).T)
        for units in (demands, capacities, capacities.max(axis=0))
    )
    return Renewables(
        demands, capacities, packed_demands, by_time + guards[:, None], peaks + guards, guards, words, shifts
    )


def free_by_time(renewables: Renewables, horizon: int) -> Ints:
    """Return a new table of the packed renewable capacities, by word and by time up to the horizon."""
    capacities = renewables.packed_capacities
    require_room(len(capacities) * (horizon + 1), "its capacities by period")
    free = np.repeat(capacities[:, -1:], horizon + 1, axis=1)
    free[:, : capacities.shape[1]] = capacities
    return free


def useful_modes(layout: Layout) -> Ints:
    """Mode reduction: return 1 for each mode that a shortest schedule may need, and 0 for the others.

    As in Sprecher and Drexl's input reduction, a mode goes if it exceeds a renewable capacity (non-executable), or if
    another mode of its activity is no worse in any way (inefficient). Nonrenewable resources that always suffice are
    ignored, and of equal modes the first stays.
    """
    owners, firsts, nonrenewable = layout.owners, layout.first_mode[:-1], layout.nonrenewable_demands
    useful = np.ones(len(owners), bool)
    if len(owners) > len(firsts):
        useful = (layout.renewables.demands <= layout.renewables.capacities.max(axis=0)).all(axis=1)
        is_scarce = (
            np.maximum.reduceat(nonrenewable * useful[:, None], firsts).sum(axis=0) > layout.nonrenewable_capacities
        )
        needs = np.hstack([layout.durations[:, None], layout.renewables.demands, layout.partial_demands])
        needs = np.hstack([needs, nonrenewable[:, is_scarce]])
        executable = useful.copy()
        for gap in range(1, np.diff(layout.first_mode).max()):
            rivals = (owners[gap:] == owners[:-gap]) & executable[gap:] & executable[:-gap]
            earlier_will_do = (needs[:-gap] <= needs[gap:]).all(axis=1)
            useful[gap:] &= ~(rivals & earlier_will_do)
            useful[:-gap] &= ~(rivals & ~earlier_will_do & (needs[gap:] <= needs[:-gap]).all(axis=1))
    return useful.astype(np.int64)


def stacked(groups: Sequence[Sequence[Any]]) -> Ints:
    """Join several tables, each given as a sequence of columns, end to end. Return an array with a row per column.

    A table's first column gives its length. A later column may be a single value, which is then repeated.
    """
    table = ints(len(groups[0]), sum(len(group[0]) for group in groups))
    begin = 0
    for group in groups:
        for column, values in zip(table, group, strict=True):
            column[begin : begin + len(group[0])] = values
        begin += len(group[0])
    return table


def partial_use(layout: Layout, mode: int, start: int, k: int) -> int:
    """Return what a mode consumes of partially renewable resource k if it starts at `start`, up to the horizon."""
    finish = min(start + layout.durations[mode], layout.covered.shape[1] - 1)
    return layout.partial_demands[mode, k] * (layout.covered[k, finish] - layout.covered[k, start])
