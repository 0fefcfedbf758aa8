"""Each kernel's machine code: from the cache, from the compiler, or, if both fail, the source in its place."""

import os
import subprocess
import sys
import warnings
from collections.abc import Callable
from typing import Any

Kernel = Callable[..., None]
LOADED: dict[Kernel, Kernel] = {}
_compilers: dict[Kernel, subprocess.Popen[bytes]] = {}
_failures: list[Exception] = []


def load(kernel: Kernel, data: Any, search: Any, only_cached: bool = False) -> bool:
    """Put it into LOADED. False if it is not in the cache and may not be compiled."""
    found: Kernel | None = kernel
    try:
        if not _failures:
            from prpsp.search.compiler import compile_kernel

            found = compile_kernel(kernel, data, search, only_cached)
    except Exception as error:  # numba can fail in any way, and the source runs without it
        _failures.append(error)
        cause = f"{type(error).__name__}: {str(error).strip().partition(chr(10))[0][:200]}"
        warnings.warn(
            f"numba cannot compile here ({cause}). The searches run in the interpreter, with the same results "
            "but a few hundred times as slowly.",
            stacklevel=1,
        )
    if found is not None:
        LOADED[kernel] = found
    return found is not None


def start_warming(*names: str, is_urgent: bool = False) -> subprocess.Popen[bytes]:
    """Compile kernels into the cache, in a process that may outlive this one. Without names, all."""
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "prpsp.algorithms.warming", "now" if is_urgent else "idle", *names],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
        start_new_session=True,
    )


def compile_apart(kernel: Kernel) -> bool:
    """Have another process compile it, since the compiler would hold up the interpreter. False once that is over."""
    try:
        if kernel not in _compilers:
            _compilers[kernel] = start_warming(kernel.__name__, is_urgent=True)
    except OSError:
        return False
    return _compilers[kernel].poll() is None
