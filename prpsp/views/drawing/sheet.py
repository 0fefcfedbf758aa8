"""A sketch in pixels that keeps track of its labels, so that none is written over another.

Labels are placed here and not in the browser, so exports have the explorer's layout, and zooming shows more.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from prpsp.views.drawing.sketch import CLEAR, ON_COLOUR, Box, Mark, Sketch, Spec
from prpsp.views.drawing.text import LINE, literal, text_width, tinted

BAND = 16  # labels are filed by their height on the sheet, in bands of so many pixels
KEY_LINE = 14  # the height of a line of the key, in pixels
KEY_GAP = 11
KEY_TYPE = 11  # the key's font size
CORNER = 70  # at the lower right, kept free for the zoom buttons
BACKING = "#eef0f3"
PLACES = {"left": "middle right", "centre": "middle center", "right": "middle left"}
# A layer named so stays in view while a zoomed picture is panned.
LEFT_EDGE, TOP_EDGE, BOTH_EDGES = "left-edge", "top-edge", "both-edges"


class Area(NamedTuple):
    """A rectangle on a sheet, in pixels."""

    left: float
    top: float
    right: float
    bottom: float

    def meets(self, other: "Area") -> bool:
        """Return whether two rectangles overlap."""
        return (
            self.left < other.right and other.left < self.right and self.top < other.bottom and other.top < self.bottom
        )


class Label(NamedTuple):
    """A line of text with its position and style. `ink` is its colour, and `backing` the colour behind it."""

    text: str
    x: float
    y: float
    anchor: str = "centre"
    size: int = 10
    ink: str = ""  # the theme's, if empty
    bold: bool = False
    backing: str = ""
    layer: str = ""

    @property
    def area(self) -> Area:
        """The rectangle that the label covers."""
        width = text_width(self.text, self.size, self.bold) + 2
        half = LINE * self.size / 2 - 0.1  # half the height, less a little so that lines may touch
        left = self.x - {"left": 1, "centre": width / 2, "right": width - 1}[self.anchor]
        return Area(left, self.y - half, left + width, self.y + half)


class KeyEntry(NamedTuple):
    """One entry in a picture's key (its legend): a coloured sign and what it means."""

    sign: str
    colour: str
    meaning: str

    @property
    def indent(self) -> float:
        """The pixels that the sign takes before the text begins."""
        return text_width(self.sign, KEY_TYPE) + 4 if self.sign else 0

    @property
    def width(self) -> float:
        """The pixels that the entry takes, with the gap after it."""
        return self.indent + text_width(self.meaning, KEY_TYPE) + KEY_GAP


def key_rows(entries: Iterable[KeyEntry], width: float) -> list[list[KeyEntry]]:
    """Break the entries of a key into lines for a sheet of this width, and drop repeated ones."""
    rows: list[list[KeyEntry]] = [[]]
    for entry in dict.fromkeys(entries):
        if rows[-1] and sum(each.width for each in [*rows[-1], entry]) - KEY_GAP > width - CORNER:
            rows.append([])
        rows[-1].append(entry)
    return rows


class Sheet(Sketch):
    """A sketch in pixel coordinates that leaves out a label where it would cover another. y runs downwards."""

    def __init__(self, width: int, height: int) -> None:
        super().__init__(height, (0, 0, 0, 0), width)
        self.width, self.height = width, height
        self.labels: list[Label] = []
        self._taken: dict[int, list[Area]] = {}
        self._edges: list[tuple[str, Box]] = []

    def is_free(self, area: Area) -> bool:
        """Return whether an area lies within the sheet and overlaps nothing that is reserved."""
        if area.left < 0 or area.top < 0 or area.right > self.width or area.bottom > self.height:
            return False
        return not any(area.meets(other) for band in _bands(area) for other in self._taken.get(band, ()))

    def reserve(self, area: Area) -> None:
        """Keep later labels out of an area."""
        for band in _bands(area):
            self._taken.setdefault(band, []).append(area)

    def write(self, *choices: Label) -> bool:
        """Write the first of these labels that has room, and return whether one had."""
        for label in choices:
            if label.text and self.is_free(area := label.area):
                self.reserve(area)
                self.labels.append(label)
                return True
        return False

    def key(self, rows: Sequence[Sequence[KeyEntry]], top: float) -> None:
        """Write the lines of the picture's key (its legend), from the height `top` downwards."""
        for number, row in enumerate(rows):
            x, y = 3.0, top + (number + 0.5) * KEY_LINE
            for entry in row:
                if self.write(Label(entry.meaning, x + entry.indent, y, "left", KEY_TYPE)):
                    self.write(Label(entry.sign, x, y, "left", KEY_TYPE, ink=entry.colour))
                x += entry.width

    def edge(self, layer: str, area: Area) -> None:
        """Record the area of a layer that stays in view while the picture is panned, like a frozen row of a table."""
        size = area.right - area.left, (area.top + area.bottom) / 2, area.bottom - area.top
        self._edges.append((layer, Box(area.left, *size, CLEAR)))

    def finished(self, origin: float = 0, unit: float = 1) -> Spec:
        """Draw the labels and return the figure, whose x axis has its 0 at `origin` and `unit` pixels to the unit."""
        self._draw_labels()
        if (origin, unit) != (0, 1):
            self._rescale(origin, unit)
        self.axis("x", (-origin / unit, (self.width - origin) / unit))
        self.axis("y", (self.height, 0))
        return self.spec()

    def _draw_labels(self) -> None:
        """Add the labels and their backings to the figure, layer by layer and in as few plotly traces as possible."""
        groups: dict[tuple[str, str, int], list[Mark]] = {}
        backings: dict[tuple[str, str, int], list[list[tuple[float, float]]]] = {}
        for label in self.labels:
            text = f"<b>{literal(label.text)}</b>" if label.bold else literal(label.text)
            ink = label.ink or (ON_COLOUR if label.backing else "")
            groups.setdefault((label.layer, label.anchor, label.size), []).append(
                Mark(label.x, label.y, tinted(text, ink) if ink else text)
            )
            if label.backing:
                area = label.area
                backings.setdefault((label.layer, label.backing, label.size), []).append(
                    [(area.left, label.y), (area.right, label.y)]
                )
        edges = [LEFT_EDGE, TOP_EDGE, BOTH_EDGES]
        for layer in [*sorted({label.layer for label in self.labels} - {*edges}), *edges]:
            with self.layer(layer):
                for (name, colour, size), lines in backings.items():
                    if name == layer:
                        self.lines(lines, colour, LINE * size)  # plotly would draw boxes behind the lines
                self.boxes([box for name, box in self._edges if name == layer])
                for (name, anchor, size), marks in groups.items():
                    if name == layer:
                        self.marks(marks, place=PLACES[anchor], font_size=size)

    def _rescale(self, origin: float, unit: float) -> None:
        """Convert all x coordinates from pixels to the units of the x axis."""
        for trace in self.traces:
            if trace["type"] == "bar":  # its x is a width
                trace["x"] = [round(x / unit, 6) for x in trace["x"]]
                trace["base"] = [round((x - origin) / unit, 6) for x in trace["base"]]
            else:
                trace["x"] = [None if x is None else round((x - origin) / unit, 6) for x in trace["x"]]


def _bands(area: Area) -> range:
    """Return the numbers of the horizontal bands that an area touches. Overlaps are looked for only within those."""
    return range(int(area.top // BAND), int(area.bottom // BAND) + 1)
