"""The log from which a trace builds its steps. A kernel's log is an array of events that a narrator puts into words."""

import re
from collections.abc import Mapping
from copy import copy
from dataclasses import replace
from typing import Any, NamedTuple, cast

import numpy as np

from prpsp.model.pieces import Pieces
from prpsp.model.project import Project
from prpsp.search.kernel import Search
from prpsp.search.narrator import Bar, Logged, Narrator, State
from prpsp.search.settings import Settings
from prpsp.search.source import NONE

FIELDS = ["kind", "node", "parent", "bound", "upper", "a", "b", "c", "d", "first_cell"]


class Action(NamedTuple):
    """The type of a step: its `kind`, `effect` and `rule`, as `Step` describes them."""

    kind: str
    effect: str
    rule: str | None


class Log:
    """The base class of a search's log, with an entry in each list for each step. It can be read during the search."""

    edges = ""  # how to read an edge's label
    last_called = 0  # the node that a search function has called last
    is_source = False  # whether `code` is the Python that ran, and not pseudocode

    def __init__(self, project: Project) -> None:
        self.project = project
        self.nodes: list[int] = []
        self.parents: list[int] = []
        self.bounds: list[Any] = []  # the node's lower bound, or None
        self.actions: list[Action] = []
        self.history: dict[int, list[int]] = {}  # each node's steps
        self.earlier: list[int] = []  # the same node's previous step; for a node's first, its parent's latest

    def __len__(self) -> int:
        """Return the number of steps that `index` has taken in so far."""
        return len(self.earlier)

    def index(self) -> None:
        """Take in the new steps: list each under its node in `history`, and note the step before it in `earlier`."""
        for node, parent in zip(self.nodes[len(self) :], self.parents[len(self) :], strict=True):
            self.earlier.append((self.history.get(node) or self.history.get(parent) or [NONE])[-1])
            self.history.setdefault(node, []).append(len(self) - 1)

    @property
    def code(self) -> tuple[str, ...]:
        """The lines of the algorithm's pseudocode, or of a search function's source."""
        raise NotImplementedError

    def line(self, position: int) -> int:
        """Return the step's line in `code`, from 1. The position after the last step stands for the search's end."""
        raise NotImplementedError

    def best(self, position: int) -> int | None:
        """Return the best makespan after this step, or None if there is no schedule yet."""
        raise NotImplementedError

    def text(self, position: int) -> str:
        """Return the sentence of this step."""
        raise NotImplementedError

    def state(self, position: int) -> State:
        """Return the state of the node at this step."""
        raise NotImplementedError

    def label(self, node: int) -> str:
        """Return the short label of the edge from a node's parent to the node."""
        raise NotImplementedError

    def named(self, position: int) -> list[int]:
        """Return the activities that the step's sentence mentions."""
        raise NotImplementedError

    def variables(self, position: int) -> Mapping[str, str]:
        """Return a search function's local variables at this step, as text. A kernel has none."""
        return {}

    def shared_steps(self, other: "Log") -> int:
        """Return how many first steps certainly equal those of another log, without reading their sentences."""
        return 0


class Events:
    """A reader of a kernel's events. A narrator holds this and not the log, which avoids a reference cycle."""

    def __init__(self, search: Search, earlier: list[int]) -> None:
        self.search = search
        self.earlier = earlier

    @property
    def table(self) -> Any:
        """The events so far, as a matrix with a column for each of FIELDS."""
        return cast(Any, self.search.events[: self.search.tally.events]).view(np.int64).reshape(-1, len(FIELDS))

    @property
    def cells(self) -> Any:
        """The rows that are attached to the events so far, each after its length."""
        return self.search.cells[: self.search.tally.cells]

    def at(self, position: int) -> Logged:
        """Return the event with this number."""
        events, cells = self.search.events, self.cells
        kind, node, parent, bound, upper, a, b, c, d, at = cast(Any, events[position]).tolist()
        end = events[position + 1].first_cell if position + 1 < self.search.tally.events else len(cells)
        rows = []
        while at < end:
            length = int(cells[at])
            rows.append(cells[at + 1 : at + 1 + length])
            at += length + 1
        return Logged(position, kind, node, parent, bound, upper, (a, b, c, d), tuple(rows))

    def before(self, event: Logged) -> Logged | None:
        """Return the same node's previous event or, for a node's first event, its parent's latest."""
        position = self.earlier[event.position]
        return None if position == NONE else self.at(position)


