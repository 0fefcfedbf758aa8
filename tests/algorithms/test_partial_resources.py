"""`relaxation` and `constructive` against exhaustive enumeration and the papers."""

import random
from collections import Counter

import networkx as nx
import numpy as np
import pytest

import prpsp
from prpsp import Activity, Project, Resource
from prpsp.algorithms.constructive import CONSTRUCTIVE
from prpsp.algorithms.constructive.priorities import rate_activities, rate_starts
from prpsp.algorithms.constructive.scheduling import list_starts
from prpsp.algorithms.shared.domains.bounding import destructive_bound
from prpsp.algorithms.shared.domains.building import build_tables
from prpsp.algorithms.shared.domains.space import create_root
from prpsp.search import tree
from prpsp.search.algorithm import resolve
from prpsp.search.bits import remove, unpacked
from prpsp.search.kernel import new_search
from tests.support.exhaustive import active_schedules, feasible_starts
from tests.support.projects import (
    assert_exact,
    assert_honest,
    kinds_of_step,
    partial_cases,
    random_settings,
    solved_projects,
    traced_alike,
)

MIXED = ("partial", "partial", "renewable", "nonrenewable")
FOUR = prpsp.example("four-activity")
ACTIVE = {(0, 1, 4, 4, 8, 9), (0, 2, 8, 0, 4, 11), (0, 3, 7, 0, 4, 10)}
both = pytest.mark.parametrize("algorithm", ["relaxation", "constructive"])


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

    assert sum(best is None for _, best in partial_cases()) > 40
    assert sum(needs_search(*case) for case in partial_cases()) > 100
    assert any(prpsp.analyze(project).cycle for project, _ in partial_cases())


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
    for project, best in partial_cases():
        assert_exact(prpsp.solve(project, algorithm, rules=rules, compiled=True), best)


@both
def test_random_settings_keep_the_optimum(algorithm):
    rng, undecided = random.Random(1), 0
    for project, best in partial_cases() * 4:
        # Some settings, such as Θ without ULT and without bounding, repeat themselves almost endlessly.
        result = prpsp.solve(project, algorithm, compiled=True, node_limit=3000, **any_settings(rng, algorithm))
        assert_honest(result, best)
        undecided += result.nodes == 3000
    assert undecided < 0.06 * 4 * len(partial_cases())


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
    for project, best in partial_cases():
        settings = any_settings(rng, algorithm)
        assert_honest(prpsp.solve(project, algorithm, compiled=True, node_limit=rng.randint(1, 9), **settings), best)


@both
def test_nodes_that_give_up_their_slots_are_rebuilt(algorithm, monkeypatch):
    monkeypatch.setattr(tree, "share_left", lambda each: 1 / 9)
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
    runs += [(solved_projects(250)[240][0], {"rules": rare}), (solved_projects(250)[5][0], {"rules": ["prices"]})]
    for project, settings in runs + [(FOUR, {"rules": [rule]}) for rule in prpsp.ALGORITHMS[algorithm].rules]:
        kinds.update(step.kind for step in traced_alike(project, algorithm, step_limit=120, **settings))
    assert set(kinds) == kinds_of_step(algorithm) - {"no-room", "rebuilt"}  # those take sampling, or a lack of memory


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


def small(**changes):
    """Windows a 0…5, b 2…7, c 0…8 and end 5…10. Every start of b covers a period of Q, which leaves 4 of its 5."""
    return Project(
        [Activity("a", 2, {"P": 2}), Activity("b", 3, {"P": 1, "Q": 1}), Activity("c", 2, {"Q": 3})],
        [Resource("P", "partial", 8, "1-3"), Resource("Q", "partial", 5, "2,5,8")],
        precedences=[("a", "b")],
        deadline=10,
    ).replace(**changes)


def at_root(project, upper=None, **options):
    analysis = prpsp.analyze(project)
    data = CONSTRUCTIVE.prepare(project, analysis, resolve(CONSTRUCTIVE, project, [], options, 0))
    search = new_search(len(project.names), 0, upper or analysis.horizon + 1, 0, None, None)
    return data, search, create_root(data.space, search)


