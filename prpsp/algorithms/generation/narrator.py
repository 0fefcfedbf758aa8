"""The two generation schemes, step by step."""

from bisect import bisect
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from prpsp.algorithms.generation.construction import BY_LAGS, BY_TABU
from prpsp.algorithms.generation.relaxation import ALL, CAUSES, CONSUMERS, RECENT
from prpsp.algorithms.generation.repair import MARGIN_GAINED, MARGIN_KEPT, penalty
from prpsp.algorithms.generation.state import Move
from prpsp.algorithms.restrictions.narrator import RestrictionNarrator
from prpsp.algorithms.restrictions.tables import Tables, consumption, uses_of
from prpsp.algorithms.restrictions.windows import first_overrun, sum_consumptions
from prpsp.model.project import all_modes
from prpsp.model.spans import set_text
from prpsp.model.table import counted
from prpsp.search.bits import unpacked
from prpsp.search.narrator import LAST_LINE, Bar, Candidate, Logged, State, Telling, schedule_text, tells
from prpsp.search.source import NONE, Floats, Ints, ints

STARTS, SCHEDULED, DOMAINS = 0, 1, 2
TABU, DOMINANT, NEEDS, SCARCE = range(4)  # the rows that STARTS and NO_START add
MOST_LISTED = 40  # resources in a caption
NOBODY = "no scheduled activity that could move narrows its window or consumes a scarce resource that it needs"
FIRST_LINE = ("run", "for each run: deadline := best makespan − 1")
LAST_LINES = (
    ("prices", "  ours: rule out a deadline by prices", "prices"),
    ("repair", "  ours: shift activities until S fits", "repair"),
    LAST_LINE,
)
Amounts = dict[tuple[int, int], int]  # by the project's resource and, if that is renewable, the period


def some(parts: list[str], most: int = 4) -> str:
    return ", ".join(parts[:most]) + " and more" * (len(parts) > most)


def saved(own: Amounts, theirs: Amounts) -> list[tuple[int, int]]:
    return [key for key, amount in theirs.items() if own.get(key, 0) < amount]


def rounded(value: float) -> str:
    return f"{value:.2f}".rstrip("0").rstrip(".")


