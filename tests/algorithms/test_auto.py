from dataclasses import replace
from itertools import islice

import pytest

import prpsp
from prpsp import Activity, Project, Resource
from prpsp.algorithms import METHODS, auto, stages
from prpsp.search.algorithm import resolve
from prpsp.search.arrays import record
from prpsp.search.compiling.linking import layout_of
from prpsp.search.kernel import Tally
from prpsp.search.portfolio import Portfolio
from tests.support.crowded import crowded
from tests.support.projects import assert_exact, assert_honest, solved_projects

ALL_KINDS = ("partial", "renewable", "nonrenewable")


@pytest.mark.parametrize(
    ("example", "algorithm", "best"),
    [
        ("four-activity", "relaxation", 9),
        ("time-windows", "release-dates", 10),
        ("sprecher-drexl", "precedence-tree", 20),
    ],
)
def test_the_result_says_what_ran(example, algorithm, best):
    result = prpsp.solve(prpsp.example(example))
    assert (result.algorithm, result.status, result.makespan) == (algorithm, "optimal", best)


def test_rules_and_options_pick_an_algorithm_that_has_them():
    project = prpsp.example("four-activity")
    assert prpsp.solve(project, rules=["UPT"]).algorithm == "constructive"
    assert prpsp.solve(project, rules=iter([])).rules == ()
    assert prpsp.solve(project, objective="flow-time", node_limit=50).algorithm == "precedence-tree"


@pytest.mark.parametrize("workers", [1, 4])
def test_every_class_of_project(workers):
    for shape in ({}, {"kinds": ("renewable",)}, {"kinds": ALL_KINDS, "modes": 2, "most": 4}):
        for project, best in solved_projects(60, **shape):
            assert_exact(prpsp.solve(project, workers=workers, compiled=True), best)


@pytest.mark.parametrize("workers", [1, 2, 4])
def test_stages_hand_over_schedules_and_bounds(monkeypatch, workers):
    monkeypatch.setattr(stages, "FIRST_WORK", 40)
    names = set()
    for seed in range(25):
        project = prpsp.generate("partial", activities=14, resources=4, seed=seed)
        best = prpsp.solve(project, "constructive").makespan
        result = prpsp.solve(project, workers=workers)
        assert_exact(result, best)
        assert_honest(prpsp.solve(project, workers=workers, node_limit=30), best)
        names.add(result.algorithm)
    assert any("relaxation" in name and "construction-scheme" in name for name in names)


def test_one_worker_repeats_exactly():
    project = prpsp.generate("partial", activities=30, resources=10, seed=3)
    first, second = (prpsp.solve(project, node_limit=20_000, seed=5) for _ in range(2))
    assert (first.starts, first.nodes, first.bound) == (second.starts, second.nodes, second.bound)


@pytest.mark.parametrize("workers", [1, 2])
def test_a_project_too_large_for_the_usual_tables_goes_to_another_algorithm(workers):
    long = [Activity(name, 100_000, {"r": 1}) for name in "AB"]
    project = Project(long, [Resource("r", "partial", 200_000, "1-100000")])
    with pytest.raises(prpsp.InputError, match="too large"):
        prpsp.solve(project, "relaxation")
    result = prpsp.solve(project, workers=workers, compiled=True)
    assert (result.status, result.makespan) == ("optimal", 100_000)
    assert "relaxation" not in result.algorithm


def break_algorithms(monkeypatch, names, how):
    """Each is too large from the start, or runs out of memory at once."""

    def refuse(*_):
        raise prpsp.InputError("This project is too large.")

    def run_out(*_):
        raise MemoryError

    for name in names:
        broken = {"prepare": refuse} if how == "too large" else {"kernel": run_out, "narrator": None}
        monkeypatch.setitem(METHODS, name, replace(METHODS[name], **broken))


@pytest.mark.parametrize("how", ["too large", "out of memory"])
@pytest.mark.parametrize("left", METHODS)
def test_any_one_algorithm_that_is_left_does_its_work(monkeypatch, left, how):
    if left == "cp-sat":
        pytest.importorskip("ortools")
    projects = [prpsp.generate(kind, activities=6, seed=1) for kind in ("partial", "single-mode", "multi-mode")]
    cases = [(each, prpsp.solve(each, left, compiled=True)) for each in projects if not METHODS[left].refusal(each)]
    break_algorithms(monkeypatch, set(METHODS) - {left}, how)
    for project, alone in cases:
        for workers in (1, 2):
            result = prpsp.solve(project, workers=workers, compiled=True)
            assert result.makespan <= alone.makespan and result.status in (alone.status, "optimal")


