"""Each sentence of the two generation schemes, worked out afresh from the project and the states."""

import random
import re
from functools import cache, lru_cache
from pathlib import Path

import numpy as np
import pytest

import prpsp
from prpsp import Activity, Project, Resource
from prpsp.model.spans import parse_periods, set_text
from prpsp.model.temporal import search_horizon
from tests.support.claims import Claims, said
from tests.support.exhaustive import feasible_starts
from tests.support.projects import random_settings, tiny_project

claims = Claims()


class World:
    """A project under a horizon. A resource k goes by its name in the sentences, a renewable one period by period."""

    def __init__(self, project, horizon):
        self.project, self.names, self.all = project, project.names, range(len(project.names))
        self.p, at = [0, *(a.duration for a in project.activities), 0], project.names.index
        self.arcs = [(at(i), at(j), lag) for i, j, lag in project.lags] + [(0, at("end"), 0)]
        self.arcs += [(at(i), at(j), self.p[at(i)]) for i, j in project.precedences]
        for i, a in enumerate(project.activities, 1):
            self.arcs += [(0, i, a.release), (i, at("end"), a.duration)]
            self.arcs += [(i, 0, a.duration - a.deadline)] if a.deadline is not None else []
        paths = np.where(np.eye(len(self.p)), 0, -np.inf)
        for i, j, lag in self.arcs:
            paths[i, j] = max(paths[i, j], lag)
        for h in self.all:
            paths = np.maximum(paths, paths[:, [h]] + paths[h])
        self.tied = np.isfinite(paths + paths.T)
        self.d = np.maximum(paths, paths[:, [-1]] - horizon + paths[0]).astype(int)
        self.capacity, self.periods, self.demand = {}, {}, {}
        for r in project.resources:
            for t in {"partial": [0], "renewable": range(1, horizon + 1), "nonrenewable": []}[r.kind]:
                k = r.name + f" in period {t}" * bool(t)
                self.capacity[k], self.periods[k] = r.capacity_in(t), {t} if t else set(r.periods)
                self.demand[k] = [0, *(a.demands.get(r.name, 0) * bool(a.duration) for a in project.activities), 0]
        self.uses = cache(lambda i, k, t: self.demand[k][i] * sum(t < u <= t + self.p[i] for u in self.periods[k]))

    def windows(self, deadline, placed=()):
        placed = {0: 0, **dict(placed)}
        lows = [max(t + self.d[h, i] for h, t in placed.items()) for i in self.all]
        highs = [min(deadline - self.d[i, -1], *(t - self.d[i, h] for h, t in placed.items())) for i in self.all]
        return tuple(tuple(range(low, high + 1)) for low, high in zip(lows, highs, strict=True))

    def total(self, k, allowed, pick=min, without=None):
        return sum(pick(self.uses(i, k, t) for t in allowed[i]) for i in self.all if i != without)

    def excess(self, starts):
        return {k: self.total(k, [[t] for t in starts]) - self.capacity[k] for k in self.capacity}

    def earliest(self, allowed):
        """ES(W), if each W_i went on without end."""
        starts, before = [min(times, default=0) for times in allowed], None
        while starts != before:
            before = list(starts)
            for i, j, lag in (arc for arc in self.arcs if arc[1]):
                wanted = max(starts[j], starts[i] + lag)
                starts[j] = min((t for t in allowed[j] if t >= wanted), default=wanted)
        return tuple(starts)


