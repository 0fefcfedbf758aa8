"""What the views draw for a node of the precedence tree: its partial schedule, leftovers and reason for pruning."""

from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import Any, cast

from prpsp.algorithms.precedence_tree.state import Kind
from prpsp.model.check import Placed, budget_share
from prpsp.model.parts import Mode, Resource
from prpsp.model.pieces import stretches
from prpsp.model.project import all_modes
from prpsp.search.narrator import Bar, Candidate, Logged, Narrator, State
from prpsp.search.source import NONE

STORED = (Kind.DOMINATED_HEAD, Kind.DOMINATED_RUNNING, Kind.LONG_TAIL)
MOST_STRETCHES = 6


class TreePictures(Narrator):
    """The half of the narrator that turns events into states to draw.

    An event's first two rows are the modes and the starts on the path from the root.
    """

    @cached_property
    def _modes(self) -> list[tuple[Mode, ...]]:
        """The project's modes for each activity, the two dummies included."""
        return all_modes(self.project)

    def bar(self, mode: int, start: int = NONE) -> Bar:
        """Return the Gantt bar for a mode, given by its number among the modes of all jobs."""
        j = int(self.data.modes[mode].job)
        return Bar(j, int(start), int(mode - self.data.jobs[j].first_mode) + 1)

    def mode_of(self, bar: Bar) -> Mode:
        """Return the project's mode that a bar runs in."""
        return self._modes[bar.activity][bar.mode - 1]

    def finish(self, bar: Bar) -> int:
        """Return the time at which a bar ends."""
        return bar.start + self.mode_of(bar).duration

    def path(self, event: Logged) -> list[Bar]:
        """Return a bar for each node from the root down to the event's node. The last may have no start."""
        return [self.bar(mode, start) for mode, start in zip(*event.rows[:2], strict=True)]

    def placed(self, event: Logged) -> list[Bar]:
        """Return the bars of the event's partial schedule."""
        return [bar for bar in self.path(event) if bar.start != NONE]

    def pair(self, bar: Bar) -> str:
        """Return a bar in the paper's notation [activity,mode]."""
        return f"[{self.names[bar.activity]},{bar.mode}]"

    def label(self, event: Logged) -> str:
        """Return the label of the tree's edge into the event's node."""
        return "guess" if event.kind == Kind.GUESS else self.pair(self.bar(event.rows[0][-1]))

    def choice(self, kind: int, event: Logged, candidates: list[int]) -> tuple[str, list[Candidate]]:
        """Return "activity" or "mode", as the event kind `kind` asks, and the candidates described for the user."""
        if kind == Kind.BRANCH:
            return self.activities(candidates)
        return "mode", [
            Candidate(
                self.pair(bar), {"activity": bar.activity, "mode": bar.mode, "duration": self.mode_of(bar).duration}
            )
            for bar in map(self.bar, candidates)
        ]

    def witness(self, event: Logged) -> Logged | None:
        """Return the event that created the earlier node which justifies this pruning, or None if it is not known."""
        step = event.numbers[0]
        return None if step == NONE else self.earlier(event._replace(position=step))

    def budget(self, b: int) -> Resource | None:
        """Return the resource behind budget b, or None if that budget is a sum over several resources.

        A budget is a resource total that the unscheduled activities share. `ours/budgets.py` lists them in order.
        """
        return [*self.resources("nonrenewable"), *self.resources("renewable") * 2, None, None][b]

    def unit(self, b: int) -> str:
        """Return in words what budget b counts. It must belong to a single resource."""
        nonrenewables, renewables = len(self.data.left), self.data.free.shape[1]
        name = cast(Resource, self.budget(b)).name
        if b < nonrenewables + renewables:
            return name if b < nonrenewables else f"unit-periods of {name}"
        return f"periods with a full lot of {self.data.budgets.lots[b - nonrenewables - renewables]} {name}"

    def eligible(self, event: Logged) -> list[int]:
        """Return the unscheduled activities whose predecessors are all scheduled at the event's node."""
        data = self.data
        done = {bar.activity for bar in self.placed(event)}

        def is_next(j: int) -> bool:
            """Return whether j is unscheduled, and all that must come before it is scheduled."""
            before = data.predecessors[data.jobs[j].first_arc : data.jobs[j].end_arc].tolist()
            lagged = (data.distances[:, j] > 0).nonzero()[0].tolist() if len(data.distances) else []
            return j not in done and done.issuperset(before + lagged)

        return list(filter(is_next, range(len(self.names))))

    def free_from(self, resource: Resource, bars: list[Bar]) -> list[tuple[int, int]]:
        """Return the free capacity of a renewable resource as (from when, units), from the last bar's start on."""
        now = bars[-1].start
        capacities = resource.capacities
        running = [
            (bar.start + begin, bar.start + end, units)
            for bar in bars
            for begin, end, units in stretches(self.mode_of(bar), resource.name)
        ]
        changes = [t for t, (old, new) in enumerate(pairwise(capacities), 1) if old != new]
        found: list[tuple[int, int]] = []
        for t in sorted({now, *(t for t in (*changes, *(t for each in running for t in each[:2])) if t > now)}):
            free = resource.capacity_in(t + 1) - sum(units for begin, end, units in running if begin <= t < end)
            if not found or found[-1][1] != free:
                found.append((t, free))
        return found

    def leftover(self, resource: Resource, bars: list[Bar]) -> str:
        """Return in words what the bars leave of a resource."""
        if resource.kind == "renewable":
            parts = [f"{free} from {t}" for t, free in self.free_from(resource, bars)]
            return ", ".join(parts[:MOST_STRETCHES] + ["…"] * (len(parts) > MOST_STRETCHES))
        used = sum(budget_share(resource, Placed("", b.start, self.finish(b), self.mode_of(b))) for b in bars)
        return f"{resource.capacities[0] - used} of {resource.capacity}"

    def state(self, event: Logged) -> State:
        """Return all that the views draw for an event: the partial schedule, facts and highlights."""
        path, bars = self.path(event), self.placed(event)
        starts, modes = {bar.activity: bar.start for bar in bars}, {bar.activity: bar.mode for bar in path}
        facts = {"sequence": ",".join(map(self.pair, path)), "eligible": self.listing(self.eligible(event))}
        if event.kind in (Kind.SHORTAGE, Kind.COSTLY_MODE) and event.numbers[0] == len(event.rows[2]) + 1:
            facts["the mix"] = " + ".join(f"{factor} × {self.unit(b)}" for b, factor in enumerate(event.rows[2]))
        state = State(
            tuple(map(starts.get, range(len(self.names)))),
            tuple(modes.get(j, 1) for j in range(len(self.names))),
            frozenset(starts),
            focus=frozenset({path[-1].activity}),
            facts=facts | {f"leftover {r.name}": self.leftover(r, bars) for r in self.project.resources},
        )
        return replace(state, **self.evidence(event, path))

    def evidence(self, event: Logged, path: list[Bar]) -> dict[str, Any]:
        """Return the fields of a `State` that show an event's reason, such as a shifted bar or an earlier node."""
        kind = event.kind
        a, b, _, _ = event.numbers
        if kind in (*STORED, Kind.OTHER_MODE, Kind.ENUMERATED):
            witness = self.witness(event)
            others = () if witness is None else tuple(bar for bar in self.path(witness) if bar not in path)
            return {"witness": witness and witness.node, "ghosts": others}
        if kind in (Kind.LOCAL_SHIFT, Kind.GLOBAL_SHIFT, Kind.SHIFTABLE_MODE, Kind.LATE_MODE):
            return {"focus": frozenset({self.bar(a).activity}), "ghosts": (self.bar(a, b),)}
        if kind == Kind.NO_START:
            return {"ghosts": (path[-1]._replace(start=a),)}
        if kind in (Kind.NON_EXECUTABLE, Kind.INEFFICIENT):
            return self.highlight([self.bar(a).activity], b if kind == Kind.NON_EXECUTABLE else NONE)
        if kind in (Kind.REDUNDANT, Kind.ADJUSTED, Kind.SHORTAGE):
            return self.highlight([], a)
        if kind in (Kind.OVERDRAWN, Kind.INCOMPLETABLE, Kind.COSTLY_MODE):
            return self.highlight([(self.bar(b) if kind == Kind.COSTLY_MODE else path[-1]).activity], a)
        if kind in (Kind.NO_MODE, Kind.NON_DELAYABLE):
            return self.highlight([a])
        return self.highlight(self.eligible(event)) if kind == Kind.BRANCH else {}

    def highlight(self, activities: list[int], b: int = NONE) -> dict[str, Any]:
        """Return the fields of a `State` that highlight these activities and the resource behind budget b."""
        resource = None if b == NONE else self.budget(b)
        return {"focus": frozenset(activities), "resource": resource and self.project.resources.index(resource)}
