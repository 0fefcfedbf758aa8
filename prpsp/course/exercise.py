"""The kinds of exercise, each with its way of telling a student what is wrong, and the drawing of instances."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from numbers import Real
from typing import Any, NamedTuple

from prpsp.algorithms.solving import trace
from prpsp.model.check import check, place
from prpsp.model.errors import InputError, is_list, shown
from prpsp.model.generator import Dice, generate
from prpsp.model.parts import Activity
from prpsp.model.project import Project
from prpsp.search.trace import Trace

ATTEMPTS = 3000
SCHEDULE = "all starts as a tuple from start to end, or as a dict by name"


class Exercise(NamedTuple):
    question: str
    answer: Any
    hint: Callable[[Any], str]  # empty for a right answer


Sheet = tuple[Project | None, list[Exercise]]


def draw(dice: Dice, suits: Callable[[Project], Any], kind: str, **parameters: Any) -> Project:
    """The first generated project that suits the exercises. That test is what makes all sheets about as hard."""
    for _ in range(ATTEMPTS):
        project = generate(kind, seed=dice.between(0, 10**9), **parameters).replace(name="your project")
        if suits(project):
            return project
    raise RuntimeError(f"No suitable project among {ATTEMPTS} of the kind {kind}.")


def bare(project: Project, algorithm: str, steps: int = 400) -> Trace:
    return trace(project, algorithm, rules=[], step_limit=steps, compiled=False)


def a_number(question: str, right: float, explain: Callable[[Any], str], tolerance: float = 0) -> Exercise:
    def hint(given: Any) -> str:
        if isinstance(given, bool) or not isinstance(given, Real):
            return f"The answer is a number, not {shown(given)}."
        return "" if abs(float(given) - right) <= tolerance else explain(given)

    return Exercise(question, right, hint)


def a_set(question: str, right: Iterable[Any], extra: Callable[[str], str], missing: Callable[[str], str]) -> Exercise:
    """Members are compared as text, so activity 3 and activity "3" are the same."""
    members = list(right)

    def hint(given: Any) -> str:
        if not is_list(given):
            return f"The answer is a set or a list, like {{1, 3}}, not {shown(given)}."
        texts, wanted = sorted({str(each) for each in given}), [str(each) for each in members]
        hints = [extra(text) for text in texts if text not in wanted]
        hints += [missing(text) for text in wanted if text not in texts]
        return hints[0] if hints else ""

    return Exercise(question, members, hint)


def a_schedule(
    question: str, project: Project, right: Sequence[int], explain: Callable[[list[int], int], str]
) -> Exercise:
    """One particular schedule. `project` has the constraints that it meets; `explain` gets the first wrong activity."""

    def hint(given: Any) -> str:
        starts = starts_of(project, given)
        wrong = [i for i, (mine, true) in enumerate(zip(starts, right, strict=True)) if mine != true]
        return "" if not wrong else next(iter(check(project, starts)), "") or explain(starts, wrong[0])

    return Exercise(f"{question} Give {SCHEDULE}.", tuple(right), hint)


def starts_of(project: Project, given: Any) -> list[int]:
    if not is_list(given) and not isinstance(given, Mapping):
        raise InputError(f"The answer is {SCHEDULE}, not {shown(given)}.")
    return [one.start for one in place(project, given, None)]


def lags_only(project: Project) -> Project:
    activities = [Activity(a.name, a.duration, release=a.release) for a in project.activities]
    return project.replace(activities=activities, resources=[])
