"""Each sentence of `relaxation`, `constructive` and `sampling`, worked out afresh from the project and the states."""

import random
import re
from functools import lru_cache

import numpy as np

import prpsp
from prpsp.model.spans import parse_periods, set_text
from prpsp.search import tree
from tests.support.claims import Claims, said
from tests.support.exhaustive import feasible_starts
from tests.support.projects import random_settings, solved_projects, tiny_project

claims = Claims()


@lru_cache(1)
class Run:
    """A trace and its project's numbers. A resource k is a name, and a period or 0."""

    def __init__(self, trace):
        project, self.steps, self.options = trace.project, list(trace), trace.result.options
        self.project, self.names, self.resources = project, project.names, {r.name: r for r in project.resources}
        self.horizon = said(trace[0], "horizon #")[0] if "horizon" in trace[0].text else project.deadline
        self.p, self.all = [0, *(a.duration for a in project.activities), 0], range(len(project.names))
        self.demands = [{}, *(a.demands for a in project.activities), {}]
        arcs = [(project.index(i), project.index(j), lag) for i, j, lag in project.lags]
        arcs += [(project.index(i), project.index(j), self.p[project.index(i)]) for i, j in project.precedences]
        for i, a in enumerate(project.activities, 1):
            arcs += [(0, i, a.release), (i, self.all[-1], a.duration), (i, 0, a.duration - (a.deadline or 999))]
        self.arcs, self.d = arcs, longest_paths(len(self.p), [*arcs, (self.all[-1], 0, -self.horizon)])
        self.feasible = feasible_starts(project, horizon=self.horizon)
        self.ks = [(r.name, t) for r in project.resources if r.kind == "renewable" for t in range(1, self.horizon + 1)]
        self.ks += [(r.name, 0) for r in project.resources if r.kind == "partial"]

    def named(self, text):
        """The resources in a text such as "R0 and R1 in periods 2-4"."""
        found = re.findall(r"(R\d)(?: in periods? (\d+(?:[-,]\d+)*))?", text)
        return [(name, t) for name, periods in found for t in parse_periods(periods, "periods") or [0]]

    def capacity(self, k):
        return self.resources[k[0]].capacities[: k[1] or 1][-1]

    def usage(self, i, t, k):
        return sum(t < period <= t + self.p[i] for period in ([k[1]] if k[1] else self.resources[k[0]].periods))

    def takes(self, i, t, k):
        return self.demands[i].get(k[0], 0) * self.usage(i, t, k)

    def least(self, sets, k, but=None):
        return sum(min((self.takes(i, t, k) for t in sets[i]), default=999) for i in self.all if i != but)

    def earliest(self, sets):
        """ES(W), where an activity that runs out of starts goes on beyond them."""
        starts, old = [each[0] for each in sets], None
        while starts != old:
            old = starts.copy()
            for i, j, lag in self.arcs:
                if j and starts[j] < starts[i] + lag:
                    starts[j] = min((t for t in sets[j] if t >= starts[i] + lag), default=starts[i] + lag)
        return starts

    def timely(self, sets, deadline=999):
        """All schedules within W that meet the lags and the deadline."""
        rows = np.zeros((1, 1), int)
        for new in self.all[1:]:
            times = np.array([t for t in sets[new] if t <= deadline], int)
            rows = np.column_stack([rows.repeat(len(times), axis=0), np.tile(times, len(rows))])
            for i, j, lag in self.arcs:
                rows = rows[rows[:, j] >= rows[:, i] + lag] if max(i, j) == new else rows
        return rows

    def windows(self, sets, deadline=999):
        """W from ES(W) to LS(W)."""
        rows = self.timely(sets, deadline)
        return [between(sets[i], rows[:, i].min(initial=999), rows[:, i].max(initial=-1)) for i in self.all]

    def within(self, sets):
        return self.feasible[np.all([np.isin(self.feasible[:, i], sets[i]) for i in self.all], axis=0)]

    def past(self, step, node, *kinds):
        return [each for each in self.steps[: step.index] if each.node == node and (not kinds or each.kind in kinds)]

    def before(self, step):
        return (self.past(step, step.node) or self.past(step, step.parent))[-1]

    def removal(self, step):
        """W before the step, and the pairs (i, t) that it says it removes."""
        old = self.before(step).state.allowed
        lost = {i: times for i in self.all if (times := sorted({*old[i]} - {*step.state.allowed[i]}))}
        parts = [(set_text(times), self.names[i]) for i, times in lost.items()]
        untold = left_out(step, r"({[^}]*}) from W_(\w+)", parts)
        assert re.findall(r"starts of (\d+) more", step.text) == [str(untold)] * bool(untold)
        assert ("removes no start" in step.text) == (not lost)
        return old, [(i, t) for i, times in lost.items() for t in times]

    def goal(self, step):
        words, number = re.search(r"to (beat the best makespan|meet the \w+) (\d+)", step.text).groups()
        true = {"makespan": step.best, "deadline": self.project.deadline, "horizon": self.horizon}
        assert int(number) == true[words.split()[-1]]
        return int(number) - ("beat" in words)

    def too_much(self, step, sets):
        total, name, capacity = said(step, "at least # of @, whose capacity is #")
        assert self.least(sets, *self.named(name)) == total > capacity == self.capacity(*self.named(name))

    def room(self, state, k):
        return self.capacity(k) - sum(self.takes(j, state.starts[j], k) for j in state.scheduled)

    def fitting(self, state, i):
        return [t for t in state.allowed[i] if all(self.takes(i, t, k) <= self.room(state, k) for k in self.ks)]

    def scarce(self, i):
        """All partial resources that i needs, and the periods in which those that could run exceed a capacity."""
        could = [{k for k in self.ks if -self.d[j, 0] + self.p[j] >= k[1] > self.d[0, j]} for j in self.all]
        load = {k: sum(self.demands[j].get(k[0], 0) for j in self.all if self.p[j] and k in could[j]) for k in self.ks}
        needed = [k for k in self.ks if self.p[i] and self.demands[i].get(k[0])]
        return [k for k in needed if not k[1] or (k in could[i] and load[k] > self.capacity(k))]

    def saves_nothing(self, step, i, t, others):
        ks = self.named(step.state.facts["scarce"]) if "nothing scarce" in step.text else self.ks
        assert ks is self.ks or set(ks) == set(self.scarce(i))
        return any(all(self.takes(i, t, k) >= self.takes(i, other, k) for k in ks) for other in others)


