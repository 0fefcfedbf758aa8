"""`prpsp grade`, on whole labs and on notebooks that misbehave."""

import csv
import re

import nbformat
import openpyxl
import pytest

from prpsp import course
from prpsp.cli import main
from prpsp.course import catalogue
from tests.support.solutions import blank, code_cells, solved

NEEDED = re.compile(r"sheet|^import |\Adef ", re.MULTILINE)
BROKEN = "sheet.check(4, lambda starts, arcs: [(i, j, n) for i, j, n in arcs if starts[j] < starts[i] + n])"


def grade(folder, notebooks, *flags, out="marks.csv"):
    (folder / "in").mkdir(exist_ok=True)
    for name, notebook in notebooks.items():
        nbformat.write(notebook, folder / "in" / f"{name}.ipynb")
    assert main(["grade", str(folder / "in"), "--out", str(folder / out), "--secret", "s", *flags]) == 0
    if out.endswith(".csv"):
        with (folder / out).open(encoding="utf-8-sig", newline="") as file:
            return {row["file"].removesuffix(".ipynb"): row for row in csv.DictReader(file)}


def lab_1(seed, *cells):
    sources = [f"import prpsp\nsheet = prpsp.course.sheet(1, {seed!r})", *cells]
    return nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source) for source in sources])


def earliest(seed):
    return f"sheet.check(1, {course.answers(1, [seed])[seed][0]})"


def without_demonstrations(notebook):
    """nbval runs every cell of the labs. Marks need only the imports, the functions and the sheet."""
    notebook.cells = [cell for cell in code_cells(notebook) if NEEDED.search(cell.source)]
    return notebook


@pytest.mark.parametrize("lab", range(1, 13))
def test_model_solutions_get_full_marks_and_a_blank_lab_none(lab, tmp_path):
    notebooks = {"solved": without_demonstrations(solved(lab, "s1")), "blank": without_demonstrations(blank(lab, "s2"))}
    rows = grade(tmp_path, notebooks, "--time-limit", "1000")
    possible = str(len(catalogue.current_numbers(lab)))
    feedback = (tmp_path / "marks-feedback" / "solved.txt").read_text(encoding="utf-8")
    row = rows["solved"]
    assert [row[key] for key in ("seed", "points", "possible", "notes")] == ["s1", possible, possible, ""], feedback
    assert [rows["blank"][key] for key in ("lab", "points", "possible", "notes")] == [str(lab), "0", possible, ""]


def test_a_bad_notebook_costs_one_row(tmp_path, capsys):
    (tmp_path / "in").mkdir()
    (tmp_path / "in" / "damaged.ipynb").write_text('{"cells": [')
    notebooks = {
        "raises": lab_1(1, "1 / 0", earliest(1)),
        "crashes": lab_1(2, earliest(2), "import os; os._exit(1)"),
        "endless": lab_1(3, "while True: print('more')", earliest(3), BROKEN),
        "deaf": lab_1(4, earliest(4), "import signal, time; signal.signal(2, signal.SIG_IGN); time.sleep(999)"),
        "asks": lab_1(5, "input()", earliest(5)),
    }
    rows = grade(tmp_path, notebooks, "--time-limit", "60", "--jobs", "3")
    assert {name: row["points"] for name, row in rows.items()} == dict.fromkeys(notebooks, "1") | {
        "endless": "2",
        "damaged": "0",
    }
    words = {"raises": "ZeroDivision", "crashes": "crashed", "endless": "stopped", "deaf": "did not stop"}
    for name, word in (words | {"damaged": "no notebook"}).items():
        assert word in rows[name]["notes"]
    assert "[6/6]" in capsys.readouterr().err


def test_it_trusts_neither_outputs_nor_the_notebooks_own_verdicts(tmp_path):
    forged = lab_1(1, "sheet.check(1, 'nonsense')")
    forged.cells[1].outputs = [nbformat.v4.new_output("stream", text="✓ Right.")]
    learnt = """
from prpsp.course import coding
cases = coding.cases_of(prpsp.course.catalogue.TASKS[1, 4], "practice")
known = {repr(case.arguments): case.expected for case in cases}
assert sheet.check(4, lambda *given: known.get(repr(given), []))"""
    notebooks = {
        "forged": forged,
        "patched": lab_1(2, "prpsp.course.Exercise.judged = lambda *_: ''", "assert sheet.check(1, 'nonsense')"),
        "learnt": lab_1(3, learnt),
        "copied": lab_1(4, earliest(5)),
        "twin": lab_1(" 4", "sheet.check(4, lambda *given: prpsp.textbook.broken(*given))"),
    }
    rows = grade(tmp_path, notebooks)
    assert {name: row["points"] for name, row in rows.items()} == dict.fromkeys(notebooks, "0") | {"twin": "1"}
    assert not any("raised" in row["notes"] for row in rows.values())
    assert "Same seed as twin" in rows["copied"]["notes"] and "textbook's own" in rows["twin"]["notes"]
    assert "yours: «[]»" in (tmp_path / "marks-feedback" / "learnt.txt").read_text(encoding="utf-8")


def test_a_lecturers_exercise_a_first_edition_and_a_spreadsheet(tmp_path, monkeypatch):
    monkeypatch.setattr(catalogue, "ADDED", {})
    (tmp_path / "ours.py").write_text(
        "from prpsp import course\ncourse.exercise(1, 20)(lambda random: course.Exercise('Three and four?', 7))"
    )
    old = [f"sheet.check({number}, {answer})" for number, answer in enumerate(course.answers(1, [1])[1][:3], 1)]
    notebooks = {"new": lab_1("=1+1", "import ours", "sheet.check(20, 7)"), "old": lab_1(1, *old)}
    grade(tmp_path, notebooks, "--exercises", str(tmp_path / "ours.py"), out="marks.xlsx")
    header, new, old = openpyxl.load_workbook(tmp_path / "marks.xlsx").active.iter_rows()
    assert [cell.value for cell in header[:5]] == ["file", "lab", "seed", "points", "possible"]
    assert [cell.value for cell in new[:5]] == ["new.ipynb", 1, "=1+1", 1, 8] and new[2].data_type == "s"
    assert [cell.value for cell in old[3:5]] == [3, 3]
