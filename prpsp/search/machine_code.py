"""Provides each kernel's machine code, from the cache or the compiler. If both fail, its Python source is run."""

import os
import subprocess
import sys
import threading
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from prpsp.search import cache
from prpsp.search.linking import Arguments, link, start_llvm

Kernel = Callable[..., None]
LOADED: dict[Kernel, Kernel] = {}
_compilers: dict[Kernel, subprocess.Popen[bytes] | None] = {}
_failures: list[Exception] = []
_lock = threading.Lock()


def _linked(kernel: Kernel, arguments: Arguments, only_cached: bool) -> Kernel | None:
    """Return the kernel as a callable in machine code, or None if it is not in the cache and may not be compiled."""
    start_llvm()
    name = cache.file_name(kernel, arguments)
    code = cache.read(name)
    if code is None and not only_cached:
        from prpsp.search.compiler import compile_kernel

        cache.write(name, code := compile_kernel(kernel, arguments))
    return code and link(code)


def load(kernel: Kernel, data: Any, search: Any, only_cached: bool = False) -> bool:
    """Put a kernel into LOADED, and return True. Return False if it is not in the cache and `only_cached` is set.

    If compiling fails, this warns once, and from then on the kernels' Python source is loaded instead.
    """
    found: Kernel | None = kernel
    try:
        with _lock:
            if not _failures:
                found = LOADED.get(kernel) or _linked(kernel, Arguments(data, search), only_cached)
    except Exception as error:  # numba can fail in any way, and the source runs without it
        _failures.append(error)
        cause = f"{type(error).__name__}: {str(error).strip().partition(chr(10))[0][:200]}"
        warnings.warn(
            f"numba cannot compile here ({cause}). The searches run in the interpreter, with the same results "
            "but far more slowly.",
            stacklevel=1,
        )
    if found is not None:
        LOADED[kernel] = found
    return found is not None


def start_warming(*names: str, is_urgent: bool = False) -> subprocess.Popen[bytes]:
    """Start a process that compiles the named kernels, or all, into the cache. It may outlive this process."""
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "prpsp.algorithms.warming", "now" if is_urgent else "idle", *names],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
        start_new_session=True,
    )


def compile_in_background(kernel: Kernel) -> None:
    """Have another process compile a kernel, once. In this one the compiler would slow the running search down."""
    if kernel not in _compilers:
        _compilers[kernel] = None
        with suppress(OSError):
            _compilers[kernel] = start_warming(kernel.__name__, is_urgent=True)


def is_background_done(kernel: Kernel) -> bool:
    """Return whether the process that `compile_in_background` started for a kernel has ended, well or not."""
    process = _compilers.get(kernel)
    return kernel in _compilers and (process is None or process.poll() is not None)