def longest_paths(count, arcs):
    d = np.where(np.eye(count), 0, -999)
    for i, j, lag in arcs:
        d[i, j] = max(d[i, j], lag)
    for via in range(count):
        d = np.maximum(d, d[:, [via]] + d[via])
    return d


def left_out(step, pattern, parts):
    """The sentence lists the first of these parts, and no others. Gives how many it leaves out."""
    told = re.findall(pattern, step.text)
    assert told == parts[: max(1, len(told))]
    return len(parts) - len(told)


def between(times, first, last):
    return [t for t in times if first <= t <= last]


def only(sets, i, times):
    return [*sets[:i], times, *sets[i + 1 :]]


def claim(*kinds):
    def add(function):
        claims.of(*kinds)(lambda trace, step: function(Run(trace), step, step.state))
        return function

    return add


@claim("root", "earliest")
def earliest(run, step, state):
    if step.kind == "root":
        assert state.allowed == tuple(tuple(range(run.d[0, i], 1 - run.d[i, 0])) for i in run.all)
        assert len(run.feasible) or not len(feasible_starts(run.project))
        sets, bound = state.allowed, 0
    else:
        old = run.before(step)
        sets, bound, pairs = old.state.allowed, old.bound, zip(run.names, old.state.starts, state.starts, strict=True)
        moves = [(name, str(a), str(b)) for name, a, b in pairs if a != b]
        assert bool(left_out(step, r"S_(\w+) from (\d+) to (\d+)", moves)) == (" more" in step.text)
    assert f"S = {tuple(run.earliest(sets))}," in step.text
    verb, told = said(step, "bound @ #")
    assert told == max(bound, state.starts[-1]) and (verb == "stays") == (bound > state.starts[-1])


