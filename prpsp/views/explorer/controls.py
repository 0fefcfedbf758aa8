"""The widgets that the explorer and its tabs are built from."""

import traceback
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import anywidget
import ipywidgets
import traitlets

from prpsp.model.errors import InputError
from prpsp.views.assets import asset
from prpsp.views.explorer.compatibility import with_tooltip


class Screen(anywidget.AnyWidget):
    """The pictures' panes. It also fills the slots around them.

    It is sent SVG: a plotly FigureWidget would send its own copy of plotly.js, validate every value in Python, and
    take 20 ms to redraw. A step travels as one message, because TCP holds the last of several back for 40 ms.
    """

    _esm = asset("panes.js") + asset("screen.js")
    _css = asset("explorer.css")
    panes = traitlets.Any([]).tag(sync=True)
    content = traitlets.Any({}).tag(sync=True)

    def __init__(self, panes: Sequence[str], on_event: Callable[[str, Any], None]) -> None:
        super().__init__(panes=list(panes))
        self._on_event = on_event
        self.on_msg(self._receive)

    def _receive(self, widget: Any, message: dict[str, Any], buffers: Any) -> None:
        if "event" in message:
            self._on_event(message["event"], message["value"])

    @property
    def slots(self) -> dict[str, str]:
        return self.content.get("slots", {})

    def show(self, slots: dict[str, str], **more: Any) -> None:
        self.content = self.content | more | {"slots": self.slots | slots}


class Actions:
    """Wires controls to what they do. While one acts, the others set nothing off; afterwards all is redrawn."""

    def __init__(self, redraw: Callable[[], None], complain: Callable[[str], None]) -> None:
        self._redraw, self._complain, self._busy = redraw, complain, False

    @contextmanager
    def acting(self, raising: bool = False) -> Iterator[None]:
        """An error shows where the student looks, unless it is for a program."""
        self._busy, complaint = True, ""
        try:
            try:
                with warnings.catch_warnings(record=True) as caught:
                    yield
                complaint = " ".join(str(warning.message) for warning in caught)
            except Exception as error:
                if raising:
                    raise
                is_ours = isinstance(error, InputError)
                complaint = str(error) if is_ours else "".join(traceback.format_exception_only(error))
            except KeyboardInterrupt:
                complaint = "Interrupted."
            self._redraw()
            if complaint:
                self._complain(complaint)
        finally:
            self._busy = False

    def guarded(self, action: Callable[[], Any]) -> Callable[..., None]:
        def run(*ignored: Any) -> None:
            if not self._busy:
                with self.acting():
                    action()

        return run

    def watch(self, widget: Any, action: Callable[[], Any], name: str = "value") -> None:
        widget.observe(self.guarded(action), name)

    def button(self, text: str, tooltip: str, action: Callable[[], Any], style: str = "") -> ipywidgets.Button:
        made = ipywidgets.Button(description=text, tooltip=tooltip, button_style=style, layout={"width": "auto"})
        made.on_click(self.guarded(action))
        return made


def slot(name: str, **layout: str) -> ipywidgets.HTML:
    """A place that the screen fills."""
    live = ' role="status"' if name == "sentence" else ""  # so that a screen reader speaks each step
    return ipywidgets.HTML(f'<div data-slot="{name}"{live}></div>', layout=layout)


def _wide(width: int) -> dict[str, str]:
    return {"width": f"calc({width} * var(--px))", "flex": "none"}


def dropdown(tooltip: str, width: int, options: Any = ()) -> ipywidgets.Dropdown:
    return with_tooltip(ipywidgets.Dropdown(options=options, layout=_wide(width)), tooltip)


def offer(control: ipywidgets.Dropdown, options: Sequence[tuple[str, Any]]) -> None:
    """Give a dropdown these options. It keeps its value if it can, and hides if there are none."""
    if tuple(options) != tuple(control.options):
        before, values = control.value, [value for _, value in options]
        control.options = options
        control.index = (values.index(before) if before in values else 0) if options else None
    control.layout.display = None if options else "none"


def text_box(placeholder: str, width: int, value: str = "") -> ipywidgets.Text:
    box = ipywidgets.Text(value, placeholder=placeholder, continuous_update=False, layout=_wide(width))
    return with_tooltip(box, placeholder)


def row(*children: Any, wrap: bool = False) -> ipywidgets.HBox:
    layout = {"flex_flow": "row wrap" if wrap else "row", "align_items": "center", "flex": "none"}
    return ipywidgets.HBox(children, layout=layout)


def classed(widget: Any, *names: str) -> Any:
    for name in names:
        widget.add_class(name)
    return widget


def close_parts(widget: Any) -> None:
    """Close all that a widget is made of. Each layout and style is a widget too, which `close` leaves behind."""
    for part in (*getattr(widget, "children", ()), getattr(widget, "layout", None), getattr(widget, "style", None)):
        if part is not None:
            part.close()
            close_parts(part)


def refill(box: ipywidgets.Box, children: list[Any]) -> None:
    """Replace a box's children, and free the old ones."""
    old, box.children = box.children, children
    for child in old:
        close_parts(child)
        child.close()
