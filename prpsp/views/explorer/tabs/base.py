"""The base class of the explorer's tabs."""

from collections.abc import Callable
from pathlib import Path

from prpsp.display.tables import counted
from prpsp.views.drawing.sketch import Spec
from prpsp.views.explorer.form import Form
from prpsp.views.replay.session import Run, Session
from prpsp.views.replay.snapshots import Snapshot


def size_of(run: Run) -> str:
    """Return a phrase like "14 nodes" for the size of a run, which also says if it was stopped."""
    return counted(run.trace.result.nodes, "node") + ("" if run.trace.complete else " when it was stopped")


class Tab:
    """One tab of the explorer. Opening it changes neither the run nor the step; only its controls do.

    `pictures` and `chart` are also called for steps that are sent to the browser in advance, so they must change
    nothing.
    """

    title = ""
    look = ""  # a word for the front end while the tab is open, such as "draggable"

    def __init__(self, session: Session) -> None:
        self.session = session
        self.message = ""
        self._overwritable: set[Path] = set()

    def opened(self) -> None:
        """Prepare the tab each time that the user opens it."""

    def begin(self) -> None:
        """Start the tab's activity if the explorer is created with this tab open."""

    def follow(self) -> dict[str, str]:
        """Update the tab from the session before a redraw.

        Return the HTML that the tab shows in place of the usual content, by the name of each area of the explorer.
        """
        return {}

    def panel(self, form: Form) -> str:
        """Return the tab's controls and its message as HTML."""
        return ""

    def chart(self, step: int) -> str:
        """Return what the tab shows of a step beneath its panel."""
        return ""

    def pictures(self, snapshot: Snapshot) -> tuple[Spec, Spec]:
        """Return the tree and the schedule, or what to show instead."""
        return self.session.pictures(snapshot)

    def overview(self) -> str:
        """Return the HTML of the overview strip, an icicle plot of the whole search tree."""
        return self.session.replay.overview

    def drag(self, activity: int, periods: int) -> None:
        """React to the user dragging an activity's bar by so many periods."""

    def tell(self, *lines: str) -> None:
        """Set the message that the tab shows, from lines of plain text."""
        self.message = f'<div aria-live="polite">{"<br>".join(map(self.session.markup, lines))}</div>'

    def kept_choices(self) -> str:
        """Return a sentence on how many of the student's choices still apply after a change, or "" if none was made."""
        made, kept = len(self.session.answers), self.session.run.choices
        lost = (
            f", but {made - kept} of them no longer {'comes' if made - kept == 1 else 'come'} up" if kept < made else ""
        )
        return f" Both runs follow your {counted(made, 'choice')}{lost}." if made else ""

    def save(self, name: str, write: Callable[[Path], None]) -> None:
        """Save a file by calling `write`. An existing file is replaced only when that is asked for twice in a row."""
        path = Path(name.strip()).expanduser()
        if path.is_file() and path not in self._overwritable:
            self._overwritable = {path}
            self.tell(f"{path} exists. Press again to replace it, or change the name.")
            return
        self._overwritable = set()
        write(path)
        self.tell(f"Saved {path}.")
