"""How the result of a pruning rule can be wrong. A rule has to be sound, and has to prune."""

from collections.abc import Iterator
from itertools import product
from typing import Any

from prpsp import textbook
from prpsp.course.coding import Case
from prpsp.textbook.lags import Allowed, Distances


def feasible_within(
    allowed: Allowed, resources: list[textbook.Partial], d: Distances | None = None
) -> Iterator[list[int]]:
    for starts in map(list, product(*map(sorted, allowed))):
        pairs = product(range(len(starts)), repeat=2)
        meets_lags = d is None or all(starts[j] >= starts[i] + d[i][j] for i, j in pairs)
        if meets_lags and not textbook.overrun(resources, starts):
            yield starts


def of_a_test(case: Case, given: Any) -> str:
    """It may remove more than the paper's test, as long as no schedule is lost."""
    allowed = case.arguments[0]
    if not (isinstance(given, list) and len(given) == len(allowed) and all(isinstance(each, set) for each in given)):
        return "It has to return a list with a set of starts for each activity."
    for i, (old, mine) in enumerate(zip(allowed, given, strict=True)):
        if not mine <= old:
            return f"It gives activity {i} a start that was not allowed."
    if given == case.expected:
        return ""
    for starts in feasible_within(*case.arguments):
        for i, start in enumerate(starts):
            if start not in given[i]:
                return f"It is unsound: it removes the start {start} of activity {i}, but {tuple(starts)} fits."
    for i, (mine, right) in enumerate(zip(given, case.expected, strict=True)):
        if mine - right and all(given):  # one empty set prunes the node, whatever the others hold
            return f"It prunes too little: the start {min(mine - right)} of activity {i} can go."
    return ""


def of_a_bound(case: Case, given: Any) -> str:
    if isinstance(given, bool) or not isinstance(given, int | float) or given != given:
        return "It has to return a number."
    if given < case.expected:
        return "It prunes too little: a higher bound can be proved."
    if given > case.expected:
        for starts in feasible_within(*case.arguments):
            if starts[-1] < given:
                return f"It is unsound: {tuple(starts)} is feasible and ends before your bound."
    return ""


def of_a_rule(case: Case, given: Any) -> str:
    if not isinstance(given, int):
        return "It has to return True or False."
    if given and not case.expected:
        return "It prunes where the rule does not apply, and so it can lose the optimum."
    return "It prunes too little: the rule applies here." if case.expected and not given else ""


def of_kept_starts(case: Case, given: Any) -> str:
    if not isinstance(given, set):
        return "It has to return a set."
    if lost := case.expected - given:
        return f"It removes the start {min(lost)}, which this branch has to keep. That can lose the optimum."
    return "" if given == case.expected else f"It prunes too little: {sorted(given - case.expected, key=str)} can go."
