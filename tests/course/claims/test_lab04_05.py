"""What the labs on the two searches for partially renewable resources say."""

from itertools import permutations
from operator import le

import prpsp
from prpsp.textbook import (
    consumption,
    dominant,
    earliest_within,
    fitting_starts,
    restricted,
    usage,
    windows,
    windows_beside,
)
from tests.support import exhaustive
from tests.support.prose import Lab, has_questions, judged_on, numbers, paths


def cheapest(k, allowed):
    return [min(consumption(i, k, t) for t in allowed[i]) for i in range(1, 5)]


def sets_of(node):
    return [set(times) for times in node["steps"][-1].state.allowed]


def test_lab_4():
    lab = Lab(4)
    says, k, d, resources = lab.says, lab.k, lab.d, lab.resources
    root = windows(d)
    assert says("The capacity is 4") == [k.capacity]
    says(r"Let $W_3 = \{4, 8, 9\}$ and $W_4 = \{4, 5, 8, 9\}$")
    rows = exhaustive.feasible_starts(lab.project.with_resource("R1", capacity=99)).tolist()
    within = [row for row in rows if row[3] in {4, 8, 9} and row[4] in {4, 5, 8, 9}]
    starts = [min(column) for column in zip(*within, strict=True)]
    assert lab.output("{4, 5, 8, 9}") == starts
    for name, lag, pushed, start in lab.table("| activity | is pushed by |"):
        j = lab.project.index(name)
        assert int(start) == starts[j]
        if pushed:
            i, length = numbers(lag.replace("- ", "-"))[-2:]
            assert (length, numbers(pushed)) == (d[i][j], [starts[i] + length])
    lab.defines("Begin with all starts at 0. Push each activity", "1. `child = node.child(label)` makes it")

    explorer = lab.explorer("Step through the first few nodes. Then open the tab **Predict**")
    trace = explorer.trace()
    assert has_questions(trace)
    nodes = paths(trace)
    says("**at least one activity uses less than it does now**")
    for row in exhaustive.feasible_starts(lab.project).tolist():
        assert any(usage(i, k, row[i]) < usage(i, k, d[0][i]) for i in range(6))
    assert says("$ES(W) = (0, 0, 3, 0, 2, 6)$ consumes 8") == [*d[0], lab.total(k, d[0])]
    says(r"Its child has the label `u(1)≤1`, and $W_1 = \{3, 4\}$")
    child = nodes["u(1)≤1 · R1"]
    assert sets_of(child)[1] == {3, 4}
    assert says("to 6, and the bound is 9") == [child["steps"][-1].state.starts[2], child["bound"]]
    assert lab.explorer("The chart under **Bounds**", above=True) is explorer
    says("When the two meet, the proof is complete")
    assert trace[-1].bound == trace[-1].best == exhaustive.optimum(lab.project)

    assert says("consume $1 + 0 + 0 + 0$, which fits") == cheapest(k, root)
    says(r"With $W_1 = \{1\}$ and $W_3 = \{0, 1, 2, 3\}$")
    tight = restricted(restricted(root, 1, {1}), 3, {0, 1, 2, 3})
    assert says("consume $3 + 0 + 2 + 0 = 5$, which does not") == [*cheapest(k, tight), sum(cheapest(k, tight))]
    assert (lab.cannot_fit(root, resources), lab.cannot_fit(tight, resources)) == (False, True)
    assert says("consume at least $1 + 0 + 0$") == [cheapest(k, root)[i] for i in (0, 1, 3)]
    gone = says("At its starts 1, 2 and 6")
    assert root[3] - lab.affordable(root, resources)[3] == set(gone)
    assert says("consumes 4, and $4 + 1 > 4$")[:1] * 3 == [consumption(3, k, t) for t in gone]
    tested = paths(lab.explorer("On the left is the search with your test, and on the right the bare", True).trace())
    bare = paths(lab.bare)
    says("Many are, on both sides, because the test changes the root's schedule, and with it the root's children")
    assert min(len(set(tested) - set(bare)), len(set(bare) - set(tested))) >= 10
    assert tested[""]["steps"][-1].state.starts != bare[""]["steps"][-1].state.starts
    assert list(tested)[1] != list(bare)[1]

    says("Take activity 1 at 0:")
    beside = windows_beside({0: 0, 1: 0}, d)
    for name, interval, least in lab.table("| activity | interval |"):
        assert set(range(numbers(interval)[0], numbers(interval)[-1] + 1)) == beside[int(name)]
        assert int(least) == cheapest(k, beside)[int(name) - 1]
    stated = says("That is 5, so the start 0 goes")
    assert stated == [sum(cheapest(k, beside)), *root[1] - lab.output("interval_test(windows(d)")]

    assert says("$ES(W)$ ends at 6:") == [d[0][-1]]
    for end, by, least, verdict in lab.table("| $T$ | 1, 2, 3, 4 start by |"):
        early = [{t for t in times if t + d[i][-1] <= int(end)} for i, times in enumerate(root)]
        assert numbers(by) == [max(times) for times in early[1:5]]
        assert numbers(least) == [*cheapest(k, early), sum(cheapest(k, early))]
        assert (verdict == "refuted") == lab.cannot_fit(early, resources)
    assert says("So the bound is 7, and not 6") == [lab.output("destructive_bound(windows(d)"), d[0][-1]]

    says("Limit activity 4 and then 3, or 3 and then 4: both ways lead to the same sets")
    assert sets_of(nodes["u(4)≤0 · R1 u(3)≤0 · R1"]) == sets_of(nodes["u(3)≤0 · R1 u(4)≤0 · R1"])
    (searched, _), *new = [([set(numbers(c)) for c in row[1:3]], row[3]) for row in lab.table("| node | $W_3$ |")]
    assert [lab.is_dominated(sets, [searched]) for sets, _ in new] == [verdict == "dominated" for _, verdict in new]
    nodes = paths(lab.explorer('Press **Next pruning** with "by dominated" chosen beside it').trace())
    says("A node that was finished earlier has the same ones in another order, or looser ones")
    path = next(path for path, node in nodes.items() if node["rule"] == "dominated")
    (twin,) = [other for other in nodes if other != path and sorted(other.split()) == sorted(path.split())]
    below = [node["steps"][-1].index for other, node in nodes.items() if other.startswith(twin)]
    assert max(below) < nodes[path]["steps"][-1].index

    lab.defines("Predict which pairs of rules add up")
    none, test, bound, dominance, test_too, bound_too, _ = numbers(lab.output("test, bound, dominance ="))
    says("Dominance helps the resource-bound test. It adds nothing to the destructive bound here")
    assert test_too < test < none
    assert bound_too == bound < dominance < none
    assert says("tries a search on 300 small projects") == [judged_on("partial")]
    lab.asks_for_a_counterexample()

    says("three more")
    late, temporal, interval = lab.table("| rule | removes a start |")
    rules = prpsp.ALGORITHMS["relaxation"].rules
    assert {row[0].strip("`") for row in (late, temporal, interval)} <= set(rules)
    assert numbers(late[2]) == [9, 8, 2, 8, d[2][-1], 8 - d[2][-1]]
    assert numbers(temporal[2]) == [1, 0, 6, 2, 8, 1, 8, -d[2][1], 8 + d[2][1], 8, d[1][2], 8 - d[1][2]]
    pushed = earliest_within(restricted(restricted(root, 1, {0, 4}), 3, {4}), d)
    assert numbers(interval[2]) == [1, 0, 4, 3, 4, 1, pushed[1], 2, pushed[2], 2, pushed[2], 4 + d[3][2]]
    none, late, alone, pair = numbers(lab.output('["temporal-bound"], '))
    says("The pair of `temporal-bound` and `resource-bound` is called `gamma-B`")
    assert prpsp.solve(lab.larger, "relaxation", rules=["gamma-B"], compiled=False).nodes == pair
    says("On its own it saves nothing, and beside `resource-bound` it halves the tree")
    assert (late, round(alone / pair)) == (none, 2)
    explorer = lab.explorer("On the left is the search with both tests, and on the right the one with `resource-bound`")
    assert (explorer.trace().result.nodes, explorer.keywords["compare"].result.nodes) == (pair, alone)
    assert not lab.unquoted()


