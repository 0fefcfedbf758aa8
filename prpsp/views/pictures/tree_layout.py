"""Decides which nodes of a tree are drawn, and where. Those that do not fit are folded into triangles."""

from collections.abc import Iterable
from functools import cache, cached_property, partial
from itertools import takewhile
from typing import NamedTuple

from prpsp.search.narrator import ASIDE
from prpsp.search.source import NONE
from prpsp.search.tree_index import TreeIndex
from prpsp.views.drawing.sketch import Point
from prpsp.views.drawing.text import shortened, text_width, wrapped

LINE = 12
LABEL_ROOM = 104
REASON_ROOM = 48
SHORT_LABEL = 40
APART = 5
WIDEST_STRETCH = 2.2  # the greatest factor by which a small tree is spread sideways
TALLEST_LEVEL = 30  # the most pixels that are added between two levels of a small tree
MOST_NODES = 600
LONGEST_PAGE = 2048  # steps


def fold_of(node: int) -> int:
    """Return the negative number that stands for the triangle under a node. Applied to that, it gives the node."""
    return -2 - node


def count_text(count: int) -> str:
    """Return a count as short text, in thousands ("12k") from 10,000 on."""
    return f"{count / 1000:.0f}k" if count >= 10_000 else str(count)


def bound_text(bound: float | None) -> str:
    """Return a lower bound as short text: "" for None, "∞" for a huge one, and at most one decimal."""
    if bound is None:
        return ""
    if abs(bound) >= 10**9:
        return "∞"
    return str(bound) if bound == int(bound) else f"{bound:.1f}"


def label_lines(index: TreeIndex, node: int) -> list[str]:
    """Return the label of the edge into a node, as one or two lines that fit beside it."""
    label = index.label(node)
    siblings = index.children[index.parent[node]]
    # After a backjump, a node may well take a decision for the second time.
    if index.learning_steps and label in map(index.label, takewhile(node.__ne__, siblings)):
        label += f"{ASIDE}again"
    return [shortened(line, LABEL_ROOM) for line in label.split(ASIDE, 1) if line.strip()]


class Layout(NamedTuple):
    """The nodes that are drawn, their positions, and whether they fit into the room with all their labels."""

    above: dict[int, int]  # each drawn node's nearest drawn ancestor, or NONE; in preorder
    places: dict[int, Point]  # of the nodes and the folds
    fits: bool


class Shape(NamedTuple):
    """The contour of a subtree: its reach to the left and right on each level, and where its top's children are."""

    lefts: list[float]
    rights: list[float]
    offsets: list[float]


