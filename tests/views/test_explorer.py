"""The explorer's controls and tabs, worked from Python."""

import base64
import gc
import random
import re
import weakref
from collections import Counter
from itertools import combinations

import ipywidgets
import pytest

import prpsp
from prpsp import InputError, textbook
from prpsp.search.tree_index import TreeIndex
from prpsp.views.explorer.tabs import TABS
from prpsp.views.explorer.tabs.export import EXPORTS
from prpsp.views.replay.comparison import first_difference
from prpsp.views.replay.questions import Quiz
from tests.support.browser import ROOT
from tests.support.explorer import buttons, has_failed, message, open_tab, pick, plain, press, sentence, switches
from tests.support.searches import halving

FOUR = prpsp.example("four-activity")
EXAMPLES = {"release-dates": "time-windows", "precedence-tree": "time-windows", textbook.release_dates: "time-windows"}
EXAMPLES["serial-scheme"] = "sprecher-drexl"
STEPPED = sorted(set(prpsp.ALGORITHMS) - {"auto", "mip", "cp-sat"})


def opened(tab, algorithm="relaxation", project=FOUR, **settings):
    explorer = prpsp.explore(project, algorithm, tab=tab, **({"rules": []} | settings))
    return explorer, explorer._tab


@pytest.mark.parametrize("algorithm", [*STEPPED, halving, textbook.release_dates])
def test_every_tab_opens_for_every_algorithm(algorithm):
    explorer, _ = opened("Bounds", algorithm, prpsp.example(EXAMPLES.get(algorithm, "four-activity")), step_limit=60)
    for index in [*range(1, len(TABS)), 0]:
        explorer._on_event("tab", index)
        assert explorer._slots["panel"] or explorer._slots["chart"]
        assert not has_failed(explorer)


def test_the_moves_from_the_first_step():
    explorer, _ = opened("Bounds")
    trace = explorer.trace
    for move, index in [
        ("pruning", next(step.index for step in trace if step.effect == "prune")),
        ("incumbent", next(step.index for step in trace if step.best)),
        ("skip", len(trace) - 1),
    ]:
        explorer.step = 0
        explorer._on_event("move", move)
        assert explorer.step == index


def test_a_node_by_the_papers_sequence():
    project = prpsp.example("sprecher-drexl")
    explorer, _ = opened("Bounds", "precedence-tree", project, node="[1,1],[2,1],[3,1]", step_limit=30)
    assert explorer.trace[explorer.step].state.starts[1:3] == (0, 4)
    press(explorer, "Go to node: 7, or a path", "[9,9]")
    assert "no node" in sentence(explorer)


def test_wrong_arguments_are_named():
    for arguments, words in [({"tab": "Rule"}, "Rules"), ({"step": 999}, "999"), ({"compare": 1}, "trace")]:
        with pytest.raises(InputError, match=words):
            prpsp.explore(FOUR, "relaxation", **arguments)


def test_a_refused_rule_leaves_the_switches_as_they_were():
    project = prpsp.example("sprecher-drexl")
    explorer, _ = opened("Rules", "precedence-tree", project, rules=["local-left-shift"], step_limit=30)
    press(explorer, "incompletable-tails", True)
    assert "could lose the optimum" in sentence(explorer)
    assert not switches(explorer)["incompletable-tails"]


def test_an_option_changes_the_tree():
    explorer, _ = opened("Rules", "constructive")
    pick(explorer, "An option of the algorithm", "starts")
    pick(explorer, "Its value", "Theta")
    assert explorer.trace.result.nodes == prpsp.solve(FOUR, "constructive", rules=[], starts="Theta").nodes


@pytest.mark.parametrize("algorithm", ["relaxation", "constructive"])
def test_choosing_the_defaults_gives_the_default_tree(algorithm):
    explorer, panel = opened("You choose", algorithm)
    while panel.pending:
        press(explorer, f"{panel.pending.default} (default)")
    assert list(explorer.trace) == list(prpsp.trace(FOUR, algorithm, rules=[]))
    press(explorer, "Undo")
    assert panel.pending.step == explorer.step


def test_predict_keeps_the_score():
    explorer, panel = opened("Predict")
    asked = 0
    while panel.question:
        press(explorer, panel.question.right)
        asked += 1
        assert message(explorer).startswith("✓")
        press(explorer, "Next question")
    assert asked > 5
    assert f"{asked} of {asked} right" in message(explorer)


