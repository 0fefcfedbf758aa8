"""Marks one notebook. An answer counts if its check said "Right", and the grader's own process agrees."""

import json
import re
import shutil
import tempfile
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from prpsp.course import catalogue
from prpsp.course.coding import Arguments, as_task, cases_of
from prpsp.course.diagnosis import first_fault
from prpsp.course.exercises import Exercise
from prpsp.course.grading.hand_ins import HandIn
from prpsp.course.grading.running import Entry, NotebookRun
from prpsp.course.serialising import unpacked
from prpsp.display.tables import counted
from prpsp.model.errors import InputError

Weights = Mapping[tuple[int, int], float]  # the points of an exercise, by lab and number
LOOKS_UP_ANSWERS = re.compile(r"^[^#\n]*(course(\.| import [\w, ]*)(answers|catalogue)|\._exercise)\b", re.MULTILINE)


@dataclass
class Marks:
    """The result for one hand-in."""

    hand_in: HandIn
    lab: int | None = None
    seed: str | None = None
    weights: dict[int, float] = field(default_factory=dict)  # of the exercises that count
    right: dict[int, bool] = field(default_factory=dict)
    feedback: list[str] = field(default_factory=list)  # for the student
    notes: list[str] = field(default_factory=list)  # for the lecturer

    @property
    def points(self) -> float:
        """The sum of the weights of the right answers."""
        return round(sum(weight for number, weight in self.weights.items() if self.right.get(number)), 6)

    @property
    def possible(self) -> float:
        """The points of a notebook with all answers right."""
        return round(sum(self.weights.values()), 6)

    def enter(self, number: int, exercise: Exercise, fault: str) -> None:
        """Record the verdict on one exercise. An empty `fault` means that the answer is right."""
        self.right[number] = not fault
        verdict = f"✗ {fault}" if fault else "✓ Right."
        weight = self.weights.get(number, 0)
        remark = "" if weight == 1 else f"\nThis one is worth {weight:g} points."
        self.feedback.append(f"Exercise {self.lab}.{number}. {exercise.question}\n{verdict}{remark}")

    def tell_both(self, *remarks: str) -> None:
        """Add all these remarks to the student's feedback, and the first and the last to the lecturer's notes."""
        self.feedback += remarks
        self.notes += remarks if len(remarks) <= 2 else [remarks[0], f"({len(remarks) - 2} more)", remarks[-1]]


def code_cells(content: bytes) -> tuple[list[str], dict[str, Any]]:
    """Return a notebook's code cells, and its own record of which lab it is. Nothing else of the file is read."""
    try:
        notebook = json.loads(content)
        cells = [cell["source"] for cell in notebook["cells"] if cell["cell_type"] == "code"]
        return ["".join(source) for source in cells], dict(notebook.get("metadata", {}).get("prpsp", {}))
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(f"This file is no notebook that can be read: {error}") from None


def is_same_number(seed: str, number: str) -> bool:
    """Return whether a seed is this student number, but for case, a prefix of letters and leading zeros."""
    plain = [re.sub(r"^[a-z]*0*(?=\d+$)", "", text.strip().casefold()) for text in (seed, number)]
    return plain[0] == plain[1]


