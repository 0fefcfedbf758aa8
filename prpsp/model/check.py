"""The schedule check. It reads the constraints straight from the project and shares no logic with a solver."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from prpsp.display.tables import counted
from prpsp.model.errors import InputError, listed, shown, whole
from prpsp.model.parts import Mode, Resource
from prpsp.model.pieces import stretches
from prpsp.model.project import END, START, Project, all_modes, lag_in_words, require_project

FARTHEST = 10**12


class Placed(NamedTuple):
    """An activity as a schedule has it: its name, start, finish and mode."""

    name: str
    start: int
    finish: int
    mode: Mode


def check(
    project: Project,
    starts: Sequence[int] | Mapping[str, int],
    modes: Sequence[int] | Mapping[str, int] | None = None,
) -> list[str]:
    """Return a sentence for every constraint that a schedule breaks.

    Args:
        project: The project that the schedule is for.
        starts: The start times, as a list in the order of `project.names`, which includes `start` and `end`. Or a dict
            by name, in which those two may be left out.
        modes: The mode of each activity, counted from 1, as such a list or dict. A dict may leave out activities with
            one mode, and None will do if no activity has more.

    Returns:
        The violations in words. The list is empty if the schedule is feasible.

    Raises:
        InputError: If a start or a mode is missing or out of range, or a name is unknown.

    Example:
        >>> import prpsp
        >>> project = prpsp.Project([prpsp.Activity("A", 2), prpsp.Activity("B", 1)], precedences=[("A", "B")])
        >>> prpsp.check(project, {"A": 0, "B": 2})
        []
        >>> prpsp.check(project, {"A": 0, "B": 1})
        ['B starts at 1, before A finishes at 2.']
    """
    placed = place(project, starts, modes)
    found = list(_time_violations(project, {one.name: one for one in placed}))
    for resource in project.resources:
        users = [one for one in placed if resource.name in one.mode.demands]
        check_kind = _renewable_violations if resource.kind == "renewable" else _budget_violations
        found += check_kind(resource, users)
    return found


def place(project: Project, starts: Any, modes: Any) -> list[Placed]:
    """Validate starts and modes in any form that `check` takes, and return all activities placed, dummies included."""
    require_project(project)
    if starts is None:
        raise InputError("There is no schedule: starts is None.")
    names, choices = project.names, all_modes(project)
    no_choice = {name: 1 for name, options in zip(names, choices, strict=True) if len(options) == 1}
    numbers = _in_order(project, {} if modes is None else modes, "mode", no_choice)
    times = _in_order(project, starts, "start", {START: 0, END: 0})
    placed = []
    for name, options, number, time in zip(names, choices, numbers, times, strict=True):
        mode = options[whole(number, f"The mode of {shown(name)}", 1, len(options)) - 1]
        start = whole(time, f"The start of {shown(name)}", -FARTHEST, FARTHEST)
        placed.append(Placed(name, start, start + mode.duration, mode))
    if isinstance(starts, Mapping) and END not in starts:
        held = [placed[project.index(i)].start + lag for i, j, lag in project.lags if j == END]
        end = max(*(one.finish for one in placed), *held)
        placed[-1] = placed[-1]._replace(start=end, finish=end)
    return placed


def _in_order(project: Project, values: Any, what: str, defaults: dict[str, int]) -> Sequence[Any]:
    """Return a list, or a dict by name with `defaults` for missing names, as a list in the order of `project.names`.

    Raise an InputError if it is incomplete. `what` is "start" or "mode", for the message.
    """
    if isinstance(values, Mapping):
        by_name = defaults | {project.names[project.index(name)]: value for name, value in values.items()}
        for name in project.names:
            if name not in by_name:
                raise InputError(f"The schedule gives no {what} for activity {shown(name)}.")
        return [by_name[name] for name in project.names]
    values = listed(values, f"The {what}s")
    if len(values) != len(project.names):
        raise InputError(
            f"The schedule has {counted(len(values), what)} and needs {len(project.names)}: "
            "one for start, one for each activity and one for end."
        )
    return values


def _time_violations(project: Project, at: dict[str, Placed]) -> Iterator[str]:
    """Yield a sentence for each broken release date, deadline, precedence or time lag."""
    end = at[END].start
    if at[START].start != 0:
        yield f"The project starts at {at[START].start}, not at 0."
    if end < 0:
        yield f"The project ends at {end}, before it starts."
    if project.deadline is not None and end > project.deadline:
        yield f"The project ends at {end}, after the deadline {project.deadline}."
    for activity in project.activities:
        name, start, finish, _ = at[activity.name]
        if start < activity.release:
            limit = f"its release date {activity.release}" if activity.release else "the project starts"
            yield f"{name} starts at {start}, before {limit}."
        if finish > end:
            yield f"{name} finishes at {finish}, after the project ends at {end}."
        if activity.deadline is not None and finish > activity.deadline:
            yield f"{name} finishes at {finish}, after its deadline {activity.deadline}."
    for first, second in project.precedences:
        if at[second].start < at[first].finish:
            yield f"{second} starts at {at[second].start}, before {first} finishes at {at[first].finish}."
    for first, second, lag in project.lags:
        if at[second].start < at[first].start + lag:
            yield (
                f"{first} is at {at[first].start} and {second} at {at[second].start}, "
                f"which breaks the lag: {lag_in_words(first, second, lag)}."
            )


def _renewable_violations(resource: Resource, users: list[Placed]) -> Iterator[str]:
    """Yield a sentence for each stretch of periods in which a renewable resource is over capacity."""
    # Use and capacity are constant between these times, so long schedules cost no more than short ones.
    capacities = resource.capacities
    changes = Counter({t: 0 for t in range(1, len(capacities)) if capacities[t] != capacities[t - 1]})
    for one in users:
        for begin, end, units in stretches(one.mode, resource.name):
            changes[one.start + begin] += units
            changes[one.start + end] -= units
    used = 0
    for time, until in pairwise(sorted(changes)):
        used += changes[time]
        if used > resource.capacity_in(time + 1):
            shares = {one.name: one.mode.demand_in(resource.name, time + 1 - one.start) for one in users}
            when = f"period {until}" if until == time + 1 else f"periods {time + 1}-{until}"
            yield _overrun(f"{resource.name} in {when}", shares, resource.capacity_in(time + 1))


def budget_share(resource: Resource, one: Placed) -> int:
    """Return what a placed activity consumes of a nonrenewable or a partially renewable resource."""
    demand = one.mode.demands.get(resource.name, 0)
    if resource.kind == "nonrenewable":
        return demand
    return demand * (bisect_right(resource.periods, one.finish) - bisect_right(resource.periods, one.start))


def _budget_violations(resource: Resource, users: list[Placed]) -> Iterator[str]:
    """Yield a sentence if a nonrenewable or partially renewable resource is over capacity."""
    shares = {one.name: budget_share(resource, one) for one in users}
    if sum(shares.values()) > resource.capacities[0]:
        yield _overrun(resource.name, shares, resource.capacities[0])


def _overrun(what: str, shares: dict[str, int], capacity: int) -> str:
    """Return the sentence that says the resource described by `what` is over capacity, with each activity's share."""
    parts = ", ".join(f"{units} by {'activity ' * name[0].isdigit()}{name}" for name, units in shares.items() if units)
    return f"{what} is over capacity: {sum(shares.values())} used of {capacity} ({parts})."
