"""Finds an optimal vertex of the assignment LP, over the type-machine pairs that take at most `cutoff`."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array

from baselines.highs_model import load
from shortsched.frame.highs import HighsRunner
from shortsched.frame.limits import Limits
from shortsched.frame.widths import Integers
from shortsched.ilp.program import Program, unlimited
from shortsched.ilp.relaxation import Vertex, relax
from shortsched.placement import Indices
from shortsched.start.floats import to_floats

_BYTES_PER_PAIR, _BYTES_PER_EXACT_ENTRY = 1000, 400
# A share of a copy that is smaller than this is rounding error.
_TOLERANCE = 1e-7
_MULTIPLIER_BITS = 52


class Relaxed(NamedTuple):
    whole: Indices  # Types by machines: the copies there, rounded down.
    is_split: NDArray[np.bool_]  # Where a part of one more copy is.
    multipliers: Integers  # The dual value of each machine's row, in any unit. All are at least 0.


def float_vertex(times: Integers, counts: Indices, cutoff: int, limits: Limits) -> Relaxed | None:
    """Solve the LP by HiGHS's simplex method, in floating point. None if that fails."""
    types, machines = np.nonzero(times <= cutoff)
    pairs, m = len(types), times.shape[1]
    limits.reserve(_BYTES_PER_PAIR * pairs)
    # A variable is the share of a type's copies, and loads are scaled so that their least possible mean is 1.
    work = to_floats(times[types, machines])[0] * counts[types]
    work /= np.minimum.reduceat(work, np.searchsorted(types, np.arange(len(counts)))).sum() / m or 1
    if not np.isfinite(work).all():
        return None
    limits.check_time()
    # A row for each machine, and then one for each type. The last column is the makespan.
    rows = np.append(np.column_stack([machines, m + types]), np.arange(m))
    entries = np.append(np.column_stack([work, np.ones(pairs)]), -np.ones(m))
    matrix = csc_array((entries, rows, np.append(2 * np.arange(pairs + 1), len(rows))))
    upper = np.append(np.zeros(m), np.ones(len(counts)))
    lower, tops = np.where(upper, upper, -np.inf), np.full(pairs + 1, np.inf)
    solver = load(np.append(0 * work, 1), tops, matrix, lower, upper, solver="simplex", presolve="on")
    HighsRunner(solver, limits).run()
    if solver.getModelStatus().name != "kOptimal":
        return None
    solution = solver.getSolution()
    copies = np.zeros(times.shape)
    copies[types, machines] = np.clip(solution.col_value[:-1], 0, 1) * counts[types]
    whole = np.floor(copies + _TOLERANCE).astype(np.int64)
    is_split = copies > whole
    # With very many copies floats lose some, which are then a negligible share of their type.
    lost = counts - whole.sum(axis=1)
    whole[np.arange(len(counts)), whole.argmax(axis=1)] += np.where(
        (lost < 0) | (lost > is_split.sum(axis=1)), lost, 0
    )
    multipliers = np.clip(-np.array(solution.row_dual[:m]), 0, 1) * 2**_MULTIPLIER_BITS
    return Relaxed(whole, is_split, multipliers.astype(np.int64))


def exact_vertex(times: Integers, counts: Indices, cutoff: int, limits: Limits) -> Relaxed:
    """Solve the LP exactly, which is far slower. Its columns are the pairs, idle times and makespan."""
    types, machines = np.nonzero(times <= cutoff)
    pairs, (type_count, m) = np.arange(len(types)), times.shape
    limits.reserve(_BYTES_PER_EXACT_ENTRY * (type_count + m) * (len(pairs) + type_count + m))
    A = np.zeros((type_count + m, len(pairs) + m + 1), dtype=object)
    A[types, pairs], A[type_count + machines, pairs] = 1, times[types, machines].astype(object)
    A[type_count:, len(pairs) : -1], A[type_count:, -1] = np.eye(m, dtype=object), -1
    costs = unlimited([0] * (len(pairs) + m) + [1])
    vertex = relax(Program(A, unlimited(counts.tolist() + [0] * m), costs, [None] * len(costs)), limits)
    assert isinstance(vertex, Vertex)
    whole, is_split = np.zeros(times.shape, np.int64), np.zeros(times.shape, bool)
    whole[types, machines] = vertex.floor[pairs]
    is_split[types, machines] = vertex.point[pairs] % vertex.scale > 0
    return Relaxed(whole, is_split, -vertex.duals[type_count:])
