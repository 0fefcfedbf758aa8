"""Stand-ins: a textbook function takes the place of a student's that is not right yet, and always says so."""

from collections.abc import Callable, Collection
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import update_wrapper
from typing import Any

from prpsp.display.output import running_cell


@dataclass
class Borrowing:
    """The record of which stand-ins a run of a student's code has called. The runs that it starts share it."""

    called: set[str] = field(default_factory=set)  # the labels of the stand-ins that it has called
    own: dict[str, Callable[..., Any]] = field(default_factory=dict)  # by exercise: the function that is being checked


borrowing: ContextVar[Borrowing | None] = ContextVar("borrowing", default=None)


class StandIn:
    """A textbook function that replaces a student's until the exercise is right.

    A call of it is noted in the run that it belongs to or, outside a run, announced on the screen.
    """

    def __init__(self, model: Callable[..., Any], exercise: str) -> None:
        update_wrapper(self, model)
        self.model = model
        self.exercise = exercise  # such as "4.5"
        self.label = f"{model.__name__} ({exercise})"
        self._announced_in: str | None = None  # the run of a cell

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        """Call the textbook's function and make that known, or the student's own while that is being checked."""
        run = borrowing.get()
        cell = running_cell()[1]
        # A recursive function calls itself by a name that the stand-in has taken over since.
        if run is not None and self.exercise in run.own:
            return run.own[self.exercise](*arguments, **keywords)
        if run is not None:
            run.called.add(self.label)
        elif self._announced_in != cell:
            self._announced_in = cell
            print(f"(This is the textbook's {self.model.__name__}, until your exercise {self.exercise} is right.)")
        return self.model(*arguments, **keywords)

    def __repr__(self) -> str:
        """Return a text that names the textbook's function and the exercise that it stands in for."""
        return f"<the textbook's {self.model.__name__}, standing in until your exercise {self.exercise} is right>"


def still_borrowed(labels: Collection[str]) -> str:
    """Return a sentence that names the stand-ins with these labels, or "" if there are none."""
    return f"Still the textbook's, and not yours: {', '.join(sorted(labels))}." if labels else ""
