"""The labs filled in as a student would: answers typed in place of None, and a body for each function."""

import ast
import inspect
import re

import nbformat

from prpsp import Project, course
from tests.support.browser import ROOT

LABS = {int(path.name[:2]): path for path in sorted((ROOT / "notebooks").glob("*.ipynb"))}
STUB = re.compile(r"^    \.\.\.\n+\w+ = sheet\.use\((\d+), \w+\)", re.MULTILINE)
OWN_SEARCH = """
def my_search(project, root):
    d, resources = distances(project), partial_resources(project)

    def visit(node, allowed):
        allowed = textbook.interval_test(allowed, resources, d)
        starts = earliest_within(allowed, d)
        if starts is None or textbook.destructive_bound(allowed, resources, d) >= node.best:
            return node.prune("bound")
        if not overrun(resources, starts):
            return node.solution(starts)
        k = overrun(resources, starts)[0]
        for i, start in enumerate(starts):
            if less := textbook.using_less(i, k, allowed[i], start):
                visit(node.child(f"{i} takes less"), restricted(allowed, i, less))
                allowed = restricted(allowed, i, allowed[i] - less)

    visit(root, windows(d))
"""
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
    if isinstance(answer, Project):
        days = {activity.name: activity.duration for activity in answer.activities}
        return HOUSE.format(days=days, pour=days["Pour"])
    return repr(answer)


def blank(lab, seed):
    notebook = nbformat.read(LABS[lab], 4)
    for cell in code_cells(notebook):
        cell.source = cell.source.replace(f"sheet({lab}, seed=0)", f"sheet({lab}, seed={seed!r})")
    return notebook


def solved(lab, seed):
    notebook, right = blank(lab, seed), dict(enumerate(course.answers(lab, [seed])[seed], 1))
    for cell in code_cells(notebook):
        if stub := STUB.search(cell.source):
            body = OWN_SEARCH if lab == 10 else as_in_a_lab(right[int(stub[1])]).replace(" solve(", " prpsp.solve(")
            cell.source = f"{body}\n{cell.source.splitlines()[-1]}"
        elif asked := re.fullmatch(r"sheet\.check\((\d+), None\)", cell.source):
            cell.source = f"sheet.check({asked[1]}, {typed(right[int(asked[1])])})"
    return notebook
