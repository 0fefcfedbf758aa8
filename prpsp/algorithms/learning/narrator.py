"""Learning from dead ends, step by step."""

from collections.abc import Iterable
from dataclasses import replace

from prpsp.algorithms.learning.events import Kind, Told
from prpsp.algorithms.learning.facts import NEVER, at_most, bound_of, fact, opposite, value_of
from prpsp.algorithms.learning.kernel import BLAME, HOPE
from prpsp.algorithms.learning.trail import Reason
from prpsp.algorithms.learning.wording import Wording
from prpsp.model.parts import Resource
from prpsp.model.table import counted
from prpsp.search.narrator import (
    LAST_LINE,
    Bar,
    Candidate,
    Implied,
    Logged,
    Narrator,
    State,
    some,
    tells,
)
from prpsp.search.source import NONE, Ints

MOST_ALLOWED = 100_000  # starts in State.allowed
REASON_WORDS = (
    *("decided", "nogood", "lag", "no time", "one mode", "last mode", "duration", "duration"),
    *("time-table", "time-table", "time-table", "budget", "prices", "usage", "capacity"),
)


class LearningNarrator(Narrator):
    edges = "what is tried: a bound on a start, a mode or an order"
    pseudocode = (
        ("root", "give each start its time window"),
        ("", "repeat:"),
        ("target", "  at the root, ask for a better schedule"),
        ("lags", "  narrow the windows: by lags,"),
        ("table", "    by the time-table of the cores,"),
        ("budgets", "    by budgets and partial resources,"),
        ("nogoods", "    and by the nogoods"),
        ("dead", "  at a dead end:"),
        ("learn", "    trace it back, and learn a nogood"),
        ("jump", "    jump back to where that forces a fact"),
        ("solution", "  if all is fixed, keep the schedule"),
        ("restart", "    and return to the root"),
        ("decide", "  else try one more fact"),
        ("exhausted", "until the root is a dead end"),
        LAST_LINE,
    )

    @property
    def words(self) -> Wording:
        return Wording(self.project, self.data, self.names)

    def facts(self, facts: Iterable[int], most: int = 4) -> str:
        return some([self.words.fact(int(each)) for each in facts], most)

    def changes(self, event: Logged) -> list[Told]:
        pairs = zip(event.rows[1::2], event.rows[2::2], strict=False)
        return [Told._make([*fields.tolist(), causes.tolist()]) for fields, causes in pairs]

    def windows(self, event: Logged) -> list[range]:
        bounds = event.rows[0][: 2 * len(self.names)].tolist()
        return [range(first, 1 - negated) for first, negated in zip(bounds[::2], bounds[1::2], strict=True)]

    def open_modes(self, event: Logged, j: int) -> list[int]:
        """In the numbering of all modes."""
        activity, uppers = self.data.trail.activities[j], event.rows[0][2 * self.words.first_mode + 1 :: 2]
        return [mode for mode in range(activity.first_mode, activity.end_mode) if uppers[mode] < 0]

    def least(self, event: Logged, j: int, amounts: Ints) -> int:
        return int(min(amounts[self.open_modes(event, j)], default=0))

    def of_kind(self, kind: str) -> list[Resource]:
        return [resource for resource in self.project.resources if resource.kind == kind]

    def crowd(self, event: Logged) -> tuple[list[int], Resource, int, int]:
        """At a blocked time: whose cores are to blame, the resource, their use, and what the blocked one needs."""
        [change], words = self.changes(event), self.words
        about = dict.fromkeys(map(words.activity, change.causes))
        users = sorted(i for i in about if i != change.b and at_most(i, change.a) in change.causes)
        for resource, demands in zip(self.of_kind("renewable"), self.data.propagators.time_table.demands, strict=True):
            use = sum(self.least(event, i, demands) for i in users)
            need = 0 if change.b == NONE else self.least(event, change.b, demands)
            if use + need > resource.capacity_in(change.a + 1):
                return users, resource, use, need
        raise AssertionError("A blocked time has room.")

    def state(self, event: Logged) -> State:
        windows, before, trail = self.windows(event), self.windows(self.earlier(event) or event), self.data.trail
        # An empty window is drawn where it was.
        starts = [min(window.start, max(old.stop - 1, old.start)) for window, old in zip(windows, before, strict=True)]
        options = [self.open_modes(event, j) or [trail.activities[j].first_mode] for j in range(len(starts))]
        shortest = [min(own, key=trail.layout.durations.__getitem__) for own in options]
        modes = tuple(int(mode - trail.activities[j].first_mode + 1) for j, mode in enumerate(shortest))
        fixed = frozenset(j for j, window in enumerate(windows) if len(window) == len(options[j]) == 1)
        state = State(tuple(starts), modes, fixed)
        if sum(map(len, [*windows, *before])) <= MOST_ALLOWED:
            gone = {
                j: tuple(t for t in old if t not in windows[j]) for j, old in enumerate(before) if old != windows[j]
            }
            gone = {j: times for j, times in gone.items() if times and event.kind <= Kind.DECIDE}
            state = replace(state, allowed=tuple(map(tuple, windows)), removed=gone)
        if event.kind in (Kind.BLOCKED, Kind.OVERLOAD):
            [change], (users, resource, _, _) = self.changes(event), self.crowd(event)
            j, is_early = change.b, bound_of(change.fact) == 2 * change.b
            ghosts = [Bar(j, before[j][0 if is_early else -1], modes[j])] if j != NONE and before[j] else []
            return replace(
                state,
                scheduled=fixed - {j} | {*users},
                focus=frozenset(users),
                resource=self.project.resources.index(resource),
                period=change.a + 1,
                ghosts=tuple(ghosts),
            )
        return replace(state, implications=self.implications(event)) if event.kind == Kind.LEARN else state

    def implications(self, event: Logged) -> tuple[Implied, ...]:
        """The changes that the dead end was traced back through, oldest first, and then the dead end."""
        words, changes, nogood = self.words, self.changes(event)[::-1], event.rows[-1].tolist()
        remaining, failed = len(changes) - event.numbers[1], changes[-1]

        def origins(causes: list[int]) -> tuple[int, ...]:
            def implies(change: Told, cause: int) -> bool:
                return bound_of(change.fact) == bound_of(cause) and change.fact >= cause

            firsts = (next((at for at, change in enumerate(changes) if implies(change, c)), NONE) for c in causes)
            return tuple(sorted({*firsts} - {NONE}))

        graph = [
            Implied(
                words.short(change.fact),
                f"{REASON_WORDS[change.reason]}, node {change.node}",
                "derived" if at >= remaining else "nogood" if change.fact in nogood else "redundant",
                origins(change.causes) if at >= remaining else (),
            )
            for at, change in enumerate(changes)
        ]
        if failed.fact == NEVER and failed.reason != Reason.LAG and failed.reason != Reason.NOGOOD:
            return (*graph[:-1], graph[-1]._replace(text="dead end", role="dead end"))
        clash = opposite(failed.fact)
        return (*graph, Implied("dead end", f"against {words.short(clash)}", "dead end", origins([failed.fact, clash])))

    def label(self, event: Logged) -> str:
        return self.words.short(event.numbers[0]).replace(" ≤ ", "≤").replace(" ≥ ", "≥").replace(" = ", "=")

    def choice(self, kind: int, event: Logged, candidates: list[int]) -> tuple[str, list[Candidate]]:
        return self.activities(candidates)

    def group(self, activities: list[int]) -> str:
        return "{" + some([self.names[j] for j in activities], 6) + "}"

    def target(self, event: Logged) -> str:
        return f"schedule that ends before {event.upper}"

    @tells(Kind.ROOT, "create", "root")
    def root(self, event: Logged) -> str:
        dropped = len(self.data.trail.layout.owners) - sum(
            len(self.open_modes(event, j)) for j in range(len(self.names))
        )
        reduction = f" It leaves out {counted(dropped, 'mode')} that no shortest schedule needs." * (dropped > 0)
        windows = f"The root gives each activity a window of starts, for a project that ends by {event.upper - 1}."
        forced = [f"{self.names[i]} before {self.names[j]}" for i, j in self.data.forced.T]
        orders = f" Of pairs that cannot overlap, the lags leave only {some(forced, 3)}." if forced else ""
        return windows + reduction + orders

    @tells(Kind.TARGET, "note", "target")
    def better(self, event: Logged) -> str:
        return (
            f"Only a schedule that beats {event.upper} is of use now, so {self.facts([self.changes(event)[0].fact])}."
        )

    @tells(Kind.LAGS, "note", "lags")
    def lags(self, event: Logged) -> str:
        strongest = {bound_of(change.fact): change.fact for change in self.changes(event)}
        return f"Lags, precedences and durations pass that on: {self.facts(strongest.values())}."

    @tells(Kind.ORDER, "note", "lags", "orders")
    def order(self, event: Logged) -> str:
        first, second = (self.called[j] for j in self.words.order(self.changes(event)[0].fact))
        return (
            f"The resources never let {first} and {second} overlap, and {first} cannot wait for it. So it goes first."
        )

    @tells(Kind.BLOCKED, "note", "table")
    def blocked(self, event: Logged) -> str:
        [change], (users, resource, use, need) = self.changes(event), self.crowd(event)
        capacity, name = resource.capacity_in(change.a + 1), self.called[change.b]
        left = f"{resource.name} has {capacity}"
        if users:
            left = f"the set {self.group(users)} is sure to run, and takes {use} of {resource.name}'s {capacity}"
        is_early = bound_of(change.fact) == 2 * change.b
        side = "cannot be over before" if is_early else "cannot wait until after"
        return (
            f"In period {change.a + 1} {left}. That is no room for {name}, which needs {need} and {side} that period. "
            f"So {self.facts([change.fact])}."
        )

    @tells(Kind.OVERLOAD, "note", "table")
    def overload(self, event: Logged) -> str:
        period, (users, resource, use, _) = self.changes(event)[0].a + 1, self.crowd(event)
        return (
            f"In period {period} the set {self.group(users)} is sure to run, and needs {use} of {resource.name}, "
            f"which has {resource.capacity_in(period)}."
        )

    @tells(Kind.NO_FIT, "note", "table")
    def no_fit(self, event: Logged) -> str:
        [change] = self.changes(event)
        mode = self.words.mode(bound_of(change.fact) >> 1)
        return f"Drop mode {mode} of {self.called[change.b]}: at no start of its window does it fit beside the cores."

    @tells(Kind.BUDGET, "note", "budgets")
    @tells(Kind.PRICE_TEST, "note", "budgets", "prices")
    def budget(self, event: Logged) -> str:
        [change], budgets = self.changes(event), self.data.propagators.budgets
        row, uses, result = budgets.rows[change.a], budgets.uses[change.a], f"So {self.facts([change.fact])}."
        if row.resource == NONE:
            which = "the modes that are left" if change.b == NONE else "one of the modes, beside the others' cheapest,"
            sooner = " by any earlier end" if change.b == NONE and change.fact != NEVER else ""
            overrun = f"Weighed into one budget, the resources and paths cannot pay for {which}{sooner}"
            return f"{overrun.removesuffix(',')}. {result * (change.fact != NEVER)}".strip()
        owner = self.words.activity(change.fact) if change.b != NONE else NONE
        needed = sum(self.least(event, j, uses) for j in range(len(self.names)) if j != owner)
        resource = self.of_kind("renewable" if row.lot else "nonrenewable")[row.resource]
        unit = f"lots of {row.lot} {resource.name} times periods" if row.lot > 1 else f"{resource.name}-periods"
        has = (
            f"{unit}, and a period gives at most {row.rate}" if row.lot else f"of {resource.name}'s {resource.capacity}"
        )
        if change.b == NONE:
            return f"The activities need at least {needed} {has}. {result * (change.fact != NEVER)}".strip()
        mode, until = (
            self.words.mode(bound_of(change.fact) >> 1),
            f" until {self.windows(event)[-1].stop - 1}" * bool(row.lot),
        )
        return (
            f"Drop mode {mode} of {self.called[owner]}: it needs {uses[change.b]} and the others at least "
            f"{needed} {has}{until}."
        )

    @tells(Kind.USAGE, "note", "budgets")
    def usage(self, event: Logged) -> str:
        [change], words = self.changes(event), self.words
        share = self.data.propagators.partial.shares[change.a]
        name, resource = self.called[share.activity], words.partial[share.resource].name
        if bound_of(change.fact) == 2 * share.variable:
            return f"At each start of its window {name} consumes at least {value_of(change.fact)} of {resource}."
        if change.b != NONE:
            mode = words.mode(bound_of(change.fact) >> 1)
            return f"Drop mode {mode} of {name}: at each start of its window it would consume too much of {resource}."
        side = "later" if bound_of(change.fact) & 1 else "earlier"
        return f"{self.facts([change.fact])}: at each {side} start {name} would consume too much of {resource}."

    @tells(Kind.PARTIAL_BUDGET, "note", "budgets")
    def partial_budget(self, event: Logged) -> str:
        [change] = self.changes(event)
        resource = self.words.partial[change.a]
        if change.fact == NEVER:
            return f"The least consumptions together exceed {resource.name}'s capacity, {resource.capacity}."
        name, left = self.called[self.words.activity(change.fact)], -value_of(change.fact)
        return f"The others' least consumptions leave {name} at most {left} of {resource.name}'s {resource.capacity}."

    @tells(Kind.NOGOOD, "note", "nogoods")
    def nogood(self, event: Logged) -> str:
        [change] = self.changes(event)
        return (
            f"A nogood forbids {self.facts([opposite(change.fact)])} together with {self.facts(change.causes)}, "
            f"which is true here. So {self.facts([change.fact])}."
        )

    @tells(Kind.BRANCH, "branch", "decide")
    def branch(self, event: Logged) -> str:
        wish, motive = event.numbers[:2]
        if motive == HOPE:
            return f"Branch at node {event.node} on the project's end, in the hope of a short schedule."
        if motive == BLAME:
            return f"Branch at node {event.node} on {self.facts([wish])}: recent dead ends turned on whether it holds."
        what = "mode" if bound_of(wish) >> 1 >= self.words.first_mode else "start"
        return f"Branch at node {event.node} on {self.called[self.words.activity(wish)]}, whose {what} is still open."

    @tells(Kind.DECIDE, "create", "decide")
    def decide(self, event: Logged) -> str:
        return f"Node {event.node}: try {self.facts(event.numbers[:1])}. If that fails, a nogood will say why."

    @tells(Kind.DEAD_END, "prune", "dead")
    def dead_end(self, event: Logged) -> str:
        variable, words = event.numbers[0] >> 1, self.words
        j = words.activity(fact(event.numbers[0], 0))
        if j == 0:
            return f"Node {event.node} is a dead end: no schedule below it meets all constraints."
        if j == NONE:
            return f"Node {event.node} is a dead end: of two activities that cannot overlap, neither can go first."
        what = "start" if variable < words.first_mode else "mode" if variable < words.first_order else "consumption"
        return f"Node {event.node} is a dead end: {self.called[j]} has no possible {what} left."

    @tells(Kind.LEARN, "note", "learn")
    def learn(self, event: Logged) -> str:
        nogood = event.rows[-1][::-1]
        if not len(nogood):
            return f"No decision has a part in this dead end. So there is no {self.target(event)}."
        return (
            "Replace facts by their causes until one fact of this node is left. "
            f"The nogood: no {self.target(event)} has {self.facts(nogood)}{' together' * (len(nogood) > 1)}."
        )

    @tells(Kind.BACKJUMP, "note", "jump")
    def backjump(self, event: Logged) -> str:
        where = "the first at which all other facts of the nogood hold" if event.numbers[1] > 1 else "the root"
        return f"Jump back to node {event.node}, {where}. There the nogood requires {self.facts(event.numbers[:1])}."

    @tells(Kind.RESTART, "note", "restart")
    def restart(self, event: Logged) -> str:
        return "Return to the root. The nogoods stay true."

    @tells(Kind.SOLUTION, "solution", "solution")
    def solution(self, event: Logged) -> str:
        starts = self.schedule_of(window.start for window in self.windows(event))
        return (
            f"At node {event.node} all is fixed, and feasible: {starts}, with the best makespan so far, {event.bound}."
        )

    @tells(Kind.EXHAUSTED, "prune", "exhausted")
    def exhausted(self, event: Logged) -> str:
        return f"The root is a dead end itself. So there is no {self.target(event)}."