class Moment:
    """A step, with what the steps before it have set up."""

    def __init__(self, trace, step):
        self.steps, self.world = told(trace)
        self.trace, self.step, self.state, self.options = trace, step, step.state, trace.result.options
        self.allowed, self.starts, self.rules = self.state.allowed, self.state.starts, trace.result.rules
        self.j = min(self.state.focus, default=None)
        self.before = next((s for s in self.steps[: step.index][::-1] if s.node in (step.node, step.parent)), None)
        self.run = self.since("run")
        self.first = self.run[0].state.allowed
        self.deadline = self.first[-1][-1] if step.kind == "root" else said(self.run[0], "end by #")[0]

    def since(self, kind):
        first = max((s.index for s in self.steps[: self.step.index + 1] if s.kind == kind), default=0)
        return self.steps[first : self.step.index] or [self.step]

    def says(self, *pieces):
        """The sentence has these pieces in a row. It may cut a list short anywhere, if it says so."""
        pattern = "".join(re.escape(piece) if isinstance(piece, str) else shortened(piece) for piece in pieces)
        assert re.search(pattern, self.step.text), pieces

    def called(self, i):
        return "activity " * self.world.names[i][0].isdigit() + self.world.names[i]

    def few(self, activities):
        return "{", [self.world.names[i] for i in sorted(activities)], "}"

    def scarce(self):
        w, is_on = self.world, "scarce-only" in self.rules
        allowed = self.before.state.allowed if is_on else self.steps[0].state.allowed
        return [k for k in w.capacity if w.total(k, allowed, max) > w.capacity[k] or not (is_on or "period" in k)]

    def tabu_starts(self, j):
        found = set()
        for step in (s for s in self.run if s.kind == "unschedule"):
            old = self.steps[step.index - 1].state
            found = set() if j in old.focus else found | ({old.starts[j]} if j in step.state.focus else set())
        return found

    def limits(self):
        """Those in force, as (i, k, the most), and the tabu pairs (i, k)."""
        limits, tabu = [], set()
        for step in self.run:
            if step.kind == "limit":
                limits.append((*step.state.focus, *reversed(said(step, " to # of @, down"))))
            elif step.kind == "tabu":
                tabu.add(limits.pop()[:2])
            elif step.kind == "reverse":
                limits = Moment(self.trace, step).kept(limits)
                tabu = {pair for pair in tabu if pair[1] != said(step, "list of @ and")[0]}
        return limits, tabu

    def above(self, k):
        """The activities that consumed more than their least before this step, with both amounts."""
        uses, starts = self.world.uses, self.before.state.starts
        pairs = {i: (uses(i, k, t), min(uses(i, k, u) for u in self.first[i])) for i, t in enumerate(starts)}
        return {i: pair for i, pair in pairs.items() if pair[0] > pair[1]}

    def kept(self, limits):
        (k, count), text, d, s = (
            said(self.step, "of @ and lift #"),
            self.step.text,
            self.world.d,
            self.before.state.starts,
        )
        freed = above = self.above(k)
        if "binding lags" in text:
            freed = {h for i in above for h in self.world.all if h != i and s[i] - s[h] in (d[h, i], -d[i, h])}
        if "those on" in text:
            return [limit for limit in limits if limit[0] not in freed]
        return limits[:-count] if "the latest" in text else []

    def margins(self):
        margins = dict.fromkeys(self.world.capacity, 0)
        for step in (s for s in self.steps[: self.step.index + 1] if s.kind == "margins"):
            excess = self.world.excess(step.state.starts)
            kept, gained = map(float, said(step, "max(0, @ · margin + @ · (consumption − capacity))"))
            margins = {k: max(0, kept * margins[k] + gained * excess[k]) for k in margins}
        shown = {k: float(by) for by, k in re.findall(r"([\d.]+) for ([^,]+)", self.state.facts["margins"])}
        assert dict.fromkeys(margins, 0) | shown == pytest.approx(margins, abs=0.0051)
        return margins

    def tells_overruns(self):
        over = [f"{k} by {by}" for k, by in self.world.excess(self.starts).items() if by > 0]
        self.says("S overruns ", over or "no resource", ".")
        assert all(self.starts[j] - self.starts[i] >= lag for i, j, lag in self.world.arcs)

    def tells_too_much(self):
        total, k, capacity = said(self.step, "start, they consume at least # of @, whose capacity is #")
        assert self.world.total(k, self.allowed) == total > capacity == self.world.capacity[k]

    def rules_out(self, deadline):
        assert len(feasible_starts(self.world.project, horizon=deadline)) == 0


