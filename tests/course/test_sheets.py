from collections import Counter
from itertools import product

import pytest

import prpsp
from prpsp import Project, course
from prpsp.course import catalogue
from prpsp.course.catalogue.registry import TASKS
from prpsp.course.sheets import in_brief

SEEDS = [0, 7, "s1234567"]
labs = pytest.mark.parametrize("lab", [*range(1, 10), 11, 12])


def near_misses(answer):
    if callable(answer):
        yield lambda *given: [answer(*given)]
    elif isinstance(answer, Project) and "Dig" not in answer.names:
        yield answer.replace(precedences=[], lags=[], deadline=1)
    elif isinstance(answer, Project):
        yield answer.with_activity("Dig", duration=9)
        yield answer.with_resource("weekend", periods="5-6,12-13,19-20")
        yield answer.with_resource("weekend", capacity=2)
        yield answer.with_lag("Pour", "Frame", minimum=1)
        yield answer.with_lag("Pour", "Frame", maximum=20)
        yield answer.replace(precedences=[])
        yield answer.replace(deadline=None)
    elif isinstance(answer, str):
        yield from {"relaxation", "constructive", "release-dates", "precedence-tree"} - {answer}
    elif isinstance(answer, int | float):
        yield from (answer + 1, answer - 1)
    elif isinstance(answer, tuple):
        yield from ((*answer[:-1], answer[-1] + change) for change in (-1, 1))
        yield answer[1:]
    else:
        yield answer[1:]
        yield from (
            [*answer, [extra] if isinstance(answer[0], list) else extra]
            for extra in range(7, 18)
            if extra not in answer and str(extra) not in answer
        )


@labs
def test_right_answers_pass_and_wrong_ones_get_hints(lab):
    everyone = course.answers(lab, SEEDS)
    for seed, answers in everyone.items():
        sheet = course.sheet(lab, seed)
        assert len(sheet) == len(answers) >= 3
        for number, answer in enumerate(answers, 1):
            if callable(answer) and seed != SEEDS[0]:
                continue  # the same for everyone
            assert sheet.check(number, answer).right is True
            assert sheet.check(number).right is None
            if not callable(answer) and not isinstance(answer, Project):
                assert sheet.check(number, str(answer)), (seed, number)
                assert sheet.check(number, str(answer).strip("[]()")) or isinstance(answer[0], list), (seed, number)
            for wrong in [*near_misses(answer), "text", object(), {"a": 1}, 1e300, float("nan"), [[]], -3]:
                feedback = sheet.check(number, wrong)
                assert feedback.right is False, (seed, number, wrong)
                assert len(feedback.hint) > 10
    assert len({repr(answers) for answers in everyone.values()}) > 1
    assert "s1234567" in repr(everyone)


def test_a_hint_names_the_mistake():
    sheet, [earliest, latest, *_] = course.sheet(1, 0), course.answers(1, [0])[0]
    assert "can start before" in sheet.check(1, latest).hint
    first, second, lag = next(lag for lag in sheet.project.lags if lag[2] > 0)
    starts = dict(zip(sheet.project.names, earliest, strict=True))
    starts[second] = starts[first] + lag - 1
    assert sheet.check(1, starts).hint == prpsp.check(sheet.project, starts)[0]


def test_the_answers_are_what_the_algorithms_do():
    for seed in SEEDS:
        sheet, [reduced, after_upt, after_ult, *_] = course.sheet(5, seed), course.answers(5, [seed])[seed]
        name = sheet.check(1).question.split("activity ")[1][0]
        i = sheet.project.index(name)
        for rule, expected in (("UPT", after_upt), ("ULT", after_ult)):

            def choose(choice, name=name):
                return name if choice.step.node == 0 and choice.kind == "activity" else None

            steps = prpsp.trace(sheet.project, "constructive", rules=[rule], choose=choose, step_limit=30)
            assert list(steps[1].state.candidates[i]) == reduced
            assert list(next(s for s in steps if s.node == 2 and s.rule == rule).state.allowed[i]) == expected
        graph = prpsp.trace(course.sheet(6, seed).project, "release-dates", rules=[], step_limit=30).tree()
        delayed = [sorted(graph.edges[0, child]["label"].split("→")[1].split()[0].split(",")) for child in graph[0]]
        assert sorted(delayed) == sorted(course.answers(6, [seed])[seed][1])


