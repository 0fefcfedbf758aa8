import random
import re
from collections import Counter
from functools import cache

import numpy as np
import pytest

import prpsp
from prpsp import Activity, Mode, Project, Resource
from prpsp.algorithms.learning import LEARNING, kernel, subsets, tables
from prpsp.algorithms.learning.events import Kind
from prpsp.algorithms.learning.facts import bound_of, value_of
from prpsp.algorithms.learning.propagators import cycles, nogoods, prices
from prpsp.algorithms.learning.trail import Reason
from prpsp.algorithms.shared.layout import lay_out, useful_modes
from prpsp.search.algorithm import resolve
from prpsp.search.driver import Run
from prpsp.search.kernel import new_search
from tests.support.crowded import crowded, eager_trace, packed, tied, two_purses
from tests.support.exhaustive import feasible_starts, mode_choices
from tests.support.projects import (
    assert_exact,
    assert_honest,
    kinds_of_step,
    random_settings,
    solved_projects,
    traced_alike,
)
from tests.support.subsets import feasible_subsets, least_time_with_interruptions

NAME, ALL_KINDS = "learning", ("partial", "renewable", "nonrenewable")


def values_of_all_schedules(project, words):
    """A row for each feasible schedule and a column for each variable, from what the variables are said to mean."""
    blocks, variables = [], range(len(words.trail.variables))
    for numbers in mode_choices(project):
        starts = feasible_starts(project, numbers).astype(int)
        modes = [Mode(0), *(a.modes[m - 1] for a, m in zip(project.activities, numbers[1:], strict=False)), Mode(0)]
        finishes, columns = starts + [mode.duration for mode in modes], []
        for v in variables:
            j = words.activity(2 * v)
            if v < words.first_mode:
                columns.append((starts if v == j else finishes)[:, j])
            elif v < words.first_order:
                columns.append(np.full(len(starts), numbers[j] == words.mode(v)))
            elif v < words.first_share:
                first, second = words.order((1 << 22) + 2 * v)
                columns.append(finishes[:, first] <= starts[:, second])
            else:
                resource = words.partial[words.propagators.partial.shares[v - words.first_share].resource]
                covers = (starts[:, [j]] < resource.periods) & (resource.periods <= finishes[:, [j]])
                columns.append(covers.sum(axis=1) * modes[j].demands.get(resource.name, 0))
        blocks.append(np.column_stack(columns))
    return np.vstack(blocks)


def meet(values, facts):
    """Which schedules meet all these facts."""
    met = np.ones(len(values), bool)
    for fact in facts:
        met &= values[:, bound_of(fact) >> 1] * (-1 if bound_of(fact) & 1 else 1) >= value_of(fact)
    return met


def hard_projects():
    """Each with its optimum as the deadline, and dead ends on the way to the first schedule."""
    for seed in range(500):
        best = prpsp.solve(project := crowded(seed, 5, 12), NAME, compiled=True).makespan
        if best and prpsp.solve(project := project.replace(deadline=best), NAME, rules=[], compiled=True).nodes > 14:
            yield project


@cache
def traces():
    """As in a long search, the price test runs at every node and never at the root. The cycle check runs always."""
    rng, found = random.Random(1), []
    projects = [*hard_projects(), *(project for project, _ in solved_projects(60, kinds=ALL_KINDS, modes=2, most=4))]
    for number, project in enumerate([*projects, *map(two_purses, range(20)), *map(tied, range(40))]):
        with pytest.MonkeyPatch.context() as patch:
            for name, value in [("ENOUGH_CREDIT", -(10**6)), ("FIRST_ITERATIONS", 0), ("WARM_START_ITERATION", 1)] * (
                number % 2
            ):
                patch.setattr(prices, name, value)
            patch.setattr(cycles, "check_interval", lambda trail: 1)
            rules = [rule for rule in LEARNING.rules if rng.random() < 0.5 and rule != "mode-reduction"]
            found.append(prpsp.trace(project, NAME, rules=rules + ["prices"] * (number % 2), compiled=False))
    rules = set(LEARNING.rules) - {"energy", "orders", "mode-reduction"}
    return found + [eager_trace(each, rules) for each in (*map(packed, range(60)), *map(crowded, range(20)))]


