"""Down: the copies that each level sets aside, and from them the steps that lead up again.

The halving and the DP over bundles both set some copies of each type aside and halve the rest. They differ in
what a halved copy stands for. In the halving it is one job of each half, so the table is added to itself, and
only an odd copy need be set aside. In the DP it is two jobs in the same place, so the table is doubled, and
as many copies are set aside as could each be the odd one in their place.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from shortsched.frame.compiled import inner, kernel
from shortsched.frame.limits import Limits
from shortsched.frame.widths import largest
from shortsched.halving.slack import System
from shortsched.placement import Indices
from shortsched.tables.kernels.steps import ADD, DOUBLE, STRETCH, SUMSET, Moves, Steps, spans_of
from shortsched.tables.model.bundles import in_bundles, singles_of


class _Types(NamedTuple):
    options: Indices
    choices: Indices
    spans: Indices
    classes: Indices
    jobs: int  # The job types, which come first, smallest first. The others are slack.


@dataclass(frozen=True, eq=False)
class Levels:
    """`below` and `units` have, for each row of `steps.vectors`, the level below it and that level's unit."""

    system: System
    steps: Steps
    below: Indices
    units: Indices

    def again(self, vector: int) -> Steps:
        """All the copies of the level below a square, in bundles."""
        counts, (options, choices) = self.system.counts >> int(self.below[vector]), self.system.moves
        return in_bundles(Moves(options // self.units[vector], choices), counts)


def plan_levels(system: System, sum_of_axis: Indices, limits: Limits, *, bundles: bool) -> Levels:
    """The steps of the halving, or with `bundles` of the DP, from the deepest level up."""
    options, choices = system.moves
    depth = largest(system.counts).bit_length()
    limits.reserve(8 * depth * len(choices) * (options.shape[2] + 1) * (options.shape[1] + 3))
    singles = singles_of(system.counts, choices if bundles else np.ones_like(choices))
    types = _Types(options, choices, spans_of(options), system.classes, system.jobs)
    return Levels(system, *_list_steps(singles, types, sum_of_axis, bundles))


@kernel
def _list_steps(
    singles: Indices, types: _Types, sum_of_axis: Indices, bundles: bool
) -> tuple[Steps, Indices, Indices]:
    """Each level counts in the largest unit that divides all its types.

    Largest value: the number of classes times an option.
    """
    depth, (count, most_choices, coordinates) = len(singles), types.options.shape
    kinds_needed, steps_needed, classes = 0, 2 * depth, 0
    for kind in range(count):
        classes = max(classes, types.classes[kind] + 1)
        for level in range(depth):
            kinds_needed, steps_needed = (
                kinds_needed + (singles[level, kind] > 0),
                steps_needed + singles[level, kind],
            )
    operations, kinds = np.empty(steps_needed, np.int64), np.empty(steps_needed, np.int64)
    options = np.empty((kinds_needed, most_choices, coordinates), np.int64)
    choices, type_of, copies = (
        np.empty(kinds_needed, np.int64),
        np.empty(kinds_needed, np.int64),
        np.empty(kinds_needed, np.int64),
    )
    vectors, units = (
        np.empty((2 * depth, coordinates), np.int64),
        np.empty((2 * depth, coordinates), np.int64),
    )
    below, is_present = np.empty(2 * depth, np.int64), np.zeros(count, np.int64)
    # A unit of 0 stands for any: nothing has been added there yet.
    unit, widest = np.zeros(coordinates, np.int64), np.zeros((classes, coordinates), np.int64)
    step = made = 0
    for level in range(depth - 1, -1, -1):
        apart, factors, is_finer = 2 * level, 2 * level + 1, False
        below[apart] = below[factors] = level + 1
        for c in range(coordinates):
            units[apart, c] = units[factors, c] = max(1, unit[c])
            vectors[apart, c], vectors[factors, c] = split_bound(widest, c) // max(1, unit[c]), unit[c]
        for kind in range(count):
            if singles[level, kind] and not is_present[kind]:
                is_present[kind] = 1
                _take_in(types, kind, unit, widest)
        _share_units(unit, sum_of_axis, level == 0)
        for c in range(coordinates):
            vectors[factors, c] = max(1, vectors[factors, c] // max(1, unit[c])) * (2 if bundles else 1)
            is_finer |= vectors[factors, c] > 1
        if made and not bundles:
            operations[step], kinds[step], step = SUMSET, apart, step + 1
        if made and is_finer:
            operations[step], kinds[step], step = DOUBLE if bundles else STRETCH, factors, step + 1
        for place in range(count):
            kind = (place + types.jobs) % count
            if singles[level, kind]:
                for option in range(most_choices):
                    for c in range(coordinates):
                        options[made, option, c] = types.options[kind, option, c] // max(1, unit[c])
                choices[made], copies[made] = types.choices[kind], kind < types.jobs
                type_of[made] = kind if kind < types.jobs else 0
                for _ in range(singles[level, kind]):
                    operations[step], kinds[step], step = ADD, made, step + 1
                made += 1
    cuts = np.empty((0, 2, coordinates), np.int64)
    steps = Steps(
        operations[:step], kinds[:step], options, choices, spans_of(options), type_of, copies, vectors, cuts
    )
    return steps, below, units


@inner
def _take_in(types: _Types, kind: int, unit: Indices, widest: Indices) -> None:
    """A sum of axes moves opposite to the row that was dropped, so its range stands for that row's entry."""
    for c in range(len(unit)):
        span = types.spans[kind, 1, c] - types.spans[kind, 0, c]
        widest[types.classes[kind], c] = max(widest[types.classes[kind], c], span)
        for option in range(types.choices[kind] if unit[c] != 1 else 0):
            unit[c] = math.gcd(unit[c], types.options[kind, option, c])


@inner
def split_bound(widest: Indices, coordinate: int) -> int:
    """The split lemma's D: the sum over the classes of the class's largest entry."""
    bound = 0
    for each in range(len(widest)):
        bound += widest[each, coordinate]
    return bound


@inner
def _share_units(unit: Indices, sum_of_axis: Indices, is_top: bool) -> None:
    """The axes of a group share a unit, so that their sum keeps its meaning. The goal's unit is 1."""
    for axis in range(len(sum_of_axis)):
        if sum_of_axis[axis] >= 0:
            unit[sum_of_axis[axis]] = math.gcd(unit[sum_of_axis[axis]], unit[axis])
    for c in range(len(unit)):
        unit[c] = (
            1 if is_top else unit[sum_of_axis[c]] if c < len(sum_of_axis) and sum_of_axis[c] >= 0 else unit[c]
        )
