"""Forms the sumset of two packed tables by FFT.

Each cell of the product counts pairs, and a double-precision transform errs by about 2^-53 * log2(cells) *
cells. That is far below 1/2 for any table that fits in memory, so the answer is exact.

The rows are transformed first and the other axes after, in chunks. A chunk stays in the cache, threads can
share the chunks, and the time limit is checked between them. A very long row is itself cut into chunks.
"""

import math
from functools import cache
from types import ModuleType

import numpy as np
from numpy.typing import NDArray

from shortsched.frame.chunks import slices
from shortsched.frame.clock import untimed
from shortsched.tables.kernels.layers import Cells
from shortsched.tables.kernels.work import FFT_WORK
from shortsched.tables.run.runner import KernelRunner
from shortsched.tables.run.table import Space, Table, Window, intersection

# The last axis holds eight cells to a byte, lowest bit first.
Packed = NDArray[np.uint8]

_SLICE_CELLS = 2**17
# A row of more cells than this is folded into so many lines, each of whole bytes.
_LONG_ROW, _LINES = 2**20, 256
# The system clears this much fresh memory in a few hundredths of a second.
_QUICK_BYTES, _PAGE_BYTES = 2**26, 4096


def by_fft(left: Table, right: Table, window: Window, runner: KernelRunner) -> Table | None:
    """The sums of all pairs of cells, within `window`."""
    space, whole = left.space, left.window + right.window
    window = intersection(window, whole)
    if not space.tighten(window):
        return None
    lengths = transform_shape(space, whole, window)
    tables = [left] if left is right else [left, right]
    runner.limits.reserve(fft_bytes(lengths))
    runner.record_table(math.prod(lengths))
    runner.count(fft_work(lengths, len(tables) + 1))
    factors = [table.rows().view(np.uint8).reshape(*table.shape[:-1], -1) for table in tables]
    sums = packed_sums(factors, lengths, _wanted(space, whole, window), runner)
    return space.from_rows(window, sums.view(np.uint64))


def transform_shape(space: Space, whole: Window, window: Window) -> list[int]:
    """The least fast lengths at which a cyclic product over `whole` is right within `window`."""
    return cyclic_lengths(space.shape(whole), _wanted(space, whole, intersection(window, whole)))


def fft_bytes(lengths: list[int]) -> int:
    """The memory for the half spectra of both factors and of the product, and for working copies of a row."""
    return 20 * math.prod(lengths) + 40 * lengths[-1]


def fft_work(lengths: list[int], transforms: int) -> int:
    cells = math.prod(lengths)
    return FFT_WORK * transforms * cells * cells.bit_length()


