"""Every exercise by lab and number: the labs' own, and those that a lecturer adds."""

import runpy
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from prpsp.course.catalogue import (  # noqa: F401  (each enters its exercises in the registry)
    lab01_time_lags,
    lab02_partially_renewable,
    lab03_generation_schemes,
    lab04_relaxation,
    lab05_constructive,
    lab06_release_dates,
    lab07_precedence_tree,
    lab08_four_trees,
    lab09_own_project,
    lab10_own_search,
    lab11_learning,
    lab12_classics,
)
from prpsp.course.catalogue.registry import FIRST_THREE, QUESTIONS, TASKS, FirstThree
from prpsp.course.exercises import Exercise
from prpsp.formats.files import about, load
from prpsp.model.errors import InputError, shown, whole
from prpsp.model.generator import Dice

# Too easy to guess. The labs do not show them, but they stay valid for the notebooks that do.
RETIRED = {1: {3}, 3: {1, 3}, 4: {1, 2}, 5: {1}, 6: {1, 2}, 7: {1, 2, 3}, 8: {1, 2}, 9: {2, 3}}
# An old notebook is marked out of the exercises of its own edition. These came with the third. A lecturer may have
# taken such a number before, and then keeps it.
THIRD_EDITION = {4: {13, 14}, 5: {9, 10}, 6: {10, 11}, 7: {10, 11}, 9: {9}, 12: set(range(1, 8))}
ADDED: dict[tuple[int, int], Callable[[Any], Exercise]] = {}


def exercise(lab: int, number: int) -> Callable[[Callable[[Any], Exercise]], Callable[[Any], Exercise]]:
    """For the lecturer: add an exercise of your own to a lab. Use it as a decorator.

    Args:
        lab: The number of one of our labs, or from 20 on that of a lab of yours.
        number: The exercise's number within the lab. Those from 20 on are free in every lab.

    Returns:
        A decorator for a function that gets a `random.Random`, which the student's seed decides, and returns an
            `Exercise`.

    Raises:
        InputError: If the lab has an exercise of ours with this number.
    """
    key = whole(lab, "The lab", 1, 999), whole(number, "The exercise's number", 1, 999)
    if key[1] in _own_numbers(lab) and key[1] not in THIRD_EDITION.get(lab, ()):
        raise InputError(f"Lab {lab} has an exercise {number} of its own. Take a number from 20 on.")

    def add(make: Callable[[Any], Exercise]) -> Callable[[Any], Exercise]:
        """Register the function that makes the exercise, and return it unchanged."""
        ADDED[key] = make
        return make

    return add


def add_from(file: Path) -> None:
    """Run a lecturer's Python file, which adds its exercises with `exercise`."""
    with about(file):
        load(file)
    runpy.run_path(str(file))


def _own_numbers(lab: int) -> list[int]:
    """Return the numbers of a lab's built-in exercises."""
    first = [1, 2, 3] if lab in FIRST_THREE else []
    return first + [number for own, number in [*QUESTIONS, *TASKS] if own == lab]


def numbers(lab: int) -> list[int]:
    """Return the numbers of all exercises of a lab, with the retired ones and a lecturer's own."""
    return sorted({*_own_numbers(lab), *(number for own, number in ADDED if own == lab)})


def edition_of(lab: int, number: int) -> int:
    """Return 3 for an exercise that only the third edition of a lab has, and 2 for all others."""
    return 3 if number in THIRD_EDITION.get(lab, ()) and (lab, number) not in ADDED else 2


def current_numbers(lab: int, edition: int = 3) -> list[int]:
    """Return the exercises that give a point in this edition of a lab."""
    return [n for n in numbers(lab) if n not in RETIRED.get(lab, ()) and edition_of(lab, n) <= edition]


@lru_cache(32)
def first_three(lab: int, seed: str) -> FirstThree:
    """Draw a lab's exercises 1 to 3 for a seed, and return their shared project (or None) and the exercises.

    A lab that does not draw these three together gives (None, []).
    """
    return FIRST_THREE[lab](Dice(f"{lab} {seed}")) if lab in FIRST_THREE else (None, [])


def drawn(lab: int, number: int, seed: str) -> Exercise:
    """Return an exercise with the numbers that a seed gives it."""
    if (lab, number) in TASKS and (lab, number) not in ADDED:
        return TASKS[lab, number]
    if make := ADDED.get((lab, number)) or QUESTIONS.get((lab, number)):
        made = make(Dice(f"{lab}.{number} {seed}"))
        if not isinstance(made, Exercise):
            raise InputError(f"Exercise {lab}.{number} has to return a course.Exercise, not {shown(made)}.")
        return made
    project, exercises = first_three(lab, seed)
    is_about_project = (lab, number) != (8, 3)  # that one gives its numbers in the question
    return replace(exercises[number - 1], project=project if is_about_project else None)
