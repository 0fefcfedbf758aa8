"""What the time lags alone imply: longest paths, time windows, strong components, positive cycles."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from prpsp.model.errors import InputError
from prpsp.model.paths import Arcs, label_correction, longest_paths, positive_cycle, reversed_arcs
from prpsp.model.project import Project, all_modes, numbered_lags, numbered_precedences, require_project
from prpsp.model.table import Table, Tabular


def arcs_of(project: Project) -> Arcs:
    """Every temporal constraint but the project's deadline as S_j ≥ S_i + δ_ij, with the shortest modes."""
    shortest = [min(mode.duration for mode in modes) for modes in all_modes(project)]
    end = len(shortest) - 1
    lags = [*numbered_lags(project), *((i, j, shortest[i]) for i, j in numbered_precedences(project)), (0, end, 0)]
    for i, activity in enumerate(project.activities, 1):
        lags += [(0, i, activity.release), (i, end, shortest[i])]
        if activity.deadline is not None:
            lags.append((i, 0, shortest[i] - activity.deadline))
    arcs: Arcs = {}
    for i, j, lag in lags:
        arcs[i, j] = max(lag, arcs.get((i, j), lag))
    return arcs


def safe_horizon(project: Project) -> int:
    """A makespan that cuts off no optimum.

    After the last restricted period or change of capacity all periods are alike. A period there that no
    activity and no minimum lag spans can be cut out of any schedule, which moves nothing later.
    """
    reach = [max(mode.duration for mode in modes) for modes in all_modes(project)]
    reach[0] = max((activity.release for activity in project.activities), default=0)
    for i, _, lag in numbered_lags(project):
        reach[i] = max(reach[i], lag)
    return sum(reach) + steady_from(project)


def steady_from(project: Project) -> int:
    """The last restricted period or change of capacity."""
    return max((r.periods[-1] if r.periods else len(r.capacities) - 1 for r in project.resources), default=0)


def search_horizon(project: Project) -> int:
    return safe_horizon(project) if project.deadline is None else min(safe_horizon(project), project.deadline)


@dataclass(frozen=True, repr=False, eq=False)
class Analysis(Tabular):
    """The temporal analysis of a project. Resources play no part, and modes count with their least duration.

    Where `cycle` is not None no schedule exists, and the windows and distances raise an InputError.
    """

    project: Project
    horizon: int
    _arcs: Arcs
    _checkpoint: Callable[[], None]  # called during long work, which it may end with an exception

    @cached_property
    def _earliest(self) -> list[int] | None:
        return label_correction([0] * len(self.project.names), self._arcs, self._checkpoint)

    def _within(self, horizon: int) -> "Analysis":
        """Under another horizon, with what does not depend on it carried over."""
        other = replace(self, horizon=horizon)
        vars(other).update({name: vars(self)[name] for name in ("_earliest", "_open_distances") if name in vars(self)})
        return other

    @property
    def _earliest_end(self) -> int | None:
        return None if self._earliest is None else self._earliest[-1]

    @property
    def feasible(self) -> bool:
        """Whether some schedule meets all the temporal constraints."""
        return self._earliest_end is not None and self._earliest_end <= self.horizon

    @cached_property
    def _cycle(self) -> tuple[tuple[str, ...], int]:
        names, arcs = self.project.names, self._arcs
        if self._earliest_end is not None:
            arcs = arcs | {(len(names) - 1, 0): -self.horizon}
        cycle = positive_cycle(len(names), arcs)
        return tuple(names[i] for i in cycle), sum(arcs[arc] for arc in pairwise(cycle))

    @property
    def cycle(self) -> tuple[str, ...] | None:
        """A cycle of positive length, with its first activity repeated at the end."""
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
        if not self.feasible:
            raise InputError(f"This project has no time windows. {self.reason}")

    @cached_property
    def _open_distances(self) -> NDArray[np.float64]:
        """Without the deadline."""
        self._require_windows()
        return longest_paths(len(self.project.names), self._arcs, self._checkpoint)

    @cached_property
    def distances(self) -> NDArray[np.int64]:
        """d[i, j], the longest path from i to j, with the deadline as an arc from end to start."""
        paths = self._open_distances
        distances = np.maximum(paths, paths[:, -1, None] - self.horizon + paths[0]).astype(np.int64)
        distances.flags.writeable = False
        return distances

    @property
    def earliest(self) -> tuple[int, ...]:
        """ES_0 … ES_n+1."""
        self._require_windows()
        return tuple(self._earliest or ())

    @cached_property
    def latest(self) -> tuple[int, ...]:
        """LS_0 … LS_n+1."""
        self._require_windows()
        negated = [0] + [-self.horizon] * (len(self.project.names) - 1)
        return tuple(-each for each in label_correction(negated, reversed_arcs(self._arcs), self._checkpoint) or ())

    @property
    def total_floats(self) -> tuple[int, ...]:
        """LS_i − ES_i: how far an activity can slip before the deadline breaks."""
        return tuple(last - first for first, last in zip(self.earliest, self.latest, strict=True))

    @property
    def free_floats(self) -> tuple[int, ...]:
        """How far an activity can slip while all others keep their earliest starts."""
        earliest = self.earliest
        floats = list(self.total_floats)
        for (i, j), lag in self._arcs.items():
            floats[i] = min(floats[i], earliest[j] - lag - earliest[i])
        return tuple(floats)

    @cached_property
    def _tightest(self) -> "Analysis":
        """As the critical path method has it: with the earliest end as the deadline."""
        return self._within(self.earliest[-1])

    @property
    def critical(self) -> tuple[str, ...]:
        """The activities on a longest path: none can start later without delaying the earliest end."""
        negated = [-self.horizon - self.earliest[-1]] * (len(self.project.names) - 1) + [0]
        backwards = {(j, i): lag for (i, j), lag in self._arcs.items() if j}  # an activity's deadline is no path
        tails = label_correction(negated, backwards, self._checkpoint) or ()
        lengths = zip(self.project.names[1:-1], self.earliest[1:], tails[1:], strict=False)
        return tuple(name for name, head, tail in lengths if head + tail == self.earliest[-1])

    @cached_property
    def components(self) -> tuple[tuple[str, ...], ...]:
        """The strong components, the deadline left out: activities that maximum lags tie together."""
        reached = reachability(self)
        leaders = (reached & reached.T).argmax(axis=1)
        names = self.project.names
        return tuple(tuple(names[i] for i in np.flatnonzero(leaders == first)) for first in np.unique(leaders))

    def _display(self) -> tuple[str, list[Table]]:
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
    """Whether a path leads from i to j, the deadline left out."""
    return analysis._open_distances > -np.inf


def analyze(project: Project) -> Analysis:
    """Distances, earliest and latest starts, floats and strong components, under the project's deadline."""
    require_project(project)
    return analyze_within(project, safe_horizon(project) if project.deadline is None else project.deadline)


def analyze_within(project: Project, horizon: int, checkpoint: Callable[[], None] = lambda: None) -> Analysis:
    return Analysis(project, horizon, arcs_of(project), checkpoint)
