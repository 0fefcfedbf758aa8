"""The chart of the best makespan and the global lower bound over the steps of a search."""

import numpy as np

from prpsp.search.tree_index import TreeIndex
from prpsp.views.drawing.sketch import BLUE, FAINT, GAP, GREEN, Mark, Sketch, Spec, ticks
from prpsp.views.drawing.text import text_width, tinted

CHART_POINTS = 400


def bounds_spec(index: TreeIndex, step: int, width: int, height: int) -> Spec:
    """Draw the best makespan and the global lower bound up to `step`, and return the figure's JSON."""
    lower, best = index.bounds
    known = np.concatenate([lower, best[best >= 0]])
    least, most = int(known.min()), int(known.max())
    left, right = (round(text_width(str(number), 11) * share) + 10 for number, share in ((most, 1), (len(lower), 0.5)))
    sketch = Sketch(height, (left, 6, right, 50), width)
    values = ticks(most, max(2, (height - 56) // 22), least)
    sketch.lines([[(0, y), (len(lower) - 1, y)] for y in values], FAINT)
    for series, colour, dash in ((lower, BLUE, "dash"), (best, GREEN, "solid")):
        changes = np.flatnonzero(np.diff(series[: step + 1], prepend=-1))
        changes = changes[:: 1 + len(changes) // CHART_POINTS].tolist()
        spans = zip(changes, [*changes[1:], step], strict=False)
        sketch.lines([[(x, int(series[first])) for first, last in spans for x in (first, last)]], colour, 2, dash)
        if series[step] >= 0:
            sketch.marks([Mark(step, int(series[step]))], "diamond" if series is best else "circle", colour, 7)
    margin = 0.12 * (most - least) + 0.2
    most_ticks = (width - left - right) // (2 * right)
    sketch.axis("x", (-0.02 * len(lower), len(lower) - 0.5), ticks(len(lower) - 1, max(1, min(6, most_ticks))))
    sketch.axis("y", (least - margin, most + margin), values)
    upper = f"best makespan {best[step]}" if best[step] >= 0 else "no schedule yet"
    sketch.caption(f"step →{GAP}{tinted('◆━', GREEN)} {upper}", 19)
    sketch.caption(f"{tinted('●╍', BLUE)} search's bound {lower[step]}: none is shorter", 33)
    return sketch.spec()
