"""Tells whether a function is still the one that an experiment's saved rows came from."""

import hashlib
import inspect
import re
from functools import partial
from types import CodeType
from typing import Any

from prpsp.model.errors import shown


def fingerprint(value: Any) -> str:
    """Return a hash of a value that changes when a function in it, or a helper or constant of that, is edited."""
    parts = []
    pending = [value]
    seen = {}
    while pending:
        each = pending.pop()
        if id(each) in seen and (callable(each) or isinstance(each, list | dict)):
            continue
        seen[id(each)] = each
        if isinstance(each, CodeType):
            parts.append(f"{each.co_code.hex()} {each.co_names}")
            pending += each.co_consts
        elif inspect.isfunction(each):
            closure = [cell.cell_contents for cell in each.__closure__ or () if "empty>" not in repr(cell)]
            used = [each.__globals__[name] for name in _names_in(each.__code__) if name in each.__globals__]
            is_ours = (each.__module__ or "").split(".")[0] == "prpsp"
            pending += [each.__code__, each.__defaults__, each.__kwdefaults__, *closure, *([] if is_ours else used)]
        elif isinstance(each, partial):
            pending += [each.func, each.args, each.keywords]
        elif isinstance(each, list | tuple | dict):
            pending += each.items() if isinstance(each, dict) else each
        elif isinstance(each, set | frozenset):
            pending += sorted(each, key=repr)
        elif inspect.ismodule(each):
            parts.append(each.__name__)
        else:
            parts.append(re.sub("0x[0-9a-fA-F]+", "", shown(each)))
            if callable(each):
                owner = getattr(each, "__self__", each)
                methods = vars(owner if inspect.isclass(owner) else type(owner)).values()
                pending += [*filter(inspect.isfunction, methods), getattr(each, "__wrapped__", 0)]
    return hashlib.sha256(" ".join(parts).encode(errors="replace")).hexdigest()[:12]


def _names_in(code: CodeType) -> list[str]:
    """Return the global and attribute names that some code uses, including those in its nested functions."""
    inner = (name for each in code.co_consts if isinstance(each, CodeType) for name in _names_in(each))
    return [*code.co_names, *inner]
