from shortsched.auto.bounds.bottlenecks import bottleneck_bound
from tests.brute_force import optimum
from tests.shortsched.auto.staging import after, problem_of


def test_a_fast_machine_with_two_slots_leaves_three_jobs_to_the_others():
    problem = problem_of(times=[10] * 4 + [11], speeds=[9, 1, 1], capacities=[2, 5, 5])
    assert problem.objective(after(bottleneck_bound, problem).lower) == 20


def test_jobs_confined_by_capacities_do_not_keep_their_eligibility():
    fields = {
        "times": [10, 6, 10, 7, 10, 10, 10, 7],
        "capacities": [3, 3, 3],
        "eligible": [[0], [1], [1], [0], *[[0, 1, 2]] * 4],
    }
    assert after(bottleneck_bound, problem_of(**fields)).lower <= optimum(fields) == 26
