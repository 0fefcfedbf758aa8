"""Each paper's bare scheme in plain Python, to read, copy and change.

Activities are numbered as in `project.names`: 0 is the start, and the last one is the end. A schedule is a list of
starts, so `starts[-1]` is its makespan. A search's further keywords take the rules that make its tree smaller.
"""

# ruff: noqa: I001
# fmt: off
from prpsp.textbook.classics import (
    backward_pass, durations, fits, forward_pass, parallel_scheme, serial_scheme, work_bound,
)
from prpsp.textbook.enumeration import is_active, try_all
from prpsp.textbook.fest_1999 import (
    after_delay, alternatives, first_conflict, fit_together, has_idle_time, release_date, release_dates,
    starts_no_earlier,
)
from prpsp.textbook.karnebogen_zimmermann_2024 import (
    chances, construction_scheme, eligible, in_the_way, narrowed, reducible, relaxation_scheme,
)
from prpsp.textbook.lags import distances, earliest_within, restricted, windows, windows_beside
from prpsp.textbook.paths import arcs_of, broken, earliest_starts, has_positive_cycle, label_correction, longest_paths
from prpsp.textbook.resources import (
    Partial, affordable, consumption, dominant, fitting_starts, overrun, partial_resources, saves, total, usage,
    using_less,
)
from prpsp.textbook.schutt_2011 import (
    forced, given_nogoods, holds, jumped_back, learning, opposite, origin, propagate, runs, strongest, traced_back,
    windows_after,
)
from prpsp.textbook.sprecher_drexl_1996 import (
    Placed, first_fit, has_better_head, has_room, precedence_tree, predecessors, shifts_left, spent,
)
from prpsp.textbook.steering import in_turn
from prpsp.textbook.watermeyer_zimmermann_2023 import constructive, rescheduled, usage_limiting, usage_preserving
from prpsp.textbook.watermeyer_zimmermann_short import (
    cannot_fit, destructive_bound, interval_test, is_dominated, relaxation, resource_bound_test,
)

__all__ = [
    "Partial",
    "Placed",
    "affordable",
    "after_delay",
    "alternatives",
    "arcs_of",
    "backward_pass",
    "broken",
    "cannot_fit",
    "chances",
    "construction_scheme",
    "constructive",
    "consumption",
    "destructive_bound",
    "distances",
    "dominant",
    "durations",
    "earliest_starts",
    "earliest_within",
    "eligible",
    "first_conflict",
    "first_fit",
    "fit_together",
    "fits",
    "fitting_starts",
    "forced",
    "forward_pass",
    "given_nogoods",
    "has_better_head",
    "has_idle_time",
    "has_positive_cycle",
    "has_room",
    "holds",
    "in_the_way",
    "in_turn",
    "interval_test",
    "is_active",
    "is_dominated",
    "jumped_back",
    "label_correction",
    "learning",
    "longest_paths",
    "narrowed",
    "opposite",
    "origin",
    "overrun",
    "parallel_scheme",
    "partial_resources",
    "precedence_tree",
    "predecessors",
    "propagate",
    "reducible",
    "relaxation",
    "relaxation_scheme",
    "release_date",
    "release_dates",
    "rescheduled",
    "resource_bound_test",
    "restricted",
    "runs",
    "saves",
    "serial_scheme",
    "shifts_left",
    "spent",
    "starts_no_earlier",
    "strongest",
    "total",
    "traced_back",
    "try_all",
    "usage",
    "usage_limiting",
    "usage_preserving",
    "using_less",
    "windows",
    "windows_after",
    "windows_beside",
    "work_bound",
]
