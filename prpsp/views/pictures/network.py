"""The project network: a box for each activity, and an arrow for each lag."""

from itertools import pairwise

import networkx as nx
import numpy as np

from prpsp.model.parts import demand_text
from prpsp.model.project import Project, all_modes
from prpsp.model.temporal import Analysis, analyze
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
    arrowhead,
    colour_of,
)
from prpsp.views.drawing.text import literal, text_width, tinted

ROW, MOST_DEMANDS = 108, 4
BENDS = (0, 50, -50, 90, -90, 130, -130, 180, -180, 240, -240)
STYLES = {"implied": (GREY, 1, "dot"), "minimum": (GREY, 1.5, "solid"), "maximum": (BLUE, 1.5, "dash")}


def drawn_arcs(project: Project) -> list[tuple[int, int, str, str]]:
    """Tail, head, label and style. Arcs that `start` and `end` imply are drawn only for loose ends."""
    index, modes, end = project.index, all_modes(project), len(project.names) - 1
    arcs = [(index(i), index(j), "", "minimum") for i, j in project.precedences]
    arcs += [
        (index(i), index(j), str(d).replace("-", "−"), "maximum" if d < 0 else "minimum") for i, j, d in project.lags
    ]
    arcs += [(0, i, str(a.release), "minimum") for i, a in enumerate(project.activities, 1) if a.release]
    heads = {j for _, j, _, style in arcs if style == "minimum"}
    arcs += [(0, i, "", "implied") for i in range(1, max(2, end)) if i not in heads]
    # The lag to `end` is the duration. It matters wherever no other lag from the activity is as long.
    shortest = [min(mode.duration for mode in own) for own in modes]
    covered = {index(i) for i, _ in project.precedences} | {
        index(i) for i, _, d in project.lags if d >= shortest[index(i)]
    }
    lengths = [str(own[0].duration) * (bool(project.lags) and len(own) == 1) for own in modes]
    return arcs + [(i, end, lengths[i], "implied") for i in range(1, end) if i not in covered]


def layers(count: int, arcs: list[tuple[int, int, str, str]]) -> list[list[int]]:
    """Columns in the order of the minimum lags, each sorted by where its predecessors are."""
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
    """The lines in an activity's box: its name, duration and, if they are few, demands."""
    lines, modes = [project.names[i]], all_modes(project)[i]
    if 0 < i < len(project.names) - 1:
        lines.append("p = " + "/".join(str(mode.duration) for mode in modes))
        needs = ["/".join(demand_text(mode, r.name, "·") for mode in modes) for r in project.resources]
        lines += ["r = " + ", ".join(needs)] * (0 < len(needs) <= MOST_DEMANDS)
    return lines


def critical_arcs(analysis: Analysis) -> set[tuple[int, int]]:
    earliest = analysis.earliest
    critical = {0, len(earliest) - 1, *map(analysis.project.index, analysis.critical)}
    return {(i, j) for (i, j), lag in analysis._arcs.items() if {i, j} <= critical and earliest[i] + lag == earliest[j]}


