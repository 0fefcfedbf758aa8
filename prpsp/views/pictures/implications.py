"""The implication graph of a dead end. The nogood stands on top, and a dashed line cuts it from what it implies."""

from collections.abc import Sequence

import numpy as np

from prpsp.search.narrator import Implied
from prpsp.views.drawing.sheet import KEY_LINE, KeyEntry, Label, Sheet, key_rows
from prpsp.views.drawing.sketch import AMBER, GREY, ON_COLOUR, RED, Box, Spec, arrowhead
from prpsp.views.drawing.text import literal, shortened, text_width
from prpsp.views.pictures.network import route

MOST_KEPT, MOST_DERIVED = 16, 16
HALF_HEIGHT, LEAST_ROW, MOST_ROW, WIDEST, GAP = 13, 42, 64, 132, 14
FILLS = {"nogood": "#f3b94d", "redundant": "#f8e6c0", "derived": "#d5d8dd", "dead end": "#f4a6a8"}
MEANINGS = {"nogood": "the nogood", "redundant": "implied by the nogood's other facts", "derived": "what follows"}


def rows_of(graph: Sequence[Implied], across: int) -> tuple[list[list[int]], int]:
    """Each fact below its causes and near them, and how many rows lie above the cut. A large graph loses its middle."""
    kept = sorted(
        (at for at, one in enumerate(graph) if one.role in ("nogood", "redundant")), key=lambda at: graph[at].role
    )
    top = sorted(kept[:MOST_KEPT])
    rows = [top[first : first + across] for first in range(0, len(top), across)]
    cut, row_of = len(rows), dict.fromkeys(top, len(rows) - 1)
    for at in range(max(len(kept), len(graph) - MOST_DERIVED), len(graph)):
        row = max([cut, *(row_of[cause] + 1 for cause in graph[at].causes if cause in row_of)])
        while row < len(rows) and len(rows[row]) == across:
            row += 1
        rows += [[]] * (row == len(rows))
        rows[row], row_of[at] = [*rows[row], at], row
    sides: dict[int, float] = {}
    for number, own in enumerate(rows):
        if number >= cut:
            own.sort(
                key=lambda at: float(np.mean([sides[cause] for cause in graph[at].causes if cause in sides] or [0.5]))
            )
        sides |= {at: (column + 0.5) / len(own) for column, at in enumerate(own)}
    return rows, cut


def implications_spec(graph: Sequence[Implied], width: int, height: int) -> Spec:
    widths = [min(WIDEST, 10 + max(text_width(one.text, 11, True), text_width(one.why, 9))) for one in graph]
    rows, cut = rows_of(graph, max(1, int(width // (max(widths) + GAP))))
    shown = [at for row in rows for at in row]
    key = [
        KeyEntry("■", FILLS[role], meaning)
        for role, meaning in MEANINGS.items()
        if role in {graph[at].role for at in shown}
    ]
    key += [KeyEntry("", "", "Facts that hold at the root are left out.")]
    key += [KeyEntry("", "", f"{len(graph) - len(shown)} more facts are not drawn.")] * (len(graph) > len(shown))
    lines = key_rows(key, width - 70)
    step = min(MOST_ROW, max(LEAST_ROW, (height - KEY_LINE * len(lines) - 4) / len(rows)))
    sheet = Sheet(width, max(height, round(step * len(rows)) + KEY_LINE * len(lines) + 4))
    places = np.array(
        [
            (width * (column + 0.5) / len(row), step * (y + 0.5))
            for y, row in enumerate(rows)
            for column in range(len(row))
        ]
    )
    half, taken = np.array([(widths[at] / 2, HALF_HEIGHT) for at in shown]), np.zeros((0, 2))
    arcs = [(shown.index(cause), head) for head, at in enumerate(shown) for cause in graph[at].causes if cause in shown]
    for tail, head in sorted(arcs, key=lambda arc: places[arc[1], 1] - places[arc[0], 1]):
        curve = route(places, half, tail, head, taken)
        curve[:, 0], taken = curve[:, 0].clip(2, width - 2), np.vstack([taken, curve])
        points = [(x, y) for x, y in curve.round(1).tolist()]
        colour = RED if graph[shown[head]].role == "dead end" else GREY
        sheet.lines([points, arrowhead(points[-2], points[-1], 7)], colour, 1.2)
    sheet.lines([[(0, step * cut), (width, step * cut)]] * bool(cut), AMBER, 2, "dash")
    boxes = []
    for at, (x, y) in zip(shown, places.tolist(), strict=True):
        one, room = graph[at], widths[at] - 6
        boxes.append(
            Box(x - widths[at] / 2, widths[at], y, 2 * HALF_HEIGHT, FILLS[one.role], literal(f"{one.text}: {one.why}"))
        )
        sheet.write(Label(shortened(one.text, room, 11, True), x, y - 5.5, size=11, ink=ON_COLOUR, bold=True))
        sheet.write(Label(shortened(one.why, room, 9), x, y + 6.5, size=9, ink=ON_COLOUR))
    sheet.boxes(boxes, ON_COLOUR, 0.8)
    sheet.key(lines, sheet.height - KEY_LINE * len(lines))
    return sheet.finished()
