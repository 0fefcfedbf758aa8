"""Closes a widget when the cell that made it runs again. Jupyter would keep it, with all that it holds, for ever."""

from typing import Any

from prpsp.search.progress import notebook_shell, running_cell

_made: list[tuple[Any, str, str]] = []  # each open widget, its cell, and the run of that cell


def close_with_cell(widget: Any) -> None:
    cell, run = running_cell()
    if cell:
        if _close_stale not in notebook_shell().events.callbacks["post_run_cell"]:
            notebook_shell().events.register("post_run_cell", _close_stale)
        _made.append((widget, cell, run))


def forget(widget: Any) -> None:
    _made[:] = [entry for entry in _made if entry[0] is not widget]


def _close_stale(result: Any) -> None:
    cell, run = running_cell()
    # One that still has a name may be in use. Names such as _ and _3 are only IPython's memory of outputs.
    named = {id(value) for name, value in notebook_shell().user_ns.items() if not name.startswith("_")}
    for widget in [each for each, its_cell, its_run in _made if its_cell == cell and its_run != run]:
        if id(widget) not in named:
            widget.close()
