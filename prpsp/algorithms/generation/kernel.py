"""The multistart of Karnebogen and Zimmermann (2024) around either generation scheme."""

from prpsp.algorithms.generation.construction import construct
from prpsp.algorithms.generation.prices import try_prices
from prpsp.algorithms.generation.relaxation import relax
from prpsp.algorithms.generation.repair import repair
from prpsp.algorithms.generation.state import Data, Move, accept, descend, has_schedule, note, open_windows
from prpsp.algorithms.restrictions.windows import first_overrun, update_least
from prpsp.search.kernel import Search, conclude, count_node, raise_lower, should_stop
from prpsp.search.source import NONE, copy, jitable


@jitable
def multistart(data: Data, search: Search) -> None:
    """One deterministic run and then random ones, each with a deadline below the best makespan."""
    course, tally, root = data.course, search.tally, count_node(search)
    course.node, course.parent = root, NONE
    open_windows(data, -data.tables.distances[-1, 0])
    copy(data.starts, data.tables.distances[0])
    raise_lower(search, data.starts[-1])
    note(data, search, Move.ROOT)
    for run in range(1, data.switches.runs + 1):
        deadline = tally.upper - 1
        if deadline < tally.lower or should_stop(search):
            break
        course.run, course.node, course.at_random, course.setbacks = run, root, run > 1, 0
        one_run(data, search, deadline)
        deadline, lower = tally.upper - 1, tally.lower
        if data.switches.prices and run % 2 == 1 and lower <= deadline:
            try_prices(data, search, (lower + deadline) // 2 if has_schedule(data, search) else deadline)
        if data.switches.repair:
            repair(data, search)
    if tally.lower >= tally.upper:
        conclude(search)


@jitable
def one_run(data: Data, search: Search, deadline: int) -> None:
    """It leaves a time-feasible schedule in S, also where it fails."""
    descend(data, search)
    open_windows(data, deadline)
    copy(data.starts, data.tables.distances[0])
    note(data, search, Move.RUN, data.course.run, deadline)
    update_least(data.tables, data.work, data.domains)
    k = first_overrun(data.tables, data.work.needs)
    if k != NONE:
        note(data, search, Move.HOPELESS, k, data.work.needs[k], deadline)
        raise_lower(search, deadline + 1)
    elif construct(data, search) if data.switches.constructs else relax(data, search):
        accept(data, search)
