"""`relaxation` and `constructive` against exhaustive enumeration and the papers."""

import random
from collections import Counter

import networkx as nx
import numpy as np
import pytest

import prpsp
from prpsp.search import tree
from tests.support.exhaustive import active_schedules, feasible_starts
from tests.support.projects import assert_exact, assert_honest, random_settings, solved_projects
from tests.support.shared import known, needs_instances

MIXED = ("partial", "partial", "renewable", "nonrenewable")
FOUR = prpsp.example("four-activity")
ACTIVE = {(0, 1, 4, 4, 8, 9), (0, 2, 8, 0, 4, 11), (0, 3, 7, 0, 4, 10)}
both = pytest.mark.parametrize("algorithm", ["relaxation", "constructive"])


def cases():
    return solved_projects(250) + solved_projects(150, kinds=MIXED)


def any_settings(rng, algorithm):
    numbers = {
        "path_nodes": [1, 3],
        "bound_passes": [None, 1],
        "bound_depth": [None, None, 1],
        "children": [None, 1, 2],
    }
    numbers |= {
        "interval_passes": [None, 1],
        "interval_depth": [None, 0, 2],
        "warm_up_nodes": [1, 4],
        "price_depth": [0, None],
        "price_passes": [1, 12],
    }
    entry = prpsp.ALGORITHMS[algorithm]
    return random_settings(rng, entry) | {name: rng.choice(numbers[name]) for name in numbers if name in entry.options}


def test_the_cases_are_varied():
    def needs_search(project, best):
        return best is not None and best > prpsp.analyze(project).earliest[-1]

    assert sum(best is None for _, best in cases()) > 40
    assert sum(needs_search(*case) for case in cases()) > 100
    assert any(prpsp.analyze(project).cycle for project, _ in cases())


@both
@pytest.mark.parametrize("rules", [[], None])
def test_four_activity_optimum(algorithm, rules):
    result = prpsp.solve(FOUR, algorithm, rules=rules)
    assert (result.status, result.makespan, result.bound) == ("optimal", 9, 9)
    assert prpsp.check(FOUR, result.starts, result.modes) == []


def test_four_activity_first_branching():
    steps = prpsp.trace(FOUR, "constructive", rules=[])
    assert steps[1].state.candidates == {1: (0, 3)}
    steps = prpsp.trace(FOUR, "relaxation", rules=[])
    assert "consumes 8 of R1, whose capacity is 4" in steps[1].text
    limited = next(step for step in steps if step.kind == "limit" and step.state.focus == {4})
    assert limited.state.allowed[4] == (4, 5, 8, 9, 10, 11)
    assert steps[limited.index + 1].state.starts == (0, 0, 3, 0, 4, 6)


def test_four_activity_enumeration_has_the_three_active_schedules():
    assert set(prpsp.trace(FOUR, "constructive", rules=[], bounding=False).schedules) >= ACTIVE


@pytest.mark.parametrize(
    ("algorithm", "rules"),
    [
        (name, rules)
        for name in ("relaxation", "constructive")
        for rules in [None, [], *([rule] for rule in prpsp.ALGORITHMS[name].rules)]
    ],
    ids=str,
)
def test_each_rule_alone_keeps_the_optimum(algorithm, rules):
    for project, best in cases():
        assert_exact(prpsp.solve(project, algorithm, rules=rules, compiled=True), best)


@both
def test_random_settings_keep_the_optimum(algorithm):
    rng, undecided = random.Random(1), 0
    for project, best in cases() * 4:
        # Some settings, such as Θ without ULT and without bounding, repeat themselves almost endlessly.
        result = prpsp.solve(project, algorithm, compiled=True, node_limit=3000, **any_settings(rng, algorithm))
        assert_honest(result, best)
        undecided += result.nodes == 3000
    assert undecided < 0.06 * 4 * len(cases())


@both
def test_random_settings_agree_on_projects_with_deep_trees(algorithm):
    rng = random.Random(2)
    for seed in range(60):
        project = prpsp.generate("partial", activities=8, resources=3, seed=seed)
        best = prpsp.solve(project, "constructive", rules=[], compiled=True).makespan
        for _ in range(4):
            settings = any_settings(rng, algorithm) | {"bounding": True}
            assert_honest(prpsp.solve(project, algorithm, compiled=True, node_limit=20_000, **settings), best)


@both
def test_a_stopped_search_reports_only_what_is_true(algorithm):
    rng = random.Random(3)
    for project, best in cases():
        settings = any_settings(rng, algorithm)
        assert_honest(prpsp.solve(project, algorithm, compiled=True, node_limit=rng.randint(1, 9), **settings), best)


