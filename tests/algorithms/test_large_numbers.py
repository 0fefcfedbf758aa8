"""Durations, lags, demands and capacities up to the documented limits. Each property has a small twin to go by."""

import random
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

import pytest

import prpsp
from prpsp import Activity, Mode, Project, Resource
from prpsp.algorithms import METHODS
from prpsp.model.limits import MAX_CAPACITY, MAX_DEMAND, MAX_TIME
from tests.support.exhaustive import optimum
from tests.support.projects import assert_exact, assert_honest, solved_projects, tiny_project

ALL_KINDS = ("partial", "renewable", "nonrenewable")
HEURISTICS = ("sampling", "construction-scheme", "relaxation-scheme", "serial-scheme")
SHAPES = {"kinds": ALL_KINDS}, {"kinds": ALL_KINDS, "modes": 2, "most": 4}, {"kinds": ALL_KINDS[1:], "lags": False}
EVERY_ALGORITHM = pytest.mark.parametrize(
    "name", [name for name in prpsp.ALGORITHMS if name != "cp-sat" or find_spec("ortools")]
)


def takes(name, project):
    return name == "auto" or not METHODS[name].refusal(project)


def small_cases(name):
    count = 6 if name == "mip" else 60  # HiGHS starts a process each time
    return [case for shape in SHAPES for case in solved_projects(60, **shape)[:count] if takes(name, case[0])]


def assert_right(name, project, best):
    (assert_honest if name in HEURISTICS else assert_exact)(prpsp.solve(project, name, compiled=True), best)


def with_modes(project, change):
    return [replace(activity, modes=tuple(map(change, activity.modes))) for activity in project.activities]


def up_to(rng, most):
    """The limit itself, or a number of any order of magnitude below it."""
    return most if rng.random() < 0.3 else int(most ** rng.uniform(0.3, 1))


@EVERY_ALGORITHM
def test_a_capacity_beyond_any_use_changes_nothing(name):
    rng = random.Random(1)
    for project, _ in small_cases(name):
        ample = rng.choice(project.resources).name
        best = optimum(project.with_resource(ample, capacity=100))
        assert_right(name, project.with_resource(ample, capacity=max(100, up_to(rng, MAX_CAPACITY))), best)


@EVERY_ALGORITHM
def test_the_unit_of_a_resource_changes_nothing(name):
    rng = random.Random(2)
    for project, best in small_cases(name):
        factors = {resource.name: up_to(rng, MAX_DEMAND // 3) for resource in project.resources}

        def scaled(mode, factors=factors):
            return Mode(mode.duration, {k: units * factors[k] for k, units in mode.demands.items()})

        # Less than one more unit is of no use, and leaves no common factor to divide by.
        resources = [
            Resource(r.name, r.kind, capacity if r.kind == "renewable" else capacity[0], r.periods)
            for r in project.resources
            for capacity in [
                [(units + 1) * factors[r.name] - rng.choice([1, factors[r.name]]) for units in r.capacities]
            ]
        ]
        assert_right(name, project.replace(activities=with_modes(project, scaled), resources=resources), best)


def in_shorter_periods(project, factor):
    """With constant capacities, some shortest schedule starts everything at multiples of the factor."""

    def times(value):
        return None if value is None else value * factor

    activities = [
        Activity(
            each.name,
            modes=[Mode(times(mode.duration), mode.demands) for mode in each.modes],
            release=times(each.release),
            deadline=times(each.deadline),
        )
        for each in project.activities
    ]
    lags = [(first, second, times(lag)) for first, second, lag in project.lags]
    return project.replace(activities=activities, lags=lags, deadline=times(project.deadline))


def solve_briefly(project, name):
    """None if the algorithm refuses the project for its size."""
    try:
        return prpsp.solve(project, name, compiled=True, node_limit=3000, time_limit=0.3)
    except prpsp.InputError as error:
        assert "too large" in str(error) and name != "auto"
        return None


@EVERY_ALGORITHM
def test_the_unit_of_time_changes_nothing(name):
    rng, decided = random.Random(3), 0
    for project, best in solved_projects(60, kinds=ALL_KINDS[1:], modes=2, most=4)[:12] + small_cases(name)[-12:]:
        if takes(name, project) and all(len(r.capacities) == 1 and not r.periods for r in project.resources):
            factor = up_to(rng, MAX_TIME // 13)
            if result := solve_briefly(in_shorter_periods(project, factor), name):
                assert_honest(result, best and best * factor)
                decided += result.status != "unknown"
    assert decided


def extreme_project(seed):
    """Each number is drawn on its own. Small capacities are drawn relative to the demands, so that they bind."""
    rng, project = random.Random(seed), tiny_project(seed, ALL_KINDS, modes=1 + seed % 2, lags=seed % 3 > 0, most=4)
    longest = up_to(rng, MAX_TIME)

    def large(mode):
        return Mode(rng.randint(0, longest), {name: up_to(rng, MAX_DEMAND) for name in mode.demands})

    def resource(old):
        usual = rng.randint(MAX_DEMAND, 2 * MAX_DEMAND) * (rng.randint(1, longest) if old.kind == "partial" else 1)
        periods = f"{rng.randint(1, longest)}-{longest}" if old.kind == "partial" else ()
        return Resource(old.name, old.kind, rng.choice([usual, usual, up_to(rng, MAX_CAPACITY)]), periods)

    activities = [Activity(each.name, modes=map(large, each.modes)) for each in project.activities]
    lags = [(first, second, rng.randint(0, longest) * (1 if lag > 0 else -1)) for first, second, lag in project.lags]
    return Project(activities, map(resource, project.resources), precedences=project.precedences, lags=lags)


@pytest.mark.parametrize("seed", range(8))
def test_no_two_algorithms_contradict_each_other_near_the_limits(seed):
    project = extreme_project(seed)
    names = [name for name in prpsp.ALGORITHMS if name not in ("mip", "cp-sat") and takes(name, project)]
    results = [result for name in names if (result := solve_briefly(project, name))]
    shortest = min((result.makespan for result in results if result.starts), default=None)
    for result in results:
        assert shortest is None or (result.status != "infeasible" and result.bound <= shortest), result


@pytest.mark.parametrize("name", ["learning", "auto"])
def test_a_partial_capacity_too_large_for_a_fact(name):
    project = prpsp.read(Path(__file__).parent / "faults/partial-capacity-overflow.json")
    assert_exact(prpsp.solve(project, name), 4)


@EVERY_ALGORITHM
def test_a_horizon_of_a_billion_periods_is_not_laid_out_unchecked(name):
    activities = [Activity(i, MAX_TIME, {"cash": 1}) for i in range(1000)]
    project = Project(activities, [Resource("cash", "nonrenewable", 1000)])
    if result := solve_briefly(project, name):
        assert_honest(result, MAX_TIME)


def test_auto_takes_a_renewable_resource_over_a_horizon_that_no_table_by_period_holds():
    project = Project([Activity(i, MAX_TIME, {"crew": 1}) for i in range(100)], [Resource("crew", "renewable", 50)])
    result = prpsp.solve(project, node_limit=50, compiled=True)
    assert (result.algorithm, result.makespan) == ("release-dates", 2 * MAX_TIME)
