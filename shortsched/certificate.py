"""Job values that show that no schedule is better, and their check. docs/certificates.md has the argument.

Like the verifier, this works from the instance as the user stated it, and shares no code with any solver.
"""

import math
import random
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from shortsched.errors import LimitError, ScheduleError
from shortsched.exact import shown
from shortsched.frame.widths import Integers, exact_sum, fits_word, integers, largest, width_for
from shortsched.instance import Instance

# Pairs of job and kind of machine, words of all tables, and words of one: up to half a minute, and 256 MiB.
_MAX_PAIRS, _MAX_CELLS, _MAX_TABLE = 2 * 10**6, 4 * 10**9, 2**25
_PYTHON_INTEGER_WORDS = 32
# The most arrays with an entry for each job that the check holds at once.
_ARRAYS = 20

Tick = Callable[[], None]


@dataclass(frozen=True)
class Certificate:
    """`values` has a whole number for each listed job. `weight_price` is 0 unless jobs may be left out."""

    values: tuple[int, ...]
    weight_price: int = 0


class _Machine(NamedTuple):
    speed: Fraction
    capacity: int
    column: int  # Of the tables of times and eligibility, if there are any.


class _Jobs(NamedTuple):
    """Those of some value that fit one machine. Sizes and values are wide enough for their totals."""

    rooms: Integers  # The most load that the machine may have from the job's date on.
    sizes: Integers
    values: Integers
    copies: Integers

    def only(self, which: Integers) -> "_Jobs":
        return _Jobs(*(column[which] for column in self))


def check_certificate(
    instance: Instance,
    objective: Fraction,
    certificate: Certificate,
    tick: Tick = lambda: None,
    fits: Callable[[int], bool] = lambda _: True,
) -> None:
    """Return only if the certificate shows that no schedule is strictly better than `objective`.

    `tick` is called now and then, and may raise to end the check. `fits` says whether the check may hold so
    many bytes.

    Raises:
        ScheduleError: It does not.
        LimitError: Its knapsacks are too large to tell.
    """
    _check_form(instance, certificate)
    held = _ARRAYS * len(instance.times) * _entry_bytes(instance, objective, certificate)
    if not fits(held):
        raise LimitError("its check needs more memory than the limit")
    tick()
    values = integers(certificate.values)
    owed = _value_to_place(instance, objective, values, certificate.weight_price)
    machines, rough = machines_to_check(instance), {}
    for machine in machines:
        rough[machine] = _fractional(_jobs_of(instance, objective, values, machine, tick), machine, tick)
    most, spent, is_exact = sum(number * rough[machine] for machine, number in machines.items()), 0, True
    for machine, number in machines.items():
        if most < owed:
            return
        jobs = _merged(_jobs_of(instance, objective, values, machine, tick), tick)
        total = int(jobs.values @ jobs.copies)
        jobs, shape = _for_table(jobs, machine.capacity)
        words = math.prod(shape) * (
            1 if fits_word(total) else _PYTHON_INTEGER_WORDS + total.bit_length() // 60
        )
        cells = words * sum(map(int.bit_length, jobs.copies.tolist()))
        # Each step makes a second table.
        if words > _MAX_TABLE or spent + cells > _MAX_CELLS or not fits(held + 2 * 8 * words):
            is_exact = False
        else:
            most -= number * (rough[machine] - _knapsack(jobs, shape, width_for(total), tick))
            spent += cells
    if most >= owed and not is_exact:
        raise LimitError("its knapsacks are too large to check")
    if most >= owed:
        raise ScheduleError(
            f"a better schedule must place a value of {shown(owed)}, and has room for {shown(most)}"
        )


def machines_to_check(instance: Instance) -> Counter[_Machine]:
    """How many machines there are of each kind. Raises LimitError if no certificate could be checked."""
    differ = instance.times.scaled.ndim == 2 or instance.allowed is not None
    capacities = instance.capacities or [instance.n] * instance.machines
    columns = range(instance.machines) if differ else [0] * instance.machines
    machines = Counter(map(_Machine, instance.speeds, capacities, columns))
    if len(machines) * len(instance.times) > _MAX_PAIRS:
        raise LimitError("it has too many pairs of job and machine to check")
    releases = instance.release_dates
    if instance.objective != "cmax" and releases is not None and releases.scaled.any():
        raise LimitError(f"there is no certificate for {instance.objective} with release dates")
    return machines


