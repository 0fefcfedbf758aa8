"""Seeded tiny projects with the awkward cases: zero durations, tight cycles, zero capacities, no schedule."""

import random
from functools import cache

from prpsp import ALGORITHMS, Activity, Mode, Project, Resource, check, trace
from prpsp.search.algorithm import resolve
from prpsp.search.driver import Run
from tests.support.exhaustive import optimum


def tiny_project(seed, kinds=("partial",), modes=1, lags=True, most=5):
    rng = random.Random(f"{seed} {kinds} {modes} {lags}")
    with_deadline = rng.random() < 0.8
    count = rng.choice([1, 2, 3, *[most - 1, most, most] * 3]) if with_deadline else rng.randint(1, 3)
    names = [f"a{i}" for i in range(1, count + 1)]
    resources = [tiny_resource(rng, f"R{k}", rng.choice(kinds), count) for k in range(rng.choice([1, 2, 2, 3]))]

    def mode():
        return Mode(
            rng.choice([0, 1, 1, 2, 2, 2, 3, 3, 4]), {r.name: rng.choice([0, 1, 1, 2, 2, 3]) for r in resources}
        )

    activities = [
        Activity(
            name,
            modes=[mode() for _ in range(rng.randint(1, modes))],
            release=rng.choice([0] * 8 + [1, 3]),
            deadline=rng.choice([None] * 14 + [6, 9]),
        )
        for name in names
    ]
    order, precedences, links = rng.sample(names, count), [], []
    for position, first in enumerate(order):
        for second in order[position + 1 :]:
            draw, lag = rng.random(), rng.randint(-1, 3)
            if draw < 0.14:
                precedences.append((first, second))
            elif lags and draw < 0.36:
                links.append((first, second, lag))
                if rng.random() < 0.6:
                    links.append((second, first, -lag - rng.choice([0, 0, 1, 1, 2, 2, 3, 4])))
            elif lags and draw < 0.44:
                links.append((second, first, -rng.randint(0, 4)))
    if lags and rng.random() < 0.15:
        name = rng.choice(names)
        links.append(rng.choice([(name, "end", 4), ("end", name, -5), ("start", name, 2), (name, "start", -4)]))
    deadline = rng.randint(7, 13) if with_deadline else None
    return Project(activities, resources, precedences=precedences, lags=links, deadline=deadline, name=f"tiny {seed}")


def with_varying_demands(project, seed):
    rng, renewable = random.Random(seed), [r.name for r in project.resources if r.kind == "renewable"]

    def varied(mode):
        profiles = {name: rng.choices(range(4), k=mode.duration) for name in renewable if rng.random() < 0.6}
        return Mode(mode.duration, mode.demands | profiles)

    for activity in project.activities:
        project = project.with_activity(activity.name, modes=map(varied, activity.modes))
    return project


def tiny_resource(rng, name, kind, count):
    if kind == "partial":
        periods = [t for t in range(1, rng.randint(5, 12)) if rng.random() < 0.5]
        return Resource(name, kind, rng.choice([0, *range(1, 2 * count + 1)]), periods)
    if kind == "nonrenewable":
        return Resource(name, kind, rng.randint(count, 2 * count + 1))
    if rng.random() < 0.35:
        return Resource(
            name, kind, [rng.randint(0, 4) for _ in range(rng.randint(1, 7))] + [rng.choice([0, 3, 3, 3, 4])]
        )
    return Resource(name, kind, rng.choice([0, 2, *[3, 3, 4] * 6]))


@cache
def solved_projects(count, **shape):
    """Pairs of a tiny project and its optimum, None where it is infeasible."""
    projects = [tiny_project(seed, **shape) for seed in range(count)]
    return [(project, optimum(project)) for project in projects]


def partial_cases():
    """With partial resources alone, and with all kinds."""
    return solved_projects(250) + solved_projects(150, kinds=("partial", "partial", "renewable", "nonrenewable"))


def traced_alike(project, algorithm, **settings):
    """The trace, which has to be the same interpreted and compiled."""
    slow, fast = (trace(project, algorithm, compiled=how, **settings) for how in (False, True))
    assert list(slow) == list(fast), (project.name, settings)
    return fast


def kinds_of_step(algorithm):
    return {"end", *(telling.kind for telling in ALGORITHMS[algorithm].narrator.event_kinds.values())}


def tally_below(upper, project, algorithm, rules=None, seed=0, **options):
    """After a search that begins with a best makespan from elsewhere."""
    entry = ALGORITHMS[algorithm]
    run = Run(project, entry, resolve(entry, project, rules, options, seed), compiled=True)
    run.search.tally.upper = upper
    run.work()
    return run.search.tally


def random_settings(rng, algorithm):
    """Any rules and any values of the options that have a list of them."""
    options = {name: rng.choice(option.values) for name, option in algorithm.options.items() if option.values}
    return {"rules": [rule for rule in algorithm.rules if rng.random() < 0.4], **options}


def assert_exact(result, best):
    context = (result.project.name, result.rules, result.options)
    assert (result.status, result.makespan) == (("infeasible", None) if best is None else ("optimal", best)), context
    assert result.bound == best, context


def assert_honest(result, best):
    """What a heuristic or a stopped search may say."""
    context = (result.project.name, result.rules, result.options)
    if result.status in ("optimal", "infeasible"):
        assert_exact(result, best)
    elif best is None:
        assert result.status == "unknown", context
    else:
        assert result.bound <= best <= (result.makespan if result.starts else best), context
    if result.starts:
        assert check(result.project, result.starts, result.modes) == [], context


def job_shop(seed, jobs, machines, odd=False):
    """With `odd`, also instant activities, ones without a machine, release dates and precedences between the jobs."""
    rng = random.Random(seed)
    activities, precedences = [], []
    for job in range(jobs):
        for step, machine in enumerate(rng.sample(range(machines), machines)):
            name = f"{'ABCDEFGHIJKLMNOPQRST'[job]}{step}"
            needs = {f"m{rng.randrange(machines)}": rng.randint(0, 3) > 0} if odd else {f"m{machine}": 1}
            duration, release = (rng.randint(0, 4), rng.choice([0, 0, 3])) if odd else (rng.randint(1, 30), 0)
            precedences += [(activities[-1].name, name)] if step else []
            precedences += [(rng.choice(activities).name, name)] if odd and job and rng.random() < 0.2 else []
            activities.append(Activity(name, duration, {k: int(v) for k, v in needs.items()}, release=release))
    rng.shuffle(activities)
    resources = [Resource(f"m{machine}", "renewable", 1) for machine in range(machines)]
    return Project(activities, resources, precedences=precedences)
