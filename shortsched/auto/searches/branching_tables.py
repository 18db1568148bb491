"""The rows and options of one decision of the branching search, made a chunk at a time."""

from bisect import bisect_left
from itertools import pairwise

import numpy as np

from shortsched.auto.engine.decisions import Budget, memo_table, steps_per_call
from shortsched.auto.engine.records import Table
from shortsched.auto.engine.subproblems import type_chunks
from shortsched.auto.searches.branching_kernel import NO_ROW, Cursor, Option, Row, Tables
from shortsched.frame.chunks import ENTRY_STEPS, chunks
from shortsched.frame.limits import Limits
from shortsched.frame.problem import Problem, date_classes
from shortsched.frame.widths import Integers, excess_bits, fits_word, integers, largest, width_for
from shortsched.placement import Indices
from shortsched.start.fractional import options_of
from shortsched.start.pooled import least_sizes
from shortsched.start.prices import Prices

# Prices are rounded to make the set-up fit words, unless that leaves them fewer bits than this.
_PRICE_BITS = 6


class Layout:
    """Rows are each machine's load from each date on, then each machine's jobs, then the rejected weight.

    Attributes:
        width: Of the kernel's tables. It depends on loads and weights alone, since money can be rounded.
        spare: What all rows are worth, less the cheapest option of each job. If negative, no schedule exists.
    """

    def __init__(
        self, problem: Problem, value: int, dates: list[int], prices: Prices, limits: Limits
    ) -> None:
        self._problem, self._dates, self._limits = problem, dates, limits
        self._usable, self._load_rows = options_of(problem), problem.m * len(dates)
        longest = problem.sizes
        if problem.unrelated:
            longest = np.concatenate([some.sizes.max(axis=1) for _, some in type_chunks(problem, limits)])
        load = int(longest @ problem.counts)
        weight = 0 if problem.weights is None else int(problem.weights @ problem.counts)
        self.width = width_for(max(load, weight, problem.n))
        self._rows = self._empty_rows(value, load, weight)

        heaviest = 0 if problem.weights is None else largest(problem.weights)
        prices, dearest = _coarser(prices, problem, largest(longest), heaviest)
        self._prices = self._row_prices(prices)
        self._worth = sum(int(self._rows[row].free) * price for row, price in self._prices.items())
        self._extra: Integers = np.empty(self._usable.shape, width_for(dearest))
        self.spare = self._worth
        for chunk, some in type_chunks(problem, limits):
            costs = prices.costs(some)
            cheapest = np.where(self._usable[chunk], costs, costs.max()).min(axis=1)
            self._extra[chunk] = costs - cheapest[:, None]
            self.spare -= int(integers(cheapest, dearest * problem.n) @ some.counts)
        # The kernel counts money in units of 2^shift. Charges are rounded down, so no schedule is lost.
        self._shift = 0 if self.width is object else excess_bits(self._worth)

    def _empty_rows(self, value: int, load: int, weight: int) -> Table:
        problem, dates = self._problem, len(self._dates)
        rows = Row.table(self._load_rows + problem.m + 1, self.width)
        rooms = rows["free"][: self._load_rows].reshape(problem.m, -1)
        for chunk in chunks(problem.m, ENTRY_STEPS * dates, self._limits):
            rooms[chunk] = np.clip(
                integers(problem.load_limit_table(value, self._dates, chunk), load), 0, load
            )
        rows["free"][self._load_rows :] = [*(problem.capacities or ()), min(weight, problem.budget_at(value))]
        # Latest releases go first, so a machine's first row tells what is free in all that still matter.
        rows["margin"][: self._load_rows : dates] = rooms[:, 0] - rooms[:, -1]
        return rows

    def _row_prices(self, prices: Prices) -> dict[int, int]:
        """The price of each row that has one."""
        by_row = dict(enumerate([*prices.slots, prices.weight], self._load_rows))
        for date, loads in zip(prices.dates, prices.loads, strict=True):
            first = bisect_left(self._dates, date)
            by_row.update(zip(range(first, self._load_rows, len(self._dates)), loads, strict=True))
        return {row: price for row, price in by_row.items() if price}

    def tables(self, budget: Budget) -> tuple[Tables, Cursor, Indices, Indices]:
        """What the kernel starts with, and each option's type and place. Place m is rejection."""
        rows, width = self._rows, self.width
        for index, price in self._prices.items():
            row = rows[index]
            # The row's units and its price share the bits of a word.
            shift = min(self._shift, excess_bits(int(row.free) ** 2) // 2)
            row.price, row.shift = min(price, self._worth) >> self._shift - shift, shift
        priced = np.array(sorted(self._prices), dtype=np.int64)
        keyed = np.append(
            np.arange(0, self._load_rows, len(self._dates)), np.arange(self._load_rows, len(rows))
        )
        options, kinds, places = self._options()
        if len(keyed) > steps_per_call(width):
            options["remembers"] = 0
        seen = memo_table(budget, len(keyed) + 1, width)
        cursor = Cursor.one(width, forwards=True, spare=self.spare >> self._shift)
        return Tables(options, rows, priced, keyed, seen[0].copy(), seen), cursor, kinds, places

    def _options(self) -> tuple[Table, Indices, Indices]:
        """Types go by latest release, then no choice, then longest. Also sets the future of each row."""
        problem, usable, least = self._problem, self._usable, []
        for chunk, some in type_chunks(problem, self._limits):
            usable[chunk] &= self._extra[chunk] <= min(self.spare, largest(self._extra[chunk]))
            least.append(least_sizes(some))
        choices, classes = usable.sum(axis=1), date_classes(problem, self._dates)
        order = np.lexsort((-np.concatenate(least), choices > 1, -classes))

        options, likes, stop = Option.table(int(choices.sum()), self.width), self._likes(), 0
        all_kinds, all_places = np.empty((2, len(options)), dtype=np.int64)
        for chunk in chunks(problem.types, ENTRY_STEPS * (problem.m + 1), self._limits):
            ranks, places = np.nonzero(usable[order[chunk]])
            kinds = order[chunk][ranks]
            cheapest_first = np.lexsort((self._extra[kinds, places], ranks))
            kinds, places = kinds[cheapest_first], places[cheapest_first]
            here, stop = slice(stop, stop + len(kinds)), stop + len(kinds)
            all_kinds[here], all_places[here] = kinds, places
            self._describe(options[here], kinds, places, classes[kinds], likes[places])

        # So far each option's load is in its last row alone, and it counts from all earlier dates too.
        future = self._rows["future"][: self._load_rows].reshape(problem.m, -1)[:, ::-1]
        for chunk in chunks(problem.m, ENTRY_STEPS * len(self._dates), self._limits):
            future[chunk] = future[chunk].cumsum(axis=1)
        return options, all_kinds, all_places

    def _describe(
        self, options: Table, kinds: Indices, places: Indices, dates: Indices, likes: Indices
    ) -> None:
        """Fill in all options of some types, and add them to the future of their last rows."""
        problem, future = self._problem, self._rows["future"]
        runs, same_type = places < problem.m, kinds[1:] == kinds[:-1]
        weights = 0 if problem.weights is None else problem.weights[kinds]
        first_rows = np.where(runs, places * len(self._dates), len(future) - 1)
        last_rows, slot_rows = first_rows + runs * dates, self._load_rows + places
        options["count"] = problem.counts[kinds]
        options["is_last"] = np.append(~same_type, True)
        options["remembers"][:-1] = same_type & np.append(True, ~same_type)[:-1]
        options["cost"] = self._extra[kinds, places] >> self._shift
        options["use"] = np.where(runs, problem.size_table[kinds, places * runs], weights)
        options["first_row"], options["stop_row"] = first_rows, last_rows + 1
        options["slot_row"] = np.where(runs, slot_rows, NO_ROW)
        options["twin"][1:] = same_type & (likes[1:] == likes[:-1])
        np.add.at(future, last_rows, options["use"] * options["count"])
        np.add.at(future, slot_rows[runs], options["count"][runs])

    def _likes(self) -> Indices:
        """A number for each place, shared by neighbours that differ only in what their rows have free."""
        problem = self._problem
        alike = np.array([len(self._dates) == 1 or a == b for a, b in pairwise(problem.paces)], dtype=bool)
        for _, some in type_chunks(problem, self._limits):
            for table in some.allowed_table, some.size_table:
                alike &= (table[:, 1:] == table[:, :-1]).all(axis=0)
        return np.cumsum(np.concatenate([[False], ~alike, [True]]))


def _coarser(prices: Prices, problem: Problem, longest: int, heaviest: int) -> tuple[Prices, int]:
    """Prices at which all rows are worth no more than a word holds, and the most that a copy then costs.

    Any prices are sound. They stay as they are where too little would be left of them.
    """
    rate = max(map(sum, zip(*prices.loads, strict=True)))
    dearest = max(rate * (longest or 1) + max(prices.slots), prices.weight * (heaviest or 1))
    copies = problem.n * (problem.m + 1)
    if not fits_word(max(longest, heaviest, 1) * copies * len(prices.dates) << _PRICE_BITS):
        return prices, dearest
    shift = excess_bits(dearest * copies)
    loads = [[price >> shift for price in row] for row in prices.loads]
    slots = [price >> shift for price in prices.slots]
    return Prices(prices.dates, loads, slots, prices.weight >> shift), dearest >> shift
