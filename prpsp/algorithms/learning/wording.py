"""The learner's facts in words."""

from bisect import bisect_right
from typing import Any

from prpsp.algorithms.learning.facts import ALWAYS, NEVER, bound_of, value_of
from prpsp.algorithms.learning.state import Learner
from prpsp.model.project import Project, of_kind


class Wording:
    """S_j is a start and F_j a finish. `names` are the activities' as they are to be written."""

    def __init__(self, project: Project, learner: Learner, names: tuple[str, ...]) -> None:
        self.trail, self.propagators, self.names = learner.trail, learner.propagators, names
        self.partial = of_kind(project, "partial")
        self.first_mode = int(self.trail.counts.first_mode)
        self.first_order = self.first_mode + len(self.trail.layout.owners)
        self.first_share = len(self.trail.variables) - len(self.propagators.partial.shares)

    def activity(self, fact: int) -> int:
        """NONE for an order."""
        return int(self.trail.variables[bound_of(fact) >> 1].activity)

    def mode(self, variable: int) -> int:
        """From 1."""
        j = self.trail.variables[variable].activity
        return int(variable - self.first_mode - self.trail.activities[j].first_mode + 1)

    def order(self, fact: int) -> tuple[int, int]:
        """Who goes first, and who second."""
        arcs: Any = self.propagators.lags.arcs
        arc = arcs[(arcs["condition"] == fact) & (arcs["source"] % 2 == 0)][0]
        return self.activity(arc.source), self.activity(arc.target)

    def what(self, fact: int) -> str:
        """The kind of thing that it is about."""
        firsts = [len(self.names), self.first_mode, self.first_order, self.first_share]
        return ("start", "finish", "mode", "order", "consumption")[bisect_right(firsts, bound_of(fact) >> 1)]

    def variable(self, variable: int) -> str:
        """Of a start, a finish or a consumption."""
        name = self.names[self.trail.variables[variable].activity]
        if variable < self.first_mode:
            return f"{'S' if variable < len(self.names) else 'F'}_{name}"
        resource = self.partial[self.propagators.partial.shares[variable - self.first_share].resource]
        return f"c({name}{f', {resource.name}' * (len(self.partial) > 1)})"

    def fact(self, fact: int) -> str:
        variable, is_upper, value = bound_of(fact) >> 1, bound_of(fact) & 1, value_of(fact)
        if fact in (ALWAYS, NEVER):
            return "S_start ≥ 1" if fact else "S_start ≥ 0"
        if self.first_mode <= variable < self.first_order:
            return f"mode({self.names[self.activity(fact)]}) {'≠' if is_upper else '='} {self.mode(variable)}"
        if self.first_order <= variable < self.first_share:
            return " before ".join(self.names[j] for j in self.order(fact))
        return f"{self.variable(variable)} {f'≤ {-value}' if is_upper else f'≥ {value}'}".replace("≤ -", "≤ −")

    def short(self, fact: int) -> str:
        """For a picture, where nothing is set as a subscript."""
        text, variable = self.fact(fact), bound_of(fact) >> 1
        if variable >= self.first_mode:
            return text
        return f"{text[0]}({self.names[self.activity(fact)]}){text[len(self.variable(variable)) :]}"
