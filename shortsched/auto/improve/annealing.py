"""Simulated annealing, for the schedules that trades between two related machines cannot reach."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shortsched.auto.engine.decisions import STEPS_PER_CALL, highest_to_refute
from shortsched.auto.engine.stage import stage
from shortsched.auto.improve.annealing_kernel import NONE, SPOTS, Setting, State, cool
from shortsched.auto.improve.slack import MAX_SLACK, from_each_date, slack_by_date
from shortsched.frame.problem import Feature, Problem, date_classes
from shortsched.frame.search import Search
from shortsched.frame.widths import Integers, largest
from shortsched.placement import Indices, Placement, sum_by
from shortsched.start.floats import Floats, bits_past_float, shifted_up, to_floats
from shortsched.start.fractional import is_solvable, options_of, restricted_prices

# So many copies of a type in one place are free to move. The others stay.
_LOOSE_COPIES = 8
# This keeps the loose jobs below 2^31.
_MAX_CELLS = 2**28 - 1
# It starts once the steps pay for setting it up, or on few cells for this many steps for each.
_SETUP, _SETUP_PER_CELL, _FEW_CELLS_COST = 2**17, 64, 512
_STEPS_PER_MOVE, _SHARE = 8, 2
# The temperature at the start: a share of the mean size, or on unrelated machines of the mean step from one
# of a job's cheapest machines to the next. It falls by this factor.
_HEAT_BY_SIZE, _HEAT_BY_STEP, _COOLING = 0.03, 0.25, 6
# With huge counts each target may gain next to nothing, and the other stages must get their turn.
_MAX_TARGETS = 256


class _Loose(NamedTuple):
    fixed: Indices  # Types by places: the copies that stay.
    state: State  # Its slack and its fines are not yet set.


def _cells(problem: Problem) -> int:
    return problem.types * (problem.m + 1)


def _least_effort(problem: Problem) -> int:
    return min(_FEW_CELLS_COST * _cells(problem), _SETUP + _SETUP_PER_CELL * _cells(problem))


def _suits(search: Search) -> bool:
    """Local search does as well on plain machines, with capacities alone, and with two dates alone."""
    problem = search.problem
    cells, dates = _cells(problem), len(problem.dates)
    is_plain = problem.features <= {Feature.CAPACITIES} or problem.features == {Feature.RELEASE_DATES}
    if (is_plain and dates <= 2) or cells > _MAX_CELLS:
        return False
    loose_jobs = min(problem.n, _LOOSE_COPIES * cells)
    per_machine = 16 * dates + 8 * loose_jobs
    return search.limits.fits(400 * cells + 32 * SPOTS * problem.types + problem.m * per_machine)


@stage(
    takes={
        Feature.UNRELATED,
        Feature.ELIGIBILITY,
        Feature.CAPACITIES,
        Feature.RELEASE_DATES,
        Feature.REJECTION,
    },
    least_effort=_least_effort,
    suits=_suits,
    is_repeatable=True,
    on_second_thread=True,
)
def simulated_annealing(search: Search, effort: int) -> None:
    """Cool once from the best schedule. Whenever nothing is over the rooms of a better value, aim lower."""
    problem, dates = search.problem, len(search.problem.dates)
    if _rates not in search.kept:
        search.kept[_rates] = _rates(search)
    fixed, state = _loosened(search)
    setting, hot = _setting(
        problem, _rounded(search, search.upper, fixed, len(state.kinds))[0], search.kept[_rates]
    )
    state.fines[:] = 2 * setting.scales
    calls = 1 + _SHARE * effort // STEPS_PER_CALL
    heats, moves = (
        np.geomspace(hot, hot / _COOLING, calls + 1),
        _SHARE * effort // calls // (_STEPS_PER_MOVE + dates),
    )
    call = 0
    for target in range(_MAX_TARGETS):
        if search.finished:
            return
        uses, state.slack[:] = _rounded(search, highest_to_refute(search), fixed, len(state.kinds))
        cell = state.places * dates + setting.classes[state.kinds]
        released = sum_by(cell, uses[state.kinds, state.places], state.slack.size)
        state.slack[:] -= from_each_date(released.reshape(state.slack.shape))
        while True:
            search.limits.check_time()
            dice = 1 + (effort * 7919 + call * 104_729 + target * 15_485_863) % 2**60
            if cool(setting, state, heats[call], heats[call + 1], moves, dice):
                break
            if (call := call + 1) == calls:
                return
        held = fixed.copy()
        np.add.at(held, (state.kinds, state.places), 1)
        search.offer(Placement.from_dense(held[:, :-1]))


def _rates(search: Search) -> Floats:
    """What a unit of each machine's room is worth by the LP, with a mean of about 1."""
    problem = search.problem
    if problem.unrelated and is_solvable(problem):
        prices = restricted_prices(search, problem, problem.dates)
        if prices is not None and (found := to_floats(np.array(prices.loads, object).sum(axis=0))[0]).any():
            return np.asarray(np.maximum(found / found.mean(), 0.05))
    return np.ones(problem.m)