class Marker:
    """Marks hand-ins, in several threads at once. `running` has the notebooks that are being run."""

    def __init__(self, secret: str, seconds: float, files: Sequence[Path], weights: Weights) -> None:
        self.secret = secret
        self.seconds = seconds
        self.files = files  # the lecturer's own exercises
        self.weights = weights
        self.running: set[NotebookRun] = set()

    def marks(self, hand_in: HandIn, student_numbers: Collection[str]) -> Marks:
        """Return the marks of a hand-in by the student with these numbers. An error costs this hand-in alone."""
        marks = Marks(hand_in)
        try:
            self._mark(marks, student_numbers)
        except Exception as error:
            marks.tell_both(str(error) if isinstance(error, InputError) else f"It could not be marked: {error!r}")
        return marks

    def _run(self, hand_in: HandIn, sources: list[str]) -> NotebookRun:
        """Run a notebook in a scratch folder, with the student's own files and the lecturer's exercises."""
        with tempfile.TemporaryDirectory(prefix="prpsp-", ignore_cleanup_errors=True) as scratch:
            folder = Path(scratch, "work")
            folder.mkdir()
            hand_in.copy_companions(folder)
            for file in self.files:
                shutil.copy(file, folder)
            with NotebookRun(folder, self.seconds, self._secret_inputs) as run:
                self.running.add(run)
                run.run_all(sources)
                self.running.discard(run)
        return run

    def _secret_inputs(self, request: Entry) -> list[Arguments]:
        """Return the inputs, drawn from the lecturer's secret, on which a notebook has asked to try a function."""
        exercise = catalogue.drawn(request["lab"], request["number"], request["seed"])
        return [case.arguments for case in cases_of(as_task(exercise), self.secret)]

    def _mark(self, marks: Marks, student_numbers: Collection[str]) -> None:
        """Run a hand-in's notebook, and fill in its marks and notes."""
        sources, record = code_cells(marks.hand_in.file.read())
        run = self._run(marks.hand_in, sources)
        log = [e for e in run.log if isinstance(e.get("lab"), int) and isinstance(e.get("seed"), str)]
        if log := [entry for entry in log if catalogue.numbers(entry["lab"])]:
            marks.lab, marks.seed = _own_sheet(log, student_numbers)
            self._judge(marks, log, record, sources, run.problems)
        else:
            marks.lab = record["lab"] if isinstance(record.get("lab"), int) else None
            marks.weights = self._weights(marks.lab or 0, record, [])
            marks.tell_both("It makes no sheet of exercises, so nothing in it was checked.")
        marks.tell_both(*dict.fromkeys(run.problems.values()))
        if run.skipped:
            marks.tell_both(f"Skipped the install commands in code cell {', '.join(map(str, run.skipped))}.")
        if any(map(LOOKS_UP_ANSWERS.search, sources)):
            marks.notes.append("It looks up the answers.")

    def _weights(self, lab: int, record: dict[str, Any], checked: Collection[int]) -> dict[int, float]:
        """Return the points of each exercise that counts in a notebook's edition of its lab, by exercise number.

        The edition is read from the notebook's `record`, or else guessed from the exercises that it has `checked`.
        """
        edition = record.get("edition")
        if not isinstance(edition, int):  # some programs drop the record, and then the checks have to tell
            edition = max([2, *(catalogue.edition_of(lab, number) for number in checked)])
        numbers = [1, 2, 3] if _is_first_edition(lab, record, checked) else catalogue.current_numbers(lab, edition)
        numbers += [number for number in catalogue.RETIRED.get(lab, ()) if self.weights.get((lab, number))]
        return {number: self.weights.get((lab, number), 1) for number in numbers}

    def _judge(
        self, marks: Marks, log: list[Entry], record: dict[str, Any], sources: list[str], problems: dict[int, str]
    ) -> None:
        """Enter a verdict on each exercise of the student's sheet, from the last answer that was checked."""
        lab, seed = marks.lab or 0, marks.seed or ""
        checks = [entry for entry in log if entry["lab"] == lab and entry.get("number") in catalogue.numbers(lab)]
        checked = {entry["number"] for entry in checks if entry["seed"] == seed}
        answers = {entry["number"]: entry for entry in checks if entry["seed"] == seed and "fault" in entry}
        marks.weights = self._weights(lab, record, checked)
        for number in sorted({*answers, *marks.weights}):
            exercise = catalogue.drawn(lab, number, seed)
            if number not in answers:
                own = [entry for entry in checks if entry["number"] == number]
                fault = _why_unanswered(exercise, number, own, sources, problems)
            elif not (fault := str(answers[number]["fault"])) and (fault := self._fault(exercise, answers[number])):
                marks.notes.append(f"{lab}.{number} passed the notebook's check, but not the grader's.")
            marks.enter(number, exercise, fault)
        if _is_first_edition(lab, record, checked):
            marks.notes.append("It has only exercises 1 to 3, like the first edition of this lab.")
        if others := {(entry["lab"], entry["seed"]) for entry in log if "fault" in entry} - {(lab, seed)}:
            sheets = counted(len(others), "other sheet")
            marks.tell_both(f"It also has answers on {sheets}. Only lab {lab} with the seed {seed} counts.")
        if seed == "0" and answers:
            marks.tell_both("The seed was never set: it is still 0.")
        if borrowed := [f"{lab}.{number}" for number, entry in answers.items() if entry.get("borrowed")]:
            marks.notes.append(f"It uses the textbook's own function in {', '.join(borrowed)}.")

    def _fault(self, exercise: Exercise, entry: Entry) -> str:
        """Return what is wrong with an answer that the notebook has called right, or "" if it is."""
        try:
            if exercise.inputs is None:
                return exercise.judged(unpacked(entry["answer"]))
            if "outcomes" not in entry:
                return "It passed your check, but was stopped while it was tried on further inputs."
            task = as_task(exercise)
            failure = first_fault(task, cases_of(task, self.secret), entry["outcomes"])
            return f"It passed your check, but marking tries further inputs. {failure.text}" if failure else ""
        except (ValueError, TypeError, KeyError, AttributeError, OverflowError, RecursionError):
            return "This answer cannot be read."


