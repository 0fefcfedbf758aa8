"""The cut-set dominance rules 8 and 9, which compare a partial schedule with stored ones of the same jobs.

A cut-set is the set of scheduled jobs. Partial schedules that have been searched below are kept in a hash table with
the cut-set as its key. A "head" is such a partial schedule, and its "tail" is the time that the other jobs need after
it.
"""

from prpsp.algorithms.precedence_tree.ours import running_heads
from prpsp.algorithms.precedence_tree.schedule import latest_end
from prpsp.algorithms.precedence_tree.state import Data, Findings, Kind, Level, note
from prpsp.search.arrays import copy, fill
from prpsp.search.growth import Group, reserve
from prpsp.search.kernel import RANDOM_MODULUS, Search
from prpsp.search.source import INFINITE


def has_dominated_head(data: Data, search: Search, found: Findings, child: Level) -> bool:
    """Return whether a stored partial schedule of the same jobs dominates the child (Rule 8, Theorem 10).

    It does if it leaves as much of each nonrenewable resource, and is over by the child's start. The rule
    "running-heads" weakens both conditions. `look_up` must have filled `found`.
    """
    if child.start < found.dominated_from:
        return False
    if found.head_finish <= child.start and data.setup.dominated_heads:
        note(data, search, child, Kind.DOMINATED_HEAD, found.head_step, found.head_finish)
    else:
        note(data, search, child, Kind.DOMINATED_RUNNING, found.head_step, found.dominated_from)
    return True


def has_incompletable_tail(data: Data, search: Search, found: Findings, child: Level) -> bool:
    """Return whether the unscheduled jobs are known to take too long from the child's start (Rule 9, Theorem 11)."""
    if child.start + found.tail <= latest_end(data, search):
        return False
    note(data, search, child, Kind.LONG_TAIL, found.tail_step, found.tail, latest_end(data, search))
    return True


def look_up(data: Data, level: Level) -> None:
    """Compare a node with the stored partial schedules of the same jobs, once for all its children.

    Write to its `Findings` from which start on a child is dominated, and how long the unscheduled jobs need at least.
    """
    setup = data.setup
    found = data.store.findings[level.depth]
    newest = data.store.newest[bucket(data)]
    found.dominated_from = INFINITE
    found.tail = 0
    if not newest:
        return
    copy(data.store.wanted, data.left)
    if setup.running_heads:
        running_heads.cap_wanted_leftovers(data)
    if setup.dominated_heads or setup.running_heads:
        find_earliest_head(data, level, newest, found)
    if setup.incompletable_tails:
        find_longest_tail(data, newest, found)


def find_earliest_head(data: Data, level: Level, position: int, found: Findings) -> None:
    """Write to `found` the earliest start from which a stored partial schedule dominates the node's children.

    The scan follows the hash chain from entry `position`, and ends as soon as all children are dominated.
    """
    soonest = INFINITE
    for j in data.eligible[level.depth, : data.branchings[level.depth].jobs]:
        soonest = min(soonest, max(data.jobs[j].earliest, level.start))
    while position and found.dominated_from > soonest:
        entry = data.store.entries[position]
        if entry.start < found.dominated_from and entry.value <= level.value and leaves_enough(data, position):
            time = running_heads.dominates_from(data, position) if data.setup.running_heads else entry.last_finish
            if time < found.dominated_from:
                found.dominated_from, found.head_step, found.head_finish = time, entry.step, entry.last_finish
        position = entry.older


def find_longest_tail(data: Data, position: int, found: Findings) -> None:
    """Write to `found` the best stored lower bound on the time that the unscheduled jobs need.

    The scan follows the hash chain from entry `position`.
    """
    while position:
        entry = data.store.entries[position]
        if entry.tail > found.tail and leaves_enough(data, position):
            found.tail, found.tail_step = entry.tail, entry.step
        position = entry.older


def leaves_enough(data: Data, position: int) -> bool:
    """Return whether stored entry `position` has the current node's jobs, and leaves enough nonrenewable resources.

    Enough is `store.wanted`: what the node itself leaves or, under the rule "running-heads", possibly less.
    """
    store = data.store
    lacks = False
    for r in range(len(data.left)):
        lacks |= store.left[position, r] < store.wanted[r]
    for w in range(len(data.cut_set)):
        lacks |= store.cut_sets[position, w] != data.cut_set[w]
    return not lacks


def remember(data: Data, search: Search, level: Level) -> bool:
    """Store a partial schedule whose continuations have all been evaluated, and return whether it was worth keeping."""
    setup, store = data.setup, data.store
    is_head = data.branchings[level.depth].extended if setup.running_heads else setup.dominated_heads
    if not (is_head or setup.incompletable_tails):
        return False
    position = new_entry(data)
    entry = store.entries[position]
    entry.step, entry.start, entry.last_finish, entry.value = level.step, level.start, level.last_finish, level.value
    entry.tail = latest_end(data, search) - level.last_finish + 1
    entry.running = 0
    copy(store.cut_sets[position], data.cut_set)
    copy(store.left[position], data.left)
    if setup.running_heads:
        running_heads.list_running(data, level, position)
    return keep_undominated(data, position)


def keep_undominated(data: Data, new: int) -> bool:
    """Put a new entry into its hash chain and remove those that it subsumes. Return False if it is itself subsumed."""
    entries = data.store.entries
    where = bucket(data)
    newer = new
    entries[new].older = data.store.newest[where]
    while entries[newer].older:
        position = entries[newer].older
        if subsumes(data, new, position):
            entries[newer].older = entries[position].older
            free_entry(data, position)
        elif subsumes(data, position, new):  # then the new one has taken none out
            free_entry(data, new)
            return False
        else:
            newer = position
    data.store.newest[where] = new
    return True


def subsumes(data: Data, position: int, other: int) -> bool:
    """Return whether the entry at `position` prunes every node that `other` would, under the rules that are on."""
    setup, store = data.setup, data.store
    mine = store.entries[position]
    theirs = store.entries[other]
    is_weaker = False
    for r in range(len(data.left)):
        is_weaker |= store.left[position, r] < store.left[other, r]
    for w in range(len(data.cut_set)):
        is_weaker |= store.cut_sets[position, w] != store.cut_sets[other, w]
    if is_weaker or mine.value > theirs.value or (setup.incompletable_tails and mine.tail < theirs.tail):
        return False
    if setup.running_heads:
        return running_heads.subsumes_running(data, position, other)
    return not setup.dominated_heads or mine.last_finish <= theirs.last_finish


def new_entry(data: Data) -> int:
    """Return the position of a free entry. A store that cannot grow any more is emptied first."""
    store = data.store
    progress = data.progress
    position = data.progress.spare_entry
    if position:
        progress.spare_entry = store.entries[position].older
        return position
    if not reserve(store.entries, Group.CUT_SETS, progress.entries + 2, store.most_entries):
        fill(store.newest, 0)
        progress.entries = 0
    progress.entries += 1
    return progress.entries


def free_entry(data: Data, position: int) -> None:
    """Put an entry of the store on the free list."""
    data.store.entries[position].older = data.progress.spare_entry
    data.progress.spare_entry = position


def bucket(data: Data) -> int:
    """Return the hash bucket of the current cut-set."""
    combined = 0
    for word in data.cut_set:
        combined = (combined + word % RANDOM_MODULUS) * 950706376 % RANDOM_MODULUS
    return combined & (len(data.store.newest) - 1)
