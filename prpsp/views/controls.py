"""The widgets that the explorer and its panels are built from."""

from collections.abc import Callable
from typing import Any

import anywidget
import ipywidgets
import traitlets
from plotly.offline import get_plotlyjs

from prpsp.views.exports import asset

LIVE = ' role="status"'  # so that a screen reader speaks each step


class Canvas(anywidget.AnyWidget):
    """The tree's plotly figure, redrawn from its JSON, and the HTML for the slots around it.

    A FigureWidget would validate every value in Python and send its own copy of plotly.js. A step travels as one
    message, because TCP holds the last of several back for 40 ms.
    """

    _esm = asset("paint.js") + asset("canvas.js")
    _css = asset("explorer.css")
    spec = traitlets.Any({}).tag(sync=True)
    title = traitlets.Unicode().tag(sync=True)

    def __init__(self, title: str, height: int, on_event: Callable[[str, Any], None]) -> None:
        super().__init__(title=title, layout={"flex": "1 1 0", "min_width": "0", "height": f"{height}px"})
        self._on_event = on_event
        self.on_msg(self._receive)

    def show(self, figure: dict[str, Any] | None = None, **slots: str) -> None:
        self.spec = self.spec | (figure or {}) | {"slots": self.spec.get("slots", {}) | slots}

    def _receive(self, widget: Any, message: dict[str, Any], buffers: Any) -> None:
        if message.get("event") == "library":
            self.send({"event": "library"}, [get_plotlyjs().encode()])
        elif "event" in message:
            self._on_event(message["event"], message["value"])


def slot(name: str, **layout: str) -> ipywidgets.HTML:
    """A place that the canvas fills."""
    return ipywidgets.HTML(f'<div data-slot="{name}"{LIVE * (name == "sentence")}></div>', layout=layout)


def button(text: str, tooltip: str, action: Callable[[], Any]) -> ipywidgets.Button:
    made = ipywidgets.Button(description=text, tooltip=tooltip, layout={"width": "auto"})
    made.on_click(lambda _: action())
    return made


def dropdown(tooltip: str, width: int, options: Any = ()) -> ipywidgets.Dropdown:
    return ipywidgets.Dropdown(options=options, tooltip=tooltip, layout={"width": f"{width}px", "flex": "none"})


def text_box(placeholder: str, width: int, value: str = "") -> ipywidgets.Text:
    layout = {"width": f"{width}px", "flex": "none"}
    return ipywidgets.Text(value, placeholder=placeholder, tooltip=placeholder, continuous_update=False, layout=layout)


def row(*children: Any, wrap: bool = False) -> ipywidgets.HBox:
    layout = {"flex_flow": "row wrap" if wrap else "row", "align_items": "center", "flex": "none"}
    return ipywidgets.HBox(children, layout=layout)


def refill(box: ipywidgets.Box, children: list[Any]) -> None:
    """Replace a box's children, and free the old ones."""
    old, box.children = box.children, children
    for child in old:
        child.close()
