"""The project's own format, `prpsp/1`: JSON that holds everything a Project can."""

import json
import re
from collections.abc import Iterator
from functools import partial
from typing import Any

from prpsp.formats.draft import LINKS, LISTS, Draft
from prpsp.formats.files import PlacedError, at
from prpsp.model.errors import InputError, listed, shown, unknown, whole
from prpsp.model.parts import Activity, Mode, Resource
from prpsp.model.project import Project
from prpsp.model.spans import spans_text

FORMAT = "prpsp/1"
MAX_NESTING = 20
MAX_VALUES = 1_000_000
SETTINGS = {"name": "", "deadline": None, "discount_rate": 0}
ACTIVITY_DEFAULTS = {"release": 0, "deadline": None, "due": None, "weight": 1}
MODE_KEYS = ("duration", "demands", "cash_flow")
KEYS = {  # those that must be there, and those that may
    "project": (("format", "activities"), (*SETTINGS, "resources", *LINKS)),
    "resource": (("name", "kind", "capacity"), ("periods",)),
    "activity": (("name",), (*MODE_KEYS, "modes", *ACTIVITY_DEFAULTS)),
    "mode": (MODE_KEYS[:1], MODE_KEYS[1:]),
}
TOKEN = re.compile(r'("(?:[^"\\]|\\.)*+")(\s*:)?|[][{},]|[^][{},"\s]+|\n')

Route = tuple[str | int, ...]  # the keys and indices that lead to a value


def parse(text: str, stem: str) -> Project:
    """Read a project from JSON text. `stem` is not used, since the file holds the name."""
    document, places = _load(text), _places(text)
    fields, items = partial(_fields, places), partial(_items, places)

    def mode(route: Route, item: Any) -> Mode:
        with at(places[route]):
            return Mode(**fields(item, "mode", route))

    with at(places.get(("format",), places[()])):
        _check_version(document)
    top, draft = fields(document, "project", ()), Draft("")
    for route, item in items(top, (), "resources"):
        resource = fields(item, "resource", route)
        draft.add_resource(places[route], **resource | {"kind": str(resource["kind"]).lower()})
    for route, item in items(top, (), "activities"):
        activity = fields(item, "activity", route)
        if "modes" in activity:
            activity["modes"] = [mode(*entry) for entry in items(activity, route, "modes")]
        with at(places[route]):
            draft.add(places[route], "activities", Activity(**activity))
    for key in LINKS:
        for route, item in items(top, (), key):
            draft.add(places[route], key, item)
    for key in SETTINGS:
        if key in top:
            draft.add(places[(key,)], key, top[key])
    return draft.project()


def _fields(places: dict[Route, str], value: Any, what: str, route: Route) -> dict[str, Any]:
    """Return the entries of a JSON object with their keys in lower case, refusing unknown and missing keys."""
    required, optional = KEYS[what]
    with at(places[route]):
        if not isinstance(value, dict):
            raise InputError(f"Each {what} is an object in braces, not {shown(value)}.")
        for key in value:
            with at(places[*route, key.lower()]):
                if key.lower() not in required + optional:
                    raise unknown(f"{what} key", key, required + optional)
                if [other.lower() for other in value].count(key.lower()) > 1:
                    raise InputError(f"The key {shown(key)} appears twice. Keep one.")
        found = {key.lower(): item for key, item in value.items() if item is not None}
        for key in required:
            if key not in found:
                raise InputError(f'This {what} has no "{key}". Add that key.')
    return found


def _items(places: dict[Route, str], parent: dict[str, Any], route: Route, key: str) -> Iterator[tuple[Route, Any]]:
    """Return the items of the list under a key, each with the route to it for error messages."""
    with at(places.get((*route, key), "")):
        found = listed(parent.get(key, ()), f'"{key}"')
    return (((*route, key, i), item) for i, item in enumerate(found))


