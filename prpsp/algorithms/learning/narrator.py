"""Turns the learner's events into the sentences and pictures of a trace."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from itertools import combinations, product

from prpsp.algorithms.learning.events import Kind, LoggedChange
from prpsp.algorithms.learning.facts import ALWAYS, NEVER, at_most, bound_of, fact, opposite, value_of
from prpsp.algorithms.learning.kernel import NEIGHBOURHOOD, PROBING, VSIDS
from prpsp.algorithms.learning.propagators.energy import STRETCH_BASE, overlap
from prpsp.algorithms.learning.trail import Reason
from prpsp.algorithms.learning.wording import Wording
from prpsp.algorithms.shared.layout import useful_modes
from prpsp.display.tables import counted
from prpsp.model.parts import Resource
from prpsp.search.narrator import LAST_LINE, Bar, Implied, Logged, Narrator, State, some, tells
from prpsp.search.source import NONE, Ints

MOST_ALLOWED = 100_000  # starts in State.allowed
MOST_LISTED = 12  # in a caption
WEIGHTS = sorted(product(range(1, 6), repeat=2), key=sum)  # for `weighed`: pairs of small weights, smallest first
# By `Reason`, for the implication graph.
REASON_WORDS = (
    *("decided", "nogood", "lag", "no time", "one mode", "last mode", "duration", "duration"),
    *("time-table", "time-table", "time-table", "budget", "prices", "usage", "capacity", "cycle", "energy"),
)


class LearningNarrator(Narrator):
    """The narrator of `learning`. Each method marked with `tells` writes the sentence for one kind of event."""

    edges = "what is tried: a bound on a start, a mode or an order"
    most_listed = 6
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
        """Return the helper that decodes this search's facts and writes them as text."""
        return Wording(self.project, self.data, self.names)

    @cached_property
    def has_needless_modes(self) -> bool:
        """Return whether mode reduction finds any mode to drop in this project."""
        return not useful_modes(self.data.trail.layout).all()

    def facts(self, facts: Iterable[int], most: int = 4) -> str:
        """Return facts as a text with commas. Of a long list, it writes the first `most` and counts the rest."""
        return some([self.words.fact(int(each)) for each in facts], most)

    def changes(self, event: Logged) -> list[LoggedChange]:
        """Return the bound changes that are attached to an event, each with its explanation."""
        pairs = zip(event.rows[1::2], event.rows[2::2], strict=False)
        return [LoggedChange._make([*fields.tolist(), causes.tolist()]) for fields, causes in pairs]

    def windows(self, event: Logged) -> list[range]:
        """Return each activity's range of possible starts at this event."""
        bounds = event.rows[0][: 2 * len(self.names)].tolist()
        return [range(first, 1 - negated) for first, negated in zip(bounds[::2], bounds[1::2], strict=True)]

    def open_modes(self, event: Logged, j: int) -> list[int]:
        """Return the modes that activity j has left at this event, numbered across all activities."""
        activity, uppers = self.data.trail.activities[j], event.rows[0][2 * self.words.first_mode + 1 :: 2]
        return [mode for mode in range(activity.first_mode, activity.end_mode) if uppers[mode] < 0]

    def least(self, event: Logged, j: int, amounts: Ints) -> int:
        """Return the least of `amounts`, which are by mode, among the modes that activity j has left."""
        return int(min(amounts[self.open_modes(event, j)], default=0))

    def least_total(self, event: Logged, amounts: Ints, but: int) -> int:
        """Return the sum of the least `amounts` of all activities except the activity `but`."""
        return sum(self.least(event, j, amounts) for j in range(len(self.names)) if j != but)

    def finishes(self, event: Logged, j: int) -> range:
        """Return the range of possible finishes of activity j at this event."""
        activity = self.data.trail.activities[j]
        first, negated = event.rows[0][2 * activity.finish :][:2].tolist()
        return range(first + activity.offset, 1 - negated + activity.offset)

    def forced(self) -> list[str]:
        """Return the orders that were settled before the search, as texts like "A before B"."""
        return [f"{self.names[i]} before {self.names[j]}" for i, j in self.data.forced.T]

    def captions(self, event: Logged) -> dict[str, str]:
        """Return the captions beside the picture: modes left, finish windows, and the root's orders."""
        words = self.words
        modes, finishes = [], []
        for j in (j for j, activity in enumerate(self.data.trail.activities) if activity.finish != j):
            left = [words.mode(words.first_mode + m) for m in self.open_modes(event, j)]
            window = self.finishes(event, j)
            modes.append(f"{self.names[j]} {{{', '.join(map(str, left))}}}")
            finishes.append(f"{self.names[j]} [{window.start}, {window.stop - 1}]")
        lists = {"modes left": modes, "finishes": finishes, "orders": self.forced() if event.kind == Kind.ROOT else []}
        return {name: some(parts, MOST_LISTED) for name, parts in lists.items() if parts}

    def blockers(self, event: Logged) -> tuple[list[int], Resource, int, int]:
        """Return what overloads a resource in an event of the time-table.

        That is: the activities whose compulsory parts cover the period, the resource, their use of it, and the demand
        of the activity that they block.
        """
        [change], words = self.changes(event), self.words
        about = dict.fromkeys(map(words.activity, change.causes))
        users = sorted(i for i in about if i != change.b and at_most(i, change.a) in change.causes)
        for resource, demands in zip(
            self.resources("renewable"), self.data.propagators.time_table.demands, strict=True
        ):
            use = sum(self.least(event, i, demands) for i in users)
            need = 0 if change.b == NONE else self.least(event, change.b, demands)
            if use + need > resource.capacity_in(change.a + 1):
                return users, resource, use, need
        raise AssertionError("A blocked time has room.")

    def state(self, event: Logged) -> State:
        """Return what to draw at an event: earliest starts, windows, and any overload or implication graph."""
        windows, before, trail = self.windows(event), self.windows(self.earlier(event) or event), self.data.trail
        # An empty window is drawn where it was.
        starts = [min(window.start, max(old.stop - 1, old.start)) for window, old in zip(windows, before, strict=True)]
        options = [self.open_modes(event, j) or [trail.activities[j].first_mode] for j in range(len(starts))]
        shortest = [min(own, key=trail.layout.durations.__getitem__) for own in options]
        modes = tuple(int(mode - trail.activities[j].first_mode + 1) for j, mode in enumerate(shortest))
        fixed = frozenset(j for j, window in enumerate(windows) if len(window) == len(options[j]) == 1)
        state = State(tuple(starts), modes, fixed, facts=self.captions(event))
        if sum(map(len, [*windows, *before])) <= MOST_ALLOWED:
            gone = {
                j: tuple(t for t in old if t not in windows[j]) for j, old in enumerate(before) if old != windows[j]
            }
            gone = {j: times for j, times in gone.items() if times and event.kind <= Kind.DECIDE}
            state = replace(state, allowed=tuple(map(tuple, windows)), removed=gone)
        if event.kind in (Kind.BLOCKED, Kind.OVERLOAD):
            [change] = self.changes(event)
            users, resource, _, _ = self.blockers(event)
            j = change.b
            is_early = bound_of(change.fact) == 2 * change.b
            ghosts = [Bar(j, before[j][0 if is_early else -1], modes[j])] if j != NONE and before[j] else []
            return replace(
                state,
                scheduled=fixed - {j} | {*users},
                focus=frozenset(users),
                resource=self.project.resources.index(resource),
                period=change.a + 1,
                ghosts=tuple(ghosts),
            )
        if event.kind == Kind.LEARN:
            nogood = ", ".join(self.words.short(int(each)) for each in event.rows[-1][::-1])
            return replace(state, implications=self.implications(event), nogood=f"{{{nogood}}}")
        return state

    def implications(self, event: Logged) -> tuple[Implied, ...]:
        """Return the implication graph of a dead end: its facts, oldest first, and then the dead end."""
        words, changes, nogood = self.words, self.changes(event)[::-1], event.rows[-1].tolist()
        remaining = len(changes) - event.numbers[1]
        failed = changes[-1]

        def origins(causes: list[int]) -> tuple[int, ...]:
            """Return the sorted positions in `changes` of the first change that implies each of these facts, if any."""

            def implies(change: LoggedChange, cause: int) -> bool:
                """Return whether a bound change makes the fact `cause` true."""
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
        """Return a node's decision, such as "S(A)≤3", as the label of the edge into it."""
        return self.words.short(event.numbers[0]).replace(" ≤ ", "≤").replace(" ≥ ", "≥").replace(" = ", "=")

    def target(self, event: Logged) -> str:
        """Return the words for what the search is looking for: a schedule that beats the best one."""
        return f"schedule that ends before {event.upper}"

    def failure(self, event: Logged) -> str:
        """Return the words for the contradiction that an event's last change has run into."""
        failed, bounds = self.changes(event)[-1], event.rows[0]
        if failed.reason == Reason.CYCLE:
            return "a cycle has positive length"
        if failed.fact == NEVER and failed.reason != Reason.LAG:
            return "the resources do not suffice"
        other = bound_of(failed.fact) ^ 1
        known = fact(other, int(bounds[other])) if other < len(bounds) else opposite(failed.fact)
        return f"{self.facts([failed.fact])} contradicts {self.facts([known])}"

    @tells(Kind.ROOT, "create", "root")
    def root(self, event: Logged) -> str:
        """Describe the root: its deadline, the modes that it leaves out, and the forced orders."""
        kept = sum(len(self.open_modes(event, j)) for j in range(len(self.names)))
        forced = self.forced()
        dropped = len(self.data.trail.layout.owners) - kept
        reduction = f" It leaves out {counted(dropped, 'mode')} that no shortest schedule needs." * (dropped > 0)
        windows = f"The root gives each activity a window of starts, for a project that ends by {event.upper - 1}."
        orders = f" Of pairs that cannot overlap, lags and windows leave only {some(forced, 3)}." if forced else ""
        return windows + reduction + orders

    @tells(Kind.TARGET, "note", "target")
    def better(self, event: Logged) -> str:
        """Say that the project now has to end before the best makespan."""
        return (
            f"Only a schedule that beats {event.upper} is of use now, so {self.facts([self.changes(event)[0].fact])}."
        )

    @tells(Kind.LAGS, "note", "lags")
    def lags(self, event: Logged) -> str:
        """Say which bounds follow from lags, precedences, orders and durations."""
        changes, words = self.changes(event), self.words
        strongest = {bound_of(change.fact): change.fact for change in changes}
        orders = dict.fromkeys(c for change in changes for c in change.causes if words.activity(c) == NONE)
        has_modes = any(change.reason in (Reason.OTHER_MODE, Reason.LAST_MODE) for change in changes)
        given = ["one mode an activity"] * has_modes + [self.facts(orders, 2)] * bool(orders)
        also = f", with {' and '.join(given)}," * bool(given)
        return f"Lags, precedences and durations{also} give {self.facts(strongest.values())}."

    @tells(Kind.CYCLE, "note", "lags")
    def cycle(self, event: Logged) -> str:
        """Say which orders and dropped modes close a cycle of positive length."""
        [change] = self.changes(event)
        given = self.facts(dict.fromkeys(cause for cause in change.causes if cause != ALWAYS))
        name = self.called[self.words.activity(fact(change.a, 0))]
        return (
            f"With {given}, the lags, precedences and durations form a cycle through {name} that has positive length "
            f"{change.b}. No schedule can meet that."
        )

    @tells(Kind.ORDER, "note", "lags", "orders")
    def order(self, event: Logged) -> str:
        """Say why only one order is left for two activities that cannot overlap."""
        i, j = self.words.order(self.changes(event)[0].fact)
        first, second = self.called[i], self.called[j]
        table = self.data.trail.layout.renewables
        needs = zip(self.resources("renewable"), table.demands.T, table.capacities.max(axis=0), strict=True)
        scarce = next(r for r, units, peak in needs if self.least(event, i, units) + self.least(event, j, units) > peak)
        return (
            f"There is too little of {scarce.name} for {first} and {second} to overlap. As {first} starts by "
            f"{self.windows(event)[i].stop - 1} and {second} cannot finish before {self.finishes(event, j).start}, "
            f"{first} goes first."
        )

    @tells(Kind.BLOCKED, "note", "table")
    def blocked(self, event: Logged) -> str:
        """Say how the compulsory parts in one period move a bound of another activity."""
        [change] = self.changes(event)
        users, resource, use, need = self.blockers(event)
        capacity = resource.capacity_in(change.a + 1)
        name = self.called[change.b]
        left = f"{resource.name} has {capacity}"
        if users:
            left = f"the set {self.listing(users)} is sure to run, and takes {use} of {resource.name}'s {capacity}"
        is_early = bound_of(change.fact) == 2 * change.b
        side = "cannot be over before" if is_early else "cannot wait until after"
        return (
            f"In period {change.a + 1} {left}. That is no room for {name}, which needs {need} and {side} that period. "
            f"So {self.facts([change.fact])}."
        )

    @tells(Kind.OVERLOAD, "note", "table")
    def overload(self, event: Logged) -> str:
        """Say that the compulsory parts alone exceed a capacity in one period."""
        period = self.changes(event)[0].a + 1
        users, resource, use, _ = self.blockers(event)
        return (
            f"In period {period} the set {self.listing(users)} is sure to run, and needs {use} of {resource.name}, "
            f"which has {resource.capacity_in(period)}."
        )

    @tells(Kind.ENERGY, "note", "budgets", "energetic-reasoning")
    def energy(self, event: Logged) -> str:
        """Say that more work has to be done within a stretch of time than a resource can do there."""
        [change], energy, renewables = self.changes(event), self.data.propagators.energy, self.resources("renewable")
        begin, end = divmod(change.b, STRETCH_BASE)
        stretch = f"between the times {begin} and {end}"
        if change.a == len(renewables):  # the weights are too large to show
            return (
                f"The parts of the activities that have to run {stretch} take longer than that, even if they may be "
                "interrupted and all that resources and precedences allow run together."
            )
        windows, durations = self.windows(self.earlier(event) or event), self.data.trail.layout.durations
        parts = zip(windows, durations, energy.demands[change.a], strict=True)
        work = sum(demand * overlap(window[0], window[-1], duration, begin, end) for window, duration, demand in parts)
        return (
            f"Wherever they start in their windows, the activities need at least {work} {renewables[change.a].name}-"
            f"periods {stretch}, and there are at most {energy.checks[change.a].capacity * (end - begin)}."
        )

    @tells(Kind.NO_FIT, "note", "table")
    def no_fit(self, event: Logged) -> str:
        """Say that a mode is dropped because it fits beside the compulsory parts at none of its starts."""
        [change] = self.changes(event)
        mode = self.words.mode(bound_of(change.fact) >> 1)
        duration = self.data.trail.layout.durations[change.a]
        starts, finishes = self.windows(event)[change.b], self.finishes(event, change.b)
        first, stop = max(starts.start, finishes.start - duration), min(starts.stop, finishes.stop - duration)
        return (
            f"Drop mode {mode} of {self.called[change.b]}: in that mode it has to start {span(first, stop - 1)}, "
            "where it does not fit beside the others' cores."
        )

    @tells(Kind.BUDGET, "note", "budgets")
    @tells(Kind.PRICE_TEST, "note", "budgets", "prices")
    def budget(self, event: Logged) -> str:
        """Say how a budget constraint drops a mode, delays the project's end, or cannot be met."""
        [change], budgets = self.changes(event), self.data.propagators.budgets
        row, uses = budgets.rows[change.a], budgets.uses[change.a]
        is_drop = change.b != NONE
        owner = self.words.activity(change.fact) if is_drop else NONE
        is_bound = not is_drop and change.fact != NEVER
        end = value_of(change.fact) - 1 if is_bound else self.windows(event)[-1].stop - 1
        # The budgets are all gone through before an activity without a mode is noticed.
        stranded = [j for j in range(len(self.names)) if j != owner and not self.open_modes(event, j)]
        if stranded:
            why = f"with no mode left for {self.called[stranded[0]]}, no budget can be met"
        elif row.resource == NONE:
            why = self.weighed(event, owner, change.b) or self.overrun(is_drop, end)
        elif row.lot:
            name = self.resources("renewable")[row.resource].name
            why = f"counted in whole lots of {row.lot} {name}, " * bool(row.lot > 1)
            why += f"{self.needs(event, uses, owner, change.b)} {'lot' if row.lot > 1 else name}-periods, "
            why += f"and the periods up to {end} give at most {row.rate} each"
        else:
            resource = self.resources("nonrenewable")[row.resource]
            why = f"{self.needs(event, uses, owner, change.b)} of {resource.name}, which has {resource.capacity}"
        if is_drop:
            return f"Drop mode {self.words.mode(bound_of(change.fact) >> 1)} of {self.called[owner]}: {why}."
        return f"{why[0].upper()}{why[1:]}." + f" So {self.facts([change.fact])}." * is_bound

    def needs(self, event: Logged, uses: Ints, owner: int, mode: int) -> str:
        """Return words like "the activities need at least 7" for a budget, of which each mode takes its `uses`.

        Unless `mode` is NONE, they give the use of the activity `owner` in that mode apart from the others'.
        """
        who = "the activities need" if mode == NONE else f"it needs {uses[mode]} and the others"
        return f"{who} at least {self.least_total(event, uses, owner)}"

    def weighed(self, event: Logged, owner: int, mode: int) -> str:
        """Return words that justify a surrogate constraint's deduction by small weights on two nonrenewable resources.

        It drops `mode` of the activity `owner`, unless that is NONE. Return "" if no such weights prove it.
        """
        nonrenewables = zip(self.resources("nonrenewable"), self.data.trail.layout.nonrenewable_demands.T, strict=True)
        for ((one, ones), (other, others)), (a, b) in product(combinations(nonrenewables, 2), WEIGHTS):
            uses, room = a * ones + b * others, a * one.capacity + b * other.capacity
            if self.least_total(event, uses, owner) + (0 if mode == NONE else uses[mode]) > room:
                return (
                    f"at a price of {a} for {one.name} and {b} for {other.name}, "
                    f"{self.needs(event, uses, owner, mode)}, and both capacities are worth {room}"
                )
        return ""

    def overrun(self, is_drop: bool, end: int) -> str:
        """Return words for a surrogate constraint's proof that no choice of modes fits the resources and ends by `end`.

        `is_drop` says that the proof assumes one mode, which is therefore dropped. The weights are too large to show.
        """
        has_work = "energy" in self.settings.rules and bool(self.resources("renewable"))
        ways = ["overspends a nonrenewable resource"] * bool(self.resources("nonrenewable"))
        ways.append(f"needs more than {counted(end, 'period')} for a chain of precedences")
        work = " or for a resource's work, in units or whole lots" * has_work
        return f"{'with it, ' * is_drop}each choice of the modes left {', or '.join(ways)}{work}"

    @tells(Kind.USAGE, "note", "budgets")
    def usage(self, event: Logged) -> str:
        """Say how an activity's consumption of a partial resource and its starts or modes limit each other."""
        [change], words = self.changes(event), self.words
        share = self.data.propagators.partial.shares[change.a]
        result = f"So {self.facts([change.fact])}."
        name, resource = self.called[share.activity], words.partial[share.resource].name
        window = self.windows(self.earlier(event) or event)[share.activity]
        value = value_of(change.fact)
        if bound_of(change.fact) == 2 * share.variable:
            return f"At each start of its window {name} consumes at least {value} of {resource}. {result}"
        limit = change.causes[-1]
        too_much = f"would consume more than {-value_of(limit)} of {resource}, against {self.facts([limit])}."
        if change.b != NONE:
            mode = words.mode(bound_of(change.fact) >> 1)
            return f"Drop mode {mode} of {name}: at each start of its window it {too_much}"
        first, last = (1 - value, window.stop - 1) if bound_of(change.fact) & 1 else (window.start, value - 1)
        return f"If it started {span(first, last)}, {name} {too_much} {result}"

    @tells(Kind.PARTIAL_BUDGET, "note", "budgets")
    def partial_budget(self, event: Logged) -> str:
        """Say what the least consumptions leave of a partial resource, or that they exceed it."""
        [change] = self.changes(event)
        resource = self.words.partial[change.a]
        if change.fact == NEVER:
            return f"The least consumptions together exceed {resource.name}'s capacity, {resource.capacity}."
        name = self.called[self.words.activity(change.fact)]
        left = -value_of(change.fact)
        return (
            f"The others' least consumptions leave {name} at most {left} of {resource.name}'s {resource.capacity}. "
            f"So {self.facts([change.fact])}."
        )

    @tells(Kind.NOGOOD, "note", "nogoods")
    def nogood(self, event: Logged) -> str:
        """Say which fact a learned nogood forces here."""
        [change] = self.changes(event)
        return (
            f"A nogood forbids {self.facts([opposite(change.fact)])} together with {self.facts(change.causes)}, "
            f"which is true here. So {self.facts([change.fact])}."
        )

    @tells(Kind.BRANCH, "branch", "decide")
    def branch(self, event: Logged, decision: int, heuristic: int) -> str:
        """Say what the node branches on, and which heuristic chose that."""
        what = self.words.what(decision)
        if heuristic == PROBING:
            return f"Branch at node {event.node} on the project's end, in the hope of a short schedule."
        if heuristic == VSIDS:
            return (
                f"Branch at node {event.node} on {self.facts([decision])}: an earlier dead end turned on that {what}."
            )
        name = self.called[self.words.activity(decision)]
        why = " It lies outside the stretch of the best schedule that is searched anew." * (heuristic == NEIGHBOURHOOD)
        return f"Branch at node {event.node} on {name}, whose {what} is still open.{why}"

    @tells(Kind.DECIDE, "create", "decide")
    def decide(self, event: Logged) -> str:
        """Say which fact a new node tries."""
        return f"Node {event.node}: try {self.facts(event.numbers[:1])}. If that fails, a nogood will say why."

    @tells(Kind.DEAD_END, "prune", "dead")
    def dead_end(self, event: Logged) -> str:
        """Say which contradiction makes the node a dead end."""
        return f"Node {event.node} is a dead end: {self.failure(self.earlier(event) or event)}."

    @tells(Kind.LEARN, "note", "learn")
    def learn(self, event: Logged) -> str:
        """State the nogood that conflict analysis has derived."""
        nogood = event.rows[-1][::-1]
        if not len(nogood):
            return f"No decision has a part in this dead end. So there is no {self.target(event)}."
        node = self.changes(event)[event.numbers[1]].node  # the dead end may owe nothing to its own node
        # A schedule in a needless mode may well meet a nogood.
        kept = " in the root's modes" * ("mode-reduction" in self.settings.rules and self.has_needless_modes)
        return (
            f"Replace facts by their causes until one fact of node {node} is left. "
            f"The nogood: no {self.target(event)}{kept} has {self.facts(nogood)}{' together' * (len(nogood) > 1)}."
        )

    @tells(Kind.BACKJUMP, "note", "jump")
    def backjump(self, event: Logged) -> str:
        """Say which node the search jumps back to, and what the new nogood forces there."""
        where = "the first at which all other facts of the nogood hold" if event.numbers[1] > 1 else "the root"
        return f"Jump back to node {event.node}, {where}. There the nogood requires {self.facts(event.numbers[:1])}."

    @tells(Kind.RESTART, "note", "restart")
    def restart(self, event: Logged) -> str:
        """Say that the search restarts from the root."""
        return "Return to the root. The nogoods stay true."

    @tells(Kind.SOLUTION, "solution", "solution")
    def solution(self, event: Logged) -> str:
        """Present a new best schedule."""
        starts = self.schedule_of(window.start for window in self.windows(event))
        return (
            f"At node {event.node} all is fixed, and feasible: {starts}, with the best makespan so far, {event.bound}."
        )

    @tells(Kind.EXHAUSTED, "prune", "exhausted")
    def exhausted(self, event: Logged) -> str:
        """Say why the root is a dead end, which proves that no better schedule exists."""
        last = self.earlier(event) or event
        # Where the root's last step was to branch, the nogood of a dead end below it has come out empty.
        why = "the last dead end needed no decision" if last.kind == Kind.BRANCH else self.failure(last)
        return f"The root is a dead end: {why}. So there is no {self.target(event)}."


def span(first: int, last: int) -> str:
    """Return the words for a range of times, such as "at 3" or "at a time from 3 to 5"."""
    return f"at {first}" if first == last else f"at a time from {first} to {last}"
