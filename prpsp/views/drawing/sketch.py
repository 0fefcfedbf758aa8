"""The few shapes that all figures are drawn with, gathered into plotly's JSON.

Plain dicts, one pair of axes and no layout shapes: that is what keeps a step's redraw fast.
"""

import colorsys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

Spec = dict[str, Any]  # a plotly figure as JSON
Point = tuple[float, float]
Size = tuple[int, int]  # width and height in pixels

# All of these read on white and on black.
GREY, FAINT, SHADE = "#8a8f98", "rgba(138,143,152,0.22)", "rgba(138,143,152,0.25)"
RED, GREEN, BLUE, AMBER = "#e5484d", "#2f9e63", "#3b82d9", "#d98a00"
TEAL = "#00a5ad"
PASSING = "passing"  # the prefix of the layers that show only while a step is animated
ON_COLOUR = "#16181d"  # for text on a coloured shape
CLEAR = "rgba(0,0,0,0)"
PALETTE = ("#7cc0f0", "#f3b94d", "#6fd0ae", "#e3a0c8", "#f0e46b", "#f29a6b", "#b3a6f2", "#b9d97a", "#c9b79c")
GAP = "\u2003"  # between the entries of a key; a run of plain spaces would collapse


def colour_of(activity: int) -> str:
    """Return the colour of an activity, which is the same in every figure."""
    if activity <= len(PALETTE):
        return PALETTE[activity - 1]
    red, green, blue = (round(255 * part) for part in colorsys.hls_to_rgb(activity * 0.381966 % 1, 0.72, 0.6))
    return f"#{red:02x}{green:02x}{blue:02x}"


def pale(colour: str) -> str:
    """Return a translucent form of a colour that is given as "#rrggbb"."""
    return "rgba({},{},{},0.4)".format(*bytes.fromhex(colour[1:]))


def ticks(last: float, most: int = 16, first: float = 0) -> list[int]:
    """Return round numbers from `first` to `last` for an axis, with at most `most` intervals between them."""
    step = next(m * 10**e for e in range(13) for m in (1, 2, 5) if (last - first) / (m * 10**e) <= most)
    return list(range(-int(-first // step) * step, int(last) + 1, step))


class Box(NamedTuple):
    """A filled rectangle to draw, with the text that shows under the pointer."""

    left: float
    width: float
    middle: float
    height: float
    fill: str
    hover: str = ""
    link: int | None = None  # what dragging it reports


class Mark(NamedTuple):
    """A point at which a symbol or a text is drawn, with the text that shows under the pointer."""

    x: float
    y: float
    text: str = ""
    hover: str = ""
    size: float = 0  # instead of the size that its group has
    link: int | None = None  # what a click on it reports


class Sketch:
    """A picture that is being drawn. It collects boxes, lines and marks as the traces of a plotly figure."""

    def __init__(self, height: int, margins: tuple[int, int, int, int], width: int | None = None) -> None:
        self.traces: list[Spec] = []
        self.layout: Spec = {
            "height": height,
            "margin": dict(zip("ltrb", margins, strict=True)),
            "showlegend": False,
            "barmode": "overlay",
            "hovermode": "closest",
            "dragmode": False,
            "font": {"size": 11, "family": "system-ui, sans-serif"},
        } | ({"width": width} if width else {})

    def axis(self, name: str, span: Point, values: Sequence[float] = (), labels: Sequence[str] = ()) -> None:
        """Set the range of the axis "x" or "y". It is visible only if it has `values` for its ticks."""
        self.layout[f"{name}axis"] = {
            "type": "linear",
            "visible": bool(values),
            "range": list(span),
            "tickvals": list(values),
            "ticktext": list(labels or map(str, values)),
            "tickangle": 0,
            "ticklabeloverflow": "allow",  # or plotly measures every label at every step
            "showgrid": False,
            "zeroline": False,
            "fixedrange": True,
        }

    @contextmanager
    def layer(self, name: str) -> Iterator[None]:
        """Give a name to all that is drawn within the block, by which the explorer's script finds it."""
        first = len(self.traces)
        yield
        if name:
            for trace in self.traces[first:]:
                trace["meta"] = name

    def boxes(self, boxes: Sequence[Box], outline: str | list[str] = CLEAR, weight: float = 0) -> None:
        """Draw rectangles, with one outline colour for all or one for each."""
        if not boxes:
            return
        left, width, middle, height, fill, hover, links = map(list, zip(*boxes, strict=True))
        marker: Spec = {"color": fill, "line": {"color": outline, "width": weight}}
        self.traces.append(
            {
                "type": "bar",
                "orientation": "h",
                "base": left,
                "x": width,
                "y": middle,
                "width": height,
                "marker": marker,
            }
            | _hover(hover)
            | ({"customdata": links} if any(link is not None for link in links) else {})
        )

    def lines(self, paths: Iterable[Sequence[Point]], colour: str, weight: float = 1, dash: str = "solid") -> None:
        """Draw a line through the points of each path, all in one style."""
        points = [point for path in paths for point in (*path, (None, None))]
        if points:
            x, y = map(list, zip(*points, strict=True))
            line = {"color": colour, "width": weight, "dash": dash}
            self.traces.append({"type": "scatter", "mode": "lines", "x": x, "y": y, "line": line, "hoverinfo": "skip"})

    def marks(
        self,
        marks: Sequence[Mark],
        symbol: str = "",
        fill: str = CLEAR,
        size: float = 8,
        outline: str = CLEAR,
        weight: float = 0,
        ink: str = "",
        place: str = "middle center",
        font_size: int = 11,
    ) -> None:
        """Draw a symbol and a text at each mark, or only the text if there is no symbol.

        `weight` is the width of the symbol's outline, `ink` the text's colour, and `place` its plotly text position.
        """
        if not marks:
            return
        x, y, text, hover, sizes, links = map(list, zip(*marks, strict=True))
        mode = ("markers+text" if any(text) else "markers") if symbol else "text"
        trace = {"type": "scatter", "mode": mode, "x": x, "y": y, "cliponaxis": False} | _hover(hover)
        if any(text):
            font = {"size": font_size} | ({"color": ink} if ink else {})
            trace |= {"text": text, "textposition": place, "textfont": font}
        if symbol:
            sized = [each or size for each in sizes] if any(sizes) else size
            line = {"color": outline, "width": weight}
            trace["marker"] = {"symbol": symbol, "size": sized, "color": fill, "opacity": 1, "line": line}
        if links[0] is not None:
            trace["customdata"] = links
        self.traces.append(trace)

    def caption(self, text: str, below: float = 0) -> None:
        """Write a line of small print under the picture, `below` pixels further down."""
        note = {"text": text, "xref": "paper", "yref": "paper", "x": 0, "y": 0, "xanchor": "left", "yanchor": "top"}
        shift = {"xshift": 2 - self.layout["margin"]["l"], "yshift": -below}
        self.layout.setdefault("annotations", []).append(note | shift | {"showarrow": False, "font": {"size": 10}})

    def spec(self) -> Spec:
        """Return the picture as the JSON of a plotly figure."""
        return {"data": self.traces, "layout": self.layout}


def _hover(texts: list[str]) -> Spec:
    """Return the plotly settings that show these texts under the pointer, or nothing if all are empty."""
    return {"hovertext": texts, "hoverinfo": "text"} if any(texts) else {"hoverinfo": "skip"}
