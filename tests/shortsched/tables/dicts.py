"""Tables as Python dicts from points to costs, and seeded DP runs that build them."""

import itertools

import numpy as np

from shortsched.frame.limits import Limits
from shortsched.result import Work
from shortsched.tables.kernels.steps import Moves, adding
from shortsched.tables.run.dp_run import DPRun
from shortsched.tables.run.plan import plan
from shortsched.tables.run.runner import KernelRunner
from shortsched.tables.run.table import Space

SUMS = [[-1, -1], [2, 2], [-1, 2], [3, 3, 3], [3, 3, 4], [3, 4, 3], [4, 5, 4, 5]]


def contents(table):
    """The reached cells in the window."""
    if table.space.has_costs:
        grid = table.cells.reshape(table.shape).astype(np.int64)
        reached = grid <= table.frame[1, -1]
    else:
        bits = np.unpackbits(table.rows().view(np.uint8), axis=-1, bitorder="little")
        reached = bits[:, : table.shape[-1]].reshape(table.shape) > 0
        grid = np.zeros(table.shape, dtype=np.int64)
    points = table.space.with_sums(np.argwhere(reached))
    points[:, -1] = grid[reached]
    return within(table.window, points + table.corner)


def within(window, points):
    """The least cost of each point in the window, raised to the window's lowest."""
    inside = [p.tolist() for p in points if (window[0, :-1] <= p[:-1]).all() and (p <= window[1]).all()]
    return {tuple(p[:-1]): max(p[-1], window[0, -1]) for p in sorted(inside, key=lambda p: -p[-1])}


def run_of(start, steps, goal, threads=1, **options):
    runner = KernelRunner(Limits(threads=threads), Work())
    planned = plan(start, steps, goal, runner.limits)
    return planned and DPRun(planned, runner, **options)


def random_steps(rng, sums, has_costs, copies=4):
    """Copies whose rows span several words, in few rows or many, and all that they add up to."""
    groups = tuple(rng.integers(0, 2, len(sums)).tolist())
    space = Space(np.array(sums), max(len(sums), max(sums) + 1) + 1, has_costs, groups)
    tops = [*[rng.choice([1, 2, 4])] * (len(sums) - 1), rng.choice([4, 40, 150])]
    options = space.with_sums(rng.integers(0, tops, (copies, 3, len(sums))))
    options[:, :, -1] = rng.integers(0, rng.choice([9, 10**5, 10**12]), (copies, 3))
    if not has_costs:
        options[:, :, -1] = 0
    totals = [options[range(copies), way].sum(axis=0) for way in itertools.product(range(3), repeat=copies)]
    return space, adding(Moves(options, np.full(copies, 3)), np.arange(copies)), totals


def narrowed(rng, points):
    low, high = np.min(points, axis=0), np.max(points, axis=0)
    cuts = rng.integers(0, (high - low) // 3 + 1, (2, len(low)))
    return np.array([low + cuts[0], high - cuts[1]])
