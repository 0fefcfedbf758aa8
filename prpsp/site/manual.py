"""Builds the manual as web pages with a search, and an API reference from the docstrings, using Sphinx."""

import re
import shutil
from pathlib import Path

from prpsp.formats import bundled
from prpsp.site import tools

CONFIGURATION = """
project = html_title = "prpsp"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme = "furo"
html_show_copyright = html_copy_source = False
myst_heading_anchors = 4
default_role = "literal"
napoleon_use_ivar = True
autodoc_typehints = "none"
autodoc_member_order = "bysource"
"""
MODULES = ("prpsp", "prpsp.views", "prpsp.course", "prpsp.textbook")
# The classes that users get from those modules' functions, and never make themselves.
RETURNED = (
    "prpsp.model.temporal.Analysis",
    "prpsp.explanations.Explanation",
    "prpsp.experiments.experiment.Experiment",
    "prpsp.views.explorer.widget.Explorer",
    "prpsp.course.sheets.Sheet",
    "prpsp.course.feedback.Feedback",
    "prpsp.course.judging.verdicts.Verdict",
)


def build(source: Path, target: Path) -> None:
    """Gather the manual's pages in the folder `source`, and have Sphinx write the web pages into `target`."""
    docs = bundled("docs")
    shutil.copytree(docs, source / "docs")
    (source / "data").mkdir()
    shutil.copyfile(bundled("data") / "README.md", source / "data" / "README.md")
    readme = (docs.parent / "README.md").read_text(encoding="utf-8")
    # The menu has the pages in the order in which the README's section on the manual names them.
    pages = dict.fromkeys(re.findall(r"\]\((docs/[\w-]+)\.md", readme.partition("## Manual")[2]))
    menu = "\n".join(["```{toctree}", ":hidden:", *pages, "data/README", "api", "```"])
    reference = ["API reference\n============="]
    reference += [f"{name}\n{'-' * len(name)}\n\n.. automodule:: {name}\n   :members:" for name in MODULES]
    reference += ["Returned objects\n----------------", *(f".. autoclass:: {name}\n   :members:" for name in RETURNED)]
    files = {"index.md": f"{readme}\n{menu}", "api.rst": "\n\n".join(reference), "conf.py": CONFIGURATION}
    for name, text in files.items():
        (source / name).write_text(text + "\n", encoding="utf-8")
    tools.run("Building the manual", source, "sphinx", "--doctree-dir", "cache", ".", target)
