"""Presolve, after which every solver may assume distinct, non-zero columns and independent rows."""

import math
from collections import defaultdict
from dataclasses import dataclass
from functools import reduce

import numpy as np

from shortsched.frame.chunks import time_checked
from shortsched.frame.limits import Limits
from shortsched.frame.widths import Integers
from shortsched.ilp.program import Program, unlimited


@dataclass(frozen=True)
class Presolved:
    """A smaller program, each of whose columns stands for the equal columns in `members`.

    `has_ray` says that a zero column has a negative cost and no bound.
    """

    original: Program
    program: Program
    members: list[list[int]]
    fixed: dict[int, int]
    has_ray: bool

    def restore(self, x: Integers) -> list[int]:
        """Turn a solution of the smaller program into one of the original."""
        full = [self.fixed.get(j, 0) for j in range(len(self.original.c))]
        for members, left in zip(self.members, map(int, x), strict=True):
            for j in members:
                bound = self.original.upper[j]
                full[j] = left if bound is None else min(left, bound)
                left -= full[j]
        return full


def presolve(program: Program, limits: Limits) -> Presolved | None:
    """Simplify the program. Returns None if Ax = b has no solution even in integers of either sign."""
    equal: dict[tuple[int, ...], list[int]] = defaultdict(list)
    for j, column in enumerate(time_checked(zip(*program.A.tolist(), strict=True), limits)):
        if program.upper[j] != 0:
            equal[column].append(j)
    gainful = [j for j in equal.pop((0,) * len(program.b), []) if program.c[j] < 0]
    fixed = {j: bound for j in gainful if (bound := program.upper[j]) is not None}

    members: list[list[int]] = []
    upper: list[int | None] = []
    for columns in equal.values():
        limits.check_time()
        by_cost: dict[int, list[int]] = defaultdict(list)
        for j in time_checked(columns, limits):
            by_cost[program.c[j]].append(j)
        for cost in time_checked(sorted(by_cost), limits):
            bounds = [bound for j in by_cost[cost] if (bound := program.upper[j]) is not None]
            members.append(by_cost[cost])
            upper.append(sum(bounds) if len(bounds) == len(by_cost[cost]) else None)
            if upper[-1] is None:
                break

    kept = [columns[0] for columns in members]
    rows = _independent_rows(program.A[:, kept], program.b, limits)
    if rows is None:
        return None
    A = program.A[rows][:, kept]
    divisors = unlimited([math.gcd(*row) for row in time_checked(A, limits)])
    unit = reduce(math.gcd, time_checked(program.c[kept], limits), 0) or 1
    costs = unlimited([cost // unit for cost in time_checked(program.c[kept], limits)])
    smaller = Program(A // divisors[:, None], program.b[rows] // divisors, costs, upper)
    return Presolved(program, smaller, members, fixed, has_ray=len(fixed) < len(gainful))


def _independent_rows(A: Integers, b: Integers, limits: Limits) -> list[int] | None:
    """Rows that imply the others, by Euclid's algorithm on columns. None if b is not in their lattice."""
    A, rest, rows = A.copy(), b.copy(), []
    for r in range(len(b)):
        limits.check_time()
        while len(present := np.flatnonzero(A[r])) > 1:
            limits.check_time()
            pivot = present[np.argmin(abs(A[r, present]))]
            others = present[present != pivot]
            A[:, others] -= np.outer(A[:, pivot], A[r, others] // A[r, pivot])
        if len(present):
            column = A[:, present[0]]
            rest -= rest[r] // column[r] * column
            A = np.delete(A, present[0], axis=1)
            rows.append(r)
        if rest[r]:
            return None
    return rows
