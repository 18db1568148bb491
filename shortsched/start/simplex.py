"""A primal simplex method with generalised upper bounds (GUB), for many job types and few rows.

An *option* of a job type is a machine, or rejection. Each type keeps one *key* option, which takes the copies
that its other options do not. The basis then needs only one column for each row. A column is a row's slack,
or the shift of a copy from its key to another option. Column 0 is the objective. The start may be any
schedule: an option that is in use but not basic is priced in both directions.
"""

import math
from typing import NamedTuple

import numpy as np

from shortsched.frame.chunks import CHUNK_STEPS
from shortsched.frame.compiled import inner, interpretable_kernel
from shortsched.frame.limits import Limits
from shortsched.placement import Indices
from shortsched.start.floats import Floats

# The inverse is worked out afresh after this many steps of arithmetic, and the time limit is checked.
_STEPS_PER_CALL = 2 * 10**7
_PIVOTS_PER_CALL = 2000
_PIVOTS_WITHOUT_DRIFT = 24
_MAX_CALLS = 500
# A rate below this is taken for rounding.
_TINY = 1e-9


class Constraints(NamedTuple):
    """The matrix of the LP, in a form that stores one number for each type and option."""

    uses: Floats  # Types by options: what a copy adds to its option's load rows, or -1 if it is barred.
    classes: Indices  # A type of class c adds to the load rows 0 to c.
    rows_of: Indices  # Each option's load rows, then the row that counts its copies; -1 where there is none.


class _Point(NamedTuple):
    shares: Floats  # Types by options: the copies.
    slacks: Floats  # What is left of each row.
    keys: Indices  # Each type's key.


class _Basis(NamedTuple):
    types: Indices  # The type of the column at each position, or -1 for a slack.
    options: Indices  # Its option, or the slack's row.
    columns: Floats  # Positions by rows.
    inverse: Floats  # Positions by rows: it puts a column in terms of the basis.


class _Work(NamedTuple):
    rates: Floats  # Like `rows_of`: the price of a unit of use for each class, then that of a slot.
    column: Floats  # The entering column.
    change: Floats  # What each basic column loses for a unit of it.
    stride: int  # From one type to the next that is priced.


class _Entering(NamedTuple):
    job_type: int  # -1 for a slack.
    option: int  # Or the slack's row.
    sign: float  # 1 if it grows, and -1 if it shrinks.


class _Blocker(NamedTuple):
    """The outcome of the ratio test: the variable that reaches 0 first."""

    position: int  # A position in the basis, or -1 for the entering column itself.
    is_key: bool  # Whether it is not that column, but the key of its type.
    step: float  # How far the entering column has gone by then; infinite if nothing blocks it.


def minimise(constraints: Constraints, sides: Floats, soft: Floats, shares: Floats, limits: Limits) -> Floats:
    """Minimise z, where each row's total is at most `sides` plus `soft` times z. Returns the rows' prices.

    `shares` is types by options: a start that obeys the rows that are not soft. It becomes the solution.
    """
    rows, types = len(sides), len(shares)
    point = _Point(shares, sides.copy(), np.zeros(types, np.int64))
    _start(constraints, point)
    tightest = int(np.where(soft > 0, point.slacks, np.inf).argmin())
    point.slacks[:] = np.maximum(point.slacks - soft * point.slacks[tightest], 0)
    options = np.array([tightest, *(row for row in range(rows) if row != tightest)])
    basis = _Basis(np.full(rows, -1), options, np.eye(rows)[options], np.empty((rows, rows)))
    basis.columns[0] = -soft
    # Types are priced at a golden-ratio stride. In order of size, each pivot would gain almost nothing.
    stride = 1 + int(0.618 * (types - 1))
    while math.gcd(stride, types) > 1:
        stride -= 1
    work, cursor = _Work(np.zeros(constraints.rows_of.shape), np.zeros(rows), np.zeros(rows), stride), 0
    for call in range(_MAX_CALLS):
        if call > 1 or rows**3 + 8 * shares.size > CHUNK_STEPS:
            limits.check_time()
        both = np.eye(rows, 2 * rows, rows)
        both[:, :rows] = basis.columns.T
        _eliminate(both)
        basis.inverse[:] = both[:, rows:]
        if not np.isfinite(basis.inverse).all():
            return soft
        cursor, pivots, is_optimal = _pivot(constraints, point, basis, work, cursor)
        if is_optimal and pivots <= _PIVOTS_WITHOUT_DRIFT:
            break
    return np.maximum(-basis.inverse[0], 0) if np.isfinite(basis.inverse[0]).all() else soft


