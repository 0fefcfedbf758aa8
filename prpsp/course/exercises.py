"""The kinds of exercise, each with its way of telling a student what is wrong."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from numbers import Real
from typing import Any

from prpsp.course.differences import alike
from prpsp.course.reading import as_meant
from prpsp.model.check import check, place
from prpsp.model.errors import InputError, is_list, number, shown
from prpsp.model.project import Project

SCHEDULE = "all starts as a tuple from start to end, or as a dict by name"


@dataclass(frozen=True)
class Exercise:
    """A question with its right answer. `prpsp.course.exercise` adds one to a lab.

    Attributes:
        question: The text that the student reads.
        answer: A number, a text, a list, a set or a dict. With `inputs` it is a function, the model solution.
        hint: A function that gets a student's answer and returns what is wrong with it, or "" if it is right.
            Without one, the answer is compared with `answer`.
        project: A project to show with the question.
        inputs: A function that gets a `random.Random` and returns a tuple of arguments. A student's function has
            to return the same for them as `answer`.
        tolerance: How far a number may be from the right one, also within a list, a dict or a function's result.

    Raises:
        InputError: The tolerance is negative, or is no number.
    """

    question: str
    answer: Any
    hint: Callable[[Any], str] | None = None
    _: KW_ONLY
    project: Project | None = None
    inputs: Callable[[Any], tuple[Any, ...]] | None = None
    tolerance: float = 0

    def __post_init__(self) -> None:
        """Raise an InputError unless the tolerance is a number of at least 0."""
        number(self.tolerance, "The tolerance", 0)

    def judged(self, given: Any) -> str:
        """Judge an answer that is no function.

        Args:
            given: The student's answer.

        Returns:
            What is wrong with it, or "" if it is right.
        """
        try:
            given = as_meant(given, self.answer)
            return self.hint(given) if self.hint else _plain_hint(given, self.answer, self.tolerance)
        except InputError as error:
            return str(error)


@dataclass(frozen=True, kw_only=True)
class PencilExercise(Exercise):
    """An exercise that can be done on paper. `working` gives the lines of its solution, for the handouts."""

    working: Callable[[], Iterable[str]]


def worked(exercise: Exercise, working: Callable[[], Iterable[str]]) -> PencilExercise:
    """Return an exercise together with the function that writes out its solution."""
    return PencilExercise(**vars(exercise), working=working)


def _plain_hint(given: Any, right: Any, tolerance: float) -> str:
    """Return what is wrong with an answer to an exercise that has no hint of its own, or "" if it is right."""
    if isinstance(right, Mapping):
        if not isinstance(given, Mapping):
            return f"The answer is a dict, like {{'A': 3}}, not {shown(given)}."
        mine = {str(key): value for key, value in given.items()}
        wrong = (key for key, value in right.items() if Exercise("", value, tolerance=tolerance).judged(mine[str(key)]))
        keys = a_set("", right, lambda key: f"The key {key} does not belong to it.", lambda _: "Some key is missing.")
        return keys.judged(list(mine)) or next((f"The value for {key} is wrong." for key in wrong), "")
    if isinstance(right, set | frozenset):
        missing = "Some member is missing."
        return a_set("", right, lambda text: f"{text} does not belong to it.", lambda _: missing).judged(given)
    if is_list(right):
        return a_list("", right, lambda at, _: f"Entry {at + 1} is the first that is wrong.", None, tolerance).judged(
            given
        )
    if isinstance(right, Real) and not isinstance(right, bool):
        return a_number("", float(right), lambda _: "That is not the number.", tolerance + 1e-9).judged(given)
    return "" if str(given).strip().casefold() == str(right).casefold() else "That is not the answer."


def a_number(
    question: str, right: float, explain: Callable[[Any], str], tolerance: float = 0, project: Project | None = None
) -> Exercise:
    """Return an exercise whose answer is a number. `explain` gets a wrong one, and says what is wrong with it."""

    def hint(given: Any) -> str:
        """Return what is wrong with the student's number, or "" if it is within the tolerance."""
        if isinstance(given, bool) or not isinstance(given, Real):
            return f"The answer is a number, not {shown(given)}."
        if abs(float(given) - right) <= tolerance:
            return ""
        return "That is rounded too far. Give more decimals." if given == round(right) and given else explain(given)

    return Exercise(question, right, hint, project=project)


def a_set(question: str, right: Iterable[Any], extra: Callable[[str], str], missing: Callable[[str], str]) -> Exercise:
    """Return an exercise whose answer is the set `right`. Its members are compared as text.

    `extra` returns the hint for a member that does not belong in an answer, and `missing` for one that it lacks.
    """
    members = list(right)

    def hint(given: Any) -> str:
        """Return the hint for the first extra or missing member of the student's set, or "" if it is right."""
        if not is_list(given) and given != {}:
            return f"The answer is a set or a list, like {{1, 3}}, not {shown(given)}."
        texts, wanted = sorted({str(each) for each in given}), [str(each) for each in members]
        hints = [extra(text) for text in texts if text not in wanted]
        hints += [missing(text) for text in wanted if text not in texts]
        return hints[0] if hints else ""

    return Exercise(question, members, hint)


def a_list(
    question: str,
    right: Iterable[Any],
    explain: Callable[[int, Any], str],
    project: Project | None = None,
    tolerance: float = 0,
) -> Exercise:
    """Return an exercise whose answer is a list. `explain` gets the place of the first wrong entry, and that entry."""
    entries = list(right)

    def hint(given: Any) -> str:
        """Return what is wrong with the length, the order or an entry of the student's list, or "" if it is right."""
        values = list(given) if is_list(given) and not isinstance(given, set | frozenset) else []
        if len(values) != len(entries):
            return f"Give a list with {len(entries)} entries." + f" Yours has {len(values)}." * bool(values)
        pairs = enumerate(zip(values, entries, strict=True))
        wrong = [at for at, (mine, true) in pairs if str(mine) != str(true) and not alike(mine, true, tolerance)]
        if wrong and sorted(map(str, values)) == sorted(map(str, entries)):
            return "Those are the right entries, but not in the order that the question asks for."
        return explain(wrong[0], values[wrong[0]]) if wrong else ""

    return Exercise(question, entries, hint, project=project)


def a_schedule(
    question: str, project: Project, right: Sequence[int], explain: Callable[[list[int], int], str]
) -> Exercise:
    """Return an exercise whose answer is the schedule `right` of `project`.

    `explain` gets a feasible but wrong schedule and its first wrong activity, and returns the hint.
    """

    def hint(given: Any) -> str:
        """Return a constraint that the student's schedule breaks, or why else it is wrong; "" if it is right."""
        starts = starts_of(project, given)
        wrong = [i for i, (mine, true) in enumerate(zip(starts, right, strict=True)) if mine != true]
        if not wrong:
            return ""
        violations = check(project, starts)
        return violations[0] if violations else explain(starts, wrong[0])

    return Exercise(f"{question} Give {SCHEDULE}.", tuple(right), hint)


def starts_of(project: Project, given: Any) -> list[int]:
    """Return a student's schedule as a list of all starts, or raise an InputError that says how to give one."""
    if not is_list(given) and not isinstance(given, Mapping):
        raise InputError(f"The answer is {SCHEDULE}, not {shown(given)}.")
    return [one.start for one in place(project, given, None)]
