import json
import random
import re
from html import unescape
from xml.etree import ElementTree

import pytest

import prpsp
from prpsp import Activity, InputError, Project, Resource, views
from prpsp.experiments.experiment import Experiment
from prpsp.experiments.rows import Row
from prpsp.search.narrator import Implied
from prpsp.search.tree_index import TreeIndex
from prpsp.views.drawing.svg import to_svg
from prpsp.views.pictures.bounds import bounds_spec
from prpsp.views.pictures.emphasis import Arrow, emphasis_of
from prpsp.views.pictures.implications import implications_spec
from prpsp.views.pictures.tree_layout import bound_text
from prpsp.views.replay import captions
from prpsp.views.replay.snapshots import VIEWS, Replay
from tests.support.projects import random_settings

SIZE = 464, 330
PLACEHOLDER = r"\b([A-Zb-z0-9])\b(?!\()"  # in the tree's caption, a lone letter or digit could be an activity's name
FOUR = prpsp.example("four-activity")
RUNS = [
    *(("four-activity", name) for name in ("relaxation", "constructive", "sampling")),
    *(("four-activity", name) for name in ("construction-scheme", "relaxation-scheme")),
    *(("workshop", "relaxation"), ("two-week-machines", "constructive"), ("sprecher-drexl", "precedence-tree")),
    *(("time-windows", "release-dates"), ("returning-conflict", "release-dates")),
    *(("time-windows", "learning"), ("sprecher-drexl", "learning"), ("sprecher-drexl", "serial-scheme")),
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
    assert trace.result.nodes > 1000
    return trace


def test_the_runs_cover_every_algorithm_with_steps():
    assert {name for _, name in RUNS} == set(prpsp.ALGORITHMS) - {"auto", "mip", "cp-sat"}


@pytest.mark.parametrize("rules", [[], None])
@pytest.mark.parametrize(("example", "algorithm"), RUNS)
def test_every_step_is_drawn(example, algorithm, rules):
    replay = Replay(prpsp.trace(prpsp.example(example), algorithm, rules=rules, step_limit=100, compiled=False))
    trace, index, markup = replay.trace, replay.index, captions.Markup(replay.trace.project)
    assert index.log.edges and not re.search(PLACEHOLDER, index.log.edges)
    for step in trace[:-1]:
        snapshot = replay.snapshot(step.index)
        tree, schedule = replay.tree(snapshot, SIZE), texts(replay.schedule(snapshot, SIZE))
        written = texts(tree.spec())
        for node in {step.node, *map(int, re.findall(r"[Nn]ode (\d+)", step.text))}:
            assert f"node {node}" in written or f"#{node}" in written
        for node, status in tree.statuses.items():
            assert {*tree.arranger.label_lines(node)} - {""} <= {*written}
            bound = bound_text(index.bound(node, step.index))
            assert status == "solution" or not bound or bound in written
            assert status != "pruned" or index.pruning_reason(node, step.index) in "".join(written)
        facts = {fact.text for fact in step.state.implications if fact.role in ("nogood", "dead end")}
        assert (facts or {f"▸{trace.project.names[i]}" for i in snapshot.emphasis.named}) <= {*schedule}
        assert captions.code(trace, snapshot.step, markup).count("prpsp-now") == 1
        assert all(replay.snapshot(step.index, None, view).step.node == step.node for view in VIEWS)
        assert texts(bounds_spec(index, step.index, 290, 134))


@pytest.mark.parametrize(("example", "algorithm"), RUNS)
def test_the_pseudocode_has_a_line_for_each_step_and_none_for_a_rule_that_is_off(example, algorithm):
    project, rng = prpsp.example(example), random.Random(algorithm)
    bare = prpsp.trace(project, algorithm, rules=[], step_limit=50, compiled=False)
    assert not re.search("ours|test|dominates|UPT|ULT|idle|dive|cut-set|scarce|refut|reduce", " ".join(bare.pseudocode))
    for _ in range(12):
        settings = random_settings(rng, prpsp.ALGORITHMS[algorithm])
        try:
            trace = prpsp.trace(project, algorithm, step_limit=150, compiled=False, **settings)
        except InputError:  # an unsound combination
            continue
        assert all(1 <= step.line <= len(trace.pseudocode) for step in trace)


def test_an_edge_names_its_resource_or_period_where_there_are_several():
    def labels(project):
        tree = prpsp.trace(project, "relaxation", rules=[], step_limit=40).tree()
        return [label for *_, label in tree.edges.data("label")]

    assert labels(FOUR)[0] == "u(1)≤1"
    assert all(re.search(r" · R\d$", label) for label in labels(prpsp.generate("partial", activities=4, seed=31)))
    crew = prpsp.generate("single-mode", activities=4, resources=1, resource_factor=1, longest=3, seed=10)
    assert all(re.search(r" · period \d+$", label) for label in labels(crew))


def test_the_lag_that_has_pushed():
    trace = prpsp.trace(prpsp.example("time-windows"), "release-dates", rules=[])
    a, b, c, end = map(trace.project.index, ("A", "B", "C", "end"))
    assert set(emphasis_of(trace[15]).arrows) == {Arrow(b, a, -4, False), Arrow(b, c, 3, True), Arrow(c, end, 2, True)}
    assert emphasis_of(trace[0]).arrows == ()


def test_an_activity_is_named_only_where_the_sentence_means_it():
    step = prpsp.trace(FOUR, "relaxation", rules=[])[2]
    assert "2 restricted periods" in step.text and emphasis_of(step).named == (1,)


def test_the_gantt_chart_has_the_projects_numbers():
    project = Project([Activity("Weld", 17, {"crew": 23})], [Resource("crew", "renewable", 29)])
    assert {"Weld", "17", "23", "capacity 29", "Period 2 runs from time 1 to time 2."} <= {
        *texts(views.gantt(project, (0, 0, 17)).to_dict())
    }


@pytest.mark.parametrize("project", ODD.values(), ids=ODD)
def test_odd_projects_are_drawn(project):
    assert set(project.names) <= set(texts(views.network(project).to_dict()))
    trace = prpsp.trace(project, step_limit=8, compiled=False)
    for figure in (views.tree(trace), views.bounds(trace), views.gantt(project, trace[0])):
        assert texts(figure.to_dict())
    explorer = prpsp.explore(trace, step=-1)
    assert ElementTree.fromstring(explorer._repr_mimebundle_()["image/svg+xml"]).tag.endswith("svg")


def test_a_tree_of_one_node_without_a_schedule():
    pair = [Activity(name, 2, {"crew": 1}) for name in "AB"]
    trace = prpsp.trace(Project(pair, [Resource("crew", "renewable", 1)], deadline=3), "learning", compiled=False)
    assert trace.result.status == "infeasible" and set(places(views.tree(trace).to_dict())) == {0}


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
    assert {"activity 1 takes 2", "2 takes 1", "activity 4 takes 3", "8 of 4 used", "capacity 4"} <= set(drawn)


def points_on_lines(spec):
    lines = [each for each in spec["data"] if each.get("mode") == "lines"]
    return [(x, y) for each in lines for x, y in zip(each["x"], each["y"], strict=True) if x is not None]


def points_in_boxes(spec):
    (bars,) = (each for each in spec["data"] if each["type"] == "bar")
    return [
        (x, y)
        for left, width, middle, height in zip(bars["base"], bars["x"], bars["y"], bars["width"], strict=True)
        for x, y in points_on_lines(spec)
        if left + 3 < x < left + width - 3 and abs(y - middle) < height / 2 - 3
    ]


def test_no_arc_runs_through_an_activity():
    for project in (*map(prpsp.example, dict(RUNS)), prpsp.generate("single-mode", activities=30)):
        assert not points_in_boxes(views.network(project).to_dict()), project.name


def test_no_implication_runs_through_a_fact_or_out_of_the_picture():
    replay = Replay(prpsp.trace(prpsp.example("time-windows"), "learning", rules=[], compiled=False))
    specs = [replay.schedule(replay.snapshot(step.index), SIZE) for step in replay.trace if step.state.implications]
    assert specs and not any(map(points_in_boxes, specs))
    assert all(0 <= x <= SIZE[0] and y >= 0 for spec in specs for x, y in points_on_lines(spec))


def test_a_large_implication_graph_keeps_its_dead_end_in_view():
    chain = [Implied(f"fact {at}", "lag", "derived", (at - 1,)) for at in range(1, 30)]
    graph = [Implied("first", "decided", "nogood", ()), *chain, Implied("last", "lag", "dead end", (29,))]
    spec = implications_spec(graph, *SIZE)
    assert spec["layout"]["height"] == SIZE[1] and {"first", "last", "24 more facts are not drawn."} <= {*texts(spec)}


def test_a_positive_cycle_is_marked():
    assert "positive cycle" in "".join(texts(views.network(ODD["a cycle"]).to_dict()))
    assert "positive cycle" not in "".join(texts(views.network(FOUR).to_dict()))


def test_the_nodes_of_a_tree_that_fits_stay_put():
    replay = Replay(prpsp.trace(FOUR, "constructive", rules=[]))
    final = places(replay.tree(replay.snapshot(-1), SIZE).spec())
    assert len(set(final.values())) == replay.trace.result.nodes
    for step in replay.trace:
        now = places(replay.tree(replay.snapshot(step.index), SIZE).spec())
        assert now.items() <= final.items()
        assert set(now) == {earlier.node for earlier in replay.trace[: step.index + 1]}


def test_drawn_and_folded_nodes_add_up(large):
    replay = Replay(large)
    for step in [*large[::97], large[-1]]:
        tree = replay.tree(replay.snapshot(step.index), SIZE)
        assert len(tree.statuses) + sum(tree.folds.values()) == len(set(large._log.nodes[: step.index + 1]))
        assert tree.layout.fits and step.node in tree.statuses


def test_a_cactus_curve_ends_where_its_runs_were_stopped():
    rows = [
        Row("a", "", "cut", "", "", status, nodes=nodes, seconds=1)
        for status, nodes in (("optimal", 20), ("feasible", 300))
    ]
    rows += [Row("a", "", "whole", "", "", "optimal", nodes=5000, seconds=1)]
    data = Experiment(rows, {}, True).cactus("nodes").to_dict()["data"]
    cut, whole = [max(filter(None, each["x"])) for each in data if each.get("line", {}).get("width") == 1.5]
    assert (round(10**cut), round(10**whole)) == (300, 5000)


@pytest.mark.parametrize(("example", "algorithm"), RUNS)
def test_the_bounds_are_true(example, algorithm):
    project = prpsp.example(example)
    trace = prpsp.trace(project, algorithm, rules=[], step_limit=300, compiled=False)
    lower, best = TreeIndex(trace).bounds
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
        assert "<" not in captions.Markup(hostile)(name)
        assert unescape(captions.Markup(hostile)(name)) == name
