"""Compiles the kernels ahead of their use, in this process or in another, to fill the cache on disk."""

import ctypes
import os
import subprocess
import sys
from collections.abc import Collection, Iterator
from contextlib import suppress

from prpsp.model.parts import Activity
from prpsp.model.project import Project
from prpsp.search.algorithm import METHODS, resolve
from prpsp.search.compiling.machine_code import COMPILERS, Kernel
from prpsp.search.driver import Run

FIRST = ("serial-scheme", "learning")  # what `auto` needs most


def warm(kernels: Collection[str] = ()) -> Iterator[str]:
    """Compile the named kernels, or all, and yield each algorithm's name once it is ready.

    Each runs on a tiny project. That is enough, since a kernel's argument types do not depend on the project.
    """
    project = Project([Activity("A", 1)])
    for algorithm in (METHODS[name] for name in dict.fromkeys([*FIRST, *METHODS])):
        if algorithm.narrator is not None and (not kernels or algorithm.kernel.__name__ in kernels):
            Run(project, algorithm, resolve(algorithm, project, None, {}, 0), compiled=True).work()
            yield algorithm.name


def start_warming(*names: str, is_urgent: bool = False) -> subprocess.Popen[bytes]:
    """Start and return a process that compiles the named kernels, or all, into the cache. It may outlive this one.

    It runs at a low priority unless `is_urgent` is true.
    """
    priority = "now" if is_urgent else "idle"
    return subprocess.Popen(
        [sys.executable, "-P", "-c", f"from {__name__} import main; main()", priority, *names],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
        start_new_session=True,  # Ctrl-C in the terminal is not meant for it
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),  # the same on Windows
    )


def compile_in_background(kernel: Kernel) -> None:
    """Have another process compile a kernel, once. In this one the compiler would slow the running search down."""
    if kernel not in COMPILERS:
        COMPILERS[kernel] = None
        with suppress(OSError):
            COMPILERS[kernel] = start_warming(kernel.__name__, is_urgent=True)


def main() -> None:
    """Run as the process that `start_warming` starts, with a priority and the names of kernels as its arguments."""
    if sys.argv[1] == "idle":
        if sys.platform == "win32":
            this_process = ctypes.c_void_p(-1)
            ctypes.windll.kernel32.SetPriorityClass(this_process, subprocess.IDLE_PRIORITY_CLASS)
        else:
            os.nice(19)
    list(warm(sys.argv[2:]))
