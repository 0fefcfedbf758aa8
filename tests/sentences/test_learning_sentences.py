import random
import re
from functools import lru_cache
from itertools import product

import networkx as nx
import numpy as np
import pytest

import prpsp
from prpsp.algorithms.learning import LEARNING
from prpsp.algorithms.learning.propagators import cycles, prices
from prpsp.model.project import all_modes
from tests.support.claims import Claims, said
from tests.support.crowded import crowded, eager_trace, packed, tied, two_purses
from tests.support.exhaustive import feasible_starts, mode_choices
from tests.support.projects import random_settings, tiny_project
from tests.support.subsets import least_time_with_interruptions

claims = Claims()
FACT = re.compile(r"([SF]_\w+|c\([\w, ]+\)) ([≤≥]) ([-−]?\d+)|(mode\(\w+\)) ([=≠]) (\d+)|(\w+) before ([A-Za-z]\w*)")


def facts(text):
    """Each as a thing and a number that it is at least; "-S_A" is minus S_A, and modes and orders are 0 or 1."""
    found = []
    for thing, sign, value, mode, equals, number, first, second in FACT.findall(
        re.sub(r"\b([SF])\((\w+)\)", r"\1_\2", text)
    ):
        if thing:
            value = int(value.replace("−", "-"))
            found.append((thing, value) if sign == "≥" else (f"-{thing}", -value))
        else:
            fact = (f"{mode} {number}" if mode else " ".join(sorted([first, second])), 1)
            found.append(fact if equals == "=" or first < second else opposite(fact))
    return found


def opposite(fact):
    return fact[0][1:] if fact[0][0] == "-" else f"-{fact[0]}", 1 - fact[1]


def consumed(resource, mode, start):
    return mode.demands.get(resource.name, 0) * sum(
        (start < t) & (t <= start + mode.duration) for t in resource.periods
    )


def consumption(project, name, resource):
    return f"c({name}{f', {resource.name}' * (sum(r.kind == 'partial' for r in project.resources) > 1)})"


@lru_cache(1)
def schedules(project):
    """Each thing's value in every feasible schedule."""
    blocks = []
    for numbers in mode_choices(project):
        starts, block = feasible_starts(project, numbers).astype(int), {}
        for name, own, m, start in zip(project.names, all_modes(project), numbers, starts.T, strict=True):
            block |= {f"S_{name}": start, f"F_{name}": start + own[m - 1].duration}
            block |= {f"mode({name}) {n}": 0 * start + (n == m) for n in range(1, len(own) + 1)}
            for r in (r for r in project.resources if r.kind == "partial"):
                block[consumption(project, name, r)] = 0 * start + consumed(r, own[m - 1], start)
        blocks.append(
            block | {f"{a} {b}": 1 * (block[f"F_{a}"] <= block[f"S_{b}"]) for a, b in product(project.names, repeat=2)}
        )
    return {thing: np.concatenate([block[thing] for block in blocks]) for thing in blocks[0]}


def limit_at(trace, step):
    return knowledge(trace)[0].window("end").stop if step.best is None else step.best


def can_meet(trace, step, wanted):
    """Whether some schedule that the search still looks for has all these facts."""
    values = schedules(trace.project)
    met = values["S_end"] < limit_at(trace, step)
    for thing, value in wanted:
        met &= (-values[thing[1:]] if thing[0] == "-" else values[thing]) >= value
    return met.any()


