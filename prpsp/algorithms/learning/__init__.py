"""Lazy clause generation: an exact search for any project that learns a nogood from each dead end.

It is conflict-driven clause learning (CDCL) on the bounds of integer variables, after Schutt, Feydy, Stuckey and
Wallace (2011). The literature calls our facts literals, and our dead ends conflicts. Read the files in this order:

facts, trail       bounds on variables, and the order in which the search has tightened them
kernel             the main loop: decide, propagate, learn, backjump, restart
propagators/       the constraints, each with the explanations of what it deduces
analysis           conflict analysis: from a dead end to its first-UIP nogood
decisions          branching: VSIDS and phase saving
neighbourhoods     large neighbourhood search around the best schedule
subsets            the linear programme over feasible subsets, for a lower bound
state, tables      the search's data, and how they are built from a project
orders             the pairs of activities that cannot overlap (disjunctions)
events, narrator   the log of a trace, and its sentences, for which `wording` writes the facts
"""

from collections.abc import Mapping
from typing import Any

from prpsp.algorithms.learning.kernel import learning
from prpsp.algorithms.learning.narrator import LearningNarrator
from prpsp.algorithms.learning.tables import prepare
from prpsp.model.pieces import cannot_cut, varying
from prpsp.model.project import Project
from prpsp.search.algorithm import Algorithm, Tuning
from prpsp.search.settings import CLASSROOM_ACTIVITIES

PROVABLE_ACTIVITIES = 40  # up to this size a proof is likely, and large neighbourhood search would only delay it
RULES = {
    "minimisation": "Clause minimisation: leave a fact out of a nogood if its other facts imply it.",
    "blame": "VSIDS with phase saving: branch on the fact that was most involved in recent dead ends.",
    "restarts": "After some dead ends, start again from the root, and keep the nogoods.",
    "hope": "Objective probing: two restarts in three begin with a trial deadline below the best makespan.",
    "conflicts": "Branch on an activity of the first resource conflict, and leave the others free to move.",
    "orders": "Disjunctions: for two activities that can never overlap, a variable says which goes first.",
    "energy": "Energy bound: the total work on each renewable resource has to fit before the project's end.",
    "energetic-reasoning": "The work that has to be done within a stretch of time must fit the capacity there.",
    "feasible-subsets": "For energetic reasoning, a linear programme weighs the activities as one more resource.",
    "neighbourhoods": "Large neighbourhood search: keep both ends of the best schedule, and search what lies between.",
    "prices": "Lagrangian multipliers weigh resources and paths into one surrogate constraint on the modes.",
    "mode-reduction": "Before the search, drop the modes that exceed a capacity or that another mode dominates.",
}


def tuned(project: Project, given: Mapping[str, Any]) -> Tuning:
    """Return the default settings: all rules that pay on this kind of project, and no options."""
    has_modes = any(len(activity.modes) > 1 for activity in project.activities)
    is_large = len(project.activities) > CLASSROOM_ACTIVITIES
    pays = {
        "conflicts": bool(project.lags or varying(project)),
        "energetic-reasoning": is_large and not has_modes,
        "feasible-subsets": is_large and not has_modes,
        "neighbourhoods": has_modes and len(project.activities) > PROVABLE_ACTIVITIES,
    }
    return [rule for rule in RULES if pays.get(rule, True)], {}


LEARNING = Algorithm(
    "learning",
    "An exact search that learns a nogood from each dead end, after Schutt, Feydy, Stuckey and Wallace (2011).",
    RULES,
    {},
    cannot_cut,
    tuned,
    prepare,
    learning,
    LearningNarrator,
    takes_pieces=True,
)
