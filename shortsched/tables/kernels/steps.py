"""Describes a table algorithm as a list of steps. Step k computes layer k + 1 from layer k."""

from typing import NamedTuple

import numpy as np

from shortsched.frame.compiled import kernel
from shortsched.frame.limits import Limits
from shortsched.frame.widths import Integers
from shortsched.placement import Indices

# ADD adds one copy, at each of its options.
# SUMSET adds the table to itself: the new cells are the sums of two old ones.
# STRETCH multiplies the coordinates by factors, to go on in a finer unit.
# DOUBLE is a stretch after which each copy so far stands for two.
# CUT restricts the table to a window.
ADD, SUMSET, STRETCH, DOUBLE, CUT = range(5)


class Moves(NamedTuple):
    """What one copy of each type may add: options[type, k], for k < choices[type]."""

    options: Indices  # Types by options by coordinates. The unused options of a type repeat its first.
    choices: Indices


class Steps(NamedTuple):
    """Step k applies operations[k] to operands[k], which is an index into the other arrays."""

    operations: Indices
    operands: Indices  # For ADD a row of `options`, and for the others one of `vectors`.
    options: Indices  # As in `Moves`.
    choices: Indices
    spans: Indices  # For each row of `options`, the window around its options.
    types: Indices  # For each row of `options`, the job type that backtracking credits with its choice,
    copies: Indices  # and with how many copies: 0 for slack, and more than 1 for a bundle.
    vectors: Indices  # For a SUMSET the largest gap within a pair of cells, and for a stretch its factors.
    cuts: Integers  # For each row of `vectors` that a CUT has, its window.

    def between(self, begin: int, end: int) -> "Steps":
        return Steps(self.operations[begin:end], self.operands[begin:end], *self[2:])

    def widened(self) -> "Steps":
        """The same steps on Python integers, which must not mix with machine words during planning."""
        return self._replace(
            spans=self.spans.astype(object),
            vectors=self.vectors.astype(object),
            cuts=self.cuts.astype(object),
        )


def adding(moves: Moves, operands: Indices) -> Steps:
    """The steps that add one copy of each job type in `operands`."""
    count, _, coordinates = moves.options.shape
    return Steps(
        np.zeros(len(operands), np.int64),
        operands,
        moves.options,
        moves.choices,
        spans_of(moves.options),
        np.arange(count),
        np.ones(count, np.int64),
        np.empty((0, coordinates), np.int64),
        np.empty((0, 2, coordinates), np.int64),
    )


def list_jobs(counts: Indices, limits: Limits) -> Indices:
    """Each job's type, smallest first."""
    limits.reserve(64 * int(counts.sum()), 'method "short_ilp" does not list the jobs')
    return np.repeat(np.arange(len(counts)), counts)


def with_cuts(steps: Steps, positions: Indices, windows: Integers) -> Steps:
    """The steps of `adding`, with a cut to each of the `windows` inserted at its position."""
    return steps._replace(
        operations=np.insert(steps.operations, positions, CUT),
        operands=np.insert(steps.operands, positions, np.arange(len(positions))),
        vectors=np.ones((len(positions), windows.shape[2]), np.int64),
        cuts=windows,
    )


@kernel
def spans_of(options: Indices) -> Indices:
    """For each row of `options`, the window around its options. Largest value: an option's."""
    spans = np.empty((len(options), 2, options.shape[2]), np.int64)
    for operand in range(len(options)):
        for c in range(options.shape[2]):
            low = high = options[operand, 0, c]
            for option in range(options.shape[1]):
                low, high = min(low, options[operand, option, c]), max(high, options[operand, option, c])
            spans[operand, 0, c], spans[operand, 1, c] = low, high
    return spans
