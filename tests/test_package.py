"""The package as a whole: its layers, its metadata, its wheel and its manual."""

import ast
import doctest
import inspect
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tomllib
import venv

import networkx as nx
import pytest

import prpsp
from prpsp.algorithms.explaining import Repair
from prpsp.course.feedback import Feedback
from prpsp.course.judging.verdicts import Verdict
from prpsp.course.sheets import Sheet
from prpsp.experiments.experiment import Experiment
from prpsp.explanations import Explanation
from prpsp.model.temporal import Analysis
from prpsp.search.algorithm import Entry
from prpsp.search.narrator import State
from prpsp.search.steps import Choice
from prpsp.views.explorer.by_hand import ByHand
from prpsp.views.explorer.widget import Explorer
from tests.support.browser import ROOT

LAYERS = [
    {"browser", "display"},
    {"model"},
    {"formats"},
    {"search"},
    {"algorithms", "textbook"},
    {"views"},
    {"course", "experiments", "explanations"},
    {"site"},
    {"cli"},
    {"__init__", "__main__"},
]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
METADATA = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def imports():
    """Which module imports which, also for types and inside functions."""
    paths = {".".join(path.relative_to(ROOT).with_suffix("").parts): path for path in (ROOT / "prpsp").rglob("*.py")}
    modules = {name.removesuffix(".__init__"): path for name, path in paths.items()}
    for module, path in modules.items():
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module in modules:
                for named in (f"{node.module}.{alias.name}" for alias in node.names):
                    yield module, named if named in modules else node.module


def test_imports_point_one_way_and_form_no_circle():
    level = {part: number for number, parts in enumerate(LAYERS) for part in parts}
    graph = nx.DiGraph(imports())
    for edge in graph.edges:
        own, other = (f"{module}.__init__".split(".")[1] for module in edge)
        assert other == own or level[other] < level[own], edge
    assert nx.is_directed_acyclic_graph(graph), nx.find_cycle(graph)


def test_views_know_no_algorithm_by_name():
    source = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "prpsp" / "views").rglob("*.py"))
    assert [name for name in prpsp.ALGORITHMS if f'"{name}"' in source] == ["auto"]


def test_environment_yml_agrees_with_pyproject():
    listed = re.findall(r"^  - (\S+>=\S+)$", (ROOT / "environment.yml").read_text(), re.MULTILINE)
    bounds = dict.fromkeys(re.split("[,;]", requirement)[0] for requirement in METADATA["dependencies"])
    assert listed == [f"python{METADATA['requires-python']}", *bounds]


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_installed_outside_the_checkout(source, tmp_path):
    """The dependencies are borrowed from this environment, so that the test needs no network."""
    pip = [sys.executable, "-m", "pip", "--disable-pip-version-check", "--quiet"]
    if source == "git" and not ((ROOT / ".git").exists() and shutil.which("git")):
        pytest.skip("this is no git checkout")
    origin = f"git+{ROOT.as_uri()}" if source == "git" else ROOT
    subprocess.run([*pip, "wheel", "--no-deps", "--no-build-isolation", "-w", tmp_path, origin], check=True)
    venv.create(tmp_path / "env")
    scripts = tmp_path / "env" / ("Scripts" if os.name == "nt" else "bin")
    python, [wheel] = shutil.which("python", path=scripts), tmp_path.glob("*.whl")
    subprocess.run([*pip, "--python", python, "install", "--no-deps", "--no-index", wheel], check=True)
    [packages] = (tmp_path / "env").rglob("site-packages")
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))

    def run(*command):
        environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True)

    command = shutil.which("prpsp", path=scripts)
    assert json.loads(run(command, "solve", "four-activity", "--json"))["makespan"] == 9
    run(command, "lab", "--copy-only")
    assert sorted(os.listdir(tmp_path / "prpsp-labs")) == sorted(
        path.name for path in (ROOT / "notebooks").glob("*.ipynb")
    )
    code = "import prpsp; prpsp.explore(prpsp.example('workshop')); print(prpsp.__file__)"
    assert run(python, "-c", code).startswith(str(packages))


