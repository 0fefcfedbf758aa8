"""The precedence tree, a branch-and-bound for multi-mode projects (Sprecher and Drexl 1996). Begin with kernel.py."""

from prpsp.algorithms.precedence_tree.kernel import precedence_tree
from prpsp.algorithms.precedence_tree.narrator import TreeNarrator
from prpsp.algorithms.precedence_tree.objectives import horizon, value
from prpsp.algorithms.precedence_tree.settings import OPTIONS, RULES, tuned
from prpsp.algorithms.precedence_tree.tables import prepare
from prpsp.search.algorithm import Algorithm

PRECEDENCE_TREE = Algorithm(
    "precedence-tree",
    "Sprecher and Drexl's branch-and-bound that schedules one eligible activity, in one of its modes, on each level.",
    RULES,
    OPTIONS,
    lambda project: "",
    tuned,
    prepare,
    precedence_tree,
    TreeNarrator,
    value,
    horizon=horizon,
)
