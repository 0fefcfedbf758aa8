"""The disk cache of compiled kernels. A file is named for the source and the machine, and begins with a checksum."""

import hashlib
import inspect
import json
import os
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from types import ModuleType
from typing import Any

from prpsp.search.compiling.linking import Code, layout_of, machine
from prpsp.search.source import JITABLE

TOOLS = "compiler.py", "reference.py", "linking.py"
INSTALLED = Path(__file__).parent / "__pycache__"
CHECKSUM_BYTES = 32


def folders() -> list[Path]:
    """Return the cache's folders. All are read, and new files go to the first that can be written."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen)]
    own = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or os.path.expanduser("~/.cache")
    return [INSTALLED, Path(own, "prpsp")]


def file_name(kernel: Callable[..., None], arguments: Any) -> str:
    """Return the name of a kernel's cache file, which changes with its source, its argument types and the machine."""
    settings = sorted(each for each in os.environ.items() if each[0].startswith("NUMBA_") and "CACHE" not in each[0])
    target = hashlib.sha256(repr([machine(), settings, layout_of(arguments)]).encode()).hexdigest()
    return f"{kernel.__name__}-{fingerprint(kernel)[:16]}-{target[:16]}.kernel"


def read(name: str) -> Code | None:
    """Return the compiled kernel in the cache file of this name, or None if the file is missing or damaged."""
    for folder in folders():
        with suppress(OSError):
            content = (folder / name).read_bytes()
            checksum, rest = content[:CHECKSUM_BYTES], content[CHECKSUM_BYTES:]
            if hashlib.sha256(rest).digest() == checksum:
                header, _, instructions = rest.partition(b"\n")
                return Code(instructions, *json.loads(header))
    return None


def write(name: str, code: Code) -> None:
    """Store a compiled kernel, and delete its files from older sources. A failure, such as a full disk, is ignored."""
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
    """Yield the name and value of each global that a function may read, also through a module that it names."""
    names, scope = function.__code__.co_names, function.__globals__
    modules = [vars(scope[name]) for name in names if isinstance(scope.get(name), ModuleType)]
    return ((name, each[name]) for name in names for each in [scope, *modules] if name in each)


def functions_of(kernel: Callable[..., Any]) -> set[Callable[..., Any]]:
    """Return the kernel, and each function of the package or marked as jitable that it calls, directly or not."""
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
    """Return a hash of what a kernel's machine code depends on: its source files, its constants and our compiler."""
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
