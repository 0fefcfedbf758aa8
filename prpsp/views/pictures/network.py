"""Draws a project as an activity-on-node network: a box for each activity, and an arrow for each time lag."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from prpsp.model.parts import demand_text
from prpsp.model.project import Project, all_modes
from prpsp.model.temporal import Analysis, analyze
from prpsp.views.drawing.arrows import arrowhead, points_of, route
from prpsp.views.drawing.sketch import (
    AMBER,
    BLUE,
    FAINT,
    GAP,
    GREY,
    ON_COLOUR,
    RED,
    Box,
    Mark,
    Point,
    Sketch,
    Spec,
    colour_of,
)
from prpsp.views.drawing.svg import to_svg
from prpsp.views.drawing.text import literal, text_width, tinted

ROW = 108
MOST_DEMANDS = 4
MOST_BESIDE_A_CONFLICT = 60  # activities
STYLES = {"implied": (GREY, 1, "dot"), "minimum": (GREY, 1.5, "solid"), "maximum": (BLUE, 1.5, "dash")}


class Arc(NamedTuple):
    """An arrow of the network. Its style is "minimum", "maximum", or "implied" by the project's start or end."""

    tail: int
    head: int
    lag: int | None  # the number to write on it
    style: str


def drawn_arcs(project: Project) -> list[Arc]:
    """Return the arrows to draw. Those implied by `start` and `end` are included only where no lag covers them."""
    index = project.index
    modes = all_modes(project)
    end = len(project.names) - 1
    arcs = [Arc(index(i), index(j), None, "minimum") for i, j in project.precedences]
    arcs += [Arc(index(i), index(j), d, "maximum" if d < 0 else "minimum") for i, j, d in project.lags]
    arcs += [Arc(0, i, a.release, "minimum") for i, a in enumerate(project.activities, 1) if a.release]
    heads = {arc.head for arc in arcs if arc.style == "minimum"}
    arcs += [Arc(0, i, None, "implied") for i in range(1, max(2, end)) if i not in heads]
    # The lag to `end` is the duration. It matters wherever no other lag from the activity is as long.
    shortest = [min(mode.duration for mode in own) for own in modes]
    covered = {index(i) for i, _ in project.precedences}
    covered |= {index(i) for i, _, d in project.lags if d >= shortest[index(i)]}
    lengths = [own[0].duration if project.lags and len(own) == 1 else None for own in modes]
    return arcs + [Arc(i, end, lengths[i], "implied") for i in range(1, end) if i not in covered]


def layers(count: int, arcs: list[Arc]) -> list[list[int]]:
    """Sort the activities into columns along the minimum lags, and order each column by the barycentre heuristic."""
    import networkx as nx

    graph = nx.empty_graph(count, nx.DiGraph)
    graph.add_edges_from((0, i) for i in range(1, count))
    graph.add_edges_from((i, count - 1) for i in range(count - 1))
    for i, j, _, style in arcs:
        if style == "minimum" and not nx.has_path(graph, j, i):
            graph.add_edge(i, j)
    height: dict[int, float] = {}
    columns = []
    for generation in nx.topological_generations(graph):
        above = {j: [height[i] for i in graph.predecessors(j) if i] or [0] for j in generation}
        columns.append([j for _, j in sorted((sum(heights) / len(heights), j) for j, heights in above.items())])
        height |= {j: row - (len(generation) - 1) / 2 for row, j in enumerate(columns[-1])}
    return columns


def card(project: Project, i: int) -> list[str]:
    """Return the lines in an activity's box: its name, its duration and, if they are few, its demands."""
    lines = [project.names[i]]
    modes = all_modes(project)[i]
    if 0 < i < len(project.names) - 1:
        lines.append("p = " + "/".join(str(mode.duration) for mode in modes))
        needs = ["/".join(demand_text(mode, r.name, "·") for mode in modes) for r in project.resources]
        if 0 < len(needs) <= MOST_DEMANDS:
            lines.append("r = " + ", ".join(needs))
    return lines


def critical_arcs(analysis: Analysis) -> set[tuple[int, int]]:
    """Return the arcs of the critical paths: those between critical activities that are tight at earliest starts."""
    earliest = analysis.earliest
    critical = {0, len(earliest) - 1, *map(analysis.project.index, analysis.critical)}
    return {(i, j) for (i, j), lag in analysis._arcs.items() if {i, j} <= critical and earliest[i] + lag == earliest[j]}


def conflict_svg(project: Project, conflict: Project) -> str:
    """Return the network with a conflict marked in it as SVG. Of a large project, only the conflict is drawn."""
    drawn = next((each for each in (project, conflict) if len(each.activities) <= MOST_BESIDE_A_CONFLICT), None)
    return "" if drawn is None else to_svg(network_spec(drawn, conflict))


def network_spec(project: Project, conflict: Project | None = None) -> Spec:
    """Draw a project's network, and return the figure's JSON. With a conflict, mark that and grey out the rest."""
    analysis, arcs = analyze(project), drawn_arcs(project)
    cards = [card(project, i) for i in range(len(project.names))]
    half = np.array([_half_size(*lines) for lines in cards])
    places = _places(layers(len(cards), arcs), half)
    # Short minimum lags are routed first, so that they stay straight.
    arcs.sort(key=lambda arc: (arc.style == "maximum", abs(places[arc.tail, 0] - places[arc.head, 0])))
    curves = []
    taken = np.zeros((0, 2))
    for arc in arcs:
        curves.append(route(places, half, arc.tail, arc.head, taken))
        taken = np.vstack([taken, curves[-1]])
    top = float(min(taken[:, 1].min() - 14, places[:, 1].min() - 34))
    bottom = float(max(taken[:, 1].max() + 14, places[:, 1].max() + 34))
    left, right = -40, max(float(places[:, 0].max()) + 40, 600)
    sketch = Sketch(round(bottom - top) + 34, (0, 0, 0, 34), round(right - left))
    _draw_arcs(sketch, arcs, curves, _stressed(analysis, arcs, conflict))
    _draw_cards(sketch, cards, places, half, (conflict or project).names)
    sketch.axis("x", (left, right))
    sketch.axis("y", (bottom, top))
    _write_key(sketch, analysis, arcs, conflict is not None)
    return sketch.spec()


