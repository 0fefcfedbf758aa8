"""The main loop of lazy clause generation: decide, propagate, and at a dead end learn a nogood and backjump."""

from prpsp.algorithms.learning.analysis import learn
from prpsp.algorithms.learning.decisions import (
    decay_scores,
    earliest_start_decision,
    save_best_phases,
    save_phases,
    vsids_decision,
)
from prpsp.algorithms.learning.events import Kind, note, note_changes, note_nogood
from prpsp.algorithms.learning.facts import ALWAYS, at_least, at_most, opposite
from prpsp.algorithms.learning.neighbourhoods import choose_neighbourhood, neighbourhood_decision
from prpsp.algorithms.learning.propagators import energy, nogoods, prices, propagate
from prpsp.algorithms.learning.state import Learner
from prpsp.algorithms.learning.subsets import improve_weights
from prpsp.algorithms.learning.trail import Reason, is_open, least, most, origin, tighten, undo
from prpsp.search.arrays import fill
from prpsp.search.growth import Group, require_rows
from prpsp.search.kernel import Search, conclude, count_node, improve, raise_lower, set_mode, should_stop
from prpsp.search.source import INFINITE, NONE

PROBING, NEIGHBOURHOOD, VSIDS, EARLIEST_START = range(4)  # the heuristic that made a decision, for the log
RESTART_DEAD_ENDS = 50
EASY_DEAD_ENDS = 8000  # a search that ends within so many does without large neighbourhood search
NEIGHBOURHOODS = 6  # how many are searched after each ordinary descent, at first
NEIGHBOURHOOD_DEAD_ENDS = 15  # after so many, a neighbourhood is given up
LARGE = 200  # activities; with more, a first schedule is hard enough to find under the whole horizon
FIRST_NOGOODS, MORE_NOGOODS = 2000, 100  # nogoods before some are forgotten, and how that limit grows each time


def learning(learner: Learner, search: Search) -> None:
    """Minimise the makespan by lazy clause generation with restarts, until there is a proof or a stop.

    Schedules, the lower bound and the proof go to `search`. After a stop it can be called again with the same learner,
    and then starts from the root with all that it has learned.
    """
    progress, trail = learner.progress, learner.trail
    learner.levels[0].node = count_node(search)
    backtrack(learner, 0)
    note(learner, search, Kind.ROOT.value, 0, 0)
    while not (progress.is_exhausted or should_stop(search)):
        if not propagate_root(learner, search):
            progress.is_exhausted = True
            break
        if search.starts[-1] != progress.phase_makespan:
            save_best_phases(learner, search)
        if progress.neighbourhoods:
            progress.neighbourhoods -= 1
            choose_neighbourhood(learner, search)
            progress.is_exhausted = not descend(learner, search, progress.dead_ends + NEIGHBOURHOOD_DEAD_ENDS, INFINITE)
        else:
            ordinary_descent(learner, search)
        if trail.counts.level and not should_stop(search):
            backtrack(learner, 0)
            note(learner, search, Kind.RESTART.value, 0, 0)
    if not should_stop(search):
        note(learner, search, Kind.EXHAUSTED.value, 0, 0)
        conclude(search)


