"""The static site: built once, served on the loopback address under a sub-path, and used as a student would."""

import json
import re
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import nbformat
import pytest
from playwright.sync_api import expect

from prpsp.course import catalogue
from tests.support.browser import CHROMIUM, Screen, chromium, require
from tests.support.grading import grade
from tests.support.site import LiteLab, served
from tests.support.solutions import LABS, code_cells, solved

pytestmark = pytest.mark.timeout(900)
SEED = 1234567
OURS = """from prpsp import course


@course.exercise(lab=20, number=1)
def doubled(random):
    return course.Exercise("What is twice 21?", 42)
"""
NEEDS_HIGHS = "needs the solver HiGHS, which does not run in a browser"


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    require(shutil.which("node") and shutil.which("npm"), "Node.js with npm")
    folder = tmp_path_factory.mktemp("web")
    cells = [nbformat.v4.new_markdown_cell("# Our <b>lab</b>"), nbformat.v4.new_code_cell("import ours")]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), folder / "our lab.ipynb")
    (folder / "ours.py").write_text(OURS)
    own = ["--notebooks", "our lab.ipynb", "--exercises", "ours.py"]
    subprocess.run([sys.executable, "-m", "prpsp", "site", "course/site", *own], cwd=folder, check=True)
    return folder / "course" / "site"


@pytest.fixture(scope="module")
def visitor(site):
    """A browser at the site. It may ask for nothing that is elsewhere."""
    require(CHROMIUM, "Chromium")
    with served(site.parents[1]) as server, chromium() as browser:
        visitor = LiteLab(browser, site, f"{server}/course/site", "")
        visitor.asked = []
        visitor.page.context.on("request", lambda request: visitor.asked.append(request.url))
        visitor.page.on("dialog", lambda dialog: dialog.accept())
        yield visitor
    assert [url for url in visitor.asked if not url.startswith((f"{server}/", "blob:", "data:"))] == []


def test_the_landing_page_steps_and_lists_the_notebooks(visitor):
    visitor.page.goto(visitor.address)
    example = visitor.page.frame_locator("iframe")
    example.get_by_role("button", name="Step ▶").click()
    expect(example.locator(".prpsp-explorer")).to_have_attribute("data-step", "1")
    titles = visitor.page.locator("li a").all_text_contents()
    assert len(titles) == len(LABS) + 1 and titles[-1] == "Our <b>lab</b>"
    for link in visitor.page.locator("a").evaluate_all("links => links.map(link => link.href)"):
        assert visitor.page.request.get(link).ok, link


def test_the_manual_has_a_search_and_a_reference(visitor):
    visitor.page.goto(f"{visitor.address}/manual/search.html?q=roster")
    expect(visitor.page.locator("#search-results a[href*='teaching']").first).to_be_visible()
    visitor.page.goto(f"{visitor.address}/manual/api.html")
    expect(visitor.page.locator("dt[id='prpsp.solve'] + dd")).to_contain_text("time_limit")
    expect(visitor.page.locator("dt[id$='Sheet.debug']")).to_be_visible()


def test_lab_0_runs_without_the_large_libraries(visitor):
    visitor.open(LABS[0].name)
    expect(visitor.page.get_by_text("Your work is kept in this browser only").last).to_be_visible()
    for text in ("import prpsp", "project = Project("):
        visitor.work(text)
    screen = Screen(visitor.page, visitor.work("prpsp.explore(").locator(".prpsp-explorer"))
    screen.press("Step ▶")
    screen.at_step(1)
    expect(visitor.work("prpsp.solve(project)")).to_contain_text("Optimal")
    assert not visitor.page.locator("[data-mime-type='application/vnd.jupyter.stderr']").all_text_contents()
    wheels = {Path(url).name.partition("-")[0] for url in visitor.asked if url.endswith(".whl")}
    assert "numpy" in wheels and not wheels & {"plotly", "networkx", "openpyxl"}


