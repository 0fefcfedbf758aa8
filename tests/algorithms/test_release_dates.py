"""`release-dates` against exhaustive enumeration, its own bare scheme and the known answers."""

import random
from collections import Counter
from functools import cache
from itertools import combinations

import pytest

import prpsp
from prpsp import Activity, Project, Resource
from prpsp.algorithms.release_dates import PAPER_RULES, RELEASE_DATES, dominance
from prpsp.search import tree
from tests.support.exhaustive import optimum
from tests.support.projects import (
    assert_exact,
    assert_honest,
    kinds_of_step,
    solved_projects,
    tally_below,
    traced_alike,
)

NAME = "release-dates"
EXAMPLES = ["time-windows", "returning-conflict"]
DOMINANCE = ["dominance", "recall", "idle-time"]
# These only reorder or thin out the alternatives, and have no step of their own.
SILENT = {"demand-order", "discards", "gaps-and-tails", "bystanders"}


def solve(project, **settings):
    return prpsp.solve(project, NAME, compiled=True, progress=False, **settings)


def trace(project, compiled=True, **settings):
    return prpsp.trace(project, NAME, compiled=compiled, progress=False, **settings)


def on_one_crew(capacity, activities, lags=(), deadline=None):
    """Each activity is a name, a duration and a demand."""
    activities = [Activity(name, duration, {"crew": demand}) for name, duration, demand in activities]
    return Project(activities, [Resource("crew", "renewable", capacity)], lags=lags, deadline=deadline)


def crowded_project(seed, least=5, most=8):
    """Scarce resources and cycles of lags, so that conflicts return and the trees are deep."""
    rng = random.Random(seed)
    names = [f"a{i}" for i in range(rng.randint(least, most))]
    resources = [
        Resource(
            f"R{k}", "renewable", [rng.randint(1, 5) for _ in range(rng.choice([0, 0, 0, 0, 6]))] + [rng.randint(3, 5)]
        )
        for k in range(rng.randint(1, 2))
    ]
    activities = [
        Activity(
            name,
            rng.choice([0, 1, 1, 2, 2, 3, 3, 4, 5]),
            {resource.name: rng.choice([0, 1, 1, 2, 2, 3]) for resource in resources},
            release=rng.choice([0] * 12 + [2, 5]),
            deadline=rng.choice([None] * 25 + [10, 14]),
        )
        for name in names
    ]
    lags = []
    for _ in range(rng.randint(1, len(names))):
        (first, second), lag = sorted(rng.sample(names, 2)), rng.randint(-2, 3)
        lags += rng.choice([[], *[[(first, second, lag)]] * 3])
        lags += rng.choice([[], *[[(second, first, -max(lag, 0) - rng.randint(0, 6))]] * 3])
    return Project(activities, resources, lags=lags, name=f"crowded {seed}")


def any_settings(rng):
    rules = [rule for rule in RELEASE_DATES.rules if rng.random() < 0.5 and rule != "learning"]
    return {
        "rules": rules,
        "paths": rng.choice([1, 2, 5]),
        "turn_nodes": rng.choice([1, 5, 1000]),
        "seed": rng.randrange(99),
    }


def tiny_cases():
    return solved_projects(250, kinds=("renewable", "renewable", "renewable", "nonrenewable"))


@cache
def crowded_cases():
    """The projects that the bare scheme decides, with its answers."""
    results = [solve(crowded_project(seed), rules=[], node_limit=20_000) for seed in range(100)]
    return [(result.project, result.makespan) for result in results if result.status in ("optimal", "infeasible")]


def test_the_cases_are_varied():
    for cases in (tiny_cases(), crowded_cases()):
        assert sum(best is None for _, best in cases) > 5
        assert sum(best is not None and best > prpsp.analyze(project).earliest[-1] for project, best in cases) > 30


@pytest.mark.parametrize("rules", [None, [], DOMINANCE, *([rule] for rule in RELEASE_DATES.rules)], ids=str)
def test_each_rule_alone_keeps_the_optimum(rules):
    for project, best in tiny_cases() + crowded_cases():
        assert_exact(solve(project, rules=rules, turn_nodes=2), best)


def test_random_settings_keep_the_optimum():
    rng = random.Random(1)
    for project, best in tiny_cases() + crowded_cases() * 4:
        assert_exact(solve(project, **any_settings(rng)), best)


def test_a_stopped_search_reports_only_what_is_true():
    rng = random.Random(2)
    for project, best in crowded_cases() * 3:
        assert_honest(solve(project, node_limit=rng.randint(1, 30), **any_settings(rng)), best)


