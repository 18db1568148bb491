"""The kernel of bin completion: backtracking in which each machine in turn takes jobs until it has its
`need`.

Of all schedules it looks for the one whose machines have the most of the earliest types. So a set of jobs is
dominated if it could exchange some for an earlier one. Skipping such sets comes down to raising `need`, the
least load with which the machine may end.
"""

from typing import NamedTuple

from shortsched.auto.engine.decisions import FOUND, PAUSED, REFUTED
from shortsched.auto.engine.records import Record, RecordArray
from shortsched.frame.compiled import inner, interpretable_kernel
from shortsched.frame.widths import Integers

# Levels of dominance, each with the rules of those before it. Release dates leave the types UNSORTED. With
# eligibility they are SORTED by size, capacities also allow SWAPS, and PLAIN machines allow added jobs.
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
    """A machine, in ascending order of load limit. Sums stop at the total load or at n, which is enough."""

    load_limit: int  # the most load that it holds
    limit_from: int  # the load limits of this machine and all later ones
    limit_after: int  # the load limits of the later ones alone
    slots: int  # the most jobs that it holds
    slots_from: int  # the slots of this machine and all later ones
    alike: int  # whether all later machines are the same as this one
    first_pick: int  # where its picks start
    choices: int  # how many types had copies left when its turn came


class Choice(Record):
    """A type that had copies left when a machine's turn came. One with no load or jobs ends the list."""

    job_type: int  # which type
    size: int  # of one copy
    load_from: int  # the load then left, of this choice and all later ones
    jobs_from: int  # and the copies


class Pick(Record):
    level: int  # the machine
    position: int  # which of its choices it takes
    copies: int  # how many; counts down as the search backtracks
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
    dominance: int  # from UNSORTED to PLAIN
    bound_steps: int  # the most that one pigeonhole bound may take


class CompletionArrays(NamedTuple):
    types: RecordArray  # of JobType: longest first, or if UNSORTED latest release first
    machines: RecordArray  # of Machine
    ceilings: Integers  # machines by types: the most load once that type is on; -1 if it may not be
    choices: RecordArray  # of Choice, machines by types + 1
    picks: RecordArray  # of Pick, a stack
    key: Integers  # space for one row of `seen`
    seen: Integers  # keys of states: the machine + 1, then the copies left of each type


@interpretable_kernel(lambda steps: 40 * steps)
def complete_bins(arrays: CompletionArrays, cursor: Cursor, steps: int) -> tuple[int, int]:
    """Continue the search from the cursor, and return the outcome and the steps left over.

    Largest value: 1 more than the total load, n or a capacity. A hash adds less than 2^35 to a key's word.
    """
    cursor.steps = steps
    while cursor.steps > 0 and cursor.mode >= OPEN:
        cursor.steps -= 1
        if cursor.mode == OPEN:
            _open_machine(arrays, cursor)
            continue
        pick = _pick_next(arrays, cursor) if cursor.mode == _SCAN else _put_one_back(arrays, cursor)
        if pick >= 0:
            _go_on_from(arrays, cursor, arrays.picks[pick])
    return PAUSED if cursor.mode >= OPEN else cursor.mode, cursor.steps


@inner
def _open_machine(arrays: CompletionArrays, cursor: Cursor) -> None:
    """List the machine's choices, and see whether the machines from it on could hold them."""
    machine, choices, key, count = arrays.machines[cursor.level], arrays.choices[cursor.level], arrays.key, 0
    cursor.steps -= len(arrays.types)
    word = key[0] = cursor.level + 1
    for job_type in range(len(arrays.types)):
        jobs = arrays.types[job_type]
        choice, left = choices[count], jobs.left
        word = key[jobs.word] = (word if jobs.shift else 0) + (left << jobs.shift)
        # Writing every type, to keep only some, is faster than a jump that cannot be predicted.
        choice.job_type, choice.size = job_type, jobs.size
        count += left > 0
    machine.first_pick, machine.choices = cursor.picks, count
    cursor.position, cursor.load, cursor.held, cursor.mode = 0, 0, 0, _BACK if count else FOUND
    if count == 0 or failed_before(arrays.seen, key):
        return
    load = copies = choices[count].load_from = choices[count].jobs_from = 0
    while count > 0:
        count -= 1
        choice = choices[count]
        left = arrays.types[choice.job_type].left
        load, copies = load + choice.size * left, copies + left
        choice.load_from, choice.jobs_from = load, copies
    if lacks_slots(machine, copies) or (
        cursor.dominance >= SORTED and fails_pigeonhole(arrays.machines, choices, cursor)
    ):
        return
    cursor.mode, cursor.need = _SCAN, least_share(machine, load)


@inner
def _pick_next(arrays: CompletionArrays, cursor: Cursor) -> int:
    """Take all that fit of the next type that fits, or end the machine. Returns the pick, or -1."""
    machine, choices = arrays.machines[cursor.level], arrays.choices[cursor.level]
    ceilings, load, slots = arrays.ceilings[cursor.level], cursor.load, machine.slots - cursor.held
    start = position = cursor.position if slots > 0 else machine.choices
    while position < machine.choices and load + choices[position].size > ceilings[choices[position].job_type]:
        position += 1
    cursor.steps -= (position - start) // 4
    choice, cursor.mode = choices[position], _BACK
    if omits_first_type(machine, cursor.held, position) or falls_short(load, choice, cursor.need):
        return -1
    if position == machine.choices:
        if cursor.level + 1 < len(arrays.machines):
            cursor.mode, cursor.level = OPEN, cursor.level + 1
        elif cursor.held == choices[0].jobs_from:
            cursor.mode = FOUND
        return -1
    shortest = choices[machine.choices - 1].size
    if cursor.dominance >= SORTED and takes_too_many(
        cursor.need - load, machine.load_limit - load, slots, choice.size, shortest
    ):
        return -1

    jobs, pick = arrays.types[choice.job_type], arrays.picks[cursor.picks]
    copies = slots if slots < jobs.left else jobs.left
    if load + copies * choice.size > ceilings[choice.job_type]:
        copies = (ceilings[choice.job_type] - load) // choice.size
    pick.level, pick.position, pick.copies = cursor.level, position, copies
    pick.load, pick.need, pick.held, pick.longer = load, cursor.need, cursor.held, _NO_SIZE
    if position > 0:
        # If the type before has no copies left, the pick before took them.
        before = arrays.types[choices[position - 1].job_type]
        pick.longer = before.size if before.left > 0 else arrays.picks[cursor.picks - 1].longer
    jobs.left -= copies
    cursor.picks += 1
    return cursor.picks - 1


