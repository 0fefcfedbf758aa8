"""Any function is an algorithm."""

import _thread
import functools
import heapq
import linecache
import math
import sys
import threading
import traceback

import numpy as np
import pytest

import prpsp
from prpsp import InputError, textbook
from tests.support.searches import halving, one_by_one

FOUR, BEST = prpsp.example("four-activity"), (0, 1, 4, 4, 8, 9)


def endless(project, root):
    root.solution((0, 3, 7, 0, 4, 10))
    node = root
    while True:
        node = node.child("on")


def spinning(project, root):
    root.solution((0, 3, 7, 0, 4, 10))
    while True:
        try:
            sum(range(50))
        except Exception:
            continue


def test_its_verdict_is_a_claim():
    result = prpsp.solve(FOUR, halving)
    assert (result.status, result.makespan, result.claimed, result.algorithm) == ("optimal", 9, True, "halving")
    assert repr(result).startswith("Optimal, as halving claims")
    nothing = prpsp.solve(FOUR, lambda project, root: None)
    assert (nothing.status, nothing.claimed) == ("infeasible", True) and "claims" in repr(nothing)
    assert not prpsp.solve(FOUR).claimed


def test_a_heuristic_claims_nothing():
    assert prpsp.solve(FOUR, prpsp.heuristic(lambda project, root: root.solution(BEST))).status == "feasible"
    assert prpsp.solve(FOUR, prpsp.heuristic(lambda project, root: None)).status == "unknown"


def test_contradicting_lags_are_found_before_the_call():
    result = prpsp.solve(FOUR.with_lag("1", "2", maximum=2), one_by_one)
    assert (result.status, result.claimed, result.nodes) == ("infeasible", False, 0)


def test_a_papers_name_is_kept_for_the_paper():
    def relaxation(project, root):
        pass

    names = [prpsp.solve(FOUR, each).algorithm for each in (relaxation, textbook.relaxation)]
    assert names == ["my relaxation", "textbook.relaxation"]


def test_the_steps():
    def search(project, root):
        starts, allowed = [0, 0, 3, 0, 2, 6], [{0}, range(7), [3, 4], {0}, np.arange(2, 5), (6,)]
        root.show("First.", starts=starts, allowed=allowed, bound=6)
        starts[1], allowed[2][:] = 99, []
        child = root.child("a")
        child.show(starts={"1": 1}, bound=7.5)
        child.prune("hunch")
        root.child("b").solution(dict(zip("1234", BEST[1:], strict=False)))

    trace = prpsp.trace(FOUR, search)
    assert [step.effect for step in trace] == ["create", "note", "create", "note", "prune", "create", "solution", "end"]
    assert [step.bound for step in trace[:6]] == [None, 6, 6, 7.5, 7.5, 6]
    assert (trace[1].state.starts, trace[1].state.allowed[2]) == ((0, 0, 3, 0, 2, 6), (3, 4))
    assert (trace[1].variables["starts"], trace[2].variables["starts"][:6]) == ("[0, 0, 3, 0, 2, 6]", "[0, 99")
    assert trace[3].state.starts == (0, 1, None, None, None, None)
    assert "child.prune" in trace.pseudocode[trace[4].line - 1]
    assert (trace.incumbents, trace.schedules) == ([9], [BEST])
    assert dict(trace.tree().nodes.data("rule")) == {0: None, 1: "hunch", 2: None}


def test_a_set_is_shown_in_order_if_it_has_one():
    def search(project, root, words=frozenset("badcfe"), mixed=frozenset([1, "a"])):
        root.show()

    variables = prpsp.trace(FOUR, search)[1].variables
    assert variables["words"] == "{'a', 'b', 'c', 'd', 'e', 'f'}" and variables["mixed"] in ("{1, 'a'}", "{'a', 1}")


def report_from_a_helper(node):
    return [node.child(number) for number in range(2)]


def test_a_helper_that_reports_is_listed_too():
    trace = prpsp.trace(FOUR, lambda project, root: report_from_a_helper(root))
    assert "node.child(number)" in trace.pseudocode[trace[2].line - 1] and trace[2].variables["number"] == "1"


