"""Calls a kernel's machine code. That takes only llvmlite: numba would need a second to start, and is not imported."""

import ctypes
import struct
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

# numba's convention: a status, from places for the result and for an exception, and then the arguments.
SIGNATURE = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_char_p)
FINE = (0, -2)
OBJECT_HEAD = object.__basicsize__


class Code(NamedTuple):
    instructions: bytes  # an object file
    entry: str
    needs: list[str]  # the symbols that it calls and does not hold


class Arguments(NamedTuple):
    data: Any
    search: Any


def machine() -> list[str]:
    import llvmlite
    import llvmlite.binding as llvm

    features = ""
    with suppress(RuntimeError):
        features = llvm.get_host_cpu_features().flatten()
    return [llvmlite.__version__, llvm.get_process_triple(), llvm.get_host_cpu_name(), features, str(OBJECT_HEAD)]


def layout_of(value: Any) -> Any:
    """All that the machine code takes for granted about a value."""
    if isinstance(value, tuple):
        return getattr(value, "_fields", ()), [layout_of(each) for each in value]
    if isinstance(value, np.ndarray):
        return value.dtype.descr, value.ndim, value.flags.c_contiguous
    return value.dtype.descr if isinstance(value, np.void) else type(value).__name__


def add_words(value: Any, words: list[int]) -> None:
    """Numbers and the addresses of arrays, in the order in which `reference.reader_of` takes them."""
    for part in value:
        if isinstance(part, np.ndarray):
            words.append(id(part))
        elif isinstance(part, tuple):
            add_words(part, words)
        elif isinstance(part, np.void):  # from `record`, so the only one in its array
            words.append(id(part.base))
        else:
            words += struct.unpack("q", struct.pack("d", part)) if isinstance(part, float) else [int(part)]


def link(code: Code) -> Callable[[Any, Any], None]:
    """The kernel as a function, which releases the interpreter lock."""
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
        words: list[int] = []
        add_words((data, search), words)
        result, exception = ctypes.byref(ctypes.c_void_p()), ctypes.byref(ctypes.c_void_p())
        if function(result, exception, struct.pack(f"{len(words)}q", *words)) not in FINE:
            raise IndexError("A compiled kernel has failed, most likely at an index. compiled=False shows where.")

    return kernel
