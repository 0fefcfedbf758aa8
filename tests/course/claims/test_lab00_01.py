"""What the tour and the lab on time lags say."""

import pytest

import prpsp
from prpsp import textbook
from tests.support import exhaustive
from tests.support.prose import Lab, by_hand, controls_named, dragged_to_the_optimum, numbers, paths, picking


def test_a_quotation_that_is_gone_fails():
    with pytest.raises(AssertionError, match="0 paragraphs say"):
        Lab(0).says("Ours has five")


def test_an_instruction_without_a_test_is_noticed():
    assert any("Press **End**" in text for text in Lab(0).unquoted())


def test_the_controls_that_the_labs_name():
    buttons = {"Step ▶", "End", "Start over", "Let it finish", "Next incumbent", "Next pruning", "Apply", "Undo"}
    assert controls_named() == buttons | {"More", "Explain", "Bounds", "Compare", "Predict", "Rules", "You choose"}


def test_lab_0():
    lab = Lab(0)
    says, project = lab.says, lab.project
    assert says("Ours has four, and a crew of 3 people") == [project.resources[0].capacity]
    assert len(project.activities) == 4
    sand = project.activity("Sand")
    assert says("lasts 3 days and needs 2 of them") == [sand.duration, sand.demands["crew"]]

    says("they are too many. **Drag the bars** until the text says that your schedule is *feasible*")
    best = dragged_to_the_optimum(project)
    says("The time axis grows as you need it")
    assert by_hand(project, Sand=20).span > 23 > by_hand(project).span

    trace = lab.explorer("Press **Step ▶** and read each sentence").trace()
    nodes = paths(trace)
    says("`Sand≥2` on its edge means that Sand waits until time 2, when the first of the others in the clash ends")
    assert nodes["Sand≥2"]["steps"][-1].state.starts[3] == 2 == project.activity("Cut").duration
    says("nothing below that node is shorter")
    assert all(nodes[a]["bound"] <= nodes[b]["bound"] for a in nodes for b in nodes if b.startswith(a))
    says("A node whose bound is no less than the best makespan so far is closed")
    assert {step.bound >= step.best for step in trace if step.effect == "prune"} == {True}
    assert tuple(says("`S = (0, 0, 2, 4, 2, 7)`")) in trace.schedules
    says("Press **End**. No node is left open, so the best schedule found is the best there is")
    assert "open" not in {node["status"] for node in nodes.values()}
    assert trace.result.makespan == best == lab.output("prpsp.solve(project)").makespan
    says("the last sentence speaks of a *claim*")
    assert "claims" in trace[-1].text

    says("Would you expect a fourth person to shorten it?")
    assert lab.output("capacity=4") == exhaustive.optimum(project.with_resource("crew", capacity=4)) < best
    assert not lab.unquoted()


