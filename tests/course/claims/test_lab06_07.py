"""What the labs on release dates and on the precedence tree say."""

import re

import prpsp
from prpsp import Activity, Project, Resource
from tests.support import exhaustive
from tests.support.prose import Lab, dragged_to_the_optimum, has_questions, judged_on, numbers, paths


def starts_of(node):
    return list(node["steps"][-1].state.starts)


def test_lab_6():
    lab = Lab(6)
    says, project, d, nodes = lab.says, lab.project, lab.d, paths(lab.bare)
    need = {each.name: each.demands["crew"] for each in project.activities}
    says("C starts after B has finished")
    assert ("B", "C") in project.precedences
    says("A to E have the numbers 1 to 5")
    assert project.names[1:6] == tuple("ABCDE")
    assert says("a crew of 4, who are there again") == [project.resources[0].capacity]
    says("Drag the bars until it is feasible, and mind the lags between A and B")
    assert [dragged_to_the_optimum(project)] == [lab.bare.result.makespan] == says("Can you end at 10")
    t, *demands = says("the first one is A and D, at $t = 0$: they need $3 + 3$")
    assert (lab.first_conflict(project, d[0]), demands) == ((t, [1, 4]), [need["A"], need["D"]])
    lab.defines("This helper says whether some activities", "An activity's duration is `project.activities[i - 1]")

    *demands, crew = says("need 3, 2 and 2 of a crew of 4")
    three = Project([Activity(f"{i}", 1, {"c": r}) for i, r in enumerate(demands)], [Resource("c", "renewable", crew)])
    minimal = lab.alternatives(three, [1, 2, 3], 0)
    for words, staying, verdict in lab.table("| $N$ | $M$ needs |"):
        delayed = [i for i, word in enumerate(("first", "second", "third"), 1) if word in words]
        assert int(staying) == sum(demands) - sum(demands[i - 1] for i in delayed)
        assert (verdict == "minimal") == (delayed in minimal)
    lab.defines("This is the paper's equation (3)", "a single pass, equation (4)", "1. Go through the alternatives")
    assert says("Delay D until A ends at 4") == [lab.release_date(project, d[0], [1], 0)]
    stated = says("D moves to $4 + 0$, E to $4 + 1 = 5$, and `end` to $4 + 4 = 8$")
    assert stated == [4, d[4][4], 4, d[4][5], 4 + d[4][5], 4, d[4][6], 4 + d[4][6]]
    assert says("$(0, 0, 1, 4, 0, 1, 6)$ becomes $(0, 0, 1, 4, 4, 5, 8)$") == d[0] + starts_of(nodes["D≥4"])

    assert has_questions(lab.explorer("Watch for a node in which B is released at 5, where delaying B drags A").trace())
    says("Take the path `D≥4`, `B≥4`, `B≥5`. B waits for A until 4, and then for D until 5")
    above, starts = starts_of(nodes["D≥4 B≥4"]), starts_of(nodes["D≥4 B≥4 B≥5"])
    assert (above[1], starts[4] + project.activity("D").duration) == (0, 5)
    assert says("The maximum lag drags A along to 1") == [starts[1]] == [5 + d[2][1]]
    assert numbers(lab.source("views.gantt(project, (")) == starts
    says('A release date says "not before 4". It does not say "after A"')
    assert lab.first_conflict(project, starts) == (4, [1, 4]) == (4, lab.first_conflict(project, d[0])[1])
    says("Nothing runs from 0 to 1")
    assert min(starts[1:]) == 1
    assert says("are 0, 1, 4, 0, 1 and 6. None is tight") == d[0][1:]
    assert all(start > least for start, least in zip(starts[1:], d[0][1:], strict=True))
    idle = paths(lab.explorer("The shaded nodes are those that you have saved").trace())
    assert set(idle) < set(nodes)
    assert idle["D≥4 B≥4 B≥5"]["rule"] == "idle time"

    for title, *row in lab.table("| searched, after"):
        assert [int(start) for start in row] == starts_of(nodes[" ".join(re.findall("`(.*?)`", title))])
    assert paths(lab.explorer("so the new node goes").trace())["D≥4 A≥4"]["rule"] == "dominated"
    assert says("tries a search on 300 small projects") == [judged_on("max")]
    lab.asks_for_a_counterexample()

    says("Its label `A→D` means that A stays and D is delayed")
    own = paths(prpsp.trace(project, "release-dates", rules=[], compiled=False))
    assert starts_of(own["A→D · period 1"]) == starts_of(nodes["D≥4"])
    rows = lab.table("| rule | idea | in our project |")
    recalled = prpsp.trace(project, "release-dates", rules=["recall"], compiled=False)
    assert any("{A, D} is back" in step.text and "delay {D}" in step.text for step in recalled)
    assert numbers(rows[1][2]) == [d[1][2]]
    ends = [nodes["D≥4"]["bound"], nodes["A≥1"]["bound"]]
    assert numbers(rows[2][2]) == [need["A"], need["D"], 4, 1, *ends, min(ends)]
    assert numbers(rows[3][2]) == [7, d[0][1], 7 - d[1][6], 7 - d[1][6], d[0][1] + project.activity("A").duration]
    explorer = lab.explorer("Tick one rule under **Rules**, open **Compare**, and read where the two runs first differ")
    bare = explorer.trace().result
    for rule in (row[0].strip("`") for row in rows):
        ticked = explorer.trace(rules=[rule])
        assert any(step.rule == rule for step in ticked)
        assert ticked.result.nodes < bare.nodes
        assert ticked.result.makespan == bare.makespan
    assert not lab.unquoted()


