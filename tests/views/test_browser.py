"""The explorer as a student works it, in one JupyterLab and one kernel."""

import re

import pytest
from playwright.sync_api import expect

import prpsp
from prpsp.search.tree_index import TreeIndex
from prpsp.views.replay.questions import Quiz
from tests.support.browser import Screen
from tests.support.prose import controls_named

FOUR = prpsp.example("four-activity")
BARE = prpsp.trace(FOUR, "relaxation", rules=[])


def explore(lab, algorithm="relaxation", project="prpsp.example('four-activity')", **settings):
    return lab.explore(f"import prpsp\nprpsp.explore({project}, {algorithm!r}, **{ {'rules': []} | settings })")


def first(trace, effect):
    return next(step.index for step in trace if step.effect == effect)


@pytest.mark.parametrize(("example", "algorithm"), [("four-activity", "relaxation"), ("time-windows", "learning")])
def test_step_back_and_click_a_node(lab, example, algorithm):
    trace = prpsp.trace(prpsp.example(example), algorithm, rules=[], step_limit=40)
    screen = explore(lab, algorithm, f"prpsp.example({example!r})", step=8, step_limit=40)
    for button, index in (("Step ▶", 9), ("◀ Back", 8)):
        screen.press(button)
        screen.at_step(index)
        assert trace[index].node in screen.nodes()
        assert set(screen.nodes()) <= {step.node for step in trace[: index + 1]}
    node = next(node for node in screen.nodes() if node != trace[8].node)
    screen.click_node(node)
    expect(screen.facts).to_contain_text(f"node {node} as it was")


def test_the_moves(lab):
    screen = explore(lab)
    screen.press("More")
    screen.press("Next incumbent")
    screen.at_step(first(BARE, "solution"))
    screen.press("Start")
    screen.at_step(0)
    screen.press("Next pruning")
    screen.at_step(first(BARE, "prune"))
    screen.enter("Go to node", "u(3)<=0")
    expect(screen.facts).to_contain_text("node 3 ·")
    screen.press("Skip subtree")
    screen.at_step(1 + max(step.index for step in BARE if 3 in (step.node, step.parent) or step.parent == 8))
    screen.press("End")
    expect(screen.text).to_contain_text("Optimal: makespan 9")


def test_each_control_that_a_lab_names_is_there(lab):
    screen, found = explore(lab, tab="You choose"), set()
    screen.press("More")
    for title in screen.root.get_by_role("tab").all_text_contents():
        screen.tab(title)
        found |= set(screen.root.locator("button:visible").all_text_contents())
    assert {"End", "Rules"} < controls_named() <= found


def test_scrub_and_play(lab):
    screen = explore(lab)
    screen.root.get_by_role("slider", name="Step").click()
    expect(screen.root).to_have_attribute("data-step", re.compile("^(19|2[0-2])$"))
    screen.press("End")
    screen.at_step(len(BARE) - 1)
    for index in (len(BARE) - 2, len(BARE) - 3):
        screen.press("◀ Back")
        screen.at_step(index)
    screen.press("Play")
    screen.at_step(len(BARE) - 1)
    expect(screen.root.locator("[data-do=play]")).to_have_text("Play")


def test_the_keyboard(lab):
    screen = explore(lab)
    screen.root.focus()
    keys = [("ArrowRight", 1), ("n", first(BARE, "solution")), ("Home", 0), ("ArrowDown", len(BARE) - 1)]
    for key, index in [*keys, ("ArrowLeft", len(BARE) - 2), ("End", len(BARE) - 1)]:
        lab.page.keyboard.press(key)
        screen.at_step(index)


def test_it_fits_the_screen_and_the_tabs_move_nothing(lab):
    screen = explore(lab, "precedence-tree", "prpsp.example('sprecher-drexl')", step=12, step_limit=40)
    room, size = lab.page.locator(".jp-WindowedPanel-outer").bounding_box(), screen.root.bounding_box()
    assert size["height"] <= room["height"]
    assert size["x"] + size["width"] <= room["x"] + room["width"]
    assert screen.root.get_by_role("status").evaluate("line => line.scrollHeight <= line.clientHeight + 1")
    texts = {"Rules": "Tuned", "You choose": "Start over", "Compare": "Pin this run", "What if": "Apply"}
    texts |= {"Project": "The search", "Predict": "Next question", "Export": "is saved", "Bounds": "nodes made"}
    for step, (title, text) in enumerate(texts.items(), 13):
        screen.tab(title)
        expect(screen.panel).to_contain_text(text)
        assert screen.root.bounding_box()["height"] == size["height"]
        screen.press("Step ▶")
        screen.at_step(step)


