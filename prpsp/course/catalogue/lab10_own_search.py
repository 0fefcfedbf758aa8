"""Lab 10: a whole search, which has to be right and then small."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from prpsp import textbook
from prpsp.algorithms.solving import solve
from prpsp.course.catalogue.registry import task
from prpsp.course.catalogue.samples import needing_search
from prpsp.course.coding import Arguments, Case
from prpsp.course.searches import of_a_search, run_search
from prpsp.model.generator import Dice
from prpsp.model.project import Project
from prpsp.search.plain.node import Node


def my_search(project: Project, root: Node) -> None:
    """The relaxation branch-and-bound with the rules of lab 4."""
    textbook.relaxation(project, root, textbook.interval_test, textbook.destructive_bound, textbook.is_dominated)


def not_smaller(cases: Sequence[Case], results: Sequence[Any]) -> str:
    """Return a sentence if a search makes more than half the nodes of the relaxation without rules, and else ""."""
    bare = sum(solve(case.arguments[0], textbook.relaxation, progress=False).nodes for case in cases)
    mine = sum(result["nodes"] for result in results)
    if 2 * mine <= bare:
        return ""
    return f"It is right, but makes {mine:,} nodes on {len(cases)} projects. The goal is at most {bare // 2:,}."


def partial_project(dice: Dice) -> Arguments:
    """Draw the arguments for exercises 10.1 and 10.2: a project with partially renewable resources."""
    return needing_search(dice, "partial", textbook.relaxation, 5)


def mixed_project(dice: Dice) -> Arguments:
    """Draw the arguments for exercise 10.3: a project with renewable and partially renewable resources."""
    return needing_search(dice, "mixed", textbook.relaxation, 3)


search_task = partial(task, call=run_search, fault=of_a_search, count=100, shows="schedule")
RIGHT = 'Write a search that is right on projects of the kind "partial".'
HALF = "Make it need at most half the nodes of textbook.relaxation on them, and stay right."
search_task(10, 1, my_search, RIGHT)(partial_project)
search_task(10, 2, my_search, HALF, overall=not_smaller)(partial_project)
search_task(10, 3, my_search, 'Make it right on the kind "mixed" too.')(mixed_project)
