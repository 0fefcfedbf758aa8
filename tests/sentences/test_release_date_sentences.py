"""Each sentence of a `release-dates` trace, worked out afresh from the project and the states."""

import random
import re
from functools import lru_cache
from itertools import combinations, product
from pathlib import Path

import numpy as np

import prpsp
from prpsp.algorithms.release_dates import RELEASE_DATES
from prpsp.algorithms.release_dates.state import BATCH
from prpsp.model.temporal import arcs_of, search_horizon
from tests.algorithms.test_release_dates import EXAMPLES, crowded_project, on_one_crew
from tests.support.claims import Claims, said
from tests.support.exhaustive import feasible_starts
from tests.support.projects import random_settings, tiny_project

CLAIMS = Claims()
NEVER = float("inf")


def closed(d, *arcs):
    """Longest paths with these arcs added, or None if a cycle is positive."""
    for i, j, lag in arcs:
        if lag + d[j, i] > 0:
            return None
        d = np.maximum(d, d[:, [i]] + lag + d[j])
    return d


@lru_cache(1)
def facts_of(project):
    """Durations, longest paths, and the feasible schedules forwards and in reversed time."""
    p = np.array([0, *(a.modes[0].duration for a in project.activities), 0])
    rows = feasible_starts(project, horizon=search_horizon(project))
    turned = rows[:, [-1]] - rows - p
    turned[:, [0, -1]] = rows[:, [0, -1]]
    arcs = [(i, j, lag) for (i, j), lag in arcs_of(project).items()]
    return p, closed(np.where(np.eye(len(p)), 0, -NEVER), *arcs), rows, turned


steps_of = lru_cache(1)(list)  # a step keeps its text and state


