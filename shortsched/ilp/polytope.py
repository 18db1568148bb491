"""An exact simplex method on the polytope of real x >= 0 that satisfy some equations."""

from collections.abc import Callable, Sequence
from copy import copy
from fractions import Fraction
from typing import Any

from flint import fmpz_mat

# Called with the number of steps just spent. It may raise to end the work.
Spend = Callable[[int], None]

_STEPS_PER_PIVOT, _STEPS_PER_ENTRY = 8000, 24


class Polytope:
    """A dictionary of the simplex method, in whole numbers.

    Row i of the table is `scale` times x_i: a constant, and a slope for each variable that is 0 at the
    vertex. An equation uses up one of those variables, and leaves a column of zeros.
    """

    def __init__(self, variables: int, spend: Spend) -> None:
        """All x >= 0, at the origin."""
        self._table: Any = fmpz_mat([[int(k == i) for k in range(-1, variables)] for i in range(variables)])
        self._units = [fmpz_mat([[int(k == i)] for k in range(variables + 1)]) for i in range(variables + 1)]
        self._scale: Any = 1
        self._variable_of = tuple(range(-1, variables))
        self._spend, self._steps = spend, _STEPS_PER_PIVOT + _STEPS_PER_ENTRY * variables**2

    def vertex(self) -> tuple[list[int], int]:
        """Its coordinates' numerators, and their denominator."""
        return [int(entry) for entry in (self._table * self._units[0]).entries()], int(self._scale)

    def greatest(self, form: Sequence[int]) -> Fraction:
        """The greatest value of form.x, which must have one. The vertex moves there."""
        row, _ = self._climb(fmpz_mat([list(form)]), None)
        return Fraction(int(row[0]), int(self._scale))

    def cut(self, form: Sequence[int], value: int) -> "Polytope | None":
        """The section on which form.x is `value`. None if that is empty."""
        section, rising = copy(self), fmpz_mat([list(form)])
        row = (rising * self._table).entries()
        if row[0] == value * self._scale:
            column = next((k for k in range(1, len(row)) if row[k]), None)
            if column is None:
                return section
        else:
            if row[0] > value * self._scale:
                rising, value = -rising, -value
            row, column = section._climb(rising, value)
            if column is None:
                return None
        row[0] -= value * section._scale
        section._pivot(row, column, row[column])
        return section

    def _climb(self, form: Any, stop: int | None) -> tuple[list[Any], int | None]:
        """Raise the form. Returns its row, and the column along which it would next reach `stop`, if any."""
        is_stalled = False
        while True:
            row = (form * self._table).entries()
            if not (columns := [k for k in range(1, len(row)) if row[k] > 0]):
                return row, None
            # The steepest first; but after a step of length 0, Bland's rule, which cannot cycle.
            column = (
                min(columns, key=self._variable_of.__getitem__)
                if is_stalled
                else max(columns, key=row.__getitem__)
            )
            leaving, height, fall = self._first_to_vanish(column)
            if stop is not None and (stop * self._scale - row[0]) * fall <= height * row[column]:
                return row, column
            assert leaving is not None, "the form has no greatest value"
            row = [self._table[leaving, k] for k in range(len(row))]
            # With this entry lowered, the pivot keeps the column, which then stands for the leaving variable.
            row[column] -= self._scale
            self._pivot(row, column, -fall)
            self._variable_of = (*self._variable_of[:column], leaving, *self._variable_of[column + 1 :])
            is_stalled = height == 0

    def _first_to_vanish(self, column: int) -> tuple[int | None, Any, Any]:
        """The ratio test: the first variable to reach 0, its value and its rate of fall; or None, 1, 0."""
        first, least_height, its_fall = None, 1, 0
        heights, slopes = ((self._table * self._units[k]).entries() for k in (0, column))
        for variable, slope in enumerate(slopes):
            if slope < 0 and heights[variable] * its_fall < least_height * -slope:
                first, least_height, its_fall = variable, heights[variable], -slope
        return first, least_height, its_fall

    def _pivot(self, row: list[Any], column: int, pivot: Any) -> None:
        """By Bareiss's rule, the division leaves no remainder."""
        self._spend(self._steps)
        change = self._table * self._units[column] * fmpz_mat([row])
        self._table = (self._table * pivot - change) / (self._scale if pivot > 0 else -self._scale)
        self._scale = abs(pivot)
