"""The part of grading that runs in a student's own process. It reports each check to the grader, in a log file."""

import dis
import inspect
import json
import os
import pickle
import time
from collections.abc import Callable
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

from prpsp.course.attempts import Attempt
from prpsp.course.coding import Arguments

FOLDER = "PRPSP_SUBMISSIONS"  # the environment variable that names the folder shared with the grader
LOG = "checks.jsonl"
POLL_SECONDS = 0.02


def is_being_graded() -> bool:
    """Return whether this process runs a notebook for `prpsp grade`."""
    return FOLDER in os.environ


def report(**entry: Any) -> None:
    """Append one line to the log at once, so that a later crash loses nothing. Outside grading, do nothing."""
    if is_being_graded():
        with Path(os.environ[FOLDER], LOG).open("a", encoding="utf-8") as file:
            file.write(json.dumps(entry) + "\n")


def report_function(entry: dict[str, Any], attempt: Callable[[list[Arguments]], Attempt]) -> None:
    """Try a function that has just passed its check on the grader's secret inputs, and report the outcomes.

    This cannot wait for the end of the notebook, since a later cell may redefine a helper that the function calls.
    """
    request = int.from_bytes(os.urandom(6))
    inputs = inputs_file(Path(os.environ[FOLDER]), request)
    report(**entry, request=request)
    try:
        while not inputs.exists():
            time.sleep(POLL_SECONDS)
        tried = attempt(pickle.loads(inputs.read_bytes()))
        code = getattr(function := inspect.unwrap(tried.function), "__code__", None)
        model = tried.task.answer
        calls_model = function is model or (code is not None and _refers_to(code, function.__globals__, model))
        is_ours = str(getattr(model, "__module__", "")).startswith("prpsp.")
        entry = entry | {"outcomes": tried.outcomes, "borrowed": is_ours and calls_model}
    finally:
        report(**entry)


def inputs_file(folder: Path, request: int) -> Path:
    """Return the file in which the grader answers a request for inputs."""
    return folder / f"inputs-{request:d}.pickle"


def _refers_to(code: CodeType, scope: dict[str, Any], target: Any) -> bool:
    """Return whether code names an object, as a global variable or through modules, like `prpsp.textbook.broken`."""
    value = None
    for step in dis.get_instructions(code):
        if step.opname == "LOAD_GLOBAL":
            value = scope.get(step.argval)
        elif step.opname in ("LOAD_ATTR", "LOAD_METHOD") and isinstance(value, ModuleType):
            value = vars(value).get(step.argval)
        else:
            value = None
        if value is target:
            return True
    return any(_refers_to(inner, scope, target) for inner in code.co_consts if inspect.iscode(inner))
