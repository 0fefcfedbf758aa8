"""The multistart procedure of Karnebogen and Zimmermann (2024), which repeats either generation scheme."""

from typing import NamedTuple

from prpsp.algorithms.generation_schemes.construction_scheme import Construction, construct
from prpsp.algorithms.generation_schemes.ours import Repair, repair, try_prices
from prpsp.algorithms.generation_schemes.relaxation_scheme import Relaxation, relax
from prpsp.algorithms.generation_schemes.state import Move, Run, accept, descend, has_schedule, note, open_windows
from prpsp.algorithms.shared.domains.ours.prices import Prices
from prpsp.algorithms.shared.domains.windows import first_overrun, update_least
from prpsp.search.arrays import copy
from prpsp.search.kernel import Search, conclude, count_node, raise_lower, should_stop
from prpsp.search.source import NONE


class Data(NamedTuple):
    """The state that both schemes share, and that of each scheme and of each of our two rules."""

    run: Run
    construction: Construction
    relaxation: Relaxation
    prices: Prices
    repair: Repair


def multistart(data: Data, search: Search) -> None:
    """Run a scheme once by its priority rules and then at random, each time with a deadline below the best makespan."""
    run, progress = data.run, data.run.progress
    tally = search.tally
    root = count_node(search)
    progress.node, progress.parent = root, NONE
    open_windows(run, -run.tables.distances[-1, 0])
    copy(run.starts, run.tables.distances[0])
    raise_lower(search, run.starts[-1])
    note(run, search, Move.ROOT)
    for number in range(1, run.switches.runs + 1):
        if tally.upper <= tally.lower or should_stop(search):
            break
        progress.number = number
        progress.node = root
        progress.at_random = number > 1
        progress.setbacks = 0
        one_run(data, search, tally.upper - 1)
        apply_our_rules(data, search)
    if tally.lower >= tally.upper:
        conclude(search)


def one_run(data: Data, search: Search, deadline: int) -> None:
    """Run the chosen scheme once under a deadline, and accept its schedule if it finds one.

    Even a run that fails leaves a time-feasible schedule in `run.starts`, which the repair can start from.
    """
    run = data.run
    descend(run, search)
    open_windows(run, deadline)
    copy(run.starts, run.tables.distances[0])
    note(run, search, Move.RUN, run.progress.number, deadline)
    update_least(run.tables, run.work, run.domains)
    k = first_overrun(run.tables, run.work.needs)
    if k != NONE:
        note(run, search, Move.HOPELESS, k, run.work.needs[k], deadline)
        raise_lower(search, deadline + 1)
    elif construct(run, data.construction, search) if run.switches.constructs else relax(run, data.relaxation, search):
        accept(run, search)


def apply_our_rules(data: Data, search: Search) -> None:
    """Follow a run with our two rules, as far as they are switched on.

    "prices", a Lagrangian relaxation, tries to raise the lower bound after every other run. "repair", a local search,
    looks for a shorter schedule.
    """
    run = data.run
    deadline = search.tally.upper - 1
    lower = search.tally.lower
    if run.switches.prices and run.progress.number % 2 == 1 and lower <= deadline:
        try_prices(run, data.prices, search, (lower + deadline) // 2 if has_schedule(run, search) else deadline)
    if run.switches.repair:
        repair(run, data.repair, search)
