"""Marks one notebook. Its process hands over answers and results, and they are judged here, out of its reach."""

import json
import pickle
import re
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from prpsp.course import catalogue
from prpsp.course.coding import as_task, cases_of
from prpsp.course.diagnosis import first_fault
from prpsp.course.exercises import Exercise
from prpsp.course.grading.sitting import Sitting
from prpsp.course.grading.submissions import ANSWERS, INPUTS, RESULTS
from prpsp.course.wire import unpacked
from prpsp.formats.files import load
from prpsp.model.errors import InputError

MOST_BYTES = 50 << 20  # of what a notebook hands over
TRY_FUNCTIONS = "__import__('prpsp.course.grading.submissions', fromlist=['x']).try_functions()"
LOOKS_UP_ANSWERS = re.compile(r"\banswers\s*\(|\._exercise\b|\bcatalogue\b")


@dataclass
class Marks:
    file: str
    lab: int | None = None
    seed: str | None = None
    counted: list[int] = field(default_factory=list)  # the exercises that give a point
    right: dict[int, bool] = field(default_factory=dict)
    feedback: list[str] = field(default_factory=list)  # for the student
    notes: list[str] = field(default_factory=list)  # for the lecturer

    @property
    def points(self) -> int:
        return sum(self.right.get(number, False) for number in self.counted)

    def enter(self, number: int, exercise: Exercise, hint: str) -> None:
        self.right[number] = not hint
        verdict = f"✗ {hint}" if hint else "✓ Right."
        remark = "" if number in self.counted else " This one gives no point."
        self.feedback.append(f"Exercise {self.lab}.{number}. {exercise.question}\n{verdict}{remark}")

    def enter_problems(self, problems: list[str]) -> None:
        """The student is told of all, and the lecturer of the first and the last."""
        self.feedback += problems
        self.notes += problems if len(problems) <= 2 else [problems[0], f"({len(problems) - 2} more)", problems[-1]]


def code_cells(path: Path) -> tuple[list[str], dict[str, Any]]:
    """The sources, and the notebook's own record of which lab it is. Nothing else of the file is read."""
    try:
        notebook = json.loads(load(path))
        cells = [cell["source"] for cell in notebook["cells"] if cell["cell_type"] == "code"]
        return ["".join(source) for source in cells], dict(notebook.get("metadata", {}).get("prpsp", {}))
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError, OSError) as error:
        raise InputError(f"This file is no notebook that can be read: {error}") from None


def entries(path: Path) -> Iterator[dict[str, Any]]:
    with path.open("a+b") as file:
        file.seek(0)
        lines = file.read(MOST_BYTES).splitlines()
    for line in lines:
        try:
            yield dict(json.loads(line))
        except (ValueError, TypeError, RecursionError):
            continue


