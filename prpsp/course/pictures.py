"""Draws the input on which a function fails, and the student's result beside the right one."""

from dataclasses import replace
from typing import Any

from prpsp.course.coding import Case, Task
from prpsp.model.parts import Activity
from prpsp.model.project import Project, all_modes
from prpsp.model.temporal import analyze
from prpsp.search.narrator import Bar, State
from prpsp.views.drawing.svg import to_svg
from prpsp.views.pictures.gantt import SchedulePicture
from prpsp.views.pictures.gantt_layout import extent
from prpsp.views.pictures.network import network_spec

WIDTH = 430
LATEST_DRAWN = 200


def network_of(project: Project | None) -> list[tuple[str, str]]:
    """Return the network as a title and an SVG, in a list that is empty if the project has no arcs."""
    if project is None or not (project.lags or project.precedences):
        return []
    return [("", to_svg(network_spec(project), 640))]


def pictures_of(task: Task, case: Case, given: Any) -> list[tuple[str, str]]:
    """Return titles and SVGs for a failing case. A result that cannot be drawn, such as a text, is left out."""
    named = dict(zip(task.parameters, case.arguments, strict=False))
    if "arcs" in named:
        activities = [Activity(str(i), 0) for i in range(named.get("count") or len(named["starts"]))]
        return network_of(Project(activities, lags=named["arcs"]))
    if (project := case.project) is None:
        return []
    if not {"project", "d"} & named.keys():  # the function knows of no deadline
        project = project.replace(deadline=None)
    before = _input_state(project, named)
    yours, right = (_result_state(project, task.shows, before, named, result) for result in (given, case.expected))
    states = {"Yours": yours, "Right": right}
    if yours and right:
        differing = frozenset(i for i in range(len(project.names)) if _row(yours, i) != _row(right, i))
        states = {"Yours": replace(yours, focus=differing), "Right": replace(right, focus=differing)}
    elif before.allowed or any(start is not None for start in before.starts):
        states = {"The input": before} | states
    elif not right and project.resources:
        states = {"The earliest schedule": State(analyze(project).earliest)}
    drawn = {title: state for title, state in states.items() if state}
    span = max((_last_finish(project, state) for state in drawn.values()), default=0)
    resources = None if {"project", "resources", "k"} & named.keys() else ()
    charts = [
        (title, to_svg(SchedulePicture(project, state, WIDTH, span=span, resources=resources).spec(), WIDTH))
        for title, state in drawn.items()
    ]
    needs_network = task.is_search or not charts or {"d", "before"} & named.keys()
    return charts + network_of(project if needs_network else None)


def _last_finish(project: Project, state: State) -> int:
    """Return the end of the time axis for a state, which covers the finish from each allowed or removed start."""
    marked = [*enumerate(state.allowed or ()), *state.removed.items()]
    finishes = (max(times) + all_modes(project)[j][0].duration for j, times in marked if times)
    return max([extent(project, state), *finishes])


def _row(state: State, i: int) -> Any:
    """Return all that a Gantt chart shows of one activity, so that two charts can be compared."""
    return state.starts[i], state.modes and state.modes[i], state.allowed and state.allowed[i]


def _input_state(project: Project, named: dict[str, Any]) -> State:
    """Return the state to draw for a case's arguments, which `named` has by parameter name.

    It relies on the names that all labs use, such as `starts`, `allowed`, `schedule` and `i`.
    """
    count, i = len(project.names), named.get("i")
    starts = dict(enumerate(named.get("starts", ()))) or dict(named.get("scheduled", {}))
    allowed, modes = dict(enumerate(named.get("allowed", ()))), [1] * count
    for j, placed in named.get("schedule", {}).items():
        starts[j], modes[j] = placed.start, placed.number
    if i is not None and not starts.get(i):
        starts[i] = named.get("start", named.get("t"))
    if "times" in named and i is not None:
        allowed[i] = named["times"]
    sets = tuple(tuple(sorted(allowed.get(j, ()))) for j in range(count))
    focus = frozenset([i] if i is not None else named.get("delayed", ()))
    return State(tuple(map(starts.get, range(count))), tuple(modes), allowed=sets if allowed else None, focus=focus)


def _result_state(project: Project, shows: str, before: State, named: dict[str, Any], result: Any) -> State | None:
    """Return a function's result as a state to draw, or None if it does not have the form that `shows` names.

    `before` is the state of the function's input, and `named` has its arguments by parameter name.
    """
    count = len(project.names)
    if shows == "schedule" and isinstance(result, dict) and _are_times(result["starts"], count):
        return State(tuple(result["starts"]), tuple(result["modes"]))
    if shows == "starts" and _are_times(result, count):
        ghosts = (Bar(j, old) for j, old in enumerate(before.starts) if old not in (None, result[j]))
        return replace(before, starts=tuple(result), ghosts=tuple(ghosts))
    if shows == "times" and _are_times(result):
        result, shows = [set(result) if j == named["i"] else set() for j in range(count)], "allowed"
    if shows == "allowed" and isinstance(result, list) and len(result) == count and all(map(_are_times, result)):
        removed = {j: tuple(sorted({*old} - {*result[j]})) for j, old in enumerate(before.allowed or ())}
        return replace(before, allowed=tuple(tuple(sorted(times)) for times in result), removed=removed)
    if shows == "next start" and _are_times([result]):
        j = len(named["schedule"])
        modes, starts = list(before.modes or ()), list(before.starts)
        modes[j], starts[j] = all_modes(project)[j].index(named["mode"]) + 1, result
        return State(tuple(starts), tuple(modes))
    return None


def _are_times(values: Any, count: int | None = None) -> bool:
    """Return whether a result is a list or set of times small enough to draw; with `count`, a list of that length."""
    if not isinstance(values, list | set) or (count is not None and (isinstance(values, set) or len(values) != count)):
        return False
    return all(type(each) is int and 0 <= each <= LATEST_DRAWN for each in values)
