"""Each paper's bare scheme in plain Python, to read, copy and change.

Activities are numbered as in `project.names`: 0 is the start, and the last one is the end. A schedule is a list of
starts, so `starts[-1]` is its makespan.
"""

from prpsp.textbook.fest_1999 import first_conflict, release_dates
from prpsp.textbook.karnebogen_zimmermann_2024 import construction_scheme, relaxation_scheme
from prpsp.textbook.lags import distances, earliest_within, restricted, windows
from prpsp.textbook.resources import affordable, consumption, overrun, partial_resources, usage
from prpsp.textbook.sprecher_drexl_1996 import precedence_tree
from prpsp.textbook.watermeyer_zimmermann_2023 import constructive
from prpsp.textbook.watermeyer_zimmermann_short import relaxation

__all__ = [
    "affordable",
    "construction_scheme",
    "constructive",
    "consumption",
    "distances",
    "earliest_within",
    "first_conflict",
    "overrun",
    "partial_resources",
    "precedence_tree",
    "relaxation",
    "relaxation_scheme",
    "release_dates",
    "restricted",
    "usage",
    "windows",
]
