"""For the oldest versions that pyproject.toml allows. Only `.ci/run` has them, so pytest does not collect this file."""

import os
import re
import tomllib
from importlib.metadata import version
from pathlib import Path

import pytest
from playwright.sync_api import expect

import prpsp
from prpsp import views
from tests.support.browser import ROOT, Screen, chromium, jupyterlab

FOUR = prpsp.example("four-activity")
EXPLORE = "import prpsp\nprpsp.explore(prpsp.example('four-activity'), 'relaxation', rules=[])"


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    with chromium() as browser, jupyterlab(browser, tmp_path_factory.mktemp("lab")) as lab:
        lab.open_cells("")
        yield lab
    assert not lab.errors


def test_each_dependency_is_at_its_lower_bound():
    for requirement in tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]:
        name, bound = re.match(r"(\w+)>=([\d.]+)", requirement).groups()
        assert version(name) == bound, name


def test_a_kernel_compiles(recwarn):
    project = prpsp.generate("single-mode", activities=12)
    compiled, plain = (prpsp.solve(project, "serial-scheme", compiled=each, node_limit=50) for each in (True, False))
    assert not recwarn and list(Path(os.environ["NUMBA_CACHE_DIR"]).glob("*.kernel")), "it was only interpreted"
    assert compiled.starts == plain.starts and not prpsp.check(project, compiled.starts)


def test_highs_solves_and_a_workbook_comes_back(tmp_path):
    assert prpsp.solve(FOUR, "mip").makespan == 9
    prpsp.write(FOUR, tmp_path / "four.xlsx")
    assert prpsp.solve(prpsp.read(tmp_path / "four.xlsx")).makespan == 9


def test_figures_and_trees_are_saved(tmp_path):
    trace = prpsp.trace(FOUR, "relaxation", rules=[])
    figures = views.network(FOUR), views.gantt(FOUR, trace.result), views.consumption(FOUR, "3"), views.bounds(trace)
    for figure in (*figures, trace):
        views.export(figure, tmp_path / "figure.svg")
        assert "<text" in (tmp_path / "figure.svg").read_text(encoding="utf-8")
    views.export(trace, tmp_path / "tree.graphml")
    assert (tmp_path / "tree.graphml").read_text(encoding="utf-8").count("<node ") == trace.result.nodes


def test_the_explorer_steps(lab):
    screen = lab.explore(EXPLORE)
    screen.press("Step ▶")
    screen.at_step(1)
    screen.root.get_by_role("slider").press("ArrowRight")
    screen.at_step(2)
    screen.press("End")
    expect(screen.text).to_contain_text("Optimal: makespan 9")
    screen.click_node(1)
    expect(screen.facts).to_contain_text("node 1 ")
    screen.press("More")
    screen.enter("Go to node", "u(3)<=0")
    expect(screen.facts).to_contain_text("node 3 ·")
    assert not screen.overlaps()


def test_the_tabs(lab):
    screen = lab.explore(EXPLORE)
    height = screen.root.bounding_box()["height"]
    screen.tab("Rules")
    expect(screen.panel.get_by_title(prpsp.ALGORITHMS["relaxation"].rules["gamma-D"]).first).to_contain_text("gamma-D")
    screen.panel.get_by_role("checkbox", name="gamma-D").click()
    expect(screen.panel).to_contain_text(re.compile(r"Now \d+ nodes; before"))
    for title, text in [("Compare", "lacks"), ("You choose", "Start over"), ("Predict", "Next"), ("Export", "saved")]:
        screen.tab(title)
        expect(screen.panel).to_contain_text(text)
        assert screen.root.bounding_box()["height"] == height
    screen.tab("What if")
    prpsp.write(FOUR.replace(deadline=8), lab.folder / "tight.csv")
    for _ in range(2):  # the same file again
        with lab.page.expect_file_chooser() as chooser:
            screen.press("Open", exact=False)
        chooser.value.set_files(lab.folder / "tight.csv")
        expect(screen.panel).to_contain_text("Now: Infeasible")
        screen.press("Undo")
        expect(screen.panel).to_contain_text("taken back")


def test_a_schedule_by_hand_and_a_figure(lab):
    lab.run("import prpsp\nprpsp.views.by_hand(prpsp.example('four-activity'))")
    screen = Screen(lab.page, lab.page.locator("[data-looks~=alone]"))
    screen.drag(4, 6)
    expect(screen.facts).to_contain_text("makespan 9")
    lab.run("prpsp.views.network(prpsp.example('four-activity'))")
    expect(lab.page.locator(".jp-OutputArea .main-svg").first).to_be_visible()


def test_a_cell_that_runs_again_frees_its_widgets(lab):
    lab.explore(EXPLORE).tab("Rules")
    output = lab.page.locator(".jp-OutputArea").first
    lab.run("import gc, ipywidgets, prpsp; print('ran')")
    expect(output).to_contain_text("ran")
    lab.run(
        "gc.collect(); traces = sum(isinstance(each, prpsp.Trace) for each in gc.get_objects())\n"
        "print('left:', len(ipywidgets.Widget.widgets), traces)"
    )
    expect(output).to_contain_text("left: 0 0")
