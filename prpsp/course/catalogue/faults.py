"""How the result of a pruning rule, or of a whole search, can be wrong. A rule has to be sound, and has to prune."""

from collections.abc import Callable, Iterator, Sequence
from itertools import product
from typing import Any

from prpsp import textbook
from prpsp.algorithms.solving import solve
from prpsp.course.coding import Case, differs
from prpsp.model.check import check
from prpsp.model.errors import InputError
from prpsp.model.project import Project
from prpsp.textbook.lags import Allowed, Distances


def feasible_within(
    allowed: Allowed, resources: list[textbook.Partial], d: Distances | None = None
) -> Iterator[list[int]]:
    for starts in map(list, product(*map(sorted, allowed))):
        pairs = product(range(len(starts)), repeat=2)
        if (d is None or all(starts[j] >= starts[i] + d[i][j] for i, j in pairs)) and not textbook.overrun(
            resources, starts
        ):
            yield starts


def of_a_test(case: Case, given: Any) -> str:
    """It may remove more than the paper's test, as long as no schedule is lost."""
    allowed = case.arguments[0]
    if not (isinstance(given, list) and len(given) == len(allowed) and all(isinstance(each, set) for each in given)):
        return "It has to return a list with a set of starts for each activity."
    for i, (old, mine) in enumerate(zip(allowed, given, strict=True)):
        if not mine <= old:
            return f"It gives activity {i} a start that was not allowed."
    for starts in feasible_within(*case.arguments) if given != case.expected else ():
        for i in (i for i, start in enumerate(starts) if start not in given[i]):
            return f"It is unsound: it removes the start {starts[i]} of activity {i}, but {tuple(starts)} fits."
    for i, (mine, right) in enumerate(zip(given, case.expected, strict=True)):
        if mine - right and all(given):  # one empty set prunes the node, whatever the others hold
            return f"It prunes too little: the start {min(mine - right)} of activity {i} can go."
    return ""


def of_a_bound(case: Case, given: Any) -> str:
    if isinstance(given, bool) or not isinstance(given, int | float) or given != given:
        return "It has to return a number."
    for starts in feasible_within(*case.arguments) if given > case.expected else ():
        if starts[-1] < given:
            return f"It is unsound: {tuple(starts)} is feasible and ends before your bound."
    return "It prunes too little: a higher bound can be proved." * (given < case.expected)


def of_a_rule(case: Case, given: Any) -> str:
    if not isinstance(given, int):
        return "It has to return True or False."
    if given and not case.expected:
        return "It prunes where the rule does not apply, and so it can lose the optimum."
    return "It prunes too little: the rule applies here." * (case.expected and not given)


def of_kept_starts(case: Case, given: Any) -> str:
    if not isinstance(given, set):
        return "It has to return a set."
    for t in sorted(case.expected - given):
        return f"It removes the start {t}, which this branch has to keep. That can lose the optimum."
    return f"It prunes too little: {sorted(given - case.expected, key=str)} can go." * (given != case.expected)


def in_any_order(case: Case, given: Any) -> str:
    if not (isinstance(given, list) and all(isinstance(each, list) for each in given)):
        return "It has to return a list of lists."
    return differs(
        case._replace(expected=sorted(case.expected)), sorted((sorted(each, key=str) for each in given), key=str)
    )


def run_search(search: Callable[..., Any], project: Project) -> dict[str, Any]:
    result = solve(project, search, progress=False)
    return {"starts": result.starts, "nodes": result.nodes}


def of_a_search(case: Case, given: Any) -> str:
    starts, best = given["starts"], case.expected["starts"]
    try:
        if starts is not None and (violations := check(case.arguments[0], starts)):
            return f"Its schedule is infeasible. {violations[0]}"
    except InputError as error:
        return str(error)
    return "It misses the optimum." * ((starts and starts[-1]) != (best and best[-1]))


def not_smaller(cases: Sequence[Case], results: Sequence[Any]) -> str:
    bare = sum(solve(case.arguments[0], textbook.relaxation, progress=False).nodes for case in cases)
    mine = sum(result["nodes"] for result in results)
    text = f"It is right, but makes {mine:,} nodes on {len(cases)} projects. The goal is at most {bare // 2:,}."
    return text * (2 * mine > bare)
