"""Saved files and programs keep working. The files here are never rewritten."""

import ast
import json
import runpy
from hashlib import sha256
from pathlib import Path

import pytest

import prpsp
from prpsp.experiments.rows import resume

HERE = Path(__file__).parent
OPTIMA = {"partial": 8, "max": 10, "single-mode": 10, "multi-mode": 4, "mixed": 4, "every-key": 9}


@pytest.mark.parametrize(("name", "best"), OPTIMA.items())
def test_a_saved_project_opens_whole(name, best, tmp_path):
    project = prpsp.read(HERE / f"{name}.json")
    prpsp.write(project, tmp_path / "again.json")
    assert json.loads((tmp_path / "again.json").read_text()) == json.loads((HERE / f"{name}.json").read_text())
    assert prpsp.solve(project).makespan == best


@pytest.mark.parametrize("extension", ["csv", "xlsx"])
def test_a_saved_table_opens_whole(extension):
    table, original = prpsp.read(HERE / f"every-key.{extension}"), prpsp.read(HERE / "every-key.json")
    assert (table.activities, table.resources) == (original.activities, original.resources)
    assert (prpsp.analyze(table).distances == prpsp.analyze(original).distances).all()
    assert table.discount_rate == original.discount_rate


def test_a_saved_experiment_opens(tmp_path):
    copy = tmp_path / "experiment.csv"
    copy.write_bytes((HERE / "experiment.csv").read_bytes())
    [row] = resume(copy)
    assert (row.file, row.status, row.makespan, row.ran) == ("max.json", "optimal", 10, "release-dates")


def test_a_users_program_runs():
    assert runpy.run_path(str(HERE / "script.py"))["result"].makespan == 5


def test_the_top_level_is_deliberate():
    nodes = list(ast.walk(ast.parse((HERE / "script.py").read_text())))
    used = {node.attr for node in nodes if isinstance(node, ast.Attribute) and ast.unparse(node.value) == "prpsp"}
    used |= {each.name for node in nodes if getattr(node, "module", "") == "prpsp" for each in node.names}
    assert [name for name in prpsp.__all__ if name not in used] == ["Result", "Step", "Trace"]
    assert all(getattr(prpsp, name) for name in prpsp.__all__)


@pytest.mark.parametrize("lab", range(1, 10))
def test_exercises_1_to_3_keep_their_projects_and_answers(lab, tmp_path):
    for seed, saved in json.loads((HERE / "exercises.json").read_text())[str(lab)].items():
        project, answers = prpsp.course.sheet(lab, seed).project, prpsp.course.answers(lab, [seed])[seed][:3]
        projects = [each for each in (project, *answers) if isinstance(each, prpsp.Project)]
        for each in projects:
            prpsp.write(each, tmp_path / "drawn.json")
            assert sha256((tmp_path / "drawn.json").read_bytes()).hexdigest()[:12] == saved["project"]
        assert str([each for each in answers if each not in projects]) == saved["answers"]


@pytest.mark.parametrize("extension", ["csv", "xlsx"])
def test_a_saved_activity_that_looks_like_a_total_stays(tmp_path, extension):
    project = prpsp.Project([prpsp.Activity("A", 2), prpsp.Activity("B", 3), prpsp.Activity("Summe", 5)])
    prpsp.write(project, tmp_path / f"p.{extension}")
    with pytest.warns(UserWarning, match="read as an activity"):
        assert prpsp.read(tmp_path / f"p.{extension}").activities == project.activities
