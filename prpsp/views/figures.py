"""The figures as plain functions that return plotly figures."""

from collections.abc import Mapping, Sequence
from typing import Any

import plotly.graph_objects as go

from prpsp.model.check import place
from prpsp.model.errors import InputError, shown, whole
from prpsp.model.project import Project, all_modes, require_project
from prpsp.search.narrator import State
from prpsp.search.result import Result
from prpsp.search.steps import Step
from prpsp.search.trace import Trace
from prpsp.views.diagrams import consumption_spec, network_spec
from prpsp.views.growth import bounds_spec, tree_spec
from prpsp.views.outline import Outline
from prpsp.views.schedule import SchedulePicture
from prpsp.views.sketch import ON_COLOUR, Spec
from prpsp.views.svg import to_svg

Schedule = Result | Step | Sequence[int] | Mapping[str, int]
Modes = Sequence[int] | Mapping[str, int] | None
WIDTH = 680
MOST_RESOURCES = 6


class Figure(go.Figure):
    """A plotly figure that also stores an SVG of itself in the notebook, for readers without plotly."""

    def _ipython_display_(self) -> None:
        from IPython.display import display

        spec = self.to_dict()
        bundle = {
            "application/vnd.plotly.v1+json": spec | {"config": {"displayModeBar": False}},
            "text/plain": "<figure>",
        }
        try:
            bundle["image/svg+xml"] = to_svg(spec)
        except (KeyError, TypeError, ValueError):  # the user has added something that only plotly can draw
            bundle["text/plain"] = "<plotly figure>"
        display(bundle, raw=True)


def figure(spec: Spec) -> Figure:
    # A white sheet reads in the dark theme too, and without a template the stored figure stays small.
    layout = {"width": WIDTH, "template": {}, "paper_bgcolor": "#ffffff", "plot_bgcolor": "#ffffff"} | spec["layout"]
    layout["font"] = layout["font"] | {"color": ON_COLOUR}
    return Figure(spec["data"], layout)


def state_of(project: Project, schedule: Schedule, modes: Modes) -> State:
    require_project(project)
    if isinstance(schedule, Step):
        if len(schedule.state.starts) != len(project.names):
            raise InputError("That step belongs to another project.")
        return schedule.state
    if isinstance(schedule, Result):
        if schedule.starts is None:
            raise InputError(f"This result has no schedule to draw. {schedule._verdict()}")
        return State(schedule.starts, schedule.modes)
    placed = place(project, schedule, modes)
    pairs = zip(placed, all_modes(project), strict=True)
    numbers = tuple(next(m for m, mode in enumerate(options, 1) if mode is one.mode) for one, options in pairs)
    return State(tuple(one.start for one in placed), numbers)


def network(project: Project) -> Figure:
    """The activity-on-node network, with maximum lags dashed and a cycle of positive length in red."""
    require_project(project)
    return figure(network_spec(project))


def gantt(project: Project, schedule: Schedule, modes: Modes = None, *, resources: bool = True) -> Figure:
    """The Gantt chart of a result, a step or any starts, feasible or not, above the fullest resources."""
    picture = SchedulePicture(project, state_of(project, schedule, modes), 0, WIDTH)
    return figure(picture.draw(True, MOST_RESOURCES * resources, None))


def resources(project: Project, schedule: Schedule, modes: Modes = None) -> Figure:
    """Every resource: a profile if it is renewable, otherwise a budget bar."""
    picture = SchedulePicture(project, state_of(project, schedule, modes), 0, WIDTH)
    if not project.resources:
        raise InputError("This project has no resources to draw.")
    return figure(picture.draw(False, len(project.resources), None))


def consumption(project: Project, activity: str, resource: str | None = None, mode: int = 1) -> Figure:
    """What an activity consumes of a partially renewable resource at each start from ES to LS."""
    require_project(project)
    return figure(
        consumption_spec(project, activity, resource, whole(mode, "The mode", 1, len(project.activity(activity).modes)))
    )


def tree(trace: Trace, step: int = -1) -> Figure:
    """The enumeration tree after a step; large trees are folded around it."""
    current, outline = _step(trace, step), Outline(trace)
    witness = current.state.witness
    layout = outline.layout(current.index, tuple(node for node in (current.node, witness) if node is not None))
    levels = 1 + max((level for _, level in (*layout.places.values(), *layout.folds.values())), default=0)
    return figure(tree_spec(outline, current.index, current.node, (WIDTH, min(460, 44 + 52 * levels)), witness))


def bounds(trace: Trace, step: int = -1) -> Figure:
    """The best makespan and the lower bound over the steps."""
    index = _step(trace, step).index
    return figure(bounds_spec(Outline(trace), index, 200))


def _step(trace: Any, step: int) -> Step:
    if not isinstance(trace, Trace):
        raise InputError(f"Expected a trace from prpsp.trace(), not {shown(type(trace).__name__)}.")
    return trace[whole(step, "The step", -len(trace), len(trace) - 1)]
