"""Bin completion: each machine in turn takes copies of the types that are left, until it has its `need`.

Of all schedules it looks for the one whose machines have the most of the earliest types. So a set of jobs is
skipped if it could trade some for an earlier one, which comes down to raising `need`.
"""

from typing import NamedTuple

from shortsched.auto.engine.decisions import FOUND, PAUSED, REFUTED
from shortsched.auto.engine.records import Record, Table
from shortsched.frame.compiled import inner, interpretable_kernel
from shortsched.frame.widths import Integers

# What a machine's jobs may be traded for. Each level allows the rules of those before it.
UNSORTED, SORTED, SWAPS, PLAIN = range(4)
# What the search does next, unless it is FOUND or REFUTED.
OPEN, _SCAN, _BACK = range(PAUSED, PAUSED + 3)
_NO_SIZE = -1


class JobType(Record):
    size: int  # of one copy
    left: int  # copies that no machine has yet
    word: int  # the word of a state's key that holds `left`
    shift: int  # and the bit at which it starts


class Machine(Record):
    """Machines ascend by room. Sums over them stop at the total load, or at n: more makes no difference."""

    room: int  # the most load that it holds
    room_from: int  # the room of this machine and all later ones
    room_after: int  # the room of the later ones alone
    slots: int  # the most jobs that it holds
    slots_from: int  # the slots of this machine and all later ones
    alike: int  # whether all later machines are the same as this one
    first_pick: int  # where its picks start
    choices: int  # how many types had copies left when its turn came


class Choice(Record):
    """A type that had copies left when a machine's turn came. One with no load or jobs ends the list."""

    kind: int  # which type
    size: int  # of one copy
    load_from: int  # the load then left, of this choice and all later ones
    jobs_from: int  # and the copies


class Pick(Record):
    level: int  # the machine
    position: int  # which of its choices it takes
    copies: int  # how many; counts down as the search comes back
    load: int  # the machine's load before this pick
    need: int  # its need before this pick
    held: int  # its jobs before this pick
    longer: int  # the size of the nearest earlier type with copies left, if there is one


class Cursor(Record):
    mode: int  # what to do next
    level: int  # the machine that is being filled
    picks: int  # how many picks stand, on all machines
    position: int  # the next choice to look at
    load: int  # on the machine so far
    need: int  # the least load with which the machine may end
    held: int  # jobs on the machine so far
    steps: int  # left in this call
    freedom: int  # from UNSORTED to PLAIN
    bound_steps: int  # the most that one pigeonhole bound may take


class Tables(NamedTuple):
    types: Table  # of JobType: longest first, or if UNSORTED latest release first
    machines: Table  # of Machine
    ceilings: Integers  # machines by types: the most load once that type is on; -1 if it may not be
    choices: Table  # of Choice, machines by types + 1
    picks: Table  # of Pick, a stack
    key: Integers  # space for one row of `seen`
    seen: Integers  # keys of states: the machine + 1, then the copies left of each type


@interpretable_kernel(lambda steps: 40 * steps)
def fill(tables: Tables, at: Cursor, steps: int) -> tuple[int, int]:
    """Search on from `at`. Returns the outcome, and the steps left over.

    Largest value: 1 more than the total load, n or a capacity. A hash adds less than 2^35 to a key's word.
    """
    at.steps = steps
    while at.steps > 0 and at.mode >= OPEN:
        at.steps -= 1
        if at.mode == OPEN:
            _open_machine(tables, at)
            continue
        pick = _pick_next(tables, at) if at.mode == _SCAN else _put_one_back(tables, at)
        if pick >= 0:
            _go_on_from(tables, at, tables.picks[pick])
    return PAUSED if at.mode >= OPEN else at.mode, at.steps


