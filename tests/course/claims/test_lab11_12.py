"""What the labs on learning and on the classics say."""

from itertools import permutations

import prpsp
from tests.support import exhaustive
from tests.support.prose import Lab, dragged_to_the_optimum, judged_on, numbers, paths


def lessons(trace):
    return [step for step in trace if "Learn the nogood" in step.text]


def test_lab_11():
    lab = Lab(11)
    says, project = lab.says, lab.project
    rows = exhaustive.feasible_starts(project).tolist()

    def is_nogood(facts):
        return not any(all(lab.holds(fact, [range(s, s + 1) for s in row]) for fact in facts) for row in rows)

    assert says("with its crew of 4") == [project.resources[0].capacity]
    lab.defines("All that the search ever knows are *facts*", "`allowed[i][0]` is its first start")
    for words, _, code in lab.table("| in words | as a formula |"):
        sign = "≥" if "later" in words else "≤"
        assert lab.in_words({eval(code.strip("`"))}, project) == f"{words[0]}{sign}{numbers(words)[0]}"
    says(r"the *opposite* of $S_B \ge 4$ is $S_B \le 3$")
    assert lab.opposite((2, ">=", 4)) == (2, "<=", 3)
    says(r"is 4 to 6, then $S_B \ge 4$ and $S_B \le 9$ hold. $S_B \le 5$ does not hold, but could still come true")
    says(r"$S_B \ge 7$ cannot, because its opposite holds")
    facts = [(0, ">=", 4), (0, "<=", 9), (0, "<=", 5), (0, ">=", 7)]
    assert [lab.holds(fact, [range(4, 7)]) for fact in facts] == [True, True, False, False]
    assert [lab.holds(lab.opposite(fact), [range(4, 7)]) for fact in facts] == [False, False, False, True]
    says(r"so $\{S_A \ge 3,\ S_B \le 3\}$ is a nogood")
    assert is_nogood(lab.nogood)
    says(r"the nogood *forces* $S_B \ge 4$")
    assert lab.output("forced(nogood, [range") == (2, ">=", 4)

    duration, *starts, first, last = says("Let A, which lasts 4, start at 0 or 1. Either way it runs from 1 to 4")
    assert (duration, first, last) == (project.activity("A").duration, max(starts), min(starts) + duration)
    says(r"A runs from 3 to 4 if $S_A \le 3$ and $S_A \ge 0$. B lasts 3, so it does if $S_B \le 3$ and $S_B \ge 1$")
    four = lab.runs(project, 1, 3) | lab.runs(project, 2, 3)
    assert four == {(1, "<=", 3), (1, ">=", 0), (2, "<=", 3), (2, ">=", 1)}
    assert says("They need $3 + 2$ people") == [each.demands["crew"] for each in project.activities[:2]]
    assert is_nogood(four)
    says(r"If all but $S_B \le 3$ hold, it forces $S_B \ge 4$")
    assert lab.forced(four, [range(1), range(4), range(1, 9)]) == (2, ">=", 4)
    lab.defines("Write the two facts")
    says(r"A and B both run from 1 to 2. A fact such as $S_A \ge -2$ looks odd")
    assert lab.example == lab.runs(project, 1, 1) | lab.runs(project, 2, 1)
    assert (1, ">=", -2) in lab.example
    says(r"Here we decide $S_A \le 0$, and print the first facts that follow")
    assert all(is_nogood({*causes, lab.opposite(fact)}) for fact, causes in lab.trail[1:7])
    says(r"Of $S_D \ge 1$ and $S_D \ge 4$ only the second is worth saying")
    assert lab.strongest({(4, ">=", 1), (4, ">=", 4)}) == {(4, ">=", 4)}

    trace = lab.explorer("Step through it. At each dead end, look at the nogood, and at what it forces").trace()
    assert [step.text.split("{")[1] for step in lessons(trace)] == ["A≤0, C≤7}.", "A≤0}."]
    for step, fact in zip(lessons(trace), ("C≥8", "A≥1"), strict=True):
        assert trace[step.index + 1].effect == "prune"
        assert fact in trace[step.index + 2].text
    says(r"One of makespan 11 gives the nogood $\{S_{end} \ge 11\}$")
    found = next(step for step in trace if step.effect == "solution" and step.best == 11)
    assert "end≤10" in trace[found.index + 1].text

    says("the deadline is 5. That cannot work")
    assert (lab.crane.deadline, exhaustive.optimum(lab.crane)) == (5, None)
    assert len(lessons(lab.explorer("Step to the end, and count how often the search finds out").trace())) > 5
    says("Its nogoods have every decision in them, also those on A and B")
    decided = {node["steps"][0].node: path.split() for path, node in paths(lab.bare).items()}
    assert all(step.text.endswith(f"{{{', '.join(sorted(decided[step.node]))}}}.") for step in lessons(lab.bare))

    lab.defines("Always replace the latest fact", "[1] ──▶ 2")
    says("Try them on the trail above, and find the answers in its printed lines")
    assert lab.output("decisions_on(trail), origin(") == ([0], 6)
    (causes,) = lab.table("| fact | 1 | 2 |")
    fact = {n: (n, ">=", 1) for n in range(1, 8)}
    trail = [(fact[n], {fact[c] for c in numbers(causes[n])} or None) for n in fact]
    assert says("The last decision is 4") == [lab.decisions_on(trail)[-1] + 1]
    nogood = lab.traced_back({fact[n] for n in says(r"Let $\{6, 7\}$ be broken")}, trail)
    assert nogood == {fact[n] for n in says(r"and $\{2, 5\}$ is the nogood")}
    says("jumps back over 3 as well as 4")
    assert lab.jumped_back(nogood, trail) == trail[:2]
    lab.defines("The last decision is at the place")
    trace = lab.explorer("Go to the start, and step to the first dead end").trace()
    (lesson,) = lessons(trace)
    assert says("at node 3") == [lesson.node]
    says("Its nogood names only C, so the search jumps over the decisions on A and B straight back to the root")
    assert lesson.text.endswith("{C≤1}.")
    assert list(paths(trace))[-1] == "A≤0 B≤0 C≤0"
    says("There the same argument ends the search")
    assert [(step.node, step.effect) for step in trace[lesson.index + 2 : -1]] == [(0, "note"), (0, "prune")]
    assert says("The judge tries it on 300 small projects") == [judged_on("max")]

    at = lab.explorer("Follow the arrows from the nogood down to the two facts that clash").keywords["step"]
    assert next(step.index for step in lab.full if step.kind == "dead-end") == at - 1
    graph = lab.full[at].state.implications
    assert (graph[0].role, graph[-1].role, len(graph[-1].causes)) == ("nogood", "dead end", 2)
    assert {row[0].strip("`") for row in lab.table("| rule | idea |")} <= set(prpsp.ALGORITHMS["learning"].rules)
    explorer = lab.explorer("Tick `energy` under **Rules** for the crane project, and it needs no decision at all")
    ticked = explorer.trace(rules=["energy"]).result
    assert (ticked.status, ticked.nodes) == ("infeasible", 1)
    assert explorer.trace().result.nodes > 1
    assert not lab.unquoted()


