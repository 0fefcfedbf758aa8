"""One step of a recorded search, and a choice in the search that a user's function may make."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, NamedTuple

from prpsp.display.tables import printable
from prpsp.model.errors import unknown
from prpsp.model.project import all_modes
from prpsp.model.temporal import Analysis, analyze
from prpsp.search.log import Log
from prpsp.search.narrator import Candidate, State
from prpsp.search.source import NONE


@dataclass(frozen=True, repr=False)
class Step:
    """One thing that a search did, such as making, branching on or pruning a node. A `Trace` is a sequence of these.

    Attributes:
        index: The step's position in its trace, from 0.
        node: The node that the step works on. Nodes are numbered from 0 in the order of their creation. In the last
            step it is the node of the best schedule or of an error, and otherwise None.
        parent: The parent of that node, or None for a root.
        kind: The algorithm's own word for this type of step, such as "unschedule".
        effect: What the step does to its node: "create", "note" (works on it), "branch", "prune" or "solution". In the
            last step it is "end".
        rule: The switchable rule behind the step, or None. For a search function, it is the reason given to `prune`.
        line: The step's line in `trace.pseudocode`, from 1.
        bound: The node's lower bound on the makespan, or None. In the last step it is the result's bound.
        best: The best makespan so far, this step included, or None if there is no schedule yet.
        variables: The local variables of a search function, as text by name. Empty for a built-in algorithm.
    """

    index: int
    node: int | None
    parent: int | None
    kind: str
    effect: str
    rule: str | None
    line: int
    bound: int | None
    best: int | None
    variables: Mapping[str, str]
    _log: Log
    _tell: Callable[[], str]
    _show: Callable[[], State]

    @cached_property
    def text(self) -> str:
        """A sentence that says what was done, or why the node was pruned, with this step's numbers."""
        return self._tell()

    @cached_property
    def state(self) -> State:
        """The node at this step, with its `starts`, `modes` and `allowed` starts. `State` lists all fields."""
        return self._show()

    def __repr__(self) -> str:
        """Return the step's index and its sentence."""
        return f"Step {self.index}: {self.text}"

    def __str__(self) -> str:
        """Return the step's index and sentence, with characters escaped that standard output cannot encode."""
        return printable(repr(self))

    def __eq__(self, other: object) -> bool:
        """Return whether the other is a step with the same index, sentence and state."""
        return isinstance(other, Step) and (repr(self), self.state) == (repr(other), other.state)

    def __hash__(self) -> int:
        """Return a hash of the step's index and sentence."""
        return hash(repr(self))


def step_of(log: Log, position: int) -> Step:
    """Build the Step for one position of a log. Its text and its state are computed only when they are read."""
    parent = log.parents[position]
    return Step(
        position,
        log.nodes[position],
        None if parent == NONE else parent,
        *log.actions[position],
        log.line(position),
        log.bounds[position],
        log.best(position),
        log.variables(position),
        log,
        partial(log.text, position),
        partial(log.state, position),
    )


class Decision(NamedTuple):
    """The fields of a `Choice`. They have a class of their own because a named tuple cannot cache a property."""

    kind: str
    candidates: tuple[str, ...]
    default: str
    step: Step


class Choice(Decision):
    """A branching decision that `trace(choose=…)` hands to your function, which returns one of the candidates.

    Attributes:
        kind: What is chosen, such as "activity", "conflict" or "child".
        candidates: The names of the alternatives.
        default: The candidate that the algorithm would take.
        step: The latest step of the node at which the choice is made.
    """

    _offered: Sequence[Candidate]
    _after: int  # the index of the last step before the choice

    @cached_property
    def numbers(self) -> dict[str, dict[str, Any]]:
        """A dict of numbers for each candidate, such as a child's `bound` or an activity's `latest` start."""
        return {name: self._completed(dict(numbers)) for name, numbers in self._offered}

    def _completed(self, numbers: dict[str, Any]) -> dict[str, Any]:
        """Add a child's bound, or an activity's duration and time window, to the numbers of a candidate."""
        log = self.step._log
        if "node" in numbers:
            own = [step for step in log.history[numbers["node"]] if step <= self._after]
            return numbers | {"bound": log.bounds[own[-1]]}
        if "activity" not in numbers:
            return numbers
        i = numbers["activity"]
        state, analysis = self.step.state, self._analysis
        times = (state.allowed and state.allowed[i]) or (state.starts[i] or analysis.earliest[i], analysis.latest[i])
        shortest = min(mode.duration for mode in all_modes(log.project)[i])
        return {"duration": shortest, "earliest": times[0], "latest": times[-1]} | numbers

    @cached_property
    def _analysis(self) -> Analysis:
        """The project's earliest and latest starts, for the time windows of the candidates."""
        return analyze(self.step._log.project)


Chooser = Callable[[Choice], Any]


def ask(choose: Chooser, log: Log, node: int, kind: str, offered: Sequence[Candidate], default: int) -> int:
    """Ask the user's function `choose` to pick one of the `offered` candidates at a node, and return its position.

    `kind` is a word for what is chosen. If the function answers None, the position `default` is returned.
    """
    names = tuple(candidate.name for candidate in offered)
    choice = Choice(kind, names, names[default], step_of(log, log.history[node][-1]))
    choice._offered = offered
    choice._after = len(log) - 1
    answer = choose(choice)
    if answer is not None and str(answer) not in names:
        raise unknown(kind, answer, names)
    return default if answer is None else names.index(str(answer))
