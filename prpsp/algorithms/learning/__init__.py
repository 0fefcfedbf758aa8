"""An exact search for any project that learns from its dead ends: lazy clause generation.

facts, trail     what it knows, and in which order it came to know it
propagators/     what follows from that, and why
analysis         from a dead end to a nogood
decisions        what to try next
orders           the pairs that cannot overlap
kernel           the loop
"""

from prpsp.algorithms.learning.kernel import learning
from prpsp.algorithms.learning.narrator import LearningNarrator
from prpsp.algorithms.learning.tables import prepare
from prpsp.model.pieces import cannot_cut, varying
from prpsp.search.algorithm import Algorithm

RULES = {
    "minimisation": "Leave a fact out of a nogood if its other facts imply it.",
    "blame": "Decide the fact that recent dead ends turned on most, and as the best schedule has it.",
    "restarts": "After some dead ends, start again from the root with the nogoods.",
    "hope": "Begin two of three runs from the root by trying an early end.",
    "conflicts": "Fix an activity of the first resource conflict, and leave the others free to be dragged along.",
    "orders": "For two activities that can never overlap, which goes first is a fact of its own.",
    "energy": "The work on each renewable resource has to fit before the end.",
    "prices": "Weigh the resources and the paths into one budget that the modes have to meet.",
    "mode-reduction": "Drop the modes that fit no capacity, or that another mode makes needless.",
}

LEARNING = Algorithm(
    "learning",
    "An exact search that learns a nogood from each dead end, after Schutt, Feydy, Stuckey and Wallace (2011).",
    RULES,
    {},
    cannot_cut,
    lambda project, given: ([rule for rule in RULES if rule != "conflicts" or project.lags or varying(project)], {}),
    prepare,
    learning,
    LearningNarrator,
    takes_pieces=True,
)