@claim("rebuilt")
def rebuilt(run, step, state):
    assert state.allowed == run.past(step, step.node)[0].state.allowed


@claim("no-start")
def no_start(run, step, state):
    if "is empty" in step.text:
        assert not state.allowed[run.names.index(*said(step, "so @ has no start"))]
    else:
        name, last = said(step, "push @ past #")
        i, sets = run.names.index(name), [each or [0] for each in state.allowed]
        assert run.earliest(sets)[i] > last == state.allowed[i][-1]


@claim("bound", "skip")
def bound(run, step, state):
    bound, best = said(step, "bound #") + said(step, "best makespan #")
    assert (run.within(state.allowed)[:, -1] >= bound).all() and step.bound == bound >= best == step.best
    if step.kind == "skip":
        untried(run, step, state)
        assert run.past(run.steps[-1], step.node)[-1].index == step.index


@claim("latest")
def latest(run, step, state):
    old, lost = run.removal(step)
    windows = run.windows(old, run.goal(step))
    assert all(t > windows[i][-1] for i, t in lost)


@claim("overrun")
def overrun(run, step, state):
    run.too_much(step, state.allowed)


@claim("resource-bound")
def resource_bound(run, step, state):
    (old, lost), (others, capacity, name, who) = run.removal(step), said(step, "# of the # of @, and there @ would")
    (k,), left = run.named(name), 0 if "some too" in step.text else said(step, "the # left")[0]
    assert capacity == run.capacity(k) == others + left
    assert all(run.names[i] == who and run.least(old, k, i) >= others and run.takes(i, t, k) > left for i, t in lost)


@claim("temporal", "d-interval", "w-interval")
def interval(run, step, state):
    (old, lost), (name, example) = run.removal(step), said(step, "with @ at #")
    assert (run.names.index(name), example) in lost and ("for one" in step.text) == (len(lost) > 1)
    for i, t in lost:
        sets = [between(old[j], t + run.d[i, j], t - run.d[j, i]) for j in run.all]
        sets = sets if step.kind == "d-interval" else run.windows(only(old, i, [t]))
        assert not all(sets) or (step.kind != "temporal" and any(run.least(sets, k) > run.capacity(k) for k in run.ks))
        if t != example:
            continue
        if step.kind == "temporal":
            pushed = run.timely(only(old, i, between(old[i], t, 999)))[:, i]
            assert (f"push it on to {pushed.min()}." if len(pushed) else "leave some activity no start") in step.text
        elif "consume" in step.text:
            run.too_much(step, sets)
        else:
            assert not sets[i if "no schedule within W" in step.text else run.names.index(*said(step, "leave @ no"))]


@claim("prices", "too-dear")
def prices(run, step, state):
    listed = re.findall(r"(\d+) for (.+?)(?:, |$)", state.facts["prices"])
    prices = {k: int(price) for price, names in listed for k in run.named(names)}
    assert said(step, "at the prices @ the capacities")[0] in ("shown", f"({state.facts['prices']})")
    worth, least = said(step, "worth #") + said(step, "costs at least #")
    assert sum(price * run.capacity(k) for k, price in prices.items()) == worth < least
    old, lost = run.removal(step) if step.kind == "prices" else (state.allowed, [(0, 0)])
    rows, times = run.timely(old, run.goal(step)), range(run.horizon + 1)
    costs = np.array([[sum(p * run.takes(i, t, k) for k, p in prices.items()) for t in times] for i in run.all])
    assert all((costs[run.all, rows[rows[:, i] == t]].sum(axis=1) >= least).all() for i, t in lost)


