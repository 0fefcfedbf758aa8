"""What the explorer marks, draws and says about the causes of a step."""

import random
import re
from itertools import combinations

import pytest

import prpsp
from prpsp import Activity, Project, Resource, textbook
from prpsp.search.tree_index import TreeIndex
from prpsp.views.drawing.svg import to_svg
from prpsp.views.pictures.overview import overview
from prpsp.views.pictures.resource_charts import resting_levels
from prpsp.views.replay.questions import Quiz
from prpsp.views.replay.snapshots import Replay
from tests.support.explorer import message, plain, sentence

FOUR, WINDOWS = prpsp.example("four-activity"), prpsp.example("time-windows")
JOBS = [Activity("A", 1), Activity("B", 2), *(Activity(name, 2, {"crane": 1}) for name in "CDE")]
CRANE = Project(JOBS, [Resource("crane", "renewable", 1)], deadline=5)


def labels(svg):
    return [plain(text) for text in re.findall("<text.*?</text>", svg)]


def test_at_rest_only_the_first_cause_is_marked():
    explorer = prpsp.explore(FOUR, textbook.relaxation, step=8)
    schedule = explorer._slots["schedule"]
    assert [text for text in labels(schedule) if "▸" in text] == ["▸3"]
    assert "lag that has pushed" not in labels(schedule)
    assert explorer._content["causes"] == ((3, 4), (1, 1), (4, 4), (2, 1), (5, 1))
    assert "since a lag requires S_1 ≥ S_3 − 3" in schedule and "branch is u(3)≤0" in schedule


def test_a_lag_with_slack_is_not_taken_for_the_cause_of_a_move():
    replay = Replay(prpsp.trace(WINDOWS, "release-dates", rules=[]))
    snapshot = replay.snapshot(next(step.index for step in replay.trace if "moves A from 0 to 4" in step.text))
    assert [arrow[:2] for arrow in snapshot.emphasis.arrows] == [(1, 2), (2, 3), (3, 6)]
    assert [i for i, _ in snapshot.emphasis.moves] == [1, 2, 3, 6]


def test_the_key_of_a_tree_has_only_the_marks_on_screen():
    explorer, meanings = prpsp.explore(FOUR, "relaxation", rules=[]), {"open", "branched", "pruned", "solution"}
    assert meanings & {*labels(explorer._slots["tree"])} == {"open"}
    explorer.step = -1
    assert meanings - {*labels(explorer._slots["tree"])} == {"open"}


def test_no_triangle_hides_a_single_node():
    replay, singles = (
        Replay(prpsp.trace(prpsp.example("sprecher-drexl"), "precedence-tree", rules=[], step_limit=400)),
        0,
    )
    for step in range(0, 400, 7):
        picture = replay.tree(replay.snapshot(step), (460, 320))
        singles += 1 in picture.folds.values()
        assert ">1 folded" not in to_svg(picture.spec())
    assert singles


def test_blocks_of_a_profile_keep_their_level_and_never_overlap_or_fake_a_conflict():
    # Stacked in the order of their starts, the second would fall when the first ends.
    assert resting_levels([(0, 1, {1: 2}), (1, 2, {1: 2, 2: 1}), (2, 3, {2: 1})], lambda period: 3) == {1: 0, 2: 2}
    rng, whole = random.Random(0), 0
    for _ in range(300):
        jobs = {i: (first := rng.randrange(6), first + rng.randint(1, 4), rng.randint(1, 3)) for i in range(4)}
        steady = [(t, t + 1, {i: need for i, (a, b, need) in jobs.items() if a <= t < b}) for t in range(10)]
        levels = resting_levels(steady, lambda period: 5)
        whole += bool(levels)
        for _, _, demands in steady if levels else ():
            cells = [range(levels[i], levels[i] + need) for i, need in demands.items()]
            assert all(cell.stop <= max(5, sum(demands.values())) for cell in cells)
            assert not any({*one} & {*other} for one, other in combinations(cells, 2))
    assert whole > 150


