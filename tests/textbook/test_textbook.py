"""Each textbook function is its kernel's bare scheme: the same nodes, and the same incumbents."""

import ast
from pathlib import Path

import pytest

import prpsp
from prpsp import Activity, InputError, Project, Resource, textbook
from tests.support.projects import assert_exact, assert_honest, solved_projects

ONE_MODE = [{"kinds": ("partial",)}, {"kinds": ("renewable", "partial", "nonrenewable")}]
SHAPES = {
    "relaxation": (ONE_MODE, ["partial", "mixed"]),
    "constructive": (ONE_MODE, ["partial", "mixed", "max"]),
    "construction_scheme": (ONE_MODE, ["partial", "mixed", "max"]),
    "relaxation_scheme": (ONE_MODE, ["partial", "mixed", "max"]),
    "release_dates": ([{"kinds": ("renewable",)}, {"kinds": ("renewable", "nonrenewable")}], ["max", "single-mode"]),
    "precedence_tree": (
        [{"kinds": ("renewable", "nonrenewable"), "modes": modes, "lags": False} for modes in (1, 3)],
        ["single-mode", "multi-mode"],
    ),
}
STEPS = 500


def compared(project, name, steps=STEPS):
    """The function's result, or None if either tree is too large to compare."""
    kernel = prpsp.trace(project, name.replace("_", "-"), rules=[], step_limit=steps, compiled=True)
    if not kernel.complete:
        return None
    plain = prpsp.trace(project, getattr(textbook, name), step_limit=3 * steps, compiled=False)
    assert (plain.result.nodes, plain.incumbents) == (kernel.result.nodes, kernel.incumbents), project.name
    assert (plain.result.starts, plain.result.modes) == (kernel.result.starts, kernel.result.modes), project.name
    return plain.result


@pytest.mark.parametrize("name", SHAPES)
def test_like_the_kernel_on_awkward_projects(name):
    pairs = [pair for shape in SHAPES[name][0] for pair in solved_projects(120, **shape)]
    results = [(compared(project, name), best) for project, best in pairs]
    assert sum(result is not None for result, _ in results) > 0.8 * len(results)
    for result, best in (pair for pair in results if pair[0] is not None):
        (assert_honest if name.endswith("scheme") else assert_exact)(result, best)


@pytest.mark.parametrize("name", SHAPES)
def test_like_the_kernel_on_generated_projects(name):
    size = 7 if name.endswith("scheme") else 4
    projects = [prpsp.generate(kind, activities=size, seed=seed) for kind in SHAPES[name][1] for seed in range(25)]
    assert sum(compared(project, name) is not None for project in projects) > 0.5 * len(projects)


def test_a_conflict_with_more_alternatives_than_a_batch():
    crew = [Activity(name, 1, {"crew": 1}) for name in "ABCDEF"]
    bottleneck = [Activity(name, 3, {"oven": 1}, release=2) for name in "XY"]
    project = Project(crew + bottleneck[:1], [Resource("crew", "renewable", 3), Resource("oven", "renewable", 1)])
    assert compared(project, "release_dates").nodes == 1 + 20


def test_the_papers_examples():
    four, sprecher = prpsp.example("four-activity"), prpsp.example("sprecher-drexl")
    assert prpsp.solve(four, textbook.construction_scheme).starts == (0, 1, 4, 4, 8, 9)
    run = prpsp.trace(four, textbook.relaxation_scheme)
    schedules = list(dict.fromkeys(step.state.starts for step in run[2:]))
    assert schedules == [(0, 0, 3, 0, 2, 6), (0, 0, 3, 0, 4, 6), (0, 3, 6, 0, 4, 9), (0, 3, 7, 0, 4, 10)]
    assert (run.result.status, run.result.claimed) == ("feasible", False)
    assert prpsp.trace(sprecher, textbook.precedence_tree).incumbents == [25, 24, 23, 21, 20]


def test_a_node_without_a_fitting_start_branches_and_gets_no_child():
    run = prpsp.trace(prpsp.generate("partial", activities=4, seed=31), "constructive", rules=[])
    assert {step.kind for step in run if step.effect == "prune"} == {"bound"}
    assert (run.tree().nodes[5]["status"], list(run.tree()[5])) == ("branched", [])


@pytest.mark.parametrize(
    ("name", "kind"), [("release_dates", "partial"), ("precedence_tree", "max"), ("relaxation", "multi-mode")]
)
def test_a_project_of_another_class_is_refused(name, kind):
    with pytest.raises(InputError, match=r"takes|modes"):
        prpsp.solve(prpsp.generate(kind, activities=4), getattr(textbook, name))


@pytest.mark.parametrize("name", SHAPES)
def test_any_choice_is_as_right(name):
    for seed in range(5):
        project = prpsp.generate(SHAPES[name][1][0], activities=4, seed=seed)
        steered = prpsp.trace(project, getattr(textbook, name), choose=lambda choice: choice.candidates[-1])
        assert_honest(steered.result, prpsp.solve(project, compiled=False).makespan)


def test_it_uses_only_public_names():
    for path in Path(textbook.__file__).parent.glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            assert not (isinstance(node, ast.Attribute) and node.attr.startswith("_")), path
            module = node.module if isinstance(node, ast.ImportFrom) else ""
            if module.startswith("prpsp") and not module.startswith("prpsp.textbook"):
                assert {alias.name for alias in node.names} <= set(prpsp.__all__), path


RULES = [
    ("relaxation", {"test": "resource_bound_test"}),
    ("relaxation", {"test": "interval_test"}),
    ("relaxation", {"bound": "destructive_bound"}),
    ("relaxation", {"dominated": "is_dominated"}),
    ("relaxation", {"test": "interval_test", "bound": "destructive_bound", "dominated": "is_dominated"}),
    ("constructive", {"upt": "usage_preserving"}),
    ("constructive", {"ult": "usage_limiting"}),
    ("constructive", {"upt": "usage_preserving", "ult": "usage_limiting"}),
    ("release_dates", {"idle": "has_idle_time"}),
    ("release_dates", {"dominated": "starts_no_earlier"}),
    ("precedence_tree", {"shifts": "shifts_left"}),
    ("precedence_tree", {"dominated": "has_better_head"}),
    ("precedence_tree", {"shifts": "shifts_left", "dominated": "has_better_head"}),
    ("try_all", {"fitting": "fitting_starts"}),
]


@pytest.mark.parametrize(("name", "sockets"), RULES, ids=str)
def test_each_rule_keeps_the_optimum_and_saves_nodes(name, sockets):
    search, rules = getattr(textbook, name), {socket: getattr(textbook, rule) for socket, rule in sockets.items()}
    saved, plain = 0, {"bounding": False} if name == "constructive" else {}
    for shape in SHAPES.get(name, ([{"kinds": ("partial",), "most": 4}],))[0]:
        for project, best in solved_projects(120, **shape):
            result = prpsp.solve(project, search, node_limit=150, **rules, **plain)
            assert_honest(result, best)
            saved += (
                result.claimed
                and prpsp.solve(project, search, node_limit=result.nodes + 1, **plain).nodes > result.nodes
            )
    assert saved >= 2
