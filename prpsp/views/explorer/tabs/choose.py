"""The tab You choose. Each click searches again with one more answer, so undoing is forgetting one."""

from functools import partial
from itertools import takewhile
from typing import Any

from prpsp.model.table import counted
from prpsp.views.explorer.form import Form, row
from prpsp.views.explorer.tabs.base import Tab, size_of
from prpsp.views.replay.choices import Asked, Place
from prpsp.views.replay.session import Run

QUESTIONS = {
    "child": "Which child is explored next?",
    "conflict": "Which conflict is branched on?",
    "activities": "Which activities are delayed in the next child?",
}
MOST_BUTTONS = 60


class ChooseTab(Tab):
    title = "You choose"
    unsteered: tuple[Any, Run] | None = None  # the run without choices, and the settings that it was made with

    def opened(self) -> None:
        """It takes a steered search to learn where the choices are."""
        session = self.session
        if session.run.steering is None:
            steered = session.search(answers={})
            if steered.trace._log.nodes == session.trace._log.nodes:
                session.run.steering = steered.steering
            else:  # a time limit has ended it elsewhere, or a rule is skipped while a search is steered
                session.adopt(steered)

    def begin(self) -> None:
        self.go_on()

    @property
    def asked(self) -> list[Asked]:
        return self.session.run.steering.asked if self.session.run.steering else []

    @property
    def pending(self) -> Asked | None:
        """The next choice that the student has not made. One that they have stepped past is the default's."""
        steering, step = self.session.run.steering, self.session.step
        return next(
            (each for each in self.asked if steering and each.step >= step and each.place not in steering.used), None
        )

    def go_on(self) -> None:
        if pending := self.pending:
            self.session.go(pending.step, pending.choice.step.node)

    def play(self, answers: dict[Place, str], step: int) -> None:
        session = self.session
        run = session.search(answers=answers)
        session.answers = answers
        session.previous = self.default_run()
        session.adopt(run)
        session.go(step)
        self.go_on()

    def default_run(self) -> Run:
        """The same search without the student's choices."""
        session, result = self.session, self.session.trace.result
        settings = session.project, result.rules, repr(result.options)
        if self.unsteered is None or self.unsteered[0] != settings:
            self.unsteered = settings, session.search(answers={}) if session.run.choices else session.run
        return self.unsteered[1]

    def choose(self, asked: Asked, candidate: str) -> None:
        # Choices after this one were made in another tree.
        before = {each.place for each in takewhile(lambda each: each is not asked, self.asked)}
        kept = {place: answer for place, answer in self.session.answers.items() if place in before}
        assert self.session.run.steering is not None
        self.play(kept | {asked.place: self.session.run.steering.lasting_name(asked.choice, candidate)}, asked.step)

    def undo(self) -> None:
        if answers := dict(self.session.answers):
            place, _ = answers.popitem()
            self.play(answers, next((each.step for each in self.asked if each.place == place), 0))

    def finish(self) -> None:
        self.session.go(len(self.session.trace))

    def start_over(self) -> None:
        self.play({}, 0)

    def panel(self, form: Form) -> str:
        pending = self.pending
        self.tell(self.prompt(pending))
        controls = row(
            form.button("Undo", "Take back your last choice", self.undo),
            form.button("Start over", "Take back all your choices", self.start_over),
            form.button("Let it finish", "The algorithm makes the other choices", self.finish),
        )
        return self.message + row(*(self.buttons(form, pending) if pending else ())) + controls

    def prompt(self, pending: Asked | None) -> str:
        session = self.session
        if session.step == len(session.trace) - 1 and self.asked:
            yours = f"With your {counted(session.run.choices, 'choice')}: {size_of(session.run)}."
            return f"{yours} With the default's: {size_of(self.default_run())}."
        if pending is None:
            return (
                "No choice is left. Step on, or let it finish." if self.asked else "This search has no choice to make."
            )
        if pending.step != session.step:
            return f"The next choice comes after step {pending.step}. The default makes those that you step past."
        kind = pending.choice.kind
        made = counted(session.replay.index.nodes_created(session.step), "node")
        question = QUESTIONS.get(kind, f"Which {kind} comes next?")
        return f"At node {pending.choice.step.node}: {question} You have {made} so far."

    def buttons(self, form: Form, pending: Asked) -> list[str]:
        if pending.step != self.session.step:
            return [form.button("Go to the next choice", "Step on to it", self.go_on, is_answer=True)]
        return [self.candidate_button(form, pending, name) for name in pending.choice.candidates[:MOST_BUTTONS]]

    def candidate_button(self, form: Form, asked: Asked, name: str) -> str:
        numbers = asked.choice.numbers[name]
        tooltip = ", ".join(
            f"{key} {value}" for key, value in numbers.items() if key not in ("value", "activity", "resource")
        )
        text = f"{name} (default)" if name == asked.default else name
        return form.button(text, tooltip or "Choose this", partial(self.choose, asked, name), is_answer=True)
