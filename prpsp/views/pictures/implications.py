"""Draws the implication graph of a dead end (a conflict). A dashed line is the cut, with the nogood above it."""

from collections.abc import Iterator, Sequence

import numpy as np

from prpsp.search.narrator import Implied
from prpsp.views.drawing.arrows import arrowhead, points_of, route_down
from prpsp.views.drawing.sheet import KEY_LINE, KeyEntry, Label, Sheet, key_rows
from prpsp.views.drawing.sketch import AMBER, GREY, ON_COLOUR, RED, Box, Spec
from prpsp.views.drawing.text import literal, shortened, text_width

MOST_KEPT, LEAST_DERIVED, MOST_DERIVED = 16, 3, 16
HALF_HEIGHT = 13
LEAST_ROW = 38
MOST_ROW = 64
WIDEST = 132
GAP = 14
FILLS = {"nogood": "#f3b94d", "redundant": "#f8e6c0", "derived": "#d5d8dd", "dead end": "#f4a6a8"}
MEANINGS = {"nogood": "the nogood", "redundant": "implied by the nogood's other facts", "derived": "what follows"}


def rows_of(graph: Sequence[Implied], across: int, derived: int) -> tuple[list[list[int]], int]:
    """Arrange the facts in rows of at most `across`, each below its causes. Also return how many lie above the cut.

    Of the facts below the cut, only the last `derived` are included.
    """
    kept = sorted(
        (at for at, one in enumerate(graph) if one.role in ("nogood", "redundant")), key=lambda at: graph[at].role
    )
    top = sorted(kept[:MOST_KEPT])
    rows = [top[first : first + across] for first in range(0, len(top), across)]
    cut = len(rows)
    row_of = dict.fromkeys(top, len(rows) - 1)
    for at in range(max(len(kept), len(graph) - derived), len(graph)):
        row = max([cut, *(row_of[cause] + 1 for cause in graph[at].causes if cause in row_of)])
        while row < len(rows) and len(rows[row]) == across:
            row += 1
        if row == len(rows):
            rows.append([])
        rows[row].append(at)
        row_of[at] = row
    sides: dict[int, float] = {}
    for number, own in enumerate(rows):
        if number >= cut:
            own.sort(
                key=lambda at: float(np.mean([sides[cause] for cause in graph[at].causes if cause in sides] or [0.5]))
            )
        sides |= {at: (column + 0.5) / len(own) for column, at in enumerate(own)}
    return rows, cut


def _key(graph: Sequence[Implied], shown: list[int]) -> Iterator[KeyEntry]:
    """Yield the entries of the graph's key, for the facts that are drawn."""
    roles = {graph[at].role for at in shown}
    yield from (KeyEntry("■", FILLS[role], meaning) for role, meaning in MEANINGS.items() if role in roles)
    yield KeyEntry("", "", "Facts that hold at the root are left out.")
    if len(graph) > len(shown):
        yield KeyEntry("", "", f"{len(graph) - len(shown)} more facts are not drawn.")


def implications_spec(graph: Sequence[Implied], width: int, height: int) -> Spec:
    """Draw an implication graph, with an arrow from each cause to what it forces, and return the figure's JSON."""
    widths = [min(WIDEST, 10 + max(text_width(one.text, 11, True), text_width(one.why, 9))) for one in graph]
    across = max(1, int(width // (max(widths) + GAP)))
    # A large graph loses its middle, until the dead end and the key are in view.
    for derived in range(MOST_DERIVED, LEAST_DERIVED - 1, -1):
        rows, cut = rows_of(graph, across, derived)
        shown = [at for row in rows for at in row]
        lines = key_rows(_key(graph, shown), width)
        if LEAST_ROW * len(rows) + KEY_LINE * len(lines) + 4 <= height:
            break
    step = min(MOST_ROW, max(LEAST_ROW, (height - KEY_LINE * len(lines) - 4) / len(rows)))
    sheet = Sheet(width, max(height, round(step * len(rows)) + KEY_LINE * len(lines) + 4))
    places = np.array(
        [
            (width * (column + 0.5) / len(row), step * (y + 0.5))
            for y, row in enumerate(rows)
            for column in range(len(row))
        ]
    )
    half = np.array([(widths[at] / 2, HALF_HEIGHT) for at in shown])
    arcs = [(shown.index(cause), head) for head, at in enumerate(shown) for cause in graph[at].causes if cause in shown]
    for tail, head in arcs:
        points = points_of(route_down(places, half, tail, head, width))
        colour = RED if graph[shown[head]].role == "dead end" else GREY
        sheet.lines([points, arrowhead(points[-2], points[-1], 7)], colour, 1.2)
    if cut:
        sheet.lines([[(0, step * cut), (width, step * cut)]], AMBER, 2, "dash")
    boxes = []
    for at, (x, y) in zip(shown, places.tolist(), strict=True):
        one = graph[at]
        room = widths[at] - 6
        boxes.append(
            Box(x - widths[at] / 2, widths[at], y, 2 * HALF_HEIGHT, FILLS[one.role], literal(f"{one.text}: {one.why}"))
        )
        sheet.write(Label(shortened(one.text, room, 11, True), x, y - 5.5, size=11, ink=ON_COLOUR, bold=True))
        sheet.write(Label(shortened(one.why, room, 9), x, y + 6.5, size=9, ink=ON_COLOUR))
    sheet.boxes(boxes, ON_COLOUR, 0.8)
    sheet.key(lines, sheet.height - KEY_LINE * len(lines))
    return sheet.finished()