def test_compare_draws_both_searches_on_one_scale():
    small, large = (prpsp.trace(FOUR, "relaxation", rules=rules) for rules in (["gamma-D"], []))
    strips = prpsp.explore(small, compare=large)._overview
    assert re.findall(r'viewBox="0 0 (\d+)', strips) == [str(large.result.nodes)] * 2
    assert re.findall(r'y="0" width="(\d+)"', strips) == [str(small.result.nodes), str(large.result.nodes)]


def test_the_overview_of_a_large_search_stays_small_and_covers_it():
    trace = prpsp.trace(prpsp.example("sprecher-drexl"), "precedence-tree", rules=[])
    strip = overview(TreeIndex(trace))
    assert strip.count("<rect") < 400 < trace.result.nodes
    assert sum(map(int, re.findall(r'column" x="\d+" width="(\d+)"', strip))) == trace.result.nodes


def test_a_backjump_is_drawn_and_its_nogood_listed():
    explorer = prpsp.explore(CRANE, textbook.learning, learn=textbook.traced_back)
    [jump] = explorer._session.replay.index.backjumps
    assert jump[1:] == (3, 0) and "0 nogoods so far" in explorer._slots["lags"]
    explorer.step = jump.step - 1
    assert "backjump" not in labels(explorer._slots["tree"])
    explorer.step = jump.step
    assert "backjump" in labels(explorer._slots["tree"])
    assert re.search("1 nogood so far: {C≤1}.*bound can rise above an older child's", plain(explorer._slots["lags"]))


def test_the_kernels_backjumps_are_those_that_it_tells():
    trace = prpsp.trace(WINDOWS, "learning", rules=[], compiled=False)
    index, told = TreeIndex(trace), [(step.index, step.node) for step in trace if step.kind == "backjump"]
    assert told and [(jump.step, jump.target) for jump in index.backjumps] == told
    assert all(re.fullmatch("{.*}", index.nogood(step)) for step in index.learning_steps)


def test_a_decision_that_comes_again_says_so():
    def twice(project, root):
        for _ in range(2):
            child = root.child("A≤0")
            child.learn("{B≤0}")
            root.show("Back.")

    assert labels(prpsp.explore(CRANE, twice, step=-1)._slots["tree"]).count("again") == 1


@pytest.mark.parametrize(
    ("project", "search", "words"),
    [
        (CRANE, textbook.learning, "That holds: the exact solver proves that there is no schedule."),
        (FOUR, textbook.relaxation, "That holds: the exact solver proves that there is no shorter schedule."),
        (FOUR, lambda project, root: root.prune("idle"), "That is wrong: the exact solver finds (0, 1, 4, 4, 8, 9)"),
        (FOUR, lambda project, root: root.solution([0, 1, 4, 4, 9, 10]), "with the makespan 9."),
    ],
)
def test_a_students_claim_is_checked(project, search, words):
    assert words in sentence(prpsp.explore(project, search, step=-1))


def test_you_choose_asks_who_is_delayed():
    assert "delayed" in message(prpsp.explore(WINDOWS, textbook.release_dates, tab="You choose"))


@pytest.mark.parametrize(
    ("project", "algorithm"), [(FOUR, "relaxation"), (FOUR, textbook.constructive), (WINDOWS, "release-dates")]
)
def test_predict_gives_more_than_the_steps_own_sentence(project, algorithm):
    trace = prpsp.trace(project, algorithm, rules=[])
    quiz, step, texts = Quiz(TreeIndex(trace)), 0, []
    while question := quiz.next_question(step):
        step = question.answered_at
        assert len(question.explanation.replace(trace[step].text, "")) > 30
        texts.append(question.explanation)
    assert len(texts) > 5
    assert algorithm is textbook.constructive or any("since a lag requires" in text for text in texts)
