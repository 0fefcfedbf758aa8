"""Projects with all that the precedence tree's objectives read, and their best values by enumeration."""

import random
from functools import cache

import numpy as np

from prpsp import Activity, Mode, Project, Resource
from prpsp.algorithms.precedence_tree import PRECEDENCE_TREE
from prpsp.algorithms.precedence_tree.objectives import OBJECTIVES
from prpsp.algorithms.precedence_tree.settings import RULES, needs_every_start, why_unsound
from tests.support.exhaustive import feasible_starts, mode_choices
from tests.support.projects import tiny_project, with_varying_demands

CLASSIC = ("renewable", "renewable", "nonrenewable")


def with_stakes(project, rng, regular=True):
    """The project with due dates, weights and cash flows."""

    def cash():
        if not regular:
            return rng.choice([rng.randint(-30, 30), rng.choices(range(-9, 30), k=rng.randint(3, 12))])
        return rng.choice([0, rng.randint(1, 30), sorted(rng.choices(range(-9, 30), k=8), reverse=True)])

    activities = [
        Activity(
            a.name,
            modes=[Mode(mode.duration, mode.demands, cash_flow=cash()) for mode in a.modes],
            release=a.release,
            deadline=a.deadline,
            due=rng.choice([None, *range(1, 9)]),
            weight=rng.choice([0, 0.5, 1, 1, 2, 5]),
        )
        for a in project.activities
    ]
    return project.replace(activities=activities, discount_rate=0.1)


def values_of(project, modes, rows):
    """Each objective's value, to be minimised, for each row of starts."""
    delay, tardy, flow, cash = np.zeros((4, len(rows)))
    for i, activity in enumerate(project.activities, 1):
        mode = activity.modes[modes[i] - 1]
        finish = rows[:, i].astype(int) + mode.duration
        if activity.due is not None:
            delay += activity.weight * (finish - activity.due).clip(0)
            tardy += finish > activity.due
        flow += activity.weight * (finish - activity.release)
        listed = isinstance(mode.cash_flow, tuple)
        cash += np.take(mode.cash_flow, finish, mode="clip") if listed else mode.cash_flow / 1.1**finish
    count = len(project.activities)
    return dict(zip(OBJECTIVES, (rows[:, -1], delay / count, tardy, flow / count, -cash), strict=True))


def enumerated(project):
    """The project, and the best value of each objective; None where it is infeasible."""
    tables = [values_of(project, modes, feasible_starts(project, modes)) for modes in mode_choices(project)]
    best = {name: min((t[name].min() for t in tables if len(t[name])), default=None) for name in OBJECTIVES}
    return project, best | {"npv": best["npv"] and -best["npv"]}


@cache
def tiny_case(seed):
    kinds = (*CLASSIC, "partial") if seed % 8 == 0 else CLASSIC
    project = tiny_project(seed, kinds, modes=3, lags=seed % 4 == 1, most=4)
    return enumerated(with_stakes(project, random.Random(seed)))


def harder_project(seed, count=6):
    """Too large to enumerate. With an odd seed it has varying capacities, release dates and deadlines."""
    rng, awkward = random.Random(seed), seed % 2
    names = [f"a{i}" for i in range(count)]
    steps = [[rng.randint(1, 6) for _ in range(rng.choice([0, 4, 9]) * awkward)] for _ in range(2)]
    resources = [Resource(f"R{r}", "renewable", [*steps[r], rng.randint(3, 6)]) for r in range(2)]
    resources += [Resource(f"N{r}", "nonrenewable", rng.randint(8, 14) * count // 6) for r in range(rng.randint(0, 2))]
    durations = rng.choice([[1, 2, 3, 4, 5, 6], [0, 1, 1, 2, 3], [0, 0, 1, 2, 4, 7]])

    def mode():
        return Mode(rng.choice(durations), {r.name: rng.randint(0, 3) for r in resources})

    def date(*choices):
        return rng.choice(choices) if awkward and rng.random() < 0.2 else choices[0]

    activities = [
        Activity(
            name, modes=[mode() for _ in range(rng.randint(1, 3))], release=date(0, 2, 5), deadline=date(None, 7, 11)
        )
        for name in names
    ]
    rng.shuffle(names)
    precedences = [(i, j) for at, i in enumerate(names) for j in names[at + 1 :] if rng.random() < 1.4 / count]
    return with_stakes(Project(activities, resources, precedences=precedences, name=f"harder {seed}"), rng)


@cache
def waiting_case(seed):
    """Demands that vary, costs that are better paid late, or both."""
    project = tiny_project(seed, (*CLASSIC, "partial")[: 3 + (seed % 8 == 0)], modes=2, lags=seed % 4 == 1, most=4)
    project = with_varying_demands(project, seed) if seed % 3 else project
    project = project.replace(deadline=project.deadline or 12) if seed % 3 < 2 else project
    return enumerated(with_stakes(project, random.Random(seed), regular=seed % 3 == 2))


def permitted(project, rules, objective):
    why = needs_every_start(project, objective)
    return [rule for rule in rules if not why_unsound(project, rule, rules, objective, why)]


def any_settings(rng, project, objective=None, rules=None):
    options = {name: rng.choice(option.values) for name, option in PRECEDENCE_TREE.options.items() if option.values}
    options["objective"] = objective or rng.choice([*OBJECTIVES, "makespan", "makespan"])
    share = rng.choice([0.2, 0.5, 0.8])
    rules = [rule for rule in RULES if rng.random() < share] if rules is None else rules
    return options | {"rules": permitted(project, rules, options["objective"])}
