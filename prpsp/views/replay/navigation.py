"""Finds the steps that the explorer's controls jump to."""

import re
from bisect import bisect_right
from itertools import pairwise

from prpsp.model.errors import InputError, shown
from prpsp.search.narrator import ASIDE
from prpsp.search.source import NONE
from prpsp.search.tree_index import TreeIndex


def moves(index: TreeIndex, step: int, node: int | None, reason: str = "") -> dict[str, int]:
    """Return the steps that Skip subtree, Next incumbent and Next pruning lead to, while this node is shown."""
    return {
        "skip": after_subtree(index, step, node),
        "incumbent": next_of(index, step, incumbent_steps(index)),
        "pruning": next_of(index, step, pruning_steps(index, reason)),
    }


def next_of(index: TreeIndex, step: int, steps: list[int]) -> int:
    """Return the first of these sorted steps that comes after `step`, or else the last step of the trace."""
    at = bisect_right(steps, step)
    return steps[at] if at < len(steps) else len(index.trace) - 1


def incumbent_steps(index: TreeIndex) -> list[int]:
    """Return the steps at which the search finds a better schedule than any before."""
    by_makespan = index.trace.result.objective == "makespan"
    firsts = {(found.best, by_makespan or found.index): found.index for found in reversed(index.trace._solutions)}
    return sorted(firsts.values())


def pruning_steps(index: TreeIndex, reason: str = "") -> list[int]:
    """Return the steps that prune a node for this reason or, if no step has that reason, all steps that prune."""
    return index.prunings.get(reason) or sorted(step for steps in index.prunings.values() for step in steps)


def after_subtree(index: TreeIndex, step: int, node: int | None) -> int:
    """Return the step that follows the last one in a node's subtree."""
    return step if node is None else max(step, *(index.history[each][-1] for each in index.below(node))) + 1


def step_at(index: TreeIndex, wanted: str) -> int:
    """Return the step at which to show a node that the user names: the end of its first unbroken run of steps."""
    own = index.history[find(index, wanted)]
    return next((step for step, following in pairwise(own) if following > step + 1), own[-1])


def find(index: TreeIndex, wanted: str) -> int:
    """Return the node with this number, or with these edge labels on its path, such as [1,1],[2,1],[3,1] or 1@0 2@3."""
    rest = "".join(wanted.replace("<=", "≤").replace(">=", "≥").split())
    if rest.isdecimal() and len(rest) < 12 and int(rest) in index.history:
        return int(rest)
    # A sequence may begin with the dummy start, as papers write it. That is the root, which has no edge.
    attempts = [(root, text) for root in index.children[NONE] for text in (rest, re.sub(r"^\[(1|start),1\]", "", rest))]
    attempts.reverse()
    while attempts and rest:
        node, text = attempts.pop()
        text = text.lstrip(",;⊕")
        if not text:
            return node
        for child in reversed(index.children[node]):
            # A label's second line may be left out.
            forms = ("".join(form.split()) for form in (index.label(child).split(ASIDE)[0], index.label(child)))
            attempts += [(child, text[len(form) :]) for form in dict.fromkeys(forms) if form and text.startswith(form)]
    raise InputError(
        f"This tree has no node {shown(wanted)}. Give a number below {len(index.history)}, or the edge labels "
        "from the root; a rule may have pruned that path."
    )