def test_lab_5():
    lab = Lab(5)
    says, project, k, d, resources = lab.says, lab.project, lab.k, lab.d, lab.resources
    root, active = windows(d), exhaustive.active_schedules(project)
    assert says("The capacity is 4") == [k.capacity]
    lab.defines("since it consumes 0 of that everywhere", "1. Take an unscheduled activity `i`")
    assert says(r"$T_1 = \{0, 3\}$")[1:] == dominant(1, resources, root[1])
    rows = lab.table("| start | takes of R1 |")
    costs = [numbers(" ".join(row[1:3])) for row in rows]
    for t, row in enumerate(rows):
        saved = [[r for r in (0, 1) if costs[t][r] < earlier[r]] for earlier in costs[:t]]
        assert all(saved) == row[3].startswith("in")
    assert saved == [[1], [0], [0, 1]]

    explorer = lab.explorer("Step to the edge `3@4` and on, and watch `scheduled` shrink")
    trace = explorer.trace()
    nodes = paths(trace)
    assert has_questions(trace)
    made, shown = nodes["1@0 2@3 3@4"]["steps"][:2]
    assert (made.variables["scheduled"], shown.variables["scheduled"]) == ("{0: 0, 1: 0, 2: 3}", "{0: 0}")
    says("Only scheduled activities have a bar")
    assert shown.state.starts == (0, None, None, None, None, None)
    says("starts activity 1 at 1, and the root has no child for that")
    assert {starts[1] for starts in active if starts[-1] == trace.result.makespan} == {1}
    assert "1@1" not in nodes
    lab.defines("**drops the starts before $t$**")
    says("This only happens once the rules of the second sitting make such gaps")
    for path, node in paths(lab.everything).items():
        if path and node["rule"] != "lags":
            name, t = path.split()[-1].split("@")
            assert min(sets_of(node)[project.index(name)]) == int(t)
    fitting = fitting_starts(3, resources, root[3], {0: 0, 1: 0, 2: 3})
    stated = says(r"$\Theta_3 = \{4, 8, 9\}$ and $T_3 = \{4\}$")
    assert stated == [3, *sorted(fitting), 3, *dominant(3, resources, fitting)]
    dragged = shown.state.allowed
    assert says("drags activity 1 to 1, and that pushes 2 to 4") == [1, dragged[1][0], 2, dragged[2][0]]
    assert says(r"$T_1 = \{1, 2, 3\}$")[1:] == dominant(1, resources, set(dragged[1]))

    assert lab.explorer("Under **You choose**, can you do with fewer?", above=True) is explorer
    assert says("takes the lowest number, and makes 19 nodes") == [trace.result.nodes]
    orders = [[*order, "end"] for order in permutations("1234")]
    runs = [explorer.trace(choose=lambda c, order=order: min(c.candidates, key=order.index)).result for order in orders]
    assert min(run.nodes for run in runs) < trace.result.nodes
    says("Any order of the activities gives the optimum, but not the same tree")
    assert {run.makespan for run in runs} == {exhaustive.optimum(project)}

    says("Without bounding, this search finds every active schedule")
    says("We found three active schedules in lab 2")
    assert lab.active == active <= set(lab.everything.schedules)
    says("The branch for 0 can drag activity 1 on to 3, where the other branch has it too")
    assert {"1@0 2@3 3@4 1@3", "1@3"} <= set(paths(lab.everything))
    lab.defines("**The usage-preserving technique, UPT**", "**The usage-limitation technique, ULT**")
    lab.defines("holds the starts in $\\Theta_i$ that save over **each**")
    costs, *dots = [row[1:] for row in lab.table("| start of activity 1 |")]
    assert [int(cost) for cost in costs] == [consumption(1, k, t) for t in range(7)]
    after_upt, at_first, after_ult = [{t for t, dot in enumerate(row) if dot} for row in dots]
    assert after_upt == lab.usage_preserving(1, resources, root[1], 0)
    assert at_first == sets_of(nodes["1@3"])[1]
    assert after_ult == lab.usage_limiting(1, resources, at_first, [0])
    says("With both, each of these starts is in exactly one branch")
    assert after_upt ^ after_ult == root[1]
    ruled = lab.explorer("On the left is the search with your two rules, and on the right the one without").trace()
    says("So every active schedule is still found. Some of the others are not")
    assert active <= set(ruled.schedules)
    kept, found = (prpsp.trace(lab.larger, lab.constructive, bounding=False, **rules) for rules in (lab.both, {}))
    assert set(kept.schedules) < set(found.schedules)
    assert all(any(all(map(le, one, other)) for one in kept.schedules) for other in found.schedules)
    says("A shaded node is one that you have saved")
    assert set(paths(ruled)) < set(paths(lab.everything))
    says("it takes both to stop every repetition")
    lines = [numbers(line) for line in lab.output("larger = ").splitlines()]
    assert [found == different for _, found, different, _ in lines] == [False, False, False, True]
    assert says("try your search on 300 small projects") == [judged_on("partial")]
    lab.asks_for_a_counterexample()

    explorer = lab.explorer("Under **Rules**, tick `resource-bound` with and without `UPT`")
    says("The tests gain force with UPT")
    ticked = ([], ["resource-bound"], ["UPT"], ["UPT", "resource-bound"])
    none, test, upt, both = [explorer.trace(rules=rules).result.nodes for rules in ticked]
    assert both / upt < test / none < 1
    says("such as `LST`, the least latest start")
    assert "LST" in repr(prpsp.ALGORITHMS["constructive"])
    says("the scheduled activities $C$")
    assert any("add i to C" in line for line in explorer.trace().pseudocode)
    assert not lab.unquoted()
