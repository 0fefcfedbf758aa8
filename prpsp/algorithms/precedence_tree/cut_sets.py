"""Rules 8 and 9, which compare a partial schedule with stored ones that have the same jobs."""

from prpsp.algorithms.precedence_tree.reduction import demand_range
from prpsp.algorithms.precedence_tree.schedule import limit, needs_no_more
from prpsp.algorithms.precedence_tree.state import Data, Kind, Level, note
from prpsp.search.kernel import RANDOM_MODULUS, Search
from prpsp.search.source import INFINITE, NONE, copy, fill, jitable

MOST_RUNNING = 8


@jitable
def has_dominated_head(data: Data, search: Search, level: Level, child: Level) -> bool:
    """Rule 8, Theorem 10: a stored partial schedule leaves as much, and is over by the child's start."""
    if child.start < level.dominated_from:
        return False
    if level.head_finish <= child.start and data.setup.dominated_heads:
        note(data, search, child, Kind.DOMINATED_HEAD, level.head_step, level.head_finish)
    else:
        note(data, search, child, Kind.DOMINATED_RUNNING, level.head_step, level.dominated_from)
    return True


@jitable
def has_incompletable_tail(data: Data, search: Search, level: Level, child: Level) -> bool:
    """Rule 9, Theorem 11: the jobs that are left took longer after a stored partial schedule than there is time."""
    if child.start + level.tail <= limit(data, search):
        return False
    note(data, search, child, Kind.LONG_TAIL, level.tail_step, level.tail, limit(data, search))
    return True


@jitable
def look_up(data: Data, level: Level) -> None:
    """Work out, once for all children, what the stored partial schedules say about this one."""
    setup, store = data.setup, data.store
    level.dominated_from, level.tail = INFINITE, 0
    older, soonest = store.newest[bucket(data)], INFINITE
    if older:
        set_wanted(data)
    for j in data.eligible[level.depth, : level.jobs]:
        soonest = min(soonest, max(data.jobs[j].earliest, level.start))
    while older and level.dominated_from > soonest:
        position, entry = older, store.entries[older]
        older = entry.older
        if entry.start >= level.dominated_from and not setup.incompletable_tails:
            continue
        if entry.value > level.value or not leaves_enough(data, position):
            continue
        if setup.incompletable_tails and entry.tail > level.tail:
            level.tail, level.tail_step = entry.tail, entry.step
        time = as_good_from(data, position) if setup.running_heads else entry.last_finish
        if time < level.dominated_from and (setup.dominated_heads or setup.running_heads):
            level.dominated_from, level.head_step, level.head_finish = time, entry.step, entry.last_finish


@jitable
def set_wanted(data: Data) -> None:
    """An entry has to leave as much as is left here. Ours: or as much as the jobs that are left could use."""
    for r in range(len(data.left)):
        most = 0 if data.setup.running_heads else INFINITE
        for job in data.jobs:
            most += demand_range(data, job, r)[1] if job.mode == NONE else 0
        data.store.wanted[r] = min(data.left[r], most)


@jitable
def leaves_enough(data: Data, position: int) -> bool:
    """Whether an entry has the current cut-set, and leaves enough of each nonrenewable resource."""
    store, lacks = data.store, False
    for r in range(len(data.left)):
        lacks |= store.left[position, r] < store.wanted[r]
    for w in range(len(data.cut_set)):
        lacks |= store.cut_sets[position, w] != data.cut_set[w]
    return not lacks


@jitable
def as_good_from(data: Data, position: int) -> int:
    """Ours: a job of the entry need not be over, if it finishes no later and needs no more than it does here."""
    entry, running = data.store.entries[position], data.store.running
    time = entry.start
    for k in range(entry.running):
        mode, finish = running[position, k, 0], running[position, k, 1]
        job = data.jobs[data.modes[mode].job]
        if finish > job.finish or not (mode == job.mode or needs_no_more(data.renewable, mode, job.mode)):
            time = max(time, finish)
    return time


@jitable
def remember(data: Data, search: Search, level: Level) -> bool:
    """Store a partial schedule whose continuations have all been evaluated, unless a stored one says as much."""
    setup, store = data.setup, data.store
    if not (setup.incompletable_tails or (level.extended if setup.running_heads else setup.dominated_heads)):
        return False
    position = new_entry(data)
    entry = store.entries[position]
    entry.step, entry.start, entry.last_finish, entry.value = level.step, level.start, level.last_finish, level.value
    entry.tail, entry.running = limit(data, search) - level.last_finish + 1, 0
    copy(store.cut_sets[position], data.cut_set)
    copy(store.left[position], data.left)
    for depth in range(level.depth if setup.running_heads else 0, 0, -1):
        mode, finish = data.levels[depth].mode, data.levels[depth].finish
        if entry.running == MOST_RUNNING:
            entry.start = max(entry.start, finish)
        elif finish > level.start:
            store.running[position, entry.running, 0], store.running[position, entry.running, 1] = mode, finish
            entry.running += 1
    return keep_undominated(data, position)


@jitable
def keep_undominated(data: Data, new: int) -> bool:
    """Put the new entry in front of its chain, and take out those that it makes needless. Or else drop it."""
    entries, where, newer = data.store.entries, bucket(data), new
    entries[new].older = data.store.newest[where]
    while entries[newer].older:
        position = entries[newer].older
        if says_as_much(data, new, position):
            entries[newer].older = entries[position].older
            free_entry(data, position)
        elif says_as_much(data, position, new):  # then the new one has taken none out
            free_entry(data, new)
            return False
        else:
            newer = position
    data.store.newest[where] = new
    return True


@jitable
def says_as_much(data: Data, position: int, other: int) -> bool:
    """Whether the rules that are on prune by one entry wherever they would by the other."""
    setup, store = data.setup, data.store
    mine, theirs, is_weaker = store.entries[position], store.entries[other], False
    for r in range(len(data.left)):
        is_weaker |= store.left[position, r] < store.left[other, r]
    for w in range(len(data.cut_set)):
        is_weaker |= store.cut_sets[position, w] != store.cut_sets[other, w]
    if is_weaker or mine.value > theirs.value or (setup.incompletable_tails and mine.tail < theirs.tail):
        return False
    if not setup.running_heads:
        return not setup.dominated_heads or mine.last_finish <= theirs.last_finish
    for k in range(mine.running):
        mode, finish = store.running[position, k, 0], store.running[position, k, 1]
        is_matched = finish <= theirs.start
        for at in range(theirs.running):
            is_matched |= store.running[other, at, 0] == mode and store.running[other, at, 1] == finish
        if not is_matched:
            return False
    return mine.start <= theirs.start


@jitable
def new_entry(data: Data) -> int:
    """A full store starts afresh."""
    store, stock, position = data.store, data.stock, data.stock.spare_entry
    if position:
        stock.spare_entry = store.entries[position].older
        return position
    if stock.entries + 1 == len(store.entries):
        fill(store.newest, 0)
        stock.entries = 0
    stock.entries += 1
    return stock.entries


@jitable
def free_entry(data: Data, position: int) -> None:
    data.store.entries[position].older, data.stock.spare_entry = data.stock.spare_entry, position


@jitable
def bucket(data: Data) -> int:
    mixed = 0
    for word in data.cut_set:
        mixed = (mixed + word % RANDOM_MODULUS) * 950706376 % RANDOM_MODULUS
    return mixed & (len(data.store.newest) - 1)
