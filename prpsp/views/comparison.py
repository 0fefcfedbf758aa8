"""Two runs held against each other: where they first differ, and the subtrees that only one has."""

from prpsp.search.source import NONE
from prpsp.search.trace import Trace
from prpsp.views.outline import Outline


def unmatched(one: Outline, other: Outline) -> tuple[list[int], list[int]]:
    """For each run, the tops of the subtrees whose path of edge labels the other lacks, largest first."""

    def by_label(outline: Outline, node: int) -> dict[tuple[str, int], int]:
        children: dict[tuple[str, int], int] = {}
        seen: dict[str, int] = {}
        for child in outline.children[node]:
            label = outline.label(child)
            seen[label] = seen.get(label, 0) + 1
            children[label, seen[label]] = child
        return children

    left: list[int] = []
    right: list[int] = []
    pairs = [] if one is other else [(NONE, NONE)]
    while pairs:
        node, counterpart = pairs.pop()
        theirs = by_label(other, counterpart)
        for key, child in by_label(one, node).items():
            if key in theirs:
                pairs.append((child, theirs.pop(key)))
            else:
                left.append(child)
        right += theirs.values()
    for outline, tops in ((one, left), (other, right)):
        tops[:] = [node for _, node in sorted((-outline.size[node], node) for node in tops)]
    return left, right


def nodes_below(outline: Outline, tops: list[int]) -> set[int]:
    return {
        node for top in tops for node in outline.preorder[outline.rank[top] : outline.rank[top] + outline.size[top]]
    }


def first_difference(one: Trace, other: Trace) -> int | None:
    steps = range(one._log.shared_steps(other._log) * (one.project == other.project), min(len(one), len(other)))
    return next((step for step in steps if one[step].text != other[step].text), None)
