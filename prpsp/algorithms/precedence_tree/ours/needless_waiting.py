"""The rule "needless-waiting": where the tree branches over start times, it skips later ones that gain nothing."""

from prpsp.algorithms.precedence_tree.schedule import lag_window
from prpsp.algorithms.precedence_tree.state import Data, Kind, Level, note
from prpsp.model.pieces import varies
from prpsp.model.project import Project, all_modes, numbered_lags, numbered_precedences, of_kind
from prpsp.search.kernel import Search
from prpsp.search.source import NONE, Ints


def could_gain_by_waiting(project: Project, distances: Ints) -> list[bool]:
    """Return for each job whether starts later than its earliest have to be tried.

    They need not be for a job with constant demands, no partial resource and no lag from a job that may be scheduled
    after it: Theorem 1 still holds for that job.
    """
    partial = [resource.name for resource in of_kind(project, "partial")]
    gains = [any(varies(mode) or mode.demands.keys() & partial for mode in each) for each in all_modes(project)]
    in_cycles = [(i, j, 0) for i, j in numbered_precedences(project) if distances[j, i] >= 0]
    for i, j, _ in numbered_lags(project) + in_cycles:
        gains[j] |= bool(distances[i, j] <= 0)
    return gains


def waits_idly(data: Data, search: Search, level: Level, child: Level) -> bool:
    """Return whether the child starts after an idle period that no release date, time lag or resource causes.

    All unscheduled jobs could then start earlier.
    """
    held = max(level.last_finish, data.setup.steady_from)
    if child.start <= held:
        return False
    for j in range(len(data.jobs)):
        if data.jobs[j].mode == NONE:
            held = max(held, data.jobs[j].release, lag_window(data, search, level, j)[0])
    if child.start > held:
        note(data, search, child, Kind.IDLE, held)
    return child.start > held