class Scene:
    """What a student can know at a step, in its direction of time."""

    def __init__(self, trace, step):
        self.project, self.rules, self.step, self.names = trace.project, trace.result.rules, step, trace.project.names
        self.past, self.end = steps_of(trace)[: step.index], len(self.names) - 1
        self.options = trace.result.options
        self.p, self.d, *both = facts_of(self.project)
        self.resources = [r for r in self.project.resources if r.kind == "renewable"]
        self.path, node = [], step
        for each in reversed(self.past):  # the steps of this node and of its ancestors, the latest first
            if each.node in (node.node, node.parent):
                self.path.append(node := each)
        self.root, self.upper = node, self.upper_after(step.index - 1)
        self.reversed = node.node > 0
        self.starts, self.before = np.array(step.state.starts), np.array((self.path or [step])[0].state.starts)
        self.rows = both[self.reversed][both[self.reversed][:, -1] < self.upper]

    def upper_after(self, index):
        best = self.past[index].best if index >= 0 else None
        return search_horizon(self.project) + 1 if best is None else best

    def lags(self, upper=None):
        """The project's lags with what the roots have added, in a schedule that ends before `upper`."""
        end, d = self.end, self.d
        for each in (s for s in [*self.past, self.step] if s.parent is None and s.node <= self.root.node):
            if each.kind == "root" and each.node:
                swap = [end, *range(1, end), 0]
                d = (d.T + self.p[:, None] - self.p)[swap][:, swap]
            elif each is not self.step and each.kind in ("order", "either-order", "machine"):
                if each.kind == "order":
                    i, j = self.pair(each)
                    d = closed(d, (i, j, self.p[i]))
                d = closed(d, *((0, j, start) for j, start in enumerate(each.state.starts)))
        return closed(d, (end, 0, 1 - upper)) if upper else d

    def root_lags(self):
        """The matrix of the search: its makespan is the best one before the dives, and once more after them."""
        last, diving = self.root.index, {self.root.node}
        for each in self.past[last:] if self.step.kind != "dive" else ():
            if each.kind == "dive" and each.parent in diving:
                diving.add(each.node)
            last = each.index if each.node in diving - {self.root.node} else last
        return self.lags(self.upper_after(last))

    def earliest(self, *arcs):
        """The earliest schedule from here by the lags alone, or None."""
        d = closed(self.lags(), (self.end, 0, 1 - self.upper), *((0, j, t) for j, t in enumerate(self.before)), *arcs)
        return None if d is None else d[0]

    def here(self):
        return self.rows[(self.rows >= self.before).all(axis=1)]

    def says(self, pattern, step=None):
        """As `said`, with numbers for activities, and lists of them for sets."""
        parts = said(step or self.step, pattern.replace("{@}", "@}"))
        number = {name: j for j, name in enumerate(self.names)}
        return [[number[n] for n in re.findall(r"\w+", x)] if str(x)[0] == "{" else number.get(x, x) for x in parts]

    def pair(self, step=None):
        i, j = self.says("never let @ and @ overlap", step)
        assert self.forbidden(i, j)
        return i, j

    def forbidden(self, *pair):
        return any(self.load(pair, r) > max(r.capacities) for r in self.resources)

    def load(self, members, resource):
        return sum(self.project.activities[j - 1].modes[0].demands.get(resource.name, 0) for j in members if self.p[j])

    def overloaded(self, members, period):
        return [r for r in self.resources if self.load(members, r) > r.capacity_in(period)]

    def running(self, starts, period):
        return [j for j, start in enumerate(starts) if start < period <= start + self.p[j]]

    def first_conflict(self, starts):
        periods = range(1, starts[-1] + 1)
        return next((t for t in periods if self.overloaded(self.running(starts, t), t)), None)

    def overload(self):
        period, members, load, name, capacity = self.says("in period # the set {@} needs # of @, which has #.")
        running = self.running(self.before, period)
        scarce = self.overloaded(running, period)
        assert period == self.first_conflict(self.before) == self.step.state.period
        users = [j for j in running if any(self.load([j], r) for r in scarce)]
        assert members == (users if "bystanders" in self.rules else running)
        assert (name, load, capacity) == (scarce[0].name, self.load(members, scarce[0]), scarce[0].capacity_in(period))
        return period, members

    def alternatives(self, members, period):
        d, sets = self.root_lags(), [set(n) for size in range(len(members) + 1) for n in combinations(members, size)]
        leads = [(i, j) for i, j in product(members, members) if d[i, j] >= 0 and (d[j, i] < 0 or i < j)]
        sets = [n for n in sets if "discards" not in self.rules or all(j in n for i, j in leads if i in n)]
        sets = [n for n in sets if not self.overloaded(set(members) - n, period)]
        return [n for n in sets if not any(other < n for other in sets)]

    def first_end(self, kept, delayed, period, anticipate):
        d = self.root_lags()
        ends = [self.before[i] + self.p[i] for i in kept if not anticipate or max(d[delayed, i]) + self.p[i] <= 0]
        times = product(range(period, search_horizon(self.project) + 1), self.resources)
        return min([NEVER, *ends, *(t for t, r in times if r.capacity_in(t + 1) != r.capacity_in(t))])

    def branching(self, node):
        """The step that made a node of the tree, its M and N, and the release date of each activity in N."""
        made, *own = [each for each in self.past if each.node == node]
        kept, delayed = self.says("M = {@} stays, and N = {@} is", made)
        dates = {}
        for each in (made, *own):
            if each.kind in ("delay", "anticipate"):
                date = re.search(r"(?:until|date is) (\d+)", each.text)
                dates = dict.fromkeys(delayed, common := int(date[1]) if date else NEVER)
            elif each.kind == "core-times":
                dates[min(each.state.focus)] = said(each, "moves on to #.")[0]
        return made, kept, delayed, common, dates

    def tells_moves(self, opening, among=None):
        moved = [j for j in np.flatnonzero(self.starts != self.before) if among is None or j in among]
        true = {f"{self.names[j]} from {self.before[j]} to {self.starts[j]}" for j in moved}
        clause = "".join(re.findall(rf"{opening} (.*?)(?:\.|, or further)", self.step.text))
        named, more = re.findall(r"\w+ from \d+ to \d+", clause), re.findall(r"(\d+) more", clause)
        assert {*named} <= true and len({*named}) + sum(map(int, more)) == len(true) and bool(clause) == bool(true)


def claim(*kinds):
    def add(check):
        def with_scene(trace, step):
            at = Scene(trace, step)
            assert all(int(each) == at.upper for each in re.findall(r"ends? before (\d+)", step.text))
            assert all(int(n) == step.node for n in re.findall(r"^(?:Node|Prune node|.*? at node) (\d+)", step.text))
            assert step.kind == "solution" or ("time" in step.state.facts) == at.reversed
            check(at, step)

        return CLAIMS.of(*kinds)(with_scene)

    return add


@claim("root")
def root(at, step):
    assert at.says("S = @.") == [str(step.state.starts)] and ("reversed" in step.text) == at.reversed
    assert (at.starts == at.lags()[0]).all() and (at.rows >= at.starts).all()