class Known:
    """What a reader knows after a step: its state, and the orders and consumptions that steps on its path have told."""

    def __init__(self, trace, step, before):
        self.project, self.step, self.before, state = trace.project, step, before, step.state
        self.names, self.bounds, self.modes = self.project.names, dict(before.bounds) if before else {}, {}
        self.decisions = (before.decisions if before else []) + facts(step.text) * (step.kind == "decide")
        told = re.split("So |requires |try ", step.text)[1:] or [state.facts.get("orders", "")]
        told = [" before ".join(said(step, "for @ and @ to"))] if step.kind == "order" else told
        self.bounds |= {thing: value for thing, value in facts(told[0]) if "c(" in thing or "(" not in thing}
        left = dict(re.findall(r"(\w+) \{(.*?)\}", state.facts.get("modes left", "")))
        finishes = {
            name: ends for name, *ends in re.findall(r"(\w+) \[(.+?), (.+?)\]", state.facts.get("finishes", ""))
        }
        for name, own, window in zip(self.names, all_modes(self.project), state.allowed, strict=True):
            self.modes[name] = {m: mode for m, mode in enumerate(own, 1) if str(m) in left.get(name, "1")}
            self.bounds |= {f"-mode({name}) {m}": -(m in self.modes[name]) for m in range(1, len(own) + 1)}
            self.bounds |= {f"mode({name}) {m}": 1 for m in self.modes[name] if len(self.modes[name]) == 1}
            if window:
                first, last = map(int, finishes.get(name, [t + own[0].duration for t in (window[0], window[-1])]))
                self.bounds |= {
                    f"S_{name}": window[0],
                    f"-S_{name}": -window[-1],
                    f"F_{name}": first,
                    f"-F_{name}": -last,
                }
        # A chosen mode shows in the state only once the others are dropped.
        self.bounds |= {thing: 1 for thing, value in facts(told[0]) if thing.startswith("mode")}

    @property
    def dropped(self):
        return [(thing, 0) for thing, value in self.bounds.items() if thing.startswith("-mode") and not value]

    def holds(self, *wanted):
        return all(self.bounds.get(thing, -99 * (thing[0] == "-")) >= value for thing, value in wanted)

    def window(self, name, of="S"):
        return range(self.bounds[f"{of}_{name}"], 1 - self.bounds[f"-{of}_{name}"])

    def least(self, use, names):
        return sum(min(map(use, self.modes[name].values())) for name in names)

    def sure_to_run(self, period):
        return {name for name in self.names if self.window(name)[-1] < period <= self.window(name, "F")[0]}


def demand(name):
    return lambda mode: mode.demands.get(name, 0)


def running(name):
    return lambda mode: mode.demands.get(name, 0) * (mode.duration > 0)


@lru_cache(1)
def knowledge(trace):
    found, latest = [], {}
    for step in trace[:-1]:
        latest[step.node] = Known(trace, step, latest.get(step.node) or latest.get(step.parent))
        found.append(latest[step.node])
    return found


def claim(*kinds):
    """Adds what all steps claim: they take away no schedule that the node's decisions leave and the search wants."""

    def add(own):
        def both(trace, step):
            now = knowledge(trace)[step.index]
            assert len(step.text) <= 230
            own(trace, step, now.before, now)
            if now.before and step.kind not in ("decide", "solution"):
                given = [*now.decisions, *knowledge(trace)[0].dropped]
                news = [fact for fact in now.bounds.items() if not now.before.holds(fact)]
                assert not any(can_meet(trace, step, [*given, opposite(fact)]) for fact in news)
                assert step.effect != "prune" or not can_meet(trace, step, given)

        return claims.of(*kinds)(both)

    return add


def so(step):
    [fact] = facts(said(step, "So @.")[0])
    return fact


def dropped(step, old, now):
    number, name = said(step, "Drop mode # of @:")
    assert set(old.modes[name]) - set(now.modes[name]) == {number}
    return name, old.modes[name][number]


def span(step):
    return range(
        *np.add(said(step, "time from # to #") if "time from" in step.text else said(step, " at #,") * 2, [0, 1])
    )


@claim("root")
def root(trace, step, old, now):
    project, [limit] = trace.project, said(step, "ends by #.")
    gone = sum(map(len, all_modes(project))) - sum(map(len, now.modes.values()))
    assert gone == (said(step, "leaves out #")[0] if "leaves out" in step.text else 0)
    ends, windows = schedules(project)["S_end"], [fact for fact in now.bounds.items() if "mode" not in fact[0]]
    assert not len(ends) or can_meet(trace, step, [("-S_end", -ends.min()), *now.bounds.items()])
    assert now.window("end")[-1] == limit and now.holds(*facts(step.text))
    assert not any(can_meet(trace, step, [opposite(fact)]) for fact in windows)


@claim("target")
def target(trace, step, old, now):
    assert said(step, "beats #") == [step.best] and facts(step.text) == [("-S_end", 1 - step.best)]


