"""Exercises whose answer is a whole search or a generation scheme: how to run one, and what can be wrong with it."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import redirect_stdout
from typing import Any

from prpsp.algorithms import ALGORITHMS
from prpsp.algorithms.solving import solve
from prpsp.course import attempts
from prpsp.course.coding import Case, Mistake
from prpsp.course.diagnosis import Failure
from prpsp.course.judging.verdicts import Verdict, on_miss
from prpsp.model.check import check
from prpsp.model.errors import InputError
from prpsp.model.project import Project
from prpsp.search.kernel import Stop
from prpsp.search.plain.function import as_algorithm
from prpsp.search.plain.run import FunctionRun
from prpsp.search.plain.stand_in import Borrowing, borrowing

MOST_NODES = 20_000  # a hundred times what the bare schemes need on the exercises' projects
NEVER_ENDS = (
    f"It has made {MOST_NODES:,} nodes on this small project, and was stopped. Does each child allow less than its "
    "parent? If one is just like its parent, the search calls itself without end. Or has it needless children?"
)


def finished(search: Callable[..., Any], project: Project, keywords: Mapping[str, Any]) -> FunctionRun:
    """Run a search to its end, and return the run. Raise a Mistake if it fails, does not end, or does not search."""
    try:
        function = as_algorithm(search, ALGORITHMS)
        run = FunctionRun(project, function, function.resolve(None, keywords, 0), node_limit=MOST_NODES)
    except InputError as error:
        raise Mistake(str(error)) from None
    attempts.run_timed(run, attempts.SECONDS_EACH)
    if run.ending != Stop.RUNNING:
        raise Mistake(NEVER_ENDS if run.ending == Stop.NODE_LIMIT else attempts.why_it_stopped(run))
    return run


def run_search(
    search: Callable[..., Any], project: Project, rules: Sequence[Mapping[str, Any]] = (), **given: Any
) -> dict[str, Any]:
    """Run a search with the `given` keywords, and return a dict of its "starts", "modes", "nodes" and "omission".

    The last names a call that the search seems to have left out. The search is run with each set of keywords in `rules`
    too; if it then fails or changes its makespan, "with rules" says so.
    """
    run = finished(search, project, given)
    result = run.result()
    found = {"starts": result.starts, "modes": result.modes, "nodes": result.nodes, "omission": run.tree.omission()}
    for keywords in rules:
        try:
            if finished(search, project, keywords).result().makespan != result.makespan:
                raise Mistake("It misses the optimum.")
        except Mistake as mistake:
            found["with rules"] = f"It is right on its own, but not with the keywords {', '.join(keywords)}. {mistake}"
    return found


def makespan_of(result: Any) -> int | None:
    """Return the makespan in a result of `run_search`, or None if it has no schedule."""
    return result["starts"] and result["starts"][-1]


def of_a_search(case: Case, given: Any) -> str:
    """Return what is wrong with the result of a search that has to be exact."""
    starts, best = given["starts"], case.expected["starts"]
    try:
        if starts is not None and (violations := check(case.arguments[0], starts, given.get("modes"))):
            return f"Its schedule is infeasible. {violations[0]}"
    except InputError as error:
        return str(error)
    if makespan_of(given) == makespan_of(case.expected):
        return ""
    if starts is None:
        return f"It never calls node.solution here, although there is a schedule. {given.get('omission', '')}".strip()
    return f"It misses the optimum: its best makespan is {starts[-1]}, and {best[-1]} is possible."


def _verdict(search: Callable[..., Any], project: Project) -> Verdict:
    """Run a search that misses the optimum of a project, and return the verdict on where it loses it."""
    return on_miss(finished(search, project, {}), solve(project, compiled=False, progress=False), {})


def where_it_is_lost(search: Callable[..., Any], failure: Failure) -> str:
    """Return a sentence on the node at which an exact search loses the optimum, or "" if that cannot be told."""
    assert failure.case is not None and failure.outcome is not None
    if "error" in failure.outcome or len(failure.case.arguments) > 1:
        return ""
    with redirect_stdout(attempts.Printed()):
        try:
            verdict = _verdict(search, failure.case.arguments[0])
        except Mistake:  # it does not always do the same
            return ""
    return "" if verdict.node is None else f"Follow the schedule {verdict.starts}. {verdict.text.splitlines()[-1]}"


def explore_failure(attempt: attempts.Attempt, case: Case) -> Any:
    """Return the explorer of a student's search on the case that it fails, at the node that loses the optimum."""
    from prpsp.views.explorer.opening import explore

    search, (project, *others) = attempt.function, case.arguments
    keywords = dict(zip(attempt.task.parameters[1:], others, strict=False))
    token = borrowing.set(Borrowing(own=attempt.borrowing.own))
    try:
        with redirect_stdout(attempts.Printed()):
            if not others and "error" not in attempt.outcomes[0] and case.expected["starts"]:
                return _verdict(search, project).explore()
            return explore(project, search, step_limit=300, time_limit=2, tabs=[], **keywords)
    except InputError:  # it cannot be called as a search, and the student has just been told so
        return None
    finally:
        borrowing.reset(token)
