"""The machines' rooms as one pool. With speeds and either dates or rejection, this is the whole LP."""

import math
from collections import Counter
from collections.abc import Sequence
from heapq import nlargest

import numpy as np

from shortsched.frame.problem import Problem
from shortsched.frame.search import Search
from shortsched.frame.widths import FLOAT_LIMIT, Integers, integers, largest, width_for
from shortsched.placement import Indices, Placement
from shortsched.start.exact_greedy import exact_longest_first, is_affordable
from shortsched.start.feasible import offer_completed
from shortsched.start.floats import logarithms, to_floats
from shortsched.start.greedy import floats_suffice, longest_first, usual_order
from shortsched.start.prices import LP_PROOF, earliest_end, exact_dot

# Of many release dates, only those with the highest fractional bounds are worked out exactly.
_EXACT_DATES = 4
# Floats choose the dates whose fractional bounds are compared in integers.
_COMPARED_DATES = 2**14


def pool_machines(search: Search) -> None:
    """Prove what the total load implies, and offer a first schedule if there is any."""
    problem = search.problem
    sizes, counts, order = least_sizes(problem), problem.counts, None
    if problem.weights is not None:
        counts, order = _reject_by_ratio(search, sizes, problem.weights)
    elif problem.releases is not None:
        _prove_by_date(search, sizes, problem.releases)
    else:
        search.prove(pooled_end(problem.paces, int(sizes @ counts)), "the total load")
    greedy = longest_first(problem, counts, order, limits=search.limits)
    if problem.features:
        offer_completed(search, greedy)
    else:
        search.offer(greedy)
    if search.lower < search.upper and not floats_suffice(problem) and is_affordable(problem):
        order = usual_order(problem) if order is None else order
        offer_completed(search, exact_longest_first(problem, counts, order, search.limits))


def least_sizes(problem: Problem) -> Integers:
    """Each type's size on the machine where it is smallest."""
    if not problem.unrelated:
        return problem.sizes
    sizes = problem.sizes
    if problem.allowed is not None:
        sizes = np.where(problem.allowed, sizes, largest(sizes))
    least: Integers = np.asfortranarray(sizes).min(axis=1)
    return least


