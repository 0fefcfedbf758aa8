"""The explorer's front end on the screens, in the programs and after the breaks that students have."""

import re
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect

import prpsp
from tests.support.browser import Lab, require
from tests.support.firefox import FIREFOX, evaluate_in_firefox

OPENING = "import prpsp\nprpsp.explore(prpsp.example('four-activity'), prpsp.textbook.relaxation, step=7)"
BARE = "import prpsp\nprpsp.explore(prpsp.example('four-activity'), 'relaxation', rules=[])"
AXE = Path(sys.prefix) / "node_modules" / "axe-core" / "axe.min.js"
DELAYS = """root => root.getAnimations({subtree: true}).map(({effect}) =>
    [effect.getTiming().delay, effect.target.dataset.link ?? effect.target.getAttribute("class")])"""
STATES = "root => [...new Set(root.getAnimations({subtree: true}).map((each) => each.playState))]"
STICKING_OUT = """root => [...root.querySelectorAll("button, select, .prpsp-pane, .prpsp-listing")].filter((each) =>
    each.getBoundingClientRect().right > root.closest(".jp-OutputArea").getBoundingClientRect().right + 1).length"""


@pytest.fixture
def screen(lab):
    lab.page.set_viewport_size({"width": 1366, "height": 768})
    lab.page.emulate_media(reduced_motion="no-preference")
    return lab.explore(OPENING)


def test_a_step_moves_in_the_order_of_its_causes_and_can_be_paused_and_replayed(screen):
    screen.press("Step ▶")
    screen.at_step(8)
    screen.overlaps()  # which lets it come to rest
    expect(screen.root.locator(".prpsp-passing").first).to_have_css("opacity", "0")
    screen.root.locator("[data-do=replay]").evaluate("button => { button.click(); button.click(); }")
    assert screen.root.evaluate(STATES) == ["paused"]
    moved = [what.split("prpsp-")[-1] for _, what in sorted(each for each in screen.root.evaluate(DELAYS) if each[1])]
    assert list(dict.fromkeys(moved)) == ["removed", "3", "into-1", "1", "into-4", "4", "into-2", "2", "into-5", "5"]
    screen.press("Resume")
    expect(screen.root.locator("[data-do=replay]")).to_have_text("Replay")
    screen.schedule.locator("[data-link='1']").hover()
    expect(screen.root.locator(".prpsp-into-1").first).to_have_css("opacity", "1")


def test_nothing_moves_for_a_student_who_has_asked_for_less_motion(lab, screen):
    lab.page.emulate_media(reduced_motion="reduce")
    screen.press("Step ▶")
    screen.at_step(8)
    assert screen.root.evaluate(STATES) == []


def test_pointing_at_a_name_lights_it_up(lab):
    screen = lab.explore(
        "import prpsp\nprpsp.explore(prpsp.example('time-windows'), 'release-dates', rules=[], step=11)"
    )
    for words, picture, link in (("node 3", screen.tree, "3"), ("D", screen.schedule, "4")):
        screen.text.locator("[data-names]", has_text=re.compile(f"^{words}$")).hover()
        expect(picture.locator(".prpsp-lit")).to_have_attribute("data-link", link)
        expect(screen.root.locator(".prpsp-lit")).to_have_count(1)


def test_a_click_in_the_overview_goes_there(screen):
    trace = prpsp.trace(prpsp.example("four-activity"), prpsp.textbook.relaxation)
    screen.overview.locator("rect", has_text="node 9 and").click()
    screen.at_step(next(step.index for step in trace if step.node == 9))


def test_fast_steps_are_all_taken_and_reach_the_kernel(lab):
    screen = lab.explore(
        "import prpsp\n(shown := prpsp.explore(prpsp.example('four-activity'), 'relaxation', rules=[]))"
    )
    screen.root.locator("[data-do=forward]").evaluate("button => { for (let i = 0; i < 15; i++) button.click(); }")
    screen.press("◀ Back")
    screen.tab("Project")
    screen.at_step(14)
    lab.run("print('at', shown.step)")
    expect(lab.page.locator(".jp-OutputArea").first).to_contain_text("at 14")


def test_the_marked_line_is_in_view_and_no_line_is_cut_off(screen):
    expect(screen.code.locator(".prpsp-now")).to_be_in_viewport(ratio=1)
    assert screen.code.evaluate("code => code.scrollWidth <= code.clientWidth && code.clientHeight % 15 === 0")


@pytest.mark.parametrize("window", [1024, 918])
def test_it_fits_a_narrow_output(lab, screen, window):
    lab.page.set_viewport_size({"width": window, "height": 768})
    screen.press("More")
    for title in ("What if", "Rules", "Bounds"):
        screen.tab(title)
        screen.settle()
        assert screen.root.evaluate(STICKING_OUT) == 0 and not screen.overlaps()
    assert screen.root.bounding_box()["width"] <= {1024: 600, 918: 490}[window]