def network_spec(project: Project) -> Spec:
    arcs, cards = drawn_arcs(project), [card(project, i) for i in range(len(project.names))]
    half = np.array(
        [
            (max(20, 6 + max([text_width(name[:12], 12, True), *map(text_width, rest)]) / 2), 13 + 6.5 * len(rest))
            for name, *rest in cards
        ]
    )
    columns = layers(len(cards), arcs)
    step = max(2 * half[:, 0].max() + 64, min(190, 700 / (len(columns) - 1)))
    places = np.zeros((len(cards), 2))
    for layer, column in enumerate(columns):
        for row, i in enumerate(column):
            places[i] = layer * step, (row - (len(column) - 1) / 2) * ROW
    analysis = analyze(project)
    on_cycle = set(pairwise(map(project.index, analysis.cycle or ())))
    on_path = set() if on_cycle else critical_arcs(analysis)
    paths: dict[tuple[str, float, str], list[list[Point]]] = {}
    labels: list[Mark] = []
    taken = np.zeros((0, 2))
    # Short minimum lags are routed first, so that they stay straight.
    arcs.sort(key=lambda arc: (arc[3] == "maximum", abs(places[arc[0], 0] - places[arc[1], 0])))
    for i, j, label, style in arcs:
        curve = route(places, half, i, j, taken)
        colour, weight, dash = STYLES[style]
        if (i, j) in on_cycle:
            colour, weight = RED, 3
        elif (i, j) in on_path and (not label or int(label.replace("−", "-")) == analysis._arcs[i, j]):
            colour, weight = AMBER, 3
        paths.setdefault((colour, weight, dash), []).append([(x, y) for x, y in curve.round(1).tolist()])
        paths.setdefault((colour, weight, "solid"), []).append(arrowhead(*curve[-2:].tolist()))
        taken = np.vstack([taken, curve])
        if label:
            others = np.array([(-1e6, 0), *(mark[:2] for mark in labels)])
            spots = [curve[int(len(curve) * share)] for share in (0.5, 0.3, 0.7)]
            x, y = next((spot for spot in spots if np.hypot(*(others - spot).T).min() > 22), spots[0]).round(1).tolist()
            labels.append(Mark(x, y, label))
    top = float(min(taken[:, 1].min() - 14, places[:, 1].min() - 34))
    bottom = float(max(taken[:, 1].max() + 14, places[:, 1].max() + 34))
    left, right = -40, max(float(places[:, 0].max()) + 40, 600)
    sketch = Sketch(round(bottom - top) + 34, (0, 0, 0, 34), round(right - left))
    for (colour, weight, dash), curves in paths.items():
        sketch.lines(curves, colour, weight, dash)
    sketch.marks(labels, "circle", "#ffffff", 21, FAINT, 1, ON_COLOUR)
    boxes, titles, details = [], [], []
    for i, ((x, y), (across, down), lines) in enumerate(zip(places.tolist(), half.tolist(), cards, strict=True)):
        fill = colour_of(i) if lines[1:] else "#d5d8dd"
        boxes.append(Box(x - across, 2 * across, y, 2 * down, fill, "<br>".join(map(literal, lines))))
        titles.append(Mark(x, y - down + 13, f"<b>{literal(lines[0], 12)}</b>"))
        details += [Mark(x, y - down + 14 + 13 * row, line) for row, line in enumerate(lines[1:], 1)]
    sketch.boxes(boxes, ON_COLOUR, 0.8)
    sketch.marks(titles, ink=ON_COLOUR, font_size=12)
    sketch.marks(details, ink=ON_COLOUR, font_size=10)
    sketch.axis("x", (left, right))
    sketch.axis("y", (bottom, top))
    used = {style for _, _, _, style in arcs}
    key = ["→ minimum lag between starts"] * any(arc[2] and arc[3] == "minimum" for arc in arcs)
    key += ["→ no number: finish to start"] * bool(project.precedences)
    key += [tinted("⇢ maximum lag (dashed)", BLUE)] * ("maximum" in used) + ["⋯ implied by start and end"] * (
        "implied" in used
    )
    sketch.caption(GAP.join(key))
    resources = literal(", ".join(resource.name for resource in project.resources), 60)
    key = ["p: duration"] + [f"r: demand for {resources}"] * (0 < len(project.resources) <= MOST_DEMANDS)
    key += ["4/7: mode 1 / mode 2"] * any(len(each.modes) > 1 for each in project.activities)
    key.append(tinted("<b>━ positive cycle</b>", RED) if on_cycle else tinted("<b>━ critical path</b>", AMBER))
    sketch.caption(GAP.join(key), 15)
    return sketch.spec()


def route(places: np.ndarray, half: np.ndarray, i: int, j: int, taken: np.ndarray) -> np.ndarray:
    """The least bent curve from i to j that keeps clear of other activities and arcs."""
    share = np.linspace(0, 1, 41)[:, None]
    along = places[j] - places[i]
    across = np.array([-along[1], along[0]]) / np.hypot(*along)

    def curve_with(bend: int) -> tuple[float, np.ndarray]:
        curve = places[i] + share * along + 2 * share * (1 - share) * bend * across
        gaps = (abs(curve[:, None] - places) - half).max(axis=2)
        outside = gaps[:, [i, j]].min(axis=1) > 1
        near = np.delete(gaps, [i, j], axis=1) < 12
        overlap = (abs(curve[outside, None] - taken[-400:]).max(axis=2) < 9).any(axis=1).sum()
        return 10 * near.sum() + max(0, overlap - 5) + abs(bend) / 20, curve[outside]

    return min(map(curve_with, BENDS), key=lambda option: option[0])[1]
