"""The kernel of pairwise exchange and of local search: which two machines exchange jobs, and whether they do.

An *exchange* makes a subset of some moves between two machines, which `exchange_moves` finds. Pairwise
exchange *balances* the machine that ends last with another. Local search passes load that exceeds a load
limit to any other machine, and now and then accepts a worse schedule.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shortsched.auto.improve.exchange_moves import (
    MAX_HALF,
    Moves,
    SubsetSums,
    closest_subset,
    draw_moves,
    keep_subset,
    list_every_job,
    moves_wanted,
)
from shortsched.auto.improve.job_lists import JobLists, add_copies, fill_lists
from shortsched.auto.improve.random_numbers import uniform
from shortsched.auto.improve.slack import MAX_SLACK
from shortsched.frame.compiled import inner, interpretable_kernel
from shortsched.placement import Indices
from shortsched.start.floats import Floats


class ExchangeData(NamedTuple):
    sizes: Indices  # Ascending and below 2^52, and the last is not 0.
    date_classes: Indices  # Each type's date.
    allowed: NDArray[np.bool_]  # Types by machines. It has no rows if all is allowed.
    slowness: Floats  # Each machine's time for a unit of size.
    capacities: Indices  # The most jobs on each machine.
    width: int  # The most types on one machine.
    patience: int  # Balancing ends when so many exchanges in a row fail. 0 asks for local search.


class Pair(NamedTuple):
    a: int  # The machine that is to lose load: side 0.
    b: int  # The one that is to gain it: side 1.
    date: int  # Only jobs of this date or later are exchanged.
    excess: int  # By how much a's load from that date on exceeds its load limit.
    free: int  # The slack of b from that date on.


@interpretable_kernel(lambda entries, steps: steps + 4 * entries.shape[1])
def exchange(
    fields: tuple[Any, ...],
    entries: Indices,
    slack: Indices,
    random_state: Indices,
    failures: int,
    steps: int,
) -> tuple[Indices, int, bool]:
    """Make exchanges for some steps.

    Returns the schedule's entries, the failures in a row, and whether going on is pointless. `fields` are
    those of an ExchangeData, since Numba types a plain tuple faster. `slack` is `slack_by_date`, and is kept
    up to date. Largest value: 8 * MAX_SLACK in `_worsening`, 2^62 in the random state, and 2n slots.
    """
    data, (m, dates) = ExchangeData(*fields), slack.shape
    # The last two rows are the pool: the jobs on the two sides of one exchange that may take part in it.
    job_types, copies = np.empty((m + 2, data.width), np.int64), np.empty((m + 2, data.width), np.int64)
    lengths, slots = np.empty(m + 2, np.int64), np.empty(m + 2, np.int64)
    held, pool = (
        JobLists(job_types, copies, lengths, slots),
        JobLists(job_types[m:], copies[m:], lengths[m:], slots[m:]),
    )
    fill_lists(
        held,
        data.capacities,
        len(data.sizes),
        entries,
        np.empty(len(data.sizes) + entries.shape[1], np.int64),
    )
    most, gains = 2 * MAX_HALF, np.empty(dates, np.int64)
    moves = Moves(np.empty((most, 2), np.int64), np.empty(most, np.int64), np.empty(most, np.int64))
    sums = SubsetSums(np.empty((3, 2**MAX_HALF), np.int64), np.empty((3, 2**MAX_HALF), np.int64))
    balances, longest = data.patience > 0, data.sizes[-1]
    while steps > 0 and not failures > data.patience > 0:
        pair = _choose_pair(slack, data.slowness, balances, failures, random_state)
        if pair.a < 0:
            break
        failures += 1
        _fill_pool(pool, held, data, pair, pair.date if uniform(random_state) >= 1 / 2 else dates - 1)
        steps -= 32 + (m * dates + held.lengths[pair.a] + held.lengths[pair.b]) // 2
        if pool.lengths[0] + pool.lengths[1] == 0:
            continue

        goal = _even_shift(pair, data.slowness) if balances else _random_shift(pair, longest, random_state)
        wanted = moves_wanted(pair.free - pair.excess, longest, failures, random_state)
        count = list_every_job(moves, wanted, pool, data.sizes)
        if count == 0:
            count = draw_moves(moves, wanted, pool, data.sizes, goal, random_state)
        steps -= 4 * count + (3 << (count + 1) // 2)
        count = keep_subset(moves, count, closest_subset(moves.shifts, count, goal, sums))

        arrivals = _tally(gains, moves, count, data)
        worsening = _worsening(slack, gains, pair, data.slowness, balances)
        if worsening >= 0 and _adds_to_a_surplus(pair, gains[pair.date], longest):
            continue
        if worsening > 0 and (balances or not _accepts_worsening(failures, m, random_state)):
            continue
        fullest = max(held.lengths[pair.a], held.lengths[pair.b])
        if data.width == len(data.sizes) or fullest + arrivals <= data.width:
            _carry_out(moves, count, pair, held, gains, slack)
            failures = 0 if worsening else failures

    size = 0
    for i in range(m):
        size += held.lengths[i]
    entries = np.empty((3, size), np.int64)
    for i in range(m - 1, -1, -1):
        for position in range(held.lengths[i] - 1, -1, -1):
            size -= 1
            entries[0, size], entries[1, size], entries[2, size] = (
                held.job_types[i, position],
                i,
                held.copies[i, position],
            )
    return entries, failures, steps > 0


@inner
def _choose_pair(
    slack: Indices, slowness: Floats, balances: bool, failures: int, random_state: Indices
) -> Pair:
    """Choose the two machines of an exchange. `a` is -1 if no machine exceeds its load limit.

    Balancing takes the machine that ends last and the one that ends first, and local search any overloaded
    machine and any other. The choice gets more random as failures mount, since the obvious pair has been
    tried.
    """
    m, dates = slack.shape
    a, date, worst = -1, 0, 0.0
    for i in range(m):
        for d in range(dates):
            if slack[i, d] < 0:
                urgency = -slack[i, d] * slowness[i] if balances else 1.0 + uniform(random_state)
                if urgency > worst:
                    a, date, worst = i, d, urgency
    b = a
    if a >= 0:
        if uniform(random_state) < 1 / 4 and (not balances or failures > m):
            a = int(uniform(random_state) * m)
        b = (a + 1 + int(uniform(random_state) * (m - 1))) % m
        for i in range(m if balances and failures % 2 == 0 else 0):
            if i != a and slack[i, date] * slowness[i] > slack[b, date] * slowness[b]:
                b = i if failures == 0 or uniform(random_state) >= 1 / 2 else b
    return Pair(a, b, date, -slack[a, date], slack[b, date])


@inner
def _fill_pool(pool: JobLists, held: JobLists, data: ExchangeData, pair: Pair, last_date: int) -> None:
    """List the jobs of each side, from the pair's date to `last_date`, that may run on the other side."""
    for side in range(2):
        here, there = (pair.b, pair.a) if side else (pair.a, pair.b)
        count = 0
        for position in range(held.lengths[here]):
            job_type = held.job_types[here, position]
            is_dated = pair.date <= data.date_classes[job_type] <= last_date
            if is_dated and (len(data.allowed) == 0 or data.allowed[job_type, there]):
                pool.job_types[side, count], pool.copies[side, count] = job_type, held.copies[here, position]
                count += 1
        pool.lengths[side], pool.slots[side] = count, held.slots[here]


