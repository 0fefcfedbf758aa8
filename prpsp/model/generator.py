"""Seeded random projects of every problem class."""

import math
from itertools import accumulate, pairwise
from random import Random
from typing import NamedTuple

import numpy as np

from prpsp.model.errors import InputError, number, unknown, whole
from prpsp.model.limits import MAX_ACTIVITIES, MAX_TIME
from prpsp.model.parts import Activity, Mode, Resource
from prpsp.model.project import Project


class Family(NamedTuple):
    """What a kind of project is made of, and its defaults."""

    resources: tuple[str, ...]  # the resources get these kinds in rotation
    time_lags: bool
    modes: int
    resource_strength: float


FAMILIES = {
    "partial": Family(("partial",), True, 1, 0.65),
    "max": Family(("renewable",), True, 1, 0.3),
    "single-mode": Family(("renewable",), False, 1, 0.3),
    "multi-mode": Family(("renewable", "nonrenewable"), False, 3, 0.5),
    "mixed": Family(("renewable", "partial"), True, 1, 0.5),
}
MAX_LAGS = 0.4
GREATEST_DEMAND = 4


class Dice(Random):
    """A random number generator that gives the same numbers on every Python version.

    It draws from `random()` alone, the one method whose sequence Python promises to keep.
    """

    def between(self, least: int, most: int) -> int:
        """Return a random whole number from `least` to `most`, both included."""
        return least + int(self.random() * (most - least + 1))

    def some(self, count: int, among: int) -> list[int]:
        """Return `count` different random numbers from range(among), in rising order."""
        return sorted(sorted(range(among), key=lambda _: self.random())[:count])

    def split(self, total: int, parts: int) -> list[int]:
        """Return `parts` random positive whole numbers whose sum is `total`."""
        cuts = [cut + 1 for cut in self.some(parts - 1, total - 1)]
        return [after - before for before, after in pairwise([0, *cuts, total])]


