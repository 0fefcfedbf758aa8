"""A student's sheet of exercises, and the lecturer's table of answers."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from numbers import Integral
from typing import Any

from prpsp.course import catalogue
from prpsp.course.advice import hints_for
from prpsp.course.attempts import Attempt
from prpsp.course.coding import Arguments, Case, Task, as_task, cases_of, is_stub, written
from prpsp.course.describing import described
from prpsp.course.diagnosis import first_fault
from prpsp.course.exercises import Exercise
from prpsp.course.feedback import Feedback, Note, on_screen
from prpsp.course.grading import reporting
from prpsp.course.searches import explore_failure, where_it_is_lost
from prpsp.course.serialising import packed, unpacked
from prpsp.course.shapes import conformed, conforming, result_type
from prpsp.display.output import notebook_shell
from prpsp.display.tables import Table, Tabular, printable
from prpsp.model.errors import InputError, listed, shown, whole
from prpsp.model.project import Project
from prpsp.search.plain.stand_in import StandIn, still_borrowed

# By lab, seed and exercise: whether the last answer was right. It outlasts a new run of the cell that makes the sheet.
_verdicts: dict[tuple[int, str, int], bool] = {}


class Sheet(Tabular):
    """One student's exercises of one lab, as `prpsp.course.sheet` returns them. Showing it lists the questions.

    Attributes:
        lab: The number of the lab.
        seed: The seed that decides the numbers in the exercises.
        failing_input: The arguments on which the last wrong function failed, or None.
    """

    def __init__(self, lab: int, seed: int | str) -> None:
        if not isinstance(seed, Integral | str):
            raise InputError(f"The seed is a whole number or a text, such as a student number, not {shown(seed)}.")
        self.lab, self.seed, self._seed = whole(lab, "The lab", 1, 999), seed, str(seed).strip()
        if not catalogue.numbers(self.lab):
            raise InputError(f"The lab must be between 1 and 12, or have exercises of a lecturer's, not {self.lab}.")
        self.failing_input: Arguments | None = None
        self._drawn: dict[int, Exercise] = {}
        self._attempts: dict[int, Attempt] = {}  # of the student's own latest function
        self._failing_cases: dict[int, Case] = {}

    def __len__(self) -> int:
        """Return the number of the lab's exercises, with the retired ones and a lecturer's own."""
        return len(catalogue.numbers(self.lab))

    @property
    def project(self) -> Project | None:
        """The project of exercises 1 to 3, or None. Each other exercise has its own, as `check(number).project`."""
        return catalogue.first_three(self.lab, self._seed)[0]

    def _exercise(self, number: int) -> Exercise:
        """Return the exercise with this number, which is drawn when it is first needed."""
        if whole(number, "The exercise", -(10**9), 10**9) not in self._drawn:
            if number not in (numbers := catalogue.numbers(self.lab)):
                raise InputError(
                    f"The exercise must be between 1 and {numbers[-1]}, one of {numbers}, not {shown(number)}."
                )
            self._drawn[number] = catalogue.drawn(self.lab, int(number), self._seed)
        return self._drawn[number]

    def _feedback(self, number: int, right: bool | None = None, hint: str = "") -> Feedback:
        """Return the feedback on an exercise with this verdict."""
        return Feedback(f"{self.lab}.{number}", self._seed, self._exercise(number), right, hint)

    def check(self, number: int, answer: Any = None, *more: Any) -> Feedback:
        """Show an exercise, and judge an answer to it. No answer, however odd, raises an error.

        Args:
            number: The exercise's number within the lab.
            answer: A number, a list, a set, a project or a function, as the exercise asks. None shows the question.
            more: Further values, which are taken together with the first as a list whose brackets were forgotten.

        Returns:
            The feedback, which is true if the answer is right.
        """
        number = whole(number, "The exercise", -(10**9), 10**9)
        exercise, answer = self._exercise(number), [answer, *more] if more else answer
        is_blank = answer is None or answer is Ellipsis or is_stub(answer) or isinstance(answer, StandIn)
        answer = list(answer) if isinstance(answer, Iterator) and exercise.inputs is None else answer
        entry = {"lab": self.lab, "seed": self._seed, "number": number}
        reporting.report(**entry)
        if isinstance(answer, StandIn):
            refusal = "That is the textbook's stand-in, and not your function. Run the cell with your def again."
            return self._feedback(number, None, refusal)
        if is_blank:
            return self._feedback(number)
        if exercise.inputs is None:
            hint = exercise.judged(answer)
            feedback = self._feedback(number, not hint, hint)
        elif not callable(answer):
            feedback = self._feedback(
                number, False, f"Give the function itself, without calling it, and not {shown(answer)}."
            )
        else:
            feedback = self._check_function(number, as_task(exercise), answer)
        if not feedback and self._hints(number):
            feedback._remarks.append(f"sheet.hint({number}) gives a hint.")
        _verdicts[self.lab, self._seed, number] = bool(feedback)
        if reporting.is_being_graded() and feedback and exercise.inputs is not None:
            reporting.report_function(entry | {"fault": ""}, partial(self._attempt, number, answer))
        elif reporting.is_being_graded():
            reporting.report(**entry, fault=feedback.hint, answer=packed(answer, tuples=True) if feedback else None)
        return feedback

    def _check_function(self, number: int, task: Task, function: Callable[..., Any]) -> Feedback:
        """Try a function on the practice inputs, and return the feedback with advice on how to go on."""
        cases = cases_of(task, "practice")
        attempt = self._attempt(number, function, [case.arguments for case in cases])
        self._attempts[number] = attempt
        failure = first_fault(task, cases, attempt.outcomes)
        feedback = self._feedback(number, not failure, failure.text if failure else "")
        feedback._failure = failure
        self.failing_input = failure.case.arguments if failure and failure.case else None
        if failure and failure.case:
            self._failing_cases[number] = failure.case
            if task.is_search and (loss := where_it_is_lost(function, failure)):
                feedback._remarks.append(loss)
            feedback._remarks.append(f"sheet.debug({number}) runs your function on that input again.")
        if borrowed := still_borrowed(attempt.borrowing.called):
            feedback._remarks.append(borrowed)
        return feedback

    def _attempt(self, number: int, function: Callable[..., Any], inputs: list[Arguments]) -> Attempt:
        """Run a student's function on these inputs, and return what came of it."""
        attempt = Attempt(as_task(self._exercise(number)), function, inputs)
        attempt.borrowing.own[f"{self.lab}.{number}"] = function
        return attempt.run()

    def use(self, number: int, function: Callable[..., Any]) -> Callable[..., Any]:
        """Check a function, show the verdict, and return a function that the lab can go on with.

        Args:
            number: The exercise's number within the lab.
            function: The student's function.

        Returns:
            The function, if it is right; where it returns a list for a tuple or the like, with that converted.
            Otherwise a stand-in, which calls the textbook's function and is never taken for the student's.

        Raises:
            InputError: The exercise asks for no function.
        """
        exercise = self._exercise(number)
        if not callable(exercise.answer):
            raise InputError(f"Exercise {self.lab}.{number} asks for no function. Use check.")
        feedback = self.check(number, None if function is exercise.answer else function)
        if not feedback:
            feedback._remarks.append("Until it is right, the lab goes on with the textbook's version.")
        feedback._show()
        if not feedback:
            return StandIn(exercise.answer, f"{self.lab}.{number}")
        return conforming(function, as_task(exercise)) if self._attempts[number].has_other_types else function

    def debug(self, number: int) -> Any:
        """Run your own latest function on the input where it failed, and show its prints and its result or error.

        Args:
            number: The number of an exercise in code, which `use` or `check` has been given a function for.

        Returns:
            For a search, the explorer at the place where it goes wrong. Otherwise None.
        """
        task, case = as_task(self._exercise(number)), self._failing_cases.get(number)
        if case is None:
            print(f"No function of yours has failed on an input of exercise {self.lab}.{number}. Run its cell first.")
            return None
        attempt = self._attempt(number, self._attempts[number].function, [case.arguments])
        [outcome], wanted = attempt.outcomes, result_type(task)
        lines = ["Your function is called with", written(task, case.arguments)]
        if outcome["printed"]:
            lines += ["It prints:", outcome["printed"].rstrip("\n")]
        if "error" in outcome:
            lines.append(outcome["error"])
        elif not task.is_search:
            lines.append(f"It returns {described(conformed(unpacked(outcome['value']), wanted))}")
            lines.append(f"The right result is {described(conformed(case.expected, wanted))}")
        print(printable("\n".join(lines)))
        return explore_failure(attempt, case) if task.is_search else None

    def _hints(self, number: int) -> list[str]:
        """Return an exercise's hints. A lecturer's own has none."""
        return [] if (self.lab, number) in catalogue.ADDED else hints_for(f"{self.lab}.{number}")

    def hint(self, number: int, level: int = 1) -> Note:
        """Give a hint for an exercise. Hints cost no points.

        Args:
            number: The exercise's number within the lab.
            level: 1 for a nudge. Each higher level tells more, and one beyond the last gives the last.

        Returns:
            The hint, which shows at the end of a cell.

        Raises:
            InputError: If the lab has no such exercise.
        """
        self._exercise(number)
        hints = self._hints(number)
        level = min(whole(level, "The level", 1, 10**9), len(hints))
        if not hints:
            return Note(f"Exercise {self.lab}.{number} has no hints.")
        more = f"\nsheet.hint({number}, {level + 1}) tells more." * (level < len(hints))
        return Note(f"Hint {level} of {len(hints)} for exercise {self.lab}.{number}. {hints[level - 1]}{more}")

    def summary(self) -> Note:
        """List the exercises that give a point, with the verdict on the last answer to each.

        Returns:
            The table, which shows at the end of a cell.
        """
        verdicts = {n: _verdicts.get((self.lab, self._seed, n)) for n in catalogue.current_numbers(self.lab)}
        words = {True: "✓ right", False: "✗ not right yet", None: "no answer checked"}
        rows = [(f"{self.lab}.{number}", words[verdict], int(bool(verdict))) for number, verdict in verdicts.items()]
        lines = [
            f"Lab {self.lab}, seed {self._seed}: {sum(map(bool, verdicts.values()))} of {len(verdicts)} points so far.",
            *["The seed is still 0. Put your student number there: it changes your exercises."] * (self._seed == "0"),
            "Marking runs the notebook afresh. To see what it will see, restart the kernel and run all cells.",
        ]
        return Note("\n".join(lines), Table(["exercise", "your last answer", "points"], rows))

    def _display(self) -> tuple[str, list[Table]]:
        """Return all questions as text, and the tables of the project of exercises 1 to 3 if there is one."""
        questions = [self._feedback(number).question for number in catalogue.numbers(self.lab)]
        headline = "\n".join([f"Lab {self.lab}, seed {self.seed}: {len(self)} exercises.", *questions])
        if self.project is None:
            return headline, []
        about, tables = self.project._display()
        return f"{headline}\nExercises 1 to 3 are about {about}.", tables


