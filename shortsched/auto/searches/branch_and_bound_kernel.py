"""The kernel of branch and bound: backtracking over the copies that each option gets, from the most down."""

from typing import NamedTuple

from shortsched.auto.engine.decisions import FOUND, PAUSED, REFUTED
from shortsched.auto.engine.records import Record, RecordArray
from shortsched.frame.compiled import inner, interpretable_kernel
from shortsched.frame.widths import Integers
from shortsched.placement import Indices

NO_ROW = -1


class Option(Record):
    """A bin for copies of a type: a machine, or rejection. A type's options adjoin, cheapest first."""

    count: int  # all copies of the type
    is_last: int  # whether it is the type's last option
    remembers: int  # whether the state in which the search gets here goes into `seen`
    cost: int  # the reduced cost: what a copy pays here, over the type's cheapest option
    use: int  # what a copy takes of each of its rows
    first_row: int  # the first of those rows
    stop_row: int  # one past the last
    slot_row: int  # the row that counts the machine's jobs, or NO_ROW
    is_symmetric: int  # whether the option before is the same type on a machine like this one
    left: int  # copies that the type's earlier options did not take
    copies: int  # how many it takes now
    fewest: int  # how far `copies` may come down


class Row(Record):
    """A constraint: a machine's load limit from a date on, its slots, or the rejection budget."""

    free: int  # how much is not yet taken
    future: int  # the most that the options still to come could take
    price: int  # of 2^shift units, rounded down
    shift: int  # 0, unless price times load limit would not fit a word
    margin: int  # in a machine's first row, by how much its load limit exceeds that of the last date


class Cursor(Record):
    option: int  # the one whose turn it is
    forwards: int  # whether the search comes from the option before, and not from the one after
    allowance: int  # what may still be spent on more expensive options and on rows left unfilled


class BranchingArrays(NamedTuple):
    options: RecordArray  # of Option
    rows: RecordArray  # of Row
    priced: Indices  # the rows that have a price
    keyed: Indices  # the rows that tell states apart
    key: Integers  # space for one row of `seen`
    seen: Integers  # keys of states: what matters of each keyed row, then the option + 1


@interpretable_kernel(lambda steps: 10 * steps)
def branch(arrays: BranchingArrays, cursor: Cursor, steps: int) -> tuple[int, int]:
    """Search on from the cursor. Returns the outcome, and the steps left over.

    Largest value: n, the total weight, the load if each job has its longest size, or the worth of all rows
    at their prices; or the sum of two such values. A hash adds less than 2^35 to one of them.
    """
    options, rows = arrays.options, arrays.rows
    current, forwards, allowance = cursor.option, cursor.forwards != 0, cursor.allowance
    while steps > 0 and 0 <= current < len(options):
        option = options[current]
        steps -= 2 + len(arrays.priced) // 2 + option.stop_row - option.first_row
        copies = option.copies - 1
        if forwards:
            unspent = after_waste(rows, arrays.priced, allowance)
            forwards = unspent >= 0
            if forwards and option.remembers:
                steps -= len(arrays.key)
                forwards = not failed_before(arrays, current)
            if not forwards:
                current -= 1
                continue
            copies = _enter(options, rows, current, allowance, unspent)
        forwards = copies >= option.fewest
        change = (copies if forwards else 0) - option.copies
        _assign(rows, option, change, 0 if forwards else option.count)
        allowance -= change * option.cost
        current += 1 if forwards else -1
    cursor.option, cursor.forwards, cursor.allowance = current, forwards, allowance
    return REFUTED if current < 0 else FOUND if current == len(options) else PAUSED, steps


@inner
def _enter(options: RecordArray, rows: RecordArray, current: int, allowance: int, unspent: int) -> int:
    """Take an option off its rows' undecided demand, set its fewest copies, and return its most copies."""
    option, before = options[current], options[current - 1]
    left = option.count if current == 0 or before.is_last else before.left - before.copies
    most = affordable(option.cost, left, unspent)
    # What this option leaves, the type's more expensive ones must take.
    fewest = left if option.is_last else left - affordable(options[current + 1].cost, left, unspent)
    for index in range(option.first_row, option.stop_row):
        row = rows[index]
        row.future -= option.use * option.count
        most = fitting(row, option.use, most)
        if left > 1:
            fewest = max(fewest, fewest_to_fill(row, option.use, allowance))
    if option.slot_row != NO_ROW:
        rows[option.slot_row].future -= option.count
        most = fitting(rows[option.slot_row], 1, most)
    if option.is_symmetric and most > before.copies and are_interchangeable(rows, before, option):
        most = before.copies
    option.left, option.fewest = left, fewest
    return most


@inner
def _assign(rows: RecordArray, option: Option, taken: int, expected: int) -> None:
    """Give an option more copies, or fewer, and count `expected` copies as undecided again."""
    option.copies += taken
    load, future = taken * option.use, expected * option.use
    for index in range(option.first_row, option.stop_row):
        row = rows[index]
        row.free, row.future = row.free - load, row.future + future
    if option.slot_row != NO_ROW:
        row = rows[option.slot_row]
        row.free, row.future = row.free - taken, row.future + expected


@inner
def after_waste(rows: RecordArray, priced: Indices, allowance: int) -> int:
    """Return the allowance, less the price of the slack that no option to come can fill."""
    for k in range(len(priced)):
        row = rows[priced[k]]
        allowance -= row.price * (max(0, row.free - row.future) >> row.shift)
    return allowance


@inner
def failed_before(arrays: BranchingArrays, current: int) -> bool:
    """Memoise the state, and return whether it was seen before. If so, it led to no schedule.

    Slack that nothing can use is left out of the state.
    """
    key, seen, same = arrays.key, arrays.seen, True
    bucket = key[-1] = current + 1
    bucket %= len(seen)
    for k in range(len(arrays.keyed)):
        row = arrays.rows[arrays.keyed[k]]
        usable = row.future + row.margin
        key[k] = row.free if row.free < usable else usable
        bucket = (bucket * 7919 + key[k]) % len(seen)
    for k in range(len(key)):
        same &= seen[bucket, k] == key[k]
        seen[bucket, k] = key[k]
    return same


@inner
def affordable(cost: int, copies: int, unspent: int) -> int:
    """Return how many of these copies the unspent allowance pays for."""
    if cost > unspent:
        return 0
    if copies <= 1 or cost == 0:
        return copies
    most = unspent // cost
    return most if most < copies else copies


@inner
def fitting(row: Row, use: int, copies: int) -> int:
    """Return how many of these copies fit what is free of the row."""
    return row.free // use if use * copies > row.free else copies


@inner
def fewest_to_fill(row: Row, use: int, allowance: int) -> int:
    """Return the fewest copies with which the allowance still pays for the row's unfilled slack."""
    unfilled = row.free - row.future
    if use == 0 or unfilled <= 0 or (unfilled >> row.shift) * row.price <= allowance:
        return 0
    tolerated = (allowance // row.price + 1 << row.shift) - 1
    return -((tolerated - unfilled) // use)


@inner
def are_interchangeable(rows: RecordArray, before: Option, option: Option) -> bool:
    """Return whether two like machines had the same slack and slots before this job type.

    They could then swap all that is to come, so symmetry breaking gives the first no fewer copies.
    """
    same_slack = rows[before.first_row].free + before.copies * option.use == rows[option.first_row].free
    same: bool = same_slack and rows[before.slot_row].free + before.copies == rows[option.slot_row].free
    return same
