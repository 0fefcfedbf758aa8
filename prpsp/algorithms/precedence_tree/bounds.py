"""What the jobs that are left need at least: a mode each, and their part of the objective."""

from prpsp.algorithms.precedence_tree.schedule import cost, latest_finish
from prpsp.algorithms.precedence_tree.state import Data, Kind, Level, note
from prpsp.search.kernel import Search
from prpsp.search.source import INFINITE, NONE


def can_beat_value(data: Data, search: Search, level: Level) -> bool:
    """Step 4′ of Table 5. The bound gives every job that is left its best mode, and the best start of its window."""
    bound = level.value
    for job in data.jobs:
        if job.mode == NONE:
            least = float("inf")
            for m in range(job.first_mode, job.end_mode):
                if data.modes[m].dropped:
                    continue
                first = max(level.start, job.earliest) + data.modes[m].duration
                last = first if data.setup.is_regular else max(first, latest_finish(data, search, job))
                for finish in range(first, last + 1):
                    least = min(least, cost(data, m, finish))
            bound += least
    if bound < data.stock.best_value:
        return True
    note(data, search, level, Kind.VALUE_BOUND, millionths(bound), millionths(data.stock.best_value))
    return False


def millionths(value: float) -> int:
    """A value as the log, which holds integers, can take it."""
    return round(min(max(1e6 * value, -9e18), 9e18))


def has_mode(data: Data, search: Search, level: Level, j: int) -> bool:
    if data.jobs[j].shortest == INFINITE:
        note(data, search, level, Kind.NO_MODE, j)
    return data.jobs[j].shortest != INFINITE
