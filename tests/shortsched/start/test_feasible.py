import numpy as np

from shortsched import Instance
from shortsched.frame.limits import Limits
from shortsched.frame.reduction import reduce
from shortsched.frame.search import Search
from shortsched.placement import Placement
from shortsched.start import feasible
from tests.brute_force import optimum, random_fields
from tests.shortsched.start.searches import started


def test_copies_of_nearly_equal_weight_change_places_in_bulk(monkeypatch):
    copies, weight = 1000, 10**6
    fields = {"weights": [weight, weight + 1], "rejection_budget": copies * weight, "capacities": [copies]}
    problem = reduce(Instance([1, 2], counts=[copies] * 2, **fields))[0]
    calls, augment = [], feasible._augment
    monkeypatch.setattr(feasible, "_augment", lambda *arguments: calls.append(1) or augment(*arguments))
    lighter = Placement.from_dense(np.array([[copies], [0]]))
    repaired = feasible.completed(Search(problem, Limits()), problem, lighter)
    assert repaired.to_dense(2, 1).tolist() == [[0], [copies]]
    assert len(calls) == 2


def test_capacities_and_a_budget_need_no_table(monkeypatch):
    monkeypatch.setattr(feasible, "_MAX_CELLS", 0)
    monkeypatch.setattr(feasible, "_augment", None)
    for seed in range(60):
        fields = random_fields("qm_rej", seed)
        fields["capacities"] = [1 + seed % 2] * len(fields["speeds"])
        assert started(fields).infeasible == (optimum(fields) is None), fields
