import random
import re
from itertools import combinations, combinations_with_replacement

import prpsp
from prpsp.algorithms.serial_scheme import SERIAL_SCHEME
from prpsp.model.project import all_modes
from tests.support.claims import Claims, said
from tests.support.crowded import crowded, two_purses
from tests.support.projects import job_shop, random_settings, solved_projects

claims, OPTIMA = Claims(), {}


def modes_of(trace, step):
    return [own[m - 1] for own, m in zip(all_modes(trace.project), step.state.modes, strict=True)]


def numbers(step):
    """All whole numbers in the sentence, in order."""
    return [*map(int, re.findall(r"\d+", step.text))]


def listed(trace, step):
    return [trace.project.index(name) for name in step.state.facts["list"].strip("()").split(", ")]


def before(project, j, backward=False):
    """Who has to finish first."""
    real, end = range(1, len(project.names) - 1), len(project.names) - 1
    arcs = [*(map(project.index, pair) for pair in project.precedences), *((0, i) for i in real)]
    arcs = [tuple(arc)[:: -1 if backward else 1] for arc in [*arcs, *((i, end) for i in real)]]
    return {first for first, second in arcs if second == j}


def ready(trace, step, j):
    project, is_backward, modes = trace.project, "time" in step.state.facts, modes_of(trace, step)
    release = [0, *(a.release * (not is_backward) for a in project.activities), 0][j]
    return max([release, *(step.state.starts[i] + modes[i].duration for i in before(project, j, is_backward))])


def fits(trace, step, j, mode, start, as_said=False):
    """Beside those that are placed. A backward pass has peaks and no partial resources, if the sentence says so."""
    bars = [(s, m) for i, (s, m) in enumerate(zip(step.state.starts, modes_of(trace, step), strict=True)) if i != j]
    bars, is_blind = [(s, m) for s, m in [*bars, (start, mode)] if s is not None], "time" in step.state.facts
    for r in trace.project.resources:
        use = [m.demands.get(r.name, 0) * (s < t <= s + m.duration) for s, m in bars for t in r.periods]
        if sum(use) > r.capacities[0] and not ("renewable" in step.text if as_said else is_blind):
            return False
        for t in range(start + 1, start + 1 + mode.duration * (r.kind == "renewable")):
            room = max(r.capacities) if ("peaks" in step.text if as_said else is_blind) else r.capacity_in(t)
            if sum(m.demands.get(r.name, 0) for s, m in bars if s < t <= s + m.duration) > room:
                return False
    return True


def last_of(trace, node):
    return next(step for step in reversed(trace[:-1]) if step.node == node and "list" in step.state.facts)


def turned(trace, step):
    """Its activities from the last finish to the first. Of equal ones, the later in its list comes first."""
    modes = modes_of(trace, step)
    return sorted(listed(trace, step), key=lambda j: step.state.starts[j] + modes[j].duration)[::-1]


@claims.of("root")
def root(trace, step):
    best = OPTIMA[trace.project]
    assert best is None or said(step, "can end before #.")[0] <= best
    assert {each.parent for each in trace[1:-1]} == {0}


@claims.of("begin", "drawn")
def new_list(trace, step):
    assert said(step, "Node #:") == [step.node] and (step.node == 1) == ("first list" in step.text)
    order = listed(trace, last_of(trace, step.node))
    assert sorted(order) == list(range(1, len(trace.project.names) - 1))
    if step.kind == "drawn":
        order = listed(trace, step)
        assert all(before(trace.project, j) <= {0, *order[:at]} for at, j in enumerate(order))


@claims.of("pick")
def pick(trace, step):
    project, (*done, j), modes = trace.project, listed(trace, step), modes_of(trace, step)
    eligible = [i for i in range(1, len(modes)) if i not in done and before(project, i) <= {0, *done}]
    said(step, f"set {{{', '.join(project.names[i] for i in eligible)}}}, list {project.names[j]}")
    assert ("latest start" in step.text) == (len(eligible) > 1)
    if len(eligible) > 1:
        due = [None, *(None if "deadlines aside" in step.text else a.deadline for a in project.activities), None]
        chosen = [[m] for m in modes] if "in these modes" in step.text else all_modes(project)

        def latest(i):
            finish = min([99 if due[i] is None else due[i], *map(latest, before(project, i, True))])
            return finish - min(mode.duration for mode in chosen[i])

        assert latest(j) == min(map(latest, eligible))


@claims.of("justify")
def justify(trace, step):
    node, source = numbers(step)
    assert node == step.node and listed(trace, step) == turned(trace, last_of(trace, source))
    assert "time" in trace[step.index + 1].state.facts


@claims.of("bred")
def bred(trace, step):
    node, *parents, moves = numbers(step)
    is_turned, child = "from the last finish" in step.text, listed(trace, step)
    father, mother = ((turned if is_turned else listed)(trace, last_of(trace, each)) for each in parents)
    crossed = [
        [*sorted(father[:a], key=mother.index), *father[a:b], *sorted(father[b:], key=mother.index)]
        for a, b in combinations_with_replacement(range(len(child) + 1), 2)
    ]
    stays = (set(child) - {*moved} for moved in combinations(child, min(moves, len(child))))
    assert any([j for j in each if j in s] == [j for j in child if j in s] for s in stays for each in crossed)
    assert node == step.node and is_turned == ("backward pass" in step.text) == ("time" in step.state.facts)


@claims.of("swapped")
def swapped(trace, step):
    node, source = numbers(step)
    order = listed(trace, step)
    assert all(before(trace.project, j) <= {0, *order[:at]} for at, j in enumerate(order))
    assert node == step.node and last_of(trace, node).state.starts[-1] <= last_of(trace, source).state.starts[-1]