def opened(explorer):
    """The trace of a call of `at`, its nodes, and the step at which it opens."""
    trace = explorer.trace()
    nodes = {path.replace(" ", ","): node for path, node in paths(trace).items()}
    return trace, nodes, nodes[explorer.keywords["node"]]["steps"][-1]


def test_lab_7():
    lab = Lab(7)
    says, project = lab.says, lab.project
    shortest = {each.name: min(mode.duration for mode in each.modes) for each in project.activities}
    says("Both resources here are *renewable*")
    assert [k.kind for k in project.resources] == ["renewable"] * 2
    says("`start` is 0, the activities 2 to 7 are 1 to 6, and `end` is 7")
    assert project.names == ("start", *"234567", "end")
    lab.defines("each in mode 1:", "Condition 3, for one resource", "| `before[j]` |", "1. all its predecessors")
    lab.defines("Two things are optional")

    assert lab.explorer("Step down the first path, and compare it with the table", above=True).trace() is lab.bare
    assert has_questions(lab.bare)
    rows, first, finish, last_start = lab.table("| pair | needs of R1, R2 |"), lab.bare.schedules[0], {}, 0
    assert list(paths(lab.bare))[6] == " ".join(row[0] for row in rows)
    for (_, needs, allowed, start, since), activity in zip(rows, project.activities, strict=True):
        mode, ready = activity.modes[0], [finish[i] for i, j in project.precedences if j == activity.name]
        assert numbers(needs) == [mode.demands.get(k, 0) for k in ("R1", "R2")]
        assert (int(allowed), int(start)) == (max([last_start, *ready]), first[project.index(activity.name)])
        if since.startswith("activity"):
            assert finish[since.split()[1]] == int(start)
        finish[activity.name], last_start = int(start) + mode.duration, int(start)
    assert numbers(lab.source("views.gantt(project, ("))[:8] == list(first)
    says("Then use **Next incumbent**, which goes to the next better schedule")
    assert len(lab.bare.incumbents) > 1

    assert says("That took 25 periods, so from now on the project has to end by 24") == [first[-1], first[-1] - 1]
    (end,) = says(r"$$LF_{end} = 24, \qquad")
    d = lab.distances(project)
    latest = {name: end - d[project.index(name)][-1] + shortest[name] for name in shortest}
    says("Only `end` follows 4, 6 and 7, so they have $LF = 24$")
    assert {name for name in latest if latest[name] == end} == set("467")
    assert says("lasts 8, so $LF_3 = LF_5 = 16$") == [shortest["7"], 3, 5, latest["3"]]
    stated = says(r"\min(16 - 4,\ 24 - 3) = 12$")
    assert stated == [latest["5"], shortest["5"], latest["6"], shortest["6"], latest["2"]]
    says("Here is the sequence [2,1],[3,1]:")
    assert [each.start for each in lab.schedule.values()] == list(first[:3])

    _, _, step = opened(lab.explorer("In [2,1],[3,1],[5,2],[4,1],[6,2], activity 4 starts at 11"))
    assert (step.rule, step.state.starts[3], step.state.starts[5]) == ("local-left-shift", 11, 11)
    (ghost,) = step.state.ghosts
    stated = says("ready from 4 on, and would have room from 10 to 14")
    assert stated == [finish["2"], ghost.start, ghost.start + lab.six.modes[1].duration]
    says("The sequence that takes activity 6 before activity 4 is at least as good")
    other = paths(lab.bare)["[2,1] [3,1] [5,2] [6,2] [4,1]"]
    assert all(a <= b for a, b in zip(starts_of(other)[:6], step.state.starts[:6], strict=True))
    assert set(says("no longer comes to the schedule with makespan 23")) == {*lab.bare.incumbents} - {
        *lab.shifting.incumbents
    }

    _, nodes, step = opened(lab.explorer("After [2,1],[3,1],[4,2] the cut-set is {2, 3, 4}, and [5,1] can start at 10"))
    assert (step.rule, step.state.starts[4]) == ("dominated-heads", 10)
    says("But [2,1],[3,1],[4,1] has been searched already")
    assert step.state.witness == nodes["[2,1],[3,1],[4,1]"]["steps"][0].node
    assert says("is all over by 10") == [max(finish[name] for name in "234")]
    says("The outline shows where that other schedule differs")
    assert [tuple(ghost)[:3] for ghost in step.state.ghosts] == [(3, 4, 1)]
    assert set(paths(lab.explorer("On the left is the search with both your rules").trace())) < set(paths(lab.bare))
    assert says("tries a search on 300 small projects") == [judged_on("multi-mode")]
    says("On the paper's example their search is right all the same")
    assert (
        prpsp.solve(project, lab.precedence_tree, dominated=lab.any_finished_head).makespan == lab.bare.incumbents[-1]
    )
    lab.asks_for_a_counterexample()

    says("has all nine rules of the paper. Yours are its rules 5 and 8")
    told = prpsp.ALGORITHMS["precedence-tree"].rules
    rule = {numbers(text)[0]: name for name, text in told.items() if text.startswith("Rule")}
    assert (list(rule), rule[5], rule[8]) == (list(range(1, 10)), "local-left-shift", "dominated-heads")
    says("Rules 1 and 2 tidy the data before the search, and have nothing to do in this example")
    tidied = prpsp.trace(project, "precedence-tree", rules=[rule[1], rule[2]], compiled=False)
    assert list(paths(tidied)) == list(paths(lab.bare))

    trace, _, step = opened(lab.explorer("**Rule 3, non-delayability.** After [2,1],[3,1],[5,1],[7,1]"))
    seven = step.state.starts[6]
    assert says("may not start before 14") + says("takes all of R2 until 22")[1:] == [seven, seven + shortest["7"]]
    assert says("The best makespan is 24, so the project has to end by 23") == [step.best, step.best - 1]
    says("Step forward once to see the rule act")
    assert (step.rule, trace[step.index + 1].rule) == (None, rule[3])
    for number, _, call in lab.table("| rule | prunes because |"):
        _, _, step = opened(lab.run(call.strip("`")))
        assert (step.effect, step.rule) == ("prune", rule[numbers(number)[0]])

    _, nodes, step = opened(lab.explorer("The search below [2,1],[3,1],[4,1] shows that 5, 6 and 7 take at least 14"))
    assert (step.rule, step.state.witness) == (rule[9], nodes["[2,1],[3,1],[4,1]"]["steps"][0].node)
    assert "at least 14 periods" in step.text
    assert exhaustive.optimum(Project(project.activities[3:], project.resources, precedences=[("5", "7")])) >= 14
    assert says("cannot start at 10 and end by 23") == [step.state.starts[4], step.best - 1]
    says("So two sound rules can be unsound together")
    assert "could lose the optimum" in lab.output("except prpsp.InputError")
    assert not lab.unquoted()