@lru_cache(1)
def told(trace):
    return list(trace), World(trace.project, search_horizon(trace.project))


def claim(*kinds):
    def add(check):
        return claims.of(*kinds)(lambda trace, step: check(moment := Moment(trace, step), moment.world))

    return add


def shortened(parts):
    """A pattern for the whole list, or for its beginning and a true word on the rest."""
    cuts = [re.escape(", ".join(parts[:n])) + f"( and|, {len(parts) - n}) more" for n in range(1, len(parts))]
    return "(" + "|".join([re.escape(", ".join(parts)), *cuts]) + ")"


def placed(state):
    return {i: state.starts[i] for i in state.scheduled}


@claim("root")
def root(m, w):
    m.says(f"S = {tuple(w.d[0].tolist())}.")


@claim("run")
def run(m, w):
    number = sum(s.kind == "run" for s in m.steps[: m.step.index + 1])
    m.says(f"Run {number} " + ("follows the priority rules" if number == 1 else "draws"))
    assert m.deadline == (m.step.best - 1 if "to beat" in m.step.text else search_horizon(w.project))
    assert m.allowed == w.windows(m.deadline) and (m.step.best is None) != ("to beat" in m.step.text)


@claim("hopeless")
def hopeless(m, w):
    m.tells_too_much()
    m.rules_out(*said(m.step, "No schedule ends by #"))


@claim("solution")
def solution(m, w):
    m.says(f"S = {m.starts}")
    assert said(m.step, "makespan #") == [m.starts[-1]] and "best so far" in m.step.text
    assert prpsp.check(w.project, m.starts) == []
    assert all(s.state.starts[-1] > m.starts[-1] for s in m.steps[: m.step.index] if s.kind == "solution")


@claim("give-up")
def give_up(m, w):
    m.says(f"Give up run {said(m.run[0], 'Run #')[0]}:")
    if "stepped back" in m.step.text:
        most = len(w.project.activities) if m.options["setbacks"] is None else m.options["setbacks"]
        assert said(m.step, "back #") == [most] == [sum(s.kind in ("unschedule", "reverse") for s in m.run)]
    elif "no limit" in m.step.text:
        assert m.limits()[0] == []
    else:
        (j,) = m.before.state.focus
        m.says(f"{m.called(j)} has no tabu start")
        assert in_the_way(m, w, j) == (set(), {}) and not m.tabu_starts(j)


@claim("prices")
def prices(m, w):
    if "does not rule out" in m.step.text:
        m.says(f"S = {m.starts}, which meets the lags")
        assert m.starts[-1] <= said(m.step, "makespan #")[0] >= m.step.bound
        return m.tells_overruns()
    (worth,), (deadline, least) = said(m.step, "are worth #"), said(m.step, "lags and ends by # costs at least #")
    price = {}
    for units, names in re.findall(r"(\d+) for (.+?)(?:, |$)", m.state.facts["prices"]):
        for name, spans in re.findall(r"(R\d)(?: in periods? ([-,\d]+))?", names):
            price |= dict.fromkeys([f"{name} in period {t}" for t in parse_periods(spans, "")] or [name], int(units))
    bare = [Activity(a.name, a.duration, release=a.release, deadline=a.deadline) for a in w.project.activities]
    timely = feasible_starts(Project(bare, precedences=w.project.precedences, lags=w.project.lags), horizon=deadline)
    costs = np.array([[sum(price[k] * w.uses(i, k, t) for k in price) for t in range(deadline + 1)] for i in w.all])
    assert costs[w.all, timely].sum(axis=1).min() >= least > worth
    assert worth == sum(price[k] * w.capacity[k] for k in price)


@claim("repair")
def repair(m, w):
    (deadline,), old = said(m.step, "end by #"), m.before.state.starts
    assert m.starts == tuple(min(t, times[-1]) for t, times in zip(old, w.windows(deadline), strict=True))
    moved = [i for i in w.all if m.starts[i] < old[i]]
    assert ("moves" in m.step.text) == bool(moved)
    if moved:
        m.says("moves ", *m.few(moved), " earlier")
    m.tells_overruns()


