"""The explorer's controls and tabs, worked from Python."""

import re
from html import unescape
from itertools import combinations
from types import SimpleNamespace

import ipywidgets
import pytest

import prpsp
from prpsp import InputError
from prpsp.views.comparison import first_difference
from prpsp.views.panels import PANELS
from prpsp.views.panels.simple import EXPORTS

FOUR = prpsp.example("four-activity")
EXAMPLES = {"release-dates": "time-windows", "precedence-tree": "time-windows"}
STEPPED = sorted(set(prpsp.ALGORITHMS) - {"auto", "mip", "cp-sat"})


def widgets(box):
    yield box
    for child in getattr(box, "children", ()):
        yield from widgets(child)


def control(box, description):
    return next(each for each in widgets(box) if getattr(each, "description", "") == description)


def sentence(explorer):
    return SimpleNamespace(value=explorer._canvas.spec["slots"]["sentence"])


def plain(html):
    return unescape(re.sub("<.*?>", "", html.value))


def opened(tab, algorithm="relaxation", project=FOUR, **settings):
    explorer = prpsp.explore(project, algorithm, tab=tab, **({"rules": []} | settings))
    return explorer, explorer._open_panel


@pytest.mark.parametrize("algorithm", STEPPED)
def test_every_tab_opens_for_every_algorithm(algorithm):
    explorer, _ = opened("Bounds", algorithm, prpsp.example(EXAMPLES.get(algorithm, "four-activity")), step_limit=60)
    for index in [*range(1, len(PANELS)), 0]:
        explorer._tabs.selected_index = index
        assert explorer._open_panel.children
        assert "prpsp-error" not in sentence(explorer).value


def test_the_moves():
    explorer, _ = opened("Bounds")
    trace = explorer.trace
    control(explorer, "◀ Back").click()
    assert explorer.step == 0
    control(explorer, "Next pruning").click()
    assert explorer.step == next(step.index for step in trace if step.effect == "prune")
    explorer.step = 0
    control(explorer, "Next incumbent").click()
    assert explorer.step == next(step.index for step in trace if step.best)
    explorer.step = 0
    control(explorer, "Skip subtree").click()
    assert explorer.step == len(trace) - 1


def test_a_node_by_the_papers_sequence():
    project = prpsp.example("sprecher-drexl")
    explorer, _ = opened("Bounds", "precedence-tree", project, node="[1,1],[2,1],[3,1]", step_limit=30)
    assert explorer.trace[explorer.step].state.starts[1:3] == (0, 4)
    explorer._wanted.value = "[9,9]"
    assert "no node" in plain(sentence(explorer))


def test_wrong_arguments_are_named():
    for arguments, message in [({"tab": "Rule"}, "Rules"), ({"step": 999}, "999"), ({"compare": 1}, "trace")]:
        with pytest.raises(InputError, match=message):
            prpsp.explore(FOUR, "relaxation", **arguments)


def test_a_refused_rule_leaves_the_switches_as_they_were():
    project = prpsp.example("sprecher-drexl")
    explorer, panel = opened("Rules", "precedence-tree", project, rules=["local-left-shift"], step_limit=30)
    control(panel, "incompletable-tails").value = True
    assert "could lose the optimum" in plain(sentence(explorer))
    assert not control(panel, "incompletable-tails").value


def test_an_option_changes_the_tree():
    explorer, panel = opened("Rules", "constructive")
    panel.option.value = "starts"
    panel.choice.value = "Theta"
    assert explorer.trace.result.nodes == prpsp.solve(FOUR, "constructive", rules=[], starts="Theta").nodes


@pytest.mark.parametrize("algorithm", ["relaxation", "constructive"])
def test_choosing_the_defaults_gives_the_default_tree(algorithm):
    explorer, panel = opened("You choose", algorithm)
    while panel.pending:
        control(panel, f"{panel.pending.default} (default)").click()
    assert list(explorer.trace) == list(prpsp.trace(FOUR, algorithm, rules=[]))
    control(panel, "Undo").click()
    assert panel.pending