def test_lab_1():
    lab = Lab(1)
    says, door, fresh, d = lab.says, lab.door, lab.fresh, lab.analysis.distances
    lag = {(i[:2], j[:2]): length for i, j, length in fresh.lags}
    assert says("$p_{Prime} = 2$. A day of drying makes it 3") == [door.activity("Prime").duration, lag["Pr", "Pa"]]
    says("each activity has a lag of its own duration to `end`")
    assert {(i, 5, each.duration) for i, each in enumerate(door.activities, 1)} <= set(lab.arcs)
    says("those from `start` have the length 0")
    assert {length for i, _, length in lab.arcs if i == 0} == {0}

    earliest = exhaustive.feasible_starts(door).min(axis=0).tolist()
    chains = [lag["Pr", "Pa"], lag["Pa", "Fi"], earliest[4], lag["Po", "Fi"]]
    assert says("One is $3 + 5 = 8$ long, and the other 4") == chains
    assert numbers(" ".join(lab.table("| $ES$ |")[0])) == earliest
    says("Drag the bars below. What happens if Paint starts at 2?")
    assert not by_hand(door).violations
    (violation,) = by_hand(door, Paint=-1).violations
    assert "Prime" in violation
    says("How late can Polish start without moving Fit?")
    assert [t for t in range(9) if not by_hand(door, Polish=t).violations] == [0, 1, 2, 3, 4]

    rows = exhaustive.feasible_starts(fresh)
    first, last = rows.min(axis=0).tolist(), rows.max(axis=0).tolist()
    assert says("Fit has to start at most 5 periods after Polish starts") == [(rows[:, 4] - rows[:, 3]).max()]
    assert says(r"S_{Polish} \ge S_{Fit} - 5.") == [-lag["Fi", "Po"]]
    says("predict which earliest start changes")
    assert [name for name, a, b in zip(door.names, earliest, first, strict=True) if a != b] == ["Polish"]
    assert says("dashed arc: $8 - 5 = 3$") == [first[4], -lag["Fi", "Po"], first[3]]

    assert tuple(says("`(1, 2, 3)` is broken")) in lab.broken([0] * 6, lab.arcs)
    lab.defines("Begin with all starts at 0. While some arc is broken", "| call | means |")
    explorer = lab.explorer("Press **Step ▶**, and watch your `broken` at work. Its result is `unmet`")
    trace = explorer.trace()
    assert trace[2].variables["unmet"] == str(lab.broken([0] * 6, lab.arcs))
    says("Each push takes two steps: the first makes a node, such as `Paint@3`")
    assert [step.state.starts[2] for step in paths(trace)["Paint@3"]["steps"]] == [0, 3]
    says("`end` is pushed several times, and Polish only after Fit has moved")
    pushed = [label.split("@")[0] for *_, label in trace.tree().edges(data="label")]
    assert pushed.count("end") > 2
    assert pushed.index("Polish") > pushed.index("Fit")
    assert lab.explorer("Under **You choose**, press **Start over**", above=True) is explorer
    says("1 to 5 are Prime, Paint, Polish, Fit and `end`")
    assert fresh.names[1:] == ("Prime", "Paint", "Polish", "Fit", "end")
    quick = explorer.trace(choose=picking("(1, 2, 3)", "(2, 4, 5)", "(4, 3, -5)", "(4, 5, 1)"))
    assert says("Can you do with 4 pushes, which make 5 nodes?")[1] == quick.result.nodes
    says("Whatever you choose, the result is the same")
    backwards = explorer.trace(choose=lambda choice: choice.candidates[-1])
    assert {run.result.starts for run in (trace, quick, backwards)} == {tuple(first)}

    lab.defines("The *latest start* $LS_i$")
    for name, by, _ in lab.table("| activity | has to start by |"):
        *difference, latest = numbers(by)
        assert latest == last[fresh.index(name)] == (difference[0] - difference[1] if difference else fresh.deadline)
    says("Then look at the backward arcs too")
    assert says(r"S_{Fit} \le 7 + 5 = 12$, which holds") == [last[3], -lag["Fi", "Po"], last[3] - lag["Fi", "Po"]]
    assert says("Polish has $7 - 3 = 4$") == [last[3], first[3], last[3] - first[3]]

    assert says("back to `start` with the length $-12$") == [d[5][0]]
    says(r"d_{ij} \le S_j - S_i \le -d_{ji}")
    assert all(d[i][j] == (rows[:, j] - rows[:, i]).min() for i in range(6) for j in range(6))
    says("The first row is $ES$, and the first column is $-LS$")
    assert (list(d[0]), [-row[0] for row in d]) == (first, last)
    assert says("$3 + 5 - 5 = 3$") == [lag["Pr", "Pa"], lag["Pa", "Fi"], -lag["Fi", "Po"], d[1][3]]
    assert says("$5 + 1 - 12 + 0 = -6$") == [lag["Pa", "Fi"], d[4][5], fresh.deadline, d[0][1], d[2][1]]
    says("The algorithm of Floyd and Warshall finds all distances at once")
    assert lab.output("(5, 0, -12)") == [list(row) for row in d]
    assert sum(says(r"rises from $-\infty$ to $3 + 5$")) == d[1][4]
    assert ("Pr", "Fi") not in lag
    says("if $i$ is moved to $t$, each $j$ moves to at least $t + d_{ij}$")
    assert textbook.earliest_starts(6, [*lab.arcs, (0, 2, 5)]) == [max(first[j], 5 + d[2][j]) for j in range(6)]

    (most,) = says("at most 7 periods after the priming starts")
    assert ("Fit", "Prime", -most) in lab.rushed.lags
    assert says(r"S_{Prime} + 3 + 5 - 7$") == [lag["Pr", "Pa"], lag["Pa", "Fi"], most]
    says("**a schedule exists exactly if no cycle has positive length.**")
    for maximum in range(6, 11):
        other = fresh.with_lag("Prime", "Fit", maximum=maximum)
        assert lab.has_positive_cycle(6, textbook.arcs_of(other)) == (exhaustive.optimum(other) is None)
    says("The package does this check before every search, and names the cycle")
    assert "Prime → Paint → Fit → Prime" in prpsp.solve(lab.rushed).reason
    assert not lab.unquoted()
