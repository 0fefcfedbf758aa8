"""The precedence tree, a branch-and-bound for multi-mode projects (Sprecher and Drexl 1996).

settings              `RULES` and `OPTIONS`, where each rule is sound, and the defaults (`tuned`)
kernel                the search, with rule 3; begin here
schedule              operations on the partial schedule
reduction             rules 1 and 2, the preprocessing
dominance, cut_sets   the dominance rules 4 to 7, and 8 and 9
ours/                 the rules that are not in the paper, one in each file
objectives            the objectives other than the makespan
state, tables         the data, the rules' switches (`Setup`) and the event kinds (`Kind`); building the data
narrator, pictures    a sentence and a picture for each event kind

A new rule gets an entry in `RULES`, a field of that name in `Setup`, and a file in ours/ that the kernel calls. It is
on by default unless `tuned` leaves it out, and `why_unsound` has to name any project on which it could lose the
optimum. To show in a trace, it also needs a `Kind` and a `@tells` method in the narrator.
"""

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