@claim("lags")
def lags(trace, step, old, now):
    project, (given, told), bounds = trace.project, map(facts, step.text.split(" give ")), dict(old.bounds)
    assert old.holds(*given)
    if re.search(r"\d more,? give", step.text):
        given = [fact for fact in bounds.items() if " " in fact[0] and "(" not in fact[0]]
    orders = [thing.lstrip("-").split()[:: 1 if value else -1] for thing, value in given]
    arcs = [(f"F_{a}", f"S_{b}", 0) for a, b in [*project.precedences, *orders, *((a, "end") for a in old.names)]]
    arcs += [(f"S_{a}", f"S_{b}", lag) for a, b, lag in project.lags]
    while not all(bounds.get(thing, 0) >= value for thing, value in told):
        last, own = dict(bounds), []
        for name, modes in old.modes.items():
            s, f, taken = f"S_{name}", f"F_{name}", [m for m in modes if bounds.get(f"mode({name}) {m}")]
            lengths = range(bounds[f] + bounds[f"-{s}"], 1 - bounds[f"-{f}"] - bounds[s])
            left = {m: modes[m].duration for m in taken or modes if modes[m].duration in lengths}
            if not left or len(taken) > 1 or bounds[s] + bounds[f"-{s}"] > 0:
                return  # they contradict each other, so they give anything
            bounds |= {f"-mode({name}) {m}": -(m in left) for m in modes} | {
                f"mode({name}) {m}": len(left) == 1 for m in left
            }
            own += [(s, f, min(left.values())), (f, s, -max(left.values()))]
        for a, b, lag in arcs + own:
            bounds[b], bounds[f"-{a}"] = max(bounds[b], bounds[a] + lag), max(bounds[f"-{a}"], bounds[f"-{b}"] + lag)
        assert bounds != last


@claim("cycle")
def cycle(trace, step, old, now):
    given, [name, length] = (
        facts(said(step, "With @, the lags")[0]),
        said(step, "through @ that has positive length #."),
    )
    assert old.holds(*given) and length > 0
    if " more," in step.text:
        return
    graph, project = nx.DiGraph(), trace.project
    orders = [thing.lstrip("-").split()[:: 1 if value else -1] for thing, value in given if "(" not in thing]
    graph.add_weighted_edges_from((f"S_{a}", f"S_{b}", lag) for a, b, lag in project.lags)
    for each, own in zip(project.names, all_modes(project), strict=True):
        left = [mode.duration for m, mode in enumerate(own, 1) if (f"-mode({each}) {m}", 0) not in given]
        graph.add_edge(f"S_{each}", f"F_{each}", weight=min(left))
    graph.add_edges_from(((f"F_{a}", f"S_{b}") for a, b in [*project.precedences, *orders]), weight=0)
    through = [each for each in nx.simple_cycles(graph) if f"S_{name}" in each]
    assert length in [nx.path_weight(graph, [*each, each[0]], "weight") for each in through]


@claim("order")
def order(trace, step, old, now):
    name, a, b = said(step, "of @ for @ and @ to")
    [start], [finish] = said(step, f"{a} starts by #"), said(step, f"{b} cannot finish before #")
    assert f"{a} goes first" in step.text
    assert old.window(a)[-1] == start < finish == old.window(b, "F")[0]
    assert old.least(running(name), [a, b]) > max(
        trace.project.resource(name).capacities[: old.window("end")[-1]], default=0
    )


@claim("blocked", "overload")
def blocked(trace, step, old, now):
    [period], resource, users, use = said(step, "In period #"), trace.project.resources[step.state.resource], set(), 0
    capacity = resource.capacity_in(period)
    if "the set" in step.text:
        users = set(said(step, "set {@} is sure")[0].split(", "))
        use = old.least(running(resource.name), users)
    assert users <= old.sure_to_run(period)
    if step.kind == "overload":
        assert said(step, f"needs # of {resource.name}, which has #.") == [use, capacity] and use > capacity
        return
    said(step, f"takes {use} of {resource.name}'s {capacity}." if users else f"{resource.name} has {capacity}.")
    name, need = said(step, "no room for @, which needs #")
    assert name not in users and need == old.least(running(resource.name), [name]) > max(capacity - use, 0)
    if "cannot be over before" in step.text:
        assert old.window(name, "F")[0] >= period and so(step) == (f"S_{name}", period)
    else:
        length = old.least(lambda mode: mode.duration, [name])
        assert old.window(name)[-1] < period
        assert so(step) in [(f"-F_{name}", 1 - period), (f"-S_{name}", 1 - period + length)]


