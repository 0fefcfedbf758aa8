"""Sentences and pictures for the steps of the construction scheme."""

from bisect import bisect
from typing import Any

import numpy as np

from prpsp.algorithms.generation_schemes.construction_scheme import BY_LAGS, BY_TABU
from prpsp.algorithms.generation_schemes.narrators.runs import FIRST_LINE, LAST_LINES, MOST_LISTED, SchemeNarrator
from prpsp.algorithms.generation_schemes.state import Move
from prpsp.algorithms.shared.domains.narrator import DOMAINS, SCHEDULED
from prpsp.algorithms.shared.domains.tables import consumption, uses_of
from prpsp.algorithms.shared.domains.windows import first_overrun
from prpsp.display.tables import counted
from prpsp.model.project import all_modes
from prpsp.model.spans import set_text
from prpsp.search.bits import unpacked
from prpsp.search.narrator import Candidate, Logged, some, tells
from prpsp.search.source import NONE

TABU, DOMINANT, NEEDS, SCARCE = range(4)  # the rows that STARTS and NO_START add
NOBODY = "no scheduled activity that could move narrows its window or consumes a scarce resource that it needs"
Amounts = dict[tuple[int, int], int]  # by the project's resource and, if that is renewable, the period


def saved(own: Amounts, theirs: Amounts) -> list[tuple[int, int]]:
    """Return each (resource, period) of which the consumptions `own` hold less than the consumptions `theirs`."""
    return [key for key, amount in theirs.items() if own.get(key, 0) < amount]


