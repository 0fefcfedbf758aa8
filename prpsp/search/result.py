"""The result of a search: its best schedule, its lower bound and its status."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from prpsp.display.tables import Table, Tabular, counted
from prpsp.formats.data_frames import frame_of
from prpsp.formats.table_writer import SCHEDULE_TITLES, schedule_rows
from prpsp.model.project import Project


@dataclass(frozen=True, repr=False, kw_only=True)
class Result(Tabular):
    """The best schedule that a search has found, and what is proved about it. `prpsp.solve` returns one.

    Attributes:
        status: "optimal", "feasible" (a schedule without a proof), "infeasible", or "unknown" (neither a schedule nor a
            proof). "optimal" and "infeasible" are proved, unless `claimed` is true.
        makespan: The length of the schedule, or None if there is none.
        bound: A lower bound on the makespan: no schedule is shorter. None if the project is infeasible.
        starts: The start times S_0 … S_n+1 in the order of `project.names`, or None if there is no schedule.
        modes: Each activity's mode, counted from 1, in the same order; None if there is no schedule.
        objective: The name of the objective, which is "makespan" unless the option `objective` has chosen another.
        value: The schedule's objective value, or None if there is no schedule.
        nodes: How many nodes the search has made.
        seconds: The time for preprocessing and search, without the time for compiling.
        reason: Why the project is infeasible, or why the search ended without a proof. For a search function it
            also says what has not been checked.
        algorithm: The name of the algorithm that ran. Where "auto" ran several, their names are joined by " + ".
        rules: The rules that were switched on.
        options: The value of each of the algorithm's options.
        project: The project that was solved.
        claimed: Whether "optimal" or "infeasible" rests only on a search function of yours having returned.

    Example:
        >>> import prpsp
        >>> result = prpsp.solve(prpsp.example("four-activity"), "relaxation", compiled=False)
        >>> result.status, result.makespan, result.bound
        ('optimal', 9, 9)
    """

    status: str
    makespan: int | None
    bound: int | None
    starts: tuple[int, ...] | None
    modes: tuple[int, ...] | None
    objective: str
    value: float | None
    nodes: int
    seconds: float
    reason: str
    algorithm: str
    rules: tuple[str, ...]
    options: Mapping[str, Any]
    project: Project
    claimed: bool = False

    def as_dict(self) -> dict[str, Any]:
        """Convert the result for saving as JSON.

        Returns:
            A dict of all attributes by name, except `project`.
        """
        return {field.name: getattr(self, field.name) for field in fields(self) if field.name != "project"}

    def to_pandas(self) -> Any:
        """Convert the schedule into a pandas DataFrame. pandas has to be installed.

        Returns:
            The columns activity, mode, start and finish, with a row for each of `project.names`. Without a schedule
            there are no rows.
        """
        rows = [SCHEDULE_TITLES] if self.starts is None else schedule_rows(self.project, self.starts, self.modes)
        return frame_of(rows[0], rows[1:])

    def _verdict(self) -> str:
        """Return the status, the makespan and the reason in a sentence or two."""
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
        """Return the headline and the table of starts that show when the result is printed."""
        # The time is left out so that a notebook's output repeats exactly.
        headline = f"{self._verdict()} ({self.algorithm}, {counted(self.nodes, 'node')})"
        if self.starts is None or self.modes is None:
            advice = "\nTo see why, ask prpsp.explain(project), or run prpsp explain on its file."
            return headline + advice * (self.status == "infeasible" and not self.claimed), []
        placed = zip(self.project.activities, self.modes[1:], self.starts[1:], strict=False)
        rows = [(a.name, start, start + a.modes[mode - 1].duration, mode) for a, mode, start in placed]
        columns = 4 if any(len(a.modes) > 1 for a in self.project.activities) else 3
        return headline, [Table(["activity", "start", "finish", "mode"][:columns], [r[:columns] for r in rows])]
