"""A single-mode project as arrays, with every resource in the form of partially renewable ones."""

from typing import NamedTuple

from prpsp.search.bits import keep_common, remove_all
from prpsp.search.source import Ints, Records

FORWARD, BACKWARD = 0, 1


class Use:
    """An activity's demand for a resource."""

    activity: int
    resource: int
    demand: int  # r^d_ik
    duration: int
    calendar: int  # the resource's row in `covered`
    row: int  # at_most[row + u] holds the starts with a usage of at most u
    top: int  # the greatest usage at any start


class Arc:
    head: int
    lag: int


class Tables(NamedTuple):
    durations: Ints
    capacities: Ints  # R_k
    origins: Ints  # for each k: the project's resource and, if that is renewable, the period; else 0
    uses: Records[Use]
    first_use: Ints  # activity i has uses[first_use[i] : first_use[i + 1]]
    users: Ints  # the same uses by resource …
    first_user: Ints  # … and where each resource's begin
    covered: Ints  # covered[calendar, t]: how many restricted periods lie in 1 … t
    at_most: Ints
    arcs: Records[Arc]
    first_arc: Ints  # [FORWARD, i] for the arcs out of i, [BACKWARD, i] for those into it
    distances: Ints
    windows: Ints  # {ES_i, …, LS_i} as sets


def uses_of(tables: Tables, activity: int) -> slice:
    return slice(tables.first_use[activity], tables.first_use[activity + 1])


def users_of(tables: Tables, resource: int) -> slice:
    return slice(tables.first_user[resource], tables.first_user[resource + 1])


def usage(tables: Tables, use: Use, start: int) -> int:
    """r^u_ik(t): how many of the resource's periods the activity covers if it starts at t."""
    return tables.covered[use.calendar, start + use.duration] - tables.covered[use.calendar, start]


def consumption(tables: Tables, use: Use, start: int) -> int:
    """r^c_ik(t)."""
    return use.demand * usage(tables, use, start)


def keep_usage_up_to(tables: Tables, use: Use, limit: int, starts: Ints) -> bool:
    """Keep the starts with a usage of at most `limit`, and say if there were others."""
    return keep_common(starts, tables.at_most[use.row + limit])


def keep_usage_from(tables: Tables, use: Use, least: int, starts: Ints) -> bool:
    """Keep the starts with a usage of at least `least`, and say if there were others."""
    return least > 0 and remove_all(starts, tables.at_most[use.row + least - 1])
