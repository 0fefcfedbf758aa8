"""What the notebooks hold. nbval runs them."""

import ast
import json
import re
import sys

import nbformat
import pytest

from prpsp import course, textbook
from prpsp.course import catalogue
from prpsp.course.labs import copy_labs
from prpsp.textbook import classics, schutt_2011
from tests.support.solutions import LABS, STUB, as_in_a_lab, code_cells


def sources(lab):
    return [cell.source for cell in code_cells(nbformat.read(LABS[lab], 4))]


def in_the_package(lab, name):
    """The textbook's function of this name, or the unsound rule that the lab's exercise is about."""
    own = [module for key, module in sys.modules.items() if key.startswith(f"prpsp.course.catalogue.lab{lab:02}")]
    return next(
        (getattr(module, name) for module in [textbook, schutt_2011, classics, *own] if hasattr(module, name)), None
    )


@pytest.mark.parametrize("lab", [*range(1, 8), 11, 12])
def test_the_finished_cells_are_the_textbook(lab):
    finished = [
        node
        for source in sources(lab)
        if not STUB.search(source)
        for node in ast.parse(source).body
        if isinstance(node, ast.FunctionDef) and in_the_package(lab, node.name)
    ]
    assert finished
    for node in finished:
        assert ast.unparse(node) == as_in_a_lab(in_the_package(lab, node.name)).replace("textbook.", "")


@pytest.mark.parametrize("lab", [*range(1, 10), 11, 12])
def test_a_stub_is_its_answer_without_the_students_part(lab):
    stubs = {int(STUB.search(source)[1]): ast.parse(source).body[0] for source in sources(lab) if STUB.search(source)}
    assert len(stubs) >= 2
    for number, stub in stubs.items():
        [model] = ast.parse(as_in_a_lab(catalogue.drawn(lab, number, "0").answer)).body
        own = next((node for node in model.body if getattr(node, "name", "") == "branch"), model)
        own.body[1:] = ast.parse("...").body
        assert ast.unparse(stub) == ast.unparse(model)


@pytest.mark.parametrize("lab", range(1, 13))
def test_a_lab_shows_the_exercises_that_count_and_ends_with_their_summary(lab):
    shown = [int(number) for number in re.findall(r"sheet\.(?:check|use)\((\d+), ", "\n".join(sources(lab)))]
    assert sorted(shown) == catalogue.current_numbers(lab)
    assert len(shown) >= (3 if lab == 10 else 6)
    assert len(course.sheet(lab)) >= len(shown)
    assert sources(lab)[-1] == "sheet.summary()"


def test_a_students_copy_has_no_outputs(tmp_path):
    for copy, original in zip(copy_labs(tmp_path), LABS.values(), strict=True):
        cells, stored = (code_cells(nbformat.read(path, 4)) for path in (copy, original))
        assert [cell.source for cell in cells] == [cell.source for cell in stored]
        assert any(cell.outputs for cell in stored) and not any(cell.outputs for cell in cells)
        nbformat.validate(json.loads(copy.read_text(encoding="utf-8")))
