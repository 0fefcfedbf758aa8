"""What a search found."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from prpsp.model.project import Project
from prpsp.model.table import Table, Tabular, counted


@dataclass(frozen=True, repr=False, kw_only=True)
class Result(Tabular):
    """The best schedule found, and what is proved about it."""

    status: str  # "optimal", "feasible", "infeasible" or "unknown"; the first and third are proved or `claimed`
    makespan: int | None
    bound: int | None  # no schedule is shorter; None if the project is infeasible
    starts: tuple[int, ...] | None  # S_0 … S_n+1
    modes: tuple[int, ...] | None  # counted from 1
    objective: str
    value: float | None  # of the objective
    nodes: int
    seconds: float  # preprocessing and search, without compiling
    reason: str  # why the project is infeasible, or why the search ended without a proof
    algorithm: str  # what ran
    rules: tuple[str, ...]
    options: Mapping[str, Any]
    project: Project
    claimed: bool = False  # whether "optimal" or "infeasible" is only the word of a plain function

    def as_dict(self) -> dict[str, Any]:
        """All fields but the project, ready for JSON."""
        return {field.name: getattr(self, field.name) for field in fields(self) if field.name != "project"}

    def _verdict(self) -> str:
        found = f"makespan {self.makespan}"
        if self.objective != "makespan" and self.value is not None:
            found = f"{self.objective} {self.value:.6g}, {found}"
        if self.claimed:
            verdict = f"Optimal, as {self.algorithm} claims: {found}"
            return f"{verdict if self.starts else f'Infeasible, as {self.algorithm} claims'}. {self.reason}"
        if self.status == "optimal":
            return f"Optimal: {found}."
        if self.status == "feasible":
            return f"Feasible: {found}, and no schedule is shorter than {self.bound}. {self.reason}"
        if self.status == "unknown":
            return f"Unknown: no schedule found, and none is shorter than {self.bound}. {self.reason}"
        return f"Infeasible. {self.reason}"

    def _display(self) -> tuple[str, list[Table]]:
        # The time is left out so that a notebook's output repeats exactly.
        headline = f"{self._verdict()} ({self.algorithm}, {counted(self.nodes, 'node')})"
        if self.starts is None or self.modes is None:
            return headline, []
        placed = zip(self.project.activities, self.modes[1:], self.starts[1:], strict=False)
        rows = [(a.name, start, start + a.modes[mode - 1].duration, mode) for a, mode, start in placed]
        columns = 4 if any(len(a.modes) > 1 for a in self.project.activities) else 3
        return headline, [Table(["activity", "start", "finish", "mode"][:columns], [r[:columns] for r in rows])]
