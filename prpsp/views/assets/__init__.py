"""The scripts, styles and page that the explorer and its export share."""

from importlib.resources import files


def asset(name: str) -> str:
    return (files(__name__) / name).read_text(encoding="utf-8")
