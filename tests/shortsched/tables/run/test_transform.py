from functools import partial

import numpy as np
import pytest
from scipy import fft, signal

from shortsched.frame.limits import Limits
from shortsched.result import Work
from shortsched.tables.run import transform
from shortsched.tables.run.runner import KernelRunner


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("shape", [(9001,), (1, 6000), (3, 5003), (2, 3, 4100)])
def test_a_long_row_is_exact_and_never_transformed_whole(shape, threads, monkeypatch):
    monkeypatch.setattr(transform, "_LONG_ROW", 4096)
    monkeypatch.setattr(transform, "_SLICE_CELLS", 512)
    monkeypatch.setattr(transform, "_QUICK_BYTES", 0)
    rng = np.random.default_rng(shape)
    left, right = rng.random((2, *shape)) < 0.004
    pairs = signal.fftconvolve(left.astype(float), right.astype(float)) > 0.5
    wanted = [slice(size // 5, size - size // 7) for size in pairs.shape]

    sizes = []

    def noted(real, values, *arguments, **keywords):
        sizes.append(values.size)
        return real(values, *arguments, **keywords)

    for name in ("rfft", "irfft", "fft", "ifft"):
        monkeypatch.setattr(fft, name, partial(noted, getattr(fft, name)))
    factors = [np.packbits(bits, axis=-1, bitorder="little") for bits in (left, right)]
    lengths = transform.cyclic_lengths(list(pairs.shape), wanted)
    packed = transform.packed_sums(factors, lengths, wanted, KernelRunner(Limits(threads=threads), Work()))
    found, expected = np.unpackbits(packed, axis=-1, bitorder="little"), pairs[tuple(wanted)]
    assert 0 < expected.sum() == found.sum() < expected.size
    assert np.array_equal(found[..., : expected.shape[-1]], expected)
    assert max(sizes) <= 2048