@claim("preprocess")
def preprocess(run, step, state):
    assert said(step, "all # starts") == [sum(map(len, state.allowed[1:]))]
    own = ("temporal", "w-interval", "earliest", "latest")
    after = next(s for s in run.steps[step.index + 1 :] if s.kind not in own)
    if after.kind not in ("no-start", "bound", "end"):
        fixed = run.steps[after.index - 1].state.allowed
        for sets in (run.windows(only(fixed, i, [t])) for i in run.all[1:] for t in fixed[i]):
            assert all(sets) and all(run.least(sets, k) <= run.capacity(k) for k in run.ks)


@claim("lbd", "lbd-prune")
def destructive(run, step, state):
    deadline = run.goal(step) if step.effect == "prune" else said(step, "to end by #")[0]
    assert step.effect == "prune" or run.before(step).bound < said(step, "rises to #")[0] == deadline + 1 == step.bound
    run.too_much(step, run.windows(state.allowed, deadline))


@claim("solution")
def solution(run, step, state):
    ends = [s.state.starts[-1] for s in run.steps[: step.index] if s.kind == "solution"]
    best, end = min(ends, default=999), state.starts[-1]
    assert f"S = {state.starts}" in step.text and said(step, "makespan #") == [end]
    assert "best so far" in step.text if end < best else said(step, "no better than the best, #") == [best]
    assert (run.feasible == state.starts).all(axis=1).any()


@claim("conflict")
def conflict(run, step, state):
    total, name, capacity, users = said(step, "S consumes # of @, whose capacity is #, so one of the activities {@}")
    (k,) = run.named(name)
    amounts = [run.takes(i, t, k) for i, t in enumerate(state.starts)]
    assert sum(amounts) == total > capacity == run.capacity(k)
    assert users.split(", ") == [name for name, amount in zip(run.names, amounts, strict=True) if amount]


def limit_of(run, step):
    who, covered, name = said(step, ": @ covers # restricted") + said(step, " of @ and may")
    return run.names.index(who), *run.named(name), covered - 1


@claim("limit")
def limit(run, step, state):
    (old, lost), (i, k, most) = run.removal(step), limit_of(run, step)
    assert (
        run.usage(i, state.starts[i], k) == most + 1 and f"cover {f'at most {most}' if most else 'none'}," in step.text
    )
    assert lost == [(i, t) for t in old[i] if run.usage(i, t, k) > most]


@claim("dominated")
def dominated(run, step, state):
    witness, name, who, looser, most = said(step, ": node # dominates") + said(step, "of @ by @ to #, this one to #")
    made = run.past(step, witness, "limit", "disjoint")
    assert limit_of(run, made[0]) == (run.names.index(who), *run.named(name), looser) and looser >= most
    assert limit_of(run, run.before(step)) == (*limit_of(run, made[0])[:2], most)
    assert all({*ours} <= {*theirs} for ours, theirs in zip(state.allowed, made[-1].state.allowed, strict=True))


@claim("disjoint")
def disjoint(run, step, state):
    (old, lost), (parent, who, most, name) = run.removal(step), said(step, "node # in which @ covers @ of @ belongs")
    i, (k,), most = run.names.index(who), run.named(name), int(re.sub(r"\D", "", most) or 0)
    cheap = [t for t in run.past(step, parent)[-1].state.allowed[i] if run.usage(i, t, k) <= most]
    assert parent == step.parent and lost == [(i, t) for t in old[i] if t in cheap]
    older = [
        run.past(step, s.node, "limit", "disjoint") for s in run.steps if s.parent == parent and s.node < step.node
    ]
    theirs = {tuple(row) for made in older for row in run.within(made[-1].state.allowed).tolist()}
    assert theirs >= {*map(tuple, run.within(only(run.past(step, parent)[-1].state.allowed, i, cheap)).tolist())}


