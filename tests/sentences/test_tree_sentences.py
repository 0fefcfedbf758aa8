"""What each step of `precedence-tree` says, worked out afresh from the project and the states."""

import random
import re
from functools import lru_cache
from itertools import pairwise

import numpy as np
import pytest

import prpsp
from prpsp import Activity, Mode, Project, Resource
from prpsp.algorithms.precedence_tree import PRECEDENCE_TREE
from tests.support.claims import Claims, said
from tests.support.exhaustive import feasible_starts, mode_choices
from tests.support.stakes import any_settings, harder_project, tiny_case, values_of, waiting_case

claims = Claims()
HOPELESS = Project(
    [Activity(name, modes=[Mode(1, {"N": 1}), Mode(2, {"N": 1}), Mode(1, {"N": 3})]) for name in "AB"]
    + [Activity(name, 2, {"R": 1}, release=2) for name in "CD"],
    [Resource("R", "renewable", 1), Resource("N", "nonrenewable", 3)],
    precedences=[("B", "C"), ("A", "B")],
    deadline=5,
)
DROPS = ("non-executable", "inefficient", "late-mode", "shiftable-mode", "costly-mode")


@lru_cache(2)
def all_schedules(project, horizon):
    return [(modes, feasible_starts(project, modes, horizon)) for modes in mode_choices(project)]