def pooled_end(paces: Sequence[int], load: int) -> int:
    """The least time in which machines of these paces have room for `load` between them."""
    if min(paces) == max(paces):
        return max(0, -(-load // len(paces)) * paces[0])
    return earliest_end(load, (((0, pace), count) for pace, count in Counter(paces).items())) or 0


def _prove_by_date(search: Search, sizes: Integers, releases: Integers) -> None:
    problem = search.problem
    order = np.argsort(releases)[::-1]
    dates, loads = releases[order], np.cumsum((sizes * problem.counts)[order])
    last = np.append(np.flatnonzero(dates[1:] != dates[:-1]), len(dates) - 1)
    if len(last) > _COMPARED_DATES:
        log_speed = np.logaddexp.reduce(-logarithms(integers(problem.paces)))
        rough_ends = np.logaddexp(logarithms(dates[last]), logarithms(loads[last]) - log_speed)
        last = last[np.sort(np.argsort(rough_ends, kind="stable")[-_COMPARED_DATES:])]
    ends = list(zip(dates[last].tolist(), loads[last].tolist(), strict=True))
    if len(ends) > _EXACT_DATES:
        scale = max(problem.paces) << int(loads[-1]).bit_length() + 8
        speed = sum(scale // pace * count for pace, count in Counter(problem.paces).items())
        ends = nlargest(_EXACT_DATES, ends, key=lambda end: end[0] * speed + end[1] * scale)
    bound = max(date + pooled_end(problem.paces, load) for date, load in ends)
    search.prove(bound, "the load released from one date on")


def _by_ratio(sizes: Integers, weights: Integers) -> Indices:
    """Types by descending size for their weight. Weightless ones come first."""
    (rough_sizes, size_shift), (rough_weights, weight_shift) = to_floats(sizes), to_floats(weights)
    light = rough_weights / np.maximum(rough_sizes, 2.0**-300)
    order = np.argsort(light, kind="stable")
    longest = int(sizes.max())
    # Two ratios that differ do so by one part in the product of a size and a weight, at least.
    if 4 * longest * int(weights.max()) < FLOAT_LIMIT:
        return order
    is_close = light[order[1:]] <= light[order[:-1]] * (1 + 16 / FLOAT_LIMIT)
    is_close |= bool(size_shift or weight_shift)
    in_doubt = np.append(is_close, False) | np.append(False, is_close)
    kinds, bits = order[in_doubt], 2 * longest.bit_length()
    exact = [
        (weight << bits) // size if size else math.inf if weight else 0
        for size, weight in zip(sizes[kinds].tolist(), weights[kinds].tolist(), strict=True)
    ]
    order[in_doubt] = kinds[sorted(range(len(exact)), key=exact.__getitem__)]
    return order


def split_by_ratio(search: Search) -> None:
    """The LP of two unrelated machines: each takes the types that it is best at, and one type is shared."""
    problem, counts = search.problem, search.problem.counts
    first_pace, second_pace = problem.paces
    order = _by_ratio(problem.sizes[:, 0], problem.sizes[:, 1])
    first, second = (integers(problem.sizes[:, i], 2 * problem.horizon) for i in range(2))
    # Moving a copy to the second machine closes this much of the difference between the two ends.
    closes = (first * first_pace + second * second_pace)[order]
    closed, difference = np.cumsum(closes * counts[order]), int(first @ counts) * first_pace
    whole = min(int(np.searchsorted(closed, difference)), problem.types - 1)
    moved = np.zeros_like(counts)
    moved[order[:whole]] = counts[order[:whole]]
    moved[order[whole]] = (difference - int(closed[whole - 1] if whole else 0)) // int(closes[whole] or 1)
    prices = int(second[order[whole]]), int(first[order[whole]])
    rows = zip([(0, first_pace), (0, second_pace)], prices, strict=True)
    search.prove(earliest_end(_cheaper_sum(problem, first, second, prices), rows) or 0, LP_PROOF)
    search.offer(Placement.from_dense(np.array([counts - moved, moved]).T))


def _cheaper_sum(problem: Problem, first: Integers, second: Integers, prices: tuple[int, int]) -> int:
    """What all jobs pay if each has two options, and takes the cheaper at these prices."""
    kind = width_for((largest(first) + 1) * (largest(second) + 1))
    costs = np.minimum(first.astype(kind) * prices[0], second.astype(kind) * prices[1])
    return exact_dot(costs, problem.counts, problem.n)


def _reject_by_ratio(search: Search, sizes: Integers, weights: Integers) -> tuple[Indices, Indices | None]:
    """Prove the fractional knapsack's bound. Returns the copies to place, and in which order."""
    problem, counts = search.problem, search.problem.counts
    order = _by_ratio(sizes, weights)
    room = 0
    if problem.due is None:
        spent = np.cumsum((weights * counts)[order])
        whole = int(np.searchsorted(spent, problem.budget, side="right"))
    else:
        kept = np.cumsum((sizes * counts)[order[::-1]])
        room = min(sum(problem.load_limits(0)), int(kept[-1]))
        whole = problem.types - 1 - int(np.searchsorted(kept, room, side="right"))
    if not 0 <= whole < problem.types:
        return counts * (problem.due is not None), None

    size, weight = int(sizes[order[whole]]), int(weights[order[whole]])
    paid = _cheaper_sum(problem, sizes, weights, (weight, size))
    if problem.due is not None:
        search.prove(-((room * weight - paid) // size), "the fractional knapsack")
        return counts, order[::-1]
    load = -((problem.budget * size - paid) // weight)
    search.prove(pooled_end(problem.paces, load), "the load that the budget cannot reject")
    counts = counts.copy()
    counts[order[:whole]] = 0
    counts[order[whole]] -= (problem.budget - (int(spent[whole - 1]) if whole else 0)) // weight
    return counts, None
