"""Which fact to try next."""

from prpsp.algorithms.layout import partial_use
from prpsp.algorithms.learning.facts import ALWAYS, at_least, at_most, bound_of, opposite, value_of
from prpsp.algorithms.learning.propagators.time_table import first_conflict
from prpsp.algorithms.learning.state import Learner
from prpsp.algorithms.learning.trail import chosen, earliest_finish, holds, is_open, least, most, slot
from prpsp.search.kernel import Search, choose
from prpsp.search.source import INFINITE, NONE

FADING, HUGE_BLAME = 0.96, 1e100


def add_blame(learner: Learner, fact: int) -> None:
    variable = bound_of(fact) >> 1
    at = slot(learner.trail, variable, value_of(opposite(fact) if bound_of(fact) & 1 else fact))
    learner.blame[at] += learner.progress.bump
    learner.top_blame[variable] = max(learner.top_blame[variable], learner.blame[at])


def fade_blame(learner: Learner) -> None:
    learner.progress.bump /= FADING
    if learner.progress.bump > HUGE_BLAME:
        learner.progress.bump /= HUGE_BLAME
        for blames in (learner.blame, learner.top_blame):
            for at in range(len(blames)):
                blames[at] /= HUGE_BLAME


def most_blamed(learner: Learner) -> int:
    """The open fact that recent dead ends turned on most, or its opposite if the guide has that. Else ALWAYS."""
    trail, best, split, top = learner.trail, NONE, 0, 0.0
    for variable in range(len(learner.top_blame)):
        if learner.top_blame[variable] > top:
            first = least(trail, variable) + 1
            for value in range(first, min(most(trail, variable), first + trail.variables[variable].slot_mask) + 1):
                if learner.blame[slot(trail, variable, value)] > top:
                    best, split, top = variable, value, learner.blame[slot(trail, variable, value)]
    if best == NONE:
        return ALWAYS
    wanted = learner.guide[best]
    if best < trail.counts.first_mode and learner.progress.guided_by:  # the guide is moved up to end in time
        wanted -= learner.progress.guided_by - most(trail, len(trail.activities) - 1)
    return at_least(best, split) if wanted >= split else at_most(best, split - 1)


def next_step(learner: Learner, j: int) -> int:
    """The guide's mode or else the shortest; with a mode, the earliest start. ALWAYS once both are settled."""
    trail, activity = learner.trail, learner.trail.activities[j]
    best, shortest = activity.first_mode, INFINITE
    for mode in range(activity.first_mode, activity.end_mode):
        is_guided = learner.switches.blame and learner.guide[trail.counts.first_mode + mode]
        duration = NONE if is_guided else trail.layout.durations[mode]
        if is_open(trail, mode) and duration < shortest:
            best, shortest = mode, duration
    if not holds(trail, chosen(trail, best)):
        return chosen(trail, best)
    return at_most(j, least(trail, j)) if least(trail, j) < most(trail, j) else ALWAYS


def most_urgent(learner: Learner, search: Search) -> int:
    """The next step for the open activity that can start first; of those, that has to. ALWAYS if none is open.

    With the rule `conflicts`, only those in the first conflict count, as long as there is one.
    """
    trail, best, count, top = learner.trail, 0, 0, (INFINITE, INFINITE)
    candidates = learner.candidates
    time = first_conflict(learner.propagators.time_table, trail) if learner.switches.conflicts else NONE
    for j in range(len(trail.activities)):
        first, last = least(trail, j), most(trail, j)
        if time == NONE:
            is_candidate = first < last or next_step(learner, j) != ALWAYS
        else:
            is_candidate = first < last and first <= time < earliest_finish(trail, j)
        if is_candidate:
            candidates[count] = j
            if (max(first, time), last) < top:
                best, top = count, (max(first, time), last)
            count += 1
    if not count:
        return ALWAYS
    node = learner.levels[trail.counts.level].node
    return next_step(learner, candidates[choose(search, 0, node, candidates[:count], best)])


def remember_values(learner: Learner, first_change: int) -> None:
    """Without a schedule to follow, modes, orders and consumptions are tried again as they were."""
    trail = learner.trail
    if learner.progress.guided_by:
        return
    for change in trail.changes[first_change : trail.counts.changes]:
        if change.bound >> 1 >= trail.counts.first_mode:
            learner.guide[change.bound >> 1] = -change.value if change.bound & 1 else change.value


def follow(learner: Learner, search: Search) -> None:
    """Let the best schedule guide the decisions."""
    trail, guide, layout = learner.trail, learner.guide, learner.trail.layout
    learner.progress.guided_by = search.starts[-1]
    for j in range(len(trail.activities)):
        activity = trail.activities[j]
        guide[activity.finish] = search.starts[j] + layout.durations[activity.first_mode + search.modes[j]]
        guide[j] = search.starts[j]
        for mode in range(activity.first_mode, activity.end_mode):
            guide[trail.counts.first_mode + mode] = mode == activity.first_mode + search.modes[j]
    for share in learner.propagators.partial.shares:
        mode = trail.activities[share.activity].first_mode + search.modes[share.activity]
        guide[share.variable] = partial_use(layout, mode, search.starts[share.activity], share.resource)
    for arc in learner.propagators.lags.arcs:
        is_order = arc.condition != ALWAYS and not arc.source & 1
        if is_order and guide[arc.source >> 1] + arc.lag <= guide[arc.target >> 1]:
            guide[bound_of(arc.condition) >> 1] = value_of(arc.condition)
