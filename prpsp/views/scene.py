"""Everything that is on the screen at one step of a trace, and the ways to get to another step."""

import re
from bisect import bisect_right
from dataclasses import replace
from html import escape
from itertools import pairwise

from prpsp.model.errors import InputError, shown
from prpsp.search.narrator import Bar, State
from prpsp.search.source import NONE
from prpsp.search.steps import Step
from prpsp.search.trace import Trace
from prpsp.views.growth import bounds_spec, tree_spec
from prpsp.views.outline import Outline
from prpsp.views.schedule import SchedulePicture, extent
from prpsp.views.sketch import Spec

PICTURE_HEIGHT, CHART_HEIGHT = 280, 146
RESOURCES_SHOWN = 4
NOW, BEFORE_TESTS, AFTER_TESTS = VIEWS = ("at this step", "before its tests", "after its tests")


class Scene:
    def __init__(self, trace: Trace) -> None:
        self.trace, self.outline, self.width = trace, Outline(trace), 470
        samples = [*trace[:: 1 + len(trace) // 30], trace[-1]]
        self.span = max(extent(trace.project, step.state) for step in samples)
        names = sorted(map(re.escape, map(escape, trace.project.names)), key=len, reverse=True)
        given = [*trace.project.names, *(resource.name for resource in trace.project.resources)]
        own = [re.escape(escape(name)) for name in given if "_" in name]
        # A user's name with an underscore is matched first, and so stays as it is.
        self._symbols = re.compile(
            "|".join(
                [
                    *(rf"(?<!\w){name}" for name in own),
                    rf"(?<!\w)([A-ZΘΔ]{{1,2}}|[a-z])_({'|'.join(names)}|n\+1|[a-z0-9]{{1,2}})(?!\w)",
                ]
            )
        )

    def markup(self, text: str) -> str:
        """HTML for a sentence, with the i of W_i as a subscript."""
        return self._symbols.sub(
            lambda found: f"{found[1]}<sub>{found[2]}</sub>" if found[1] else found[0], escape(text)
        )

    def look(self, index: int, node: int | None = None, view: str = NOW) -> tuple[Step, State, str]:
        """The step to show, its state and its sentence: the current one, or that of a selected node."""
        step = self.trace[index]
        if node is not None and node != step.node:
            step = self.trace[self.outline.steps_until(node, index)[-1]]
        if view == NOW or step.node is None:
            return step, step.state, step.text
        own, tellings = self.outline.steps_until(step.node, index), self.outline.tellings
        tests = [
            at for at, each in enumerate(own) if tellings[each].rule and tellings[each].effect in ("note", "prune")
        ]
        if not tests:
            return step, step.state, f"No rule has changed node {step.node} so far."
        before = self.trace[own[max(0, tests[0] - 1)]]
        if view == BEFORE_TESTS:
            return (
                before,
                replace(before.state, removed={}, ghosts=()),
                f"Node {step.node} before any rule was applied.",
            )
        after = self.trace[own[-1]]
        pairs = enumerate(zip(before.state.allowed or (), after.state.allowed or (), strict=False))
        removed = {i: tuple(sorted({*old} - {*new})) for i, (old, new) in pairs if old != new}
        moved = enumerate(zip(before.state.starts, after.state.starts, strict=True))
        modes = before.state.modes or (1,) * len(before.state.starts)
        ghosts = tuple(Bar(i, old, modes[i]) for i, (old, new) in moved if old is not None and old != new)
        gone = sum(map(len, removed.values()))
        rules = ", ".join(dict.fromkeys(str(tellings[own[at]].rule) for at in tests))
        text = f"Node {step.node} after {rules}. Starts removed: {gone}. Activities moved: {len(ghosts)}."
        return after, replace(after.state, removed=removed, ghosts=ghosts), text

    def sentence(self, index: int, step: Step, state: State, text: str) -> str:
        best = self.trace[index].best
        facts = [f"step {index} of {len(self.trace) - 1}"]
        if step.node is not None:
            facts.append(f"node {step.node}" + f" as it was at step {step.index}" * (step.index != index))
        facts += [f"lower bound {step.bound}"] * (step.bound is not None)
        facts += [
            "no schedule yet" if best is None else f"best makespan {best}",
            *[f"rule {step.rule}"] * bool(step.rule),
        ]
        facts += [f"{name}: {value}" for name, value in state.facts.items()]
        return sentence_html(self.markup(text), self.markup(" · ".join(facts)), step.effect)

    def code(self, line: int) -> str:
        rows = [
            f'<div class="prpsp-now" aria-current="step">▸ {self.markup(text)}</div>'
            if number == line
            else f"<div>  {self.markup(text)}</div>"
            for number, text in enumerate(self.trace.pseudocode, 1)
        ]
        return f'<div class="prpsp-code">{"".join(rows)}</div>'

    def tree(self, index: int, step: Step) -> Spec:
        return tree_spec(self.outline, index, step.node, (self.width, PICTURE_HEIGHT), step.state.witness)

    def schedule(self, state: State) -> Spec:
        return SchedulePicture(self.trace.project, state, self.span, self.width).draw(
            True, RESOURCES_SHOWN, PICTURE_HEIGHT
        )

    def bounds(self, index: int) -> Spec:
        return bounds_spec(self.outline, index, CHART_HEIGHT)

    def prunings(self, index: int) -> str:
        counts = {reason: bisect_right(steps, index) for reason, steps in self.outline.prunings.items()}
        made = int((self.outline.born <= index).sum())
        rows = [("nodes made", made), *((f"pruned: {reason}", count) for reason, count in counts.items() if count)]
        cells = "".join(f"<tr><td>{escape(name)}</td><td>{count:,}</td></tr>" for name, count in rows)
        return f'<table class="prpsp-counts">{cells}</table>'

    def next_of(self, index: int, steps: list[int]) -> int:
        """The first of these steps after `index`, or the last step of all."""
        at = bisect_right(steps, index)
        return steps[at] if at < len(steps) else len(self.trace) - 1

    def next_incumbent(self, index: int) -> int:
        firsts = {
            (step.best, self.trace.result.objective == "makespan" or step.index): step.index
            for step in reversed(self.trace._solutions)
        }
        return self.next_of(index, sorted(firsts.values()))

    def after_subtree(self, index: int, node: int | None) -> int:
        """The step after the last one in the node's subtree."""
        outline = self.outline
        if node is None:
            return index
        below = outline.preorder[outline.rank[node] : outline.rank[node] + outline.size[node]]
        return max(index, *(outline.history[each][-1] for each in below)) + 1

    def step_at(self, wanted: str) -> int:
        """The last of the steps that follow on the making of a node."""
        own = self.outline.history[self.find(wanted)]
        return next((step for step, following in pairwise(own) if following > step + 1), own[-1])

    def find(self, wanted: str) -> int:
        """A node by its number, or by the labels on the way to it, such as [1,1],[2,1],[3,1] or 1@0 2@3."""
        outline, rest = self.outline, "".join(wanted.replace("<=", "≤").split())
        if rest.isdecimal() and len(rest) < 12 and int(rest) in outline.history:
            return int(rest)
        # A sequence may begin with the dummy start, as papers write it. That is the root, which has no edge.
        attempts = [
            (root, text) for root in outline.children[NONE] for text in (rest, re.sub(r"^\[(1|start),1\]", "", rest))
        ]
        attempts.reverse()
        while attempts and rest:
            node, text = attempts.pop()
            text = text.lstrip(",;⊕")
            if not text:
                return node
            labels = ((child, "".join(outline.label(child).split())) for child in reversed(outline.children[node]))
            attempts += [(child, text[len(label) :]) for child, label in labels if label and text.startswith(label)]
        raise InputError(
            f"This tree has no node {shown(wanted)}. Give a number below {len(outline.history)}, or the edge labels "
            "from the root; a rule may have pruned that path."
        )


def sentence_html(text: str, facts: str, effect: str) -> str:
    return (
        f'<div class="prpsp-sentence prpsp-{effect}"><div class="prpsp-text">{text}</div>'
        f'<div class="prpsp-facts">{facts}</div></div>'
    )
