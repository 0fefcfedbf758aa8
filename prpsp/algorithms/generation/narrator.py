"""The two generation schemes, step by step."""

from dataclasses import replace
from typing import Any, ClassVar

from prpsp.algorithms.generation.construction import BY_LAGS, BY_TABU
from prpsp.algorithms.generation.relaxation import ALL, CAUSES, CONSUMERS, RECENT
from prpsp.algorithms.generation.state import Move
from prpsp.algorithms.restrictions.narrator import RestrictionNarrator
from prpsp.algorithms.restrictions.tables import Tables, consumption, uses_of
from prpsp.algorithms.restrictions.windows import sum_consumptions
from prpsp.model.spans import set_text
from prpsp.model.table import counted
from prpsp.search.bits import unpacked
from prpsp.search.narrator import LAST_LINE, Bar, Candidate, Logged, State, Telling, schedule_text, tells
from prpsp.search.source import NONE, Ints, ints

STARTS, SCHEDULED, DOMAINS = 0, 1, 2
FIRST_LINE = ("run", "for each run: deadline := best makespan − 1")
LAST_LINES = (
    ("prices", "  ours: rule out a deadline by prices", "prices"),
    ("repair", "  ours: shift activities until S fits", "repair"),
    LAST_LINE,
)


def some(parts: list[str], most: int = 4) -> str:
    return ", ".join(parts[:most]) + " and more" * (len(parts) > most)


class SchemeNarrator(RestrictionNarrator):
    """Reads events whose rows are S, the starts of C, W_0 … W_n+1, and then what the kind of event adds."""

    tellings: ClassVar[dict[int, Telling]] = {}  # the searches' kinds of step are not inherited

    @property
    def tables(self) -> Tables:
        return self.data.tables

    def extra(self, event: Logged, row: int = 0) -> Ints:
        return event.rows[DOMAINS + len(self.names) + row]

    def state(self, event: Logged) -> State:
        before, rows = self.before(event).rows, event.rows
        starts, windows = rows[STARTS].tolist(), range(DOMAINS, DOMAINS + len(self.names))
        lost = (unpacked(before[row] & ~rows[row]) for row in windows)
        scheduled = [i for i, start in enumerate(rows[SCHEDULED]) if start != NONE]
        state = State(
            tuple(starts),
            scheduled=frozenset(scheduled) if self.constructs else None,
            allowed=tuple(unpacked(rows[row]) for row in windows),
            removed={i: times for i, times in enumerate(lost) if times},
            ghosts=tuple(Bar(i, old) for i, old in enumerate(before[STARTS].tolist()) if old != starts[i]),
            facts={"C": self.listing(scheduled)} if self.constructs and event.kind < Move.PRICES else {},
        )
        return replace(state, **self.about(event))

    def about(self, event: Logged) -> dict[str, Any]:
        if event.kind in (Move.HOPELESS, Move.SCARCE, Move.REVERSE):
            return self.stress([], event.numbers[0])
        return self.stress(event.numbers[:1]) if event.kind in (Move.SCHEDULE, Move.FIX, Move.SHIFT) else {}

    def label(self, event: Logged) -> str:
        a = event.numbers[0]
        if event.kind in (Move.SCHEDULE, Move.SHIFT):
            return f"{self.names[a]}@{event.rows[STARTS][a]}"
        labels = {Move.RUN: f"run {a}", Move.PRICES: "prices", Move.REPAIR: f"end≤{a}"}
        return labels.get(Move(event.kind), "undo")

    def few(self, activities: Any) -> str:
        return "{" + some([self.names[i] for i in activities], 8) + "}"

    def overruns(self, event: Logged) -> str:
        totals = ints(len(self.tables.capacities))
        sum_consumptions(self.tables, totals, event.rows[STARTS])
        over = [f"{self.resource(k)} by {by}" for k, by in enumerate(totals - self.tables.capacities) if by > 0]
        return "S overruns " + (some(over, 3) or "no resource")

    @tells(Move.ROOT, "create", "run")
    def root(self, event: Logged) -> str:
        return f"Every run starts from the earliest schedule, S = {schedule_text(event.rows[STARTS])}."

    @tells(Move.RUN, "create", "run")
    def run(self, event: Logged) -> str:
        run, deadline, _, _ = event.numbers
        how = "follows the priority rules" if run == 1 else "draws its choices from a roulette wheel"
        why = ", to beat the best schedule" * bool(deadline < -self.tables.distances[-1, 0])
        return f"Run {run} {how}. It has to end by {deadline}{why}."

    @tells(Move.HOPELESS, "prune", "run")
    def hopeless(self, event: Logged) -> str:
        k, total, deadline, _ = event.numbers
        return f"No schedule ends by {deadline}: wherever the activities start, they consume {self.too_much(k, total)}."

    @tells(Move.GIVE_UP, "prune", "back")
    def give_up(self, event: Logged) -> str:
        run, setbacks, is_useful, _ = event.numbers
        if not is_useful:
            return f"Give up run {run}: none of its decisions is to blame, so there is nothing to take back."
        return f"Give up run {run}: it has stepped back {counted(setbacks, 'time')}, as often as it may."

    @tells(Move.SOLUTION, "solution", "solution")
    def solution(self, event: Logged) -> str:
        return super().solution(event)

    @tells(Move.PRICES, "create", "prices", "prices")
    def prices(self, event: Logged) -> str:
        deadline, cost, is_proof, _ = event.numbers
        verdict = "So none of them fits." if is_proof else "That rules nothing out, but S is now a cheap one."
        return (
            f"Price the resources so that their capacities are worth 100 in all. Every time-feasible schedule "
            f"that ends by {deadline} then costs at least {cost / 100:g}. {verdict}"
        )

    @tells(Move.REPAIR, "create", "repair", "repair")
    def repair(self, event: Logged) -> str:
        moved = [bar.activity for bar in self.state(event).ghosts]
        pressed = f", which moves {self.few(moved)} earlier" * bool(moved)
        return f"Repair S to end by {event.numbers[0]}{pressed}. {self.overruns(event)}."

    @tells(Move.SHIFT, "create", "repair", "repair")
    def shift(self, event: Logged) -> str:
        i, old, _, _ = event.numbers
        pushed = [bar.activity for bar in self.state(event).ghosts if bar.activity != i]
        along = f"; the lags take {self.few(pushed)} along" * bool(pushed)
        new = event.rows[STARTS][i]
        return f"Shift {self.called[i]} from {old} to {new} for a lower penalty{along}. {self.overruns(event)}."

    @tells(Move.MARGINS, "note", "repair", "repair")
    def margins(self, event: Logged) -> str:
        return f"After a round {self.overruns(event)}. From now on that counts for more in the penalty."

    @tells(Move.TIRED, "note", "repair", "repair")
    def tired(self, event: Logged) -> str:
        rounds = counted(self.settings.options["patience"], "round")
        return f"Stop aiming at the makespan {event.numbers[0]}: after {rounds} {self.overruns(event)}."