def test_the_beam_is_optimal_only_at_its_bound():
    rng, missed = random.Random(3), 0
    for project, best in crowded_cases():
        settings = any_settings(rng)
        assert_honest(solve(project, k=3, w=2, **settings), best)
        result = solve(project, rules=[], k=2, w=1)
        assert_honest(result, best)
        assert result.status != "optimal" or best == prpsp.analyze(project).earliest[-1]
        missed += result.makespan != best
    assert missed > 10


def test_a_makespan_from_elsewhere_prunes_soundly():
    rng = random.Random(4)
    for project, best in crowded_cases():
        for upper in (best, best + 1) if best else ():
            tally = tally_below(upper, project, NAME, **any_settings(rng))
            assert (tally.proved, tally.upper, tally.found) == (True, best, upper > best)


@pytest.mark.parametrize("name", EXAMPLES)
@pytest.mark.parametrize("rule", PAPER_RULES)
def test_each_rule_fires_on_the_examples(name, rule):
    project = prpsp.example(name)
    bare, steps = trace(project, rules=[]), trace(project, rules=[rule], turn_nodes=3)
    assert bare.result.makespan == steps.result.makespan == 10
    if rule in SILENT:
        assert steps.result.nodes != bare.result.nodes
    elif rule == "bidirectional":
        assert any("time" in step.state.facts for step in steps)
    else:
        assert any(step.rule == rule for step in steps)


def test_what_a_student_sees_in_the_first_example():
    project = prpsp.example("time-windows")
    steps = trace(project, rules=[])
    assert steps.incumbents == [13, 11, 10] and optimum(project.replace(deadline=11)) == 10
    assert (steps[1].state.focus, steps[1].state.resource, steps[1].state.period) == ({1, 4}, 0, 1)
    graph = steps.tree()
    assert [graph.edges[0, child]["label"] for child in graph[0]] == ["A→D · period 1", "D→A · period 1"]
    dragged = next(step for step in steps if (step.node, step.kind) == (6, "update"))
    assert "moves B from 4 to 5. Time lags drag along A from 0 to 1" in dragged.text
    assert (1, 0, 1) in dragged.state.ghosts
    assert max(map(len, steps.pseudocode)) <= 46


def test_the_children_are_the_minimal_delaying_alternatives():
    rng = random.Random(5)
    for _ in range(20):
        demands = {j: (rng.randint(0, 3), rng.randint(1, 3)) for j in range(1, 9)}
        project = Project(
            [Activity(f"a{j}", 1, {"R": r, "Q": q}) for j, (r, q) in demands.items()],
            [Resource("R", "renewable", 6), Resource("Q", "renewable", 7)],
        )
        sets = [frozenset(each) for size in range(9) for each in combinations(demands, size)]
        fit = [m for m in sets if sum(demands[j][0] for j in m) <= 6 and sum(demands[j][1] for j in m) <= 7]
        expected = Counter(frozenset(demands) - m for m in fit if not any(m < other for other in fit))
        # A deadline of 1 prunes every child at once.
        steps = trace(project.replace(deadline=1), rules=rng.choice([[], ["demand-order"], ["gaps-and-tails"]]))
        assert Counter(step.state.focus for step in steps if step.kind == "delay") == expected


def test_the_discards_as_printed_lose_the_optimum():
    project = on_one_crew(3, [("a", 1, 2), ("i", 1, 2), ("j", 1, 1)], [("i", "j", 0), ("a", "start", 0)])

    def first_delays(rules):
        steps = trace(project, rules=rules)
        assert steps.result.makespan == optimum(project) == 2
        return [step.state.focus for step in steps if step.kind == "delay" and step.parent == 0]

    # As printed, delaying i while j stays is discarded. That leaves delaying a, which has to start at 0.
    assert first_delays([]) == [{2}, {1}]
    assert first_delays(["discards"]) == [{2, 3}]


def test_our_guard_against_cross_pruning_needs_more_than_older_siblings(monkeypatch):
    activities = [("A", 4, 3), ("B", 1, 1), ("C", 4, 2), ("D", 4, 1), ("E", 3, 1)]
    lags = [("A", "D", 0), ("D", "A", -1), ("B", "E", 0), ("E", "B", -1), ("A", "B", 0), ("D", "E", 1), ("E", "D", -3)]
    project = on_one_crew(4, activities, lags)
    assert solve(project, rules=["dominance", "recall"]).makespan == optimum(project.replace(deadline=11)) == 9
    monkeypatch.setattr(dominance, "rely_on", lambda side, child: None)
    assert prpsp.solve(project, NAME, rules=["dominance", "recall"], compiled=False).makespan == 11


