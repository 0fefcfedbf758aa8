"""Two runs held against each other: where they first differ, and the subtrees that only one has."""

from collections import Counter

from prpsp.search.source import NONE
from prpsp.views.outline import Outline


def unmatched(one: Outline, other: Outline) -> list[int]:
    """The tops of the subtrees of `one` whose path of edge labels does not occur in `other`, largest first."""

    def by_label(outline: Outline, node: int) -> dict[tuple[str, int], int]:
        seen: Counter[str] = Counter()
        children = {}
        for child in outline.children[node]:
            label = outline.label(child)
            children[label, seen[label]] = child
            seen[label] += 1
        return children

    tops, pairs = [], [(NONE, NONE)]
    while pairs:
        mine, theirs = pairs.pop()
        counterparts = by_label(other, theirs)
        for key, child in by_label(one, mine).items():
            if key in counterparts:
                pairs.append((child, counterparts[key]))
            else:
                tops.append(child)
    return sorted(tops, key=lambda node: (-one.size[node], node))


def nodes_below(outline: Outline, tops: list[int]) -> set[int]:
    return {
        node for top in tops for node in outline.preorder[outline.rank[top] : outline.rank[top] + outline.size[top]]
    }


def first_difference(one: Outline, other: Outline) -> int | None:
    pairs = zip(one.trace, other.trace, strict=False)
    return next((mine.index for mine, theirs in pairs if mine.text != theirs.text), None)
