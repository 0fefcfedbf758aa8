"""A student's sheet of exercises, and the lecturer's table of answers."""

from collections.abc import Iterable
from numbers import Integral
from typing import Any

from prpsp.course import partial_labs, renewable_labs
from prpsp.model.errors import InputError, listed, shown, whole
from prpsp.model.generator import Dice
from prpsp.model.project import Project
from prpsp.model.table import Table, Tabular

LABS = {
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


class Feedback(Tabular):
    """True if the answer is right. It shows the question, and the verdict or a hint."""

    def __init__(self, question: str, right: bool | None, hint: str) -> None:
        self.question, self.right, self.hint = question, right, hint

    def __bool__(self) -> bool:
        return bool(self.right)

    def _display(self) -> tuple[str, list[Table]]:
        verdict = {
            None: "Not answered yet: put your answer in place of None.",
            True: "✓ Right.",
            False: f"✗ {self.hint}",
        }
        return f"{self.question}\n{verdict[self.right]}", []


class Sheet(Tabular):
    """`project` is the student's own instance; in lab 9 they build it themselves."""

    def __init__(self, lab: int, seed: int | str) -> None:
        if not isinstance(seed, Integral | str):
            raise InputError(f"The seed is a whole number or a text, such as a student number, not {shown(seed)}.")
        self.lab, self.seed = whole(lab, "The lab", min(LABS), max(LABS)), seed
        self.project, self._exercises = LABS[self.lab](Dice(f"{self.lab} {str(seed).strip()}"))

    def __len__(self) -> int:
        return len(self._exercises)

    def check(self, number: int, answer: Any = None) -> Feedback:
        """Show an exercise, and judge an answer to it. No answer, however odd, raises an error."""
        exercise = self._exercises[whole(number, "The exercise", 1, len(self)) - 1]
        question = f"Exercise {self.lab}.{number}. {exercise.question}"
        if answer is None or answer is Ellipsis:
            return Feedback(question, None, "")
        try:
            hint = exercise.hint(answer)
        except InputError as error:
            hint = str(error)
        return Feedback(question, not hint, hint)

    def _display(self) -> tuple[str, list[Table]]:
        headline = f"Lab {self.lab}, seed {self.seed}: {len(self)} exercises."
        if self.project is None:
            return headline, []
        about, tables = self.project._display()
        return f"{headline} They are about {about}.", tables


class Answers(dict[Any, list[Any]], Tabular):
    """For each seed, one right answer to each exercise."""

    __repr__ = Tabular.__repr__

    def _display(self) -> tuple[str, list[Table]]:
        rows = [[str(seed), *map(_in_brief, right)] for seed, right in self.items()]
        header = ["seed", *(f"exercise {number}" for number in range(1, max(map(len, rows), default=1)))]
        return "Where several answers are right, this is one of them.", [
            Table(header, rows[at : at + 50]) for at in range(0, len(rows), 50)
        ]


def _in_brief(answer: Any) -> str:
    if isinstance(answer, Project):
        return ", ".join(f"{activity.name} {activity.duration}" for activity in answer.activities)
    return f"{answer:.3f}" if isinstance(answer, float) else str(answer)


def sheet(lab: int, seed: int | str = 0) -> Sheet:
    """The exercises of a lab. Each seed, such as a student number, gives other numbers of like difficulty."""
    return Sheet(lab, seed)


def answers(lab: int, seeds: Iterable[int | str]) -> Answers:
    """For the lecturer: the answers to a lab's exercises for each seed."""
    return Answers({seed: [each.answer for each in Sheet(lab, seed)._exercises] for seed in listed(seeds, "The seeds")})