def test_a_downloaded_notebook_gets_the_points_that_its_student_saw(visitor, tmp_path):
    right = next(cell.source for cell in code_cells(solved(1, SEED)) if cell.source.startswith("def broken"))
    visitor.open(LABS[1].name)
    visitor.work("import prpsp")
    visitor.work("sheet = ", f"sheet = prpsp.course.sheet(1, seed={SEED})")
    endless = "def broken(starts, arcs):\n    while True:\n        pass\n\n\nbroken = sheet.use(4, broken)"
    expect(visitor.work("def broken", endless)).to_contain_text("never ends")
    expect(visitor.work("def broken", right)).to_contain_text("Right")
    visitor.work("door = Project(")
    expect(visitor.work("views.network(fresh)").locator(".js-plotly-plot")).to_be_visible()
    expect(visitor.work("sheet.summary()")).to_contain_text("1 of 7 points")
    with visitor.page.expect_download() as download:
        visitor.page.get_by_role("menuitem", name="File").click()
        visitor.page.get_by_role("menuitem", name="Download", exact=True).click()
    [row] = grade(tmp_path, {"student": nbformat.read(download.value.path(), 4)}).values()
    assert (row["seed"], row["points"], row["possible"]) == (str(SEED), "1", "7")


def in_pyodide(site, folder, cells):
    """Run cells on the site's runtime under Node.js, and return the error and the output of each."""
    (folder / "cells.json").write_text(json.dumps(cells))
    command = ["node", Path(__file__).with_name("run_in_pyodide.mjs"), site, folder / "cells.json"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=600)
    results = [json.loads(line) for line in done.stdout.splitlines()]
    assert len(results) == len(cells), done.stderr[-3000:]
    return results


@pytest.fixture(scope="module")
def worked(site, tmp_path_factory):
    """Each lab with its model solutions, run on the site's runtime, two at a time."""
    with ThreadPoolExecutor(2) as pool:
        runs = {}
        for lab in LABS:
            notebook = solved(lab, SEED) if lab else nbformat.read(LABS[lab], 4)
            cells = [cell.source for cell in code_cells(notebook)]
            runs[lab] = pool.submit(in_pyodide, site, tmp_path_factory.mktemp("node"), cells)
        yield runs


@pytest.mark.parametrize("lab", LABS)
def test_each_lab_runs_on_the_sites_runtime(worked, lab):
    results = worked[lab].result()
    assert [result["error"] for result in results if result["error"]] == []
    assert [result["output"] for result in results if "[warning]" in result["output"]] == []
    assert sum(NEEDS_HIGHS in result["output"] for result in results) == {8: 4, 9: 1}.get(lab, 0)
    if lab:
        possible = len(catalogue.current_numbers(lab))
        assert f"{possible - 2 * (lab == 8)} of {possible} points" in results[-1]["output"]


def test_code_that_never_ends_is_stopped_without_threads(site, tmp_path):
    cells = [
        "import prpsp\nfour = prpsp.example('four-activity')\ndef endless(project, root):\n    while True: pass",
        "prpsp.solve(four, endless, time_limit=0.5).status",
        "prpsp.course.judge(endless, 'partial', time_limit=0.2)",
        "prpsp.solve(prpsp.generate('single-mode', activities=120), time_limit=1).status",
        "prpsp.browser.LONGEST_SECONDS = 1",
        "while True: pass",
        "prpsp.browser.LONGEST_SECONDS = 300",
        "import ours\nprpsp.course.sheet(20).check(1, 42).right",
        "prpsp.write(four, 'four.xlsx')\nprpsp.solve(prpsp.read('four.xlsx')).makespan",
    ]
    _, own, judged, large, _, cell, _, ours, workbook = in_pyodide(site, tmp_path, cells)
    assert own["output"].endswith("'unknown'") and large["output"].endswith(("'feasible'", "'optimal'"))
    assert re.search("time|too slow|end", judged["output"]) and not judged["error"]
    assert "The cell was stopped after 1 s" in cell["error"]
    assert (ours["output"], workbook["output"]) == ("True", "9")
