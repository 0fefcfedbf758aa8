"""The scripts, styles and page that the explorer and its export share."""

from importlib.resources import files


def asset(name: str) -> str:
    """Return the text of a script, style sheet or page in this folder."""
    return (files(__name__) / name).read_text(encoding="utf-8")


def front_end() -> str:
    """Return the script that draws the explorer, in a notebook and in the exported page alike."""
    return "".join(asset(f"{name}.js") for name in ("slots", "panes", "motion", "overview", "explorer"))
