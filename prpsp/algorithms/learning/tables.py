"""Builds the learner's variables and propagators from a project.

The variables are, in this order: the starts, the finishes of activities with several modes, a binary one for each
mode, a binary one for each order, and what the activities consume of the partially renewable resources.
"""

from itertools import chain
from typing import Any, cast

import numpy as np

from prpsp.algorithms.learning.facts import ALWAYS, at_least, at_most
from prpsp.algorithms.learning.orders import forbidden_pairs
from prpsp.algorithms.learning.propagators import Propagators
from prpsp.algorithms.learning.propagators.budgets import new_budgets
from prpsp.algorithms.learning.propagators.energy import new_energy
from prpsp.algorithms.learning.propagators.lags import new_lags
from prpsp.algorithms.learning.propagators.modes import Modes
from prpsp.algorithms.learning.propagators.nogoods import new_nogoods
from prpsp.algorithms.learning.propagators.partial import greatest_uses, new_partial
from prpsp.algorithms.learning.propagators.prices import new_prices
from prpsp.algorithms.learning.propagators.time_table import WIDEST_SWEEP, new_time_table
from prpsp.algorithms.learning.state import Learner, Level, Progress, Switches
from prpsp.algorithms.learning.subsets import new_subsets
from prpsp.algorithms.learning.trail import (
    BUDGETS,
    MODE_CHANGED,
    PARTIAL,
    TIME_TABLE,
    Activity,
    Change,
    Counts,
    Trail,
    Variable,
)
from prpsp.algorithms.shared.layout import Layout, lay_out, stacked, useful_modes
from prpsp.model.limits import MAX_TABLE_BYTES
from prpsp.model.project import Project, numbered_lags, numbered_precedences
from prpsp.model.temporal import Analysis
from prpsp.search.arrays import ints, record, records, require_room
from prpsp.search.growth import first_rows
from prpsp.search.settings import Settings
from prpsp.search.source import NONE, Ints

CELLS_PER_CHANGE = len(Change.__annotations__) + 2  # with `involved` and `pending`
MAX_CHANGES = MAX_TABLE_BYTES // (8 * CELLS_PER_CHANGE)
MOST_SLOTS = 512  # of one variable, in the tables of VSIDS scores and watches