class Arranger:
    """Lays one tree out for one size of picture. The layout stays the same over as many steps as it can.

    To that end the steps are divided into pages: ranges of steps whose nodes all fit into one layout.
    """

    def __init__(self, index: TreeIndex, width: float, height: float, beside: bool = False) -> None:
        self.index, self.width, self.height = index, width, height
        self.beside = beside  # whether an edge's label stands to the left of its node, and not above it
        self._pages: dict[tuple[int, ...], Layout | None] = {}
        self.label_lines = cache(partial(label_lines, index))
        self._reaches: dict[int, tuple[float, float, float]] = {}

    @cached_property
    def diameter(self) -> float:
        """The size of a node in pixels, which grows with the widest bound that is written in one."""
        widest = max((text_width(bound_text(bound)) for bound in set(self.index.log.bounds)), default=0)
        return max(20, min(widest + 5, 44))

    def fits_whole(self) -> bool:
        """Return whether the final tree can be drawn without folding any node."""
        return 0 < len(self.index.history) <= MOST_NODES and self._page(0, len(self.index.log)) is not None

    def with_best_label_side(self) -> "Arranger":
        """Return this arranger or, for a deep tree where it helps, one that puts the edge labels beside the nodes."""
        index = self.index
        other = Arranger(self.index, self.width, self.height, beside=True)
        sample = set(index.preorder[:50])
        if max(index.depth.values()) < self._most_levels(sample):
            return self
        widest = max(text_width(line) for node in sample for line in ["", *self.label_lines(node)])
        return other if widest <= SHORT_LABEL or other.fits_whole() else self

    def layout(self, step: int, wanted: Iterable[int]) -> Layout:
        """Return a step's layout, with the `wanted` nodes in it. The page around the step is halved until it fits."""
        steps = len(self.index.log)
        needed = set(wanted)
        if not steps:
            return Layout({}, {}, True)
        if self.fits_whole() and (whole := self._page(0, steps)):
            return whole
        if step >= steps:  # the last step is shown among the last ones of its node
            step = max((self.index.history[node][-1] for node in needed), default=steps - 1)
        length = 1 << (steps if len(self.index.history) <= MOST_NODES else min(steps, LONGEST_PAGE)).bit_length()
        while length:
            first = step // length * length
            stretch = first, min(first + length, steps)
            page = self._page(*stretch)
            if page and not needed <= page.above.keys():
                page = self._page(*stretch, *sorted(needed - page.above.keys()))
            if page and needed <= page.above.keys():
                return page
            length //= 2
        needed = needed or {self.index.log.nodes[step]}  # a search that ends without a schedule names no node
        levels = range(self._most_levels(needed), -1, -1)
        attempts = (self._arrange(self._with_ancestors(needed, above)) for above in levels)
        return next((each for each in attempts if each.fits), None) or self._arrange(needed)

    def _page(self, first: int, end: int, *more: int) -> Layout | None:
        """Return the cached layout for the steps first … end − 1 and some `more` nodes, or None if they do not fit."""
        key = first, end, *more
        if key not in self._pages:
            if len(self._pages) > 200:
                self._pages.clear()
            self._pages[key] = self._fitted({*self.index.log.nodes[first:end], *more}, end)
        return self._pages[key]

    def _fitted(self, touched: set[int], end: int) -> Layout | None:
        """Lay out the `touched` nodes and as many nearby ones from before the step `end` as fit, found by bisection.

        Return None if even the `touched` nodes do not fit.
        """
        if len(touched) > min(MOST_NODES, self.width * self.height / 1400):
            return None
        nodes = self._with_ancestors(touched, self._most_levels(touched) - 2)
        best = self._arrange(nodes)
        if not best.fits:
            return None
        around = self._around(nodes, end)
        low, high = 0, len(around)
        while low < high:
            middle = high if high == len(around) else (low + high + 1) // 2
            attempt = self._arrange(nodes.union(around[:middle]))
            low, high, best = (middle, high, attempt) if attempt.fits else (low, middle - 1, best)
        return best

    def _around(self, nodes: set[int], end: int) -> list[int]:
        """Return descendants of these nodes that exist before the step `end`, breadth first and from the deepest on."""
        index = self.index
        found = list[int]()
        front = sorted(nodes, key=lambda node: (-self.index.depth[node], node))
        most = min(MOST_NODES, int(self.width * self.height / 2500))
        while front and len(found) < most:
            children = (child for node in front for child in index.children[node][:most])
            front = [child for child in children if child not in nodes and index.history[child][0] < end]
            found += front
        return found[:most]

    def _level_height(self, nodes: Iterable[int]) -> float:
        """Return the least height in pixels of a level that holds these nodes with their labels."""
        lines = max((len(self.label_lines(node)) for node in nodes), default=1)
        return max(self.diameter + 6, LINE * lines + 2) if self.beside else self.diameter + 5 + LINE * lines

    def _most_levels(self, nodes: set[int]) -> int:
        """Return how many levels of such nodes fit into the picture's height."""
        return max(2, 1 + int((self.height - self.diameter - 2 * LINE - 8) // self._level_height(nodes)))

    def _with_ancestors(self, nodes: set[int], levels: int) -> set[int]:
        """Return these nodes, their roots, and their ancestors up to so many levels above the deepest of them."""
        index = self.index
        found = set(nodes)
        highest = max((index.depth[node] for node in nodes), default=0) - levels
        for node in nodes:
            while index.depth[node] > max(highest, 0) and index.parent[node] not in found:
                node = index.parent[node]
                found.add(node)
        return found | {root for root in index.children[NONE] if any(index.is_below(node, root) for node in nodes)}

    def _nearest_ancestors(self, nodes: set[int]) -> dict[int, int]:
        """Map each of these nodes, in preorder, to its nearest ancestor among them, or to NONE."""
        above = {}
        path = [NONE]
        for node in sorted(nodes, key=self.index.rank.__getitem__):
            while path[-1] != NONE and not self.index.is_below(node, path[-1]):
                path.pop()
            above[node] = path[-1]
            path.append(node)
        return above

    def _arrange(self, nodes: set[int]) -> Layout:
        """Place these nodes as a tidy tree, in the manner of Reingold and Tilford (1981).

        Subtrees stand side by side, as close as their labels allow, and each node is centred above its children.
        """
        index = self.index
        above = self._nearest_ancestors(nodes)
        below: dict[int, list[int]] = {node: [] for node in (NONE, *nodes)}
        for node, top in above.items():
            below[top].append(node)
        shapes: dict[int, Shape] = {}
        levels = dict.fromkeys(above, 0)
        for node in reversed(above):
            if hidden := index.size[node] - 1 - sum(index.size[child] for child in below[node]):
                half = (max(self.diameter, text_width(count_text(hidden), 9)) + APART) / 2
                shapes[fold_of(node)] = Shape([-half] * 2, [half] * 2, [])  # its count reaches into the next level
                below[node].insert(0, fold_of(node))
            shapes[node] = self._shape(node, [shapes[child] for child in below[node]])
        forest = _joined([shapes[root] for root in below[NONE]])
        across = dict(zip(below[NONE], forest.offsets, strict=True))
        for node in above:
            for child, offset in zip(below[node], shapes[node].offsets, strict=True):
                across[child], levels[child] = across[node] + offset, levels[node] + 1
        left, right, deepest = min(forest.lefts), max(forest.rights), max(levels.values())
        least = self._level_height(nodes)
        spare = self.height - self.diameter - 2 * LINE - 8
        stretch = min(WIDEST_STRETCH, (self.width - 4) / (right - left))
        down = min(least + TALLEST_LEVEL, spare / max(1, deepest))
        places = {
            node: (
                round(self.width / 2 + (x - (left + right) / 2) * stretch, 1),
                round(4 + self.diameter / 2 + levels[node] * down, 1),
            )
            for node, x in across.items()
        }
        return Layout(above, places, stretch >= 1 and down >= least)

    def _reach_of(self, node: int) -> tuple[float, float, float]:
        """Return three distances in pixels from a node's centre.

        They say how far it reaches left and right with its label, and how far the text of its pruning reason does.
        """
        label = max(map(text_width, self.label_lines(node)), default=0)
        right = (self.diameter + 8 + APART) / 2
        left = right + label if self.beside else max(right, (label + APART) / 2)
        fate = self.index.pruning_reason(node, len(self.index.log))
        reason = (max(map(text_width, wrapped(fate, REASON_ROOM))) + APART) / 2 if fate else 0
        return left, right if self.beside else left, reason

    def _shape(self, node: int, children: list[Shape]) -> Shape:
        """Return the contour of a node's subtree, from the contours of its children."""
        if node not in self._reaches:
            self._reaches[node] = self._reach_of(node)
        left, right, reason = self._reaches[node]
        if not children:
            return Shape([-left, -reason], [right, reason], []) if reason else Shape([-left], [right], [])
        under = _joined(children)
        return Shape([-left, *under.lefts], [right, *under.rights], under.offsets)


def _joined(shapes: list[Shape]) -> Shape:
    """Push subtrees together from left to right, and return their joint contour, centred between the first and last."""
    lefts: list[float] = []
    rights: list[float] = []
    offsets: list[float] = []
    for shape in shapes:
        offset = max((right - left for right, left in zip(rights, shape.lefts, strict=False)), default=0)
        lefts += [left + offset for left in shape.lefts[len(lefts) :]]
        rights[: len(shape.rights)] = [right + offset for right in shape.rights]
        offsets.append(offset)
    middle = offsets[-1] / 2 if offsets else 0
    return Shape(*([x - middle for x in each] for each in (lefts, rights, offsets)))