@claim("order")
def order(at, step):
    i, j = at.pair()
    assert at.says("has time for @ first. So @ precedes it") == [j, i]
    assert at.earliest((j, i, at.p[j])) is None and (at.rows[:, i] + at.p[i] <= at.rows[:, j]).all()
    assert (at.starts == at.earliest((i, j, at.p[i]))).all()
    at.tells_moves("That moves")


@claim("either-order", "pair")
def pair(at, step):
    i, j = at.pair()
    orders = {a: at.earliest((a, b, at.p[a])) for a, b in ((i, j), (j, i))}
    assert all(starts is None or (starts >= at.starts).all() for starts in orders.values())
    if "Either" not in step.text:
        assert orders[i + j - at.says("ends before # only has time for @ to go first")[1]] is None
    at.tells_moves("moves")
    assert (at.here() >= at.starts).all()


@claim("no-order", "pair-fails")
def no_order(at, step):
    i, j = at.pair()
    assert at.earliest((i, j, at.p[i])) is None and at.earliest((j, i, at.p[j])) is None and not len(at.here())


@claim("machine", "no-room")
def machine(at, step):
    [chain], d = at.says("no two of {@} overlap"), at.lags(at.upper)
    head, work, j, bound = at.says("From # on they run for at least # periods before @, so it cannot start before #.")
    for a, b in combinations(chain, 2):
        assert d[a, b] >= at.p[a] or d[b, a] >= at.p[b] or at.forbidden(a, b)
    assert head == min(at.before[chain]) and 1 < work == sum(np.minimum(at.p, d[:, j])[chain]) == bound - head
    assert (at.rows[:, j] >= bound).all()
    starts = at.earliest((0, j, bound))
    assert starts is None if "too late" in step.text else (starts == at.starts).all()


@claim("dive")
def dive(at, step):
    (period, members), [priority], [delayed] = at.overload(), at.says("Dive by @:"), at.says("delays {@} ")
    d, starts = at.root_lags(), at.before
    gaps = np.minimum(-d[:, 0], np.where((starts < period) & (d < 0), starts - d, NEVER).min(axis=1)) - starts
    first = {"longest tail": 0 * starts, "least gap": gaps, "earliest start": starts}[priority]
    kept = [j for j in members if j not in delayed]
    assert not at.overloaded(kept, period)
    for j in delayed:  # it does not fit beside those that the rule ranks no lower
        assert at.overloaded([j, *(i for i in kept if (first[i], -d[i, -1]) <= (first[j], -d[j, -1]))], period)
    date = at.first_end(kept, delayed, period, "anticipation" in at.rules)
    assert date == (NEVER if "nothing to wait for" in step.text else at.says("until #.")[0])
    after = at.earliest(*((0, j, date) for j in delayed))
    assert (at.starts == (starts if after is None else after)).all()


@claim("dive-ends")
def dive_ends(at, step):
    if "conflicts remain" in step.text:
        assert at.first_conflict(at.starts)
    elif "nothing to wait for" not in at.path[0].text:
        delayed, date = at.says("delays {@} until #.", at.path[0])
        assert at.earliest(*((0, j, date) for j in delayed)) is None and not (at.rows[:, delayed] >= date).all(1).any()


@claim("conflict")
def conflict(at, step):
    period, members = at.overload()
    made = sum(each.parent == step.node and each.kind == "delay" for each in at.past)
    left, (k, w) = len(at.alternatives(members, period)) - made, map(at.options.get, "kw")
    assert ("more minimal" in step.text) == (made > 0) and ("discards" in step.text) == ("discards" in at.rules)
    if k or w:
        count = min(left, k or max(w, BATCH))
        assert at.says("considers # minimal") + at.says("keeps #.") == [count, min(count, w or count)]
    else:
        assert at.says("gives # ") == [min(left, BATCH)] and ("for now" in step.text) == (left >= BATCH)


@claim("recall")
def recall(at, step):
    members, period = at.says("conflict of {@} is back in period #.")
    fork, delayed = at.says("At node # this path chose to delay {@},")
    assert period == at.first_conflict(at.starts) and {*members} <= {*at.running(at.starts, period)}
    assert at.overloaded(members, period) and at.says("left to node #.") == [fork]
    [child] = {each.node for each in [step, *at.path] if each.parent == fork}
    assert at.branching(child)[1:3] == ([j for j in members if j not in delayed], delayed)
    assert any((each.node, each.kind) == (fork, "conflict") for each in at.path)


