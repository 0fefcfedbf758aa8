"""The edits of a project that the tab What if offers, each of which changes one value."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from prpsp.model.errors import InputError, shown, whole
from prpsp.model.parts import Mode, demand_text
from prpsp.model.project import Project
from prpsp.model.spans import spans_text

# What can be edited, and what its two subjects are.
EDITS = {
    "duration": ("mode", ""),
    "demand": ("mode", "resource"),
    "minimum lag": ("activity", "activity"),
    "maximum lag": ("activity", "activity"),
    "capacity": ("resource", ""),
    "periods": ("partial", ""),
    "deadline": ("", ""),
}


def subjects(project: Project, kind: str) -> list[tuple[str, Any]]:
    """Return the modes, activities or resources that an edit can apply to, as (text, value) pairs for a dropdown."""
    if kind == "mode":
        return [
            (f"{a.name} [{m + 1}]" if len(a.modes) > 1 else a.name, (a.name, m))
            for a in project.activities
            for m in range(len(a.modes))
        ]
    names = {
        "activity": [*project.names[1:], project.names[0]],
        "resource": [resource.name for resource in project.resources],
        "partial": [resource.name for resource in project.resources if resource.kind == "partial"],
    }
    return [(name, name) for name in names.get(kind, ())]


def current_value(project: Project, edit: str, first: Any, second: Any) -> str:
    """Return as text the value that an edit such as "duration" or "capacity" would change.

    `first` and `second` are what it applies to, such as a mode and a resource; EDITS has their kinds.
    """
    if edit in ("duration", "demand"):
        mode = project.activity(first[0]).modes[first[1]]
        return str(mode.duration) if edit == "duration" else demand_text(mode, second, " ")
    if edit.endswith("lag"):
        ends, sign = ((first, second), 1) if edit == "minimum lag" else ((second, first), -1)
        lags = [lag for i, j, lag in project.lags if (i, j) == ends]
        return str(sign * max(lags)) if lags else ""
    if edit == "deadline":
        return "" if project.deadline is None else str(project.deadline)
    resource = project.resource(first)
    return spans_text(resource.periods) if edit == "periods" else " ".join(map(str, resource.capacities))


def edited(project: Project, edit: str, first: Any, second: Any, text: str) -> Project:
    """Return a copy of the project in which the value that `current_value` reads is set to the typed text.

    An empty text removes a lag or the deadline.
    """
    if edit == "periods":
        return project.with_resource(first, periods=text)
    value = _parsed(edit, text)
    if edit == "deadline":
        return project.replace(deadline=value)
    if edit == "capacity":
        return project.with_resource(first, capacity=value)
    if edit.endswith("lag"):
        if value is not None:
            return project.with_lag(first, second, **{edit.split()[0]: value})
        ends = (first, second) if edit == "minimum lag" else (second, first)
        return project.replace(lags=[lag for lag in project.lags if lag[:2] != ends])
    name, m = first
    modes = list(project.activity(name).modes)
    if edit == "demand":
        modes[m] = replace(modes[m], demands={**modes[m].demands, second: value})
    else:
        modes[m] = _lasting(modes[m], value)
    return project.with_activity(name, modes=modes)


def _parsed(edit: str, text: str) -> Any:
    """Read the typed value of an edit: a number, a list of numbers by period, or None for a removal."""
    with suppress(ValueError):
        numbers = [int(part) for part in text.replace(",", " ").replace("−", "-").split()]
        if len(numbers) == 1:
            return numbers[0]
        if numbers and edit in ("capacity", "demand"):
            return numbers
        if not numbers and edit.endswith(("lag", "deadline")):
            return None
    raise InputError(f"The {edit} must be a whole number, not {shown(text)}.")


def _lasting(mode: Mode, duration: int) -> Mode:
    """Return a mode with a new duration. A demand that varies is cut short, or continued with its last value."""
    demands: dict[str, Any] = dict(mode.demands)
    for resource, units in demands.items():
        if isinstance(units, tuple):
            demands[resource] = [units[min(t, len(units) - 1)] for t in range(whole(duration, "The duration"))]
    return replace(mode, duration=duration, demands=demands)
