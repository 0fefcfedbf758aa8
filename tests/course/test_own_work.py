"""The student's work and the textbook's never mix, and what passes a check works in the cells after it."""

import pickle

import numpy as np
import pytest

import prpsp
from prpsp import course, textbook
from prpsp.course import catalogue, sheets
from prpsp.search.plain.stand_in import StandIn
from tests.support.solutions import STUB, blank, code_cells, run_here, solved

FOUR = prpsp.example("four-activity")


@pytest.fixture(autouse=True)
def no_verdicts_yet(monkeypatch):
    monkeypatch.setattr(sheets, "_verdicts", {})


def stub(starts, arcs):
    """Nothing yet."""
    ...


def noisy(starts, arcs):
    print("looking at", starts)
    return arcs[len(starts) + 50]


def test_a_stand_in_works_says_so_and_is_refused(capsys):
    sheet = course.sheet(1)
    for function, words in ((stub, "Not written yet"), (noisy, "IndexError")):
        broken = sheet.use(4, function)
        assert words in capsys.readouterr().out and "textbook's broken" in repr(broken)
        assert broken([0, 0], [(0, 1, 1)]) == broken([0, 0], [(0, 1, 1)]) == [(0, 1, 1)]
        assert capsys.readouterr().out == "(This is the textbook's broken, until your exercise 1.4 is right.)\n"
        assert not sheet.check(4, broken) and "stand-in" in repr(sheet.check(4, broken))
        assert isinstance(sheet.use(4, broken), StandIn) and pickle.loads(pickle.dumps(broken)).exercise == "1.4"
    assert "0 of 7 points" in str(sheet.summary())


def test_a_function_that_calls_its_own_stand_in_calls_itself():
    sheet, scope = course.sheet(1), {}
    exec("def broken(starts, arcs):\n    return broken(starts, arcs)", scope)
    own, scope["broken"] = scope["broken"], sheet.use(4, scope["broken"])
    assert "calls itself without end" in sheet.check(4, own).hint
    assert "calls itself without end" in sheet.check(4, lambda *given: scope["broken"](*given)).hint


def test_a_right_function_that_leans_on_another_stand_in_is_told_so():
    sheet = course.sheet(2)
    usage = sheet.use(4, None)
    feedback = sheet.check(5, lambda k, starts: sum(k.demands[i] * usage(i, k, t) for i, t in enumerate(starts)))
    assert feedback and "Still the textbook's, and not yours: usage (2.4)." in repr(feedback)


def test_the_judge_and_the_explorer_say_which_parts_are_the_textbooks():
    sheet = course.sheet(4)
    search, dominated = sheet.use(13, None), sheet.use(12, None)
    assert course.judge(search, "partial").right is None

    def mine(project, root):
        textbook.relaxation(project, root, textbook.resource_bound_test, dominated=dominated)

    verdict = course.judge(mine, "partial", time_limit=120)
    assert verdict.right is None and "is_dominated (4.12)" in verdict.text and "is right" not in verdict.text
    for function, part in ((mine, "is_dominated (4.12)"), (search, "relaxation (4.13)")):
        explorer = prpsp.explore(FOUR, function, tabs=[])
        assert part in explorer._slots["sentence"] and part in explorer.trace.result.reason
    assert "using_less" not in "".join(explorer.trace.pseudocode), "the listing gives the solution away"


def test_debug_runs_the_students_own_latest_function(capsys):
    sheet = course.sheet(1)
    sheet.debug(4)
    assert "No function of yours" in capsys.readouterr().out
    sheet.use(4, sheet.use(4, noisy))
    starts = sheet.failing_input[0]
    sheet.check(5, lambda count, arcs: [])
    capsys.readouterr()
    sheet.debug(4)
    printed = capsys.readouterr().out
    assert f"looking at {starts}" in printed and "return arcs[len(starts) + 50]\nIndexError" in printed
    sheet.check(4, lambda starts, arcs: textbook.broken(starts, arcs))
    sheet.debug(4)
    yours, right = capsys.readouterr().out.splitlines()[-2:]
    assert yours.removeprefix("It returns ") == right.removeprefix("The right result is ")


