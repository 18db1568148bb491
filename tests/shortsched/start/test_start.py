import random
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import linprog

from tests.brute_force import KINDS, optimum, random_fields
from tests.shortsched.start.searches import started


def lp_value(problem):
    """The LP with a variable for each type and option, on HiGHS. Every release date is in use."""
    types, m = problem.types, problem.m
    releases = np.zeros(types) if problem.releases is None else problem.releases
    rows, sides = [], []

    def add(option, entries, side, soft):
        row = np.zeros((types, m + 1))
        row[:, option] = entries
        rows.append([*row.ravel(), -soft])
        sides.append(side)

    for i, pace in enumerate(problem.paces):
        for date in problem.dates:
            durations = problem.size_table[:, i] * pace * (releases >= date)
            add(i, durations, problem.makespan_at(0) - date, int(problem.due is None))
        if problem.capacities:
            add(i, 1, problem.capacities[i], 0)
    if problem.weights is not None:
        add(m, problem.weights, problem.budget_at(0), int(problem.due is not None))
    usable = np.column_stack([problem.allowed_table, np.full(types, problem.weights is not None)])
    each_placed = np.column_stack([np.kron(np.eye(types), np.ones(m + 1)), np.zeros(types)])
    bounds = [(0, None if ok else 0) for ok in [*usable.ravel(), True]]
    return linprog([0] * usable.size + [1], rows, sides, each_placed, problem.counts, bounds).fun


def many_jobs(kind, seed, copies):
    """A small instance with more types, and all that grows with the counts scaled up."""
    rng = random.Random(seed)
    fields = random_fields(kind, seed, p_max=30)
    picks = [rng.randrange(len(fields["times"])) for _ in range(12)]
    for key in fields.keys() & {"times", "counts", "weights", "release_dates", "due_dates", "eligible"}:
        fields[key] = [fields[key][job] for job in picks]
    fields["times"] = [np.add(time, rng.randint(1, 9)).tolist() for time in fields["times"]]
    fields["counts"] = [rng.randint(copies // 2, copies) for _ in picks]
    for key in fields.keys() & {"release_dates", "due_dates"}:
        fields[key] = [date * copies for date in fields[key]]
    if "capacities" in fields:
        share = sum(fields["counts"]) // len(fields["capacities"])
        fields["capacities"] = [share + rng.randint(0, share // 3) for _ in fields["capacities"]]
    if "rejection_budget" in fields:
        fields["rejection_budget"] *= copies
    return fields


@pytest.mark.parametrize("kind", KINDS)
def test_bounds_enclose_the_optimum(kind):
    for seed in range(150 if kind == "mixed" else 30):
        fields = random_fields(kind, seed)
        search, best = started(fields), optimum(fields)
        assert search.infeasible == (best is None) == (search.best is None), fields
        if best is not None:
            assert search.problem.objective(search.lower) <= best, fields


@pytest.mark.parametrize("kind", KINDS)
def test_bound_is_as_strong_as_the_lp(kind):
    searches = {seed: started(many_jobs(kind, seed, 1000)) for seed in range(20)}
    # The LP counts every date, even one that only rejected jobs have.
    compared = {seed: s for seed, s in searches.items() if not s.infeasible and s.upper > s.problem.dates[-1]}
    assert len(compared) >= 10
    for seed, search in compared.items():
        assert search.lower >= lp_value(search.problem) - 1e-4, seed


@pytest.mark.parametrize("copies", [100, 10**12])
@pytest.mark.parametrize("kind", KINDS)
def test_schedule_is_within_a_few_jobs_of_the_bound(kind, copies):
    for seed in range(200 if kind == "mixed" else 40):
        search = started(many_jobs(kind, seed, copies))
        problem = search.problem
        job = problem.sizes.max() * max(problem.paces) if problem.due is None else problem.weights.max()
        assert search.upper - search.lower <= (problem.m + 1) * job, seed


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("scale", [10**17, 10**350])
def test_sizes_past_int64(kind, scale):
    for seed in range(15):
        fields = random_fields(kind, seed)
        fields["times"] = (np.array(fields["times"], dtype=object) * scale + seed % 3).tolist()
        for key in fields.keys() & {"release_dates", "due_dates"}:
            fields[key] = [date * scale for date in fields[key]]
        search, best = started(fields), optimum(fields)
        assert search.infeasible == (best is None), fields
        assert best is None or search.problem.objective(search.lower) <= best, fields


@pytest.mark.parametrize("seed", range(20))
def test_bulk_placement_is_longest_first(seed):
    rng = random.Random(seed)
    times, m = rng.sample(range(1, 100), 5), rng.randint(2, 5)
    counts = [rng.randint(1, 60) for _ in times]
    loads = [0] * m
    for time in sorted(np.repeat(times, counts).tolist(), reverse=True):
        loads[loads.index(min(loads))] += time
    search = started({"times": times, "counts": counts, "machines": m})
    assert search.problem.objective(search.upper) == Fraction(max(loads))


@pytest.mark.parametrize("extra", [{}, {"release_dates": [0, 1] * 5000}])
def test_capacities_with_many_types(extra):
    times = np.random.default_rng(0).integers(1, 10**6, 10**4)
    search = started({"times": times, "speeds": [1, 2, 3, 3], "capacities": [2750] * 4, **extra})
    assert search.upper - search.lower <= 4 * 10**6 * max(search.problem.paces)
