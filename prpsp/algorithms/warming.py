"""Compiles the kernels ahead of their use, to fill the cache on disk.

Run as a program, it takes "now" or "idle" (for a low priority), and then the names of kernels; none means all.
"""

import os
import sys
from collections.abc import Collection, Iterator

from prpsp.algorithms import METHODS
from prpsp.model.parts import Activity
from prpsp.model.project import Project
from prpsp.search.algorithm import resolve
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


if __name__ == "__main__":
    if sys.argv[1] == "idle" and hasattr(os, "nice"):
        os.nice(19)
    list(warm(sys.argv[2:]))
