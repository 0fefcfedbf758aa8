"""Turns a project or a schedule into rows of cells, for a CSV file or a workbook."""

import re
from collections.abc import Sequence
from typing import Any

from prpsp.formats.files import cannot_hold
from prpsp.formats.predecessors import cells_of
from prpsp.formats.table_reader import MAIN_COLUMNS, OPTIONAL_COLUMNS, PROJECT_ROWS, SPECIAL_ROWS, keyword
from prpsp.formats.text import number_text
from prpsp.model.check import place
from prpsp.model.errors import shown
from prpsp.model.project import END, START, Project, all_modes
from prpsp.model.spans import spans_text

Cell = str | float | None
Rows = Sequence[Sequence[Cell]]
SCHEDULE_TITLES = "activity", "mode", "start", "finish"


def project_rows(project: Project) -> Rows:
    """Return a project as a table in our own form, without the optional columns that it does not use."""
    titles = MAIN_COLUMNS + OPTIONAL_COLUMNS
    header: list[Cell] = [*titles, *(resource.name for resource in project.resources)]
    rows = _activity_rows(project) + _special_rows(project, len(titles))
    rows = [row + [None] * (len(header) - len(row)) for row in rows]
    unused = {c for c in range(len(MAIN_COLUMNS), len(titles)) if all(row[c] is None for row in rows)}
    for resource in project.resources:
        _check_name(resource.name, [title for c, title in enumerate(titles) if c not in unused])
    return [[cell for c, cell in enumerate(row) if c not in unused] for row in [header, *rows]]


def _activity_rows(project: Project) -> list[list[Cell]]:
    """Return a row for each mode of each activity, and for a dummy that has predecessors."""
    cells = cells_of(project)
    rows: list[list[Cell]] = []
    for a in project.activities:
        _check_name(a.name, SPECIAL_ROWS)
        once: list[Cell] = [cells[a.name], a.release or None, a.deadline, a.due, None if a.weight == 1 else a.weight]
        for mode in a.modes:
            demands = [_listed(mode.demands.get(resource.name)) for resource in project.resources]
            rows.append([a.name, mode.duration, *once, _listed(mode.cash_flow or None), *demands])
            once = [None] * len(once)
    return rows + [[dummy, 0, cells[dummy]] for dummy in (START, END) if cells[dummy]]


def _special_rows(project: Project, first_resource: int) -> list[list[Cell]]:
    """Return the rows "capacity", "periods", "kind", "deadline" and "discount rate", as far as they are needed."""
    by_resource: dict[str, list[Cell]] = {
        "capacity": [_listed(r.capacity) for r in project.resources],
        "periods": [_periods(r.periods) if r.kind == "partial" else None for r in project.resources],
        "kind": [r.kind if r.kind != "renewable" and not r.periods else None for r in project.resources],
    }
    gap = [None] * (first_resource - 1)
    rows = [[key, *gap, *values] for key, values in by_resource.items() if key == "capacity" or any(values)]
    settings = zip(PROJECT_ROWS, (project.deadline, project.discount_rate or None), strict=True)
    return rows + [[key, value] for key, value in settings if value is not None]


def schedule_rows(project: Project, starts: Any, modes: Any) -> Rows:
    """Return a schedule as a table with each activity's mode, start and finish."""
    rows: list[list[Cell]] = [[*SCHEDULE_TITLES]]
    for one, options in zip(place(project, starts, modes), all_modes(project), strict=True):
        number = next(m for m, mode in enumerate(options, 1) if mode is one.mode)
        rows.append([one.name, number, one.start, one.finish])
    return rows


def _check_name(name: str, reserved: Sequence[str]) -> None:
    """Raise an InputError for a name that a table would not give back as it is."""
    if keyword(name) in reserved:
        raise cannot_hold(f"the name {shown(name)}, which is a keyword in a table")
    if name != name.strip() or re.search(r"[\0-\x08\x0b-\x1f\ufffe\uffff]", name):
        raise cannot_hold(f"the name {name!r}, with its outer spaces or control characters")


def _listed(value: float | tuple[float, ...] | None) -> Cell:
    """Return a number as it is, and several as one text with semicolons."""
    if not isinstance(value, tuple):
        return value
    return "; ".join(map(number_text, value)) + ";" * (len(value) == 1)


def _periods(periods: tuple[int, ...]) -> str:
    """Return periods as text. A spreadsheet would turn "6-7" or "6 7" into a date, but not "6-7;" or "6; 7"."""
    text = spans_text(periods).replace(",", "; ")
    return text + ";" if re.fullmatch(r"\d+-\d+", text) else text or "-"
