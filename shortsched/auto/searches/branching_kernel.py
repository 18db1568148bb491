"""The search through each job's options: each in turn gets its copies, from the most down to the fewest."""

from typing import NamedTuple

from shortsched.auto.engine.decisions import FOUND, PAUSED, REFUTED
from shortsched.auto.engine.records import Record, Table
from shortsched.frame.compiled import inner, interpretable_kernel
from shortsched.frame.widths import Integers
from shortsched.placement import Indices

NO_ROW = -1


class Option(Record):
    """A place for copies of a type: a machine, or rejection. A type's options adjoin, cheapest first."""

    count: int  # all copies of the type
    is_last: int  # whether it is the type's last option
    remembers: int  # whether the state in which the search gets here goes into `seen`
    cost: int  # what a copy pays here, over the type's cheapest option
    use: int  # what a copy takes of each of its rows
    first_row: int  # the first of those rows
    stop_row: int  # one past the last
    slot_row: int  # the row that counts the machine's jobs, or NO_ROW
    twin: int  # whether the option before is the same type on a machine like this one
    left: int  # copies that the type's earlier options did not take
    copies: int  # how many it takes now
    fewest: int  # how far `copies` may come down


class Row(Record):
    """Something that runs out: a machine's room from a date on, its slots, or the rejection budget."""

    free: int  # how much is not yet taken
    future: int  # the most that the options still to come could take
    price: int  # of 2^shift units, rounded down
    shift: int  # 0, unless price times room would not fit a word
    margin: int  # in a machine's first row, how much more room it has than from the last date on


class Cursor(Record):
    option: int  # the one whose turn it is
    forwards: int  # whether the search comes from the option before, and not from the one after
    spare: int  # what may still be spent on dearer options and on rows left unfilled


class Tables(NamedTuple):
    options: Table  # of Option
    rows: Table  # of Row
    priced: Indices  # the rows that have a price
    keyed: Indices  # the rows that tell states apart
    key: Integers  # space for one row of `seen`
    seen: Integers  # keys of states: what matters of each keyed row, then the option + 1


@interpretable_kernel(lambda steps: 10 * steps)
def branch(tables: Tables, cursor: Cursor, steps: int) -> tuple[int, int]:
    """Search on from the cursor. Returns the outcome, and the steps left over.

    Largest value: n, the total weight, the load if each job has its longest size, or the worth of all rows
    at their prices; or the sum of two such values. A hash adds less than 2^35 to one of them.
    """
    options, rows = tables.options, tables.rows
    at, forwards, spare = cursor.option, cursor.forwards != 0, cursor.spare
    while steps > 0 and 0 <= at < len(options):
        option = options[at]
        steps -= 2 + len(tables.priced) // 2 + option.stop_row - option.first_row
        copies = option.copies - 1
        if forwards:
            unspent = after_waste(rows, tables.priced, spare)
            forwards = unspent >= 0
            if forwards and option.remembers:
                steps -= len(tables.key)
                forwards = not failed_before(tables, at)
            if not forwards:
                at -= 1
                continue
            copies = _enter(options, rows, at, spare, unspent)
        forwards = copies >= option.fewest
        change = (copies if forwards else 0) - option.copies
        _book(rows, option, change, 0 if forwards else option.count)
        spare -= change * option.cost
        at += 1 if forwards else -1
    cursor.option, cursor.forwards, cursor.spare = at, forwards, spare
    return REFUTED if at < 0 else FOUND if at == len(options) else PAUSED, steps


@inner
def _enter(options: Table, rows: Table, at: int, spare: int, unspent: int) -> int:
    """Take an option out of the future, and set the fewest copies that it may get. Returns the most."""
    option, before = options[at], options[at - 1]
    left = option.count if at == 0 or before.is_last else before.left - before.copies
    most = affordable(option.cost, left, unspent)
    # What this option leaves, the type's dearer ones must take.
    fewest = left if option.is_last else left - affordable(options[at + 1].cost, left, unspent)
    for index in range(option.first_row, option.stop_row):
        row = rows[index]
        row.future -= option.use * option.count
        most = fitting(row, option.use, most)
        if left > 1:
            fewest = max(fewest, fewest_to_fill(row, option.use, spare))
    if option.slot_row != NO_ROW:
        rows[option.slot_row].future -= option.count
        most = fitting(rows[option.slot_row], 1, most)
    if option.twin and most > before.copies and mirrors(rows, before, option):
        most = before.copies
    option.left, option.fewest = left, fewest
    return most


@inner
def _book(rows: Table, option: Option, taken: int, expected: int) -> None:
    """Give an option more copies, or fewer, and put `expected` copies back into the future."""
    option.copies += taken
    load, future = taken * option.use, expected * option.use
    for index in range(option.first_row, option.stop_row):
        row = rows[index]
        row.free, row.future = row.free - load, row.future + future
    if option.slot_row != NO_ROW:
        row = rows[option.slot_row]
        row.free, row.future = row.free - taken, row.future + expected


@inner
def after_waste(rows: Table, priced: Indices, spare: int) -> int:
    """What no option to come can fill stays empty, and is paid for out of what is spare."""
    for k in range(len(priced)):
        row = rows[priced[k]]
        spare -= row.price * (max(0, row.free - row.future) >> row.shift)
    return spare


@inner
def failed_before(tables: Tables, at: int) -> bool:
    """Remember a state, less room that nothing can use. A schedule from it would have ended the search."""
    key, seen, same = tables.key, tables.seen, True
    place = key[-1] = at + 1
    place %= len(seen)
    for k in range(len(tables.keyed)):
        row = tables.rows[tables.keyed[k]]
        usable = row.future + row.margin
        key[k] = row.free if row.free < usable else usable
        place = (place * 7919 + key[k]) % len(seen)
    for k in range(len(key)):
        same &= seen[place, k] == key[k]
        seen[place, k] = key[k]
    return same


@inner
def affordable(cost: int, copies: int, unspent: int) -> int:
    """How many of these copies can be paid for: no schedule within the value spends more than is spare."""
    if cost > unspent:
        return 0
    if copies <= 1 or cost == 0:
        return copies
    most = unspent // cost
    return most if most < copies else copies


@inner
def fitting(row: Row, use: int, copies: int) -> int:
    """How many of these copies fit: no schedule takes more of a row than is free."""
    return row.free // use if use * copies > row.free else copies


@inner
def fewest_to_fill(row: Row, use: int, spare: int) -> int:
    """With fewer copies than this, what stays empty of the row would cost more than is spare."""
    unfilled = row.free - row.future
    if use == 0 or unfilled <= 0 or (unfilled >> row.shift) * row.price <= spare:
        return 0
    tolerated = (spare // row.price + 1 << row.shift) - 1
    return -((tolerated - unfilled) // use)


@inner
def mirrors(rows: Table, before: Option, option: Option) -> bool:
    """Twins with the same room and slots free could swap all that is to come, so the first gets no fewer."""
    same_room = rows[before.first_row].free + before.copies * option.use == rows[option.first_row].free
    same: bool = same_room and rows[before.slot_row].free + before.copies == rows[option.slot_row].free
    return same