def test_every_nogood_and_every_explanation_holds_for_all_better_schedules():
    learned, reasons = 0, Counter()
    for trace in (trace for trace in traces() if len(trace) > 1):
        log = trace._log
        values = values_of_all_schedules(trace.project, log.narrator.words)
        ends = values[:, len(trace.project.names) - 1]
        assert trace.result.makespan == (ends.min() if len(ends) else None)
        for event in map(log.event, range(len(log))):
            better = values[ends < event.upper]
            for change in log.narrator.changes(event):
                if change.reason != Reason.DECISION:
                    reasons[change.reason] += 1
                    assert meet(better[meet(better, change.causes)], [change.fact]).all(), (trace.project, event)
            if event.kind == Kind.LEARN:
                learned += len(better) > 0
                assert not meet(better, event.rows[-1]).any(), (trace.project, event)
    assert learned > 100 and set(reasons) == set(Reason) - {Reason.DECISION}


def test_every_kind_of_step_is_told_and_a_dead_end_has_its_graph():
    kinds = set()
    for step in (step for trace in traces() for step in trace):
        kinds.add(step.kind)
        assert step.text.endswith(".") and len(step.text) <= 230 and "np." not in step.text, step
        graph = step.state.implications
        assert bool(graph) == (step.kind == "learn")
        assert all(cause < at for at, fact in enumerate(graph) for cause in fact.causes)
        assert {cause for fact in graph for cause in fact.causes} == set(range(len(graph) - 1)), graph
        for fact in (fact for fact in graph if fact.role == "nogood" and " more" not in step.text):
            assert re.sub(r"^([SF])\((\w+)\)", r"\1_\2", fact.text) in step.text
    assert kinds == kinds_of_step(NAME)


@pytest.mark.parametrize(
    "shape", [{}, {"kinds": ("renewable",)}, {"kinds": ALL_KINDS, "modes": 2, "most": 4}], ids=["partial", "max", "all"]
)
def test_each_rule_alone_and_in_combinations_against_enumeration(shape):
    rng = random.Random(2)
    for project, best in solved_projects(60, **shape):
        for settings in [{}, random_settings(rng, LEARNING), *({"rules": [rule]} for rule in LEARNING.rules)]:
            assert_exact(prpsp.solve(project, NAME, compiled=True, **settings), best)


def test_longer_searches_agree_with_another_algorithm():
    pytest.importorskip("ortools")
    rng, nodes = random.Random(3), 0
    for seed in range(40):
        project = crowded(seed, 12, None).replace(lags=())
        best = prpsp.solve(project, "cp-sat").makespan
        for settings in ({}, random_settings(rng, LEARNING)):
            result = prpsp.solve(project, NAME, compiled=True, **settings)
            assert_exact(result, best)
            nodes = max(nodes, result.nodes)
    assert nodes > 1000


def finished_programme(project):
    """The weights and the capacity that the column generation ends with."""
    learner = tables.prepare(project, prpsp.analyze(project), resolve(LEARNING, project, LEARNING.rules, {}, 0))
    search = new_search(len(project.names), 0, 99, 0, None, None)
    subsets.improve_weights(learner.subsets, learner.propagators, learner.trail.layout, search, 10**9)
    energy = learner.propagators.energy
    return dict(zip(project.names, energy.demands[-1], strict=True)), energy.checks[-1].capacity


@pytest.mark.parametrize("seed", range(30))
def test_no_feasible_subset_is_too_heavy_and_the_weights_reach_the_programmes_optimum(seed):
    project = prpsp.generate("single-mode", activities=10, resources=1 + seed % 4, resource_strength=0.3, seed=seed)
    weights, capacity = finished_programme(project)
    durations = {activity.name: activity.modes[0].duration for activity in project.activities}
    assert max(sum(map(weights.get, chosen)) for chosen in feasible_subsets(project, durations)) <= capacity
    bound = sum(weights[name] * duration for name, duration in durations.items()) / capacity
    assert bound == pytest.approx(least_time_with_interruptions(project, durations), rel=0.002)


@pytest.mark.parametrize(("kind", "size", "late"), [("single-mode", 28, subsets), ("multi-mode", 30, kernel)])
def test_searches_long_enough_for_the_programme_and_the_neighbourhoods_keep_the_optimum(kind, size, late):
    rules, longest = set(LEARNING.rules) - {"energetic-reasoning", "feasible-subsets", "neighbourhoods"}, 0
    for seed in range(10):
        project = prpsp.generate(kind, activities=size, resource_factor=1, resource_strength=0.2, seed=seed)
        plain = prpsp.solve(project, NAME, rules=rules, compiled=True, node_limit=60_000)
        if plain.status in ("optimal", "infeasible"):
            assert_exact(result := prpsp.solve(project, NAME, rules=LEARNING.rules, compiled=True), plain.makespan)
            longest = max(longest, result.nodes)
    assert longest > 2 * late.EASY_DEAD_ENDS


