"""Builds frames. A frame is all that the front end draws for one step, in a notebook and in the exported page alike."""

from typing import Any

from prpsp.search.settings import CLASSROOM_ACTIVITIES
from prpsp.views.drawing.sketch import Spec
from prpsp.views.drawing.svg import to_svg
from prpsp.views.pictures.bounds import bounds_spec
from prpsp.views.replay import captions
from prpsp.views.replay.session import Session
from prpsp.views.replay.snapshots import Replay, Snapshot

SMALL_TREE = 15  # nodes
CHART = 290, 134
Frame = dict[str, Any]


def frame_of(session: Session, snapshot: Snapshot, pictures: tuple[Spec, Spec], chart: str) -> Frame:
    """Return a step's frame: the HTML for each slot (named area) of the front end, and the moves to animate."""
    replay, markup, node = session.replay, session.markup, snapshot.step.node
    stressed = {*snapshot.emphasis.named, *snapshot.state.focus} - {len(session.project.names) - 1}
    slots = {
        "sentence": captions.sentence(replay, snapshot, markup),
        "traceback": captions.traceback(replay.trace),
        "tree": to_svg(pictures[0]),
        "schedule": to_svg(pictures[1]),
        "lags": captions.nogoods(replay.index, snapshot.reached)
        + captions.lags(session.project, stressed, snapshot.emphasis.arrows),
        "code": captions.code(replay.trace, snapshot.step, markup),
        "variables": captions.variables(replay.trace, snapshot.step),
        "chart": chart,
    }
    rank = None if node is None else replay.index.rank[node]
    return {"step": snapshot.reached, "node": node, "rank": rank, "causes": snapshot.emphasis.moves, "slots": slots}


def bounds_chart(replay: Replay, step: int) -> str:
    """Return the chart of the bounds up to a step, beside the counts of nodes and prunings."""
    return f"{to_svg(bounds_spec(replay.index, step, *CHART))}<div>{captions.counts(replay, step)}</div>"


def looks(replay: Replay) -> list[str]:
    """Return the names of the style variants that suit this search, such as "large" or "small-tree"."""
    trace = replay.trace
    applies = {
        "nogoods": bool(replay.index.learning_steps),
        "source": trace._log.is_source,
        "large": len(trace.project.activities) > CLASSROOM_ACTIVITIES,
        "small-tree": trace.result.nodes <= SMALL_TREE,
    }
    return [look for look, does in applies.items() if does]
