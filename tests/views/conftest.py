import os

import pytest

from prpsp import Activity, Project, Resource
from tests.support.browser import CHROMIUM, chromium


@pytest.fixture(scope="module")
def browser():
    if CHROMIUM is None:
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up("The browser tests need Chromium. Install it, or name it in the environment variable CHROMIUM.")
    with chromium() as browser:
        yield browser


@pytest.fixture
def hostile():
    """A project whose names mean something in HTML, TeX, MathJax or a spreadsheet."""
    names = ["<img src=x onerror=window.hacked=1>", "</script>", "=1+1", "a_b%$", "$x$"]
    activities = [Activity(name, 2, {"<b>&": 1}) for name in names]
    resources = [Resource("<b>&", "partial", 3, "1-2")]
    return Project(activities, resources, precedences=[(names[0], names[1])], deadline=6, name="</title><i>")