@claim("branch")
def branch(run, step, state):
    ((i, starts),), order = state.candidates.items(), run.options["eligible"]
    fitting, eligible = run.fitting(state, i), [j for j in run.all if j not in state.scheduled]
    if order != "all":
        reaches = longest_paths(len(run.all), run.arcs) > -500
        first = reaches & ~reaches.T if order == "cycle" else (run.d > 0) | ((run.d == 0) & (run.d.T < 0))
        eligible = [j for j in eligible if not (first & ~(first @ first))[eligible, j].any()]
        assert state.facts["eligible"] == "{" + ", ".join(run.names[j] for j in eligible) + "}"
    rivals = f", one of {len(eligible)} eligible" * (len(eligible) > 1)
    assert i in eligible and f"at node {step.node} on {run.names[i]}{rivals}:" in step.text
    if run.options["starts"] == "Theta":
        assert f"Θ_{run.names[i]} = {set_text(fitting)}." in step.text and list(starts) == fitting
    else:
        assert said(step, "at # start") == [len(fitting)] and f"T_{run.names[i]} = {set_text(starts)}" in step.text
        assert {*starts} <= {*fitting} and ("the other starts" in step.text) == (len(starts) < len(fitting))
        assert all(run.saves_nothing(step, i, t, between(starts, 0, t)) for t in fitting if t not in starts)


@claim("childless", "no-room")
def no_room(run, step, state):
    (i,), (need, name, room) = state.focus, said(step, " # of @, and the scheduled activities leave #")
    assert f"W_{run.names[i]} = {set_text(state.allowed[i])};" in step.text and not run.fitting(state, i)
    (k,), times = run.named(name), said(step, "at #, for one") if "for one" in step.text else state.allowed[i]
    assert min(run.takes(i, t, k) for t in times) == need > room == run.room(state, k)
    assert step.kind == "no-room" or all(later.parent != step.node for later in run.steps)


def tried(run, step):
    """The activity and the start that the node tries, and all starts that its parent branches on."""
    made = [*run.past(step, step.node), step][0]
    name, t = said(made, "try @ at #")
    return run.names.index(name), t, run.past(made, step.parent, "branch")[-1].state.candidates[run.names.index(name)]


@claim("try")
def try_start(run, step, state):
    (i, t, starts), old = tried(run, step), run.before(step).state.allowed
    assert t in starts and state.allowed[i][0] == t
    assert (
        old[i][0] == t
        if "its earliest start" in step.text
        else run.removal(step)[1] == [(i, u) for u in old[i] if u < t]
    )


@claim("upt")
def upt(run, step, state):
    (i, t, starts), fitting = tried(run, step), run.fitting(run.past(step, step.parent)[-1].state, *state.focus)
    assert said(step, "there @ would use less of some resource than at #") == [run.names[i], t]
    for j, u in run.removal(step)[1]:
        assert j == i and any(run.takes(i, u, k) < run.takes(i, t, k) for k in run.ks)
        covering = [
            v for v in starts if v <= u and all(run.takes(i, v, k) <= run.takes(i, u, k) for k in run.scarce(i))
        ]
        assert u not in fitting or {*covering} - {t}


@claim("ult")
def ult(run, step, state):
    i, t, starts = tried(run, step)
    assert said(step, "there @ would") + said(step, "before #") == [run.names[i], t]
    assert all(j == i and run.saves_nothing(step, i, u, between(starts, 0, t - 1)) for j, u in run.removal(step)[1])


@claim("schedule")
def schedule(run, step, state):
    (i, t, _), (name, at, cost, left) = tried(run, step), said(step, "Schedule @ at #, where it consumes @; # still")
    assert (name, at, at, left) == (run.names[i], t, state.starts[i], len(run.all) - len(state.scheduled))
    assert state.scheduled - run.before(step).state.scheduled == {i}
    true = {k: run.takes(i, t, k) for k in run.ks}
    true |= {(name, 0): run.demands[i].get(name, 0) for name, r in run.resources.items() if r.kind == "nonrenewable"}
    cost = cost.replace("each period", f"periods {t + 1}-{t + run.p[i]}")
    told = {k: int(amount) for amount, names in re.findall(r"(\d+) of (.+?)(?:, |$)", cost) for k in run.named(names)}
    assert told == {k: amount for k, amount in true.items() if amount}


