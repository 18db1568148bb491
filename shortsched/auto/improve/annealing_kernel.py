"""Simulated annealing on moves, swaps and chains of two, drawn towards each job's cheap places."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shortsched.frame.compiled import inner, interpretable_kernel
from shortsched.placement import Indices
from shortsched.start.floats import Floats

# Each type has a wheel of this many places, on which the likelier ones take more spots.
SPOTS = 64
NONE = -1
# After this many moves for each job, each fine grows or shrinks by a factor.
_MOVES_BETWEEN_FINES, _STERNER, _MILDER, _STERNEST = 16, 1.2, 0.98, 1e4


class Setting(NamedTuple):
    """A *place* is a machine, or last of all rejection, where a job's size is its weight."""

    uses: Indices  # Types by places: a copy's size there, or NONE where it may not go.
    costs: Floats  # Types by places: the energy of a copy there.
    wheels: NDArray[np.int32]  # Types by SPOTS.
    classes: Indices  # Each type's date.
    scales: Floats  # The least energy of a unit of load over each place's room.


class State(NamedTuple):
    kinds: Indices  # The type of each loose job.
    places: Indices  # Where it is.
    members: NDArray[np.int32]  # Places by ranks: the loose jobs there.
    ranks: Indices  # Each loose job's rank in its place.
    held: Indices  # How many loose jobs each place has.
    slack: Indices  # Places by dates: the free room from that date on.
    excess: Indices  # The most that each place is over its room from any date on, or 0.
    slots: Indices  # How many more jobs each place may take.
    fines: Floats  # The energy of a unit of excess in each place. It rises while that place stays overfull.


@interpretable_kernel(lambda state, moves: moves * (8 + state.slack.shape[1]))
def cool(setting: Setting, state: State, hot: float, cold: float, moves: int, dice: int) -> bool:
    """In a move, `job` goes from a to b, and perhaps `pushed` from b to c. Stops once no place is overfull.

    Returns whether it got there. Largest value: 2 * MAX_SLACK, and 2^62 in the dice and the draws.
    """
    over, jobs = 0, len(state.kinds)
    for place in range(len(state.slack)):
        state.excess[place] = excess_after(setting, state.slack, place, NONE, NONE)
        over += state.excess[place] > 0
    heat, cooling, period = hot, (cold / hot) ** (1 / max(moves, 1)), _MOVES_BETWEEN_FINES * jobs + 1
    until_fines = period
    for _ in range(moves):
        if over == 0:
            break
        heat, until_fines = heat * cooling, until_fines - 1
        if until_fines == 0:
            until_fines = period
            _adjust_fines(setting, state)
        first = _roll(dice)
        second = _roll(first)
        dice = _roll(second)
        job = (first & 2**31 - 1) * jobs >> 31
        kind, a = state.kinds[job], state.places[job]
        b = int(setting.wheels[kind, second & SPOTS - 1])
        if a == b:
            continue
        # Of eight moves, one pushes no job, three push one onwards, and four swap.
        pushed, other, c, style = NONE, NONE, a, second >> 6 & 7
        rise = setting.costs[kind, b] - setting.costs[kind, a]
        if style > 0 and state.held[b] > 0:
            pushed = int(state.members[b, (second >> 15 & 2**16 - 1) * state.held[b] >> 16])
            other = state.kinds[pushed]
            c = a if style > 3 else int(setting.wheels[other, second >> 9 & SPOTS - 1])
            if c == b or setting.uses[other, c] == NONE or (c != a and state.slots[c] == 0):
                continue
            rise += setting.costs[other, c] - setting.costs[other, b]
        elif state.slots[b] == 0:
            continue
        at_a = excess_after(setting, state.slack, a, other if c == a else NONE, kind)
        at_b = excess_after(setting, state.slack, b, kind, other)
        at_c = at_a if c == a else excess_after(setting, state.slack, c, other, NONE)
        rise += state.fines[a] * (at_a - state.excess[a]) + state.fines[b] * (at_b - state.excess[b])
        rise += 0 if c == a else state.fines[c] * (at_c - state.excess[c])
        if is_accepted(rise, heat, dice):
            _move(setting, state, job, b)
            if pushed != NONE:
                _move(setting, state, pushed, c)
            over += _set_excess(state, a, at_a) + _set_excess(state, b, at_b) + _set_excess(state, c, at_c)
    return over == 0


@inner
def _roll(dice: int) -> int:
    """The next state of the generator that `trades` describes. Its last 31 bits are the draw."""
    return 1327146201 * (dice & 2**31 - 1) + (dice >> 31)


@inner
def excess_after(setting: Setting, slack: Indices, place: int, comes: int, goes: int) -> int:
    """A job takes room from its own date on and from every earlier one, and the worst date counts."""
    added, added_date = (setting.uses[comes, place], setting.classes[comes]) if comes >= 0 else (0, -1)
    removed, removed_date = (setting.uses[goes, place], setting.classes[goes]) if goes >= 0 else (0, -1)
    excess = max(0, added - removed - slack[place, 0])
    for date in range(1, slack.shape[1]):
        excess = max(
            excess, (date <= added_date) * added - (date <= removed_date) * removed - slack[place, date]
        )
    return excess


@inner
def is_accepted(rise: float, heat: float, dice: int) -> bool:
    """Metropolis's rule. Past 12 times the heat, the chance is not worth working out."""
    return rise <= 0 or (rise <= 12 * heat and (dice & 2**31 - 1) / 2**31 < math.exp(-rise / heat))


@inner
def _move(setting: Setting, state: State, job: int, to: int) -> None:
    kind, source = state.kinds[job], state.places[job]
    for date in range(setting.classes[kind] + 1):
        state.slack[source, date] += setting.uses[kind, source]
        state.slack[to, date] -= setting.uses[kind, to]
    state.held[source] -= 1
    last = state.members[source, state.held[source]]
    state.members[source, state.ranks[job]], state.ranks[last] = last, state.ranks[job]
    state.members[to, state.held[to]], state.ranks[job], state.places[job] = job, state.held[to], to
    state.held[to] += 1
    state.slots[source] += 1
    state.slots[to] -= 1


@inner
def _set_excess(state: State, place: int, excess: int) -> int:
    """Returns the change in the number of overfull places."""
    change = int(excess > 0) - int(state.excess[place] > 0)
    state.excess[place] = excess
    return change


@inner
def _adjust_fines(setting: Setting, state: State) -> None:
    for place in range(len(state.fines)):
        fine = state.fines[place] * (_STERNER if state.excess[place] > 0 else _MILDER)
        state.fines[place] = min(max(fine, setting.scales[place]), _STERNEST * setting.scales[place])
