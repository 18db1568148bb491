"""The files that a user's algorithm or generator consists of, so that an edit to any of them is noticed."""

import ast
import functools
import importlib.machinery
import importlib.util
import sys
from collections.abc import Iterable, Iterator, Sequence
from importlib import metadata
from importlib.machinery import ModuleSpec
from pathlib import Path
from typing import NamedTuple

from experiments.records.environment import LIBRARIES, is_installed
from experiments.records.store import digest
from experiments.records.timed_source import PACKAGES, imports, statements
from shortsched import InputError


class Source(NamedTuple):
    """A user's own files, and the versions of the installed libraries that those import."""

    files: list[Path]
    versions: dict[str, str]


def source_of(module: str, folders: Sequence[str]) -> Source:
    """Find everything that a module can import, even inside a function, without running the module."""
    source, seen, waiting = Source([], {}), {""}, [module]
    own_package = module.partition(".")[0]
    while waiting:
        name = waiting.pop()
        top = name.partition(".")[0]
        if name in seen or top in (*PACKAGES, *LIBRARIES):
            continue
        seen.add(name)
        waiting.append(name.rpartition(".")[0])  # Importing a module runs its packages first.
        spec = _find(name, folders)
        if spec is None or not spec.has_location or not (path := Path(spec.origin or "")).is_file():
            continue
        if top != own_package and is_installed(path):
            source.versions.update(_versions(top))
            continue
        source.files.append(path)
        if path.suffix == ".py":
            body = statements(path.read_bytes())
            package = name if spec.submodule_search_locations is not None else name.rpartition(".")[0]
            waiting += [*imports(body, package), *_imported_by_name(body)]
    return source


def _find(module: str, folders: Sequence[str]) -> ModuleSpec | None:
    top, *parts = module.split(".")
    spec = importlib.machinery.PathFinder.find_spec(top, folders)
    if spec is None and top not in sys.modules:
        spec = importlib.util.find_spec(top)  # An editable install may have a finder of its own.
    for part in parts:
        places = list(spec.submodule_search_locations or []) if spec else []
        spec = importlib.machinery.PathFinder.find_spec(part, places)
    return spec


def _imported_by_name(body: list[ast.stmt]) -> Iterator[str]:
    for node in ast.walk(ast.Module(body, [])):
        match node:
            case ast.Call(func=function, args=[ast.Constant(value=str(name)), *_]):
                if ast.unparse(function).endswith(("import_module", "__import__")) and name[:1].isalpha():
                    yield name


def _versions(package: str) -> dict[str, str]:
    if package in sys.stdlib_module_names:
        return {}
    return {name: metadata.version(name) for name in _distributions().get(package, [])}


_distributions = functools.cache(metadata.packages_distributions)


class Snapshot:
    """Fingerprints of some files, by which a later change to any of them is noticed."""

    def __init__(self) -> None:
        self._digests: dict[Path, str] = {}
        self._stamps: dict[Path, tuple[int, int]] = {}

    def add(self, paths: Iterable[Path]) -> None:
        self._digests |= {path: digest(path.read_bytes()) for path in paths}

    def check(self) -> None:
        """Refuse to go on if one has changed, since new timings would be stored under the old fingerprint."""
        for path, before in self._digests.items():
            stamp = (
                (status.st_mtime_ns, status.st_size) if path.exists() and (status := path.stat()) else None
            )
            if stamp is None or (stamp != self._stamps.get(path) and digest(path.read_bytes()) != before):
                raise InputError(
                    f"{path} changed after the sweep began. Finished runs are kept; undo the change to "
                    "resume, or give another out="
                )
            self._stamps[path] = stamp
