"""A recorded search: its steps, told on demand from the kernel's event log."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, cast, overload

import numpy as np

from prpsp.model.errors import unknown
from prpsp.model.table import MAX_ROWS, Table, Tabular, counted
from prpsp.search.driver import Run
from prpsp.search.kernel import CHILD, Stop, end_log
from prpsp.search.narrator import Logged, Narrator, State, Telling
from prpsp.search.source import NONE

if TYPE_CHECKING:
    import networkx as nx

FIELDS = ["kind", "node", "parent", "bound", "upper", "a", "b", "c", "d", "first_cell"]


class Log:
    """Reads a run's events, also while the run is still adding to them."""

    def __init__(self, run: Run) -> None:
        assert run.algorithm.narrator is not None
        self.tally, self.cells = run.search.tally, run.search.cells
        self.table = cast(Any, run.search.events).view(np.int64).reshape(-1, len(FIELDS))
        self.narrator: Narrator = run.algorithm.narrator(run.project, run.data, run.settings, self.earlier)
        self.history: dict[int, list[int]] = {}  # each node's events
        self._earlier: list[int] = []
        self.catch_up()

    def __len__(self) -> int:
        return len(self._earlier)

    def catch_up(self) -> None:
        for node, parent in self.table[len(self) : self.tally.events, 1:3].tolist():
            self._earlier.append((self.history.get(node) or self.history.get(parent) or [NONE])[-1])
            self.history.setdefault(node, []).append(len(self) - 1)

    def column(self, name: str) -> Any:
        return self.table[: len(self), FIELDS.index(name)]

    def event(self, position: int) -> Logged:
        kind, node, parent, bound, upper, a, b, c, d, at = self.table[position].tolist()
        end = self.table[position + 1, -1] if position + 1 < len(self) else self.tally.cells
        rows = []
        while at < end:
            length = int(self.cells[at])
            rows.append(self.cells[at + 1 : at + 1 + length])
            at += length + 1
        return Logged(position, kind, node, parent, bound, upper, (a, b, c, d), tuple(rows))

    def earlier(self, event: Logged) -> Logged | None:
        position = self._earlier[event.position]
        return None if position == NONE else self.event(position)

    def label(self, node: int) -> str:
        event = self.event(self.history[node][0])
        return "" if event.parent == NONE else self.narrator.label(event)


@dataclass(frozen=True, repr=False)
class Step:
    """One thing that the algorithm did."""

    index: int
    node: int | None  # numbered as they are made, from 0; None in the last step if there is no schedule
    parent: int | None
    kind: str  # the algorithm's own word, such as "unschedule"
    effect: str  # "create", "note", "branch", "prune", "solution" or, in the last step, "end"
    rule: str | None  # the switchable rule behind it
    line: int  # of the trace's pseudocode, from 1
    bound: int | None  # the node's lower bound
    best: int | None  # the best makespan so far, this step included
    _tell: Callable[[], str]
    _show: Callable[[], State]

    @cached_property
    def text(self) -> str:
        """What was done or why the node was pruned, with this step's numbers."""
        return self._tell()

    @cached_property
    def state(self) -> State:
        return self._show()

    def __repr__(self) -> str:
        return f"Step {self.index}: {self.text}"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Step) and (repr(self), self.state) == (repr(other), other.state)

    def __hash__(self) -> int:
        return hash(repr(self))


def step_of(log: Log, position: int) -> Step:
    event, narrator = log.event(position), log.narrator
    telling = narrator.tellings[event.kind]
    upper = int(log.table[position + 1, 4] if position + 1 < len(log) else log.tally.upper)
    found = upper < log.table[0, 4]
    return Step(
        position,
        event.node,
        None if event.parent == NONE else event.parent,
        telling.kind,
        telling.effect,
        telling.rule,
        1 + [key for key, _ in narrator.pseudocode].index(telling.line),
        event.bound,
        upper if found else None,
        lambda: telling.sentence(narrator, event),
        lambda: narrator.state(event),
    )


class Choice(NamedTuple):
    """A decision that `trace(choose=…)` hands to a function, which returns one of the candidates."""

    kind: str  # "activity", "conflict", "child", …
    candidates: tuple[str, ...]
    default: str
    step: Step  # the latest step of the node that the choice is made at


class Pause(Exception):
    """Raised instead of an answer to a Choice, this ends the trace there."""


def steering(run: Run, choose: Callable[[Choice], Any]) -> Callable[[int, int, list[int], int], int]:
    """What the kernel calls at a choice, for a user's function of a Choice."""
    logs: list[Log] = []

    def ask(kind: int, node: int, candidates: list[int], default: int) -> int:
        if not logs:
            logs.append(Log(run))
        log = logs[0]
        log.catch_up()
        position = log.history[node][-1]
        if kind == CHILD:
            what, names = "child", [f"node {child}: {log.label(child)}" for child in candidates]
        else:
            what, names = log.narrator.choice(kind, log.event(position), candidates)
        try:
            answer = choose(Choice(what, tuple(names), names[default], step_of(log, position)))
        except Pause:
            end_log(run.search)
            return default
        if answer is not None and str(answer) not in names:
            raise unknown(what, answer, names)
        return default if answer is None else names.index(str(answer))

    return ask


