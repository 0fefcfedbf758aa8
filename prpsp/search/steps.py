"""One step of a recorded search, and a decision that a user may make in it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, NamedTuple

from prpsp.model.errors import unknown
from prpsp.search.log import Log
from prpsp.search.narrator import State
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
        partial(log.text, position),
        partial(log.state, position),
    )


class Choice(NamedTuple):
    """A decision that `trace(choose=…)` hands to a function, which returns one of the candidates."""

    kind: str  # "activity", "conflict", "child", …
    candidates: tuple[str, ...]
    default: str
    step: Step  # the latest step of the node that the choice is made at


Chooser = Callable[[Choice], Any]


class Pause(Exception):
    """Raised instead of an answer to a Choice, this ends the trace there."""


def ask(choose: Chooser, log: Log, node: int, kind: str, names: Sequence[str], default: int) -> int:
    """The position of the candidate that a user's function picks."""
    answer = choose(Choice(kind, tuple(names), names[default], step_of(log, log.history[node][-1])))
    if answer is not None and str(answer) not in names:
        raise unknown(kind, answer, names)
    return default if answer is None else names.index(str(answer))
