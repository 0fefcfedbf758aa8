"""Partially renewable resources: a capacity that holds over a set of periods, and nowhere else."""

from dataclasses import dataclass

from prpsp.model.project import Project
from prpsp.textbook.lags import Allowed, Starts, distances


@dataclass(eq=False)
class Partial:
    """The papers' resource k."""

    name: str
    capacity: int  # R_k
    periods: set[int]  # Π_k; period t runs from time t − 1 to time t
    demands: list[int]  # r_ik for each activity i
    durations: list[int]  # p_i

    def __repr__(self) -> str:
        return self.name


def partial_resources(project: Project) -> list[Partial]:
    """The project's resources. A renewable one becomes a partial one for each period in which it could run short."""
    d, found = distances(project), []
    p = [0, *(activity.duration for activity in project.activities), 0]
    for resource in project.resources:
        r = [0, *(activity.demands.get(resource.name, 0) for activity in project.activities), 0]
        if resource.kind == "partial":
            found.append(Partial(resource.name, resource.capacities[0], set(resource.periods), r, p))
        elif resource.kind == "renewable":
            for t in range(1, -d[-1][0] + 1):
                could_run = [i for i in range(len(d)) if p[i] > 0 and d[0][i] < t <= -d[i][0] + p[i]]
                needs = [r[i] * (i in could_run) for i in range(len(d))]
                if sum(needs) > resource.capacity_in(t):
                    found.append(Partial(f"{resource.name} in period {t}", resource.capacity_in(t), {t}, needs, p))
    return found


def usage(i: int, k: Partial, start: int) -> int:
    """How many of the resource's periods activity i covers from this start."""
    return len(k.periods.intersection(range(start + 1, start + k.durations[i] + 1)))


def consumption(i: int, k: Partial, start: int) -> int:
    """What activity i takes of the resource: its demand, for each period that it covers."""
    return k.demands[i] * usage(i, k, start)


def total(k: Partial, starts: Starts) -> int:
    """What a whole schedule takes of the resource."""
    return sum(consumption(i, k, start) for i, start in enumerate(starts))


def overrun(resources: list[Partial], starts: Starts) -> list[Partial]:
    """The resources of which the schedule takes more than there is."""
    return [k for k in resources if total(k, starts) > k.capacity]


def using_less(i: int, k: Partial, times: set[int], start: int) -> set[int]:
    """Those of the times from which activity i covers fewer of the resource's periods than from `start`."""
    return {t for t in times if usage(i, k, t) < usage(i, k, start)}


def fitting_starts(i: int, resources: list[Partial], times: set[int], scheduled: dict[int, int]) -> set[int]:
    """Those of the times at which activity i fits beside the scheduled activities, on every resource."""
    for k in resources:
        left = k.capacity - sum(consumption(j, k, start) for j, start in scheduled.items())
        times = {t for t in times if consumption(i, k, t) <= left}
    return times


def saves(i: int, resources: list[Partial], start: int, other: int) -> bool:
    """Whether activity i takes less of some resource from this start than from the other."""
    return any(consumption(i, k, start) < consumption(i, k, other) for k in resources)


def dominant(i: int, resources: list[Partial], times: set[int]) -> list[int]:
    """The times that are worth trying, in order. A later one has to save something over each earlier one."""
    kept: list[int] = []
    for t in sorted(times):
        if all(saves(i, resources, t, earlier) for earlier in kept):
            kept.append(t)
    return kept


def affordable(allowed: Allowed, resources: list[Partial]) -> Allowed:
    """W without the starts that cannot fit, even if every other activity takes its cheapest start."""
    fitting = allowed
    for k in resources:
        least = [min((consumption(i, k, t) for t in times), default=0) for i, times in enumerate(allowed)]
        spare = k.capacity - sum(least)
        fitting = [{t for t in times if consumption(i, k, t) <= least[i] + spare} for i, times in enumerate(fitting)]
    return fitting
