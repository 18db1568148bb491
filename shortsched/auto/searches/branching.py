"""An exact search for any problem: job by job, spending no more than the LP's prices leave to spare.

At those prices a schedule within the value pays for the cheapest option of each job, for the extra cost of
the options that it takes, and for the room that it leaves empty. Most options cost too much to take at all.
"""

from functools import partial

import numpy as np

from shortsched.auto.engine.decisions import Budget, narrow, resume
from shortsched.auto.engine.records import bind
from shortsched.auto.engine.stage import stage
from shortsched.auto.engine.subproblems import within
from shortsched.auto.searches.branching_kernel import branch
from shortsched.auto.searches.branching_tables import Layout
from shortsched.auto.searches.completion import can_fill
from shortsched.frame.limits import Limits
from shortsched.frame.problem import Feature, Problem
from shortsched.frame.search import Search
from shortsched.placement import Placement
from shortsched.start.fractional import is_solvable, options_of, restricted_prices
from shortsched.start.prices import Prices

# Setting up a decision takes about as long as this many steps, and this many for each type and machine.
_SETUP, _SETUP_PER_CELL = 2**16, 128
# A search this small runs whatever the memory limit, so that there always is one.
_SMALL_CELLS, _BYTES_PER_CELL = 4096, 400


def _suits(search: Search) -> bool:
    """Plain machines are left to bin completion, where that can run."""
    problem, limits = search.problem, search.limits
    return (bool(problem.features) or not can_fill(problem, limits)) and can_branch(problem, limits)


@stage(
    takes={
        Feature.UNRELATED,
        Feature.ELIGIBILITY,
        Feature.CAPACITIES,
        Feature.RELEASE_DATES,
        Feature.REJECTION,
    },
    least_effort=lambda problem: _SETUP + _SETUP_PER_CELL * _cells(problem),
    suits=_suits,
    yields=True,
    is_repeatable=True,
)
def branch_and_bound(search: Search, effort: int) -> None:
    """The search that takes every problem. Plain machines are left to bin completion."""
    narrow(search, partial(_decide, search, effort), "a search through each job's options")


def can_branch(problem: Problem, limits: Limits) -> bool:
    """Whether the search fits the memory limit."""
    return _cells(problem) <= _SMALL_CELLS or limits.fits(_BYTES_PER_CELL * _cells(problem))


def _cells(problem: Problem) -> int:
    return (problem.types + len(problem.dates)) * (problem.m + 1)


def _decide(search: Search, effort: int, value: int) -> Placement | None:
    problem = within(search.problem, value, search.limits)
    m, makespan = problem.m, problem.makespan_at(value)
    dates = [date for date in problem.dates if date <= makespan] or problem.dates[:1]
    prices: Prices | None = Prices(dates[:1], [[0] * m], [0] * m, 0)
    if is_solvable(problem):
        prices = restricted_prices(search, problem, dates)
    if prices is None or not options_of(problem).any(axis=1).all():
        return None
    layout, budget = Layout(problem, value, dates, prices, search.limits), Budget(effort, search.limits)
    if layout.spare < 0:
        return None
    tables, cursor, kinds, places = layout.tables(budget)
    if not resume(bind(branch, tables, cursor, search.limits), budget, layout.width):
        return None
    copies = tables.options["copies"].astype(np.int64)
    used = (copies > 0) & (places < m)
    return Placement(kinds[used], places[used], copies[used])
