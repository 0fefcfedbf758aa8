"""`precedence-tree` against exhaustive enumeration, its own bare scheme and the benchmark sets."""

import random
from collections import Counter
from functools import cache
from itertools import compress, permutations, product

import numpy as np
import pytest

import prpsp
from prpsp import Activity, Mode, Project, Resource
from prpsp.algorithms.precedence_tree import PRECEDENCE_TREE, cut_sets
from prpsp.algorithms.precedence_tree.objectives import OBJECTIVES
from prpsp.algorithms.precedence_tree.settings import RULES
from prpsp.search.algorithm import resolve
from prpsp.search.driver import Run
from tests.support.projects import assert_exact, assert_honest, kinds_of_step, tally_below, traced_alike
from tests.support.stakes import any_settings, enumerated, harder_project, permitted, tiny_case, waiting_case

TREE = "precedence-tree"
PAPER_RULES = [rule for rule, about in RULES.items() if not about.startswith("Ours:")]


def solve(project, **settings):
    return prpsp.solve(project, TREE, **{"compiled": True, "progress": False} | settings)


@cache
def harder_case(seed):
    project = harder_project(seed)
    return project, {name: solve(project, rules=[], objective=name).value for name in OBJECTIVES}


def assert_best(result, best):
    context = (result.project.name, result.rules, result.options)
    assert result.status == ("infeasible" if best[result.objective] is None else "optimal"), context
    assert result.value == pytest.approx(best[result.objective], abs=1e-9), context


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_bare_tuned_and_random_settings_match_enumeration(objective):
    rng, cases = random.Random(objective), [tiny_case(seed) for seed in range(160)]
    assert 20 < sum(best[objective] is None for _, best in cases) < 80
    for project, best in cases:
        for rules in ([], None):
            assert_best(solve(project, rules=rules, objective=objective), best)
        assert_best(solve(project, **any_settings(rng, project, objective)), best)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_every_permitted_combination_of_the_papers_rules_keeps_the_optimum(objective):
    rng = random.Random(objective)
    for switches in product([False, True], repeat=len(PAPER_RULES)):
        rules = list(compress(PAPER_RULES, switches))
        ours = [rule for rule in RULES if rule not in PAPER_RULES and rng.random() < 0.5]
        for (project, best), more in ((harder_case(2 * rng.randrange(20)), []), (harder_case(rng.randrange(40)), ours)):
            if permitted(project, rules, objective) == rules:
                assert_best(solve(project, **any_settings(rng, project, objective, rules + more)), best)


def test_varying_demands_and_costs_match_enumeration_with_every_permitted_rule():
    rng, used = random.Random(5), set()
    for seed, (project, best) in enumerate(map(waiting_case, range(120))):
        for objective in ("npv", rng.choice(OBJECTIVES[:-1]))[: 1 + bool(seed % 3)]:
            for rules in ([], None, *([rule] for rule in permitted(project, RULES, objective))):
                assert_best(result := solve(project, rules=rules, objective=objective), best)
                used |= {*result.rules}
            assert_best(solve(project, **any_settings(rng, project, objective)), best)
    assert {"input-reduction", "single-enumeration", "mode-filter", "budget-bound", "needless-waiting"} <= used


def test_a_cost_is_paid_as_late_as_the_deadline_allows():
    project = Project([Activity("pay", 2, cash_flow=-121)], discount_rate=0.1, deadline=40)
    result = solve(project, objective="npv")
    assert (result.status, result.starts, result.value) == ("optimal", (0, 38, 40), pytest.approx(-121 / 1.1**40))
    for rule in ("needless-waiting", "local-left-shift", "dominated-heads", "first-schedule"):
        with pytest.raises(prpsp.InputError, match="is not regular"):
            solve(project, objective="npv", rules=[rule])


@pytest.mark.parametrize("rules", [["dominated-heads"], ["incompletable-tails"]], ids=str)
def test_the_store_keeps_no_entry_that_another_dominates(rules):
    project = harder_project(4, 8)
    run = Run(project, PRECEDENCE_TREE, resolve(PRECEDENCE_TREE, project, rules, {}, 0), compiled=True)
    run.work()
    store, kept = run.data.store, []
    for position in store.newest[store.newest > 0]:
        while position:
            entry = store.entries[position]
            merit = entry.tail if rules == ["incompletable-tails"] else -entry.last_finish
            kept.append((store.cut_sets[position, 0], np.append(store.left[position], merit)))
            position = entry.older
    assert len(kept) > 20
    assert not any(one == other and (mine >= theirs).all() for (one, mine), (other, theirs) in permutations(kept, 2))


@pytest.mark.parametrize("rule", RULES)
def test_each_rule_alone_saves_nodes_and_keeps_the_optimum(rule):
    saved = 0
    with_lags = rule == "needless-waiting"
    for project, best in map(tiny_case, range(1, 160, 4)) if with_lags else map(harder_case, range(40)):
        objective = "flow-time" if with_lags else "makespan"
        result = solve(project, rules=permitted(project, [rule], objective), objective=objective)
        assert_best(result, best)
        saved += result.nodes < solve(project, rules=[], objective=objective).nodes
    assert saved >= 4


