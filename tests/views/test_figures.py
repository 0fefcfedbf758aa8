import json
import re
from html import unescape
from itertools import combinations
from xml.etree import ElementTree

import pytest

import prpsp
from prpsp import Activity, InputError, Project, views
from prpsp.views.outline import UNFOLDED_NODES, Outline
from prpsp.views.scene import VIEWS, Scene
from prpsp.views.svg import to_svg

FOUR = prpsp.example("four-activity")
RUNS = [
    *(("four-activity", name) for name in ("relaxation", "constructive", "sampling")),
    *(("four-activity", name) for name in ("construction-scheme", "relaxation-scheme")),
    *(("workshop", "relaxation"), ("two-week-machines", "constructive"), ("sprecher-drexl", "precedence-tree")),
    *(("time-windows", "release-dates"), ("returning-conflict", "release-dates")),
]
ODD = {
    "no resources": Project([Activity("A", 2), Activity("B", 0)], precedences=[("A", "B")]),
    "no activities": Project([]),
    "a cycle": FOUR.with_lag("1", "2", maximum=2),
    "100 activities": prpsp.generate("single-mode", activities=100),
    "30 resources": prpsp.generate("partial", activities=5, resources=30),
}


def texts(spec):
    root = ElementTree.fromstring(to_svg(spec))
    return ["".join(text.itertext()) for text in root.iter("{http://www.w3.org/2000/svg}text")]


def places(spec):
    marks = [
        zip(each["customdata"], each["x"], each["y"], strict=True) for each in spec["data"] if "customdata" in each
    ]
    return {node: (x, y) for each in marks for node, x, y in each}


@pytest.fixture(scope="module")
def large():
    trace = prpsp.trace(prpsp.example("sprecher-drexl"), "precedence-tree", rules=[], compiled=False)
    assert trace.result.nodes > UNFOLDED_NODES
    return trace


def test_the_runs_cover_every_algorithm_with_steps():
    assert {name for _, name in RUNS} == set(prpsp.ALGORITHMS) - {"auto", "mip", "cp-sat"}


@pytest.mark.parametrize("rules", [[], None])
@pytest.mark.parametrize(("example", "algorithm"), RUNS)
def test_every_step_is_drawn(example, algorithm, rules):
    scene = Scene(prpsp.trace(prpsp.example(example), algorithm, rules=rules, step_limit=150, compiled=False))
    for step in scene.trace:
        tree, schedule = scene.tree(step.index, step), scene.schedule(step.state)
        assert step.node is None or step.node in places(tree)
        assert "end" in {text.lstrip("▸") for text in texts(schedule)}
        assert scene.code(step.line).count("prpsp-now") == 1
        # The widget's channel takes neither NumPy's integers nor NaN.
        json.dumps([tree, schedule, scene.bounds(step.index)], allow_nan=False)
        assert all(scene.look(step.index, None, view)[0].node == step.node for view in VIEWS)


@pytest.mark.parametrize("project", ODD.values(), ids=ODD)
def test_odd_projects_are_drawn(project):
    assert set(project.names) <= set(texts(views.network(project).to_dict()))
    trace = prpsp.trace(project, step_limit=8, compiled=False)
    for figure in (views.tree(trace), views.bounds(trace), views.gantt(project, trace[0])):
        assert texts(figure.to_dict())
    explorer = prpsp.explore(trace, step=-1)
    assert ElementTree.fromstring(explorer._repr_mimebundle_()["image/svg+xml"]).tag.endswith("svg")


def test_the_resource_figure_has_all_resources():
    project = ODD["30 resources"]
    drawn = texts(views.resources(project, prpsp.analyze(project).earliest).to_dict())
    assert {resource.name for resource in project.resources} <= set(drawn)
    with pytest.raises(InputError, match="no resources"):
        views.resources(ODD["no resources"], (0, 0, 2, 2))


def test_consumption_by_start():
    (bars,) = (each for each in views.consumption(FOUR, "1").data if each.type == "bar")
    assert list(bars.width) == [2, 3, 2, 1, 1, 2, 2]


def test_the_budget_bar_adds_up():
    drawn = texts(views.gantt(FOUR, (0, 0, 3, 0, 2, 6)).to_dict())
    assert {"2 by 1", "1 by 2", "2 by 3", "3 by 4", "uses 8 of 4 !"} <= set(drawn)


@pytest.mark.parametrize("example", sorted({example for example, _ in RUNS}))
def test_no_arc_runs_through_an_activity(example):
    data = views.network(prpsp.example(example)).to_dict()["data"]
    (bars,) = (each for each in data if each["type"] == "bar")
    lines = [each for each in data if each.get("mode") == "lines"]
    points = [(x, y) for each in lines for x, y in zip(each["x"], each["y"], strict=True) if x is not None]
    for left, width, middle, height in zip(bars["base"], bars["x"], bars["y"], bars["width"], strict=True):
        assert not [(x, y) for x, y in points if left + 3 < x < left + width - 3 and abs(y - middle) < height / 2 - 3]


def test_a_positive_cycle_is_marked():
    assert "positive cycle" in "".join(texts(views.network(ODD["a cycle"]).to_dict()))
    assert "positive cycle" not in "".join(texts(views.network(FOUR).to_dict()))


def test_nodes_stay_put_and_apart():
    scene = Scene(prpsp.trace(FOUR, "constructive", rules=[]))
    final = places(scene.tree(len(scene.trace) - 1, scene.trace[-1]))
    assert len(final) == scene.trace.result.nodes
    assert all(a[1] != b[1] or abs(a[0] - b[0]) >= 1 for a, b in combinations(final.values(), 2))
    for step in scene.trace:
        now = places(scene.tree(step.index, step))
        assert now.items() <= final.items()
        assert set(now) == {earlier.node for earlier in scene.trace[: step.index + 1]}


def test_drawn_and_folded_nodes_add_up(large):
    scene = Scene(large)
    for step in [*large[::97], large[-1]]:
        spec = scene.tree(step.index, step)
        hovers = " ".join(text for each in spec["data"] for text in each.get("hovertext", ()))
        folded = sum(int(count.replace(",", "")) for count in re.findall(r"([\d,]+) folded", hovers))
        drawn = sum(node >= 0 for node in places(spec))
        assert drawn + folded == len(set(scene.outline.nodes_of_steps[: step.index + 1]))
        assert drawn <= UNFOLDED_NODES


@pytest.mark.parametrize(("example", "algorithm"), RUNS)
def test_the_bounds_are_true(example, algorithm):
    project = prpsp.example(example)
    trace = prpsp.trace(project, algorithm, rules=[], step_limit=300, compiled=False)
    lower, best = Outline(trace).bounds
    assert list(lower) == sorted(lower)
    assert lower[-1] == trace.result.bound <= prpsp.solve(project, compiled=False).makespan
    assert [None if each < 0 else each for each in best] == [step.best for step in trace]


def test_names_stay_text_in_figures(hostile):
    trace = prpsp.trace(hostile, "constructive", rules=[], step_limit=60)
    charts = [views.network(hostile), views.gantt(hostile, trace[3])]
    for figure in [*charts, views.tree(trace), views.consumption(hostile, "$x$")]:
        assert not re.search(r"<img|</script|<b>&(?!\w+;|#)|\$", json.dumps(figure.to_dict()))
    for figure in charts:
        assert set(hostile.names[2:]) <= {text.lstrip("▸") for text in texts(figure.to_dict())}
    for name in hostile.names:
        assert "<" not in Scene(trace).markup(name)
        assert unescape(Scene(trace).markup(name)) == name
