"""Lawler's DP for release dates, with one axis for each machine but the last, however many dates there are.

It takes the jobs in order of falling release date. After the jobs of a date, each machine's load must fit
between that date and the makespan.
"""

from dataclasses import dataclass

import numpy as np

from shortsched.frame.limits import Limits
from shortsched.frame.problem import Problem, date_classes
from shortsched.frame.widths import Integers, integers, width_for
from shortsched.placement import Placement, sum_by
from shortsched.tables.kernels.steps import adding, list_jobs, with_cuts
from shortsched.tables.model.bundles import in_bundles
from shortsched.tables.model.layout import to_moves
from shortsched.tables.model.row_program import useful_machines
from shortsched.tables.run.dp_run import DPRun
from shortsched.tables.run.plan import DPPlan, plan
from shortsched.tables.run.runner import KernelRunner
from shortsched.tables.run.table import Space


@dataclass(frozen=True, eq=False)
class LatestFirst:
    """A planned run of Lawler's DP for one makespan. `machines` has the machine of each option."""

    plan: DPPlan
    types: int
    machines: list[int]

    def solve(self, runner: KernelRunner) -> Placement | None:
        """A schedule within the makespan, or None."""
        dp_run = DPRun(self.plan, runner)
        if (cell := dp_run.table.cell_within(dp_run.table.window)) is None:
            return None
        types, bins, copies = Placement.from_dense(dp_run.choices_for(cell, self.types))
        return Placement(types, np.array(self.machines)[bins], copies)


def latest_first(
    problem: Problem, runner: KernelRunner, makespan: int, _: int, *, bundles: bool = False
) -> Placement | None:
    """A schedule within the makespan, or None. This DP needs a run for each makespan that is tried."""
    planned = plan_latest_first(problem, makespan, runner.limits, bundles=bundles)
    return None if planned is None else planned.solve(runner)


def plan_latest_first(
    problem: Problem, makespan: int, limits: Limits, *, bundles: bool
) -> LatestFirst | None:
    """Plan a layer for each job or bundle, and a cut after each date. None if no schedule can exist."""
    if makespan < problem.dates[-1]:
        return None
    # The fastest machine comes last and has no axis: its load is the total less the sum of the others.
    machines = sorted(useful_machines(problem), key=problem.paces.__getitem__, reverse=True)
    padding = max(0, 3 - len(machines))
    axes = padding + len(machines) - 1
    space = Space(np.array([-1] * padding + [axes] * (axes - padding)), axes + 2, has_costs=False)
    limits.reserve(32 * problem.types * len(machines) * space.coordinates)
    directions = space.with_sums(np.eye(len(machines), axes, k=padding, dtype=np.int64))
    moves = to_moves(problem.sizes[:, None, None] * directions, np.full(problem.types, len(machines)))
    steps = in_bundles(moves, problem.counts) if bundles else adding(moves, list_jobs(problem.counts, limits))

    limits.check_time()
    ranks = len(problem.dates) - 1 - date_classes(problem, problem.dates)
    rank_of_step = ranks[steps.types[steps.operands]]
    steps = steps._replace(operands=steps.operands[np.argsort(rank_of_step, kind="stable")])
    limits.check_time()
    placed = np.cumsum(sum_by(ranks, problem.sizes * problem.counts, len(problem.dates)))
    total = int(placed[-1])
    load_limits = integers(problem.load_limit_table(makespan, problem.dates[::-1], machines).T, total)
    cuts: Integers = np.zeros((len(placed), 2, space.coordinates), dtype=width_for((axes + 2) * total))
    cuts[:, 1, padding:axes] = np.minimum(load_limits[:, :-1], total)
    cuts[:, 0, axes], cuts[:, 1, axes] = placed - np.minimum(load_limits[:, -1], total), placed
    limits.check_time()
    steps = with_cuts(steps, np.cumsum(np.bincount(rank_of_step))[:-1], cuts[:-1])
    planned = plan(space.origin(), steps, cuts[-1], limits, reorders=True)
    return None if planned is None else LatestFirst(planned, problem.types, machines)
