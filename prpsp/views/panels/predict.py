"""The tab Predict: say what happens next, then see why."""

from functools import partial
from typing import Any

import ipywidgets

from prpsp.views.controls import refill, row
from prpsp.views.panels.base import Panel
from prpsp.views.questions import Question, next_question


class PredictPanel(Panel):
    title = "Predict"

    def build(self) -> list[Any]:
        self.options, self.right, self.asked = row(wrap=True), 0, 0
        self.next = self.button("Next question", "Ask about the next thing that happens", self.enter)
        return [self.message, self.options, row(self.next)]

    def enter(self) -> None:
        question = self.question = next_question(self.explorer._scene.outline, self.explorer.step)
        if question is None:
            refill(self.options, [])
            self.tell(
                f"Nothing is left to predict; press Start to go again. You had {self.right} of {self.asked} right."
            )
            return
        self.explorer._go(question.asked_at, question.node)
        self.tell(question.text)
        if question.several:
            toggles = [ipywidgets.ToggleButton(description=each, layout={"width": "auto"}) for each in question.options]
            done = self.button(
                "Check",
                "These are my answer",
                lambda: self.answer(question, {t.description for t in toggles if t.value}),
            )
            done.button_style = "primary"
            refill(self.options, [*toggles, done])
        else:
            refill(
                self.options,
                [
                    self.button(each, "This is my answer", partial(self.answer, question, {each}))
                    for each in question.options
                ],
            )

    def answer(self, question: Question, given: set[str]) -> None:
        self.asked, self.right = self.asked + 1, self.right + (given == question.right)
        verdict = (
            "✓ Right." if given == question.right else f"✗ Not quite. The answer: {', '.join(sorted(question.right))}."
        )
        self.message.value = self.explorer._scene.markup(
            f"{verdict} {question.explanation} ({self.right} of {self.asked} right)"
        )
        refill(self.options, [])
        self.explorer._go(question.answered_at)
