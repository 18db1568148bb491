"""The LP of related machines with capacities, in closed form."""

from typing import NamedTuple

import numpy as np

from shortsched.frame.chunks import StepCounter, chunks, steps_for
from shortsched.frame.compiled import for_width, inner, interpretable_kernel
from shortsched.frame.search import Search
from shortsched.frame.widths import Integers, excess_bits, fits_word, integers, width_for
from shortsched.placement import Placement
from shortsched.start.pooled import pooled_end
from shortsched.start.prices import LP_PROOF

# The schedule takes a pass over the types for each machine.
_MAX_CELLS = 10**7
# Besides that pass, a machine costs a bisection over the jobs with two over the types inside.
_BISECTION_STEPS = 256


class _Jobs(NamedTuple):
    """The jobs that no machine has taken yet, shortest first."""

    sizes: Integers  # Of each type.
    counts: Integers  # The copies that are left.
    jobs_through: Integers  # The copies of this type and all shorter ones.
    load_through: Integers  # Their load.


class _Machines(NamedTuple):
    rooms: Integers  # The load that ends by the bound.
    slots: Integers  # The capacity.
    later_slots: Integers  # That of all later machines together, or n if that is less.


def share_by_windows(search: Search, capacities: tuple[int, ...]) -> None:
    """Prove the LP's bound, and offer a schedule in which no machine is a whole job over it."""
    problem, counter = search.problem, StepCounter(search.limits)
    slots = integers(np.array(capacities), sum(capacities))
    steps = 4 * problem.m * steps_for(object, max(problem.paces))
    counter.spend(steps)
    _prove(search, slots)
    if problem.m * problem.types > _MAX_CELLS or search.lower >= search.upper:
        return
    counter.spend(steps)

    most_load = problem.n * int(problem.sizes[-1])
    # Rounding is harmless if what all n jobs lose by it is less than the longest one.
    shift = excess_bits(most_load + 1) if fits_word(4 * problem.n**2) else 0
    width = width_for(max(problem.n, (most_load >> shift) + 1))
    counts: Integers = problem.counts.astype(width)
    jobs = _Jobs((problem.sizes >> shift).astype(width), counts, np.zeros_like(counts), np.zeros_like(counts))
    usable = [min(room, most_load + 1) >> shift for room in problem.load_limits(search.lower)]
    rooms: Integers = np.array(usable, width)
    later_slots = np.minimum(slots.sum() - slots.cumsum(), problem.n).astype(width)
    pieces, slots = [], slots.astype(width)
    steps = (problem.types + _BISECTION_STEPS) * steps_for(width, most_load)
    for part in chunks(problem.m, steps, search.limits, first_is_free=True):
        machines = _Machines(rooms[part], slots[part], later_slots[part])
        # A run uses up every type but those at its two ends.
        entries = Placement(*np.empty((3, problem.types + 2 * len(machines.rooms)), np.int64))
        size = for_width(_take_runs, width)(jobs, machines, entries)
        pieces.append([entries.rows[:size], entries.machines[:size] + part.start, entries.copies[:size]])
    search.offer(Placement(*np.hstack(pieces)))


def _prove(search: Search, slots: Integers) -> None:
    """The machines with the most slots for their speed must fill them, at best with the shortest jobs."""
    problem = search.problem
    paces: Integers = np.array(problem.paces, width_for(max(problem.paces) * problem.n))
    order = np.argsort(-paces * slots, kind="stable")
    paces = paces[order].astype(object)
    # The jobs for which the machines after each have no slot.
    forced = np.maximum(slots[order].cumsum() - (slots.sum() - problem.n), 0).astype(np.int64)
    jobs_through = problem.counts.cumsum()
    kinds = jobs_through.searchsorted(forced)
    unforced = (jobs_through[kinds] - forced) * problem.sizes[kinds]
    loads = ((problem.sizes * problem.counts).cumsum()[kinds] - unforced).astype(object)
    # Enough bits to tell two ends apart that differ by a unit of load.
    bits = int(loads[-1]).bit_length() + 8
    speeds = ((max(problem.paces) << bits) // paces).cumsum()
    last = int(((loads << speeds[-1].bit_length() + bits) // speeds).argmax())
    timings = problem.timings()
    search.prove(pooled_end([timings[i] for i in order[: last + 1].tolist()], loads[last]), LP_PROOF)


@interpretable_kernel(lambda jobs, machines: len(machines.rooms) * 2 * (len(jobs.sizes) + _BISECTION_STEPS))
def _take_runs(jobs: _Jobs, machines: _Machines, entries: Placement) -> int:
    """Each machine takes a run of jobs, by size, that just fills its room. Returns the number of entries.

    That leaves the shortest and the longest jobs to the others, which suits them whatever they need.
    Largest value: the total load plus 1, or 2n.
    """
    size = 0
    for machine in range(len(machines.rooms)):
        left, load = 0, 0
        for kind in range(len(jobs.sizes)):
            left, load = left + jobs.counts[kind], load + jobs.counts[kind] * jobs.sizes[kind]
            jobs.jobs_through[kind], jobs.load_through[kind] = left, load
        # A run that ends before this would leave more jobs than the later machines have slots.
        end, high = max(0, left - machines.later_slots[machine]), left
        slots = machines.slots[machine]
        while end < high:
            middle = (end + high) // 2
            load = _load_of_shortest(jobs, middle) - _load_of_shortest(jobs, max(0, middle - slots))
            end, high = (end, middle) if load >= machines.rooms[machine] else (middle + 1, high)
        for kind in range(len(jobs.sizes)):
            through = jobs.jobs_through[kind]
            copies = min(through, end) - max(through - jobs.counts[kind], end - slots)
            if copies > 0:
                entries.rows[size], entries.machines[size], entries.copies[size] = kind, machine, copies
                jobs.counts[kind] -= copies
                size += 1
    return size


@inner
def _load_of_shortest(jobs: _Jobs, count: int) -> int:
    kind, high = 0, len(jobs.sizes) - 1
    while kind < high:
        middle = (kind + high) // 2
        kind, high = (kind, middle) if jobs.jobs_through[middle] >= count else (middle + 1, high)
    load: int = jobs.load_through[kind] - (jobs.jobs_through[kind] - count) * jobs.sizes[kind]
    return load