def generate(
    kind: str,
    *,
    activities: int = 10,
    seed: int = 0,
    resources: int = 2,
    order_strength: float = 0.3,
    max_lags: float | None = None,
    modes: int | None = None,
    longest: int = 4,
    resource_factor: float = 0.8,
    resource_strength: float | None = None,
    restricted: float = 0.5,
    scatter: float = 0.4,
    deadline_factor: float = 2.5,
    varying: float = 0,
) -> Project:
    """Return a random project. The same arguments always give the same project.

    Where an argument is None, the kind's own default holds. Tight resources can make a project infeasible.

    Args:
        kind: The problem class: "partial", "max", "single-mode", "multi-mode" or "mixed".
        activities: The number of activities, without `start` and `end`.
        seed: Any whole number. It picks one of the projects with these parameters.
        resources: The number of resources.
        order_strength: The share of all pairs of activities that the network orders.
        max_lags: The share of the network's arcs that also get a maximum time lag.
        modes: The number of modes of each activity.
        longest: The longest possible duration.
        resource_factor: The share of all pairs of an activity and a resource that have a demand.
        resource_strength: The capacities, from the least conceivable (0) to enough for the earliest schedule (1).
        restricted: The share of the periods that a partial resource restricts.
        scatter: Whether those periods form one block (0) or as many as possible (1).
        deadline_factor: With partial resources, the deadline as a multiple of the earliest end.
        varying: The chance that a demand for a renewable resource is lower in some of the activity's periods.

    Returns:
        The project, with activities "1", "2", … and resources "R1", "R2", ….

    Raises:
        InputError: If the kind is unknown, an argument is out of range, or the deadline would be too large.

    Example:
        >>> import prpsp
        >>> project = prpsp.generate("multi-mode", activities=5, seed=1)
        >>> project.name, [resource.kind for resource in project.resources]
        ('multi-mode-5-1', ['renewable', 'nonrenewable'])
    """
    if not isinstance(kind, str) or kind not in FAMILIES:
        raise unknown("kind of project", kind, FAMILIES)
    family = FAMILIES[kind]
    seed = whole(seed, "seed", -(10**30), 10**30)
    count = whole(activities, "activities", 1, MAX_ACTIVITIES)
    resources = whole(resources, "resources", 0, 100)
    modes = whole(family.modes if modes is None else modes, "modes", 1, 10)
    longest = whole(longest, "longest", 1, 1000)
    max_lags = number(MAX_LAGS * family.time_lags if max_lags is None else max_lags, "max_lags", 0, 1)
    strength = family.resource_strength if resource_strength is None else resource_strength
    strength = number(strength, "resource_strength", 0, 1)
    deadline_factor = number(deadline_factor, "deadline_factor", 1, 10)
    restricted = number(restricted, "restricted", 0, 1)
    scatter = number(scatter, "scatter", 0, 1)

    dice = Dice(f"{kind} {seed}")
    names = [str(i + 1) for i in range(count)]
    arcs = _network(dice, count, number(order_strength, "order_strength", 0, 1))
    needs = _needs(dice, count, resources, number(resource_factor, "resource_factor", 0, 1))
    jobs = [Activity(name, modes=_modes(dice, modes, longest, own)) for name, own in zip(names, needs, strict=True)]
    shortest = [job.modes[0].duration for job in jobs]
    gaps = {(i, j): dice.between(1, shortest[i] + 1) if family.time_lags else shortest[i] for i, j in arcs}
    earliest, tails = [0] * count, list(shortest)
    for i, j in arcs:
        earliest[j] = max(earliest[j], earliest[i] + gaps[i, j])
    for i, j in reversed(arcs):
        tails[i] = max(tails[i], gaps[i, j] + tails[j])
    lags = [(names[i], names[j], gap) for (i, j), gap in gaps.items() if family.time_lags]
    for i, j in (arcs[at] for at in dice.some(round(max_lags * len(arcs)), len(arcs))):
        # The earliest schedule meets this lag, so no cycle is positive.
        lags.append((names[j], names[i], earliest[i] - earliest[j] - dice.between(1, longest + 1)))

    kinds = [family.resources[k % len(family.resources)] for k in range(resources)]
    deadline = math.ceil(deadline_factor * max(tails))
    if "partial" in kinds and deadline > MAX_TIME:
        raise InputError(f"The deadline would be {deadline:,}, and the limit is {MAX_TIME:,}. Lower longest.")
    windows = [range(first, deadline - tail + 1) for first, tail in zip(earliest, tails, strict=True)]
    made = []
    for k, resource_kind in enumerate(kinds, 1):
        periods = _periods(dice, deadline, restricted, scatter) if resource_kind == "partial" else None
        least, enough = _capacity_range(Resource(f"R{k}", resource_kind, 0, periods), jobs, windows, deadline)
        made.append(Resource(f"R{k}", resource_kind, least + int(strength * (enough - least)), periods))
    varying = number(varying, "varying", 0, 1)
    renewable = {r.name for r in made if r.kind == "renewable"}
    if varying:
        jobs = [Activity(job.name, modes=[_varied(dice, m, renewable, varying) for m in job.modes]) for job in jobs]
    return Project(
        jobs,
        made,
        precedences=[(names[i], names[j]) for i, j in arcs if not family.time_lags],
        lags=lags,
        deadline=deadline if "partial" in kinds else None,
        name=f"{kind}-{count}-{seed}",
    )