def quiz_of(trace):
    quiz, questions = Quiz(TreeIndex(trace)), []
    while question := quiz.next_question(questions[-1].answered_at if questions else 0):
        questions.append(question)
    return questions


QUIZZES = [
    ("four-activity", "relaxation", []),
    ("four-activity", "constructive", []),
    ("workshop", "constructive", ["gamma-B", "UPT"]),
    ("workshop", "relaxation", []),
    ("time-windows", "release-dates", []),
    ("returning-conflict", "release-dates", ["recall"]),
    ("sprecher-drexl", "precedence-tree", []),
    ("four-activity", textbook.constructive, []),
]


def test_no_fixed_answer_earns_much():
    topics = Counter()
    for example, algorithm, rules in QUIZZES:
        questions = quiz_of(prpsp.trace(prpsp.example(example), algorithm, rules=rules, step_limit=400, compiled=False))
        topics.update(question.topic for question in questions)
        assert len(questions) >= 8 and all(len(set(q.options)) == len(q.options) for q in questions)
        scores = Counter(question.right for question in questions)
        for question in questions:
            at = question.options.index(question.right)
            scores.update([at, at - len(question.options)])
        assert max(scores.values()) <= 0.4 * len(questions), (example, algorithm, scores)
    assert set(topics) == {"fate", "bound", "schedule", "removed", "children", "next node"}


def test_a_question_on_a_conflict_names_its_resource():
    questions = quiz_of(prpsp.trace(prpsp.example("time-windows"), "release-dates", rules=[]))
    about_children = [question.text for question in questions if question.topic == "children"]
    assert about_children and all("on crew in period" in text for text in about_children)


def test_a_branching_that_is_about_no_activity_is_asked_about():
    questions = quiz_of(prpsp.trace(prpsp.example("time-windows"), "learning", rules=[], compiled=False))
    assert any(question.text.endswith("branched next. Which children does it get?") for question in questions)


def test_compare_marks_the_saved_nodes():
    everything = prpsp.trace(FOUR, "constructive", rules=[], bounding=False)
    explorer, panel = opened(None, "constructive", rules=["UPT", "ULT"], bounding=False, compare=everything)
    assert len(panel.marked[1]) - len(panel.marked[0]) == everything.result.nodes - explorer.trace.result.nodes > 0
    press(explorer, "Pin this run")
    assert "same steps" in message(explorer)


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
    explorer, _ = opened("What if")
    pick(explorer, "What to change", edit)
    if edit.endswith("lag"):
        pick(explorer, "For which resource, or to which activity", "2")
    press(explorer, "New value", text)
    press(explorer, "Apply")
    assert explorer.project == expected
    press(explorer, "Undo")
    assert explorer.project == FOUR


def test_what_if_explains_a_wrong_value():
    explorer, _ = opened("What if")
    press(explorer, "New value", "<i>")
    press(explorer, "Apply")
    assert 'must be a whole number, not "<i>"' in sentence(explorer)


def test_each_upload_of_a_foreign_table_shows_the_readers_warning_once(recwarn):
    path = ROOT / "tests" / "formats" / "tables" / "extra-columns.csv"
    project, warning = prpsp.read(path), str(recwarn.pop(UserWarning).message)
    explorer, _ = opened("What if")
    file = {"name": path.name, "content": base64.b64encode(path.read_bytes()).decode()}
    for _ in range(2):
        press(explorer, "Open", file)
        assert explorer.project == project
        assert (message(explorer) + sentence(explorer)).count(warning) == 1
        press(explorer, "Undo")
    assert not recwarn