@interpretable_kernel(lambda both: len(both) * both.size)
def _eliminate(both: Floats) -> None:
    """Gauss-Jordan, which turns a matrix beside the identity into the identity beside its inverse.

    LAPACK would start threads of its own, and its rounding differs between builds. Largest value: an index.
    All else is floats, which `minimise` checks for being finite.
    """
    size = len(both)
    for k in range(size):
        best = k
        for row in range(k, size):
            best = row if abs(both[row, k]) > abs(both[best, k]) else best
        pivot = both[best, k]
        for j in range(2 * size):
            both[best, j], both[k, j] = both[k, j], both[best, j] / pivot
        for row in range(size):
            factor = both[row, k] if row != k else 0.0
            for j in range(2 * size if factor else 0):
                both[row, j] -= factor * both[k, j]


@interpretable_kernel(lambda constraints: len(constraints.uses) * constraints.rows_of.size)
def _start(constraints: Constraints, point: _Point) -> None:
    """Take the start's shares off the slacks, and make each type's largest share its key.

    Largest value: a float of 2^512, to which `quotient` cuts a side.
    """
    for job_type in range(len(constraints.uses)):
        for option in range(constraints.uses.shape[1]):
            if point.shares[job_type, option] > 0:
                _add(point.slacks, -point.shares[job_type, option], constraints, job_type, option)
                if point.shares[job_type, option] > point.shares[job_type, point.keys[job_type]]:
                    point.keys[job_type] = option


@interpretable_kernel(
    lambda constraints, basis: _PIVOTS_PER_CALL * (basis.inverse.size + constraints.uses.size)
)
def _pivot(
    constraints: Constraints, point: _Point, basis: _Basis, work: _Work, cursor: int
) -> tuple[int, int, bool]:
    """Price the types cyclically from `cursor`, and pivot.

    Returns the new cursor, the number of pivots, and whether a whole cycle found no entering column.
    Largest value: the count of steps. All else is floats, which `minimise` checks for being finite.
    """
    (types, options), rows = constraints.uses.shape, len(point.slacks)
    pivots, steps, idle, is_stale = 0, 0, 0, True
    while idle < types and pivots < _PIVOTS_PER_CALL and steps < _STEPS_PER_CALL:
        job_type, option, sign = -1, -1, 1.0
        if is_stale:
            _set_rates(work.rates, constraints.rows_of, basis.inverse)
            option = _row_priced_below_zero(basis.inverse)
            is_stale = option >= 0
        if option < 0:
            job_type = cursor
            option, sign = _best_option(job_type, constraints, point, basis, work.rates)
            if option < 0:
                cursor += work.stride - (types if cursor + work.stride >= types else 0)
                idle += 1
                continue
        steps, idle = steps + rows * rows + idle * options, 0

        entering = _Entering(job_type, option, sign)
        _express(entering, constraints, point.keys, basis.inverse, work)
        blocker = _first_to_reach_zero(entering, work.change, point, basis)
        if blocker.step == np.inf:
            return cursor, pivots, True
        _move(entering, blocker, work.change, point, basis)
        if blocker.position >= 0:
            if blocker.is_key:
                _swap_with_key(blocker.position, point.keys, basis)
                _express(entering, constraints, point.keys, basis.inverse, work)
            _exchange(blocker.position, entering, basis, work)
            pivots, is_stale = pivots + 1, True
        elif blocker.is_key:
            point.keys[job_type] = option
    return cursor, pivots, idle >= types


@inner
def _add(column: Floats, copies: float, constraints: Constraints, job_type: int, option: int) -> None:
    """Add what so many copies of a type use of each row, at one option."""
    for c in range(constraints.classes[job_type] + 1):
        if constraints.rows_of[option, c] >= 0:
            column[constraints.rows_of[option, c]] += copies * constraints.uses[job_type, option]
    if constraints.rows_of[option, -1] >= 0:
        column[constraints.rows_of[option, -1]] += copies


@inner
def _set_rates(rates: Floats, rows_of: Indices, inverse: Floats) -> None:
    """The rows' prices are the first row of the inverse, negated."""
    for option in range(len(rows_of)):
        rate = 0.0
        for c in range(rows_of.shape[1]):
            price = -inverse[0, rows_of[option, c]] if rows_of[option, c] >= 0 else 0.0
            rate = rate + price if c < rows_of.shape[1] - 1 else price
            rates[option, c] = rate


@inner
def _row_priced_below_zero(inverse: Floats) -> int:
    """A row with a negative price, whose slack should enter the basis, or -1 if there is none."""
    found = -1
    for row in range(len(inverse)):
        if inverse[0, row] > 1e-11:
            found = row
    return found


@inner
def _best_option(
    job_type: int, constraints: Constraints, point: _Point, basis: _Basis, rates: Floats
) -> tuple[int, float]:
    """Choose a type's entering option, or -1 if there is none, and its direction.

    The option with the most negative reduced cost grows (+1). Failing that, an option that is in use but not
    basic shrinks (-1), which costs nothing since it is no cheaper than the key.
    """
    key, c = point.keys[job_type], constraints.classes[job_type]
    paid = constraints.uses[job_type, key] * rates[key, c] + rates[key, -1]
    best, sign, least = -1, 1.0, -1e-11 * abs(paid) - 1e-14
    for option in range(constraints.uses.shape[1]):
        if option != key and constraints.uses[job_type, option] >= 0:
            cost = constraints.uses[job_type, option] * rates[option, c] + rates[option, -1] - paid
            if cost < least or (best < 0 and point.shares[job_type, option] > 0):
                is_basic = False
                for position in range(len(basis.types)):
                    is_basic |= basis.types[position] == job_type and basis.options[position] == option
                if not is_basic:
                    best, sign, least = option, 1.0 if cost < least else -1.0, min(least, cost)
    return best, sign