@claim("energy")
def energy(trace, step, old, now):
    begin, end = said(step, "between the times # and #")
    modes = {name: old.modes[name][1] for name in old.names}
    inside = {
        name: min(sum(start <= t < start + mode.duration for t in range(begin, end)) for start in old.window(name))
        for name, mode in modes.items()
    }
    if "interrupted" in step.text:
        times = {name: time for name, time in inside.items() if time}
        assert least_time_with_interruptions(trace.project, times) > end - begin + 1e-6
        return
    (needed, name), [room] = said(step, "at least # @-periods"), said(step, "at most #.")
    assert needed == sum(demand(name)(modes[each]) * time for each, time in inside.items()) > room
    assert room >= sum(trace.project.resource(name).capacity_in(t + 1) for t in range(begin, end))


@claim("no-fit")
def no_fit(trace, step, old, now):
    name, mode = dropped(step, old, now)
    assert list(span(step)) == [t for t in old.window(name) if t + mode.duration in old.window(name, "F")]
    renewables = [r for r in trace.project.resources if r.kind == "renewable"]
    for start in span(step):
        assert any(
            old.least(running(r.name), old.sure_to_run(t) - {name}) + demand(r.name)(mode) > r.capacity_in(t)
            for r, t in product(renewables, range(start + 1, start + mode.duration + 1))
        )


def work(name, lot):
    return lambda mode: mode.demands.get(name, 0) // lot * mode.duration