def _check_form(instance: Instance, certificate: Certificate) -> None:
    values, listed = certificate.values, len(instance.times)
    if len(values) != listed:
        raise ScheduleError(f"it has {len(values)} values, for {listed} listed jobs")
    numbers = (*values, certificate.weight_price)
    if set(map(type, numbers)) != {int} or min(numbers) < 0:
        raise ScheduleError("its values and its weight_price must be whole numbers, 0 or more")


def _entry_bytes(instance: Instance, objective: Fraction, certificate: Certificate) -> int:
    """Of an array. A few of them hold products, which may be Python integers where the factors are words."""
    columns = (instance.times, instance.weights, instance.release_dates, instance.due_dates)
    numbers = [largest(column.scaled) * column.denominator for column in columns if column is not None]
    numbers += [max(certificate.values, default=0), certificate.weight_price, abs(objective.numerator)]
    numbers += [speed.numerator * speed.denominator for speed in set(instance.speeds)]
    widest = max(numbers) * instance.n
    return 16 if fits_word(widest) else 48 + widest.bit_length() // 4


def _value_to_place(instance: Instance, objective: Fraction, values: Integers, price: int) -> Fraction:
    """The jobs' total value, less the most that a better schedule could leave out."""
    total = Fraction(int(integers(values, largest(values) * instance.n) @ _counts(instance)))
    if (weights := instance.weights) is None:
        if price:
            raise ScheduleError("its weight_price must be 0, since no job may be left out")
        return total
    if (is_above := _times(values, weights.denominator) > _times(weights.scaled, price)).any():
        name = instance.job_name(int(is_above.argmax()))
        raise ScheduleError(f"the value of {name} is above its weight at weight_price")
    if instance.objective != "weighted_tardy":
        return total - price * instance.rejection_budget
    unit = Fraction(int(np.gcd.reduce(weights.scaled, initial=0)) or 1, weights.denominator)
    return total - price * (math.ceil(objective / unit) - 1) * unit


def _times(numbers: Integers, factor: int) -> Integers:
    return integers(numbers, (largest(numbers) or 1) * abs(factor)) * factor


def _counts(instance: Instance) -> Integers:
    return np.ones(len(instance.times), np.int64) if instance.counts is None else instance.counts


