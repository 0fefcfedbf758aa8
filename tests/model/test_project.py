import pickle
from dataclasses import FrozenInstanceError

import numpy as np
import pytest

import prpsp
from prpsp import Activity, InputError, Mode, Project, Resource

WORKSHOP = prpsp.example("workshop")


def test_a_project_cannot_change():
    demands = {"crew": 2}
    project = Project([Activity("A", 3, demands)], [Resource("crew", "renewable", [3, 2])])
    demands["crew"] = 9
    assert project.activity("A").demands == {"crew": 2}
    with pytest.raises(FrozenInstanceError):
        project.deadline = 3
    with pytest.raises(TypeError):
        project.activity("A").demands["crew"] = 1
    assert {project, pickle.loads(pickle.dumps(project))} == {project}


def test_copies_with_one_change():
    assert WORKSHOP.replace(deadline=30).replace(deadline=21) == WORKSHOP
    longer = WORKSHOP.with_activity("Weld", duration=5, release=2)
    assert longer.activity("Weld") == Activity("Weld", 5, {"crew": 2, "weekend": 1}, release=2)
    assert WORKSHOP.activity("Weld").duration == 4
    assert WORKSHOP.with_resource("weekend", periods="1, 3 - 4").resource("weekend").periods == (1, 3, 4)
    assert WORKSHOP.with_resource("weekend", kind="nonrenewable").resource("weekend").periods == ()
    assert set(WORKSHOP.with_lag("Weld", "Paint", maximum=9).lags) == {
        ("Weld", "Paint", 5),
        ("Paint", "Weld", -9),
        ("Cut", "Wire", 1),
    }
    several = prpsp.example("sprecher-drexl").with_activity("2", due=9).activity("2")
    assert (several.due, len(several.modes)) == (9, 2)


def test_numbers_serve_as_names_and_numpy_numbers_as_numbers():
    project = Project([Activity(1, np.int64(3)), Activity(2, 2.0)], precedences=[(1, 2)])
    assert project.names == ("start", "1", "2", "end")
    assert prpsp.analyze(project).earliest == (0, 0, 3, 5)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Activity("A", 2.5), 'Activity "A": The duration must be a whole number, not 2.5'),
        (lambda: Activity("A", -1), "between 0 and 1,000,000, not -1"),
        (lambda: Activity("A", True), "whole number, not True"),
        (lambda: Activity("A", float("nan")), "whole number"),
        (lambda: Activity("A", 1, {"r": 10**30}), "between 0 and"),
        (lambda: Activity("A"), "needs a duration"),
        (lambda: Activity("A", 1, modes=[Mode(1)]), "belong in each mode"),
        (lambda: Resource("r", "renewabel", 1), 'Did you mean "renewable"'),
        (lambda: Resource("r", "partial", 1), "needs periods"),
        (lambda: Resource("r", "partial", 1, "7-6"), "runs backwards"),
        (lambda: Resource("r", "partial", 1, "0-6"), "between 1 and"),
        (lambda: Resource("r", "renewable", 1, "1"), 'Only a "partial"'),
        (lambda: Resource("r", "nonrenewable", [1, 2]), "whole number"),
        (lambda: Project([Activity("A", 1), Activity("A", 2)]), '2 activities are named "A"'),
        (lambda: Project([Activity("end", 1)]), "implied"),
        (lambda: Project([Activity("A", 1, {"crow": 1})], [Resource("crew", "renewable", 1)]), 'Did you mean "crew"'),
        (lambda: Project([Activity(i, 1) for i in range(2001)]), "2,000, not 2001"),
        (lambda: Project([], [Resource(k, "nonrenewable", 1) for k in range(1001)]), "1,000, not 1001"),
        (lambda: WORKSHOP.replace(precedences=[("Cut", "Weld2")]), 'Did you mean "Weld"'),
        (lambda: WORKSHOP.replace(lags=[("Cut", "Weld")]), r"\[from, to, periods\]"),
        (lambda: WORKSHOP.replace(lags=[("Cut", "Cut", 1)]), "itself"),
        (lambda: WORKSHOP.replace(dedline=3), 'Did you mean "deadline"'),
        (lambda: WORKSHOP.with_activity("weld", duration=1), 'Did you mean "Weld"'),
    ],
)
def test_bad_input_is_named(build, message):
    with pytest.raises(InputError, match=message):
        build()


def test_overlapping_spans_cost_no_more_than_their_union():
    assert len(Resource("r", "partial", 1, "1-1000000," * 5000).periods) == 1_000_000


def test_tables_keep_names_as_text():
    project = Project([Activity("<img src=x>", 1)], name="</script>")
    for shown in (project, prpsp.analyze(project), prpsp.solve(project), prpsp.trace(project, "constructive")):
        assert "<img" not in shown._repr_html_()
        assert "&lt;img src=x&gt;" in shown._repr_html_()
        assert "<img src=x>" in repr(shown)
