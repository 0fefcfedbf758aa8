import base64
import gzip
import json
import re
import shutil
import subprocess
from xml.etree import ElementTree

import networkx as nx
import pytest

import prpsp
from prpsp import InputError, views


@pytest.fixture
def trace(hostile):
    return prpsp.trace(hostile, "constructive", rules=[], step_limit=150)


def exported(what, path):
    views.export(what, path)
    return path.read_text(encoding="utf-8")


def test_svg_is_well_formed(trace, tmp_path):
    for figure in (views.network(trace.project), views.tree(trace), views.gantt(trace.project, trace[2])):
        root = ElementTree.fromstring(exported(figure, tmp_path / "figure.SVG"))
        tags = {element.tag.split("}")[1] for element in root.iter()}
        assert tags <= {"svg", "rect", "path", "circle", "polygon", "text", "tspan", "title", "g"}
        assert "</script>" in "".join(root.itertext())


def test_graphml_reads_back(trace, tmp_path):
    views.export(trace, tmp_path / "tree.graphml")
    back, tree = nx.read_graphml(tmp_path / "tree.graphml", node_type=int), trace.tree()
    assert set(back.edges.data("label")) == set(tree.edges.data("label"))
    assert dict(back.nodes.data("status")) == dict(tree.nodes.data("status"))


def test_tikz_escapes_names(trace, tmp_path):
    text = exported(trace, tmp_path / "tree.tex").split("\n", 1)[1]
    assert len(re.findall(r"\(n\d+\) at", text)) >= 8
    assert all(name in text for name in (r"a\_b\%\$", r"\$x\$", r"\textless{}/script\textgreater{}"))
    assert not re.search(r"(?<!\\)[%_$<>]", text)


def test_the_page_has_every_step_and_no_markup_of_the_users(trace, tmp_path):
    text = exported(trace, tmp_path / "search.html")
    frames = gzip.decompress(base64.b64decode(re.search(r'atob\("([\w+/=]+)"\), \(letter', text)[1])).decode()
    assert [frame["node"] for frame in json.loads(frames)["frames"]] == [step.node for step in trace]
    assert "<img" not in frames
    assert "&lt;/title&gt;&lt;i&gt;</title>" in text


def test_a_wrong_extension_lists_the_right_ones(trace, tmp_path):
    for what, name in ((trace, "tree.png"), (views.tree(trace), "tree.tex")):
        with pytest.raises(InputError, match="graphml"):
            views.export(what, tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_the_tree_at_a_step(tmp_path):
    trace = prpsp.trace(prpsp.example("four-activity"), "relaxation", rules=[])
    for step in (0, 17, -1):
        made = {each.node for each in trace[: step % len(trace) + 1]}
        for suffix, node in (
            ("tex", r"\(n(\d+)\) at"),
            ("svg", r'data-link="(\d+)"'),
            ("graphml", r'<node id="(\d+)"'),
        ):
            views.export(trace, tmp_path / f"tree.{suffix}", step=step)
            text = (tmp_path / f"tree.{suffix}").read_text(encoding="utf-8")
            assert set(map(int, re.findall(node, text))) == made
            assert (">bound<" in text or "{bound}" in text) == (step == -1)
    with pytest.raises(InputError, match="999"):
        views.export(trace, tmp_path / "tree.tex", step=999)


SLIDE = r"""\documentclass[aspectratio=169]{beamer}\usepackage{tikz}\usetikzlibrary{shapes.geometric}
\begin{document}%s\end{document}"""
SLIDES = [("four-activity", "relaxation"), ("four-activity", "constructive"), ("sprecher-drexl", "precedence-tree")]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_tikz_compiles_and_fits_a_slide(trace, tmp_path):
    traces = [prpsp.trace(prpsp.example(name), algorithm, rules=[]) for name, algorithm in SLIDES]
    traces += [trace, prpsp.trace(prpsp.example("time-windows"), "release-dates", rules=["idle-time"])]
    for number, each in enumerate(traces):
        views.export(each, tmp_path / f"tree{number}.tex")
    frames = "".join(rf"\begin{{frame}}{{A title}}\input{{tree{n}}}\end{{frame}}" for n in range(len(traces)))
    (tmp_path / "slides.tex").write_text(SLIDE % frames)
    run = subprocess.run(
        ["pdflatex", "-interaction=nonstopmode", "slides"], cwd=tmp_path, capture_output=True, text=True
    )
    assert run.returncode == 0 and "Overfull" not in run.stdout, run.stdout[-2000:]
