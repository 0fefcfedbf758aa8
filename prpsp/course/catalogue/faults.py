"""Says what is wrong with the result of a student's pruning rule. A rule has to be sound, and has to prune."""

from collections.abc import Iterator
from itertools import product
from typing import Any

from prpsp import textbook
from prpsp.course.coding import Case
from prpsp.course.differences import difference, kind_of
from prpsp.textbook.lags import Allowed, Distances


def feasible_within(
    allowed: Allowed, resources: list[textbook.Partial], d: Distances | None = None
) -> Iterator[list[int]]:
    """Yield each schedule within the allowed starts that fits the resources and, if `d` is given, the lags."""
    for starts in map(list, product(*map(sorted, allowed))):
        pairs = product(range(len(starts)), repeat=2)
        meets_lags = d is None or all(starts[j] >= starts[i] + d[i][j] for i, j in pairs)
        if meets_lags and not textbook.overrun(resources, starts):
            yield starts


def of_a_test(case: Case, given: Any) -> str:
    """Return what is wrong with the allowed starts that a student's consistency test has returned, or "".

    It may remove more starts than the paper's test, as long as no feasible schedule is lost.
    """
    allowed = case.arguments[0]
    if not (isinstance(given, list) and len(given) == len(allowed) and all(isinstance(each, set) for each in given)):
        return difference(given, case.expected) + " It needs a set of starts for each activity, start and end included."
    for i, (old, mine) in enumerate(zip(allowed, given, strict=True)):
        if not mine <= old:
            return f"It gives {_called(i, allowed)} a start that was not allowed."
    if given == case.expected:
        return ""
    real_first = [*range(1, len(allowed)), 0]
    for starts in feasible_within(*case.arguments):
        for i in real_first:
            if starts[i] not in given[i]:
                lost = f"the start {starts[i]} of {_called(i, allowed)}"
                return f"It is unsound: it removes {lost}, but {tuple(starts)} fits."
    for i in real_first:
        if given[i] - case.expected[i] and all(given):  # one empty set prunes the node, whatever the others hold
            return (
                f"It prunes too little: the start {min(given[i] - case.expected[i])} of {_called(i, allowed)} can go."
            )
    return ""


def _called(i: int, allowed: Allowed) -> str:
    """Return "activity i" for a message, or "the project's start" or "the project's end" for the two dummies."""
    return {0: "the project's start", len(allowed) - 1: "the project's end"}.get(i, f"activity {i}")


def of_a_bound(case: Case, given: Any) -> str:
    """Return what is wrong with a lower bound. It may be higher than the paper's, if it is true."""
    if isinstance(given, bool) or not isinstance(given, int | float) or given != given:
        return f"Your result is {kind_of(given)}, and has to be a number."
    if given < case.expected:
        return "It prunes too little: a higher bound can be proved."
    if given > case.expected:
        for starts in feasible_within(*case.arguments):
            if starts[-1] < given:
                return f"It is unsound: {tuple(starts)} is feasible and ends before your bound."
    return ""


def of_a_rule(case: Case, given: Any) -> str:
    """Return what is wrong with the answer of a rule that says whether to prune."""
    if not isinstance(given, int):
        return f"Your result is {kind_of(given)}, and has to be True or False."
    if given and not case.expected:
        return "It says True where the rule does not apply, and so it can lose the optimum."
    return "It prunes too little: it says False, but the rule applies here." if case.expected and not given else ""


def of_kept_starts(case: Case, given: Any) -> str:
    """Return what is wrong with the starts that a rule leaves a branch."""
    if not isinstance(given, set):
        return difference(given, case.expected)
    if lost := case.expected - given:
        return f"It removes the start {min(lost)}, which this branch has to keep. That can lose the optimum."
    return "" if given == case.expected else f"It prunes too little: {sorted(given - case.expected, key=str)} can go."
