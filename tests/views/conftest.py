import pytest

from prpsp import Activity, Project, Resource
from tests.support.browser import CHROMIUM, chromium, jupyterlab, require


@pytest.fixture(scope="module")
def browser():
    require(CHROMIUM, "Chromium. Install it, or name it in the environment variable CHROMIUM")
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def lab(browser, tmp_path_factory):
    with jupyterlab(browser, tmp_path_factory.mktemp("lab")) as lab:
        lab.open_cells("")
        yield lab
    assert not lab.errors


@pytest.fixture
def hostile():
    """A project whose names mean something in HTML, TeX, MathJax or a spreadsheet."""
    names = ["<img src=x onerror=window.hacked=1>", "</script>", "=1+1", "a_b%$", "$x$"]
    activities = [Activity(name, 2, {"<b>&": 1}) for name in names]
    resources = [Resource("<b>&", "partial", 3, "1-2")]
    return Project(activities, resources, precedences=[(names[0], names[1])], deadline=6, name="</title><i>")
