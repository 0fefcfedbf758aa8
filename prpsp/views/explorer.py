"""The explorer: a trace to step through, with its tree, schedule, pseudocode and sentences."""

import traceback
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from html import escape
from typing import Any

import ipywidgets

from prpsp.algorithms import solving
from prpsp.model.errors import InputError, unknown, whole
from prpsp.model.project import Project
from prpsp.model.table import LITERAL, counted
from prpsp.search.trace import Trace
from prpsp.views.controls import Canvas, button, dropdown, row, slot, text_box
from prpsp.views.panels import PANELS, Panel
from prpsp.views.scene import NOW, PICTURE_HEIGHT, VIEWS, Scene, sentence_html
from prpsp.views.svg import still, to_svg

PLAY_MILLISECONDS = 900


def explore(
    project: Project | Trace,
    algorithm: str = "auto",
    *,
    rules: Iterable[str] | None = None,
    step: int = 0,
    node: int | str | None = None,
    tab: str | None = None,
    compare: Trace | None = None,
    **settings: Any,
) -> "Explorer":
    """Step through a search in a notebook. It takes the arguments of `trace`, or a finished trace.

    `step`, `node` and `tab` say where it opens; a node is its number, or the edge labels that lead to it.
    `compare` is another run to show beside this one.
    """
    if isinstance(project, Trace) and (algorithm != "auto" or rules is not None or settings):
        raise InputError("A finished trace has its algorithm and settings already. Pass the project to change them.")
    if not isinstance(compare, Trace | None):
        raise InputError("compare must be a trace from prpsp.trace().")
    titles = {panel.title.casefold(): number for number, panel in enumerate(PANELS)}
    opening = str(tab or ("Bounds" if compare is None else "Compare")).casefold()
    if opening not in titles:
        raise unknown("tab", tab, [panel.title for panel in PANELS])
    trace = project if isinstance(project, Trace) else solving.trace(project, algorithm, rules=rules, **settings)
    explorer = Explorer(trace, compare, {key: settings[key] for key in ("step_limit", "choose") if key in settings})
    explorer.step = -1 if compare is not None and step == 0 else step
    if node is not None:
        explorer.step = explorer._scene.step_at(str(node))
    explorer._tabs.selected_index = titles[opening]
    return explorer


