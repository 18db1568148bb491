"""`Rows` holds a file's rows before the header is known, and `CellTable` the columns under the header."""

import re
from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from typing import NamedTuple

from shortsched.errors import InputError
from shortsched.exact import shown
from shortsched.files.cells.cell import Column
from shortsched.files.cells.numerals import any_duration, is_numeral
from shortsched.files.source import check_column_count, check_row_count

HEADER_WITHIN = 100
MAX_CELLS = 10**8
# Not a number such as #7, nor a spreadsheet's error such as #N/A or #REF!.
COMMENT = re.compile(r"#(?!\d|N/[AV]\b|NV\b|[A-Z/0]+[!?])")
# A line that is drawn under a header.
RULE = re.compile(r"(?=.*[-=─━═]{3})[-=:+|\s\u2500-\u257f]+")

# A line number, and cells that are stripped and not all empty.
Row = tuple[int, list[str]]
# How many of the columns that the caller looks for a row names; 0 if it cannot be the header.
HeaderScore = Callable[[list[str]], int]


class Rows(NamedTuple):
    """The rows of a file: `head` holds the first ones, and `rest` yields the others.

    `row_word` is what messages call a row, such as "line".
    """

    head: list[Row]
    rest: Iterator[Row]
    separator: str | None = None
    row_word: str = "line"

    @classmethod
    def of(cls, rows: Iterator[Row], separator: str | None = None, row_word: str = "line") -> "Rows":
        return cls(list(islice(rows, HEADER_WITHIN)), rows, separator, row_word)

    def best_header(self, score: HeaderScore) -> tuple[int, int]:
        """Return the best score, and the position in `head` of the header that has it."""
        scores = [score(cells) for _, cells in self.head] or [0]
        at = scores.index(best := max(scores))
        if not best:
            return best, at
        # A title may score as well as the header. Move on to a later row with as many words and no numbers.
        for later in range(at + 1, len(scores)):
            cells, title = self.head[later][1], self.head[at][1]
            if (
                scores[later] == best
                and not any(map(is_numeral, cells))
                and _words(cells) >= _words(title)
                and cells != title
            ):
                at = later
            elif _words(cells) > 1 or any(map(is_numeral, cells)):
                break
        return best, at


def _words(cells: list[str]) -> int:
    return sum(bool(cell) and not is_numeral(cell) for cell in cells)


@dataclass
class CellTable:
    """The columns of cells under a header. `lines` has each row's number in the file."""

    header: list[str]
    cells: list[list[str]]
    lines: Sequence[int]
    separator: str | None
    row_word: str
    # Where rows have no line numbers, the first cell helps to find one.
    names_rows: bool = False
    # Whether a row that is called a total has been dropped.
    has_total: bool = False

    def place(self, row: int) -> str:
        """Say where a row is in the file, such as "line 7"."""
        name = f" ({shown(self.cells[0][row])})" if self.names_rows else ""
        return f"{self.row_word} {self.lines[row]}{name}"

    def column(self, index: int) -> Column:
        return Column(self.header[index], self.cells[index], self.place)

    def label(self, row: int, names: int | None) -> str:
        """Say where a row is, and give its name if it has one."""
        name = "" if names is None or self.names_rows else self.cells[names][row]
        return f"{self.place(row)} ({shown(name)})" if name else self.place(row)

    def drop(self, rows: Iterable[int]) -> None:
        if unwanted := set(rows):
            kept = [row for row in range(len(self.lines)) if row not in unwanted]
            self.cells = [[column[row] for row in kept] for column in self.cells]
            self.lines = [self.lines[row] for row in kept]


def to_table(rows: Rows, header_at: int, notes: list[str]) -> CellTable:
    """Build the table whose header is `rows.head[header_at]`."""
    for line, cells in rows.head[:header_at]:
        notes.append(f"{rows.row_word} {line} is above the header, and skipped: {quoted(cells)}")
    header = rows.head[header_at][1]
    width, lines = len(header), array("q")
    flat: list[str] = []
    repeats, beside = [], []
    body = [(line, cells) for line, cells in rows.head[header_at + 1 :] if not RULE.fullmatch("".join(cells))]
    for line, cells in chain(body, rows.rest):
        if len(cells) != width:
            if rows.separator == " " and any_duration(last := " ".join(cells[width - 1 :])):
                cells = [*cells[: width - 1], last]
            check_column_count(len(cells))
            if any(cells[width:]):
                if rows.separator is not None and not COMMENT.match(cells[0]):
                    raise InputError(
                        f"line {line} has more cells than the header: {quoted(cells)}; "
                        f"a cell with {rows.separator!r} in it needs quotes"
                    )
                beside.append(line)
            cells = cells[:width] + [""] * (width - len(cells))
            if len(flat) > MAX_CELLS:
                raise InputError(f"the table has more than {MAX_CELLS:,} cells, the limit")
        if cells == header:
            repeats.append(line)
        elif any(cells):
            lines.append(line)
            flat += cells
    check_row_count(len(lines))
    if repeats:
        notes.append(f"the header is repeated, and skipped, in {rows.row_word} {listed(repeats)}")
    if beside:
        notes.append(f"cells to the right of the header are ignored in {rows.row_word} {listed(beside)}")
    return CellTable(
        header, [flat[index::width] for index in range(width)], lines, rows.separator, rows.row_word
    )


def quoted(cells: Sequence[str]) -> str:
    return shown(" | ".join(filter(None, cells)))


def listed(items: Sequence[object], most: int = 8) -> str:
    """List the first few items for a message, and say how many more there are."""
    first = ", ".join(map(str, items[:most]))
    return f"{first} and {len(items) - most:,} more" if len(items) > most else first
