"""The public functions that draw a project, a schedule or a search as a plotly figure."""

from __future__ import annotations

from typing import TYPE_CHECKING

from prpsp.model.errors import InputError, whole
from prpsp.model.project import Project, require_project
from prpsp.search.steps import Step
from prpsp.search.trace import Trace
from prpsp.search.tree_index import TreeIndex
from prpsp.views.arguments import Modes, Schedule, state_of, step_index
from prpsp.views.drawing.sketch import ON_COLOUR, Spec
from prpsp.views.pictures.bounds import bounds_spec
from prpsp.views.pictures.consumption import consumption_spec
from prpsp.views.pictures.emphasis import Emphasis, broken, emphasis_of
from prpsp.views.pictures.gantt import SchedulePicture
from prpsp.views.pictures.network import network_spec
from prpsp.views.replay.snapshots import Replay

if TYPE_CHECKING:
    from prpsp.views.plotly_figure import Figure

WIDTH = 680
MOST_RESOURCES = 6


def figure(spec: Spec) -> Figure:
    """Turn a picture's JSON into a plotly figure with a white background."""
    from prpsp.views.plotly_figure import Figure

    # A white sheet reads in the dark theme too, and without a template the stored figure stays small.
    layout = {"width": WIDTH, "template": {}, "paper_bgcolor": "#ffffff", "plot_bgcolor": "#ffffff"} | spec["layout"]
    layout["font"] = layout["font"] | {"color": ON_COLOUR}
    return Figure(spec["data"], layout)


def network(project: Project) -> Figure:
    """Draw a project as an activity-on-node network.

    Maximum time lags are dashed. The critical path is amber; if the lags contradict each other, a cycle of positive
    length is red instead.

    Args:
        project: The project to draw.

    Returns:
        A plotly figure.

    Raises:
        InputError: If `project` is not a project.
    """
    require_project(project)
    return figure(network_spec(project))


def gantt(project: Project, schedule: Schedule, modes: Modes = None, *, resources: bool = True) -> Figure:
    """Draw the Gantt chart of a schedule, which need not be feasible.

    Args:
        project: The project that the schedule belongs to.
        schedule: A `Result`, a `Step`, or start times as a list in the order of `project.names` or a dict by name.
        modes: The modes that go with start times, counted from 1, as a list or a dict. They are needed only if an
            activity has several. A result or a step has its own.
        resources: Whether to draw the resources beneath the chart. Of more than six, the fullest are drawn.

    Returns:
        A plotly figure.

    Raises:
        InputError: If the starts or modes do not match the project's activities, or the result has no schedule.

    Example:
        >>> import prpsp
        >>> figure = prpsp.views.gantt(prpsp.example("four-activity"), [0, 1, 4, 4, 8, 9])
        >>> figure.layout.width
        680
    """
    state = state_of(project, schedule, modes)
    emphasis = emphasis_of(schedule) if isinstance(schedule, Step) else Emphasis((), broken(project, state))
    most = MOST_RESOURCES if resources else 0
    return figure(SchedulePicture(project, state, WIDTH, emphasis=emphasis, most_resources=most).spec())


def resources(project: Project, schedule: Schedule, modes: Modes = None) -> Figure:
    """Draw how a schedule uses every resource: a profile over time if it is renewable, and otherwise a budget bar.

    Args:
        project: The project that the schedule belongs to.
        schedule: A `Result`, a `Step`, or start times as a list in the order of `project.names` or a dict by name.
        modes: The modes that go with start times, as in `gantt`.

    Returns:
        A plotly figure.

    Raises:
        InputError: If the project has no resources, the starts or modes do not match its activities, or the result has
            no schedule.
    """
    state = state_of(project, schedule, modes)
    if not project.resources:
        raise InputError("This project has no resources to draw.")
    return figure(SchedulePicture(project, state, WIDTH, resources=project.resources, with_bars=False).spec())


def consumption(project: Project, activity: str, resource: str | None = None, mode: int = 1) -> Figure:
    """Draw how much of a partially renewable resource an activity consumes at each start, from earliest to latest.

    Args:
        project: The project.
        activity: The activity's name.
        resource: The resource's name. It may be left out if the project has just one that is partially renewable.
        mode: The activity's mode, counted from 1.

    Returns:
        A plotly figure with a bar for each start.

    Raises:
        InputError: If the activity, resource or mode is unknown, the resource is not partially renewable or has to be
            named, or the time lags leave the activity no start.
    """
    require_project(project)
    mode = whole(mode, "The mode", 1, len(project.activity(activity).modes))
    return figure(consumption_spec(project, activity, resource, mode))


def tree(trace: Trace, step: int = -1) -> Figure:
    """Draw the enumeration tree of a search as it is after one step. A large tree is folded around that step's node.

    Args:
        trace: A search, from `prpsp.trace`.
        step: The index of the step. A negative one counts from the end.

    Returns:
        A plotly figure.

    Raises:
        InputError: If `trace` is not a trace, or has no such step.
    """
    index = step_index(trace, step)
    replay = Replay(trace)
    height = min(520, 100 + 54 * max(replay.index.depth.values(), default=0))
    return figure(replay.tree(replay.snapshot(index), (WIDTH, max(100, height))).spec())


def bounds(trace: Trace, step: int = -1) -> Figure:
    """Chart the best makespan (the upper bound) and the search's lower bound against the steps.

    Args:
        trace: A search, from `prpsp.trace`.
        step: The index of the last step to chart. A negative one counts from the end.

    Returns:
        A plotly figure.

    Raises:
        InputError: If `trace` is not a trace, or has no such step.
    """
    index = step_index(trace, step)
    return figure(bounds_spec(TreeIndex(trace), index, WIDTH, 210))
