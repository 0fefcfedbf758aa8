"""Pictures of a search under way: the enumeration tree, and the bounds closing in."""

import math
from collections.abc import Container

import numpy as np

from prpsp.search.source import NONE
from prpsp.views.outline import Layout, Outline
from prpsp.views.sketch import (
    AMBER,
    BLUE,
    CHARACTER_WIDTH,
    FAINT,
    GAP,
    GREEN,
    GREY,
    ON_COLOUR,
    RED,
    Mark,
    Point,
    Sketch,
    Spec,
    literal,
    ticks,
    tinted,
)

# Symbol, fill, outline, sign in the key, and size relative to a circle.
STATUSES = {
    "open": ("circle", "#ffffff", GREY, "○", 1.0),
    "branched": ("circle", "#a9cdf5", BLUE, "●", 1.0),
    "pruned": ("square", "#f6b3b5", RED, "■", 0.9),
    "solution": ("diamond", "#8fdcb2", GREEN, "◆", 1.05),
}
CHART_POINTS = 400


def tree_spec(
    outline: Outline,
    step: int,
    current: int | None,
    size: tuple[int, int],
    witness: int | None = None,
    marked: Container[int] = (),
    title: str = "",
) -> Spec:
    """The tree as it is after `step`. A click reports a node's number, or −1 − that of a fold's first node."""
    heading = f"<b>{literal(title, size[0] // 7)}</b>" if title else literal(outline.trace._log.edges)
    layout = outline.layout(step, tuple(node for node in (current, witness) if node is not None))
    everything = [(0, 0), *layout.places.values(), *layout.folds.values()]
    columns, levels = (max(place[axis] for place in everything) + 1 for axis in (0, 1))
    across, down = min(110, (size[0] - 30) / columns), min(56, (size[1] - 40) / (levels + 0.1))
    diameter = max(5.0, min(19, 0.78 * across, 0.78 * down))
    places = {node: at for node, at in layout.places.items() if outline.history[node][0] <= step}
    path = set(outline.path(current)) if current is not None else set()

    sketch = Sketch(size[1], (4, 18, 4, 20))
    edges: dict[tuple[bool, bool], list[list[Point]]] = {}
    for node, at in places.items():
        if (top := layout.above[node]) != NONE:
            edges.setdefault((node in path, top == outline.parent[node]), []).append([places[top], at])
    folded = outline.folded(layout, step)
    edges.setdefault((False, True), []).extend([places[node], layout.folds[node]] for node in folded)
    for (on_path, direct), lines in sorted(edges.items()):
        sketch.lines(lines, AMBER if on_path else GREY, 2.5 if on_path else 1, "solid" if direct else "dot")

    biggest, triangles = math.log(len(outline.history) + 1), []
    for node, count in folded.items():
        big = 8 + (min(40, 1.1 * across, 1.1 * down) - 8) * math.log(count) / biggest
        text = (f"{count / 1000:.0f}k" if count >= 10_000 else str(count)) * (across >= 17)
        link = -1 - outline.first_folded(layout, node)
        triangles.append(Mark(*layout.folds[node], text, f"{count:,} folded nodes", max(7, big), link))
    sketch.marks(triangles, "triangle-up", FAINT, outline=GREY, weight=1, place="bottom center", font_size=9)
    extra = [Mark(*at) for node, at in places.items() if node in marked]
    sketch.marks(extra, "square", "rgba(217,138,0,0.4)", diameter + 8)
    for ringed, colour, symbol in ((current, AMBER, "circle"), (witness, GREEN, "square")):
        if ringed in places:
            sketch.marks([Mark(*places[ringed])], symbol, size=diameter + 8, outline=colour, weight=2.5)

    by_status: dict[str, list[Mark]] = {}
    labels = {node: outline.label(node) for node in places}
    bounds = outline.trace._log.bounds
    for node, at in places.items():
        status, last = outline.status(node, step), outline.steps_until(node, step)[-1]
        fate = f"pruned: {outline.reason(last)}" if status == "pruned" else status
        hover = literal(f"node {node}  {labels[node]}") + f"<br>lower bound {bounds[last]}, {fate}"
        fits = diameter >= 13 and len(str(node)) * 5 <= diameter
        by_status.setdefault(status, []).append(Mark(*at, str(node) * fits, hover, link=node))
    for status, marks in by_status.items():
        symbol, fill, edge, _, scale = STATUSES[status]
        sketch.marks(marks, symbol, fill, scale * diameter, edge, 1.2, ON_COLOUR, font_size=9)

    middle, half = (columns - 1) / 2, (size[0] - 8) / across / 2
    _label_edges(sketch, labels, layout, path, (across, down), diameter, middle + half)
    sketch.axis("x", (middle - half, middle + half))
    sketch.axis("y", (-0.55 + (size[1] - 38) / down, -0.55))
    key = [f"{tinted(sign, edge)} {status}" for status, (_, _, edge, sign, _) in STATUSES.items()]
    key += ["△ folded"] * bool(folded) + [tinted("□", GREEN) + " dominates"] * (witness is not None)
    sketch.caption(GAP.join(key + [tinted("▩", AMBER) + " only in this run"] * bool(extra)), 2)
    sketch.caption(heading, 20 - size[1])
    return sketch.spec()


