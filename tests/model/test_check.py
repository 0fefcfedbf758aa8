import random

import pytest

import prpsp
from tests.support.exhaustive import active_schedules, feasible_starts, mode_choices
from tests.support.projects import tiny_project

FOUR = prpsp.example("four-activity")


def test_four_activity_facts():
    rows = feasible_starts(FOUR)
    assert (len(rows), rows[:, -1].min(), (rows[:, -1] == 9).sum()) == (431, 9, 4)
    assert all(prpsp.check(FOUR, row) == [] for row in rows)
    assert active_schedules(FOUR) == {(0, 1, 4, 4, 8, 9), (0, 2, 8, 0, 4, 11), (0, 3, 7, 0, 4, 10)}
    assert prpsp.check(FOUR, (0, 0, 3, 0, 2, 6)) == [
        "R1 is over capacity: 8 used of 4 (2 by activity 1, 1 by activity 2, 2 by activity 3, 3 by activity 4)."
    ]


def test_check_agrees_with_enumeration():
    rng, verdicts = random.Random(0), []
    for seed in range(150):
        project = tiny_project(seed, kinds=("partial", "renewable", "nonrenewable"), modes=2, most=4)
        modes = rng.choice(mode_choices(project))
        rows = feasible_starts(project.replace(deadline=min(9, project.deadline or 9)), modes).tolist()
        feasible = set(map(tuple, rows))
        for _ in range(40):
            starts = list(rng.choice(rows)) if rows else [0, *(rng.randint(0, 9) for _ in project.names[1:])]
            i = rng.randrange(len(starts))
            starts[i] = min(9, starts[i] + rng.choice([-2, -1, 1, 2]))
            verdicts.append(prpsp.check(project, starts, modes) == [])
            assert verdicts[-1] == (tuple(starts) in feasible), (project.name, starts, modes)
    assert 0.1 < sum(verdicts) / len(verdicts) < 0.9


def test_violations_read_well():
    starts = {"Cut": 0, "Weld": 2, "Paint": 10, "Wire": 15, "Test": 20}
    assert prpsp.check(prpsp.example("workshop"), starts) == [
        "The project ends at 22, after the deadline 21.",
        "Weld starts at 2, before Cut finishes at 3.",
        "Paint is at 10 and Weld at 2, which breaks the lag: Paint starts at most 7 periods after Weld starts.",
        "crew in period 3 is over capacity: 4 used of 3 (2 by Cut, 2 by Weld).",
    ]


@pytest.mark.parametrize(
    ("starts", "modes", "message"),
    [
        ((1, 4, 4, 8), None, "has 4 starts and needs 6"),
        (None, None, "no schedule"),
        ({"1": 0}, None, 'no start for activity "2"'),
        ((0, 1, 4, 4, 8.5, 9), None, "whole number"),
        ((0, 1, 4, 4, 8, 9), (0,) * 6, "between 1 and 1"),
    ],
)
def test_what_is_no_schedule_is_bad_input(starts, modes, message):
    with pytest.raises(prpsp.InputError, match=message):
        prpsp.check(FOUR, starts, modes)
