"""Provides each kernel's machine code, from the cache or the compiler. If both fail, its Python source is run."""

import subprocess
import threading
import warnings
from collections.abc import Callable
from typing import Any

from prpsp.browser import IN_BROWSER
from prpsp.search.compiling import cache
from prpsp.search.compiling.linking import Arguments, link, start_llvm

Kernel = Callable[..., None]
LOADED: dict[Kernel, Kernel] = {}
COMPILERS: dict[Kernel, subprocess.Popen[bytes] | None] = {}
_failures: list[Exception] = []
_lock = threading.Lock()


def _linked(kernel: Kernel, arguments: Arguments, only_cached: bool) -> Kernel | None:
    """Return the kernel as a callable in machine code, or None if it is not in the cache and may not be compiled."""
    start_llvm()
    name = cache.file_name(kernel, arguments)
    code = cache.read(name)
    if code is None and not only_cached:
        from prpsp.search.compiling.compiler import compile_kernel

        cache.write(name, code := compile_kernel(kernel, arguments))
    return code and link(code)


def load(kernel: Kernel, data: Any, search: Any, only_cached: bool = False) -> bool:
    """Put a kernel into LOADED, and return True. Return False if it is not in the cache and `only_cached` is set.

    If compiling fails, this warns once, and from then on the kernels' Python source is loaded instead. So it is
    in a web browser, which has no numba, without a warning.
    """
    found: Kernel | None = kernel
    try:
        with _lock:
            if not _failures and not IN_BROWSER:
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


def is_background_done(kernel: Kernel) -> bool:
    """Return whether the process that `compile_in_background` started for a kernel has ended, well or not."""
    process = COMPILERS.get(kernel)
    return kernel in COMPILERS and (process is None or process.poll() is not None)