def _rooms(instance: Instance, objective: Fraction, speed: Fraction) -> Integers:
    """For each job, the most load that a better schedule has of it and all jobs that have no longer."""
    dates = instance.release_dates if instance.objective == "cmax" else instance.due_dates
    start, sign = {"cmax": (objective, -1), "lmax": (objective, 1)}.get(instance.objective, (Fraction(0), 1))
    scaled = np.zeros(len(instance.times), np.int64) if dates is None else dates.scaled
    # A machine does `base + slope * date` of work, in the unit of the sizes.
    rate = speed * instance.times.denominator
    base, slope = start * rate, sign * rate / (1 if dates is None else dates.denominator)
    bottom = math.lcm(base.denominator, slope.denominator)
    # A load may reach a due date, but must stay strictly below a makespan or a lateness.
    top = int(base * bottom) - (0 if instance.objective == "weighted_tardy" else 1)
    return integers((integers(_times(scaled, int(slope * bottom)), abs(top) + bottom) + top) // bottom)


def _jobs_of(
    instance: Instance, objective: Fraction, values: Integers, machine: _Machine, tick: Tick
) -> _Jobs:
    tick()
    times, counts = instance.times.scaled, _counts(instance)
    sizes = times if times.ndim == 1 else times[:, machine.column]
    rooms = _rooms(instance, objective, machine.speed)
    tick()
    is_kept = (values > 0) & (counts > 0) & (sizes <= rooms)
    if instance.allowed is not None:
        is_kept &= instance.allowed[:, machine.column]
    sizes, values = (integers(column, largest(column) * instance.n) for column in (sizes, values))
    return _Jobs(rooms, sizes, values, counts).only(is_kept)


def _fractional(jobs: _Jobs, machine: _Machine, tick: Tick) -> int:
    """An upper bound: the knapsack in which jobs may be cut, or that of the capacity alone."""
    room = min(largest(jobs.rooms), int(jobs.sizes @ jobs.copies))
    # No more jobs fit than of the shortest.
    shortest = jobs.only(np.argsort(jobs.sizes))
    loads = np.cumsum(shortest.sizes * shortest.copies)
    whole = int(np.count_nonzero(loads <= room))
    fitting = int(shortest.copies[: whole + 1].sum())
    if whole < len(loads):
        fitting += (room - int(loads[whole])) // int(shortest.sizes[whole])
    del shortest, loads
    tick()
    order = np.argsort(-jobs.values)
    copies = jobs.copies[order]
    taken = np.clip(min(machine.capacity, fitting) - (np.cumsum(copies) - copies), 0, copies)
    return min(int(jobs.values[order] @ taken), _with_a_job_cut(jobs, room, tick))


def _with_a_job_cut(jobs: _Jobs, room: int, tick: Tick) -> int:
    """Jobs go in by falling value for their size. Quickselect finds the ratio at which the room runs out."""
    total, pivots = 0, random.Random(0)
    while len(jobs.sizes):
        tick()
        pivot = pivots.randrange(len(jobs.sizes))
        size, value = int(jobs.sizes[pivot]), int(jobs.values[pivot])
        lead = _times(jobs.values, size) - _times(jobs.sizes, value)
        tick()
        loads, is_denser, is_sparser = jobs.sizes * jobs.copies, lead > 0, lead < 0
        del lead
        if loads[is_denser].sum() > room:
            jobs = jobs.only(is_denser)
            continue
        room -= int(loads[~is_sparser].sum())
        total += int((jobs.values * jobs.copies)[~is_sparser].sum())
        if room < 0:  # The excess is cut from the jobs of the pivot's ratio.
            return total + value * room // size
        jobs = jobs.only(is_sparser)
    return total


def _merged(jobs: _Jobs, tick: Tick) -> _Jobs:
    """Least room first, with equal jobs as copies of one."""
    order = np.arange(len(jobs.sizes))
    for column in jobs.values, jobs.sizes, jobs.rooms:
        tick()
        order = order[np.argsort(column[order], kind="stable")]
    tick()
    jobs, is_first = jobs.only(order), np.arange(len(order)) == 0
    for column in jobs.values, jobs.sizes, jobs.rooms:
        is_first[1:] |= column[1:] != column[:-1]
    return jobs.only(is_first)._replace(copies=np.add.reduceat(jobs.copies, np.flatnonzero(is_first)))


def _for_table(jobs: _Jobs, capacity: int) -> tuple[_Jobs, tuple[int, int]]:
    """The copies that could be taken, in their largest unit, and the shape of their table of jobs by load."""
    unit, total = int(np.gcd.reduce(jobs.sizes, initial=0)) or 1, exact_sum(jobs.copies)
    fitting = np.where(jobs.sizes > 0, jobs.rooms // np.maximum(jobs.sizes, 1), total)
    copies = np.minimum(np.minimum(jobs.copies, min(capacity, total)), fitting).astype(np.int64)
    jobs = _Jobs(jobs.rooms // unit, jobs.sizes // unit, jobs.values, copies)
    load = min(int(jobs.sizes @ copies), largest(jobs.rooms))
    return jobs, (capacity + 1 if capacity < total else 1, load + 1)


def _knapsack(jobs: _Jobs, shape: tuple[int, int], width: type, tick: Tick) -> int:
    """Each cell has a value that some set reaches with at most that many jobs and at most that load."""
    best: Integers = np.zeros(shape, width)
    for job in zip(*jobs, strict=True):
        room, size, value, left = map(int, job)
        stop, copies = min(room + 1, shape[1]), 1
        while left:  # In bundles of 1, 2, 4, ...
            tick()
            copies = min(copies, left)
            slots, load = copies if shape[0] > 1 else 0, size * copies
            cells = best[slots:, load:stop]
            np.maximum(cells, best[: shape[0] - slots, : stop - load] + value * copies, out=cells)
            left, copies = left - copies, 2 * copies
    return int(best.max())
