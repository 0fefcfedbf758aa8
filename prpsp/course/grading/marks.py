"""Marks a folder of notebooks, and writes the table and each student's feedback."""

import runpy
import sys
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from typing import Any

from prpsp.course.grading.marking import Marker, Marks
from prpsp.formats import csv_file, xlsx_file
from prpsp.formats.files import about, load, save
from prpsp.model.errors import InputError, number, whole
from prpsp.model.table import counted


def grade_folder(folder: Path, out: Path, secret: str, seconds: float, jobs: int, exercises: Sequence[Path]) -> str:
    """Returns a summary. After Ctrl-C, the rows so far are written."""
    marker, jobs = Marker(secret, number(seconds, "The time limit", 1), exercises), whole(jobs, "--jobs", 1, 256)
    with about(folder):
        found = [each for each in folder.rglob("*") if each.suffix.lower() == ".ipynb" and each.is_file()]
        # Jupyter and macOS keep copies under such names.
        paths = sorted(
            p for p in found if not any(part.startswith((".", "__MACOSX")) for part in p.relative_to(folder).parts)
        )
        if not paths:
            raise InputError("There is no notebook in this folder." if folder.is_dir() else "There is no such folder.")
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
            print(
                f"[{len(rows)}/{len(paths)}] {marks.file}: {marks.points} of {len(marks.counted)}",
                file=sys.stderr,
                flush=True,
            )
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


def table_of(rows: Sequence[Marks]) -> list[list[Any]]:
    columns = sorted({(marks.lab, number) for marks in rows for number in marks.right})
    table: list[list[Any]] = [
        ["file", "lab", "seed", "points", "possible", *(f"ex {lab}.{n}" for lab, n in columns), "notes"]
    ]
    for marks in rows:
        twins = [
            o.file
            for o in rows
            if o is not marks and marks.seed is not None and (o.lab, o.seed) == (marks.lab, marks.seed)
        ]
        same = [f"Same seed as {', '.join(twins[:3])}{f' and {len(twins) - 3} more' * (len(twins) > 3)}."] * bool(twins)
        cells = [int(marks.right[n]) if lab == marks.lab and n in marks.right else None for lab, n in columns]
        texts = [_printable(text) for text in (marks.file, marks.seed or "", " ".join([*same, *marks.notes]))]
        table.append([texts[0], marks.lab, texts[1], marks.points, len(marks.counted), *cells, texts[2]])
    return table


def _printable(text: str) -> str:
    """A spreadsheet takes no control character, and no endless text."""
    return "".join(character if character.isprintable() else " " for character in text[:2000])


def _write_feedback(marks: Marks, folder: Path) -> None:
    target = folder / f"{marks.file[: -len('.ipynb')]}.txt"
    heading = f"{marks.file}: {marks.points} of {counted(len(marks.counted), 'point')}"
    with about(target):
        target.parent.mkdir(parents=True, exist_ok=True)
        save("\n\n".join([heading, *marks.feedback, ""]).encode(errors="replace"), target)
