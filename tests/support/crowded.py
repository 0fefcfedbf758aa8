"""Seeded small projects that give the learner work."""

import random

import pytest

import prpsp
from prpsp import Activity, Mode, Project, Resource
from prpsp.algorithms.learning import kernel, neighbourhoods, subsets


def crowded(seed, count=4, deadline=9):
    """Modes that trade time for resources, so that all propagators have work."""
    rng, names = random.Random(seed), "ABCDEFGHIJKL"[:count]
    crew = rng.choice([4, 4, 4, [4, 4, 2, 4, 3, 4]])
    resources = [Resource("crew", "renewable", crew), Resource("cash", "nonrenewable", rng.randint(2, 3) * count)]
    resources += [Resource("oil", "nonrenewable", 2 * count + 1)] * (seed % 2)
    resources += [Resource("rest", "partial", rng.randint(1, count + 2), "2-3,6,9-10")] * (seed % 3 == 0)

    def mode(duration):
        demands = {"crew": rng.randint(1, 3), "cash": max(0, 5 - duration + rng.randint(-1, 1))}
        demands |= {"oil": rng.randint(0, 4), "rest": rng.randint(0, 2)}
        return Mode(duration, {resource.name: demands[resource.name] for resource in resources})

    activities = [Activity(name, modes=map(mode, rng.sample([1, 2, 3, 4], rng.randint(1, 3)))) for name in names]
    pairs = [sorted(rng.sample(names, 2)) for _ in range(count // 2)]
    lags = [(second, first, -rng.randint(1, 4)) for first, second in pairs[:1]] * (seed % 4 == 0)
    return Project(activities, resources, precedences=pairs, lags=lags, deadline=deadline, name=f"crowded {seed}")


def two_purses(seed):
    """Each mode saves on one budget what it spends on the other, which only a mix of the two can see."""
    rng = random.Random(seed)
    modes = [[Mode(rng.randint(1, 2), {name: rng.randint(1, 3)}) for name in ("cash", "oil")] for _ in "ABCDE"]
    resources = [Resource(name, "nonrenewable", rng.randint(4, 5)) for name in ("cash", "oil")]
    return Project([Activity(name, modes=own) for name, own in zip("ABCDE", modes, strict=True)], resources, deadline=2)


def tied(seed):
    """Maximum lags keep activities close that share a machine, so that some orders and modes close a positive cycle."""
    rng, names = random.Random(seed), "ABC"
    modes = [[Mode(length, {"machine": 1}) for length in rng.sample([1, 2, 3], 1 + seed % 2)] for _ in names]
    activities = [Activity(name, modes=own) for name, own in zip(names, modes, strict=True)]
    lags = [(first, second, -rng.randint(2, 4)) for first in names for second in names if first != second]
    resources = [Resource("machine", "renewable", 1)]
    return Project([*activities, Activity("L", 12)], resources, lags=lags, deadline=14, name=f"tied {seed}")


def packed(seed):
    """Five single-mode activities that compete for two renewable resources, with little time to spare."""
    rng = random.Random(seed)
    activities = [Activity(name, rng.randint(1, 3), {r: rng.randint(1, 4) for r in "rs"}) for name in "ABCDE"]
    resources = [Resource("r", "renewable", 6), Resource("s", "renewable", rng.choice([6, [7, 7, 4, 7]]))]
    precedences = [pair for pair in ("AC", "BD", "AE") if rng.random() < 0.4]
    return Project(activities, resources, precedences=map(tuple, precedences), deadline=8)


def eager_trace(project, rules):
    """A trace of `learning` that turns at once to the rules that otherwise wait for a long search."""
    with pytest.MonkeyPatch.context() as patch:
        for module, name, value in [
            *((subsets, "EASY_DEAD_ENDS", -1), (kernel, "EASY_DEAD_ENDS", 0), (kernel, "NEIGHBOURHOODS", 2)),
            *((neighbourhoods, "SMALLEST", 2), (neighbourhoods, "LARGEST", 4)),
        ]:
            patch.setattr(module, name, value)
        return prpsp.trace(project, "learning", rules=sorted(rules), compiled=False)
