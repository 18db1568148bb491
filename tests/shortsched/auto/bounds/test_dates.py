import random

from shortsched.auto.bounds.dated_rejection import dated_rejection_knapsack
from shortsched.auto.bounds.remaining_work import remaining_work, remaining_work_bound
from tests.brute_force import optimum
from tests.shortsched.auto.staging import after, problem_of, started


def test_a_long_job_that_is_released_early_still_leaves_work_for_later():
    problem = problem_of(times=[10, 10, 3, 3], machines=3, release_dates=[0, 0, 6, 6], counts=[1, 1, 2, 1])
    time, left = remaining_work(problem)
    assert (time, int(left @ problem.counts)) == (6, 17)
    assert problem.objective(after(remaining_work_bound, problem).lower) == 12


def test_rejection_by_date_is_sound_and_raises_the_start():
    raised = 0
    for seed in range(60):
        rng = random.Random(seed)
        fields = {"times": [rng.randint(5, 12) for _ in range(6)], "speeds": [1, rng.randint(1, 2)]}
        fields |= {"release_dates": rng.choices([0, 9, 14], k=6), "weights": rng.choices(range(5), k=6)}
        problem = problem_of(**fields, rejection_budget=4)
        if (start := started(problem)).finished:
            continue
        search = after(dated_rejection_knapsack, problem)
        assert problem.objective(search.lower) <= optimum(fields | {"rejection_budget": 4})
        raised += search.lower > start.lower
    assert raised > 10
