"""Finds the input on which a student's function fails, and names the mistake as closely as it can."""

from collections.abc import Callable, Sequence
from copy import deepcopy
from types import GenericAlias
from typing import Any, NamedTuple, get_args, get_origin

from prpsp.course.advice import typical_mistakes
from prpsp.course.attempts import Outcome
from prpsp.course.coding import Case, Mistake, Task, written
from prpsp.course.differences import alike, marked
from prpsp.course.serialising import packed, unpacked
from prpsp.course.shapes import conformed, result_type

PRINTED_LINES = 8
FEWEST_ALIKE = 15  # results that have to agree, before a function is said to make a known mistake


class Failure(NamedTuple):
    """What is wrong with a function. Without a case it is a fault of all its results together."""

    text: str
    case: Case | None = None
    outcome: Outcome | None = None


def first_fault(task: Task, cases: Sequence[Case], outcomes: Sequence[Outcome]) -> Failure | None:
    """Return the first failure among a function's `outcomes` on these cases, with its feedback, or None if it is right.

    If each case passes, the results may still fail together, such as for too many nodes.
    """
    results = [unpacked(outcome["value"]) for outcome in outcomes if "error" not in outcome]
    for at, (case, outcome) in enumerate(zip(cases, outcomes, strict=False)):
        if "error" in outcome:
            text = outcome["error"] + "\nIn Python a power is written **, and not ^." * ("^" in outcome["error"])
            return Failure(_report(task, text, case, outcome), case, outcome)
        if fault := task.fault(case, results[at]):
            general = _general_mistake(case, outcome, results[at])
            if task.is_search and "visit" in fault:  # that is certain, and a guess beside it would mislead
                general = fault
            text = general or " ".join(filter(None, [fault, _known_mistake(task, cases, results)]))
            return Failure(_report(task, text, case, outcome), case, outcome)
    if len(results) < len(cases):
        return Failure("It was not tried on all inputs.")
    if text := task.overall(cases, results):
        return Failure(" ".join(filter(None, [text, _known_mistake(task, cases, results)])))
    return None


def _general_mistake(case: Case, outcome: Outcome, result: Any) -> str:
    """Return a sentence for a function that prints its result or lacks a `return`, and "" for any other."""
    if result is not None or (outcome.get("returns", True) and not outcome.get("printed")):
        return ""
    if outcome.get("printed"):
        return "It prints, and returns nothing. print only shows a value to you; return hands it to the caller."
    return "It never returns a result. Is a return missing? A function that ends without one gives None."


def _known_mistake(task: Task, cases: Sequence[Case], results: Sequence[Any]) -> str:
    """Return a sentence on a typical mistake that would explain all the student's results, or "" if none does."""
    if len(results) < FEWEST_ALIKE:
        return ""
    pairs = [(result, case.expected) for case, result in zip(cases, results, strict=False)]
    causes = " Or: ".join(
        sentence
        for wrong, sentence in typical_mistakes(task)
        if all(_behaves_like(task, wrong, case, result) for case, result in zip(cases, results, strict=False))
    )
    gist = task.gist or (lambda result: result)
    if all(alike(gist(result), gist(results[0])) for result in results):  # many mistakes come to that
        return "It gives that same result for every input." + f" One possible cause: {causes}" * bool(causes)
    if causes:
        return f"All your results fit this mistake: {causes}"
    if all(isinstance(right, bool) and result == (not right) for result, right in pairs):
        return "It gives the opposite of the right answer for every input."
    if any(result is None and right is not None for result, right in pairs) and all(r is not None for _, r in pairs):
        return "For some inputs it reaches its end without a return. Is one missing, or a condition too strict?"
    for at, name in enumerate(task.parameters[: len(cases[0].arguments)]):
        if all(result == unpacked(packed(case.arguments[at])) for case, result in zip(cases, results, strict=False)):
            return f"It returns {name} unchanged, for every input."
    return ""


def _behaves_like(task: Task, wrong: Callable[..., Any], case: Case, result: Any) -> bool:
    """Return whether a known wrong solution gives the student's result on this case."""
    try:
        theirs = unpacked(packed(task.call(wrong, *deepcopy(case.arguments))))
    except (Mistake, ArithmeticError, LookupError, TypeError, ValueError):
        return False
    return alike(result, theirs) or (task.gist is not None and task.gist(result) == task.gist(theirs))


def _report(task: Task, sentence: str, case: Case, outcome: Outcome) -> str:
    """Return the whole feedback on a failing case: the sentence, the input, both results and what was printed."""
    lines = [sentence, "It fails on this input:", written(task, case.arguments)]
    if "error" not in outcome:
        given, right = unpacked(outcome["value"]), case.expected
        if task.is_search:
            given, right = given["starts"], right["starts"]
        else:
            right, wanted = conformed(right, result_type(task)), result_type(task)
            if get_origin(wanted) is set and isinstance(given, list):
                wanted = GenericAlias(list, get_args(wanted))
            shaped = conformed(given, wanted)
            # The wire has turned tuples into lists. A list in the place of a set is the student's own, and has to show.
            given = shaped if unpacked(packed(shaped)) == given else given
        lines += ["The results:", f"    yours: {marked(given, right)}", f"    right: {marked(right, given)}"]
    if printed := str(outcome.get("printed", "")).splitlines():
        more = ["…"] * (len(printed) > PRINTED_LINES)
        lines += ["It printed:", *(f"    {line[:200]}" for line in [*printed[:PRINTED_LINES], *more])]
    return "\n".join(lines)