@claim("shift")
def shift(m, w):
    i, old, margins = m.j, m.before.state.starts, m.margins()
    assert m.starts == tuple(min(max(old[h], m.starts[i] + w.d[i, h]), m.starts[i] - w.d[h, i]) for h in w.all) != old
    pushed = [h for h in w.all if h != i and old[h] != m.starts[h]]
    assert said(m.step, "Shift @ from # to #") == [m.called(i), old[i], m.starts[i]]
    assert ("the lags" in m.step.text) == bool(pushed)
    if pushed:
        m.says("take ", *m.few(pushed))
    m.tells_overruns()
    if "no resource" not in m.step.text:
        was, now = (sum(max(0, by + margins[k]) ** 2 for k, by in w.excess(s).items()) for s in (old, m.starts))
        numbers = [float(text) for text in re.findall(r"[\d.]+", said(m.step, "The penalty @. S")[0])]
        assert [numbers[0], numbers[-1]] == pytest.approx([was, now], abs=0.0051) and numbers == sorted(numbers)[::-1]


@claim("margins")
def margins(m, w):
    m.margins()
    m.tells_overruns()


@claim("tired")
def tired(m, w):
    steps = m.since("repair")
    assert said(m.step, "makespan #: after #") == [*said(steps[0], "end by #"), sum(s.kind == "margins" for s in steps)]
    m.tells_overruns()


@claim("fix")
def fix(m, w):
    m.says(f"Schedule {m.called(m.j)} at {m.starts[m.j]},")
    assert w.windows(m.deadline, placed(m.before.state))[m.j] == (m.starts[m.j],)
    assert m.state.scheduled - m.before.state.scheduled == {m.j}


@claim("scarce")
def scarce(m, w):
    if "Ignore" in m.step.text:
        k, most, capacity = said(m.step, "Ignore @:") + said(m.step, "at most # of its #")
        assert w.total(k, m.allowed, max) == most <= capacity == w.capacity[k]
    else:
        k, capacity = said(m.step, "Watch @ again") + said(m.step, "more than its #")
        assert w.total(k, m.allowed, max) > capacity == w.capacity[k]
        assert any(s.text.startswith(f"Ignore {k}:") for s in m.run)


@claim("component", "eligible")
def eligible(m, w):
    left = [i for i in w.all if i not in m.state.scheduled]
    ready = [j for j in left if not any(w.d[i, j] > 0 or w.d[i, j] == 0 > w.d[j, i] for i in left)]
    begun = [j for j in ready if any(w.tied[j, i] for i in m.state.scheduled)]
    if m.step.kind == "component":
        assert said(m.step, "# eligible") == [len(ready)]
        m.says("prefer ", *m.few(begun))
        pair = said(m.step, ", as @ does with @.")
        assert any(pair == [m.called(j), m.called(i)] for j in begun for i in m.state.scheduled if w.tied[j, i])
        return
    chosen = begun if m.before.kind == "component" else ready
    m.says("E = ", *m.few(chosen))
    assert ("is eligible" in m.step.text) == (m.before.kind != "component")
    values = {j: m.allowed[j][-1] - m.allowed[j][0] * ("Total float" in m.step.text) for j in chosen}
    m.says(": ", [f"{value} for {m.called(j)}" for j, value in values.items()], ";")
    if "follows" in m.run[0].text and (following := m.steps[m.step.index + 1]).kind != "end":
        assert following.state.focus == {min(values, key=values.get)}