def test_any_choices_keep_the_optimum():
    rng, asked = random.Random(1), Counter()

    def choose(choice):
        asked[choice.kind] += 1
        return rng.choice(choice.candidates)

    for project, best in [*map(tiny_case, range(40)), *map(harder_case, range(16))]:
        settings = any_settings(rng, project, rules=[rule for rule in RULES if rng.random() < 0.85])
        assert_best(prpsp.trace(project, TREE, choose=choose, **settings).result, best)
    assert asked["activity"] > 100 and asked["mode"] > 100


def test_a_stopped_search_reports_only_what_is_true():
    rng = random.Random(2)
    for project, best in [*map(tiny_case, range(160)), *map(harder_case, range(40))]:
        settings = any_settings(rng, project, "makespan")
        assert_honest(solve(project, node_limit=rng.randint(1, 30), **settings), best["makespan"])
        steps = prpsp.trace(project, TREE, compiled=True, step_limit=rng.randint(2, 60), **settings)
        assert_honest(steps.result, best["makespan"])


@pytest.mark.parametrize("slack", [0, 1])
def test_an_upper_bound_from_outside_is_beaten_if_it_can_be(slack):
    rng = random.Random(3)
    for project, best in (case for case in map(harder_case, range(40)) if case[1]["makespan"]):
        tally = tally_below(best["makespan"] + slack, project, TREE, **any_settings(rng, project, "makespan"))
        assert (tally.proved, tally.found, tally.upper) == (True, slack, best["makespan"])


def test_every_kind_of_step_is_reached_and_told_alike_interpreted_and_compiled():
    rng, kinds = random.Random(4), set()
    runs = [(p, any_settings(rng, p)) for p, _ in [*map(tiny_case, range(42)), *map(harder_case, range(24))]]
    for _, settings in runs[8:]:  # the local search is slow in the interpreter, and a few runs show it
        settings["rules"] = [rule for rule in settings["rules"] if rule != "first-schedule"]
    runs.append((harder_project(2), {"rules": ["incompletable-tails"]}))
    runs.append((prpsp.example("four-activity"), {"rules": ["needless-waiting"], "objective": "flow-time"}))
    for project, settings in runs:
        fast = traced_alike(project, TREE, step_limit=160, **settings)
        kinds.update(step.kind for step in fast)
        for step in fast[:-1]:
            assert len(step.text) <= 230, step
            assert step.effect != "solution" or not prpsp.check(project, step.state.starts, step.state.modes)
    assert kinds == kinds_of_step(TREE)


def test_a_full_store_costs_only_nodes(monkeypatch):
    project, rules, fresh_starts = prpsp.example("sprecher-drexl"), ["dominated-heads", "incompletable-tails"], []
    monkeypatch.setattr(cut_sets, "fill", lambda table, value: fresh_starts.append(table.fill(value)))
    cramped = solve(project, rules=rules, cut_set_memory=1, compiled=False)
    assert_exact(cramped, 20)
    assert len(fresh_starts) > 5 and cramped.nodes > solve(project, rules=rules).nodes
    monkeypatch.undo()
    for project, best in map(harder_case, range(40)):
        assert_best(solve(project, cut_set_memory=1), best)


@pytest.mark.parametrize("chain", [58, 61, 130])
def test_more_than_64_activities(chain):
    """A chain of unit activities goes first, so that the hard part lies across or beyond a word's end."""
    paper, links = prpsp.example("sprecher-drexl"), [Activity(f"c{i}", 1) for i in range(chain)]
    precedences = [(f"c{i}", f"c{i + 1}") for i in range(chain - 1)] + [(f"c{chain - 1}", name) for name in "234"]
    project = Project([*links, *paper.activities], paper.resources, precedences=[*precedences, *paper.precedences])
    for rules in (None, ["dominated-heads", "incompletable-tails"]):
        assert_exact(solve(project, rules=rules), chain + 20)
    assert solve(project, rules=["dominated-heads"]).nodes == chain + solve(paper, rules=["dominated-heads"]).nodes


@pytest.mark.parametrize(
    "precedences", [[("a", "b"), ("b", "a")], [("a", "start")], [("end", "a")], [("b", "end"), ("start", "c")]], ids=str
)
def test_precedences_that_leave_an_activity_no_time(precedences):
    modes = [Mode(2, {"R": 1}), Mode(0, {"N": 1})]
    activities = [Activity("a", modes=modes, due=0), Activity("b", modes=modes, release=1), Activity("c", 3, {"R": 1})]
    for stock in range(3):
        resources = [Resource("R", "renewable", 1), Resource("N", "nonrenewable", stock)]
        project, best = enumerated(Project(activities, resources, precedences=precedences))
        for rules, objective in product([[], None], ["makespan", "weighted-delay"]):
            assert_best(solve(project, rules=rules, objective=objective), best)


def test_extreme_sizes():
    assert_exact(solve(Project([])), 0)
    assert_exact(solve(Project([Activity("a", modes=[Mode(10**6), Mode(2)])], deadline=5), rules=[]), 2)
    ample = [Resource("R", "renewable", 10**15), Resource("N", "nonrenewable", 10**15)]
    assert_exact(solve(Project([Activity(name, 10**5, {"R": 10**6, "N": 10**6}) for name in "ab"], ample)), 10**5)
    with pytest.raises(prpsp.InputError, match="too large"):
        solve(Project([Activity(f"a{i}", 10**6) for i in range(100)], ample))


@pytest.mark.parametrize(("name", "best"), [("four-activity", 9), ("workshop", 18)])
def test_examples_with_lags_and_partial_resources(name, best):
    assert_exact(solve(prpsp.example(name)), best)
