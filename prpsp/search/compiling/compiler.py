"""Turns a kernel's source into machine code with numba."""

from collections import namedtuple
from collections.abc import Callable
from functools import cache
from typing import Any

import numba
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.extending import intrinsic, overload

from prpsp.search.abort import PENDING_SYMBOL
from prpsp.search.arrays import fields_of
from prpsp.search.compiling.cache import functions_of
from prpsp.search.compiling.linking import FAILED, Arguments, Code, symbol_of
from prpsp.search.compiling.reference import WORD, reader_of
from prpsp.search.source import JITABLE, PYTHON

# Without numba's runtime nothing is allocated and no references are counted.
OPTIONS = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True, "error_model": "numpy"}
SMALL_FUNCTION_BYTES = 400

_registered: set[Callable[..., Any]] = set()


class LinkOnlyLibrary(JITCodeLibrary):
    """A helper's code, which is only ever linked into a kernel.

    numba would optimise it and make machine code of it, and again with each caller on the way up to the kernel.
    Doing that once, for the kernel, nearly halves the wait.
    """

    def _optimize_final_module(self) -> None:
        """Keep the helper's code for linking, and skip numba's optimisation and code generation for it."""
        self._finalized = True
        self._get_module_for_linking()  # keeps a copy
        for function in self._final_module.functions:
            if not function.is_declaration:
                function.linkage = "available_externally"


class HelperCompiler(Compiler):
    """numba's compiler for the functions that a kernel calls. It puts their code into a LinkOnlyLibrary."""

    def __init__(self, typing_context: Any, target_context: Any, library: Any, *rest: Any) -> None:
        super().__init__(typing_context, target_context, LinkOnlyLibrary(target_context.codegen(), "helper"), *rest)


def compile_kernel(kernel: Callable[..., None], arguments: Arguments) -> Code:
    """Compile a kernel and all that it calls into one object file, for arguments of the types that these have."""
    if numba.config.DISABLE_JIT:
        raise RuntimeError("NUMBA_DISABLE_JIT is set")
    read = reader_of(numba.typeof(_as_tuples(arguments)))

    def entry(words: int, place: int, runs: int) -> None:
        """Read the arguments from the address `words` into the memory at `place`, and call the kernel if `runs`."""
        given = read(words, place)
        if runs:
            kernel(given.data, given.search)

    for function in functions_of(kernel) - _registered:
        _register(function, JITABLE.get(function, function))
        _registered.add(function)
    [compiled] = numba.njit("none(int64, int64, int64)", **OPTIONS)(entry).overloads.values()
    module = compiled.library._final_module
    needs = [each.name for each in [*module.functions, *module.global_variables] if each.is_declaration]
    needs = [name for name in needs if not name.startswith("llvm.")]
    return Code(compiled.library._get_compiled_object(), compiled.fndesc.llvm_func_name, needs)


def _as_tuples(value: Any) -> Any:
    """Turn the dataclasses in a kernel's arguments into named tuples, which numba knows."""
    fields = fields_of(value)
    return _tuple_class(value.__class__)(*map(_as_tuples, fields.values())) if fields else value


@cache
def _tuple_class(holder: type) -> Any:
    """Return a named tuple class with the same name and fields as this class."""
    return namedtuple(holder.__name__, holder.__annotations__, module=holder.__module__)


def _register(function: Callable[..., Any], source: Callable[..., Any] | str) -> None:
    """Tell numba what to compile where a kernel calls `function`: its source, or what `compiled_as` has named."""
    if source == PYTHON:
        source = _call_to_python(function)
    elif source == PENDING_SYMBOL:
        source = _global_number(PENDING_SYMBOL)
    elif isinstance(source, str):
        source = _instruction(source)
    small = len(source.__code__.co_code) < SMALL_FUNCTION_BYTES
    options = OPTIONS | {"forceinline": small, "pipeline_class": HelperCompiler}
    overload(function, jit_options=options, strict=False)(lambda *_, **__: source)


def _call_to_python(function: Callable[..., Any]) -> Callable[..., Any]:
    """Return a function for numba to compile that calls back into the interpreter to run `function`."""
    signature = types.int64(*[types.int64] * function.__code__.co_argcount)
    external = types.ExternalFunction(symbol_of(function), signature)

    def call(*numbers: int) -> bool:
        """Call the Python function from machine code, and return its truth value. Raise an error if it has failed."""
        answer = external(*numbers)
        if answer == FAILED:
            raise RuntimeError  # this only unwinds the machine code, and `linking` has the true exception
        return answer != 0

    return call


def _global_number(symbol: str) -> Callable[..., Any]:
    """Return a function for numba to compile that reads the global 64-bit number with this symbol."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        """Emit the LLVM code that loads the number."""
        variable = builder.module.globals.get(symbol) or cgutils.add_global_variable(builder.module, WORD, symbol)
        return builder.load_atomic(variable, "monotonic", align=8)  # a plain load could be moved out of a loop

    read = intrinsic(lambda typing_context: (types.int64(), generate))
    return lambda: read()


def _instruction(name: str) -> Callable[..., Any]:
    """Return a function for numba to compile that applies one of LLVM's bit-counting instructions to a word."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        """Emit the LLVM instruction."""
        zero_is_undefined = [] if name == "ctpop" else [ir.Constant(ir.IntType(1), 0)]
        return getattr(builder, name)(arguments[0], *zero_is_undefined)

    run = intrinsic(lambda typing_context, word: (types.int64(types.int64), generate))
    return lambda word: run(word)
