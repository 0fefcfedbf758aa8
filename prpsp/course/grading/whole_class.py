"""Marks all hand-ins of a class, and writes the table, each student's feedback and the file for the LMS."""

import re
import sys
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from typing import Any

from prpsp.course import catalogue
from prpsp.course.grading.hand_ins import HandIn, find_hand_ins
from prpsp.course.grading.marking import Marker, Marks, Weights, is_same_number
from prpsp.course.grading.roster import Roster, Student
from prpsp.display.tables import counted
from prpsp.formats import csv_file, xlsx_file
from prpsp.formats.files import about, save
from prpsp.model.errors import InputError, shown

Row = tuple[Student | None, Marks | None]


def parse_weights(text: str) -> Weights:
    """Return the points of the exercises that a text like "4.5=2,4.8=0" names."""
    weights = {}
    for part in text.replace(",", " ").split():
        if not (found := re.fullmatch(r"(\d{1,3})\.(\d{1,3})=(\d{1,6}(\.\d+)?)", part)):
            raise InputError(f"--weights has the form 4.5=2,4.8=0.5, and {shown(part)} does not fit.")
        lab, number = int(found[1]), int(found[2])
        if number not in catalogue.numbers(lab):
            raise InputError(f"--weights: There is no exercise {lab}.{number}. Lab {lab} has {catalogue.numbers(lab)}.")
        weights[lab, number] = float(found[3])
    return weights


def import_file(out: Path) -> Path:
    """Return where the filled-in copy of an LMS's export goes."""
    return out.with_name(f"{out.stem}-import.csv")


def grade_class(source: Path, out: Path, marker: Marker, jobs: int, roster_file: Path | None) -> str:
    """Mark the hand-ins in the folder or ZIP file `source`, `jobs` at a time, and return a summary.

    The table of marks goes to `out`, and the feedback beside it. After Ctrl-C, the rows so far are written.
    """
    feedback, roster = out.with_name(f"{out.stem}-feedback"), None
    if roster_file:
        with about(roster_file):
            roster = Roster(roster_file)
    with about(source):
        own_files = [out, feedback, import_file(out), roster_file or out, *marker.files]
        hand_ins = find_hand_ins(source, {path.resolve() for path in own_files})
    with about(feedback):
        feedback.mkdir(exist_ok=True)

    def mark(hand_in: HandIn) -> Marks:
        """Mark one hand-in, with the numbers of the student whom its name points to, if there is exactly one."""
        students = roster.named_by(hand_in) if roster else []
        return marker.marks(hand_in, students[0].numbers if len(students) == 1 else [])

    results: list[Marks] = []
    pool = ThreadPoolExecutor(jobs)
    try:
        for done in as_completed([pool.submit(mark, hand_in) for hand_in in hand_ins]):
            results.append(marks := done.result())
            _write_feedback(marks, feedback)
            outcome = f"{marks.points:g} of {marks.possible:g}" if marks.weights else " ".join(marks.notes)
            line = f"[{len(results)}/{len(hand_ins)}] {marks.hand_in.name}: {outcome}"
            print(_printable(line), file=sys.stderr, flush=True)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        for run in list(marker.running):
            run.kill()
        results.sort(key=lambda marks: marks.hand_in.name)
        # Until all are marked, a roster would say of the rest that they handed in nothing.
        is_whole = len(results) == len(hand_ins)
        rows: list[Row] = _by_student(results, roster) if roster and is_whole else [(None, each) for each in results]
        with about(out):
            table = table_of(rows)
            save((xlsx_file if out.suffix.lower() == ".xlsx" else csv_file).render(table), out)
    marked = sum(bool(marks.weights) for marks in results)
    lines = [
        f"Marked {counted(marked, 'notebook')}; {len(results) - marked} could not be marked. "
        f"{sum(bool(row[-1]) for row in table[1:])} of the {counted(len(rows), 'row')} have a note.",
        f"The marks are in {out}, and the feedback in {feedback}.",
        *(_finish_roster(roster, rows, _usual_lab(results), import_file(out)) if roster else []),
        f"For the same inputs again, give --secret {marker.secret}",
    ]
    return "\n".join(lines)


def _usual_lab(results: Sequence[Marks]) -> int:
    """Return the lab with the most points in the class, which is the one that was set."""
    points = Counter[int]()
    for marks in results:
        points[marks.lab or 0] += sum(marks.right.values()) + bool(marks.right)
    return max(points, key=points.__getitem__)


