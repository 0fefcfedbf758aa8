"""The explorer's widget: the controls for stepping, the pictures, the code and the tabs."""

from collections.abc import Callable, Sequence
from html import escape
from typing import Any

import ipywidgets

from prpsp.model.errors import InputError
from prpsp.model.project import Project
from prpsp.model.table import LITERAL, counted
from prpsp.search.trace import Trace
from prpsp.views.arguments import step_index
from prpsp.views.drawing.sketch import Spec
from prpsp.views.drawing.svg import still, to_svg
from prpsp.views.explorer import lifetime
from prpsp.views.explorer.compatibility import PLAYING, Displayed, view_of, with_tooltip
from prpsp.views.explorer.controls import Actions, Screen, classed, close_parts, dropdown, offer, row, slot, text_box
from prpsp.views.explorer.tabs import Tab
from prpsp.views.replay import captions, navigation
from prpsp.views.replay.moments import VIEWS, Moment
from prpsp.views.replay.session import Session

PLAY_MILLISECONDS = 900
CLASSROOM = 12  # activities
FULL_WINDOW = '<button class="prpsp-enlarge" title="Fill the window, or come back (Esc)">Full window</button>'
LEAST_SIZE, GREATEST_SIZE = (300, 150), 8000


class Explorer(Displayed):
    """`trace`, `project` and `step` are for users; `step` can be assigned."""

    def __init__(self, session: Session, tabs: Sequence[type[Tab]], first: int) -> None:
        self._open: Session | None = session
        self._actions = actions = Actions(self._redraw, lambda text: self._say(text, "error"))
        self._screen = Screen(["tree", "schedule"], lambda *event: actions.guarded(lambda: self._on_screen(*event))())
        layout = {"flex": "1 1 60px", "width": "auto"}
        self._slider = with_tooltip(ipywidgets.IntSlider(readout=False, layout=layout), "Scrub through the steps")
        self._play = ipywidgets.Play(
            interval=PLAY_MILLISECONDS, show_repeat=False, layout={"flex": "none", "width": "auto"}
        )
        self._link = ipywidgets.jslink((self._play, "value"), (self._slider, "value"))
        self._reason = dropdown("Which prunings to go to", 120)
        self._wanted = text_box("Go to node: 7, or a path", 170)
        self._view = dropdown(
            "Show the node at this step, or before or after its tests", 170, [(f"Node {v}", v) for v in VIEWS]
        )
        self._resources = dropdown("Which resources to draw", 138)
        self._tabs = ipywidgets.Tab([tab(session, actions) for tab in tabs])
        for number, tab in enumerate(tabs):
            self._tabs.set_title(number, tab.title)
        self._tabs.selected_index = first if tabs else None
        self._aside = ipywidgets.VBox([self._wanted, self._view], layout={"flex": "none"})
        super().__init__(self._rows())
        classed(self, "prpsp-explorer", *LITERAL.split())
        if session.trace._log.is_source:
            self.add_class("prpsp-source")
        actions.watch(self._slider, lambda: self._session.go(self._slider.value))
        actions.watch(self._wanted, self._go_to_wanted)
        actions.watch(self._view, lambda: setattr(self._session, "view", self._view.value))
        actions.watch(self._resources, lambda: None)
        actions.watch(self._tabs, lambda: self._tab.opened() if self._tab else None, "selected_index")
        session.on_search = lambda: self._say("Searching…", "note")
        with actions.acting(raising=True):
            if self._tab:
                self._tab.opened()
                self._tab.begin()
        lifetime.close_with_cell(self)

    def _rows(self) -> list[Any]:
        top, bottom = [slot("sentence", flex="1 1 0", min_width="0")], [classed(slot("code"), "prpsp-listing")]
        if self._tabs.children:
            top.append(self._aside)
            bottom.append(view_of(self._tabs))
        top.append(ipywidgets.VBox([self._resources, ipywidgets.HTML(FULL_WINDOW)], layout={"flex": "none"}))
        middle = slot("traceback", margin="0"), self._screen, slot("lags", margin="0")
        return [self._toolbar(), row(*top), *middle, classed(ipywidgets.HBox(bottom), "prpsp-bottom")]

    def _toolbar(self) -> ipywidgets.HBox:
        def mover(move: str, text: str, tooltip: str) -> ipywidgets.Button:
            return self._actions.button(text, tooltip, lambda: self._move(move))

        return row(
            mover("first", "Start", "The first step (Home)"),
            mover("back", "◀ Back", "One step back (←)"),
            mover("forward", "Step ▶", "One step forward (→)"),
            self._play,
            self._slider,
            mover("skip", "Skip subtree", "Past all steps below this node (↓)"),
            mover("incumbent", "Next incumbent", "The next better schedule (N)"),
            mover("pruning", "Next pruning", "The next pruning of the kind chosen beside"),
            self._reason,
            mover("last", "End", "The last step (End)"),
        )

    @property
    def _session(self) -> Session:
        if self._open is None:
            raise InputError("This explorer is closed, and has let go of its trace. Call explore again.")
        return self._open

    @property
    def _tab(self) -> Tab | None:
        return None if self._tabs.selected_index is None else self._tabs.children[self._tabs.selected_index]

    @property
    def trace(self) -> Trace:
        return self._session.trace

    @property
    def project(self) -> Project:
        """The project, with the changes made under What if."""
        return self.trace.project

    @property
    def step(self) -> int:
        return self._session.step

    @step.setter
    def step(self, index: int) -> None:
        with self._actions.acting(raising=True):
            self._session.go(step_index(self.trace, index))

    def _move(self, move: str) -> None:
        index, step = self._session.replay.index, self.step
        targets: dict[str, Callable[[], int]] = {
            "first": lambda: 0,
            "back": lambda: step - 1,
            "forward": lambda: step + 1,
            "last": lambda: len(self.trace),
            "skip": lambda: navigation.after_subtree(index, step, self._session.moment().step.node),
            "incumbent": lambda: navigation.next_of(index, step, navigation.incumbent_steps(index)),
            "pruning": lambda: navigation.next_of(index, step, navigation.pruning_steps(index, self._reason.value)),
        }
        self._session.go(targets[move]())

    def _go_to_wanted(self) -> None:
        if wanted := self._wanted.value.strip():
            self._session.go(navigation.step_at(self._session.replay.index, wanted))
            self._wanted.value = ""

    def _on_screen(self, event: str, value: Any) -> None:
        if event == "key":
            self._move(value)
        elif event == "pick":
            self._session.select(value if value >= 0 else -1 - value)
        elif event == "drag" and self._tab:
            self._tab.drag(*value)
        elif event == "sizes":
            for name, size in zip(self._screen.panes, value, strict=True):
                width, height = (
                    max(least, min(int(px), GREATEST_SIZE)) for px, least in zip(size, LEAST_SIZE, strict=True)
                )
                self._session.sizes[name] = width, height

    def _say(self, text: str, tone: str) -> None:
        self._screen.show({"sentence": captions.sentence_html(escape(text), "", tone)})

    def _follow_run(self) -> None:
        """Bring the controls up to the run that is shown."""
        session, resources = self._session, self.project.resources
        self._slider.max = self._play.max = len(self.trace) - 1
        self._view.value = session.view
        self._view.layout.display = None if self.trace.result.rules and not self.trace._log.is_source else "none"
        (self.add_class if len(self.project.activities) > CLASSROOM else self.remove_class)("prpsp-large")
        reasons = list(session.replay.index.prunings)[:50]
        offer(self._reason, [("of any kind", ""), *((f"by {reason}", reason) for reason in reasons)])
        choices = [("Fullest resources", None), ("All resources", resources), ("No resource", ())]
        offer(self._resources, [*choices, *((r.name, (r,)) for r in resources)] if len(resources) > 1 else [])
        session.resources = self._resources.value

    def _pictures(self, moment: Moment) -> tuple[Spec, Spec]:
        return (self._tab or self._session).pictures(moment)

    def _redraw(self) -> None:
        session, tab = self._session, self._tab
        with self._slider.hold_sync():  # the pictures go first
            self._follow_run()
            self._slider.value = session.step
            own = tab.follow() if tab else {}
            moment = session.moment()
            left, right = map(to_svg, self._pictures(moment))
            slots = captions.surroundings(session.replay, moment, session.markup)
            self._screen.show(
                slots | {"tree": left, "schedule": right} | own, step=session.step, draggable=bool(tab and tab.drags)
            )

    def close(self) -> None:
        """Close all its widgets, and let go of the trace."""
        super().close()
        if getattr(self, "_open", None) is not None:
            lifetime.forget(self)
            self._tabs.unobserve_all()
            setattr(self._play, PLAYING, False)  # or its timer runs on in the browser
            for part in (self._link, self._tabs, self._aside):
                part.close()
            for whole_part in (self, self._tabs, self._aside):
                close_parts(whole_part)
            self._open, self._screen.content, self._tabs.children, self.children = None, {}, (), ()

    def _repr_mimebundle_(self, **arguments: Any) -> dict[str, Any]:
        """The widget, and for readers without a kernel a still of the step that it is at."""
        if self._open is None:
            return {"text/plain": "A closed explorer."}
        trace, result = self.trace, self.trace.result
        summary = (
            f"Explorer of {result.algorithm} on {self.project.name or 'a project'}: {counted(len(trace), 'step')}, "
            f"{counted(result.nodes, 'node')}. Run this cell in JupyterLab to step through it."
        )
        picture = still(repr(trace[self.step]), *self._pictures(self._session.moment()), self._session.sizes["tree"][0])
        text = f"{summary}\n{trace._failure}" if trace._failure else summary
        return super()._repr_mimebundle_(**arguments) | {"text/plain": text, "image/svg+xml": picture}