def ordinary_descent(learner: Learner, search: Search) -> None:
    """Make one descent from the root with no neighbourhood, and plan those that follow it.

    If it refutes a trial deadline near the lower bound, the next descent tries one twice as far above the new bound.
    """
    progress, trail = learner.progress, learner.trail
    progress.runs += 1
    progress.kept_count = 0
    probe = probe_deadline(learner)
    progress.is_exhausted = not descend(learner, search, progress.dead_ends + restart_interval(learner), probe)
    if learner.switches.hope and progress.phase_makespan and progress.runs % 3 == 1:
        if trail.counts.level == 0 and least(trail, len(trail.activities) - 1) > probe:
            progress.probe_offset = min(2 * progress.probe_offset + 1, progress.phase_makespan)
            progress.runs -= 1
            return
        progress.probe_offset //= 4
    if learner.switches.neighbourhoods and progress.phase_makespan and progress.dead_ends >= EASY_DEAD_ENDS:
        progress.neighbourhoods = NEIGHBOURHOODS * (1 + progress.runs // 16)


def probe_deadline(learner: Learner) -> int:
    """Objective probing: return the trial deadline with which this descent from the root begins.

    Of three descents, one tries the lower bound plus `probe_offset`, one goes three quarters of the way to the upper
    bound, and one has no trial deadline. If the first two descents leave it without a schedule, the trials go a quarter
    and an eighth of the way, and a large project has none. For no trial, it returns the upper bound on the end.
    """
    progress, end = learner.progress, len(learner.trail.activities) - 1
    lower, upper = least(learner.trail, end), most(learner.trail, end)
    has_gap = progress.phase_makespan or progress.runs < 3
    if not learner.switches.hope or not (has_gap or end < LARGE):
        return upper
    gap = upper - lower
    if has_gap:
        return lower + (gap, min(progress.probe_offset, gap // 2), 3 * gap // 4)[progress.runs % 3]
    return lower + (gap, gap // 4, gap // 8)[progress.runs % 3]


def restart_interval(learner: Learner) -> int:
    """Return how many dead ends the next descent may meet before a restart.

    The number grows every 16 descents. A large project gets more as long as it has no schedule.
    """
    if not learner.switches.restarts:
        return INFINITE
    needed = 0 if learner.progress.phase_makespan else (len(learner.trail.activities) - 1) // 2
    return max(RESTART_DEAD_ENDS, needed) * (1 + learner.progress.runs // 16)


def propagate_node(learner: Learner, search: Search) -> bool:
    """Propagate all constraints to a fixed point, and log the deductions. Return False at a dead end.

    Energetic reasoning then checks the fixed point. Until there is a schedule it does so only at the root, since its
    dead ends would lead VSIDS to tight deadlines. Below the root, the rule `prices` tries Lagrangian relaxation.
    """
    trail, every = learner.trail, learner.propagators
    is_alive = propagate(every, trail, search)
    if is_alive and not should_stop(search) and (learner.progress.phase_makespan or not trail.counts.level):
        is_alive = energy.propagate(every.energy, trail)
    if is_alive and learner.switches.prices and trail.counts.level:
        is_alive = prices.propagate(every.prices, every.budgets, trail, search)
    note_changes(learner, search)
    return is_alive


def propagate_root(learner: Learner, search: Search) -> bool:
    """Require a makespan below the best one, and propagate at the root. Return False if that is a dead end.

    It also reports the lower bound, and forgets nogoods if there are too many. What holds at the root needs no
    explanation, so the trail is cleared.
    """
    trail, every, progress = learner.trail, learner.propagators, learner.progress
    end = len(trail.activities) - 1
    improve_weights(learner.subsets, every, trail.layout, search, progress.dead_ends)
    for wanted in (at_most(end, search.tally.upper - 1), at_least(end, search.tally.lower)):
        if not tighten(trail, wanted, Reason.DECISION.value, 0, 0):
            note_changes(learner, search)
            return False
    if not propagate_node(learner, search):
        return False
    if learner.switches.prices:
        prices.renew_surrogates(every.prices, every.budgets, trail, search, progress.dead_ends)
        if not propagate_node(learner, search):
            return False
    raise_lower(search, least(trail, end))
    if should_stop(search):
        return True
    trail.counts.changes = trail.counts.seen = progress.logged = 0
    fill(trail.latest_change, NONE)
    room = FIRST_NOGOODS + MORE_NOGOODS * progress.reductions
    if every.nogoods.usage.nogoods >= room or not nogoods.has_room(every.nogoods, trail):
        nogoods.forget(every.nogoods, trail, progress.dead_ends - room // 2)
        progress.reductions += 1
    return True


def descend(learner: Learner, search: Search, restart_at: int, probe: int) -> bool:
    """Search from the root until a schedule is found or it is time to restart. False proves that none is better.

    The first decision is the trial deadline `probe`, if that is below the upper bound. It restarts once the count of
    dead ends reaches `restart_at`, a backjump reaches the root, or the store of nogoods is full.
    """
    trail, end = learner.trail, len(learner.trail.activities) - 1
    while learner.progress.dead_ends < restart_at and not should_stop(search):
        decision, heuristic = ALWAYS, PROBING
        if trail.counts.level == 0 and probe < most(trail, end):
            decision = at_most(end, probe)
        if decision == ALWAYS:
            decision, heuristic = neighbourhood_decision(learner), NEIGHBOURHOOD
        if decision == ALWAYS and learner.switches.blame:
            decision, heuristic = vsids_decision(learner), VSIDS
        if decision == ALWAYS:
            decision, heuristic = earliest_start_decision(learner, search), EARLIEST_START
        if decision == ALWAYS:
            keep_schedule(learner, search)
            return True
        decide(learner, search, decision, heuristic)
        while not propagate_node(learner, search):
            if not learn_and_backjump(learner, search):
                return False
            if trail.counts.level == 0 or not nogoods.has_room(learner.propagators.nogoods, trail):
                return True
    return True


def decide(learner: Learner, search: Search, decision: int, heuristic: int) -> None:
    """Open a new decision level, which is a new node, and make the fact `decision` true in it.

    `heuristic` is the code of the branching rule that chose it, and serves only the trace.
    """
    counts = learner.trail.counts
    note(learner, search, Kind.BRANCH.value, decision, heuristic)
    counts.level += 1
    require_rows(learner.levels, Group.LEVELS, counts.level + 1, counts.most_changes)
    level = learner.levels[counts.level]
    level.first_change, level.node = counts.changes, count_node(search)
    tighten(learner.trail, decision, Reason.DECISION.value, 0, 0)
    learner.progress.logged = counts.changes
    note(learner, search, Kind.DECIDE.value, decision, 0)


def keep_schedule(learner: Learner, search: Search) -> None:
    """Report the schedule in which all starts and modes are now fixed, if it beats the best one."""
    trail = learner.trail
    if least(trail, len(trail.activities) - 1) >= search.tally.upper:
        return  # another search has just done as well
    note(learner, search, Kind.SOLUTION.value, 0, 0)
    for mode in range(len(trail.layout.owners)):
        j = trail.layout.owners[mode]
        if is_open(trail, mode):
            learner.starts[j] = least(trail, j)
            set_mode(search, j, mode - trail.activities[j].first_mode)
    improve(search, learner.starts)


def learn_and_backjump(learner: Learner, search: Search) -> bool:
    """Learn a nogood from the dead end, and backjump to the first level at which it forces a fact.

    There all its facts but the first UIP hold, so that one is made false. Return False if the nogood is empty, which
    proves that no better schedule exists.
    """
    trail, progress, facts = learner.trail, learner.progress, learner.nogood
    number = 0
    length, lbd, cut = learn(learner)
    note_nogood(learner, search, length, cut)
    progress.dead_ends += 1
    decay_scores(learner)
    backtrack(learner, trail.changes[origin(trail, facts[1])].level if length > 1 else 0)
    if length > 1:
        number = nogoods.store(learner.propagators.nogoods, trail, facts[:length], lbd, progress.dead_ends)
    if length:
        tighten(trail, opposite(facts[0]), Reason.NOGOOD.value, number, 0)
        progress.logged = trail.counts.changes
        note(learner, search, Kind.BACKJUMP.value, opposite(facts[0]), length)
    return length > 0


def backtrack(learner: Learner, level: int) -> None:
    """Undo all decisions but the first `level`, with all that followed from them."""
    trail = learner.trail
    if level < trail.counts.level:
        save_phases(learner, learner.levels[level + 1].first_change)
        undo(trail, learner.levels[level + 1].first_change)
        trail.counts.level = level
        learner.progress.logged = trail.counts.changes
