"""Typical wrong solutions and mechanical mutants of the model solutions are rejected, with feedback on their fault."""

import ast
import copy
import inspect

import pytest

from prpsp import course, textbook
from prpsp.course import advice, attempts, catalogue, coding, diagnosis
from prpsp.course.catalogue.registry import TASKS
from tests.support.students import SOLUTIONS, function_of

EVERY_TASK = pytest.mark.parametrize(("lab", "number"), TASKS, ids=str)


@pytest.fixture(autouse=True)
def short_waits(monkeypatch, request):
    """Endless loops are stopped sooner, except in lab 10, whose right searches need their time."""
    if "[10-" not in request.node.name:
        monkeypatch.setattr(attempts, "SECONDS_EACH", 0.6)


@EVERY_TASK
def test_a_students_solution_is_right_and_each_typical_mistake_is_named(lab, number):
    sheet, (body, mistakes) = course.sheet(lab), SOLUTIONS[lab, number]
    assert (feedback := sheet.check(number, function_of(lab, number, body))), feedback
    assert len(mistakes) >= 3
    for old, new, words in mistakes:
        assert old in body
        feedback = sheet.check(number, function_of(lab, number, body.replace(old, new)))
        assert feedback.right is False and words in repr(feedback), (new, feedback)
        assert "activity 0" not in feedback.hint and "prpsp/" not in feedback.hint
        assert ("<svg" in feedback._repr_html_()) or (lab, number) in WITHOUT_PICTURE or not sheet.failing_input


# Their inputs are a few numbers or facts, and no project.
WITHOUT_PICTURE = {(2, 7), (3, 8), (4, 12), (5, 6), (6, 9), (8, 7), (8, 8), (9, 5), (11, 1), (11, 2), (11, 5), (11, 7)}


@pytest.mark.parametrize(("lab", "number"), [key for key in TASKS if key[0] != 10], ids=str)
def test_each_mistake_that_the_advice_knows_is_wrong_and_recognised(lab, number):
    known = advice.typical_mistakes(TASKS[lab, number])
    assert len(known) >= 3
    for wrong, sentence in known:
        assert sentence in course.sheet(lab).check(number, wrong).hint


@pytest.mark.parametrize("lab", range(1, 13))
def test_each_exercise_has_two_or_three_hints(lab):
    sheet = course.sheet(lab)
    for number in catalogue.numbers(lab):
        texts = [str(sheet.hint(number, level)) for level in (1, 2, 3, 4)]
        assert len(set(texts)) in (2, 3) and texts[2] == texts[3]
        assert f"sheet.hint({number}, 2) tells more" in texts[0] and "tells more" not in texts[3]


FLIPPED = {ast.Lt: ast.LtE, ast.LtE: ast.Lt, ast.Gt: ast.GtE, ast.GtE: ast.Gt, ast.Eq: ast.NotEq, ast.NotEq: ast.Eq}
REVERSED = {ast.Lt: ast.Gt, ast.LtE: ast.GtE, ast.Gt: ast.Lt, ast.GtE: ast.LtE, ast.In: ast.NotIn, ast.NotIn: ast.In}


def variants(node):
    """What may stand in the place of one expression: a flipped comparison, ±1, or a dropped condition."""
    if isinstance(node, ast.Compare):
        for at, operator in enumerate(node.ops):
            for other in filter(None, (table.get(type(operator)) for table in (FLIPPED, REVERSED))):
                yield ast.Compare(node.left, [*node.ops[:at], other(), *node.ops[at + 1 :]], node.comparators)
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub):
        yield from (ast.BinOp(node, sign(), ast.Constant(1)) for sign in (ast.Add, ast.Sub))
    if isinstance(node, ast.BoolOp):
        yield from node.values
    if isinstance(node, ast.comprehension) and node.ifs:
        yield ast.comprehension(node.target, node.iter, [], 0)


def mutants(model):
    """Pairs of a mutant's changed expression and its source. Of a search, only the part that a student writes."""
    tree = ast.parse(inspect.getsource(model))
    own = next((node for node in ast.walk(tree) if getattr(node, "name", "") == "branch"), tree.body[0])
    texts = {id(part) for node in ast.walk(own) if isinstance(node, ast.JoinedStr) for part in ast.walk(node)}
    for target in (node for line in own.body for node in ast.walk(line) if id(node) not in texts):
        for other in variants(target):
            yield ast.unparse(other).strip(), ast.unparse(copy.deepcopy(tree, {id(target): other}))


# The mutants that are right too, with the reason.
EQUIVALENT = {
    (4, 11): {"t >= starts[-1]": "The search asks for a bound only where ES(W) exists."},
    (6, 10): {"for i in running": "The first end of any running activity is an earlier date, which loses nothing."},
}


def fails(task, function, cases):
    """It stops at the first case that fails, since most mutants fail early."""
    for first in range(0, len(cases), 20):
        some = cases[first : first + 20]
        outcomes = attempts.Attempt(task, function, [case.arguments for case in some]).run().outcomes
        for case, outcome in zip(some, outcomes, strict=False):
            if "error" in outcome or task.fault(case, diagnosis.unpacked(outcome["value"])):
                return True
    return False


@pytest.mark.parametrize(("lab", "number"), [key for key in TASKS if key[0] != 10], ids=str)
def test_each_mutant_is_rejected_or_equivalent(lab, number, monkeypatch):
    monkeypatch.setattr(attempts, "SECONDS_EACH", 0.3)
    task, survivors = TASKS[lab, number], []
    for change, source in mutants(task.answer):
        scope = dict(task.answer.__globals__)
        exec(source, scope)
        mutant = scope[task.answer.__name__]
        if not fails(task, mutant, coding.cases_of(task, "practice")) and course.sheet(lab).check(number, mutant):
            survivors.append(change)
            assert not fails(task, mutant, coding.cases_of(task, "other")), change
    assert sorted(survivors) == sorted(EQUIVALENT.get((lab, number), ()))


def test_an_endless_loop_is_shown_with_its_numbers_wherever_it_is_halted(monkeypatch):
    monkeypatch.setattr(attempts, "SECONDS_EACH", 0.05)

    def chances(values, alpha):
        t = 7
        while True:  # its jump back belongs to no line
            for value in values:
                if value < 0:
                    t += 1

    for _ in range(12):
        hint = course.sheet(3).check(8, chances).hint
        assert "It never ends" in hint and "in chances" in hint and "t = 7" in hint


def test_the_order_of_a_set_is_not_taken_for_sorted():
    def dominant(i, resources, times):
        return [t for t in times if all(textbook.saves(i, resources, t, other) for other in times if other < t)]

    assert "wrong order" in course.sheet(5).check(5, dominant).hint


def test_a_list_in_the_place_of_a_set_shows_as_a_list():
    feedback = course.sheet(3).check(5, lambda scheduled, d: list(map(sorted, textbook.windows_beside(scheduled, d))))
    assert "yours: [«[0]»" in feedback.hint and "right: [«{0}»" in feedback.hint


def test_a_list_without_its_brackets_is_taken():
    assert course.sheet(1).check(2, *course.answers(1, [0])[0][1])
