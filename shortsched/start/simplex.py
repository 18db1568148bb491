"""A primal simplex method for many types and few rows, with generalised upper bounds.

Each type keeps one *key* option, which takes whatever its other options do not. The basis then has a column
for each row alone. A column is a row's slack, or the shift of a copy from its key to another option. Column 0
is the objective. The start may be any schedule: an option that is in use but not basic is priced both ways.
"""

import math
from typing import NamedTuple

import numpy as np

from shortsched.frame.chunks import CHUNK_STEPS
from shortsched.frame.compiled import inner, interpretable_kernel
from shortsched.frame.limits import Limits
from shortsched.placement import Indices
from shortsched.start.floats import Floats

# The inverse is worked out afresh after this many steps of arithmetic, and the clock is read.
_STEPS_PER_CALL = 2 * 10**7
_PIVOTS_PER_CALL = 2000
_PIVOTS_WITHOUT_DRIFT = 24
_MAX_CALLS = 500
# A rate below this is taken for rounding.
_TINY = 1e-9


class Table(NamedTuple):
    uses: Floats  # Types by options: what a copy adds to its option's load rows, or -1 if it is barred.
    classes: Indices  # A type of class c adds to the load rows 0 to c.
    rows_of: Indices  # Each option's load rows, then the row that counts its copies; -1 where there is none.


class _Point(NamedTuple):
    shares: Floats  # Types by options: the copies.
    slacks: Floats  # What is left of each row.
    keys: Indices  # Each type's key.


class _Basis(NamedTuple):
    kinds: Indices  # The type of the column in each place, or -1 for a slack.
    options: Indices  # Its option, or the slack's row.
    columns: Floats  # Places by rows.
    inverse: Floats  # Places by rows: it puts a column in terms of the basis.


class _Work(NamedTuple):
    rates: Floats  # Like `rows_of`: the price of a unit of use for each class, then that of a slot.
    column: Floats  # The entering column.
    change: Floats  # What each basic column loses for a unit of it.
    stride: int  # From one type to the next that is priced.


class _Entering(NamedTuple):
    kind: int  # -1 for a slack.
    option: int  # Or the slack's row.
    sign: float  # 1 if it grows, and -1 if it shrinks.


class _Block(NamedTuple):
    """What reaches 0 first."""

    place: int  # A place in the basis, or -1 for the entering column itself.
    is_key: bool  # Whether it is not that column, but the key of its type.
    step: float  # How far the entering column has gone by then; infinite if nothing blocks it.


def minimise(table: Table, sides: Floats, soft: Floats, shares: Floats, limits: Limits) -> Floats:
    """Minimise z, where each row's total is at most `sides` plus `soft` times z. Returns the rows' prices.

    `shares` is types by options: a start that obeys the rows that are not soft. It becomes the solution.
    """
    rows, types = len(sides), len(shares)
    point = _Point(shares, sides.copy(), np.zeros(types, np.int64))
    _start(table, point)
    tightest = int(np.where(soft > 0, point.slacks, np.inf).argmin())
    point.slacks[:] = np.maximum(point.slacks - soft * point.slacks[tightest], 0)
    options = np.array([tightest, *(row for row in range(rows) if row != tightest)])
    basis = _Basis(np.full(rows, -1), options, np.eye(rows)[options], np.empty((rows, rows)))
    basis.columns[0] = -soft
    # In order of size, each pivot would gain next to nothing over the one before.
    stride = 1 + int(0.618 * (types - 1))
    while math.gcd(stride, types) > 1:
        stride -= 1
    work, cursor = _Work(np.zeros(table.rows_of.shape), np.zeros(rows), np.zeros(rows), stride), 0
    for call in range(_MAX_CALLS):
        if call > 1 or rows**3 + 8 * shares.size > CHUNK_STEPS:
            limits.check_time()
        both = np.eye(rows, 2 * rows, rows)
        both[:, :rows] = basis.columns.T
        _eliminate(both)
        basis.inverse[:] = both[:, rows:]
        if not np.isfinite(basis.inverse).all():
            return soft
        cursor, pivots, is_optimal = _pivot(table, point, basis, work, cursor)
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


