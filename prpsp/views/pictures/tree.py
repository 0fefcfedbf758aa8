"""Draws the enumeration tree at one step, with bounds in the nodes, labels on the edges, and reasons for pruning."""

import math
from bisect import bisect_right
from collections.abc import Container, Sequence
from itertools import product
from typing import NamedTuple

from prpsp.search.source import NONE
from prpsp.search.tree_index import TreeIndex
from prpsp.views.drawing.arrows import arrowhead
from prpsp.views.drawing.sheet import BACKING, KEY_LINE, Area, KeyEntry, Label, Sheet, key_rows
from prpsp.views.drawing.sketch import (
    AMBER,
    BLUE,
    FAINT,
    GREEN,
    GREY,
    ON_COLOUR,
    RED,
    TEAL,
    Mark,
    Point,
    Size,
    Spec,
    pale,
)
from prpsp.views.drawing.text import literal, shortened, wrapped
from prpsp.views.pictures.tree_layout import LINE, REASON_ROOM, Arranger, bound_text, count_text, fold_of


class Look(NamedTuple):
    """How the nodes of one status are drawn."""

    symbol: str
    fill: str
    outline: str
    sign: str  # in the key
    scale: float


STATUSES = {
    "open": Look("circle", "#ffffff", GREY, "○", 1.0),
    "branched": Look("circle", "#a9cdf5", BLUE, "●", 1.0),
    "pruned": Look("square", "#f6b3b5", RED, "■", 0.92),
    "solution": Look("diamond", "#8fdcb2", GREEN, "◆", 0.98),
}
HEADING = 15
KEY_LINES = 2
TAG = "#ffe3a8"  # the colour behind a node's number
MOST_JUMPS = 12


def arranger_for(index: TreeIndex, size: Size) -> Arranger:
    """Return the Arranger that lays a tree out for a picture of this size, less its heading and its key."""
    return Arranger(index, size[0], size[1] - HEADING - KEY_LINES * KEY_LINE).with_best_label_side()