def test_the_keyboard_reaches_the_tabs_and_their_controls(lab, screen):
    screen.root.focus()
    for name, key in (("Predict", "Space"), ("Next question", "Enter")):
        for _ in range(60):
            lab.page.keyboard.press("Tab")
            if lab.page.evaluate("document.activeElement.textContent") == name:
                lab.page.keyboard.press(key)
                break
        expect(screen.panel).to_contain_text("Next question")
    for key in "xdd":  # they would cut and delete the cell
        lab.page.keyboard.press(key)
    expect(screen.panel.locator(".prpsp-answer").first).to_be_visible()


@pytest.mark.parametrize("theme", ["JupyterLab Dark", "JupyterLab Light"])
def test_axe_finds_no_serious_fault(lab, screen, theme):
    require(AXE.exists(), "axe-core: npm install --no-save --prefix .venv axe-core")
    lab.command("apputils:change-theme", theme=theme)
    expect(lab.page.locator("body")).to_have_attribute("data-jp-theme-name", theme)
    lab.page.locator("#jupyterlab-splash").wait_for(state="detached")
    lab.page.add_script_tag(path=AXE)
    # axe does not look into pictures. Their labels take the theme's ink, so they must not keep their white sheet.
    expect(screen.schedule.locator("svg > rect").first).to_have_css("fill", "rgba(0, 0, 0, 0)")
    screen.press("More")
    for title in screen.root.get_by_role("tab").all_text_contents():
        screen.tab(title)
        violations = screen.root.evaluate("async root => (await axe.run(root)).violations")
        serious = [each for each in violations if each["impact"] in ("serious", "critical")]
        assert not [(title, each["id"], node["html"][:120]) for each in serious for node in each["nodes"]]


def test_run_all_leaves_no_explorer_blank(lab):
    lab.open_cells(*[OPENING] * 6)
    lab.command("notebook:run-all-cells")
    for cell in reversed(range(6)):
        output = lab.page.locator(".jp-Cell").nth(cell)
        output.scroll_into_view_if_needed()
        expect(output.locator("[data-slot=schedule] svg")).to_be_visible()
        expect(output.locator(".prpsp-still")).to_be_hidden()


def test_a_picture_stands_in_after_a_restart_and_in_a_reopened_notebook(lab):
    lab.open_cells("")
    lab.explore(OPENING)
    output = lab.page.locator(".jp-OutputArea").first
    lab.page.evaluate("jupyterapp.commands.execute('docmanager:save')")
    lab.page.evaluate("jupyterapp.shell.currentWidget.sessionContext.restartKernel()")
    for reopens in (False, True):
        if reopens:
            lab.open(lab.page.evaluate("jupyterapp.shell.currentWidget.context.path"))
            output.get_by_text("model not found").wait_for(state="attached")
        expect(output.locator(".prpsp-still img")).to_be_visible()
        expect(output).to_have_text(
            re.compile(r"^\s*This is only a picture. Run the cell.*first.\s*$"), use_inner_text=True
        )
    lab.explore(OPENING).press("End")
    expect(output.locator(".prpsp-still")).to_be_hidden()


def test_in_notebook_7(lab, browser):
    other = Lab(browser, lab.folder, lab.address, lab.token, "notebooks")
    other.open_cells("")
    assert other.page.evaluate("jupyterapp.name") == "Jupyter Notebook"
    screen = other.explore(BARE)
    screen.press("Step ▶")
    screen.at_step(1)
    screen.tab("Rules")
    screen.panel.get_by_role("checkbox", name="gamma-D").click()
    expect(screen.panel).to_contain_text("Now 7 nodes")
    expect(other.page.locator(".prpsp-still")).to_be_hidden()
    other.page.close()


IN_FIREFOX = """(async () => {
    const until = async (find) => {
        for (let tries = 0; tries < 1000; tries++) {
            if (find()) return find();
            await new Promise((resolve) => setTimeout(resolve, 100));
        }
        throw new Error(`Never: ${find}`);
    };
    await until(() => window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status === "idle");
    jupyterapp.commands.execute("notebook:run-all-cells");
    const root = await until(() => document.querySelector(".prpsp-explorer"));
    await until(() => root.querySelector("[data-slot=schedule] svg")?.getBoundingClientRect().width > 300);
    root.querySelector("[data-do=forward]").click();
    await until(() => root.dataset.step === "1");
    root.querySelector("[data-tab='2']").click();
    (await until(() => root.querySelector("[data-control=gamma-D]"))).click();
    await until(() => root.innerText.includes("before, "));
    return root.closest(".jp-OutputArea").innerText;
})()"""


def test_in_firefox(lab, tmp_path):
    require(FIREFOX, "Firefox")
    text = evaluate_in_firefox(lab.address_of(lab.write_cells(BARE)), IN_FIREFOX, tmp_path)
    assert "Now 7 nodes" in text and "Optimal: makespan 9" in text and "only a picture" not in text