def overruns(project, step, modes, end):
    """Whether this choice of modes fails in one of the ways that the sentence names."""
    finishes = dict.fromkeys(modes, 0)
    for name in [*modes] * len(modes):
        finishes[name] = modes[name].duration + max([0, *(finishes[a] for a, b in project.precedences if b == name)])
    for r in project.resources:
        if (
            r.kind == "nonrenewable"
            and "overspends" in step.text
            and sum(map(demand(r.name), modes.values())) > r.capacity
        ):
            return True
        peak = max(r.capacities[:end], default=0)
        lots = range(1, max(r.capacities) + 2) if r.kind == "renewable" and "work" in step.text else ()
        if any(sum(map(work(r.name, lot), modes.values())) > peak // lot * end for lot in lots):
            return True
    return max(finishes.values()) > end


@claim("budget", "price-test")
def budget(trace, step, old, now):
    project, text = trace.project, step.text
    name, mode = dropped(step, old, now) if "Drop" in text else (None, None)
    end = so(step)[1] - 1 if "So " in text else old.window("end")[-1]
    assert "So " not in text or so(step)[0] == "S_end"
    if "no mode left" in text:
        assert not old.modes[said(step, "no mode left for @,")[0]]
        return
    if "choice of the modes left" in text:
        assert said(step, "more than # period") == [end]
        for choice in product(*([mode] if each == name else old.modes[each].values() for each in old.names)):
            assert overruns(project, step, dict(zip(old.names, choice, strict=True)), end)
        return
    if "a price of" in text:
        a, one, b, other = said(step, "a price of # for @ and # for @,")
        use, [room] = lambda mode: a * demand(one)(mode) + b * demand(other)(mode), said(step, "are worth #.")
        assert room == a * project.resource(one).capacity + b * project.resource(other).capacity
    elif "-periods" in text:
        lot, resource = said(step, "lots of # @,") if "lots" in text else (1, said(step, "least # @-periods")[1])
        use, (until, rate) = work(resource, lot), said(step, "up to # give at most # each")
        assert until == end and rate >= max(project.resource(resource).capacities[:end], default=0) // lot
        room = rate * end
    else:
        _, resource, room = said(step, "least # of @, which has #.")
        use = demand(resource)
        assert room == project.resource(resource).capacity
    others = old.least(use, set(old.names) - {name})
    said(step, f"it needs {use(mode)} and the others at least {others}" if name else f"need at least {others}")
    assert others + (use(mode) if name else 0) > room


@claim("usage")
def usage(trace, step, old, now):
    if step.text.startswith("At each"):
        name, least, resource = said(step, "window @ consumes at least # of @.")
        modes, starts, limit = old.modes[name].values(), old.window(name), so(step)
    else:
        most, resource = said(step, "more than # of @, against")
        least, limit = most + 1, opposite(facts(step.text)[0])
        assert old.holds(opposite(limit))
        if "Drop" in step.text:
            name, *modes = dropped(step, old, now)
            starts = old.window(name)
        else:
            [name], starts = said(step, ", @ would"), span(step)
            modes, window = old.modes[name].values(), old.window(name)
            assert (so(step), True) in [
                ((f"S_{name}", starts.stop), starts[0] == window[0]),
                ((f"-S_{name}", 1 - starts[0]), starts[-1] == window[-1]),
            ]
    resource = trace.project.resource(resource)
    assert limit == (consumption(trace.project, name, resource), least)
    assert min(consumed(resource, mode, start) for mode in modes for start in starts) >= least


@claim("partial-budget")
def partial_budget(trace, step, old, now):
    is_over = "exceed" in step.text
    name, left, resource, capacity = (
        [None, -1, *said(step, "exceed @'s capacity, #.")] if is_over else said(step, "leave @ at most # of @'s #.")
    )
    resource = trace.project.resource(resource)
    others = sum(old.bounds.get(consumption(trace.project, each, resource), 0) for each in old.names if each != name)
    assert capacity == resource.capacity
    assert others > capacity if is_over else left == capacity - others
    assert is_over or so(step) == (f"-{consumption(trace.project, name, resource)}", -left)


def learned(step):
    return facts("; ".join(fact.text for fact in step.state.implications if fact.role == "nogood"))


@claim("nogood")
def nogood(trace, step, old, now):
    forbidden, *others, result = facts(step.text)
    assert result == opposite(forbidden) and old.holds(*others)
    nogoods = [learned(each) for each in trace[: step.index] if each.kind == "learn"]
    assert any({forbidden, *others} <= {*each} and old.holds(*{*each} - {forbidden}) for each in nogoods)


def about(text):
    return {thing.lstrip("-") for thing, _ in facts(text)}


@claim("branch")
def branch(trace, step, old, now):
    [tried] = facts(trace[step.index + 1].text)
    thing = tried[0].lstrip("-")
    what = {"S_": "start", "F_": "finish", "mo": "mode", "c(": "consumption"}.get(thing[:2], "order")
    assert said(step, "node # on") == [step.node]
    if "hope" in step.text:
        assert tried[0] == "-S_end"
    elif "dead end" in step.text:
        assert what in re.findall(r"\w+", step.text)
        graphs = [fact.text for each in trace[: step.index] if each.kind == "learn" for fact in each.state.implications]
        assert facts(step.text) == [tried] and thing in about("; ".join(graphs))
    else:
        [name] = said(step, f" on @, whose {what} ")
        assert name in re.split("[_()]", thing) and len(old.modes[name] if what == "mode" else old.window(name)) > 1


@claim("decide")
def decide(trace, step, old, now):
    [fact] = facts(step.text)
    assert (
        said(step, "Node #:") == [step.node] and now.holds(fact) and not (old.holds(fact) or old.holds(opposite(fact)))
    )


@claim("dead-end", "exhausted")
def dead_end(trace, step, old, now):
    last = trace[step.index - 1]
    if "contradicts" in step.text:
        one, other = facts(step.text)
        assert opposite(one)[0] == other[0] and opposite(one)[1] <= other[1]
        assert one in facts(last.text) or "more." in last.text or old.holds(one)
        assert old.holds(other) or other in facts(last.text) or "more." in last.text
    elif "a cycle" in step.text:
        assert last.kind == "cycle"
    elif "no decision" in step.text:
        assert last.kind == "learn" and not learned(last)
    else:
        assert last.kind in ("overload", "budget", "partial-budget", "energy") and not re.search("So |Drop", last.text)
    if step.kind == "exhausted":
        assert step.node == 0 and not (schedules(trace.project)["S_end"] < said(step, "ends before #.")[0]).any()
    else:
        assert said(step, "Node # is") == [step.node]


@claim("learn")
def learn(trace, step, old, now):
    nogood, [limit], root = learned(step), said(step, "that ends before #"), knowledge(trace)[0]
    kept = root.dropped * ("root's modes" in step.text)
    assert limit == limit_at(trace, step)
    assert not can_meet(trace, step, [*nogood, *kept]) and bool(nogood) != ("No decision" in step.text)
    if nogood:
        [node] = said(step, "one fact of node # is left")
        assert {*facts(step.text)} <= {*nogood} and len(nogood) == len(facts(step.text)) + sum(
            map(int, re.findall(r"(\d+) more", step.text))
        )
        nodes = [int(fact.why.split()[-1]) for fact in step.state.implications if fact.role in ("nogood", "redundant")]
        assert max(nodes) == node and nodes.count(node) == 1


@claim("backjump")
def backjump(trace, step, old, now):
    [result], nogood = facts(step.text), {*learned(trace[step.index - 1])}
    others, above = nogood - {opposite(result)}, old
    assert said(step, "to node #,") == [step.node] and len(others) == len(nogood) - 1 and old.holds(*others)
    while above and above.step.node == step.node:
        above = above.before
    assert not above.holds(*others) if above else step.node == 0


@claim("restart")
def restart(trace, step, old, now):
    assert step.node == 0 != trace[step.index - 1].node and now.bounds == old.bounds
    kept = knowledge(trace)[0].dropped
    nogoods = [learned(each) for each in trace[: step.index] if each.kind == "learn"]
    assert not any(can_meet(trace, step, [*each, *kept]) for each in nogoods)  # they "stay true"


@claim("solution")
def solution(trace, step, old, now):
    starts, best = step.state.starts, trace[step.index - 1].best
    assert [*map(int, re.findall(r"\d+", step.text))] == [step.node, *starts, starts[-1]]
    assert all(len(now.window(name)) == len(now.modes[name]) == 1 for name in now.names)
    assert prpsp.check(trace.project, starts, step.state.modes) == [] and (best is None or starts[-1] < best)


def traces(seeds):
    kinds = ("partial", "renewable", "nonrenewable")
    for seed in seeds:
        rng = random.Random(seed)
        tiny = [tiny_project(seed, kinds, 2, most=4), tiny_project(seed, kinds)]
        project = rng.choice([*tiny, two_purses(seed), crowded(seed, 5, 8), crowded(seed, 5, 7), crowded(seed, 4, 9)])
        rules = {*random_settings(rng, LEARNING)["rules"], *["prices"] * (seed % 2)}
        with pytest.MonkeyPatch.context() as patch:
            # As in a long search, the price test runs at every node.
            for name, value in [("ENOUGH_CREDIT", -(10**6)), ("FIRST_ITERATIONS", 0), ("WARM_START_ITERATION", 1)] * (
                seed % 2
            ):
                patch.setattr(prices, name, value)
            trace = prpsp.trace(project, "learning", compiled=False, rules=sorted(rules))
        yield trace


def traces_with_cycles():
    for seed in range(16):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(cycles, "check_interval", lambda trail: 1)
            trace = prpsp.trace(tied(seed), "learning", compiled=False, rules=["orders", "blame"])
        yield trace


def traces_with_energy():
    for seed in range(24):
        yield eager_trace(packed(seed), ["energetic-reasoning", "feasible-subsets", "neighbourhoods", "hope"])


def test_every_sentence_is_true():
    with_energy = list(traces_with_energy())
    # The later seeds have the rarer sentences about budgets.
    claims.hold([*traces([*range(26), 36, 41, 258, 321, 576, 618]), *traces_with_cycles(), *with_energy], LEARNING)
    for words in ("may be interrupted", "Wherever they start", "searched anew"):
        assert any(words in step.text for trace in with_energy for step in trace), words


def test_a_nogood_claims_nothing_of_the_modes_that_the_root_leaves_out():
    project = crowded(21, 4, 7)
    twins = project.with_activity("A", modes=project.activity("A").modes * 2)
    trace = prpsp.trace(twins, "learning", rules=["mode-reduction"], compiled=False)
    steps = [step for step in trace if step.kind == "learn" and can_meet(trace, step, learned(step))]
    assert steps
    for step in steps:
        claims["learn"](trace, step)
