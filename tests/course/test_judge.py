import inspect

import pytest

import prpsp
from prpsp import InputError, textbook
from prpsp.course import judge
from prpsp.course.judging.trials import BARE, cases
from tests.support.searches import halving

PATIENT = 300  # seconds, so that no verdict here depends on the machine's speed


def mutated(function, old, new):
    """A textbook function with one slip in its module."""
    source, scope = inspect.getsource(inspect.getmodule(function)), {"__name__": "mutant"}
    assert old in source
    exec(source.replace(old, new), scope)
    return scope[function.__name__]


@pytest.mark.parametrize("kind", BARE)
def test_the_projects_are_awkward_and_their_optima_are_the_solvers(kind):
    every = list(cases(kind))
    assert len(every) == 300
    assert all(prpsp.solve(each.project, compiled=True).makespan == each.optimum for each in every)
    assert sum(any(m.duration == 0 for a in each.project.activities for m in a.modes) for each in every) >= 20
    assert kind == "single-mode" or sum(each.optimum is None for each in every) >= 15


def test_a_right_search_gets_its_node_counts():
    verdict = judge(halving, "partial", time_limit=PATIENT)
    assert verdict and verdict.project is None
    assert "right on 300 projects" in repr(verdict) and "textbook.relaxation" in repr(verdict)


@pytest.mark.parametrize(
    ("mistake", "words"),
    [("high bound", "is no lower bound"), ("gives up", 'pruned for "capacity"'), ("gap", "none of its children")],
)
def test_a_lost_schedule_is_traced_to_its_node(mistake, words):
    verdict = judge(halving, "partial", mistake=mistake, time_limit=PATIENT)
    project, found = verdict.project, prpsp.solve(verdict.project, halving, mistake=mistake)
    assert not verdict and words in repr(verdict) and len(project.activities) <= 2
    assert prpsp.check(project, verdict.starts) == [] and verdict.starts[-1] < (found.makespan or 99)
    explorer = verdict.explore()
    step = explorer.trace[explorer.step]
    assert step.node == verdict.node and all(map(tuple.__contains__, step.state.allowed, verdict.starts))


def test_an_error_is_shrunk_and_shown():
    verdict = judge(halving, "partial", mistake="unchecked", time_limit=PATIENT)
    assert verdict.right is False and len(verdict.project.activities) == 1
    assert "return node.solution(starts)" in repr(verdict)


@pytest.mark.parametrize(
    ("function", "kind", "old", "new"),
    [
        (textbook.relaxation, "partial", "consumption(i, k, start) > 0", "consumption(i, k, start) > 1"),
        (textbook.relaxation, "partial", "            if least >= node.best", "            if least + 1 >= node.best"),
        (textbook.constructive, "partial", "for t in options:", "for t in options[:2]:"),
        (textbook.constructive, "partial", "        text = ", "        if i not in scheduled: return\n        text = "),
        (textbook.release_dates, "max", "starts[-1] >= node.best", "starts[-1] + 1 >= node.best"),
        (textbook.release_dates, "max", "min(ends, default=inf)", "max(ends, default=inf)"),
        (textbook.release_dates, "single-mode", "return found", "return found[:2]"),
        (textbook.precedence_tree, "multi-mode", "root.best - 1", "root.best - 2"),
        (
            textbook.precedence_tree,
            "single-mode",
            "schedule), last_start)\n                start",
            "schedule), last_start + (j == 3))\n                start",
        ),
    ],
)
def test_a_slip_is_caught(function, kind, old, new):
    assert judge(mutated(function, old, new), kind, time_limit=PATIENT).right is False


def test_a_slow_search_is_not_called_wrong():
    def stuck(project, root):
        while True:
            pass

    verdict = judge(stuck, "max", time_limit=0.3)
    assert (bool(verdict), verdict.right) == (False, None)
    assert "too slow" in repr(verdict) and len(verdict.project.activities) == 2


def test_wrong_arguments():
    for arguments, message in [(("relaxation", "max"), "function"), ((halving, "maxx"), '"max"')]:
        with pytest.raises(InputError, match=message):
            judge(*arguments)
