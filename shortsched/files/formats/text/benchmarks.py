"""Reads the formats of the public benchmarks, where a few numbers such as n and m precede the times."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from shortsched.errors import InputError
from shortsched.exact import Numbers
from shortsched.files.cells.cell import Column
from shortsched.files.formats.text.words import Words
from shortsched.files.source import Source

Read = Callable[[Column], Numbers]

_P_CMAX = re.compile(r"^[ \t]*p[ \t]+p_cmax\b", re.IGNORECASE | re.MULTILINE)
# What the numbers before the times mean in each format.
LEADING = {
    "m-n-times": ("m", "n"),
    "n-m-times": ("n", "m"),
    "n-times": ("n",),
    "bpplib": ("n", "a bin's capacity"),
    "machine-pairs": ("n", "m"),
}


def evident_format(source: Source) -> str | None:
    """Return the format that the user gave or the file shows, including p-cmax by its first line."""
    if source.format is None and _P_CMAX.search(source.text, 0, 2**16):
        return "p-cmax"
    return source.format


def fitting_formats(words: Words) -> list[str]:
    """Return the formats whose counts the words fit. All but machine-pairs may fit by chance."""
    count, (n, second) = len(words.column.cells), words.whole(2) or (0, 0)
    if _pairs_start(words) is not None:
        return ["machine-pairs"]
    fits = {
        "m-n-times": count > 2 and second == count - 2,
        "n-m-times": count > 2 and n == count - 2 != second and 0 < second <= n,
        "bpplib": n > 0 and ((n == count - 2 and words.widths[0] <= 2) or _has_copies(words, n)),
        "n-times": count > 3 and words.whole(1) == [count - 1],
    }
    if fits["bpplib"]:
        sizes = words.whole(count - 2, 2)[:: 2 if _has_copies(words, n) else 1]
        fits["bpplib"] = max(sizes, default=0) <= second
    return [name for name, is_met in fits.items() if is_met]


def benchmark_fields(name: str, words: Words, read: Read) -> dict[str, Any]:
    """Return the fields of an `Instance`, from a file in the format of that name."""
    cells, first = words.column.cells, words.column.place(0)
    if name == "p-cmax":
        if [word.lower() for word in cells[:2]] != ["p", "p_cmax"] or not words.whole(2, 2):
            raise InputError(f"{first} must be 'p p_cmax n m', with whole numbers n and m")
        n, m = words.whole(2, 2)
        has_closing_zero = cells[-1] == "0" and len(cells) > 4
        end = len(cells) - 1 if has_closing_zero else len(cells)
        return {"times": read(_promised(words, 4, end, n)), "machines": m}
    meanings = LEADING[name]
    if not (numbers := words.whole(len(meanings))):
        raise InputError(f"{first}: the file must begin with whole numbers {' and '.join(meanings)}")
    top = dict(zip(meanings, numbers, strict=True))
    if name == "machine-pairs":
        return _machine_pairs(words, top["n"], top["m"], read)
    if name == "bpplib" and _has_copies(words, top["n"]):
        copies = words.sliced(3, len(cells), 2)._replace(label="count")
        return {"times": read(words.sliced(2, len(cells), 2)), "counts": read(copies)}
    times = read(_promised(words, len(meanings), len(cells), top["n"]))
    return {"times": times} | ({"machines": top["m"]} if "m" in top else {})


def _promised(words: Words, first: int, end: int, n: int) -> Column:
    if end - first != n:
        raise InputError(f"{words.column.place(0)} promises {n:,} times, but {end - first:,} follow")
    return words.sliced(first, end)


def _has_copies(words: Words, n: int) -> bool:
    return n > 0 and len(words.column.cells) == 2 + 2 * n and set(words.widths[-n:]) == {2}


def _pairs_start(words: Words) -> int | None:
    """Return the index of the first pair of a machine and a time, if the words fit machine-pairs."""
    (n, m), start = words.whole(2) or (0, 0), words.widths[0] + 1
    if (
        start not in (3, 4)
        or not n * m
        or words.whole(1, start - 1) != [m]
        or len(words.column.cells) != start + 2 * n * m
    ):
        return None
    named = words.column.cells[start::2]
    if not all(word.isdecimal() and len(word) < 7 for word in set(named)):
        return None
    machines = np.sort(np.array(list(map(int, named))).reshape(n, m), axis=1)
    return start if machines[0, 0] <= 1 and (machines - machines[0, 0] == np.arange(m)).all() else None


def _machine_pairs(words: Words, n: int, m: int, read: Read) -> dict[str, Any]:
    if (start := _pairs_start(words)) is None:
        raise InputError(
            f"after n and m there must be a line with m, and then for each of the {n:,} jobs "
            f"{m:,} pairs of a machine and its time, which name each machine once"
        )
    order = np.array(list(map(int, words.column.cells[start::2]))).reshape(n, m).argsort(axis=1)
    times = read(words.sliced(start + 1, len(words.column.cells), 2))
    table = np.take_along_axis(times.scaled.reshape(n, m), order, axis=1)
    return {"times": Numbers(table, times.denominator), "machines": m}