def cyclic_lengths(shape: list[int], wanted: list[slice]) -> list[int]:
    """The least fast lengths at which a product of this shape wraps around only outside `wanted`."""
    fft = _scipy_fft()

    def fast(length: int, unit: int) -> int:
        return length if length > 2**40 else unit * fft.next_fast_len(-(-length // unit), real=True)

    *outer, row = (max(size - span.start, span.stop) for size, span in zip(shape, wanted, strict=True))
    return [*(fast(length, 1) for length in outer), fast(row, 8 * _LINES if row > _LONG_ROW else 1)]


def packed_sums(
    factors: list[Packed], lengths: list[int], wanted: list[slice], runner: KernelRunner
) -> Packed:
    """The `wanted` part of the sums of two arrays of bits, or of one with itself, in rows of whole words.

    `lengths` come from `cyclic_lengths`.
    """
    *outer, length = lengths
    spectra = [_row_spectra(factor, length, runner) for factor in factors]
    product = _product(spectra, outer, wanted[:-1], runner)
    spectra.clear()
    return _reached(product, length, wanted[-1], runner)


@cache
def _scipy_fft() -> ModuleType:
    """Import SciPy's FFT on first use, since most solves need no transform."""
    with untimed():
        from scipy import fft
    return fft


def _wanted(space: Space, whole: Window, window: Window) -> list[slice]:
    return [slice(a, b + 1) for a, b in (window - whole[0])[:, : space.axes].T.tolist()]


def _row_spectra(factor: Packed, length: int, runner: KernelRunner) -> Cells:
    fft = _scipy_fft()

    packed = factor.reshape(-1, factor.shape[-1])

    def transform(rows: slice) -> None:
        bits = np.unpackbits(packed[rows], axis=1, count=length, bitorder="little")
        spectra[rows] = fft.rfft(bits.astype(np.float64), overwrite_x=True)

    if length > _LONG_ROW:
        spectra = _touched((len(packed), _LINES // 2 + 1, length // _LINES), runner)
        for row, spectrum in zip(packed, spectra, strict=True):
            _transform_long_row(row, spectrum, runner)
    else:
        spectra = np.empty((len(packed), length // 2 + 1), dtype=np.complex128)
        runner.run(transform, _slices(len(packed), length))
    return spectra.reshape(*factor.shape[:-1], -1)


def _product(spectra: list[Cells], outer: list[int], wanted: list[slice], runner: KernelRunner) -> Cells:
    """The spectra of the product's wanted rows."""
    fft = _scipy_fft()

    axes = [axis for axis, size in enumerate(outer) if size > 1]
    sizes, frequencies = [outer[axis] for axis in axes], spectra[0].shape[-1]
    product = _touched((*(span.stop - span.start for span in wanted), frequencies), runner)

    def multiply(columns: slice) -> None:
        factors = [
            fft.fftn(rows[..., columns], sizes, axes) if axes else rows[..., columns] for rows in spectra
        ]
        both = factors[0] * factors[-1]
        runner.limits.check_time()
        product[..., columns] = (fft.ifftn(both, axes=axes, overwrite_x=True) if axes else both)[
            tuple(wanted)
        ]

    runner.run(multiply, _slices(frequencies, math.prod(outer)))
    return product


def _reached(product: Cells, length: int, wanted: slice, runner: KernelRunner) -> Packed:
    """Transform the rows of the product back, and pack the cells that count at least one pair."""
    fft = _scipy_fft()

    spectra, width = product.reshape(-1, product.shape[-1]), wanted.stop - wanted.start
    words = np.zeros((len(spectra), (width + 63) // 64), dtype=np.uint64)
    packed = words.view(np.uint8)[:, : (width + 7) // 8]

    def pack(rows: slice) -> None:
        reached = fft.irfft(spectra[rows], length, overwrite_x=True)[:, wanted] > 0.5
        packed[rows] = np.packbits(reached, axis=1, bitorder="little")

    if length > _LONG_ROW:
        for row, spectrum in zip(packed, spectra, strict=True):
            _copy_bits(_invert_long_row(spectrum.reshape(_LINES // 2 + 1, -1), runner), wanted, row, runner)
    else:
        runner.run(pack, _slices(len(packed), length))
    return words.view(np.uint8).reshape(*product.shape[:-1], -1)


def _transform_long_row(row: Packed, spectrum: Cells, runner: KernelRunner) -> None:
    """Transform a long row in chunks, by one step of the Cooley-Tukey algorithm.

    The row is folded into lines. Its columns are transformed, multiplied by the twiddle factors, and then its
    lines are transformed. The frequencies come out in another order, which does not matter for a product.
    """
    fft = _scipy_fft()

    folded = np.zeros((_LINES, spectrum.shape[1] // 8), dtype=np.uint8)
    folded.ravel()[: len(row)] = row[: folded.size]

    def down(columns: slice) -> None:
        bits = np.unpackbits(folded[:, columns], axis=1, bitorder="little")
        spectrum[:, 8 * columns.start : 8 * columns.stop] = fft.rfft(bits.astype(np.float64), axis=0)

    def along(lines: slice) -> None:
        spectrum[lines] = fft.fft(spectrum[lines] * _twiddles(spectrum, lines, -1), overwrite_x=True)

    runner.run(down, _slices(folded.shape[1], 8 * _LINES))
    runner.run(along, _slices(*spectrum.shape))


def _invert_long_row(spectrum: Cells, runner: KernelRunner) -> Packed:
    """The reached cells, by the steps of `_transform_long_row` backwards. It overwrites the spectrum."""
    fft = _scipy_fft()

    folded = np.empty((_LINES, spectrum.shape[1] // 8), dtype=np.uint8)

    def along(lines: slice) -> None:
        spectrum[lines] = fft.ifft(spectrum[lines], overwrite_x=True) * _twiddles(spectrum, lines, 1)

    def down(columns: slice) -> None:
        pairs = fft.irfft(spectrum[:, 8 * columns.start : 8 * columns.stop], _LINES, axis=0)
        folded[:, columns] = np.packbits(pairs > 0.5, axis=1, bitorder="little")

    runner.run(along, _slices(*spectrum.shape))
    runner.run(down, _slices(folded.shape[1], 8 * _LINES))
    return folded.ravel()


def _twiddles(spectrum: Cells, lines: slice, sign: int) -> Cells:
    """The twiddle factors: the row's root of unity to the power line * column.

    They are products from two short tables, which spares most of the sines.
    """
    height, width = spectrum.shape
    angles = np.arange(height)[lines, None, None] * (sign * 2j * np.pi / (_LINES * width))
    step = math.isqrt(width)
    powers: Cells = np.exp(angles * np.arange(0, width, step)[:, None]) * np.exp(angles * np.arange(step))
    return powers.reshape(len(angles), -1)[:, :width]


def _copy_bits(source: Packed, wanted: slice, target: Packed, runner: KernelRunner) -> None:
    def copy(span: slice) -> None:
        first, stop = wanted.start + 8 * span.start, min(wanted.start + 8 * span.stop, wanted.stop)
        bits = np.unpackbits(source[first // 8 : (stop + 7) // 8], bitorder="little")
        target[span] = np.packbits(bits[first % 8 :][: stop - first], bitorder="little")

    runner.run(copy, _slices(len(target), 1))


def _touched(shape: tuple[int, ...], runner: KernelRunner) -> Cells:
    """Allocate an array, and write to each page in chunks.

    The array is filled by columns, so the first column would otherwise wait for the system to clear every
    page.
    """
    array = np.empty(shape, dtype=np.complex128)
    if array.nbytes <= _QUICK_BYTES:
        return array
    pages = array.ravel()[:: _PAGE_BYTES // array.itemsize]

    def touch(span: slice) -> None:
        pages[span] = 0

    runner.run(touch, _slices(len(pages), _PAGE_BYTES // array.itemsize))
    return array


def _slices(count: int, cells_each: int) -> list[slice]:
    return slices(count, _SLICE_CELLS // cells_each)
