"""Turns a kernel's source into machine code with numba, and keeps it in numba's cache."""

import hashlib
import inspect
import os
import re
import shutil
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from types import ModuleType
from typing import Any

import numba
from llvmlite import ir
from numba import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.extending import intrinsic, overload

from prpsp.search import reference
from prpsp.search.bits import Instruction
from prpsp.search.reference import by_reference
from prpsp.search.source import JITABLE

# Without numba's runtime nothing is allocated and no references are counted.
OPTIONS = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True, "error_model": "numpy"}
SMALL_FUNCTION_BYTES = 400
INSTALLED = Path(__file__).parent / "__pycache__"

_lock = threading.Lock()
_registered: set[Callable[..., Any]] = set()


class LinkOnlyLibrary(JITCodeLibrary):
    """A helper's code, which is only ever linked into a kernel.

    numba would optimise it and make machine code of it, and again with each caller on the way up to the kernel.
    Doing that once, for the kernel, nearly halves the wait.
    """

    def _optimize_final_module(self) -> None:
        self._finalized = True
        self._get_module_for_linking()  # keeps a copy
        for function in self._final_module.functions:
            if not function.is_declaration:
                function.linkage = "available_externally"


class HelperCompiler(Compiler):
    def __init__(self, typing_context: Any, target_context: Any, library: Any, *rest: Any) -> None:
        super().__init__(typing_context, target_context, LinkOnlyLibrary(target_context.codegen(), "helper"), *rest)


def compile_kernel(
    kernel: Callable[..., None], data: Any, search: Any, only_cached: bool = False
) -> Callable[..., None] | None:
    """The compiled kernel, which releases the interpreter lock. None if `only_cached`, and it is not."""
    if numba.config.DISABLE_JIT:
        raise RuntimeError("NUMBA_DISABLE_JIT is set")

    def entry(data: Any, search: Any) -> None:
        kernel(by_reference(data), by_reference(search))

    # numba notices no edit to a helper in another file, so each version of the source gets cache files of its own.
    name = kernel.__name__ + "_checked" * bool(numba.config.BOUNDSCHECK)
    entry.__qualname__ = f"{name}_{_fingerprint(kernel)[:16]}"
    options = OPTIONS | {"no_cpython_wrapper": False, "_nrt": True, "nogil": True}
    signature = numba.typeof(data), numba.typeof(search)
    with _lock:
        for function in _functions_of(kernel) - _registered:
            _register(function, JITABLE.get(function, function))
            _registered.add(function)
        try:
            compiled = numba.njit(cache=True, **options)(entry)
        except RuntimeError:  # no folder to cache in can be written
            return numba.njit(**options)(entry).compile(signature)
        folder = Path(compiled.stats.cache_path)
        if found := _cached(compiled, signature, folder, entry.__qualname__):
            return found
        if only_cached:
            return None
        _remove(folder, rf"{name}_[0-9a-f]{{16}}")
        try:
            return compiled.compile(signature)
        except OSError:  # a full disk, say
            return (
                compiled.get_overload(signature)
                if compiled.overloads
                else numba.njit(**options)(entry).compile(signature)
            )


def _cached(compiled: Any, signature: Any, folder: Path, name: str) -> Callable[..., None] | None:
    """A damaged file is dropped. numba reads no cache that it cannot write, so an installation's files are copied."""
    try:
        for shared in INSTALLED.glob(f"compiler.{name}-*.nb[ic]"):
            if not (os.environ.get("NUMBA_CACHE_DIR") or (folder / shared.name).exists()):
                shutil.copyfile(shared, folder / shared.name)
        found = compiled._cache.load_overload(signature, compiled.targetctx)
    except Exception:
        _remove(folder, name)
        return None
    if found is not None:
        compiled.add_overload(found)
    return found and found.entry_point


def _remove(folder: Path, pattern: str) -> None:
    for file in folder.glob("compiler.*"):
        if re.match(rf"compiler\.{pattern}-", file.name):
            with suppress(OSError):
                file.unlink()


def _register(function: Callable[..., Any], source: Callable[..., Any]) -> None:
    if isinstance(source, Instruction):
        source = _instruction(source.name)
    small = len(source.__code__.co_code) < SMALL_FUNCTION_BYTES
    options = OPTIONS | {"forceinline": small, "pipeline_class": HelperCompiler}
    overload(function, jit_options=options, strict=False)(lambda *_, **__: source)


def _instruction(name: str) -> Callable[..., Any]:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        zero_is_undefined = [] if name == "ctpop" else [ir.Constant(ir.IntType(1), 0)]
        return getattr(builder, name)(arguments[0], *zero_is_undefined)

    run = intrinsic(lambda typing_context, word: (types.int64(types.int64), generate))
    return lambda word: run(word)


def _names_in(function: Callable[..., Any]) -> Iterator[tuple[str, Any]]:
    """The globals that it may read, also those of the modules that it names."""
    names, scope = function.__code__.co_names, function.__globals__
    modules = [vars(scope[name]) for name in names if isinstance(scope.get(name), ModuleType)]
    return ((name, each[name]) for name in names for each in [scope, *modules] if name in each)


def _functions_of(kernel: Callable[..., Any]) -> set[Callable[..., Any]]:
    """The kernel, and all that it calls of the package's functions and of those that are marked."""
    pending, found = [kernel], {kernel}
    while pending:
        for _, value in _names_in(pending.pop()):
            is_ours = inspect.isfunction(value) and (value.__module__.startswith("prpsp.") or value in JITABLE)
            if is_ours and value not in found:
                found.add(value)
                pending.append(value)
    return found


def _fingerprint(kernel: Callable[..., Any]) -> str:
    """A hash of every file that the kernel draws a function from, and of every constant it reads."""
    files, constants = {__file__, reference.__file__}, set()
    for function in _functions_of(kernel):
        files.add(function.__code__.co_filename)
        for name, value in _names_in(function):
            if isinstance(value, int | float):
                constants.add(f"{name}={value}")
            elif isinstance(value, type) and hasattr(value, "__members__"):
                constants.add(repr(list(value.__members__.values())))
    contents = sorted(Path(file).read_bytes() for file in files)
    return hashlib.sha256(b"".join(contents) + repr(sorted(constants)).encode()).hexdigest()
