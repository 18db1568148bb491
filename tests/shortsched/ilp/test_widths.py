"""Numbers at the edges of 31, 53 and 63 bits. With NUMBA_DISABLE_JIT=1, an overflow in a kernel raises."""

import random

import numpy as np
import pytest

from shortsched import LimitError, ilp
from tests.shortsched.ilp.programs import assert_agrees, by_enumeration, dot

each_edge = pytest.mark.parametrize("bits", [31, 53, 63])
each_method = pytest.mark.parametrize("method", ilp.METHODS)


@pytest.fixture(autouse=True)
def overflow_trapped():
    with np.errstate(over="raise"):
        yield


def near(rng, bits):
    """Some bits short of the edge too, where only a sum or a product passes it."""
    return 2 ** (bits + 1 - rng.randrange(8)) + rng.randint(-3, 3)


@each_edge
@each_method
def test_costs(method, bits):
    for seed in range(25):
        rng = random.Random(f"{bits} {seed}")
        A = [[rng.randint(1, 4) for _ in range(4)] for _ in range(1 + seed % 2)]
        b = [dot(row, [2, 1, 1, 0]) + rng.choice([0, 1]) * (len(A) == 1) for row in A]
        unit = near(rng, bits) * rng.choice([-1, 1])
        c = [unit * (size if seed % 4 < 2 else rng.randint(-1, 1)) + rng.randint(-2, 2) for size in A[0]]
        if seed % 3 == 0:
            A, c = [[*row, int(r == 0)] for r, row in enumerate(A)], [*c, 0]
        expected = by_enumeration(A, b, c, [b[0] // size for size in A[0]])
        assert_agrees(ilp.solve(A, b, c, method=method), expected, A, b, c, None)


@each_edge
@pytest.mark.parametrize("method", ["auto", "eisenbrand_weismantel"])
def test_entries_with_upper_bounds(method, bits):
    for seed in range(25):
        rng = random.Random(f"{bits} {seed}")
        A = [[near(rng, bits) * rng.choice([-1, 1]) for _ in range(5)] for _ in range(1 + seed % 2)]
        x, c = [rng.randint(0, 2) for _ in range(5)], [near(rng, bits) * rng.randint(-1, 1) for _ in range(5)]
        program = {"A": A, "b": [dot(row, x) + (seed % 5 == 0) for row in A], "c": c, "upper": [2] * 5}
        assert_agrees(ilp.solve(**program, method=method), by_enumeration(**program), **program)


@each_edge
@each_method
def test_a_right_hand_side_is_solved_or_refused(method, bits):
    """Five of another coin cost more than the coins of 5 that they equal, so an optimum has at most four."""
    for seed in range(4):
        rng = random.Random(f"{bits} {seed}")
        A, b, c = [[5, 3, 4]], [near(rng, bits)], rng.choice([None, [5, 4, 6]])
        rests = [(b[0] - 3 * y - 4 * z, 4 * y + 6 * z) for y in range(5) for z in range(5)]
        least = min(rest + cost for rest, cost in rests if rest % 5 == 0) if c else 0
        if method in ("eisenbrand_weismantel", "papadimitriou"):
            with pytest.raises(LimitError):
                ilp.solve(A, b, c, method=method, memory_limit=0.01)
        else:
            assert_agrees(ilp.solve(A, b, c, method=method), ("optimal", least), A, b, c, None)


@pytest.mark.parametrize("method", ["jansen_rohwedder", "eisenbrand_weismantel", "papadimitriou"])
def test_a_table_with_more_cells_than_a_word_is_refused_without_a_memory_limit(method):
    with pytest.raises(LimitError):
        ilp.solve([[2**63 + 1, 2**63 + 2]], [2**65 + 6], [1, 1], method=method, memory_limit=float("inf"))
