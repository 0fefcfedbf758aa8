"""`prpsp grade`, on whole labs and on notebooks that misbehave."""

import os
import random
import re
import subprocess
import sys
import zipfile
from contextlib import suppress
from importlib.util import find_spec

import nbformat
import openpyxl
import pytest

from prpsp import course
from prpsp.cli import main
from prpsp.course import catalogue
from prpsp.course.grading.running import INSTALL_LINE
from prpsp.course.sheets import Sheet
from tests.support.grading import BROKEN, earliest, feedback, grade, lab_1, without_demonstrations
from tests.support.solutions import blank, code_cells, solved


@pytest.mark.parametrize("lab", range(1, 13))
def test_model_solutions_get_full_marks_and_a_blank_lab_none(lab, tmp_path):
    notebooks = {"solved": without_demonstrations(solved(lab, "s1")), "blank": without_demonstrations(blank(lab, "s2"))}
    rows = grade(tmp_path, notebooks, "--time-limit", "1000")
    possible = str(len(catalogue.current_numbers(lab)))
    told = feedback(tmp_path, "solved")
    row = rows["solved"]
    assert [row[key] for key in ("seed", "points", "possible", "notes")] == ["s1", possible, possible, ""], told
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
    assert "yours: «[]»" in feedback(tmp_path, "learnt")
    assert "but not the grader's" in rows["patched"]["notes"]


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


RIGHT = "def broken(starts, arcs):\n    return [(i, j, n) for i, j, n in arcs if starts[j] < starts[i] + n]\n"
USE = "broken = sheet.use(4, broken)"
HELPED = """
def ok(starts, arc):
    return starts[arc[1]] >= starts[arc[0]] + arc[2]
def broken(starts, arcs):
    return [arc for arc in arcs if not ok(starts, arc)]
"""
RECURSIVE = """
import prpsp.textbook as textbook
def broken(starts, arcs):
    if textbook.Partial and not arcs:
        return []
    return [(i, j, n) for i, j, n in arcs[:1] if starts[j] < starts[i] + n] + broken(starts, arcs[1:])
"""


def test_the_mark_is_what_the_student_saw_and_each_0_has_its_reason(tmp_path):
    endless = RECURSIVE.replace("textbook.Partial and not arcs", "False")
    practice = f"prpsp.course.sheet(1, 99).check(1, {course.answers(1, [99])[99][0]})"
    # For each notebook: its cells, its points, a part of its notes ("" for none), and a part of its feedback.
    cases = {
        "helper redefined": ([HELPED + USE, "def ok(d): ..."], 1, "", "✓ Right"),
        "practice": ([earliest(2), RIGHT + USE, practice], 2, "1 other sheet", "seed 2 counts"),
        "only practice": (
            ["sheet.check(1, None); sheet.check(2, None); sheet.check(6, None)", practice],
            0,
            "other sheet",
            "seed 99",
        ),
        "blank": (["def broken(starts, arcs):\n    ...\n" + USE, "sheet.check(4, broken)"], 0, "", "Not written"),
        "endless": ([endless + USE], 0, "", "calls itself without end"),
        "recursive": (["# my answers (see the catalogue)", RECURSIVE + USE], 1, "", "✓ Right"),
        "unchecked": ([RIGHT], 0, "", "broken is written, but was never checked"),
        "typo": ([RIGHT + "retrun\n" + USE], 0, "NameError", "No answer was checked. Code cell 2 raised NameError"),
        "through the stand-in": (
            ["old = sheet.use(4, lambda *_: 0)", "sheet.use(4, lambda *given: old(*given))"],
            0,
            "",
            "✗",
        ),
        "looked up": (["sheet.check(1, prpsp.course.answers(1, [10])[10][0])"], 1, "looks up the answers", "✓"),
    }
    notebooks = {name: lab_1(seed, *case[0]) for seed, (name, case) in enumerate(cases.items(), 1)}
    rows = grade(tmp_path, notebooks | {"default": lab_1(0, earliest(0))})
    for name, (_, points, note, told) in (cases | {"default": ([], 1, "never set", "still 0")}).items():
        assert rows[name]["points"] == str(points), name
        assert note in rows[name]["notes"] and bool(note) == bool(rows[name]["notes"]), name
        assert told in feedback(tmp_path, name), name