@interpretable_kernel(lambda table: len(table.uses) * table.rows_of.size)
def _start(table: Table, point: _Point) -> None:
    """Take the start's shares off the slacks, and make each type's largest its key.

    Largest value: a float of 2^512, to which `quotient` cuts a side.
    """
    for kind in range(len(table.uses)):
        for option in range(table.uses.shape[1]):
            if point.shares[kind, option] > 0:
                _add(point.slacks, -point.shares[kind, option], table, kind, option)
                if point.shares[kind, option] > point.shares[kind, point.keys[kind]]:
                    point.keys[kind] = option


@interpretable_kernel(lambda table, basis: _PIVOTS_PER_CALL * (basis.inverse.size + table.uses.size))
def _pivot(table: Table, point: _Point, basis: _Basis, work: _Work, cursor: int) -> tuple[int, int, bool]:
    """Go round the types from `cursor`. Returns where it got to, the pivots, and whether a round found none.

    Largest value: the count of steps. All else is floats, which `minimise` checks for being finite.
    """
    (types, options), rows = table.uses.shape, len(point.slacks)
    pivots, steps, idle, is_stale = 0, 0, 0, True
    while idle < types and pivots < _PIVOTS_PER_CALL and steps < _STEPS_PER_CALL:
        kind, option, sign = -1, -1, 1.0
        if is_stale:
            _set_rates(work.rates, table.rows_of, basis.inverse)
            option = _row_priced_below_zero(basis.inverse)
            is_stale = option >= 0
        if option < 0:
            kind = cursor
            option, sign = _best_option(kind, table, point, basis, work.rates)
            if option < 0:
                cursor += work.stride - (types if cursor + work.stride >= types else 0)
                idle += 1
                continue
        steps, idle = steps + rows * rows + idle * options, 0

        entering = _Entering(kind, option, sign)
        _express(entering, table, point.keys, basis.inverse, work)
        block = _first_to_reach_zero(entering, work.change, point, basis)
        if block.step == np.inf:
            return cursor, pivots, True
        _move(entering, block, work.change, point, basis)
        if block.place >= 0:
            if block.is_key:
                _swap_with_key(block.place, point.keys, basis)
                _express(entering, table, point.keys, basis.inverse, work)
            _exchange(block.place, entering, basis, work)
            pivots, is_stale = pivots + 1, True
        elif block.is_key:
            point.keys[kind] = option
    return cursor, pivots, idle >= types


@inner
def _add(column: Floats, copies: float, table: Table, kind: int, option: int) -> None:
    """Add what so many copies of a type use of each row, at one option."""
    for c in range(table.classes[kind] + 1):
        if table.rows_of[option, c] >= 0:
            column[table.rows_of[option, c]] += copies * table.uses[kind, option]
    if table.rows_of[option, -1] >= 0:
        column[table.rows_of[option, -1]] += copies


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
    """Such a row gains by being left slack. -1 if there is none."""
    found = -1
    for row in range(len(inverse)):
        if inverse[0, row] > 1e-11:
            found = row
    return found


@inner
def _best_option(kind: int, table: Table, point: _Point, basis: _Basis, rates: Floats) -> tuple[int, float]:
    """The option that undercuts the key by most, and 1. Else one that is in use but not basic, and -1.

    Emptying that one costs nothing, since it is no cheaper than the key. The option is -1 if there is none.
    """
    key, c = point.keys[kind], table.classes[kind]
    paid = table.uses[kind, key] * rates[key, c] + rates[key, -1]
    best, sign, least = -1, 1.0, -1e-11 * abs(paid) - 1e-14
    for option in range(table.uses.shape[1]):
        if option != key and table.uses[kind, option] >= 0:
            cost = table.uses[kind, option] * rates[option, c] + rates[option, -1] - paid
            if cost < least or (best < 0 and point.shares[kind, option] > 0):
                is_basic = False
                for place in range(len(basis.kinds)):
                    is_basic |= basis.kinds[place] == kind and basis.options[place] == option
                if not is_basic:
                    best, sign, least = option, 1.0 if cost < least else -1.0, min(least, cost)
    return best, sign


