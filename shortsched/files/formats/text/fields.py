"""Reads a list of times or a benchmark, and adds a note if the numbers allow another reading."""

import re
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from shortsched.errors import InputError
from shortsched.exact import Numbers, shown
from shortsched.files.cells.cell import Column
from shortsched.files.cells.numerals import Numerals, any_duration, note_bare_seconds, units_in_cells
from shortsched.files.formats.text.benchmarks import (
    LEADING,
    benchmark_fields,
    evident_format,
    fitting_formats,
)
from shortsched.files.formats.text.words import Words, to_words
from shortsched.files.source import BENCHMARKS, Source
from shortsched.files.totals.sums import whole_sum
from shortsched.files.units import BYTES, Units

_SPACED_THOUSANDS = re.compile(r"^[ \t]*[1-9]\d{0,2}(?: \d{3})+(?:[.,]\d+)?[ \t]*$", re.MULTILINE)


def text_fields(source: Source, has_machines: bool) -> tuple[dict[str, Any], Units]:
    """Return the fields and the unit. Unless the caller `has_machines`, the text may begin with m and n."""
    name = evident_format(source)
    words = to_words(source, benchmark=name == "p-cmax")
    fitting = [] if name else fitting_formats(words)
    if fitting == ["machine-pairs"] or (not has_machines and fitting and "m" in LEADING[fitting[0]]):
        name = _assume(source, words, fitting)
    units = units_in_cells([words.column], source.notes, are_times=False) or Units()
    numerals = Numerals(source, [words.column])

    def read(column: Column) -> Numbers:
        if units.clock:
            note_bare_seconds(column, source.notes)
        return numerals.read(column, second=Fraction(1), sizes=units.name == BYTES)

    if name in BENCHMARKS:
        source.origin = f"a file in the format {name}"
        return benchmark_fields(name, words, read), units
    if name is None and (names := _ids(words)):
        source.origin = "lines of a number, as the name, and a duration"
        return {"times": read(words.sliced(1, len(words.column.cells), 2)), "names": names}, units
    times, source.origin = read(words.column), "a list of times"
    if name is None:
        _note_other_readings(source, words, fitting)
    return {"times": _without_total(source, words.column, times)}, units


def _assume(source: Source, words: Words, fitting: list[str]) -> str:
    name, (first, second) = fitting[0], words.whole(2)
    if name == "n-m-times" and "bpplib" in fitting:
        raise InputError(
            f"{second} may be the machines or a bin's capacity; say --format n-m-times, "
            "or --format bpplib and --machines"
        )
    if name != "machine-pairs":
        m, n = (first, second) if name == "m-n-times" else (second, first)
        source.notes.append(f"the first two numbers are read as {m} machines and {n} jobs")
    return name


def _ids(words: Words) -> list[str]:
    """Return the ids, if each line is a whole number followed by a duration."""
    cells = words.column.cells
    fits = len(words.widths) > 1 and set(words.widths) == {2} and all(map(str.isdecimal, cells[::2]))
    return list(cells[::2]) if fits and all(map(any_duration, cells[1::2])) else []


def _note_other_readings(source: Source, words: Words, fitting: list[str]) -> None:
    for name in fitting:
        subject = (
            "number is read as a job; if it is"
            if len(LEADING[name]) == 1
            else "two numbers are read as jobs; if they are"
        )
        source.notes.append(f"the first {subject} {' and '.join(LEADING[name])}, say --format {name}")
    widths, width = words.widths, words.widths[-1]
    # A line or two above the table may hold its sizes.
    if width > 1 and widths[-2:] == [width] * 2 and set(widths[2:]) <= {width} and "bpplib" not in fitting:
        source.notes.append(
            f"the lines have {width:,} numbers each, and every one is read as a job; if this is a table, say "
            "which column has the times, as in --column time=2, and otherwise --format text"
        )
    elif _count_up(words.column.cells):
        source.notes.append(
            "the commas are read as decimal marks; if an id stands before each, say --column time=2"
        )
    elif len(words.column.cells) < 2 * len(widths) and (spaced := _SPACED_THOUSANDS.search(source.text)):
        line = source.text.count("\n", 0, spaced.start()) + 1
        source.notes.append(f"line {line}: {shown(spaced[0].strip())} is read as several times, not as one")


def _count_up(words: Sequence[str]) -> bool:
    """Whether the numbers before the commas count up, as in 1,35 and 2,17 and 3,42."""
    wholes = [word.partition(",")[0] for word in words[:9] if "," in word]
    return len(wholes) > 2 and wholes in ([str(first + k) for k in range(len(wholes))] for first in (0, 1))


def _without_total(source: Source, column: Column, times: Numbers) -> Numbers:
    if (sums := whole_sum(times, has_names=False)) and sums.settle(
        source, lambda row: column.remark(row, "").strip()
    ):
        return Numbers(
            times.scaled[[row for row in range(len(times)) if row not in sums.rows]], times.denominator
        )
    return times
