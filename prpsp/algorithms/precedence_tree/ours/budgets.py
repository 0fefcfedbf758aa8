"""The rule "budget-bound": capacity bounds on totals that the unscheduled jobs must share, whatever their order.

The budgets are, in this order:

- each nonrenewable resource;
- the work (energy), in units times periods, that each renewable resource can still do;
- that work with demands and capacities rounded down to whole lots;
- the sum of the nonrenewable resources;
- a surrogate constraint: a weighted sum of the first three kinds, which the steps call "the mix".

The surrogate constraint sees that a mode which saves on one budget spends more of another. Its weights are Lagrangian
multipliers, adapted by subgradient steps.
"""

from prpsp.algorithms.precedence_tree.schedule import demand, drop, latest_end, update_minima
from prpsp.algorithms.precedence_tree.state import Data, Kind, Level, note
from prpsp.search.arrays import fill
from prpsp.search.kernel import Search, attach
from prpsp.search.source import INFINITE, NONE, Ints

MOST_LOTS = 4
UPDATE_EVERY = 32  # nodes
STEP_SIZE = 0.3
LEAST_MULTIPLIER = 0.5
MULTIPLIER_SUM = 100.0
EXACT = 1e12  # below this, the surrogate constraint has no rounding errors


def budgets_suffice(data: Data, search: Search, level: Level) -> bool:
    """Return whether the unscheduled jobs' least uses fit into each budget, and drop modes that would not."""
    jobs, use, least = data.jobs, data.budgets.use, data.budgets.least
    for b in range(use.shape[1] - 1, -1, -1):
        room = data.budgets.room[b]
        needed = 0
        for j in range(len(jobs)):
            needed += least[j, b] if jobs[j].mode == NONE else 0
        if needed > room:
            note(data, search, level, Kind.SHORTAGE, b, needed, room)
            attach(search, data.budgets.factors)
            return False
        if data.budgets.most[b] <= room - needed:
            continue
        for m in range(len(data.modes)):
            j = data.modes[m].job
            if jobs[j].mode == NONE and use[m, b] - least[j, b] > room - needed and not data.modes[m].dropped:
                note(data, search, level, Kind.COSTLY_MODE, b, m, use[m, b], room - needed + least[j, b])
                attach(search, data.budgets.factors)
                drop(data, m)
    return True


def set_budgets(data: Data) -> None:
    """Compute, before the search, what each mode uses of each budget."""
    use = data.budgets.use
    nonrenewables, renewables = len(data.left), data.free.shape[1]
    for r in range(renewables):
        data.budgets.lots[r] = best_lot(data, r)
    for m in range(len(data.modes)):
        for r in range(nonrenewables):
            use[m, r] = data.nonrenewable[m, r]
            use[m, -2] += use[m, r]
        for r in range(renewables):
            use[m, nonrenewables + r] = work(data, m, r, 1)
            use[m, nonrenewables + renewables + r] = work(data, m, r, data.budgets.lots[r])
        for b in range(use.shape[1]):
            data.budgets.most[b] = max(data.budgets.most[b], use[m, b])
    set_surrogate_uses(data)


def work(data: Data, mode: int, r: int, lot: int) -> int:
    """Return a mode's demand for renewable resource r, summed over its periods, in whole multiples of `lot` units.

    Each period's demand is divided by `lot` and rounded down. With a lot of 1 this is the mode's work (energy).
    """
    if data.modes[mode].profile == NONE:
        return data.renewable[mode, r] // lot * data.modes[mode].duration
    total = 0
    for t in range(data.modes[mode].duration):
        total += demand(data, mode, t, r) // lot
    return total


def best_lot(data: Data, r: int) -> int:
    """Return the lot size for renewable resource r that gives the best bound on the makespan.

    Rounding can strengthen the bound: of a capacity of 15, only one job at a time can have a lot of 8.
    """
    capacity = data.free[-1, r] if len(data.free) else 0
    best, best_time = 1, 0.0
    for count in range(1, MOST_LOTS + 1):
        lot = capacity // (count + 1) + 1
        total = 0
        for job in data.jobs:
            least = INFINITE
            for m in range(job.first_mode, job.end_mode):
                if not data.modes[m].dropped:
                    least = min(least, work(data, m, r, lot))
            total += least
        if total / count > best_time:
            best, best_time = lot, total / count
    return best


def measure_budgets(data: Data, search: Search, level: Level) -> None:
    """Write to `budgets.room` what is left of each budget, from this level's start to the latest project end.

    Every UPDATE_EVERY nodes, also update the multipliers of the surrogate constraint.
    """
    room = data.budgets.room
    nonrenewables, renewables = len(data.left), data.free.shape[1]
    end = latest_end(data, search)
    steady = max(level.last_finish, data.setup.steady_from)
    fill(room, 0)
    for r in range(nonrenewables):
        room[r] = data.left[r]
        room[-2] += room[r]
    for r in range(renewables):
        for t in range(level.start, min(end, steady + 1)):
            periods = end - t if t == steady else 1
            room[nonrenewables + r] += periods * data.free[t, r]
            room[nonrenewables + renewables + r] += periods * (data.free[t, r] // data.budgets.lots[r])
    if level.node % UPDATE_EVERY == 0:
        update_multipliers(data)
    combined = surrogate(data, room)
    room[-1] = int(combined) if combined < EXACT else INFINITE


def update_multipliers(data: Data) -> None:
    """Take a subgradient step: raise the multipliers of the budgets that the cheapest modes would overrun.

    A job's cheapest mode is the one that uses least of the surrogate constraint.
    """
    use, room, multipliers = data.budgets.use, data.budgets.room, data.budgets.multipliers
    total = 0.0
    spent = data.budgets.spent
    fill(spent, 0)
    for j in range(len(data.jobs)):
        job = data.jobs[j]
        for m in range(job.first_mode, job.end_mode):
            if job.mode == NONE and not data.modes[m].dropped and use[m, -1] == data.budgets.least[j, -1]:
                for b in range(len(multipliers)):
                    spent[b] += use[m, b]
                break
    for b in range(len(multipliers)):
        multipliers[b] *= 1 + STEP_SIZE * (spent[b] - room[b]) / (spent[b] + abs(room[b]) + 1)
        total += multipliers[b]
    for b in range(len(multipliers)):
        multipliers[b] = max(multipliers[b] * MULTIPLIER_SUM / total, LEAST_MULTIPLIER)
    set_surrogate_uses(data)


def set_surrogate_uses(data: Data) -> None:
    """Round the multipliers to whole factors, and recompute what each mode uses of the surrogate constraint."""
    use, most = data.budgets.use, data.budgets.most
    for b in range(len(data.budgets.multipliers)):
        data.budgets.factors[b] = int(data.budgets.multipliers[b] / LEAST_MULTIPLIER)
    for m in range(len(data.modes)):
        use[m, -1] = int(min(surrogate(data, use[m]), EXACT))
        most[-1] = max(most[-1], use[m, -1])
    for j in range(len(data.jobs)):
        update_minima(data, j)


def surrogate(data: Data, amounts: Ints) -> float:
    """Return the weighted sum of an amount for each budget, with the factors of the surrogate constraint."""
    total = 0.0
    for b in range(len(data.budgets.multipliers)):
        total += float(data.budgets.factors[b]) * amounts[b]
    return total
