"""The base class of our widgets. It talks to the browser, stores a static picture, and closes when its cell reruns."""

from base64 import b64encode
from typing import Any

import anywidget
import traitlets

from prpsp.display.output import notebook_shell, running_cell
from prpsp.views.assets import asset, front_end

WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
_made: list[tuple[Any, str, str]] = []  # each open widget, its cell, and the run of that cell


class Screen(anywidget.AnyWidget):
    """A widget that is sent HTML and SVG, and reports events back.

    A plotly FigureWidget would send its own copy of plotly.js, validate every value in Python, and take 20 ms to
    redraw. A step travels as one message, because TCP holds the last of several back for 40 ms.
    """

    _esm = front_end() + asset("widget.js")
    _css = asset("explorer.css")
    _content = traitlets.Any({}).tag(sync=True)
    _overview = traitlets.Unicode().tag(sync=True)  # apart from the content, since it is the same at every step

    def __init__(self) -> None:
        super().__init__()
        self.on_msg(self._receive)
        _close_with_cell(self)

    def _receive(self, widget: Any, message: dict[str, Any], buffers: Any) -> None:
        """Pass an event message from the browser on to `_on_event`."""
        if "event" in message:
            self._on_event(message["event"], message["value"])

    def _on_event(self, event: str, value: Any) -> None:
        """React to an event from the browser, such as a click. A subclass provides this."""
        raise NotImplementedError

    def _still(self) -> tuple[str, str]:
        """Return a summary and an SVG picture, for a reader whose notebook is not running."""
        raise NotImplementedError

    @property
    def _slots(self) -> dict[str, str]:
        """The HTML that the front end shows now, by the name of each area."""
        return self._content["slots"]

    def close(self) -> None:
        """Close the widget, and free all that it holds."""
        _made[:] = [entry for entry in _made if entry[0] is not self]
        if self.comm is not None:
            self.layout.close()  # it is a widget too, which ipywidgets leaves behind
        super().close()
        self._content, self._overview = {}, ""

    def __repr__(self) -> str:
        """Return only the name of the class, in angle brackets."""
        return f"<{type(self).__name__}>"

    def _repr_mimebundle_(self, **arguments: Any) -> Any:
        """Return the forms in which Jupyter can show this: the live widget, a summary and a static picture."""
        if self.comm is None:
            return {"text/plain": "A closed explorer."}
        summary, picture = self._still()
        view = {"version_major": 2, "version_minor": 0, "model_id": self.model_id}
        return {WIDGET_VIEW: view, "text/plain": summary, "image/svg+xml": picture}

    def _ipython_display_(self) -> None:
        """Show a picture and then the widget, as two outputs, of which still.html lets only one be seen.

        Within one output, Jupyter prefers the widget even when its kernel is gone, and then shows an error.
        """
        from IPython.display import display

        bundle = self._repr_mimebundle_()
        if picture := bundle.pop("image/svg+xml", ""):
            display({"text/html": asset("still.html").replace("@SVG@", b64encode(picture.encode()).decode())}, raw=True)
        display(bundle, raw=True)


def _close_with_cell(widget: Any) -> None:
    """Arrange for a widget to be closed when its cell runs again. Jupyter would keep it in memory for ever."""
    cell, run = running_cell()
    if cell:
        if _close_stale not in notebook_shell().events.callbacks["post_run_cell"]:
            notebook_shell().events.register("post_run_cell", _close_stale)
        _made.append((widget, cell, run))


def _close_stale(result: Any) -> None:
    """After a cell has run, close the widgets from its earlier runs, unless a variable still refers to them."""
    cell, run = running_cell()
    # One that still has a name may be in use. Names such as _ and _3 are only IPython's memory of outputs.
    named = {id(value) for name, value in notebook_shell().user_ns.items() if not name.startswith("_")}
    for widget in [each for each, its_cell, its_run in _made if its_cell == cell and its_run != run]:
        if id(widget) not in named:
            widget.close()