def fitting(m, w):
    """Checks the sentence's window and the caption. Gives the starts that are not tabu, and those of them that fit."""
    j, tabu = m.j, m.tabu_starts(m.j)
    assert m.allowed == w.windows(m.deadline, placed(m.state))
    m.says(f"Take {m.called(j)}.")
    m.says(f"W_{w.names[j]} = {set_text(m.allowed[j])}" + f" less the tabu {set_text(tabu)}" * bool(tabu))
    left = {k: w.capacity[k] - w.total(k, m.allowed, without=j) for k in w.capacity}
    shown = re.findall(r"(\d+) of ([^,]+)", m.state.facts.get("the others leave at most", ""))
    assert all(left[k] == int(amount) for amount, k in shown)
    free = [t for t in m.allowed[j] if t not in tabu]
    fit = [t for t in free if all(w.uses(j, k, t) <= left[k] for k in left)]
    assert "wherever" in m.step.text or fit == [t for t in free if all(w.uses(j, k, t) <= left[k] for _, k in shown)]
    return free, fit, left


@claim("starts")
def starts(m, w):
    def saved(t, earlier, among):
        return [k for k in among if w.uses(m.j, k, t) < w.uses(m.j, k, earlier)]

    (_, fit, _), scarce = fitting(m, w), m.scarce()
    dominant = [t for t in fit if all(saved(t, earlier, scarce) for earlier in fit if earlier < t)]
    assert said(m.step, "fits at #") == [len(fit)] and m.state.candidates == {m.j: tuple(dominant)}
    m.says(f"Z_{w.names[m.j]} = {set_text(dominant)}" + ("." if dominant == fit else ", since"))
    if "nothing scarce" in m.step.text:
        t, earlier = said(m.step, "# saves over #")
        assert t in fit and t not in dominant and t > earlier in dominant and not saved(t, earlier, scarce)
        m.says(" on ", [*dict.fromkeys(k.split()[0] for k in saved(t, earlier, w.capacity))], ", not scarce")
    else:
        assert all(any(not saved(t, s, w.capacity) for s in dominant if s <= t) for t in fit)


@claim("no-start")
def no_start(m, w):
    free, fit, left = fitting(m, w)
    assert fit == []
    if "wherever" in m.step.text:
        return m.tells_too_much()
    for amount, k, times in re.findall(r"(\d+) of ([^,]+), too little at ({.*?})", m.step.text):
        barred = [t for t in free if w.uses(m.j, k, t) > left[k] == int(amount)]
        assert times == set_text(barred)
        free = [t for t in free if t not in barred]
    assert m.step.text.endswith(f" More resources bar {set_text(free)}.") == bool(free)


@claim("schedule")
def schedule(m, w):
    j, t, old = m.j, m.starts[m.j], m.before.state
    assert t in old.candidates[j] and m.allowed == w.windows(m.deadline, placed(old) | {j: t})
    amounts = []
    for r in w.project.resources:
        demand = w.project.activities[j - 1].demands.get(r.name, 0) if j < len(w.p) - 1 else 0
        amount = w.uses(j, r.name, t) if r.kind == "partial" else demand * bool(w.p[j] or r.kind == "nonrenewable")
        amounts += [f"{amount} of {r.name}" + " a period" * (r.kind == "renewable")] * bool(amount)
    narrowed = [i for i in w.all if i != j and m.allowed[i] != old.allowed[i]]
    assert said(m.step, "Schedule @ at #") == [m.called(j), t] and ("narrow" in m.step.text) == bool(narrowed)
    m.says("consumes ", amounts or "nothing", ".")
    if narrowed:
        m.says("windows of ", *m.few(narrowed))


def in_the_way(m, w, j):
    """Lines 2 to 4 of Algorithm 2: those that narrow W_j, and for each resource of j its consumers."""
    movable = {i: t for i, t in placed(m.before.state).items() if len(m.first[i]) > 1}
    now, alone = m.before.state.allowed[j], {i: w.windows(m.deadline, {i: t})[j] for i, t in movable.items()}
    narrowing = {i for i in movable for side in (0, -1) if m.first[j][side] != alone[i][side] == now[side]}
    ever = m.steps[0].state.allowed[j]
    needed = [k for k in m.scarce() if (any(w.uses(j, k, t) for t in ever) if "period" in k else w.demand[k][j])]
    consumers = {k: {i for i, t in movable.items() if w.uses(i, k, t)} for k in needed}
    return narrowing, {k: each for k, each in consumers.items() if each}


