"""The tab You choose. Each click searches again with one more answer, and Undo searches again with one fewer."""

from functools import partial
from itertools import takewhile
from typing import Any

from prpsp.display.tables import counted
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
    """The tab in which the student makes the search's branching choices."""

    title = "You choose"
    unsteered: tuple[Any, Run] | None = None  # the run without choices, and the settings that it was made with

    def opened(self) -> None:
        """Find out where the search makes its choices, by repeating it with a `choose` function if necessary."""
        session = self.session
        if session.run.steering is None:
            steered = session.search(answers={})
            if steered.trace._log.nodes == session.trace._log.nodes:
                session.run.steering = steered.steering
            else:  # a time limit has ended it elsewhere, or a rule is skipped while a search is steered
                session.adopt(steered)

    def begin(self) -> None:
        """Go to the first choice."""
        self.go_on()

    @property
    def asked(self) -> list[Asked]:
        """All choices that come up in the current run, in order."""
        return self.session.run.steering.asked if self.session.run.steering else []

    @property
    def pending(self) -> Asked | None:
        """The next choice that the student has neither made nor stepped past, or None."""
        steering, step = self.session.run.steering, self.session.step
        return next(
            (each for each in self.asked if steering and each.step >= step and each.place not in steering.used), None
        )

    def go_on(self) -> None:
        """Go to the step at which the next choice is made, if there is one."""
        if pending := self.pending:
            self.session.go(pending.step, pending.choice.step.node)

    def play(self, answers: dict[Place, str], step: int) -> None:
        """Search again with these answers, and go to the first open choice from `step` on."""
        session = self.session
        run = session.search(answers=answers)
        session.answers = answers
        session.previous = self.default_run()
        session.adopt(run)
        session.go(step)
        self.go_on()

    def default_run(self) -> Run:
        """Return the same search without the student's choices, for comparison."""
        session, result = self.session, self.session.trace.result
        settings = session.project, result.rules, repr(result.options)
        if self.unsteered is None or self.unsteered[0] != settings:
            self.unsteered = settings, session.search(answers={}) if session.run.choices else session.run
        return self.unsteered[1]

    def choose(self, asked: Asked, candidate: str) -> None:
        """Take the student's answer to a choice, forget their later answers, and search again."""
        # Choices after this one were made in another tree.
        before = {each.place for each in takewhile(lambda each: each is not asked, self.asked)}
        kept = {place: answer for place, answer in self.session.answers.items() if place in before}
        assert self.session.run.steering is not None
        self.play(kept | {asked.place: self.session.run.steering.lasting_name(asked.choice, candidate)}, asked.step)

    def undo(self) -> None:
        """Take back the student's latest answer, and return to that choice."""
        if answers := dict(self.session.answers):
            place, _ = answers.popitem()
            self.play(answers, next((each.step for each in self.asked if each.place == place), 0))

    def finish(self) -> None:
        """Go to the last step, which leaves the remaining choices to the algorithm."""
        self.session.go(len(self.session.trace))

    def start_over(self) -> None:
        """Take back all of the student's answers, and return to the first choice."""
        self.play({}, 0)

    def panel(self, form: Form) -> str:
        """Return the question, a button for each candidate, and the buttons to undo or finish."""
        pending = self.pending
        self.tell(self.prompt(pending))
        controls = row(
            form.button("Undo", "Take back your last choice", self.undo),
            form.button("Start over", "Take back all your choices", self.start_over),
            form.button("Let it finish", "The algorithm makes the other choices", self.finish),
        )
        return self.message + row(*(self.buttons(form, pending) if pending else ())) + controls

    def prompt(self, pending: Asked | None) -> str:
        """Return the tab's message: the question at this step, where the next one is, or the final node counts."""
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
        """Return a button for each candidate of the next choice or, if that is still ahead, one that goes there."""
        if pending.step != self.session.step:
            return [form.button("Go to the next choice", "Step on to it", self.go_on, is_answer=True)]
        return [self.candidate_button(form, pending, name) for name in pending.choice.candidates[:MOST_BUTTONS]]

    def candidate_button(self, form: Form, asked: Asked, name: str) -> str:
        """Return the button that picks one candidate, with the candidate's numbers as its tooltip."""
        numbers = asked.choice.numbers[name]
        tooltip = ", ".join(
            f"{key} {value}" for key, value in numbers.items() if key not in ("value", "activity", "resource")
        )
        text = f"{name} (default)" if name == asked.default else name
        return form.button(text, tooltip or "Choose this", partial(self.choose, asked, name), is_answer=True)
