"""The time-indexed models as sparse matrices.

All three are built with a binary variable for each activity, mode and start. That is the pulse formulation, and
with the variables named for their completion times it is Sprecher and Drexl's. The step formulation follows by
substitution.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from prpsp.model.errors import InputError
from prpsp.model.parts import Mode, Resource
from prpsp.model.project import Project, all_modes, numbered_lags, numbered_precedences
from prpsp.model.temporal import Analysis
from prpsp.search.source import INFINITE, Floats, Ints

MAX_ENTRIES = 10_000_000
OBJECTIVE = 0  # its coefficients are the first row


class Block(NamedTuple):
    """The variables of one activity in one mode: a column for each possible start."""

    number: int  # of the mode, from 0
    mode: Mode
    starts: Ints
    columns: Ints


class Matrix(NamedTuple):
    """A model as plain data: minimise the first row over binary x, subject to lower ≤ A x ≤ upper in the others."""

    lower: list[float]
    upper: list[float]
    entries: list[tuple[Ints, ...]]  # rows, columns and values, in the pulse formulation
    follows: Ints  # by column: whether the step formulation replaces it by x_it − x_i,t−1


class Model:
    """A project's time-indexed model. Creating it numbers the variables, and `build` adds the rows."""

    def __init__(self, project: Project, analysis: Analysis, formulation: str) -> None:
        self.project, self.horizon, self.formulation = project, analysis.latest[-1], formulation
        self.blocks: list[list[Block]] = []
        self.row_names, self.lower, self.upper = ["makespan"], [-np.inf], [np.inf]
        self.entries: list[tuple[Ints, ...]] = []
        self.size = self.width = self.largest = 0
        deadlines = [None, *(activity.deadline for activity in project.activities), None]
        for modes, first, last, due in zip(
            all_modes(project), analysis.earliest, analysis.latest, deadlines, strict=True
        ):
            self.blocks.append([])
            for number, mode in enumerate(modes):
                finish = min(self.horizon, INFINITE if due is None else due)
                stop = min(last, finish - mode.duration) + 1
                self.grow(max(stop - first, 0))
                starts = np.arange(first, stop)
                self.blocks[-1].append(Block(number, mode, starts, self.width + starts - first))
                self.width += len(starts)

    def grow(self, entries: int) -> None:
        """Count more coefficients towards the model's size, and raise an InputError once it is too large."""
        self.size += entries
        if self.size > MAX_ENTRIES:
            raise InputError(
                f"This project is too large for mip: its model would have over {MAX_ENTRIES:,} coefficients. "
                "Give it a nearer deadline, measure time in longer periods, or use another algorithm."
            )

    def row(self, name: str, lower: float = -np.inf, upper: float = np.inf) -> int:
        """Add an empty constraint with this name and these bounds, and return its row number."""
        self.grow(10)  # what a row with its name takes in memory
        self.row_names.append(name)
        self.lower.append(lower)
        self.upper.append(upper)
        return len(self.lower) - 1

    def put(self, rows: Any, columns: Ints, values: Any) -> None:
        """Add coefficients to the matrix. `rows` and `values` may each be one number for all the columns."""
        self.grow(len(columns))
        self.largest = max(self.largest, int(np.abs(values).max(initial=0)))
        self.entries.append(np.broadcast_arrays(rows, columns, values))

    def put_time(self, row: int, i: int, sign: int, finish: bool = False) -> None:
        """Add `sign` times the start of activity i to a row, or times its finish if `finish` is true."""
        for block in self.blocks[i]:
            self.put(row, block.columns, sign * (block.starts + finish * block.mode.duration))

    def build(self, deadline: int) -> Iterator[None]:
        """Add the objective and all constraints, for schedules that end by the deadline.

        It is a generator that yields often, so that the caller can stop in between.
        """
        project, end = self.project, len(self.blocks) - 1
        self.put_time(OBJECTIVE, end, 1)
        if deadline < self.horizon:
            self.put_time(self.row("deadline", upper=deadline), end, 1)
        for i, blocks in enumerate(self.blocks):
            self.put(self.row(f"once_{i}", 1, 1), np.concatenate([block.columns for block in blocks]), 1)
        links = [(i, j, 0, True) for i, j in numbered_precedences(project)]
        # Arcs to higher numbers form no cycle, so they lead to an activity that is tied to the end.
        links += [(i, end, 0, True) for i in sorted(set(range(1, end)) - {i for i, j, _, _ in links if i < j})]
        links += [(i, j, lag, False) for i, j, lag in numbered_lags(project)]
        for number, (i, j, lag, after_finish) in enumerate(links, 1):
            row = self.row(f"arc{number}_{i}_{j}", lower=lag)
            self.put_time(row, j, 1)
            self.put_time(row, i, -1, after_finish)
            yield
        for k, resource in enumerate(project.resources, 1):
            yield from self.add_resource(k, resource)
        if self.formulation == "step":
            yield from self.add_monotonicity()

    def add_monotonicity(self) -> Iterator[None]:
        """Add the step formulation's rows x_i,t−1 ≤ x_it: an activity that has started stays started."""
        for i, (block, *_) in enumerate(self.blocks):
            rises = []
            for t in block.starts[1:]:
                rises.append(self.row(f"rise_{i}_{t}", lower=0))
                yield
            self.put(np.array(rises, np.int64), block.columns[1:], 1)

    def add_resource(self, k: int, resource: Resource) -> Iterator[None]:
        """Add the capacity rows of resource number k: one for each period if it is renewable, and else one."""
        first_row = len(self.lower)
        periods = np.array(resource.periods, np.int64)
        if resource.kind == "renewable":
            for period in range(1, self.horizon + 1):
                self.row(f"resource_{k}_{period}", upper=resource.capacity_in(period))
                yield
        else:
            self.row(f"resource_{k}", upper=resource.capacities[0])
        for _, mode, starts, columns in (block for blocks in self.blocks for block in blocks):
            demand = mode.demands.get(resource.name, 0)
            if demand and resource.kind == "nonrenewable":
                self.put(first_row, columns, demand)
            elif demand and resource.kind == "partial":
                usage = periods.searchsorted(starts + mode.duration, "right") - periods.searchsorted(starts, "right")
                self.put(first_row, columns[usage > 0], demand * usage[usage > 0])
            elif demand and len(starts):
                for running in range(mode.duration):
                    self.put(first_row + starts + running, columns, mode.demand_in(resource.name, running + 1))
                    yield
            yield

    def matrix(self) -> Matrix:
        """Return the model as plain data that can be sent to HiGHS. Call it after `build`."""
        is_step = self.formulation == "step"
        follows = [(np.arange(len(block.starts)) > 0) & is_step for blocks in self.blocks for block in blocks]
        return Matrix(self.lower, self.upper, self.entries, np.concatenate(follows))

    def column_names(self) -> list[str]:
        """Return the variables' names: x_i_t by start, or Sprecher and Drexl's x_j_m_t by mode and finish."""
        return [
            f"x_{i}_{block.number + 1}_{t + block.mode.duration}" if self.formulation == "modes" else f"x_{i}_{t}"
            for i, blocks in enumerate(self.blocks)
            for block in blocks
            for t in block.starts.tolist()
        ]

    def schedule(self, x: Floats) -> tuple[list[int], list[int]]:
        """Return the starts and the modes, counted from 0, that a solution x stands for.

        In every formulation an activity starts at its first variable that is 1. If it has none, its start is −1.
        """
        chosen = [
            next(((int(t), block.number) for block in blocks for t in block.starts[x[block.columns] > 0.5]), (-1, 0))
            for blocks in self.blocks
        ]
        return [t for t, _ in chosen], [number for _, number in chosen]
