"""How long the explorer keeps a student waiting in JupyterLab: python -m benchmarks.explorer"""

import tempfile
import time
from pathlib import Path
from statistics import median
from typing import Any

from tests.support.browser import chromium, jupyterlab

CLICKS = 20
EXAMPLES = {
    "four-activity": "relaxation",
    "workshop": "constructive",
    "two-week-machines": "constructive",
    "time-windows": "release-dates",
    "returning-conflict": "release-dates",
    "sprecher-drexl": "precedence-tree",
}
LARGE = """import prpsp
project = prpsp.generate("multi-mode", activities=14)
large, other = (
    prpsp.trace(project, "precedence-tree", rules=rules, step_limit=260_000, compiled=True, progress=False)
    for rules in ([], ["local-left-shift"])
)
print("nodes:", large.result.nodes)
"""

LARGE_PLAIN = """def delay(project, root):
    def visit(node, starts, depth):
        node.show("Delay one more.", starts=starts, bound=starts[-1])
        if depth == 6:
            return node.prune("deep")
        for i in range(1, 8):
            visit(node.child(f"{i} waits"), [start + (j >= i) for j, start in enumerate(starts)], depth + 1)
    visit(root, prpsp.analyze(project).earliest, 0)
prpsp.explore(project, delay, node_limit=100_000, step_limit=10**6, step=200_000)"""
HUNDRED = """project = prpsp.generate("max", activities=100)
prpsp.explore(project, "release-dates", rules=[], step_limit=400, step=300, compiled=False)"""
# Timed inside the page, from the click until the frame after every picture has been redrawn.
TO_PAINT = """async (root, share) => {
    const before = root.dataset.step, began = performance.now();
    const frame = () => new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
    if (share === null) {
        [...root.querySelectorAll("button")].find((button) => button.textContent === "Step ▶").click();
    } else {
        const slider = root.querySelector(".prpsp-steps");
        slider.value = Math.round(share * slider.max);
        slider.dispatchEvent(new Event("input"));
    }
    do {
        await frame();
        if (performance.now() - began > 60000) throw new Error("The step was not painted.");
    } while (root.dataset.step === before);
    return performance.now() - began;
}"""


def to_paint(screen: Any, scrub: bool = False) -> str:
    times = []
    for click in range(CLICKS):
        screen.page.wait_for_timeout(400 if scrub else 50)
        times.append(screen.root.evaluate(TO_PAINT, (7 * click % CLICKS + 0.5) / CLICKS if scrub else None))
    return f"{median(times):.0f} ms"


def opening(lab: Any, code: str) -> tuple[Any, str]:
    began = time.perf_counter()
    screen = lab.explore(code)
    return screen, f"{time.perf_counter() - began:.1f} s"


def row(*cells: str) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def main() -> None:
    row("what", "on", "time", "target")
    row(*["---"] * 4)
    with tempfile.TemporaryDirectory() as folder, chromium() as browser, jupyterlab(browser, Path(folder)) as lab:
        lab.open_cells("")
        for number, (example, algorithm) in enumerate(EXAMPLES.items()):
            arguments = f"prpsp.example({example!r}), {algorithm!r}, rules=[], step_limit=5000"
            screen, seconds = opening(lab, f"import prpsp\nprpsp.explore({arguments})")
            if number == 0:
                row("first view in a fresh kernel", f"{example}, {algorithm}", seconds, "5 s")
            row("step, median", f"{example}, {algorithm}", to_paint(screen), "100 ms")
        screen, seconds = opening(lab, "prpsp.explore(prpsp.example('workshop'), prpsp.textbook.constructive)")
        row("first view of a plain function", "workshop, textbook.constructive", seconds, "5 s")
        row("step, median", "workshop, textbook.constructive", to_paint(screen), "100 ms")
        screen, _ = opening(lab, HUNDRED)
        row("step, median", "100 activities, release-dates", to_paint(screen), "100 ms")
        lab.run(LARGE)
        printed = lab.page.locator(".jp-OutputArea-output", has_text="nodes: ").inner_text(timeout=600_000)
        size = f"{int(printed.split()[-1]):,} nodes"
        screen, seconds = opening(lab, "prpsp.explore(large, step=200_000)")
        row("open a finished trace", size, seconds, "")
        row("step, median", size, to_paint(screen), "200 ms")
        row("scrub, median", size, to_paint(screen, scrub=True), "200 ms")
        screen, seconds = opening(lab, "prpsp.explore(large, step=200_000, compare=other)")
        row("open two traces in Compare", size, seconds, "")
        row("step in Compare, median", size, to_paint(screen), "200 ms")
        screen, seconds = opening(lab, LARGE_PLAIN)
        row("record a plain function and open it", "100,000 nodes", seconds, "")
        row("step, median", "100,000 nodes of it", to_paint(screen), "200 ms")
        row("scrub, median", "100,000 nodes of it", to_paint(screen, scrub=True), "200 ms")


if __name__ == "__main__":
    main()
