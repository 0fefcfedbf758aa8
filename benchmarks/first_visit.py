"""The bytes and the seconds from a link to the first step of lab 0: python -m benchmarks.first_visit SITE"""

import gzip
import sys
import time
from pathlib import Path
from statistics import median
from urllib.parse import unquote, urlsplit

from tests.support.browser import Screen, chromium
from tests.support.site import LiteLab, served

VISITS = 3


def first_visit(site: Path, address: str) -> tuple[float, set[Path]]:
    """Open lab 0 in a new browser and take a step. Return the seconds, and the files that were loaded."""
    with chromium() as browser:
        lab, asked = LiteLab(browser, site, address, ""), list[str]()
        lab.page.context.on("request", lambda request: asked.append(request.url))
        began = time.perf_counter()
        lab.open("00-tour.ipynb")
        for text in ("import prpsp", "project = Project(", "views.by_hand("):
            lab.work(text)
        screen = Screen(lab.page, lab.work("prpsp.explore(").locator(".prpsp-explorer"))
        screen.press("Step ▶")
        screen.at_step(1)
        seconds = time.perf_counter() - began
    paths = {site / unquote(urlsplit(url).path).lstrip("/") for url in asked if url.startswith(address)}
    return seconds, {path for path in paths if path.is_file()}


def main(site: Path) -> None:
    """Print the median time of a few first visits, and the size of what one loads."""
    with served(site) as address:
        visits = [first_visit(site, address) for _ in range(VISITS)]
    files = {path: path.read_bytes() for path in visits[0][1]}
    packed = {path: len(gzip.compress(content)) for path, content in files.items()}
    print(f"{median(seconds for seconds, _ in visits):.1f} s, {len(files)} files")
    print(f"{sum(map(len, files.values())) / 1e6:.1f} MB, and {sum(packed.values()) / 1e6:.1f} MB with gzip")
    for path in sorted(packed, key=packed.__getitem__, reverse=True)[:8]:
        print(f"{packed[path] / 1e6:5.1f} MB  {path.name}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
