"""One step of a recorded search, and a decision that a user may make in it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, NamedTuple

from prpsp.model.errors import unknown
from prpsp.model.project import all_modes
from prpsp.model.table import printable
from prpsp.model.temporal import Analysis, analyze
from prpsp.search.log import Log
from prpsp.search.narrator import Candidate, State
from prpsp.search.source import NONE


@dataclass(frozen=True, repr=False)
class Step:
    """One thing that the algorithm did."""

    index: int
    node: int | None  # numbered as they are made, from 0; None in the last step if there is no schedule
    parent: int | None
    kind: str  # the algorithm's own word, such as "unschedule"
    effect: str  # "create", "note", "branch", "prune", "solution" or, in the last step, "end"
    rule: str | None  # the switchable rule behind it; in a plain function, the reason for pruning
    line: int  # of the trace's pseudocode, from 1
    bound: int | None  # the node's lower bound
    best: int | None  # the best makespan so far, this step included
    variables: Mapping[str, str]  # of a plain function: its local variables, as text
    _log: Log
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

    def __str__(self) -> str:
        return printable(repr(self))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Step) and (repr(self), self.state) == (repr(other), other.state)

    def __hash__(self) -> int:
        return hash(repr(self))


def step_of(log: Log, position: int) -> Step:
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
    kind: str  # "activity", "conflict", "child", …
    candidates: tuple[str, ...]
    default: str
    step: Step  # the latest step of the node that the choice is made at


class Choice(Decision):
    """A decision that `trace(choose=…)` hands to a function, which returns one of the candidates."""

    _offered: Sequence[Candidate]
    _after: int  # the last step so far

    @cached_property
    def numbers(self) -> dict[str, dict[str, Any]]:
        """For each candidate its numbers, such as a child's `bound` or an activity's `latest` start."""
        return {name: self._completed(dict(numbers)) for name, numbers in self._offered}

    def _completed(self, numbers: dict[str, Any]) -> dict[str, Any]:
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
        return analyze(self.step._log.project)


Chooser = Callable[[Choice], Any]


def ask(choose: Chooser, log: Log, node: int, kind: str, offered: Sequence[Candidate], default: int) -> int:
    """The position of the candidate that a user's function picks."""
    names = tuple(candidate.name for candidate in offered)
    choice = Choice(kind, names, names[default], step_of(log, log.history[node][-1]))
    choice._offered = offered
    choice._after = len(log) - 1
    answer = choose(choice)
    if answer is not None and str(answer) not in names:
        raise unknown(kind, answer, names)
    return default if answer is None else names.index(str(answer))
