"""The tab Predict: say what happens next, then see why."""

from functools import partial

from prpsp.views.drawing.sketch import Spec
from prpsp.views.explorer.form import Form, row
from prpsp.views.explorer.tabs.base import Tab
from prpsp.views.replay.questions import Question, Quiz
from prpsp.views.replay.session import Session
from prpsp.views.replay.snapshots import Snapshot

INVITATION = "Say what the search does next, and then see why."


class PredictTab(Tab):
    """The tab that quizzes the student on what the search does next."""

    title = "Predict"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.right = self.answered = 0
        self.quiz = Quiz(session.replay.index)
        self.question: Question | None = None
        self.is_through = False
        self.tell(INVITATION)

    def panel(self, form: Form) -> str:
        """Return the question or its explanation, a button for each option, and one for the next question."""
        options = self.question.options if self.question else []
        answers = [form.button(each, each, partial(self.answer, each), is_answer=True) for each in options]
        return self.message + row(*answers, form.button("Next question", "Step on to the next question", self.begin))

    @property
    def score(self) -> str:
        """A phrase like " (3 of 4 right)", which is empty before the first answer."""
        return f" ({self.right} of {self.answered} right)" if self.answered else ""

    def begin(self) -> None:
        """Go to the next question and ask it. At the end of the search, start again from its first step."""
        session, skipped = self.session, self.question
        is_over = self.is_through or session.step == len(session.trace) - 1
        after = 0 if is_over else skipped.answered_at if skipped else session.step
        self.question = question = self.quiz.next_question(after)
        self.is_through = question is None
        if question is None:
            self.tell(f"Nothing is left to predict. The next question is from the start again.{self.score}")
            return
        session.go(question.asked_at, question.nodes[0])
        self.tell(question.text)

    def answer(self, given: str) -> None:
        """Mark the student's answer, explain the right one, and go to the step that shows it."""
        question = self.question
        assert question is not None
        self.answered = self.answered + 1
        self.right = self.right + (given == question.right)
        self.question = None
        verdict = "✓ Right." if given == question.right else f"✗ Not quite. The answer: {question.right}."
        self.tell(f"{verdict} {question.explanation}{self.score}")
        self.session.go(question.answered_at)

    def follow(self) -> dict[str, str]:
        """Withdraw the question if the student has stepped away or changed the search.

        Return {}, as the tab replaces no area of the explorer.
        """
        is_same_run = self.quiz.index is self.session.replay.index
        if not is_same_run:
            self.quiz = Quiz(self.session.replay.index)
            self.is_through = False
        if self.question and not (is_same_run and self.question.asked_at == self.session.step):
            self.question = None
            self.tell(INVITATION + self.score)
        return {}

    def pictures(self, snapshot: Snapshot) -> tuple[Spec, Spec]:
        """Return the tree and the schedule, with a number tag on each node that the question offers."""
        offered = self.question.nodes if self.question and self.question.asked_at == snapshot.reached else ()
        return super().pictures(snapshot._replace(nodes=(*snapshot.nodes, *offered)))
