"""Small notebooks to hand in, and `prpsp grade` run on them."""

import csv
import re

import nbformat

from prpsp import course
from prpsp.cli import main
from tests.support.solutions import code_cells

NEEDED = re.compile(r"sheet|^import |^from |\Adef ", re.MULTILINE)
BROKEN = "sheet.check(4, lambda starts, arcs: [(i, j, n) for i, j, n in arcs if starts[j] < starts[i] + n])"


def table(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def grade(folder, notebooks, *flags, out="marks.csv"):
    (folder / "in").mkdir(exist_ok=True)
    for name, notebook in notebooks.items():
        nbformat.write(notebook, folder / "in" / f"{name}.ipynb")
    assert main(["grade", str(folder / "in"), "--out", str(folder / out), "--secret", "s", *flags]) == 0
    if out.endswith(".csv"):
        return {row["file"].removesuffix(".ipynb"): row for row in table(folder / out)}


def feedback(folder, name):
    return (folder / "marks-feedback" / f"{name}.txt").read_text(encoding="utf-8")


def lab_1(seed, *cells):
    sources = [f"import prpsp\nsheet = prpsp.course.sheet(1, {seed!r})", *cells]
    return nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source) for source in sources])


def earliest(seed):
    return f"sheet.check(1, {course.answers(1, [seed])[seed][0]})"


def without_demonstrations(notebook):
    """nbval runs every cell of the labs. Marks need only the imports, the functions and the sheet."""
    notebook.cells = [cell for cell in code_cells(notebook) if NEEDED.search(cell.source)]
    return notebook
