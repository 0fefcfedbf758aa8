"""A real JupyterLab on the loopback address, in Chromium."""

import json
import os
import secrets
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import nbformat
import pytest
from playwright.sync_api import expect, sync_playwright

ROOT = Path(__file__).resolve().parents[2]
CHROMIUM = os.environ.get("CHROMIUM") or next(
    filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome", "chrome"])), None
)
QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
]
SETTINGS = {
    "@jupyterlab/apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
}
FITTED = """root => [...root.querySelectorAll(".prpsp-pane")].filter((pane) => pane.clientWidth).every((pane) => {
    const wanted = (pane.clientWidth * pane.zoom) / (root.style.getPropertyValue("--scale") || NaN);
    return Math.abs(pane.querySelector("svg")?.viewBox.baseVal.width - wanted) < 1.5;
})"""
OVERLAPS = """root => [...root.querySelectorAll("svg")].flatMap((svg) => {
    const frame = svg.getBoundingClientRect();
    const labels = [...svg.querySelectorAll("text")].map((text) => [text.textContent, text.getBoundingClientRect()]);
    const meet = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > 0.5
        && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 0.5;
    const isCut = (box) => box.left < frame.left - 1 || box.right > frame.right + 1 || box.bottom > frame.bottom + 1;
    return labels.flatMap(([text, box], at) => [
        ...(isCut(box) ? [[text, "the edge"]] : []),
        ...labels.slice(0, at).filter(([, other]) => meet(box, other)).map(([other]) => [text, other]),
    ]);
})"""
PATIENCE = 120_000
expect.set_options(timeout=30_000)


def require(found, what):
    """Skip a test without a program that it needs, or fail it in CI."""
    if not found:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"This test needs {what}.")


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)
        yield browser
        browser.close()


class Lab:
    def __init__(self, browser, folder, address, token, program="lab"):
        self.folder, self.address, self.token, self.program = folder, address, token, program
        self.page = browser.new_page(viewport={"width": 1366, "height": 768})
        self.page.set_default_timeout(PATIENCE)
        self.errors = []
        self.page.on("pageerror", self.note_error)

    def note_error(self, error):
        # The extra `site` installs JupyterLite's kernel, which fails to load in JupyterLab and is not needed there.
        if "@jupyterlite/services" not in str(error):
            self.errors.append(str(error))

    def address_of(self, name):
        route = f"lab/workspaces/{secrets.token_hex(4)}/tree" if self.program == "lab" else self.program
        return f"{self.address}/{route}/{name}?token={self.token}"

    def open(self, name):
        self.page.goto(self.address_of(name))
        kernel = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel"
        self.page.wait_for_function(f"{kernel}?.status === 'idle'")
        self.page.locator("#jupyterlab-splash").wait_for(state="detached")

    def open_cells(self, *cells):
        self.open(self.write_cells(*cells))

    def write_cells(self, *cells):
        name = f"{secrets.token_hex(4)}.ipynb"
        notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in cells])
        notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
        nbformat.write(notebook, self.folder / name)
        return name

    def command(self, name, **arguments):
        self.page.evaluate("([name, given]) => { jupyterapp.commands.execute(name, given) }", [name, arguments])

    def run(self, code):
        script = "code => jupyterapp.shell.currentWidget.content.model.cells.get(0).sharedModel.setSource(code)"
        self.page.evaluate(script, code)
        self.command("notebook:run-all-cells")

    def explore(self, code):
        """Run code in the open notebook's first cell, and give the explorer that it ends in."""
        before = self.page.locator(".prpsp-explorer").element_handles()
        self.run(code)
        for old in before:
            old.wait_for_element_state("hidden")
        return Screen(self.page, self.page.locator(".prpsp-explorer").first)