class ConstructionNarrator(SchemeNarrator):
    """Adds the steps of scheduling and unscheduling to those that both schemes share."""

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

    def highlights(self, event: Logged) -> dict[str, Any]:
        """Return what the picture highlights, such as the eligible activities or the starts to choose from."""
        j = event.numbers[0]
        if event.kind in (Move.ELIGIBLE, Move.COMPONENT):
            return self.highlight(self.extra(event))
        if event.kind == Move.STARTS:
            return self.highlight([j]) | {"candidates": {j: tuple(self.extra(event, DOMINANT).tolist())}}
        if event.kind == Move.UNSCHEDULE:
            return self.highlight(self.extra(event).nonzero()[0])
        if event.kind == Move.NO_START:
            k = first_overrun(self.tables, self.extra(event, NEEDS))
            return self.highlight([j], next(iter(self.obstacles(event)), NONE) if k == NONE else k)
        return super().highlights(event)

    def captions(self, event: Logged) -> dict[str, str]:
        """Return an event's captions; for a list of starts, what is left of the resources that rule some out."""
        if event.kind not in (Move.STARTS, Move.NO_START):
            return super().captions(event)
        left = [f"{amount} of {self.resource(k)}" for k, (amount, _) in self.obstacles(event).items()]
        return {"the others leave at most": some(left, MOST_LISTED)} if left else {}

    def choice(self, kind: int, event: Logged, candidates: list[int]) -> tuple[str, list[Candidate]]:
        """Describe the start times or the activities that a student can choose from."""
        return self.start_times(event.numbers[0], candidates) if kind == Move.SCHEDULE else self.activities(candidates)

    def window(self, event: Logged) -> str:
        """Describe the allowed starts of the event's activity, and which starts are tabu."""
        j = event.numbers[0]
        tabu = unpacked(self.extra(event, TABU))
        less = f" less the tabu {set_text(tabu)}" * bool(tabu)
        return f"W_{self.names[j]} = {set_text(self.allowed(event, j))}{less}"

    def open_starts(self, event: Logged) -> set[int]:
        """Return the allowed starts of the event's activity that are not tabu."""
        return set(unpacked(event.rows[DOMAINS + event.numbers[0]] & ~self.extra(event, TABU)))

    def obstacles(self, event: Logged) -> dict[int, tuple[int, set[int]]]:
        """Return a few resources that explain all starts at which the event's activity does not fit.

        Each maps to (the amount left, the starts that it rules out). Those that rule out the most are taken first.
        """
        j = event.numbers[0]
        tables = self.tables
        needs = self.extra(event, NEEDS)
        if first_overrun(tables, needs) != NONE:
            return {}
        times: Any = np.array(self.allowed(event, j))
        barring = []
        found = {}
        unexplained = self.open_starts(event)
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
        """Return what activity j consumes from start t, by (resource, period), even of resources that cannot run short.

        The period is 0 for a resource that is not renewable.
        """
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
        """Say why the `dropped` starts are dominated, with an example if one saves on a resource that is not scarce."""
        j = event.numbers[0]
        dominant = self.extra(event, DOMINANT).tolist()
        scarce = {tuple(origin) for origin in self.tables.origins[self.extra(event, SCARCE) != 0].tolist()}
        kept = [(start, self.taken(j, start)) for start in dominant]
        for t in dropped:
            own = self.taken(j, t)
            earlier = kept[: bisect(dominant, t)]
            if all(saved(own, theirs) for _, theirs in reversed(earlier)):
                start, theirs = next(each for each in earlier if scarce.isdisjoint(saved(own, each[1])))
                names = list(dict.fromkeys(self.project.resources[index].name for index, _ in saved(own, theirs)))
                there = " there" * any(period for _, period in saved(own, theirs))
                ample = f"{some(names, 3)}, not scarce{there}"
                return f"nothing scarce over an earlier one: {t} saves over {start} on {ample}"
        return "nothing over an earlier one"

    def no_way_back(self, event: Logged) -> str:
        """Return the clause that says why there is nothing to unschedule."""
        return f"{self.called[self.before(event).numbers[0]]} has no tabu start, and {NOBODY}"

    @tells(Move.FIX, "note", "fix", about="activity")
    def fix(self, event: Logged, h: int, t: int) -> str:
        """Say that an activity is scheduled at the only start that it has left."""
        return f"Schedule {self.called[h]} at {t}, the only start that the lags and the run's deadline leave it."

    @tells(Move.SCARCE, "note", "scarce", "scarce-only", about="resource")
    def scarce(self, event: Logged, k: int, most: int) -> str:
        """Say that resource k is no longer scarce, or is scarce again: up to `most` of it can be consumed."""
        name, capacity = self.resource(k), self.tables.capacities[k]
        if most > capacity:
            return f"Watch {name} again: the greatest consumptions within W now add up to more than its {capacity}."
        return f"Ignore {name}: wherever in W the activities start, they consume at most {most} of its {capacity}."

    @tells(Move.COMPONENT, "note", "pick", "strong-components")
    def component(self, event: Logged) -> str:
        """Say which eligible activities are preferred because their strong component is partly scheduled."""
        preferred = self.extra(event)
        components = self.data.construction.components
        partner = np.flatnonzero((components == components[preferred[0]]) & (event.rows[SCHEDULED] != NONE))[0]
        return (
            f"Of {event.numbers[0]} eligible activities, prefer {self.few(preferred)}: each shares a strong component "
            f"with a scheduled activity, as {self.called[preferred[0]]} does with {self.called[partner]}."
        )

    @tells(Move.ELIGIBLE, "note", "pick")
    def eligible(self, event: Logged) -> str:
        """List the eligible activities with their priority values."""
        by_float = self.settings.options["priority"] == "TFd"
        eligible = self.extra(event)
        windows = [self.allowed(event, i) for i in eligible]
        values = some(
            [f"{w[-1] - by_float * w[0]} for {self.called[i]}" for i, w in zip(eligible, windows, strict=True)], 4
        )
        opening = f"E = {self.few(eligible)} is eligible, since all predecessors in the distance order are scheduled"
        if self.before(event).kind == Move.COMPONENT:
            opening = f"That leaves E = {self.few(eligible)}"
        return f"{opening}. {'Total float' if by_float else 'Latest start'}: {values}; the less, the more urgent."

    @tells(Move.STARTS, "branch", "starts")
    def starts(self, event: Logged, j: int) -> str:
        """Say which activity is taken, at how many starts it fits, and which of these are not dominated."""
        dominant = self.extra(event, DOMINANT).tolist()
        fitting = self.open_starts(event).difference(*(barred for _, barred in self.obstacles(event).values()))
        opening = f"Take {self.called[j]}. It fits at {counted(len(fitting), 'start')} of {self.window(event)}"
        dropped = sorted(fitting.difference(dominant))
        why = f", since the other starts save {self.savings(event, dropped)}" if dropped else ""
        return f"{opening}, and Z_{self.names[j]} = {set_text(dominant)}{why}."

    @tells(Move.SCHEDULE, "create", "schedule", about="activity")
    def schedule(self, event: Logged, j: int, t: int) -> str:
        """Say where an activity is scheduled, what it consumes, and whose windows that narrows."""
        amounts = {
            index: f"{amount} of {self.project.resources[index].name}" + " a period" * bool(period)
            for (index, period), amount in self.taken(j, t).items()
        }
        narrowed = [i for i in self.state(event).removed if i != j]
        lags = f" The lags narrow the windows of {self.few(narrowed)}." * bool(narrowed)
        cost = some([*amounts.values()], 3) or "nothing"
        return f"Schedule {self.called[j]} at {t}, where it consumes {cost}.{lags}"

    @tells(Move.NO_START, "note", "starts")
    def dead_end(self, event: Logged) -> str:
        """Say why the chosen activity has no start."""
        needs = self.extra(event, NEEDS)
        obstacles = list(self.obstacles(event).items())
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
    def unschedule(self, event: Logged, j: int, cause: int) -> str:
        """Say which activities are unscheduled to make room for j, and which starts become tabu.

        `cause` tells whether time lags or resources put them in j's way, or only j's tabu list is cleared.
        """
        culprits = self.extra(event).nonzero()[0]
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
        """Name the scarce resources that the blocked activity needs and the unscheduled set U consumed."""
        tables = self.tables
        dead_end = self.before(event)
        totals = self.consumed(np.where(self.extra(event), dead_end.rows[SCHEDULED], NONE))
        needed = [use.resource for use in tables.uses[uses_of(tables, event.numbers[0])]]
        return [self.resource(k) for k in needed if totals[k] and self.extra(dead_end, SCARCE)[k]]
