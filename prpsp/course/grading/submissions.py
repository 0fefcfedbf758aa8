"""The part of grading that runs in a student's own process. It hands over answers, and judges nothing."""

import json
import os
import pickle
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any

from prpsp.course.attempts import Attempt
from prpsp.course.coding import as_task
from prpsp.course.exercises import Exercise
from prpsp.course.wire import packed

FOLDER = "PRPSP_SUBMISSIONS"  # the environment variable that is set while a notebook is graded
ANSWERS, INPUTS, RESULTS = "answers.jsonl", "inputs.pickle", "results.jsonl"

_functions: dict[tuple[int, str, int], tuple[Exercise, Callable[..., Any]]] = {}


def _append(name: str, entry: dict[str, Any]) -> None:
    """At once, so that a later crash loses nothing."""
    with (Path(os.environ[FOLDER]) / name).open("a", encoding="utf-8") as file:
        file.write(json.dumps(entry) + "\n")


def note(lab: int, seed: str, number: int | None = None, answer: Any = None, exercise: Exercise | None = None) -> None:
    """A sheet has been made, or one of its exercises has been checked."""
    if FOLDER not in os.environ:
        return
    if number is not None and exercise is not None and exercise.inputs is not None and callable(answer):
        _functions[lab, seed, number], answer = (exercise, answer), "a function"
    _append(ANSWERS, {"lab": lab, "seed": seed, "number": number, "answer": packed(answer)})


def try_functions() -> None:
    """Run the student's functions on the inputs that the grader has laid out, after the notebook's last cell."""
    for key, inputs in pickle.loads((Path(os.environ[FOLDER]) / INPUTS).read_bytes()).items():
        if key in _functions:
            exercise, function = _functions[key]
            borrowed = _calls(function, exercise.answer)
            attempt = Attempt(as_task(exercise), function, inputs)
            attempt.borrowing.own[f"{key[0]}.{key[2]}"] = function
            outcomes = attempt.run().outcomes
            _append(RESULTS, {"number": key[2], "outcomes": outcomes, "borrowed": borrowed})


def _calls(function: Any, model: Any) -> bool:
    """Whether it is the textbook's own function, or names it."""
    names, scope = getattr(getattr(function, "__code__", None), "co_names", ()), getattr(function, "__globals__", {})
    used = [scope.get(name) for name in names]
    if function is model or any(each is model for each in used):
        return True
    return any(isinstance(each, ModuleType) for each in used) and model.__name__ in names