def prepare(project: Project, analysis: Analysis, settings: Settings) -> Learner:
    """Build all data that the learning search needs for this project under these rules."""
    rules = settings.rules
    layout = lay_out(project, analysis.horizon)
    pairs, is_forced = forbidden_pairs(layout, analysis) if "orders" in rules else (ints(2, 0), ints(0))
    earliest = np.array(analysis.earliest, np.int64)
    greatest = greatest_uses(layout)
    due = [
        min(a.deadline, analysis.horizon) if a.deadline is not None else analysis.horizon for a in project.activities
    ]
    is_open = useful_modes(layout) if "mode-reduction" in rules else np.ones(len(layout.owners), np.int64)
    trail = new_trail(layout, earliest, np.array([0, *due, analysis.horizon]), is_open, is_forced, greatest)

    size = len(trail.bounds)
    first_order = trail.counts.first_mode + len(layout.owners)
    slots = trail.variables[-1].first_slot + trail.variables[-1].slot_mask + 1
    is_single_mode = len(layout.owners) == len(earliest)
    is_priced = "prices" in rules and not is_single_mode
    has_energy = is_single_mode and "energetic-reasoning" in rules and layout.renewables.demands.size > 0
    precedences = precedences_of(project)
    budgets = new_budgets(layout, "energy" in rules, is_priced)
    propagators = Propagators(
        new_nogoods(slots, size),
        new_lags(size, links(project, trail, precedences, pairs, first_order)),
        Modes(np.array([layout.durations, -layout.durations])),
        budgets,
        new_time_table(layout, analysis.horizon),
        new_partial(layout, greatest, first_order + pairs.shape[1]),
        new_prices(budgets, earliest, precedences[:, : precedences.shape[1] * is_priced]),
        new_energy(layout, analysis.horizon, has_energy),
    )
    return Learner(
        record(Switches, **{name: name in rules for name in Switches.__annotations__} | {"prices": is_priced}),
        record(Progress, bump=1, logged=size),
        trail,
        propagators,
        new_subsets(layout, has_energy and "feasible-subsets" in rules),
        forced=np.ascontiguousarray(pairs[:, is_forced > 0]),
        levels=records(Level, first_rows(CELLS_PER_CHANGE, MAX_CHANGES + 1)),
        scores=ints(slots).view(np.float64),
        top_scores=np.zeros(size // 2),
        phases=ints(size // 2),
        involved=ints(len(trail.changes)),
        pending=ints(len(trail.changes)),
        nogood=ints(size),
        place=np.full(size, NONE, np.int64),
        kept=ints(len(earliest)),
        candidates=ints(len(earliest)),
        starts=ints(len(earliest)),
        row=ints(size),
    )


def new_trail(layout: Layout, earliest: Ints, due: Ints, is_open: Ints, is_forced: Ints, greatest: Ints) -> Trail:
    """Create all variables with their first bounds, and a trail that makes every propagator run once.

    `earliest` and `due` are the activities' earliest starts and latest finishes. `is_open` marks the modes that may be
    used, `is_forced` the orders that are settled, and `greatest` bounds the consumptions of the partial resources.
    """
    firsts, owners, count = layout.first_mode[:-1], layout.owners, len(earliest)
    numbers, has_choice = np.arange(count), np.diff(layout.first_mode) > 1
    choosers = numbers[has_choice]
    users, used = np.nonzero(greatest)
    finishes = numbers.copy()
    finishes[choosers] = count + np.arange(len(choosers))
    latest = due - np.minimum.reduceat(layout.durations, firsts)
    reads = TIME_TABLE * (layout.renewables.demands.size > 0) | PARTIAL * (len(users) > 0)
    activities, lows, highs, wakes = stacked(
        [
            (numbers, earliest, latest, reads | BUDGETS * (numbers == count - 1)),
            (choosers, earliest[choosers], due[choosers], reads & TIME_TABLE),
            (owners, ~has_choice[owners], is_open | ~has_choice[owners], reads | BUDGETS | MODE_CHANGED),
            (np.full(len(is_forced), NONE), is_forced, 1, 0),
            (users, 0, greatest[users, used], PARTIAL),
        ]
    )
    slots = 1 << np.frexp(np.clip(highs - lows - 1, 0, MOST_SLOTS - 1))[1].astype(np.int64)  # powers of two
    bounds = np.column_stack([lows, -highs]).ravel()
    size = 2 * len(slots)
    require_room(3 * int(slots.sum()) + 32 * size, "its tables of facts")
    # The first changes only wake each propagator, by stating the bounds once more.
    changes: Any = records(Change, size + first_rows(CELLS_PER_CHANGE, MAX_CHANGES))
    changes["bound"][:size], changes["value"][:size], changes["old"][:size] = np.arange(size), bounds, bounds
    offsets = layout.durations[firsts] * ~has_choice
    places = {"first_slot": slots.cumsum() - slots}
    return Trail(
        layout,
        record(Counts, first_mode=count + len(choosers), changes=size, most_changes=size + MAX_CHANGES),
        records(Activity, count, first_mode=firsts, end_mode=layout.first_mode[1:], finish=finishes, offset=offsets),
        records(Variable, len(slots), activity=activities, wakes=wakes, slot_mask=slots - 1, **places),
        bounds,
        np.full(size, NONE, np.int64),
        changes,
        causes=ints(size + (WIDEST_SWEEP if len(choosers) else 1) * (2 * count + len(owners))),
        items=ints(count),
        keys=ints(count),
    )


def precedences_of(project: Project) -> Ints:
    """Return the precedences as a row of predecessors and a row of successors, with arcs to the project's end."""
    arcs, end = numbered_precedences(project), len(project.names) - 1
    lasts = set(range(end)) - {i for i, j in arcs if i < j}
    return np.array(arcs + [(i, end) for i in sorted(lasts)], np.int64).T


def links(project: Project, trail: Trail, plain: Ints, pairs: Ints, first_order: int) -> Ints:
    """Return the precedences `plain`, both orders of each pair, and the time lags as rows (u, v, lag, condition).

    `pairs` are the activities that cannot overlap, and `first_order` is the first of the variables that order them.
    """
    before, after = np.hstack([plain, pairs, pairs[::-1]])
    orders = first_order + np.arange(pairs.shape[1])
    conditions = np.concatenate([np.full(plain.shape[1], ALWAYS), at_least(orders, 1), at_most(orders, 0)])
    lags = np.full((len(project.lags), 4), ALWAYS, np.int64)
    lags[:, :3] = np.fromiter(chain.from_iterable(numbered_lags(project)), np.int64).reshape(-1, 3)
    first = cast(Any, trail.activities)[before]
    return np.vstack([np.column_stack([first["finish"], after, first["offset"], conditions]), lags])