@inner
def _even_shift(pair: Pair, slowness: Floats) -> int:
    """Return the load to shift for both machines to end together."""
    share: float = slowness[pair.b] / (slowness[pair.a] + slowness[pair.b])
    return pair.excess + round((pair.free - pair.excess) * share)


@inner
def _random_shift(pair: Pair, longest: int, random_state: Indices) -> int:
    """Draw a small shift between `excess` and `free`. All such shifts leave the least total overload."""
    low, high = min(pair.excess, pair.free), max(pair.excess, pair.free)
    reach = min(high - low, 2 * longest)
    return (low if abs(low) < abs(high) else high - reach) + int(uniform(random_state) * (reach + 1))


@inner
def _tally(gains: Indices, moves: Moves, count: int, data: ExchangeData) -> int:
    """Set `gains` to the slack that a gains from each date on. Returns the most types new to a machine."""
    arrivals = 0
    for d in range(len(gains)):
        gains[d] = 0
    for k in range(count):
        for side in range(2):
            job_type = moves.leaving[k, side]
            if job_type >= 0:
                gains[data.date_classes[job_type]] += (1 - 2 * side) * moves.copies[k] * data.sizes[job_type]
                arrivals += 1
    for d in range(len(gains) - 1, 0, -1):
        gains[d - 1] += gains[d]
    return arrivals


@inner
def _worsening(slack: Indices, gains: Indices, pair: Pair, slowness: Floats, balances: bool) -> float:
    """Return by how much an exchange worsens the schedule; below 0 it improves it.

    Balancing measures the later of the two machines' ends, and local search their total overload. The latest
    date that sees a change decides, since exchanges of earlier jobs cannot undo an overload there.
    """
    slow_a, slow_b, worsening = slowness[pair.a], slowness[pair.b], 0.0
    for d in range(len(gains) - 1, pair.date - 1, -1):
        was_a, was_b = max(0, -slack[pair.a, d]), max(0, -slack[pair.b, d])
        over_a, over_b = max(0, -slack[pair.a, d] - gains[d]), max(0, gains[d] - slack[pair.b, d])
        if balances:
            worsening = max(over_a * slow_a, over_b * slow_b) - max(was_a * slow_a, was_b * slow_b)
        else:
            worsening = over_a + over_b - was_a - was_b
        if worsening != 0:
            break
    return worsening


@inner
def _adds_to_a_surplus(pair: Pair, gain: int, longest: int) -> bool:
    """Return whether load would leave a machine with much slack. Undoing that takes many exchanges."""
    lead = pair.excess + pair.free
    return abs(lead) > 4 * longest and (lead > 0) == (gain < 0)


@inner
def _accepts_worsening(failures: int, m: int, random_state: Indices) -> bool:
    """Now and then let local search leave a local optimum, once every machine has had a few tries."""
    return failures >= 4 * m and uniform(random_state) < 1 / 8


@inner
def _carry_out(moves: Moves, count: int, pair: Pair, held: JobLists, gains: Indices, slack: Indices) -> None:
    """Make the moves. Slack stays clipped, which is safe since every schedule is checked when offered."""
    for side in range(2):
        here = pair.b if side else pair.a
        for d in range(len(gains)):
            slack[here, d] = max(-MAX_SLACK, min(MAX_SLACK, slack[here, d] + (1 - 2 * side) * gains[d]))
    for k in range(count):
        for side in range(2):
            here, there = (pair.b, pair.a) if side else (pair.a, pair.b)
            job_type = moves.leaving[k, side]
            if job_type >= 0:
                add_copies(held, here, job_type, -moves.copies[k])
                add_copies(held, there, job_type, moves.copies[k])
