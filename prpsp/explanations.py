"""`explain`, which says why a project has no schedule, or no shorter one."""

import math

from prpsp.algorithms.explaining import ConflictSearch, find_conflict
from prpsp.display.tables import LITERAL, Table, Tabular
from prpsp.model.errors import number
from prpsp.model.project import Project, require_project


class Explanation(Tabular):
    """Why a project has no schedule, or no shorter one. It shows as a few sentences, and in a notebook with a picture.

    Attributes:
        project: The conflict: a part of the project, with its own names and numbers, that is proved to have no
            schedule. None if nothing was proved in time, or if the makespan is 0.
        minimal: Whether each activity, lag, precedence, date and resource of that part is proved to be needed.
        makespan: The shortest makespan, which the conflict's deadline undercuts by one. None if there is no schedule,
            or none is proved shortest.
        repairs: Up to five changes that remove the conflict, each with its `text`, `project` and `makespan`.
    """

    def __init__(self, search: ConflictSearch) -> None:
        result = search.result()
        self.project = search.conflict
        self.minimal = search.is_minimal
        self.makespan = result.makespan if result.status == "optimal" else None
        self.repairs = list(search.repairs)
        self._whole = search.project
        self._text_lines = search.sentences()

    def _display(self) -> tuple[str, list[Table]]:
        """Return the explanation's sentences as the headline to show, with no tables."""
        return "\n".join(self._text_lines), []

    def _repr_html_(self) -> str:
        """Return the sentences, and the network with the conflict marked in it."""
        from prpsp.views.pictures.network import conflict_svg

        picture = "" if self.project is None else conflict_svg(self._whole, self.project)
        return f'{super()._repr_html_()}<div class="{LITERAL}" style="overflow-x:auto">{picture}</div>'


def explain(project: Project, time_limit: float | None = None, *, progress: bool = True) -> Explanation:
    """Say why a project has no schedule or, if it has one, why none is shorter than the optimum.

    The reason is a minimal conflict: a part of the project that has no schedule, and that gets one if any activity,
    lag, precedence, date or resource is taken out. A project may have several, and this finds one.

    Args:
        project: The project to explain.
        time_limit: The seconds that it may take, without compiling, or None for no limit. At the limit or at Ctrl-C,
            it returns the smallest conflict proved so far.
        progress: Whether a line shows the progress, if it takes more than 1.5 seconds.

    Returns:
        The explanation, with the conflict as `project`, whether that is `minimal`, and `repairs`.

    Raises:
        InputError: If an argument is invalid, or the project is too large to solve.

    Example:
        >>> import prpsp
        >>> why = prpsp.explain(prpsp.example("four-activity"))
        >>> why.makespan, why.minimal, prpsp.solve(why.project).status
        (9, True, 'infeasible')
    """
    require_project(project)
    seconds = None if time_limit in (None, math.inf) else number(time_limit, "time_limit", 0)
    return Explanation(find_conflict(project, seconds, progress))