@claim("unschedule")
def unschedule(m, w):
    (j,), old = m.before.state.focus, placed(m.before.state)
    narrowing, consumers = in_the_way(m, w, j)
    culprits = sorted(narrowing or set().union(*consumers.values()))
    assert m.state.focus == set(culprits)
    if not culprits:
        m.says(f"tabu list of {m.called(j)}:")
        assert m.tabu_starts(j) and placed(m.state) == old
        return
    first, name = min(old[i] for i in culprits), m.called(j)
    later = [i for i, t in old.items() if t > first and i not in culprits]
    why = (
        [f"narrowing the window of {name}"] if narrowing else [f"consuming what {name} needs too (", [*consumers], ")"]
    )
    m.says(*m.few(culprits), " for ", *why)
    m.says("make ", [f"S_{w.names[i]} = {old[i]}" for i in culprits], " tabu")
    assert re.findall(r"after (\d+)", m.step.text) == [str(first)] * bool(later)
    if later:
        m.says(*m.few(later), " too")
    assert m.state.scheduled == old.keys() - {*culprits, *later}


@claim("earliest")
def earliest(m, w):
    old = m.before.state
    assert m.starts == w.earliest(old.allowed) and all(m.starts[i] in old.allowed[i] for i in w.all)
    moves = [f"S_{w.names[i]} from {old.starts[i]} to {t}" for i, t in enumerate(m.starts) if t != old.starts[i]]
    m.says("moves ", moves, f": S = {m.starts}")


def removes(m, w, k, most):
    lost = tuple(t for t in m.before.state.allowed[m.j] if w.uses(m.j, k, t) > most)
    assert m.state.removed == {m.j: lost}
    return f"{set_text(lost)} from W_{w.names[m.j]}"


@claim("too-costly")
def too_costly(m, w):
    others, capacity, k = said(m.step, "at least # of the # of @, and")
    m.says(f"Remove {removes(m, w, k, capacity - others)}:")
    m.says(f"there {m.called(m.j)} would")
    assert capacity == w.capacity[k]
    assert not all(m.before.state.allowed) or others <= w.total(k, m.allowed, without=m.j)


@claim("conflict")
def conflict(m, w):
    (total, k, capacity), excess = said(m.step, "consumes # of @, whose capacity is #"), w.excess(m.starts)
    conflicts, tabu = sum(by > 0 for by in excess.values()), m.limits()[1]
    assert total - capacity == excess[k] > 0 and capacity == w.capacity[k]
    m.says(f", one of {conflicts} conflicts." if conflicts > 1 else f"is {capacity}.")
    shares = [f"{m.called(i)} ({now} > {least})" for i, (now, least) in m.above(k).items() if (i, k) not in tabu]
    m.says(*((": ", shares, ".") if shares else ["Each consumer is tabu"]))


@claim("limit")
def limit(m, w):
    name, most, k, was = said(m.step, "Limit @ to # of @, down from #")
    assert name == m.called(m.j) and was == w.uses(m.j, k, m.starts[m.j]) == most + w.demand[k][m.j]
    m.says(f"That removes {removes(m, w, k, most)}.")


@claim("tabu")
def tabu(m, w):
    if "wherever" in m.step.text:
        m.tells_too_much()
    elif "push" in m.step.text:
        last, name = said(m.step, "past #, the last in W_@.")
        i = w.names.index(name)
        assert w.earliest(m.allowed)[i] > last == m.allowed[i][-1]
    else:
        assert any(f"{m.called(i)} has no start left" in m.step.text for i in w.all if not m.allowed[i])
    if limits := m.limits()[0]:
        m.says(f"Undo the limit, and make {m.called(limits[-1][0])} tabu for {limits[-1][1]}.")
    else:
        m.says("No schedule meets this run's deadline")
        m.rules_out(m.deadline)