@both
def test_nodes_that_give_up_their_slots_are_rebuilt(algorithm, monkeypatch):
    monkeypatch.setattr(
        tree, "slots_left", lambda each: min(len(each.spare_slots) // 3, 1 + len(each.spare_slots) // 9)
    )
    rng = random.Random(4)
    for project, best in solved_projects(250)[:80]:
        settings = any_settings(rng, algorithm) | {"bounding": True}
        assert_honest(prpsp.solve(project, algorithm, compiled=False, node_limit=100, **settings), best)


@both
@pytest.mark.parametrize("rule", ["preprocessing", "resource-bound", "temporal", "D-interval", "W-interval", "prices"])
def test_a_consistency_test_removes_no_start_of_a_feasible_schedule(algorithm, rule):
    removals = 0
    for project, best in solved_projects(250)[:120]:
        rows = feasible_starts(project) if best is not None else None
        rules = [rule, "resource-bound"] if rule == "temporal" else [rule]
        steps = prpsp.trace(project, algorithm, rules=rules, bounding=False, compiled=True, step_limit=60)
        for step in steps if best is not None else ():
            if step.rule and step.state.removed:
                state, removals = step.state, removals + 1
                before = [{*allowed, *state.removed.get(i, ())} for i, allowed in enumerate(state.allowed)]
                suspects = [
                    row for i, lost in state.removed.items() for row in rows[np.isin(rows[:, i], lost)].tolist()
                ]
                assert not any(all(map(set.__contains__, before, row)) for row in suspects), step
    assert removals > 30


@pytest.mark.parametrize("rules", [[], ["UPT"], ["ULT"], ["UPT", "ULT"], ["UPT", "ULT", "gamma-B", "gamma-W"]], ids=str)
def test_theorem_1_and_corollary_2(rules):
    rng, repeats = random.Random(5), 0
    for project, _ in solved_projects(250)[:150]:
        options = {
            name: rng.choice(prpsp.ALGORITHMS["constructive"].options[name].values) for name in ("priority", "eligible")
        }
        steps = prpsp.trace(project, "constructive", rules=rules, bounding=False, compiled=True, **options)
        assert steps.complete
        assert set(steps.schedules) >= active_schedules(project), project.name
        repeats += len(steps.schedules) - len(set(steps.schedules))
    if {"UPT", "ULT"} <= set(rules):
        assert repeats == 0
    elif not rules:
        assert repeats > 0


@both
def test_every_kind_of_step_is_reached_and_told_alike_interpreted_and_compiled(algorithm):
    rng, kinds = random.Random(6), Counter()
    projects = [project for project, _ in solved_projects(250)[:70] + solved_projects(150, kinds=MIXED)[:30]]
    runs = [(project, any_settings(rng, algorithm)) for project in projects]
    rare = ["gamma-B", "UPT"] if algorithm == "constructive" else []
    runs.append((solved_projects(250)[240][0], {"rules": rare}))
    for project, settings in runs + [(FOUR, {"rules": [rule]}) for rule in prpsp.ALGORITHMS[algorithm].rules]:
        slow, fast = (
            prpsp.trace(project, algorithm, compiled=how, step_limit=120, **settings) for how in (False, True)
        )
        assert list(slow) == list(fast), (project.name, settings)
        kinds.update(step.kind for step in fast)
    assert set(kinds) == {"end", *(telling.kind for telling in prpsp.ALGORITHMS[algorithm].narrator.tellings.values())}


def test_a_dominating_node_is_done_with_and_no_ancestor():
    found = 0
    for project, _ in solved_projects(250):
        steps = prpsp.trace(project, "relaxation", rules=["dominance"], bounding=False, compiled=True, step_limit=400)
        graph = steps.tree()
        for step in (step for step in steps if step.kind == "dominated"):
            covered = {step.state.witness, *nx.descendants(graph, step.state.witness)}
            assert all(graph.nodes[node]["steps"][-1] < step.index for node in covered)
            found += 1
    assert found > 100


@both
def test_several_modes_are_refused(algorithm):
    with pytest.raises(prpsp.InputError, match="one mode an activity, and 2 has 2"):
        prpsp.solve(prpsp.example("sprecher-drexl"), algorithm)


@both
def test_workshop_mixes_resource_kinds(algorithm):
    assert_exact(prpsp.solve(prpsp.example("workshop"), algorithm), 18)


@needs_instances
@both
def test_pi10_is_decided_as_known(algorithm):
    for path, row in known("pi10").items():
        best = int(row["upper"]) if row["status"] == "optimal" else None
        assert_exact(prpsp.solve(prpsp.read(path), algorithm, node_limit=3_000_000), best)
