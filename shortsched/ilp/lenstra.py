"""Lenstra's algorithm, in 2^O(N^2) steps for N variables, each polynomial in the length of the numbers.

The integer solutions of Ax = b are a lattice, and those with x >= 0 lie in a polytope. Measure x_j in units
of 1 + its greatest value there. Then the polytope lies within sqrt(N) of the mean of the N vertices at which
those values are taken, and every lattice point within 1 / 2N of that mean lies in the polytope. Reduce the
basis in that norm. Either Babai's point is that near, or the last vector stands 2^-O(N) clear of the others,
and only 2^O(N) layers across it meet the polytope. Search each of them.

A node first tries a few layers of its parent's basis, which is usually still good. That adds at most those
few to its children. The formulation, on a basis of the equations' solutions, is that of Aardal, Hurkens and
Lenstra.
"""

from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from math import ceil, floor

import numpy as np

from shortsched.errors import LimitError
from shortsched.frame.bisection import least_value
from shortsched.frame.limits import Limits
from shortsched.frame.widths import Integers
from shortsched.ilp.lattice import Lattice, solutions
from shortsched.ilp.polytope import Polytope, Spend
from shortsched.ilp.program import MethodPlan, unlimited
from shortsched.ilp.relaxation import Vertex

# FLINT does not check the time limit, and with more variables its calls would take seconds.
MOST_VARIABLES = 120
_INHERITED_LAYERS = 2
_STEPS_PER_NODE, _STEPS_TO_REDUCE = 20_000, 1500


def natural_solution(A: Integers, b: Integers, spend: Spend) -> Integers | None:
    """Some x >= 0 in integers with Ax = b, or None. The real solutions must be bounded."""
    check_variables(A.shape[1])
    polytope: Polytope | None = Polytope(A.shape[1], spend)
    for row, target in zip(A.tolist(), b.tolist(), strict=True):
        polytope = polytope and polytope.cut(row, target)
    lattice = polytope and solutions(A, b)
    return _reduce_and_branch(lattice, polytope, spend) if polytope and lattice else None


def check_variables(count: int) -> None:
    if count > MOST_VARIABLES:
        raise LimitError(
            f"Lenstra's algorithm takes at most {MOST_VARIABLES} variables, slack included, but this "
            f"needs {count:,}"
        )


def _reduce_and_branch(lattice: Lattice, polytope: Polytope, spend: Spend) -> Integers | None:
    if len(lattice.basis):
        lattice = lattice.reduced(*_rounding(polytope, len(lattice.origin)))
        spend(_STEPS_TO_REDUCE * lattice.basis.size)
    return _branch(lattice, polytope, spend, is_reduced=True)


def _branch(lattice: Lattice, polytope: Polytope, spend: Spend, *, is_reduced: bool) -> Integers | None:
    if lattice.origin.min() >= 0:
        return lattice.origin
    if not len(lattice.basis):
        return None
    spend(_STEPS_PER_NODE)
    form = lattice.duals[-1]
    for tried, value in enumerate(_from_the_middle(-polytope.greatest(-form), polytope.greatest(form))):
        if tried == _INHERITED_LAYERS and not is_reduced:
            return _reduce_and_branch(lattice, polytope, spend)
        layer = polytope.cut(form, value)
        assert layer is not None
        if (x := _branch(lattice.layer(value), layer, spend, is_reduced=False)) is not None:
            return x
    return None


def _rounding(polytope: Polytope, variables: int) -> tuple[Integers, Integers]:
    """Whole weights under which the polytope is about as wide in every direction, and its weighted centre."""
    tops, vertices = [], []
    for axis in np.eye(variables, dtype=object):
        tops.append(floor(polytope.greatest(axis.tolist())) + 1)
        vertices.append(polytope.vertex())
    weights = 16 * variables**2 * max(tops) // unlimited(tops)
    return weights, np.sum([weights * unlimited(point) // scale for point, scale in vertices], 0) // variables


def _from_the_middle(low: Fraction, high: Fraction) -> Iterator[int]:
    """The integers between two bounds, from the middle outwards, since the middle layers are the largest."""
    below = floor((low + high) / 2)
    above = below + 1
    while below >= ceil(low) or above <= floor(high):
        if below - low >= high - above:
            yield below
            below -= 1
        else:
            yield above
            above += 1


def _optimum(vertex: Vertex, limits: Limits) -> Integers | None:
    """Minimise by raising a bound on the cost, from the LP's value, until a solution meets it.

    Each bound becomes a row with a slack variable.
    """
    program, columns = vertex.program, len(vertex.program.c)
    check_variables(columns)
    axes = np.eye(columns, dtype=object)
    bounds = [(axes[j], top) for j, top in enumerate(program.upper) if top is not None]
    bounds.append((axes.sum(axis=0), vertex.floor.sum() + columns + vertex.distance))

    def within(more: list[tuple[Integers, int]]) -> Integers | None:
        rows, tops = zip(*bounds, *more, strict=True)
        slack = np.eye(len(program.b) + len(rows), len(rows), -len(program.b), dtype=object)
        A = np.hstack([np.vstack([program.A, *rows]), slack])
        x = natural_solution(A, unlimited([*program.b, *tops]), lambda _: limits.check_time())
        return None if x is None else x[:columns]

    if (first := within([])) is None:
        return None
    found = [first]

    def is_met(cost: int) -> bool:
        if program.c @ found[-1] > cost and (x := within([(program.c, cost)])) is not None:
            found.append(x)
        return bool(program.c @ found[-1] <= cost)

    least_value(-(-program.c @ vertex.point // vertex.scale), int(program.c @ first), is_met)
    return found[-1]


def plan(vertex: Vertex, limits: Limits) -> MethodPlan:
    """No estimate is made, since this method keeps no table and "auto" never picks it."""
    return MethodPlan(0, 0, partial(_optimum, vertex, limits))
