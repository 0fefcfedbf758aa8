"""A whole search as one HTML file that steps without Python."""

import base64
import gzip
import json
import re
from html import escape

from prpsp.model.errors import InputError
from prpsp.search.trace import Trace
from prpsp.views.assets import asset
from prpsp.views.drawing.svg import to_svg
from prpsp.views.pictures.bounds import bounds_spec
from prpsp.views.replay import captions, navigation
from prpsp.views.replay.moments import Replay

MOST_STEPS = 5_000
PICTURE, CHART = (560, 380), (360, 170)


def page(trace: Trace, opening: int) -> str:
    if len(trace) > MOST_STEPS:
        raise InputError(f"A page holds up to {MOST_STEPS:,} steps, not {len(trace):,}. Trace with a lower step_limit.")
    replay, markup, frames = Replay(trace), captions.Markup(trace.project), []
    index = replay.index
    stops = {"incumbent": navigation.incumbent_steps(index), "pruning": navigation.pruning_steps(index)}
    for step in range(len(trace)):
        moment = replay.moment(step)
        slots = captions.surroundings(replay, moment, markup) | {
            "tree": to_svg(replay.tree(moment, PICTURE).spec()),
            "schedule": to_svg(replay.schedule(moment, PICTURE)),
            "bounds": to_svg(bounds_spec(index, step, *CHART)),
            "counts": captions.counts(replay, step),
        }
        moves = {name: navigation.next_of(index, step, steps) for name, steps in stops.items()}
        frames.append(
            {"node": moment.step.node, "skip": navigation.after_subtree(index, step, moment.step.node), "slots": slots}
            | moves
        )
    parts = {
        "TITLE": escape(f"{trace.result.algorithm} on {trace.project.name or 'a project'}"),
        "STYLE": asset("explorer.css"),
        "PANES": asset("panes.js"),
        "OPENING": str(opening),
        "FRAMES": base64.b64encode(gzip.compress(json.dumps(frames).encode(), 6, mtime=0)).decode(),
    }
    return re.sub("@([A-Z]+)@", lambda found: parts[found[1]], asset("page.html"))