class Screen:
    """One explorer, as a student works it."""

    def __init__(self, page, root):
        self.page, self.root = page, root
        self.text, self.facts = root.locator(".prpsp-text"), root.locator(".prpsp-facts")
        self.tree, self.schedule = root.locator("[data-slot=tree]"), root.locator("[data-slot=schedule]")
        self.panes, self.code = root.locator(".prpsp-screen"), root.locator("[data-slot=code]")
        self.panel, self.overview = root.get_by_role("tabpanel"), root.locator("[data-slot=overview]")
        self.schedule.locator("svg").wait_for()
        self.settle()
        root.evaluate("element => element.scrollIntoView({block: 'end'})")

    def settle(self):
        """Wait until the pictures are drawn for the room that they have."""
        self.page.wait_for_function(FITTED, arg=self.root.element_handle())

    def press(self, name, exact=True):
        self.root.get_by_role("button", name=name, exact=exact).locator("visible=true").first.click()

    def tab(self, title):
        self.root.get_by_role("tab", name=title).click()
        expect(self.root.get_by_role("tab", selected=True)).to_have_text(title)

    def at_step(self, index):
        expect(self.root).to_have_attribute("data-step", str(index))

    def enter(self, placeholder, text):
        box = self.root.get_by_placeholder(placeholder).locator("visible=true")
        box.fill(text)
        box.press("Enter")

    def nodes(self):
        links = self.tree.locator("[data-link]").evaluate_all("marks => marks.map(mark => Number(mark.dataset.link))")
        return sorted(link for link in links if link >= 0)

    def labels(self, picture):
        return picture.locator("text").all_text_contents()

    def overlaps(self):
        """The pairs of labels whose boxes meet, and the labels that the picture's edge cuts."""
        self.root.evaluate("root => root.getAnimations({subtree: true}).forEach((each) => each.finish())")
        return self.root.evaluate(OVERLAPS)

    def click_node(self, node):
        self.tree.locator(f"[data-link='{node}']").click()

    def drag(self, activity, periods):
        svg, bar = self.schedule.locator("svg"), self.schedule.locator(f"[data-link='{activity}']")
        box = next(filter(None, (bar.bounding_box() for _ in range(100))))  # a bar that is being redrawn has none
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        self.page.mouse.move(x, y)
        self.page.mouse.down()
        self.page.mouse.move(x + periods * float(svg.get_attribute("data-unit")), y, steps=6)
        self.page.mouse.up()


@contextmanager
def jupyterlab(browser, folder):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    private, token = folder / ".jupyter", secrets.token_hex(16)
    for plugin, values in SETTINGS.items():
        path = private / "settings" / f"{plugin}.jupyterlab-settings"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(values))
    homes = {
        "JUPYTERLAB_SETTINGS_DIR": "settings",
        "JUPYTERLAB_WORKSPACES_DIR": "workspaces",
        "JUPYTER_RUNTIME_DIR": "runtime",
    }
    environment = os.environ | {name: str(private / part) for name, part in homes.items()}
    command = [sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root", "--ip=127.0.0.1", f"--port={port}"]
    command += [
        "--ServerApp.port_retries=0",
        "--LabApp.expose_app_in_browser=True",
        "--JupyterNotebookApp.expose_app_in_browser=True",
        "--LabApp.extension_manager=readonly",
    ]
    with open(private / "log", "w") as log:
        environment |= {"JUPYTER_TOKEN": token, "PYTHONPATH": str(ROOT)}
        environment.pop("PRPSP_PROGRESS", None)  # as a student has it
        server = subprocess.Popen(command, cwd=folder, env=environment, stdout=log, stderr=log)
    try:
        for _ in range(600):
            if list((private / "runtime").glob("jpserver-*.json")) or server.poll() is not None:
                break
            time.sleep(0.1)
        assert server.poll() is None, (private / "log").read_text()
        lab = Lab(browser, folder, f"http://127.0.0.1:{port}", token)
        yield lab
        lab.page.close()
    finally:
        server.terminate()
        with suppress(subprocess.TimeoutExpired):  # on a busy machine
            server.wait(30)
        server.kill()
