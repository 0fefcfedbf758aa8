"""Rules 8 and 9, which compare a partial schedule with stored ones that have the same jobs."""

from prpsp.algorithms.precedence_tree.reduction import demand_range
from prpsp.algorithms.precedence_tree.schedule import limit, needs_no_more
from prpsp.algorithms.precedence_tree.state import Data, Kind, Level, note
from prpsp.search.kernel import RANDOM_MODULUS, Search
from prpsp.search.source import INFINITE, NONE, copy, fill, jitable

BLOCK = 16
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
    """Store a partial schedule whose continuations have all been evaluated."""
    setup, store = data.setup, data.store
    if not (setup.incompletable_tails or (level.extended if setup.running_heads else setup.dominated_heads)):
        return False
    position = new_entry(data)
    entry = store.entries[position]
    entry.step, entry.start, entry.last_finish, entry.value = level.step, level.start, level.last_finish, level.value
    entry.tail, entry.running = limit(data, search) - level.last_finish + 1, 0
    copy(store.cut_sets[position], data.cut_set)
    copy(store.left[position], data.left)
    for depth in range(level.depth, 0, -1):
        mode, finish = data.levels[depth].mode, data.levels[depth].finish
        if entry.running == MOST_RUNNING:
            entry.start = max(entry.start, finish)
        elif finish > level.start:
            store.running[position, entry.running, 0], store.running[position, entry.running, 1] = mode, finish
            entry.running += 1
    return True


@jitable
def new_entry(data: Data) -> int:
    """Entries with one hash lie side by side in blocks, which makes them quick to read. A full store starts afresh."""
    store, stock, where = data.store, data.stock, bucket(data)
    position = store.newest[where] + 1
    if position == 1 or position % BLOCK == 0:
        if BLOCK * (stock.blocks + 2) > len(store.entries):
            fill(store.newest, 0)
            stock.blocks = 0
        stock.blocks += 1
        position = BLOCK * stock.blocks
    store.entries[position].older, store.newest[where] = store.newest[where], position
    return position


@jitable
def bucket(data: Data) -> int:
    mixed = 0
    for word in data.cut_set:
        mixed = (mixed + word % RANDOM_MODULUS) * 950706376 % RANDOM_MODULUS
    return mixed & (len(data.store.newest) - 1)
