import networkx as nx
import pytest

import prpsp
from prpsp.search import kernel

FOUR = prpsp.example("four-activity")


def test_a_trace_is_a_sequence_of_steps():
    trace = prpsp.trace(FOUR, "relaxation", rules=[])
    assert [step.index for step in trace] == list(range(len(trace)))
    assert trace[2:4] == [trace[2], trace[3]]
    assert trace[-1].text.endswith("Optimal: makespan 9.")
    assert trace[-1].state.starts == trace.result.starts
    assert [step.best for step in trace if step.effect == "solution"] == trace.incumbents == [9]
    with pytest.raises(IndexError, match="steps 0 to"):
        trace[len(trace)]


def test_the_tree():
    trace = prpsp.trace(FOUR, "constructive", rules=[])
    graph = trace.tree()
    assert nx.is_arborescence(graph)
    assert len(graph) == trace.result.nodes
    assert [graph.edges[0, child]["label"] for child in graph[0]] == ["1@0", "1@3"]
    leaves = {graph.nodes[node]["status"] for node in graph if not graph[node]}
    assert leaves == {"pruned", "solution"}


@pytest.mark.parametrize("algorithm", ["relaxation", "constructive"])
def test_every_step_limit_gives_a_true_prefix(algorithm):
    whole = prpsp.trace(FOUR, algorithm, rules=[])
    for limit in range(2, len(whole)):
        cut = prpsp.trace(FOUR, algorithm, rules=[], step_limit=limit)
        assert (len(cut), cut.complete, cut[:-1]) == (limit, False, whole[: limit - 1])
        assert "stops at its limit" in cut[-1].text
        assert cut.result.bound <= 9
        assert cut.result.makespan == min(cut.incumbents, default=None)


def test_a_full_log_ends_the_trace_like_the_step_limit(monkeypatch):
    whole = prpsp.trace(FOUR, "constructive")
    monkeypatch.setattr(kernel, "MAX_LOG_CELLS", 500)
    cut = prpsp.trace(FOUR, "constructive")
    assert (cut.complete, cut[:-1]) == (False, whole[: len(cut) - 1])
    assert "no memory for more" in cut[-1].text and "step_limit" not in cut[-1].text


def test_a_project_with_a_cycle_has_one_step():
    [step] = prpsp.trace(FOUR.with_lag("1", "2", maximum=2), "relaxation")
    assert "1 → 2 → 1" in step.text


def test_a_function_makes_the_choices():
    kinds = set()

    def last(choice):
        kinds.add(choice.kind)
        assert choice.default in choice.candidates
        return choice.candidates[-1]

    default = prpsp.trace(FOUR, "constructive", rules=[])
    assert list(prpsp.trace(FOUR, "constructive", rules=[], choose=lambda choice: None)) == list(default)
    steered = prpsp.trace(FOUR, "constructive", rules=[], choose=last)
    assert (steered.result.makespan, steered.result.status, kinds) == (9, "optimal", {"activity", "child"})
    assert steered.result.nodes != default.result.nodes
    with pytest.raises(prpsp.InputError, match="Valid: 1, 2, 3, 4, end"):
        prpsp.trace(FOUR, "constructive", rules=[], choose=lambda choice: "7")


def test_a_choice_has_each_candidates_numbers():
    seen = {}

    def note(choice):
        kind, candidates, _, _ = choice
        assert tuple(choice.numbers) == candidates
        seen.setdefault(kind, choice.numbers)

    for algorithm in ("relaxation", "construction-scheme"):
        prpsp.trace(FOUR, algorithm, rules=[], choose=note)
    assert [numbers["bound"] for numbers in seen["child"].values()] == [6, 7, 9, 11]
    assert seen["activity"]["3"] == {"activity": 3, "duration": 2, "earliest": 0, "latest": 9}
    assert seen["start"] == {"0": {"start": 0, "used": 2}, "3": {"start": 3, "used": 1}}
    prpsp.trace(prpsp.example("workshop"), "relaxation", rules=[], choose=note, step_limit=40)
    assert all(numbers["used"] > numbers["capacity"] for numbers in seen["conflict"].values())