def _network(dice: Dice, count: int, order_strength: float) -> list[tuple[int, int]]:
    """Return the sorted arcs of a random acyclic network with this order strength.

    Arcs lead from lower to higher numbers, and none is implied by the others.
    """
    before = np.eye(count, dtype=bool)
    arcs = []
    missing = round(order_strength * (count * (count - 1) // 2))
    while missing:
        i, j = sorted((dice.between(0, count - 1), dice.between(0, count - 1)))
        if not before[i, j]:
            gaining = np.flatnonzero(before[:, i] & ~before[:, j])
            gain = int(np.count_nonzero(before[j] & ~before[gaining]))
            if gain <= missing:
                before[gaining] |= before[j]
                arcs.append((i, j))
                missing -= gain
    return sorted((i, j) for i, j in arcs if np.count_nonzero(before[i] & before[:, j]) == 2)


def _needs(dice: Dice, count: int, resources: int, factor: float) -> list[list[str]]:
    """Return for each of `count` activities the names of the random resources that it uses, out of `resources` many.

    `factor` is the resource factor: the share of them that it uses on average. The counts differ by one at most.
    """
    each, extra = divmod(round(factor * count * resources), count)
    with_one_more = set(dice.some(extra, count))
    return [[f"R{k + 1}" for k in dice.some(each + (i in with_one_more), resources)] for i in range(count)]


def _modes(dice: Dice, count: int, longest: int, needs: list[str]) -> list[Mode]:
    """Return `count` random modes of an activity, from short with high demands to long with low demands.

    Each lasts at most `longest` periods, and uses the resources named in `needs`.
    """
    if count <= longest:
        durations = [duration + 1 for duration in dice.some(count, longest)]
    else:
        durations = sorted(dice.between(1, longest) for _ in range(count))
    demands = {name: sorted(dice.between(1, GREATEST_DEMAND) for _ in range(count)) for name in needs}
    return [Mode(duration, {name: demands[name].pop() for name in needs}) for duration in durations]


def _varied(dice: Dice, mode: Mode, renewable: set[str], chance: float) -> Mode:
    """Return a copy of a mode in which each renewable demand, with this chance, varies by period.

    Such a demand keeps its peak in at least one period, and is lower in at least one.
    """
    demands = dict(mode.demands)
    for name, peak in mode.demands.items():
        if name in renewable and mode.duration > 1 and dice.random() < chance:
            units = [peak, dice.between(0, peak - 1), *(dice.between(0, peak) for _ in range(mode.duration - 2))]
            demands[name] = sorted(units, key=lambda _: dice.random())
    return Mode(mode.duration, demands)


def _periods(dice: Dice, deadline: int, share: float, scatter: float) -> list[int]:
    """Draw the periods of a partial resource: this share of all, in more blocks the greater `scatter` is."""
    count = round(share * deadline)
    if not count:
        return []
    blocks = 1 + round(scatter * (min(count, deadline - count + 1) - 1))
    # Two periods more, outside the horizon, let the first and the last gap be empty.
    lengths, gaps = dice.split(count, blocks), dice.split(deadline - count + 2, blocks + 1)
    ends = accumulate(gap + length for gap, length in zip(gaps, lengths, strict=False))
    return [t for end, length in zip(ends, lengths, strict=True) for t in range(end - length, end)]


def _capacity_range(resource: Resource, jobs: list[Activity], windows: list[range], deadline: int) -> tuple[int, int]:
    """Return a resource's capacities at resource strength 0 and 1.

    No schedule can do with less than the first. The second suffices for the earliest schedule in the first modes.
    """
    demands = [[mode.demands.get(resource.name, 0) for mode in job.modes] for job in jobs]
    if resource.kind == "nonrenewable":
        return sum(map(min, demands)), sum(map(max, demands))
    load = np.zeros(deadline + 1, np.int64)
    for job, units, window in zip(jobs, demands, windows, strict=True):
        load[window.start + 1 : window.start + job.modes[0].duration + 1] += units[0]
    if resource.kind == "renewable":
        return max(map(min, demands)), int(load.max())
    covered = np.searchsorted(resource.periods, np.arange(deadline + 1), side="right")
    least = 0
    for job, units, window in zip(jobs, demands, windows, strict=True):
        starts = np.arange(window.start, window.stop)
        usages = (covered[np.minimum(starts + mode.duration, deadline)] - covered[starts] for mode in job.modes)
        least += min(demand * int(usage.min()) for demand, usage in zip(units, usages, strict=True))
    return least, int(load[list(resource.periods)].sum())