def _own_sheet(log: list[Entry], student_numbers: Collection[str]) -> tuple[int, str]:
    """Return the lab and seed of the sheet that counts: the one with the student's number, or else the most work."""

    def rank(sheet: tuple[int, str]) -> tuple[bool, int, bool]:
        """Return a key for a (lab, seed) that prefers the student's number, then more work, then a nonzero seed."""
        checks = [entry for entry in log if (entry["lab"], entry["seed"]) == sheet and "number" in entry]
        shown = {entry["number"] for entry in checks}
        answered = {entry["number"] for entry in checks if "fault" in entry}
        is_own = bool(answered) and any(is_same_number(sheet[1], number) for number in student_numbers)
        return is_own, len(shown) + len(answered), sheet[1] != "0"

    return max(dict.fromkeys((entry["lab"], entry["seed"]) for entry in log), key=rank)  # of equals, the first


def _is_first_edition(lab: int, record: dict[str, Any], checked: Collection[int]) -> bool:
    """Return whether a notebook looks like the first edition of its lab, which had only exercises 1 to 3."""
    return not record and lab in catalogue.FIRST_THREE and set(checked) == {1, 2, 3}


def _why_unanswered(
    exercise: Exercise, number: int, checks: list[Entry], sources: list[str], problems: dict[int, str]
) -> str:
    """Return the reason why no answer to an exercise was checked on the student's sheet.

    `checks` are its log entries, `sources` the notebook's code cells, and `problems` their failures by cell number.
    """
    if elsewhere := [entry["seed"] for entry in checks if "fault" in entry]:
        return f"It was answered only on the sheet with the seed {elsewhere[-1]}, which does not count."
    call = re.compile(rf"^[^#\n]*\.(check|use)\(\s*{number}\s*,", re.MULTILINE)
    if failed := [problem for cell, problem in problems.items() if call.search(sources[cell - 1])]:
        return f"No answer was checked. {failed[-1]}"
    if exercise.inputs is None:
        return "Not answered." if checks else f"Not answered: no cell runs sheet.check({number}, your answer)."
    name = getattr(exercise.answer, "__name__", "")
    definition = re.compile(rf"^def {re.escape(name)}\(.*(\n([ \t].*)?)*", re.MULTILINE)
    bodies = [found[0] for source in sources for found in definition.finditer(source)]
    if any(not re.search(r"^\s+(\.\.\.|pass)\s*$", body, re.MULTILINE) for body in bodies):
        return (
            f"{name} is written, but was never checked. Its cell has to end with {name} = sheet.use({number}, {name})"
        )
    return "Not written: no function with a body of your own was checked."
