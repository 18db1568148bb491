"""How much more memory this process can take, in a container or a batch job as well as on a bare host."""

import math
import os
import re
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import psutil

_MIB = 2**20


class _Files(NamedTuple):
    """What one version of cgroups calls things. Every figure is in bytes, and includes the groups below."""

    limits: tuple[str, ...]
    use: str
    page_cache: tuple[str, ...]


# By the type of the file system. Past memory.high a process is not killed, but it all but stands still.
_VERSIONS = {
    "cgroup2": _Files(("memory.max", "memory.high"), "memory.current", ("active_file", "inactive_file")),
    "cgroup": _Files(
        ("memory.limit_in_bytes",), "memory.usage_in_bytes", ("total_active_file", "total_inactive_file")
    ),
}


def free_bytes() -> float:
    """The least free memory under the host, the cgroups, Slurm and the limit on the address space."""
    held = psutil.Process().memory_info()
    free = (
        psutil.virtual_memory().available,
        cgroup_free_bytes(Path("/proc/self")),
        slurm_limit(os.environ) - held.rss,
        _address_space_limit() - held.vms,
    )
    return max(0, min(free))


def cgroup_free_bytes(process: Path) -> float:
    """The least free memory in the cgroups of a process and their ancestors. `process` is in /proc."""
    try:
        return min((_free_in_cgroup(folder, files) for folder, files in _cgroups(process)), default=math.inf)
    except (OSError, ValueError):  # There is no /proc, or it is not Linux's.
        return math.inf


def slurm_limit(environment: Mapping[str, str]) -> float:
    """What the job was given on this node. Slurm may enforce that without a cgroup."""

    def number(name: str) -> int:
        text = environment.get(name, "")
        return int(text) if text.isdecimal() else 0

    cpus = number("SLURM_CPUS_ON_NODE") or number("SLURM_CPUS_PER_TASK") or 1
    sizes = number("SLURM_MEM_PER_NODE"), number("SLURM_MEM_PER_CPU") * cpus
    # A size of 0 asks for the whole node.
    return min((size * _MIB for size in sizes if size), default=math.inf)


def _address_space_limit() -> float:
    if sys.platform != "linux":  # Elsewhere it is missing, or not enforced.
        return math.inf
    import resource

    limit = resource.getrlimit(resource.RLIMIT_AS)[0]
    return math.inf if limit == resource.RLIM_INFINITY else limit


def _cgroups(process: Path) -> Iterator[tuple[Path, _Files]]:
    """The folder of each group that holds the process, as far up as the mounts show them."""
    own = {}
    for line in _lines(process / "cgroup"):
        _, controllers, path = line.split(":", 2)
        if not controllers or "memory" in controllers.split(","):
            own["cgroup" if controllers else "cgroup2"] = PurePosixPath(path)
    for line in _lines(process / "mountinfo"):
        mount, _, system = line.partition(" - ")
        file_system, *_, options = system.split(" ")
        if file_system not in own or (file_system == "cgroup" and "memory" not in options.split(",")):
            continue
        # A container's mount often starts at its own group, not at the root of the hierarchy.
        top, mount_point = map(_unescaped, mount.split(" ")[3:5])
        if own[file_system].is_relative_to(top) and ".." not in own[file_system].parts:
            group = own[file_system].relative_to(top)
            yield from (
                (Path(mount_point, ancestor), _VERSIONS[file_system]) for ancestor in (group, *group.parents)
            )


def _free_in_cgroup(folder: Path, files: _Files) -> float:
    """The group's limit less its use. The page cache counts as free, since Linux drops it before it kills."""
    limit = min(_read_number(folder / name, math.inf) for name in files.limits)
    if limit == math.inf:
        return limit
    use = _read_number(folder / files.use, 0)
    with suppress(OSError, ValueError):
        statistics = dict(line.split() for line in _lines(folder / "memory.stat"))
        use -= sum(int(statistics.get(name, 0)) for name in files.page_cache)
    return limit - max(0, use)


def _read_number(file: Path, default: float) -> float:
    try:
        return int(file.read_bytes())
    except (OSError, ValueError):  # The group has no such file, or it says "max".
        return default


def _lines(file: Path) -> list[str]:
    return [os.fsdecode(line) for line in file.read_bytes().splitlines()]


def _unescaped(field: str) -> str:
    """In mountinfo, a space or a backslash in a path is written in octal."""
    return re.sub(r"\\([0-7]{3})", lambda match: chr(int(match[1], 8)), field)