class Node:
    """What the steps so far have made known about one step's node."""

    def __init__(self, trace, step):
        self.trace, self.project, self.state, self.names = trace, trace.project, step.state, trace.project.names
        self.modes = [[Mode(0)], *(a.modes for a in self.project.activities), [Mode(0)]]
        self.objective, [self.horizon] = trace.result.objective, said(trace[0], "end by #.")
        self.limit = step.best - 1 if step.best is not None and self.objective == "makespan" else self.horizon
        self.order = [self.names.index(name) for name in re.findall(r"\[(\w+),", self.state.facts["sequence"])]
        self.placed = {j: (self.state.modes[j], self.state.starts[j]) for j in self.order if j in self.state.scheduled}
        self.above = {j: self.placed[j] for j in self.order[:-1]}
        self.left, self.ignored, self.least = [set(range(1, len(own) + 1)) for own in self.modes], set(), {}
        earlier, path = trace[: step.index], {step.node, step.parent}
        for each in reversed(earlier):
            path |= {each.parent} if each.node in path else set()
        for each in (each for each in earlier if each.node in path):
            if each.kind in DROPS:
                j, m = self.who(each, "[Dd]rop ")
                self.left[j].remove(m)
            elif each.kind == "redundant":
                self.ignored |= {*said(each, "Ignore @:")}
            elif each.kind == "adjusted":
                name = said(each, "# of @. Set")[1]
                self.least[name] = [min(self.needs(j, name)) for j in range(len(self.names))]
        self.stocks = [r for r in self.project.resources if r.kind == "nonrenewable" and r.name not in self.ignored]

    def who(self, step, before):
        name, mode = re.search(before + r"(?:activity )?(\w+)(?: in mode (\d))?", step.text).groups()
        return self.names.index(name), int(mode or 1)

    def mode(self, j, m):
        return self.modes[j][m - 1]

    def need(self, j, m, name):
        aside = self.least[name][j] if name in self.least else 0
        return (self.mode(j, m).demands.get(name, 0) - aside) * (name not in self.ignored)

    def needs(self, j, name):
        return [self.need(j, m, name) for m in self.left[j]] or [0]

    def stock_left(self, placed, name):
        capacity = self.project.resource(name).capacity * (name not in self.ignored) - sum(self.least.get(name, ()))
        return capacity - sum(self.need(j, m, name) for j, (m, _) in placed.items())

    def finish(self, placed, j):
        return placed[j][1] + self.mode(j, placed[j][0]).duration

    def load(self, placed, name, period):
        return sum(self.mode(j, m).demand_in(name, period - start) for j, (m, start) in placed.items())

    def fits(self, placed, j, m, start):
        """As far as the renewable and partial resources go."""
        both, resources = placed | {j: (m, start)}, self.project.resources
        periods = range(start + 1, self.finish(both, j) + 1)
        return all(
            self.load(both, r.name, t) <= r.capacity_in(t) for r in resources for t in periods if r.kind == "renewable"
        ) and all(sum(self.load(both, r.name, t) for t in r.periods) <= r.capacities[0] for r in resources)

    def could_run(self, placed, j, m, start):
        before = [self.names.index(i) for i, after in self.project.precedences if after == self.names[j]]
        release = self.project.activities[j - 1].release if j < len(self.names) - 1 else 0
        return start >= max([release, *(self.finish(placed, i) for i in before)]) and self.fits(placed, j, m, start)

    def is_thrifty(self, j, m, other):
        return all(self.need(j, m, r.name) <= self.need(j, other, r.name) for r in self.stocks)

    def completions(self, placed, only=(0, 1), any_mode=False):
        """Schedules that end in time, in which the rest starts no earlier than these. `only` fixes one more mode."""
        for modes, rows in all_schedules(self.project, self.horizon):
            is_left = any_mode or all(m in self.left[j] or j in placed for j, m in enumerate(modes))
            if is_left and modes[only[0]] == only[1] and all(modes[j] == m for j, (m, _) in placed.items()):
                kept, last = rows[:, -1] <= self.limit, max(start for _, start in placed.values())
                for j in range(len(modes)):
                    kept &= rows[:, j] == placed[j][1] if j in placed else rows[:, j] >= last
                yield from [(modes, rows[kept])] * bool(kept.any())

    def value(self, modes, rows):
        return values_of(self.project, modes, np.array(rows))[self.objective].min()

    def budget(self, unit):
        """What each mode uses of the budget that these words name, and the room in it."""
        if unit.startswith("the "):
            terms = [(1, r.name) for r in self.stocks]
            if unit == "the mix":
                terms = [term.split(" × ") for term in self.state.facts["the mix"].split(" + ")]
            parts = [(int(factor), *self.budget(each)) for factor, each in terms]
            return lambda j, m: sum(f * use(j, m) for f, use, _ in parts), sum(f * room for f, _, room in parts)
        *words, name = unit.split()
        if not words:
            return lambda j, m: self.need(j, m, name), self.stock_left(self.placed, name)
        lot, resource = int(words[-1]) if "lot" in words else 1, self.project.resource(name)
        periods = range(self.placed[self.order[-1]][1] + 1, self.limit + 1)
        room = sum((resource.capacity_in(t) - self.load(self.placed, name, t)) // lot for t in periods)
        return lambda j, m: sum(self.mode(j, m).demand_in(name, t) // lot for t in range(1, 9)), room

    def witness(self):
        return Node(self.trace, next(each for each in self.trace if each.node == self.state.witness))


def claim(*kinds):
    return lambda check: claims.of(*kinds)(lambda trace, step: check(Node(trace, step), step))


@claim("root")
def root(node, step):
    longer = [rows[:, -1] for _, rows in all_schedules(node.project, None) if len(rows)]
    assert node.placed == {0: (1, 0)} and node.horizon <= (node.project.deadline or node.horizon)
    assert node.horizon >= min((ends.min() for ends in longer), default=0)


@claim("non-executable")
def non_executable(node, step):
    j, m = node.who(step, "Drop ")
    assert not any(node.completions({0: (1, 0)}, (j, m)))
    if "on its own" in step.text:
        first, last = said(step, "between # and #.")
        assert not any(node.fits({}, j, m, t) for t in range(first, last - node.mode(j, m).duration + 1))
    else:
        need, name, others, capacity = said(
            step, "needs # of @ and the other activities at least #, but there are only #."
        )
        least = sum(min(node.needs(i, name)) for i in range(len(node.names)) if i != j)
        assert need == node.need(j, m, name) and others <= least
        assert need + others > capacity == node.project.resource(name).capacity


@claim("redundant")
def redundant(node, step):
    name, most, capacity = said(step, "Ignore @: the activities need at most # of its #.")
    assert sum(max(node.needs(j, name)) for j in range(len(node.names))) == most <= capacity


@claim("inefficient")
def inefficient(node, step):
    (j, m), (duration, other, shorter) = node.who(step, "Drop "), said(step, "lasts #: mode # lasts #")
    worse, better = node.mode(j, m), node.mode(j, other)
    assert other in node.left[j] and better.duration == shorter <= duration == worse.duration
    timed = [r.name for r in node.project.resources if r.kind != "nonrenewable"]
    assert node.is_thrifty(j, other, m)
    assert all(better.demand_in(name, t) <= worse.demand_in(name, t) for name in timed for t in range(9))


@claim("adjusted")
def adjusted(node, step):
    least, name, left = said(step, "at least # of @. Set that aside, which leaves # to")
    assert least == sum(min(node.needs(j, name)) for j in range(len(node.names)))
    assert least + left == node.project.resource(name).capacity


@claim("no-mode")
def no_mode(node, step):
    j, _ = node.who(step, r"node \d+: ")
    assert not any(node.completions(node.placed)) and not node.left[j]


@claim("branch")
def branch(node, step):
    level, listed = said(step, "level # is {@}.")
    distances = prpsp.analyze(node.project.replace(deadline=node.horizon)).distances
    arcs = [*node.project.precedences, *((name, "end") for name in node.names[:-1])]
    rest = [j for j in range(len(node.names)) if j not in node.placed]

    def waits(j):
        return any((node.names[i], node.names[j]) in arcs or distances[i, j] > 0 for i in rest)

    eligible = {node.names.index(name) for name in listed.split(", ")}
    assert level == len(node.order) + 1 and {j for j in rest if not waits(j)} <= eligible <= {*rest}
    assert not any((node.names[i], node.names[j]) in arcs and distances[j, i] < 0 for i in rest for j in eligible)
    if last := node.placed[node.order[-1]][1]:
        assert said(step, "start before #.") == [last]


@claim("schedule")
def schedule(node, step):
    j, m = node.who(step, "schedule ")
    assert (j, m) == (node.order[-1], node.state.modes[j]) and ("try to" in step.text) == (j not in node.placed)
    if j in node.placed:
        start, finish = node.placed[j][1], node.finish(node.placed, j)
        assert (said(step, "from # to #") if finish > start else said(step, " at #") * 2) == [start, finish]
        assert node.fits(node.above, j, m, start) and start >= node.above[node.order[-2]][1]


@claim("overdrawn", "incompletable")
def overdrawn(node, step):
    need, name, left = said(step, "needs # of @, and what is left is #.")
    name = name.removesuffix(" beyond the least demands")
    assert node.need(*node.who(step, r"node \d+: "), name) == need > left == node.stock_left(node.above, name)


@claim("no-start", "late-mode")
def no_room(node, step):
    placed = node.above if step.kind == "no-start" else node.placed
    j, m = node.who(step, r"node \d+(?::|, drop) ")
    assert not any(node.completions(placed, (j, m)))
    if "no room" in step.text:
        duration, _, first, last = said(step, "for its # perio@ between # and #.")
        assert duration == node.mode(j, m).duration
        assert not any(node.fits(placed, j, m, t) for t in range(first, last - duration + 1))
    else:
        earliest, latest = said(step, "before #, and has to by #.")
        assert earliest > latest


@claim("non-delayable")
def non_delayable(node, step):
    j, _ = node.who(step, r"(?:left,|node \d+:(?! in each)) ")
    children = [each for each in node.trace[: step.index] if each.parent == step.node]
    fates = {each.state.modes[j]: each.kind for each in children if Node(node.trace, each).order[-1] == j}
    assert fates.keys() == node.left[j] and {*fates.values()} <= {
        "no-start",
        "overdrawn",
        "incompletable",
        "global-shift",
    }
    assert ("global-shift" in fates.values()) == ("could be over before" in step.text)
    assert not any(any(node.completions(node.placed, (j, m))) for m, fate in fates.items() if fate != "global-shift")


@claim("enumerated")
def enumerated(node, step):
    (*before, i, j), [start] = node.order, said(step, "both start at #.")
    assert node.placed[i][1] == node.placed[j][1] == start
    swapped = {k: node.placed[k] for k in [*before, j]}
    tried = [each for each in node.trace[: step.index] if each.kind == "schedule" and each.state.starts[j] == start]
    assert any(Node(node.trace, each).placed == swapped and node.state.witness in (None, each.node) for each in tried)


@claim("local-shift")
def local_shift(node, step):
    (j, m), (sooner, start) = node.who(step, r"node \d+: "), said(step, "could start at # instead of #.")
    assert sooner < start == node.placed[j][1] and node.could_run(node.above, j, m, sooner)


@claim("global-shift", "shiftable-mode")
def global_shift(node, step):
    placed = node.above if step.kind == "global-shift" else node.placed
    (j, m), (start, finish) = node.who(step, r"(?:at \d+,|drop) "), said(step, "could run from # to #")
    other = said(step, f"to {finish} in mode #")[0] if f"to {finish} in mode" in step.text else m
    assert start + node.mode(j, other).duration == finish <= max(each for _, each in placed.values())
    assert node.could_run(placed, j, other, start) and node.is_thrifty(j, other, m)


@claim("other-mode")
def other_mode(node, step):
    (i, other), theirs, j = node.who(step, " had "), node.witness().placed, node.order[-1]
    assert i == node.order[-2] and theirs == node.above | {i: (other, theirs[i][1])}
    assert said(step, "over at #") == [node.finish(theirs, i)] and node.is_thrifty(i, other, node.placed[i][0])
    assert said(step, "start at # too") == [node.placed[j][1]] and node.could_run(theirs, j, *node.placed[j])


@claim("dominated-head", "dominated-running")
def dominated(node, step):
    theirs, (start,), (time,) = node.witness().placed, said(step, "starts at #."), said(step, "time #, so")
    assert theirs.keys() == node.above.keys() and time <= start == node.placed[node.order[-1]][1]
    assert step.kind == "dominated-running" or time == max(node.finish(theirs, j) for j in theirs)
    for modes, rows in node.completions(node.placed):
        own, modes = node.value(modes, rows[:1]), [theirs.get(j, [m])[0] for j, m in enumerate(modes)]
        starts = [theirs.get(j, (0, t))[1] for j, t in enumerate(rows[0].tolist())]
        starts[-1] = max(starts[-1], time)
        assert not prpsp.check(node.project, starts, modes) and node.value(modes, [starts]) <= own + 1e-9


@claim("long-tail")
def long_tail(node, step):
    tail, start, _, limit = said(step, "at least # periods, and # + # is beyond #.")
    assert start + tail > limit == node.limit and node.witness().placed.keys() == node.above.keys()
    node.limit = min(start + tail - 1, node.horizon)
    assert start == node.placed[node.order[-1]][1] and not any(node.completions(node.placed))


@claim("idle")
def idle(node, step):
    start, _, held = said(step, "waits until #, but@after #.")
    assert max(node.finish(node.above, j) for j in node.above) <= held < start == node.placed[node.order[-1]][1]
    for modes, rows in node.completions(node.placed):
        sooner = [t - (j not in node.above) for j, t in enumerate(rows[0].tolist())]
        assert not prpsp.check(node.project, sooner, modes)


@claim("shortage", "costly-mode")
def budgets(node, step):
    needed, unit, _, room = said(step, f"{'least' if step.kind == 'shortage' else 'needs'} # @, and @ #.")
    use, whole = node.budget(unit.removeprefix("of ").removesuffix(" beyond the least demands"))
    least = {j: min(use(j, m) for m in own) for j, own in enumerate(node.left) if j not in node.placed and own}
    if step.kind == "shortage":
        assert sum(least.values()) == needed > room == whole
    else:
        j, m = node.who(step, "drop ")
        assert use(j, m) == needed > room >= whole - sum(least.values()) + least[j]


@claim("value-bound")
def value_bound(node, step):
    bound, best = (
        float(text) * (-1 if node.objective == "npv" else 1)
        for text in re.search(r"than (\S+), and the best schedule has (\S+)\.$", step.text).groups()
    )
    last = [each.state for each in node.trace[: step.index] if each.effect == "solution"][-1]
    assert bound >= best == pytest.approx(node.value(last.modes, [last.starts]), rel=1e-5, abs=1e-5)
    assert all(node.value(*each) >= bound - 1e-5 * (1 + abs(bound)) for each in node.completions(node.placed))


@claim("solution", "guess")
def solution(node, step):
    states = [each.state for each in node.trace[: step.index] if each.effect == "solution"]
    *earlier, own = (node.value(each.modes, [each.starts]) for each in [*states, node.state])
    assert (
        not prpsp.check(node.project, node.state.starts, node.state.modes) and own <= min(earlier, default=own) + 1e-9
    )
    if step.kind == "solution":
        assert abs(float(said(step, f"with {node.objective} @ ")[0].rstrip(":"))) == pytest.approx(abs(own), rel=1e-5)
        assert said(step, "makespan #") == [node.state.starts[-1]] and str(node.state.starts) in step.text


@claim("jump")
def jump(node, step):
    limit, _, latest, finish = said(step, "To end by #, @ has to finish by #, not #.")
    j = node.order[-1]
    assert limit == node.limit and latest < finish == node.finish(node.placed, j)
    for modes, rows in node.completions({0: (1, 0)}):
        assert rows[:, j].max() + node.mode(j, modes[j]).duration <= latest


@claim("backtrack")
def backtrack(node, step):
    assert not any(step.node in (each.node, each.parent) for each in node.trace[step.index + 1 : -1])
    assert step.parent is None or node.who(step, "[Tt]ake ")[0] == node.order[-1]


def traces(count):
    for rule in ("multi-mode", "input-adjustment"):
        yield Told(prpsp.trace(HOPELESS, "precedence-tree", rules=[rule], compiled=True))
    rng, rare = (
        random.Random(6),
        ["multi-mode", "incompletable-tails input-adjustment", "dominated-heads", "running-heads"],
    )
    for seed in range(count):
        (tiny, _), (waiting, _), plain = (
            tiny_case(seed),
            waiting_case(seed),
            harder_project(2 * seed, 4).replace(deadline=8),
        )
        for project, settings in [
            (tiny, any_settings(rng, tiny)),
            (waiting, any_settings(rng, waiting, "npv" if seed % 3 < 2 else None)),
            (plain, any_settings(rng, plain, "makespan", rare[seed % 4].split())),
        ]:
            yield Told(prpsp.trace(project, "precedence-tree", compiled=True, step_limit=50, **settings))


class Told(list):
    """A trace whose steps are put into words only once."""

    def __init__(self, trace):
        super().__init__(trace)
        self.project, self.result = trace.project, trace.result


def test_every_sentence_is_true():
    claims.hold(traces(30), PRECEDENCE_TREE)


def test_rule_3_does_not_deny_a_start_that_rule_6_has_pruned():
    project, rules = prpsp.example("sprecher-drexl"), ["non-delayability", "global-left-shift"]
    steps = Told(prpsp.trace(project, "precedence-tree", rules=rules, step_limit=300))
    after_shifts = [
        step for last, step in pairwise(steps) if (last.kind, step.kind) == ("global-shift", "non-delayable")
    ]
    assert after_shifts
    for step in after_shifts:
        claims[step.kind](steps, step)
