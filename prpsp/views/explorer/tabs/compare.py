"""The tab Compare: this run beside another."""

from prpsp.display.tables import counted
from prpsp.views.drawing.sketch import Spec
from prpsp.views.explorer.form import Form, row
from prpsp.views.explorer.tabs.base import Tab
from prpsp.views.pictures.overview import overview
from prpsp.views.pictures.tree import TreePicture
from prpsp.views.replay.comparison import differences, first_difference, unmatched
from prpsp.views.replay.session import Run
from prpsp.views.replay.snapshots import Snapshot


def title_of(run: Run, other: Run) -> str:
    """Return a run's title in a comparison: its number of nodes, and what sets it apart from the other run."""
    parts = differences(run.trace, other.trace)
    if run.answers != other.answers:
        parts.append(f"your {counted(run.choices, 'choice')}" if run.choices else "the default's choices")
    if not parts and run.trace._limits.get("choose") is not other.trace._limits.get("choose"):
        parts.append(getattr(run.trace._limits.get("choose"), "__name__", "the default's choices"))
    stopped = "" if run.trace.complete else " (stopped)"
    return f"{counted(run.trace.result.nodes, 'node')}{stopped}: {'; '.join(parts) or run.trace.result.algorithm}"


class CompareTab(Tab):
    """The tab that shows the current run's tree beside that of the pinned or the previous run."""

    title = "Compare"
    look = "compare"
    runs: tuple[Run, ...] = ()
    difference: int | None = None  # the first step in which they differ

    def panel(self, form: Form) -> str:
        """Return the tab's two buttons and the description of the differences."""
        controls = row(
            form.button("First difference", "Go to the first step in which the runs differ", self.go_to_difference),
            form.button("Pin this run", "Compare all later runs with this one", self.pin),
        )
        return controls + self.message

    def overview(self) -> str:
        """Return the HTML of both searches' overview strips (icicle plots of their trees), on one scale."""
        return self.overviews

    def follow(self) -> dict[str, str]:
        """Compare again if either of the two runs has changed. Return {}, as it replaces no area of the explorer."""
        session = self.session
        runs = session.run, session.pinned or session.previous or session.run
        if runs != self.runs:
            self.runs = runs
            self.compare()
        return {}

    def compare(self) -> None:
        """Find the first differing step and the subtrees that only one run has, and describe them in the message."""
        one, other = self.runs
        self.titles = title_of(one, other), title_of(other, one)
        self.difference = None if one is other else first_difference(one.trace, other.trace)
        indexes = one.replay.index, other.replay.index
        self.overviews = "".join(overview(index, max(len(each.preorder) for each in indexes)) for index in indexes)
        tops = unmatched(*indexes)
        self.marked = [{n for top in own for n in index.below(top)} for index, own in zip(indexes, tops, strict=True)]
        if self.difference is None:
            self.tell("Both runs take the same steps. Change a rule, a choice or the project, and come back.")
            return
        lines = []
        for side, index, saved, marked in zip(("right", "left"), indexes, tops, self.marked, strict=True):
            if saved:
                largest = [f"{index.size[top]:,} at node {top}" for top in saved[:3]] + (["…"] if saved[3:] else [])
                sizes = f"{counted(len(marked), 'node')} in {counted(len(saved), 'subtree')}"
                lines.append(f"The {side} run lacks {sizes} of the other's ({', '.join(largest)}).")
        lines.append(f"They first differ at step {self.difference}.")
        for side, run, title in zip(("Left", "Right"), self.runs, self.titles, strict=True):
            lines.append(f"{side} ({title}): {run.trace[self.difference].text}")
        self.tell(*lines)

    def pictures(self, snapshot: Snapshot) -> tuple[Spec, Spec]:
        """Return the trees of both runs at the same step, with the nodes shaded that only one of them has."""
        session, other = self.session, self.runs[1]
        is_last = snapshot.reached == len(session.trace) - 1
        snapshots = snapshot, other.replay.snapshot(-1 if is_last else min(snapshot.reached, len(other.trace) - 1))
        sides = zip(self.runs, snapshots, session.sizes.values(), self.marked, self.titles, strict=True)
        left, right = (
            TreePicture(run.replay.arranger(size), size, own.reached, own.nodes, marked=marked, title=title).spec()
            for run, own, size, marked, title in sides
        )
        return left, right

    def go_to_difference(self) -> None:
        """Go to the first step in which the two runs differ."""
        if self.difference is not None:
            self.session.go(self.difference)

    def pin(self) -> None:
        """Make the current run the one that all later runs are compared with."""
        self.session.pinned = self.session.run
