"""Exports a whole search as one HTML file, in which one can step through it without Python."""

import base64
import gzip
import json
import re
from html import escape

from prpsp.model.errors import InputError
from prpsp.search.trace import Trace
from prpsp.views.assets import asset, front_end
from prpsp.views.replay import navigation
from prpsp.views.replay.frames import bounds_chart, frame_of, looks
from prpsp.views.replay.session import Session

MOST_STEPS = 5_000
PICTURE = 560, 380


def page(trace: Trace, opening: int) -> str:
    """Return the HTML page, with the frame of every step packed into it. It opens at the step `opening`."""
    if len(trace) > MOST_STEPS:
        raise InputError(f"A page holds up to {MOST_STEPS:,} steps, not {len(trace):,}. Trace with a lower step_limit.")
    session = Session(trace, None, PICTURE)
    frames = []
    for step in range(len(trace)):
        snapshot = session.replay.snapshot(step)
        frame = frame_of(session, snapshot, session.pictures(snapshot), bounds_chart(session.replay, step))
        frames.append(frame | {"moves": navigation.moves(session.replay.index, step, frame["node"])})
    whole = {"frames": frames, "overview": session.replay.overview, "looks": [*looks(session.replay), "page"]}
    parts = {
        "TITLE": escape(f"{trace.result.algorithm} on {trace.project.name or 'a project'}"),
        "STYLE": asset("explorer.css"),
        "SCRIPT": front_end(),
        "OPENING": str(opening),
        "FRAMES": base64.b64encode(gzip.compress(json.dumps(whole).encode(), 6, mtime=0)).decode(),
    }
    return re.sub("@([A-Z]+)@", lambda found: parts[found[1]], asset("page.html"))
