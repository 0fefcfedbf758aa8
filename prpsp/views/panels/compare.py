"""The tab Compare: this run beside another."""

from typing import Any

from prpsp.model.table import counted
from prpsp.search.trace import Trace
from prpsp.views.comparison import first_difference, nodes_below, unmatched
from prpsp.views.controls import row
from prpsp.views.growth import tree_spec
from prpsp.views.outline import Outline
from prpsp.views.panels.base import Panel
from prpsp.views.scene import PICTURE_HEIGHT
from prpsp.views.sketch import Spec


def differences(one: Trace, other: Trace) -> str:
    """A name for a run, from what sets it apart."""
    mine, theirs = one.result, other.result
    if mine.algorithm != theirs.algorithm:
        return mine.algorithm
    parts = [f"+{rule}" for rule in mine.rules if rule not in theirs.rules]
    parts += [f"{name}={value}" for name, value in mine.options.items() if value != theirs.options[name]]
    return " ".join([mine.algorithm, *parts])


class ComparePanel(Panel):
    title = "Compare"

    def build(self) -> list[Any]:
        self.pinned: Trace | None = None
        self.outlines: tuple[Outline, ...] = ()
        return [
            row(
                self.button("First difference", "Go to the first step in which the runs differ", self.go_to_difference),
                self.button("Pin this run", "Compare all later runs with this one", self.pin),
            ),
            self.message,
        ]

    def refresh(self) -> None:
        super().refresh()
        explorer, scene = self.explorer, self.explorer._scene
        other = self.pinned or explorer._baseline or explorer.trace
        if self.outlines and self.outlines[0] is scene.outline and self.outlines[1].trace is other:
            return
        self.outlines = scene.outline, scene.outline if other is explorer.trace else Outline(other)
        self.difference = first_difference(explorer.trace, other)
        tops = unmatched(*self.outlines)
        self.marked = [nodes_below(outline, each) for outline, each in zip(self.outlines, tops, strict=True)]
        if self.difference is None:
            self.tell("Both runs take the same steps. Change a rule, a choice or the project, and come back.")
            return
        lines = [f"They first differ at step {self.difference}."]
        for side, outline in zip(("Left", "Right"), self.outlines, strict=True):
            lines.append(f"{side}: {outline.trace[self.difference].text}")
        for side, outline, saved, marked in zip(("right", "left"), self.outlines, tops, self.marked, strict=True):
            largest = ", ".join(f"{outline.size[top]:,} from node {top}" for top in saved[:3]) + ", …" * (
                len(saved) > 3
            )
            lines += [
                f"The {side} run saves {counted(len(marked), 'node')} in {counted(len(saved), 'subtree')}: {largest}."
            ] * bool(saved)
        self.message.value = "<br>".join(map(scene.markup, [*lines[3:], *lines[:3]]))

    def pictures(self) -> tuple[Spec, Spec]:
        explorer, specs = self.explorer, []
        for outline, other, marked in zip(self.outlines, self.outlines[::-1], self.marked, strict=True):
            trace = outline.trace
            step = trace[-1 if explorer.step == len(explorer.trace) - 1 else min(explorer.step, len(trace) - 1)]
            title = f"{counted(trace.result.nodes, 'node')}: {differences(trace, other.trace)}"
            specs.append(
                tree_spec(outline, step.index, step.node, (explorer._scene.width, PICTURE_HEIGHT), None, marked, title)
            )
        return specs[0], specs[1]

    def go_to_difference(self) -> None:
        if self.difference is not None:
            self.explorer._go(self.difference)

    def pin(self) -> None:
        self.pinned = self.explorer.trace
        self.refresh()
        self.explorer._redraw()
