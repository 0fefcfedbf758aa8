"""What the labs on partially renewable resources and on generation schemes say."""

from fractions import Fraction

import pytest

import prpsp
from prpsp.textbook import consumption, dominant, earliest_within, restricted, using_less, windows, windows_beside
from tests.support import exhaustive
from tests.support.prose import Lab, dragged_to_the_optimum, every_run, numbers, paths, picking


def taken(k, starts):
    return [consumption(i, k, starts[i]) for i in range(1, 5)]


def test_lab_2():
    lab = Lab(2)
    says, project, k, d = lab.says, lab.project, lab.k, lab.d
    feasible = set(map(tuple, exhaustive.feasible_starts(project).tolist()))
    active = exhaustive.active_schedules(project)
    lab.defines("*Period* $t$ runs from time", "u_{ik}(t) = ")
    stated = says(r"$\Pi = \{2, 3, 4, 7, 8\}$ and the capacity 4. The deadline is 12")
    assert stated == [*sorted(k.periods), k.capacity, project.deadline]
    assert says("lasts 3 periods and has the demand 1") == [k.durations[1], k.demands[1]]
    assert says("are restricted. So it consumes 2") == [consumption(1, k, 0)]
    assert says("From the start 3 it covers 4, 5 and 6, and consumes 1")[-1] == consumption(1, k, 3)
    says("Waiting one period makes activity 1 dearer, and waiting three makes it cheaper")
    assert consumption(1, k, 1) > consumption(1, k, 0) > consumption(1, k, 3)

    assert says("is $(0, 0, 3, 0, 2, 6)$") == d[0]
    assert says("$2 + 1 + 2 + 3 = 8$, and there are 4") == [*taken(k, d[0]), lab.total(k, d[0]), k.capacity]
    says("Drag the bars until the schedule is feasible")
    best = dragged_to_the_optimum(project)
    assert says("fits at 0 and consumes 2. Activity 2 fits at 3 and consumes 1")[1::3] == taken(k, d[0])[:2]
    assert says("at most 3 periods after") == [-d[3][1]]
    assert says("it consumes 2, 4, 4 and 2") == [consumption(3, k, t) for t in range(4)]
    assert says("Only 1 unit is left") == [k.capacity - sum(taken(k, d[0])[:2])]
    says("We are stuck, although the project has schedules")
    assert feasible
    assert not any(starts[1:3] == (0, 3) for starts in feasible)

    trace = lab.explorer("Step through the first few nodes").trace()
    says("So we try every start of activity 1, for each of those every start of activity 2")
    assert {starts[:-1] for starts in trace.schedules} == {starts[:-1] for starts in feasible}
    says("It takes long to find the first one, and here no better one follows")
    assert next(step.index for step in trace if step.effect == "solution") > 500
    assert says("The optimum is 9, and") == trace.incumbents == [best]
    says("no activity starts at 0. Activity 1 even takes its *dearest* start, because that lets activity 3 reach")
    starts = trace.result.starts
    assert min(starts[1:]) > 0
    assert taken(k, starts)[::2] == [max(consumption(1, k, t) for t in windows(d)[1]), 0]
    says("`try_all` *claims* this")
    assert trace.result.claimed

    says("none of the starts 0 to 3, which the lags leave activity 3, fits")
    assert windows_beside({0: 0, 1: 0, 2: 3}, d)[3] == {0, 1, 2, 3}
    says("what would fit if the lags allowed the starts 4 and 5 too")
    assert lab.output("{4, 5})]") == [set(), {4}]
    explorer = lab.explorer("Then tick `bounding` under **Rules**. **Compare** shows the two trees")
    without, bounded = paths(explorer.trace()), paths(explorer.trace(rules=["bounding"]))
    assert set(bounded) < set(without)
    assert says("cannot start before 6, and the bound is 9") == [3 + d[1][2], without["1@3"]["bound"]]
    assert bounded["1@3"]["rule"] == "bound"

    says("is feasible, and not active: $(0, 1, 4, 4, 8, 9)$ is feasible too")
    assert (0, 1, 4, 4, 9, 10) in feasible - active
    assert (0, 1, 4, 4, 8, 9) in feasible
    says("some active schedule is optimal")
    assert min(starts[-1] for starts in active) == best
    says("Only three.")
    assert len(active) == 3
    assert set(map(tuple, lab.output("len(feasible)")[1])) == active

    says(r"which leaves $2 \cdot 5 - 1 = 9$, and four machine-days of weekend work")
    machines, *weeks, weekends = lab.plant.resources
    assert [week.capacity for week in weeks] == [machines.capacity * len(week.periods) - 1 for week in weeks] == [9, 9]
    assert weekends.capacity == 4
    says("The schedule leaves room for it")
    plan = list(zip(lab.plant.activities, prpsp.solve(lab.plant).starts[1:], strict=False))
    for week in weeks:
        assert min(sum(a.demands["machines"] for a, s in plan if s < t <= s + a.duration) for t in week.periods) < 2
    assert not lab.unquoted()


