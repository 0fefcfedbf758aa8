"""The rule "first-schedule": a primal heuristic runs first, so that the tree starts with tight time windows."""

from prpsp.algorithms.precedence_tree.schedule import keep_schedule, latest_end
from prpsp.algorithms.precedence_tree.state import Data, Kind, log_path
from prpsp.algorithms.serial_scheme.kernel import next_schedule
from prpsp.search.arrays import sort_by
from prpsp.search.kernel import Search, count_node, recording, should_stop

MOST_FAILED_LISTS = 10_000  # activity lists in a row without a better schedule


def run_serial_scheme(data: Data, search: Search) -> None:
    """Run the serial scheme until it stops improving, and keep each better schedule as a child of the root."""
    levels, scheme = data.heuristic_path, data.scheme
    count = len(data.jobs)
    failed = 0
    root, leaf = data.levels[0], levels[count - 1]
    while (
        failed < min(count * count, MOST_FAILED_LISTS)
        and root.bound <= latest_end(data, search)
        and not should_stop(search)
    ):
        value = next_schedule(scheme, search)
        failed = failed + 1
        if value >= (latest_end(data, search) + 1 if data.setup.by_makespan else data.progress.best_value):
            continue
        for depth in range(count):
            data.row[depth], data.keys[depth] = data.order[depth], scheme.starts[data.order[depth]]
        sort_by(data.row, data.keys, count)
        for level in levels:
            j = data.row[level.depth]
            level.mode, level.start, level.finish = scheme.modes[j], scheme.starts[j], scheme.finishes[j]
            level.node, level.bound = root.node, root.bound
        leaf.node, leaf.value = count_node(search), value
        failed = 0
        if recording(search):
            log_path(data, search, levels, leaf, Kind.GUESS.value, (0, 0, 0, 0))
        keep_schedule(data, search, levels)
