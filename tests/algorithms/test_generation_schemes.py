"""The two generation schemes against the paper's runs and exhaustive enumeration."""

import random
from collections import Counter

import pytest

import prpsp
from prpsp import Activity, Project, Resource
from prpsp.model.generator import generate
from tests.support.exhaustive import optimum
from tests.support.projects import (
    assert_exact,
    assert_honest,
    kinds_of_step,
    partial_cases,
    random_settings,
    tally_below,
    traced_alike,
)

FOUR = prpsp.example("four-activity")
both = pytest.mark.parametrize("algorithm", ["construction-scheme", "relaxation-scheme"])


def any_settings(rng, algorithm):
    numbers = {"runs": [1, 3], "setbacks": [None, 0, 9], "alpha": [0, 1, 9], "patience": [1, 4], "seed": range(99)}
    return random_settings(rng, prpsp.ALGORITHMS[algorithm]) | {name: rng.choice(numbers[name]) for name in numbers}


def of_kind(steps, *kinds):
    return [step for step in steps if step.kind in kinds]


def test_the_papers_run_of_the_construction_scheme():
    steps = prpsp.trace(FOUR, "construction-scheme", rules=[])
    assert [label for _, _, label in steps.tree().edges(data="label")] == [
        "run 1", "1@0", "undo", "1@1", "3@4", "2@4", "4@8", "end@9"
    ]  # fmt: skip
    assert [step.state.focus for step in of_kind(steps, "eligible")[:2]] == [{1, 3}, {3}]
    assert of_kind(steps, "starts")[0].state.candidates == {1: (0, 3)}
    assert "S_1 = 0 tabu" in of_kind(steps, "unschedule")[0].text
    assert (steps.result.status, steps.result.starts) == ("feasible", (0, 1, 4, 4, 8, 9))


def test_the_papers_run_of_the_relaxation_scheme():
    steps = prpsp.trace(FOUR, "relaxation-scheme", rules=[])
    assert [step.state.starts for step in of_kind(steps, "conflict", "solution")] == [
        (0, 0, 3, 0, 2, 6), (0, 0, 3, 0, 4, 6), (0, 3, 6, 0, 4, 9), (0, 3, 7, 0, 4, 10)
    ]  # fmt: skip
    assert of_kind(steps, "too-costly")[0].state.removed == {3: (1, 2, 6)}
    assert [step.state.focus for step in of_kind(steps, "conflict")] == [{1, 2, 3, 4}, {1, 2, 3}, {2, 3}]
    assert (steps.result.status, steps.result.makespan) == ("feasible", 10)


@both
def test_any_settings_say_only_what_is_true(algorithm):
    rng = random.Random(1)
    for project, best in partial_cases() * 3:
        limit = rng.choice([None, None, rng.randint(1, 9)])
        assert_honest(
            prpsp.solve(project, algorithm, compiled=True, node_limit=limit, **any_settings(rng, algorithm)), best
        )


@both
@pytest.mark.parametrize("settings", [{"rules": [], "runs": 30}, {"rules": ["repair"], "setbacks": 0}], ids=str)
def test_multistart_and_repair_mostly_find_the_optimum(algorithm, settings):
    feasible = [case for case in partial_cases() if case[1] is not None]
    hits = sum(
        prpsp.solve(project, algorithm, compiled=True, **settings).makespan == best for project, best in feasible
    )
    assert hits > 0.93 * len(feasible)


@both
def test_every_kind_of_step_is_reached_and_told_alike_interpreted_and_compiled(algorithm):
    rng, kinds, narrator = random.Random(2), Counter(), prpsp.ALGORITHMS[algorithm].narrator
    for project in [project for project, _ in partial_cases()[::6]] + [
        generate("max", activities=4, seed=s) for s in range(12)
    ]:
        settings = any_settings(rng, algorithm)
        fast = traced_alike(project, algorithm, step_limit=90, **settings)
        kinds.update(step.kind for step in fast)
        assert max(len(step.text) for step in fast[:-1] or fast) <= 230
        assert all(prpsp.check(project, starts) == [] for starts in fast.schedules)
        assert all(step.parent == 0 for step in of_kind(fast, "run"))
        assert len(fast.tree()) == len([step for step in fast if step.effect == "create"])
    for tight in (generate("partial", activities=7, resources=3, resource_strength=0.5, seed=s) for s in range(30)):
        kinds.update(step.kind for step in prpsp.trace(tight, algorithm, rules=[], setbacks=0, compiled=True))
    assert set(kinds) == kinds_of_step(algorithm)
    assert len(narrator.pseudocode) <= 12 and max(len(line) for _, line, *_ in narrator.pseudocode) <= 46