def test_a_witness_is_older_than_the_path_that_it_prunes():
    found = 0
    for project, _ in crowded_cases()[:30]:
        steps = trace(project, rules=DOMINANCE, paths=3, turn_nodes=2, step_limit=300)
        graph = steps.tree()
        for step in (step for step in steps if step.kind == "dominated"):
            [fork], path, found = graph.predecessors(step.state.witness), [step.node], found + 1
            while graph.in_degree(path[-1]):
                path += graph.predecessors(path[-1])
            assert step.state.witness < path[path.index(fork) - 1]
            theirs = steps[graph.nodes[step.state.witness]["steps"][-1]].state.starts
            assert all(map(int.__ge__, step.state.starts, theirs))
    assert found > 30


def test_every_kind_of_step_is_reached_and_told_alike_interpreted_and_compiled():
    rng, kinds = random.Random(6), Counter()
    runs = [(project, any_settings(rng)) for project, _ in tiny_cases()[:30] + crowded_cases()[:50]]
    runs += [(prpsp.example(name), {"rules": [rule]}) for name in EXAMPLES for rule in PAPER_RULES]
    runs.append((on_one_crew(1, [(name, 1, 1) for name in "abc"], deadline=2), {"rules": ["single-machine"]}))
    runs.append((on_one_crew(1, [(name, 2, 1) for name in "ab"], deadline=3), {"rules": ["preprocessing"]}))
    for project, settings in runs:
        fast = traced_alike(project, NAME, step_limit=100, **settings)
        assert all(prpsp.check(project, starts) == [] for starts in fast.schedules)
        assert all(len(step.text) < 240 for step in fast[:-1])
        assert all(0 < len(label.split(" · ")[0]) < 20 for _, _, label in fast.tree().edges(data="label"))
        kinds.update(step.kind for step in fast)
    assert set(kinds) == kinds_of_step(NAME)


def test_a_student_can_pick_the_child():
    offers = []

    def last(choice):
        offers.append(choice.candidates)
        return choice.candidates[-1]

    steps = trace(prpsp.example("time-windows"), None, rules=DOMINANCE, choose=last)
    assert offers[0] == ("node 1: A→D", "node 2: D→A")
    assert [step.node for step in steps if step.effect == "branch"][:2] == [0, 2]
    assert_exact(steps.result, 10)


@pytest.mark.parametrize("rules", [[], None, list(PAPER_RULES)], ids=["bare", "tuned", "paper"])
def test_a_huge_conflict_respects_the_limits(rules):
    project = on_one_crew(60, [(f"a{j}", 1 + j % 7, 1 + j % 3) for j in range(90)])
    result = solve(project, rules=rules, node_limit=5000)
    assert result.nodes <= 5000 and result.status in ("feasible", "optimal")


@pytest.mark.parametrize(("paths", "turn_nodes"), [(2, 1), (4, 3), (50, 20), (10**6, 3)])
@pytest.mark.parametrize("state_bytes", [tree.STATE_BYTES, 1 << 18], ids=["roomy", "200 slots"])
def test_several_paths_do_not_outgrow_the_memory(monkeypatch, paths, turn_nodes, state_bytes):
    monkeypatch.setattr(tree, "STATE_BYTES", state_bytes)
    project = on_one_crew(1, [(f"a{j}", 1, 1) for j in range(7)])
    for rules in ([], ["bidirectional"]):
        assert_exact(solve(project, rules=rules, paths=paths, turn_nodes=turn_nodes), 7)


def test_a_wide_beam_does_not_outgrow_the_memory():
    project = on_one_crew(7, [(f"a{j}", 1, 1) for j in range(14)], deadline=2)
    assert solve(project, rules=[], w=1000).makespan == 2


def test_refusals_and_bad_options():
    with pytest.raises(prpsp.InputError, match="no partially renewable resource, and R1 is one"):
        solve(prpsp.example("four-activity"))
    with pytest.raises(prpsp.InputError, match="one mode an activity"):
        solve(prpsp.example("sprecher-drexl"))
    with pytest.raises(prpsp.InputError, match='Leave out the rule "learning"'):
        solve(prpsp.example("time-windows"), rules=["learning"], k=3)
    with pytest.raises(prpsp.InputError, match="at most 1000, not 5000"):
        solve(prpsp.example("time-windows"), k=5000)
    with pytest.raises(prpsp.InputError, match="too large"):
        solve(on_one_crew(1, [(f"a{j}", 10**6, 1) for j in range(20)]), rules=["core-times"])


@pytest.mark.parametrize("rules", [[], None], ids=str)
def test_projects_without_activities_or_resources(rules):
    assert_exact(solve(Project([]), rules=rules), 0)
    assert_exact(solve(Project([Activity("a", 2, release=1)]), rules=rules), 3)
