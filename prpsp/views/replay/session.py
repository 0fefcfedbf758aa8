"""The state of one explorer. Its tabs read and change it through these methods, and never through each other."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from prpsp.algorithms.solving import record
from prpsp.model.parts import Resource
from prpsp.model.project import Project
from prpsp.search.algorithm import Entry
from prpsp.search.trace import Trace
from prpsp.views.drawing.sketch import Size, Spec
from prpsp.views.replay.captions import Markup
from prpsp.views.replay.choices import Place, Steering
from prpsp.views.replay.snapshots import NOW, Replay, Snapshot


class Run:
    """A recorded search in the explorer, with its replay and the choices that the student has made in it."""

    def __init__(self, trace: Trace, steering: Steering | None = None) -> None:
        self.trace = trace
        self.replay = Replay(trace)
        self.steering = steering

    @property
    def answers(self) -> Mapping[Place, str]:
        """The student's answers that this search was given, by the place of each choice."""
        return self.steering.answers if self.steering else {}

    @property
    def choices(self) -> int:
        """How many of the student's answers the search has actually followed."""
        return len(self.steering.used) if self.steering else 0


class Session:
    """An explorer's state: the run and step that are shown, the runs to compare with, and the student's choices."""

    def __init__(self, trace: Trace, baseline: Trace | None, size: Size) -> None:
        self.run = Run(trace)
        self.markup = Markup(trace.project)
        self.step = 0
        self.selected: int | None = None  # a node that is shown in place of the step's own
        self.view = NOW
        self.resources: Sequence[Resource] | None = None  # None: those that matter at each step
        self.sizes = {"tree": size, "schedule": size}
        self.pinned = None if baseline is None else Run(baseline)  # from compare=, or pinned by the student
        self.previous: Run | None = None  # before the last change
        self.answers: dict[Place, str] = {}
        self.on_search: Callable[[], None] = lambda: None
        self._limits = dict(trace._limits)

    @property
    def trace(self) -> Trace:
        """The recorded search that is shown."""
        return self.run.trace

    @property
    def replay(self) -> Replay:
        """The search that is shown, prepared for display."""
        return self.run.replay

    @property
    def project(self) -> Project:
        """The project of the search that is shown."""
        return self.trace.project

    @property
    def algorithm(self) -> Entry:
        """The algorithm of the search that is shown, with its rules and options."""
        return self.trace._algorithm

    def snapshot(self) -> Snapshot:
        """Return what is to be shown at the current step."""
        return self.replay.snapshot(self.step, self.selected, self.view)

    def pictures(self, snapshot: Snapshot) -> tuple[Spec, Spec]:
        """Draw the tree and the schedule of a snapshot, in the sizes that the browser has room for."""
        tree = self.replay.tree(snapshot, self.sizes["tree"]).spec()
        return tree, self.replay.schedule(snapshot, self.sizes["schedule"], self.resources)

    def go(self, step: int, node: int | None = None) -> None:
        """Go to a step, kept within the trace. If a node is given, show it in place of the step's own."""
        self.step, self.selected = max(0, min(step, len(self.trace) - 1)), node

    def select(self, node: int) -> None:
        """Show a node. If it does not exist yet at the current step, go on to the step that creates it."""
        self.view = NOW
        self.go(max(self.step, self.replay.index.history[node][0]), node)

    def search(
        self,
        *,
        project: Project | None = None,
        rules: Sequence[str] | None = None,
        options: Mapping[str, Any] | None = None,
        answers: Mapping[Place, str] | None = None,
    ) -> Run:
        """Search again with the given things changed, and return the run. It is not shown until it is adopted."""
        self.on_search()
        result = self.trace.result
        limits = dict(self._limits)
        steering = None
        if answers is not None or self.answers:
            limits["choose"] = steering = Steering(self.answers if answers is None else answers, limits["choose"])
        settings = result.rules if rules is None else rules, {**result.options, **(options or {})}, self.trace.seed
        return Run(
            Trace(record(project or self.project, self.algorithm, *settings, **limits, progress=False)), steering
        )

    def adopt(self, run: Run) -> None:
        """Show this run from now on, at the same step or, if it is shorter, at its last."""
        if run.trace.project != self.project:
            self.markup = Markup(run.trace.project)
            self.resources = None
        if not run.trace.result.rules:  # there are no tests to be before or after
            self.view = NOW
        self.run = run
        self.go(self.step)

    def change(self, **changes: Any) -> Run:
        """Search again with something changed, show the last step of the new run, and return the run before it."""
        run = self.search(**changes)
        before = self.run
        self.previous = before
        self.adopt(run)
        self.go(len(run.trace))
        return before
