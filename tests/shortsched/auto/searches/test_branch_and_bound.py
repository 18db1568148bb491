import itertools
import random

import numpy as np
import pytest

from experiments.ablation import FAMILIES, fields_of
from shortsched.auto.engine.records import bind
from shortsched.auto.searches.branch_and_bound import branch_and_bound
from tests.brute_force import optimum
from tests.shortsched.auto.staging import after, problem_of, started


@pytest.mark.parametrize("mix", ["unrelated", "dates", "rejection", "unrelated capacities rejection"])
def test_loads_that_nearly_fill_a_word_stay_compiled_and_exact(mix, monkeypatch):
    rng, cursors = random.Random(mix), []

    def recording(function, arrays, cursor, limits):
        cursors.append(cursor)
        return bind(function, arrays, cursor, limits)

    monkeypatch.setattr("shortsched.auto.searches.branch_and_bound.bind", recording)
    for seed, family in itertools.product(range(3), FAMILIES):
        fields = fields_of(mix, family, 3, 6, 30, seed)
        for key in fields.keys() & {"times", "release_dates"}:
            stretched = np.array(fields[key]) << 54
            fields[key] = (
                stretched + np.array([rng.randint(0, 3) for _ in stretched.flat]).reshape(stretched.shape)
            ).tolist()
        problem = problem_of(**fields)
        if started(problem).finished:
            continue
        search = after(branch_and_bound, problem)
        assert problem.objective(search.lower) == problem.objective(search.upper) == optimum(fields)
    assert {type(cursor.allowance) for cursor in cursors} == {np.int64}
