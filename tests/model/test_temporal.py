from itertools import pairwise

import pytest

import prpsp
from prpsp import Activity, Project, Resource
from prpsp.model.temporal import arcs_of, safe_horizon
from tests.support.exhaustive import feasible_starts
from tests.support.projects import solved_projects, tiny_project

FOUR = prpsp.example("four-activity")


def test_four_activity_windows():
    analysis = prpsp.analyze(FOUR)
    assert analysis.earliest == (0, 0, 3, 0, 2, 6)
    assert analysis.latest == (0, 6, 9, 9, 11, 12)
    assert analysis.total_floats == (0, 6, 6, 9, 9, 6)
    assert analysis.free_floats == (0, 0, 0, 0, 3, 6)
    assert analysis.components == (("start",), ("1", "2"), ("3",), ("4",), ("end",))
    assert analysis.cycle is None


def test_distances_are_the_least_gaps_among_all_time_feasible_schedules():
    cycles = 0
    for seed in range(200):
        project = tiny_project(seed, most=4)
        project = project.replace(resources=[Resource(r.name, "nonrenewable", 99) for r in project.resources])
        analysis = prpsp.analyze(project)
        rows = feasible_starts(project, horizon=analysis.horizon)
        assert analysis.feasible == (len(rows) > 0)
        if analysis.feasible:
            assert ((rows[:, None, :] - rows[:, :, None]).min(axis=0) == analysis.distances).all()
        else:
            arcs = arcs_of(project)
            closing = (len(project.names) - 1, 0)
            arcs[closing] = max(arcs.get(closing, -analysis.horizon), -analysis.horizon)
            assert sum(arcs[arc] for arc in pairwise(map(project.index, analysis.cycle))) > 0
            cycles += 1
    assert cycles > 3


def test_the_horizon_cuts_off_no_optimum():
    cases = solved_projects(250) + solved_projects(150, kinds=("renewable",))
    open_ended = [(project, best) for project, best in cases if project.deadline is None and best is not None]
    assert len(open_ended) > 40
    assert all(best <= safe_horizon(project) for project, best in open_ended)
    waiting = Project([Activity("A", 2, {"r": 1})], [Resource("r", "partial", 0, "1-50")])
    assert prpsp.solve(waiting).makespan == safe_horizon(waiting) == 52


def test_a_result_names_the_cycle():
    result = prpsp.solve(FOUR.with_lag("1", "2", maximum=2))
    assert (result.status, result.makespan, result.bound) == ("infeasible", None, None)
    assert "1 → 2 → 1 has positive length 1" in result.reason
    with pytest.raises(prpsp.InputError, match="no time windows"):
        _ = prpsp.analyze(result.project).earliest


@pytest.mark.parametrize(("deadline", "cause"), [(5, "start → 1 → 2 → end → start"), (8, "The search proved")])
def test_infeasible_names_the_deadline(deadline, cause):
    reason = prpsp.solve(FOUR.replace(deadline=deadline)).reason
    assert cause in reason
    assert f"deadline is {deadline}" in reason or f"deadline {deadline}" in reason


def test_an_activity_that_needs_too_much_is_named():
    result = prpsp.solve(prpsp.example("workshop").with_activity("Wire", demands={"crew": 4}))
    assert (result.status, result.reason) == ("infeasible", "Wire needs 4 of crew, whose capacity is 3.")
