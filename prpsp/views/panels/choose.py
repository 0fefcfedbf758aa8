"""The tab You choose. Each click replays the search with one more answer, so undoing is forgetting one."""

from functools import partial
from typing import Any

from prpsp.model.table import counted
from prpsp.search.steps import Choice, Pause
from prpsp.views.controls import refill, row
from prpsp.views.panels.base import Panel

QUESTIONS = {"child": "Which child is explored next?", "conflict": "Which conflict is branched on?"}


class ChoosePanel(Panel):
    title = "You choose"

    def build(self) -> list[Any]:
        self.candidates = row(wrap=True)
        controls = row(
            self.button("Undo", "Take back your last choice", lambda: self.play(self.answers[:-1])),
            self.button("Start over", "Take back all your choices", lambda: self.play([])),
            self.button(
                "Let it finish", "The algorithm makes the other choices", lambda: self.play(self.answers, True)
            ),
        )
        return [self.message, self.candidates, controls]

    def enter(self) -> None:
        self.default = self.explorer._baseline = self.explorer._retrace(choose=None)
        self.play([])

    def leave(self) -> None:
        if self.pending is not None:
            self.play(self.answers, True)

    def play(self, answers: list[str], to_the_end: bool = False) -> None:
        script, asked = iter(answers), []

        def choose(choice: Choice) -> str | None:
            answer = next(script, None)
            if answer is None and not to_the_end:
                asked.append(choice)
                raise Pause
            return answer

        self.pending: Choice | None = None
        trace = self.explorer._retrace(choose=choose)
        self.answers, self.pending = answers, asked[0] if asked else None
        self.explorer._show(trace, -1, hide_last=bool(asked))
        yours, default = counted(len(trace._log.history), "node"), counted(self.default.result.nodes, "node")
        if self.pending is None:
            refill(self.candidates, [])
            self.tell(f"Your choices: {yours}. The default: {default}. {trace.result._verdict()}")
            return
        kind, candidates, suggested, step = self.pending
        question = QUESTIONS.get(kind, f"Which {kind} comes next?")
        self.tell(f"At node {step.node}: {question} You have {yours} so far; the default needs {default} in all.")
        buttons = [
            self.button(
                name + " (default)" * (name == suggested), f"Choose this {kind}", partial(self.play, [*answers, name])
            )
            for name in candidates
        ]
        for each in buttons:
            each.button_style = "primary"
        refill(self.candidates, buttons)
        self.explorer._go(self.explorer.step, step.node)
