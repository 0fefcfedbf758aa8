"""`prpsp handout`: a lab's pencil exercises as pages to print, and their worked solutions in a file apart."""

from collections.abc import Iterable, Sequence
from html import escape
from pathlib import Path

from prpsp.course import catalogue
from prpsp.course.exercises import SCHEDULE, Exercise, PencilExercise
from prpsp.course.pictures import network_of
from prpsp.course.sheets import Sheet, in_brief
from prpsp.display.tables import counted
from prpsp.formats.files import about, save
from prpsp.model.errors import InputError
from prpsp.model.project import Project

STYLE = """
@page { margin: 16mm }
body { font: 10.5pt/1.4 sans-serif; max-width: 180mm; margin: auto }
article + article { break-before: page }
section { break-inside: avoid }
h1 { font-size: 14pt; border-bottom: 1px solid } h1 span { float: right; font-size: 10.5pt; font-weight: normal }
svg { display: block; max-width: 100%; max-height: 80mm }
table { display: inline-table; vertical-align: top; border-collapse: collapse; margin: 0 5mm 2mm 0; font-size: 9pt }
th, td { border: 1px solid #999; padding: 0 1.5mm }
ol { margin: 0 }
.room { margin-top: 28mm; border-bottom: 1px dotted }
"""


def write_handouts(lab: int, seeds: Sequence[str], folder: Path, force: bool) -> str:
    """Write a lab's sheets for these seeds and their solutions as two HTML files, and return a summary.

    A file that exists is replaced only with `force`, and otherwise raises an InputError.
    """
    sheets = [Sheet(lab, seed) for seed in dict.fromkeys(seed.strip() for seed in seeds) if seed]
    if not sheets:
        raise InputError("--seeds names no seed. It has the form 1234567,7654321.")
    numbers = [n for n in catalogue.current_numbers(lab) if _suits_paper(lab, n, sheets[0]._exercise(n))]
    if not numbers:
        raise InputError(f"Lab {lab} has no pencil exercise: all of its exercises need a computer.")
    files = {folder / f"lab{lab}-sheets.html": False, folder / f"lab{lab}-solutions.html": True}
    if existing := [file for file in files if file.exists() and not force]:
        raise InputError(f"{existing[0]}: The file exists. Add --force to replace it.")
    for file, with_solutions in files.items():
        body = "\n".join(_sheet(sheet, numbers, with_solutions) for sheet in sheets)
        head = f'<!doctype html><html lang="en"><meta charset="utf-8"><title>{file.stem}</title><style>{STYLE}</style>'
        with about(file):
            folder.mkdir(parents=True, exist_ok=True)
            save(f"{head}\n{body}</html>".encode(), file)
    return (
        f"Wrote {counted(len(sheets), 'sheet')} with the exercises {', '.join(f'{lab}.{n}' for n in numbers)}; the "
        f"lab's others need a computer. Print {' and '.join(map(str, files))} from a browser."
    )


def _suits_paper(lab: int, number: int, exercise: Exercise) -> bool:
    """Return whether an exercise is one of our pencil exercises, or one of a lecturer's that asks for no function."""
    return isinstance(exercise, PencilExercise) or ((lab, number) in catalogue.ADDED and exercise.inputs is None)


def _sheet(sheet: Sheet, numbers: Iterable[int], with_solutions: bool) -> str:
    """Return one student's sheet as HTML. A project that several exercises in a row share is shown once."""
    aside = "Solutions" if with_solutions else f"Name: {'_' * 32}"
    parts = [f"<h1>Lab {sheet.lab}, seed {escape(str(sheet.seed))} <span>{aside}</span></h1>"]
    last_project = None
    for number in numbers:
        exercise = sheet._exercise(number)
        question = exercise.question.replace(SCHEDULE, "the start of each activity")
        text = f"<p><b>Exercise {sheet.lab}.{number}.</b> {escape(question)} (Seed {escape(str(sheet.seed))})</p>"
        if exercise.project is not None:
            text += (
                "<p>The project is the same.</p>" if exercise.project is last_project else _project(exercise.project)
            )
        last_project = exercise.project
        text += _solution(exercise) if with_solutions else '<p class="room">Answer:</p>'
        parts.append(f"<section>{text}</section>")
    return f"<article>{''.join(parts)}</article>"


def _project(project: Project) -> str:
    """Return a project's deadline, network and tables as HTML."""
    deadline = "" if project.deadline is None else f"<p>The deadline is {project.deadline}.</p>"
    tables = "".join(table.html() for table in project._display()[1] if table.rows)
    return deadline + "".join(svg for _, svg in network_of(project)) + tables


def _solution(exercise: Exercise) -> str:
    """Return an exercise's working and its answer as HTML."""
    lines = exercise.working() if isinstance(exercise, PencilExercise) else []
    items = "".join(f"<li>{escape(line)}</li>" for line in lines)
    return f"<ol>{items}</ol><p><b>Answer: {escape(in_brief(exercise.answer))}</b></p>"