@inner
def _open_machine(tables: Tables, at: Cursor) -> None:
    """List the machine's choices, and see whether the machines from it on could hold them."""
    machine, choices, key, count = tables.machines[at.level], tables.choices[at.level], tables.key, 0
    at.steps -= len(tables.types)
    word = key[0] = at.level + 1
    for kind in range(len(tables.types)):
        jobs = tables.types[kind]
        choice, left = choices[count], jobs.left
        word = key[jobs.word] = (word if jobs.shift else 0) + (left << jobs.shift)
        # Writing every type, to keep only some, is faster than a jump that cannot be predicted.
        choice.kind, choice.size = kind, jobs.size
        count += left > 0
    machine.first_pick, machine.choices = at.picks, count
    at.position, at.load, at.held, at.mode = 0, 0, 0, _BACK if count else FOUND
    if count == 0 or failed_before(tables.seen, key):
        return
    load = copies = choices[count].load_from = choices[count].jobs_from = 0
    while count > 0:
        count -= 1
        choice = choices[count]
        left = tables.types[choice.kind].left
        load, copies = load + choice.size * left, copies + left
        choice.load_from, choice.jobs_from = load, copies
    if lacks_slots(machine, copies) or (at.freedom >= SORTED and is_crowded(tables.machines, choices, at)):
        return
    at.mode, at.need = _SCAN, least_share(machine, load)


@inner
def _pick_next(tables: Tables, at: Cursor) -> int:
    """Take all that fit of the next type that fits, or end the machine. Returns the pick, or -1."""
    machine, choices = tables.machines[at.level], tables.choices[at.level]
    ceilings, load, slots = tables.ceilings[at.level], at.load, machine.slots - at.held
    start = position = at.position if slots > 0 else machine.choices
    while position < machine.choices and load + choices[position].size > ceilings[choices[position].kind]:
        position += 1
    at.steps -= (position - start) // 4
    choice, at.mode = choices[position], _BACK
    if omits_first_type(machine, at.held, position) or falls_short(load, choice, at.need):
        return -1
    if position == machine.choices:
        if at.level + 1 < len(tables.machines):
            at.mode, at.level = OPEN, at.level + 1
        elif at.held == choices[0].jobs_from:
            at.mode = FOUND
        return -1
    shortest = choices[machine.choices - 1].size
    if at.freedom >= SORTED and takes_too_many(
        at.need - load, machine.room - load, slots, choice.size, shortest
    ):
        return -1

    jobs, pick = tables.types[choice.kind], tables.picks[at.picks]
    copies = slots if slots < jobs.left else jobs.left
    if load + copies * choice.size > ceilings[choice.kind]:
        copies = (ceilings[choice.kind] - load) // choice.size
    pick.level, pick.position, pick.copies = at.level, position, copies
    pick.load, pick.need, pick.held, pick.longer = load, at.need, at.held, _NO_SIZE
    if position > 0:
        # If the type before has no copies left, the pick before took them.
        before = tables.types[choices[position - 1].kind]
        pick.longer = before.size if before.left > 0 else tables.picks[at.picks - 1].longer
    jobs.left -= copies
    at.picks += 1
    return at.picks - 1


@inner
def _put_one_back(tables: Tables, at: Cursor) -> int:
    """Give the last pick one copy less, or drop it, or reopen the machine before. Returns the pick, or -1."""
    machine, choices, last = tables.machines[at.level], tables.choices[at.level], at.picks - 1
    if at.picks == machine.first_pick:
        at.mode, at.level = _BACK if at.level else REFUTED, at.level - 1
        return -1
    pick = tables.picks[last]
    jobs, copies, position = tables.types[choices[pick.position].kind], pick.copies - 1, pick.position + 1
    load, need = pick.load + copies * jobs.size, pick.need
    if at.freedom == PLAIN:
        need = max(need, need_to_pass_over(machine.room, load, jobs.size))
    # With still fewer copies the machine would miss no less of its need, so all of them go at once.
    if omits_first_type(machine, pick.held + copies, position) or falls_short(load, choices[position], need):
        jobs.left, at.picks = jobs.left + pick.copies, last
        return -1
    jobs.left, pick.copies = jobs.left + 1, copies
    if copies == 0:
        at.picks = last
    return last


