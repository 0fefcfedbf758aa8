"""Exercises whose answer is a function, and the inputs that it is tried on."""

import dis
import inspect
from collections.abc import Callable, Sequence
from copy import deepcopy
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

from prpsp.course.describing import described
from prpsp.course.differences import alike, difference
from prpsp.course.exercises import Exercise
from prpsp.course.serialising import packed, unpacked
from prpsp.model.generator import Dice
from prpsp.model.project import Project

INPUTS = 150
Arguments = tuple[Any, ...]


class About(tuple[Any, ...]):
    """Arguments that come from a project without containing it. The feedback draws that project."""

    project: Project


def about(project: Project, *arguments: Any) -> Arguments:
    """Return these arguments, marked with the project that they come from."""
    marked = About(arguments)
    marked.project = project
    return marked


class Case(NamedTuple):
    """One input of a function, with the right result."""

    arguments: Arguments
    expected: Any
    project: Project | None = None


class Mistake(Exception):
    """Ends a call of a student's function, with a sentence that says what is wrong with it."""


@dataclass(frozen=True, kw_only=True)
class Task(Exercise):
    """An exercise in code, with its own ways to call a function, to judge its results and to draw them."""

    name: str = ""  # such as "4.5"
    fault: Callable[[Case, Any], str] = lambda case, given: difference(given, case.expected)  # "" if there is none
    overall: Callable[[Sequence[Case], Sequence[Any]], str] = lambda cases, results: ""  # a fault of all results
    call: Callable[..., Any] = lambda function, *arguments: function(*arguments)
    count: int = INPUTS
    gist: Callable[[Any], Any] | None = None  # what counts of a result, where several are equally good
    shows: str = ""  # what a result is, as `pictures` knows it

    @property
    def parameters(self) -> list[str]:
        """The names of the arguments that are drawn. A search gets its root node from the package."""
        return [name for name in inspect.signature(self.answer).parameters if name != "root"]

    @property
    def is_search(self) -> bool:
        """Whether the function reports to nodes, and so returns nothing."""
        return "root" in inspect.signature(self.answer).parameters


def as_task(exercise: Exercise) -> Task:
    """Return an exercise in code as a Task. A lecturer's own is judged by equality, within its tolerance."""
    if isinstance(exercise, Task):
        return exercise

    def fault(case: Case, given: Any) -> str:
        """Return how a result differs from the expected one, or "" if they agree within the tolerance."""
        return "" if alike(given, case.expected, exercise.tolerance) else difference(given, case.expected)

    return Task(exercise.question, exercise.answer, inputs=exercise.inputs, fault=fault)


@lru_cache(200)
def cases_of(task: Task, salt: str) -> list[Case]:
    """Draw a task's test inputs with the random seed `salt`, and return them with the model solution's results.

    The ordinary cases come before the edge cases, and each kind is sorted by size.
    """
    assert task.inputs is not None
    dice = Dice(f"{salt} {task.question}")
    drawn = {written(task, arguments): arguments for arguments in (task.inputs(dice) for _ in range(task.count))}
    cases = []
    for arguments in (drawn[text] for text in sorted(drawn, key=len)):
        expected = unpacked(packed(task.call(task.answer, *deepcopy(arguments))))
        own = next((each for each in arguments if isinstance(each, Project)), None)
        cases.append(Case(tuple(arguments), expected, getattr(arguments, "project", own)))
    return sorted(cases, key=is_edge_case)


def is_edge_case(case: Case) -> bool:
    """Return whether a case has an empty collection, the result None, or a duration or capacity of 0."""
    values = [*case.arguments, case.expected]
    values += [item for value in values if isinstance(value, list) for item in value]
    modes = [mode for activity in case.project.activities for mode in activity.modes] if case.project else []
    is_empty = any(isinstance(value, list | set | dict | range) and not value for value in values)
    is_empty |= bool(case.project and not all(max(each.capacities) for each in case.project.resources))
    return is_empty or case.expected is None or any(mode.duration == 0 for mode in modes)


def written(task: Task, arguments: Arguments) -> str:
    """Return the arguments as indented lines of the form `name = value`."""
    lines = (f"{name} = {described(value)}" for name, value in zip(task.parameters, arguments, strict=False))
    return "\n".join(f"    {line}" for text in lines for line in text.splitlines() if line.strip())


def is_stub(function: Any) -> bool:
    """Return whether a function, or the `branch` inside a search, has only a docstring, `...` or `pass` as its body."""
    if (code := getattr(function, "__code__", None)) is None:
        return False
    inner = [each for each in code.co_consts if inspect.iscode(each) and each.co_name == "branch"]
    return any(map(_is_empty, [code, *inner]))


def _is_empty(code: Any) -> bool:
    """Return whether compiled code does nothing but return None."""
    steps = [step for step in dis.get_instructions(code) if step.opname not in ("RESUME", "NOP")]
    return all(step.opname in ("LOAD_CONST", "RETURN_VALUE", "RETURN_CONST") and step.argval is None for step in steps)


def returns_a_value(function: Any) -> bool:
    """Return whether a function may return something other than None, going by its bytecode. True if it has none."""
    code = getattr(function, "__code__", None)
    if code is None or inspect.isgeneratorfunction(function):
        return True
    for before, step in pairwise(dis.get_instructions(code)):
        if step.opname == "RETURN_CONST" and step.argval is not None:
            return True
        is_none = before.opname == "LOAD_CONST" and before.argval is None and not step.is_jump_target
        if step.opname == "RETURN_VALUE" and not is_none:
            return True
    return False
