"""Demands that vary over an activity's duration. The precedence tree's rules are tested with it."""

import random
from functools import cache

import pytest

import prpsp
from prpsp import Activity, InputError, Mode, Project, Resource, textbook, views
from prpsp.algorithms import METHODS
from prpsp.algorithms.mip import highs
from prpsp.model.check import place
from prpsp.views.pictures.resource_charts import loads
from prpsp.views.replay.edits import current_value, edited
from tests.support.exhaustive import feasible_starts, optimum
from tests.support.projects import assert_exact, random_settings, tiny_project, with_varying_demands

CREW = [Resource("crew", "renewable", 3)]
PAIR = Project([Activity("A", 3, {"crew": [3, 1, 1]}), Activity("B", 3, {"crew": [2, 2, 3]})], CREW)


@cache
def cases(kinds=("renewable", "renewable", "nonrenewable", "partial"), modes=1):
    projects = [with_varying_demands(tiny_project(seed, kinds, modes, most=4), seed) for seed in range(70)]
    return [(project, optimum(project)) for project in projects]


def test_a_list_has_a_number_for_each_period_of_a_renewable_resource():
    mode = Mode(3, {"crew": [2, 2, 1], "same": (2, 2, 2), "none": [0, 0, 0]})
    assert mode.demands == {"crew": (2, 2, 1), "same": 2}
    assert [mode.demand_in("crew", period) for period in range(5)] == [0, 2, 2, 1, 0]
    for make, message in [
        (lambda: Mode(2, {"crew": [1, 2, 3]}), "lists 3 periods, and the duration is 2"),
        (lambda: Mode(2, {"crew": [1, -2]}), "demand for"),
        (lambda: Mode(2, {"crew": {1, 2}}), "demand for"),
        (lambda: PAIR.with_activity("A", duration=4), "lists 3 periods"),
        (lambda: PAIR.with_resource("crew", kind="nonrenewable"), "This one is nonrenewable"),
    ]:
        with pytest.raises(InputError, match=message):
            make()


def test_check_agrees_with_enumeration():
    rng = random.Random(1)
    for project, _ in cases()[:30]:
        feasible = {tuple(row) for row in feasible_starts(project).tolist()}
        loose = project
        for resource in project.resources:
            loose = loose.with_resource(resource.name, capacity=99)
        timely = feasible_starts(loose).tolist()
        for starts in rng.sample(timely, min(40, len(timely))):
            assert (not prpsp.check(project, starts)) == (tuple(starts) in feasible)
    assert prpsp.check(PAIR, [0, 0, 0, 3])[0] == "crew in period 1 is over capacity: 5 used of 3 (3 by A, 2 by B)."


@pytest.mark.parametrize("name", ["release-dates", "learning"])
def test_pieces_give_the_optimum_with_every_rule(name):
    rng, rules = random.Random(2), [rule for rule in METHODS[name].rules if rule != "learning"]
    for project, best in cases(("renewable", "renewable", "nonrenewable")) if name == "release-dates" else cases():
        for settings in [{}, {"rules": []}, random_settings(rng, METHODS[name]), *({"rules": [r]} for r in rules)]:
            assert_exact(result := prpsp.solve(project, name, compiled=True, **settings), best)
            assert result.project is project


@pytest.mark.parametrize("name", ["auto", "mip", "cp-sat"])
def test_the_general_solvers_take_them_with_modes_too(name, monkeypatch):
    monkeypatch.setattr(highs, "solve_in_child", lambda *arguments: highs.solve_here(*arguments[:-1]))
    pytest.importorskip("ortools" if name == "cp-sat" else "highspy")
    for project, best in [*cases()[:35], *cases(modes=2)[:35]]:
        assert_exact(prpsp.solve(project, name, compiled=True), best)
    for options in {"mip": [{"formulation": "step"}], "auto": [{"workers": 2}]}.get(name, []):
        assert_exact(prpsp.solve(PAIR, name, **options), 4)


def test_every_other_search_says_why_not():
    for name in METHODS.keys() - {"release-dates", "learning", "precedence-tree", "mip", "cp-sat"}:
        with pytest.raises(InputError, match=r"demand of A for crew varies. These can: release-dates, precedence-tree"):
            prpsp.solve(PAIR, name)
    with pytest.raises(InputError, match="needs one mode for it"):
        prpsp.solve(PAIR.with_activity("A", modes=[*PAIR.activities[0].modes, Mode(9)]), "learning")
    for name in ("relaxation", "constructive", "release_dates", "precedence_tree", "learning", "construction_scheme"):
        with pytest.raises(InputError, match="varies by period"):
            prpsp.solve(PAIR, getattr(textbook, name))


@pytest.mark.parametrize("name", ["release-dates", "learning", "precedence-tree"])
def test_a_trace_shows_the_users_own_activities(name):
    asked = []
    trace = prpsp.trace(PAIR, name, rules=[], choose=lambda choice: asked.append(choice.numbers))
    assert trace.schedules[-1] == trace.result.starts == (0, 0, 1, 4) and asked
    assert all(len(step.state.starts) == 4 and step.state.focus <= {0, 1, 2, 3} for step in trace)
    assert any("(0, 0, 1, 4)" in step.text for step in trace[:-1])
    explorer = prpsp.explore(trace)
    for step in range(len(trace)):
        explorer.step = step


def test_a_piece_takes_no_name_of_the_users():
    project = PAIR.replace(activities=[*PAIR.activities, Activity("A[1]", 5)])
    assert prpsp.solve(project, "release-dates").starts[3:] == (0, 5)


@pytest.mark.parametrize("extension", ["json", "csv", "xlsx"])
def test_files_keep_them(tmp_path, extension):
    project = prpsp.generate("multi-mode", varying=0.7)
    prpsp.write(project, tmp_path / f"p.{extension}")
    assert (
        prpsp.read(tmp_path / f"p.{extension}").activities
        == project.activities
        != prpsp.generate("multi-mode").activities
    )
    for other in ("sm", "rcp", "sch"):
        with pytest.raises(InputError, match="a demand for each period"):
            prpsp.write(PAIR, tmp_path / f"p.{other}")


def test_the_pictures_and_what_if_follow_each_period():
    placed = dict(enumerate(place(PAIR, [0, 0, 1, 4], None)))
    assert loads(CREW[0], placed, 4) == [(0, 1, {1: 3}), (1, 3, {1: 1, 2: 2}), (3, 4, {2: 3})]
    assert "3·1·1" in str(views.network(PAIR).to_dict()) and "3, 1, 1" in repr(PAIR)
    assert current_value(PAIR, "demand", ("A", 0), "crew") == "3 1 1"
    assert edited(PAIR, "demand", ("A", 0), "crew", "1 2 3").activities[0].demands == {"crew": (1, 2, 3)}
    assert edited(PAIR, "duration", ("A", 0), "", "4").activities[0].demands == {"crew": (3, 1, 1, 1)}
