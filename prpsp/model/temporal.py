"""What the time lags alone imply: longest paths, time windows, strong components, positive cycles."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from prpsp.display.tables import Table, Tabular
from prpsp.model.errors import InputError
from prpsp.model.paths import Arcs, label_correction, longest_paths, positive_cycle, reversed_arcs
from prpsp.model.project import Project, all_modes, numbered_lags, numbered_precedences, require_project


def arcs_of(project: Project) -> Arcs:
    """Return every temporal constraint but the project's deadline as arcs S_j ≥ S_i + δ_ij, with the shortest modes."""
    shortest = [min(mode.duration for mode in modes) for modes in all_modes(project)]
    end = len(shortest) - 1
    lags = [*numbered_lags(project), *((i, j, shortest[i]) for i, j in numbered_precedences(project)), (0, end, 0)]
    for i, activity in enumerate(project.activities, 1):
        lags += [(0, i, activity.release), (i, end, shortest[i])]
        if activity.deadline is not None:
            lags.append((i, 0, shortest[i] - activity.deadline))
    arcs: Arcs = {}
    for i, j, lag in lags:
        if arcs.setdefault((i, j), lag) < lag:
            arcs[i, j] = lag
    return arcs


def safe_horizon(project: Project) -> int:
    """Return an upper bound on the optimal makespan, which holds whenever the project has a schedule.

    After the last restricted period or change of capacity all periods are alike. A period there that no activity and no
    minimum lag spans can be cut out of any schedule, which moves nothing later.
    """
    reach = [max(mode.duration for mode in modes) for modes in all_modes(project)]
    reach[0] = max((activity.release for activity in project.activities), default=0)
    for i, _, lag in numbered_lags(project):
        reach[i] = max(reach[i], lag)
    return sum(reach) + steady_from(project)


def steady_from(project: Project) -> int:
    """Return the time after which all periods are alike: the last restricted period or listed change of capacity."""
    return max((r.periods[-1] if r.periods else len(r.capacities) - 1 for r in project.resources), default=0)


def search_horizon(project: Project) -> int:
    """Return the latest project end that a search for the least makespan has to consider."""
    return safe_horizon(project) if project.deadline is None else min(safe_horizon(project), project.deadline)