class TreePicture:
    """The picture of an enumeration tree after one step.

    The `named` nodes get a tag with their number, and the first of them is the current one. `witness` is a node that
    dominates it. The `marked` nodes are shaded.
    """

    def __init__(
        self,
        arranger: Arranger,
        size: Size,
        step: int,
        named: Sequence[int],
        *,
        witness: int | None = None,
        marked: Container[int] = (),
        title: str = "",
    ) -> None:
        self.index = index = arranger.index
        self.arranger = arranger
        self.sheet = Sheet(*size)
        self.step = step
        self.named = [node for node in dict.fromkeys(named) if index.history[node][0] <= step]
        self.layout = arranger.layout(step, self.named)
        self.diameter = arranger.diameter
        self.places = {node: (x, y + HEADING) for node, (x, y) in self.layout.places.items()}
        self.statuses = {node: index.status(node, step) for node in self.layout.above if index.history[node][0] <= step}
        self.folds = self._folded()
        self.path = set(index.path(self.named[0])) if self.named else set()
        self._draw(witness, marked, title)

    def _folded(self) -> dict[int, int]:
        """Return, by node, how many nodes are folded into the triangle under it at this step."""
        index = self.index
        counts = {node: -1 for node in self.statuses if fold_of(node) in self.places}
        for node in self.statuses:
            holders = [(each, sign) for each, sign in ((node, 1), (self.layout.above[node], -1)) if each in counts]
            made = index.nodes_created(self.step, node) if holders else 0
            for holder, sign in holders:
                counts[holder] += sign * made
        return {node: count for node, count in counts.items() if count > 0}

    def edges(self) -> list[tuple[int, int, bool, bool]]:
        """Return each edge as its two ends, whether it is on the current path, and whether it skips undrawn nodes."""
        pairs = [(self.layout.above[node], node) for node in self.statuses if self.layout.above[node] != NONE]
        direct = [(top, node, node in self.path, top != self.index.parent[node]) for top, node in pairs]
        return direct + [(node, fold_of(node), False, False) for node in self.folds]

    def text_in_node(self, node: int) -> str:
        """Return the number that stands in a node: its bound or, if it holds a schedule, that one's makespan."""
        index = self.index
        if index.status(node, self.step) == "solution":
            found = [step for step in index.steps_until(node, self.step) if index.actions[step].effect == "solution"]
            return bound_text(index.trace[found[-1]].state.starts[-1])
        return bound_text(index.bound(node, self.step))

    def _draw(self, witness: int | None, marked: Container[int], title: str) -> None:
        """Draw the edges, the highlights, the nodes, the labels and the key."""
        sheet, places, diameter = self.sheet, self.places, self.diameter
        styles: dict[tuple[bool, bool], list[list[Point]]] = {}
        for top, node, on_path, skips in self.edges():
            styles.setdefault((on_path, skips), []).append([places[top], places[node]])
        for (on_path, skips), lines in sorted(styles.items()):
            sheet.lines(lines, AMBER if on_path else GREY, 2.5 if on_path else 1, "dot" if skips else "solid")
        shaded = [Mark(*places[node]) for node in self.statuses if node in marked]
        sheet.marks(shaded, "square", "rgba(0,165,173,0.35)", diameter + 8)
        with sheet.layer("current"):
            sheet.marks(
                [Mark(*places[n]) for n in self.named[:1]], "circle", size=diameter + 7, outline=AMBER, weight=2.5
            )
        for colour, dominates in ((AMBER, False), (GREEN, True)):
            others = [Mark(*places[node]) for node in self.named[1:] if (node == witness) == dominates]
            sheet.marks(others, "square", size=diameter + 6, outline=colour, weight=2)
        has_jumps = self._draw_backjumps()
        drawn = self._draw_nodes()
        heading = shortened(title or self.index.log.edges, sheet.width - 6, 10, bool(title))
        sheet.write(Label(heading, 3, 7, "left", bold=bool(title)))
        self._write_labels()
        key = [KeyEntry(look.sign, look.outline, status) for status, look in STATUSES.items() if status in drawn]
        occasional = {
            KeyEntry("△", GREY, "folded nodes"): any(count > 1 for count in self.folds.values()),
            KeyEntry("⤺", RED, "backjump"): has_jumps,
            KeyEntry("⋯", GREY, "levels left out"): any(skips for _, skips in styles),
            KeyEntry("▩", TEAL, "only in this run"): bool(shaded),
            KeyEntry("□", GREEN, "dominates"): witness is not None,
            KeyEntry("", "", "in a node: its bound"): any(map(self.text_in_node, self.statuses)),
        }
        key += [entry for entry, applies in occasional.items() if applies]
        sheet.key(key_rows(key, sheet.width)[:KEY_LINES], sheet.height - KEY_LINES * KEY_LINE)

    def _draw_backjumps(self) -> bool:
        """Draw the latest backjumps as arcs from the dead end to the ancestor, and return whether there are any."""
        made = self.index.backjumps[: bisect_right(self.index.backjumps, (self.step + 1,))][-MOST_JUMPS:]
        jumps = [jump for jump in made if {jump.dead_end, jump.target} <= self.statuses.keys()]
        # A return to the parent is drawn only while it happens.
        jumps = [jump for jump in jumps if jump.step == self.step or jump.target != self.index.parent[jump.dead_end]]
        for step, dead_end, target in jumps:
            (x, y), (to_x, to_y), reach = self.places[dead_end], self.places[target], self.diameter / 2 + 3
            bow = [
                (x + reach + t * (to_x - x) + 4 * t * (1 - t) * (8 + (y - to_y) / 8), y + t * (to_y - y))
                for t in (part / 12 for part in range(13))
            ]
            colour, weight = (RED, 2) if step == self.step else (pale(RED), 1)
            self.sheet.lines([bow, arrowhead(bow[-2], bow[-1], 7)], colour, weight)
        return bool(jumps)

    def _first_folded(self, node: int) -> int:
        """Return the first node, in preorder, that is folded into the triangle under this node."""
        index = self.index
        position = self.index.rank[node] + 1
        while (found := index.preorder[position]) in self.statuses or index.created_at[position] > self.step:
            position += index.size[found]
        return found

    def _draw_nodes(self) -> set[str]:
        """Draw the nodes and the triangles, and return the statuses that occur."""
        index = self.index
        triangles = []
        marks: dict[str, list[Mark]] = {status: [] for status in STATUSES}
        for node, status in self.statuses.items():
            marks[status].append(Mark(*self.places[node], hover=self._hover(node, status), link=node))
        for node, count in self.folds.items():
            first = self._first_folded(node)
            place = self.places[fold_of(node)]
            if count == 1:  # a triangle would hide it, and take no less room
                status = index.status(first, self.step)
                marks[status].append(Mark(*place, hover=self._hover(first, status), link=-1 - first))
            else:
                triangles.append(Mark(*place, hover=f"{count:,} folded nodes", link=-1 - first))
        self.sheet.marks(triangles, "triangle-up", FAINT, self.diameter, GREY, 1)
        for status, look in STATUSES.items():
            self.sheet.marks(marks[status], look.symbol, look.fill, look.scale * self.diameter, look.outline, 1.2)
        return {status for status, own in marks.items() if own}

    def _hover(self, node: int, status: str) -> str:
        """Return the text that shows under the pointer at a node: its label, bound and status, and the reason."""
        index = self.index
        fate = self.index.pruning_reason(node, self.step)
        bound = self.text_in_node(node)
        facts = (f"its bound: {bound}, " if bound else "") + (f"{status}: {fate}" if fate else status)
        lines = f"node {node}  {index.label(node)}", f"{facts}.", index.why(node, self.step)
        return "<br>".join(map(literal, filter(None, lines)))

    def _write_labels(self) -> None:
        """Write the bounds, fold counts, edge labels, pruning reasons and tags, wherever they have room."""
        sheet = self.sheet
        radius = self.diameter / 2
        for node in self.statuses:
            x, y = self.places[node]
            sheet.write(Label(self.text_in_node(node), x, y, ink=ON_COLOUR))
            sheet.reserve(Area(x - radius, y - radius + 1, x + radius, y + radius - 1))
        for node, count in self.folds.items():
            x, y = self.places[fold_of(node)]
            if count == 1:
                sheet.write(Label(self.text_in_node(self._first_folded(node)), x, y, ink=ON_COLOUR))
            else:
                sheet.write(Label(count_text(count), x, y + radius / 2 + 8, size=9))
            sheet.reserve(Area(x - radius, y - radius, x + radius, y + radius / 2))
        for node in self.statuses:
            x, y = self.places[node]
            lines = self.arranger.label_lines(node)
            for number, line in enumerate(lines):
                above = Label(line, x, y - radius + 5 - (len(lines) - number) * LINE, backing=BACKING)
                beside = above._replace(x=x - radius - 4, y=y + (number + 0.5 - len(lines) / 2) * LINE, anchor="right")
                sheet.write(beside if self.arranger.beside else above)
            for down, line in enumerate(wrapped(self.index.pruning_reason(node, self.step), REASON_ROOM)):
                sheet.write(Label(line, x, y + radius + 8.5 + down * LINE, ink=RED))
        for node in self.named:
            self._write_tag(node)

    def _write_tag(self, node: int) -> None:
        """Write a node's number beside it, or else at the nearest free place with a line to it."""
        (x, y), reach = self.places[node], self.diameter / 2 + 6
        for far in range(12):
            spots: list[Point] = [(side * (reach + 10 * far), 0) for side in (1, -1)]
            spots += [(side * (reach + 6 * far), up * 7 * far) for up in (1, -1) for side in (1, -1)]
            spots += [(0, reach + 2 + 8 * far)]
            for text, (dx, dy) in product((f"node {node}", f"#{node}"), spots):
                anchor = "left" if dx > 0 else "right" if dx < 0 else "centre"
                if self.sheet.write(Label(text, x + dx, y + dy, anchor, 9, bold=True, backing=TAG)):
                    if far:
                        share = (reach - 3) / math.hypot(dx, dy)
                        self.sheet.lines([[(x + share * dx, y + share * dy), (x + dx, y + dy)]], AMBER)
                    return

    def spec(self) -> Spec:
        """Return the picture as the JSON of a plotly figure."""
        return self.sheet.finished()
