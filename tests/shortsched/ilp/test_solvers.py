import random
from collections import Counter

import pytest

from shortsched import ilp
from shortsched.frame import chunks
from shortsched.ilp import min_plus, steinitz
from tests.shortsched.ilp.programs import assert_agrees, by_enumeration, by_highs, dot, random_program

HALVING, STEINITZ, COLUMNS, NO_TABLE, LENSTRA = ilp.METHODS[1:]
FAMILIES = [
    (1, 12, True, False, ilp.METHODS),
    (1, 12, False, False, ilp.METHODS),
    (1, 9, True, True, ["auto", STEINITZ, COLUMNS]),
    (2, 5, True, False, ["auto", HALVING, STEINITZ]),
    (2, 2, True, False, [COLUMNS, NO_TABLE]),
    (2, 4, False, False, [HALVING, STEINITZ, COLUMNS]),
    (2, 5, True, True, ["auto", STEINITZ]),
    (3, 3, True, False, ["auto", HALVING, STEINITZ]),
    (3, 3, False, False, [HALVING, STEINITZ, COLUMNS]),
    (3, 4, False, True, [STEINITZ, COLUMNS]),
    (3, 4, True, True, ["auto", STEINITZ]),
]


@pytest.mark.parametrize(("rows", "delta", "signed", "bounds", "methods"), FAMILIES)
def test_agrees_with_highs(rows, delta, signed, bounds, methods):
    seen = Counter()
    for seed in range(60):
        program = random_program(seed, rows, delta, signed=signed, bounds=bounds)
        expected = by_highs(**program)
        seen[expected[0]] += 1
        for method in {*methods, LENSTRA}:
            assert_agrees(ilp.solve(**program, method=method), expected, **program)
    assert seen["optimal"] and seen["infeasible"]
    assert seen["unbounded"] or bounds or not signed


@pytest.mark.parametrize("method", ilp.METHODS[1:])
@pytest.mark.parametrize("c", [None, [4, 7, 9]])
def test_finds_every_gap_of_a_coin_problem(method, c):
    """Neither the lattice nor the LP rules these out, so the solver itself must."""
    solutions = {b: ilp.solve([[6, 9, 20]], [b], c, method=method) for b in range(1, 60)}
    gaps = [b for b, solution in solutions.items() if solution.status == "infeasible"]
    assert gaps == [1, 2, 3, 4, 5, 7, 8, 10, 11, 13, 14, 16, 17, 19, 22, 23, 25, 28, 31, 34, 37, 43]
    assert {solution.method for solution in solutions.values()} == {method}


@pytest.mark.parametrize("method", ilp.METHODS[1:])
def test_costs_of_any_size_are_exact(method):
    """The costs differ only far below their leading word."""
    for seed in range(25):
        rng = random.Random(seed)
        A = [[rng.randint(1, 4) for _ in range(4)] for _ in range(1 + seed % 2)]
        b = [dot(row, [2, 1, 1, 0]) + rng.choice([0, 1]) * (len(A) == 1) for row in A]
        c = [size * 10**500 + rng.randint(-2, 2) * 10**40 + rng.randint(-9, 9) for size in A[0]]
        if seed % 3 == 0:
            A, c = [[*row, int(r == 0)] for r, row in enumerate(A)], [*(-cost for cost in c), 0]
        expected = by_enumeration(A, b, c, [b[0] // size for size in A[0]])
        assert_agrees(ilp.solve(A, b, c, method=method), expected, A, b, c, None)


def test_entries_wider_than_a_word():
    for seed in range(10):
        rng = random.Random(seed)
        A = [[rng.randint(-(10**25), 10**25) for _ in range(7)] for _ in range(2)]
        x, c = [rng.randint(0, 2) for _ in range(7)], [rng.randint(-9, 9) for _ in range(7)]
        program = {"A": A, "b": [dot(row, x) for row in A], "c": c, "upper": [2] * 7}
        assert_agrees(ilp.solve(**program), by_enumeration(**program), **program)


@pytest.mark.parametrize("scale", [10**12, 10**30])
def test_a_huge_right_hand_side(scale):
    """Far from 0, adding basic columns to b adds their cost, so HiGHS can judge a small copy."""
    A, c = [[5, -3, 2, 4, -1, 3], [1, 5, -4, 2, 3, -5]], [7, 5, 3, 9, 4, 6]
    _, small = by_highs(A, [2007, 5997], c, None)
    b = [2007 + 2 * scale, 5997 + 6 * scale]
    expected = "optimal", small + 12 * scale
    assert_agrees(ilp.solve(A, b, c, method=HALVING), expected, A, b, c, None)
    assert_agrees(ilp.solve(A, b, method=HALVING), ("optimal", 0), A, b, None, None)
    assert_agrees(ilp.solve(A, b, c, 2 * scale, STEINITZ), expected, A, b, c, [2 * scale] * 6)


def test_a_long_slanted_tube():
    for seed in range(15):
        program = random_program(seed, 2, 3, size=300)
        assert_agrees(ilp.solve(**program, method=STEINITZ), by_highs(**program), **program)


def test_work_cut_into_the_smallest_chunks_gives_the_same_answers(monkeypatch):
    for module, size in (
        (chunks, "CHUNK_STEPS"),
        (min_plus, "_PAIRS"),
        (min_plus, "_CELLS"),
        (steinitz, "_ARCS"),
    ):
        monkeypatch.setattr(module, size, 1)
    for seed in range(20):
        for bounds, methods in (False, [HALVING, STEINITZ]), (True, [STEINITZ, COLUMNS]):
            program = random_program(seed, 1 + seed % 2, 2, bounds=bounds)
            for method in methods:
                assert_agrees(ilp.solve(**program, method=method), by_highs(**program), **program)
