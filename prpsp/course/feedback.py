"""What a student sees of an exercise: its question, and the verdict with its reasons and pictures."""

import re
from html import escape

from prpsp.course.coding import as_task
from prpsp.course.diagnosis import Failure
from prpsp.course.differences import MARK, UNMARK
from prpsp.course.exercises import Exercise
from prpsp.course.serialising import unpacked
from prpsp.display.output import notebook_shell
from prpsp.display.tables import LITERAL, Table, Tabular

# The seed for which each pencil exercise is on the screen.
on_screen: dict[str, str] = {}


class Note(Tabular):
    """Some lines of text and tables, to show in a notebook or to print."""

    def __init__(self, text: str, *tables: Table) -> None:
        self.text = text
        self._tables = list(tables)

    def _display(self) -> tuple[str, list[Table]]:
        """Return the text and the tables to show."""
        return self.text, self._tables


class Feedback(Tabular):
    """The verdict on an answer, as `sheet.check` returns it. It is true if the answer is right.

    Attributes:
        right: True, False, or None where there is no answer yet.
        hint: What is wrong with the answer, or "".
        question: The text of the exercise.
        project: The project that the exercise is about, or None.
    """

    def __init__(self, name: str, seed: str, exercise: Exercise, right: bool | None = None, hint: str = "") -> None:
        self.question = f"Exercise {name}. {exercise.question}"
        self.right = right
        self.hint = hint
        self.project = exercise.project
        self._name, self._seed, self._exercise = name, seed, exercise
        self._failure: Failure | None = None
        self._remarks: list[str] = []

    def __bool__(self) -> bool:
        """Return whether the answer is right."""
        return bool(self.right)

    def _display(self) -> tuple[str, list[Table]]:
        """Return the question and the verdict as text, and the tables of the exercise's project if it has one."""
        if self._exercise.inputs is None:
            question, blank = (
                f"{self.question} (Seed {self._seed})",
                "Not answered yet: put your answer in place of None.",
            )
        else:
            question, blank = self.question, "Not written yet."
        verdict = {None: self.hint or blank, True: "✓ Right.", False: f"✗ {self.hint}"}[self.right]
        lines = [question, verdict, *self._remarks]
        if self.project is None:
            return "\n".join(lines), []
        about, tables = self.project._display()
        return "\n".join([*lines, f"It is about {about}."]), tables

    def _repr_html_(self) -> str:
        """Return the feedback as HTML, with the project's network or the pictures of the failing case."""
        from prpsp.course.pictures import network_of, pictures_of

        pictures = network_of(self.project)
        if self._failure and self._failure.case and self._failure.outcome:
            result = unpacked(self._failure.outcome.get("value"))
            pictures = pictures_of(as_task(self._exercise), self._failure.case, result)
        figures = "".join(
            f'<figure style="margin:4px 12px 4px 0"><figcaption><b>{escape(title)}</b></figcaption>{svg}</figure>'
            for title, svg in pictures
        )
        text = re.sub(f"{MARK}(.*?){UNMARK}", r"<mark>\1</mark>", super()._repr_html_())
        return text + f'<div class="{LITERAL}" style="display:flex;flex-wrap:wrap">{figures}</div>' * bool(figures)

    def _ipython_display_(self, update: bool = False) -> None:
        """Show the feedback in a notebook. With `update`, replace the same exercise where it is shown already."""
        from IPython.display import display

        bundle = {"text/plain": repr(self), "text/html": self._repr_html_()}
        if self._exercise.inputs is not None:
            display(bundle, raw=True)
        else:
            on_screen[self._name] = self._seed
            display(bundle, raw=True, display_id=f"prpsp-{self._name}", update=update)

    def _show(self) -> None:
        """Show the feedback in a notebook, or else print it."""
        if notebook_shell():
            self._ipython_display_()
        else:
            print(self)
