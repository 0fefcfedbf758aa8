"""Exercises whose answer is a function, and those of a lecturer."""

import math
import os
import statistics
import subprocess
import sys
import time

import pytest

import prpsp
from prpsp import InputError, course, textbook
from prpsp.course import attempts, catalogue, coding, diagnosis
from prpsp.course.catalogue.registry import TASKS
from prpsp.course.judging.judgement import Judgement
from prpsp.course.serialising import packed


@pytest.mark.parametrize(("lab", "number"), [key for key, task in TASKS.items() if not task.is_search])
def test_no_constant_and_no_argument_passes_for_an_answer(lab, number):
    task, cases = TASKS[lab, number], coding.cases_of(TASKS[lab, number], "practice")
    assert len(cases) >= 20
    cases = cases[:60]
    guesses = [lambda *_, case=case: case.expected for case in (cases[0], cases[-1])]
    guesses += [lambda *given, at=at: given[at] for at in range(len(cases[0].arguments))]
    guesses += [lambda *_, value=value: value for value in (True, False, 0, math.inf, [], set(), {}, "text")]
    for guess in guesses:
        outcomes = [{"value": packed(guess(*case.arguments))} for case in cases]
        assert diagnosis.first_fault(task, cases, outcomes).case is not None


def test_a_wrong_function_gets_a_small_ordinary_input_and_both_answers():
    def broken(starts, arcs):
        return [(i, j, length) for i, j, length in arcs if starts[j] <= starts[i] + length]

    sheet = course.sheet(1)
    hint = sheet.check(4, broken).hint
    given, unmarked = sheet.failing_input, hint.replace("«", "").replace("»", "")
    assert f"starts = {given[0]}" in hint
    assert f"yours: {broken(*given)}" in unmarked and f"right: {textbook.broken(*given)}" in unmarked
    [extra] = set(broken(*given)) - set(textbook.broken(*given))
    assert f"«{extra}»" in hint and hint.count("«") == 1
    inputs = [case.arguments for case in coding.cases_of(TASKS[1, 4], "practice") if case.expected]
    assert len(str(given)) == min(len(str(each)) for each in inputs if broken(*each) != textbook.broken(*each))


def test_the_pictures_have_both_results_and_mark_the_rows_that_differ():
    html = course.sheet(4).check(5, lambda allowed, d: [min(times, default=0) for times in allowed])._repr_html_()
    assert html.count("<svg") == 3 and "<b>Yours</b>" in html and "<b>Right</b>" in html
    assert "<mark>" in html and "▸" in html


@pytest.mark.parametrize(("lab", "number"), [key for key, task in TASKS.items() if not task.is_search])
def test_no_result_is_too_odd_to_describe_and_draw(lab, number):
    for odd in ("<b>", [None] * 4, [[-1]] * 5, {1: {2}}, {10**9}, [10**9] * 4, [{"a"}] * 4, math.nan, (), object()):
        feedback = course.sheet(lab).check(number, lambda *_, odd=odd: odd)
        assert feedback.right is False and "><b><" not in feedback._repr_html_().replace("<figcaption><b>", "")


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


def test_an_endless_function_is_stopped(monkeypatch):
    def endless(starts, arcs):
        while True:
            pass

    monkeypatch.setattr(attempts, "SECONDS_EACH", 0.2)
    assert "never ends" in course.sheet(1).check(4, endless).hint


def test_waiting_for_the_processor_is_not_counted_as_slow(monkeypatch):
    """To the function, a machine that is busy with other work is like a sleep."""
    waits = [0.6]

    def held_up(starts, arcs):
        time.sleep(waits.pop() if waits else 0)
        return textbook.broken(starts, arcs)

    def search(project, root):
        time.sleep(waits.pop() if waits else 0)
        textbook.release_dates(project, root)

    monkeypatch.setattr(attempts, "SECONDS_EACH", 0.2)
    assert course.sheet(1).check(4, held_up)
    waits.append(0.6)
    hearing = Judgement(search, "max", {}, 8)
    assert hearing.run(prpsp.example("time-windows"), 0.2).result().status == "optimal"


def test_an_error_shows_only_the_students_lines_with_their_values():
    def speed_up(slow, fast):
        ratios = [0 * a for a in slow if a]
        return statistics.harmonic_mean(ratios[:0])

    def total(k, starts):
        return textbook.consumption(99, k, starts[1])

    assert course.sheet(8).check(8, speed_up).hint.split("\nIt fails")[0].splitlines()[1::2] == [
        "    return statistics.harmonic_mean(ratios[:0])",
        "At that moment:",
    ]
    assert "k.demands" not in (hint := course.sheet(2).check(5, total).hint) and "consumption(99, k," in hint
    assert "arguments (k, starts)" in course.sheet(2).check(5, lambda starts: 0).hint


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
    assert not attempts._has_changed(one, other)
    assert attempts._has_changed(one, {0})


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
