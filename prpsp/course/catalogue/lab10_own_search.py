"""Lab 10: a whole search, which has to be right and then small."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from prpsp import textbook
from prpsp.algorithms.solving import solve
from prpsp.course.catalogue import drawing
from prpsp.course.catalogue.registry import Draw, task
from prpsp.course.coding import Arguments, Case
from prpsp.model.check import check
from prpsp.model.errors import InputError
from prpsp.model.generator import Dice
from prpsp.model.project import Project
from prpsp.search.plain.node import Node


def my_search(project: Project, root: Node) -> None:
    """The relaxation branch-and-bound with the rules of lab 4."""
    textbook.relaxation(project, root, textbook.interval_test, textbook.destructive_bound, textbook.is_dominated)


def needing_search(kind: str) -> Draw:
    def draw(dice: Dice) -> Arguments:
        while True:
            project = drawing.project(dice, kind, 5 if kind == "partial" else 3)
            if 3 <= solve(project, textbook.relaxation, node_limit=200, progress=False).nodes < 200:
                return (project,)

    return draw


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
    return "" if (starts and starts[-1]) == (best and best[-1]) else "It misses the optimum."


def not_smaller(cases: Sequence[Case], results: Sequence[Any]) -> str:
    bare = sum(solve(case.arguments[0], textbook.relaxation, progress=False).nodes for case in cases)
    mine = sum(result["nodes"] for result in results)
    if 2 * mine <= bare:
        return ""
    return f"It is right, but makes {mine:,} nodes on {len(cases)} projects. The goal is at most {bare // 2:,}."


search_task = partial(task, call=run_search, fault=of_a_search, count=100)
RIGHT = 'Write a search that is right on projects of the kind "partial".'
HALF = "Make it need at most half the nodes of textbook.relaxation on them, and stay right."
search_task(10, 1, my_search, RIGHT)(needing_search("partial"))
search_task(10, 2, my_search, HALF, overall=not_smaller)(needing_search("partial"))
search_task(10, 3, my_search, 'Make it right on the kind "mixed" too.')(needing_search("mixed"))
