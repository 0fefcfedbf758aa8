"""What the labs on experiments, on a project of one's own and on a search of one's own say."""

import re
from statistics import fmean

import networkx as nx

import prpsp
from prpsp import course, textbook
from tests.support import exhaustive
from tests.support.prose import Lab, judged_on, numbers, paths
from tests.support.solutions import blank, code_cells


def test_lab_8(tmp_path):
    lab = Lab(8)
    says, project, traces, efforts = lab.says, lab.project, lab.traces, lab.efforts
    best = exhaustive.optimum(project)
    says("With `rules=[]` each makes the same nodes as the bare search that you built")
    for name, trace in traces.items():
        assert nx.is_isomorphic(trace.tree(), prpsp.trace(project, getattr(textbook, name.replace("-", "_"))).tree())
    says("The optimum is the same, and the proofs are not")
    assert {trace.result.makespan for trace in traces.values()} == {best} == {lab.output('"mip").makespan')}
    assert len({trace.result.nodes for trace in traces.values()}) == 4
    says("in one step, where `relaxation` clears one period at a time")
    moved = {name: list(paths(traces[name]).values())[1]["steps"][-1].state.starts for name in lab.names[:2]}
    assert moved["relaxation"][1] == 1
    assert paths(traces["release-dates"])["2→1 · period 1"]["steps"][-1].state.starts[1] == 3
    says("need a level for each activity")
    assert [nx.dag_longest_path_length(traces[name].tree()) for name in lab.names[2:]] == [len(project.names) - 1] * 2
    says("for the next one it is `sheet.check(4).project`")
    assert isinstance(lab.sheet.check(4).project, prpsp.Project)

    lab.defines("Let $x_{it} = 1$ if activity", r"\text{minimise }", "Its bound comes from allowing fractions")
    says("Our project has no deadline, so the sum of its durations serves as one")
    limited = project.replace(deadline=sum(each.duration for each in project.activities))
    models = []
    for each in (project, limited, limited.replace(deadline=limited.deadline - 1)):
        prpsp.write_model(each, tmp_path / "model.lp")
        models.append((tmp_path / "model.lp").read_text())
    assert models[0] == models[1] != models[2]
    says("It is better, but it is not the optimum")
    longest, relaxed = lab.output("prpsp.lp_bound(project)")
    assert longest < relaxed < best
    says("the longest path, the bound that our four trees start from")
    assert {trace[0].bound for trace in traces.values()} == {longest}

    says("They agree if each set has one member")
    assert [len(makespans) for makespans in lab.output("proved = ")] == [1] * 10
    budget, count = says("and the budget 12 that is 2")
    assert lab.decided_within([5, None, 40, 12], budget) == count
    says("Find your four numbers in it")
    dots = [each for each in lab.output("experiment.cactus").data if each.mode == "markers"]
    drawn = [[(round(10**x), y) for x, y in zip(each.x, each.y, strict=True)] for each in dots]  # a logarithmic axis
    for row in efforts.values():
        assert [(nodes, count) for count, nodes in enumerate(sorted(filter(None, row)), 1)] in drawn
    says("The ratios A/B are 4 and 1/4. Their arithmetic mean says that A is slower")
    says("gives 1 both ways")
    assert lab.output("fmean([4") == (fmean([1 / 4, 4]), lab.speed_up([4, 1], [1, 4])) == (2.125, 1)
    says("By that number `relaxation` needs fewer nodes. But it rests on four instances")
    assert lab.output("round(speed_up(") > 1
    says("On the other six `relaxation` was stopped, and `precedence-tree` was not")
    assert (efforts["relaxation"].count(None), efforts["precedence-tree"].count(None)) == (6, 0)

    lab.defines("HiGHS does not run in a browser")  # tests/platforms/test_site.py counts those cells
    lab.defines("Make a new folder as above, with `activities=20`")
    # The same call on one instance, without the wait for the compiler.
    lab.run(lab.source("folder.mkdir()").replace("activities=6", "activities=20").replace("range(10)", "range(1)"))
    code = lab.find("timed = prpsp.benchmark(")[1].strip("`").removeprefix("python")
    lab.run(code.replace("time_limit=1", 'time_limit=0.2, settings={"": {"compiled": False}}'))
    assert {row.algorithm for row in lab.timed.rows} == {*lab.names, "mip"}
    assert not lab.unquoted()


