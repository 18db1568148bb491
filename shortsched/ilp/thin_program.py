"""Scheduling by Lenstra's algorithm, on a program with a variable for each job type and each of its bins."""

import numpy as np

from shortsched.frame.limits import Limits
from shortsched.frame.problem import Problem
from shortsched.ilp.lenstra import check_variables, natural_solution
from shortsched.ilp.polytope import Spend
from shortsched.ilp.program import unlimited
from shortsched.placement import Placement
from shortsched.tables.model.row_program import build_program


def schedule_within(problem: Problem, value: int, limits: Limits, spend: Spend) -> Placement | None:
    """A schedule of at most this value, or None. Raises LimitError if there are too many variables."""
    if (program := build_program(problem, value, value, limits)) is None:
        return None
    is_option = np.arange(program.bins.shape[1]) < program.choices[:, None]
    types, rows = np.nonzero(is_option)[0], len(program.rows)
    check_variables(len(types) + rows)
    # Each type's copies add up, and each row with its slack fills its limit.
    A = np.zeros((len(program.types) + rows, len(types) + rows), dtype=object)
    A[types, np.arange(len(types))] = 1
    A[len(program.types) :] = np.hstack(
        [program.entries[is_option].T.astype(object), np.eye(rows, dtype=object)]
    )
    b = unlimited([*program.counts.tolist(), *program.b(value)])
    if (x := natural_solution(A, b, spend) if A.size else b) is None:
        return None
    chosen = np.zeros(is_option.shape, np.int64)
    chosen[is_option] = x[: len(types)]
    return program.placement(chosen)
