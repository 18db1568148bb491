from shortsched.auto.bounds.rejection import rejection_knapsack
from tests.shortsched.auto.staging import after, problem_of


def test_the_knapsack_rejects_two_short_jobs_for_one_long_one():
    problem = problem_of(times=[9, 5, 5], machines=1, weights=[3, 2, 2], rejection_budget=4)
    assert problem.objective(after(rejection_knapsack, problem).lower) == 9
