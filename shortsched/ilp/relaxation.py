"""The LP relaxation, solved exactly, and what its vertex says of the integer optimum."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Literal

import numpy as np

from shortsched.frame.chunks import chunks
from shortsched.frame.limits import Limits
from shortsched.frame.widths import Integers, largest
from shortsched.ilp.program import Program, unlimited

# The steps to allow for an entry of a tableau, whose costs can be very long.
_STEPS_PER_ENTRY = 1024


@dataclass(frozen=True, eq=False)
class Vertex:
    """An optimal vertex x* with basis B. Every array is multiplied by `scale` = |det B|, and so is whole.

    A solution x costs sum(reduced * (x - x*)) / scale more than x*, and no term of that sum is negative.

    Attributes:
        point: x* itself.
        tableau: B^-1 A.
        reduced: c - duals.A, which is 0 on the basis.
    """

    program: Program
    basis: list[int]
    scale: int
    point: Integers
    tableau: Integers
    duals: Integers
    reduced: Integers

    @cached_property
    def floor(self) -> Integers:
        return self.point // self.scale

    def excess(self, x: Integers) -> int:
        """What a solution costs more than x*, times `scale`."""
        return int(self.program.c @ (x * self.scale - self.point))

    @cached_property
    def _radii(self) -> tuple[int, int]:
        """How far the nearest integer optimum can be from x*: in one variable, and in all together.

        One bound is Eisenbrand and Weismantel's. The other writes the difference as less than one each
        of N - M circuits, whose M + 1 entries are subdeterminants, and bounds those after Hadamard.
        """
        A = self.program.A
        rows, columns = A.shape
        steinitz = rows * (2 * rows * largest(A) + 1) ** rows
        circuits = (columns - rows) * math.isqrt(math.prod(sorted((A * A).sum(axis=0))[-rows:]))
        return min(steinitz, circuits), min(steinitz, (rows + 1) * circuits)

    @property
    def distance(self) -> int:
        """If there is an integer optimum, then there is one this near to x* in the 1-norm."""
        return self._radii[1]

    @cached_property
    def ranges(self) -> tuple[Integers, Integers]:
        """The least and the greatest value that each variable can have in that optimum."""
        program, radius = self.program, self._radii[0]
        highest = self.floor + radius + 1
        bounded = [j for j, bound in enumerate(program.upper) if bound is not None]
        highest[bounded] = np.minimum(highest[bounded], unlimited(program.upper)[bounded])
        for row, target in zip(program.A, program.b, strict=True):
            if row.min() >= 0 or row.max() <= 0:
                used = np.flatnonzero(row)
                highest[used] = np.minimum(highest[used], target // row[used])
        return np.maximum(self.floor - radius, 0), highest


def relax(program: Program, limits: Limits) -> Vertex | Literal["infeasible", "unbounded"]:
    """The two-phase simplex method with upper bounds. The rows must be independent."""
    rows, columns = program.A.shape
    simplex = _Simplex(program, limits)
    simplex.minimise(rows + 1)
    for r in range(rows):
        if simplex.basis[r] >= columns:
            if simplex.table[r, -1]:
                return "infeasible"
            simplex.pivot(r, int(np.flatnonzero(simplex.table[r, :columns])[0]))
    if not simplex.minimise(rows):
        return "unbounded"
    table = simplex.table
    point = np.where(simplex.at_upper, unlimited(program.upper), 0) * simplex.scale
    point[simplex.basis] = table[:rows, -1]
    duals = -table[rows, columns:-1] * simplex.signs
    return Vertex(
        program, simplex.basis, simplex.scale, point, table[:rows, :columns], duals, table[rows, :columns]
    )


def pivoted(table: Integers, scale: int, r: int, j: int, limits: Limits) -> tuple[Integers, int]:
    """A tableau and its scale after a pivot. By Bareiss's rule, the division leaves no remainder."""
    row, after = table[r] * (1 if table[r, j] > 0 else -1), np.empty_like(table)
    for chunk in chunks(len(row), _STEPS_PER_ENTRY * len(table), limits):
        after[:, chunk] = (table[:, chunk] * row[j] - np.outer(table[:, j], row[chunk])) // scale
    after[r] = row
    return after, row[j]


class _Simplex:
    """A tableau of whole numbers.

    Its rows are the program's, the costs, and the costs of phase one. Its columns are the program's, an
    artificial one for each row, and the basic values.
    """

    def __init__(self, program: Program, limits: Limits) -> None:
        rows, columns = program.A.shape
        self.limits = limits
        self.upper = [*program.upper, *[None] * rows]
        self.signs = unlimited([-1 if target < 0 else 1 for target in program.b])
        self.table: Integers = np.zeros((rows + 2, columns + rows + 1), dtype=object)
        self.table[:rows, :columns] = program.A * self.signs[:, None]
        self.table[:rows, columns:-1] = np.eye(rows, dtype=object)
        self.table[:rows, -1] = abs(program.b)
        self.table[rows, :columns] = program.c
        self.table[rows + 1, :columns] = -self.table[:rows, :columns].sum(axis=0)
        self.basis = list(range(columns, columns + rows))
        self.at_upper = np.zeros(columns, dtype=bool)
        self.scale = 1

    def minimise(self, cost_row: int) -> bool:
        """Move to a vertex that is best for these costs. False if there is none."""
        stalled = False
        while True:
            costs = self.table[cost_row, : len(self.at_upper)]
            slopes = np.where(self.at_upper, -costs, costs)
            entering = np.flatnonzero(slopes < 0)
            if len(entering) == 0:
                return True
            # The steepest first; but after a step of length 0, Bland's rule, which cannot cycle.
            for j in entering.tolist() if stalled else sorted(entering.tolist(), key=slopes.__getitem__):
                self.limits.check_time()
                block, bound = self._first_block(j), self.upper[j]
                if bound is not None and (block is None or bound <= block[0]):
                    self._flip(j)
                    continue
                if block is None:
                    return False
                step, leaving, rises = block
                self.pivot(self.basis.index(leaving), j)
                if rises:
                    self._flip(leaving)
                stalled = step == 0
                break

    def pivot(self, r: int, j: int) -> None:
        if self.at_upper[j]:
            self._flip(j)
        self.table, self.scale = pivoted(self.table, self.scale, r, j, self.limits)
        self.basis[r] = j

    def _first_block(self, j: int) -> tuple[Fraction, int, bool] | None:
        """How far x_j can move, the basic variable that stops it, and whether by its upper bound."""
        blocks = []
        for r, basic in enumerate(self.basis):
            fall = -self.table[r, j] if self.at_upper[j] else self.table[r, j]
            if fall > 0:
                blocks.append((Fraction(self.table[r, -1], fall), basic, False))
            elif fall < 0 and (bound := self.upper[basic]) is not None:
                blocks.append((Fraction(self.table[r, -1] - bound * self.scale, fall), basic, True))
        return min(blocks, default=None)

    def _flip(self, j: int) -> None:
        """Move a variable outside the basis to its other bound."""
        self.table[:, -1] += self.table[:, j] * self.upper[j] * (1 if self.at_upper[j] else -1)
        self.at_upper[j] ^= True
