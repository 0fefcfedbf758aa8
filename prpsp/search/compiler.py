"""Turns a kernel's source into machine code with numba, and keeps it in numba's cache."""

import hashlib
import inspect
import threading
from collections.abc import Callable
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


def compile_kernel(kernel: Callable[..., None], data: Any, search: Any) -> Callable[..., None]:
    """The compiled kernel. It releases the interpreter lock while it runs."""
    with _lock:
        for function, source in list(JITABLE.items()):
            if function not in _registered:
                _register(function, source)
                _registered.add(function)

        def entry(data: Any, search: Any) -> None:
            kernel(by_reference(data), by_reference(search))

        # numba notices no edit to a helper in another file, so each version of the source gets cache files of its own.
        entry.__qualname__ = f"{kernel.__name__}_{_fingerprint(kernel)[:16]}"
        options = OPTIONS | {"no_cpython_wrapper": False, "_nrt": True, "nogil": True}
        try:
            compiled = numba.njit(cache=True, **options)(entry)
        except RuntimeError:  # no folder to cache in can be written
            compiled = numba.njit(**options)(entry)
        return compiled.compile((numba.typeof(data), numba.typeof(search)))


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


def _fingerprint(kernel: Callable[..., Any]) -> str:
    """A hash of every file that the kernel draws a function from, and of every constant it reads."""
    files, constants = {__file__, reference.__file__}, {f"boundscheck={numba.config.BOUNDSCHECK}"}
    pending, seen = [kernel], {kernel}
    while pending:
        function = pending.pop()
        files.add(function.__code__.co_filename)
        names, scope = function.__code__.co_names, function.__globals__
        modules = [vars(scope[name]) for name in names if isinstance(scope.get(name), ModuleType)]
        for name, value in ((name, each.get(name)) for name in names for each in [scope, *modules]):
            if inspect.isfunction(value) and value in JITABLE and value not in seen:
                seen.add(value)
                pending.append(value)
            elif isinstance(value, int | float):
                constants.add(f"{name}={value}")
            elif isinstance(value, type) and hasattr(value, "__members__"):
                constants.add(repr(list(value.__members__.values())))
    contents = sorted(Path(file).read_bytes() for file in files)
    return hashlib.sha256(b"".join(contents) + repr(sorted(constants)).encode()).hexdigest()