class ConstructionNarrator(SchemeNarrator):
    constructs = True
    edges = "activity@time: its start. undo: an unscheduling step"
    pseudocode = (
        FIRST_LINE,
        ("loop", "  while some activity is not in C:"),
        ("fix", "    schedule those with ES = LS"),
        ("scarce", "    ignore resources that are not scarce", "scarce-only"),
        ("pick", "    pick an eligible j by priority"),
        ("starts", "    Z_j := its dominant starts that fit"),
        ("schedule", "    if there are any, schedule j at one"),
        ("back", "    else unschedule, or give up the run"),
        ("solution", "  keep S if all are in C"),
        *LAST_LINES,
    )

    def about(self, event: Logged) -> dict[str, Any]:
        j, k, _, _ = event.numbers
        if event.kind in (Move.ELIGIBLE, Move.COMPONENT):
            return self.stress(self.extra(event))
        if event.kind == Move.STARTS:
            return self.stress([j]) | {"candidates": {j: tuple(self.extra(event, 1).tolist())}}
        if event.kind == Move.UNSCHEDULE:
            return self.stress(self.extra(event).nonzero()[0])
        return self.stress([j], k) if event.kind == Move.NO_START else super().about(event)

    def choice(self, kind: int, event: Logged, candidates: list[int]) -> tuple[str, list[Candidate]]:
        return self.start_times(event.numbers[0], candidates) if kind == Move.SCHEDULE else self.activities(candidates)

    def window(self, event: Logged) -> str:
        j, tabu = event.numbers[0], unpacked(self.extra(event))
        return (
            f"W_{self.names[j]} = {set_text(unpacked(event.rows[DOMAINS + j]))}"
            + f" less the tabu {set_text(tabu)}" * bool(tabu)
        )

    @tells(Move.FIX, "note", "fix")
    def fix(self, event: Logged) -> str:
        return f"Schedule {self.called[event.numbers[0]]} at {event.numbers[1]}, the only start that the lags leave it."

    @tells(Move.SCARCE, "note", "scarce", "scarce-only")
    def scarce(self, event: Logged) -> str:
        k, most, _, _ = event.numbers
        name, capacity = self.resource(k), self.tables.capacities[k]
        if most > capacity:
            return f"Watch {name} again: the activities could now consume more than its capacity {capacity}."
        return f"Ignore {name}: wherever the activities start, they consume at most {most} of its {capacity}."

    @tells(Move.COMPONENT, "note", "pick", "strong-components")
    def component(self, event: Logged) -> str:
        return (
            f"Of {event.numbers[0]} eligible activities, prefer {self.few(self.extra(event))}: maximum lags tie "
            "them to an activity that is scheduled."
        )

    @tells(Move.ELIGIBLE, "note", "pick")
    def eligible(self, event: Logged) -> str:
        by_float, eligible = self.settings.options["priority"] == "TFd", self.extra(event)
        windows = [unpacked(event.rows[DOMAINS + i]) for i in eligible]
        values = some(
            [f"{w[-1] - by_float * w[0]} for {self.called[i]}" for i, w in zip(eligible, windows, strict=True)], 4
        )
        return (
            f"E = {self.few(eligible)} is eligible, since all that have to start earlier are scheduled. "
            f"{'Total float' if by_float else 'Latest start'}: {values}; the less, the more urgent."
        )

    @tells(Move.STARTS, "branch", "starts")
    def starts(self, event: Logged) -> str:
        (j, fitting, _, _), dominant = event.numbers, self.extra(event, 1).tolist()
        why = ", since the other starts save nothing over an earlier one" * (len(dominant) < fitting)
        return (
            f"Take {self.called[j]}. It fits at {counted(fitting, 'start')} of {self.window(event)}, and "
            f"Z_{self.names[j]} = {set_text(dominant)}{why}."
        )

    @tells(Move.SCHEDULE, "create", "schedule")
    def schedule(self, event: Logged) -> str:
        (j, t, _, _), tables = event.numbers, self.tables
        amounts = [(consumption(tables, use, t), use.resource) for use in tables.uses[uses_of(tables, j)]]
        cost = some([f"{amount} of {self.resource(k)}" for amount, k in amounts if amount], 3) or "nothing"
        narrowed = [i for i in self.state(event).removed if i != j]
        lags = f" The lags narrow the windows of {self.few(narrowed)}." * bool(narrowed)
        return f"Schedule {self.called[j]} at {t}, where it consumes {cost}.{lags}"

    @tells(Move.NO_START, "note", "starts")
    def no_start(self, event: Logged) -> str:
        j, k, others, _ = event.numbers
        opening = f"Take {self.called[j]}. It has no start in {self.window(event)}"
        if k == NONE:
            return f"{opening}."
        return (
            f"{opening}: the others, scheduled or not, consume at least {others} of the "
            f"{self.tables.capacities[k]} of {self.resource(k)}."
        )

    @tells(Move.UNSCHEDULE, "create", "back")
    def unschedule(self, event: Logged) -> str:
        (j, cause, _, _), culprits = event.numbers, self.extra(event).nonzero()[0]
        if cause == BY_TABU:
            return f"No scheduled activity is in the way of {self.called[j]}, so only clear its tabu list."
        before, after = self.before(event).rows[SCHEDULED], event.rows[SCHEDULED]
        later = [i for i in (before != after).nonzero()[0] if i not in culprits]
        why = "narrowing the window of" if cause == BY_LAGS else "consuming a resource that is also needed by"
        tabu = some([f"S_{self.names[i]} = {before[i]}" for i in culprits])
        also = f" Unschedule {self.few(later)} too, for starting later." * bool(later)
        return f"Unschedule {self.few(culprits)} for {why} {self.called[j]}, and make {tabu} tabu.{also}"


