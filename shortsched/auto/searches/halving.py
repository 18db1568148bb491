"""The tables of `short_ilp` and of `bundled`, as a stage."""

from contextlib import suppress

from shortsched.errors import LimitError
from shortsched.frame.clock import untimed
from shortsched.frame.search import Search

# Planning the tables takes about as long as this many steps, and this many for each type and row.
_SETUP, _SETUP_PER_CELL = 2**20, 256
# With more rows than this, they are never small.
_MAX_ROWS = 16
# Planning does not look at the clock, and takes some microseconds for each type and row.
_MAX_CELLS = 2**14
# The tables' work that takes about as long as a step. Several passes, or dear squares, may take a few times
# more.
_WORK_PER_STEP, _OVERDRAFT = 256, 8


def halve(search: Search, effort: int) -> None:
    """Halve the counts, once the tables are no more work than the other stages get.

    The DP's work is known beforehand. The halving mostly needs less, but few large sizes make its squares
    dear.
    """
    problem = search.problem
    # With dates alone, the DP needs no rows for them.
    rows = problem.m * (1 if problem.features == {"release dates"} else len(problem.dates))
    cells = problem.types * rows
    if rows > _MAX_ROWS or cells > _MAX_CELLS or effort < _SETUP + _SETUP_PER_CELL * cells:
        return
    with untimed():
        from shortsched import halving

    work = _WORK_PER_STEP * effort
    with suppress(LimitError):
        if halving.bundles_work(search) <= work:
            halving.close_gap_by_bundles(search, most_work=_OVERDRAFT * work)
        elif halving.halving_work(search) <= work:
            halving.close_gap(search, most_work=_OVERDRAFT * work)
