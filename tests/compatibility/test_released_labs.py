"""The notebooks that students have copied from a release still run, and keep their exercises and their marks."""

import csv
import hashlib
import json
import subprocess
from pathlib import Path

import nbformat
import pytest

from prpsp.cli import main
from prpsp.course import catalogue
from prpsp.course.serialising import packed
from tests.support.browser import ROOT
from tests.support.solutions import LABS, code_cells, run_here, solved

SECOND = "49e32c5"
DIGESTS = json.loads(Path(__file__).with_name("second-edition.json").read_text())  # written by that release


def released(commit, lab):
    shown = subprocess.run(["git", "show", f"{commit}:notebooks/{LABS[lab].name}"], cwd=ROOT, capture_output=True)
    if shown.returncode:
        pytest.skip("this copy has no git history")
    return nbformat.reads(shown.stdout.decode(), 4)


def test_each_exercise_keeps_its_question_project_and_answer():
    for name, digest in DIGESTS.items():
        drawn = [catalogue.drawn(*map(int, name.split(".")), seed) for seed in ("0", "7", "s1234567")]
        told = [[each.question, packed(each.project), None if each.inputs else packed(each.answer)] for each in drawn]
        assert hashlib.sha256(json.dumps(told).encode()).hexdigest()[:16] == digest, name


@pytest.mark.parametrize("lab", range(1, 12))
def test_a_blank_notebook_of_the_second_edition_runs(lab, monkeypatch):
    monkeypatch.setattr("prpsp.course.judging.trials.PROJECTS_BY_SIZE", {2: 5})
    monkeypatch.setattr("prpsp.course.judging.trials.WITH_MODES_OR_PERIODS", {2: 5})
    assert run_here(released(SECOND, lab))["sheet"].lab == lab


def test_a_notebook_is_marked_out_of_its_own_edition(tmp_path):
    old, new, bare = solved(6, 0, notebook=released(SECOND, 6)), solved(6, 0), solved(6, 0)
    del bare.metadata["prpsp"]  # as some programs save it
    for name, notebook in {"a": old, "b": new, "c": bare}.items():
        notebook.cells = [cell for cell in code_cells(notebook) if not cell.source.startswith("prpsp.")]
        nbformat.write(notebook, tmp_path / f"{name}.ipynb")
    main(["grade", str(tmp_path), "--out", str(tmp_path / "marks.csv")])
    with (tmp_path / "marks.csv").open(encoding="utf-8-sig") as file:
        assert [(row["points"], row["possible"]) for row in csv.DictReader(file)] == [
            ("7", "7"),
            ("9", "9"),
            ("9", "9"),
        ]
