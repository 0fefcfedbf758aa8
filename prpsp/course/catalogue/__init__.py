"""Every exercise by lab and number: the labs' own, and those that a lecturer adds."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import Any

from prpsp.course.catalogue import learning_lab, partial_labs, renewable_labs  # noqa: F401  (it adds its own)
from prpsp.course.catalogue.questions import QUESTIONS
from prpsp.course.catalogue.tasks import TASKS
from prpsp.course.exercises import Exercise, Sheet
from prpsp.model.errors import InputError, shown, whole
from prpsp.model.generator import Dice

# Each of these draws exercises 1 to 3 of its lab together.
FIRST_THREE = {
    1: renewable_labs.time_lags,
    2: partial_labs.consumption,
    3: partial_labs.generation_schemes,
    4: partial_labs.relaxation,
    5: partial_labs.constructive,
    6: renewable_labs.release_dates,
    7: renewable_labs.precedence_tree,
    8: renewable_labs.four_trees,
    9: renewable_labs.own_project,
}
# Too easy to guess. The labs do not show them, but they stay valid for the notebooks that do.
RETIRED = {1: {3}, 3: {1, 3}, 4: {1, 2}, 5: {1}, 6: {1, 2}, 7: {1, 2, 3}, 8: {1, 2}, 9: {2, 3}}
ADDED: dict[tuple[int, int], Callable[[Any], Exercise]] = {}


def exercise(lab: int, number: int) -> Callable[[Callable[[Any], Exercise]], Callable[[Any], Exercise]]:
    """Add an exercise of your own. The function gets a `random.Random` that a student's seed decides."""
    key = whole(lab, "The lab", 1, 999), whole(number, "The exercise's number", 1, 999)
    if key[1] in numbers(lab, with_added=False):
        raise InputError(f"Lab {lab} has an exercise {number} of its own. Take a number from 20 on.")

    def add(make: Callable[[Any], Exercise]) -> Callable[[Any], Exercise]:
        ADDED[key] = make
        return make

    return add


def numbers(lab: int, with_added: bool = True) -> list[int]:
    keys = [*QUESTIONS, *TASKS, *(ADDED if with_added else ())]
    return sorted([1, 2, 3] * (lab in FIRST_THREE) + [number for own, number in keys if own == lab])


def current_numbers(lab: int) -> list[int]:
    return [number for number in numbers(lab) if number not in RETIRED.get(lab, ())]


@lru_cache(32)
def first_three(lab: int, seed: str) -> Sheet:
    return FIRST_THREE[lab](Dice(f"{lab} {seed}")) if lab in FIRST_THREE else (None, [])


def drawn(lab: int, number: int, seed: str) -> Exercise:
    if (lab, number) in TASKS:
        return TASKS[lab, number]
    if make := QUESTIONS.get((lab, number)) or ADDED.get((lab, number)):
        made = make(Dice(f"{lab}.{number} {seed}"))
        if not isinstance(made, Exercise):
            raise InputError(f"Exercise {lab}.{number} has to return a course.Exercise, not {shown(made)}.")
        return made
    project, exercises = first_three(lab, seed)
    return replace(exercises[number - 1], project=None if (lab, number) == (8, 3) else project)
