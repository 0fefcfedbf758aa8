"""`explain`, held against the enumeration of all schedules."""

import signal
from functools import cache

import pytest

import prpsp
from prpsp import Activity, Project, Resource
from prpsp.algorithms.explaining import ConflictSearch
from prpsp.cli import main
from prpsp.explanations import Explanation
from prpsp.search.kernel import Stop
from tests.support import exhaustive
from tests.support.explorer import message, press
from tests.support.projects import tiny_project, with_varying_demands

ALL_KINDS = ("renewable", "nonrenewable", "partial")
WORKSHOP = prpsp.example("workshop")
PHRASES = {
    "deadline",
    "capacity",
    "more of",
    "may start",
    "may finish",
    "enough that",
    "need not",
    "remains",
    "ends at",
}
optimum = cache(exhaustive.optimum)


def one_piece_less(project):
    """Written apart from the package's own way to take a project apart."""
    if project.deadline is not None:
        yield project.replace(deadline=None)
    for field in ("lags", "precedences"):
        links = getattr(project, field)
        yield from (project.replace(**{field: [each for each in links if each != link]}) for link in links)
    for resource in project.resources:
        yield project.with_resource(resource.name, capacity=1000)
    for each in project.activities:
        links = {f: [x for x in getattr(project, f) if each.name not in x[:2]] for f in ("lags", "precedences")}
        yield project.replace(activities=[other for other in project.activities if other != each], **links)
        if each.release:
            yield project.with_activity(each.name, release=0)
        if each.deadline is not None:
            yield project.with_activity(each.name, deadline=None)


def assert_part_of(part, whole):
    assert {*part.lags} <= {*whole.lags} and {*part.precedences} <= {*whole.precedences}
    assert {*part.resources} <= {*whole.resources} and part.deadline in (None, whole.deadline)
    for each in part.activities:
        original = whole.activity(each.name)
        assert each.release in (0, original.release) and each.deadline in (None, original.deadline)
        for mode, full in zip(each.modes, original.modes, strict=True):
            assert mode.duration == full.duration
            assert all(mode.demands.get(k.name) == full.demands.get(k.name) for k in part.resources)


def test_each_conflict_is_minimal_and_each_repair_does_what_it_says():
    phrases = set()
    for seed in range(160):
        project = tiny_project(seed, ALL_KINDS, modes=1 + seed % 2, most=4)
        project = with_varying_demands(project, seed) if seed % 5 == 0 else project
        why, best = prpsp.explain(project), optimum(project)
        assert why.makespan == best
        if best == 0:
            assert why.project is None and not why.minimal
            continue
        assert why.minimal and optimum(why.project) is None, seed
        assert_part_of(why.project, project if best is None else project.replace(deadline=best - 1))
        assert all(optimum(smaller) is not None for smaller in one_piece_less(why.project)), seed
        for repair in why.repairs:
            after = optimum(repair.project)
            assert repair.makespan == (None if after == best else after), (seed, repair.text)
            assert repair.text.endswith(f"ends at {after}." if after != best else "another remains.")
            assert repair.text in str(why) and repair.project != project
            phrases |= {phrase for phrase in PHRASES if phrase in repair.text}
    assert phrases == PHRASES


def test_two_activities_that_are_forced_to_overlap(tmp_path, capsys):
    activities = [
        Activity("<Pour>", 3, {"crew": 2}),
        Activity("Smooth", 2, {"crew": 2}),
        Activity("Tidy", 1, {"crew": 1}),
    ]
    project = Project(activities, [Resource("crew", "renewable", 3)]).with_lag("<Pour>", "Smooth", minimum=0, maximum=1)
    why = prpsp.explain(project)
    assert why.project.names == ("start", "<Pour>", "Smooth", "end") and why.makespan is None
    assert [repair.makespan for repair in why.repairs] == [3, 5, 5]
    assert why.repairs[0].project == project.with_resource("crew", capacity=4)
    assert "Smooth starts at most 1 period after <Pour> starts" in str(why) and "crew has 3" in str(why)
    assert "<svg" in why._repr_html_() and "<Pour>" not in why._repr_html_()
    assert "prpsp.explain" in str(prpsp.solve(project)) and "explain" not in str(prpsp.solve(WORKSHOP))
    assert prpsp.explore(why.project).trace.result.status == "infeasible"
    prpsp.write(project, tmp_path / "p.json")
    assert main(["explain", str(tmp_path / "p.json"), "--out", str(tmp_path / "part.json")]) == 0
    assert capsys.readouterr().out == f"{why}\n" and prpsp.read(tmp_path / "part.json") == why.project


def test_a_stop_at_any_point_leaves_only_what_is_proved(monkeypatch):
    finish, full, sizes = ConflictSearch._finish, prpsp.explain(WORKSHOP), []

    def counted(search, *arguments):
        if not (left := search.runs_left):
            search.stop(Stop.TIME_LIMIT)
        search.runs_left = left - 1
        return finish(search, *arguments)

    monkeypatch.setattr(ConflictSearch, "_finish", counted)
    for runs in range(30):
        search = ConflictSearch(WORKSHOP)
        search.runs_left = runs
        search.work()
        why = Explanation(search)
        assert (why.project is None) == (runs == 0) and why.repairs == full.repairs[: len(why.repairs)]
        assert ("Take out any one" in str(why)) == why.minimal and (not why.minimal or why.project == full.project)
        if runs:
            assert prpsp.solve(why.project).status == "infeasible"
            sizes.append(len([*one_piece_less(why.project)]))
    assert sizes == sorted(sizes, reverse=True) and sizes[0] > sizes[-1] and why.minimal


def test_the_time_limit_and_ctrl_c(monkeypatch):
    hard = prpsp.generate("single-mode", activities=120, resources=4, resource_strength=0.1, order_strength=0.1)
    why = prpsp.explain(hard, time_limit=0.2)
    assert (why.project, why.minimal, why.makespan) == (None, False, None) and "No conflict is proved" in str(why)
    monkeypatch.setattr(ConflictSearch, "tick", lambda search: signal.raise_signal(signal.SIGINT))
    assert not prpsp.explain(hard).minimal
    with pytest.raises(prpsp.InputError, match="time_limit"):
        prpsp.explain(hard, time_limit="soon")


def test_the_button_under_what_if():
    explorer = prpsp.explore(WORKSHOP, tab="What if")
    press(explorer, "Explain")
    assert prpsp.explain(WORKSHOP).repairs[0].text in message(explorer) and "<svg" in explorer._tab.message