@claim("reverse")
def reverse(m, w):
    limits = m.limits()[0]
    kept = m.kept(limits)
    assert said(m.step, "lift # of #") == [len(limits) - len(kept), len(limits)] and kept != limits
    assert said(m.step, "list of @ and") == said(m.before, " of @, whose")
    within = [[t for t in m.first[i] if all(w.uses(i, k, t) <= most for h, k, most in kept if h == i)] for i in w.all]
    assert [list(times) for times in m.allowed] == within
    assert ("at random" in m.step.text) == ("redraw" in m.rules) == ("until a reverse step" in m.steps[1].text)


def traces(algorithm, seeds, **given):
    for seed in seeds:
        rng = random.Random(seed)
        project = crowded(rng) if seed % 2 else tiny_project(seed, ("partial", "partial", "renewable", "nonrenewable"))
        numbers = {"runs": [1, 3], "setbacks": [None, 1, 9], "patience": [1, 3], "seed": range(99)}
        settings = random_settings(rng, prpsp.ALGORITHMS[algorithm]) | {k: rng.choice(v) for k, v in numbers.items()}
        yield prpsp.trace(project, algorithm, compiled=False, step_limit=90, **settings | given)


def crowded(rng):
    """The capacities are about what one random schedule consumes, so that runs have to step back."""
    starts, resources = {i: rng.randint(0, 5) for i in "abcd"}, []
    activities = [Activity(i, rng.randint(1, 3), {f"R{k}": rng.randint(1, 2) for k in range(4)}) for i in starts]
    for name in activities[0].demands:
        periods = rng.sample(range(1, 9), 3)
        load = sum(a.demands[name] * (0 < t - starts[a.name] <= a.duration) for a in activities for t in periods)
        resources.append(Resource(name, "partial", max(0, load - (rng.random() < 0.2)), periods))
    pairs = [rng.sample("abcd", 2) for _ in range(3)]
    lags = [(i, j, starts[j] - starts[i] - rng.randint(0, 2)) for i, j in pairs]
    return Project(activities, resources, lags=lags, deadline=8, name="crowded")


@pytest.mark.parametrize("algorithm", ["construction-scheme", "relaxation-scheme"])
def test_every_sentence_is_true(algorithm):
    claims.hold(traces(algorithm, [*range(60), 119, 208]), prpsp.ALGORITHMS[algorithm])


def test_each_reverse_step_says_which_limits_it_lifts():
    """σ = 3 and σ = 4 fall back on a lower σ where they would lift nothing."""
    lifted = set()
    for sigma in (1, 2, 3, 4):
        for trace in traces("relaxation-scheme", [119, 199, 243, 368], sigma=sigma, rules=[], runs=1, setbacks=1):
            for step in (step for step in trace if step.kind in ("reverse", "give-up")):
                claims[step.kind](trace, step)
                lifted.update((sigma, how) for how in ("latest", "first W", "consumers", "lags") if how in step.text)
    fallbacks = {(3, "first W"), (4, "first W"), (4, "consumers")}
    assert lifted == {(1, "latest"), (2, "first W"), (3, "consumers"), (4, "lags"), *fallbacks}


@pytest.mark.parametrize(
    ("kind", "settings", "words"),
    [
        ("eligible", {"rules": [], "priority": "LSTd"}, "E = {a2}"),
        ("no-start", {"rules": []}, "5 of r1, too little at {3}"),
        ("starts", {"rules": ["scarce-only", "strong-components"], "priority": "LSTd"}, "2 saves over 1 on r1"),
    ],
)
def test_sentences_that_are_easy_to_get_wrong(kind, settings, words):
    """The words only show that the trace still comes to the hard case."""
    project = prpsp.read(Path(__file__).with_name(f"trace-{kind}.json"))
    trace = prpsp.trace(project, "construction-scheme", compiled=False, **settings)
    steps = [step for step in trace if step.kind == kind]
    assert any(words in step.text for step in steps)
    for step in steps:
        claims[kind](trace, step)