@pytest.mark.parametrize(
    ("priority", "values"),
    {
        "LST": [5, 7, 8, 10],
        "ST": [5, 5, 8, 5],
        "LSTd": [2, 4, 5, 7],
        "STd": [2, 2, 5, 2],
        "STdI": [3, 3, 5, 3],
        "TS": [2, 1, 1, 0],
        "PF": [3, 2, 2, 1],
        "MRC": [4, 6, 6, 0],
        # By 7, a takes at least 2 of P and b 1 of Q. That leaves 6 and 4.
        "TMAR": [4 / 6, 3 / 6 + 3 / 4, 6 / 4, 0],
        "AMAR": [4 / 6, (3 / 6 + 3 / 4) / 2, 6 / 4, 0],
    }.items(),
)
@pytest.mark.parametrize(("ext", "sign"), [("min", 1), ("max", -1)])
def test_priority_values_with_a_best_makespan_of_8_and_a_gap(priority, values, ext, sign):
    data, search, root = at_root(small(), upper=8, priority=priority, ext=ext)
    remove(data.space.domains[root.slot, 3], 3)
    assert rate_activities(data, search, root) == 4
    assert sign * data.keys[:4] == pytest.approx(values)


@pytest.mark.parametrize(("eligible", "expected"), [("all", [1, 2, 3, 4]), ("distance", [1, 3]), ("cycle", [1, 2, 3])])
def test_eligible_sets_when_a_maximum_lag_ties_b_to_a(eligible, expected):
    data, search, root = at_root(small(lags=[("b", "a", -3)]), eligible=eligible)
    assert data.eligible[: rate_activities(data, search, root)].tolist() == expected


def test_priority_values_of_start_times():
    data, search, root = at_root(small(), starts="Theta", start_order="PV")
    root.subject = 3
    assert list_starts(data, search, root) == 9
    rate_starts(data, search, root)
    consumptions = [3, 3, 0, 3, 3, 0, 3, 3, 0]
    assert data.keys[:9] == pytest.approx([used / 4 + 3 / 4 / 4 * t for t, used in enumerate(consumptions)])
    steps = prpsp.trace(small(), "constructive", rules=[], start_order="PV", priority="TMAR", ext="max", step_limit=9)
    assert steps[2].text.startswith("Node 1: try c at 2")


def test_the_destructive_bound_is_the_first_deadline_at_which_the_least_consumptions_fit():
    raised = 0
    for project, _ in solved_projects(250):
        analysis = prpsp.analyze(project)
        if not analysis.feasible:
            continue

        def fits(deadline, project=project):
            windows = prpsp.analyze(project.replace(deadline=deadline))
            spans = list(zip(project.activities, windows.earliest[1:], windows.latest[1:], strict=False))
            return all(
                r.capacity
                >= sum(
                    a.demands.get(r.name, 0)
                    * min(sum(t < period <= t + a.duration for period in r.periods) for t in range(first, last + 1))
                    for a, first, last in spans
                )
                for r in project.resources
            )

        data, search, root = at_root(project)
        data.space.tests.lbd, root.bound = True, analysis.earliest[-1]
        expected = next(filter(fits, range(root.bound, analysis.horizon + 1)), analysis.horizon + 1)
        assert destructive_bound(data.space, search, root) == (expected <= analysis.horizon)
        assert root.bound == expected, project.name
        raised += expected > analysis.earliest[-1]
    assert raised > 50


def test_scattered_paths_go_on_at_the_highest_open_node_with_the_least_bound():
    project = prpsp.generate("partial", activities=8, resources=3, seed=1)
    steps = prpsp.trace(project, "constructive", rules=[], search="SPS", path_nodes=1, bounding=False, step_limit=400)
    depths, turns = {None: -1}, []
    for step in steps[:-1]:
        depths[step.node] = depths[step.parent] + 1
        if step.effect == "branch":
            turns.append((depths[step.node], step.bound))
    assert turns == sorted(turns)
    assert len(set(turns)) > 3


def test_the_sets_of_starts_by_usage_across_word_boundaries():
    project = Project(
        [Activity(f"a{p}", p, {"crew": 1, "P": 1}) for p in (1, 63, 64, 300)],
        [Resource("P", "partial", 9, "2-290"), Resource("crew", "renewable", [4, 1, 4, 2])],
        deadline=330,
    )
    tables = build_tables(project, prpsp.analyze(project))
    assert [period for _, period in tables.origins.tolist()] == [0, 2, *range(4, 331)]
    for use in tables.uses[::7]:
        period = tables.origins[use.resource, 1]
        periods = {period} if period else set(range(2, 291))
        usages = np.array([len(periods.intersection(range(t + 1, t + use.duration + 1))) for t in range(384)])
        assert use.top == usages.max()
        for level in range(use.top + 1):
            assert list(unpacked(tables.at_most[use.row + level])) == np.flatnonzero(usages <= level).tolist()


def test_the_price_test_names_the_makespan_that_it_holds_for():
    steps = prpsp.trace(solved_projects(250)[5][0], "relaxation", rules=["prices"])
    assert {step.kind for step in steps if "to meet the deadline 9 within W" in step.text} == {"prices", "too-dear"}
