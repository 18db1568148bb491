"""Formats numbers and lists for readers, in the same way in figures, tables and sentences."""

import math
from collections.abc import Callable, Iterable

from shortsched.frame.widths import FLOAT_LIMIT

_SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
TIMES = "\N{MULTIPLICATION SIGN}"


def number(value: float, digits: int = 2) -> str:
    """A measured quantity to `digits` significant digits; whole numbers below 10,000 keep all theirs."""
    if math.isnan(value):
        return ""
    if math.isinf(value):
        return "∞"
    if abs(value) >= 1e7:
        return _scientific(value, digits)
    if abs(value) < 1e4 and value == round(value):
        return f"{value:,.0f}"
    return f"{float(f'{value:.{digits}g}'):,.7g}"


def size(value: float) -> str:
    """A number of jobs or another whole setting: in full, unless a float may have lost its last digits."""
    return _scientific(value, 3) if FLOAT_LIMIT <= value < math.inf else f"{value:,.0f}"


def power_of_ten(value: float) -> str:
    """A tick label."""
    return f"{value:g}" if 0.01 <= value < 1000 else _scientific(value, 2)


def _scientific(value: float, digits: int) -> str:
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    power = "10" + str(int(exponent)).translate(_SUPERSCRIPT)
    return power if float(mantissa) == 1 else f"{float(mantissa):g}{TIMES}{power}"


def duration(seconds: float) -> str:
    if math.isnan(seconds):
        return ""
    scale, unit = next(
        (pair for pair in ((1, "s"), (1e-3, "ms")) if seconds >= 0.995 * pair[0]), (1e-6, "µs")
    )
    return f"{number(seconds / scale)} {unit}"


def percent(share: float) -> str:
    return "" if math.isnan(share) else f"{number(100 * share)}%"


def listing(items: Iterable[object]) -> str:
    """Join items as 'a', 'a and b' or 'a, b and c'."""
    *rest, last = [str(item) for item in items]
    return f"{', '.join(rest)} and {last}" if rest else last


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def extent(values: Iterable[float], text: Callable[[float], str] = number) -> str:
    """Write a range as 'least to greatest', or as one value if both ends read the same."""
    ordered = sorted(values)
    low, high = text(ordered[0]), text(ordered[-1])
    return low if low == high else f"{low} to {high}"
