"""The kinds of exercise, each with its way of telling a student what is wrong."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from numbers import Real
from typing import Any

from prpsp.course.reading import as_meant
from prpsp.model.check import check, place
from prpsp.model.errors import InputError, is_list, shown
from prpsp.model.project import Project

SCHEDULE = "all starts as a tuple from start to end, or as a dict by name"


@dataclass(frozen=True)
class Exercise:
    """A question with its answer: a number, a text, a list or a set. `project` is shown with it.

    `hint` gets a student's answer and says what is wrong with it, or "" if it is right. With `inputs` the answer is a
    function: `inputs(random)` draws a tuple of arguments, and a student's function has to return the same for them.
    """

    question: str
    answer: Any
    hint: Callable[[Any], str] | None = None
    _: KW_ONLY
    project: Project | None = None
    inputs: Callable[[Any], tuple[Any, ...]] | None = None

    def judged(self, given: Any) -> str:
        """What is wrong with an answer that is no function; empty if nothing is."""
        try:
            given = as_meant(given, self.answer)
            return self.hint(given) if self.hint else _plain_hint(given, self.answer)
        except InputError as error:
            return str(error)


def _plain_hint(given: Any, right: Any) -> str:
    if isinstance(right, set | frozenset):
        missing = "Some member is missing."
        return a_set("", right, lambda text: f"{text} does not belong to it.", lambda _: missing).judged(given)
    if is_list(right):
        return a_list("", right, lambda at, _: f"Entry {at + 1} is the first that is wrong.").judged(given)
    if isinstance(right, Real) and not isinstance(right, bool):
        return a_number("", float(right), lambda _: "That is not the number.", 1e-9).judged(given)
    return "" if str(given).strip().casefold() == str(right).casefold() else "That is not the answer."


def a_number(
    question: str, right: float, explain: Callable[[Any], str], tolerance: float = 0, project: Project | None = None
) -> Exercise:
    def hint(given: Any) -> str:
        if isinstance(given, bool) or not isinstance(given, Real):
            return f"The answer is a number, not {shown(given)}."
        if abs(float(given) - right) <= tolerance:
            return ""
        return "That is rounded too far. Give more decimals." if given == round(right) and given else explain(given)

    return Exercise(question, right, hint, project=project)


def a_set(question: str, right: Iterable[Any], extra: Callable[[str], str], missing: Callable[[str], str]) -> Exercise:
    """Members are compared as text, so activity 3 and activity "3" are the same."""
    members = list(right)

    def hint(given: Any) -> str:
        if not is_list(given) and given != {}:
            return f"The answer is a set or a list, like {{1, 3}}, not {shown(given)}."
        texts, wanted = sorted({str(each) for each in given}), [str(each) for each in members]
        hints = [extra(text) for text in texts if text not in wanted]
        hints += [missing(text) for text in wanted if text not in texts]
        return hints[0] if hints else ""

    return Exercise(question, members, hint)


def a_list(
    question: str, right: Iterable[Any], explain: Callable[[int, Any], str], project: Project | None = None
) -> Exercise:
    """`explain` gets the position of the first wrong entry, and that entry."""
    entries = list(right)

    def hint(given: Any) -> str:
        values = list(given) if is_list(given) and not isinstance(given, set | frozenset) else []
        if len(values) != len(entries):
            return f"Give a list with {len(entries)} entries." + f" Yours has {len(values)}." * bool(values)
        if [*map(str, values)] != [*map(str, entries)] and sorted(map(str, values)) == sorted(map(str, entries)):
            return "Those are the right entries, but not in the order that the question asks for."
        pairs = enumerate(zip(values, entries, strict=True))
        return next((explain(at, mine) for at, (mine, true) in pairs if str(mine) != str(true) and mine != true), "")

    return Exercise(question, entries, hint, project=project)


def a_schedule(
    question: str, project: Project, right: Sequence[int], explain: Callable[[list[int], int], str]
) -> Exercise:
    """One particular schedule. `project` has the constraints that it meets; `explain` gets the first wrong activity."""

    def hint(given: Any) -> str:
        starts = starts_of(project, given)
        wrong = [i for i, (mine, true) in enumerate(zip(starts, right, strict=True)) if mine != true]
        if not wrong:
            return ""
        violations = check(project, starts)
        return violations[0] if violations else explain(starts, wrong[0])

    return Exercise(f"{question} Give {SCHEDULE}.", tuple(right), hint)


def starts_of(project: Project, given: Any) -> list[int]:
    if not is_list(given) and not isinstance(given, Mapping):
        raise InputError(f"The answer is {SCHEDULE}, not {shown(given)}.")
    return [one.start for one in place(project, given, None)]