@inner
def _express(
    entering: _Entering, constraints: Constraints, keys: Indices, inverse: Floats, work: _Work
) -> None:
    """Set the entering column, and the same in terms of the basis."""
    column, change = work.column, work.change
    for row in range(len(column)):
        column[row], change[row] = 0.0, 0.0
    if entering.job_type < 0:
        column[entering.option] = 1.0
    else:
        _add(column, 1.0, constraints, entering.job_type, entering.option)
        _add(column, -1.0, constraints, entering.job_type, keys[entering.job_type])
    for row in range(len(column)):
        if column[row] != 0:
            for position in range(len(change)):
                change[position] += inverse[position, row] * column[row]


@inner
def _first_to_reach_zero(entering: _Entering, change: Floats, point: _Point, basis: _Basis) -> _Blocker:
    """The ratio test. Keys count too: each loses what the other options of its type gain."""
    (job_type, option, sign), shares, keys = entering, point.shares, point.keys
    leaving, is_key, step = -1, False, np.inf
    has_basic_option = False
    for position in range(1, len(change)):
        owner, rate = basis.types[position], sign * change[position]
        if rate > _TINY:
            value = (
                point.slacks[basis.options[position]] if owner < 0 else shares[owner, basis.options[position]]
            )
            if value / rate < step:
                leaving, is_key, step = position, False, value / rate
        if owner >= 0 and (rate < -_TINY or owner == job_type):
            key_rate = sign if owner == job_type else 0.0
            for other in range(1, len(change)):
                if basis.types[other] == owner:
                    key_rate -= sign * change[other]
            has_basic_option |= owner == job_type
            if key_rate > _TINY and shares[owner, keys[owner]] / key_rate < step:
                leaving, is_key, step = position, True, shares[owner, keys[owner]] / key_rate
    if job_type >= 0 and sign < 0 and shares[job_type, option] <= step:
        leaving, is_key, step = -1, False, shares[job_type, option]
    if job_type >= 0 and sign > 0 and not has_basic_option and shares[job_type, keys[job_type]] <= step:
        leaving, is_key, step = -1, True, shares[job_type, keys[job_type]]
    return _Blocker(leaving, is_key, max(step, 0.0))


@inner
def _move(entering: _Entering, blocker: _Blocker, change: Floats, point: _Point, basis: _Basis) -> None:
    """Go along the entering column. What blocks it is set to exactly 0, so that no rounding is left there."""
    (job_type, option, sign), (shares, slacks, keys) = entering, point
    if job_type < 0:
        slacks[option] += blocker.step
    else:
        shares[job_type, option] += sign * blocker.step
        shares[job_type, keys[job_type]] -= sign * blocker.step
    for position in range(1, len(change)):
        owner, amount = basis.types[position], sign * change[position] * blocker.step
        if owner < 0:
            slacks[basis.options[position]] -= amount
        else:
            shares[owner, basis.options[position]] -= amount
            shares[owner, keys[owner]] += amount
    if blocker.position >= 0:
        job_type, option = basis.types[blocker.position], basis.options[blocker.position]
    if job_type < 0:
        slacks[option] = 0.0
    else:
        shares[job_type, keys[job_type] if blocker.is_key else option] = 0.0


@inner
def _swap_with_key(position: int, keys: Indices, basis: _Basis) -> None:
    """Swap a key that must leave with a basic option of its type, so that it can leave as a basic column."""
    owner, rows = basis.types[position], len(basis.types)
    keys[owner], basis.options[position] = basis.options[position], keys[owner]
    for other in range(rows):
        if other != position and basis.types[other] == owner:
            for row in range(rows):
                basis.inverse[position, row] += basis.inverse[other, row]
                basis.columns[other, row] -= basis.columns[position, row]
    for row in range(rows):
        basis.inverse[position, row] = -basis.inverse[position, row]


@inner
def _exchange(position: int, entering: _Entering, basis: _Basis, work: _Work) -> None:
    """The entering column takes this position in the basis, by one step of elimination on the inverse."""
    inverse, change, rows = basis.inverse, work.change, len(basis.types)
    basis.types[position], basis.options[position] = entering.job_type, entering.option
    for row in range(rows):
        basis.columns[position, row] = work.column[row]
        inverse[position, row] /= change[position]
    for other in range(rows):
        if other != position and change[other] != 0:
            for row in range(rows):
                inverse[other, row] -= change[other] * inverse[position, row]