def test_before_and_after_the_tests(lab):
    screen = explore(lab, rules=["D-interval"], step=1)
    screen.press("More")
    for view, sentence in [("before", "before any rule"), ("after", "after D-interval. Starts removed")]:
        screen.root.locator("select", has_text="its tests").select_option(label=f"Node {view} its tests")
        expect(screen.text).to_contain_text(sentence)


def test_rules_then_compare(lab):
    screen = explore(lab, tab="Rules")
    tooltip = """label => {
        const box = label.getBoundingClientRect();
        return document.elementFromPoint(box.right - 5, box.top + 5).closest("[title]").title;
    }"""
    assert screen.panel.get_by_text("gamma-D").evaluate(tooltip) == prpsp.ALGORITHMS["relaxation"].rules["gamma-D"]
    screen.panel.get_by_role("checkbox", name="gamma-D").click()
    tested = prpsp.trace(FOUR, "relaxation", rules=["gamma-D"])
    expect(screen.panel).to_contain_text(f"Now {tested.result.nodes} nodes; before, {BARE.result.nodes} nodes")
    screen.at_step(len(tested) - 1)
    assert len(screen.nodes()) == tested.result.nodes
    screen.tab("Compare")
    expect(screen.schedule).to_contain_text(f"{BARE.result.nodes} nodes: without gamma-D")
    expect(screen.panel).to_contain_text("The left run lacks")
    screen.press("First difference")
    screen.at_step(1)


def test_you_choose_and_undo(lab):
    screen = explore(lab, "constructive", tab="You choose")
    expect(screen.panel).to_contain_text("At node 0")
    screen.press("3")
    expect(screen.tree).to_contain_text("3@")
    screen.press("Undo")
    screen.at_step(0)
    screen.press("Let it finish")
    expect(screen.panel).to_contain_text(re.compile(r"With your 0 choices: (\d+) nodes. With the default's: \1 nodes"))


def test_predict(lab):
    screen = explore(lab, tab="Predict")
    quiz = Quiz(TreeIndex(BARE))
    first = quiz.next_question(0)
    screen.press(" ".join(next(option for option in first.options if option != first.right).split()))
    expect(screen.panel).to_contain_text("Not quite")
    screen.press("Next question")
    screen.press(" ".join(quiz.next_question(first.answered_at).right.split()))
    expect(screen.panel).to_contain_text("1 of 2 right")


def test_what_if(lab):
    screen = explore(lab, tab="What if")
    screen.panel.get_by_role("slider").press("ArrowRight")
    expect(screen.text).to_contain_text(prpsp.check(FOUR, (0, 1, 3, 0, 2, 6))[0])
    screen.drag(2, -2)
    expect(screen.text).to_contain_text(prpsp.check(FOUR, (0, 1, 1, 0, 2, 4))[0])
    screen.panel.locator("select").first.select_option(label="capacity")
    expect(screen.panel.get_by_placeholder("New value")).to_have_value("4")
    screen.enter("New value", "5")
    screen.press("Apply")
    expect(screen.panel).to_contain_text("Now: Optimal: makespan 6")
    screen.press("Save")
    expect(screen.panel).to_contain_text("Saved")
    assert prpsp.read(lab.folder / "my-project.json") == FOUR.with_resource("R1", capacity=5)
    prpsp.write(FOUR.replace(deadline=8), lab.folder / "tight.csv")
    with lab.page.expect_file_chooser() as chooser:
        screen.press("Open", exact=False)
    chooser.value.set_files(lab.folder / "tight.csv")
    expect(screen.panel).to_contain_text("Now: Infeasible")


def test_names_stay_text(lab, hostile):
    prpsp.write(hostile, lab.folder / "hostile.json")
    screen = explore(lab, "constructive", "prpsp.read('hostile.json')", step=1, step_limit=40)
    expect(screen.text).to_contain_text(hostile.names[1])
    for name in hostile.names[2:]:
        expect(screen.schedule).to_contain_text(name)
    screen.tab("You choose")
    screen.press("Start")
    for name in hostile.names[1:]:
        expect(screen.panel).to_contain_text(name)
    assert screen.root.locator("img, script, mjx-container").count() == 0
    assert lab.page.evaluate("window.hacked") is None


