"""Converts exact integers to floats, for the steps that only guide a search."""

import math

import numpy as np
from numpy.typing import NDArray

from shortsched.frame.widths import FLOAT_LIMIT, Integers, largest

Floats = NDArray[np.float64]

# Products of a few numbers of this many bits are still finite.
_MAX_BITS = 256
# Far above the error in a sum of a few logarithms, for numbers of up to millions of bits.
LOG_ERROR = 2.0**-24


def to_floats(values: Integers) -> tuple[Floats, int]:
    """The values over 2^shift, rounded up, and the shift. It is 0 unless they are enormous."""
    shift = max(0, largest(values).bit_length() - _MAX_BITS) if values.dtype == object else 0
    return shifted_up(values, shift).astype(np.float64, order="C"), shift


def shifted_up(values: Integers, shift: int) -> Integers:
    """The values over 2^shift, rounded up."""
    return -(-values >> shift) if shift else values


def bits_past_float(largest_value: int) -> int:
    """How far values must be shifted down, for this one to be below FLOAT_LIMIT."""
    return (largest_value // FLOAT_LIMIT).bit_length()


def quotient(numerator: int, denominator: int) -> float:
    """A ratio of any size, cut off where it would be too large to work with."""
    return min(numerator, denominator << 2 * _MAX_BITS) / denominator


def logarithm(value: int) -> float:
    """The natural logarithm, or -inf of 0. Unlike a float, it does not overflow for any integer."""
    return math.log(value) if value else -math.inf


def logarithms(values: Integers) -> Floats:
    """`logarithm` of each."""
    if values.dtype == object:
        return np.fromiter(map(logarithm, values.flat), np.float64, values.size).reshape(values.shape)
    found: Floats = np.log(values, out=np.full(values.shape, -np.inf), where=values > 0)
    return found
