"""Converts our figures to SVG. plotly's own export needs a Chrome installation, and GitHub shows no plotly figure."""

import re
import textwrap
from collections.abc import Callable
from itertools import groupby
from typing import Any

from prpsp.model.errors import InputError
from prpsp.views.drawing.sketch import ON_COLOUR, PASSING, Spec
from prpsp.views.drawing.text import literal

Scale = Callable[[float], float]
DASHES = {"dash": ' stroke-dasharray="7 5"', "dot": ' stroke-dasharray="2 3"'}
POLYGONS: dict[str, list[tuple[float, float]]] = {
    "square": [(-1, -1), (1, -1), (1, 1), (-1, 1)],
    "diamond": [(0, -1.3), (1.3, 0), (0, 1.3), (-1.3, 0)],
    "triangle-up": [(-1.15, 0.5), (1.15, 0.5), (0, -1)],
    "x": [(0, 0.4), (0.6, 1), (1, 0.6), (0.4, 0), (1, -0.6), (0.6, -1)],
}
POLYGONS["x"] += [(-x, -y) for x, y in POLYGONS["x"]]


def to_svg(spec: Spec, width: int | None = None) -> str:
    """Convert the JSON of one of our figures to SVG. Raise an InputError for a figure that was made elsewhere."""
    layout = spec["layout"]
    if not ({"height", "margin", "xaxis", "yaxis"} <= set(layout) and "tickvals" in layout["xaxis"]):
        raise InputError(
            "Only the figures of prpsp.views can be saved as SVG here. For others use figure.write_image()."
        )
    width, height, margin = width or layout.get("width", 640), layout["height"], layout["margin"]
    left, right, top, bottom = margin["l"], width - margin["r"], margin["t"], height - margin["b"]
    x, y = _scale(layout["xaxis"]["range"], left, right), _scale(layout["yaxis"]["range"], bottom, top)
    parts = []
    for layer, traces in groupby(spec["data"], lambda trace: trace.get("meta")):
        drawn = "".join(part for trace in traces for part in _drawer(trace)(trace, x, y))
        parts.append(f'<g class="prpsp-{layer}">{drawn}</g>' if layer else drawn)
    level = top - 9 if layout["xaxis"].get("side") == "top" else bottom + 10  # a user may have moved the axis
    parts += [_text(x(at), level, label, 11, "middle") for at, label in _ticks(layout["xaxis"])]
    parts += [_text(left - 4, y(at), label, 11, "end") for at, label in _ticks(layout["yaxis"])]
    for note in layout.get("annotations", ()):
        parts.append(_text(left + note["xshift"], bottom - note["yshift"] + 8, note["text"], 10, "start"))
    per_unit = (right - left) / (layout["xaxis"]["range"][1] - layout["xaxis"]["range"][0])
    return _sheet(width, height, parts, f' data-unit="{per_unit:.4g}"')


def _drawer(trace: Spec) -> Callable[[Spec, Scale, Scale], list[str]]:
    """Return the function that converts this kind of plotly trace to SVG."""
    return _boxes if trace["type"] == "bar" else _lines if trace["mode"] == "lines" else _marks


def still(sentence: str, left: Spec, right: Spec) -> str:
    """Return one SVG with two pictures side by side under a sentence, without the parts that are only animated."""
    first, second = (spec["layout"]["width"] for spec in (left, right))
    lines = textwrap.wrap(sentence, (first + second) // 7)
    parts = [_text(4, 10 + 17 * row, literal(line), 13, "start") for row, line in enumerate(lines)]
    top = 17 * len(lines) + 8
    for x, spec in ((0, left), (first, right)):
        at_rest = [trace for trace in spec["data"] if not trace.get("meta", "").startswith(PASSING)]
        parts.append(f'<g transform="translate({x},{top})">{to_svg(spec | {"data": at_rest})}</g>')
    return _sheet(first + second, top + max(spec["layout"]["height"] for spec in (left, right)), parts)


def _sheet(width: int, height: int, parts: list[str], attributes: str = "") -> str:
    """Wrap SVG elements into a whole image with a white background."""
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" '
        f'font-family="sans-serif" fill="{ON_COLOUR}" xml:space="preserve"{attributes}>'
        f'<rect width="{width}" height="{height}" fill="#fff"/>{"".join(parts)}</svg>'
    )


def _scale(span: list[float], first: float, last: float) -> Scale:
    """Return a function that maps the values of an axis linearly to the pixels from `first` to `last`."""
    return lambda value: round(first + (value - span[0]) / (span[1] - span[0]) * (last - first), 1)


