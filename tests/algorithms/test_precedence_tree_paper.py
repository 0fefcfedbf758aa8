"""`precedence-tree` against the facts and figures of Sprecher and Drexl (1996), and where their rules need care."""

from functools import cache

import pytest

import prpsp
from prpsp import Activity, InputError, Mode, Project, Resource
from prpsp.algorithms.precedence_tree import tables
from prpsp.search.narrator import Bar
from tests.support.exhaustive import optimum

TREE = "precedence-tree"
PAPER = prpsp.example("sprecher-drexl")


@cache
def traced(*rules):
    steps = prpsp.trace(PAPER, TREE, rules=rules, compiled=True)
    return steps, steps.tree()


def children(graph, node):
    return {graph.edges[node, child]["label"]: child for child in graph.successors(node)}


def node_at(graph, sequence):
    """The root is the paper's [1,1]."""
    node = 0
    for label in sequence.split():
        node = children(graph, node)[label]
    return node


def steps_at(sequence, *rules):
    steps, graph = traced(*rules)
    return [steps[index] for index in graph.nodes[node_at(graph, sequence)]["steps"]]


def test_the_bare_scheme_finds_five_schedules():
    steps, _ = traced()
    assert steps.schedules[0] == (0, 0, 4, 4, 10, 14, 17, 25)
    assert steps.incumbents == [25, 24, 23, 21, 20]
    assert (steps.result.status, steps.result.makespan) == ("optimal", 20)


def test_the_local_left_shift_leaves_four():
    assert traced("local-left-shift")[0].incumbents == [25, 24, 21, 20]


def test_latest_finishes_of_table_7_and_after_the_first_schedule():
    jobs = traced()[0]._log.narrator.data.jobs
    assert (35 - jobs["tail"]).tolist() == [19, 23, 27, 35, 27, 35, 35, 35]
    assert (24 - jobs["tail"]).tolist() == [8, 12, 16, 24, 16, 24, 24, 24]


def test_variable_level_backtracking_undoes_the_first_late_level():
    steps, graph = traced()
    jump = next(step for step in steps if step.kind == "jump")
    assert jump.node == node_at(graph, "[2,1] [3,1] [4,1] [5,1] [6,1] [7,1]")
    assert "has to finish by 24, not 25" in jump.text
    later = [step for step in steps if step.kind == "jump" and not children(graph, step.node).keys() & {"[end,1]"}]
    assert later and all(steps[step.index + 1].node not in graph.successors(step.node) for step in later)


def test_figure_2_eligible_sets():
    eligible = {sequence: steps_at(sequence)[1].state.facts["eligible"] for sequence in ("", "[2,1]", "[3,1]", "[4,1]")}
    assert eligible == {"": "{2, 3, 4}", "[2,1]": "{3, 4, 5, 6}", "[3,1]": "{2, 4}", "[4,1]": "{2, 3}"}
    assert steps_at("[2,1] [3,1] [4,1]")[0].state.facts["leftover R2"] == "0 from 4, 1 from 9, 3 from 10"


def test_figure_5_non_delayability():
    sequence = "[2,1] [3,1] [5,1] [7,1]"
    for rules, tried in (((), ["[4,1]", "[4,2]", "[6,1]", "[6,2]"]), (("non-delayability",), ["[4,1]", "[4,2]"])):
        graph = traced(*rules)[1]
        assert list(children(graph, node_at(graph, sequence))) == tried
    assert "between 14 and 23" in steps_at(f"{sequence} [4,1]", "non-delayability")[-1].text


@pytest.mark.parametrize(
    ("figure", "rule", "sequence", "start", "witness", "ghost"),
    [
        (6, "single-enumeration", "[2,1] [5,2] [3,1]", 4, "[2,1] [3,1]", None),
        (8, "local-left-shift", "[2,1] [3,1] [5,2] [4,1] [6,2]", 11, None, Bar(5, 10, 2)),
        (9, "global-left-shift", "[2,1] [3,1] [6,1] [4,1]", 13, None, Bar(3, 4, 1)),
        (12, "multi-mode", "[2,1] [5,2] [6,2] [4,2]", 8, "[2,1] [5,2] [6,1]", Bar(5, 4, 1)),
        # The paper points to [5,1] [6,1]. This witness is over at 11 too, and the newer of the two.
        (13, "dominated-heads", "[2,1] [3,2] [6,1] [5,1] [4,1]", 11, "[2,1] [3,2] [5,2] [6,2]", Bar(4, 4, 2)),
        (14, "dominated-heads", "[2,2] [3,1] [5,1]", 6, "[2,1] [3,2]", Bar(2, 0, 2)),
    ],
)
def test_a_rule_prunes_its_figure(figure, rule, sequence, start, witness, ghost):
    made, pruned = steps_at(sequence, rule)
    [activity] = made.state.focus
    assert (pruned.effect, pruned.rule, pruned.state.starts[activity]) == ("prune", rule, start)
    assert pruned.state.witness == (witness and node_at(traced(rule)[1], witness))
    assert ghost in (pruned.state.ghosts or [None])
    assert steps_at(sequence)[1].effect == "branch"


def test_figure_7_continues_one_of_six_orders():
    def survivors(*rules):
        pairs = {"[start,1]", "[2,2]", "[3,1]", "[4,2]"}
        sequences = (step.state.facts["sequence"] for step in traced(*rules)[0] if step.kind == "branch")
        return [each for each in sequences if len(each) == len(",".join(pairs)) and all(p in each for p in pairs)]

    assert len(survivors()) == 6
    assert survivors("single-enumeration") == ["[start,1],[2,2],[3,1],[4,2]"]


