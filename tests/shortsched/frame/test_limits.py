import time

import numba
import pytest

from shortsched import LimitError
from shortsched.frame import compiled
from shortsched.frame.limits import GIB, Limits, OutOfTime


def test_the_clock_stands_still_while_a_kernel_compiles(monkeypatch, tmp_path):
    now = [0.0]
    monkeypatch.setattr(time, "perf_counter", lambda: now[0])
    monkeypatch.setattr(compiled, "KERNELS", [])
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))

    def slow_to_compile():
        pass

    @numba.extending.overload(slow_to_compile)
    def _():
        now[0] += 100
        return lambda: None

    run = Limits(time_limit=5)
    compiled.kernel(lambda: slow_to_compile())()
    assert now[0] >= 100
    assert run.seconds_left == 5
    now[0] += 5
    with pytest.raises(OutOfTime):
        run.check_time()


def test_both_sides_of_the_memory_limit():
    Limits(memory_limit=2).reserve(2 * GIB)
    with pytest.raises(LimitError, match="about 2 GiB, but memory_limit is 2 GiB"):
        Limits(memory_limit=2).reserve(2 * GIB + 1)
    with pytest.raises(LimitError, match=r"about 10\^991 GiB"):
        Limits().reserve(10**1000)