class RelaxationNarrator(SchemeNarrator):
    edges = "c(activity)≤number: the most that it may consume. undo: a reverse step"
    pseudocode = (
        FIRST_LINE,
        ("earliest", "  repeat: S := ES(W)"),
        ("narrow", "    remove from W the starts that cannot fit"),
        ("solution", "    if no resource is overrun, keep S and stop"),
        ("conflict", "    pick an overrun resource k"),
        ("limit", "    if some i could use less of k: limit it"),
        ("tabu", "      if no schedule is left: undo, i is tabu"),
        ("back", "    else lift limits, or give up the run"),
        *LAST_LINES,
    )

    def use(self, number: int) -> tuple[int, int]:
        return int(self.tables.uses[number].activity), int(self.tables.uses[number].resource)

    def about(self, event: Logged) -> dict[str, Any]:
        a = event.numbers[0]
        if event.kind == Move.CONFLICT:
            return self.stress([self.use(number)[0] for number in self.extra(event)], a)
        if event.kind in (Move.LIMIT, Move.TOO_COSTLY, Move.TABU) and a != NONE:
            i, k = self.use(a)
            return self.stress([i], k)
        return super().about(event)

    def label(self, event: Logged) -> str:
        if event.kind != Move.LIMIT:
            return super().label(event)
        use = self.tables.uses[event.numbers[0]]
        return f"c({self.names[use.activity]})≤{use.demand * event.numbers[1]}{self.aside(use.resource)}"

    def choice(self, kind: int, event: Logged, candidates: list[int]) -> tuple[str, list[Candidate]]:
        if kind == Move.CONFLICT:
            return self.conflicts(event, candidates)
        return self.activities(self.use(number)[0] for number in candidates)

    @tells(Move.EARLIEST, "note", "earliest")
    def earliest(self, event: Logged) -> str:
        starts = event.rows[STARTS]
        moves = some([f"S_{self.names[i]} from {old} to {starts[i]}" for i, old, _ in self.state(event).ghosts])
        return f"The earliest schedule within W moves {moves}: S = {schedule_text(starts)}."

    @tells(Move.TOO_COSTLY, "note", "narrow")
    def too_costly(self, event: Logged) -> str:
        (i, k), others = self.use(event.numbers[0]), event.numbers[1]
        return (
            f"Remove {self.losses(event)}: the others consume at least {others} of the {self.tables.capacities[k]} "
            f"of {self.resource(k)}, and there {self.called[i]} would need more than is left."
        )

    @tells(Move.CONFLICT, "branch", "conflict")
    def conflict(self, event: Logged) -> str:
        (k, total, conflicts, _), tables, starts = event.numbers, self.tables, event.rows[STARTS]
        uses = [tables.uses[number] for number in self.extra(event)]
        shares = [f"{self.called[use.activity]} (now {consumption(tables, use, starts[use.activity])})" for use in uses]
        which = f", one of {conflicts} conflicts" * (conflicts > 1)
        remedy = f"It could be less for {some(shares, 5)}" if uses else "Each consumer is at its least, or tabu"
        return f"S consumes {total} of {self.resource(k)}, whose capacity is {tables.capacities[k]}{which}. {remedy}."

    @tells(Move.LIMIT, "create", "limit")
    def limit(self, event: Logged) -> str:
        use, usage = self.tables.uses[event.numbers[0]], event.numbers[1]
        return (
            f"Limit {self.called[use.activity]} to {use.demand * usage} of {self.resource(use.resource)}, down from "
            f"{use.demand * (usage + 1)}. That removes {self.losses(event)}."
        )

    @tells(Move.TABU, "prune", "tabu")
    def tabu(self, event: Logged) -> str:
        number, stuck, k, total = event.numbers
        why = f"all consume {self.too_much(k, total)}" if stuck == NONE else f"{self.called[stuck]} has no start left"
        if number == NONE:
            return f"No schedule meets this run's deadline: even without a limit, {why}."
        i, k = self.use(number)
        return f"Now {why}. Undo the limit, and make {self.called[i]} tabu for {self.resource(k)}."

    @tells(Move.REVERSE, "create", "back")
    def reverse(self, event: Logged) -> str:
        k, sigma, before, after = event.numbers
        which = {
            RECENT: "the latest ones",
            ALL: "back to the start",
            CONSUMERS: "those on the activities that could consume less of it",
            CAUSES: "those on the activities whose lags hold its consumers in place",
        }
        return (
            f"Reverse step: clear the tabu list of {self.resource(k)} and lift {before - after} of "
            f"{counted(before, 'limit')}, {which[sigma]}."
        )
