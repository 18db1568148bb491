"""Works out each machine's slack, which is its load limit less its load, rounded for the kernels."""

import numpy as np

from shortsched.frame.chunks import chunks, steps_for
from shortsched.frame.limits import Limits
from shortsched.frame.problem import Problem, date_classes
from shortsched.frame.widths import FLOAT_LIMIT, Integers, width_for
from shortsched.placement import Indices, Placement, sum_by

# Slack is clipped to this in both directions. Eight times as much still fits a word.
MAX_SLACK = 32 * FLOAT_LIMIT


def slack_by_date(problem: Problem, placement: Placement, value: int, shift: int, limits: Limits) -> Indices:
    """Return the slack that `placement` leaves at this value from each date on, as machines by dates.

    It is worked out exactly, and then rounded down to units of 2^shift and cut off at MAX_SLACK.
    """
    rows, machines, copies = placement
    dates, widest = len(problem.dates), max(problem.makespan_at(value), *problem.paces)

    def limits_of(chunk: slice) -> Integers:
        return np.maximum(problem.load_limit_table(value, problem.dates, chunk), 0)

    loads = (problem.sizes[rows, machines] if problem.unrelated else problem.sizes[rows]) * copies
    if dates == 1:
        return _rounded(limits_of(slice(None)) - sum_by(machines, loads, problem.m)[:, None], shift)

    cells = machines * dates + date_classes(problem, problem.dates)[rows]
    released = sum_by(cells, loads, problem.m * dates).reshape(-1, dates)
    slack = np.empty(released.shape, np.int64)
    steps = 2 * (steps_for(width_for(widest), widest) + steps_for(loads.dtype, 0))
    for chunk in chunks(problem.m, steps * dates, limits, first_is_free=True):
        slack[chunk] = _rounded(limits_of(chunk) - from_each_date(released[chunk]), shift)
    return slack


def from_each_date(released: Integers) -> Integers:
    """Turn the load that each row gets at each date into its load from that date on."""
    return released[:, ::-1].cumsum(axis=1)[:, ::-1]


def _rounded(slack: Integers, shift: int) -> Indices:
    clipped: Indices = np.maximum(np.minimum(slack >> shift if shift else slack, MAX_SLACK), -MAX_SLACK)
    return clipped.astype(np.int64, copy=False)
