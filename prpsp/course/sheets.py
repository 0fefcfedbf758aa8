"""A student's sheet of exercises, and the lecturer's table of answers."""

from collections.abc import Callable, Iterable, Iterator
from numbers import Integral
from typing import Any

from prpsp.course import catalogue
from prpsp.course.coding import Arguments, as_task, cases_of, first_fault, is_stub, outcomes_of
from prpsp.course.exercises import Exercise
from prpsp.course.grading import submissions
from prpsp.model.errors import InputError, listed, shown, whole
from prpsp.model.project import Project
from prpsp.model.table import Table, Tabular
from prpsp.search.progress import notebook_shell

# The seed for which each pencil exercise is on the screen.
_on_screen: dict[tuple[int, int], str] = {}


class Feedback(Tabular):
    """True if the answer is right. It shows the question with its `project`, and the verdict or a hint."""

    def __init__(self, sheet: "Sheet", number: int, right: bool | None, hint: str = "") -> None:
        exercise, self._key, self._seed = sheet._exercise(number), (sheet.lab, number), sheet._seed
        self._is_code, self._remark = exercise.inputs is not None, ""
        self.question = f"Exercise {sheet.lab}.{number}. {exercise.question}"
        self.right, self.hint, self.project = right, hint, exercise.project

    def __bool__(self) -> bool:
        return bool(self.right)

    def _display(self) -> tuple[str, list[Table]]:
        blank = "Not written yet." if self._is_code else "Not answered yet: put your answer in place of None."
        verdict = {None: blank, True: "✓ Right.", False: f"✗ {self.hint}"}[self.right]
        lines = [self.question if self._is_code else f"{self.question} (Seed {self._seed})", verdict]
        if self._remark:
            lines.append(self._remark)
        if self.project is None:
            return "\n".join(lines), []
        about, tables = self.project._display()
        return "\n".join([*lines, f"It is about {about}."]), tables

    def _bundle(self) -> dict[str, str]:
        html = self._repr_html_()
        if self.project is not None and (self.project.lags or self.project.precedences):
            from prpsp.views import network
            from prpsp.views.drawing.svg import to_svg

            html += to_svg(network(self.project).to_dict())
        return {"text/plain": repr(self), "text/html": html}

    def _ipython_display_(self, update: bool = False) -> None:
        from IPython.display import display

        if self._is_code:
            display(self._bundle(), raw=True)
        else:
            _on_screen[self._key] = self._seed
            display(self._bundle(), raw=True, display_id="prpsp-{}-{}".format(*self._key), update=update)


