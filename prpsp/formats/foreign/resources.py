"""Gathers resources: their capacities from lists of resources, and the demands from names in cells or from columns."""

import math
import re
from dataclasses import dataclass, field, replace
from fractions import Fraction
from unicodedata import normalize

from prpsp.formats.files import at
from prpsp.formats.foreign.cells import LONGEST_ITEM, NOTHING
from prpsp.formats.foreign.headers import CAPACITY, DEMAND, RESOURCES, words_of
from prpsp.formats.foreign.table import Column, Columns, first
from prpsp.formats.foreign.units import NUMBER, PERCENT, length_of
from prpsp.formats.text import Doubtful
from prpsp.model.errors import InputError, shown, suggestion

LISTED = "resource"  # the use of a column that lists the resources
# Crew[200%] is MS Project's, and crew[2,00 #3] is Ghent's, where 3 is the capacity.
IN_BRACKETS = re.compile(r"(?P<name>.+?)\s*\[(?P<demand>[^]#]*?)\s*(#.*)?\]")
NUMBER_LAST = re.compile(rf"(?P<name>.+?)(\s*[(:=×*]|\s+x)\s*(?P<demand>{NUMBER}\s?%?)\)?")
NUMBER_FIRST = re.compile(rf"(?P<demand>{NUMBER})\s*(x\s|[×*]|\s)\s*(?P<name>\D.*)")
ITEM = re.compile(r"(?:\[[^]]*\]|\([^)]*\)|[^,;|\n，、])+")
JOINED = re.compile(r"\s*\+\s*|\s+(?:&|and|und|y|et)\s+")
UNLIMITED = re.compile(r"#?inf\w*|unlimited|∞|material|matériel|cost|kosten|consumable", re.IGNORECASE)
NO_NUMBER = NOTHING - {"0", "0.0"}
MARKS = {"x", "yes", "✓"}
NOBODY = NOTHING | {"tbd", "tba", "tbc", "?", "unassigned", "nobody"}
NAME = re.compile(r"(?!.* (or|oder|ou) |(\S+ ){6})[^\W\d][^][(){}/:=*+%]*(\([^\d()]+\))?")
EVERYONE = "all", "everyone", "alle", "todos", "tous"


@dataclass(eq=False)
class Gathered:
    """What the file says about one resource. A demand of None is a mention of the name, without a number."""

    name: str
    capacity: Fraction | None = None
    kind: str = "renewable"  # or "" if it sets no limit, like a material
    demands: dict[int, Fraction | None] = field(default_factory=dict)  # by the activity's position

    def add_demand(self, positions: list[int], text: str, title: str = "") -> None:
        """Note that these activities need it: as much as a text under this title says, or one unit if that is empty."""
        value = quantity(text, title) if self.kind else None
        for position in positions:
            known = self.demands.get(position)
            if self.kind and text and (value is None or known not in (None, value)):
                raise InputError(
                    f"An activity needs one number for its demand for {shown(self.name)}, not {shown(text)}."
                )
            if value != 0:
                self.demands[position] = known if value is None else value


def quantity(text: str, title: str = "") -> Fraction | None:
    """Return the units in a text like "2", "2,00 #3" or "200%", or None if it has none. A title may say "%"."""
    found = length_of(text.partition("#")[0], PERCENT if PERCENT in title else "")
    if found is None or any(unit not in ("", PERCENT) or value < 0 for value, unit in found):
        return None
    return sum((value / 100 if unit else value for value, unit in found), Fraction(0))


def items_in(cell: str) -> list[str]:
    """Split a cell that lists resources at its commas and semicolons, except within brackets."""
    if re.fullmatch(r"[\[{].*[\]}]", cell):  # as Python prints a list or a dict
        cell = re.sub("['\"]", "", cell[1:-1])
    return [item.strip() for item in ITEM.findall(cell) if item.strip()]


