"""Finds the moves of one exchange between two machines, as a subset-sum problem.

A *move* sends some copies of a type from one machine to the other, and perhaps as many of another type back.
An exchange draws up to 24 moves at random and, meeting in the middle, keeps those that shift the wanted load.
Its cost does not grow with the sizes, and with few jobs on the two machines it is exact.
"""

from typing import NamedTuple

from shortsched.auto.improve.job_lists import JobLists
from shortsched.auto.improve.random_numbers import uniform
from shortsched.auto.improve.slack import MAX_SLACK
from shortsched.frame.compiled import inner
from shortsched.placement import Indices

MAX_HALF = 12
# All moves of an exchange together shift at most 3 * MAX_SLACK.
_MAX_MOVE = MAX_SLACK // 8


class Moves(NamedTuple):
    leaving: Indices  # Moves by sides: the type that leaves that side, or -1.
    copies: Indices  # How many copies go, each way.
    shifts: Indices  # The load that goes from a to b, less what comes back.


class SubsetSums(NamedTuple):
    """Three lists of subsets of the moves: one for each half of them, and one to merge through."""

    shifts: Indices  # The load that each subset shifts, ascending.
    subsets: Indices  # A bit for each of its moves.


@inner
def moves_wanted(leeway: int, longest: int, failures: int, random_state: Indices) -> int:
    """Return how many moves it takes for some subset to shift a load within a range of `leeway`.

    Many moves are slow, so they come only after failures.
    """
    half = 3 + int(uniform(random_state) * 3)
    while half < MAX_HALF and longest >> 2 * half - 4 > max(0, leeway):
        half += 1
    return 2 * min(half, 7 + int(uniform(random_state) * 6), 7 + failures // 2)


@inner
def list_every_job(moves: Moves, wanted: int, pool: JobLists, sizes: Indices) -> int:
    """List a move for each job, which makes the exchange exact.

    Returns the number of moves, or 0 if there are too many jobs or too few slots.
    """
    count = 0
    for side in range(2):
        for position in range(pool.lengths[side]):
            job_type = pool.job_types[side, position]
            if count + pool.copies[side, position] > min(wanted, pool.slots[0], pool.slots[1]):
                return 0
            for _ in range(pool.copies[side, position]):
                moves.leaving[count, side], moves.leaving[count, 1 - side] = job_type, -1
                moves.copies[count], moves.shifts[count] = 1, (1 - 2 * side) * sizes[job_type]
                count += 1
    return count


@inner
def draw_moves(
    moves: Moves, wanted: int, pool: JobLists, sizes: Indices, goal: int, random_state: Indices
) -> int:
    """Draw moves at random, and return their number.

    Each move takes its jobs and slots out of the pool, so any subset of the moves can be made.
    """
    swap_share, window = int(uniform(random_state) * 5), 1 << int(uniform(random_state) * 10)
    # Few types, or a distant goal, need many copies in each move.
    bulk = 1 << int(uniform(random_state) * 7) if pool.lengths[0] + pool.lengths[1] < wanted else 1
    doublings = int(uniform(random_state) * 8)
    if uniform(random_state) < 1 / 4:
        bulk <<= doublings
    bulk = min(max(bulk, 2 * abs(goal) // (sizes[-1] * wanted + 1)), _MAX_MOVE // sizes[-1])
    count = 0
    for attempt in range(4 * wanted):
        side = attempt % 2 if pool.lengths[attempt % 2] else 1 - attempt % 2
        other, position, partner = 1 - side, int(uniform(random_state) * pool.lengths[side]), -1
        job_type, back, most = pool.job_types[side, position], -1, pool.slots[other]
        if pool.lengths[other] and (most == 0 or 4 * uniform(random_state) < swap_share):
            partner = _position_near(pool, other, job_type, window, random_state)
            back, most = pool.job_types[other, partner], pool.copies[other, partner]
        most, size = (
            min(most, pool.copies[side, position]),
            sizes[job_type] - (sizes[back] if back >= 0 else 0),
        )
        if most == 0 or size == 0:
            continue
        copies = min(max(1, most // 2), bulk)
        copies -= int(uniform(random_state) * copies)
        pool.copies[side, position] -= copies
        if back >= 0:
            pool.copies[other, partner] -= copies
        else:
            pool.slots[other] -= copies
        moves.leaving[count, side], moves.leaving[count, other] = job_type, back
        moves.copies[count], moves.shifts[count] = copies, (1 - 2 * side) * size * copies
        count += 1
        if count == wanted:
            break
    return count


@inner
def _position_near(pool: JobLists, side: int, job_type: int, window: int, random_state: Indices) -> int:
    """Draw a position on this side within `window` of `job_type`. Such swaps make small changes."""
    low, high = 0, pool.lengths[side]
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if pool.job_types[side, middle] < job_type else (low, middle)
    low, high = max(0, low - window), min(pool.lengths[side], low + window + 1)
    return low + int(uniform(random_state) * (high - low))


@inner
def closest_subset(shifts: Indices, count: int, goal: int, sums: SubsetSums) -> int:
    """Return the bits of the subset of `count` shifts that is closest to `goal`, meeting in the middle.

    The subset is not empty if there is any other.
    """
    middle, (totals, subsets) = count // 2, sums
    for half in range(2):
        start, stop = (0, middle) if half == 0 else (middle, count)
        # Merge back and forth between two lists, so that the last merge lands in this half's own.
        source = 2 if (stop - start) % 2 else half
        totals[source, 0], subsets[source, 0], size = 0, 0, 1
        for k in range(start, stop):
            target, shift, plain, moved = half + 2 - source, shifts[k], 0, 0
            for position in range(2 * size):
                if moved == size or (plain < size and totals[source, plain] <= totals[source, moved] + shift):
                    totals[target, position] = totals[source, plain]
                    subsets[target, position] = subsets[source, plain]
                    plain += 1
                else:
                    totals[target, position] = totals[source, moved] + shift
                    subsets[target, position] = subsets[source, moved] | 1 << k
                    moved += 1
            source, size = target, 2 * size
    low, high, best, nearest = 0, (1 << count - middle) - 1, 0, 8 * MAX_SLACK
    while low < 1 << middle and high >= 0 and nearest > 0:
        miss, subset = totals[0, low] + totals[1, high] - goal, subsets[0, low] | subsets[1, high]
        if abs(miss) < nearest and subset:
            best, nearest = subset, abs(miss)
        low, high = (low + 1, high) if miss < 0 else (low, high - 1)
    return best


@inner
def keep_subset(moves: Moves, count: int, subset: int) -> int:
    """Bring the moves of a subset to the front. Returns how many they are."""
    kept = 0
    for k in range(count):
        if subset >> k & 1:
            moves.leaving[kept, 0], moves.leaving[kept, 1] = moves.leaving[k, 0], moves.leaving[k, 1]
            moves.copies[kept], moves.shifts[kept] = moves.copies[k], moves.shifts[k]
            kept += 1
    return kept