class Answers(dict[Any, list[Any]], Tabular):
    """A dict from each seed to a list with one right answer for each exercise. It shows as a table."""

    __repr__ = Tabular.__repr__
    numbers: list[int]

    def _display(self) -> tuple[str, list[Table]]:
        """Return a remark, and the answers as tables with a row for each seed."""
        rows = [[str(seed), *map(in_brief, right)] for seed, right in self.items()]
        header = ["seed", *(f"exercise {number}" for number in self.numbers)]
        tables = [Table(header, rows[at : at + 50]) for at in range(0, len(rows), 50)]
        return "Where several answers are right, this is one of them.", tables


def in_brief(answer: Any) -> str:
    """Return an answer as a short text for a table."""
    if isinstance(answer, Project):
        durations = ("/".join(str(mode.duration) for mode in activity.modes) for activity in answer.activities)
        return ", ".join(f"{name} {text}" for name, text in zip(answer.names[1:], durations, strict=False))
    return f"{answer:.3f}" if isinstance(answer, float) else getattr(answer, "__name__", str(answer))


def sheet(lab: int, seed: int | str = 0) -> Sheet:
    """Make a student's sheet with the exercises of a lab.

    In a notebook, questions that are on the screen for another seed change to this one's at once.

    Args:
        lab: The number of the lab.
        seed: A whole number or a text, such as the student number. Each gives other numbers of like difficulty.

    Returns:
        The sheet, with the methods `check`, `use`, `hint`, `debug` and `summary`.

    Raises:
        InputError: If the lab has no exercises, or the seed is neither a whole number nor a text.

    Example:
        >>> import prpsp
        >>> sheet = prpsp.course.sheet(1, seed=0)
        >>> sheet.check(1, (0, 0, 4, 0, 2, 7, 11)).right
        True
    """
    made = Sheet(lab, seed)
    reporting.report(lab=made.lab, seed=made._seed)
    for number in catalogue.numbers(made.lab):
        if on_screen.get(f"{made.lab}.{number}", made._seed) != made._seed and notebook_shell():
            made._feedback(number)._ipython_display_(update=True)
    return made


def answers(lab: int, seeds: Iterable[int | str]) -> Answers:
    """For the lecturer: work out the answers to a lab's exercises for several seeds.

    Args:
        lab: The number of the lab.
        seeds: The students' seeds.

    Returns:
        A dict from each seed to a list with one right answer for each exercise, in the order of their numbers. For an
            exercise in code it is a function.

    Raises:
        InputError: If the lab has no exercises, or `seeds` is no list of seeds.
    """
    sheets, numbers = [Sheet(lab, seed) for seed in listed(seeds, "The seeds")], catalogue.numbers(lab)
    found = Answers({each.seed: [each._exercise(number).answer for number in numbers] for each in sheets})
    found.numbers = numbers
    return found
