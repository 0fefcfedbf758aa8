"""In a browser, no two labels of a picture overlap, and whatever the sentence names is labelled."""

from collections import Counter

import pytest

import prpsp
from prpsp import textbook
from prpsp.views.assets import asset
from prpsp.views.drawing.svg import to_svg
from prpsp.views.drawing.text import literal, wrapped
from prpsp.views.pictures.bounds import bounds_spec
from prpsp.views.pictures.tree_layout import REASON_ROOM
from prpsp.views.replay.snapshots import Replay
from tests.support.browser import OVERLAPS

KINDS = dict.fromkeys(["relaxation", "constructive", "sampling", "construction-scheme", "relaxation-scheme"], "partial")
KINDS |= {"release-dates": "max", "precedence-tree": "multi-mode", textbook.constructive: "partial"}
KINDS |= {"learning": "max", "serial-scheme": "multi-mode"}
THINNEST_BAR = 7


@pytest.fixture(scope="module")
def page(browser):
    return browser.new_page()


def check(page, trace, stride):
    replay, pictures = Replay(trace), []
    size = 464, 410 if len(trace.project.activities) > 12 else 330
    for step in range(len(trace) - 1, -1, -stride):
        snapshot = replay.snapshot(step)
        drawn = replay.tree(snapshot, size)
        tree, schedule = to_svg(drawn.spec()), to_svg(replay.schedule(snapshot, size))
        wanted = Counter(line for node in drawn.statuses for line in drawn.arranger.label_lines(node))
        wanted.update(
            line
            for node in drawn.statuses
            for line in wrapped(replay.index.pruning_reason(node, step), REASON_ROOM)
            if line
        )
        assert not wanted - Counter(label.text for label in drawn.sheet.labels), step
        assert all(f">node {node}<" in tree or f">#{node}<" in tree for node in snapshot.nodes), step
        named = () if snapshot.state.implications else snapshot.emphasis.named
        assert schedule.count("▸") >= len(named), step
        assert all(f"▸{literal(trace.project.names[i][:4])}" in schedule for i in named), step
        pictures += [tree, f"<div class=bars>{schedule}</div>", to_svg(bounds_spec(replay.index, step, 290, 134))]
    body = f'<main class="prpsp-explorer"><div data-slot="all">{"".join(pictures)}</div></main>'
    page.set_content(f"<style>{asset('explorer.css')}</style>{body}")
    assert page.locator("main").evaluate(OVERLAPS) == []
    heights = page.locator(".bars rect[data-link]").evaluate_all("bars => bars.map(bar => bar.getBBox().height)")
    assert min(heights) >= THINNEST_BAR


@pytest.mark.parametrize(("activities", "stride"), [(4, 5), (10, 5), (30, 7), (100, 13)])
@pytest.mark.parametrize("algorithm", KINDS, ids=lambda each: getattr(each, "__name__", each))
def test_no_two_labels_overlap(page, algorithm, activities, stride):
    project = prpsp.generate(KINDS[algorithm], activities=activities, seed=3, resources=3, resource_strength=0.4)
    rules = [] if activities != 10 else None
    check(page, prpsp.trace(project, algorithm, rules=rules, step_limit=200, compiled=False), stride)


def test_long_and_odd_names_do_not_overlap(page, hostile):
    check(page, prpsp.trace(hostile, "relaxation", rules=[], step_limit=100), 2)
    check(page, prpsp.trace(prpsp.example("two-week-machines"), "relaxation", rules=[], step_limit=200), 4)