@inner
def _go_on_from(tables: Tables, at: Cursor, pick: Pick) -> None:
    """Move past a pick, with the need that the copies which it passes over impose."""
    room, jobs = tables.machines[at.level].room, tables.types[tables.choices[at.level][pick.position].kind]
    load, need = pick.load + pick.copies * jobs.size, pick.need
    if at.freedom == PLAIN and jobs.left > 0:
        need = max(need, need_to_pass_over(room, load, jobs.size))
    if at.freedom >= SWAPS and pick.copies > 0 and pick.longer != _NO_SIZE:
        need = max(need, need_to_prefer(room, jobs.size, pick.longer))
    at.position, at.load, at.need, at.held = pick.position + 1, load, need, pick.held + pick.copies
    at.mode = _SCAN if need <= room else _BACK


@inner
def failed_before(seen: Integers, key: Integers) -> bool:
    """Remember a state. Had it led to a schedule when it was first met, the search would have ended."""
    row, same = 0, True
    for word in range(len(key)):
        row = (row * 7919 + key[word]) % len(seen)
    for word in range(len(key)):
        same &= seen[row, word] == key[word]
        seen[row, word] = key[word]
    return same


@inner
def lacks_slots(machine: Machine, jobs: int) -> bool:
    """Every job that is left takes a slot of this machine or of a later one."""
    return jobs > machine.slots_from


@inner
def is_crowded(machines: Table, choices: Table, at: Cursor) -> bool:
    """Pigeonhole: of the qm + r longest jobs, some r machines hold r(q + 1), at best the shortest of them."""
    m, give_up = len(machines) - at.level, at.steps - at.bound_steps
    for stop in range(1, machines[at.level].choices + 1):
        shorter = choices[stop]
        jobs = choices[0].jobs_from - shorter.jobs_from
        each = (jobs - 1) // m
        crowded = jobs - each * m
        wanted, place = shorter.jobs_from + crowded * (each + 1), stop - 1
        while choices[place].jobs_from < wanted:
            place -= 1
        at.steps -= 1 + (stop - place) // 8
        first = choices[place]
        least = first.load_from - (first.jobs_from - wanted) * first.size - shorter.load_from
        if least > machines[len(machines) - crowded].room_from:
            return True
        if at.steps < give_up:
            break
    return False


@inner
def least_share(machine: Machine, load: int) -> int:
    """What the later machines have no room for must go on this one."""
    return load - machine.room_after


@inner
def omits_first_type(machine: Machine, held: int, position: int) -> bool:
    """Some machine runs the first type that is left. If all are alike, let it be this one."""
    return machine.alike != 0 and held == 0 and position > 0


@inner
def falls_short(load: int, choice: Choice, need: int) -> bool:
    """The machine can gain no more than all copies from this choice on."""
    return load + choice.load_from < need


@inner
def takes_too_many(missing: int, free: int, slots: int, longest: int, shortest: int) -> bool:
    """The jobs that bring the missing load are no fewer than if all were longest, and each takes room."""
    if shortest == 0 or missing <= longest:
        return False
    # That many jobs are left, or the machine would fall short. So the product is within the total load.
    jobs = (missing - 1) // longest + 1
    return jobs > slots or jobs * shortest > free


@inner
def need_to_pass_over(room: int, load: int, size: int) -> int:
    """A copy that fits could be added, or replace the later jobs, unless they crowd it out and exceed it."""
    return max(room - size, load + size) + 1 if load + size <= room else 0


@inner
def need_to_prefer(room: int, size: int, longer: int) -> int:
    """A job could be swapped for a longer one that was passed over, unless the machine ends too full."""
    return room - longer + size + 1
