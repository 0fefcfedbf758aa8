"""How a kernel is written, so that one source runs interpreted and compiled.

A kernel is a plain function `kernel(data, search)` in the subset of Python that numba compiles. Every function of the
package that it calls is compiled with it. They allocate nothing and return no array: all memory comes in `data`, a
named tuple of NumPy arrays, records and further named tuples. A dataclass takes the place of a named tuple where a
table has to grow. Nothing here imports numba.
"""

from collections.abc import Callable
from typing import Any, TypeVar

# NumPy arrays of int64 and of float64. A kernel treats their items as plain numbers, which NumPy's types forbid.
Ints = Any
Floats = Any
F = TypeVar("F", bound=Callable[..., Any])

NONE = -1
INFINITE = 1 << 60

# The functions that are marked for kernels, and what numba compiles in their place.
JITABLE: dict[Callable[..., Any], Callable[..., Any] | str] = {}
PYTHON = "python"


def jitable(function: F) -> F:
    """Mark a function from outside the package, so that it is compiled with a kernel that calls it."""
    JITABLE[function] = function
    return function


def compiled_as(replacement: Callable[..., Any] | str) -> Callable[[F], F]:
    """Mark a function that is replaced by something else when a kernel is compiled.

    The replacement is another function, the name of an LLVM instruction, the symbol of a global number, or PYTHON. With
    PYTHON the machine code calls back into the interpreter. Such a function takes whole numbers and returns a truth
    value or nothing, and an exception that it raises ends the kernel.
    """

    def mark(function: F) -> F:
        """Register the function with its replacement, and return it unchanged."""
        JITABLE[function] = replacement
        return function

    return mark
