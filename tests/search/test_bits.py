import random

import numpy as np

from prpsp.search import bits


def as_row(members):
    return bits.packed(np.isin(np.arange(192), list(members)))


def test_rows_behave_as_sets_across_word_boundaries():
    rng, edges = random.Random(0), [0, 1, 62, 63, 64, 65, 127, 128, 190, 191]
    for _ in range(300):
        members, others = (
            {*rng.sample(edges, rng.randint(0, 4)), *rng.sample(range(192), rng.randint(0, 3))} for _ in "ab"
        )
        row, (low, high) = as_row(members), sorted(rng.choices(edges, k=2))
        assert bits.size(row) == len(members)
        assert bits.contains(row, low) == (low in members)
        for t in (-5, low, 500):
            assert bits.first_from(row, t) == min((m for m in members if m >= t), default=-1)
            assert bits.last_up_to(row, t) == max((m for m in members if m <= t), default=-1)
        operations = [
            (bits.keep_between, (low, high), {m for m in members if low <= m <= high}),
            (bits.add, (low,), members | {low}),
            (bits.remove, (low,), members - {low}),
            (bits.keep_common, (as_row(others),), members & others),
            (bits.remove_all, (as_row(others),), members - others),
        ]
        for operation, arguments, expected in operations:
            changed = operation(copy := row.copy(), *arguments)
            assert set(bits.unpacked(copy)) == expected
            assert changed is None or changed == (expected != members)
