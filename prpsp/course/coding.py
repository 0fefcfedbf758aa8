"""Exercises whose answer is a function. It is tried on many inputs, and its results are judged apart from it."""

import dis
import inspect
import io
import math
from collections.abc import Callable, Sequence
from contextlib import redirect_stdout
from copy import deepcopy
from dataclasses import dataclass
from functools import lru_cache
from time import perf_counter
from typing import Any, NamedTuple

from prpsp.course.describing import described
from prpsp.course.exercises import Exercise
from prpsp.course.wire import packed, unpacked
from prpsp.model.generator import Dice
from prpsp.search.kernel import Stop
from prpsp.search.plain.guard import Guarded
from prpsp.search.supervisor import supervise

INPUTS = 150
SECONDS_EACH, SECONDS_IN_ALL = 3, 60
STUB_INSTRUCTIONS = ("RESUME", "NOP", "LOAD_CONST", "RETURN_VALUE", "RETURN_CONST")
Arguments = tuple[Any, ...]
Outcome = dict[str, Any]  # {"value": …}, packed, or {"error": a sentence}


class Case(NamedTuple):
    arguments: Arguments
    expected: Any


def differs(case: Case, given: Any) -> str:
    if _alike(given, case.expected):
        return ""
    if isinstance(case.expected, set | list | dict) and not isinstance(given, type(case.expected)):
        return f"It has to return a {type(case.expected).__name__}."
    return "It has no result there. Is a return missing?" if given is None else "Its result is wrong."


def _alike(given: Any, right: Any) -> bool:
    if isinstance(right, list) and isinstance(given, list):
        return len(given) == len(right) and all(map(_alike, given, right))
    if isinstance(right, float) and isinstance(given, int | float):
        return math.isclose(given, right, rel_tol=1e-6, abs_tol=1e-9)
    return bool(given == right)


@dataclass(frozen=True, kw_only=True)
class Task(Exercise):
    """An exercise in code that is not judged by equality alone."""

    fault: Callable[[Case, Any], str] = differs  # what is wrong with one result
    overall: Callable[[Sequence[Case], Sequence[Any]], str] = lambda cases, results: ""  # or with all of them
    call: Callable[..., Any] = lambda function, *arguments: function(*arguments)
    count: int = INPUTS


def as_task(exercise: Exercise) -> Task:
    return exercise if isinstance(exercise, Task) else Task(exercise.question, exercise.answer, inputs=exercise.inputs)


@lru_cache(200)
def cases_of(task: Task, salt: str) -> list[Case]:
    """The smallest first."""
    assert task.inputs is not None
    dice = Dice(f"{salt} {task.question}")
    drawn = {written(task, arguments): arguments for arguments in (task.inputs(dice) for _ in range(task.count))}
    ordered = [drawn[text] for text in sorted(drawn, key=len)]
    return [Case(each, unpacked(packed(task.call(task.answer, *deepcopy(each))))) for each in ordered]


def is_stub(function: Any) -> bool:
    """Whether its body is only a docstring, `...` or `pass`."""
    code = getattr(function, "__code__", None)
    return code is not None and all(
        each.opname in STUB_INSTRUCTIONS and (each.opname == "RESUME" or each.argval is None)
        for each in dis.get_instructions(code)
    )


class Attempt(Guarded):
    """Calls a function with one input after the other, up to its first error."""

    def __init__(self, task: Task, function: Callable[..., Any], inputs: Sequence[Arguments]) -> None:
        super().__init__()
        self.task, self.function, self.inputs, self.outcomes = task, function, inputs, list[Outcome]()

    def call(self) -> None:
        until = perf_counter() + SECONDS_IN_ALL
        for arguments in self.inputs:
            if perf_counter() > until:
                self.halt(Stop.TIME_LIMIT)
            own = deepcopy(arguments)
            self.clock.start(0)
            value = packed(self.task.call(self.function, *own))
            pairs = zip(_names(self.task), own, arguments, strict=False)
            if changed := [name for name, now, before in pairs if _has_changed(now, before)]:
                error = f"It changes {changed[0]}, which its caller still needs. Change a copy."
                self.outcomes.append({"error": error})
                return
            self.outcomes.append({"value": value})

    def status_line(self) -> str:
        return ""


def _has_changed(now: Any, before: Any) -> bool:
    """Equal sets without an order can be written differently, and not every input has an equality."""
    return described(now, 10**6) != described(before, 10**6) and now != before


def run_quietly(job: Guarded, seconds: float) -> None:
    """What the code prints is dropped, or it would appear once for each input."""
    with redirect_stdout(io.StringIO()):
        supervise(job, seconds, False)
    if job.ending == Stop.INTERRUPTED:
        raise KeyboardInterrupt


def outcomes_of(task: Task, function: Any, inputs: Sequence[Arguments]) -> list[Outcome]:
    attempt = Attempt(task, function, inputs)
    run_quietly(attempt, SECONDS_EACH)
    if attempt.ending == Stop.RUNNING:
        return attempt.outcomes
    if attempt.error:
        problem = f"It stops at an error.\n{attempt.failure}"
    else:
        problem = "\n".join(["It is too slow, or never ends. It was stopped", *attempt.where])
    return [*attempt.outcomes, {"error": problem}]


def first_fault(task: Task, cases: Sequence[Case], outcomes: Sequence[Outcome]) -> tuple[str, Arguments | None]:
    """What is wrong, with the smallest input that shows it; or nothing."""
    results = []
    for case, outcome in zip(cases, outcomes, strict=False):
        results.append(unpacked(outcome.get("value")))
        if fault := outcome.get("error") or task.fault(case, results[-1]):
            yours = "" if "error" in outcome else f"    yours: {described(results[-1])}\n"
            text = (
                f"{fault}\nThe smallest input on which it fails, of those tried:\n{written(task, case.arguments)}\n"
                f"The results:\n{yours}    right: {described(case.expected)}"
            )
            return text, case.arguments
    if len(results) < len(cases):
        return "It was not tried on all inputs.", None
    return task.overall(cases, results), None


def _names(task: Task) -> list[str]:
    return list(inspect.signature(task.answer).parameters)


def written(task: Task, arguments: Arguments) -> str:
    lines = (f"{name} = {described(value)}" for name, value in zip(_names(task), arguments, strict=False))
    return "\n".join(f"    {line}" for text in lines for line in text.splitlines() if line.strip())