def placed(trace):
    return [label.split("@") for *_, label in trace.tree().edges(data="label")]


def test_lab_12():
    lab = Lab(12)
    says, project, p, before = lab.says, lab.project, lab.p, lab.before
    assert says("a crew of 4, who are there again") == [project.resources[0].capacity]
    says("`start` has the number 0, A to E have 1 to 5, and `end` has 6")
    assert (project.names, before[6]) == (("start", *"ABCDE", "end"), set(range(6)))
    free = exhaustive.feasible_starts(project.with_resource("crew", capacity=99), horizon=6)
    first, last = free.min(axis=0), free.max(axis=0)
    assert says("The project takes at least 6 periods") == says("LS_{end} = 6") == [first[-1]]
    alone = [
        free[(free == first)[:, [j for j in range(7) if j != i]].all(axis=1), i].max() - first[i] for i in range(7)
    ]
    stated = [[int(cell) for cell in row[1:]] for row in lab.table("| total float |")]
    assert stated == [list(row[1:6]) for row in (first, last, last - first, alone)]
    says("B and E are, and they form the *critical path*")
    assert [name for name, slack in zip("ABCDE", stated[2], strict=True) if not slack] == ["B", "E"]
    assert p[2] + p[5] == first[-1]
    says("A has a total float of 1 and no free float: if it takes that period, D loses its own")
    assert set(free[free[:, 1] == 1, 4]) == {last[4]}
    says("`start` stays at 0, even where `makespan` leaves time to spare")
    assert lab.backward_pass(p, before, 9) == [0, *last[1:] + 3]
    says("In the earliest schedule too many people are at work. Drag the bars until it is feasible")
    best = dragged_to_the_optimum(project)

    serial = lab.explorer("Press **Step ▶**, and compare it with the table").trace()
    rows, done = lab.table("| eligible | takes | at |"), {0}
    assert [row[1:3] for row in rows] == placed(serial)[:5]
    for eligible, name, *_ in rows:
        assert eligible.split(", ") == [project.names[j] for j in range(7) if j not in done and before[j] <= done]
        done.add(project.index(name))
    says("C comes last, and yet it starts before E")
    assert says("fills gaps. The makespan is 8") == [serial.result.makespan]
    assert tuple(numbers(lab.source("views.gantt(project, ("))) == serial.result.starts
    lab.defines("`fit_together` says whether some", "node, scheduled = root, {0: 0}")

    parallel = lab.explorer("Write it, with the same beginning and end as before").trace()
    rows, starts = lab.table("| $t$ | ready | starts |"), parallel.result.starts
    assert [[name, t] for t, _, names, _ in rows for name in names.split(", ") if name] == placed(parallel)[:5]
    for t, ready, *_ in rows:
        waiting = [j for j in range(1, 6) if max([0, *(starts[i] + p[i] for i in before[j])]) <= int(t) <= starts[j]]
        assert ready.split(", ") == [project.names[j] for j in waiting]
    assert says("The makespan is 9") == [parallel.result.makespan]

    def all_schedules(scheme):
        return {prpsp.solve(project, scheme, priority=[0, *order, 9]).starts for order in permutations(range(5))}

    says("The serial scheme gives *active* schedules")
    says("For some priority values it gives an optimal one")
    assert all_schedules(lab.serial_scheme) == exhaustive.active_schedules(project)
    says("none of those is optimal. Ours is one: whatever the values, A, B and C all start at 0")
    assert {(starts[1:4], starts[-1] > best) for starts in all_schedules(lab.parallel_scheme)} == {((0, 0, 0), True)}

    work = [each.duration * each.demands["crew"] for each in project.activities]
    assert says("$1 + 6 + 2 + 8 + 9 = 26$, and 4 people need 6.5 periods")[:6] == [*work, sum(work)]
    assert says("The critical path gives one, 6") + says("so it is at least 7") == [first[-1], lab.work_bound(project)]
    lab.defines("Write it for any number of resources")
    assert says("leave 7 and 8 open. That 8 is the optimum") == [lab.work_bound(project), serial.result.makespan, best]

    assert says("we generate twenty with 15 activities") * 20 == [len(each.activities) for each in lab.projects]
    says("Predict the best rule and the worst")
    lines = [line.replace("%", "").split() for line in lab.output("projects = [").splitlines()]
    gaps = [(float(line[3]), float(line[5])) for line in lines]
    says("The rules that know the critical path beat those that look at one duration alone")
    assert max(map(max, gaps[:3])) < min(map(min, gaps[3:]))
    says("the serial one is with the best rule, and the parallel one with the worst")
    assert min(gaps)[0] < min(gaps)[1]
    assert max(gaps)[0] > max(gaps)[1]
    says("Part of each gap is the bound's fault, since the optimum lies above it too")
    one = lab.projects[0]
    bound = max(prpsp.analyze(one).earliest[-1], lab.work_bound(one))
    assert prpsp.solve(one.replace(deadline=bound), "learning", compiled=False).status == "infeasible"

    lab.defines("The best known collection is *PSPLIB*")
    says("job 1 is `start`, and the last one is `end`")
    text = lab.output("ours.sm")
    assert all(block in text for block in ("PRECEDENCE RELATIONS", "REQUESTS/DURATIONS", "RESOURCEAVAILABILITIES"))
    assert numbers(text.split("REQUESTS/DURATIONS")[1].split("-\n")[1].split("*")[0])[2::4] == p
    says("the activities are then called by their job numbers")
    assert lab.output("again.names") == (("start", *"23456", "end"), serial.result.makespan)
    says("It tries thousands of orders")
    assert prpsp.solve(one, "serial-scheme", compiled=False, node_limit=1).options["lists"] >= 2000
    assert not lab.unquoted()
