"""Accounts for what the reader has not used. What may bear on the schedule is refused, and the rest is named."""

import re

from prpsp.formats.foreign.cells import NOTHING
from prpsp.formats.foreign.choices import Choices
from prpsp.formats.foreign.headers import (
    ACTIVE,
    CAPACITY,
    DEMAND,
    EVENTS,
    LAG,
    LEVEL,
    LINK_TYPE,
    LINKS,
    NAMING,
    OTHER,
    OWNER,
    PARENT,
    PREDECESSORS,
    RESOURCE_WORD,
    RESOURCES,
    TIME,
    words_of,
)
from prpsp.formats.foreign.network import Network
from prpsp.formats.foreign.outline import under_by_level
from prpsp.formats.foreign.resources import IN_BRACKETS, LISTED, MARKS, Resources, items_in
from prpsp.formats.foreign.sheets import Sheet
from prpsp.formats.foreign.table import Column, Table, first
from prpsp.formats.foreign.units import UNITS, amount, size, unit_of
from prpsp.formats.table_reader import NOTE_COLUMNS, OPTIONAL_COLUMNS, keyword
from prpsp.model.errors import shown, suggestion

Doubt = tuple[str, str]  # what something looks like, and how to have it read
MOST_NAMED = 30
DATES = 20_000  # a greater number of days is a date, as a spreadsheet counts them
LINK_WORD = re.compile(r"(?i)\b(after|before|with|follows)\b")
TYPE_WORD = re.compile(r"(?<![^\W\d])(SS|FF|SF)\b|(?i:(start|finish).to.finish|start.to.start)")
LAG_WORD = re.compile(r"^(?!.*cost).*\b(lags?|lead|delay|offset|overlap|wait(ing)?|gap)\b")
CAPACITY_WORD = re.compile(
    r"(?i)capacit|kapazit|availab|verfügbar|disponib|(crew|team) size|(max|limit).{0,16}(unit|worker|resource)"
)
SHEET_WORD = re.compile(rf"pre[dc]e|pred\b|succ|depend|\blinks?\b|relation|logic|capacit|assign|{RESOURCE_WORD}")
PLAIN_NUMBER = re.compile(r"[0-9]+(,[0-9]+|(\.[0-9]+)+)?|[0-9]{1,3}(,[0-9]{3})+")
FOR_CAPACITIES = 'Give capacities in a row "capacity", or in a table with the titles "Resource" and "Capacity".'
FOR_LINKS = 'Write each with its link, as in "A SS+2", "A FS-1" or "A FS+1..3".'
FOR_SHEETS = (
    'Links are read under the titles "Predecessor" and "Successor", capacities under "Resource" and "Capacity", and '
    'demands under "Task", "Resource" and "Units".'
)


