import random

import pytest

import prpsp
from prpsp import Activity, Mode, Project, Resource
from prpsp.algorithms.serial_scheme import SERIAL_SCHEME
from tests.support.exhaustive import active_schedules
from tests.support.projects import (
    assert_honest,
    job_shop,
    kinds_of_step,
    random_settings,
    solved_projects,
    traced_alike,
)

NAME = "serial-scheme"
MIXED = {"kinds": ("partial", "renewable", "nonrenewable"), "modes": 2, "most": 4, "lags": False}


def test_one_list_by_hand():
    """B has the least latest start. A then waits for the crew, and C slips in beside B."""
    needs = {"A": (2, 2), "B": (3, 2), "C": (1, 1), "D": (2, 1)}
    activities = [Activity(name, duration, {"crew": crew}) for name, (duration, crew) in needs.items()]
    project = Project(activities, [Resource("crew", "renewable", 3)], precedences=[("B", "D")])
    assert prpsp.solve(project, NAME, rules=[]).starts == (0, 3, 0, 0, 3, 5)
    steered = prpsp.trace(project, NAME, rules=[], choose=lambda choice: min(choice.candidates))
    assert steered.result.starts == (0, 0, 2, 0, 5, 7)


def test_lists_give_exactly_the_active_schedules():
    for seed in range(6):
        project = prpsp.generate("single-mode", activities=4, longest=3, seed=seed, resource_strength=0.1)
        rng = random.Random(seed)
        found = {
            prpsp.trace(project, NAME, rules=[], choose=lambda c, rng=rng: rng.choice(c.candidates)).result.starts
            for _ in range(80)
        }
        assert found == active_schedules(project)


def test_it_is_honest_and_finds_most_optima_of_tiny_projects():
    rng, hits, feasible = random.Random(1), 0, 0
    for project, best in solved_projects(80, **MIXED):
        assert_honest(prpsp.solve(project, NAME, compiled=True, lists=9, **random_settings(rng, SERIAL_SCHEME)), best)
        result = prpsp.solve(project, NAME, compiled=True, lists=600)
        assert_honest(result, best)
        feasible, hits = feasible + (best is not None), hits + (best is not None and result.makespan == best)
    assert hits >= 0.9 * feasible > 30


def test_a_backward_and_a_forward_pass_never_lengthen_a_schedule_and_often_shorten_it():
    gains = []
    for seed in range(20):
        project = prpsp.generate("single-mode", activities=40, seed=seed, resource_strength=0.2)
        trace = prpsp.trace(project, NAME, rules=["forward-backward"], lists=2, compiled=True)
        ends = [step.state.starts[-1] for step in trace if step.kind in ("solution", "no-better")]
        gains.append(ends[0] - ends[-1])
    assert min(gains) >= 0 and sum(gain > 0 for gain in gains) > 10


def test_breeding_beats_drawing():
    projects = [prpsp.generate("multi-mode", activities=40, seed=seed, resource_strength=0.2) for seed in range(4)]
    bred, drawn = (
        sum(prpsp.solve(project, NAME, rules=rules, lists=3000).makespan for project in projects)
        for rules in (["evolution"], [])
    )
    assert bred < drawn


def test_tabu_search_never_lengthens_a_schedule_and_finds_most_optima_of_small_job_shops():
    hits = 0
    for seed in range(200):
        project = job_shop(seed, 4, 4, odd=seed % 2)
        trace = prpsp.trace(project, NAME, rules=["tabu-search"], lists=6, compiled=True, seed=seed)
        judged = [step.state.starts for step in trace if step.kind in ("solution", "no-better")]
        assert not any(prpsp.check(project, starts) for starts in judged)
        assert all(after[-1] <= before[-1] for before, after in zip(judged[::2], judged[1::2], strict=False))
        hits += trace.result.makespan == prpsp.solve(project, "learning", compiled=True).makespan
    assert hits >= 195


def test_tabu_search_beats_breeding_on_job_shops_and_leaves_other_projects_alone():
    shops = [job_shop(seed, 10, 10) for seed in range(4)]
    swapped, bred = (
        sum(prpsp.solve(shop, NAME, compiled=True, **settings).makespan for shop in shops)
        for settings in ({}, {"rules": ["forward-backward", "evolution"], "lists": 5000})
    )
    assert swapped < bred
    for other in (shops[0].with_resource("m0", capacity=2), shops[0].with_activity("A0", deadline=200)):
        with_it, without = (prpsp.solve(other, NAME, rules=rules, lists=9).starts for rules in (["tabu-search"], []))
        assert with_it == without


def test_every_kind_of_step_is_told_alike_interpreted_and_compiled():
    kinds = set()
    for seed, (project, _) in enumerate(solved_projects(80, **MIXED)[:40]):
        fast = traced_alike(project, NAME, seed=seed, lists=8, population=2)
        assert fast.result.nodes == len(fast.tree())
        kinds.update(step.kind for step in fast)
    for seed in range(4):
        shop = traced_alike(job_shop(seed, 3, 3, odd=seed % 2), NAME, rules=SERIAL_SCHEME.rules, lists=8, population=2)
        assert shop.result.nodes == len(shop.tree())
        kinds.update(step.kind for step in shop)
    two = [Activity(name, modes=[Mode(1, {"x": 2}), Mode(2, {"y": 2})]) for name in "AB"]
    scarce = Project(two, [Resource("x", "nonrenewable", 2), Resource("y", "nonrenewable", 1)])
    overspent = prpsp.trace(scarce, NAME, rules=[])[-2]
    assert overspent.text == "Drop node 1: its modes need 2 of y, which has 1."
    closing = Project([Activity("A", 2, {"r": 1})], [Resource("r", "renewable", [1, 0])])
    stuck = prpsp.trace(closing, NAME, rules=[])[-2]
    assert stuck.text == "Drop node 1: A cannot start before 0, and fits nowhere from then on if it is to finish by 3."
    assert {overspent.kind, stuck.kind, *kinds} == kinds_of_step(NAME)


def test_the_seed_decides():
    project = prpsp.generate("multi-mode", activities=30, seed=1)
    first, again, other = (prpsp.solve(project, NAME, lists=200, seed=seed).starts for seed in (1, 1, 2))
    assert first == again != other


def test_it_refuses_lags_and_cycles():
    with pytest.raises(prpsp.InputError, match="no time lags"):
        prpsp.solve(prpsp.example("time-windows"), NAME)
    for precedences in ([("A", "B"), ("B", "A")], [("A", "start")], [("end", "B")]):
        with pytest.raises(prpsp.InputError, match="cycle"):
            prpsp.solve(Project([Activity("A", 0), Activity("B", 0)], precedences=precedences), NAME)


def test_auto_schedules_a_long_plan_without_a_distance_matrix(monkeypatch):
    monkeypatch.delattr("prpsp.model.temporal.longest_paths")
    rng = random.Random(1)
    activities = [Activity(f"a{i}", rng.randint(1, 9), {"crew": rng.randint(1, 5)}) for i in range(2000)]
    links = {(f"a{rng.randint(max(0, i - 12), i - 1)}", f"a{i}") for i in range(1, 2000) for _ in range(2)}
    result = prpsp.solve(
        Project(activities, [Resource("crew", "renewable", 8)], precedences=sorted(links)),
        node_limit=20,
    )
    assert result.starts and result.algorithm == "serial-scheme + learning"
