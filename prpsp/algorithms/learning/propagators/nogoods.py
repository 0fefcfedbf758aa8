"""Stores the learned nogoods, and does unit propagation on them with two watched literals.

A nogood is a set of facts that no better schedule meets all at once. If all but one hold, that one must be false. A
nogood watches its first two facts, and is looked at only when one of those becomes true.
"""

from dataclasses import dataclass
from typing import Annotated

from prpsp.algorithms.learning.facts import bound_of, opposite, value_of
from prpsp.algorithms.learning.trail import Reason, Trail, because, holds, is_ruled_out, slot, tighten
from prpsp.search.arrays import copy, fill, ints, record
from prpsp.search.growth import Group, first_rows, require_rows
from prpsp.search.source import Ints

# A nogood's first two cells are its watches, each pointing to the next watch in its list. Then come its length, its
# literal block distance (the decision levels among its facts), the dead end that last used it, and its facts.
LENGTH, LBD, USED, FACTS = range(2, 6)
FIRST = 2
END_OF_LIST = 0
MAX_CELLS = 1 << 22
GLUE_LBD = 3  # nogoods up to this LBD are kept however long they go unused


class Usage:
    """How full the store of nogoods is."""

    nogoods: int
    end: int  # of the cells in use
    most_cells: int


@dataclass
class Nogoods:
    """The store of nogoods, which lie one after another in `cells`, and the heads of their linked watch lists."""

    usage: Usage
    cells: Annotated[Ints, Group.NOGOOD_CELLS]
    first_watch: Ints  # by `list_of`: the cell of the list's first watch


def new_nogoods(slots: int, bounds: int) -> Nogoods:
    """Return an empty store of nogoods, with two watch lists for each of the `slots` indices of `trail.slot`.

    A nogood has at most one fact for each of the `bounds` variable bounds, and the store can hold four that long.
    """
    most = max(MAX_CELLS, 4 * (FIRST + FACTS + bounds))
    return Nogoods(record(Usage, end=FIRST, most_cells=most), ints(first_rows(1, most)), ints(2 * slots))


def list_of(trail: Trail, bound: int, value: int) -> int:
    """Return the index in `first_watch` of the watch list for the fact bound ≥ value."""
    return 2 * slot(trail, bound >> 1, value) + (bound & 1)


def watch(nogoods: Nogoods, trail: Trail, number: int) -> None:
    """Put a nogood's watch, given by its cell `number`, at the front of the watch list of the fact that it watches."""
    fact = nogoods.cells[number + FACTS]
    head = list_of(trail, bound_of(fact), value_of(fact))
    nogoods.cells[number], nogoods.first_watch[head] = nogoods.first_watch[head], number


def propagate(nogoods: Nogoods, trail: Trail, bound: int, old: int, new: int) -> bool:
    """Do unit propagation for the facts that became true when a bound rose from `old` to `new`.

    Each nogood that watches one of them moves the watch to a fact that is not true yet. If it has none, its other
    watched fact is made false. Return False at a dead end.
    """
    cells, slots = nogoods.cells, trail.variables[bound >> 1].slot_mask + 1
    for value in range(old + 1, min(new, old + slots) + 1):
        head = list_of(trail, bound, value)
        number, before = nogoods.first_watch[head], END_OF_LIST
        while number != END_OF_LIST:
            following, own, other = cells[number], cells[number + FACTS], cells[(number ^ 1) + FACTS]
            if not is_ruled_out(trail, other) and holds(trail, own):
                nogood = number & ~1
                at, end = nogood + FACTS + 2, nogood + FACTS + cells[nogood + LENGTH]
                while at < end and holds(trail, cells[at]):
                    at += 1
                if at < end:
                    if before == END_OF_LIST:
                        nogoods.first_watch[head] = following
                    else:
                        cells[before] = following
                    cells[number + FACTS], cells[at] = cells[at], own
                    watch(nogoods, trail, number)
                    if before == END_OF_LIST and nogoods.first_watch[head] == number:
                        before = number
                    number = before
                elif not tighten(trail, opposite(other), Reason.NOGOOD.value, nogood, 0):
                    return False
            before, number = number, following
    return True


def explain(nogoods: Nogoods, trail: Trail, at: int) -> None:
    """Explain a change that a nogood forced, by the nogood's other facts."""
    change = trail.changes[at]
    for fact in nogoods.cells[change.a + FACTS : change.a + FACTS + nogoods.cells[change.a + LENGTH]]:
        if bound_of(fact) != change.bound ^ 1:
            because(trail, fact)


def has_room(nogoods: Nogoods, trail: Trail) -> bool:
    """Return whether the store could take one more nogood of the greatest possible length."""
    return nogoods.usage.end + FACTS + len(trail.bounds) < nogoods.usage.most_cells


def store(nogoods: Nogoods, trail: Trail, facts: Ints, lbd: int, used: int) -> int:
    """Store two or more facts as a nogood that watches the first two, and return the index of its first cell.

    `lbd` is its number of decision levels (literal block distance), and `used` the dead end at which it was last used.
    """
    usage = nogoods.usage
    require_rows(nogoods.cells, Group.NOGOOD_CELLS, usage.end + FACTS + len(facts), usage.most_cells)
    cells = nogoods.cells
    nogood = usage.end
    cells[nogood + LENGTH], cells[nogood + LBD], cells[nogood + USED] = len(facts), lbd, used
    copy(cells[nogood + FACTS :], facts)
    watch(nogoods, trail, nogood)
    watch(nogoods, trail, nogood + 1)
    usage.nogoods, usage.end = usage.nogoods + 1, after(nogoods, nogood)
    return nogood


def after(nogoods: Nogoods, nogood: int) -> int:
    """Return the cell at which the next nogood begins. It is even, so that `cell ^ 1` is a nogood's other watch."""
    return (nogood + FACTS + nogoods.cells[nogood + LENGTH] + 1) & ~1


def forget(nogoods: Nogoods, trail: Trail, since: int) -> None:
    """Delete nogoods at the root, except those with few decision levels (LBD) or used since dead end number `since`.

    It keeps no more once half of the cells are full. Facts that hold at the root are removed from the nogoods, and a
    nogood with a fact that is false there is dropped.
    """
    usage, cells = nogoods.usage, nogoods.cells
    nogood = FIRST
    end = usage.end
    usage.nogoods, usage.end = 0, FIRST
    fill(nogoods.first_watch, END_OF_LIST)
    while nogood < end:
        lbd, used, following = cells[nogood + LBD], cells[nogood + USED], after(nogoods, nogood)
        is_kept = (lbd <= GLUE_LBD or used >= since) and 2 * usage.end < usage.most_cells
        trail.counts.causes = 0
        for fact in cells[nogood + FACTS : nogood + FACTS + cells[nogood + LENGTH]]:
            is_kept = is_kept and not is_ruled_out(trail, fact)
            if not holds(trail, fact):
                because(trail, fact)
        if is_kept and trail.counts.causes > 1:
            store(nogoods, trail, trail.causes[: trail.counts.causes], lbd, used)
        nogood = following
