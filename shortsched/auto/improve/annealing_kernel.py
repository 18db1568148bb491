"""The kernel of simulated annealing: moves, swaps and ejection chains of two, biased towards cheap bins."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shortsched.auto.improve.random_numbers import fraction_of, next_state
from shortsched.frame.compiled import inner, interpretable_kernel
from shortsched.placement import Indices
from shortsched.start.floats import Floats

# Each type has a roulette wheel of this many bins, on which the likelier ones take more spots.
SPOTS = 64
NONE = -1
# After this many moves for each job, each penalty grows or shrinks by a factor.
_MOVES_PER_UPDATE, _PENALTY_GROWTH, _PENALTY_DECAY, _MAX_PENALTY = 16, 1.2, 0.98, 1e4


class AnnealingData(NamedTuple):
    """A *bin* is a machine, or last of all rejection, where a job's size is its weight."""

    uses: Indices  # Types by bins: a copy's size there, or NONE where it may not go.
    costs: Floats  # Types by bins: the energy of a copy there.
    wheels: NDArray[np.int32]  # Types by SPOTS.
    classes: Indices  # Each type's date.
    scales: Floats  # The least energy of a unit of load over each bin's load limit.


class State(NamedTuple):
    job_types: Indices  # The type of each loose job.
    bins: Indices  # Where it is.
    members: NDArray[np.int32]  # Bins by ranks: the loose jobs there.
    ranks: Indices  # Each loose job's rank in its bin.
    held: Indices  # How many loose jobs each bin has.
    slack: Indices  # Bins by dates: the slack from that date on.
    excess: Indices  # The most that each bin is over its load limit from any date on, or 0.
    slots: Indices  # How many more jobs each bin may take.
    penalties: Floats  # The energy of a unit of excess in each bin. It rises while that bin stays overfull.


@interpretable_kernel(lambda state, moves: moves * (8 + state.slack.shape[1]))
def anneal(data: AnnealingData, state: State, hot: float, cold: float, moves: int, random_state: int) -> bool:
    """Try moves while the temperature falls from `hot` to `cold`, and stop once no bin is overfull.

    In a move, `job` goes from bin a to b, and perhaps `pushed` from b to c. Returns whether no bin is
    overfull. Largest value: 2 * MAX_SLACK, and 2^62 in the random state and the draws.
    """
    over, jobs = 0, len(state.job_types)
    for bin_ in range(len(state.slack)):
        state.excess[bin_] = excess_after(data, state.slack, bin_, NONE, NONE)
        over += state.excess[bin_] > 0
    temperature, cooling, period = hot, (cold / hot) ** (1 / max(moves, 1)), _MOVES_PER_UPDATE * jobs + 1
    until_update = period
    for _ in range(moves):
        if over == 0:
            break
        temperature, until_update = temperature * cooling, until_update - 1
        if until_update == 0:
            until_update = period
            _adjust_penalties(data, state)
        first = next_state(random_state)
        second = next_state(first)
        random_state = next_state(second)
        job = (first & 2**31 - 1) * jobs >> 31
        job_type, a = state.job_types[job], state.bins[job]
        b = int(data.wheels[job_type, second & SPOTS - 1])
        if a == b:
            continue
        # Of eight moves, one pushes no job, three push one onwards, and four swap.
        pushed, other, c, style = NONE, NONE, a, second >> 6 & 7
        rise = data.costs[job_type, b] - data.costs[job_type, a]
        if style > 0 and state.held[b] > 0:
            pushed = int(state.members[b, (second >> 15 & 2**16 - 1) * state.held[b] >> 16])
            other = state.job_types[pushed]
            c = a if style > 3 else int(data.wheels[other, second >> 9 & SPOTS - 1])
            if c == b or data.uses[other, c] == NONE or (c != a and state.slots[c] == 0):
                continue
            rise += data.costs[other, c] - data.costs[other, b]
        elif state.slots[b] == 0:
            continue
        at_a = excess_after(data, state.slack, a, other if c == a else NONE, job_type)
        at_b = excess_after(data, state.slack, b, job_type, other)
        at_c = at_a if c == a else excess_after(data, state.slack, c, other, NONE)
        rise += state.penalties[a] * (at_a - state.excess[a]) + state.penalties[b] * (at_b - state.excess[b])
        rise += 0 if c == a else state.penalties[c] * (at_c - state.excess[c])
        if is_accepted(rise, temperature, random_state):
            _move(data, state, job, b)
            if pushed != NONE:
                _move(data, state, pushed, c)
            over += _set_excess(state, a, at_a) + _set_excess(state, b, at_b) + _set_excess(state, c, at_c)
    return over == 0


@inner
def excess_after(data: AnnealingData, slack: Indices, bin_: int, comes: int, goes: int) -> int:
    """Return a bin's excess once a job of type `comes` has come and one of type `goes` has gone.

    A job counts from its own date on and from every earlier one, and the worst date decides.
    """
    added, added_date = (data.uses[comes, bin_], data.classes[comes]) if comes >= 0 else (0, -1)
    removed, removed_date = (data.uses[goes, bin_], data.classes[goes]) if goes >= 0 else (0, -1)
    excess = max(0, added - removed - slack[bin_, 0])
    for date in range(1, slack.shape[1]):
        excess = max(
            excess,
            (added if date <= added_date else 0)
            - (removed if date <= removed_date else 0)
            - slack[bin_, date],
        )
    return excess


@inner
def is_accepted(rise: float, temperature: float, random_state: int) -> bool:
    """Apply the Metropolis rule. Past 12 times the temperature, the chance is not worth working out."""
    return rise <= 0 or (
        rise <= 12 * temperature and fraction_of(random_state) < math.exp(-rise / temperature)
    )


@inner
def _move(data: AnnealingData, state: State, job: int, to: int) -> None:
    job_type, source = state.job_types[job], state.bins[job]
    for date in range(data.classes[job_type] + 1):
        state.slack[source, date] += data.uses[job_type, source]
        state.slack[to, date] -= data.uses[job_type, to]
    state.held[source] -= 1
    last = state.members[source, state.held[source]]
    state.members[source, state.ranks[job]], state.ranks[last] = last, state.ranks[job]
    state.members[to, state.held[to]], state.ranks[job], state.bins[job] = job, state.held[to], to
    state.held[to] += 1
    state.slots[source] += 1
    state.slots[to] -= 1


@inner
def _set_excess(state: State, bin_: int, excess: int) -> int:
    """Set a bin's excess, and return the change in the number of overfull bins."""
    change = int(excess > 0) - int(state.excess[bin_] > 0)
    state.excess[bin_] = excess
    return change


@inner
def _adjust_penalties(data: AnnealingData, state: State) -> None:
    for bin_ in range(len(state.penalties)):
        penalty = state.penalties[bin_] * (_PENALTY_GROWTH if state.excess[bin_] > 0 else _PENALTY_DECAY)
        state.penalties[bin_] = min(max(penalty, data.scales[bin_]), _MAX_PENALTY * data.scales[bin_])