class SchemeNarrator(RestrictionNarrator):
    """Reads events whose rows are S, the starts of C, W_0 … W_n+1, and then what the kind of event adds."""

    tellings: ClassVar[dict[int, Telling]] = {}  # the searches' kinds of step are not inherited

    @property
    def tables(self) -> Tables:
        return self.data.tables

    def extra(self, event: Logged, row: int = 0) -> Ints:
        return event.rows[DOMAINS + len(self.names) + row]

    def floats(self, event: Logged) -> Floats:
        return self.extra(event).view(np.float64)

    def state(self, event: Logged) -> State:
        before, rows = self.before(event).rows, event.rows
        starts, windows = rows[STARTS].tolist(), range(DOMAINS, DOMAINS + len(self.names))
        lost = (unpacked(before[row] & ~rows[row]) for row in windows)
        scheduled = [i for i, start in enumerate(rows[SCHEDULED]) if start != NONE]
        has_c = self.constructs and event.kind < Move.PRICES
        state = State(
            tuple(starts),
            scheduled=frozenset(scheduled) if self.constructs else None,
            allowed=tuple(unpacked(rows[row]) for row in windows),
            removed={i: times for i, times in enumerate(lost) if times},
            ghosts=tuple(Bar(i, old) for i, old in enumerate(before[STARTS].tolist()) if old != starts[i]),
            facts=({"C": self.listing(scheduled)} if has_c else {}) | self.spelled_out(event),
        )
        return replace(state, **self.about(event))

    def spelled_out(self, event: Logged) -> dict[str, str]:
        if event.kind == Move.PRICES and event.numbers[2]:
            return {"prices": self.price_list(event)[0]}
        if event.kind not in (Move.SHIFT, Move.MARGINS):
            return {}
        margins = [f"{rounded(by)} for {self.resource(k)}" for k, by in enumerate(self.floats(event)) if by >= 0.005]
        return {
            "penalty": "Σ max(0, consumption − capacity + margin)²",
            "margins": some(margins, MOST_LISTED) or "none",
        }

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

    def excess(self, event: Logged) -> Any:
        totals = ints(len(self.tables.capacities))
        sum_consumptions(self.tables, totals, event.rows[STARTS])
        return totals - self.tables.capacities

    def wherever(self, k: int, total: int) -> str:
        return f"wherever in W the activities start, they consume {self.too_much(k, total)}"

    def no_way_back(self, event: Logged) -> str:
        """Why a step back would change nothing."""
        raise NotImplementedError

    def overruns(self, event: Logged) -> str:
        over = [f"{self.resource(k)} by {by}" for k, by in enumerate(self.excess(event)) if by > 0]
        return "S overruns " + (some(over, 3) or "no resource")

    @tells(Move.ROOT, "create", "run")
    def root(self, event: Logged) -> str:
        return f"Every run starts from the earliest schedule, S = {schedule_text(event.rows[STARTS])}."

    @tells(Move.RUN, "create", "run")
    def run(self, event: Logged) -> str:
        run, deadline, _, _ = event.numbers
        until = " until a reverse step" * ("redraw" in self.settings.rules)
        how = f"follows the priority rules{until}" if run == 1 else "draws its choices from a roulette wheel"
        why = ", to beat the best schedule" * bool(deadline < -self.tables.distances[-1, 0])
        return f"Run {run} {how}. It has to end by {deadline}{why}."

    @tells(Move.HOPELESS, "prune", "run")
    def hopeless(self, event: Logged) -> str:
        k, total, deadline, _ = event.numbers
        return f"No schedule ends by {deadline}: {self.wherever(k, total)}."

    @tells(Move.GIVE_UP, "prune", "back")
    def give_up(self, event: Logged) -> str:
        run, setbacks, is_useful, _ = event.numbers
        if not is_useful:
            return f"Give up run {run}: {self.no_way_back(event)}."
        return f"Give up run {run}: it has stepped back {counted(setbacks, 'time')}, as often as it may."

    @tells(Move.SOLUTION, "solution", "solution")
    def solution(self, event: Logged) -> str:
        return super().solution(event)

    @tells(Move.PRICES, "create", "prices", "prices")
    def prices(self, event: Logged) -> str:
        _, deadline, is_proof, _ = event.numbers
        if not is_proof:
            return (
                f"The price test does not rule out the makespan {deadline}. It leaves "
                f"S = {schedule_text(event.rows[STARTS])}, which meets the lags. {self.overruns(event)}."
            )
        _, worth, least = self.price_list(event)
        return (
            f"At the prices shown the capacities are worth {worth} in all, but every schedule that meets the lags "
            f"and ends by {deadline} costs at least {least}. So none of them fits."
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
        opening = f"Shift {self.called[i]} from {old} to {event.rows[STARTS][i]}{along}."
        if self.excess(event).max() <= 0:
            return f"{opening} {self.overruns(event)}."
        was, now = (rounded(penalty(self.excess(each), self.floats(event))) for each in (self.before(event), event))
        change = f"stays about {now}" if was == now else f"falls from {was} to {now}"
        return f"{opening} The penalty {change}. {self.overruns(event)}."

    @tells(Move.MARGINS, "note", "repair", "repair")
    def margins(self, event: Logged) -> str:
        return (
            f"After a round {self.overruns(event)}. Each resource's margin becomes "
            f"max(0, {MARGIN_KEPT} · margin + {MARGIN_GAINED} · (consumption − capacity))."
        )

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
        j = event.numbers[0]
        if event.kind in (Move.ELIGIBLE, Move.COMPONENT):
            return self.stress(self.extra(event))
        if event.kind == Move.STARTS:
            return self.stress([j]) | {"candidates": {j: tuple(self.extra(event, DOMINANT).tolist())}}
        if event.kind == Move.UNSCHEDULE:
            return self.stress(self.extra(event).nonzero()[0])
        if event.kind == Move.NO_START:
            k = first_overrun(self.tables, self.extra(event, NEEDS))
            return self.stress([j], next(iter(self.obstacles(event)), NONE) if k == NONE else k)
        return super().about(event)

    def spelled_out(self, event: Logged) -> dict[str, str]:
        if event.kind not in (Move.STARTS, Move.NO_START):
            return super().spelled_out(event)
        left = [f"{amount} of {self.resource(k)}" for k, (amount, _) in self.obstacles(event).items()]
        return {"the others leave at most": some(left, MOST_LISTED)} if left else {}

    def choice(self, kind: int, event: Logged, candidates: list[int]) -> tuple[str, list[Candidate]]:
        return self.start_times(event.numbers[0], candidates) if kind == Move.SCHEDULE else self.activities(candidates)

    def window(self, event: Logged) -> str:
        j, tabu = event.numbers[0], unpacked(self.extra(event, TABU))
        return (
            f"W_{self.names[j]} = {set_text(unpacked(event.rows[DOMAINS + j]))}"
            + f" less the tabu {set_text(tabu)}" * bool(tabu)
        )

    def open_starts(self, event: Logged) -> set[int]:
        return set(unpacked(event.rows[DOMAINS + event.numbers[0]] & ~self.extra(event, TABU)))

    def obstacles(self, event: Logged) -> dict[int, tuple[int, set[int]]]:
        """Resources that between them bar all starts that do not fit: what is left of each, and the starts it bars."""
        j, tables, needs = event.numbers[0], self.tables, self.extra(event, NEEDS)
        if first_overrun(tables, needs) != NONE:
            return {}
        times: Any = np.array(unpacked(event.rows[DOMAINS + j]))
        barring, found, unexplained = [], {}, self.open_starts(event)
        for use in tables.uses[uses_of(tables, j)]:
            amounts: Any = consumption(tables, use, times)
            left = int(tables.capacities[use.resource] - needs[use.resource] + amounts.min())
            barring.append((int(use.resource), left, set(times[amounts > left].tolist())))
        for k, left, barred in sorted(barring, key=lambda each: -len(each[2] & unexplained)):
            if barred & unexplained:
                found[k] = left, barred & unexplained
                unexplained -= barred
        return found

    def taken(self, j: int, t: int) -> Amounts:
        """What j consumes from this start. The tables would leave out what is ample."""
        mode = all_modes(self.project)[j][0]
        amounts: Amounts = {}
        finish = t + mode.duration
        for index, resource in enumerate(self.project.resources):
            demand = mode.demands.get(resource.name, 0)
            if resource.kind == "renewable":
                amounts |= {(index, period): demand for period in range(t + 1, finish + 1)}
            elif resource.kind == "partial":
                amounts[index, 0] = demand * (bisect(resource.periods, finish) - bisect(resource.periods, t))
            else:
                amounts[index, 0] = demand
        return {key: amount for key, amount in amounts.items() if amount}

    def savings(self, event: Logged, dropped: list[int]) -> str:
        """Why these starts are not in Z, with the first one that does save something as an example."""
        j, dominant = event.numbers[0], self.extra(event, DOMINANT).tolist()
        scarce = {tuple(origin) for origin in self.tables.origins[self.extra(event, SCARCE) != 0].tolist()}
        kept = [(start, self.taken(j, start)) for start in dominant]
        for t in dropped:
            own, earlier = self.taken(j, t), kept[: bisect(dominant, t)]
            if all(saved(own, theirs) for _, theirs in reversed(earlier)):
                start, theirs = next(each for each in earlier if scarce.isdisjoint(saved(own, each[1])))
                names = list(dict.fromkeys(self.project.resources[index].name for index, _ in saved(own, theirs)))
                ample = f"{some(names, 3)}, not scarce" + " there" * any(period for _, period in saved(own, theirs))
                return f"nothing scarce over an earlier one: {t} saves over {start} on {ample}"
        return "nothing over an earlier one"

    def no_way_back(self, event: Logged) -> str:
        return f"{self.called[self.before(event).numbers[0]]} has no tabu start, and {NOBODY}"

    @tells(Move.FIX, "note", "fix")
    def fix(self, event: Logged) -> str:
        h, t, _, _ = event.numbers
        return f"Schedule {self.called[h]} at {t}, the only start that the lags and the run's deadline leave it."

    @tells(Move.SCARCE, "note", "scarce", "scarce-only")
    def scarce(self, event: Logged) -> str:
        k, most, _, _ = event.numbers
        name, capacity = self.resource(k), self.tables.capacities[k]
        if most > capacity:
            return f"Watch {name} again: the greatest consumptions within W now add up to more than its {capacity}."
        return f"Ignore {name}: wherever in W the activities start, they consume at most {most} of its {capacity}."

    @tells(Move.COMPONENT, "note", "pick", "strong-components")
    def component(self, event: Logged) -> str:
        preferred, components = self.extra(event), self.data.components
        partner = np.flatnonzero((components == components[preferred[0]]) & (event.rows[SCHEDULED] != NONE))[0]
        return (
            f"Of {event.numbers[0]} eligible activities, prefer {self.few(preferred)}: each shares a strong component "
            f"with a scheduled activity, as {self.called[preferred[0]]} does with {self.called[partner]}."
        )

    @tells(Move.ELIGIBLE, "note", "pick")
    def eligible(self, event: Logged) -> str:
        by_float, eligible = self.settings.options["priority"] == "TFd", self.extra(event)
        windows = [unpacked(event.rows[DOMAINS + i]) for i in eligible]
        values = some(
            [f"{w[-1] - by_float * w[0]} for {self.called[i]}" for i, w in zip(eligible, windows, strict=True)], 4
        )
        opening = f"E = {self.few(eligible)} is eligible, since all predecessors in the distance order are scheduled"
        if self.before(event).kind == Move.COMPONENT:
            opening = f"That leaves E = {self.few(eligible)}"
        return f"{opening}. {'Total float' if by_float else 'Latest start'}: {values}; the less, the more urgent."

    @tells(Move.STARTS, "branch", "starts")
    def starts(self, event: Logged) -> str:
        j, dominant = event.numbers[0], self.extra(event, DOMINANT).tolist()
        fitting = self.open_starts(event).difference(*(barred for _, barred in self.obstacles(event).values()))
        opening = f"Take {self.called[j]}. It fits at {counted(len(fitting), 'start')} of {self.window(event)}"
        dropped = sorted(fitting.difference(dominant))
        why = f", since the other starts save {self.savings(event, dropped)}" if dropped else ""
        return f"{opening}, and Z_{self.names[j]} = {set_text(dominant)}{why}."

    @tells(Move.SCHEDULE, "create", "schedule")
    def schedule(self, event: Logged) -> str:
        j, t, _, _ = event.numbers
        amounts = {
            index: f"{amount} of {self.project.resources[index].name}" + " a period" * bool(period)
            for (index, period), amount in self.taken(j, t).items()
        }
        narrowed = [i for i in self.state(event).removed if i != j]
        lags = f" The lags narrow the windows of {self.few(narrowed)}." * bool(narrowed)
        return f"Schedule {self.called[j]} at {t}, where it consumes {some([*amounts.values()], 3) or 'nothing'}.{lags}"

    @tells(Move.NO_START, "note", "starts")
    def no_start(self, event: Logged) -> str:
        needs, obstacles = self.extra(event, NEEDS), list(self.obstacles(event).items())
        opening = f"Take {self.called[event.numbers[0]]}. It has no start in {self.window(event)}"
        if (k := first_overrun(self.tables, needs)) != NONE:
            return f"{opening}: {self.wherever(k, needs[k])}."
        if not obstacles:
            return f"{opening}."
        parts = [f"{left} of {self.resource(k)}, too little at {set_text(times)}" for k, (left, times) in obstacles[:2]]
        rest = [t for _, (_, times) in obstacles[2:] for t in times]
        more = f" More resources bar {set_text(rest)}." * bool(rest)
        return f"{opening}: the others, scheduled or not, leave at most {', and '.join(parts)}.{more}"

    @tells(Move.UNSCHEDULE, "create", "back")
    def unschedule(self, event: Logged) -> str:
        (j, cause, _, _), culprits = event.numbers, self.extra(event).nonzero()[0]
        if cause == BY_TABU:
            return f"Only clear the tabu list of {self.called[j]}: {NOBODY}."
        before, after = self.before(event).rows[SCHEDULED], event.rows[SCHEDULED]
        why = f"narrowing the window of {self.called[j]}"
        if cause != BY_LAGS:
            why = f"consuming what {self.called[j]} needs too ({some(self.shared(event), 2)})"
        tabu = some([f"S_{self.names[i]} = {before[i]}" for i in culprits])
        later = [i for i in (before != after).nonzero()[0] if i not in culprits]
        also = f" Unschedule {self.few(later)} too, for starting after {before[culprits].min()}." * bool(later)
        return f"Unschedule {self.few(culprits)} for {why}, and make {tabu} tabu.{also}"

    def shared(self, event: Logged) -> list[str]:
        """The resources for which the activities of U are unscheduled."""
        tables, dead_end, totals = self.tables, self.before(event), ints(len(self.tables.capacities))
        sum_consumptions(tables, totals, np.where(self.extra(event), dead_end.rows[SCHEDULED], NONE))
        needed = [use.resource for use in tables.uses[uses_of(tables, event.numbers[0])]]
        return [self.resource(k) for k in needed if totals[k] and self.extra(dead_end, SCARCE)[k]]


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

    def no_way_back(self, event: Logged) -> str:
        return "no limit is in force, so there is none to lift"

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
        shares = [
            f"{self.called[use.activity]} ({consumption(tables, use, starts[use.activity])} > {use.demand * floor})"
            for use, floor in zip(
                [tables.uses[number] for number in self.extra(event)], self.extra(event, 1), strict=True
            )
        ]
        which = f", one of {conflicts} conflicts" * (conflicts > 1)
        remedy = "Each consumer is tabu, or at its least in the run's first W"
        if shares:
            remedy = f"Not tabu, and above their least in the run's first W: {some(shares)}"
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
        if stuck == NONE:
            why = self.wherever(k, total)
        elif allowed := unpacked(event.rows[DOMAINS + stuck]):
            why = f"the lags push {self.called[stuck]} past {allowed[-1]}, the last in W_{self.names[stuck]}"
        else:
            why = f"{self.called[stuck]} has no start left"
        if number == NONE:
            return f"No schedule meets this run's deadline: even without a limit, {why}."
        i, k = self.use(number)
        return f"Now {why}. Undo the limit, and make {self.called[i]} tabu for {self.resource(k)}."

    @tells(Move.REVERSE, "create", "back")
    def reverse(self, event: Logged) -> str:
        k, sigma, before, after = event.numbers
        which = {
            RECENT: "the latest ones",
            ALL: "back to the run's first W",
            CONSUMERS: "those on its consumers that are above their least",
            CAUSES: "those on the activities that binding lags tie to a consumer above its least",
        }
        return (
            f"Reverse step: clear the tabu list of {self.resource(k)} and lift {before - after} of "
            f"{counted(before, 'limit')}, {which[sigma]}."
        ) + " The run goes on at random." * ("redraw" in self.settings.rules)
