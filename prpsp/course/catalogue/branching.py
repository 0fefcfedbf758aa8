"""The two exercises that each of labs 4 to 7 has: write the branching, and break a rule that is unsound."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from prpsp.algorithms.solving import solve
from prpsp.course.catalogue.registry import task
from prpsp.course.catalogue.samples import needing_search
from prpsp.course.coding import Case
from prpsp.course.exercises import Exercise
from prpsp.course.searches import MOST_NODES, makespan_of, of_a_search, run_search
from prpsp.model.errors import shown
from prpsp.model.pieces import varying
from prpsp.model.project import Project
from prpsp.model.temporal import search_horizon

Search = Callable[..., None]
MOST_ACTIVITIES, LONGEST_HORIZON = 5, 80  # of a counterexample


def branching_task(
    lab: int, number: int, search: Search, kind: str, rules: Sequence[Mapping[str, Any]], **given: Any
) -> None:
    """Register the exercise to write the function `branch` inside `search`, tested on projects of this `kind`.

    The search is checked with the keywords `given`, and then with each set of keywords in `rules`, as the lab uses it.
    """
    how = {
        "call": partial(run_search, rules=rules, **given),
        "fault": of_a_search,
        "overall": not_the_papers,
        "count": 120,
    }
    question = f"Write branch in {search.__name__}."
    task(lab, number, search, question, shows="schedule", gist=makespan_of, **how)(
        lambda dice: needing_search(dice, kind, search, 4)
    )


def not_the_papers(cases: Sequence[Case], results: Sequence[Any]) -> str:
    """Return feedback on a student's search that finds every optimum, or "" if there is nothing to criticise.

    It is faulted if it fails with the lab's rules on, or makes over twice the nodes of the paper's branching.
    """
    if failure := next((result["with rules"] for result in results if "with rules" in result), ""):
        return (
            f"{failure}\nThe next sitting needs those. Leave the given lines as they are, and hand visit all it takes."
        )
    papers, mine = sum(case.expected["nodes"] for case in cases), sum(result["nodes"] for result in results)
    if mine <= 2 * papers:
        return ""
    return (
        f"It finds each optimum, but makes {mine:,} nodes on {len(cases)} projects, where the paper's branching makes "
        f"{papers:,}. Which of its children are needless?"
    )


def counterexample(search: Search, keyword: str, rule: Callable[..., Any], makespan: int, example: Project) -> Exercise:
    """Return the exercise to build a project with the optimum `makespan`, which `search` misses under an unsound rule.

    The search takes `rule` as its argument named `keyword`. `example` is one right answer.
    """

    def hint(given: Any) -> str:
        """Return why the student's project is no counterexample with the required optimum, or "" if it is one."""
        if not isinstance(given, Project):
            return f"The answer is a Project, not {shown(given)}."
        if len(given.activities) > MOST_ACTIVITIES or search_horizon(given) > LONGEST_HORIZON or varying(given):
            return (
                f"Keep it small: at most {MOST_ACTIVITIES} activities, demands that stay the same, and a deadline of "
                f"at most {LONGEST_HORIZON}."
            )
        with_rule: dict[str, Any] = {keyword: rule}
        bare = solve(given, search, node_limit=MOST_NODES, progress=False)
        ruled = solve(given, search, node_limit=MOST_NODES, progress=False, **with_rule)
        if any(run.status not in ("optimal", "infeasible") for run in (bare, ruled)):
            return f"The search takes over {MOST_NODES:,} nodes on your project. Make it smaller."
        if bare.makespan is None:
            return "Your project has no schedule even without the rule, so there is no optimum to lose."
        if ruled.makespan == bare.makespan:
            acts = "changes nothing in the size of the tree" if ruled.nodes == bare.nodes else "changes the tree"
            return f"The rule {acts}, and the search still finds {ruled.starts}, with the optimum {bare.makespan}."
        if bare.makespan != makespan:
            return f"The rule does lose your project's optimum. But that is {bare.makespan}, and has to be {makespan}."
        return ""

    question = (
        f"Build a project whose optimum is {makespan}, and on which {search.__name__} with {rule.__name__} misses it."
    )
    return Exercise(question, example, hint)
