"""Numba's cache of compiled kernels, made safe against damaged files, edits and other processes.

It builds on private parts of Numba. `compiled` does without this module if one of them is missing.
"""

import hashlib
import os
import pickle
import re
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, serialize
from numba.core.registry import cpu_target

_PACKAGE = Path(__file__).parent.parent
# The places for a cache, NUMBA_CACHE_DIR first. The names of these classes differ between versions.
_LOCATORS = caching.CompileResultCacheImpl._locator_classes


class _CheckedFiles(caching.IndexDataCacheFile):  # type: ignore[misc]
    """An index, and a file of code for each signature in it. What cannot be read counts as absent.

    Numba writes both without a lock, so the index can point at the code of another signature or of an older
    source. Each file therefore says what it is for. It has a checksum too, since damaged machine code can
    still unpickle, and would then crash the process.
    """

    def __init__(self, folder: str, name: str, source_stamp: bytes) -> None:
        super().__init__(folder, name, source_stamp)
        self._origin = numba.__version__, source_stamp

    def save(self, key: Any, code: Any) -> None:
        data = serialize.dumps((self._origin, key, code))
        super().save(key, (_checksum(data), data))

    def load(self, key: Any) -> Any:
        with suppress(Exception):  # Unpickling a damaged file can raise anything.
            checksum, data = super().load(key)
            if checksum == _checksum(data):
                origin, stored_key, code = pickle.loads(data)
                return code if (origin, stored_key) == (self._origin, key) else None
        return None

    def _load_index(self) -> Any:
        with suppress(Exception):
            return super()._load_index()
        return {}

    def has_code(self) -> bool:
        return bool(self._load_index())


class _GivenFolder(_LOCATORS[0]):  # type: ignore[misc, valid-type]
    """NUMBA_CACHE_DIR, which Numba would pass over if it is read-only, as in many container images."""

    def ensure_cache_path(self) -> None:
        if not os.path.isdir(self.get_cache_path()):
            super().ensure_cache_path()


class _Implementation(caching.CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = (_GivenFolder, *_LOCATORS)


class KernelCache(caching.FunctionCache):  # type: ignore[misc]
    """What cannot be loaded is compiled anew, and what cannot be saved is not kept.

    Raises RuntimeError or OSError if there is no folder for it.
    """

    _impl_class = _Implementation

    def __init__(self, function: Any) -> None:
        super().__init__(function)
        # Numba stamps a kernel with its own file alone, and would miss an edit to what it uses from others.
        stamp = _stamp_with_imports(Path(function.__code__.co_filename))
        self._cache_file = _CheckedFiles(self.cache_path, self._impl.filename_base, stamp)

    def load_overload(self, signature: Any, context: Any) -> Any:
        with suppress(Exception):
            return super().load_overload(signature, context)
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):
            super().save_overload(signature, compiled)

    def holds(self, signature: Any) -> bool:
        return (
            self._cache_file.load(self._index_key(signature, cpu_target.target_context.codegen())) is not None
        )

    def has_code(self) -> bool:
        """Whether the kernel is cached for any signature."""
        return self._cache_file.has_code()


def _checksum(data: bytes) -> bytes:
    return hashlib.sha256(data).digest()


@cache
def _stamp_with_imports(path: Path) -> bytes:
    """A checksum of a file, and of all that it imports from this package at its top."""
    source = path.read_bytes()
    names = re.findall(rb"^from shortsched\.([\w.]+) import", source, re.MULTILINE)
    imported = (_PACKAGE.joinpath(*name.decode().split(".")).with_suffix(".py") for name in names)
    return _checksum(source + b"".join(_stamp_with_imports(path) for path in imported if path.exists()))
