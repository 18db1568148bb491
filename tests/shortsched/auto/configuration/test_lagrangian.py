"""The rules of Lagrangian branch and bound, each against enumeration."""

import itertools

import numpy as np
import pytest

from shortsched.auto.configuration.lagrangian_kernel import FREE, Node, Options, gather
from shortsched.auto.configuration.lagrangian_tree import Tree, scratch_for
from shortsched.auto.configuration.packing_kernel import Items, best_with_and_without, fill, pack
from shortsched.auto.engine.decisions import Budget
from shortsched.frame.limits import Limits
from tests.brute_force import KINDS, optimum, random_fields
from tests.shortsched.auto.staging import problem_of


def random_items(seed, dates):
    rng = np.random.default_rng(seed)
    load_limits = np.sort(rng.choice(rng.integers(4, 16, dates), 8))
    sizes = rng.integers(0, 5, 8)
    sizes = sizes[np.lexsort((sizes, load_limits))]
    return Items(sizes, load_limits, rng.integers(1, 9, 8), np.ones(8, np.int64), np.zeros(8, np.int64))


def best_of(items, slots=99, keep=lambda taken: True):
    sets = (np.array(taken) for taken in itertools.product((0, 1), repeat=len(items.sizes)))
    fits = (
        t
        for t in sets
        if ((t * items.sizes).cumsum() <= items.load_limits).all() and t.sum() <= slots and keep(t)
    )
    return max(int(taken @ items.values) for taken in fits)


@pytest.mark.parametrize("seed", range(12))
def test_the_knapsack_keeps_dates_and_slots(seed):
    items, table = random_items(seed, 3), np.empty(2000, np.int32)
    best, _ = pack(items, 8, 1 + seed % 6, table)
    assert best == items.taken @ items.values == best_of(items, 1 + seed % 6)
    assert items.taken.sum() <= 1 + seed % 6
    width, bests = int(items.load_limits[-1]) + 1, np.empty((8, 2), np.int64)
    fill(items, 8, 1, width, table)
    best_with_and_without(items, 8, width, table, bests)
    assert bests[seed % 8].tolist() == [best_of(items, keep=lambda t, x=x: t[seed % 8] == x) for x in (1, 0)]


def test_dominated_jobs_are_not_missed_even_if_another_is_barred():
    dropped = 0
    for seed in range(12):
        items, scratch, blank = random_items(seed, 1 + seed % 2), scratch_for(8, 2000), np.zeros(8, np.int64)
        items.load_limits[:] = np.maximum(items.load_limits // 2, 4)
        scratch.rounded[:] = items.values
        options = Options(
            np.array([0, 8]), np.arange(8), items.sizes, items.load_limits, blank, blank, blank * 1.0, blank
        )
        count = gather(options, 0, scratch)
        kept, dropped = Items(*(column[:count] for column in scratch.items)), dropped + 8 - count
        for item, option in enumerate(scratch.options[:count]):
            assert best_of(kept, keep=lambda t, k=item: not t[k]) == best_of(
                items, keep=lambda t, k=option: not t[k]
            )
    assert dropped > 0


@pytest.mark.parametrize("variant", KINDS)
@pytest.mark.parametrize("p_max", [9, 10**12], ids=["exact tables", "rounded tables"])
def test_a_tree_decides_the_optimum_and_one_below(variant, p_max):
    decided = 0
    for seed in range(15):
        fields = random_fields(variant, seed, p_max)
        problem, best = problem_of(**fields), optimum(fields)
        if best is None or problem.n == 0:
            continue
        value = int((best - problem.offset) / problem.unit)
        scratch = scratch_for(problem.n, 2**12)
        found, refuted = (
            Tree(problem, goal, np.ones(problem.n), scratch).decide(Budget(2**40, Limits()))
            if goal >= 0
            else None
            for goal in (value, value - 1)
        )
        assert (problem.value_of(found), refuted) == (value, None)
        decided += 1
    assert decided >= 5


def test_only_what_is_alike_in_the_node_is_closed_together():
    problem = problem_of(times=[2, 3], counts=[3, 1], speeds=[1, 1, 1, 1, 2])
    tree = Tree(problem, 99, np.ones(4), scratch_for(4, 2**12))
    node = Node(np.ones((5, 4), bool), np.array([FREE, FREE, FREE, 1]), np.ones(4))
    node.is_open[:, 3] = node.is_open[2, 1] = False
    assert (tree.symmetric_bins(node, 0).tolist(), tree.symmetric_bins(node, 1).tolist()) == ([0, 3], [1])
    assert tree.symmetric_jobs(node, 0).tolist() == [0, 2]
