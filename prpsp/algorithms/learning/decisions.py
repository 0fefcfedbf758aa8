"""The learner's branching heuristics: VSIDS with phase saving, and else the activity that can start first.

VSIDS (Moskewicz et al. 2001) branches on the facts that were most involved in recent dead ends. Its "activity" is
called a score here, since a project has activities too. A variable's phase is the value that is tried first.
"""

from prpsp.algorithms.learning.facts import ALWAYS, at_least, at_most, bound_of, opposite, value_of
from prpsp.algorithms.learning.propagators.time_table import first_conflict
from prpsp.algorithms.learning.state import Learner
from prpsp.algorithms.learning.trail import chosen, earliest_finish, holds, is_open, least, most, slot
from prpsp.algorithms.shared.layout import partial_use
from prpsp.search.kernel import Search, choose
from prpsp.search.source import INFINITE, NONE

SCORE_DECAY = 0.96
RESCALE_LIMIT = 1e100


def bump_score(learner: Learner, fact: int) -> None:
    """Raise the VSIDS score of a fact that is involved in a dead end. A fact and its negation share one score."""
    variable = bound_of(fact) >> 1
    at = slot(learner.trail, variable, value_of(opposite(fact) if bound_of(fact) & 1 else fact))
    learner.scores[at] += learner.progress.bump
    learner.top_scores[variable] = max(learner.top_scores[variable], learner.scores[at])


def decay_scores(learner: Learner) -> None:
    """Let all VSIDS scores decay, by making later bumps larger. Rescale them before they overflow."""
    learner.progress.bump /= SCORE_DECAY
    if learner.progress.bump > RESCALE_LIMIT:
        learner.progress.bump /= RESCALE_LIMIT
        for scores in (learner.scores, learner.top_scores):
            for at in range(len(scores)):
                scores[at] /= RESCALE_LIMIT


def vsids_decision(learner: Learner) -> int:
    """Return the undecided fact with the highest VSIDS score, or its negation if the saved phase says so.

    Return ALWAYS if no undecided fact has a score.
    """
    trail = learner.trail
    best, split, top = NONE, 0, 0.0
    for variable in range(len(learner.top_scores)):
        if learner.top_scores[variable] > top:
            first = least(trail, variable) + 1
            for value in range(first, min(most(trail, variable), first + trail.variables[variable].slot_mask) + 1):
                if learner.scores[slot(trail, variable, value)] > top:
                    best, split, top = variable, value, learner.scores[slot(trail, variable, value)]
    if best == NONE:
        return ALWAYS
    wanted = learner.phases[best]
    if best < trail.counts.first_mode and learner.progress.phase_makespan:  # shift saved times to meet the deadline
        wanted -= learner.progress.phase_makespan - most(trail, len(trail.activities) - 1)
    return at_least(best, split) if wanted >= split else at_most(best, split - 1)


def decision_for(learner: Learner, j: int) -> int:
    """Return the fact to branch on for activity j: first a mode, and then that it starts as early as possible.

    The mode is the shortest or, with VSIDS (the rule `blame`), its saved phase if that is still possible. Return ALWAYS
    if mode and start are fixed.
    """
    trail, activity = learner.trail, learner.trail.activities[j]
    best, shortest = activity.first_mode, INFINITE
    for mode in range(activity.first_mode, activity.end_mode):
        is_saved = learner.switches.blame and learner.phases[trail.counts.first_mode + mode]
        duration = NONE if is_saved else trail.layout.durations[mode]
        if is_open(trail, mode) and duration < shortest:
            best, shortest = mode, duration
    if not holds(trail, chosen(trail, best)):
        return chosen(trail, best)
    return at_most(j, least(trail, j)) if least(trail, j) < most(trail, j) else ALWAYS


def earliest_start_decision(learner: Learner, search: Search) -> int:
    """Return a decision about the unfixed activity that can start first, or ALWAYS if all are fixed.

    Ties go to the smallest latest start. With the rule `conflicts`, only the activities in the first resource conflict
    are candidates, as long as there is one. A user's `choose` may pick another candidate.
    """
    trail = learner.trail
    best = 0
    count, top = 0, (INFINITE, INFINITE)
    candidates = learner.candidates
    time = first_conflict(learner.propagators.time_table, trail) if learner.switches.conflicts else NONE
    for j in range(len(trail.activities)):
        first, last = least(trail, j), most(trail, j)
        if time == NONE:
            is_candidate = first < last or decision_for(learner, j) != ALWAYS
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
    return decision_for(learner, candidates[choose(search, 0, node, candidates[:count], best)])


def save_phases(learner: Learner, first_change: int) -> None:
    """Phase saving: before a backtrack, note the values of the modes, orders and consumptions that it undoes.

    It does nothing once the phases come from a schedule.
    """
    trail = learner.trail
    if learner.progress.phase_makespan:
        return
    for change in trail.changes[first_change : trail.counts.changes]:
        if change.bound >> 1 >= trail.counts.first_mode:
            learner.phases[change.bound >> 1] = -change.value if change.bound & 1 else change.value


def save_best_phases(learner: Learner, search: Search) -> None:
    """Solution-based phase saving: let every variable try its value in the best schedule first."""
    trail, phases, layout = learner.trail, learner.phases, learner.trail.layout
    learner.progress.phase_makespan = search.starts[-1]
    for j in range(len(trail.activities)):
        activity = trail.activities[j]
        phases[activity.finish] = search.starts[j] + layout.durations[activity.first_mode + search.modes[j]]
        phases[j] = search.starts[j]
        for mode in range(activity.first_mode, activity.end_mode):
            phases[trail.counts.first_mode + mode] = mode == activity.first_mode + search.modes[j]
    for share in learner.propagators.partial.shares:
        mode = trail.activities[share.activity].first_mode + search.modes[share.activity]
        phases[share.variable] = partial_use(layout, mode, search.starts[share.activity], share.resource)
    for arc in learner.propagators.lags.arcs:
        is_order = arc.condition != ALWAYS and not arc.source & 1
        if is_order and phases[arc.source >> 1] + arc.lag <= phases[arc.target >> 1]:
            phases[bound_of(arc.condition) >> 1] = value_of(arc.condition)
