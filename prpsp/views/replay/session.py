"""The state of one explorer. Its tabs read it and change it through these methods, and never through each other."""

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
    """A search with what the student has decided in it."""

    def __init__(self, trace: Trace, steering: Steering | None = None) -> None:
        self.trace = trace
        self.replay = Replay(trace)
        self.steering = steering

    @property
    def answers(self) -> Mapping[Place, str]:
        return self.steering.answers if self.steering else {}

    @property
    def choices(self) -> int:
        """How many of the student's choices it has followed."""
        return len(self.steering.used) if self.steering else 0


class Session:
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
        return self.run.trace

    @property
    def replay(self) -> Replay:
        return self.run.replay

    @property
    def project(self) -> Project:
        return self.trace.project

    @property
    def algorithm(self) -> Entry:
        return self.trace._algorithm

    def snapshot(self) -> Snapshot:
        return self.replay.snapshot(self.step, self.selected, self.view)

    def pictures(self, snapshot: Snapshot) -> tuple[Spec, Spec]:
        tree = self.replay.tree(snapshot, self.sizes["tree"]).spec()
        return tree, self.replay.schedule(snapshot, self.sizes["schedule"], self.resources)

    def go(self, step: int, node: int | None = None) -> None:
        self.step, self.selected = max(0, min(step, len(self.trace) - 1)), node

    def select(self, node: int) -> None:
        """Show a node; the search moves on to where it is made, if it has not got there."""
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
        """Search again, with everything that is not given as it is now. Nothing changes until the run is adopted."""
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
        """Show this run, at the same step as far as it goes."""
        if run.trace.project != self.project:
            self.markup = Markup(run.trace.project)
            self.resources = None
        if not run.trace.result.rules:  # there are no tests to be before or after
            self.view = NOW
        self.run = run
        self.go(self.step)

    def change(self, **changes: Any) -> Run:
        """Search with one thing changed, and show the whole new tree. Returns the run before."""
        run = self.search(**changes)
        before = self.run
        self.previous = before
        self.adopt(run)
        self.go(len(run.trace))
        return before