def _load(text: str) -> Any:
    """Parse JSON text, and turn a syntax error into an InputError that names the line."""
    whole(text.count(","), "The number of values", 0, MAX_VALUES)
    try:
        # As floats, integers of absurd length reach the model's range checks and not Python's digit limit.
        return json.loads(text, parse_int=lambda digits: int(digits) if len(digits) < 30 else float(digits))
    except RecursionError:
        raise InputError(f"Brackets are nested more than {MAX_NESTING} deep.") from None
    except json.JSONDecodeError as error:
        rest = text[error.pos :].split("\n")[0]
        cause = f"{error.msg.removesuffix(' at')} at {shown(rest[:20])}. Check the commas and quotes."
        if error.pos == len(text):
            cause = "it ends too soon. Is the file cut off, or a bracket left open?"
        raise PlacedError(f"line {error.lineno}: This is not valid JSON: {cause}") from None


def _places(text: str) -> dict[Route, str]:
    """Return the line of each value in valid JSON, which the json module does not tell."""
    places: dict[Route, str] = {}
    route: list[Any] = []
    keys: list[set[str]] = []
    line = 1
    for match in TOKEN.finditer(text):
        token, place = match[0], f"line {line}"
        line += token.count("\n")
        if "\\u" in token and re.search("[\ud800-\udfff]", json.loads(match[1])):
            raise PlacedError(f"{place}: {match[1][:80]} holds half a character. Type it again.")
        if match[2]:
            key = json.loads(match[1]) if "\\" in token else match[1][1:-1]
            if key in keys[-1]:
                raise PlacedError(f"{place}: The key {shown(key)} appears twice. Keep one.")
            keys[-1].add(key)
            route[-1] = key.lower()
        elif token in ("]", "}"):
            del route[-1], keys[-1]
        elif token == ",":
            route[-1] = route[-1] + 1 if isinstance(route[-1], int) else ""
        elif token != "\n":
            places[tuple(route)] = place
            if token in ("[", "{"):
                route.append(0)
                keys.append(set())
                if len(route) > MAX_NESTING:
                    raise PlacedError(f"{place}: Brackets are nested more than {MAX_NESTING} deep.")
    return places


def _check_version(document: Any) -> None:
    """Raise an InputError unless a JSON document declares the format that this version reads."""
    entries = document.items() if isinstance(document, dict) else ()
    version = next((value for key, value in entries if key.lower() == "format"), None)
    if version is None:
        raise InputError(f'This is not a prpsp project, which begins {{"format": "{FORMAT}", ...')
    if str(version).lower() != FORMAT:
        later = re.fullmatch(r"prpsp/[1-9][0-9.]*", str(version).lower())
        fix = "A later version wrote it: upgrade prpsp." if later else f'Write "format": "{FORMAT}".'
        raise InputError(f'The format is {shown(version)}, and this prpsp reads "{FORMAT}". {fix}')


def render(project: Project) -> str:
    """Return a project as JSON text, with one line for each resource and each activity."""
    entries = [f'"{k}": {_dump(v)}' for k, v in ({"format": FORMAT} | _unusual(project, SETTINGS)).items()]
    for key in LISTS:
        parts = [_dump(part) for part in getattr(project, key)]
        width = 4 if key in LINKS else 1
        lines = ["\n    " + ", ".join(parts[i : i + width]) for i in range(0, len(parts), width)]
        if lines or key in ("resources", "activities"):
            entries.append(f'"{key}": [{",".join(lines)}\n  ]')
    return "{\n  " + ",\n  ".join(entries) + "\n}\n"


def _unusual(part: object, defaults: dict[str, Any]) -> dict[str, Any]:
    """Return those of an object's fields that differ from their defaults."""
    return {key: getattr(part, key) for key, default in defaults.items() if getattr(part, key) != default}


def _plain(part: Resource | Activity | Mode) -> dict[str, Any]:
    """Return a resource, an activity or a mode as the dict that stands for it in JSON."""
    if isinstance(part, Resource):
        periods = {"periods": spans_text(part.periods)} if part.kind == "partial" else {}
        return {"name": part.name, "kind": part.kind, "capacity": part.capacity, **periods}
    if isinstance(part, Activity):
        modes = _plain(part.modes[0]) if len(part.modes) == 1 else {"modes": part.modes}
        return {"name": part.name, **modes, **_unusual(part, ACTIVITY_DEFAULTS)}
    demands = {"demands": dict(part.demands)} if part.demands else {}
    return {"duration": part.duration, **demands, **_unusual(part, {"cash_flow": 0})}


def _dump(value: object) -> str:
    """Return a value as one line of JSON."""
    return json.dumps(value, ensure_ascii=False, default=_plain)
