"""The tab Compare: this run beside another."""

from typing import Any

from prpsp.model.table import counted
from prpsp.views.drawing.sketch import Spec
from prpsp.views.explorer.controls import row
from prpsp.views.explorer.tabs.base import Tab
from prpsp.views.replay.comparison import differences, first_difference, unmatched
from prpsp.views.replay.moments import Moment
from prpsp.views.replay.session import Run


def title_of(run: Run, other: Run) -> str:
    parts = differences(run.trace, other.trace)
    if ((run.steering and run.steering.answers) or {}) != ((other.steering and other.steering.answers) or {}):
        parts.append(f"your {counted(run.choices, 'choice')}" if run.choices else "the default's choices")
    if not parts and run.trace._limits.get("choose") is not other.trace._limits.get("choose"):
        parts.append(getattr(run.trace._limits.get("choose"), "__name__", "the default's choices"))
    stopped = " (stopped)" * (not run.trace.complete)
    return f"{counted(run.trace.result.nodes, 'node')}{stopped}: {'; '.join(parts) or run.trace.result.algorithm}"


class CompareTab(Tab):
    title = "Compare"

    def build(self) -> list[Any]:
        self.runs: tuple[Run, ...] = ()
        self.difference: int | None = None
        button = self.actions.button
        controls = row(
            button("First difference", "Go to the first step in which the runs differ", self.go_to_difference),
            button("Pin this run", "Compare all later runs with this one", self.pin),
        )
        return [controls, self.message]

    def follow(self) -> dict[str, str]:
        session = self.session
        runs = session.run, session.pinned or session.previous or session.run
        if runs != self.runs:
            self.runs = runs
            self.compare()
        return {}

    def compare(self) -> None:
        one, other = self.runs
        self.titles = title_of(one, other), title_of(other, one)
        self.difference = None if one is other else first_difference(one.trace, other.trace)
        indexes = one.replay.index, other.replay.index
        tops = unmatched(*indexes)
        self.marked = [{n for top in own for n in index.below(top)} for index, own in zip(indexes, tops, strict=True)]
        if self.difference is None:
            self.tell("Both runs take the same steps. Change a rule, a choice or the project, and come back.")
            return
        lines = []
        for side, index, saved, marked in zip(("right", "left"), indexes, tops, self.marked, strict=True):
            largest = ", ".join(f"{index.size[top]:,} at node {top}" for top in saved[:3]) + ", …" * (len(saved) > 3)
            sizes = f"{counted(len(marked), 'node')} in {counted(len(saved), 'subtree')}"
            lines += [f"The {side} run lacks {sizes} of the other's ({largest})."] * bool(saved)
        lines.append(f"They first differ at step {self.difference}.")
        for side, run, title in zip(("Left", "Right"), self.runs, self.titles, strict=True):
            lines.append(f"{side} ({title}): {run.trace[self.difference].text}")
        self.tell(*lines)

    def pictures(self, moment: Moment) -> tuple[Spec, Spec]:
        session, specs = self.session, list[Spec]()
        is_last = session.step == len(session.trace) - 1
        for run, marked, title, size in zip(self.runs, self.marked, self.titles, session.sizes.values(), strict=True):
            last = len(run.trace) - 1
            own = moment if not specs else run.replay.moment(last if is_last else min(session.step, last))
            specs.append(run.replay.trees.at(own.reached, size, own.nodes, marked=marked, title=title).spec())
        return specs[0], specs[1]

    def go_to_difference(self) -> None:
        if self.difference is not None:
            self.session.go(self.difference)

    def pin(self) -> None:
        self.session.pinned = self.session.run
