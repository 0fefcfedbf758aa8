"""A single-mode project as arrays, in which every resource has the form of a partially renewable one."""

from typing import NamedTuple

from prpsp.search.arrays import Records
from prpsp.search.bits import keep_common, remove_all
from prpsp.search.source import Ints

FORWARD, BACKWARD = 0, 1


class Use:
    """One activity's demand for one resource. A variable called `number` is an index into `Tables.uses`."""

    activity: int
    resource: int
    demand: int  # r^d_ik
    duration: int
    calendar: int  # the resource's row in `covered`
    row: int  # at_most[row + u] holds the starts with a usage of at most u
    top: int  # the greatest usage at any start


class Arc:
    """A time lag in an adjacency list. In the BACKWARD lists, `head` is the activity that the lag comes from."""

    head: int
    lag: int


class Tables(NamedTuple):
    """The data of a project that stay fixed during a search. Sets of start times are bit sets."""

    durations: Ints
    capacities: Ints  # R_k
    origins: Ints  # for each k: the project's resource, and the period if that is renewable or else 0
    uses: Records[Use]
    first_use: Ints  # activity i has uses[first_use[i] : first_use[i + 1]]
    users: Ints  # the indices of `uses`, sorted by resource
    first_user: Ints  # where each resource's part of `users` begins
    covered: Ints  # covered[calendar, t]: how many restricted periods lie in 1 … t
    at_most: Ints  # sets of starts by their usage; see `Use.row`
    arcs: Records[Arc]
    first_arc: Ints  # where in `arcs` those out of i begin, [FORWARD, i], and those into i, [BACKWARD, i]
    distances: Ints  # d_ij, the longest paths in the network of time lags
    windows: Ints  # {ES_i, …, LS_i} as sets


def uses_of(tables: Tables, activity: int) -> slice:
    """Return the slice of `tables.uses` that holds an activity's demands."""
    return slice(tables.first_use[activity], tables.first_use[activity + 1])


def users_of(tables: Tables, resource: int) -> slice:
    """Return the slice of `tables.users` that lists the demands for a resource."""
    return slice(tables.first_user[resource], tables.first_user[resource + 1])


def usage(tables: Tables, use: Use, start: int) -> int:
    """Return how many of the resource's restricted periods the activity covers from this start: r^u_ik(t)."""
    return tables.covered[use.calendar, start + use.duration] - tables.covered[use.calendar, start]


def consumption(tables: Tables, use: Use, start: int) -> int:
    """Return how much of the resource the activity consumes from this start: r^c_ik(t), demand times usage."""
    return use.demand * usage(tables, use, start)


def keep_usage_up_to(tables: Tables, use: Use, limit: int, starts: Ints) -> bool:
    """Keep only the starts with a usage of at most `limit`. Return whether any start was removed."""
    return keep_common(starts, tables.at_most[use.row + limit])


def keep_usage_from(tables: Tables, use: Use, least: int, starts: Ints) -> bool:
    """Keep only the starts with a usage of at least `least`. Return whether any start was removed."""
    return least > 0 and remove_all(starts, tables.at_most[use.row + least - 1])