class Marker:
    def __init__(self, secret: str, seconds: float, files: Sequence[Path]) -> None:
        self.secret, self.seconds, self.files = secret, seconds, files
        self.running: set[Sitting] = set()

    def marks(self, path: Path, name: str) -> Marks:
        """Whatever goes wrong costs this row alone."""
        marks = Marks(name)
        try:
            self._mark(path, marks)
        except Exception as error:
            text = str(error) if isinstance(error, InputError) else f"It could not be marked: {error!r}"
            marks.notes.append(text)
            marks.feedback.append(text)
        return marks

    def _mark(self, path: Path, marks: Marks) -> None:
        sources, record = code_cells(path)
        with tempfile.TemporaryDirectory(prefix="prpsp-", ignore_cleanup_errors=True) as scratch:
            exchange, folder = Path(scratch), Path(scratch, "work")
            folder.mkdir()
            for file in self.files:
                shutil.copy(file, folder)
            with Sitting(folder, exchange, self.seconds) as sitting:
                self.running.add(sitting)
                sitting.run_all(sources)
                answers = _answers(list(entries(exchange / ANSWERS)), record, marks)
                numbers = sorted({*answers, *marks.counted})
                exercises = {number: catalogue.drawn(marks.lab or 0, number, marks.seed or "") for number in numbers}
                self._try_functions(
                    sitting, exchange, marks, {n: each for n, each in exercises.items() if n in answers}
                )
                self.running.discard(sitting)
            results = {entry.get("number"): entry for entry in entries(exchange / RESULTS)}
        for number, exercise in exercises.items():
            marks.enter(number, exercise, _hint(exercise, answers.get(number), results.get(number), self.secret))
        marks.enter_problems([*sitting.problems, sitting.ended] if sitting.ended else sitting.problems)
        if borrowed := [f"{marks.lab}.{number}" for number, entry in results.items() if entry.get("borrowed")]:
            marks.notes.append(f"It uses the textbook's own function in {', '.join(borrowed)}.")
        if any(map(LOOKS_UP_ANSWERS.search, sources)):
            marks.notes.append("It looks up the answers.")

    def _try_functions(self, sitting: Sitting, exchange: Path, marks: Marks, answered: dict[int, Exercise]) -> None:
        inputs = {
            (marks.lab, marks.seed, number): [case.arguments for case in cases_of(as_task(exercise), self.secret)]
            for number, exercise in answered.items()
            if exercise.inputs is not None
        }
        if inputs and not sitting.ended:
            (exchange / INPUTS).write_bytes(pickle.dumps(inputs))
            sitting.run("Trying the functions", TRY_FUNCTIONS, self.seconds)


def _answers(noted: list[dict[str, Any]], record: dict[str, Any], marks: Marks) -> dict[int, Any]:
    """The last answer to each exercise, on the sheet that was answered last."""
    noted = [e for e in noted if isinstance(e.get("lab"), int) and isinstance(e.get("seed"), str)]
    noted = [entry for entry in noted if catalogue.numbers(entry["lab"])]
    if not noted:
        marks.lab = record["lab"] if isinstance(record.get("lab"), int) else None
        marks.counted = catalogue.current_numbers(marks.lab or 0, _edition(record, []))
        marks.notes.append("It makes no sheet of exercises.")
        return {}
    answered = [entry for entry in noted if entry.get("answer") is not None]
    last = (answered or noted)[-1]
    marks.lab, marks.seed = lab, seed = last["lab"], last["seed"]
    own = [e for e in noted if (e["lab"], e["seed"]) == (lab, seed) and e.get("number") in catalogue.numbers(lab)]
    answers = {entry["number"]: entry["answer"] for entry in own if entry.get("answer") is not None}
    marks.counted = catalogue.current_numbers(lab, _edition(record, own))
    if not record and lab in catalogue.FIRST_THREE and {entry["number"] for entry in own} == {1, 2, 3}:
        marks.counted = [1, 2, 3]
        marks.notes.append("It has only exercises 1 to 3, like the first edition of this lab.")
    if len({(entry["lab"], entry["seed"]) for entry in answered}) > 1:
        marks.notes.append("It answers on several sheets; the last one counts.")
    return answers


def _edition(record: dict[str, Any], noted: list[dict[str, Any]]) -> int:
    """Return the edition that a notebook says it is of or, where a program has dropped that, that its checks show."""
    stated = record.get("edition")
    shown = [catalogue.edition_of(entry["lab"], entry["number"]) for entry in noted]
    return stated if isinstance(stated, int) else max([2, *shown])


def _hint(exercise: Exercise, answer: Any, result: dict[str, Any] | None, secret: str) -> str:
    if answer is None:
        return "Not answered."
    try:
        if exercise.inputs is None:
            return exercise.judged(unpacked(answer))
        if result is None:
            return "No function could be tried, since none was given or the notebook did not run to its end."
        task = as_task(exercise)
        failure = first_fault(task, cases_of(task, secret), result["outcomes"])
        return failure.text if failure else ""
    except (ValueError, TypeError, KeyError, AttributeError, OverflowError, RecursionError):
        return "This answer cannot be read."
