"""Sentences and pictures for the steps that all searches over the allowed starts W share.

A method marked with `@tells` returns the sentence for one kind of event.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from prpsp.algorithms.shared.domains.ours.prices import COST_UNIT, integer_prices
from prpsp.algorithms.shared.domains.space import RULES, Kind
from prpsp.algorithms.shared.domains.tables import Tables, consumption, uses_of
from prpsp.algorithms.shared.domains.windows import sum_consumptions
from prpsp.model.spans import set_text, spans_text
from prpsp.search.arrays import ints
from prpsp.search.bits import unpacked
from prpsp.search.narrator import ASIDE, Bar, Candidate, Logged, Narrator, State, schedule_text, some, tells
from prpsp.search.source import NONE, Ints

STARTS, SCHEDULED, BRANCHES, DOMAINS = 0, 1, 2, 3  # the rows of an event; W_i is row DOMAINS + i
TESTS = tuple(rule for rule in RULES if rule != "LBD")


def in_periods(periods: list[int]) -> str:
    """Return a phrase like " in periods 2-4", or an empty text for no periods."""
    return f" in period{'s' * (len(periods) > 1)} {spans_text(periods)}" if periods else ""


class AllowedStartsNarrator(Narrator):
    """The base class of the narrators of searches over W.

    An event's rows are the schedule S, the starts of the scheduled activities, the node's branches, W_0 … W_n+1, and
    whatever its kind adds.
    """

    constructs = False  # whether the algorithm keeps a set C of scheduled activities

    @property
    def tables(self) -> Tables:
        """The project as the arrays that the search reads."""
        return self.data.space.tables

    def highlights(self, event: Logged) -> dict[str, Any]:
        """Return the fields of `State` that say what the picture of this event highlights."""
        activities, resources = self.numbers_for(event, "activity"), self.numbers_for(event, "resource")
        for number in self.numbers_for(event, "use"):
            if number != NONE:
                activities, resources = [self.tables.uses[number].activity], [self.tables.uses[number].resource]
        return self.highlight(activities, *resources) | {
            "witness": next(iter(self.numbers_for(event, "witness")), None)
        }

    def highlight(self, activities: Any, k: int = NONE) -> dict[str, Any]:
        """Return the fields of `State` that highlight these activities and, if given, resource k."""
        resource, period = (None, 0) if k == NONE else self.tables.origins[k].tolist()
        return {"focus": frozenset(map(int, activities)), "resource": resource, "period": period or None}

    def before(self, event: Logged) -> Logged:
        """Return the last earlier event of the node or its parent that has a state, or this event if there is none."""
        earlier = self.earlier(event)
        return event if earlier is None else earlier if earlier.rows else self.before(earlier)

    def state(self, event: Logged) -> State:
        """Return the node's state at this event, with the starts that were removed or moved since the event before."""
        before = self.before(event)
        rows = event.rows or before.rows
        windows = range(DOMAINS, DOMAINS + len(self.names))
        starts = rows[STARTS].tolist()
        allowed = tuple(unpacked(rows[row]) for row in windows)
        lost = (unpacked(before.rows[row] & ~rows[row]) for row in windows)
        earlier_starts = enumerate(before.rows[STARTS].tolist())
        scheduled = frozenset(i for i, start in enumerate(rows[SCHEDULED]) if start != NONE)
        state = State(
            tuple(starts),
            scheduled=scheduled if self.constructs else None,
            allowed=allowed,
            removed={i: times for i, times in enumerate(lost) if times},
            ghosts=tuple(Bar(i, start) for i, start in earlier_starts if start != starts[i]),
            facts=({"C": self.listing(sorted(scheduled))} if self.shows_c(event) else {}) | self.captions(event),
        )
        return replace(state, **self.highlights(event))

    def shows_c(self, event: Logged) -> bool:
        """Return whether this event gets a caption with the set C of scheduled activities."""
        return self.constructs

    def allowed(self, event: Logged, i: int) -> tuple[int, ...]:
        """Return activity i's allowed starts W_i at this event."""
        return unpacked(event.rows[DOMAINS + i])

    def moves(self, event: Logged, most: int) -> str:
        """Describe up to `most` of the starts that this event has moved, like "S_a from 2 to 5"."""
        starts, ghosts = event.rows[STARTS], self.state(event).ghosts
        return some([f"S_{self.names[i]} from {old} to {starts[i]}" for i, old, _ in ghosts], most)

    def consumed(self, starts: Ints) -> Ints:
        """Return how much a schedule consumes of each resource."""
        totals = ints(len(self.tables.capacities))
        sum_consumptions(self.tables, totals, starts)
        return totals

    def wherever(self, k: int, total: int) -> str:
        """Return the clause that says the activities consume at least `total` of resource k, more than its capacity."""
        return f"wherever in W the activities start, they consume {self.too_much(k, total)}"

    def captions(self, event: Logged) -> dict[str, str]:
        """Return the captions that a reader needs to check the sentence, and that may be too long to be part of it."""
        return {"prices": self.price_list(event)[0]} if event.kind in (Kind.PRICES, Kind.TOO_DEAR) else {}

    def price_list(self, event: Logged) -> tuple[str, int, int]:
        """Return the numbers of a proof by Lagrangian relaxation, with its multipliers rounded to integer prices.

        They are the prices as text, the priced sum of the capacities, and a greater lower bound on the priced
        consumption of the schedules that are ruled out.
        """
        weights = event.rows[-1].view(np.float64)
        cost = event.numbers[0] * COST_UNIT
        prices, worth, least = integer_prices(weights, self.tables.capacities, cost)
        alike: dict[int, list[int]] = {}
        for k, price in enumerate(prices):
            alike.setdefault(price, []).append(k)
        parts = [f"{price} for {' and '.join(self.by_resource(ks))}" for price, ks in sorted(alike.items())]
        return ", ".join(reversed(parts)), worth, least

    def by_resource(self, ks: Iterable[int]) -> list[str]:
        """Return the names of these resources, with the periods of each renewable one gathered in one phrase."""
        periods: dict[int, list[int]] = {}
        for index, period in self.tables.origins[list(ks)].tolist():
            periods.setdefault(index, []).extend([period] * bool(period))
        return [self.project.resources[index].name + in_periods(each) for index, each in periods.items()]

    def resource(self, k: int) -> str:
        """Return the name of resource k, with its period if it comes from a renewable resource."""
        index, period = self.tables.origins[k].tolist()
        return self.project.resources[index].name + (f" in period {period}" if period else "")

    def aside(self, k: int) -> str:
        """Return the second line of an edge's label: resource k's name if there are several, and its period if any."""
        index, period = self.tables.origins[k].tolist()
        parts = [self.project.resources[index].name] * (len(self.project.resources) > 1)
        parts += [f"period {period}"] * bool(period)
        return ASIDE * bool(parts) + ", ".join(parts)

    def conflicts(self, event: Logged, resources: list[int]) -> tuple[str, list[Candidate]]:
        """Return "conflict", and the overrun resources as candidates for a student, with consumption and capacity."""
        used = self.consumed(event.rows[STARTS])
        offered = []
        for k in resources:
            index, period = self.tables.origins[k].tolist()
            amounts = {"used": int(used[k]), "capacity": int(self.tables.capacities[k])}
            offered.append(Candidate(self.resource(k), {"resource": index, "period": period or None, **amounts}))
        return "conflict", offered

    def start_times(self, i: int, times: list[int]) -> tuple[str, list[Candidate]]:
        """Return "start", and these starts of activity i as candidates for a student, with their consumptions."""
        uses = self.tables.uses[uses_of(self.tables, i)]
        taken = [sum(int(consumption(self.tables, use, t)) for use in uses) for t in times]
        return "start", [Candidate(str(t), {"start": t, "used": used}) for t, used in zip(times, taken, strict=True)]

    def losses(self, event: Logged) -> str:
        """Describe the starts that this event has removed, like "{3, 4} from W_a"."""
        lost = [f"{set_text(times)} from W_{self.names[i]}" for i, times in self.state(event).removed.items()]
        more = f" and starts of {len(lost) - 4} more activities" if len(lost) > 5 else ""
        return ", ".join(lost[:4] if more else lost) + more or "no start"

    def example(self, event: Logged) -> str:
        """Name the removed start whose reason the sentence gives, like "with a at 3"."""
        i, t, _, _ = event.numbers
        return f"with {self.called[i]} at {t}" + ", for one" * (len(self.state(event).removed[i]) > 1)

    def too_much(self, k: int, total: int) -> str:
        """Return the phrase that sets a total consumption of resource k against its capacity."""
        return f"at least {total} of {self.resource(k)}, whose capacity is {self.tables.capacities[k]}"

    def goal(self, makespan: int) -> str:
        """Return why a schedule has to end by `makespan`: to beat the best one, or to meet the deadline or horizon."""
        if makespan < self.data.space.tests.horizon:
            return f"to beat the best makespan {makespan + 1}"
        return f"to meet the {'deadline' if makespan == self.project.deadline else 'horizon'} {makespan}"

    def bound_from(self, event: Logged) -> str:
        """Return the clause that says whether the earliest schedule sets the node's lower bound."""
        is_new = event.bound == event.rows[STARTS][-1]
        return f"so the node's bound is {event.bound}" if is_new else f"and the node's bound stays {event.bound}"

    @tells(Kind.ROOT, "create", "root")
    def root(self, event: Logged) -> str:
        """Describe the root node: its allowed starts, earliest schedule and bound."""
        horizon = self.data.space.tests.horizon
        under = f" under the horizon {horizon}" * bool(horizon != self.project.deadline)
        return (
            f"Start at node {event.node}, the root: each W_i holds all starts from ES_i to LS_i{under}, and the "
            f"earliest schedule is S = {schedule_text(event.rows[STARTS])}, {self.bound_from(event)}."
        )

    @tells(Kind.REBUILT, "note", "earliest")
    def rebuilt(self, event: Logged) -> str:
        """Say that a node's state is derived again, after it was dropped to save memory."""
        return f"Node {event.node} gave up its state to save memory. Go back to W as it was when the node was made."

    @tells(Kind.EARLIEST, "note", "earliest")
    def earliest(self, event: Logged) -> str:
        """Say how the earliest schedule within W has moved."""
        schedule = schedule_text(event.rows[STARTS])
        return f"The earliest schedule within W moves {self.moves(event, 5)}: S = {schedule}, {self.bound_from(event)}."

    @tells(Kind.NO_START, "prune", "earliest", about="activity")
    def no_start(self, event: Logged, i: int) -> str:
        """Say that the node is pruned because activity i has no allowed start left."""
        name, allowed = self.names[i], self.allowed(event, i)
        if not allowed:
            return f"Prune node {event.node}: W_{name} is empty, so {self.called[i]} has no start left."
        return (
            f"Prune node {event.node}: within W the time lags push {self.called[i]} past {allowed[-1]}, the last "
            f"in W_{name}."
        )

    @tells(Kind.BOUND, "prune", "bound")
    def bound(self, event: Logged) -> str:
        """Say that the node is pruned because its lower bound cannot beat the best makespan."""
        return f"Prune node {event.node}: its bound {event.bound} cannot beat the best makespan {event.upper}."

    @tells(Kind.LATEST, "note", "tests", "temporal-bound")
    def latest(self, event: Logged) -> str:
        """Say which starts the temporal-bound test has removed, and why."""
        goal = self.goal(event.numbers[0])
        return f"The temporal-bound test removes {self.losses(event)}: too late for the lags, or {goal}."

    @tells(Kind.OVERRUN, "prune", "tests", "resource-bound", about="resource")
    def overrun(self, event: Logged) -> str:
        """Say that the node is pruned because the minimum consumptions exceed a capacity."""
        return f"Prune node {event.node}: {self.wherever(*event.numbers[:2])}."

    @tells(Kind.RESOURCE_BOUND, "note", "tests", "resource-bound", about="activity resource")
    def resource_bound(self, event: Logged, i: int, k: int, others: int) -> str:
        """Say which starts of i the resource-bound test removes, as the rest need at least `others` of resource k."""
        capacity = self.tables.capacities[k]
        return (
            f"The resource-bound test removes {self.losses(event)}: the others consume at least {others} of "
            f"the {capacity} of {self.resource(k)}, and there {self.called[i]} would need "
            + (f"more than the {capacity - others} left." if capacity > others else "some too.")
        )

    @tells(Kind.TEMPORAL, "note", "tests", "temporal", about="activity")
    def temporal(self, event: Logged) -> str:
        """Say which starts the temporal test has removed, with the reason for one of them."""
        pushed = event.numbers[2]
        fate = "leave some activity no start" if pushed == NONE else f"push it on to {pushed}"
        lost = self.losses(event)
        return f"The temporal test removes {lost}: {self.example(event)}, the lags and the gaps in W {fate}."

    @tells(Kind.D_INTERVAL, "note", "tests", "D-interval", about="activity time resource")
    @tells(Kind.W_INTERVAL, "note", "tests", "W-interval", about="activity time resource")
    def interval(self, event: Logged, i: int, _: int, k: int, total: int) -> str:
        """Say which starts of i the D-interval or W-interval test has removed, with the reason for one of them.

        With it, at least `total` of resource k is consumed. If k is NONE, `total` is an activity left without a start.
        """
        if k != NONE:
            why = f"the lags leave the others such windows that all together consume {self.too_much(k, total)}"
        elif total == i:
            why = "no schedule within W meets the lags"
        else:
            why = f"the lags leave {self.called[total]} no start in W_{self.names[total]}"
        test = self.event_kinds[event.kind].rule
        return f"The {test} test removes {self.losses(event)}: {self.example(event)}, {why}."

    @tells(Kind.PRICES, "note", "tests", "prices")
    @tells(Kind.TOO_DEAR, "prune", "tests", "prices")
    def prices(self, event: Logged) -> str:
        """Say which starts the Lagrangian relaxation has removed, or that it prunes the node, with the proof."""
        prices, worth, least = self.price_list(event)
        supply = f"at the prices {f'({prices})' if len(prices) <= 40 else 'shown'} the capacities are worth {worth}"
        need = f"it costs at least {least} {self.goal(event.numbers[1])} within W"
        if event.kind == Kind.PRICES:
            return f"The price test removes {self.losses(event)}: {supply}, but with such a start {need}."
        return f"Prune node {event.node}: {supply}, but {need}."

    @tells(Kind.PREPROCESS, "note", "preprocess", "preprocessing")
    def preprocess(self, event: Logged) -> str:
        """Announce the preprocessing at the root."""
        count = sum(len(unpacked(row)) for row in event.rows[DOMAINS + 1 :])
        return f"Preprocess: try the temporal and the W-interval test on all {count} starts, until nothing changes."

    @tells(Kind.LBD, "note", "destructive", "LBD", about="resource")
    @tells(Kind.LBD_PRUNE, "prune", "destructive", "LBD", about="resource")
    def destructive(self, event: Logged) -> str:
        """Say how the destructive lower bound raises the node's bound or prunes the node."""
        why = f"the activities would consume {self.too_much(*event.numbers[:2])}"
        if event.kind == Kind.LBD_PRUNE:
            return f"Prune node {event.node} by the destructive bound: {self.goal(event.bound - 1)} within W, {why}."
        return f"The destructive bound rises to {event.bound}: to end by {event.bound - 1} within W, {why}."

    @tells(Kind.SOLUTION, "solution", "solution")
    def solution(self, event: Logged) -> str:
        """Say that the schedule is feasible, and whether it is the best so far."""
        starts = event.rows[STARTS]
        verdict = "the best so far" if starts[-1] < event.upper else f"no better than the best, {event.upper}"
        return f"S = {schedule_text(starts)} is feasible. Its makespan {starts[-1]} is {verdict}."
