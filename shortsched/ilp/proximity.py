"""Eisenbrand and Weismantel with upper bounds: a 0/1 dynamic program around the LP vertex.

Some optimum is within M (2 M Delta + 1)^M of the vertex in the 1-norm, whatever b is. So the variables
move from it in bundles of 1, 2, 4, ..., and only those states are kept that can still return to b.
Small radii come first, since a known solution rules out most states of the large ones.
The source is the paper that steinitz.py cites.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shortsched.frame.chunks import chunk_length, chunks, doubling_pieces, entry_bytes, time_checked
from shortsched.frame.compiled import for_width, inner, kernel
from shortsched.frame.limits import Limits
from shortsched.frame.widths import Integers, integers, largest, narrowest
from shortsched.ilp.program import ADVICE, MethodPlan, unlimited
from shortsched.ilp.relaxation import Vertex, pivoted
from shortsched.placement import Indices

# States that plain Python merges between two checks of the time limit.
_WIDE_STATES = 2**12


class _Layer(NamedTuple):
    """The states after some of the bundles, in lexicographic order, and the least cost of each."""

    states: Integers
    costs: Integers


class _Bundle(NamedTuple):
    """Some copies of a move, and the box of the states that can still return to b after them."""

    step: Integers
    low: Integers
    high: Integers


class _Merged(NamedTuple):
    """Space for new states. Each comes from an old one without the bundle, with it, or both; -1 is none."""

    states: Integers
    left: Indices
    took: Indices


class _Moves:
    """The ways to leave floor(x*): one variable, one unit up or down.

    M variables make no moves, since the others settle them. They are the basis, but with slack variables
    brought in, whose long ranges would multiply the states. A state is the change in Ax, written in that
    basis, in the basis of the vertex, and plainly. Each form rules out states that the others let through.
    """

    def __init__(self, vertex: Vertex, limits: Limits) -> None:
        program = vertex.program
        down, up = (bound - vertex.floor for bound in vertex.ranges)
        settled, tableau, self.scale = list(vertex.basis), vertex.tableau, vertex.scale
        slacks = np.flatnonzero(((program.A != 0).sum(axis=0) == 1) & (program.c == 0))
        for j in time_checked(slacks.tolist(), limits):
            length, r = min((up[k] - down[k], r) for r, k in enumerate(settled) if tableau[r, j])
            if length < up[j] - down[j]:
                tableau, self.scale = pivoted(tableau, self.scale, r, j, limits)
                settled[r] = j
        self.settled, self.down, self.up = settled, down[settled], up[settled]

        forms = unlimited(list(dict.fromkeys(map(tuple, [*tableau, *vertex.tableau, *program.A]))))
        self.remainder = forms @ (vertex.point % vertex.scale) // vertex.scale
        ends = [forms[:, settled] * end for end in (self.down, self.up)]
        self.goal_low = self.remainder - np.maximum(*ends).sum(axis=1)
        self.goal_high = self.remainder - np.minimum(*ends).sum(axis=1)

        up[settled] = down[settled] = 0
        self.variables = np.append(np.flatnonzero(up), np.flatnonzero(down))
        self.signs = unlimited([1] * np.count_nonzero(up) + [-1] * np.count_nonzero(down))
        self.most_copies = np.append(up[up != 0], -down[down != 0])
        self.costs = vertex.reduced[self.variables] * self.signs
        self.steps = (forms[:, self.variables] * self.signs).T


def plan(vertex: Vertex, limits: Limits) -> MethodPlan:
    """The estimate is of the worst case, and memory is checked as the states grow."""
    moves = _Moves(vertex, limits)
    bundles = sum(most.bit_length() for most in moves.most_copies)
    sizes = abs(vertex.program.A)
    widths = np.minimum(
        sizes[:, moves.variables] @ moves.most_copies, 2 * vertex.distance * sizes.max(axis=1)
    )
    box = math.prod(widths + 1)
    states = min(box, 2 ** min(bundles, box.bit_length()))
    return MethodPlan(10 * states * bundles, 0, partial(_widen, vertex, moves, limits))


def _widen(vertex: Vertex, moves: _Moves, limits: Limits) -> Integers | None:
    """Run the DP with a growing radius, and keep the best solution as the budget for the next run."""
    best, budget, radius = None, vertex.distance * largest(vertex.reduced), 1
    leaves_bound = ~np.isin(moves.variables, vertex.basis)
    ranks = np.argsort(sorted(range(len(moves.costs)), key=lambda k: (moves.costs[k], leaves_bound[k])))
    while budget >= 0:
        limits.check_time()
        affordable = np.where(moves.costs > 0, budget // np.maximum(moves.costs, 1), moves.most_copies)
        most_copies = np.minimum(moves.most_copies, affordable)
        enough = min(vertex.distance + len(vertex.basis), most_copies.sum())
        # Short of the full radius, a round is only a guess, and takes only the cheapest few moves.
        tried = (ranks < 2 * len(vertex.basis) + radius) | (radius >= enough)
        x = _cheapest(
            vertex,
            moves,
            np.where(tried, np.minimum(most_copies, radius), 0),
            min(radius, enough),
            budget,
            limits,
        )
        if x is not None:
            best, budget = x, vertex.excess(x) - vertex.scale
        if radius >= enough:
            break
        radius *= 4
    return best


def _cheapest(
    vertex: Vertex, moves: _Moves, most_copies: Integers, radius: int, budget: int, limits: Limits
) -> Integers | None:
    """A solution within the budget that is as cheap as any within `radius` moves."""
    bundles = [
        (k, copies)
        for k, most in enumerate(time_checked(most_copies, limits))
        for copies in doubling_pieces(most)
    ]
    # Expensive bundles first, while there are few states for them to double.
    bundles.sort(key=lambda bundle: (-moves.costs[bundle[0]] * bundle[1], -bundle[1]))
    reach = np.minimum(radius * abs(moves.steps).max(axis=0, initial=0), most_copies @ abs(moves.steps))
    low = moves.goal_low - most_copies @ np.maximum(moves.steps, 0)
    high = moves.goal_high - most_copies @ np.minimum(moves.steps, 0)
    widest = 3 * largest(reach) + 1
    layer = _Layer(integers(np.zeros((1, len(reach)), dtype=np.int64), widest), integers([0], 2 * budget))
    state_bytes = 3 * len(reach) * entry_bytes(widest) + 8 * entry_bytes(2 * budget) + 48

    history: list[Integers] = []
    stored, width = 0, layer.states.dtype
    for k, copies in bundles:
        limits.reserve(stored + len(layer.states) * state_bytes, ADVICE)
        step = moves.steps[k] * copies
        low, high = low + np.maximum(step, 0), high + np.minimum(step, 0)
        box = np.clip(low, -reach, reach + 1).astype(width), np.clip(high, -reach - 1, reach).astype(width)
        layer, sources = _add_bundle(
            layer, _Bundle(step.astype(width), *box), moves.costs[k] * copies, budget, limits
        )
        if len(layer.states) == 0:
            return None
        history.append(sources)
        stored += sources.nbytes

    endings = (
        _best_ending(vertex, moves, layer, chunk) for chunk in chunks(len(layer.states), state_bytes, limits)
    )
    best = min((ending for ending in endings if ending is not None), default=None)
    if best is None or best.cost > budget:
        return None
    x, state = vertex.floor.copy(), best.state
    x[moves.settled] += best.shifts
    for (k, copies), sources in time_checked(zip(reversed(bundles), reversed(history), strict=True), limits):
        state = sources[state]
        if state < 0:
            x[moves.variables[k]] += moves.signs[k] * copies
            state = ~state
    return x


class _Ending(NamedTuple):
    """A last state, and how far the settled variables must move to take it to b."""

    cost: int
    state: int
    shifts: Integers


def _best_ending(vertex: Vertex, moves: _Moves, layer: _Layer, chunk: slice) -> _Ending | None:
    """The cheapest of these states for which the settled variables are whole and within their ranges."""
    states = layer.states[chunk, : len(moves.settled)]
    bound = largest(states) + largest(moves.remainder) + moves.scale
    left = integers(moves.remainder[: len(moves.settled)], bound) - integers(states, bound)
    ends = np.flatnonzero((left % moves.scale == 0).all(axis=1))
    shifts = left[ends].astype(object) // moves.scale
    totals = layer.costs[chunk][ends].astype(object) + shifts @ vertex.reduced[moves.settled]
    good = np.flatnonzero(((moves.down <= shifts) & (shifts <= moves.up)).all(axis=1))
    if len(good) == 0:
        return None
    chosen = good[np.argmin(totals[good])]
    return _Ending(totals[chosen], chunk.start + int(ends[chosen]), shifts[chosen])


def _add_bundle(
    layer: _Layer, bundle: _Bundle, cost: int, budget: int, limits: Limits
) -> tuple[_Layer, Integers]:
    """The next layer, and the state k that each of its states comes from: as ~k if it took the bundle.

    No cost is negative or above the budget, so the sum of two is at most twice that.
    """
    (states, costs), count = layer, len(layer.states)
    cost_bytes = entry_bytes(2 * budget)
    affordable = np.empty(count, dtype=bool)
    for chunk in chunks(count, cost_bytes, limits):
        affordable[chunk] = costs[chunk] <= budget - cost
    after = _Layer(np.empty((2 * count, len(bundle.step)), states.dtype), np.empty(2 * count, costs.dtype))
    sources = np.empty(2 * count, dtype=narrowest(count))
    rounds = min(
        2 * count, chunk_length(2 * cost_bytes), _WIDE_STATES if states.dtype == object else 2 * count
    )
    origins = np.empty((2, rounds), dtype=np.int64)
    next_left = next_took = size = 0
    while min(next_left, next_took) < count:
        limits.check_time()
        merged = _Merged(after.states[size:], *origins)
        next_left, next_took, added = for_width(_merge, states.dtype)(
            states, affordable, bundle, merged, next_left, next_took
        )
        left, took = origins[:, :added]
        without, with_bundle = costs[left], costs[took] + cost
        takes = (left < 0) | ((took >= 0) & (with_bundle < without))
        after.costs[size : size + added] = np.where(takes, with_bundle, without)
        sources[size : size + added] = np.where(takes, ~took, left)
        size += added
    return _Layer(after.states[:size], after.costs[:size]), sources[:size].copy()


@kernel
def _merge(
    states: Integers, affordable: NDArray[np.bool_], bundle: _Bundle, merged: _Merged, left: int, took: int
) -> tuple[int, int, int]:
    """Merge the states from `left` on with those from `took` on, shifted by the bundle, within its box.

    It takes as many steps as `merged.left` has space for. Returns both positions and the number of states.
    Largest value: two states and a step, none of which is beyond the reach of the moves.
    """
    count, rows = states.shape
    size = 0
    for _ in range(len(merged.left)):
        if min(left, took) == count:
            break
        if took < count and not affordable[took]:
            took += 1
            continue
        order = _order(states, bundle.step, left, took)
        inside = True
        for r in range(rows):
            merged.states[size, r] = states[left, r] if order <= 0 else states[took, r] + bundle.step[r]
            inside &= bundle.low[r] <= merged.states[size, r] <= bundle.high[r]
        merged.left[size], merged.took[size] = left if order <= 0 else -1, took if order >= 0 else -1
        # Branch-free on purpose: in a merge, the order is unpredictable.
        left, took, size = left + (order <= 0), took + (order >= 0), size + inside
    return left, took, size


@inner
def _order(states: Integers, step: Integers, left: int, took: int) -> int:
    """Negative if state `left` comes before state `took` plus the step, and 0 if they are equal."""
    count, rows = states.shape
    order = -1 if took == count else 1 if left == count else 0
    for r in range(rows):
        if order != 0:
            break
        order = states[left, r] - states[took, r] - step[r]
    return order
