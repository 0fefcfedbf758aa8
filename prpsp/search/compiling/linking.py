"""Loads and calls a kernel's machine code. It needs only llvmlite, which saves the second that numba takes to start."""

import ctypes
import struct
import sys
from collections.abc import Callable
from contextlib import suppress
from contextvars import ContextVar
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from prpsp.search import abort
from prpsp.search.arrays import fields_of
from prpsp.search.source import JITABLE, PYTHON

# numba's calling convention: pointers for the result and for an exception, and then the arguments of `entry`.
SIGNATURE = ctypes.CFUNCTYPE(ctypes.c_int, *[ctypes.c_void_p] * 4, ctypes.c_int64)
FINE = (0, -2)  # the statuses with which a function returns normally
OBJECT_HEAD = object.__basicsize__  # the bytes before a Python object's own fields
MOST_WORDS = 16  # of an array as the machine code holds it: five, and two for each dimension

FAILED = -1  # what a callback returns if it has raised an exception


class Code(NamedTuple):
    """A compiled kernel, as the compiler returns it and the cache stores it."""

    instructions: bytes  # an object file
    entry: str  # the symbol of the function to call
    needs: list[str]  # the symbols that it calls and does not hold


class Arguments(NamedTuple):
    """The two arguments of every kernel: the algorithm's own tables, and the `Search`."""

    data: Any
    search: Any


def machine() -> list[str]:
    """Describe the processor and the LLVM binding, so that cached code is used only where it can run."""
    import llvmlite
    import llvmlite.binding as llvm

    features = ""
    with suppress(RuntimeError):
        features = llvm.get_host_cpu_features().flatten()
    return [llvmlite.__version__, llvm.get_process_triple(), llvm.get_host_cpu_name(), features, str(OBJECT_HEAD)]


def layout_of(value: Any) -> Any:
    """Describe the fields, types and dimensions of a value, which is all that machine code assumes about it."""
    if fields := fields_of(value):
        return {name: layout_of(each) for name, each in fields.items()}
    if isinstance(value, np.ndarray):
        return value.dtype.descr, value.ndim, value.flags.c_contiguous
    return value.dtype.descr if isinstance(value, np.void) else type(value).__name__


def add_words(value: Any, words: list[int]) -> None:
    """Flatten a kernel's arguments into 64-bit numbers and array addresses, as `reference.reader_of` reads them."""
    for part in value if isinstance(value, tuple) else vars(value).values():
        if isinstance(part, np.ndarray):
            words.append(id(part))
        elif isinstance(part, np.void):  # from `record`, so the only one in its array
            words.append(id(part.base))
        elif isinstance(part, float):
            words += struct.unpack("q", struct.pack("d", part))
        elif isinstance(part, int | np.generic):
            words.append(int(part))
        else:
            add_words(part, words)


class Call:
    """One call of a kernel's machine code."""

    def __init__(self, function: Any, arguments: Arguments) -> None:
        self.function = function
        self.arguments = arguments
        self.place: Any = None  # the memory in which the machine code keeps its view of the arguments
        self.error: BaseException | None = None  # from a callback

    def enter(self, runs: bool) -> int:
        """Let the machine code read the arguments, and run the kernel if `runs` is true. Return its status."""
        words: list[int] = []
        add_words(self.arguments, words)
        if self.place is None:
            self.place = np.empty(MOST_WORDS * len(words), np.int64)
        result, exception = ctypes.byref(ctypes.c_void_p()), ctypes.byref(ctypes.c_void_p())
        return self.function(result, exception, struct.pack(f"{len(words)}q", *words), self.place.ctypes.data, runs)


_call: ContextVar[Call] = ContextVar("call")  # the one on this thread


def symbol_of(function: Callable[..., Any]) -> str:
    """Return the name under which machine code calls back a Python function."""
    return f"prpsp_{function.__name__}"


def _callback(function: Callable[..., Any]) -> Any:
    """Wrap a Python function for machine code to call. An exception is kept in the Call, and FAILED is returned."""

    def call_back(*numbers: int) -> int:
        """Run the Python function, and let the machine code read its arguments anew."""
        call = _call.get()
        try:
            answer = bool(function(*numbers))
            call.enter(runs=False)  # the function may have replaced tables
        except BaseException as error:
            call.error = error.with_traceback(None)
            return FAILED
        return answer

    return ctypes.CFUNCTYPE(ctypes.c_int64, *[ctypes.c_int64] * function.__code__.co_argcount)(call_back)


@cache
def start_llvm() -> list[Any]:
    """Tell LLVM what machine code needs of Python. The callbacks are returned so that the cache keeps them alive.

    Raises an OSError where the system forbids executable memory, in which machine code would crash the process.
    """
    import llvmlite.binding as llvm

    llvm.check_jit_execution()
    callbacks = {symbol_of(function): _callback(function) for function, mark in JITABLE.items() if mark == PYTHON}
    for symbol, callback in callbacks.items():
        llvm.add_symbol(symbol, ctypes.cast(callback, ctypes.c_void_p).value)
    llvm.add_symbol(abort.PENDING_SYMBOL, ctypes.addressof(abort.PENDING))
    return list(callbacks.values())


def link(code: Code) -> Callable[[Any, Any], None]:
    """Load a compiled kernel into this process, and return a function that runs it without the interpreter lock."""
    import llvmlite.binding as llvm

    with suppress(RuntimeError):  # older versions need this call, and newer ones refuse it
        llvm.initialize()
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine()
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), target)
    if sys.platform != "linux" or not all(map(llvm.address_of_symbol, code.needs)):
        from numba.core.registry import cpu_target

        cpu_target.target_context.refresh()  # which registers numba's own symbols
    if missing := [name for name in code.needs if not llvm.address_of_symbol(name)]:
        raise RuntimeError(f"{missing[0]} is missing")  # LLVM would end the process
    engine.add_object_file(llvm.ObjectFileRef.from_data(code.instructions))
    engine.finalize_object()
    function = SIGNATURE(engine.get_function_address(code.entry))
    engine.detach()  # never freed, since a thread may still run the code when Python shuts down

    def kernel(data: Any, search: Any) -> None:
        """Run the machine code on these arguments, and raise any exception that it or a callback has met."""
        call = Call(function, Arguments(data, search))
        token = _call.set(call)
        try:
            status = call.enter(runs=True)
        finally:
            _call.reset(token)
        if call.error is not None:
            raise type(call.error)(*call.error.args)  # a new one, or it and this frame would keep each other alive
        if status not in FINE:
            raise IndexError("A compiled kernel has failed, most likely at an index. compiled=False shows where.")

    return kernel
