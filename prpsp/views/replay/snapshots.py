"""Gathers what shows at one step of a trace: the sentence, the node's state, and the two pictures."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, lru_cache, partial
from typing import NamedTuple

from prpsp.algorithms.solving import solve
from prpsp.model.errors import InputError
from prpsp.model.parts import Resource
from prpsp.search.narrator import Bar, State, schedule_text
from prpsp.search.settings import CLASSROOM_ACTIVITIES
from prpsp.search.steps import Step
from prpsp.search.trace import Trace
from prpsp.search.tree_index import TreeIndex
from prpsp.views.drawing.sketch import Size, Spec
from prpsp.views.pictures.emphasis import Emphasis, emphasis_of
from prpsp.views.pictures.gantt import SchedulePicture
from prpsp.views.pictures.gantt_layout import extent
from prpsp.views.pictures.implications import implications_spec
from prpsp.views.pictures.overview import overview
from prpsp.views.pictures.tree import TreePicture, arranger_for

NOW, BEFORE_TESTS = "at this step", "before its tests"
VIEWS = NOW, BEFORE_TESTS, "after its tests"
CHECK_SECONDS = 2
WRONG = "That is wrong: the exact solver finds"


class Snapshot(NamedTuple):
    """The data that the explorer shows at one step, before any of it is drawn."""

    reached: int  # the index of the step that the search has come to
    step: Step  # that step, or the latest one of a selected node
    state: State
    text: str
    emphasis: Emphasis
    nodes: tuple[int, ...]  # the node that is shown, and the others that the text names


class Replay:
    """A trace that is prepared for display. It gives the snapshot, the tree and the schedule of any step."""

    def __init__(self, trace: Trace) -> None:
        self.trace = trace
        self.index = TreeIndex(trace)
        self.arranger = lru_cache(1)(partial(arranger_for, self.index))  # it keeps its layouts while the size stays
        samples = [*trace[:: 1 + len(trace) // 30], trace[-1]]
        self.span = max(extent(trace.project, step.state) for step in samples)

    @cached_property
    def overview(self) -> str:
        """The strip that shows the whole search as an icicle plot, as HTML."""
        return overview(self.index)

    @cached_property
    def ending(self) -> str:
        """The sentence of the last step, in which a search function's claim has been checked where possible."""
        return checked_ending(self.trace)

    def snapshot(self, index: int, node: int | None = None, view: str = NOW) -> Snapshot:
        """Return what to show at the step `index`: its own node, or another `node` as it was then.

        `view` is one of VIEWS, and says whether to show the node as it is, or before or after the rules were applied.
        """
        trace = self.trace
        step = self.trace[index]
        if node is not None and node != step.node:
            step = trace[self.index.steps_until(node, index)[-1]]
        if step.effect == "end" and step.node is None and not trace.complete and step.index:
            last = trace[step.index - 1]  # without a schedule to show, show where the search was stopped
            step = replace(step, node=last.node, parent=last.parent, _show=lambda: last.state)
        state, text = step.state, step.text
        emphasis = emphasis_of(step)
        if step.effect == "end":
            text = self.ending
        if view != NOW and step.node is not None:
            step, state, text = self._around_tests(step, index, view)
            emphasis = Emphasis()
        named = (int(number) for number in re.findall(r"\b[Nn]ode (\d{1,12})\b", text))
        nodes = [n for n in (step.node, state.witness, *named) if n is not None and n in self.index.history]
        return Snapshot(trace[index].index, step, state, text, emphasis, tuple(dict.fromkeys(nodes)))

    def _around_tests(self, step: Step, index: int, view: str) -> tuple[Step, State, str]:
        """Return the step, state and sentence that show a node before, or after, the rules that were applied to it."""
        assert step.node is not None
        own = self.index.steps_until(step.node, index)
        actions = self.index.actions
        tests = [at for at, each in enumerate(own) if actions[each].rule and actions[each].effect in ("note", "prune")]
        if not tests or self.index.log.is_source:
            return step, step.state, f"No rule has changed node {step.node} so far."
        before, after = self.trace[own[max(0, tests[0] - 1)]], self.trace[own[-1]]
        if view == BEFORE_TESTS:
            state = replace(before.state, removed={}, ghosts=(), implications=())
            return before, state, f"Node {step.node} before any rule was applied."
        pairs = enumerate(zip(before.state.allowed or (), after.state.allowed or (), strict=False))
        removed = {i: tuple(sorted({*old} - {*new})) for i, (old, new) in pairs if old != new}
        moved = enumerate(zip(before.state.starts, after.state.starts, strict=True))
        modes = before.state.modes or (1,) * len(before.state.starts)
        ghosts = tuple(Bar(i, old, modes[i]) for i, (old, new) in moved if old is not None and old != new)
        gone = sum(map(len, removed.values()))
        rules = ", ".join(dict.fromkeys(str(actions[own[at]].rule) for at in tests))
        text = f"Node {step.node} after {rules}. Starts removed: {gone}. Activities moved: {len(ghosts)}."
        return after, replace(after.state, removed=removed, ghosts=ghosts, implications=()), text

    def tree(self, snapshot: Snapshot, size: Size) -> TreePicture:
        """Draw the enumeration tree of a snapshot."""
        return TreePicture(self.arranger(size), size, snapshot.reached, snapshot.nodes, witness=snapshot.state.witness)

    def schedule(self, snapshot: Snapshot, size: Size, resources: Sequence[Resource] | None = None) -> Spec:
        """Draw the Gantt chart of a snapshot or, if it has one, its implication graph."""
        if snapshot.state.implications:
            return implications_spec(snapshot.state.implications, *size)
        project, emphasis = self.trace.project, snapshot.emphasis
        return SchedulePicture(
            project, snapshot.state, *size, span=self.span, emphasis=emphasis, resources=resources
        ).spec()


def checked_ending(trace: Trace) -> str:
    """Return the last step's sentence. On a small project, first check a search function's claim by solving it."""
    result, text = trace.result, trace[-1].text
    if not result.claimed or len(trace.project.activities) > CLASSROOM_ACTIVITIES:
        return text
    try:
        truth = solve(trace.project, compiled=False, time_limit=CHECK_SECONDS, progress=False)
    except InputError:
        return text
    if truth.starts and (result.makespan is None or truth.starts[-1] < result.makespan):
        word = f"{WRONG} {schedule_text(truth.starts)}, with the makespan {truth.makespan}."
    elif truth.status in ("optimal", "infeasible"):
        word = f"That holds: the exact solver proves that there is no {'shorter ' * bool(result.starts)}schedule."
    else:
        return text
    return text.replace(result.reason, f"{word} {trace._borrowed}".strip())