@inner
def _express(entering: _Entering, table: Table, keys: Indices, inverse: Floats, work: _Work) -> None:
    """Set the entering column, and the same in terms of the basis."""
    column, change = work.column, work.change
    for row in range(len(column)):
        column[row], change[row] = 0.0, 0.0
    if entering.kind < 0:
        column[entering.option] = 1.0
    else:
        _add(column, 1.0, table, entering.kind, entering.option)
        _add(column, -1.0, table, entering.kind, keys[entering.kind])
    for row in range(len(column)):
        if column[row] != 0:
            for place in range(len(change)):
                change[place] += inverse[place, row] * column[row]


@inner
def _first_to_reach_zero(entering: _Entering, change: Floats, point: _Point, basis: _Basis) -> _Block:
    """The ratio test. Keys count too: each loses what the other options of its type gain."""
    (kind, option, sign), shares, keys = entering, point.shares, point.keys
    leaving, is_key, step = -1, False, np.inf
    has_basic_option = False
    for place in range(1, len(change)):
        owner, rate = basis.kinds[place], sign * change[place]
        if rate > _TINY:
            value = point.slacks[basis.options[place]] if owner < 0 else shares[owner, basis.options[place]]
            if value / rate < step:
                leaving, is_key, step = place, False, value / rate
        if owner >= 0 and (rate < -_TINY or owner == kind):
            key_rate = sign if owner == kind else 0.0
            for other in range(1, len(change)):
                if basis.kinds[other] == owner:
                    key_rate -= sign * change[other]
            has_basic_option |= owner == kind
            if key_rate > _TINY and shares[owner, keys[owner]] / key_rate < step:
                leaving, is_key, step = place, True, shares[owner, keys[owner]] / key_rate
    if kind >= 0 and sign < 0 and shares[kind, option] <= step:
        leaving, is_key, step = -1, False, shares[kind, option]
    if kind >= 0 and sign > 0 and not has_basic_option and shares[kind, keys[kind]] <= step:
        leaving, is_key, step = -1, True, shares[kind, keys[kind]]
    return _Block(leaving, is_key, max(step, 0.0))


@inner
def _move(entering: _Entering, block: _Block, change: Floats, point: _Point, basis: _Basis) -> None:
    """Go along the entering column. What blocks it is set to exactly 0, so that no rounding is left there."""
    (kind, option, sign), (shares, slacks, keys) = entering, point
    if kind < 0:
        slacks[option] += block.step
    else:
        shares[kind, option] += sign * block.step
        shares[kind, keys[kind]] -= sign * block.step
    for place in range(1, len(change)):
        owner, amount = basis.kinds[place], sign * change[place] * block.step
        if owner < 0:
            slacks[basis.options[place]] -= amount
        else:
            shares[owner, basis.options[place]] -= amount
            shares[owner, keys[owner]] += amount
    if block.place >= 0:
        kind, option = basis.kinds[block.place], basis.options[block.place]
    if kind < 0:
        slacks[option] = 0.0
    else:
        shares[kind, keys[kind] if block.is_key else option] = 0.0


@inner
def _swap_with_key(place: int, keys: Indices, basis: _Basis) -> None:
    """A key that must leave trades places with a basic option of its type, and then leaves as that."""
    owner, rows = basis.kinds[place], len(basis.kinds)
    keys[owner], basis.options[place] = basis.options[place], keys[owner]
    for other in range(rows):
        if other != place and basis.kinds[other] == owner:
            for row in range(rows):
                basis.inverse[place, row] += basis.inverse[other, row]
                basis.columns[other, row] -= basis.columns[place, row]
    for row in range(rows):
        basis.inverse[place, row] = -basis.inverse[place, row]


@inner
def _exchange(place: int, entering: _Entering, basis: _Basis, work: _Work) -> None:
    """The entering column takes this place in the basis, by one step of elimination on the inverse."""
    inverse, change, rows = basis.inverse, work.change, len(basis.kinds)
    basis.kinds[place], basis.options[place] = entering.kind, entering.option
    for row in range(rows):
        basis.columns[place, row] = work.column[row]
        inverse[place, row] /= change[place]
    for other in range(rows):
        if other != place and change[other] != 0:
            for row in range(rows):
                inverse[other, row] -= change[other] * inverse[place, row]
