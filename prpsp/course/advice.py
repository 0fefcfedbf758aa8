"""Each exercise's hints and typical mistakes, which are written down in catalogue/advice/."""

import inspect
import tomllib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from prpsp.course.coding import Task

FOLDER = Path(__file__).parent / "catalogue" / "advice"


@cache
def _advice(name: str) -> dict[str, Any]:
    """Return the hints and typical mistakes of an exercise such as "4.5", from the TOML file of its lab."""
    lab, _, number = name.partition(".")
    path = FOLDER / f"lab{lab:0>2}.toml"
    return tomllib.loads(path.read_text(encoding="utf-8")).get(number, {}) if path.is_file() else {}


def hints_for(name: str) -> list[str]:
    """Return the hints of an exercise such as "4.5", from the faintest to the strongest."""
    return _advice(name).get("hints", [])


@cache
def typical_mistakes(task: Task) -> list[tuple[Callable[..., Any], str]]:
    """Return wrong versions of the model solution, each with the sentence that names its mistake.

    A mistake is written down as a piece of the model's source, what to put in its place, and the sentence.
    """
    mistakes = _advice(task.name).get("mistakes", [])
    return [(changed(task.answer, old, new), sentence) for old, new, sentence in mistakes]


def changed(model: Callable[..., Any], old: str, new: str) -> Callable[..., Any]:
    """Return a function like the model, with one piece of its source replaced wherever it occurs."""
    source, scope = inspect.getsource(model), dict(model.__globals__)
    if old not in source:
        raise ValueError(f"{model.__name__} has no {old!r}.")
    exec(source.replace(old, new), scope)
    return scope[model.__name__]