@claims.of("place")
def place(trace, step):
    [j], starts, names = step.state.focus, step.state.starts, trace.project.names
    mode, first, own = modes_of(trace, step)[j], ready(trace, step, j), all_modes(trace.project)[j]
    said(step, f"Place {names[j]}{f' in mode {step.state.modes[j]}' * (len(own) > 1)} at {starts[j]}, ")
    assert fits(trace, step, j, mode, starts[j], as_said=starts[j] > first)
    if "the first time" in step.text:
        assert said(step, "from # on") == [first] and first < starts[j]
        assert not any(fits(trace, step, j, mode, t, as_said=True) for t in range(first, starts[j]))
    else:
        assert starts[j] == first
        assert ("before all" in step.text) == (starts.count(None) == len(starts) - 1)
        assert ("are over" in step.text) == (None not in starts)
        assert "soon" not in step.text or ("successors" in step.text) == ("time" in step.state.facts)
    if (number := trace[step.index - 1].state.modes[j]) != step.state.modes[j] and trace[step.index - 1].kind != "pick":
        said(step, f"former mode {number} ")
    if "former mode" in step.text:
        old = own[said(step, "former mode #")[0] - 1]
        if "as early" in step.text:
            early = range(first, starts[j] + mode.duration - old.duration + 1)
            assert not any(fits(trace, step, j, old, t) for t in early)
        elif "takes longer" in step.text:
            assert old.duration > mode.duration
        else:
            [name] = said(step, "needs more of @.")
            assert old.demands[name] > mode.demands.get(name, 0)


@claims.of("turn")
def turn(trace, step):
    last = trace[step.index - 1]
    finishes = [start + mode.duration for start, mode in zip(last.state.starts, modes_of(trace, last), strict=True)]
    assert said(step, "takes # periods") == [max(finishes)] and listed(trace, step) == turned(trace, last)
    assert "time" in last.state.facts and "time" not in trace[step.index + 1].state.facts


@claims.of("overspent")
def overspent(trace, step):
    node, units, name, capacity = said(step, "node #: its modes need # of @, which has #.")
    assert (node, units) == (step.node, sum(mode.demands.get(name, 0) for mode in modes_of(trace, step)))
    assert units > capacity == trace.project.resource(name).capacity


@claims.of("stuck")
def stuck(trace, step):
    (node, who, first), [limit] = said(step, "node #: @ cannot start before #"), said(step, "finish by #")
    j = trace.project.index(who.split()[0])
    [mode] = [modes_of(trace, step)[j]] if who.endswith(f"mode {step.state.modes[j]}") else all_modes(trace.project)[j]
    assert (node, first) == (step.node, ready(trace, step, j))
    assert not any(fits(trace, step, j, mode, t) for t in range(first, limit - mode.duration + 1))


@claims.of("late")
def late(trace, step):
    project, starts = trace.project, step.state.starts
    if "The project ends" in step.text:
        finish, due = said(step, "ends at #, after the deadline #.")
        assert finish == starts[-1] > due == project.deadline
    else:
        name, finish, due = said(step, f"node {step.node}. @ finishes at #, after its deadline #.")
        j = project.index(name)
        assert finish == starts[j] + modes_of(trace, step)[j].duration > due == project.activities[j - 1].deadline


@claims.of("solution", "no-better")
def judged(trace, step):
    starts, best = step.state.starts, trace[step.index - 1].best
    assert prpsp.check(trace.project, starts, step.state.modes) == []
    if step.kind == "solution":
        assert numbers(step) == [step.node, *starts, starts[-1]]
        assert best is None or starts[-1] < best
    else:
        assert numbers(step) == [step.node, starts[-1], best]
        assert starts[-1] >= best


def traces(count):
    rng = random.Random(1)
    OPTIMA.update(solved_projects(count, kinds=("partial", "renewable", "nonrenewable"), modes=2, most=4, lags=False))
    # Longer lists, in which the random moves of a mutation do not explain every order.
    OPTIMA.update((crowded(seed, 7, None).replace(lags=()), None) for seed in range(count // 20))
    OPTIMA.update((two_purses(seed), None) for seed in range(count // 20))
    OPTIMA[prpsp.Project([prpsp.Activity("A", 2, {"r": 1})], [prpsp.Resource("r", "renewable", [1, 0])])] = None
    for seed, project in enumerate(OPTIMA):
        settings = random_settings(rng, SERIAL_SCHEME) if seed % 2 else {}
        yield prpsp.trace(project, "serial-scheme", compiled=False, seed=seed, lists=7, population=2, **settings)
    for seed in range(count // 10):
        OPTIMA[shop := job_shop(seed, 3, 2, odd=seed % 2)] = None
        yield prpsp.trace(shop, "serial-scheme", compiled=False, rules=SERIAL_SCHEME.rules, lists=7, population=2)


def test_every_sentence_is_true():
    found = list(traces(40))
    claims.hold(found, SERIAL_SCHEME)
    assert max(len(step.text) for trace in found for step in trace[:-1]) <= 230


def test_in_drawn_lists_early_latest_starts_tend_to_come_first():
    """Without precedences, the longer activity has the earlier latest start."""
    activities = [prpsp.Activity(name, duration, {"r": 1}) for name, duration in [("A", 1), ("B", 9), ("C", 5)]]
    project = prpsp.Project(activities, [prpsp.Resource("r", "renewable", 1)])
    trace = prpsp.trace(project, "serial-scheme", rules=[], lists=60, compiled=False)
    lists = [listed(trace, step) for step in trace if step.kind == "drawn"]
    for early, late in combinations(map(project.index, "BCA"), 2):
        assert sum(each.index(early) < each.index(late) for each in lists) > len(lists) / 2