@claim("unschedule")
def unschedule(run, step, state):
    left, starts = sorted(run.before(step).state.scheduled - state.scheduled), run.earliest(state.allowed)
    placed, above = {}, step
    while (above := run.before(above)).kind != "root":
        placed = ({min(above.state.focus): tried(run, above)[1]} if above.kind == "schedule" else {}) | placed
    moves = [(run.names[j], str(placed[j]), str(starts[j])) for j in left]
    left_out(step, r"(\w+) was at (\d+)\D+before (\d+)", moves)
    assert said(step, "{@}")[0].split(", ") == [run.names[j] for j in left]
    assert left == [j for j in sorted(state.scheduled | {*left}) if j and starts[j] > placed[j]]


@claim("delayed")
def delayed(run, step, state):
    (i, t, _), starts = tried(run, step), run.earliest(state.allowed)
    assert said(step, "Leave @ unscheduled: W lets it start at #, and not at #") == [run.names[i], starts[i], t]
    assert t not in state.allowed[i] and i not in state.scheduled


@claim("resume")
def untried(run, step, state):
    ((i, starts),) = run.past(step, step.node, "branch")[0].state.candidates.items()
    done = {tried(run, s)[1] for s in run.steps[: step.index] if s.parent == step.node and s.kind == "try"}
    assert f"the starts {set_text({*starts} - done)} " in step.text and f" {run.names[i]}" in step.text


@claim("warmed-up")
def warmed_up(run, step, state):
    earlier, following = run.steps[: step.index], run.steps[step.index + 1]
    assert said(step, "after # nodes") == [len({s.node for s in earlier})] and not any(s.rule for s in earlier)
    assert following.kind in ("root", "end") and following.best == earlier[-1].best


NUMBERS = {"children": [None, 1, 2], "warm_up_nodes": [2, 6], "price_depth": [0, None], "price_passes": [1, 12]}
NUMBERS |= {"path_nodes": [1, 3], "bound_passes": [None, 1], "interval_passes": [None, 1], "samples": [3]}
NAMES = ("relaxation", "constructive", "sampling")
MIXED = ("partial", "renewable", "renewable", "nonrenewable")
RARE = [("relaxation", seed, ["prices"]) for seed in (0, 2, 3, 4, 5)] + [("constructive", 19, ["prices"])]
RARE += [("relaxation", 19, ["temporal", "dominance"]), ("relaxation", 0, ["dominance", "disjoint"])]
RARE += [("constructive", seed, ["gamma-B", "UPT", "ULT"]) for seed in (7, 85)] + [("relaxation", 4, ["LBD"])]


def trace_of(project, name, rng):
    algorithm = prpsp.ALGORITHMS[name]
    settings = random_settings(rng, algorithm)
    settings |= {name: rng.choice(values) for name, values in NUMBERS.items() if name in algorithm.options}
    settings["rules"] = rng.sample(list(algorithm.rules), rng.choice([1, 2, 2, 4]))  # more leave no search
    return prpsp.trace(project, name, compiled=False, step_limit=60, **settings)


def test_every_sentence_is_true(monkeypatch):
    def traces():
        rng = random.Random(1)
        projects = [project for project, _ in solved_projects(25, most=4) + solved_projects(20, kinds=MIXED, most=4)]
        yield from (trace_of(project, name, rng) for project in projects for name in NAMES)
        for name, seed, rules in RARE:
            yield prpsp.trace(tiny_project(seed, most=4), name, rules=rules, compiled=False, step_limit=60)
        monkeypatch.setattr(tree, "share_left", lambda each: 0)  # open nodes give up their states
        yield from (trace_of(project, name, rng) for project in projects[:8] for name in NAMES[:2])

    claims.hold(traces(), *map(prpsp.ALGORITHMS.get, NAMES))
