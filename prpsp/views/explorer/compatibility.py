"""All that differs between ipywidgets 8 and 7, which Colab has."""

from collections.abc import Callable
from typing import Any
from urllib.parse import quote

import ipywidgets

IS_OLD = ipywidgets.__version__.startswith("7.")
PLAYING = "_playing" if IS_OLD else "playing"


class Displayed(ipywidgets.VBox):
    """A box that displays as its `_repr_mimebundle_`, which version 7 neither has nor asks for."""

    if IS_OLD:

        def _repr_mimebundle_(self, **arguments: Any) -> Any:
            view = {"version_major": 2, "version_minor": 0, "model_id": self.model_id}
            return {"application/vnd.jupyter.widget-view+json": view} if self.comm else {}

        def _ipython_display_(self) -> None:
            """Colab loads anywidget for what is displayed, but not for a cell's result."""
            from IPython.display import display

            display(self._repr_mimebundle_(), raw=True)


def with_tooltip(widget: Any, text: str) -> Any:
    """In version 7 only buttons have one. There the text travels as a class, which screen.js reads."""
    if IS_OLD:
        widget.add_class(f"prpsp-tooltip:{quote(text)}")
    else:
        widget.tooltip = text
    return widget


def on_upload(upload: ipywidgets.FileUpload, act: Callable[..., None]) -> None:
    # In version 7 the value stays as it is when the same file comes again.
    upload.observe(act, "_counter" if IS_OLD else "value")


def take_uploads(upload: ipywidgets.FileUpload) -> list[tuple[str, bytes]]:
    """The name and content of each file that has just come."""
    if IS_OLD:
        return [(about["name"], content) for about, content in zip(upload.metadata, upload.data, strict=True)]
    files, upload.value = upload.value, ()
    return [(file["name"], bytes(file["content"])) for file in files]


def view_of(tabs: ipywidgets.Tab) -> Any:
    """Colab draws no Tab beside an anywidget, so buttons stand in for it."""
    if not IS_OLD:
        return tabs
    titles = [tabs.get_title(number) for number in range(len(tabs.children))]
    bar = ipywidgets.ToggleButtons(options=titles, index=tabs.selected_index).add_class("prpsp-tab-bar")
    contents = ipywidgets.VBox(tabs.children).add_class("widget-tab-contents")

    def show(*ignored: Any) -> None:
        for number, tab in enumerate(tabs.children):
            (tab.remove_class if number == bar.index else tab.add_class)("lm-mod-hidden")

    ipywidgets.link((tabs, "selected_index"), (bar, "index"))
    bar.observe(show, "index")
    show()
    return ipywidgets.VBox([bar, contents]).add_class("prpsp-tabs")