class Sheet(Tabular):
    """`failing_input` has the arguments on which the last wrong function has failed."""

    def __init__(self, lab: int, seed: int | str) -> None:
        if not isinstance(seed, Integral | str):
            raise InputError(f"The seed is a whole number or a text, such as a student number, not {shown(seed)}.")
        self.lab, self.seed, self._seed = whole(lab, "The lab", 1, 999), seed, str(seed).strip()
        if not catalogue.numbers(self.lab):
            raise InputError(f"The lab must be between 1 and 11, or have exercises of a lecturer's, not {self.lab}.")
        self.failing_input: Arguments | None = None
        self._drawn: dict[int, Exercise] = {}

    def __len__(self) -> int:
        return len(catalogue.numbers(self.lab))

    @property
    def project(self) -> Project | None:
        """That of exercises 1 to 3. Each other exercise has its own, as `check(number).project`."""
        return catalogue.first_three(self.lab, self._seed)[0]

    def _exercise(self, number: int) -> Exercise:
        if number not in self._drawn:
            if number not in (numbers := catalogue.numbers(self.lab)):
                raise InputError(
                    f"The exercise must be between 1 and {numbers[-1]}, one of {numbers}, not {shown(number)}."
                )
            self._drawn[number] = catalogue.drawn(self.lab, number, self._seed)
        return self._drawn[number]

    def check(self, number: int, answer: Any = None) -> Feedback:
        """Show an exercise, and judge an answer to it. No answer, however odd, raises an error."""
        number = whole(number, "The exercise", -(10**9), 10**9)
        exercise, is_blank = self._exercise(number), answer is None or answer is Ellipsis or is_stub(answer)
        answer = list(answer) if isinstance(answer, Iterator) and exercise.inputs is None else answer
        submissions.note(self.lab, self._seed, number, None if is_blank else answer, exercise)
        if is_blank:
            return Feedback(self, number, None)
        if exercise.inputs is None:
            hint = exercise.judged(answer)
        elif not callable(answer):
            hint = f"Give the function itself, without calling it, and not {shown(answer)}."
        else:
            task = as_task(exercise)
            cases = cases_of(task, "practice")
            hint, self.failing_input = first_fault(task, cases, outcomes_of(task, answer, [c.arguments for c in cases]))
        return Feedback(self, number, not hint, hint)

    def use(self, number: int, function: Callable[..., Any]) -> Callable[..., Any]:
        """Check a function and show the verdict. Returns it if it is right, and otherwise a right one to go on with."""
        model = self._exercise(number).answer
        if not callable(model):
            raise InputError(f"Exercise {self.lab}.{number} asks for no function. Use check.")
        feedback = self.check(number, None if function is model else function)
        if not feedback:
            feedback._remark = "Until it is right, the lab goes on with the textbook's version."
        if feedback.right is False and self.failing_input:
            feedback._remark += " To try that input, call yours with *sheet.failing_input."
        if notebook_shell():
            feedback._ipython_display_()
        else:
            print(feedback)
        return function if feedback else model

    def _display(self) -> tuple[str, list[Table]]:
        questions = [Feedback(self, number, None).question for number in catalogue.numbers(self.lab)]
        headline = "\n".join([f"Lab {self.lab}, seed {self.seed}: {len(self)} exercises.", *questions])
        if self.project is None:
            return headline, []
        about, tables = self.project._display()
        return f"{headline}\nExercises 1 to 3 are about {about}.", tables


class Answers(dict[Any, list[Any]], Tabular):
    """For each seed, one right answer to each exercise."""

    __repr__ = Tabular.__repr__
    numbers: list[int]

    def _display(self) -> tuple[str, list[Table]]:
        rows = [[str(seed), *map(in_brief, right)] for seed, right in self.items()]
        header = ["seed", *(f"exercise {number}" for number in self.numbers)]
        tables = [Table(header, rows[at : at + 50]) for at in range(0, len(rows), 50)]
        return "Where several answers are right, this is one of them.", tables


def in_brief(answer: Any) -> str:
    if isinstance(answer, Project):
        return ", ".join(f"{activity.name} {activity.duration}" for activity in answer.activities)
    return f"{answer:.3f}" if isinstance(answer, float) else getattr(answer, "__name__", str(answer))


def sheet(lab: int, seed: int | str = 0) -> Sheet:
    """The exercises of a lab. Each seed, such as a student number, gives other numbers of like difficulty.

    In a notebook, questions that are on the screen for another seed change to this one's at once.
    """
    made = Sheet(lab, seed)
    submissions.note(made.lab, made._seed)
    for (own, number), other in list(_on_screen.items()):
        if own == made.lab and other != made._seed and notebook_shell():
            Feedback(made, number, None)._ipython_display_(update=True)
    return made


def answers(lab: int, seeds: Iterable[int | str]) -> Answers:
    """For the lecturer: the answers to a lab's exercises for each seed. For an exercise in code it is a function."""
    sheets, numbers = [Sheet(lab, seed) for seed in listed(seeds, "The seeds")], catalogue.numbers(lab)
    found = Answers({each.seed: [each._exercise(number).answer for number in numbers] for each in sheets})
    found.numbers = numbers
    return found