def test_lab_3():
    lab = Lab(3)
    says, project, k, d, resources = lab.says, lab.project, lab.k, lab.d, lab.resources
    best, at_first = exhaustive.optimum(project), windows(d)
    lab.defines("A *generation scheme* is one that builds a single schedule")
    assert says("The capacity is 4") == [k.capacity]
    assert says("At first these are 1 and 3") == lab.eligible({0: 0}, d)
    says("1 has seven and 3 has ten")
    assert (len(at_first[1]), len(at_first[3])) == (7, 10)
    assert says("consumes 2, 3, 2, 1, 1, 2, 2") == [consumption(1, k, t) for t in sorted(at_first[1])]
    assert says("so its dominant starts are 0 and 3") == lab.output("fitting = affordable(windows(d)")
    beside = windows_beside({0: 0, 1: 0}, d)
    least = [min(consumption(i, k, t) for t in times) for i, times in enumerate(beside)]
    stated = says("start by 3, where it consumes at least 2. Activity 2 consumes at least 1. That makes 5")
    assert stated == [max(beside[3]), least[3], 2, least[2], sum(least)]
    assert says("are 1, 2 and 3") == dominant(1, resources, at_first[1] - {0})
    lab.defines("always holds `{0: 0}`")
    stated = says("$d_{12} = 3$ and $d_{21} = -7$ hold activity 2 to the starts 3 to 7")
    assert stated == [12, d[1][2], 21, d[2][1], 2, min(beside[2]), max(beside[2])]

    explorer = lab.explorer("Step through it, and read each sentence. The tree is a single path", above=True)
    trace = explorer.trace()
    assert max(degree for _, degree in trace.tree().out_degree) == 1
    assert "run 1 1@0 undo 1@1" in paths(trace)
    assert tuple(says("The run ends at $(0, 1, 4, 4, 8, 9)$. That happens to be optimal")) == trace.result.starts
    assert (trace.result.makespan, trace.result.status) == (best, "feasible")
    assert lab.explorer("Under **You choose**, give activity 1 its other dominant start", above=True) is explorer
    other = explorer.trace(choose=picking("1", "3"))
    assert "run 1 1@3" in paths(other)
    assert not any("undo" in path for path in paths(other))
    assert other.result.makespan == best + 1

    explorer = lab.explorer("Under **You choose**, make the decisions yourself", above=True)
    trace = explorer.trace()
    states = [step.state for step in trace if step.text.startswith("ES(W)")]
    rows = lab.table("| $ES(W)$ | 1, 2, 3, 4 consume |")
    assert [(numbers(row[0]), numbers(row[1])) for row in rows] == [
        (list(s.starts), taken(k, s.starts)) for s in states
    ]
    labels = [label for *_, label in trace.tree().edges(data="label")][1:]
    for (_, _, limit, left), label, after in zip(rows[:-1], labels, states[1:], strict=True):
        i, *times = numbers(left.split(", which")[0])
        assert numbers(limit) == numbers(label)[:2]
        assert [*times[:-1], *range(times[-2] + 1 if "dots" in left else times[-1], times[-1] + 1)] == [
            *after.allowed[i]
        ]
    says(r"suppose that in the second row $W_2$ had been $\{3, 4, 5\}$. The limit on activity 1 would push 2 to 6")
    narrow = restricted([set(times) for times in states[1].allowed], 2, {3, 4, 5})
    assert earliest_within(narrow, d)
    assert earliest_within(restricted(narrow, 1, using_less(1, k, narrow[1], 0)), d) is None
    says("This run meets no dead end")
    assert not any(step.effect == "prune" for step in trace)
    assert says("It ends at 10, and misses the optimum") == [trace.result.makespan]
    assert says("find one that leads to 9") == [min(run.result.makespan for run in every_run(explorer))] == [best]

    lab.defines(r"in proportion to $(\rho + 1)^\alpha$")
    rows = lab.table("| value | regret |")
    values = [int(row[0]) for row in rows]
    assert [numbers(" ".join(row[1:3])) for row in rows] == [[6 - v, (max(values) - v + 1) ** 2] for v in values]
    assert lab.chances(values, 2) == pytest.approx([float(Fraction(row[3])) for row in rows])
    says(r"With $\alpha = 0$ the rule is ignored, and a large $\alpha$ all but enforces it")
    assert lab.chances(values, 0) == pytest.approx([1 / 3] * 3)
    assert lab.chances(values, 50)[0] > 0.999

    says("Take eight generated projects, and compare one run and the best of ten with the proved optimum")
    optima, *found = [eval(line[23:]) for line in lab.output("projects = [").splitlines()]
    assert len(optima) == 8
    for optimum, *makespans in zip(optima, *found, strict=True):
        assert all(makespan is None or optimum <= makespan for makespan in makespans)
    says("you cannot tell whether it was unlucky or the project is impossible")
    assert {optimum is None for optimum, one in zip(optima, found[0], strict=True) if one is None} == {True, False}
    says('`prpsp.solve(project, "relaxation-scheme", runs=100)`. That can even answer "optimal"')
    assert prpsp.solve(project, "relaxation-scheme", runs=100, compiled=False).status == "optimal"
    assert not lab.unquoted()
