"""Every benchmark file, held against another reader."""

import json

import pytest

from prpsp.formats import read
from tests.support.shared import INSTANCES, needs_instances

pytestmark = needs_instances
LAYOUTS = {".sm": "psplib", ".mm": "psplib", ".rcp": "patterson", ".sch": "rcpsp_max"}


def assert_agrees_with_psplib(path):
    peer = pytest.importorskip("psplib").parse(path, LAYOUTS[path.suffix.lower()])
    project, last = read(path), len(peer.activities) - 1
    assert [(r.capacity, r.kind == "renewable") for r in project.resources] == [
        (r.capacity, r.renewable) for r in peer.resources
    ]
    assert [
        [(m.duration, [m.demands.get(r.name, 0) for r in project.resources]) for m in a.modes]
        for a in project.activities
    ] == [[(m.duration, m.demands) for m in a.modes] for a in peer.activities[1:-1]]
    arcs = [(i, j) for i, a in enumerate(peer.activities) for j in a.successors]
    has_lags = path.suffix.lower() == ".sch"
    if has_lags:
        delays = [delay for a in peer.activities for delay in a.delays]
        expected = [], [(*arc, delay) for arc, delay in zip(arcs, delays, strict=True)]
    else:
        expected = [(i, j) for i, j in arcs if i > 0 and j < last], []
    index = project.index
    precedences = [(index(i), index(j)) for i, j in project.precedences]
    assert (precedences, [(index(i), index(j), lag) for i, j, lag in project.lags]) == expected
    assert project.names[1:-1] == tuple(str(i + (not has_lags)) for i in range(1, last))
    assert project.deadline is None


def assert_agrees_with_json(path):
    project, plain = read(path), json.loads(path.read_text())
    assert (project.name, project.deadline) == (plain["name"], plain.get("deadline"))
    assert [list(lag) for lag in project.lags] == plain.get("lags", [])
    assert [list(pair) for pair in project.precedences] == plain.get("precedences", [])
    assert [(a.name, [(m.duration, dict(m.demands)) for m in a.modes]) for a in project.activities] == [
        (a["name"], [(m["duration"], m.get("demands", {})) for m in a.get("modes", [a])]) for a in plain["activities"]
    ]
    for ours, theirs in zip(project.resources, plain["resources"], strict=True):
        spans = [[int(end) for end in span.split("-")] for span in theirs.get("periods", "").split(",") if span]
        assert tuple(ours.periods or ()) == tuple(t for span in spans for t in range(span[0], span[-1] + 1))
        assert (ours.name, ours.kind, ours.capacity) == (theirs["name"], theirs["kind"], theirs["capacity"])


@pytest.mark.parametrize("folder", sorted(p.name for p in INSTANCES.glob("*") if p.is_dir()) or ["none"])
def test_every_file_agrees_with_another_reader(folder):
    paths = sorted((INSTANCES / folder).iterdir())
    assert paths
    for path in paths:
        (assert_agrees_with_json if path.suffix == ".json" else assert_agrees_with_psplib)(path)