def _ticks(axis: Spec) -> list[tuple[float, str]]:
    """Return the value and the text of each tick of an axis."""
    return list(zip(axis.get("tickvals", ()), axis.get("ticktext", ()), strict=True))


def _paint(fill: str, line: Spec) -> str:
    """Return the SVG attributes for a shape's fill and outline."""
    return f' fill="{fill}"' + (f' stroke="{line["color"]}" stroke-width="{line["width"]}"' if line["width"] else "")


def _text(x: float, y: float, text: str, size: float, anchor: str, ink: str = "") -> str:
    """Return an SVG text element, with plotly's tags for colour and bold type translated."""
    # Users' text is escaped by now, so any tag is one of ours.
    text = (
        re.sub(r'<span style="color:', '<span style="fill:', text)
        .replace("<span", "<tspan")
        .replace("<b>", '<tspan font-weight="bold">')
    )
    text = re.sub(r"[\x00-\x1f]", " ", re.sub("</(span|b)>", "</tspan>", text))
    fill = f' fill="{ink}"' if ink else ""
    return f'<text x="{x:g}" y="{y + 0.35 * size:.1f}" font-size="{size}" text-anchor="{anchor}"{fill}>{text}</text>'


def _ending(trace: Spec, i: int) -> str:
    """Return the rest of the i-th shape's opening tag, with its link, and the text that shows under the pointer."""
    link, text = (trace[key][i] if key in trace else None for key in ("customdata", "hovertext"))
    tip = "<title>" + re.sub(r"<br>|[\x00-\x1f]", " ", text) + "</title>" if text else ""
    return f">{tip}" if link is None else f' data-link="{int(link)}">{tip}'


def _boxes(trace: Spec, x: Scale, y: Scale) -> list[str]:
    """Convert a plotly bar trace to SVG rectangles."""
    parts = []
    line = trace["marker"]["line"]
    for i, fill in enumerate(trace["marker"]["color"]):
        left, width, middle, height = (trace[key][i] for key in ("base", "x", "y", "width"))
        upper, lower = sorted((y(middle - height / 2), y(middle + height / 2)))
        outline = line if isinstance(line["color"], str) else line | {"color": line["color"][i]}
        size = f'width="{x(left + width) - x(left):.1f}" height="{lower - upper:.1f}"'
        parts.append(f'<rect x="{x(left):g}" y="{upper:g}" {size}{_paint(fill, outline)}{_ending(trace, i)}</rect>')
    return parts


def _lines(trace: Spec, x: Scale, y: Scale) -> list[str]:
    """Convert a plotly line trace to one SVG path."""
    stretches = groupby(zip(trace["x"], trace["y"], strict=True), lambda point: point[0] is not None)
    path = "".join("M" + " ".join(f"{x(a):g},{y(b):g}" for a, b in points) for drawn, points in stretches if drawn)
    return [f'<path d="{path}"{_paint("none", trace["line"])}{DASHES.get(trace["line"]["dash"], "")}/>']


def _marks(trace: Spec, x: Scale, y: Scale) -> list[str]:
    """Convert a plotly trace of symbols and texts to SVG elements."""
    parts = []
    marker: Any = trace.get("marker", {"size": 0})
    for i, (a, b) in enumerate(zip(map(x, trace["x"]), map(y, trace["y"]), strict=True)):
        radius = (marker["size"][i] if isinstance(marker["size"], list | tuple) else marker["size"]) / 2
        if "symbol" in marker:
            corners = " ".join(
                f"{a + u * radius:.1f},{b + v * radius:.1f}" for u, v in POLYGONS.get(marker["symbol"], ())
            )
            shape = f'polygon points="{corners}"' if corners else f'circle cx="{a:g}" cy="{b:g}" r="{radius:.1f}"'
            parts.append(f"<{shape}{_paint(marker['color'], marker['line'])}{_ending(trace, i)}</{shape.split()[0]}>")
        if "text" in trace and trace["text"][i]:
            upright, sideways = trace["textposition"].split()
            font = trace["textfont"]
            shift = {"top": -1, "middle": 0, "bottom": 1}[upright] * (radius + 0.7 * font["size"])
            anchor = {"left": "end", "center": "middle", "right": "start"}[sideways]
            parts.append(_text(a, b + shift, trace["text"][i], font["size"], anchor, font.get("color", "")))
    return parts