class Leftovers:
    """The check of everything that is unused, against the links and the resources that have been read."""

    def __init__(
        self, table: Table, sheets: list[Sheet], network: Network, resources: Resources, choices: Choices
    ) -> None:
        self.table, self.sheets, self.resources, self.choices = table, sheets, resources, choices
        self.reader, self.labels, self.predecessors = network.reader, network.labels, network.predecessors()
        self.columns = [c for c in table.unused if c.filled and keyword(c.title) not in NOTE_COLUMNS]
        # These would be demands if a capacity went with them.
        self.counts = [c for c in self.columns if c.is_numeric and c.role in ("", OWNER, RESOURCES, DEMAND)]
        self.may_have_demands = bool(self.counts or resources.used)

    def refuse_the_doubtful(self) -> None:
        """Raise an InputError for the first column, remark or sheet that is unused and may bear on the schedule."""
        for column in self.columns:
            cells = {
                at: cell for at, cell in enumerate(column.cells) if cell.casefold() not in NOTHING - {*self.labels}
            }
            for check in (self._about_links, self._about_rows, self._about_resources) if cells else ():
                if doubt := check(column, cells):
                    raise self.choices.refusal(f"{column} looks like {doubt[0]}.", column.key, doubt[1])
        counted = {
            word.removesuffix("s") for column in self.counts for word in words_of(column.title).split() if word[3:]
        }
        for r, text in self.table.remarks().items():
            is_heading = r in self.table.skipped and re.fullmatch(rf"{RESOURCE_WORD}|capacit\w+", words_of(text))
            has_word = CAPACITY_WORD.search(text) or counted & {
                word.removesuffix("s") for word in words_of(text).split()
            }
            is_doubtful = is_heading or (self.may_have_demands and has_word and re.search(r"\d", text))
            if is_doubtful and not self.choices.ignores(row := f"row {r + 1}"):
                raise self.choices.refusal(f"{shown(text)} in {row} may give a capacity.", row, FOR_CAPACITIES)
        for sheet in self.sheets:
            if sheet.uses:
                self._check_columns(sheet)
            elif sheet.rows and not sheet.task_list_roles and self._may_bear(sheet):
                doubt_text = f"The sheet {shown(sheet.title)} may bear on the schedule."
                raise self.choices.refusal(doubt_text, sheet.title, FOR_SHEETS)
        self._check_owners_of_sheets()

    def _as_role(self, column: Column, role: str) -> str:
        """Return the advice to give a column a role."""
        return f"To read it so, give {self.choices.offer({role: column.key})}."

    def _about_links(self, column: Column, cells: dict[int, str]) -> Doubt | None:
        """Return a doubt if these cells of a column, by position, look like links, or their types or lags."""
        title = words_of(column.title)
        if column.role == LINK_TYPE and any(self.predecessors):
            return "link types", FOR_LINKS
        # Types and lags are told from initials and other numbers by standing only in rows that have links.
        typed = [at for at, cell in cells.items() if TYPE_WORD.search(cell)]
        if typed and column.role in ("", OTHER) and all(self.predecessors[at] for at in cells):
            return "link types", self._as_role(column, LINK_TYPE)
        lagged = [at for at, cell in cells.items() if size(cell.lstrip("+-"))]
        is_with_links = all(self.predecessors[at] for at in lagged)
        if lagged and (column.role == LAG or LAG_WORD.search(title)) and (is_with_links or "lead" not in title):
            is_plain = column.role != LAG and is_with_links and not re.search("max|overlap|after|lead", title)
            return "lags", self._as_role(column, LAG) if is_plain else FOR_LINKS
        may_link = column.role in ("", PARENT, *NAMING) or (column.role == OTHER and LINK_WORD.search(title))
        if may_link and self._has_other_links(cells):
            is_plain = not LINK_WORD.search(" ".join([title, *cells.values()]))
            return "links to other activities", self._as_role(column, PREDECESSORS) if is_plain else FOR_LINKS
        is_in_matrix = sum(other.title in self.labels for other in self.columns) >= max(len(self.labels) - 1, 2)
        if is_in_matrix and column.title in self.labels and {*map(str.casefold, cells.values())} <= {"0", "1", *MARKS}:
            return "part of a matrix of links", 'List the links of each activity in a column "Predecessors".'
        for other in self.columns if not any(self.predecessors) and column.is_numeric else ():
            arcs = [(size(i), size(j)) for i, j in zip(column.cells, other.cells, strict=True)]
            if other.number == column.number + 1 and OTHER not in (column.role, other.role) and _is_network(arcs):
                offer = self.choices.offer({EVENTS[0]: column.key, EVENTS[1]: other.key})
                return f"the first events of arcs that end at {other}", f"To read them so, give {offer}."
        return None

    def _has_other_links(self, cells: dict[int, str]) -> bool:
        """Return whether most of these cells refer to activities, and some to one that their row has no link with."""
        found = {at: self.reader.tried(LINK_WORD.sub("", cell).strip()) or [] for at, cell in cells.items()}
        pairs = {
            frozenset((self.labels[at], link.name))
            for at, links in found.items()
            for link in links
            if link.name in self.labels
        }
        known = {frozenset((self.labels[at], link.name)) for at, own in enumerate(self.predecessors) for link in own}
        referring = sum(map(bool, found.values()))
        # Numbers may only happen to be labels. So may letters in every row, as some activity has to be the first.
        is_chance = all(map(PLAIN_NUMBER.fullmatch, cells.values())) or referring == len(self.labels)
        return referring >= len(cells) / 2 and not is_chance and any(len(pair) > 1 for pair in pairs - known)

    def _about_rows(self, column: Column, cells: dict[int, str]) -> Doubt | None:
        """Return a doubt if these cells look like units, limits on times, or a sign that a row is no activity."""
        title, units = words_of(column.title), {*map(unit_of, cells.values())}
        if len(units) > 1 and units <= UNITS.keys() and max(map(len, cells.values())) > 1:
            return "units of time", 'Write each unit beside its number, as in "2 weeks".'
        if column.role == ACTIVE:
            return "a switch for tasks", "Write Yes or No in it."
        if (
            (limit := re.match("release|deadline", title))
            and column.is_numeric
            and max(map(size, cells.values())) < DATES
        ):
            return f"{limit[0]} dates in periods", f'To read it so, give it the title "{limit[0]}".'
        outline = under_by_level(column.cells) if title in ("level", "nivel", "niveau", "ebene") else {}
        # Levels can also count the steps from the project's start. Then a row follows one on the level above.
        levels = dict(zip(self.labels, map(size, column.cells), strict=True))
        steps = [
            levels.get(link.name, 0) < levels[own]
            for own, links in zip(self.labels, self.predecessors, strict=True)
            for link in links
        ]
        if outline and not (steps and all(steps)):
            return "the levels of an outline", self._as_role(column, LEVEL)
        return None

    def _about_resources(self, column: Column, cells: dict[int, str]) -> Doubt | None:
        """Return a doubt if a column looks like capacities, or like demands that have not been read."""
        items, title = {item.casefold() for cell in cells.values() for item in items_in(cell)}, words_of(column.title)
        naming = [each for each in self.table.columns if each.use == RESOURCES]
        is_limit = re.search(r"\b(max|limit|cap|avail)\w* ?=? ?\d", title) or (title[:4] == "max " and self.counts[1:])
        if (column.role == CAPACITY and self.may_have_demands) or (is_limit and column.is_numeric):
            return "capacities", FOR_CAPACITIES
        if column.role in (OWNER, "") and not column.is_numeric:
            has_numbers = all(IN_BRACKETS.fullmatch(item) or re.fullmatch(r"\D+: ?\d", item) for item in items)
            if has_numbers or items & self.resources.listed:
                return "names of the listed resources" if not has_numbers else "demands", self._as_role(
                    column, RESOURCES
                )
        if column.role == OWNER and any(re.fullmatch(r"\d+:(?!100\b)[\d.]+", item) for item in items):  # GanttProject
            return "shares of resources", 'Write them with the names, as in "Crew[50%]".'
        if column in self.counts and any(column.role != "" or column.number == each.number + 1 for each in naming):
            return "how much of each resource is needed", self._as_role(column, DEMAND)
        is_idle = any(each.capacity and not each.demands for each in self.resources.by_name.values())
        if column in self.counts and is_idle and not naming and not any(RESOURCES in s.uses for s in self.sheets):
            return "demands, but its title is none of the listed resources", "Give it the resource's name as its title."
        return None

    def _check_columns(self, sheet: Sheet) -> None:
        """Raise an InputError if a sheet that has been read has further numbers, where it lacks the usual ones."""
        for column in sheet.unused if LISTED in sheet.uses and not self.resources.used else ():
            tasks = [self.reader.tried(re.sub(r":\d+|\[.*?\]", "", cell)) for cell in column.filled]
            if tasks and all(tasks) and not column.is_numeric:
                raise self.choices.refusal(f"{column} looks like the tasks of each resource.", column.key, FOR_SHEETS)
        for column in (c for c in sheet.unused if any(size(cell.lstrip("+-").partition("#")[0]) for cell in c.filled)):
            title = words_of(column.title)
            lacking = {
                LAG: sheet.uses & {*LINKS} and column.role in ("", TIME, LAG),
                DEMAND: RESOURCES in sheet.uses and (column.role == "" or re.search("work|units|hours|arbeit", title)),
                CAPACITY: LISTED in sheet.uses and column.role in ("", DEMAND) and "rate" not in title,
            }
            if role := first(role for role, may_be in lacking.items() if may_be and role not in sheet.uses):
                remedy = f'If it holds the {role} of each row, give it the title "{role.title()}".'
                raise self.choices.refusal(f"{column} may bear on the schedule.", column.key, remedy)

    def _may_bear(self, sheet: Sheet) -> bool:
        """Return whether a sheet that has not been read speaks of links or resources, or pairs activities."""
        rows = [{cell.strip() for cell in cells} - {""} for cells in sheet.grid if any(cells)]
        labels = self.reader.labels
        # Numbers on any sheet can happen to be labels, so they count only in a bare list of pairs or a full matrix.
        named = [{self.reader.label_of(cell) for cell in row if len(row) <= 2 or not amount(cell)} for row in rows]
        has_pairs = sum(len(row - {None}) > 1 for row in named) >= len(rows) / 2
        is_matrix = len(rows) >= len(labels) > 1 and any(row >= labels and len(row - labels) <= 1 for row in rows)
        return bool(
            SHEET_WORD.search(words_of(sheet.title)) or sheet.having(*LINKS, CAPACITY) or has_pairs or is_matrix
        )

    def _check_owners_of_sheets(self) -> None:
        """Raise an InputError if a workbook has several projects, and two sheets of a kind that may be one for each."""
        if any(sheet.task_list_roles and not sheet.uses for sheet in self.sheets):
            for kind in ({*LINKS}, {CAPACITY}, {RESOURCES}):
                if len(titles := [sheet.title for sheet in self.sheets if sheet.uses & kind]) > 1:
                    doubt = f"The sheets {shown(titles)} may belong to different projects."
                    raise self.choices.refusal(
                        doubt, titles[-1], f"Join them, or leave one out, such as {shown(titles[-1])}."
                    )

    def report(self, passed: list[str]) -> list[str]:
        """Return lines that say what each column became, what was passed over, and how to have that read after all."""
        columns = [*self.table.columns, *(column for sheet in self.sheets if sheet.uses for column in sheet.columns)]
        used, lines = [column for column in columns if column.use], []
        if any(keyword(column.title) != column.use for column in used):
            width = max(len(str(column)) for column in used)
            lines += ["It is read like this:", *(f"  {column!s:{width}}  →  {column.use}" for column in used)]
        rest = [c for c in columns if c.filled and not c.use and keyword(c.title) not in NOTE_COLUMNS]
        dated = [column for column in rest if re.fullmatch(r"\d{4}-\d\d-\d\d.*", column.title)]
        names = [str(column) for column in rest if column not in dated]
        if dated:
            names.append(f"the columns from {dated[0]} to {dated[-1]}")
        names += [f"row {r + 1} ({shown(cell)})" for r, cell in self.table.skipped.items()]
        names += [f"the note in row {r + 1}" for r in self.table.beside]
        names += [f"sheet {shown(title)}" for title in passed + [s.title for s in self.sheets if not s.uses]]
        if names:
            lines.append(f"Passed over {some(names)}.")
        if self.counts:
            lines.append(f'If {some(self.counts, "or")} is a resource, give it a capacity in a row "capacity".')
        if not self.resources.used and (
            owner := first(c for c in self.columns if c.role == OWNER and not c.is_numeric)
        ):
            lines.append(f"If {owner} names resources, give {self.choices.offer({RESOURCES: owner.key})}.")
        return lines + [f"{c}:{near}" for c in self.counts if (near := suggestion(c.title, OPTIONAL_COLUMNS))][:1]


def _is_network(arcs: list[tuple[float, float]]) -> bool:
    """Return whether pairs of numbers could be arcs: each rises, one event is the first, and some arcs meet."""
    tails, heads = ({*events} for events in zip(*arcs, strict=True))
    return all(i < j for i, j in arcs) and len(tails - heads) == 1 and bool(tails & heads)


def some(things: list[Column] | list[str], last: str = "and") -> str:
    """Join the first few things into a phrase like "a, b and 3 more"."""
    parts = [str(thing) for thing in things[:MOST_NAMED]]
    if len(things) > MOST_NAMED:
        parts.append(f"{len(things) - MOST_NAMED} more")
    return f"{', '.join(parts[:-1])} {last} {parts[-1]}" if len(parts) > 1 else parts[0]
