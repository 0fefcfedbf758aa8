"""What the explorer expects of a tab."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import ipywidgets

from prpsp.model.table import counted
from prpsp.views.drawing.sketch import Spec
from prpsp.views.explorer.controls import Actions
from prpsp.views.replay.moments import Moment
from prpsp.views.replay.session import Run, Session


def size_of(run: Run) -> str:
    return counted(run.trace.result.nodes, "node") + ("" if run.trace.complete else " when it was stopped")


class Tab(ipywidgets.VBox):
    """Opening a tab changes neither the run nor the step. Only its buttons do."""

    title: str
    drags = False  # whether the bars can be dragged while it is open
    children: Any

    def __init__(self, session: Session, actions: Actions) -> None:
        super().__init__()
        self.session, self.actions = session, actions
        self._overwritable: set[Path] = set()

    def opened(self) -> None:
        """A tab builds its widgets when it is first opened, so that the explorer appears sooner."""
        if not self.children:
            self.message = ipywidgets.HTML()
            self.children = self.build()

    def build(self) -> list[Any]:
        """Its widgets, with `message` among them."""
        raise NotImplementedError

    def begin(self) -> None:
        """The explorer has been called with this tab."""

    def follow(self) -> dict[str, str]:
        """Something may have changed. Returns HTML for slots: the tab's own, or others that it takes over."""
        return {}

    def pictures(self, moment: Moment) -> tuple[Spec, Spec]:
        """The tree and the schedule, or what to show instead."""
        return self.session.pictures(moment)

    def drag(self, activity: int, periods: int) -> None:
        """A bar has been dragged."""

    def close(self) -> None:
        """Let go of the trace, which the tab's own attributes may hold too."""
        for name in [name for name in vars(self) if not name.startswith("_")]:
            delattr(self, name)
        super().close()

    def tell(self, *lines: str) -> None:
        self.message.value = "<br>".join(map(self.session.markup, lines))

    def kept_choices(self) -> str:
        """What became of the student's choices in the last change."""
        made, kept = len(self.session.answers), self.session.run.choices
        lost = (
            f", but {made - kept} of them no longer {'comes' if made - kept == 1 else 'come'} up" if kept < made else ""
        )
        return f" Both runs follow your {counted(made, 'choice')}{lost}." if made else ""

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