class KernelLog(Log):
    """The log of a built-in algorithm. It has the algorithm's narrator explain each event on demand."""

    def __init__(
        self, search: Search, narrator: type[Narrator], project: Project, data: Any, settings: Settings
    ) -> None:
        super().__init__(project)
        self.tally = search.tally
        self.events = Events(search, self.earlier)
        self.event = self.events.at
        self.narrator = narrator(project, data, settings, self.events.before)
        self.edges = self.narrator.edges
        self._actions = {kind: Action(t.kind, t.effect, t.rule) for kind, t in self.narrator.event_kinds.items()}
        self.catch_up()

    def catch_up(self) -> None:
        """Take in the events that the kernel has logged since the last call."""
        self.table = self.events.table
        kinds, nodes, parents, bounds = self.table[len(self) :, :4].T.tolist()
        self.actions += map(self._actions.__getitem__, kinds)
        self.nodes += nodes
        self.parents += parents
        self.bounds += bounds
        self.index()

    @property
    def code(self) -> tuple[str, ...]:
        """The lines of the algorithm's pseudocode."""
        return tuple(line for _, line in self.narrator.pseudocode)

    def line(self, position: int) -> int:
        """Return the line of the pseudocode that this step belongs to, from 1."""
        keys = [key for key, _ in self.narrator.pseudocode]
        if position == len(self):
            return len(keys)
        return 1 + keys.index(self.narrator.event_kinds[int(self.table[position, 0])].line)

    def best(self, position: int) -> int | None:
        """Return the best makespan after this step, or None if there is no schedule yet."""
        upper = int(self.table[position + 1, 4] if position + 1 < len(self) else self.tally.upper)
        return upper if upper < self.table[0, 4] else None

    def text(self, position: int) -> str:
        """Return the narrator's sentence for this step."""
        event = self.event(position)
        return self.narrator.event_kinds[event.kind].sentence(self.narrator, event)

    def state(self, position: int) -> State:
        """Return the narrator's picture of the node at this step."""
        return self.narrator.state(self.event(position))

    def named(self, position: int) -> list[int]:
        """Return the numbers of the activities that the step's sentence mentions.

        It writes the sentence again with marked names, since a plain "3" could be an activity or a time.
        """
        event = self.event(position)
        marking = copy(self.narrator)
        marking.called = [f"\0{i}\0" for i in range(len(marking.names))]
        marking.names = tuple(marking.called)
        sentence = marking.event_kinds[event.kind].sentence(marking, event)
        return [int(i) for i in dict.fromkeys(re.findall(r"\0(\d+)\0", sentence))]

    def label(self, node: int) -> str:
        """Return the narrator's label for the edge into a node. A root has none."""
        event = self.event(self.history[node][0])
        return "" if event.parent == NONE else self.narrator.label(event)

    def shared_steps(self, other: Log) -> int:
        """Return how many first steps two logs of one algorithm certainly share, by comparing their raw events."""
        if type(getattr(other, "narrator", None)) is not type(self.narrator):
            return 0
        theirs = cast(KernelLog, other)
        steps, cells = min(len(self), len(theirs)), min(self.tally.cells, theirs.tally.cells)
        unlike_rows = np.flatnonzero((self.table[:steps] != theirs.table[:steps]).any(axis=1))
        unlike_cells = np.flatnonzero(self.events.cells[:cells] != theirs.events.cells[:cells])
        owners = np.searchsorted(self.table[: len(self), -1], unlike_cells[:1], "right")
        # A step's cells end where the next step's begin, so the step before a difference is in doubt too.
        return max(0, int(min([steps, *unlike_rows[:1], *owners])) - 1)


class PiecesLog(KernelLog):
    """The log of a search in which activities with varying demands were cut into pieces of constant demand.

    Its sentences name the pieces, and its states show the user's own activities.
    """

    def __init__(self, project: Project, pieces: Pieces, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.project, self.pieces = project, pieces
        self.narrator.reported = len(project.names) - 1

    def state(self, position: int) -> State:
        """Return the node's state at this step, with the pieces joined into the user's activities again."""
        state = super().state(position)
        _, owners, offsets = self.pieces
        firsts = [j for j, offset in enumerate(offsets) if not offset]

        def of_firsts(values: Any) -> Any:
            """Keep only the values that belong to each activity's first piece."""
            return values and tuple(values[j] for j in firsts)

        ghosts = (Bar(owners[j], start - offsets[j], mode) for j, start, mode in state.ghosts)
        return replace(
            state,
            starts=of_firsts(state.starts),
            modes=of_firsts(state.modes),
            allowed=of_firsts(state.allowed),
            scheduled=state.scheduled and frozenset(owners[j] for j in state.scheduled),
            removed={owners[j]: times for j, times in state.removed.items() if not offsets[j]},
            focus=frozenset(owners[j] for j in state.focus),
            ghosts=tuple(dict.fromkeys(ghosts)),
            facts={**state.facts, "name[2-3]": "the piece of an activity in its own periods 2 to 3"},
        )

    def named(self, position: int) -> list[int]:
        """Return the activities whose pieces the step's sentence mentions."""
        return list(dict.fromkeys(self.pieces.owners[j] for j in super().named(position)))