def test_lab_9():
    lab = Lab(9)
    says, frame, project, result = lab.says, lab.frame, lab.project, lab.result
    plain, rows = exhaustive.feasible_starts(frame), exhaustive.feasible_starts(project)
    weld = frame.activity("Weld").duration
    _, after_start, after_finish = lab.table("| predecessor | means |")
    assert numbers(after_start[1]) == [length for i, j, length in frame.lags if (i, j) == ("Cut", "Wire")]
    gaps = plain[:, 3] - plain[:, 2]
    assert numbers(after_finish[1]) == [gaps.min() - weld, gaps.max() - weld]
    assert says("$4 + 1 = 5$ to $4 + 3 = 7$ days") == [weld, 1, gaps.min(), weld, 3, gaps.max()]
    there, back = says("a lag of 5 from Weld to Paint, and one of $-7$ back")
    assert {("Weld", "Paint", there), ("Paint", "Weld", back)} <= set(frame.lags)

    says("That plan works straight through the weekend")
    plan = list(zip(frame.activities, prpsp.solve(frame).starts[1:], strict=False))
    assert all(any(start < day <= start + each.duration for each, start in plan) for day in (6, 7))
    assert says("here 6, 7, 13, 14, 20 and 21") == list(project.resources[1].periods)
    assert says("they would be 2, 3, 9, 10 and so on") == list(lab.weekend_periods(5, 14))
    assert says("Its capacity is 1") == [project.resources[1].capacity]
    assert says("the makespan has gone from 12 to 18") == [plain[:, -1].min(), rows[:, -1].min()]
    says("This is one of several optimal plans")
    assert (rows[:, -1] == result.makespan).sum() > 2
    says("one more column and a row called `periods`")
    written = lab.output("frame-with-weekends.csv")
    assert written.splitlines()[0] == lab.scope["table"].splitlines()[0] + ",weekend"
    assert "\nperiods,,,,6-7" in written
    says('For a second opinion ask `"mip"`')
    assert lab.output("result.starts), result.makespan") == ([], rows[:, -1].min())
    assert lab.output('solve(project, "mip")') == rows[:, -1].min()

    says("Here is the makespan for 0 to 4 weekend days")
    priced = lab.output("for days in range(5)")
    assert priced == {days: exhaustive.optimum(project.with_resource("weekend", capacity=days)) for days in range(5)}
    says("for the next one it is `sheet.check(6).project`")
    assert isinstance(lab.sheet.check(6).project, prpsp.Project)
    says("Where there is no schedule, a result's `makespan` is `None`")
    assert lab.output("deadline=11").makespan is None
    assert says("Suppose that the customer wants the frame by day 15") == [lab.why.project.deadline] and lab.why.minimal
    says("The crew and Wire are not in it, so a fourth worker would not help")
    assert "Wire" not in lab.why.project.names and [each.name for each in lab.why.project.resources] == ["weekend"]
    assert prpsp.solve(project.replace(deadline=15).with_resource("crew", capacity=4)).status == "infeasible"
    says("The next exercise's project is `sheet.check(9).project`")
    assert prpsp.solve(lab.sheet.check(9).project).status == "infeasible"
    explorer = lab.explorer("Would a fourth worker help more than a second weekend day?")
    assert "What if" in explorer.tabs
    worker, day = project.with_resource("crew", capacity=4), project.with_resource("weekend", capacity=2)
    assert prpsp.trace(day).result.makespan < prpsp.trace(worker).result.makespan < result.makespan
    says("The tree is the search of lab 4")
    assert explorer.trace().result.algorithm == "relaxation"

    says("Where the cause is simple, the result names it")
    assert "the deadline is 11" in lab.output("deadline=11").reason
    assert "Weld needs 4 of crew" in lab.output('demands={"crew": 4}').reason
    says("A mistake in a file is an error, and says where it is")
    assert lab.output("typo.csv").startswith("typo.csv, row 4")
    says("Save the schedule for the workshop, and the picture for your report")
    assert lab.output("write_schedule") == ["plan.svg", "plan.xlsx"]
    assert not lab.unquoted()


