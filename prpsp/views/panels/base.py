"""What the explorer expects of a tab."""

from collections.abc import Callable
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any

import ipywidgets

from prpsp.views.controls import button
from prpsp.views.sketch import Spec

if TYPE_CHECKING:
    from prpsp.views.explorer import Explorer


class Panel(ipywidgets.VBox):
    """A tab builds its widgets when it is first opened, so that the explorer appears sooner."""

    title: str
    children: Any

    def __init__(self, explorer: "Explorer") -> None:
        super().__init__()
        self.explorer = explorer
        self._overwritable: set[Path] = set()

    def build(self) -> list[Any]:
        raise NotImplementedError

    def refresh(self) -> None:
        """The tab has opened, or the trace has changed."""
        if not self.children:
            self.message = ipywidgets.HTML()
            self.children = self.build()

    def enter(self) -> None:
        """The tab has opened."""

    def leave(self) -> None:
        """Another tab is about to open."""

    def follow(self) -> dict[str, str]:
        """The step has changed. Returns the HTML for the tab's own slots."""
        return {}

    def pictures(self) -> tuple[Spec, Spec] | None:
        """What to show instead of the tree and the schedule."""
        return None

    def button(self, text: str, tooltip: str, action: Callable[[], Any]) -> ipywidgets.Button:
        return button(text, tooltip, self.explorer._guarded(action))

    def tell(self, text: str) -> None:
        self.message.value = escape(text)

    def save(self, name: str, write: Callable[[Path], None]) -> None:
        """Replace an existing file only when asked twice in a row."""
        path = Path(name.strip()).expanduser()
        if path.is_file() and path not in self._overwritable:
            self._overwritable = {path}
            self.tell(f"{path} exists. Press again to replace it, or change the name.")
            return
        self._overwritable = set()
        write(path)
        self.tell(f"Saved {path}.")
