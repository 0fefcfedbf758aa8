"""The labs filled in as a student would: answers typed in place of None, and a body for each function."""

import ast
import inspect
import linecache
import re
from pathlib import Path

import nbformat

from prpsp import Project, course
from prpsp.formats import prpsp_json
from tests.support.students import SOLUTIONS, source_of

LABS = {int(path.name[:2]): path for path in sorted((Path(__file__).parents[2] / "notebooks").glob("*.ipynb"))}
STUB = re.compile(r"^ +\.\.\.\n.*^\w+ = sheet\.use\((\d+), \w+\)", re.MULTILINE | re.DOTALL)
HOUSE = """Project(
    [Activity(name, days, {{"weekend": 1}}) for name, days in {days}.items()],
    [Resource("weekend", "partial", 1, "6-7,13-14,20-21,27-28")],
    precedences=[("Dig", "Pour"), ("Frame", "Roof")],
    deadline=26,
).with_lag("Pour", "Frame", minimum={pour} + 1, maximum={pour} + 3)"""


class Untyped(ast.NodeTransformer):
    def visit_arg(self, node):
        return ast.arg(node.arg)

    def visit_FunctionDef(self, node):
        node.returns = None
        return self.generic_visit(node)

    def visit_AnnAssign(self, node):
        return ast.Assign([node.target], node.value, lineno=0)


def as_in_a_lab(function):
    return ast.unparse(Untyped().visit(ast.parse(inspect.getsource(function))))


def code_cells(notebook):
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def typed(answer):
    if isinstance(answer, Project) and "Pour" not in answer.names:
        return f"prpsp.formats.prpsp_json.parse({prpsp_json.render(answer)!r}, '')"
    if isinstance(answer, Project):
        days = {activity.name: activity.duration for activity in answer.activities}
        return HOUSE.format(days=days, pour=days["Pour"])
    return repr(answer)


def blank(lab, seed):
    notebook = nbformat.read(LABS[lab], 4)
    for cell in code_cells(notebook):
        cell.source = cell.source.replace(f"sheet({lab}, seed=0)", f"sheet({lab}, seed={seed!r})")
    return notebook


def solved(lab, seed, by_student=False, notebook=None):
    """With the model solutions, or with those of `students`, which are right and written differently."""
    notebook = notebook or blank(lab, seed)
    right = dict(zip(course.catalogue.numbers(lab), course.answers(lab, [seed])[seed], strict=True))
    for cell in code_cells(notebook):
        if stub := STUB.search(cell.source):
            number = int(stub[1])
            body = as_in_a_lab(right[number]).replace(" solve(", " prpsp.solve(")
            if by_student or lab == 10:
                body = ast.unparse(Untyped().visit(ast.parse(source_of(lab, number, SOLUTIONS[lab, number][0]))))
                body = (
                    re.sub(r"\b(interval_test|destructive_bound|using_less)\(", r"textbook.\1(", body)
                    if lab == 10
                    else body
                )
                body = f"from itertools import product\nfrom math import prod\n{body}"
            cell.source = f"{body}\n{cell.source.splitlines()[-1]}"
        elif asked := re.fullmatch(r"sheet\.check\((\d+), None\)", cell.source):
            cell.source = f"sheet.check({asked[1]}, {typed(right[int(asked[1])])})"
    return notebook


def run_here(notebook):
    """Run a notebook's cells in this process, and return its variables."""
    scope = {"__name__": "__main__"}
    for number, cell in enumerate(code_cells(notebook)):
        name = f"<cell {number} of {id(notebook)}>"
        linecache.cache[name] = (0, None, cell.source.splitlines(True), name)
        exec(compile(cell.source, name, "exec"), scope)
    return scope