def checked_line(found):
    """A comment "→ result" becomes an assertion, in which … stands for any text. No other comment quotes a number."""
    code, comment = found.groups()
    if not comment.startswith("→ "):
        assert not re.search(r"\b\d+\b", comment), comment
        return code
    shown = f"' '.join(map(str, [{code[6:-1]}]))" if code.startswith("print(") else f"repr({code})"
    return f"assert _re.fullmatch({re.escape(comment[2:]).replace('…', '.*')!r}, _shown := {shown}), _shown"


def public_callables():
    """The public functions and classes, the classes of what they return, and the public methods of all these."""
    modules = prpsp, prpsp.views, prpsp.course
    found = [getattr(module, name) for module in modules for name in module.__all__]
    found += [
        Analysis,
        Experiment,
        Explorer,
        ByHand,
        Sheet,
        Feedback,
        Verdict,
        Choice,
        State,
        Entry,
        Explanation,
        Repair,
    ]
    classes = [each for each in found if inspect.isclass(each)]
    members = [member for each in classes for name, member in vars(each).items() if not name.startswith("_")]
    found += [getattr(each, "fget", None) or getattr(each, "func", each) for each in members]
    return [each for each in found if inspect.isfunction(each) or each in classes]


def test_each_public_docstring_explains_the_parameters_and_the_result():
    for each in public_callables():
        text, name = inspect.getdoc(each) or "", each.__qualname__
        assert each.__doc__ and text.split("\n\n")[0].endswith("."), name
        if inspect.isfunction(each) or each in (
            prpsp.Project,
            prpsp.Activity,
            prpsp.Mode,
            prpsp.Resource,
            prpsp.course.Exercise,
        ):
            signature = inspect.signature(each)
            for parameter in signature.parameters.keys() - {"self"}:
                assert re.search(rf"^    \**{parameter}: ", text, re.MULTILINE), (name, parameter)
            has_result = signature.return_annotation not in (None, signature.empty)
            assert "Returns:" in text or not has_result or [*signature.parameters] == ["self"], name
    assert all(getattr(prpsp.textbook, name).__doc__ for name in prpsp.textbook.__all__)


def test_the_examples_in_the_docstrings_give_what_they_say():
    runner, parser = doctest.DocTestRunner(), doctest.DocTestParser()
    for each in public_callables():
        runner.run(parser.get_doctest(inspect.getdoc(each), {}, each.__qualname__, None, None))
    assert runner.failures == 0
    assert all(">>>" in each.__doc__ for each in (prpsp.solve, prpsp.trace, prpsp.explore, prpsp.read, prpsp.benchmark))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_manual_runs_and_its_links_hold(page, tmp_path):
    """In a fresh interpreter, with nothing imported for it."""
    text, script = page.read_text(encoding="utf-8"), ["import re as _re"]
    for language, block in re.findall(r"^```(python|sh)\n(.*?)^```", text, re.DOTALL | re.MULTILINE):
        script += [re.sub(r"(?m)^(.*?)  # (.*)$", checked_line, block)] * (language == "python")
        for line in re.findall(r"^prpsp (?!lab)(.*)", block, re.MULTILINE):
            script.append(f"assert __import__('prpsp.cli').cli.main({shlex.split(line, comments=True)}) == 0")
    (tmp_path / "page.py").write_text("\n".join(script), encoding="utf-8")
    subprocess.run([sys.executable, "page.py"], cwd=tmp_path, check=True, stdout=subprocess.DEVNULL)
    for path in re.findall(r"`((?:prpsp|tests)/(?!\d)[\w/.]*)`", text):
        assert (ROOT / path).exists(), path
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", re.sub("`.*?`", "", text)):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        headings = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.MULTILINE) if anchor else [""]
        assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings], anchor