def disturbed(lab, seed):
    """A filled lab after some of the things that students do to a notebook."""
    dice = random.Random(f"{lab} {seed}")
    first, *cells = [cell.source for cell in without_demonstrations(solved(lab, seed)).cells]
    while "course.sheet(" not in first:
        first += "\n" + cells.pop(0)
    blanks = [cell.source for cell in code_cells(blank(lab, seed)) if "= sheet.use(" in cell.source]
    names = [name for cell in cells for name in re.findall(r"^def (\w+)", cell, re.MULTILINE)]
    for _ in range(8):
        number, at = dice.choice(catalogue.current_numbers(lab)), dice.randrange(len(cells))
        match dice.randrange(7):
            case 0:
                del cells[at]
                continue
            case 1:
                cell = cells.pop(at)
            case 2:
                cell = dice.choice(cells + blanks)
            case 3:
                cell = f"def {dice.choice(names)}(*others):\n    return 1"
            case 4:
                cell = f"sheet.check({number}, {dice.choice([*names, 'None', '7', 'lambda *_: []'])})"
            case 5:
                cell = f"prpsp.course.sheet({lab}, 'practice').check({number}, 3)"
            case 6:
                cell = cells[at].replace("return ", "return not ", 1)
        cells.insert(dice.randrange(len(cells) // 2, len(cells) + 1), cell)
    return nbformat.v4.new_notebook(
        cells=[nbformat.v4.new_code_cell(cell) for cell in [first, *cells]], metadata=blank(lab, seed).metadata
    )


def verdicts_on_screen(notebook, seed, monkeypatch):
    """The last verdict that each exercise shows when the cells run from top to bottom."""
    seen, check, scope = {}, Sheet.check, {}

    def watched(sheet, number, *answer):
        result = check(sheet, number, *answer)
        if sheet.seed == seed and (marks := re.findall("^[✓✗]", repr(result), re.MULTILINE)):
            seen[number] = marks[0] == "✓"
        return result

    with monkeypatch.context() as patch:
        patch.setattr(Sheet, "check", watched)
        for cell in notebook.cells:
            with suppress(Exception):
                exec(cell.source, scope)
    return seen


@pytest.mark.parametrize("lab", [1, 2, 3, 11, 12])
def test_a_disturbed_lab_gets_the_verdicts_of_a_plain_run(lab, tmp_path, monkeypatch):
    notebooks = {seed: disturbed(lab, seed) for seed in os.environ.get("PRPSP_TEST_SEEDS", "a b").split()}
    rows, numbers = grade(tmp_path, notebooks), catalogue.current_numbers(lab)
    for seed, notebook in notebooks.items():
        seen = verdicts_on_screen(notebook, seed, monkeypatch)
        assert [rows[seed][f"ex {lab}.{n}"] for n in numbers] == [str(int(seen.get(n, 0))) for n in numbers], seed
        assert rows[seed]["seed"] == seed and "textbook's own" not in rows[seed]["notes"]
    assert any(0 < int(row["points"]) < len(numbers) for row in rows.values())


@pytest.mark.parametrize(
    "line",
    [
        '%pip install --quiet "git+REPOSITORY"',
        "!pip3 -q install a \\\n  b",
        "pip install a",
        "!{sys.executable} -m pip uninstall -y numpy",
        "%conda install -y a",
        "!sudo apt-get install a",
        "subprocess.check_call([sys.executable, '-m', 'pip', 'install', 'a'])",
        "os.system('pip install a')",
    ],
)
def test_install_commands_are_recognised_and_their_neighbours_stay(line):
    kept = "print('run pip install first')  # pip install\npip = install = 1"
    assert INSTALL_LINE.sub(r"\1pass", f"if 1:\n    {line}\n{kept}") == f"if 1:\n    pass\n{kept}"


def test_marking_installs_nothing(tmp_path):
    wheel, target = tmp_path / "probe-1-py3-none-any.whl", tmp_path / "installed"
    with zipfile.ZipFile(wheel, "w") as archive:
        archive.writestr("probe-1.dist-info/METADATA", "Metadata-Version: 2.1\nName: probe\nVersion: 1")
        archive.writestr("probe-1.dist-info/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true")
        archive.writestr("probe-1.dist-info/RECORD", "")
    command = [sys.executable, "-m", "pip", "install", "--no-index", "--target", str(target), str(wheel)]
    hidden = f"from subprocess import run\ncommand = {command!r}\nrun(command)"
    rows = grade(tmp_path, {"a": lab_1(1, f"%{' '.join(command[2:])}\n{earliest(1)}", hidden)})
    assert not target.exists()
    assert (rows["a"]["points"], rows["a"]["notes"]) == ("1", "Skipped the install commands in code cell 2.")
    if find_spec("pip"):  # the command does install, outside marking
        assert subprocess.run(command).returncode == 0 and target.exists()


def test_weights(tmp_path, capsys):
    rows = grade(tmp_path, {"a": lab_1(1, earliest(1), BROKEN)}, "--weights", "1.4=2.5,1.1=0,1.3=2")
    assert [rows["a"][key] for key in ("points", "possible", "ex 1.1", "ex 1.4")] == ["2.5", "9.5", "1", "1"]
    for wrong in ("1.99=1", "1.4", "1.4=-1"):
        assert main(["grade", str(tmp_path), "--out", str(tmp_path / "other.csv"), "--weights", wrong]) == 2
        assert "--weights" in capsys.readouterr().err


OURS = """
from prpsp import course
for number, exercise in enumerate([
    course.Exercise("The mean, to two decimals?", 35 / 6, tolerance=0.005),
    course.Exercise("Both?", {"a": 1 / 3, 2: {4, 5}}, tolerance=0.01),
    course.Exercise("Which arcs?", [(1, 2), (2, 3)]),
    course.Exercise("Which pair?", (1, 2), lambda given: "" if given == (1, 2) else "No."),
    course.Exercise("Write third.", lambda x: {"x": [x / 3]}, inputs=lambda r: (r.random(),), tolerance=0.005),
]):
    course.exercise(20, number + 1)(lambda random, exercise=exercise: exercise)
"""


def test_a_lecturers_tolerance_dicts_and_tuples(tmp_path, monkeypatch):
    monkeypatch.setattr(catalogue, "ADDED", {})
    (tmp_path / "ours.py").write_text(OURS)
    answers = {
        "right": [
            "5.83",
            "{'2': {5, 4}, 'a': 0.33}",
            "[(1, 2), (2, 3)]",
            "(1, 2)",
            "lambda x: {'x': [round(x / 3, 2)]}",
        ],
        "wrong": ["5.82", "{2: {4}, 'a': 0.33}", "[(2, 3), (1, 2)]", "(2, 1)", "lambda x: {'x': [round(x / 3, 1)]}"],
    }
    notebooks = {
        name: lab_1(
            name, "import ours", *(f"prpsp.course.sheet(20, {name!r}).check({n}, {a})" for n, a in enumerate(own, 1))
        )
        for name, own in answers.items()
    }
    rows = grade(tmp_path, notebooks, "--exercises", str(tmp_path / "ours.py"))
    assert [(row["points"], row["possible"], row["notes"]) for row in rows.values()] == [("5", "5", ""), ("0", "5", "")]
    assert "The value for 2 is wrong." in feedback(tmp_path, "wrong")
