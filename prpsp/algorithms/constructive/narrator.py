"""Sentences and pictures for the steps of the constructive branch-and-bound and of `sampling`."""

from typing import Any

from prpsp.algorithms.constructive.state import Move
from prpsp.algorithms.shared.domains.narrator import BRANCHES, SCHEDULED, STARTS, TESTS, AllowedStartsNarrator
from prpsp.algorithms.shared.domains.tables import consumption, uses_of
from prpsp.display.tables import counted
from prpsp.model.project import all_modes
from prpsp.model.spans import set_text
from prpsp.search.bits import unpacked
from prpsp.search.narrator import LAST_LINE, Candidate, Logged, some, tells
from prpsp.search.source import NONE


class ConstructiveNarrator(AllowedStartsNarrator):
    """Adds the steps of scheduling and unscheduling to those that all searches over W share."""

    constructs = True
    edges = "activity@time: the start that is tried"
    pseudocode: tuple[tuple[str, ...], ...] = (
        ("root", "C := {start}; W_i := {ES_i … LS_i}"),
        ("preprocess", "test every start at the root", "preprocessing"),
        ("take", "while a node is open:"),
        ("branch", "  take it; pick i ∉ C; find T_i (may be ∅)"),
        ("try", "  for each t in T_i: child with S_i ≥ t"),
        ("upt", "    UPT: drop starts that use less than t", "UPT"),
        ("ult", "    ULT: drop an earlier branch's starts", "ULT"),
        ("earliest", "    S := ES(W); prune if there is none"),
        ("tests", "    narrow W by the consistency tests", *TESTS),
        ("bound", "    prune if its bound ≥ best makespan", "bounding"),
        ("unschedule", "    if members of C moved, unschedule them"),
        ("schedule", "    else if S_i = t, add i to C"),
        ("destructive", "    raise its bound by refuting deadlines", "LBD"),
        ("solution", "    if all are in C keep S, else open child"),
        LAST_LINE,
    )

    def highlights(self, event: Logged) -> dict[str, Any]:
        """Return what the picture highlights, such as the branching activity and its untried starts."""
        i = event.numbers[0]
        if event.kind in (Move.BRANCH, Move.RESUME, Move.SKIP):
            return self.highlight([i]) | {"candidates": {i: tuple(sorted(self.untried(event)))}}
        if event.kind == Move.UNSCHEDULE:
            return self.highlight(self.unscheduled(event))
        if event.kind in (Move.CHILDLESS, Move.NO_ROOM):
            return self.highlight([i], self.blocked(event)[0][0])
        return super().highlights(event)

    def captions(self, event: Logged) -> dict[str, str]:
        """Return an event's captions, with the eligible set and the scarce resources where they are needed."""
        facts = super().captions(event)
        i = event.numbers[0]
        if event.kind == Move.BRANCH and self.settings.options["eligible"] != "all":
            waiting = {j for j, start in enumerate(event.rows[SCHEDULED]) if start == NONE}
            eligible = [j for j in sorted(waiting) if waiting.isdisjoint(unpacked(self.data.placing.predecessors[j]))]
            facts["eligible"] = self.listing(eligible)
        is_reduced = event.kind == Move.BRANCH and len(self.untried(event)) < event.numbers[1]
        if (is_reduced or event.kind == Move.ULT) and self.needs_renewable(i):
            scarce = self.by_resource(use.resource for use in self.tables.uses[uses_of(self.tables, i)])
            facts["scarce"] = " and ".join(scarce) or "nothing that it needs"
        return facts

    def needs_renewable(self, i: int) -> bool:
        """Return whether activity i takes time and has a demand for a renewable resource."""
        (mode,) = all_modes(self.project)[i]
        return any(
            r.kind == "renewable" and mode.duration * mode.demands.get(r.name, 0) for r in self.project.resources
        )

    def no_saving(self, i: int) -> str:
        """Return the words that end "a dominated start of i saves …": "nothing", or "nothing scarce".

        The second is for an activity with a renewable demand, since periods that cannot run short are not compared.
        """
        return "nothing scarce" if self.needs_renewable(i) else "nothing"

    def untried(self, event: Logged) -> list[int]:
        """Return the branching activity's start times that have no child yet."""
        return event.rows[BRANCHES][0 if event.kind == Move.BRANCH else event.numbers[1] :].tolist()

    def unscheduled(self, event: Logged) -> list[int]:
        """Return the activities that this event has unscheduled."""
        pairs = enumerate(zip(self.before(event).rows[SCHEDULED], event.rows[SCHEDULED], strict=True))
        return [j for j, (old, new) in pairs if old != NONE and new == NONE]

    def blocked(self, event: Logged) -> list[tuple[int, int, int]]:
        """Return why the event's activity fits nowhere: (resource, amount needed, amount left) for each start."""
        tables = self.tables
        i = event.numbers[0]
        room = tables.capacities - self.consumed(event.rows[SCHEDULED])
        return [
            next(
                (use.resource, consumption(tables, use, t), room[use.resource])
                for use in tables.uses[uses_of(tables, i)]
                if consumption(tables, use, t) > room[use.resource]
            )
            for t in self.allowed(event, i)
        ]

    def label(self, event: Logged) -> str:
        """Return the label of the edge into a child: the activity and the start that it tries, like "a@3"."""
        return f"{self.names[event.numbers[0]]}@{event.numbers[1]}"

    def choice(self, kind: int, event: Logged, candidates: list[int]) -> tuple[str, list[Candidate]]:
        """Return "start" or "activity", as the event kind `kind` asks, and the candidates described for a student."""
        return self.start_times(event.numbers[0], candidates) if kind == Move.TRY else self.activities(candidates)

    @tells(Move.BRANCH, "branch", "branch")
    def branch(self, event: Logged, i: int, feasible: int, eligible: int) -> str:
        """Say which activity i the node branches on, and at which start times.

        `feasible` counts the starts at which i fits, and `eligible` the activities that could have been chosen.
        """
        starts = self.untried(event)
        name, times = self.names[i], set_text(starts)
        opening = f"Branch at node {event.node} on {self.called[i]}" + f", one of {eligible} eligible" * (eligible > 1)
        if not self.data.switches.reduced:
            return f"{opening}: the scheduled activities leave room for it at Θ_{name} = {times}."
        dropped = f", since the other starts save {self.no_saving(i)} over an earlier one" * (len(starts) < feasible)
        room = f"there is room for it at {counted(feasible, 'start')} in W_{name}"
        return f"{opening}: {room}, and T_{name} = {times}{dropped}."

    @tells(Move.CHILDLESS, "branch", "branch")
    @tells(Move.NO_ROOM, "prune", "branch")
    def no_room(self, event: Logged, i: int) -> str:
        """Say why the branching activity fits at none of its allowed starts."""
        blocked = self.blocked(event)
        name, allowed = self.names[i], self.allowed(event, i)
        k, need, room = blocked[0]
        where = f"at {allowed[0]}, for one, it needs {need}"
        if all(each == k for each, _, _ in blocked):
            where = f"it needs at least {min(each for _, each, _ in blocked)}"
        why = (
            f"fits at no start in W_{name} = {set_text(allowed)}; {where} of {self.resource(k)}, and the scheduled "
            f"activities leave {room}"
        )
        if event.kind == Move.NO_ROOM:
            return f"Give up the sample at node {event.node}: {self.called[i]} {why}."
        return f"Branch at node {event.node} on {self.called[i]}. It {why}. So the node gets no child."

    @tells(Move.TRY, "create", "try", about="activity")
    def try_start(self, event: Logged, i: int, t: int) -> str:
        """Say which start a new child tries, and which earlier starts that removes."""
        lost = f", which removes {self.losses(event)}" if self.state(event).removed else ", its earliest start"
        return f"Node {event.node}: try {self.called[i]} at {t}{lost}."

    @tells(Move.UPT, "note", "upt", "UPT", about="activity")
    def upt(self, event: Logged, i: int, t: int) -> str:
        """Say which starts the usage-preserving technique has removed, and why."""
        return (
            f"UPT removes {self.losses(event)}: there {self.called[i]} would use less of some resource than at "
            f"{t}. If it fits there, that is a case for another branch."
        )

    @tells(Move.ULT, "note", "ult", "ULT", about="activity")
    def ult(self, event: Logged, i: int, t: int) -> str:
        """Say which starts the usage-limitation technique has removed, and why."""
        return (
            f"ULT removes {self.losses(event)}: there {self.called[i]} would save {self.no_saving(i)} over a branch "
            f"that starts it before {t}."
        )

    @tells(Move.SCHEDULE, "note", "schedule", about="activity")
    def schedule(self, event: Logged, i: int, t: int) -> str:
        """Say where an activity is scheduled, and what it consumes there."""
        (mode,) = all_modes(self.project)[i]
        left = int((event.rows[SCHEDULED] == NONE).sum())
        taken = []
        periods = range(t + 1, t + mode.duration + 1)
        for resource in self.project.resources:  # the tables leave out what cannot run short
            amount, when = mode.demands.get(resource.name, 0), ""
            if resource.kind == "partial":
                amount *= sum(period in periods for period in resource.periods)
            elif resource.kind == "renewable":
                amount, when = amount * bool(periods), " in each period"
            taken += [f"{amount} of {resource.name}{when}"] * bool(amount)
        cost = some(taken, 3) or "nothing"
        return f"Schedule {self.called[i]} at {t}, where it consumes {cost}; {left} still to schedule."

    @tells(Move.UNSCHEDULE, "note", "unschedule")
    def unschedule(self, event: Logged) -> str:
        """Say which activities are unscheduled, and how far they were pushed."""
        before, starts = self.before(event).rows[SCHEDULED], event.rows[STARTS]
        moves = [
            f"{self.called[j]} was at {before[j]} and cannot start before {starts[j]}" for j in self.unscheduled(event)
        ]
        return f"Unschedule {self.listing(self.unscheduled(event))}: {'; '.join(moves[:4])}."

    @tells(Move.DELAYED, "note", "schedule", about="activity")
    def delayed(self, event: Logged, i: int, t: int) -> str:
        """Say that the activity stays unscheduled, since the tried start is no longer allowed."""
        return f"Leave {self.called[i]} unscheduled: W lets it start at {event.rows[STARTS][i]}, and not at {t}."

    @tells(Move.SKIP, "prune", "bound")
    def skip(self, event: Logged) -> str:
        """Say that the node's remaining starts are skipped, since its bound cannot beat the best makespan."""
        return (
            f"Skip the starts {set_text(self.untried(event))} of {self.called[event.numbers[0]]}: the bound "
            f"{event.bound} of node {event.node} cannot beat the best makespan {event.upper}."
        )

    @tells(Move.RESUME, "note", "take")
    def resume(self, event: Logged) -> str:
        """Say that the search returns to a node that has untried starts."""
        name = self.called[event.numbers[0]]
        return f"Come back to node {event.node}, where {name} has the starts {set_text(self.untried(event))} left."

    @tells(Move.WARMED_UP, "note", "root", "warm-up")
    def warmed_up(self, event: Logged) -> str:
        """Say that the warm-up phase ends and the search restarts."""
        return f"The warm-up ends after {event.numbers[0]} nodes. Start again, with the rules on and UB as it is."


class SamplingNarrator(ConstructiveNarrator):
    """The constructive narrator with the pseudocode of `sampling`."""

    pseudocode = (
        ("root", "C := {start}; W_i := {ES_i … LS_i}"),
        ("preprocess", "test every start at the root", "preprocessing"),
        ("take", "for each sample, from the root, repeat:"),
        ("branch", "  draw i ∉ C by regret; give up if T_i = ∅"),
        ("try", "  draw t in T_i by regret; S_i ≥ t"),
        ("upt", "  UPT: drop starts that use less than t", "UPT"),
        ("earliest", "  S := ES(W); give up if there is none"),
        ("tests", "  narrow W by the consistency tests", *TESTS),
        ("bound", "  give up if its bound ≥ best makespan", "bounding"),
        ("unschedule", "  if members of C moved, unschedule them"),
        ("schedule", "  else if S_i = t, add i to C"),
        ("solution", "  if all are in C, keep S if it is the best"),
        LAST_LINE,
    )
