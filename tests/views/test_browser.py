"""The explorer as a student works it, in one JupyterLab and one kernel."""

import os
import re

import pytest
from playwright.sync_api import expect

import prpsp
from tests.support.browser import CHROMIUM, chromium, click_node, jupyterlab

FOUR = prpsp.example("four-activity")
BARE = prpsp.trace(FOUR, "relaxation", rules=[])
EXAMPLES = {"release-dates": "time-windows", "precedence-tree": "sprecher-drexl"}
STEPPED = sorted(set(prpsp.ALGORITHMS) - {"auto", "mip", "cp-sat"})


@pytest.fixture(scope="module")
def browser():
    if CHROMIUM is None:
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up("The browser tests need Chromium. Install it, or name it in the environment variable CHROMIUM.")
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def lab(browser, tmp_path_factory):
    with jupyterlab(browser, tmp_path_factory.mktemp("lab")) as lab:
        lab.open_cells("")
        yield lab
    assert not lab.errors


def explore(lab, algorithm="relaxation", project="prpsp.example('four-activity')", **settings):
    return lab.explore(f"import prpsp\nprpsp.explore({project}, {algorithm!r}, **{ {'rules': []} | settings })")


def first(trace, effect):
    return next(step.index for step in trace if step.effect == effect)


@pytest.mark.parametrize("algorithm", STEPPED)
def test_step_back_and_click_a_node(lab, algorithm):
    example = EXAMPLES.get(algorithm, "four-activity")
    trace = prpsp.trace(prpsp.example(example), algorithm, rules=[], step_limit=40)
    screen = explore(lab, algorithm, f"prpsp.example({example!r})", step=8, step_limit=40)
    for button, index in (("Step ▶", 9), ("◀ Back", 8)):
        screen.press(button)
        screen.at_step(index)
        assert screen.nodes() == sorted({step.node for step in trace[: index + 1]})
    node = next(node for node in screen.nodes() if node != trace[8].node)
    screen.click_node(node)
    expect(screen.facts).to_contain_text(f"node {node} as it was")


def test_the_moves(lab):
    screen = explore(lab)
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


def test_scrub_and_play(lab):
    screen = explore(lab)
    screen.root.locator(".noUi-base").first.click()
    expect(screen.tree).to_have_attribute("data-step", re.compile("^(19|2[0-2])$"))
    screen.press("End")
    screen.at_step(len(BARE) - 1)
    for index in (len(BARE) - 2, len(BARE) - 3):
        screen.press("◀ Back")
        screen.at_step(index)
    screen.root.locator(".widget-play button").first.click()
    screen.at_step(len(BARE) - 1)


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
    assert screen.facts.evaluate("line => line.scrollHeight <= line.clientHeight + 1")
    for title, button in [("Rules", "Tuned"), ("Compare", "Pin this run"), ("What if", "Apply")]:
        screen.tab(title)
        expect(screen.panel).to_contain_text(button)
        assert screen.root.bounding_box()["height"] == size["height"]


def test_before_and_after_the_tests(lab):
    screen = explore(lab, rules=["D-interval"], step=1)
    for view, sentence in [("before", "before any rule"), ("after", "after D-interval. Starts removed")]:
        screen.root.locator("select", has_text="its tests").select_option(label=f"Node {view} its tests")
        expect(screen.text).to_contain_text(sentence)


def test_rules_then_compare(lab):
    screen = explore(lab, tab="Rules")
    screen.panel.get_by_role("checkbox", name="gamma-D").click()
    tested = prpsp.trace(FOUR, "relaxation", rules=["gamma-D"])
    expect(screen.panel).to_contain_text(f"Now {tested.result.nodes} nodes; before, {BARE.result.nodes} nodes")
    screen.at_step(len(tested) - 1)
    assert len(screen.nodes()) == tested.result.nodes
    screen.tab("Compare")
    expect(screen.schedule).to_contain_text(f"{BARE.result.nodes} nodes: relaxation")
    expect(screen.panel).to_contain_text("The left run saves")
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
    expect(screen.panel).to_contain_text(re.compile(r"Your choices: (\d+) nodes. The default: \1 nodes"))


def test_predict(lab):
    screen = explore(lab, tab="Predict")
    screen.press("Check")
    expect(screen.panel).to_contain_text("Not quite")
    screen.press("Next question")
    screen.press("It stays open")
    expect(screen.panel).to_contain_text("1 of 2 right")


def test_what_if(lab):
    screen = explore(lab, tab="What if")
    screen.panel.locator(".noUi-handle").press("ArrowRight")
    expect(screen.text).to_contain_text(prpsp.check(FOUR, (0, 1, 3, 0, 2, 6))[0])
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
        sentence = page.locator("#sentence")
        expect(sentence).to_contain_text("step 0 of")
        for button, index in (("forward", 1), ("back", 0), ("incumbent", first(BARE, "solution"))):
            page.click(f"#{button}")
            expect(sentence).to_contain_text(f"step {index} of")
        click_node(page, page.locator("#tree"), 1)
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
