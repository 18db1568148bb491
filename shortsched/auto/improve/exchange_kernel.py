"""The kernel of rebalancing.

A *move* sends some copies of a type from one machine to the other, and perhaps as many of another type back.
A trade draws up to 24 moves at random and, meeting in the middle, makes those that shift the wanted load.
Its cost does not grow with the sizes, and with few jobs on the two machines it is exact.

Trades *level* the machine that ends last, or *wander*: pass load that is over a room to any other machine.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shortsched.auto.improve.slack import MAX_SLACK
from shortsched.frame.compiled import inner, interpretable_kernel
from shortsched.placement import Indices
from shortsched.start.floats import Floats

_MAX_HALF = 12
# All moves of a trade together shift at most 3 * MAX_SLACK.
_MAX_MOVE = MAX_SLACK // 8


class Setting(NamedTuple):
    sizes: Indices  # Ascending and below 2^52, and the last is not 0.
    classes: Indices  # Each type's date.
    allowed: NDArray[np.bool_]  # Types by machines. It has no rows if all is allowed.
    slowness: Floats  # Each machine's time for a unit of size.
    capacities: Indices  # The most jobs on each machine.
    width: int  # The most types on one machine.
    patience: int  # Levelling ends when so many trades in a row fail. With 0, trades local_search.


class _Stock(NamedTuple):
    """Jobs, with a row for each machine or for each side of a trade."""

    kinds: Indices  # The types in each row, ascending.
    copies: Indices  # Their copies.
    lengths: Indices  # How many types each row has.
    slots: Indices  # How many more jobs each row may take.


class _Pair(NamedTuple):
    a: int  # The machine that is to lose load: side 0.
    b: int  # The one that is to gain it: side 1.
    date: int  # Only jobs of this date or later are traded.
    need: int  # The load from that date on that is over a's room.
    free: int  # What b has free of its room.


class _Moves(NamedTuple):
    leaving: Indices  # Moves by sides: the type that leaves that side, or -1.
    copies: Indices  # How many copies go, each way.
    shifts: Indices  # The load that goes from a to b, less what comes back.


class _Sums(NamedTuple):
    """Three lists of subsets of the moves: one for each half of them, and one to merge through."""

    shifts: Indices  # The load that each subset shifts, ascending.
    subsets: Indices  # A bit for each of its moves.


@interpretable_kernel(lambda entries, steps: steps + 4 * entries.shape[1])
def trade(
    fields: tuple[Any, ...], entries: Indices, slack: Indices, dice: Indices, failures: int, steps: int
) -> tuple[Indices, int, bool]:
    """The schedule's entries after some trades, the failures in a row, and whether going on is pointless.

    `fields` are those of a Setting, since Numba types a plain tuple faster. `slack` is `slack_by_date`, and
    is kept up to date. Largest value: 8 * MAX_SLACK in `_harm`, 2^62 in the dice, and 2n slots.
    """
    setting, (m, dates) = Setting(*fields), slack.shape
    # The last two rows are the pool: the jobs on the two sides of one trade that may take part in it.
    kinds, copies = np.empty((m + 2, setting.width), np.int64), np.empty((m + 2, setting.width), np.int64)
    lengths, slots = np.empty(m + 2, np.int64), np.empty(m + 2, np.int64)
    held, pool = _Stock(kinds, copies, lengths, slots), _Stock(kinds[m:], copies[m:], lengths[m:], slots[m:])
    _stock_up(held, setting, entries, np.empty(len(setting.sizes) + entries.shape[1], np.int64))
    most, gains = 2 * _MAX_HALF, np.empty(dates, np.int64)
    moves = _Moves(np.empty((most, 2), np.int64), np.empty(most, np.int64), np.empty(most, np.int64))
    sums = _Sums(np.empty((3, 2**_MAX_HALF), np.int64), np.empty((3, 2**_MAX_HALF), np.int64))
    levels, longest = setting.patience > 0, setting.sizes[-1]
    while steps > 0 and not failures > setting.patience > 0:
        pair = _choose_pair(slack, setting.slowness, levels, failures, dice)
        if pair.a < 0:
            break
        failures += 1
        _fill_pool(pool, held, setting, pair, pair.date if _random(dice) >= 1 / 2 else dates - 1)
        steps -= 32 + (m * dates + held.lengths[pair.a] + held.lengths[pair.b]) // 2
        if pool.lengths[0] + pool.lengths[1] == 0:
            continue

        goal = _even_shift(pair, setting.slowness) if levels else _random_shift(pair, longest, dice)
        wanted = _moves_wanted(pair, longest, failures, dice)
        count = _list_every_job(moves, wanted, pool, setting.sizes)
        if count == 0:
            count = _draw_moves(moves, wanted, pool, setting.sizes, goal, dice)
        steps -= 4 * count + (3 << (count + 1) // 2)
        count = _keep(moves, count, _closest_subset(moves.shifts, count, goal, sums))

        arrivals = _tally(gains, moves, count, setting)
        harm = _harm(slack, gains, pair, setting.slowness, levels)
        if harm >= 0 and _adds_to_a_surplus(pair, gains[pair.date], longest):
            continue
        if harm > 0 and (levels or not _leaves_a_dead_end(failures, m, dice)):
            continue
        fullest = max(held.lengths[pair.a], held.lengths[pair.b])
        if setting.width == len(setting.sizes) or fullest + arrivals <= setting.width:
            _carry_out(moves, count, pair, held, gains, slack)
            failures = 0 if harm else failures

    size = 0
    for i in range(m):
        size += held.lengths[i]
    entries = np.empty((3, size), np.int64)
    for i in range(m - 1, -1, -1):
        for place in range(held.lengths[i] - 1, -1, -1):
            size -= 1
            entries[0, size], entries[1, size], entries[2, size] = (
                held.kinds[i, place],
                i,
                held.copies[i, place],
            )
    return entries, failures, steps > 0


@inner
def _random(dice: Indices) -> float:
    """From 0 up to 1, by multiply-with-carry. `dice` is one number, from 1 to 2^60 at first.

    The factor times 2^31, less 1, is a safe prime. The state stays below it, and comes back after 2^60 draws.
    """
    dice[0] = 1327146201 * (dice[0] & 2**31 - 1) + (dice[0] >> 31)
    return float(dice[0] & 2**31 - 1) / 2**31


@inner
def _stock_up(held: _Stock, setting: Setting, entries: Indices, links: Indices) -> None:
    """Deal the entries out type by type, so that each goes to the end of its row."""
    for i in range(len(setting.capacities)):
        held.lengths[i], held.slots[i] = 0, setting.capacities[i]
    # Each entry links to the next of its type. After them, each type links to its first.
    size = entries.shape[1]
    for kind in range(len(setting.sizes)):
        links[size + kind] = -1
    for entry in range(size):
        links[entry], links[size + entries[0, entry]] = links[size + entries[0, entry]], entry
    for kind in range(len(setting.sizes)):
        entry = links[size + kind]
        while entry >= 0:
            _change(held, entries[1, entry], kind, entries[2, entry])
            entry = links[entry]


@inner
def _change(held: _Stock, i: int, kind: int, copies: int) -> None:
    """Add copies to a machine, or take them away."""
    held.slots[i] -= copies
    place = length = held.lengths[i]
    while place > 0 and held.kinds[i, place - 1] >= kind:
        place -= 1
    if place == length or held.kinds[i, place] != kind:
        for k in range(length, place, -1):
            held.kinds[i, k], held.copies[i, k] = held.kinds[i, k - 1], held.copies[i, k - 1]
        held.kinds[i, place], held.copies[i, place], held.lengths[i] = kind, 0, length + 1
    held.copies[i, place] += copies
    if held.copies[i, place] == 0:
        for k in range(place, length - 1):
            held.kinds[i, k], held.copies[i, k] = held.kinds[i, k + 1], held.copies[i, k + 1]
        held.lengths[i] = length - 1


@inner
def _choose_pair(slack: Indices, slowness: Floats, levels: bool, failures: int, dice: Indices) -> _Pair:
    """The machine that ends last and the one that ends first, or in wandering any that is over and any other.

    Chance gets more say as failures mount, since the obvious pair has been tried. `a` is -1 if none is over.
    """
    m, dates = slack.shape
    a, date, worst = -1, 0, 0.0
    for i in range(m):
        for d in range(dates):
            if slack[i, d] < 0:
                excess = -slack[i, d] * slowness[i] if levels else 1.0 + _random(dice)
                if excess > worst:
                    a, date, worst = i, d, excess
    b = a
    if a >= 0:
        if _random(dice) < 1 / 4 and (not levels or failures > m):
            a = int(_random(dice) * m)
        b = (a + 1 + int(_random(dice) * (m - 1))) % m
        for i in range(m if levels and failures % 2 == 0 else 0):
            if i != a and slack[i, date] * slowness[i] > slack[b, date] * slowness[b]:
                b = i if failures == 0 or _random(dice) >= 1 / 2 else b
    return _Pair(a, b, date, -slack[a, date], slack[b, date])


@inner
def _fill_pool(pool: _Stock, held: _Stock, setting: Setting, pair: _Pair, last_date: int) -> None:
    """The jobs of each side, from the pair's date to `last_date`, that may run on the other."""
    for side in range(2):
        here, there = (pair.b, pair.a) if side else (pair.a, pair.b)
        count = 0
        for place in range(held.lengths[here]):
            kind = held.kinds[here, place]
            is_dated = pair.date <= setting.classes[kind] <= last_date
            if is_dated and (len(setting.allowed) == 0 or setting.allowed[kind, there]):
                pool.kinds[side, count], pool.copies[side, count] = kind, held.copies[here, place]
                count += 1
        pool.lengths[side], pool.slots[side] = count, held.slots[here]