def test_interpreted_and_compiled_tell_the_same():
    for seed in range(6):
        traced_alike(crowded(seed, 6, 14), NAME, step_limit=300)


def test_forgetting_and_wrapped_watches_keep_the_optimum(monkeypatch):
    cases = [
        (project, prpsp.solve(project, NAME, compiled=True).makespan)
        for project in map(crowded, range(8), [6] * 8, [16] * 8)
    ]
    for module, name, value in [
        *((kernel, "FIRST_NOGOODS", 3), (kernel, "MORE_NOGOODS", 1), (kernel, "RESTART_DEAD_ENDS", 2)),
        *((nogoods, "GLUE_LBD", 0), (nogoods, "MAX_CELLS", 400), (tables, "MOST_SLOTS", 2)),
    ]:
        monkeypatch.setattr(module, name, value)
    for project, best in cases:
        assert_exact(prpsp.solve(project, NAME, rules=["restarts", "blame"], compiled=False), best)


def test_it_goes_on_after_a_stop_at_any_node():
    for seed in range(12):
        project, data, upper, found = crowded(seed, 7, 20), None, 21, None
        for _ in range(5000):
            run = Run(
                project, LEARNING, resolve(LEARNING, project, None, {}, 0), node_limit=20, compiled=True, horizon=20
            )
            run.data, run.search.tally.upper = data, upper
            run.work()
            data, upper, found = run.data, run.search.tally.upper, run.result().makespan or found
            if run.search.tally.proved or run.cause:
                break
        assert found == prpsp.solve(project, NAME, compiled=True).makespan


def test_a_full_trail_proves_nothing_and_auto_goes_on(monkeypatch):
    monkeypatch.setattr(tables, "MAX_CHANGES", 0)
    project = prpsp.generate("max", activities=13, seed=1, resource_strength=0.1)
    best, result = prpsp.solve(project, "mip").makespan, prpsp.solve(project, NAME, compiled=True)
    assert_honest(result, best)
    assert "memory" in result.reason
    assert_exact(prpsp.solve(project, compiled=False), best)


def test_mode_reduction_keeps_one_of_equal_modes_and_ignores_an_ample_resource():
    modes = [
        Mode(3, {"r": 1}),
        Mode(2, {"r": 1, "n": 1}),
        Mode(2, {"r": 1, "n": 1}),
        Mode(1, {"r": 3}),
        Mode(0, {"n": 2}),
    ]
    resources = [Resource("r", "renewable", 2), Resource("n", "nonrenewable", 1)]
    project = Project([Activity("A", modes=modes)], resources)
    assert useful_modes(lay_out(project, 9)).tolist() == [1, 1, 1, 0, 0, 1, 1]
    assert useful_modes(lay_out(project.with_resource("n", capacity=2), 9)).tolist() == [1, 0, 0, 0, 0, 1, 1]


def test_a_student_picks_the_activity():
    def last(choice):
        return choice.candidates[-2]

    trace = prpsp.trace(prpsp.example("time-windows"), NAME, rules=[], choose=last)
    assert trace.result.makespan == 10 and trace.tree().edges[0, 1]["label"] == "S(E)≤1"


def test_release_dates_is_the_papers_tree_unless_the_rule_is_named():
    project = prpsp.generate("max", activities=14, seed=2)
    plain, given = prpsp.solve(project, "release-dates"), prpsp.solve(project, "release-dates", turn_nodes=1000)
    assert "learning" not in plain.rules and (plain.rules, plain.nodes) == (given.rules, given.nodes)
    named = prpsp.trace(project, "release-dates", rules=["dives", "learning"], compiled=True)
    assert (named.result.algorithm, named.result.rules) == ("release-dates", ("dives", "learning"))
    assert list(named)[:-1] == list(prpsp.trace(project, NAME, compiled=True))[:-1]
    assert named.result.makespan == plain.makespan


def test_energetic_reasoning_does_not_delay_the_first_schedule():
    for seed in range(6):
        project = prpsp.generate("single-mode", activities=100, resource_factor=1, resource_strength=0.2, seed=seed)
        assert prpsp.solve(project, NAME, compiled=True, node_limit=3000).makespan