def test_predict_keeps_the_score():
    _, panel = opened("Predict")
    asked = 0
    while panel.options.children:
        question = panel.question
        for answer in question.right:
            chosen = control(panel, answer)
            chosen.click() if isinstance(chosen, ipywidgets.Button) else setattr(chosen, "value", True)
        if question.several:
            control(panel, "Check").click()
        asked += 1
        assert plain(panel.message).startswith("✓")
        control(panel, "Next question").click()
    assert asked > 5
    assert f"{asked} of {asked} right" in plain(panel.message)


def test_compare_marks_the_saved_nodes():
    everything = prpsp.trace(FOUR, "constructive", rules=[], bounding=False)
    explorer, panel = opened(None, "constructive", rules=["UPT", "ULT"], bounding=False, compare=everything)
    assert len(panel.marked[1]) - len(panel.marked[0]) == everything.result.nodes - explorer.trace.result.nodes > 0
    control(panel, "Pin this run").click()
    assert "same steps" in plain(panel.message)


def test_the_first_difference_is_the_first_unlike_sentence():
    settings = [{"rules": rules} for rules in ([], [], ["ULT"], ["LBD"])] + [{"rules": [], "step_limit": 9}]
    for one, other in combinations([prpsp.trace(FOUR, "constructive", **each) for each in settings], 2):
        unlike = (a.index for a, b in zip(one, other, strict=False) if a.text != b.text)
        assert first_difference(one, other) == next(unlike, None)


@pytest.mark.parametrize(
    ("edit", "text", "expected"),
    [
        ("duration", "2", FOUR.with_activity("1", duration=2)),
        ("demand", "2", FOUR.with_activity("1", demands={"R1": 2})),
        ("capacity", "5", FOUR.with_resource("R1", capacity=5)),
        ("periods", "1-2", FOUR.with_resource("R1", periods="1-2")),
        ("deadline", "8", FOUR.replace(deadline=8)),
        ("minimum lag", "4", FOUR.with_lag("1", "2", minimum=4)),
        ("maximum lag", "2", FOUR.with_lag("1", "2", maximum=2)),
    ],
)
def test_what_if_edits_and_undoes(edit, text, expected):
    explorer, panel = opened("What if")
    panel.edit.value = edit
    if edit.endswith("lag"):
        panel.second.value = "2"
    panel.value.value = text
    control(panel, "Apply").click()
    assert explorer.project == expected
    control(panel, "Undo").click()
    assert explorer.project == FOUR


def test_what_if_explains_a_wrong_value():
    explorer, panel = opened("What if")
    panel.value.value = "<i>"
    control(panel, "Apply").click()
    assert 'must be a whole number, not "<i>"' in plain(sentence(explorer))


@pytest.mark.parametrize("name", EXPORTS.values())
def test_export_replaces_a_file_only_when_asked_twice(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    _, panel = opened("Export")
    (tmp_path / name).write_text("mine")
    panel.what.value = name
    control(panel, "Export").click()
    assert (tmp_path / name).read_bytes() == b"mine"
    control(panel, "Export").click()
    assert (tmp_path / name).stat().st_size > 500


def test_names_stay_text_in_every_tab(hostile):
    explorer, _ = opened("Bounds", "constructive", hostile, step_limit=40)
    for index in range(len(PANELS)):
        explorer._tabs.selected_index = index
        control(explorer, "Step ▶").click()
        shown = " ".join(each.value for each in widgets(explorer) if isinstance(each, ipywidgets.HTML))
        assert not re.search("<img|</script|<b>", shown)


def test_the_stored_picture_shows_the_opening_step():
    assert "Step 17: " in opened("Bounds", step=17)[0]._repr_mimebundle_()["image/svg+xml"]
    assert "The search ends" in opened("You choose")[0]._repr_mimebundle_()["image/svg+xml"]