def _by_student(results: Sequence[Marks], roster: Roster) -> list[Row]:
    """Return each student's latest hand-in in the roster's order, and then the hand-ins that are nobody's."""
    lab, owners = _usual_lab(results), [roster.owner(marks) for marks in results]

    def rank(marks: Marks) -> tuple[Any, ...]:
        """Return a sort key that is greatest for the one of a student's hand-ins that counts.

        It prefers the class's lab, a marked notebook, the student's name (a seed is easily copied), and then the
        latest.
        """
        return marks.lab == lab, bool(marks.right), bool(roster.named_by(marks.hand_in)), marks.hand_in.recency

    rows: list[Row] = []
    for student in roster.students:
        own = [marks for marks, owner in zip(results, owners, strict=True) if owner is student]
        own.sort(key=lambda marks: (rank(marks), marks.points), reverse=True)
        for other in own[1:]:
            own[0].notes.append(f"Not counted: {other.hand_in.name} ({other.points:g} of {other.possible:g}).")
        seed = own[0].seed if own else None
        if seed and student.numbers and not any(is_same_number(seed, number) for number in student.numbers):
            own[0].notes.append(f"The seed is not the student's number, {student.numbers[0]}.")
        if own and own[0].lab not in (lab, None):
            own[0].notes.append(f"This is lab {own[0].lab}, and the class has handed in lab {lab}.")
        rows.append((student, own[0] if own else None))
    return rows + [(None, marks) for marks, owner in zip(results, owners, strict=True) if owner is None]


def _finish_roster(roster: Roster, rows: Sequence[Row], lab: int, target: Path) -> list[str]:
    """Write the file for the LMS, if the roster is an export. Return what the lecturer has to know about the class."""
    absent = [student.name for student, marks in rows if student and not marks]
    unknown = [marks.hand_in.name for student, marks in rows if marks and not student]
    lines = [f"Nothing handed in: {'; '.join(absent)}."] * bool(absent)
    lines += [f"Not matched to a student, and so in the last rows: {'; '.join(unknown)}."] * bool(unknown)
    if not roster.lms:
        return [*lines, "The roster is no export of Moodle or Canvas in English, so there is no file to import."]
    results = {student: marks for student, marks in rows if student and marks and marks.possible and marks.lab == lab}
    content, column = roster.filled_in(results, lab)
    with about(target):
        save(content, target)
    return [
        *lines,
        f"Import {target} into {roster.lms}. Its column {shown(column)} has {counted(len(results), 'mark')}, scaled to "
        f"the export's maximum where it has one; the other {len(roster.students) - len(results)} are as they were.",
    ]


def table_of(rows: Sequence[Row]) -> list[list[Any]]:
    """Return the table of marks, with its header. It has a column `student` only if there is a roster."""
    results = [marks for _, marks in rows if marks]
    columns = sorted({(marks.lab, number) for marks in results for number in marks.right})
    header = ["student", "file", "lab", "seed", "points", "possible", *(f"ex {lab}.{n}" for lab, n in columns), "notes"]
    table: list[list[Any]] = [header]
    for student, marks in rows:
        name = _printable(student.name if student else "")
        if marks is None:
            table.append([name, *[None] * (len(header) - 2), "Nothing was handed in."])
            continue
        cells = [int(marks.right[n]) if lab == marks.lab and n in marks.right else None for lab, n in columns]
        file, seed, notes = map(_printable, (marks.hand_in.name, marks.seed or "", _notes(marks, results)))
        table.append([name, file, marks.lab, seed, marks.points, marks.possible, *cells, notes])
    return table if any(student for student, _ in rows) else [row[1:] for row in table]


def _notes(marks: Marks, results: Sequence[Marks]) -> str:
    """Return a row's notes, which begin with the other hand-ins that have its seed."""
    same = [each for each in results if each is not marks and (each.lab, each.seed) == (marks.lab, marks.seed)]
    if marks.seed is None or not same:
        return " ".join(marks.notes)
    more = f" and {len(same) - 3} more" if len(same) > 3 else ""
    return " ".join([f"Same seed as {', '.join(each.hand_in.name for each in same[:3])}{more}.", *marks.notes])


def _printable(text: str) -> str:
    """Return a text without control characters, and cut to a length that a spreadsheet takes."""
    return "".join(character if character.isprintable() else " " for character in text[:2000])


def _write_feedback(marks: Marks, folder: Path) -> None:
    """Write a student's feedback into a text file that is named like the hand-in."""
    name = marks.hand_in.name
    target = folder / f"{re.sub(r'(?i)[.]ipynb$', '', name)}.txt"
    heading = f"{name}: {marks.points:g} of {marks.possible:g} point{'s' * (marks.possible != 1)}"
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        save("\n\n".join([heading, *marks.feedback, ""]).encode(errors="replace"), target)
    except (OSError, InputError) as error:
        marks.notes.append(f"Its feedback could not be written: {error}")