class Explorer(ipywidgets.VBox):
    """`trace`, `project` and `step` are for users; `step` can be assigned."""

    def __init__(self, trace: Trace, baseline: Trace | None, extras: dict[str, Any]) -> None:
        self._scene, self._baseline, self._extras = Scene(trace), baseline, extras
        self._selected: int | None = None
        self._busy = False
        self._moves: dict[str, Callable[[], int]] = {
            "first": lambda: 0,
            "back": lambda: self.step - 1,
            "forward": lambda: self.step + 1,
            "last": lambda: len(self.trace) - 1,
            "skip": lambda: self._scene.after_subtree(self.step, self._scene.look(self.step, self._selected)[0].node),
            "incumbent": lambda: self._scene.next_incumbent(self.step),
            "pruning": lambda: self._scene.next_of(self.step, self._pruning_steps()),
        }
        self._slider = ipywidgets.IntSlider(max=len(trace) - 1, readout=False, tooltip="Scrub through the steps")
        self._slider.layout = {"flex": "1 1 60px", "width": "auto"}
        self._play = ipywidgets.Play(max=len(trace) - 1, interval=PLAY_MILLISECONDS, show_repeat=False)
        self._play.layout = {"flex": "none", "width": "auto"}
        ipywidgets.jslink((self._play, "value"), (self._slider, "value"))
        self._reason = dropdown("Which prunings to go to", 120)
        self._wanted = text_box("Go to node: number or path", 170)
        self._view = dropdown(
            "Show the node at this step, or before or after its tests", 170, [(f"Node {v}", v) for v in VIEWS]
        )
        self._canvas = Canvas("Enumeration tree", PICTURE_HEIGHT, self._on_canvas)
        self._panels: list[Panel] = [panel(self) for panel in PANELS]
        self._tabs = ipywidgets.Tab(self._panels, titles=[panel.title for panel in PANELS])
        self._tabs.layout = {"flex": "1 1 0", "min_width": "0", "height": "182px", "margin": "0"}
        aside = ipywidgets.VBox([self._wanted, self._view], layout={"flex": "none"})
        super().__init__(
            [
                self._toolbar(),
                row(slot("sentence", flex="1 1 0", min_width="0"), aside),
                row(self._canvas, slot("schedule", flex="1 1 0", min_width="0", height=f"{PICTURE_HEIGHT}px")),
                ipywidgets.HBox([slot("code", flex="none", width="336px", margin="2px 0 0 0"), self._tabs]),
            ]
        )
        for name in ("prpsp-explorer", *LITERAL.split()):
            self.add_class(name)
        self._watch(self._slider, lambda: self._go(self._slider.value))
        self._watch(self._wanted, self._go_to_wanted)
        self._watch(self._view, self._redraw)
        self._watch(self._tabs, self._switch_panel, "selected_index")
        self._open_panel = self._panels[0]
        with self._acting(raising=True):
            self._show(trace, 0)

    def _toolbar(self) -> ipywidgets.HBox:
        def mover(move: str, text: str, tooltip: str) -> ipywidgets.Button:
            return button(text, tooltip, self._guarded(lambda: self._go(self._moves[move]())))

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
    def trace(self) -> Trace:
        return self._scene.trace

    @property
    def project(self) -> Project:
        """The project, with the changes made under What if."""
        return self.trace.project

    @property
    def step(self) -> int:
        return self._slider.value

    @step.setter
    def step(self, index: int) -> None:
        with self._acting(raising=True):
            self._go(whole(index, "The step", -len(self.trace), len(self.trace) - 1) % len(self.trace))

    @contextmanager
    def _acting(self, raising: bool = False) -> Iterator[None]:
        """Controls that change meanwhile set nothing off, and an error shows where the student looks."""
        was_busy, self._busy = self._busy, True
        try:
            with warnings.catch_warnings(record=True) as caught:
                yield
            for warning in caught:
                self._say(str(warning.message), "error")
        except Exception as error:
            if raising:
                raise
            text = str(error) if isinstance(error, InputError) else "".join(traceback.format_exception_only(error))
            self._say(text, "error")
        finally:
            self._busy = was_busy

    def _guarded(self, action: Callable[[], Any]) -> Callable[..., None]:
        def run(*ignored: Any) -> None:
            if not self._busy:
                with self._acting():
                    action()

        return run

    def _watch(self, widget: Any, action: Callable[[], Any], name: str = "value") -> None:
        widget.observe(self._guarded(action), name)

    def _say(self, text: str, effect: str = "note", facts: str = "") -> None:
        self._canvas.show(sentence=sentence_html(escape(text), escape(facts), effect))

    def _retrace(self, project: Project | None = None, **changes: Any) -> Trace:
        """Trace again with some arguments changed."""
        result = self.trace.result
        self._say("Searching…")
        arguments = {"algorithm": result.algorithm, "rules": result.rules, "seed": self.trace.seed, **result.options}
        return solving.trace(project or self.project, progress=False, **(arguments | self._extras | changes))

    def _show(self, trace: Trace, index: int, hide_last: bool = False) -> None:
        if trace is not self.trace:
            width, self._scene = self._scene.width, Scene(trace)
            self._scene.width = width
        self._slider.max = self._play.max = len(trace) - 1 - hide_last
        reasons = [("of any kind", ""), *((f"by {reason}", reason) for reason in self._scene.outline.prunings)]
        self._reason.options, self._reason.index = reasons, 0
        self._open_panel.refresh()
        self._go(index % len(trace))

    def _go(self, index: int, node: int | None = None) -> None:
        with self._slider.hold_sync():  # the pictures go first
            self._slider.value, self._selected = max(0, min(index, self._slider.max)), node
            self._redraw()

    def _redraw(self) -> None:
        scene, index = self._scene, self.step
        step, state, text = scene.look(index, self._selected, self._view.value)
        left, right = self._open_panel.pictures() or (scene.tree(index, step), scene.schedule(state))
        self._canvas.show(
            left | {"step": index},
            sentence=scene.sentence(index, step, state, text),
            code=scene.code(step.line),
            schedule=to_svg(right, scene.width),
            **self._open_panel.follow(),
        )

    def _pruning_steps(self) -> list[int]:
        prunings = self._scene.outline.prunings
        return prunings.get(self._reason.value) or sorted(step for steps in prunings.values() for step in steps)

    def _select(self, node: int) -> None:
        """Show a node; the search moves on to where it is made, if it has not got there."""
        self._go(max(self.step, self._scene.outline.history[node][0]), node)

    def _go_to_wanted(self) -> None:
        if wanted := self._wanted.value.strip():
            self._go(self._scene.step_at(wanted))
            self._wanted.value = ""

    def _on_canvas(self, event: str, value: Any) -> None:
        with self._acting():
            if event == "key":
                self._go(self._moves[value]())
            elif event == "pick":
                self._view.value = NOW
                self._select(value if value >= 0 else -1 - value)
            elif event == "width" and value != self._scene.width:
                self._scene.width = max(300, value)
                self._redraw()

    def _switch_panel(self) -> None:
        self._open_panel.leave()
        self._open_panel = self._panels[self._tabs.selected_index]
        self._open_panel.refresh()
        self._open_panel.enter()
        self._redraw()

    def _repr_mimebundle_(self, **arguments: Any) -> dict[str, Any]:
        """The widget, and for readers without a kernel a still of the opening step, or else of the last."""
        is_choosing = self._slider.max < len(self.trace) - 1
        scene = Scene(self._baseline) if self._baseline and is_choosing else self._scene
        trace, result = scene.trace, scene.trace.result
        step = trace[-1 if is_choosing or self.step == 0 else self.step]
        pictures = self._open_panel.pictures() or (scene.tree(step.index, step), scene.schedule(step.state))
        summary = (
            f"Explorer of {result.algorithm} on {self.project.name or 'a project'}: {counted(len(trace), 'step')}, "
            f"{counted(result.nodes, 'node')}. Run this cell in JupyterLab to step through it."
        )
        fallback = {"text/plain": summary, "image/svg+xml": still(repr(step), *pictures, scene.width)}
        return super()._repr_mimebundle_(**arguments) | fallback
