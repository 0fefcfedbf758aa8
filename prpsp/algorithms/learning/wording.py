"""Writes the learner's facts as text, such as "S_A ≥ 4" or "A before B"."""

from bisect import bisect_right
from typing import Any

from prpsp.algorithms.learning.facts import ALWAYS, NEVER, bound_of, value_of
from prpsp.algorithms.learning.state import Learner
from prpsp.model.project import Project, of_kind


class Wording:
    """Decodes and writes the facts of one learner. S_j is a start, F_j a finish, and c(j) a consumption."""

    def __init__(self, project: Project, learner: Learner, names: tuple[str, ...]) -> None:
        self.trail, self.propagators, self.names = learner.trail, learner.propagators, names
        self.partial = of_kind(project, "partial")
        self.first_mode = int(self.trail.counts.first_mode)
        self.first_order = self.first_mode + len(self.trail.layout.owners)
        self.first_share = len(self.trail.variables) - len(self.propagators.partial.shares)

    def activity(self, fact: int) -> int:
        """Return the activity that a fact is about, or NONE if it is about the order of two."""
        return int(self.trail.variables[bound_of(fact) >> 1].activity)

    def mode(self, variable: int) -> int:
        """Return the number, from 1 within its activity, of the mode that a variable stands for."""
        j = self.trail.variables[variable].activity
        return int(variable - self.first_mode - self.trail.activities[j].first_mode + 1)

    def order(self, fact: int) -> tuple[int, int]:
        """Return the activity that goes first and the one that goes second, according to a fact about an order."""
        arcs: Any = self.propagators.lags.arcs
        arc = arcs[(arcs["condition"] == fact) & (arcs["source"] % 2 == 0)][0]
        return self.activity(arc.source), self.activity(arc.target)

    def what(self, fact: int) -> str:
        """Return what a fact is about: "start", "finish", "mode", "order" or "consumption"."""
        firsts = [len(self.names), self.first_mode, self.first_order, self.first_share]
        return ("start", "finish", "mode", "order", "consumption")[bisect_right(firsts, bound_of(fact) >> 1)]

    def variable(self, variable: int) -> str:
        """Return the symbol of a start, a finish or a consumption, such as "S_A" or "c(A)"."""
        name = self.names[self.trail.variables[variable].activity]
        if variable < self.first_mode:
            return f"{'S' if variable < len(self.names) else 'F'}_{name}"
        resource = self.partial[self.propagators.partial.shares[variable - self.first_share].resource]
        return f"c({name}{f', {resource.name}' * (len(self.partial) > 1)})"

    def fact(self, fact: int) -> str:
        """Return a fact as text for a sentence, such as "S_A ≥ 4", "mode(A) = 2" or "A before B"."""
        variable, is_upper, value = bound_of(fact) >> 1, bound_of(fact) & 1, value_of(fact)
        if fact in (ALWAYS, NEVER):
            return "S_start ≥ 1" if fact else "S_start ≥ 0"
        if self.first_mode <= variable < self.first_order:
            return f"mode({self.names[self.activity(fact)]}) {'≠' if is_upper else '='} {self.mode(variable)}"
        if self.first_order <= variable < self.first_share:
            return " before ".join(self.names[j] for j in self.order(fact))
        return f"{self.variable(variable)} {f'≤ {-value}' if is_upper else f'≥ {value}'}".replace("≤ -", "≤ −")

    def short(self, fact: int) -> str:
        """Return a fact as text for a picture, which has no subscripts: "S(A) ≥ 4" for "S_A ≥ 4"."""
        text, variable = self.fact(fact), bound_of(fact) >> 1
        if variable >= self.first_mode:
            return text
        return f"{text[0]}({self.names[self.activity(fact)]}){text[len(self.variable(variable)) :]}"
