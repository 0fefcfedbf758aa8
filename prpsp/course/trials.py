"""The small projects that a search is judged on, and the ways to make one smaller."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from prpsp.model.errors import InputError
from prpsp.model.generator import FAMILIES, Dice, generate
from prpsp.model.parts import Activity
from prpsp.model.project import Project
from prpsp.model.temporal import analyze

LINKS = ("precedences", "lags")


def trial(kind: str, activities: int, seed: int) -> Project:
    """A project of this kind, with its awkward cases: ties, zero durations, tight lags, and no schedule."""
    dice, family = Dice(f"trial {kind} {seed}"), FAMILIES[kind]

    def one_of(*values: Any) -> Any:
        return values[dice.between(0, len(values) - 1)]

    project = generate(
        kind,
        activities=activities,
        seed=seed,
        resources=max(len(family.resources), one_of(1, 1, 2)),
        order_strength=one_of(0.1, 0.3, 0.3, 0.5),
        max_lags=one_of(0.4, 0.7, 1) * family.time_lags,
        modes=min(family.modes, one_of(2, 2, 3)),
        longest=one_of(1, 2, 3, 3, 4),
        resource_factor=one_of(0.8, 1, 1),
        resource_strength=one_of(0.1, 0.3, 0.5, 0.7) if "partial" in family.resources else one_of(0, 0.2, 0.4, 0.6),
        scatter=one_of(0.2, 0.5, 1),
        deadline_factor=one_of(2, 2.5, 3),
    )
    if dice.random() < 0.25:
        milestone = one_of(*project.activities)
        modes = [replace(milestone.modes[0], duration=0), *milestone.modes[1:]]
        project = project.with_activity(milestone.name, modes=modes)
    if family.time_lags and dice.random() < 0.4:
        first, second = (project.names[1 + at] for at in dice.some(2, activities)[:: one_of(1, -1)])
        earliest = analyze(project).earliest
        gap = earliest[project.index(second)] - earliest[project.index(first)]
        project = project.with_lag(first, second, minimum=gap - one_of(0, 1, 3), maximum=gap + one_of(0, 0, 1, 2))
    for activity in project.activities if family.modes > 1 else ():
        if dice.random() < 0.4:  # the generator's modes run from quick and demanding to slow and frugal
            quick, *others, slow = activity.modes
            swapped = [
                replace(a, demands={**a.demands, "R2": b.demands.get("R2", 0)})
                for a, b in ((slow, quick), (quick, slow))
            ]
            project = project.with_activity(activity.name, modes=[*swapped, *others])
    return project.replace(name="the judge's project")


def smaller(project: Project) -> Iterator[Project]:
    """Projects of the same kind that are one step simpler, the boldest steps first."""
    for change in _changes(project):
        try:
            yield project.replace(**change)
        except InputError:
            continue


def _changes(project: Project) -> Iterator[dict[str, Any]]:
    activities, resources = project.activities, project.resources

    def instead(parts: tuple[Any, ...], at: int, *new: Any) -> tuple[Any, ...]:
        return (*parts[:at], *new, *parts[at + 1 :])

    for at, gone in enumerate(activities if len(activities) > 1 else ()):
        links = {name: [link for link in getattr(project, name) if gone.name not in link[:2]] for name in LINKS}
        yield {"activities": instead(activities, at), **links}
    for at, spare in enumerate(resources if len(resources) > 1 else ()):
        without = [
            Activity(a.name, modes=[replace(mode, demands={**mode.demands, spare.name: 0}) for mode in a.modes])
            for a in activities
        ]
        yield {"activities": without, "resources": instead(resources, at)}
    for name in LINKS:
        yield from ({name: instead(getattr(project, name), at)} for at in range(len(getattr(project, name))))
    for at, activity in enumerate(activities):
        for m, mode in enumerate(activity.modes):
            simpler: list[list[Any]] = [[]] * (len(activity.modes) > 1)
            simpler += [[replace(mode, duration=mode.duration - 1)]] if mode.duration > 1 else []
            simpler += [[replace(mode, demands={**mode.demands, k: units - 1})] for k, units in mode.demands.items()]
            for new in simpler:
                lighter = Activity(activity.name, modes=instead(activity.modes, m, *new))
                yield {"activities": instead(activities, at, lighter)}
    for at, (first, second, lag) in enumerate(project.lags):
        yield from [{"lags": instead(project.lags, at, (first, second, lag - (1 if lag > 0 else -1)))}] * (lag != 0)
    for at, resource in enumerate(resources):
        tighter = [replace(resource, capacity=units - 1) for units in resource.capacities if units]
        periods = resource.periods if len(resource.periods) > 1 else ()
        tighter += [replace(resource, periods=instead(periods, t)) for t in reversed(range(len(periods)))]
        yield from ({"resources": instead(resources, at, new)} for new in tighter)
    if project.deadline:
        yield {"deadline": project.deadline - 1}


def renumbered(project: Project) -> Project:
    """With the activities named 1, 2, … again, so that each name is the activity's place in a schedule."""
    new = {name: str(i) if 0 < i <= len(project.activities) else name for i, name in enumerate(project.names)}
    links = {name: [(new[i], new[j], *lag) for i, j, *lag in getattr(project, name)] for name in LINKS}
    return project.replace(activities=[Activity(new[a.name], modes=a.modes) for a in project.activities], **links)