def test_the_exported_page_steps_offline(lab, browser):
    screen = explore(lab, tab="Export")
    screen.press("Export")
    expect(screen.panel).to_contain_text("Saved search.html")
    with browser.new_context(offline=True) as context:
        page, requests = context.new_page(), []
        page.on("request", lambda request: requests.append(request.url))
        page.goto((lab.folder / "search.html").as_uri())
        sentence = page.get_by_role("status")
        expect(sentence).to_contain_text("step 0 of")
        page.click("[data-do=more]")
        for button, index in (("forward", 1), ("back", 0), ("incumbent", first(BARE, "solution"))):
            page.click(f"[data-do={button}]")
            expect(sentence).to_contain_text(f"step {index} of")
        page.click("[data-slot=tree] [data-link='1']")
        expect(sentence).to_contain_text("node 1 ·")
    assert all(url.startswith(("file:", "blob:", "data:")) for url in requests)


def test_the_stop_button_returns_the_result_so_far(lab):
    lab.run(
        "import prpsp\n"
        "project = prpsp.generate('single-mode', activities=60)\n"
        "result = prpsp.solve(project, 'precedence-tree', rules=[], compiled=False)\n"
        "print('returned', result.status, prpsp.check(project, result.starts, result.modes))"
    )
    output = lab.page.locator(".jp-OutputArea").first
    expect(output).to_contain_text("best makespan")
    lab.page.locator('[data-command="notebook:interrupt-kernel"]').first.click()
    expect(output).to_contain_text("returned feasible []")


def test_zoom_and_pan_in_both_pictures(lab):
    project = "prpsp.generate('single-mode', activities=30)"
    screen = explore(lab, "release-dates", project, step=150, step_limit=200, compiled=False)
    for number, picture in enumerate((screen.tree, screen.schedule)):
        before = len(screen.labels(picture))
        for _ in range(2):
            screen.root.get_by_label("Zoom in").nth(number).click()
            screen.settle()
        assert len(screen.labels(picture)) > before
        picture.evaluate("view => view.scrollTo(100, 100)")
        box = picture.bounding_box()
        lab.page.mouse.move(box["x"] + box["width"] - 30, box["y"] + 40)
        lab.page.mouse.down()
        lab.page.mouse.move(box["x"] + box["width"] - 90, box["y"] + 10, steps=3)
        lab.page.mouse.up()
        assert picture.evaluate("view => [view.scrollLeft, view.scrollTop]") == [160, 130]


def test_the_full_window_is_larger_and_escape_leaves_it(lab):
    screen = explore(lab, step=17)
    small, letters = screen.root.bounding_box(), screen.tree.locator("text").first.bounding_box()["height"]
    screen.press("Full window")
    expect(screen.root).to_have_class(re.compile("prpsp-full"))
    lab.page.wait_for_function("root => root.style.getPropertyValue('--scale') > 1", arg=screen.root.element_handle())
    screen.settle()
    assert screen.root.bounding_box() == {"x": 0, "y": 0, **lab.page.viewport_size}
    assert screen.tree.locator("text").first.bounding_box()["height"] > letters and not screen.overlaps()
    lab.page.keyboard.press("ArrowRight")
    screen.at_step(18)
    lab.page.keyboard.press("Escape")
    assert screen.root.bounding_box()["width"] == small["width"]


def test_a_choice_of_resources(lab):
    screen = explore(lab, "constructive", "prpsp.generate('partial', activities=5, resources=8)", step_limit=20)
    screen.press("More")
    screen.root.locator("select", has_text="Fullest").select_option(label="R7")
    expect(screen.schedule).to_contain_text("R7 counts here")
    screen.root.locator("select", has_text="Fullest").select_option(label="All resources")
    expect(screen.schedule).to_contain_text(re.compile("R1.*R8"))


def test_tabs_left_out_and_a_stopped_search(lab):
    screen = explore(lab, tabs=[], step_limit=9, step=-1)
    assert screen.root.locator("[role=tab], .prpsp-now").count() == 0
    expect(screen.root.locator(".prpsp-lags")).to_contain_text("S2 ≥ S1 + 3")
    expect(screen.root.locator(".prpsp-stopped")).to_contain_text("stops at its limit")
    assert screen.schedule.locator("[data-link]").count() == 5