class Resources:
    """The resources of one file, by each of their names and IDs in lower case."""

    def __init__(self) -> None:
        self.by_name: dict[str, Gathered] = {}
        self.listed: set[str] = set()  # those names and IDs that a list of resources has

    @property
    def used(self) -> list[Gathered]:
        """The resources that some activity needs."""
        return [each for each in dict.fromkeys(self.by_name.values()) if each.demands]

    def add_list(self, names: list[Column], capacities: Column | None, source: Columns) -> None:
        """Add a list with a row for each resource. The first of the columns `names` has the name that it keeps."""
        kinds = first(c for c in source.unused if c.sheet and re.search(r"\b(type|kind|art|tipo)\b", words_of(c.title)))
        for column, use in [*((c, LISTED) for c in names), (kinds, "kind"), (capacities, CAPACITY)]:
            if column:
                column.use = use
        for row in range(len(source.rows)):
            own = [column.cells[row] for column in names if column.cells[row].casefold() not in NO_NUMBER]
            if not own:
                continue
            resource = self.by_name.setdefault(own[0].casefold(), Gathered(own[0]))
            for name in map(str.casefold, own):
                self.by_name.setdefault(name, resource)
                self.listed.add(name)
            kind, cell = (column.cells[row] if column else "" for column in (kinds, capacities))
            if UNLIMITED.fullmatch(kind) or UNLIMITED.fullmatch(cell):
                resource.kind = ""
            elif capacities and cell.casefold() not in NO_NUMBER:
                with at(source.place(row)):
                    value = quantity(cell, capacities.title)
                    if value is None or resource.capacity not in (None, value):
                        raise InputError(f"{shown(own[0])} needs one number for its capacity, not {shown(cell)}.")
                resource.capacity = value
                resource.kind = "nonrenewable" if re.match(r"non.?renew", kind.lower()) else "renewable"

    def _listed(self, name: str) -> Gathered | None:
        """Return the listed resource that has this name, in the singular or the plural, or None."""
        key = name.casefold()
        return first(self.by_name[each] for each in (key, key + "s", key.removesuffix("s")) if each in self.listed)

    def mentions(self, cell: str) -> bool:
        """Return whether a cell counts a listed resource, like "2 workers"."""
        return bool((found := NUMBER_FIRST.fullmatch(cell)) and self._listed(found["name"]))

    def titled(self, column: Column) -> Gathered | None:
        """Return the listed resource that a column of numbers or marks has in its title, as in "Crew needed"."""
        words = f" {words_of(column.title)} "
        found = {self.by_name[name] for name in self.listed if not name.isdigit() and f" {words_of(name)} " in words}
        if column.title.casefold() in self.listed and (
            column.is_numeric or {*map(str.casefold, column.filled)} <= MARKS
        ):
            return self.by_name[column.title.casefold()]
        return (
            first(found)
            if len(found) == 1 and column.is_numeric and not re.search("cost|rate|hours|days", words)
            else None
        )

    def add_numbers(self, column: Column, positions: list[list[int]], source: Columns) -> None:
        """Add a column of demands, if its title names a listed resource. `positions` has each row's activities."""
        if not column.is_named_by_user and (resource := self.titled(column)):
            column.use = f"demand for {shown(resource.name)}"
            for row, cell in enumerate(column.cells):
                with at(source.place(row)):
                    text = "0" if cell.casefold() in NOTHING else "1" if cell.casefold() in MARKS else cell
                    resource.add_demand(positions[row], text, column.title)

    def add_names(self, column: Column, demands: Column | None, positions: list[list[int]], source: Columns) -> None:
        """Add a column that names resources. The column `demands` may say how much of each is needed."""
        column.use, title = RESOURCES, demands.title if demands else ""
        alone = self.listed | {item.casefold() for cell in column.cells for item in items_in(cell)}
        for row, cell in enumerate(column.cells):
            with at(source.place(row)):
                if isinstance(cell, Doubtful):
                    raise InputError(f"The cell in {column} holds {cell}")
                items = [cell] if cell.casefold() in self.listed else items_in(cell)
                items = [part for item in items for part in self._parts(item, alone)]
                numbers = [""] * len(items)
                if demands and items and (text := demands.cells[row]):
                    demands.use, numbers = DEMAND, items_in(text) if items[1:] else [text]
                if len(numbers) != len(items):
                    raise InputError(
                        f'{demands} needs a number for each resource. Or write them like "Crew[2], Crane".'
                    )
                for item, number in zip(items, numbers, strict=True):
                    resource, own_number = self._resource_in(item, are_ids=column.is_numeric)
                    resource.add_demand(positions[row], own_number or number, "" if own_number else title)

    def _parts(self, item: str, alone: set[str]) -> list[str]:
        """Return the names in an item like "Ann & Bob". A slash parts them only if one of them also stands alone."""
        if item.casefold() in self.listed or "[" in item:
            return [item]
        if item.casefold() in NOBODY:
            return []
        parts = [part.strip() for part in re.split("[/&]", item)]
        return parts if parts[1:] and {part.casefold() for part in parts} & alone else JOINED.split(item)

    def _resource_in(self, item: str, are_ids: bool) -> tuple[Gathered, str]:
        """Return the resource that an item such as "Crew[200%]" names, and the text of its demand, if any."""
        forms = (IN_BRACKETS, NUMBER_LAST, NUMBER_FIRST) if item.casefold() not in self.listed else ()
        found = first(filter(None, (form.fullmatch(item) for form in forms if len(item) < LONGEST_ITEM)))
        name, demand = found.group("name", "demand") if found else (item, "")
        if listed := self._listed(name):
            return listed, demand
        is_material = re.fullmatch(rf"{NUMBER} [^\W\d].*|.*[$€£].*", demand)  # like Concrete[5 m3] or Travel[$80]
        if any(self.by_name[each].capacity for each in self.listed) and not is_material:
            raise InputError(
                f"{shown(name)} is not in the list of resources.{suggestion(name, self.listed) or ' Add it.'}"
            )
        # Without a list, "2 workers" and "1 worker" would make two resources, and nothing says who "All" are.
        if (found and found.re is NUMBER_FIRST) or name.casefold() in EVERYONE or not (are_ids or NAME.fullmatch(name)):
            raise InputError(
                f'It is not plain what {shown(item)} needs. Name each resource, like "Crew[2], Crane", or list them '
                'all in a further table with the titles "Resource" and "Capacity".'
            )
        resource = self.by_name.setdefault(normalize("NFKC", name).casefold().rstrip("."), Gathered(name))
        if is_material:
            resource.kind = ""
        return resource, demand

    def in_whole_units(self, positions: set[int], notes: list[str]) -> list[Gathered]:
        """Return the resources that limit these activities, each with a capacity, and scaled to whole numbers."""
        found, guessed = [], dict[Fraction, list[str]]()
        for resource in self.used:
            demands = {at: demand or Fraction(1) for at, demand in resource.demands.items() if at in positions}
            if not resource.kind:
                notes.append(f"{shown(resource.name)} is a material or has no limit, so it holds nothing back.")
            elif demands:
                if (capacity := resource.capacity) is None:
                    capacity = max(Fraction(1), *demands.values())
                    guessed.setdefault(capacity, []).append(shown(resource.name))
                if (parts := math.lcm(capacity.denominator, *(each.denominator for each in demands.values()))) > 1:
                    notes.append(f"{shown(resource.name)} is counted in units of 1/{parts}.")
                scaled: dict[int, Fraction | None] = {at: each * parts for at, each in demands.items()}
                found.append(replace(resource, capacity=capacity * parts, demands=scaled))
        for capacity, names in guessed.items():
            units = "one unit" if capacity == 1 else f"{float(capacity):g} units, the largest demand"
            notes.append(
                f"No capacity is given for {', '.join(names)}, so {'each' if names[1:] else 'it'} has {units}."
            )
        return found
