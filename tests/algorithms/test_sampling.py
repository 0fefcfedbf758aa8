"""`sampling` against exhaustive enumeration and the paper's probabilities."""

import random
from collections import Counter

import numpy as np
import pytest

import prpsp
from prpsp.search.kernel import draw_by_regret, new_search
from tests.support.projects import assert_honest, partial_cases, random_settings, traced_alike

SAMPLING, FOUR = prpsp.ALGORITHMS["sampling"], prpsp.example("four-activity")


def test_it_says_only_what_is_true_and_mostly_finds_the_optimum():
    rng, hits = random.Random(1), []
    for project, best in partial_cases():
        result = prpsp.solve(project, "sampling", compiled=True, **random_settings(rng, SAMPLING))
        assert_honest(result, best)
        hits += [result.makespan == best] * (best is not None)
    assert np.mean(hits) > 0.8


def test_the_seed_decides():
    def texts(seed):
        return tuple(step.text for step in prpsp.trace(FOUR, "sampling", rules=[], samples=3, seed=seed))

    assert texts(1) == texts(1)
    assert len(set(map(texts, range(5)))) > 3


def test_each_sample_is_a_path_from_the_root():
    tree = prpsp.trace(FOUR, "sampling", rules=[], samples=7).tree()
    assert tree.out_degree(0) == 7
    assert all(tree.out_degree(node) <= 1 for node in tree if node)


@pytest.mark.parametrize(("alpha", "weights"), [(0, [1, 1, 1]), (1, [2, 4, 1]), (2, [4, 16, 1]), (10**6, [0, 1, 0])])
def test_chances_follow_the_regrets(alpha, weights):
    search = new_search(2, 0, 1, 0, None, None)
    drawn = Counter(draw_by_regret(search, np.array([5.0, 3.0, 6.0]), 3, alpha) for _ in range(5000))
    assert [drawn[s] / 5000 for s in range(3)] == pytest.approx(np.divide(weights, sum(weights)), abs=0.02)


def test_interpreted_and_compiled_traces_are_equal():
    rng = random.Random(2)
    for project, _ in partial_cases()[::10]:
        settings = random_settings(rng, SAMPLING) | {"samples": 3, "seed": rng.randrange(99), "step_limit": 80}
        traced_alike(project, "sampling", **settings)