@pytest.mark.parametrize("name", EXPORTS.values())
def test_export_replaces_a_file_only_when_asked_twice(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    explorer, _ = opened("Export")
    (tmp_path / name).write_text("mine")
    press(explorer, "What to export", list(EXPORTS.values()).index(name))
    press(explorer, "Export")
    assert (tmp_path / name).read_bytes() == b"mine"
    press(explorer, "Export")
    assert (tmp_path / name).stat().st_size > 500


def test_names_stay_text_in_every_tab(hostile):
    explorer, _ = opened("Bounds", "constructive", hostile, step_limit=40)
    for index in range(len(TABS)):
        explorer._on_event("tab", index)
        explorer._on_event("go", explorer.step + 1)
        assert not re.search("<img|</script|<b>&", " ".join(explorer._slots.values()))


def test_the_stored_picture_shows_the_opening_step():
    assert "Step 17: " in opened("Bounds", step=17)[0]._repr_mimebundle_()["image/svg+xml"]
    assert "The search ends" not in opened("You choose")[0]._repr_mimebundle_()["image/svg+xml"]


def test_opening_you_choose_changes_nothing():
    explorer, _ = opened("Bounds", step=3)
    trace = explorer.trace
    open_tab(explorer, "You choose")
    assert (explorer.step, explorer.trace) == (3, trace) and "ptimal" not in message(explorer)
    open_tab(explorer, "Predict")
    press(explorer, "Next question")
    assert explorer._tab.question and explorer.step < len(trace) / 2


def test_a_rule_keeps_the_choices_and_gets_credit_only_for_itself():
    def three_first(choice):
        return "3" if choice.step.node == 0 and choice.kind == "activity" else None

    explorer, _ = opened("You choose", "constructive")
    press(explorer, "3")
    open_tab(explorer, "Rules")
    press(explorer, "UPT", True)
    now, before = (prpsp.trace(FOUR, "constructive", rules=rules, choose=three_first) for rules in (["UPT"], []))
    assert list(explorer.trace) == list(now)
    assert f"Now {now.result.nodes} nodes; before, {before.result.nodes} nodes." in message(explorer)
    assert open_tab(explorer, "Compare").titles == (
        f"{now.result.nodes} nodes: with UPT",
        f"{before.result.nodes} nodes: without UPT",
    )


def test_the_baseline_stays_and_the_titles_say_what_differs():
    baseline = prpsp.trace(FOUR.replace(deadline=11), "relaxation", rules=["LBD"], ordering="made")
    explorer, _ = opened(None, compare=baseline)
    open_tab(explorer, "Rules")
    press(explorer, "dominance", True)
    panel = open_tab(explorer, "Compare")
    assert panel.runs[1].trace is baseline
    left, right = (title.split(": ", 1)[1] for title in panel.titles)
    assert left == 'with dominance; without LBD; ordering="LB"; deadline 12'
    assert right == 'with LBD; without dominance; ordering="made"; deadline 11'


@pytest.mark.parametrize("algorithm", ["relaxation", "constructive", "precedence-tree", textbook.relaxation])
def test_a_stopped_search_claims_nothing_and_shows_where_it_was(algorithm):
    slots = opened("Bounds", algorithm, step_limit=8, step=-1)[0]._slots
    assert "prpsp-stopped" in slots["sentence"] and "prpsp-now" not in slots["code"]
    assert "optimal" not in (slots["sentence"] + slots["code"]).lower() and "data-link" in slots["schedule"]


@pytest.mark.parametrize(("seed", "algorithm"), list(enumerate(["constructive", "relaxation", halving])))
def test_random_tabs_and_buttons(algorithm, seed, tmp_path, monkeypatch):
    """Only Rules changes the rules, only What if the project, and only You choose the choices."""
    monkeypatch.chdir(tmp_path)
    rng, baseline = random.Random(seed), prpsp.trace(FOUR, "relaxation", rules=[])
    explorer, _ = opened("Bounds", algorithm, compare=baseline, step_limit=150)
    session = explorer._session

    def held():
        result = explorer.trace.result
        return {
            "Rules": (result.rules, result.options),
            "What if": explorer.project,
            "You choose": dict(session.answers),
        }

    for _ in range(70):
        before, place, title = held(), (explorer.trace, explorer.step), explorer._tab.title
        if rng.random() < 0.3:
            open_tab(explorer, rng.choice(TABS).title)
            assert (held(), (explorer.trace, explorer.step)) == (before, place)
        else:
            if title == "What if":
                press(explorer, "New value", str(rng.randint(1, 3)))
            names = [name for name in [*buttons(explorer), *switches(explorer)] if name != "Pin this run"]
            if names and rng.random() < 0.7:
                name = rng.choice(names)
                press(explorer, name, not switches(explorer).get(name))
            else:
                explorer._on_event(*rng.choice([("go", explorer.step + 1), ("go", 0), ("move", "pruning")]))
            assert {key for key, value in held().items() if value != before[key]} <= {title}
        assert session.pinned.trace is baseline and explorer._content["step"] == explorer.step < len(explorer.trace)
        assert not has_failed(explorer) or "Export" in title, sentence(explorer)


@pytest.mark.parametrize("title", [tab.title for tab in TABS])
def test_a_frame_that_is_sent_ahead_changes_nothing_and_is_the_one_that_comes(title, monkeypatch):
    (explorer, _), (unhurried, _), sent = opened(title, step=3), opened(title, step=3), []
    monkeypatch.setattr(explorer, "send", sent.append)
    content, step = explorer._content, explorer.step
    explorer._on_event("ahead", [step + 1, 10**6])
    assert (explorer.step, explorer._content, len(sent)) == (step, content, 1)
    unhurried._on_event("go", step + 1)
    assert sent[0]["frame"]["slots"].items() <= unhurried._slots.items()


@pytest.mark.parametrize("tabs", [None, []])
def test_a_closed_explorer_keeps_no_widget_and_no_trace(tabs):
    alive = ipywidgets.widgets.widget._instances
    before = set(alive)
    explorer = prpsp.explore(FOUR, "constructive", tabs=tabs)
    for title in [tab.title for tab in explorer._tabs]:
        open_tab(explorer, title)
        if buttons(explorer) and title != "Export":
            press(explorer, buttons(explorer)[0])
    trace = weakref.ref(explorer.trace)
    explorer.close()
    gc.collect()
    assert (set(alive) - before, trace()) == (set(), None)
    with pytest.raises(InputError, match="closed"):
        explorer.step = 1


def test_tabs_bring_in_the_controls():
    def titles(**arguments):
        explorer = prpsp.explore(FOUR, "relaxation", **arguments)
        return [tab.title for tab in explorer._tabs]

    assert titles(tabs=[]) == []
    assert titles(tabs=["predict", "Rules"]) == ["Predict", "Rules"]
    assert titles(tabs=[], tab="Rules") == ["Rules"]
    with pytest.raises(InputError, match="Predict"):
        titles(tabs=["Predikt"])


@pytest.mark.parametrize("name", ["four-activity", "time-windows", "returning-conflict", "sprecher-drexl", "workshop"])
def test_without_rules_a_classroom_project_has_a_tree(name):
    trace = prpsp.explore(prpsp.example(name)).trace
    assert trace.complete and trace.result.nodes >= 10 and sum(step.effect == "branch" for step in trace) >= 3


def test_a_bar_is_dragged():
    widget = prpsp.views.by_hand(FOUR)
    assert (widget.starts, widget.violations) == ((0, 0, 3, 0, 2, 6), prpsp.check(FOUR, (0, 0, 3, 0, 2, 6)))
    for activity, periods in ((1, 1), (2, 1), (3, 4), (4, 6), (5, 3)):
        widget._on_event("drag", [activity, periods])
    assert (widget.starts, widget.violations) == ((0, 1, 4, 4, 8, 9), [])
    explorer, _ = opened("What if")
    explorer._on_event("drag", [2, -2])
    assert "breaks the lag" in sentence(explorer) and "broken lag" in explorer._slots["schedule"]


def marked_line(explorer):
    return plain(re.search('<div class="prpsp-now".*?</div>', explorer._slots["code"])[0]).strip()


def test_a_function_shows_its_line_and_its_variables():
    explorer, _ = opened("Rules", halving, rules=None, step=1)
    assert marked_line(explorer).startswith('node.show(f"ES') and "prpsp-token-k" in explorer._slots["code"]
    assert "<tr class=prpsp-changed><th>starts</th><td>[0, 0, 3, 0, 2, 6]" in explorer._slots["variables"]
    explorer.step = 2
    assert "<tr><th>starts</th>" in explorer._slots["variables"]
    press(explorer, "bounding", False)
    assert explorer.trace.result.nodes == prpsp.solve(FOUR, halving, bounding=False).nodes


def test_an_exception_shows_its_lines_and_the_tree_so_far():
    explorer, _ = opened("Bounds", halving, mistake="unchecked")
    slots = explorer._slots
    assert "return node.solution(starts)" in slots["traceback"] and "node.py" not in slots["traceback"]
    assert "over capacity" in slots["sentence"] and 'data-link="0"' in slots["tree"]
    assert marked_line(explorer).startswith("return node.solution")


def test_no_tab_reaches_into_the_explorer():
    for path in (ROOT / "prpsp" / "views" / "explorer" / "tabs").glob("*.py"):
        assert not re.search(r"(session|form|explorer)\._", path.read_text(encoding="utf-8")), path
