"""Every counterexample of docs/errata.md."""

from fractions import Fraction

import numpy as np
import pytest

from shortsched import Instance, paper, solve
from shortsched.frame.limits import Limits
from shortsched.paper.jobs import list_jobs
from shortsched.paper.repair import repair
from tests import brute_force
from tests.shortsched.paper.printed import threshold

FOUR = {"times": [1, 2, 2, 2], "machines": 2}
COUNTEREXAMPLES = [
    (1, FOUR, 3, 4),
    (2, FOUR | {"capacities": [2, 2]}, 3, 4),
    (3, FOUR | {"machines": 1, "weights": [1, 2, 2, 1], "rejection_budget": 2}, 3, 4),
    (4, {"times": [1, 1, 2, 2], "machines": 2, "release_dates": [0, 2, 2, 0]}, 3, 4),
    (5, FOUR, 3, 4),
    (1, {"times": [1, *[100] * 9], "machines": 2}, 104, 500),
]


@pytest.mark.parametrize(("number", "fields", "accepted", "optimum"), COUNTEREXAMPLES)
def test_a_printed_program_accepts_a_makespan_that_no_schedule_has(number, fields, accepted, optimum):
    instance = Instance(**fields)
    assert paper.formulate(instance, accepted, number).solve().objective >= 0
    below = paper.formulate(instance, accepted - 1, number).solve()
    assert below.status == "infeasible" or below.objective < 0
    assert brute_force.optimum(fields) == optimum
    result = solve(instance, "paper")
    assert (result.status, result.lower_bound, result.objective) == ("feasible", accepted, optimum)


def test_the_corrected_algorithm_proves_the_optimum():
    result = solve(Instance(**FOUR), "short_ilp")
    assert (result.status, result.lower_bound) == ("optimal", 4)


def test_the_swap_of_the_proof_makes_z_negative():
    program = paper.formulate(Instance(**FOUR), 3)
    before, after = [1, 0, 0, 1, 1, 0, 0, 1, 0, 0], [1, 0, 0, 1, 1, 0, 1, 0, 0, 0]
    assert (program.A @ before == program.b).all() and (program.A @ after == program.b).all()
    assert [program.c @ x + program.constant for x in (before, after)] == [180, -12]
    # Job 3 takes the place of a job 4. Job 2 is left over, with only a job 1 to spare.
    assert repair(list_jobs(Instance(**FOUR), 1, Limits()), before, Limits()) == {0: 0, 3: 0, 2: 1}


def test_the_order_of_equal_times_matters():
    fields = {"times": [1, 2, 2, 2], "machines": 1, "rejection_budget": 2}
    orders = [1, 2, 2, 1], [1, 1, 2, 2]
    assert [solve(Instance(**fields, weights=w), "paper").lower_bound for w in orders] == [3, 4]


@pytest.mark.parametrize("variant", brute_force.TABLE_1[:5])
def test_three_jobs_are_too_few_to_fail(variant):
    drawn = (brute_force.random_fields(variant, seed) for seed in range(150))
    cases = [fields | {"counts": [1] * 3} for fields in drawn if len(fields["times"]) == 3]
    assert len(cases) > 20
    for fields in cases:
        assert threshold(fields) == brute_force.optimum(fields)


@pytest.mark.parametrize(
    ("fields", "optimum"),
    [
        ({"times": [1, 1], "machines": 2}, 1),
        ({"times": [3], "machines": 1, "weights": [1], "rejection_budget": 1}, 0),
        ({"times": [1], "machines": 1, "release_dates": [9]}, 10),
        ({"times": [1, 1], "capacities": [1]}, None),
        ({"times": [1], "speeds": [2]}, Fraction(1, 2)),
        ({"times": [2], "speeds": [2], "release_dates": [2]}, 3),
    ],
)
def test_the_clerical_corrections(fields, optimum):
    brute_force.assert_solves(lambda instance: solve(instance, "paper"), fields, optimum)


def test_the_objective_passes_a_word_at_sixteen_jobs():
    largest = [max(paper.formulate(Instance([1] * n, 1), n).c) for n in (15, 16)]
    assert largest[0] < np.iinfo(np.int64).max < largest[1]