def _label_edges(
    sketch: Sketch, labels: dict[int, str], layout: Layout, path: set[int], unit: Point, diameter: float, right: float
) -> None:
    """Each edge's label stands above its node, or beside it where levels are close.

    One that has no room is left out, unless it lies on the path to the current node.
    """
    across, down = unit
    above = down >= diameter + 15
    rows: dict[int, list[float]] = {}
    for column, row in (*layout.places.values(), *layout.folds.values()):
        rows.setdefault(row, []).append(column)
    backings, marks = [], []
    for node, label in labels.items():
        room = math.fsum(1.7 if sign == "→" else 1.2 if sign.isupper() else 1 for sign in label[:18])
        (x, level), width = layout.places[node], (room * 9 * CHARACTER_WIDTH + 3) / across
        to_left = min((x - other for other in rows[level] if other < x), default=math.inf)
        to_right = min((other - x for other in rows[level] if other > x), default=math.inf)
        beside = diameter / 2 / across + 4 / across
        if above:
            fits, at = width <= min(to_left, to_right) + 1 / across, (x, level - (diameter / 2 + 9) / down)
        elif width + beside <= min(to_right - beside, right - x):
            fits, at = True, (x + beside + width / 2, level)
        else:
            fits, at = to_left == math.inf and x > width, (x - beside - width / 2, level)
        if label and down >= 11 and (fits or (above and node in path)):
            backings.append([(at[0] - width / 2, at[1]), (at[0] + width / 2, at[1])])
            marks.append(Mark(at[0], at[1], literal(label, 18)))
    sketch.lines(backings, "#eef0f3", 11)  # plotly would draw boxes behind the edges
    sketch.marks(marks, ink=ON_COLOUR, font_size=9)


def bounds_spec(outline: Outline, step: int, height: int) -> Spec:
    """The best makespan and the lower bound, up to `step`."""
    lower, best = outline.bounds
    known = np.concatenate([lower, best[best >= 0]])
    least, most = int(known.min()), int(known.max())
    sketch, values = Sketch(height, (34, 6, 14, 36)), ticks(most, max(2, height // 28), least)
    sketch.lines([[(0, y), (len(lower) - 1, y)] for y in values], FAINT)
    for series, colour, dash in ((lower, BLUE, "dash"), (best, GREEN, "solid")):
        changes = np.flatnonzero(np.diff(series[: step + 1], prepend=-1))
        changes = changes[:: 1 + len(changes) // CHART_POINTS].tolist()
        spans = zip(changes, [*changes[1:], step], strict=False)
        sketch.lines([[(x, int(series[first])) for first, last in spans for x in (first, last)]], colour, 2, dash)
        if series[step] >= 0:
            sketch.marks([Mark(step, int(series[step]))], "diamond" if series is best else "circle", colour, 7)
    margin = 0.08 * (most - least) + 0.2
    sketch.axis("x", (-0.02 * len(lower), len(lower) - 0.5), ticks(len(lower) - 1, 6))
    sketch.axis("y", (least - margin, most + margin), values)
    upper = f"best makespan {best[step]}" if best[step] >= 0 else "no schedule yet"
    sketch.caption(f"step →{GAP}{tinted('◆━', GREEN)} {upper}{GAP}{tinted('●╍', BLUE)} lower bound {lower[step]}", 19)
    return sketch.spec()
