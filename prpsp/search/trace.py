"""A recorded search, whose steps are built on demand from its log."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, cast, overload

from prpsp.display.tables import MAX_ROWS, Table, Tabular, counted
from prpsp.model.errors import InputError
from prpsp.search.driver import Job
from prpsp.search.kernel import Stop
from prpsp.search.narrator import State
from prpsp.search.source import NONE
from prpsp.search.steps import Step, step_of

if TYPE_CHECKING:
    import networkx as nx


class Trace(Tabular, Sequence[Step]):
    """The steps of one search, as a sequence of `Step`. `prpsp.trace` returns one.

    The last step gives the result, or says that the step limit was reached.

    Attributes:
        result: The `Result` of the search, as far as it was recorded.
        project: The project that was searched.
        seed: The seed of the search's random numbers.
        pseudocode: The lines of the algorithm, to which `step.line` refers. For a search function, its source.
        complete: Whether the search ran to its end, and was not cut off by a limit, Ctrl-C or an error.

    Example:
        >>> import prpsp
        >>> trace = prpsp.trace(prpsp.example("four-activity"), "relaxation", rules=[], compiled=False)
        >>> trace[0].effect, trace[0].state.starts
        ('create', (0, 0, 3, 0, 2, 6))
        >>> trace[-1]
        Step 41: The search ends after 14 nodes. Optimal: makespan 9.
    """

    def __init__(self, run: Job) -> None:
        self.result = run.result()
        self._algorithm = run.algorithm
        self._log = run.log()
        self.project, self.seed = run.project, run.settings.seed
        self.pseudocode = self._log.code
        self._ending, self._failure, self._limits = run.ending, run.failure, run.limits
        self._borrowed = run.borrowed
        self._is_refusal = isinstance(run.error, InputError)
        self.complete = run.ending == Stop.RUNNING

    def __len__(self) -> int:
        """Return the number of steps, including the closing one that gives the result."""
        return len(self._log) + 1

    @overload
    def __getitem__(self, index: int) -> Step: ...
    @overload
    def __getitem__(self, index: slice) -> list[Step]: ...
    def __getitem__(self, index: int | slice) -> Step | list[Step]:
        """Return the step at an index, or a list of the steps in a slice."""
        if isinstance(index, slice):
            return [self[position] for position in range(len(self))[index]]
        if not -len(self) <= index < len(self):
            raise IndexError(f"This trace has steps 0 to {len(self) - 1}, and no step {index}.")
        position = int(index) % len(self)
        return step_of(self._log, position) if position < len(self._log) else self._last_step

    def __iter__(self) -> Iterator[Step]:
        """Iterate over the steps in order."""
        return map(self.__getitem__, range(len(self)))

    @cached_property
    def _solutions(self) -> list[Step]:
        """The steps at which the search has found a feasible schedule."""
        return [self[i] for i, action in enumerate(self._log.actions) if action.effect == "solution"]

    @cached_property
    def _last_step(self) -> Step:
        """The closing step, which is not in the log. It gives the result, or says why the search was cut off."""
        result, log, index = self.result, self._log, len(self._log)
        at = next((step for step in self._solutions if step.state.starts == result.starts), None)
        state = State(result.starts or (None,) * len(self.project.names), result.modes)
        text = result._verdict()
        if self._failure and index:
            # After a call that has worked, the function may be at the child that it made.
            at = self[index - 1]
            text = result.reason
            if log.last_called not in (at.node, at.parent) or self._is_refusal:
                at = self[log.history[log.last_called][-1]]
            state = at.state
        elif self._ending == Stop.STEP_LIMIT and len(self) < self._limits.get("step_limit", 0):
            text = f"The trace stops after {len(self):,} steps, as there is no memory for more. {text}"
        elif self._ending == Stop.STEP_LIMIT:
            text = f"The trace stops at its limit, after {len(self):,} steps; step_limit= moves it. {text}"
        elif self.complete:
            text = f"The search ends after {counted(result.nodes, 'node')}. {text}"
        node, parent = (at.node, at.parent) if at else (None, None)
        line = log.line(index if self.complete or self._failure or not index else index - 1)
        numbers = line, result.bound, result.makespan, log.variables(index), log
        return Step(index, node, parent, "end", "end", None, *numbers, lambda: text, lambda: state)

    @property
    def schedules(self) -> list[tuple[int, ...]]:
        """The starts of every feasible schedule that the search came to, in order, whether better or not."""
        return [cast(tuple[int, ...], step.state.starts) for step in self._solutions]

    @property
    def incumbents(self) -> list[int]:
        """The makespans of the incumbents, in order. An incumbent is a schedule that was the best so far."""
        if self.result.objective != "makespan":
            return [starts[-1] for starts in self.schedules]
        return list(dict.fromkeys(step.best for step in self._solutions if step.best is not None))

    def tree(self) -> "nx.DiGraph[int]":
        """Build the enumeration tree as a graph.

        Returns:
            A networkx DiGraph of node numbers, with an edge from each parent to each child. An edge has a `label`. A
                node has a `status` ("open", "branched", "pruned" or "solution"), its last `bound`, the `rule` that has
                pruned it or None, and the indices of its `steps`.
        """
        import networkx as nx

        graph: nx.DiGraph[int] = nx.DiGraph()
        log = self._log
        for node, steps in log.history.items():
            status = node_status([log.actions[position].effect for position in steps])
            parent = log.parents[steps[0]]
            rule = log.actions[steps[-1]].rule if status == "pruned" else None
            graph.add_node(node, status=status, bound=log.bounds[steps[-1]], rule=rule, steps=tuple(steps))
            if parent != NONE:
                graph.add_edge(parent, node, label=log.label(node))
                if graph.nodes[parent]["status"] != "solution":
                    graph.nodes[parent].update(status="branched", rule=None)  # only some searches have such a step
        return graph

    def _display(self) -> tuple[str, list[Table]]:
        """Return the title and the table of steps that show when the trace is printed. A long one loses its middle."""
        shown = self if len(self) <= MAX_ROWS else [*self[: MAX_ROWS - 10], *self[-9:]]
        rows: list[Sequence[object]] = [(step.index, step.node, step.kind, step.text) for step in shown]
        if len(self) > MAX_ROWS:
            rows.insert(MAX_ROWS - 10, (None, None, "…", f"{len(self) - len(rows):,} more steps"))
        title = f"{self.result.algorithm} on {self.project.name or 'a project'}: {counted(len(self), 'step')}"
        return title, [Table(["step", "node", "kind", "what happens"], rows)]


def node_status(effects: Sequence[str]) -> str:
    """Return a node's status after steps with these effects. One that has branched stays so if it is pruned later."""
    for effect, status in (("solution", "solution"), ("branch", "branched"), ("prune", "pruned")):
        if effect in effects:
            return status
    return "open"