def _half_size(name: str, *details: str) -> Point:
    """Return half the width and half the height of a box with these lines in it."""
    widest = max([text_width(name[:12], 12, True), *map(text_width, details)])
    return max(20, 6 + widest / 2), 13 + 6.5 * len(details)


def _places(columns: list[list[int]], half: np.ndarray) -> np.ndarray:
    """Return the centre of each activity's box, given the columns."""
    step = max(2 * half[:, 0].max() + 64, min(190, 700 / (len(columns) - 1)))
    places = np.zeros(half.shape)
    for layer, column in enumerate(columns):
        for row, i in enumerate(column):
            places[i] = layer * step, (row - (len(column) - 1) / 2) * ROW
    return places


def _stressed(analysis: Analysis, arcs: list[Arc], conflict: Project | None) -> dict[Arc, str]:
    """Return the colours of the arrows to stress: a conflict's, a positive cycle's, or else the critical path's."""
    index = analysis.project.index
    if conflict is not None:
        own = (arc for arc in drawn_arcs(conflict) if arc.style != "implied")
        return {Arc(index(conflict.names[i]), index(conflict.names[j]), lag, style): RED for i, j, lag, style in own}
    if analysis.cycle:
        return {arc: RED for arc in arcs if arc[:2] in pairwise(map(index, analysis.cycle))}
    on_path = critical_arcs(analysis)
    return {arc: AMBER for arc in arcs if arc[:2] in on_path and arc.lag in (None, analysis._arcs[arc[:2]])}


def _draw_arcs(sketch: Sketch, arcs: list[Arc], curves: list[np.ndarray], stressed: dict[Arc, str]) -> None:
    """Draw the arrows with their lags, the stressed ones thick and in their own colour."""
    paths: dict[tuple[str, float, str], list[list[Point]]] = {}
    labels: list[Mark] = []
    for arc, curve in zip(arcs, curves, strict=True):
        colour, weight, dash = STYLES[arc.style]
        if arc in stressed:
            colour, weight = stressed[arc], 3
        paths.setdefault((colour, weight, dash), []).append(points_of(curve))
        paths.setdefault((colour, weight, "solid"), []).append(arrowhead(*curve[-2:].tolist()))
        if arc.lag is not None:
            others = np.array([(-1e6, 0), *(mark[:2] for mark in labels)])
            spots = [curve[int(len(curve) * share)] for share in (0.5, 0.3, 0.7)]
            x, y = next((spot for spot in spots if np.hypot(*(others - spot).T).min() > 22), spots[0]).round(1).tolist()
            labels.append(Mark(x, y, str(arc.lag).replace("-", "−")))
    for (colour, weight, dash), lines in paths.items():
        sketch.lines(lines, colour, weight, dash)
    sketch.marks(labels, "circle", "#ffffff", 21, FAINT, 1, ON_COLOUR)


def _draw_cards(
    sketch: Sketch, cards: list[list[str]], places: np.ndarray, half: np.ndarray, coloured: tuple[str, ...]
) -> None:
    """Draw each activity's box with its lines of text. Only those with a name in `coloured` get their colour."""
    boxes, titles, details = [], [], []
    for i, ((x, y), (across, down), lines) in enumerate(zip(places.tolist(), half.tolist(), cards, strict=True)):
        fill = colour_of(i) if lines[1:] and lines[0] in coloured else "#d5d8dd"
        boxes.append(Box(x - across, 2 * across, y, 2 * down, fill, "<br>".join(map(literal, lines))))
        titles.append(Mark(x, y - down + 13, f"<b>{literal(lines[0], 12)}</b>"))
        details += [Mark(x, y - down + 14 + 13 * row, line) for row, line in enumerate(lines[1:], 1)]
    sketch.boxes(boxes, ON_COLOUR, 0.8)
    sketch.marks(titles, ink=ON_COLOUR, font_size=12)
    sketch.marks(details, ink=ON_COLOUR, font_size=10)


def _write_key(sketch: Sketch, analysis: Analysis, arcs: list[Arc], has_conflict: bool) -> None:
    """Write the two lines under the network that explain the signs that occur in it."""
    project = analysis.project
    styles = {arc.style for arc in arcs}
    resources = literal(", ".join(resource.name for resource in project.resources), 60)
    first = {
        "→ minimum lag between starts": any(arc.lag is not None and arc.style == "minimum" for arc in arcs),
        "→ no number: finish to start": bool(project.precedences),
        tinted("⇢ maximum lag (dashed)", BLUE): "maximum" in styles,
        "⋯ implied by start and end": "implied" in styles,
    }
    second = {
        "p: duration": True,
        f"r: demand for {resources}": 0 < len(project.resources) <= MOST_DEMANDS,
        "4/7: mode 1 / mode 2": any(len(each.modes) > 1 for each in project.activities),
        tinted("<b>━ positive cycle</b>", RED): bool(analysis.cycle) and not has_conflict,
        tinted("<b>━ critical path</b>", AMBER): not analysis.cycle and not has_conflict,
        tinted("<b>━ and coloured boxes: the conflict</b>", RED): has_conflict,
    }
    for below, line in ((0, first), (15, second)):
        sketch.caption(GAP.join(entry for entry, applies in line.items() if applies), below)