def test_a_function_without_source(monkeypatch):
    monkeypatch.setitem(linecache.cache, "<string>", (9, None, ["def another():\n", "    pass\n"], "<string>"))
    scope = {}
    exec("def made(project, root):\n    root.child('x').prune('y')", scope)
    assert prpsp.explore(FOUR, scope["made"], step=2).trace[2].line == 1


def test_nodes_may_be_visited_in_any_order():
    def best_first(project, root):
        waiting = sorted((bound, root.child(bound)) for bound in (8, 7, 7))
        first = heapq.heappop(waiting)[1]
        heapq.heappush(waiting, (9, first.child(9)))
        while waiting:
            heapq.heappop(waiting)[1].show()

    assert [step.node for step in prpsp.trace(FOUR, best_first)[5:-1]] == [3, 1, 4]


def test_keywords_are_switches_and_options():
    calls = []

    def search(project, root, fast=True, careful=False, depth=3, *, seed=0):
        calls.append((fast, careful, depth, seed))

    results = [
        prpsp.solve(FOUR, search),
        prpsp.solve(FOUR, search, rules=["careful"], depth=[1], seed=7),
        prpsp.trace(FOUR, functools.partial(search, depth=5), careful=True).result,
    ]
    assert calls == [(True, False, 3, 0), (False, True, [1], 7), (True, True, 5, 0)]
    assert [result.rules for result in results] == [("fast",), ("careful",), ("fast", "careful")]
    with pytest.raises(InputError, match='Did you mean "depth"'):
        prpsp.solve(FOUR, search, dept=1)


def test_choose_offers_names_and_numbers():
    offered, picked = [], []

    def search(project, root):
        picked.extend([root.choose("activity", [1, 3]), root.choose("colour", ("red", "red")), root.choose("one", [7])])

    def last(choice):
        offered.append((choice.candidates, choice.numbers))
        return choice.candidates[-1]

    prpsp.solve(FOUR, search)
    prpsp.trace(prpsp.example("workshop"), search, choose=last)
    assert picked == [1, "red", 7, 3, "red", 7]
    assert [names for names, _ in offered] == [("Cut", "Paint"), ("red", "red (2)")]
    assert offered[0][1]["Paint"] == {"value": 3, "activity": 3, "duration": 2, "earliest": 8, "latest": 17}


@pytest.mark.parametrize("search", [endless, spinning])
def test_the_time_limit_and_ctrl_c_keep_what_was_found(search):
    threads = threading.active_count()
    assert prpsp.solve(FOUR, search, time_limit=0.1).reason.startswith("The time limit")
    assert prpsp.trace(FOUR, search, time_limit=0.1, step_limit=10**6, compiled=False).result.makespan == 10
    threading.Timer(0.3, _thread.interrupt_main).start()
    result = prpsp.solve(FOUR, search)
    assert (result.status, result.makespan, result.bound, result.claimed) == ("feasible", 10, 6, False)
    for thread in threading.enumerate():
        if thread.name == "prpsp" or isinstance(thread, threading.Timer):
            thread.join(10)
    assert threading.active_count() <= threads


def test_the_node_and_step_limits():
    assert prpsp.solve(FOUR, endless, node_limit=50).nodes == 50
    whole = prpsp.trace(FOUR, halving)
    for limit in range(2, len(whole)):
        cut = prpsp.trace(FOUR, halving, step_limit=limit)
        assert (len(cut), cut.complete, cut[:-1]) == (limit, False, whole[: limit - 1])
        assert (cut.result.makespan, cut.result.nodes) == (min(cut.incumbents, default=None), len(cut.tree()))


def test_a_function_that_swallows_the_stop_claims_nothing():
    def stubborn(project, root):
        try:
            endless(project, root)
        except BaseException:
            return

    assert prpsp.solve(FOUR, stubborn, node_limit=5).status == "feasible"


def test_deep_recursion():
    def deep(project, root, depth=90_000):
        return deep(project, root.child(), depth - 1) if depth else root.solution(BEST)

    def through_a_built_in(project, root, depth):
        return any(through_a_built_in(project, child, depth - 1) for child in [root.child()] if depth)

    limit, levels = sys.getrecursionlimit(), 15_000 if sys.version_info < (3, 12) else 400
    assert prpsp.solve(FOUR, deep).nodes == 90_001
    assert prpsp.solve(FOUR, through_a_built_in, depth=levels).nodes == levels + 2
    assert prpsp.explore(FOUR, deep, depth=3000, step=-1).trace.result.makespan == 9
    assert sys.getrecursionlimit() == limit


