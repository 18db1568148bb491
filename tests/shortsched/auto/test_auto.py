import random
from fractions import Fraction

import numpy as np
import pytest

from experiments.ablation import FAMILIES, fields_of
from shortsched import Instance, solve, verify
from shortsched.start import starting_bounds
from tests.brute_force import KINDS, assert_solves, random_fields


def hard_instance(n=60, m=9):
    """Twelve digits and few jobs for each machine: no proof comes soon."""
    rng = random.Random(0)
    return Instance([rng.randint(10**11, 10**12) for _ in range(n)], m)


@pytest.mark.parametrize("kind", KINDS)
def test_agrees_with_brute_force(kind):
    for seed in range(200 if kind == "mixed" else 40):
        assert_solves(solve, random_fields(kind, seed))


@pytest.mark.parametrize("kind", KINDS)
def test_sizes_past_int64(kind):
    for seed in range(10):
        fields = random_fields(kind, seed)
        fields["times"] = (np.array(fields["times"], dtype=object) * 10**19 + 1 + seed).tolist()
        for key in fields.keys() & {"release_dates", "due_dates"}:
            fields[key] = [date * 10**19 for date in fields[key]]
        assert_solves(solve, fields)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize(
    "mix", ["speeds", "capacities", "rejection", "dates", "eligibility", "unrelated", "tardy"]
)
def test_proves_a_thousand_jobs(mix, family):
    instance = Instance(**fields_of(mix, family, 2 if mix == "unrelated" else 4, 1000, 200, 0))
    result = solve(instance)
    assert (result.status, result.objective) == ("optimal", verify(instance, result.allocation))
    assert result.proof


@pytest.mark.parametrize("copies", [10**12, 10**17])
def test_huge_counts(copies):
    instance = Instance([997, 613, 850], speeds=[1, 2, 3], counts=[copies] * 3)
    result = solve(instance)
    assert result.objective == verify(instance, result.allocation) == 410 * copies


def test_stops_with_a_schedule_no_worse_than_longest_first():
    instance = hard_instance()
    loads = [0] * instance.machines
    for time in sorted(instance.times, reverse=True):
        loads[loads.index(min(loads))] += time
    for time_limit in (0, 0.05):
        result = solve(instance, time_limit=time_limit)
        assert (result.status, result.stopped) == ("feasible", True)
        assert sum(loads) / len(loads) <= result.lower_bound < result.objective <= max(loads)


def test_ctrl_c_keeps_the_best_so_far():
    seen = []

    def interrupt(lower, best):
        seen.append(best)
        if len(set(seen)) == 3:
            raise KeyboardInterrupt

    result = solve(hard_instance(), progress=interrupt)
    assert (result.stopped, result.objective) == (True, seen[-1])


def test_gap_ends_the_search():
    result = solve(hard_instance(), gap=1e-4)
    assert not result.stopped
    assert 0 < result.objective - result.lower_bound <= result.lower_bound * Fraction(1, 10**4)


def test_memory_limit_never_refuses():
    assert solve(Instance([8, 7, 6, 5, 4], 2), memory_limit=0).objective == 15
    result = solve(hard_instance(n=3000), memory_limit=0)
    assert (result.status, result.stopped) == ("feasible", True)


@pytest.mark.parametrize(
    "fields",
    [
        {"times": [9, 0, 0, 0], "machines": 4},
        {"times": [9, 1, 1, 1], "capacities": [3] * 4},
        {"times": [1, 1, 1, 1], "machines": 4, "release_dates": [0, 5, 10, 15]},
        {"times": [[9] * 4, [0] * 4, [1] * 4, [2, 2, 2, 3]]},
    ],
)
def test_no_machine_idles_while_its_like_has_two_jobs(fields):
    assert solve(Instance(**fields)).allocation.sum(axis=0).tolist()[:3] == [1, 1, 1]


def test_listing_order_has_no_say():
    rng = random.Random(1)
    jobs = [(f"job{k}", rng.randint(90, 130)) for k in range(40)]
    plans = []
    for _ in range(3):
        rng.shuffle(jobs)
        names, times = zip(*jobs, strict=True)
        machines = solve(Instance(times, 7, names=names)).allocation.argmax(axis=1)
        plans.append(dict(zip(names, machines.tolist(), strict=True)))
    assert plans[0] == plans[1] == plans[2]


def test_floats_that_become_ticks_near_the_end_of_a_word():
    times = [7, 5, 1, 16 / 7, 4 / 3, 10 / 7, 45 / 7, 10 / 3, 0.001]
    result = solve(Instance(times, 3, counts=[1] * 8 + [200]))
    assert (result.status, round(float(result.objective), 3)) == ("optimal", 9.337)


def test_slots_that_add_up_past_a_word():
    times = [1, 550, 858, 391, 817, 748, 712, 794, 224, 840, 596, 873, 550]
    fields = {"counts": [10**18 - 12] + [1] * 12, "weights": [0] + [1] * 12, "rejection_budget": 0}
    assert solve(Instance(times, capacities=[10**18] * 10 + [0], **fields)).objective == 941


def test_a_feature_that_no_stage_takes_ends_the_run_with_its_starting_bounds(monkeypatch):
    def start_with_a_new_feature(search):
        starting_bounds(search)
        vars(search.problem)["features"] = frozenset({"setup times"})

    monkeypatch.setattr("shortsched.auto.starting_bounds", start_with_a_new_feature)
    result = solve(Instance(times=[3, 3, 2, 2, 2], machines=2))
    assert (result.stopped, result.lower_bound, result.objective) == (True, 6, 7)
