"""Large neighbourhood search: keep the beginning and the end of the best schedule, and search the stretch between them.

The activities before the stretch keep their modes and their order, and start as early as they can. Those after it do
the same from the other end, and start as late as they can. These are decisions like any others, so the nogoods that are
learned below them hold for the whole project.
"""

from prpsp.algorithms.learning.decisions import decision_for
from prpsp.algorithms.learning.facts import ALWAYS, at_least, bound_of
from prpsp.algorithms.learning.state import Learner
from prpsp.algorithms.learning.trail import most
from prpsp.search.arrays import sort_by
from prpsp.search.kernel import Search, random_below

SMALLEST, LARGEST = 6, 20  # how many activities a stretch has


def choose_neighbourhood(learner: Learner, search: Search) -> None:
    """Draw a stretch of the best schedule, and list in `learner.kept` the activities outside it, outermost first."""
    trail, progress, kept = learner.trail, learner.progress, learner.kept
    count = len(trail.activities)
    for j in range(count):
        kept[j], trail.keys[j] = j, learner.phases[j]
    sort_by(kept, trail.keys, count)
    size = min(SMALLEST + random_below(search, LARGEST - SMALLEST + 1), count)
    # Stretches at either end are drawn more often, since the activities there lie in few others.
    progress.kept_before = min(max(random_below(search, count - size // 2) - size // 4, 0), count - size)
    progress.kept_count = count - size
    for place in range(progress.kept_before, progress.kept_count):
        j = kept[place] = kept[place + size]
        trail.keys[place] = -learner.phases[trail.activities[j].finish] - trail.activities[j].offset
    sort_by(
        kept[progress.kept_before :], trail.keys[progress.kept_before :], progress.kept_count - progress.kept_before
    )


def neighbourhood_decision(learner: Learner) -> int:
    """Return the next decision that fixes an activity outside the stretch, or ALWAYS if all of them are fixed."""
    for place in range(learner.progress.kept_count):
        j = learner.kept[place]
        decision = decision_for(learner, j)
        if decision != ALWAYS:
            is_late = place >= learner.progress.kept_before and bound_of(decision) >> 1 == j
            return at_least(j, most(learner.trail, j)) if is_late else decision
    return ALWAYS
