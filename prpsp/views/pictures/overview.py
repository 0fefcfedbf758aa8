"""A whole search in a strip, as an icicle plot: each node is a bar as wide as its subtree, beneath its parent."""

from heapq import nlargest
from itertools import pairwise

import numpy as np

from prpsp.display.tables import counted
from prpsp.search.tree_index import TreeIndex

MOST_BARS = 120
COLUMNS = 200


def overview(index: TreeIndex, scale: int = 0) -> str:
    """Return the strip as HTML. Its full width stands for `scale` nodes, or else for this tree's own number.

    Only the largest subtrees get a bar. Behind them, columns show how deep the rest of the tree goes.
    """
    count, depths = len(index.preorder), np.array([index.depth[node] for node in index.preorder])
    if not count:
        return ""
    shapes = []
    if count > MOST_BARS:
        for first, end in pairwise(np.unique(np.linspace(0, count, COLUMNS + 1).astype(int))):
            box = f'x="{first}" width="{end - first}" height="{depths[first:end].max() + 1}"'
            shapes.append(f'<rect class="prpsp-column" {box} data-born="{index.created_at[first]}"/>')
    for node in nlargest(MOST_BARS, index.preorder, index.size.__getitem__):
        first, size = index.rank[node], index.size[node]
        box = f'x="{first}" y="{index.depth[node]}" width="{size}" height="1" data-born="{index.created_at[first]}"'
        shapes.append(f"<rect {box}><title>node {node} and all below it: {counted(size, 'node')}</title></rect>")
    levels = depths.max() + 1
    return (
        f'<div><span>in all {counted(count, "node")}</span><svg viewBox="0 0 {max(scale, count)} {levels}" '
        f'preserveAspectRatio="none">{"".join(shapes)}<path class="prpsp-here" d="M0.5 0V{levels}"/></svg></div>'
    )
