"""Finds the rows that seem to add up others without being called totals."""

import re
from collections.abc import Callable, Sequence
from itertools import accumulate, product
from typing import NamedTuple

import numpy as np

from shortsched.exact import Numbers
from shortsched.files.cells.table import listed
from shortsched.files.columns.headings import plain
from shortsched.files.source import Source
from shortsched.frame.widths import exact_sum

# A sum of rounded times is a little off: one part in this many.
ROUNDING = 200
_MOST_IN_BLOCKS = 10**5
# Of rows that fall into blocks, at most one in this many may be in none.
_LOOSE_SHARE = 4


class Sums(NamedTuple):
    """Rows that seem not to be jobs, and the reason. Unless `is_sure`, only --totals skip leaves them out."""

    rows: list[int]
    why: str
    is_sure: bool = False

    def settle(self, source: Source, label: Callable[[int], str]) -> list[int]:
        """Return the rows to leave out. They get a note either way, unless the user said to keep them."""
        if source.settings.totals == "keep":
            return []
        labels = [*map(label, self.rows[:3]), *[""] * len(self.rows[3:])]
        found = f"{listed(labels, 3)}{', each,' if len(labels) > 1 else ''} {self.why}"
        if self.is_sure or source.settings.totals == "skip":
            source.notes.append(f"{found}, and is not scheduled (see --totals)")
            return self.rows
        source.notes.append(
            f"{found}, but is read as a job; say --totals skip to leave it out, or --totals keep"
        )
        return []


def whole_sum(times: Numbers, *, has_names: bool) -> Sums | None:
    """Find a row that equals the sum of all the others, or one near the end that equals all above it."""
    values, terms = times.scaled, np.count_nonzero(times.scaled) - 1
    row = len(values) - 1 - int(values[::-1].argmax())
    is_at_an_end, value = row in (0, len(values) - 1), int(values[row])
    # With two terms that is mostly chance, as in 1, 2, 3.
    if terms < 2 or (terms == 2 and not (has_names and value > 10 and values[0] != values[1])):
        return None
    # Each rounded time may be half a step off.
    is_rounded = is_at_an_end and (times.denominator >= 10 or value > 1000)
    tolerance = min(max(value // ROUNDING, 1 if terms > 2 else 0), len(values) // 2) if is_rounded else 0
    if abs(exact_sum(values) - 2 * value) <= tolerance and (is_at_an_end or (has_names and terms > 2)):
        return Sums([row], "is the sum of the others")
    if has_names and row >= max(3, len(values) - 3) and exact_sum(values[:row]) == value:
        return Sums([row], "is the sum of the rows above it")
    return None


def block_sums(times: Numbers) -> Sums | None:
    """Find subtotals: rows that each equal the sum of a block below them, or each of a block above.

    They count only if most rows are in such blocks.
    """
    # Small or repeated numbers fall into such blocks by chance.
    if len(times) > _MOST_IN_BLOCKS or len(set(values := times.scaled.tolist())) <= 3:
        return None
    ends = [row for row in (0, len(values) - 1) if 3 * values[row] == sum(values)][:1]
    for whole, step in product((ends, []) if ends else ([],), (1, -1)):
        rows = [row for row in range(len(values))[::step] if row not in whole]
        heads, loose = _blocks([values[row] for row in rows])
        if len(heads) > 1 and _LOOSE_SHARE * loose <= len(rows):
            return Sums(sorted(whole + [rows[head] for head in heads]), "is the sum of other rows")
    return None


def _blocks(values: list[int]) -> tuple[list[int], int]:
    """Return the rows that equal the sum of the next two or more, and how many rows are in no block."""
    running = [0, *accumulate(values)]
    end_of = {total: end for end, total in enumerate(running)}
    heads, loose, row = [], 0, 0
    while row < len(values):
        end = end_of.get(running[row + 1] + values[row], 0) if values[row] else 0
        if end > row + 2:
            heads.append(row)
        else:
            loose += 1
        row = end if end > row + 2 else row + 1
    return heads, loose


def rows_by_name(ids: Sequence[str], names: Sequence[str], *, after_total: bool) -> Sums | None:
    """Find the steps that Slurm lists under each job, or statistics such as Max that follow a total."""
    if any(name.endswith(".batch") for name in ids[:9]):
        jobs = set(ids)
        steps = [row for row, name in enumerate(ids) if name.rpartition(".")[0] in jobs]
        return Sums(steps, "is a step of another job") if steps else None
    last = range(len(names))[-9:] if after_total else ()
    rows = [
        row for row in last if re.fullmatch("max(imum)?|min(imum)?|median|st?d(ev)?|count", plain(names[row]))
    ]
    return Sums(rows, "looks like a statistic of the other rows") if rows else None
