"""Bin completion (after Korf and Schreiber): fill one machine at a time, with little waste."""

from itertools import accumulate

import numpy as np

from shortsched.auto.engine.decisions import Budget, memo_table, narrow, resume, steps_per_call
from shortsched.auto.engine.records import bind
from shortsched.auto.engine.stage import stage
from shortsched.auto.searches.completion_kernel import (
    OPEN,
    PLAIN,
    SORTED,
    SWAPS,
    UNSORTED,
    Choice,
    Cursor,
    JobType,
    Machine,
    Pick,
    Tables,
    fill,
)
from shortsched.frame.chunks import ENTRY_STEPS, chunks
from shortsched.frame.limits import Limits
from shortsched.frame.problem import Feature, Problem
from shortsched.frame.search import Search
from shortsched.frame.widths import Integers, excess_bits, width_for
from shortsched.placement import Indices, Placement

_MAX_CELLS, _BYTES_PER_CELL = 2**21, 100
# Making the tables and opening a machine cannot be interrupted, and on Python integers they take longer.
_MAX_INTERPRETED_CELLS, _MAX_INTERPRETED_TYPES = 2**18, 2**14


@stage(
    takes={Feature.ELIGIBILITY, Feature.CAPACITIES, Feature.RELEASE_DATES},
    least_effort=lambda problem: 16 * problem.types * problem.m,
    suits=lambda search: can_fill(search.problem, search.limits),
    yields=True,
    is_repeatable=True,
)
def bin_completion(search: Search, effort: int) -> None:
    """An exact search for related machines without rejection. It suits few jobs, or few sizes."""
    narrow(
        search,
        lambda value: fill_machines(search.problem, value, Budget(effort, search.limits)),
        "a search through the ways to fill each machine",
    )


def can_fill(problem: Problem, limits: Limits) -> bool:
    """Whether the search's tables are small enough."""
    cells = problem.types * problem.m
    if cells > _MAX_CELLS or not limits.fits(_BYTES_PER_CELL * cells):
        return False
    is_small = cells <= _MAX_INTERPRETED_CELLS and problem.types <= _MAX_INTERPRETED_TYPES
    return is_small or _width(problem) is not object


def _width(problem: Problem) -> type:
    return width_for(max(int(problem.sizes @ problem.counts), problem.n, *(problem.capacities or ())) + 1)


def fill_machines(problem: Problem, makespan: int, budget: Budget) -> Placement | None:
    """All jobs scheduled within the makespan, or None if they cannot be."""
    m, total, width = problem.m, int(problem.sizes @ problem.counts), _width(problem)
    rooms: Integers = np.array([min(room, total) for room in problem.load_limits(makespan)], width)
    slots = np.array(problem.capacities or [problem.n] * m, np.int64)
    budget.limits.check_time()
    by_room = np.lexsort((slots, rooms))
    rooms, slots = rooms[by_room], slots[by_room]
    order = np.arange(problem.types) if problem.releases is None else problem.releases.argsort(kind="stable")
    order, freedom = order[::-1], _freedom(problem)

    ceilings: Integers = np.empty((m, problem.types), width)
    alike = (rooms == rooms[-1]) & (slots == slots[-1])
    for chunk in chunks(problem.types, ENTRY_STEPS * m, budget.limits):
        ceilings[:, chunk] = _ceilings(problem, makespan, by_room, rooms, order[chunk])
        if freedom <= SORTED:
            alike &= (ceilings[:, chunk] == ceilings[-1, chunk]).all(axis=1)
    rooms_from = _sums_from(rooms, total)
    machines = Machine.table(
        m,
        width,
        room=rooms,
        room_from=rooms_from,
        room_after=[*rooms_from[1:], 0],
        slots=slots,
        slots_from=_sums_from(slots, problem.n),
        alike=np.logical_and.accumulate(alike[::-1])[::-1],
    )
    budget.limits.check_time()

    words, shifts = _key_layout(problem.counts)
    sizes, counts = problem.sizes[order], problem.counts[order]
    types = JobType.table(problem.types, width, size=sizes, left=counts, word=words, shift=shifts)
    choices = Choice.table((m, problem.types + 1), width)
    picks = Pick.table(min(problem.n, problem.types * m), width)
    seen = memo_table(budget, int(words[-1]) + 1, width)
    tables = Tables(types, machines, ceilings, choices, picks, seen[0].copy(), seen)
    at = Cursor.one(width, mode=OPEN, freedom=freedom, bound_steps=steps_per_call(width))
    if not resume(bind(fill, tables, at, budget.limits), budget, width):
        return None
    levels, positions, copies = (
        picks[name][: at.picks].astype(np.int64) for name in ("level", "position", "copies")
    )
    return Placement(order[choices["kind"][levels, positions].astype(np.int64)], by_room[levels], copies)


def _freedom(problem: Problem) -> int:
    if problem.releases is not None:
        return UNSORTED
    if problem.allowed is not None:
        return SORTED
    return PLAIN if problem.capacities is None else SWAPS


def _ceilings(
    problem: Problem, makespan: int, machines: Indices, rooms: Integers, kinds: Indices
) -> Integers:
    """The load that a machine may have once it holds a type. Latest releases go first, so it covers dates."""
    ceilings = rooms[:, None]
    if problem.releases is not None:
        by_date = problem.load_limit_table(makespan, problem.releases[kinds], machines)
        ceilings = np.minimum(np.maximum(by_date, -1), ceilings)
    return ceilings if problem.allowed is None else np.where(problem.allowed[kinds].T[machines], ceilings, -1)


def _sums_from(values: Integers, enough: int) -> list[int]:
    return [total if total < enough else enough for total in accumulate(values[::-1].tolist())][::-1]


def _key_layout(counts: Indices) -> tuple[Indices, Indices]:
    """For each type, the word and the bit at which a state's key has its copies. Word 0 is the machine."""
    bits = int(counts.max()).bit_length()
    all_bits = bits * len(counts)
    per_word = max(1, (all_bits - excess_bits((1 << all_bits) - 1)) // bits)
    words, places = np.divmod(np.arange(len(counts)), per_word)
    return words + 1, places * bits
