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
PASSING = "passing"  # how the name of a layer begins that shows only while a step is animated
ON_COLOUR = "#16181d"
CLEAR = "rgba(0,0,0,0)"
PALETTE = ("#7cc0f0", "#f3b94d", "#6fd0ae", "#e3a0c8", "#f0e46b", "#f29a6b", "#b3a6f2", "#b9d97a", "#c9b79c")
GAP = "\u2003"  # between the entries of a key; a run of plain spaces would collapse


def colour_of(activity: int) -> str:
    """One activity has one colour in every figure."""
    if activity <= len(PALETTE):
        return PALETTE[activity - 1]
    red, green, blue = (round(255 * part) for part in colorsys.hls_to_rgb(activity * 0.381966 % 1, 0.72, 0.6))
    return f"#{red:02x}{green:02x}{blue:02x}"


def pale(colour: str) -> str:
    """For an activity that the step is not about."""
    return "rgba({},{},{},0.4)".format(*bytes.fromhex(colour[1:]))


def ticks(last: float, most: int = 16, first: float = 0) -> list[int]:
    step = next(m * 10**e for e in range(13) for m in (1, 2, 5) if (last - first) / (m * 10**e) <= most)
    return list(range(-int(-first // step) * step, int(last) + 1, step))


class Box(NamedTuple):
    left: float
    width: float
    middle: float
    height: float
    fill: str
    hover: str = ""
    link: int | None = None  # what dragging it reports


class Mark(NamedTuple):
    x: float
    y: float
    text: str = ""
    hover: str = ""
    size: float = 0  # instead of the size that its group has
    link: int | None = None  # what a click on it reports


class Sketch:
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
        """What is drawn meanwhile gets a name, by which the explorer's script finds it."""
        first = len(self.traces)
        yield
        if name:
            for trace in self.traces[first:]:
                trace["meta"] = name

    def boxes(self, boxes: Sequence[Box], outline: str | list[str] = CLEAR, weight: float = 0) -> None:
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
        """Symbols with a text each; without a symbol, texts alone. Without `ink`, texts follow the theme."""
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
        """A line of small print under the picture, `below` pixels further down."""
        note = {"text": text, "xref": "paper", "yref": "paper", "x": 0, "y": 0, "xanchor": "left", "yanchor": "top"}
        shift = {"xshift": 2 - self.layout["margin"]["l"], "yshift": -below}
        self.layout.setdefault("annotations", []).append(note | shift | {"showarrow": False, "font": {"size": 10}})

    def spec(self) -> Spec:
        return {"data": self.traces, "layout": self.layout}


def _hover(texts: list[str]) -> Spec:
    return {"hovertext": texts, "hoverinfo": "text"} if any(texts) else {"hoverinfo": "skip"}
