"""Sentences and pictures for the steps of the relaxation scheme."""

from typing import Any

from prpsp.algorithms.generation_schemes.narrators.runs import FIRST_LINE, LAST_LINES, SchemeNarrator
from prpsp.algorithms.generation_schemes.relaxation_scheme import ALL, CAUSES, CONSUMERS, RECENT
from prpsp.algorithms.generation_schemes.state import Move
from prpsp.algorithms.shared.domains.narrator import STARTS
from prpsp.algorithms.shared.domains.tables import consumption
from prpsp.display.tables import counted
from prpsp.search.narrator import Candidate, Logged, schedule_text, some, tells
from prpsp.search.source import NONE


class RelaxationSchemeNarrator(SchemeNarrator):
    """Adds the steps of imposing and lifting usage limits to those that both schemes share."""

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
        """Return the activity and the resource of `tables.uses[number]`."""
        return int(self.tables.uses[number].activity), int(self.tables.uses[number].resource)

    def highlights(self, event: Logged) -> dict[str, Any]:
        """Return what the picture highlights; at a conflict, the resource and the activities that may be limited."""
        a = event.numbers[0]
        if event.kind == Move.CONFLICT:
            return self.highlight([self.use(number)[0] for number in self.extra(event)], a)
        return super().highlights(event)

    def label(self, event: Logged) -> str:
        """Return the label of the edge into a node; for a limit, the most that may be consumed, like "c(a)≤2"."""
        if event.kind != Move.LIMIT:
            return super().label(event)
        use = self.tables.uses[event.numbers[0]]
        return f"c({self.names[use.activity]})≤{use.demand * event.numbers[1]}{self.aside(use.resource)}"

    def choice(self, kind: int, event: Logged, candidates: list[int]) -> tuple[str, list[Candidate]]:
        """Describe the overrun resources or the activities that a student can choose from."""
        if kind == Move.CONFLICT:
            return self.conflicts(event, candidates)
        return self.activities(self.use(number)[0] for number in candidates)

    def no_way_back(self, event: Logged) -> str:
        """Return the clause that says why a reverse step would change nothing."""
        return "no limit is in force, so there is none to lift"

    @tells(Move.EARLIEST, "note", "earliest")
    def earliest(self, event: Logged) -> str:
        """Say how the earliest schedule within W has moved."""
        return f"The earliest schedule within W moves {self.moves(event, 4)}: S = {schedule_text(event.rows[STARTS])}."

    @tells(Move.TOO_COSTLY, "note", "narrow", about="use")
    def too_costly(self, event: Logged) -> str:
        """Say which starts are removed because the other activities leave too little of a resource."""
        i, k = self.use(event.numbers[0])
        others = event.numbers[1]
        return (
            f"Remove {self.losses(event)}: the others consume at least {others} of the {self.tables.capacities[k]} "
            f"of {self.resource(k)}, and there {self.called[i]} would need more than is left."
        )

    @tells(Move.CONFLICT, "branch", "conflict")
    def conflict(self, event: Logged, k: int, total: int, conflicts: int) -> str:
        """Say that the schedule consumes `total` of resource k, too much, and which activities could use less of it.

        `conflicts` counts the overrun resources.
        """
        tables = self.tables
        starts = event.rows[STARTS]
        shares = []
        for row, number in enumerate(self.extra(event), 1):
            use = tables.uses[number]
            (floor,) = self.extra(event, row)
            taken = consumption(tables, use, starts[use.activity])
            shares.append(f"{self.called[use.activity]} ({taken} > {use.demand * floor})")
        which = f", one of {conflicts} conflicts" * (conflicts > 1)
        remedy = "Each consumer is tabu, or at its least in the run's first W"
        if shares:
            remedy = f"Not tabu, and above their least in the run's first W: {some(shares)}"
        return f"S consumes {total} of {self.resource(k)}, whose capacity is {tables.capacities[k]}{which}. {remedy}."

    @tells(Move.LIMIT, "create", "limit", about="use")
    def limit(self, event: Logged) -> str:
        """Say which consumption is limited, and which starts that removes."""
        use, usage = self.tables.uses[event.numbers[0]], event.numbers[1]
        return (
            f"Limit {self.called[use.activity]} to {use.demand * usage} of {self.resource(use.resource)}, down from "
            f"{use.demand * (usage + 1)}. That removes {self.losses(event)}."
        )

    @tells(Move.TABU, "prune", "tabu", about="use")
    def tabu(self, event: Logged, number: int, stuck: int, k: int, total: int) -> str:
        """Say why no schedule is left, so the limit on `tables.uses[number]` is undone; for NONE, the deadline fails.

        Activity `stuck` has no start left or, if that is NONE, k's minimum consumption `total` exceeds its capacity.
        """
        if stuck == NONE:
            why = self.wherever(k, total)
        elif allowed := self.allowed(event, stuck):
            why = f"the lags push {self.called[stuck]} past {allowed[-1]}, the last in W_{self.names[stuck]}"
        else:
            why = f"{self.called[stuck]} has no start left"
        if number == NONE:
            return f"No schedule meets this run's deadline: even without a limit, {why}."
        i, k = self.use(number)
        return f"Now {why}. Undo the limit, and make {self.called[i]} tabu for {self.resource(k)}."

    @tells(Move.REVERSE, "create", "back", about="resource")
    def reverse(self, event: Logged, k: int, sigma: int, before: int, after: int) -> str:
        """Say which usage limits a reverse (backtracking) step lifts after a dead end at resource k.

        `sigma` is the way of choosing them, as in the option. `before` and `after` count the limits in force.
        """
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
