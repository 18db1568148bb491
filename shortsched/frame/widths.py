"""The one place that decides between machine words and Python integers.

Compiled integers and NumPy's arrays wrap round in silence. So whoever makes an array works out, in Python
integers, the largest value that will be formed from it: products, sums, shifts and differences included.
Each kernel's docstring states that value, after "Largest value:".
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

# int64 where the values fit, and otherwise Python integers in an object array.
Integers = NDArray[Any]

# Below this, the sum or difference of two values still fits int64.
WORD_LIMIT = 2**62
# Every integer below this is a float.
FLOAT_LIMIT = 2**53


def fits_word(largest_value: int) -> bool:
    """Whether int64 holds values of up to this size, and the sum or difference of any two."""
    return largest_value < WORD_LIMIT


def width_for(largest_value: int) -> type:
    """The dtype for arithmetic that forms no value above this."""
    return np.int64 if fits_word(largest_value) else object


def narrowest(largest_value: int) -> np.dtype[Any]:
    """`width_for`, but narrower than a word where that holds the values."""
    return np.min_scalar_type(-largest_value - 1) if fits_word(largest_value) else np.dtype(object)


def index_width(count: int) -> np.dtype[Any]:
    """The dtype for positions in a list. It has at least 32 bits, so short lists share a compiled kernel."""
    return np.dtype(np.int32 if count < 2**31 else np.int64)


def excess_bits(largest_value: int) -> int:
    """How far values must be shifted down, for this one to fit a word."""
    return max(0, largest_value.bit_length() - (WORD_LIMIT.bit_length() - 1))


def integers(values: Any, bound: int | None = None) -> Integers:
    """`values` as an array in which results as large as `bound` (default: the values) cannot overflow."""
    if not isinstance(values, np.ndarray):
        values = np.array(values, dtype=object)
    widened: Integers = values.astype(width_for(max(bound or 0, largest(values))), copy=False)
    return widened


def largest(values: Integers) -> int:
    """The largest absolute value, or 0 if there are no values."""
    return max(int(values.max()), -int(values.min())) if values.size else 0


def exact_sum(values: Integers) -> int:
    """The sum, whatever its size."""
    return int(integers(values, largest(values) * values.size).sum())