@claim("delay")
def delay(at, step):
    (kept, delayed), above = at.says("M = {@} stays, and N = {@} is"), at.path[0]
    period, members = above.state.period, sorted(above.state.focus)
    assert sorted(kept + delayed) == members and (at.starts == at.before).all() and not at.overloaded(kept, period)
    if above.kind == "recall":
        assert at.says("to delay {@},", above) == [delayed]
    else:
        assert set(delayed) in at.alternatives(members, period)
    assert set(delayed) not in [s.state.focus for s in at.past if (s.parent, s.kind) == (step.parent, "delay")]
    date = at.first_end(kept, delayed, period, False)
    assert date == (NEVER if "no end to wait for" in step.text else at.says("until #,")[0])
    if date < NEVER:
        ending = [f"{at.names[i]} ends" for i in kept if at.starts[i] + at.p[i] == date]
        assert at.says("when @.")[0] in (ending or ["a capacity changes"])


@claim("anticipate")
def anticipate(at, step):
    made, kept, delayed, plain, _ = at.branching(step.node)
    date = at.first_end(kept, delayed, made.state.period, True)
    assert plain < date == (NEVER if "nothing to wait for" in step.text else at.says("date is #.")[0])
    [passed] = at.says("any one of {@},") if "any one" in step.text else [at.says("wait for @,")]
    assert passed == [i for i in kept if at.starts[i] + at.p[i] < date]
    for i in passed:
        assert closed(at.lags(at.upper), *((i, j, at.p[i]) for j in delayed)) is None
        assert not (at.rows[:, delayed] >= at.rows[:, [i]] + at.p[i]).all(axis=1).any()


@claim("core-times")
def core_times(at, step):
    (j, date), (period, name, capacity) = at.says("room for @ to start at #"), at.says("In period #, @ has #")
    [later], latest = at.says("moves on to #."), -at.lags(at.upper)[:, 0]
    assert date == at.branching(step.node)[4][j] and (at.starts == at.before).all()
    assert period == later == 1 + (at.says(f"at {date} to #.")[0] if later > date + 1 else date)

    def sure(t):
        return [i for i in range(at.end) if i != j and latest[i] < t <= at.starts[i] + at.p[i]]

    for start in range(date, later):
        assert any(at.overloaded([j, *sure(t)], t) for t in range(start + 1, start + at.p[j] + 1))
    assert not np.isin(at.here()[:, j], range(date, later)).any()
    [resource] = [r for r in at.overloaded([j, *sure(period)], period) if r.name == name]
    assert (capacity, at.says("needs #.")) == (resource.capacity_in(period), [at.load([j], resource)])
    users = [i for i in sure(period) if at.load([i], resource)]
    assert ("sure" in step.text) == bool(users)
    assert not users or at.says(f"has {capacity}, {{@}} is sure to take #,") == [users, at.load(users, resource)]


@claim("too-late")
def too_late(at, step):
    dates = at.branching(step.node)[4]
    assert (at.starts == at.before).all()
    if "for ever" in step.text:
        assert dates[at.says(": @ would")[0]] == NEVER
    else:
        j, date, latest = at.says(": @ is released at #, but has to start by # in a schedule")
        d = at.lags()
        assert dates[j] == date > latest == min(-d[j, 0], at.upper - 1 - d[j, -1]) and (at.rows[:, j] <= latest).all()


@claim("update")
def update(at, step):
    dates, d = at.branching(step.node)[4], at.lags()
    assert (at.starts == np.max([at.before, *(date + d[j] for j, date in dates.items())], axis=0)).all()
    released = {j for j, date in dates.items() if at.starts[j] == date}
    at.tells_moves("The release date moves", released)
    at.tells_moves("Time lags drag along", set(range(at.end + 1)) - released)
    assert at.says("bound is #.") == [at.starts[-1]] == [step.bound]


@claim("bound")
def bound(at, step):
    assert at.says("ends at # at") == [at.starts[-1]] and at.starts[-1] >= at.upper and (at.starts == at.before).all()