@inner
def _even_shift(pair: _Pair, slowness: Floats) -> int:
    """The load to shift for both machines to end together."""
    share: float = slowness[pair.b] / (slowness[pair.a] + slowness[pair.b])
    return pair.need + round((pair.free - pair.need) * share)


@inner
def _random_shift(pair: _Pair, longest: int, dice: Indices) -> int:
    """Any shift between `need` and `free` leaves the least load over the two rooms. Take a small one."""
    low, high = min(pair.need, pair.free), max(pair.need, pair.free)
    reach = min(high - low, 2 * longest)
    return (low if abs(low) < abs(high) else high - reach) + int(_random(dice) * (reach + 1))


@inner
def _moves_wanted(pair: _Pair, longest: int, failures: int, dice: Indices) -> int:
    """Enough for some subset to land between `need` and `free`. Many are slow, and come after failures."""
    half = 3 + int(_random(dice) * 3)
    while half < _MAX_HALF and longest >> 2 * half - 4 > max(0, pair.free - pair.need):
        half += 1
    return 2 * min(half, 7 + int(_random(dice) * 6), 7 + failures // 2)


@inner
def _list_every_job(moves: _Moves, wanted: int, pool: _Stock, sizes: Indices) -> int:
    """A move for each job, which makes the trade exact. Returns how many: 0 if they or the slots won't do."""
    count = 0
    for side in range(2):
        for place in range(pool.lengths[side]):
            kind = pool.kinds[side, place]
            if count + pool.copies[side, place] > min(wanted, pool.slots[0], pool.slots[1]):
                return 0
            for _ in range(pool.copies[side, place]):
                moves.leaving[count, side], moves.leaving[count, 1 - side] = kind, -1
                moves.copies[count], moves.shifts[count] = 1, (1 - 2 * side) * sizes[kind]
                count += 1
    return count


@inner
def _draw_moves(moves: _Moves, wanted: int, pool: _Stock, sizes: Indices, goal: int, dice: Indices) -> int:
    """Each move takes its jobs and slots out of the pool, so any subset can be made. Returns how many."""
    swap_share, window = int(_random(dice) * 5), 1 << int(_random(dice) * 10)
    # Few types, or a distant goal, need many copies in each move.
    bulk = 1 << int(_random(dice) * 7) if pool.lengths[0] + pool.lengths[1] < wanted else 1
    bulk <<= int(_random(dice) * 8) * (_random(dice) < 1 / 4)
    bulk = min(max(bulk, 2 * abs(goal) // (sizes[-1] * wanted + 1)), _MAX_MOVE // sizes[-1])
    count = 0
    for attempt in range(4 * wanted):
        side = attempt % 2 if pool.lengths[attempt % 2] else 1 - attempt % 2
        other, place, partner = 1 - side, int(_random(dice) * pool.lengths[side]), -1
        kind, back, most = pool.kinds[side, place], -1, pool.slots[other]
        if pool.lengths[other] and (most == 0 or 4 * _random(dice) < swap_share):
            partner = _place_near(pool, other, kind, window, dice)
            back, most = pool.kinds[other, partner], pool.copies[other, partner]
        most, size = min(most, pool.copies[side, place]), sizes[kind] - (sizes[back] if back >= 0 else 0)
        if most == 0 or size == 0:
            continue
        copies = min(max(1, most // 2), bulk)
        copies -= int(_random(dice) * copies)
        pool.copies[side, place] -= copies
        if back >= 0:
            pool.copies[other, partner] -= copies
        else:
            pool.slots[other] -= copies
        moves.leaving[count, side], moves.leaving[count, other] = kind, back
        moves.copies[count], moves.shifts[count] = copies, (1 - 2 * side) * size * copies
        count += 1
        if count == wanted:
            break
    return count


@inner
def _place_near(pool: _Stock, side: int, kind: int, window: int, dice: Indices) -> int:
    """A type of this side within `window` places of `kind` by size. Such swaps make fine changes."""
    low, high = 0, pool.lengths[side]
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if pool.kinds[side, middle] < kind else (low, middle)
    low, high = max(0, low - window), min(pool.lengths[side], low + window + 1)
    return low + int(_random(dice) * (high - low))


@inner
def _closest_subset(shifts: Indices, count: int, goal: int, sums: _Sums) -> int:
    """The bits of a subset of `count` shifts, not empty if there is any other, that is closest to `goal`."""
    middle, (totals, subsets) = count // 2, sums
    for half in range(2):
        start, stop = (0, middle) if half == 0 else (middle, count)
        # Merge back and forth between two lists, so that the last merge lands in this half's own.
        source = 2 if (stop - start) % 2 else half
        totals[source, 0], subsets[source, 0], size = 0, 0, 1
        for k in range(start, stop):
            target, shift, plain, moved = half + 2 - source, shifts[k], 0, 0
            for place in range(2 * size):
                if moved == size or (plain < size and totals[source, plain] <= totals[source, moved] + shift):
                    totals[target, place] = totals[source, plain]
                    subsets[target, place] = subsets[source, plain]
                    plain += 1
                else:
                    totals[target, place] = totals[source, moved] + shift
                    subsets[target, place] = subsets[source, moved] | 1 << k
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
def _keep(moves: _Moves, count: int, subset: int) -> int:
    """Bring the moves of a subset to the front. Returns how many they are."""
    kept = 0
    for k in range(count):
        if subset >> k & 1:
            moves.leaving[kept, 0], moves.leaving[kept, 1] = moves.leaving[k, 0], moves.leaving[k, 1]
            moves.copies[kept], moves.shifts[kept] = moves.copies[k], moves.shifts[k]
            kept += 1
    return kept


@inner
def _tally(gains: Indices, moves: _Moves, count: int, setting: Setting) -> int:
    """Set `gains` to the room that a gains from each date on. Returns the most types new to a machine."""
    arrivals = 0
    for d in range(len(gains)):
        gains[d] = 0
    for k in range(count):
        for side in range(2):
            kind = moves.leaving[k, side]
            if kind >= 0:
                gains[setting.classes[kind]] += (1 - 2 * side) * moves.copies[k] * setting.sizes[kind]
                arrivals += 1
    for d in range(len(gains) - 1, 0, -1):
        gains[d - 1] += gains[d]
    return arrivals


@inner
def _harm(slack: Indices, gains: Indices, pair: _Pair, slowness: Floats, levels: bool) -> float:
    """The rise in the later of the two ends, or in wandering in the load over the rooms. Below 0 is good.

    The latest date that sees a change decides, since trades of earlier jobs cannot undo harm done there.
    """
    slow_a, slow_b, harm = slowness[pair.a], slowness[pair.b], 0.0
    for d in range(len(gains) - 1, pair.date - 1, -1):
        was_a, was_b = max(0, -slack[pair.a, d]), max(0, -slack[pair.b, d])
        over_a, over_b = max(0, -slack[pair.a, d] - gains[d]), max(0, gains[d] - slack[pair.b, d])
        if levels:
            harm = max(over_a * slow_a, over_b * slow_b) - max(was_a * slow_a, was_b * slow_b)
        else:
            harm = over_a + over_b - was_a - was_b
        if harm != 0:
            break
    return harm


@inner
def _adds_to_a_surplus(pair: _Pair, gain: int, longest: int) -> bool:
    """Load that leaves a machine with plenty of room may take many trades to find its way back."""
    lead = pair.need + pair.free
    return abs(lead) > 4 * longest and (lead > 0) == (gain < 0)


@inner
def _leaves_a_dead_end(failures: int, m: int, dice: Indices) -> bool:
    """Once every machine has had a few tries, now and then a wandering trade may do harm."""
    return failures >= 4 * m and _random(dice) < 1 / 8


@inner
def _carry_out(moves: _Moves, count: int, pair: _Pair, held: _Stock, gains: Indices, slack: Indices) -> None:
    """Slack stays cut off at MAX_SLACK. It only guides, since every schedule is checked when offered."""
    for side in range(2):
        here = pair.b if side else pair.a
        for d in range(len(gains)):
            slack[here, d] = max(-MAX_SLACK, min(MAX_SLACK, slack[here, d] + (1 - 2 * side) * gains[d]))
    for k in range(count):
        for side in range(2):
            here, there = (pair.b, pair.a) if side else (pair.a, pair.b)
            kind = moves.leaving[k, side]
            if kind >= 0:
                _change(held, here, kind, -moves.copies[k])
                _change(held, there, kind, moves.copies[k])
