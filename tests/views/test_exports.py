import base64
import gzip
import json
import re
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
        assert tags <= {"svg", "rect", "path", "circle", "polygon", "text", "tspan", "title"}
        assert "</script>" in "".join(root.itertext())


def test_graphml_reads_back(trace, tmp_path):
    views.export(trace, tmp_path / "tree.graphml")
    back, tree = nx.read_graphml(tmp_path / "tree.graphml", node_type=int), trace.tree()
    assert set(back.edges.data("label")) == set(tree.edges.data("label"))
    assert dict(back.nodes.data("status")) == dict(tree.nodes.data("status"))


def test_tikz_has_every_node_and_escapes_names(trace, tmp_path):
    text = exported(trace, tmp_path / "tree.tex").split("\n", 1)[1]
    assert len(re.findall(r"\(n\d+\) at", text)) == len(trace.tree())
    assert all(name in text for name in (r"a\_b\%\$", r"\$x\$", r"\textless{}/script\textgreater{}"))
    assert not re.search(r"(?<!\\)[%_$<>]", text)


def test_the_page_has_every_step_and_no_markup_of_the_users(trace, tmp_path):
    text = exported(trace, tmp_path / "search.html")
    frames = gzip.decompress(base64.b64decode(re.search(r'atob\("([\w+/=]+)"\), \(letter', text)[1])).decode()
    assert [frame["node"] for frame in json.loads(frames)] == [step.node for step in trace]
    assert "<img" not in frames
    assert "&lt;/title&gt;&lt;i&gt;</title>" in text


def test_a_wrong_extension_lists_the_right_ones(trace, tmp_path):
    for what, name in ((trace, "tree.svg"), (views.tree(trace), "tree.tex")):
        with pytest.raises(InputError, match="graphml"):
            views.export(what, tmp_path / name)
    assert not list(tmp_path.iterdir())
