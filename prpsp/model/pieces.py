"""Reduces demands that vary to constant ones, as in Fest et al. (1999).

An activity is cut into pieces with constant demands, and time lags make each piece follow the last without a gap.
"""

from itertools import pairwise
from typing import NamedTuple

from prpsp.model.limits import MAX_ACTIVITIES
from prpsp.model.parts import Activity, Mode
from prpsp.model.project import END, START, Project


class CutProject(Project):
    """A project whose activities are the pieces of another project's activities."""


class Pieces(NamedTuple):
    """A project cut into pieces, with the way back to its activities.

    An activity's first piece has the activity's number. The later pieces follow all of those, and `end` is last.
    """

    project: Project
    owners: list[int]  # for each piece, the number of its activity
    offsets: list[int]  # for each piece, how long after its activity's start it starts


def varying(project: Project) -> str:
    """Describe the project's first demand that varies by period; return "" if none does."""
    return project._varying


def refusal_of_varying(project: Project) -> str:
    """Return why an algorithm that needs constant demands refuses this project, or "" if it need not."""
    found = varying(project)
    return found and f"it needs demands that stay the same while an activity runs, and {found}"


def cannot_cut(project: Project) -> str:
    """Return why the project's varying demands cannot be cut into pieces, or "" if they can or none varies."""
    found = varying(project)
    if found and any(len(a.modes) > 1 and varies(mode) for a in project.activities for mode in a.modes):
        return "it cuts an activity whose demands vary into pieces, which needs one mode for it"
    if found and sum(len(cuts(a.modes[0])) - 1 for a in project.activities) > MAX_ACTIVITIES:
        return f"it cuts activities into pieces where their demands change, and that would make over {MAX_ACTIVITIES:,}"
    return ""


def varies(mode: Mode) -> bool:
    """Return whether any demand of a mode varies by period."""
    return any(isinstance(units, tuple) for units in mode.demands.values())


def stretches(mode: Mode, resource: str) -> list[tuple[int, int, int]]:
    """Return (begin, end, units) for each stretch of constant, positive demand, in times since the mode's start."""
    units = mode.demands.get(resource, 0)
    if not isinstance(units, tuple):
        return [(0, mode.duration, units)] * bool(units and mode.duration)
    times = [0, *(t for t in range(1, len(units)) if units[t] != units[t - 1]), len(units)]
    return [(begin, end, units[begin]) for begin, end in pairwise(times) if units[begin]]


def cuts(mode: Mode) -> list[int]:
    """Return the times at which a mode is cut into pieces: 0, each change of a demand, and its duration."""
    changes = {time for name in mode.demands for begin, end, _ in stretches(mode, name) for time in (begin, end)}
    return [0, *sorted(changes - {0, mode.duration}), mode.duration]


def in_pieces(project: Project) -> Pieces | None:
    """Cut a project's activities into pieces with constant demands. Return None if none varies, or it cannot be cut."""
    if not varying(project) or cannot_cut(project):
        return None
    firsts, later, lags = [], [], []
    owners, offsets = list(range(len(project.activities) + 1)), [0] * (len(project.activities) + 1)
    taken = set(project.names)
    first_name, last_name = {START: START, END: END}, {START: START, END: END}
    once = {resource.name for resource in project.resources if resource.kind == "nonrenewable"}
    for number, activity in enumerate(project.activities, 1):
        mode = activity.modes[0]
        own = [activity]
        if varies(mode):
            own = []
            for begin, end in pairwise(cuts(mode)):
                name = f"{activity.name}[{begin + 1}{f'-{end}' * (end > begin + 1)}]"
                while name in taken:
                    name += "'"
                taken.add(name)
                demands = {k: mode.demand_in(k, begin + 1) for k in mode.demands if not (begin and k in once)}
                own.append(Activity(name, end - begin, demands, release=activity.release, deadline=activity.deadline))
                if begin:
                    lags += [(own[-2].name, name, own[-2].duration), (name, own[-2].name, -own[-2].duration)]
                    owners.append(number)
                    offsets.append(begin)
        firsts.append(own[0])
        later += own[1:]
        first_name[activity.name], last_name[activity.name] = own[0].name, own[-1].name
    cut = CutProject(
        firsts + later,
        project.resources,
        precedences=[(last_name[i], first_name[j]) for i, j in project.precedences],
        lags=[*((first_name[i], first_name[j], lag) for i, j, lag in project.lags), *lags],
        deadline=project.deadline,
    )
    return Pieces(cut, [*owners, len(project.names) - 1], [*offsets, 0])
