"""Takes a project apart into its constraints, builds projects from some of them, and puts them into words."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple

from prpsp.display.tables import counted
from prpsp.model.parts import Activity, demand_text
from prpsp.model.project import END, START, Project, lag_in_words
from prpsp.model.spans import spans_text


class Constraint(NamedTuple):
    """One thing that can be taken out of a project. Without it, every schedule of the rest is still feasible."""

    kind: str  # "deadline", "resource", "activity", "release", "due by", "lag" or "precedence"
    subject: Any  # the name of the resource or activity, or the lag or precedence itself


def constraints_of(project: Project) -> list[Constraint]:
    """Return all constraints of a project, in the order in which to try removing them.

    The deadline, resources and activities come first, and then the activities' dates, the lags and the precedences.
    """
    found = [Constraint("deadline", None)] * (project.deadline is not None)
    found += [Constraint("resource", resource.name) for resource in project.resources]
    found += [Constraint("activity", each.name) for each in project.activities]
    found += [Constraint("release", each.name) for each in project.activities if each.release]
    found += [Constraint("due by", each.name) for each in project.activities if each.deadline is not None]
    found += [Constraint("lag", lag) for lag in sorted(project.lags, key=lambda lag: lag[2])]
    found += [Constraint("precedence", pair) for pair in project.precedences]
    return list(dict.fromkeys(found))


def without(project: Project, constraints: Iterable[Constraint]) -> Project:
    """Return a project without these constraints. An activity takes its links with it, and a resource its demands."""
    gone = set(constraints)
    resources = {each.name: each for each in project.resources if ("resource", each.name) not in gone}
    activities = [
        Activity(
            each.name,
            modes=[replace(m, demands={k: n for k, n in m.demands.items() if k in resources}) for m in each.modes],
            release=0 if ("release", each.name) in gone else each.release,
            deadline=None if ("due by", each.name) in gone else each.deadline,
            due=each.due,
            weight=each.weight,
        )
        for each in project.activities
        if ("activity", each.name) not in gone
    ]
    names = {START, END, *(each.name for each in activities)}
    return project.replace(
        activities=activities,
        resources=resources.values(),
        precedences=[pair for pair in project.precedences if ("precedence", pair) not in gone and {*pair} <= names],
        lags=[lag for lag in project.lags if ("lag", lag) not in gone and {*lag[:2]} <= names],
        deadline=None if ("deadline", None) in gone else project.deadline,
    )


def loosened(project: Project, constraint: Constraint, amount: int) -> tuple[Project, str]:
    """Return the project with one constraint loosened by `amount`, and words for that, like "With the deadline 12".

    The amount is in periods, or in units for a resource. A precedence is just dropped.
    """
    match constraint:
        case "deadline", _:
            deadline = (project.deadline or 0) + amount
            return project.replace(deadline=deadline), f"With the deadline {deadline}"
        case "resource", name:
            units = [each + amount for each in project.resource(name).capacities]
            if len(units) > 1:
                return project.with_resource(name, capacity=units), f"With {amount} more of {name} in each period"
            return project.with_resource(name, capacity=units[0]), f"With a capacity of {units[0]} for {name}"
        case "release", name:
            date = max(0, project.activity(name).release - amount)
            return project.with_activity(name, release=date), f"If {name} may start at {date}"
        case "due by", name:
            date = (project.activity(name).deadline or 0) + amount
            return project.with_activity(name, deadline=date), f"If {name} may finish at {date}"
        case "lag", (first, second, lag):
            lags = [(first, second, lag - amount) if each == constraint.subject else each for each in project.lags]
            return project.replace(lags=lags), f"If it is enough that {lag_in_words(first, second, lag - amount)}"
    return without(project, [constraint]), "If {1} need not wait for {0}".format(*constraint.subject)


def in_words(project: Project, constraint: Constraint) -> str:
    """Return a clause that states a constraint, with the project's own names and numbers."""
    match constraint:
        case "deadline", _:
            return f"the project ends by {project.deadline}"
        case "resource", name:
            resource = project.resource(name)
            scope = {"renewable": "in each period", "nonrenewable": "in all"}.get(resource.kind)
            if len(resource.capacities) > 1:
                scope = "in the periods from 1 on, and the last of these ever after"
            units = ", ".join(map(str, resource.capacities))
            return f"{name} has {units} {scope or f'in all for the periods {spans_text(resource.periods)}'}"
        case "activity", name:
            ways = []
            for mode in project.activity(name).modes:
                needs = " and ".join(f"{demand_text(mode, k, ', ')} of {k}" for k in mode.demands)
                ways.append(f"lasts {counted(mode.duration, 'period')}" + f" with {needs}" * bool(needs))
            return f"{'activity ' * name[0].isdigit()}{name} {', or '.join(ways)}"
        case "release", name:
            return f"{name} starts at {project.activity(name).release} or later"
        case "due by", name:
            return f"{name} finishes by {project.activity(name).deadline}"
        case "lag", lag:
            return lag_in_words(*lag)
    return "{1} starts after {0} has finished".format(*constraint.subject)
