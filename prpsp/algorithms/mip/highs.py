"""Runs HiGHS in a child process, whose program is this file. It imports nothing of prpsp, so that it starts quickly.

HiGHS can go many seconds without asking whether to stop. A process can be ended at once.
"""

import json
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

POLL_SECONDS = 0.01
# Takes the status, the nodes so far, the lower bound, and the variables that are 1 in a new solution or None.
Report = Callable[[str, int, float, list[int] | None], None]


def assembled(matrix: tuple[Any, ...]) -> tuple[Any, ...]:
    """Convert a `Matrix` for HiGHS: return the costs, the rows' bounds, and the entries as compressed sparse rows.

    The entries are written in pulse variables, which are 1 if an activity starts at t. In the step formulation a
    variable is 1 if it has started by t, so each pulse is replaced by its step minus the one before, where `follows`
    says that there is one. Row 0 is the objective. All this takes much time and memory, so the child process does it.
    """
    lower, upper, entries, follows = matrix
    rows, columns, values = (np.concatenate(part) for part in zip(*entries, strict=True))
    width = len(follows)
    is_difference = follows[columns]
    cells = rows * width + columns  # one number for each place, so that entries in the same place can be added up
    cells, where = np.unique(np.concatenate([cells, cells[is_difference] - 1]), return_inverse=True)
    values = np.bincount(where, np.concatenate([values, -values[is_difference]]))
    rows, columns = np.divmod(cells[values != 0], width)
    values = values[values != 0]
    first_entry = np.searchsorted(rows, np.arange(1, len(lower) + 1))
    cost_count = first_entry[0]
    costs = np.bincount(columns[:cost_count], values[:cost_count], width).astype(float)
    bounds = np.array(lower[1:], float), np.array(upper[1:], float)
    return costs, *bounds, first_entry - cost_count, columns[cost_count:], values[cost_count:]


def load(matrix: tuple[Any, ...], integral: bool) -> Any:
    """Return a HiGHS instance that holds the model, with binary variables if `integral` and else its LP relaxation."""
    try:
        import highspy
    except ImportError as error:
        error.add_note('Beside OR-Tools, run `python -m pip install "highspy>=1.16.1"`, and restart Python.')
        raise

    costs, lower, upper, first_entry, columns, values = assembled(matrix)
    highs = highspy.Highs()
    width = len(costs)
    highs.silent()
    highs.addVars(width, np.zeros(width), np.ones(width))
    highs.changeColsCost(width, np.arange(width), costs)
    highs.addRows(len(lower), lower, upper, len(values), first_entry[:-1], columns, values)
    highs.changeColsIntegrality(width, np.arange(width), np.full(width, integral, np.uint8))
    return highs


def solve_here(matrix: tuple[Any, ...], options: dict[str, Any], report: Report) -> None:
    """Solve the model in this process, and call `report` with the progress, each solution and the final status."""

    def ones(x: Any) -> list[int]:
        """Return the numbers of the variables that are 1 in a solution."""
        return np.flatnonzero(np.asarray(x) > 0.5).tolist()

    def progress(now: Any, solution: list[int] | None = None) -> None:
        """Report the running solver's node count and bound, and a new solution if there is one."""
        report("running", now.mip_node_count, now.mip_dual_bound, solution)

    highs = load(matrix, integral=True)
    for name, value in options.items():
        highs.setOptionValue(name, value)
    highs.cbMipInterrupt += lambda event: progress(event.data_out)
    highs.cbMipImprovingSolution += lambda event: progress(event.data_out, ones(event.data_out.mip_solution))
    highs.run()
    info, last = highs.getInfo(), highs.getSolution()
    solution = ones(last.col_value) if last.value_valid else None
    report(highs.getModelStatus().name, info.mip_node_count, info.mip_dual_bound, solution)


def solve_in_child(
    matrix: tuple[Any, ...], options: dict[str, Any], report: Report, stopped: Callable[[], bool]
) -> None:
    """Solve the model in a child process and pass its reports on. Kill the child as soon as `stopped()` is true."""
    child = subprocess.Popen(
        [sys.executable, "-P", __file__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path)), "OPENBLAS_NUM_THREADS": "1"},
        start_new_session=True,  # Ctrl-C is the driver's to handle
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),  # the same on Windows
    )
    assert child.stdin and child.stdout
    done = threading.Event()
    last_words = b""

    def watch() -> None:
        """Wait until the search is stopped or done, and then kill the child process."""
        while not (stopped() or done.wait(POLL_SECONDS)):
            pass
        child.kill()

    threading.Thread(target=watch, daemon=True).start()
    with suppress(BrokenPipeError), child:
        try:
            with suppress(OSError):  # it has ended, and its output says why
                pickle.dump((tuple(matrix), options), child.stdin)
                child.stdin.flush()
            for line in child.stdout:
                if line.startswith(b'["') and line.endswith(b"\n"):
                    status, *progress = json.loads(line)
                    report(status, *progress)
                    if status != "running":
                        return
                else:
                    last_words = line
        finally:
            done.set()
            child.kill()
    if not stopped():
        raise RuntimeError(f"HiGHS ended with exit code {child.returncode}. {last_words.decode(errors='replace')}")


def main() -> None:
    """Run as the child process: read a model from standard input, solve it, and print each report as a line of JSON."""
    import highspy  # noqa: F401  On Windows, loading a library can hang while another thread reads stdin.

    def follow_parent() -> None:
        """End this process as soon as its parent has gone."""
        os.read(sys.stdin.fileno(), 1)  # returns when the parent is gone
        os._exit(0)

    matrix, options = pickle.load(sys.stdin.buffer)
    threading.Thread(target=follow_parent, daemon=True).start()
    solve_here(matrix, options, lambda *report: print(json.dumps(report), flush=True))


if __name__ == "__main__":
    main()
