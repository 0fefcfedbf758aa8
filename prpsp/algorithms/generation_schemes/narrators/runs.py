"""Sentences and pictures for the steps that both generation schemes share: the runs, and our two rules."""

from typing import Any, ClassVar

import numpy as np

from prpsp.algorithms.generation_schemes.ours import MARGIN_GAINED, MARGIN_KEPT, penalty
from prpsp.algorithms.generation_schemes.state import Move
from prpsp.algorithms.shared.domains.narrator import DOMAINS, STARTS, AllowedStartsNarrator
from prpsp.algorithms.shared.domains.tables import Tables
from prpsp.display.tables import counted
from prpsp.search.narrator import LAST_LINE, EventKind, Logged, schedule_text, some, tells
from prpsp.search.source import Floats, Ints

MOST_LISTED = 40  # resources in a caption
FIRST_LINE = ("run", "for each run: deadline := best makespan − 1")
LAST_LINES = (
    ("prices", "  ours: rule out a deadline by prices", "prices"),
    ("repair", "  ours: shift activities until S fits", "repair"),
    LAST_LINE,
)


def rounded(value: float) -> str:
    """Format a number with at most two decimals."""
    return f"{value:.2f}".rstrip("0").rstrip(".")


class SchemeNarrator(AllowedStartsNarrator):
    """The base class of the narrators of the two generation schemes."""

    event_kinds: ClassVar[dict[int, EventKind]] = {}  # the tree searches' kinds of event are not inherited

    @property
    def tables(self) -> Tables:
        """The project as the arrays that the schemes read."""
        return self.data.run.tables

    def shows_c(self, event: Logged) -> bool:
        """Return whether this event gets a caption with the scheduled activities. The steps of our rules get none."""
        return self.constructs and event.kind < Move.PRICES

    def extra(self, event: Logged, row: int = 0) -> Ints:
        """Return an array that only this kind of event logs. `row` counts from the first one after the sets W_i."""
        return event.rows[DOMAINS + len(self.names) + row]

    def floats(self, event: Logged) -> Floats:
        """Return the floats logged with the event, one for each resource: Lagrangian multipliers or safety margins."""
        return self.extra(event).view(np.float64)

    def captions(self, event: Logged) -> dict[str, str]:
        """Return an event's captions, if any: the Lagrangian multipliers, or the local search's penalty and margins."""
        if event.kind == Move.PRICES and event.numbers[2]:
            return {"prices": self.price_list(event)[0]}
        if event.kind not in (Move.SHIFT, Move.MARGINS):
            return {}
        margins = [f"{rounded(by)} for {self.resource(k)}" for k, by in enumerate(self.floats(event)) if by >= 0.005]
        return {
            "penalty": "Σ max(0, consumption − capacity + margin)²",
            "margins": some(margins, MOST_LISTED) or "none",
        }

    def label(self, event: Logged) -> str:
        """Return the label of the edge into a node, like "run 2", "a@3" or "undo"."""
        a = event.numbers[0]
        if event.kind in (Move.SCHEDULE, Move.SHIFT):
            return f"{self.names[a]}@{event.rows[STARTS][a]}"
        labels = {Move.RUN: f"run {a}", Move.PRICES: "prices", Move.REPAIR: f"end≤{a}"}
        return labels.get(Move(event.kind), "undo")

    def few(self, activities: Any) -> str:
        """Name the first few of some activities, as a set."""
        return "{" + some([self.names[i] for i in activities], 8) + "}"

    def excess(self, event: Logged) -> Any:
        """Return each resource's consumption less its capacity, in the event's schedule."""
        return self.consumed(event.rows[STARTS]) - self.tables.capacities

    def no_way_back(self, event: Logged) -> str:
        """Return the clause that says why an unscheduling or reverse step would change nothing."""
        raise NotImplementedError

    def overruns(self, event: Logged) -> str:
        """Return the clause that says which resources the schedule overruns, and by how much."""
        over = [f"{self.resource(k)} by {by}" for k, by in enumerate(self.excess(event)) if by > 0]
        return "S overruns " + (some(over, 3) or "no resource")

    @tells(Move.ROOT, "create", "run")
    def root(self, event: Logged) -> str:
        """Give the earliest schedule, from which every run starts."""
        return f"Every run starts from the earliest schedule, S = {schedule_text(event.rows[STARTS])}."

    @tells(Move.RUN, "create", "run")
    def run(self, event: Logged, run: int, deadline: int) -> str:
        """Say how a new run makes its choices, and what its deadline is."""
        until = " until a reverse step" * ("redraw" in self.settings.rules)
        how = f"follows the priority rules{until}" if run == 1 else "draws its choices from a roulette wheel"
        why = ", to beat the best schedule" * bool(deadline < -self.tables.distances[-1, 0])
        return f"Run {run} {how}. It has to end by {deadline}{why}."

    @tells(Move.HOPELESS, "prune", "run", about="resource")
    def hopeless(self, event: Logged, k: int, total: int, deadline: int) -> str:
        """Say that no schedule meets the deadline, since the minimum consumptions exceed a capacity."""
        return f"No schedule ends by {deadline}: {self.wherever(k, total)}."

    @tells(Move.GIVE_UP, "prune", "back")
    def give_up(self, event: Logged, run: int, setbacks: int, is_useful: int) -> str:
        """Say why run number `run` ends without a schedule.

        It has used up its `setbacks` unscheduling or reverse steps or, unless `is_useful`, one more is futile.
        """
        if not is_useful:
            return f"Give up run {run}: {self.no_way_back(event)}."
        return f"Give up run {run}: it has stepped back {counted(setbacks, 'time')}, as often as it may."

    @tells(Move.SOLUTION, "solution", "solution")
    def solution(self, event: Logged) -> str:
        """Say that the schedule is feasible, in the words of the tree searches."""
        return super().solution(event)

    @tells(Move.PRICES, "create", "prices", "prices")
    def priced(self, event: Logged, _: int, deadline: int, is_proof: int) -> str:
        """Say that the Lagrangian bound rules out `deadline` or, unless `is_proof`, which schedule it suggests."""
        if not is_proof:
            return (
                f"The price test does not rule out the makespan {deadline}. It leaves "
                f"S = {schedule_text(event.rows[STARTS])}, which meets the lags. {self.overruns(event)}."
            )
        worth, least = self.price_list(event)[1:]
        return (
            f"At the prices shown the capacities are worth {worth} in all, but every schedule that meets the lags "
            f"and ends by {deadline} costs at least {least}. So none of them fits."
        )

    @tells(Move.REPAIR, "create", "repair", "repair")
    def repair(self, event: Logged) -> str:
        """Say which deadline the local search aims at, and which activities that moves."""
        moved = [bar.activity for bar in self.state(event).ghosts]
        pressed = f", which moves {self.few(moved)} earlier" * bool(moved)
        return f"Repair S to end by {event.numbers[0]}{pressed}. {self.overruns(event)}."

    @tells(Move.SHIFT, "create", "repair", "repair", about="activity")
    def shift(self, event: Logged, i: int, old: int) -> str:
        """Say that the local search moves i from start `old`, what moves along, and how the penalty changes."""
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
        """Say how the safety margins change after a round of the local search."""
        return (
            f"After a round {self.overruns(event)}. Each resource's margin becomes "
            f"max(0, {MARGIN_KEPT} · margin + {MARGIN_GAINED} · (consumption − capacity))."
        )

    @tells(Move.TIRED, "note", "repair", "repair")
    def tired(self, event: Logged) -> str:
        """Say that the local search gives up a deadline."""
        rounds = counted(self.settings.options["patience"], "round")
        return f"Stop aiming at the makespan {event.numbers[0]}: after {rounds} {self.overruns(event)}."