def _loosened(search: Search) -> _Loose:
    problem, places = search.problem, search.problem.m + 1
    assert search.best is not None
    held = search.best.to_dense(problem.types, places)
    held[:, -1] = problem.counts - held.sum(axis=1)
    slots = np.array([*(problem.capacities or [problem.n] * problem.m), problem.n]) - held.sum(axis=0)
    loose = np.minimum(held, _LOOSE_COPIES)
    at, kinds = np.repeat(np.nonzero(loose.T), loose.T[loose.T > 0], axis=1).copy()
    numbers, jobs = np.bincount(at, minlength=places), np.arange(len(kinds))
    ranks, members = jobs - (np.cumsum(numbers) - numbers)[at], np.empty((places, len(kinds)), np.int32)
    members[at, ranks] = jobs
    slack, excess = np.empty((places, len(problem.dates)), np.int64), np.zeros(places, np.int64)
    return _Loose(
        held - loose, State(kinds, at, members, ranks, numbers, slack, excess, slots, np.empty(places))
    )


def _setting(problem: Problem, uses: Indices, rates: Floats) -> tuple[Setting, float]:
    """And the temperature to start at. On unrelated machines a job costs what it uses above its least."""
    m, usable = problem.m, options_of(problem)
    worth = np.where(usable[:, :m], uses[:, :m] * rates, np.inf)
    cheapest = np.nan_to_num(worth.min(axis=1), posinf=0)
    size, costs, chances = cheapest.mean() or 1, np.zeros(uses.shape), usable.astype(np.float64)
    hot = _HEAT_BY_SIZE * size
    if problem.unrelated and m > 1:
        costs[:, :m] = np.nan_to_num(worth - cheapest[:, None], posinf=0)
        steps = np.diff(np.sort(np.where(usable[:, :m], costs[:, :m], np.nan), axis=1)[:, :4], axis=1)
        step = np.nansum(steps) / max(1, np.isfinite(steps).sum()) or 0.02 * size
        hot, chances = _HEAT_BY_STEP * step, usable / (1 + costs / step) ** 3
    scales = np.append(rates, size / (uses[:, m].mean() or 1))
    classes = date_classes(problem, problem.dates)
    return Setting(
        np.ascontiguousarray(np.where(usable, uses, NONE)), costs, _wheels(chances), classes, scales
    ), hot


def _wheels(chances: Floats) -> NDArray[np.int32]:
    """For each row, columns in proportion to its chances. One without a chance never comes up."""
    edges = np.cumsum(chances, axis=1)
    # Each row starts elsewhere between two spots, so that no column is always the one to be missed.
    starts = (np.arange(len(edges))[:, None] * 0.618 + 0.5) % 1
    spots = np.diff(np.floor(edges / edges[:, -1:] * SPOTS + 0.999 * starts).astype(np.int64), prepend=0)
    columns = np.broadcast_to(np.arange(edges.shape[1], dtype=np.int32), edges.shape)
    return np.repeat(columns.ravel(), spots.ravel()).reshape(-1, SPOTS)


def _rounded(search: Search, value: int, fixed: Indices, loose_jobs: int) -> tuple[Indices, Indices]:
    """What a copy uses of each place, and what the `fixed` copies leave free there from each date on.

    The unit is so large that all loose jobs together fit a float. Uses are rounded up and rooms down, so
    what fits in that unit really does.
    """
    problem, m = search.problem, search.problem.m
    weights: Integers = problem.counts * 0 if problem.weights is None else problem.weights
    shift, weight_shift = (bits_past_float(loose_jobs * largest(x)) for x in (problem.sizes, weights))
    uses = np.empty(fixed.shape, np.int64)
    uses[:, :m] = shifted_up(problem.sizes, shift).astype(np.int64).reshape(problem.types, -1)
    uses[:, m] = shifted_up(weights, weight_shift)
    slack = slack_by_date(problem, Placement.from_dense(fixed[:, :m]), value, shift, search.limits)
    budget = problem.budget_at(value) - int(weights @ fixed[:, m]) >> weight_shift
    return uses, np.vstack([slack, [max(-MAX_SLACK, min(MAX_SLACK, budget))] * len(problem.dates)])