def test_figure_15_incompletable_tails():
    """The prose gives the cut-set, the start of activity 4 and LF_J, but not the modes."""
    steps, _ = traced("dominated-heads", "incompletable-tails")
    tails = [step for step in steps if step.rule == "incompletable-tails" and step.best == 20]
    alike = [step for step in tails if step.state.scheduled == {0, 1, 2, 3, 4, 5} and step.state.starts[3] == 9]
    assert alike and all("is beyond 19" in step.text and step.state.witness < step.parent for step in alike)


def test_table_6_one_reduction_leads_to_the_next():
    activities = [
        Activity("a", modes=[Mode(1, {"R": 3}), Mode(4, {"N": 3})]),
        Activity("b", modes=[Mode(1, {"N": 4}), Mode(3, {"M": 2}), Mode(2, {"N": 1, "M": 1})]),
        Activity("c", modes=[Mode(6, {"M": 1}), Mode(5, {"M": 2})]),
    ]
    resources = [Resource("R", "renewable", 2), Resource("N", "nonrenewable", 5), Resource("M", "nonrenewable", 3)]
    steps = prpsp.trace(Project(activities, resources), TREE, rules=["input-reduction"], compiled=True)
    assert [step.text.split(":")[0].split(",")[0] for step in steps if step.rule] == [
        *("Drop a in mode 1", "Drop b in mode 1", "Ignore N", "Drop b in mode 2", "Ignore M", "Drop c in mode 1")
    ]
    assert steps.result.modes == (1, 2, 3, 2, 1)


def test_no_shift_into_a_mode_that_was_non_executable():
    """Once N is ignored as redundant, the instant mode seems to consume no more."""
    activity = Activity("a", modes=[Mode(2, {"N": 1}), Mode(0, {"N": 2})])
    project = Project([activity], [Resource("N", "nonrenewable", 1)])
    assert prpsp.solve(project, TREE, rules=["input-reduction", "global-left-shift"]).makespan == 2


@pytest.mark.parametrize("rule", ["input-reduction", "global-left-shift", "multi-mode", "dominated-heads"])
def test_a_slower_mode_may_earn_more(rule):
    earner = Activity("a", modes=[Mode(1, cash_flow=1), Mode(2, cash_flow=5)])
    project = Project([earner, Activity("b", 1, release=3, cash_flow=[2])], precedences=[("a", "b")])
    result = prpsp.solve(project, TREE, rules=[rule], objective="npv")
    assert (result.status, result.value, result.modes[1]) == ("optimal", 7, 2)


def small(durations, demands, capacity, precedences, deadlines=(None,) * 5):
    rows = zip("abcde", durations, demands, deadlines, strict=False)
    activities = [Activity(name, duration, {"R": units}, deadline=deadline) for name, duration, units, deadline in rows]
    return Project(activities, [Resource("R", "renewable", capacity)], precedences=map(tuple, precedences.split()))


@pytest.mark.parametrize(
    ("project", "shifts", "reason"),
    [
        (small([3, 1, 2, 2, 4], [1, 2, 1, 0, 1], 2, "ad be ce"), ["local-left-shift"], "local-left-shift skips"),
        (small([2, 5, 2, 1, 3], [1, 2, 1, 0, 2], 2, "ad ae bc ce"), ["global-left-shift"], "global-left-shift skips"),
        (small([4, 5, 3, 3], [0, 1, 2, 1], [2] * 10 + [0, 0, 2], "ad"), [], "capacities of this project vary"),
        (small([4, 5, 3, 2, 1], [0, 1, 2, 1, 2], 2, "ab ae be", [6, None, None, 4, 11]), [], "have deadlines"),
    ],
    ids=["local", "global", "capacities", "deadlines"],
)
def test_rule_9_is_refused_outside_the_assumptions_of_theorem_11(project, shifts, reason, monkeypatch):
    rules = ["incompletable-tails", *shifts]
    with pytest.raises(InputError, match=reason):
        prpsp.solve(project, TREE, rules=rules)
    monkeypatch.setattr(tables, "require_sound", lambda *_: None)
    assert prpsp.solve(project, TREE, rules=rules).makespan > optimum(project)


def test_other_refusals_give_their_reason():
    with pytest.raises(InputError, match="bounds the makespan, and the objective is tardy"):
        prpsp.solve(PAPER, TREE, rules=["incompletable-tails"], objective="tardy")
    with pytest.raises(InputError, match=r"local-left-shift .* time lags"):
        prpsp.solve(PAPER.with_lag("2", "3", maximum=1), TREE, rules=["local-left-shift"])
    for cash_flow in (-10, [3, 2, 4]):
        project = Project([Activity("a", 1, cash_flow=cash_flow)], discount_rate=0.1)
        with pytest.raises(InputError, match=r'not regular here: the cash flow of activity "a".* needs a deadline'):
            prpsp.solve(project, TREE, objective="npv")


def test_a_student_steers_to_a_sequence():
    answers = iter(["2", "[2,1]", "5", "[5,2]", "3", "[3,1]"])
    steps = prpsp.trace(PAPER, TREE, rules=[], choose=lambda choice: next(answers, None), step_limit=9)
    assert steps[6].state.facts["sequence"] == "[start,1],[2,1],[5,2],[3,1]"
    assert max(map(len, steps.pseudocode)) <= 46
