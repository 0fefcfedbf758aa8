"""Finds the columns that give capacities and demands, in the activities' table and on other sheets."""

import re

from prpsp.formats.files import at
from prpsp.formats.foreign.headers import (
    ACTIVITY,
    CAPACITY,
    DEMAND,
    DURATION,
    ID,
    LINKS,
    NAME,
    RESOURCE_WORD,
    RESOURCES,
    words_of,
)
from prpsp.formats.foreign.network import Network
from prpsp.formats.foreign.resources import LISTED, Resources
from prpsp.formats.foreign.sheets import Sheet
from prpsp.formats.foreign.table import Column, Table, first
from prpsp.formats.foreign.units import amount


def read_capacities(table: Table, sheets: list[Sheet], resources: Resources) -> None:
    """Read the lists of resources, and then the table's columns of demands that are titled with their names."""
    for sheet in sheets:
        if not sheet.task_list_roles or (sheet.having(CAPACITY) and not sheet.task_list_roles & {DURATION, *LINKS}):
            _read_list(sheet, resources)
    names, capacities = table.having(RESOURCES), table.having(CAPACITY)
    # A capacity beside a single name in each row makes the table its own list of resources.
    if (
        len(names) == len(capacities) == 1
        and not names[0].is_numeric
        and not re.search("[,;[]", "".join(names[0].cells))
    ):
        resources.add_list(names, capacities[0], table)
        if not any(map(resources.titled, table.unused)):
            names[0].use = ""  # no column has the demands, so `read_demands` still has to take them from this one
    for column in table.unused:
        if column.role not in (DURATION, *LINKS):
            resources.add_numbers(column, _own_rows(table), table)


def _read_list(sheet: Sheet, resources: Resources) -> None:
    """Read the names and capacities on a sheet that has a row for each resource, or a column of capacities."""
    has_title = re.search(rf"{RESOURCE_WORD}|^row \d", words_of(sheet.title))
    is_list = (has_title or sheet.having(RESOURCES)) and not sheet.tasks() and not sheet.having(*LINKS)
    capacity = first(sheet.having(CAPACITY, DEMAND) if is_list else sheet.having(CAPACITY))
    names = sheet.having(RESOURCES) if sheet.tasks() else sheet.having(RESOURCES, NAME, ID)
    # A resource is called by its name, and not by its ID.
    names.sort(key=lambda column: column.is_numeric or "id" in words_of(column.title).split())
    if capacity and not names:
        names = sheet.having("")[:1]
    if names and (capacity or is_list):
        resources.add_list(names, capacity, sheet)


def read_demands(table: Table, sheets: list[Sheet], resources: Resources, network: Network) -> None:
    """Read the table's columns that name resources, and the sheets that assign resources to activities."""
    counts = [
        c for c in table.having(DEMAND, RESOURCES) if all(re.fullmatch(r"[0-9.,;% ]+", cell) for cell in c.filled)
    ]
    for column in table.having(RESOURCES):
        # Numbers under "Resources" are demands, unless the title, a list of resources or the user makes them IDs.
        has_ids = re.search(r"\b(id|name|machine)$", words_of(column.title)) or column.is_named_by_user
        has_names = not all(map(amount, column.filled)) or any(map(resources.mentions, column.filled))
        if not column.use and (has_ids or has_names or {*column.filled} <= resources.listed):
            demands = first(c for c in counts if not c.use and (c.number == column.number + 1 or c.is_named_by_user))
            resources.add_names(column, demands, _own_rows(table), table)
    has_own = bool(resources.used)
    for sheet in sheets:
        # Another list of the activities, as for tracking their progress, only repeats what this one says.
        if not (sheet.task_list_roles and (has_own or sheet.task_list_roles & {*LINKS})):
            _read_assignments(sheet, resources, network)


def _read_assignments(sheet: Sheet, resources: Resources, network: Network) -> None:
    """Read the demands on a sheet whose rows name activities, if it also names resources or has a column for each."""
    tasks = sheet.tasks(network.reader) or first(c for c in sheet.columns if c.use == ACTIVITY)
    numbers = [column for column in sheet.unused if resources.titled(column)]
    names = first(
        c for c in sheet.having(RESOURCES) + [c for c in sheet.columns if c.use == LISTED] if c not in numbers
    )
    if tasks is None or not (names or numbers):
        return
    tasks.use, positions = ACTIVITY, []
    for row, cell in enumerate(tasks.cells):
        with at(sheet.place(row)):
            links = network.reader.tried(cell)
            named = [cell] if links is None else [link.name for link in links]
            positions.append([*map(network.position_of, named)])
    for column in numbers:
        resources.add_numbers(column, positions, sheet)
    if names:
        resources.add_names(names, first(sheet.having(DEMAND)), positions, sheet)


def _own_rows(table: Table) -> list[list[int]]:
    """Return which activities each row of their own table is about: just its own."""
    return [[position] for position in range(len(table.rows))]


def is_mode_column(column: Column) -> bool:
    """Return whether a column numbers the modes of activities."""
    return words_of(column.title) in ("mode", "modus", "modo")
