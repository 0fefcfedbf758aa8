"""Marks a folder of notebooks, and writes the table and each student's feedback."""

import runpy
import sys
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from typing import Any

from prpsp.course.grading.notebook import Marker, Marks
from prpsp.formats import csv_file, xlsx_file
from prpsp.formats.files import about, load, save
from prpsp.model.errors import InputError, number, whole
from prpsp.model.table import counted


def grade_folder(folder: Path, out: Path, secret: str, seconds: float, jobs: int, exercises: Sequence[Path]) -> str:
    """Returns a summary. After Ctrl-C, the rows so far are written."""
    marker, jobs = Marker(secret, number(seconds, "The time limit", 1), exercises), whole(jobs, "--jobs", 1, 256)
    paths = _notebooks_in(folder)
    for file in exercises:
        with about(file):
            load(file)
        runpy.run_path(str(file))
    feedback = out.with_name(f"{out.stem}-feedback")
    with about(feedback):
        feedback.mkdir(exist_ok=True)
    rows, pool = list[Marks](), ThreadPoolExecutor(jobs)
    try:
        for done in as_completed([pool.submit(marker.marks, p, p.relative_to(folder).as_posix()) for p in paths]):
            rows.append(marks := done.result())
            _write_feedback(marks, feedback)
            line = f"[{len(rows)}/{len(paths)}] {marks.file}: {marks.points} of {len(marks.counted)}"
            print(line, file=sys.stderr, flush=True)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        for sitting in list(marker.running):
            sitting.kill()
        with about(out):
            table = table_of(sorted(rows, key=lambda marks: marks.file))
            save((xlsx_file if out.suffix.lower() == ".xlsx" else csv_file).render(table), out)
    flagged = sum(bool(row[-1]) for row in table[1:])
    return (
        f"Marked {counted(len(rows), 'notebook')}, {flagged} with a note. The marks are in {out}, and the feedback in "
        f"{feedback}. For the same inputs again, give --secret {secret}"
    )


def _notebooks_in(folder: Path) -> list[Path]:
    def is_copy(path: Path) -> bool:
        """Jupyter and macOS keep copies under such names."""
        return any(part.startswith((".", "__MACOSX")) for part in path.relative_to(folder).parts)

    with about(folder):
        paths = [p for p in folder.rglob("*") if p.suffix.lower() == ".ipynb" and p.is_file() and not is_copy(p)]
        if not paths:
            raise InputError("There is no notebook in this folder." if folder.is_dir() else "There is no such folder.")
    return sorted(paths)


def table_of(rows: Sequence[Marks]) -> list[list[Any]]:
    columns = sorted({(marks.lab, number) for marks in rows for number in marks.right})
    header = ["file", "lab", "seed", "points", "possible", *(f"ex {lab}.{n}" for lab, n in columns), "notes"]
    table: list[list[Any]] = [header]
    for marks in rows:
        cells = [int(marks.right[n]) if lab == marks.lab and n in marks.right else None for lab, n in columns]
        file, seed, notes = map(_printable, (marks.file, marks.seed or "", _notes(marks, rows)))
        table.append([file, marks.lab, seed, marks.points, len(marks.counted), *cells, notes])
    return table


def _notes(marks: Marks, rows: Sequence[Marks]) -> str:
    twins = [other.file for other in rows if other is not marks and (other.lab, other.seed) == (marks.lab, marks.seed)]
    if marks.seed is None or not twins:
        return " ".join(marks.notes)
    more = f" and {len(twins) - 3} more" if len(twins) > 3 else ""
    return " ".join([f"Same seed as {', '.join(twins[:3])}{more}.", *marks.notes])


def _printable(text: str) -> str:
    """A spreadsheet takes no control character, and no endless text."""
    return "".join(character if character.isprintable() else " " for character in text[:2000])


def _write_feedback(marks: Marks, folder: Path) -> None:
    target = folder / f"{marks.file[: -len('.ipynb')]}.txt"
    heading = f"{marks.file}: {marks.points} of {counted(len(marks.counted), 'point')}"
    with about(target):
        target.parent.mkdir(parents=True, exist_ok=True)
        save("\n\n".join([heading, *marks.feedback, ""]).encode(errors="replace"), target)