@dataclass(frozen=True, repr=False, eq=False)
class Analysis(Tabular):
    """The temporal analysis of a project, as `analyze` returns it: time windows, floats and longest paths.

    Resources play no part, and each activity counts with its shortest mode. Times come in the order of `project.names`.
    If `feasible` is false, `cycle` and `reason` say why, and the other properties raise an InputError.

    Attributes:
        project: The project that was analysed.
        horizon: Its deadline or, without one, an upper bound on the optimal makespan. Latest starts count back from it.
    """

    project: Project
    horizon: int
    _arcs: Arcs
    _checkpoint: Callable[[], None]  # called during long work, which it may end with an exception

    @cached_property
    def _earliest(self) -> list[int] | None:
        """The earliest starts regardless of the horizon, or None if the time lags contradict each other."""
        return label_correction([0] * len(self.project.names), self._arcs, self._checkpoint)

    def _within(self, horizon: int) -> "Analysis":
        """Return this analysis under another horizon, reusing the results that do not depend on it."""
        other = replace(self, horizon=horizon)
        vars(other).update({name: vars(self)[name] for name in ("_earliest", "_open_distances") if name in vars(self)})
        return other

    @property
    def _earliest_end(self) -> int | None:
        """The length of the critical path, or None if the time lags contradict each other."""
        return None if self._earliest is None else self._earliest[-1]

    @property
    def feasible(self) -> bool:
        """Whether some schedule meets all the temporal constraints."""
        return self._earliest_end is not None and self._earliest_end <= self.horizon

    @cached_property
    def _cycle(self) -> tuple[tuple[str, ...], int]:
        """The names along a cycle of positive length, and that length. The analysis must be infeasible."""
        names, arcs = self.project.names, self._arcs
        if self._earliest_end is not None:
            arcs = arcs | {(len(names) - 1, 0): -self.horizon}
        cycle = positive_cycle(len(names), arcs)
        return tuple(names[i] for i in cycle), sum(arcs[arc] for arc in pairwise(cycle))

    @property
    def cycle(self) -> tuple[str, ...] | None:
        """The names along a cycle of positive length, with the first repeated at the end; None if `feasible`."""
        return None if self.feasible else self._cycle[0]

    @property
    def reason(self) -> str:
        """Why no schedule meets the temporal constraints; empty if one does."""
        if self.feasible:
            return ""
        cycle = f"the cycle {' → '.join(self._cycle[0])} has positive length {self._cycle[1]}"
        if self._earliest_end is None:
            return f"The time lags contradict each other: {cycle}."
        needed = self._earliest_end
        return f"The project takes at least {needed} periods, but the deadline is {self.horizon}: {cycle}."

    def _require_windows(self) -> None:
        """Raise an InputError with the reason if no schedule meets the temporal constraints."""
        if not self.feasible:
            raise InputError(f"This project has no time windows. {self.reason}")

    @cached_property
    def _open_distances(self) -> NDArray[np.float64]:
        """The matrix of longest paths without the deadline's arc, with −inf for no path."""
        self._require_windows()
        return longest_paths(len(self.project.names), self._arcs, self._checkpoint)

    @cached_property
    def distances(self) -> NDArray[np.int64]:
        """The read-only matrix of longest paths: j starts at least d[i, j] after i does.

        The horizon counts as an arc from `end` to `start`.
        """
        paths = self._open_distances
        distances = np.maximum(paths, paths[:, -1, None] - self.horizon + paths[0]).astype(np.int64)
        distances.flags.writeable = False
        return distances

    @property
    def earliest(self) -> tuple[int, ...]:
        """The earliest start ES of each activity, in the order of `project.names`."""
        self._require_windows()
        return tuple(self._earliest or ())

    @cached_property
    def latest(self) -> tuple[int, ...]:
        """The latest start LS of each activity that keeps the horizon, in the order of `project.names`."""
        self._require_windows()
        negated = [0] + [-self.horizon] * (len(self.project.names) - 1)
        return tuple(-each for each in label_correction(negated, reversed_arcs(self._arcs), self._checkpoint) or ())

    @property
    def total_floats(self) -> tuple[int, ...]:
        """The total float LS − ES of each activity: how far it can slip before a deadline or the horizon is missed."""
        return tuple(last - first for first, last in zip(self.earliest, self.latest, strict=True))

    @property
    def free_floats(self) -> tuple[int, ...]:
        """The free float of each activity: how far it can slip while all others keep their earliest starts."""
        earliest = self.earliest
        floats = list(self.total_floats)
        for (i, j), lag in self._arcs.items():
            floats[i] = min(floats[i], earliest[j] - lag - earliest[i])
        return tuple(floats)

    @cached_property
    def _tightest(self) -> "Analysis":
        """This analysis with the earliest end as its horizon, as in the critical path method."""
        return self._within(self.earliest[-1])

    @property
    def critical(self) -> tuple[str, ...]:
        """The names of the activities on a longest path: none can start later without delaying the earliest end."""
        negated = [-self.horizon - self.earliest[-1]] * (len(self.project.names) - 1) + [0]
        backwards = {(j, i): lag for (i, j), lag in self._arcs.items() if j}  # an activity's deadline is no path
        tails = label_correction(negated, backwards, self._checkpoint) or ()
        lengths = zip(self.project.names[1:-1], self.earliest[1:], tails[1:], strict=False)
        return tuple(name for name, head, tail in lengths if head + tail == self.earliest[-1])

    @cached_property
    def components(self) -> tuple[tuple[str, ...], ...]:
        """The names in each strongly connected component: activities that maximum lags tie together.

        The project's deadline does not count as an arc here.
        """
        reached = reachability(self)
        leaders = (reached & reached.T).argmax(axis=1)
        names = self.project.names
        return tuple(tuple(names[i] for i in np.flatnonzero(leaders == first)) for first in np.unique(leaders))

    def _display(self) -> tuple[str, list[Table]]:
        """Return the headline and the table of time windows and floats, or only the reason if there are none."""
        if not self.feasible:
            return self.reason, []
        names = self.project.names
        component = {name: c for c, members in enumerate(self.components, 1) for name in members}
        timed = self._tightest if self.project.deadline is None else self
        critical = set(self.critical)
        columns = (self.earliest, timed.latest, timed.total_floats, timed.free_floats, map(component.get, names))
        marks = ["yes" * (name in critical) for name in names]
        header = ["activity", "ES", "LS", "total float", "free float", "component", "critical"]
        limit = f"the deadline is {self.horizon}" if timed is self else "LS and the floats keep that end"
        return (
            f"Without resources the project takes {self.earliest[-1]}; {limit}.",
            [Table(header, list(zip(names, *columns, marks, strict=True)))],
        )


def reachability(analysis: Analysis) -> NDArray[np.bool_]:
    """Return the matrix that says whether a path leads from i to j, without the deadline's arc."""
    return analysis._open_distances > -np.inf


def analyze(project: Project) -> Analysis:
    """Compute what the precedences, time lags and dates of a project imply, ignoring its resources.

    Args:
        project: The project to analyse.

    Returns:
        An `Analysis` with earliest and latest starts, floats, critical activities, distances and strong components. If
            the constraints contradict each other, it names a cycle of positive length.

    Raises:
        InputError: If `project` is not a Project.

    Example:
        >>> import prpsp
        >>> analysis = prpsp.analyze(prpsp.example("four-activity"))
        >>> analysis.earliest
        (0, 0, 3, 0, 2, 6)
        >>> analysis.latest
        (0, 6, 9, 9, 11, 12)
    """
    require_project(project)
    return analyze_within(project, safe_horizon(project) if project.deadline is None else project.deadline)


def analyze_within(project: Project, horizon: int, checkpoint: Callable[[], None] = lambda: None) -> Analysis:
    """Return the temporal analysis under a given horizon. Long work calls `checkpoint`, which may raise to abort it."""
    return Analysis(project, horizon, arcs_of(project), checkpoint)
