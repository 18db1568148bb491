"""What a table algorithm does, as a list of steps. Step k makes layer k + 1 from layer k."""

from typing import NamedTuple

import numpy as np

from shortsched.frame.compiled import kernel
from shortsched.frame.limits import Limits
from shortsched.frame.widths import Integers
from shortsched.placement import Indices

# ADD one copy, at each of its options. SQUARE: add the table to itself. STRETCH: multiply its coordinates, to
# go on in a finer unit. DOUBLE is a stretch after which each copy so far stands for two. CUT it to a window.
ADD, SUMSET, STRETCH, DOUBLE, CUT = range(5)


class Moves(NamedTuple):
    """What one copy of each kind may add: options[kind, k], for k < choices[kind]."""

    options: Indices  # Kinds by options by coordinates. The unused options of a kind repeat its first.
    choices: Indices


class Steps(NamedTuple):
    operations: Indices
    kinds: Indices  # For ADD a row of `options`, and for the others one of `vectors`.
    options: Indices  # As in `Moves`.
    choices: Indices
    spans: Indices  # For each kind, the window around its options.
    types: Indices  # For each kind, the job type that the way back credits with its choice,
    copies: Indices  # and with how many copies: 0 for slack, and more than 1 for a bundle.
    vectors: Indices  # How far apart a square's pairs may be, or a stretch's factors.
    cuts: Integers  # For each row of `vectors` that a CUT has, its window.

    def between(self, begin: int, end: int) -> "Steps":
        return Steps(self.operations[begin:end], self.kinds[begin:end], *self[2:])

    def widened(self) -> "Steps":
        """For planning on Python integers, which must not meet NumPy's."""
        return self._replace(
            spans=self.spans.astype(object),
            vectors=self.vectors.astype(object),
            cuts=self.cuts.astype(object),
        )


def adding(moves: Moves, kinds: Indices) -> Steps:
    """Add one copy of each of `kinds`, each kind being a job type."""
    count, _, coordinates = moves.options.shape
    return Steps(
        np.zeros(len(kinds), np.int64),
        kinds,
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


def with_cuts(steps: Steps, places: Indices, windows: Integers) -> Steps:
    """The steps of `adding`, with a cut to each window after so many of them."""
    return steps._replace(
        operations=np.insert(steps.operations, places, CUT),
        kinds=np.insert(steps.kinds, places, np.arange(len(places))),
        vectors=np.ones((len(places), windows.shape[2]), np.int64),
        cuts=windows,
    )


@kernel
def spans_of(options: Indices) -> Indices:
    """For each kind, the window around its options. Largest value: an option's."""
    spans = np.empty((len(options), 2, options.shape[2]), np.int64)
    for kind in range(len(options)):
        for c in range(options.shape[2]):
            low = high = options[kind, 0, c]
            for option in range(options.shape[1]):
                low, high = min(low, options[kind, option, c]), max(high, options[kind, option, c])
            spans[kind, 0, c], spans[kind, 1, c] = low, high
    return spans