def test_it_refuses_only_what_all_refuse(monkeypatch):
    break_algorithms(monkeypatch, list(METHODS), "too large")
    with pytest.raises(prpsp.InputError, match=r"No algorithm can take this project\. This project is too large"):
        prpsp.solve(prpsp.example("workshop"))


def test_the_heuristic_goes_on_beside_a_tree_when_the_learner_has_failed():
    plan = auto.plan(crowded(1, 12, None), 0, 0, record(Tally, upper=99), ["learning"])
    assert [stage.algorithm.name for stage in islice(plan, 1, 5)] == ["serial-scheme", "precedence-tree"] * 2


@pytest.mark.parametrize("example", ["workshop", "four-activity"])
def test_budgets_stay_within_64_bits(example):
    planned = auto.plan(prpsp.example(example), 0, 1, record(Tally, lower=19, upper=20), ())
    assert max(stage.nodes or 0 for stage in islice(planned, 200)) < 2**62


def test_probes_bisect_for_the_latest_deadline_that_they_refute():
    tally, asked = record(Tally, lower=10, upper=19), []
    for stage in stages.deadline_probes(stages.Round(prpsp.example("four-activity"), "relaxation", tally, 0, 0, 0)):
        asked.append(stage.deadline)
        tally.lower = stage.deadline + 1 if stage.deadline <= 15 else tally.lower
    assert (asked, tally.lower) == ([14, 16, 15], 16)


def test_a_refuted_deadline_raises_the_bound_and_proves_no_more():
    project = prpsp.example("four-activity")

    def plan(worker, tally, failed):
        yield stages.stage(project, 0, "relaxation")._replace(deadline=7)

    run = Portfolio(project, plan, 1, None, None, False)
    run.work()
    assert (run.result().status, run.result().bound) == ("unknown", 8)


@pytest.mark.parametrize("workers", [1, 2])
def test_the_learner_and_the_serial_scheme_take_turns(monkeypatch, workers):
    monkeypatch.setattr(stages, "MOST_DECISIONS", 7)
    for seed in range(12):
        project = prpsp.generate("multi-mode", activities=14, seed=seed, resource_strength=0.2)
        result = prpsp.solve(project, workers=workers)
        assert_exact(result, prpsp.solve(project, "precedence-tree").makespan)
        assert set(result.algorithm.split(" + ")) <= {"serial-scheme", "learning"}


def test_a_large_project_with_maximum_lags_gets_a_schedule_where_the_learner_alone_has_none():
    project = prpsp.generate(
        "max", activities=300, longest=10, resources=5, max_lags=0.1, resource_strength=0.4, seed=2
    )
    assert prpsp.solve(project, "learning", node_limit=25_000, compiled=True).status == "unknown"
    result = prpsp.solve(project, node_limit=25_000, compiled=True)
    assert result.status == "feasible" and not prpsp.check(project, result.starts)


@pytest.mark.parametrize("name", [name for name, each in METHODS.items() if each.narrator])
def test_a_kernels_tables_have_one_layout_for_all_projects(name):
    """Its machine code is compiled for the first project, and would misread an array that lies otherwise."""
    algorithm, kinds = METHODS[name], ("single-mode", "multi-mode", "max", "partial")
    projects = [prpsp.generate(kind, activities=14, resources=count) for kind in kinds for count in (1, 3)]
    layouts = [
        layout_of(algorithm.prepare(each, prpsp.analyze(each), resolve(algorithm, each, None, {}, 0)))
        for each in (Project([Activity("A", 1)]), *projects)
        if not algorithm.refusal(each)
    ]
    assert len(layouts) > 2 and all(each == layouts[0] for each in layouts)


def test_the_serial_scheme_gets_more_lists_while_it_leads_and_the_bounds_are_apart():
    def lists(leader, upper):
        round_ = stages.Round(prpsp.generate("single-mode"), "", record(Tally, lower=10, upper=upper), 0, 9, 0)
        return next(stages.serial_scheme(round_._replace(leader=leader))).nodes

    assert lists("serial-scheme", 12) > stages.MOST_DECISIONS > lists("serial-scheme", 11) == lists("learning", 12)
