"""Cuts a layer into *strips*, of which the chunks for threads and for checks of the time limit are made.

A strip is a column of packed words, or else a block of one row.
"""

from typing import Any, NamedTuple

from shortsched.frame.compiled import inner
from shortsched.tables.kernels.layers import Layer, columns_of, height_of, planes_in, width_of

# A block has at most this many words or costs, so that it stays in the fastest cache.
_BLOCK = 2048
# In a plane of fewer rows, loops along the rows are faster than those down the columns.
FEW_ROWS = 4


class Strip(NamedTuple):
    plane: int
    top: int  # Its first row,
    bottom: int  # and its last.
    begin: int  # Its first word or cost in each row,
    end: int  # and the one after its last.


class Share(NamedTuple):
    """The strips of one chunk of a layer, counted through all its planes."""

    begin: int
    end: int
    per_plane: int
    blocks: int  # In each row; 0 if the strips are columns.
    length: int  # The words or costs of a row.


@inner
def share_of(layer: Layer, chunks: int, chunk: int, empty: Any) -> Share:
    length = columns_of(layer) if empty is None else width_of(layer)
    by_rows = empty is not None or height_of(layer) < FEW_ROWS < length
    blocks = (length + _BLOCK - 1) // _BLOCK if by_rows else 0
    per_plane = height_of(layer) * blocks if by_rows else length
    strips = planes_in(layer.frame, len(layer.sum_of_axis)) * per_plane
    each = (strips + chunks - 1) // chunks
    return Share(min(strips, each * chunk), min(strips, each * (chunk + 1)), per_plane, blocks, length)


@inner
def planes_of(share: Share) -> tuple[int, int]:
    return share.begin // share.per_plane, (share.end + share.per_plane - 1) // share.per_plane


@inner
def strips_in(share: Share, plane: int) -> tuple[int, int]:
    before = plane * share.per_plane
    return max(0, share.begin - before), min(share.per_plane, share.end - before)


@inner
def strip_at(layer: Layer, share: Share, plane: int, number: int) -> Strip:
    if share.blocks == 0:
        return Strip(plane, 0, height_of(layer) - 1, number, number + 1)
    y = number // share.blocks if share.blocks > 1 else number
    begin = (number - y * share.blocks) * _BLOCK
    return Strip(plane, y, y, begin, min(begin + _BLOCK, share.length))
