"""The exact test behind the fractional bounds.

Put any prices, none negative, on the machines' room, their job slots and the rejection budget. A schedule
pays at least the cheapest option of each job, and cannot use more than there is.
"""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from shortsched.frame.chunks import chunks, steps_for
from shortsched.frame.limits import Limits
from shortsched.frame.problem import Problem, date_classes
from shortsched.frame.widths import Integers, fits_word, largest, width_for
from shortsched.placement import Indices

LP_PROOF = "the fractional (LP) bound"


def earliest_end(worth: int, rows: Iterable[tuple[tuple[int, int], int]]) -> int | None:
    """The least makespan at which the rooms are worth `worth`, or None. A row is ((date, pace), price)."""
    priced = [(date, pace, price) for (date, pace), price in rows if price]
    if worth <= 0 or not priced:
        return 0 if worth <= 0 else None
    if len(priced) == 1:
        date, pace, price = priced[0]
        return date - (-worth // price) * pace

    # Start where the rooms would be enough if they were not rounded down.
    slowest = max(pace for _, pace, _ in priced)
    scale = slowest << worth.bit_length() + 2
    rates = [price * (scale // pace) for _, pace, price in priced]
    head_start = sum(date * rate for (date, _, _), rate in zip(priced, rates, strict=True))
    guess = (worth * scale + head_start) // sum(rates)
    low, high = guess, guess + slowest + 1
    if _rooms_at(guess - 1, priced)[0] >= worth:
        low = 0
    while _rooms_at(high, priced)[0] < worth:
        high *= 2
    # The answer is a time at which a room grows. There may be thousands of digits between two of those.
    while low < high:
        total, grew, grows = _rooms_at((low + high) // 2, priced)
        low, high = (low, grew) if total >= worth else (grows, high)
    return high


def _rooms_at(end: int, priced: list[tuple[int, int, int]]) -> tuple[int, int, int]:
    """What the rooms up to `end` are worth, when one of them last grew, and when one next does."""
    total, grew, grows = 0, 0, None
    for date, pace, price in priced:
        filled = date
        if end - date >= pace:
            room, rest = divmod(end - date, pace)
            total, filled = total + room * price, end - rest
            if filled > grew:
                grew = filled
        if grows is None or filled + pace < grows:
            grows = filled + pace
    return total, grew, grows or 0


def exact_dot(values: Integers, counts: Indices, n: int) -> int:
    """The sum of values times counts, where the counts add up to at most n. No value is negative."""
    if values.dtype == object or not fits_word(n << 32):
        return int(values.astype(object) @ counts.astype(object))
    return (int((values >> 32) @ counts) << 32) + int((values & 2**32 - 1) @ counts)


@dataclass(frozen=True)
class Prices:
    """`loads[d][i]` is for a unit of machine i's room from `dates[d]` on, and `weight` for one of budget."""

    dates: list[int]
    loads: list[list[int]]
    slots: list[int]
    weight: int

    def costs(self, problem: Problem) -> Integers:
        """What a copy of each type pays on each machine, and in a last column for being left out."""
        loads, kind = np.array(self.loads, dtype=object).cumsum(axis=0), width_for(self._dearest(problem))
        rates: Integers = loads.astype(kind)[date_classes(problem, self.dates) if len(self.dates) > 1 else 0]
        sizes: Integers = problem.sizes.astype(kind, copy=False).reshape(problem.types, -1)
        costs: Integers = np.zeros((problem.m + 1, problem.types), dtype=kind).T
        costs[:, :-1] = sizes * rates + np.array(self.slots, dtype=kind)
        if problem.weights is not None:
            costs[:, -1] = problem.weights.astype(kind) * self.weight
        return costs

    def _dearest(self, problem: Problem) -> int:
        """No cost is higher, and no price, size or weight either, even where it is multiplied by 0."""
        rate = max(map(sum, zip(*self.loads, strict=True)))
        heaviest = 0 if problem.weights is None else largest(problem.weights)
        running = (rate or 1) * (largest(problem.sizes) or 1) + max(self.slots)
        return int(max(running, (self.weight or 1) * (heaviest or 1)))

    def least_payment(self, problem: Problem, options: Integers, limits: Limits | None = None) -> int:
        """What all jobs pay, each at the cheapest of its `options`: a mask over the columns of `costs`."""
        # Finding the largest of many Python integers is itself a long stretch.
        dearest = max(map(max, self.loads)) if problem.sizes.dtype == object else self._dearest(problem)
        steps = 4 * steps_for(np.result_type(problem.sizes.dtype, width_for(dearest)), dearest)
        paid = 0
        for part in chunks(problem.types, steps * problem.m, limits or Limits(), first_is_free=True):
            some = _only(problem, part)
            costs = self.costs(some)
            costs[~options[part]] = costs.max()
            paid += exact_dot(costs.min(axis=1), some.counts, problem.n)
        return paid

    def bound(self, problem: Problem, options: Integers, limits: Limits | None = None) -> int:
        """No schedule that keeps to `options` has a lower value."""
        owed = self.least_payment(problem, options, limits)
        owed -= sum(price * most for price, most in zip(self.slots, problem.capacities or (), strict=False))
        rows: Counter[tuple[int, int]] = Counter()
        for date, prices in zip(self.dates, self.loads, strict=True):
            for pace, price in zip(problem.paces, prices, strict=True):
                rows[date, pace] += price
        if problem.due is None:
            end = earliest_end(owed - self.weight * problem.budget, rows.items())
            return problem.horizon + 1 if end is None else end
        owed -= sum(problem.due // pace * price for (_, pace), price in rows.items())
        return -(-owed // self.weight) if self.weight else 0


def _only(problem: Problem, types: slice) -> Problem:
    """The problem of some types alone."""
    if types.start == 0 and types.stop >= problem.types:
        return problem
    columns = {name: getattr(problem, name) for name in ("counts", "sizes", "allowed", "releases", "weights")}
    return replace(problem, **{name: column[types] for name, column in columns.items() if column is not None})