class Trace(Tabular, Sequence[Step]):
    """The steps of one search. The last step gives the verdict, or says that the step limit was reached."""

    def __init__(self, run: Run) -> None:
        self.result = run.result()
        self.project, self.seed = run.project, run.settings.seed
        # Whether the search ran to its end, and was not cut off by the step limit or Ctrl-C.
        self.complete = (run.stopped or run.search.tally.stop) == Stop.RUNNING
        self._log = Log(run)
        self.pseudocode = tuple(line for _, line in self._log.narrator.pseudocode)

    def __len__(self) -> int:
        return len(self._log) + 1

    @overload
    def __getitem__(self, index: int) -> Step: ...
    @overload
    def __getitem__(self, index: slice) -> list[Step]: ...
    def __getitem__(self, index: int | slice) -> Step | list[Step]:
        if isinstance(index, slice):
            return [self[position] for position in range(len(self))[index]]
        if not -len(self) <= index < len(self):
            raise IndexError(f"This trace has steps 0 to {len(self) - 1}, and no step {index}.")
        position = int(index) % len(self)
        return step_of(self._log, position) if position < len(self._log) else self._last_step

    def __iter__(self) -> Iterator[Step]:
        return map(self.__getitem__, range(len(self)))

    @cached_property
    def _tellings(self) -> list[Telling]:
        tellings = self._log.narrator.tellings
        return [tellings[kind] for kind in self._log.column("kind").tolist()]

    @cached_property
    def _solutions(self) -> list[Step]:
        return [self[i] for i, telling in enumerate(self._tellings) if telling.effect == "solution"]

    @cached_property
    def _last_step(self) -> Step:
        result = self.result
        best = next((step for step in self._solutions if step.state.starts == result.starts), None)
        state = State(result.starts or (None,) * len(self.project.names), result.modes)
        text = result._verdict()
        if self._log.tally.stop == Stop.STEP_LIMIT:
            text = f"The trace stops at its limit, after {len(self):,} steps; step_limit= moves it. {text}"
        elif self.complete:
            text = f"The search ends after {counted(result.nodes, 'node')}. {text}"
        node, parent = (best.node, best.parent) if best else (None, None)
        line, numbers = len(self.pseudocode), (result.bound, result.makespan)
        return Step(len(self) - 1, node, parent, "end", "end", None, line, *numbers, lambda: text, lambda: state)

    @property
    def schedules(self) -> list[tuple[int, ...]]:
        """Every feasible schedule that the search came to, in order, better than the last or not."""
        return [cast(tuple[int, ...], step.state.starts) for step in self._solutions]

    @property
    def incumbents(self) -> list[int]:
        """The makespans of the schedules that were the best so far, in order."""
        if self.result.objective != "makespan":
            return [starts[-1] for starts in self.schedules]
        return list(dict.fromkeys(step.best for step in self._solutions if step.best is not None))

    def tree(self) -> "nx.DiGraph[int]":
        """The enumeration tree. Edges have a `label`; nodes a `status`, `bound`, `rule` and their `steps`."""
        import networkx as nx

        graph: nx.DiGraph[int] = nx.DiGraph()
        bounds, parents = self._log.column("bound"), self._log.column("parent")
        for node, steps in self._log.history.items():
            last = self._tellings[steps[-1]]
            status = node_status([self._tellings[position].effect for position in steps])
            if parents[steps[0]] != NONE and graph.nodes[parents[steps[0]]]["status"] != "solution":
                graph.nodes[parents[steps[0]]].update(status="branched", rule=None)  # a heuristic has no such step
            rule = last.rule if status == "pruned" else None
            graph.add_node(node, status=status, bound=int(bounds[steps[-1]]), rule=rule, steps=tuple(steps))
            if parents[steps[0]] != NONE:
                graph.add_edge(int(parents[steps[0]]), node, label=self._log.label(node))
        return graph

    def _display(self) -> tuple[str, list[Table]]:
        shown = self if len(self) <= MAX_ROWS else [*self[: MAX_ROWS - 10], *self[-9:]]
        rows: list[Sequence[object]] = [(step.index, step.node, step.kind, step.text) for step in shown]
        if len(self) > MAX_ROWS:
            rows.insert(MAX_ROWS - 10, (None, None, "…", f"{len(self) - len(rows):,} more steps"))
        title = f"{self.result.algorithm} on {self.project.name or 'a project'}: {counted(len(self), 'step')}"
        return title, [Table(["step", "node", "kind", "what happens"], rows)]


def node_status(effects: Sequence[str]) -> str:
    """What a node is after steps with these effects. One that has branched stays so, whatever ends it."""
    for effect, status in (("solution", "solution"), ("branch", "branched"), ("prune", "pruned")):
        if effect in effects:
            return status
    return "open"
