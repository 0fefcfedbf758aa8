"""Compiled kernels on disk. A file is named for the source and the machine, and begins with its checksum."""

import hashlib
import inspect
import json
import os
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from types import ModuleType
from typing import Any

from prpsp.search.linking import Code, layout_of, machine
from prpsp.search.source import JITABLE

TOOLS = "compiler.py", "reference.py", "linking.py"
INSTALLED = Path(__file__).parent / "__pycache__"
CHECKSUM_BYTES = 32


def folders() -> list[Path]:
    """All are read. The first that can be written gets new files."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen)]
    own = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or os.path.expanduser("~/.cache")
    return [INSTALLED, Path(own, "prpsp")]


def file_name(kernel: Callable[..., None], arguments: Any) -> str:
    settings = sorted(each for each in os.environ.items() if each[0].startswith("NUMBA_") and "CACHE" not in each[0])
    target = hashlib.sha256(repr([machine(), settings, layout_of(arguments)]).encode()).hexdigest()
    return f"{kernel.__name__}-{fingerprint(kernel)[:16]}-{target[:16]}.kernel"


def read(name: str) -> Code | None:
    """A damaged file counts as missing."""
    for folder in folders():
        with suppress(OSError):
            content = (folder / name).read_bytes()
            checksum, rest = content[:CHECKSUM_BYTES], content[CHECKSUM_BYTES:]
            if hashlib.sha256(rest).digest() == checksum:
                header, _, instructions = rest.partition(b"\n")
                return Code(instructions, *json.loads(header))
    return None


def write(name: str, code: Code) -> None:
    """It clears away what older sources of the kernel have left. A full disk costs only the cache."""
    rest = json.dumps(code[1:]).encode() + b"\n" + code.instructions
    kernel, source, _ = name.split("-")
    for folder in folders():
        draft = folder / f"{name}.{os.getpid()}"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            for old in list(folder.glob(f"{kernel}-*.kernel*")):
                if source not in old.name:
                    old.unlink(missing_ok=True)
            draft.write_bytes(hashlib.sha256(rest).digest() + rest)
            draft.replace(folder / name)
            return
        except OSError:
            with suppress(OSError):
                draft.unlink()


def _names_in(function: Callable[..., Any]) -> Iterator[tuple[str, Any]]:
    """The globals that it may read, also those of the modules that it names."""
    names, scope = function.__code__.co_names, function.__globals__
    modules = [vars(scope[name]) for name in names if isinstance(scope.get(name), ModuleType)]
    return ((name, each[name]) for name in names for each in [scope, *modules] if name in each)


def functions_of(kernel: Callable[..., Any]) -> set[Callable[..., Any]]:
    """The kernel, and all that it calls of the package's functions and of those that are marked."""
    pending = [kernel]
    found = {kernel}
    while pending:
        for _, value in _names_in(pending.pop()):
            is_ours = inspect.isfunction(value) and (value.__module__.startswith("prpsp.") or value in JITABLE)
            if is_ours and value not in found:
                found.add(value)
                pending.append(value)
    return found


def fingerprint(kernel: Callable[..., Any]) -> str:
    """A hash of every file that the kernel draws a function from, and of every constant it reads."""
    files, constants = {str(Path(__file__).with_name(name)) for name in TOOLS}, set()
    for function in functions_of(kernel):
        files.add(function.__code__.co_filename)
        for name, value in _names_in(function):
            if isinstance(value, int | float):
                constants.add(f"{name}={value}")
            elif isinstance(value, type) and hasattr(value, "__members__"):
                constants.add(repr(list(value.__members__.values())))
    contents = sorted(Path(file).read_bytes() for file in files)
    return hashlib.sha256(b"".join(contents) + repr(sorted(constants)).encode()).hexdigest()