def test_debug_opens_a_wrong_search_where_it_loses_the_optimum():
    def hasty(project, root):
        textbook.relaxation(project, root, bound=lambda allowed, *_: min(allowed[-1]) + 99 * (root.best < 99))

    sheet = course.sheet(10)
    assert "so that is no lower bound" in repr(sheet.check(1, hasty))
    explorer = sheet.debug(1)
    assert explorer.project == sheet.failing_input[0] and explorer.trace[explorer.step].effect == "prune"


def test_the_summary_has_the_last_answers_and_outlasts_a_new_sheet():
    sheet, right = course.sheet(1, "s1"), course.answers(1, ["s1"])["s1"]
    sheet.check(1, right[0]), sheet.check(1), sheet.check(2, right[1]), sheet.check(2, [0]), sheet.check(3, right[2])
    summary = str(course.sheet(1, "s1").summary())
    assert "1 of 7 points" in summary and "still 0" not in summary and "1.3" not in summary
    assert [line.split()[1] for line in summary.splitlines()[-7:-4]] == ["✓", "✗", "no"]


def loosely(value):
    """The same result in other types that a check accepts: lists for tuples, arrays for lists, 3.0 for 3."""
    if isinstance(value, bool):
        return np.bool_(value)
    if isinstance(value, int):
        return np.int64(value)
    if isinstance(value, tuple):
        return list(value)
    if isinstance(value, list):
        return tuple(map(loosely, value))
    return frozenset(value) if isinstance(value, set) else value


@pytest.mark.parametrize("lab", [1, 2, 3, 4, 5, 6, 7, 8, 9, 11, 12])
def test_a_students_solutions_in_other_types_carry_the_whole_lab(lab, monkeypatch):
    notebook, use = solved(lab, 1, by_student=True), sheets.Sheet.use

    def use_loosely(sheet, number, function):
        is_search = "root" in function.__code__.co_varnames
        return use(sheet, number, function if is_search else lambda *given, **named: loosely(function(*given, **named)))

    monkeypatch.setattr(sheets.Sheet, "use", use_loosely)
    monkeypatch.setattr(course, "judge", lambda *given, **more: None)  # the lab's other cells run the same search
    count = len(catalogue.current_numbers(lab))
    assert f"{count} of {count} points" in str(run_here(notebook)["sheet"].summary())


def test_a_function_with_the_right_types_is_returned_as_it_is():
    def right(starts, arcs):
        return [arc for arc in arcs if starts[arc[1]] - starts[arc[0]] < arc[2]]

    def lazy(starts, arcs):
        yield from map(list, right(starts, arcs))

    assert course.sheet(1).use(4, right) is right
    assert course.sheet(1).use(4, lazy)([0, 0], [(0, 1, 1)]) == [(0, 1, 1)]


@pytest.mark.parametrize(("lab", "number"), [(4, 14), (5, 10), (6, 11), (7, 11)])
def test_a_counterexample_has_to_lose_the_optimum_that_is_asked_for(lab, number):
    notebook, sheet = blank(lab, 1), course.sheet(lab, 1)
    notebook.cells = [cell for cell in code_cells(notebook) if "import" in cell.source or "mine =" in cell.source]
    notebook.cells[-1].source = notebook.cells[-1].source.rsplit("\n", 1)[0]
    assert not any(STUB.search(cell.source) for cell in notebook.cells)
    harmless, seeds = run_here(notebook)["mine"], range(1, 9)
    examples = [course.answers(lab, [seed])[seed][number - 1] for seed in seeds]
    assert all(course.sheet(lab, seed).check(number, own) for seed, own in zip(seeds, examples, strict=True))
    other = next(each for each in examples if each != examples[0])
    for answer, words in [
        (harmless, "still finds"),
        (other, "does lose"),
        (examples[0].replace(deadline=1), "no schedule even without"),
        (harmless.with_activity("A", modes=[prpsp.Mode(500)]), "Keep it small"),
        ("mine", "The answer is a Project"),
    ]:
        assert words in sheet.check(number, answer).hint
    assert sheet.check(number, prpsp.example("workshop").replace(deadline=30)).right is False


def test_a_lecturer_keeps_a_number_that_a_later_edition_has_taken(monkeypatch):
    monkeypatch.setattr(catalogue, "ADDED", {})
    course.exercise(4, 13)(lambda random: course.Exercise("Ours.", 5))
    assert course.sheet(4).check(13, 5) and "no hints" in str(course.sheet(4).hint(13))
    assert catalogue.current_numbers(4, 2)[-1] == 13
