"""The explorer's widget. It answers the events of the front end in the browser, and supplies the frames to draw."""

import traceback
import warnings
from collections.abc import Callable, Sequence
from html import escape
from typing import Any

from prpsp.display.tables import counted
from prpsp.model.errors import InputError
from prpsp.model.project import Project
from prpsp.search.trace import Trace
from prpsp.views.arguments import step_index
from prpsp.views.drawing.svg import still
from prpsp.views.explorer.form import Form, setter
from prpsp.views.explorer.screen import Screen
from prpsp.views.explorer.tabs import Tab
from prpsp.views.replay import captions, navigation
from prpsp.views.replay.frames import Frame, frame_of, looks
from prpsp.views.replay.session import Session
from prpsp.views.replay.snapshots import VIEWS

LEAST_SIZE = (300, 150)
GREATEST_SIZE = 8000
KEPT_FRAMES = 8


class Explorer(Screen):
    """The widget that `prpsp.explore` returns: a search to step through.

    Attributes:
        trace: The search that is shown, with the changes made in the tabs.
        project: The project, with the changes made under What if.
        step: The index of the step that is shown. It can be assigned.
    """

    def __init__(self, session: Session, tabs: Sequence[type[Tab]], first: int) -> None:
        self._open: Session | None = session
        self._tabs = [tab(session) for tab in tabs]
        self._tab = self._tabs[first] if tabs else Tab(session)
        self._form = Form()
        self._reason = ""
        self._frames: dict[int, Frame] = {}  # by step, while nothing but the step changes
        # The edition rises with each change but a step, so that the browser drops the frames that it got in advance.
        self._edition = self._answers = 0
        self._tab.opened()
        self._tab.begin()
        super().__init__()
        session.on_search = lambda: self._say("Searching…", "note")
        self._redraw()

    @property
    def _session(self) -> Session:
        """The explorer's state. Reading it raises an InputError once the explorer is closed."""
        if self._open is None:
            raise InputError("This explorer is closed, and has let go of its trace. Call explore again.")
        return self._open

    @property
    def trace(self) -> Trace:
        """The search that is shown, with the changes made in the tabs."""
        return self._session.trace

    @property
    def project(self) -> Project:
        """The project, with the changes made under What if."""
        return self.trace.project

    @property
    def step(self) -> int:
        """The index of the step that is shown. Assign to it to go to another step; −1 is the last."""
        return self._session.step

    @step.setter
    def step(self, index: int) -> None:
        """Go to the step with this index, and redraw. A negative index counts from the end."""
        self._session.go(step_index(self.trace, index))
        self._redraw()

    def _on_event(self, event: str, value: Any) -> None:
        """Handle an event from the browser: send frames in advance, or act, redraw and show any error."""
        if event == "ahead":  # the front end can then show these steps without waiting for the kernel
            for step in (step for step in value if step < len(self.trace)):
                self.send({"edition": self._edition, "frame": self._frame(step)})
            return
        if event != "go":
            self._frames, self._edition = {}, self._edition + 1
        complaint = _complaint_of(lambda: self._act(event, value))
        self._redraw()
        if complaint:
            self._say(complaint, "error")

    def _act(self, event: str, value: Any) -> None:
        """Change the session or the open tab as an event from the browser asks."""
        session = self._session
        if event == "go":
            session.go(value)
        elif event == "move":
            session.go(
                navigation.moves(session.replay.index, self.step, session.snapshot().step.node, self._reason)[value]
            )
        elif event == "pick":
            session.select(value if value >= 0 else -1 - value)
        elif event == "drag":
            self._tab.drag(*value)
        elif event == "tab":
            self._tab = self._tabs[value]
            self._tab.opened()
        elif event == "control" and value[0] in self._form.actions:  # a second click may come after its button is gone
            self._form.actions[value[0]](value[1])
        elif event == "sizes":
            for name, (width, height) in value.items():
                session.sizes[name] = _within(width, LEAST_SIZE[0]), _within(height, LEAST_SIZE[1])

    def _frame(self, step: int, node: int | None = None) -> Frame:
        """Return the frame of a step, or of a selected node at that step. The latest few steps are cached."""
        if node is None and step in self._frames:
            return self._frames[step]
        session = self._session
        snapshot = session.replay.snapshot(step, node, session.view)
        frame = frame_of(session, snapshot, self._tab.pictures(snapshot), self._tab.chart(step))
        if node is None:
            self._frames = dict(list(self._frames.items())[-KEPT_FRAMES:]) | {step: frame}
        return frame

    def _redraw(self) -> None:
        """Send the current step, the controls and the open tab to the browser in one message."""
        session, tab = self._session, self._tab
        self._form = Form()
        taken_over = tab.follow()
        frame = self._frame(session.step, session.selected)
        controls = {"more": self._more(self._form), "panel": tab.panel(self._form), "tabs": self._tab_bar()}
        self._answers += 1
        with self.hold_sync():
            self._overview = tab.overview()
            self._content = frame | {
                "slots": frame["slots"] | controls | taken_over,
                "causes": [] if taken_over else frame["causes"],
                "last": len(self.trace) - 1,
                "looks": [*looks(session.replay), tab.look if self._tabs else "no-tabs"],
                "edition": self._edition,
                "answer": self._answers,  # so that the front end hears of an event that has changed nothing
            }

    def _say(self, text: str, tone: str) -> None:
        """Show a message in place of the step's sentence."""
        sentence = captions.sentence_html(escape(text), "", tone)
        self._content = self._content | {"slots": self._slots | {"sentence": sentence}}

    def _tab_bar(self) -> str:
        """Return the row of tab buttons as HTML."""
        button = '<button role="tab" data-tab="{}" aria-selected="{}">{}</button>'
        return "".join(button.format(at, str(tab is self._tab).lower(), tab.title) for at, tab in enumerate(self._tabs))

    def _more(self, form: Form) -> str:
        """Return the HTML of those controls in the menu More that are handled in Python."""
        session, resources = self._session, self.project.resources
        reasons = [("of any kind", ""), *((f"by {each}", each) for each in list(session.replay.index.prunings)[:50])]
        has_tests = self.trace.result.rules and not self.trace._log.is_source
        views = [(f"Node {view}", view) for view in VIEWS if has_tests]
        drawn = [("Fullest resources", None), ("All resources", resources), ("No resource", ())]
        drawn = [*drawn, *((r.name, (r,)) for r in resources)] if len(resources) > 1 else []
        return (
            form.select("Which prunings to go to", reasons, self._reason, setter(self, "_reason"))
            + form.text_box("Go to node: 7, or a path", "", self._go_to_node, 20)
            + form.select("Show the node before or after its tests", views, session.view, setter(session, "view"))
            + form.select("Which resources to draw", drawn, session.resources, setter(session, "resources"))
        )

    def _go_to_node(self, wanted: str) -> None:
        """Go to the node whose number or path the user has typed."""
        if wanted.strip():
            self._session.go(navigation.step_at(self._session.replay.index, wanted.strip()))

    def close(self) -> None:
        """Close the widget and free its trace. Afterwards `trace`, `project` and `step` raise an InputError."""
        super().close()
        self._open = None
        self._tabs = []
        self._form = Form()
        self._frames = {}
        self.__dict__.pop("_tab", None)

    def _still(self) -> tuple[str, str]:
        """Return a summary and the current step as SVG, for a reader whose notebook is not running."""
        trace, result, session = self.trace, self.trace.result, self._session
        summary = (
            f"Explorer of {result.algorithm} on {self.project.name or 'a project'}: {counted(len(trace), 'step')}, "
            f"{counted(result.nodes, 'node')}. Run this cell in JupyterLab to step through it."
        )
        snapshot = session.snapshot()
        picture = still(f"Step {self.step}: {snapshot.text}", *self._tab.pictures(snapshot))
        return f"{summary}\n{trace._failure}" if trace._failure else summary, picture


def _within(pixels: float, least: int) -> int:
    """Limit a size that the browser reports to the range from `least` to GREATEST_SIZE."""
    return max(least, min(int(pixels), GREATEST_SIZE))


def _complaint_of(action: Callable[[], None]) -> str:
    """Run an action, and return its error or its warnings as text. Jupyter would hide them in its log."""
    try:
        with warnings.catch_warnings(record=True) as caught:
            action()
    except InputError as error:
        return str(error)
    except Exception as error:
        return "".join(traceback.format_exception_only(error))
    except KeyboardInterrupt:
        return "Interrupted."
    return " ".join(str(warning.message) for warning in caught)