@claim("dominated")
def dominated(at, step):
    witness, delayed, date = at.says("node # dominates it. That node came from delaying {@} until #,")
    made, _, its_delayed, its_date, _ = at.branching(witness)
    [sibling] = {each.node for each in at.path if each.parent == made.parent}
    assert step.state.witness == witness < sibling and (delayed, date) == (its_delayed, its_date)
    assert min(at.starts[delayed]) >= date
    last = [each for each in at.past if each.node == witness and each.kind != "solution"][-1]
    assert (at.starts >= last.state.starts).all() or "later start" in step.text
    assert (at.here() >= last.state.starts).all()
    assert last.kind not in ("too-late", "pair-fails", "bound") or not len(at.here())


@claim("idle")
def idle(at, step):
    (begin, end), d = at.says("nothing runs from # to #,"), at.lags()
    late = at.starts >= end
    assert begin < end and (at.starts + at.p <= begin)[~late].all() and late[1:-1].any()
    assert (at.starts[:, None] + d < at.starts)[~late][:, late].all()
    rows = at.here()
    for kept, delayed, date in (at.branching(each.node)[1:4] for each in at.path if each.kind == "delay"):
        if date > begin:  # the others may wait for a capacity, and the claim holds without them
            rows = rows[rows[:, delayed].min(axis=1) >= (rows + at.p)[:, kept].min(axis=1)]
    assert not len(rows)


@claim("solution")
def solution(at, step):
    schedule, makespan = at.says("t is @, with the best makespan so far, #.")
    assert schedule == str(step.state.starts) and makespan == at.starts[-1] == step.best < at.upper
    assert prpsp.check(at.project, step.state.starts) == [] and at.first_conflict(at.before) is None
    turned = makespan - at.before - at.p if at.reversed else at.before
    assert (at.starts == turned)[1:-1].all() and ("Turned back" in step.text) == at.reversed


def traced(project, **settings):
    return prpsp.trace(project, "release-dates", compiled=False, step_limit=150, **settings)


def traces(projects, rng, each):
    for project in projects:
        for _ in range(each):
            settings = random_settings(rng, RELEASE_DATES)
            settings["rules"] = [rule for rule in settings["rules"] if rule != "learning"]
            settings |= {"paths": rng.choice([1, 1, 3]), "turn_nodes": rng.choice([1, 3, 1000])}
            settings |= rng.choice([{}] * 6 + [{"k": 2}, {"w": 1}, {"k": 3, "w": 2}])
            yield traced(project, seed=rng.randrange(99), **settings)


def test_every_sentence_is_true():
    rng = random.Random(0)
    projects = [tiny_project(seed, kinds=("renewable",) * 3 + ("nonrenewable",)) for seed in range(20)]
    projects += [crowded_project(seed, 4, 5).replace(deadline=rng.randint(8, 14)) for seed in range(25)]
    examples = [prpsp.example(name).replace(deadline=13) for name in EXAMPLES]
    tied = on_one_crew(1, [("a", 1, 1), ("b", 1, 1), ("c", 60, 0)], [("a", "b", 0), ("b", "a", 0)])
    wide = on_one_crew(3, [(name, 1, 1) for name in "abcdef"], deadline=2)
    rare = [
        *(traced(tied, rules=[rule]) for rule in ("dives", "recall")),  # the conflict comes back again and again
        traced(wide, rules=[]),  # more than one batch of alternatives
        traced(on_one_crew(1, [(name, 1, 1) for name in "abc"], deadline=2), rules=["single-machine"]),
        traced(on_one_crew(1, [(name, 2, 1) for name in "ab"], deadline=3), rules=["preprocessing"]),
        *(traced(each, rules=["dominance", "idle-time", "bidirectional"], turn_nodes=2) for each in examples),
    ]
    CLAIMS.hold([*rare, *traces(projects, rng, 3), *traces(examples, rng, 10)], RELEASE_DATES)


def test_a_witness_may_start_an_activity_later_than_the_node_that_it_dominates():
    steps = traced(prpsp.read(Path(__file__).with_name("dominates.json")))
    overtaken = 0
    for step in (each for each in steps_of(steps) if each.kind == "dominated"):
        witness, delayed, date = said(step, "node # dominates it. That node came from delaying {@} until #")
        starts = np.array(step.state.starts)
        assert witness == step.state.witness
        assert all(starts[steps.project.index(name)] >= date for name in delayed.split(", "))
        last = [each for each in steps_of(steps)[: step.index] if each.node == witness and each.kind != "solution"][-1]
        if (starts < last.state.starts).any():
            overtaken += 1
            assert "later start" in step.text
    assert overtaken
