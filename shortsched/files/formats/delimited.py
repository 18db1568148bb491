"""Splits CSV, TSV and other delimited text into rows."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice

from shortsched.errors import InputError
from shortsched.files.cells.numerals import is_numeral
from shortsched.files.cells.table import HEADER_WITHIN, HeaderScore, Row, Rows
from shortsched.files.source import MAX_COLUMNS, Source, check_column_count

_SEPARATORS = "\t;,|"
_LINE = re.compile(r".*\n|.+")
# No text holds this, so it ends up inside a cell only if a quote is never closed.
_END = "\0"


def delimited_rows(source: Source, score: HeaderScore) -> Rows | None:
    """Split the text at the separator that gives the best header. Return None if none gives a header."""

    def merit(separator: str) -> tuple[int, bool]:
        rows = first_rows(source, separator)
        best, at = rows.best_header(score)
        return best, best > 0 and len(rows.head[at][1]) > 1

    separator = max(_SEPARATORS, key=merit)
    if not merit(separator)[0]:
        spaced = first_rows(source, separator := " ")
        best, at = spaced.best_header(score)
        if not best or len({len(cells) for _, cells in spaced.head[at : at + 2]}) > 1:
            return None
        if any(map(is_numeral, spaced.head[at][1])) and not source.settings.columns:
            return None  # A line of a log, such as "a took 5 seconds".
    return all_rows(source, separator)


def first_rows(source: Source, separator: str) -> Rows:
    """Return the first rows up to any error, since a wrong separator may leave a quote open."""
    head: list[Row] = []
    with suppress(InputError):
        head.extend(islice(_split(source.text, separator, []), HEADER_WITHIN))
    return Rows(head, iter(()), separator)


def all_rows(source: Source, separator: str) -> Rows:
    return Rows.of(_split(source.text, separator, source.notes), separator)


def _lines(text: str, separator: str) -> Iterator[str]:
    for match in _LINE.finditer(text):
        if len(line := match[0]) > MAX_COLUMNS:
            check_column_count(len(line.split(None if separator == " " else separator, MAX_COLUMNS)))
        yield line


def _split(text: str, separator: str, notes: list[str]) -> Iterator[Row]:
    lines = _lines(text, separator)
    if separator == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    reader = csv.reader(chain(lines, [_END]), delimiter=separator, skipinitialspace=True)
    line, noted = 1, False
    try:
        for cells in reader:
            if cells == [_END]:
                return
            if reader.line_num > line and not noted and any("\n" in c and separator in c for c in cells):
                noted = True
                notes.append(f"lines {line} to {reader.line_num} are one row, because of the quotes in them")
            if cells and cells[-1].endswith(_END):
                break
            if any(cells := [*map(str.strip, cells)]):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        limit = csv.field_size_limit()
        raise InputError(f"line {line} has an open quote, or a cell of over {limit:,} characters") from None
    raise InputError(f"line {line} opens a quote that is never closed")
