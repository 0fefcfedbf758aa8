"""The figures as plain functions that return plotly figures."""

import plotly.graph_objects as go

from prpsp.model.errors import InputError, whole
from prpsp.model.project import Project, require_project
from prpsp.search.steps import Step
from prpsp.search.trace import Trace
from prpsp.search.tree_index import TreeIndex
from prpsp.views.arguments import Modes, Schedule, state_of, step_index
from prpsp.views.drawing.sketch import ON_COLOUR, Spec
from prpsp.views.drawing.svg import to_svg
from prpsp.views.pictures.bounds import bounds_spec
from prpsp.views.pictures.consumption import consumption_spec
from prpsp.views.pictures.emphasis import Emphasis, broken, emphasis_of
from prpsp.views.pictures.gantt import SchedulePicture
from prpsp.views.pictures.network import network_spec
from prpsp.views.replay.snapshots import Replay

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


def network(project: Project) -> Figure:
    """The activity-on-node network, with maximum lags dashed and a cycle of positive length in red."""
    require_project(project)
    return figure(network_spec(project))


def gantt(project: Project, schedule: Schedule, modes: Modes = None, *, resources: bool = True) -> Figure:
    """The Gantt chart of a result, a step or any starts, feasible or not, above the fullest resources."""
    state = state_of(project, schedule, modes)
    emphasis = emphasis_of(schedule) if isinstance(schedule, Step) else Emphasis((), broken(project, state))
    most = MOST_RESOURCES if resources else 0
    return figure(SchedulePicture(project, state, WIDTH, emphasis=emphasis, most_resources=most).spec())


def resources(project: Project, schedule: Schedule, modes: Modes = None) -> Figure:
    """Every resource: a profile if it is renewable, otherwise a budget bar."""
    state = state_of(project, schedule, modes)
    if not project.resources:
        raise InputError("This project has no resources to draw.")
    return figure(SchedulePicture(project, state, WIDTH, resources=project.resources, with_bars=False).spec())


def consumption(project: Project, activity: str, resource: str | None = None, mode: int = 1) -> Figure:
    """What an activity consumes of a partially renewable resource at each start from ES to LS."""
    require_project(project)
    mode = whole(mode, "The mode", 1, len(project.activity(activity).modes))
    return figure(consumption_spec(project, activity, resource, mode))


def tree(trace: Trace, step: int = -1) -> Figure:
    """The enumeration tree after a step; large trees are folded around it."""
    index = step_index(trace, step)
    replay = Replay(trace)
    height = min(520, 100 + 54 * max(replay.index.depth.values(), default=0))
    return figure(replay.tree(replay.snapshot(index), (WIDTH, max(100, height))).spec())


def bounds(trace: Trace, step: int = -1) -> Figure:
    """The best makespan and the search's bound over the steps."""
    index = step_index(trace, step)
    return figure(bounds_spec(TreeIndex(trace), index, WIDTH, 210))