@pytest.mark.parametrize(("start", "expected"), [("Tmin", 0), ("RD", 1), ("RL", 2)])
def test_the_start_rules(start, expected):
    resources = [Resource("a", "partial", 9, [1]), Resource("b", "partial", 1, [2]), Resource("c", "partial", 99, [3])]
    project = Project([Activity("x", 1, {"a": 5, "b": 1, "c": 3})], resources, deadline=3)
    assert prpsp.solve(project, "construction-scheme", rules=[], start=start).starts[1] == expected


def test_rigid_activities_are_not_fixed_beyond_a_capacity():
    """As printed, line 23 would schedule b and c along with a, which consumes 2 of 1."""
    activities = [Activity("a", 1), Activity("b", 1, {"R": 1}), Activity("c", 1, {"R": 1})]
    lags = [(i, j, 0) for i in "abc" for j in "abc" if i != j]
    project = Project(activities, [Resource("R", "partial", 1, [1])], lags=lags, deadline=2)
    assert prpsp.solve(project, "construction-scheme", rules=[]).starts == (0, 1, 1, 1, 2)


@pytest.mark.parametrize(("rules", "blamed"), [([], {1, 2}), (["scarce-only"], {2})])
def test_line_4_blames_the_consumers_of_each_watched_resource_that_the_activity_has_a_demand_for(rules, blamed):
    """c has a demand for the ample K, though it starts too late to consume any."""
    resources = [Resource("K", "partial", 5, [1]), Resource("M", "partial", 1, [3]), Resource("N", "partial", 0, [4])]
    activities = [
        Activity("a", 1, {"K": 1}, deadline=2),
        Activity("b", 1, {"M": 1}, release=2),
        Activity("c", 1, {"K": 1, "M": 1, "N": 1}, release=2),
    ]
    steps = prpsp.trace(Project(activities, resources, deadline=4), "construction-scheme", rules=rules)
    assert of_kind(steps, "unschedule")[0].state.focus == blamed


def test_prices_prove_what_no_single_resource_shows():
    resources = [Resource("odd", "partial", 1, [1, 3]), Resource("even", "partial", 1, [2, 4])]
    project = Project([Activity(i, 1, {"odd": 1, "even": 1}) for i in "abc"], resources, deadline=4)
    assert prpsp.solve(project, "relaxation-scheme", rules=[]).status == "unknown"
    assert_exact(prpsp.solve(project, "relaxation-scheme", rules=["prices"]), optimum(project))


@both
def test_a_student_can_make_the_choices(algorithm):
    asked = []
    steps = prpsp.trace(FOUR, algorithm, rules=[], choose=lambda choice: asked.append(choice) or choice.candidates[-1])
    assert (asked[0].kind, asked[0].candidates[0]) == ("activity", "1")
    assert list(steps) != list(prpsp.trace(FOUR, algorithm, rules=[]))
    assert_honest(steps.result, 9)


@both
def test_endless_runs_end_at_a_limit_and_depend_on_the_seed(algorithm):
    project = generate("single-mode", activities=25, order_strength=0.1, resource_strength=0.1)
    settings = {"runs": None, "node_limit": 3000, "rules": ["repair"], "setbacks": 0}
    first, again, *others = (prpsp.solve(project, algorithm, seed=seed, **settings) for seed in (1, 1, 2, 3, 4))
    assert first.reason == "The node limit ended the search."
    assert first.starts == again.starts
    assert any(other.starts != first.starts for other in others)


@both
def test_only_schedules_that_beat_another_search_count(algorithm):
    for upper in range(5, 12):
        tally = tally_below(upper, FOUR, algorithm, list(prpsp.ALGORITHMS[algorithm].rules), runs=9)
        assert (tally.upper, tally.found) == (min(upper, 9), upper > 9)
