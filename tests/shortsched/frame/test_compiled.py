"""A kernel runs whatever has happened to its cache."""

import errno
import os
import runpy
import signal
import subprocess
import sys
import tempfile
import time

import numba
import numpy as np
import pytest
from numba.core import caching, event

from shortsched.frame import compiled
from shortsched.frame.limits import Limits

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing is compiled")

SOURCE = "from shortsched.frame.compiled import kernel\n@kernel\ndef add(x):\n    return x + {}\n"


@pytest.fixture
def source(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(compiled, "KERNELS", [])
    (tmp_path / "tiny.py").write_text(SOURCE.format(1))
    return tmp_path / "tiny.py"


def fresh(source):
    return runpy.run_path(str(source), run_name=__name__)["add"]


def call(source, argument=1):
    """What a new copy of the kernel makes of the argument, and whether it came from the cache."""
    add = fresh(source)
    return add(argument), bool(add.stats.cache_hits)


def with_a_hole(data):
    middle = len(data) // 8
    return data[:middle] + b"\xff" * 400 + data[middle + 400 :]


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", [lambda data: b"", lambda data: data[: len(data) // 2], with_a_hole])
def test_a_damaged_file_is_replaced(source, suffix, damage):
    assert call(source) == (2, False)
    (file,) = source.parent.rglob(f"*.{suffix}")
    file.write_bytes(damage(file.read_bytes()))
    assert [call(source), call(source)] == [(2, False), (2, True)]


@pytest.mark.parametrize("code", [errno.ENOSPC, errno.EROFS, errno.EACCES])
@pytest.mark.parametrize("failing", [(caching, "open"), (tempfile, "TemporaryFile")])
def test_a_cache_that_cannot_be_opened_is_done_without(source, monkeypatch, code, failing):
    def refuse(*arguments, **keywords):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(*failing, refuse, raising=False)
    assert call(source) == (2, False)
    assert not list(source.parent.rglob("*.nb?"))


@pytest.mark.skipif(os.name != "posix", reason="needs RLIMIT_FSIZE")
def test_a_disk_that_fills_after_the_index_leaves_no_older_kernel_in_use(source):
    assert call(source) == (2, False)
    index, code = (next(source.parent.rglob(f"*.{suffix}")).stat().st_size for suffix in ("nbi", "nbc"))
    source.write_text(SOURCE.format(100))
    script = (
        "import resource, runpy, sys\n"
        f"resource.setrlimit(resource.RLIMIT_FSIZE, [{(index + code) // 2}] * 2)\n"
        "print(runpy.run_path(sys.argv[1], run_name='__main__')['add'](1))"
    )
    environment = os.environ | {"NUMBA_CACHE_DIR": str(source.parent)}
    done = subprocess.run(
        [sys.executable, "-B", "-c", script, source], env=environment, capture_output=True, text=True
    )
    assert (done.returncode, done.stdout, done.stderr) == (0, "101\n", "")
    assert call(source) == (101, False)


def test_code_that_another_process_saved_for_another_signature_is_not_used(source):
    assert [call(source, 1), call(source, np.arange(1))] == [(2, False), ([1], False)]
    for_integers, for_arrays = sorted(source.parent.rglob("*.nbc"))
    for_integers.write_bytes(for_arrays.read_bytes())
    assert [call(source), call(source)] == [(2, False), (2, True)]


def test_a_read_only_cache_is_read(source, monkeypatch):
    def refuse(*arguments, **keywords):
        raise OSError(errno.EROFS, os.strerror(errno.EROFS))

    assert call(source) == (2, False)
    monkeypatch.setattr(tempfile, "TemporaryFile", refuse)
    assert call(source) == (2, True)


def test_the_cache_outlives_a_new_date_on_the_source(source):
    assert call(source) == (2, False)
    os.utime(source, (0, 0))
    assert call(source) == (2, True)


def test_a_kernel_that_the_cache_lost_is_noticed(source):
    call(source)
    assert compiled.is_all_cached()
    next(source.parent.rglob("*.nbc")).unlink()
    assert not compiled.is_all_cached()


def test_neither_compiling_nor_loading_counts_against_a_limit(source, monkeypatch):
    skipped = []
    now = time.perf_counter
    monkeypatch.setattr(time, "perf_counter", lambda: now() + 1000 * len(skipped))
    for is_cached in (False, True):
        limits, before = Limits(500), len(skipped)
        with event.install_listener("numba:compiler_lock", compiled._Listener(lambda: skipped.append(1))):
            assert call(source) == (2, is_cached)
        assert len(skipped) > before
        assert limits.seconds_left > 0


@pytest.mark.filterwarnings("error")
def test_ctrl_c_in_a_destructor_of_the_compiler_stops_it_at_the_next_pass(source):
    class Interrupter:
        def __del__(self):
            signal.raise_signal(signal.SIGINT)

    add = fresh(source)
    listener = compiled._Listener(Interrupter)
    with event.install_listener("numba:compile", listener), pytest.raises(KeyboardInterrupt):
        add(1)
    assert add.signatures == []
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    assert add(1) == 2


WITHOUT_A_PRIVATE_PART = """
import numba.core.caching, numpy
del numba.core.caching.IndexDataCacheFile
from shortsched import Instance, solve
from shortsched.frame import compiled

first_bit = compiled.inner(lambda word: compiled.trailing_zeros(word))
assert compiled.kernel(lambda word: first_bit(word))(numpy.uint64(24)) == 3
result = solve(Instance(times=[2, 3, 5], machines=2), time_limit=0.5)
print(compiled._USES_NUMBA_INTERNALS, result.status, result.objective)
"""


def test_without_a_private_part_of_numba_kernels_are_compiled_plainly():
    printed = subprocess.check_output([sys.executable, "-c", WITHOUT_A_PRIVATE_PART], text=True)
    assert printed == "False optimal 5\n"


def test_this_version_of_numba_has_the_private_parts():
    assert compiled._USES_NUMBA_INTERNALS
