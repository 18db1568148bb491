"""Rohwedder and Węgrzycki's algorithm in polynomial space, which stores no table.

The LP vertex fixes all but the low bits of x. The solver guesses what the upper half of those bit layers
adds up to and recurses on both halves; within one layer, it halves the columns likewise. Some optimum
has few non-zero entries, which leaves few sums to guess. Time is (M Delta)^O(M (log M + log log Delta)).
Source: L. Rohwedder and K. Węgrzycki, Space-efficient algorithm for integer programming with few
constraints, arXiv 2409.03681.
"""

import math
from collections.abc import Iterator
from functools import partial
from itertools import count, groupby
from typing import NamedTuple

from shortsched.frame.chunks import time_checked
from shortsched.frame.limits import Limits
from shortsched.frame.widths import Integers, largest
from shortsched.ilp.program import MethodPlan
from shortsched.ilp.relaxation import Vertex


class _Bit(NamedTuple):
    """2^layer copies of a column."""

    layer: int
    column: int
    step: tuple[int, ...]
    cost: int


def plan(vertex: Vertex, limits: Limits) -> MethodPlan:
    """No estimate of the steps is made: "auto" never picks this solver."""
    return MethodPlan(0, 0, partial(_deepen, vertex, limits))


def _deepen(vertex: Vertex, limits: Limits) -> Integers | None:
    """Search within a growing budget of reduced cost, since a small one leaves few bits to choose from."""
    A, (lowest, highest) = vertex.program.A, vertex.ranges
    layers = ((layer, j) for j, extent in enumerate(highest - lowest) for layer in range(extent.bit_length()))
    bits = sorted(
        _Bit(layer, j, tuple(A[:, j] << layer), vertex.reduced[j] << layer)
        for layer, j in time_checked(layers, limits)
    )
    # Among more columns than this, two subsets have the same sum, and exchanging one for the other leads
    # to an optimum that is nearer to the vertex or lexicographically less.
    delta = largest(A)
    support = next(s for s in time_checked(count(1), limits) if 1 << s > (2 * s * delta + 1) ** len(A)) - 1
    target = tuple(vertex.program.b - A @ lowest)
    budget, total = 0, sum(bit.cost for bit in bits)
    while (chosen := _cheapest(bits, target, budget, support, limits)) is None:
        if budget >= total:
            return None
        budget = max(2 * budget, min(bit.cost for bit in bits if bit.cost))
        if all(bit.cost <= budget for bit in bits):
            budget = total
    x = lowest.copy()
    for bit in chosen:
        x[bit.column] += 1 << bit.layer
    return x


def _cheapest(
    bits: list[_Bit], target: tuple[int, ...], budget: int, support: int, limits: Limits
) -> list[_Bit] | None:
    """Bits that add up to the target within the budget, as cheap as any with `support` in a layer."""
    if not any(target):
        return []
    limits.check_time()
    bits = [bit for bit in bits if bit.cost <= budget]
    if len(bits) <= 1:
        return bits if bits and bits[0].step == target else None
    middle = (bits[0].layer + bits[-1].layer) // 2
    cut = len(bits) // 2 if middle == bits[-1].layer else sum(bit.layer <= middle for bit in bits)
    lower, upper = bits[:cut], bits[cut:]

    best = None
    for guess in _grid([_guesses(lower, upper, r, goal, support) for r, goal in enumerate(target)]):
        rest = tuple(goal - share for goal, share in zip(target, guess, strict=True))
        if (first := _cheapest(upper, guess, budget, support, limits)) is None:
            continue
        spent = sum(bit.cost for bit in first)
        if (second := _cheapest(lower, rest, budget - spent, support, limits)) is not None:
            best, budget = first + second, spent + sum(bit.cost for bit in second) - 1
            if budget < 0:
                break
    return best


def _guesses(lower: list[_Bit], upper: list[_Bit], r: int, goal: int, support: int) -> range:
    """What `upper` can add to row r, if `lower` is to add the rest of the goal."""
    (lower_least, lower_most), (least, most) = (_reach(bits, r, support) for bits in (lower, upper))
    stride = math.gcd(*(bit.step[r] for bit in upper)) or 1
    first = max(least, goal - lower_most)
    return range(first + -first % stride, min(most, goal - lower_least) + 1, stride)


def _reach(bits: list[_Bit], r: int, support: int) -> tuple[int, int]:
    """The least and the most that these bits can add to row r, with at most `support` from each layer."""
    least = most = 0
    for _, layer in groupby(bits, key=lambda bit: bit.layer):
        entries = sorted(bit.step[r] for bit in layer)
        least += sum(entry for entry in entries[:support] if entry < 0)
        most += sum(entry for entry in entries[-support:] if entry > 0)
    return least, most


def _grid(axes: list[range]) -> Iterator[tuple[int, ...]]:
    """Like itertools.product, which would store each axis."""
    if not axes:
        yield ()
    elif all(axes):
        for value in axes[0]:
            for rest in _grid(axes[1:]):
                yield value, *rest
