"""The decorators by which a lab's file enters its exercises."""

from collections.abc import Callable
from typing import Any

from prpsp.course.coding import Arguments, Task
from prpsp.course.exercises import Exercise
from prpsp.model.generator import Dice
from prpsp.model.project import Project

FirstThree = tuple[Project | None, list[Exercise]]
Maker = Callable[[Dice], Exercise]
Draw = Callable[[Dice], Arguments]

FIRST_THREE: dict[int, Callable[[Dice], FirstThree]] = {}
QUESTIONS: dict[tuple[int, int], Maker] = {}
TASKS: dict[tuple[int, int], Task] = {}


def first_three_of(lab: int) -> Callable[[Callable[[Dice], FirstThree]], Callable[[Dice], FirstThree]]:
    """Return a decorator that registers the function that draws a lab's exercises 1 to 3 together.

    A change to such a function must keep each seed's answers the same.
    """
    return lambda make: FIRST_THREE.setdefault(lab, make)


def question(lab: int, number: int) -> Callable[[Maker], Maker]:
    """Mark the function that draws a pencil exercise, with a project or numbers of its own."""
    assert (lab, number) not in QUESTIONS.keys() | TASKS.keys(), f"Exercise {lab}.{number} exists already."
    return lambda make: QUESTIONS.setdefault((lab, number), make)


def task(lab: int, number: int, answer: Callable[..., Any], question: str = "", **how: Any) -> Callable[[Draw], Draw]:
    """Return a decorator that registers a coding exercise, whose test inputs the decorated function draws.

    `answer` is the model solution, and `how` has further fields of `Task`.
    """

    def add(draw: Draw) -> Draw:
        """Register the exercise with this function to draw its inputs, and return the function unchanged."""
        TASKS[lab, number] = Task(
            question or f"Write {answer.__name__}.", answer, inputs=draw, name=f"{lab}.{number}", **how
        )
        return draw

    return add
