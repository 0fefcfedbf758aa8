"""No result on the benchmark sets contradicts known.csv."""

import pytest

import prpsp
from prpsp.algorithms.release_dates import PAPER_RULES
from tests.support.projects import assert_exact, assert_honest
from tests.support.shared import known, needs_instances

pytestmark = needs_instances
RENEWABLE = {"max-j10": 10, "max-c": 60, "max-d": 60, "sm-j30": 10, "patterson": 5}
MODES = {"mm-j20": 4, "mm-j30": 4, "mmlib50": 4, "sm-j30": 4, "patterson": 4, "max-j10": 20}
ANY = {"mm-lags": 3, "mm-weekends": 3, "sm-weekends": 3, "mm-j30": 6, "mmlib50": 3, "max-d": 54}
# An algorithm, its settings, and for each set how far apart the files are that it gets.
RUNS = [
    ("auto", {"time_limit": 0.2}, {"pi20": 3, "pi50": 3, "pi100": 3}),
    ("construction-scheme", {"runs": 3}, {"pi10": 2, "pi20": 2}),
    ("relaxation-scheme", {"runs": 3}, {"pi10": 2, "pi20": 2}),
    ("release-dates", {"node_limit": 10_000}, RENEWABLE),
    ("release-dates", {"node_limit": 10_000, "rules": list(PAPER_RULES)}, RENEWABLE),
    ("precedence-tree", {"node_limit": 20_000}, MODES),
    ("learning", {"node_limit": 1500}, ANY),
]


def optimum_of(row):
    return int(row["upper"]) if row["status"] == "optimal" else None


@pytest.mark.parametrize(
    ("algorithm", "settings", "folder", "every"), [(*run, *each) for *run, sets in RUNS for each in sets.items()]
)
def test_a_short_run_says_only_what_is_true(algorithm, settings, folder, every):
    results = {path: prpsp.solve(prpsp.read(path), algorithm, **settings) for path in list(known(folder))[::every]}
    assert any(result.starts for result in results.values())
    for path, row in known(folder).items():
        if path in results and row["status"] != "open":
            assert_honest(results[path], optimum_of(row))
        elif path in results:
            assert results[path].makespan is None or results[path].makespan >= int(row["lower"] or 0), path
            assert not row["upper"] or results[path].bound <= int(row["upper"]), path


@pytest.mark.parametrize(
    ("algorithm", "folder"), [("relaxation", "pi10"), ("constructive", "pi10"), ("precedence-tree", "mm-j10")]
)
def test_the_smallest_sets_are_decided(algorithm, folder):
    for path, row in known(folder).items():
        assert_exact(prpsp.solve(prpsp.read(path), algorithm, node_limit=3_000_000), optimum_of(row))