@pytest.mark.parametrize("seed", SEEDS)
def test_lab_3_asks_for_the_run_that_its_text_describes(seed):
    project, (_, answer, *_) = course.sheet(3, seed).project, course.answers(3, [seed])[seed]
    assert by_the_relaxation_scheme(project) == answer


def by_the_relaxation_scheme(project):
    analysis, (resource,) = prpsp.analyze(project), project.resources

    def consumption(i, start):
        activity = project.activities[i - 1]
        return activity.demands[resource.name] * sum(start < p <= start + activity.duration for p in resource.periods)

    windows = [range(first, last + 1) for first, last in zip(analysis.earliest, analysis.latest, strict=True)]
    timely = [
        starts
        for starts in product(*windows)
        if all(starts[j] - starts[i] >= analysis.distances[i, j] for i, j in product(range(6), repeat=2))
    ]
    while prpsp.check(project, starts := timely[0]):
        limits = {i: consumption(i, starts[i]) for i in range(1, 5)}
        options = (
            [each for each in timely if consumption(i, each[i]) < limits[i]]
            for i in sorted(limits, key=lambda i: -limits[i])
        )
        timely = next(filter(None, options))
    return starts


@pytest.mark.parametrize("seed", SEEDS)
def test_lab_7_asks_for_the_latest_finish_of_its_formula(seed):
    project, (_, start, latest, *_) = course.sheet(7, seed).project, course.answers(7, [seed])[seed]
    first = prpsp.trace(project, "precedence-tree", rules=[], step_limit=40).schedules[0]

    def latest_finish(name):
        following = [project.activity(j) for i, j in project.precedences if i == name]
        starts = [latest_finish(each.name) - min(mode.duration for mode in each.modes) for each in following]
        return min([first[-1] - 1, *starts])

    assert (start, latest) == (first[4], latest_finish(project.names[1]))


def test_a_number_and_its_text_are_the_same_seed():
    assert course.sheet(2, 123).project == course.sheet(2, "123").project != course.sheet(2, 124).project


@labs
def test_no_fixed_guess_is_right_for_more_than_a_fifth_of_the_seeds(lab):
    numbers = [number for number in catalogue.current_numbers(lab) if (lab, number) not in TASKS]
    seeds = range(25 if lab in (2, 4, 8, 9) else 60)  # those take a solver to draw
    sheets = [[catalogue.drawn(lab, number, str(seed)) for number in numbers] for seed in seeds]
    for number, exercises in zip(numbers, zip(*sheets, strict=True), strict=True):
        answers = {in_brief(each.answer): each.answer for each in exercises}
        counts = Counter(in_brief(each.answer) for each in exercises)
        for guess, _ in counts.most_common(3):
            assert sum(not each.judged(answers[guess]) for each in exercises) <= len(seeds) / 5, (number, guess)


@pytest.mark.parametrize(
    ("right", "texts", "wrong"),
    [
        (8, ["8", " 8 ", "8.0"], ["9", "8, 9", ""]),
        ([1, 2, 3], ["1, 2, 3", "1 2 3", "[1, 2, 3]", "(1,2,3)", "1-3"], ["3, 2, 1", "1, 2", "123"]),
        ({4, 5, 6}, ["4-6", "4–6", "6, 4-5", "{4, 5, 6}", "4..6"], ["4-7", "4, 6", "6-4"]),
        ([0, -4, -5], ["0, -4, -5", "0 −4 −5"], ["0-4-5"]),
    ],
)
def test_an_answer_may_be_a_text(right, texts, wrong):
    exercise = course.Exercise("", right)
    assert [text for text in texts + wrong if not exercise.judged(text)] == texts


def test_a_model_is_judged_by_the_schedules_that_it_allows():
    sheet, right = course.sheet(9, 0), course.answers(9, [0])[0][0]
    assert sheet.check(1, right.with_resource("weekend", periods="6-7,13-14,20-21,27-28"))
    assert sheet.check(1, right.replace(precedences=[*right.precedences, ("Dig", "Roof")]))
    assert "Your project allows" in sheet.check(1, right.with_resource("weekend", periods="6-7,13-14")).hint
    assert "The story allows" in sheet.check(1, right.replace(deadline=25)).hint
