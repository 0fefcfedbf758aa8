"""Exercises whose answer is a function, and those of a lecturer."""

import math
import os
import subprocess
import sys

import pytest

from prpsp import InputError, course, textbook
from prpsp.course import catalogue, coding
from prpsp.course.catalogue.registry import TASKS
from prpsp.course.wire import packed


@pytest.mark.parametrize(("lab", "number"), [key for key in TASKS if key[0] != 10])
def test_no_constant_and_no_argument_passes_for_an_answer(lab, number):
    task, cases = TASKS[lab, number], coding.cases_of(TASKS[lab, number], "practice")
    assert len(cases) >= 20
    guesses = [lambda *_, case=case: case.expected for case in (cases[0], cases[-1])]
    guesses += [lambda *given, at=at: given[at] for at in range(len(cases[0].arguments))]
    guesses += [lambda *_, value=value: value for value in (True, False, 0, math.inf, [], set(), {}, "text")]
    for guess in guesses:
        outcomes = ({"value": packed(guess(*case.arguments))} for case in cases)
        assert coding.first_fault(task, cases, outcomes)[1] is not None


def test_a_wrong_function_gets_its_smallest_input_and_both_answers():
    def broken(starts, arcs):
        return [(i, j, length) for i, j, length in arcs if starts[j] <= starts[i] + length]

    sheet = course.sheet(1)
    hint = sheet.check(4, broken).hint
    given = sheet.failing_input
    assert f"starts = {given[0]}" in hint
    assert f"yours: {[list(arc) for arc in broken(*given)]}" in hint
    assert f"right: {[list(arc) for arc in textbook.broken(*given)]}" in hint
    inputs = [case.arguments for case in coding.cases_of(TASKS[1, 4], "practice")]
    assert len(str(given)) == min(len(str(each)) for each in inputs if broken(*each) != textbook.broken(*each))


def only_the_earliest(allowed, resources, d):
    return [{min(times)} if times else times for times in textbook.interval_test(allowed, resources, d)]


@pytest.mark.parametrize(
    ("lab", "number", "rule", "words"),
    [
        (4, 10, only_the_earliest, "unsound"),
        (4, 10, lambda allowed, resources, d: allowed, "prunes too little"),
        (4, 11, lambda *given: textbook.destructive_bound(*given) + 1, "unsound"),
        (4, 11, lambda allowed, resources, d: textbook.earliest_within(allowed, d)[-1], "prunes too little"),
        (4, 12, lambda allowed, searched: bool(searched), "can lose the optimum"),
        (4, 12, lambda allowed, searched: allowed in searched, "prunes too little"),
        (5, 7, lambda i, resources, times, t: {t}, "can lose the optimum"),
        (5, 7, lambda i, resources, times, t: times, "prunes too little"),
        (10, 2, textbook.relaxation, "It is right, but makes"),
    ],
)
def test_a_rule_has_to_be_sound_and_to_prune(lab, number, rule, words):
    assert words in course.sheet(lab).check(number, rule).hint


def test_the_lab_goes_on_with_the_textbook_until_a_function_is_right(capsys):
    def stub(starts, arcs):
        """Nothing yet."""
        ...

    def right(starts, arcs):
        return [arc for arc in arcs if starts[arc[1]] - starts[arc[0]] < arc[2]]

    sheet = course.sheet(1)
    for function, words in ((stub, "Not written yet"), (lambda starts, arcs: 1 / 0, "ZeroDivisionError")):
        assert sheet.use(4, function) is textbook.broken
        assert words in capsys.readouterr().out
    assert sheet.use(4, right) is right


def test_an_endless_function_is_stopped(monkeypatch):
    def endless(starts, arcs):
        while True:
            pass

    monkeypatch.setattr(coding, "SECONDS_EACH", 0.2)
    assert "never ends" in course.sheet(1).check(4, endless).hint


def test_a_function_may_not_change_its_arguments():
    def careless(starts, arcs):
        found = textbook.broken(starts, arcs)
        starts[0] += 1
        return found

    assert "It changes starts" in course.sheet(1).check(4, careless).hint


def test_a_lecturer_adds_exercises(monkeypatch):
    monkeypatch.setattr(catalogue, "ADDED", {})

    @course.exercise(1, 20)
    def double(random):
        number = random.randint(1, 10**6)
        return course.Exercise(f"What is twice {number}?", 2 * number)

    @course.exercise(30, 1)
    def largest(random):
        return course.Exercise("Write largest.", lambda values: max(values), inputs=lambda r: (r.sample(range(9), 3),))

    first, second = (answers[-1] for answers in course.answers(1, [1, 2]).values())
    assert course.sheet(1, 1).check(20, str(first)) and not course.sheet(1, 1).check(20, second)
    assert course.sheet(30).check(1, max) and "values = [" in course.sheet(30).check(1, min).hint
    with pytest.raises(InputError, match="of its own"):
        course.exercise(1, 2)


def test_a_set_in_another_order_is_no_changed_argument():
    one, other = {0, 8}, set()
    other.update([8, 0])
    assert list(one) != list(other)
    assert not coding._has_changed(one, other)
    assert coding._has_changed(one, {0})


def test_inputs_and_feedback_do_not_vary_with_the_hash_seed():
    """Lab 11 has sets of facts, and a fact has a text in it."""
    code = """
from prpsp.course import catalogue, coding, sheet
for number in (2, 4, 5, 7):
    task = catalogue.TASKS[11, number]
    print(ascii([coding.written(task, case.arguments) for case in coding.cases_of(task, "practice")]))
    print(ascii(sheet(11).check(number, lambda *given: given[0])))
    assert sheet(11).check(number, task.answer)"""
    first, second = (
        subprocess.check_output([sys.executable, "-c", code], env=os.environ | {"PYTHONHASHSEED": seed})
        for seed in "12"
    )
    assert first == second
