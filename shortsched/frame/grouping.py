"""From listed jobs to types of equal jobs, and from a schedule of types back to listed jobs."""

import numpy as np

from shortsched.frame.compiled import interpretable_kernel
from shortsched.frame.widths import Integers, fits_word
from shortsched.instance import Instance
from shortsched.placement import Indices, Placement

# Past this many columns, a table's rows are sorted whole.
_FEW_COLUMNS = 64


def group_rows(columns: list[Integers]) -> tuple[Indices, Indices]:
    """Each row's group, and one row of each group. Groups ascend by the columns, the first leading.

    No entry is negative, and a table stands for its columns.
    """
    first, *others = (column for part in columns for column in _as_columns(part))
    keys, count = _ranks(first)
    for column in others:
        ranks, distinct = _ranks(column)
        if not fits_word(count * distinct):
            keys, count = _ranks(keys)
        keys, count = keys * distinct + ranks, count * distinct
    if others:
        keys, count = _ranks(keys)
    members = np.empty(count, dtype=np.int64)
    members[keys] = np.arange(len(keys))
    return keys, members


def _as_columns(part: Integers) -> list[Integers]:
    """Columns that put the rows in the same order."""
    if part.ndim == 1:
        return [part]
    if part.shape[1] <= _FEW_COLUMNS or len(part) == 0:
        return list(part.T)
    if part.dtype == object:
        rows = list(map(tuple, part.tolist()))
        rank_of = {row: rank for rank, row in enumerate(sorted(set(rows)))}
        return [np.array([rank_of[row] for row in rows])]
    # With the highest byte first, rows sort as their bytes do.
    as_bytes = np.ascontiguousarray(part, part.dtype.newbyteorder(">"))
    return [np.unique(as_bytes.view(f"V{as_bytes[0].nbytes}").ravel(), return_inverse=True)[1]]


def _ranks(column: Integers) -> tuple[Indices, int]:
    """Each value's rank among the distinct values, and their number. Linear time if the values are small."""
    top = int(column.max(initial=0))
    if column.dtype == object or top > 16 * len(column) + 2**16:
        distinct, ranks = np.unique(column, return_inverse=True)
        return ranks, len(distinct)
    present = np.zeros(top + 1, dtype=bool)
    present[column] = True
    distinct = present.nonzero()[0]
    rank_of = np.empty(top + 1, dtype=np.int64)
    rank_of[distinct] = np.arange(len(distinct))
    return rank_of[column], len(distinct)


def deal_to_jobs(instance: Instance, type_of_job: Indices, types: int, placement: Placement) -> Placement:
    """Hand each type's places to its listed jobs: by name if they have names, so listing order has no say."""
    listed = len(type_of_job)
    counts = np.ones(listed, dtype=np.int64) if instance.counts is None else instance.counts
    order = np.arange(listed)
    if instance.names is not None and types < listed:
        by_count = np.argsort(counts, kind="stable").tolist()
        order = np.array(sorted(by_count, key=instance.names.__getitem__), dtype=np.int64)
    places = np.lexsort((placement.machines, placement.rows))
    starts = np.searchsorted(placement.rows[places], np.arange(types + 1))
    dealt = np.empty((3, listed + len(places)), dtype=np.int64)
    size = _deal(
        order, type_of_job, counts, starts, placement.machines[places], placement.copies[places], dealt
    )
    return Placement(*dealt[:, :size])


@interpretable_kernel(lambda dealt: 2 * dealt.shape[1])
def _deal(
    order: Indices,
    type_of_job: Indices,
    counts: Indices,
    starts: Indices,
    machines: Indices,
    free: Indices,
    dealt: Indices,
) -> int:
    """Largest value: a count, which is at most 10^18."""
    cursor = starts.copy()
    size = 0
    for job in order:
        kind, wanted = type_of_job[job], counts[job]
        while wanted > 0 and cursor[kind] < starts[kind + 1]:
            place = cursor[kind]
            taken = min(wanted, free[place])
            if taken > 0:
                dealt[0, size], dealt[1, size], dealt[2, size] = job, machines[place], taken
                size += 1
            wanted -= taken
            free[place] -= taken
            if free[place] == 0:
                cursor[kind] += 1
    return size