def test_lab_10():
    lab = Lab(10)
    says, project = lab.says, lab.project
    lab.defines("| call | means |", "**What is a node?**", "**Race on instances that you did not design on.**")
    assert says("The judge runs it on 300 small projects") == [judged_on("partial")]
    says("it makes that project as small as it can")
    feedback = lab.run(lab.source("judge(keep_or_wait"))
    assert (feedback.right, len(feedback.project.activities)) == (False, 1)
    says("Step on from there, and compare the children's dots with their parent's")
    nodes = paths(prpsp.trace(feedback.project, lab.keep_or_wait))
    parent, *children = [set(nodes[path]["steps"][-1].state.allowed[1]) for path in ("", "1 stays", "1 waits")]
    assert nodes[""]["steps"][0].node == feedback.node
    assert parent - set().union(*children) == {feedback.starts[1]}
    says("It has one mistake. Look for it before you go on")
    lab.run(lab.source("def keep_or_wait").replace("starts[i] + 1", "starts[i]"))
    assert lab.run(lab.source("judge(keep_or_wait")).right

    says("The first half does not change $ES(W)$")
    d = textbook.distances(project)
    for i, times in enumerate(root := textbook.windows(d)):
        half = set(sorted(times)[: (len(times) + 1) // 2])
        assert textbook.earliest_within(textbook.restricted(root, i, half), d) == d[0]
    says("are in `prpsp.textbook`")
    sources = [cell.source for number in range(1, 8) for cell in code_cells(blank(number, 0))]
    written = {name for source in sources for name in re.findall(r"sheet\.use\(\d+, (\w+)\)", source)}
    assert written - set(textbook.__all__) == set() != written
    says("A keyword with the default `True` or `False` becomes a switch under **Rules**")
    assert prpsp.trace(project, textbook.try_all, rules=["bounding"]).result.rules == ("bounding",)

    explorer = lab.explorer("Watch it, and call `prpsp.course.judge(my_search")
    assert "Rules" in explorer.tabs
    assert explorer.trace().result.makespan == exhaustive.optimum(project)
    says("Until then it is a stand-in, which runs the search of lab 4 with its rules")
    stand_in = prpsp.trace(project, course.sheet(10, seed=0).use(1, lambda project, root: ...))
    assert all(path.startswith("u(") for path in list(paths(stand_in))[1:])
    assert stand_in.result.nodes < prpsp.solve(project, textbook.relaxation).nodes
    says("`partial_resources` turns that into one resource for each period")
    mixed = prpsp.generate("mixed", activities=3, seed=0)
    assert prpsp.solve(mixed, textbook.constructive).makespan == exhaustive.optimum(mixed)

    says("The setting with the empty name gives every rival the same limit")
    lab.run(lab.source("race = ").replace("1000", "100"))
    assert {row.nodes for row in lab.race.rows if not row.decided} == {100}
    says("Each set below should have one member")
    assert {len(makespans) for makespans in lab.run(lab.source("decided = "))} == {1}
    says('Then look at `race.cactus("seconds")`')
    assert lab.race.cactus("seconds").data
    code = lab.find('"with UPT and ULT"')[1].strip("`").removeprefix("python")
    rows = lab.run(code.replace("time_limit=2).cactus()", "time_limit=0.05).rows"))
    assert len(rows) == 3 * 12
    assert not lab.unquoted()
