"""Writes an argument or a result of a student's function as text, in enough detail to work out the case by hand."""

from dataclasses import fields, is_dataclass
from typing import Any

from prpsp.model.project import Project
from prpsp.search.plain.listing import brief


def described(value: Any, room: int = 600) -> str:
    """Return a value as text of about `room` characters. Projects, resources and matrices are written out in full."""
    if isinstance(value, Project):
        return value._text(None)
    if is_dataclass(value) and not isinstance(value, type):
        parts = {field.name: getattr(value, field.name) for field in fields(value) if field.name != "cash_flow"}
        return _by_name({name: part for name, part in parts.items() if part != ()})
    if hasattr(value, "_fields"):
        return _by_name(dict(zip(value._fields, value, strict=True)))
    is_matrix = (
        isinstance(value, list)
        and len(value) > 3
        and all(type(row) is list and len(row) == len(value) for row in value)
    )
    if is_matrix or (isinstance(value, list) and any(is_dataclass(each) or isinstance(each, dict) for each in value)):
        return "[" + ",\n    ".join(map(described, value)) + "]"
    if isinstance(value, list) and value and all(type(each) is tuple and type(each[0]) is tuple for each in value):
        return (
            "[" + "".join(f"\n    {described(each)},  # place {at}" for at, each in enumerate(value)) + "\n]"
        )  # a trail
    if isinstance(value, dict) and any(hasattr(each, "_fields") for each in value.values()):
        return "{" + ",\n    ".join(f"{key}: {described(each)}" for key, each in value.items()) + "}"
    return brief(value, room)


def _by_name(parts: dict[str, Any]) -> str:
    """Return the fields of an object as text like "(start 2, finish 5)"."""
    return "(" + ", ".join(f"{name} {described(part)}" for name, part in parts.items()) + ")"