def test_endless_recursion_is_explained():
    def for_ever(project, root):
        for_ever(project, root)

    with pytest.raises(RecursionError) as caught:
        prpsp.solve(FOUR, for_ever)
    assert "never comes back" in caught.value.__notes__[0] and len(traceback.extract_tb(caught.tb)) < 20


def closed(root):
    root.prune("bound")
    return root


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda root: root.solution((0, 0, 3, 0, 2, 6)), "R1 is over capacity.*otherwise branch"),
        (lambda root: root.solution((1, 4, 4, 8)), "has 4 starts and needs 6"),
        (lambda root: closed(root).child("x"), r"closed.*write return node.prune\(\"bound\"\)"),
        (lambda root: closed(root).solution(BEST), "cannot offer a schedule"),
        (lambda root: root.show(starts=[1, 4, 4, 8]), "starts has 4 entries and needs 6"),
        (lambda root: root.show(starts=[0, 0.5, 0, 0, 0, 0]), "whole number"),
        (lambda root: root.show(starts={"9": 1}), "Unknown activity"),
        (lambda root: root.show(BEST), "starts="),
        (lambda root: root.show(allowed=[{0}]), "allowed has 1 entries"),
        (lambda root: root.show(modes=[0] * 6), "count from 1"),
        (lambda root: root.show(bound=BEST), "bound must be a number"),
        (lambda root: root.show(bound=math.nan), "bound must be a number"),
        (lambda root: root.choose("activity", []), "no activity to choose"),
    ],
)
@pytest.mark.parametrize("call", [prpsp.solve, prpsp.trace])
def test_a_mistake_is_told_at_the_students_own_line(call, mistake, message):
    with pytest.raises(InputError, match=message) as caught:
        call(FOUR, lambda project, root: mistake(root))
    assert traceback.extract_tb(caught.tb)[-1].filename == __file__


def yielding(project, root):
    yield


@pytest.mark.parametrize(
    ("search", "message"),
    [
        (lambda project: None, "project, root"),
        (yielding, "yield"),
        (None, "without calling"),
        (lambda a, b, c: 0, "c="),
    ],
)
def test_what_is_no_search(search, message):
    with pytest.raises(InputError, match=message):
        prpsp.solve(FOUR, search)


def test_a_benchmark_of_functions_notices_an_edit(tmp_path):
    prpsp.write(FOUR, tmp_path / "four.json")

    def rows(offered):
        scope = {"__name__": "__main__"}  # as in a notebook
        exec(f"def helper(root): root.solution({offered})\ndef mine(project, root): helper(root)", scope)
        algorithms = [scope["mine"], textbook.relaxation, functools.partial(scope["mine"])]
        return prpsp.benchmark(tmp_path / "four.json", algorithms, out=tmp_path / "rows.csv").rows

    first = rows(BEST)
    assert [(row.algorithm, row.makespan) for row in first] == [("mine", 9), ("textbook.relaxation", 9), ("mine 2", 9)]
    assert rows(BEST) == first
    broken, same, _ = rows((0, 0, 3, 0, 2, 6))
    assert same == first[1] and broken.error.startswith("In helper, line 1:")


def test_an_error_is_shown_at_the_node_whose_call_failed():
    def search(project, root):
        first, _ = root.child("a"), root.child("b")
        first.solution([0, 1])

    assert prpsp.explore(FOUR, search).trace[-1].node == 1


def test_a_bound_above_the_nodes_own_schedule_is_pointed_out():
    trace = prpsp.trace(FOUR, lambda project, root: root.show(bound=10) or root.solution(BEST))
    assert "no lower bound" in trace[2].text


def test_a_stop_at_any_moment_stays_inside():
    def search(project, root, children):
        for _ in range(children):
            root.child()

    switch = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        # The sizes rise, so that on any machine some searches end about when the stop comes, and some much later.
        sizes = [int(500 * 1.13**n) for n in range(40)]
        statuses = {prpsp.trace(FOUR, search, time_limit=0, compiled=False, children=n).result.status for n in sizes}
    finally:
        sys.setswitchinterval(switch)
    assert "unknown" in statuses