@inner
def _put_one_back(arrays: CompletionArrays, cursor: Cursor) -> int:
    """Backtrack: take a copy from the last pick, drop the pick, or reopen the machine before.

    Returns the pick, or -1.
    """
    machine, choices, last = arrays.machines[cursor.level], arrays.choices[cursor.level], cursor.picks - 1
    if cursor.picks == machine.first_pick:
        cursor.mode, cursor.level = _BACK if cursor.level else REFUTED, cursor.level - 1
        return -1
    pick = arrays.picks[last]
    jobs, copies, position = arrays.types[choices[pick.position].job_type], pick.copies - 1, pick.position + 1
    load, need = pick.load + copies * jobs.size, pick.need
    if cursor.dominance == PLAIN:
        need = max(need, need_to_pass_over(machine.load_limit, load, jobs.size))
    # With still fewer copies the machine would miss no less of its need, so all of them go at once.
    if omits_first_type(machine, pick.held + copies, position) or falls_short(load, choices[position], need):
        jobs.left, cursor.picks = jobs.left + pick.copies, last
        return -1
    jobs.left, pick.copies = jobs.left + 1, copies
    if copies == 0:
        cursor.picks = last
    return last


@inner
def _go_on_from(arrays: CompletionArrays, cursor: Cursor, pick: Pick) -> None:
    """Move past a pick. Raise the machine's least load, so that leaving out copies is not dominated."""
    load_limit, jobs = (
        arrays.machines[cursor.level].load_limit,
        arrays.types[arrays.choices[cursor.level][pick.position].job_type],
    )
    load, need = pick.load + pick.copies * jobs.size, pick.need
    if cursor.dominance == PLAIN and jobs.left > 0:
        need = max(need, need_to_pass_over(load_limit, load, jobs.size))
    if cursor.dominance >= SWAPS and pick.copies > 0 and pick.longer != _NO_SIZE:
        need = max(need, need_to_prefer(load_limit, jobs.size, pick.longer))
    cursor.position, cursor.load, cursor.need, cursor.held = (
        pick.position + 1,
        load,
        need,
        pick.held + pick.copies,
    )
    cursor.mode = _SCAN if need <= load_limit else _BACK


@inner
def failed_before(seen: Integers, key: Integers) -> bool:
    """Memoise the state, and return whether it was seen before. If so, it led to no schedule."""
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
def fails_pigeonhole(machines: RecordArray, choices: RecordArray, cursor: Cursor) -> bool:
    """Pigeonhole: of the qm + r longest jobs, some r machines hold r(q + 1), at best the shortest of them."""
    m, give_up = len(machines) - cursor.level, cursor.steps - cursor.bound_steps
    for stop in range(1, machines[cursor.level].choices + 1):
        shorter = choices[stop]
        jobs = choices[0].jobs_from - shorter.jobs_from
        each = (jobs - 1) // m
        crowded = jobs - each * m
        wanted, position = shorter.jobs_from + crowded * (each + 1), stop - 1
        while choices[position].jobs_from < wanted:
            position -= 1
        cursor.steps -= 1 + (stop - position) // 8
        first = choices[position]
        least = first.load_from - (first.jobs_from - wanted) * first.size - shorter.load_from
        if least > machines[len(machines) - crowded].limit_from:
            return True
        if cursor.steps < give_up:
            break
    return False


@inner
def least_share(machine: Machine, load: int) -> int:
    """Return the load that this machine must take, since the later machines cannot hold it."""
    return load - machine.limit_after


@inner
def omits_first_type(machine: Machine, held: int, position: int) -> bool:
    """Break symmetry: if all machines are alike, this one must run the first type that is left."""
    return machine.alike != 0 and held == 0 and position > 0


@inner
def falls_short(load: int, choice: Choice, need: int) -> bool:
    """The machine can gain no more than all copies from this choice on."""
    return load + choice.load_from < need


@inner
def takes_too_many(missing: int, free: int, slots: int, longest: int, shortest: int) -> bool:
    """Return whether the missing load needs more jobs than the machine's slots or slack allow."""
    if shortest == 0 or missing <= longest:
        return False
    # That many jobs are left, or the machine would fall short. So the product is within the total load.
    jobs = (missing - 1) // longest + 1
    return jobs > slots or jobs * shortest > free


@inner
def need_to_pass_over(load_limit: int, load: int, size: int) -> int:
    """Return the least load with which a machine that skips a fitting copy is not dominated.

    The copy could be added, or could replace the later jobs, unless they crowd it out and exceed it.
    """
    return max(load_limit - size, load + size) + 1 if load + size <= load_limit else 0


@inner
def need_to_prefer(load_limit: int, size: int, longer: int) -> int:
    """Return the least load at which a job cannot be swapped for a longer one that was skipped."""
    return load_limit - longer + size + 1