def test_a_schedule_by_hand(lab):
    lab.run("import prpsp\nprpsp.views.by_hand(prpsp.example('four-activity'))")
    screen = Screen(lab.page, lab.page.locator("[data-looks~=alone]"))
    for activity, periods, makespan in ((4, 6, 9), (3, 4, 9), (2, 1, 9), (1, 1, 9)):
        screen.drag(activity, periods)
        expect(screen.schedule).to_contain_text(f"▸{activity}")
        expect(screen.facts).to_contain_text(f"makespan {makespan}")
    expect(screen.text).to_contain_text("Your schedule is feasible.")


def test_the_keys_move_a_bar_and_the_axis_follows_it(lab):
    lab.run("import prpsp\nproject = prpsp.example('four-activity')\nprpsp.views.by_hand(project, [0, 0, 0, 0, 0, 3])")
    screen = Screen(lab.page, lab.page.locator("[data-looks~=alone]"))
    assert "30" not in screen.labels(screen.schedule)
    screen.schedule.focus()
    for key in ["ArrowDown", "ArrowDown", "ArrowDown", "ArrowUp", *["ArrowRight"] * 31, "ArrowLeft"]:
        lab.page.keyboard.press(key)
    expect(screen.schedule).to_contain_text("▸2")
    expect(screen.facts).to_contain_text(f"makespan {30 + FOUR.activity('2').modes[0].duration} ")
    assert "30" in screen.labels(screen.schedule)


def test_a_cell_that_runs_again_frees_its_explorer(lab):
    explore(lab)
    lab.run("import gc, ipywidgets; print('ran')")
    expect(lab.page.locator(".jp-OutputArea").first).to_contain_text("ran")
    lab.run(
        "gc.collect(); traces = sum(isinstance(each, prpsp.Trace) for each in gc.get_objects())\n"
        "print('left:', len(ipywidgets.widgets.widget._instances), traces)"
    )
    expect(lab.page.locator(".jp-OutputArea").first).to_contain_text("left: 0 0")


OWN = """import prpsp
def mine(project, root, bounding=True):
    def visit(node, shift):
        starts = [0, *(start + shift for start in prpsp.analyze(project).earliest[1:])]
        node.show(f"Shift all by {shift}.", starts=starts, bound=starts[-1])
        %s
        visit(node.child("later"), shift + 1)
    visit(root, 0)
prpsp.explore(prpsp.example("four-activity"), mine)"""


def test_a_function_from_the_cell_moves_with_its_tree(lab):
    screen = lab.explore(OWN % 'if shift == 3: return node.prune("enough")')
    for index, line in ((1, "node.show"), (2, "node.child"), (3, "node.show")):
        screen.press("Step ▶")
        screen.at_step(index)
        expect(screen.code.locator(".prpsp-now")).to_contain_text(line)
    expect(screen.root.locator(".prpsp-changed", has_text="shift")).to_have_text("shift1")
    assert screen.nodes() == [0, 1]
    screen = lab.explore(OWN % "1 / (2 - shift)")
    expect(screen.root.locator(".prpsp-traceback")).to_contain_text(
        re.compile(r"1 / \(2 - shift\)\s+ZeroDivisionError")
    )
    assert screen.nodes() == [0, 1, 2]


def test_the_stop_button_ends_an_endless_function_and_shows_its_tree(lab):
    lab.run(OWN % "while shift == 2: pass")
    expect(lab.page.locator(".jp-OutputArea").first).to_contain_text("3 nodes")
    lab.page.locator('[data-command="notebook:interrupt-kernel"]').first.click()
    screen = Screen(lab.page, lab.page.locator(".prpsp-explorer").first)
    screen.press("End")
    expect(screen.text).to_contain_text("interrupted")
    assert screen.nodes() == [0, 1, 2]


def test_a_new_seed_changes_the_questions_on_the_screen(lab):
    lab.open_cells("import prpsp\nsheet = prpsp.course.sheet(4, 0)", "sheet.check(8)")
    lab.command("notebook:run-all-cells")
    output = lab.page.locator(".jp-OutputArea").last
    expect(output).to_contain_text(prpsp.course.sheet(4, 0).check(8).question)
    lab.page.evaluate("""() => {
        const notebook = jupyterapp.shell.currentWidget.content;
        notebook.model.cells.get(0).sharedModel.setSource("sheet = prpsp.course.sheet(4, 1)");
        notebook.activeCellIndex = 0;
    }""")
    lab.command("notebook:run-cell")
    expect(output).to_contain_text(prpsp.course.sheet(4, 1).check(8).question)
    lab.open_cells("")
