"""Demands that vary, as Fest et al. (1999) take them: an activity is cut into pieces that time lags tie together."""

from itertools import pairwise
from typing import NamedTuple

from prpsp.model.errors import MAX_ACTIVITIES
from prpsp.model.parts import Activity, Mode
from prpsp.model.project import END, START, Project


class CutProject(Project):
    """Its activities are pieces."""


class Pieces(NamedTuple):
    """An activity's first piece has its number. The later pieces follow all activities, and `end` is last."""

    project: Project
    owners: list[int]  # for each piece, the number of its activity
    offsets: list[int]  # and how long after that one's start it starts


def varying(project: Project) -> str:
    """A demand that varies, in words; empty if none does."""
    return project._varying


def constant_only(project: Project) -> str:
    """The refusal of an algorithm that takes no pieces."""
    found = varying(project)
    return found and f"it needs demands that stay the same while an activity runs, and {found}"


def cannot_cut(project: Project) -> str:
    """The refusal of one that does."""
    found = varying(project)
    if found and any(len(a.modes) > 1 and varies(mode) for a in project.activities for mode in a.modes):
        return "it cuts an activity whose demands vary into pieces, which needs one mode for it"
    if found and sum(len(cuts(a.modes[0])) - 1 for a in project.activities) > MAX_ACTIVITIES:
        return f"it cuts activities into pieces where their demands change, and that would make over {MAX_ACTIVITIES:,}"
    return ""


def varies(mode: Mode) -> bool:
    return any(isinstance(units, tuple) for units in mode.demands.values())


def stretches(mode: Mode, resource: str) -> list[tuple[int, int, int]]:
    """From when to when after its start a mode needs how much of a resource, where that is not nothing."""
    units = mode.demands.get(resource, 0)
    if not isinstance(units, tuple):
        return [(0, mode.duration, units)] * bool(units and mode.duration)
    times = [0, *(t for t in range(1, len(units)) if units[t] != units[t - 1]), len(units)]
    return [(begin, end, units[begin]) for begin, end in pairwise(times) if units[begin]]


def cuts(mode: Mode) -> list[int]:
    """The start, the times at which some demand changes, and the finish."""
    changes = {time for name in mode.demands for begin, end, _ in stretches(mode, name) for time in (begin, end)}
    return [0, *sorted(changes - {0, mode.duration}), mode.duration]


def in_pieces(project: Project) -> Pieces | None:
    """None where no demand varies, or the project cannot be cut."""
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
