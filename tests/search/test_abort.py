"""After `solve` has returned, nothing works on. Each project here has one step that would take many minutes."""

import threading
from pathlib import Path

import pytest

import prpsp
from prpsp import Activity, Project, Resource
from prpsp.search import abort
from tests.support.projects import assert_honest

FAULTS = Path(__file__).parents[1] / "algorithms/faults"


def late_varying_fit():
    """Each start is held against a long profile, and only its last period never fits."""
    capacity = [1] * 900_000 + [2]
    return Project([Activity("A", 100_000, {"crew": [1] * 99_999 + [2]})], [Resource("crew", "renewable", capacity)])


def long_cores():
    """All activities are sure to run in a million periods, on resources that fill many machine words."""
    resources = [Resource(f"r{k}", "renewable", 10**9) for k in range(60)]
    demands = {resource.name: 10**5 for resource in resources}
    return Project([Activity(i, 10**6, demands) for i in range(2000)], resources, deadline=10**6)


def assert_nothing_works_on():
    for thread in threading.enumerate():
        if thread.name.startswith("prpsp"):
            thread.join(10)
            assert not thread.is_alive()
    assert abort.PENDING.value == 0


@pytest.mark.parametrize("compiled", [True, False])
@pytest.mark.parametrize(
    ("make", "algorithm", "best"), [(late_varying_fit, "precedence-tree", 900_001), (long_cores, "learning", 10**6)]
)
def test_a_long_step_is_aborted(make, algorithm, best, compiled):
    prpsp.solve(prpsp.example("time-windows"), algorithm, compiled=compiled)
    result = prpsp.solve(make(), algorithm, time_limit=1.5, compiled=compiled)
    assert_nothing_works_on()
    assert_honest(result, best)
    assert "time limit" in result.reason


def test_an_aborted_trace_has_only_whole_steps():
    trace = prpsp.trace(late_varying_fit(), "precedence-tree", time_limit=1, compiled=False)
    assert all(step.text for step in trace) and "time limit" in trace[-1].text


def test_all_workers_are_aborted():
    prpsp.solve(prpsp.generate("single-mode", activities=20), workers=2, node_limit=50, compiled=True)
    assert_honest(prpsp.solve(long_cores(), workers=2, time_limit=1.5, compiled=True), 10**6)
    assert_nothing_works_on()


def test_an_abort_leaves_other_searches_alone(monkeypatch):
    monkeypatch.setattr(abort, "_aborting", {0})
    abort.PENDING.value = 1
    try:
        assert prpsp.solve(prpsp.example("workshop"), "learning", compiled=True).makespan == 18
    finally:
        abort.PENDING.value = 0


def test_the_serial_scheme_passes_a_long_restricted_stretch_in_one_scan():
    project = prpsp.read(FAULTS / "serial-partial-scan.json")
    assert prpsp.solve(project, "serial-scheme", lists=1, compiled=True).makespan == 800_000


@pytest.mark.parametrize("algorithm", ["learning", "auto"])
def test_a_positive_cycle_costs_the_same_under_any_horizon(algorithm):
    project = prpsp.read(FAULTS / "long-horizon-cycle.json")
    longer = project.with_activity("Long", duration=10**6)
    assert prpsp.solve(project, algorithm, node_limit=600, compiled=True).status == "infeasible"
    assert prpsp.solve(longer, algorithm, node_limit=600, compiled=True).status == "infeasible"
    assert len(prpsp.trace(longer, "learning", compiled=True)) == len(prpsp.trace(project, "learning", compiled=True))
