"""Test-case shrinking: the ways to make a project simpler, while looking for the smallest on which a search fails."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from prpsp.model.errors import InputError
from prpsp.model.parts import Activity, Mode, Resource
from prpsp.model.project import Project

LINKS = ("precedences", "lags")


def smaller(project: Project) -> Iterator[Project]:
    """Yield the projects that are one step simpler than this one, the boldest steps first."""
    for change in _changes(project):
        try:
            yield project.replace(**change)
        except InputError:
            continue


def _changes(project: Project) -> Iterator[dict[str, Any]]:
    """Yield each simplifying change as keywords for `Project.replace`: fewer parts first, then smaller numbers."""
    activities, resources = project.activities, project.resources
    if len(activities) > 1:
        for at, gone in enumerate(activities):
            links = {name: [link for link in getattr(project, name) if gone.name not in link[:2]] for name in LINKS}
            yield {"activities": _instead(activities, at), **links}
    if len(resources) > 1:
        for at, spare in enumerate(resources):
            without = [Activity(a.name, modes=[_needing(mode, spare.name, 0) for mode in a.modes]) for a in activities]
            yield {"activities": without, "resources": _instead(resources, at)}
    for name in LINKS:
        for at in range(len(getattr(project, name))):
            yield {name: _instead(getattr(project, name), at)}
    for at, activity in enumerate(activities):
        for modes in _lighter(activity.modes):
            yield {"activities": _instead(activities, at, Activity(activity.name, modes=modes))}
    for at, (first, second, lag) in enumerate(project.lags):
        if lag != 0:
            yield {"lags": _instead(project.lags, at, (first, second, lag - 1 if lag > 0 else lag + 1))}
    for at, resource in enumerate(resources):
        for tighter in _tighter(resource):
            yield {"resources": _instead(resources, at, tighter)}
    if project.deadline:
        yield {"deadline": project.deadline - 1}


def _lighter(modes: tuple[Mode, ...]) -> Iterator[tuple[Mode, ...]]:
    """Yield an activity's modes with one mode fewer, or with one duration or demand less by one."""
    for m, mode in enumerate(modes):
        if len(modes) > 1:
            yield _instead(modes, m)
        if mode.duration > 1:
            yield _instead(modes, m, replace(mode, duration=mode.duration - 1))
        for name, units in mode.demands.items():
            yield _instead(modes, m, _needing(mode, name, units - 1))


def _tighter(resource: Resource) -> Iterator[Resource]:
    """Yield a resource with one unit less, or with one period fewer."""
    yield from (replace(resource, capacity=units - 1) for units in resource.capacities if units)
    if len(resource.periods) > 1:
        for t in reversed(range(len(resource.periods))):
            yield replace(resource, periods=_instead(resource.periods, t))


def _needing(mode: Mode, resource: str, units: int) -> Mode:
    """Return a mode with another demand for one resource."""
    return replace(mode, demands={**mode.demands, resource: units})


def _instead(parts: tuple[Any, ...], at: int, *new: Any) -> tuple[Any, ...]:
    """Return a tuple with the item at one position removed, or replaced by `new`."""
    return (*parts[:at], *new, *parts[at + 1 :])


def renumbered(project: Project) -> Project:
    """Return a project with its activities named 1, 2, … again, so that a name is a place in a schedule."""
    new = {name: str(i) if 0 < i <= len(project.activities) else name for i, name in enumerate(project.names)}
    links = {name: [(new[i], new[j], *lag) for i, j, *lag in getattr(project, name)] for name in LINKS}
    return project.replace(activities=[Activity(new[a.name], modes=a.modes) for a in project.activities], **links)
