import math
import sys

import psutil
import pytest

from shortsched import LimitError
from shortsched.frame import memory
from shortsched.frame.limits import GIB, Limits
from shortsched.frame.memory import cgroup_free_bytes, slurm_limit

MIB = 2**20
V1_NO_LIMIT = 9223372036854771712


@pytest.fixture
def free_memory(tmp_path):
    """The room of a process with these lines in its cgroup file, these mounts, and these files in them."""

    def measure(groups, mounts, files):
        lines = ["21 1 8:1 / / rw,relatime shared:1 - ext4 /dev/root rw"]
        for top, folder, system in mounts:
            place = str(tmp_path / folder).replace(" ", r"\040")
            lines.append(f"30 21 0:26 {top} {place} rw,nosuid shared:4 - {system}")
        for name, text in (files | {"cgroup": groups, "mountinfo": "\n".join(lines)}).items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")
        return cgroup_free_bytes(tmp_path)

    return measure


V2 = [("/", "v 2", "cgroup2 cgroup2 rw,nsdelegate")]


def test_the_page_cache_is_free_but_shared_memory_is_not(free_memory):
    statistics = "anon 300\nfile 600\nshmem 100\ninactive_file 350\nactive_file 150"
    files = {"v 2/memory.max": 1000, "v 2/memory.current": 900, "v 2/memory.stat": statistics}
    assert free_memory("0::/", V2, files) == 600


@pytest.mark.parametrize(
    ("name", "limit", "expected"),
    [("job/step/memory.max", 500, 400), ("job/memory.max", 900, 200), ("job/step/memory.high", 150, 50)],
)
def test_the_tightest_ancestor_counts(free_memory, name, limit, expected):
    files = {"job/memory.max": 2000, "job/memory.current": 700, "job/step/memory.max": "max"}
    files |= {"job/step/memory.current": 100, "other/memory.max": 1, name: limit}
    assert free_memory("0::/job/step", V2, {f"v 2/{file}": text for file, text in files.items()}) == expected


@pytest.mark.parametrize(("top", "folder"), [("/", "memory/docker/a:b"), ("/docker/a:b", "memory")])
def test_version_one_on_a_host_and_in_a_container(free_memory, top, folder):
    mounts = [*V2, (top, "cpu", "cgroup cgroup rw,cpu"), (top, "memory", "cgroup cgroup rw,blkio,memory")]
    files = {
        "cpu/memory.limit_in_bytes": 1,
        "memory/memory.limit_in_bytes": V1_NO_LIMIT,
        f"{folder}/memory.limit_in_bytes": 1000,
        f"{folder}/memory.usage_in_bytes": 800,
        f"{folder}/memory.stat": "inactive_file 1\ntotal_inactive_file 200\ntotal_active_file 100",
    }
    assert free_memory("5:cpu:/\n4:blkio,memory:/docker/a:b\n0::/", mounts, files) == 500


@pytest.mark.parametrize("groups", ["0::/free", "0::/../outside", "nonsense", ""])
def test_without_a_readable_limit_there_is_none(free_memory, groups, tmp_path):
    assert free_memory(groups, V2, {"v 2/free/memory.max": "max", "outside/memory.max": 1}) == math.inf
    assert cgroup_free_bytes(tmp_path / "missing") == math.inf


@pytest.mark.parametrize(
    ("variables", "mebibytes"),
    [
        ({}, math.inf),
        ({"MEM_PER_NODE": "300"}, 300),
        ({"MEM_PER_NODE": "0"}, math.inf),
        ({"MEM_PER_NODE": "plenty"}, math.inf),
        ({"MEM_PER_CPU": "100"}, 100),
        ({"MEM_PER_CPU": "100", "CPUS_PER_TASK": "2"}, 200),
        ({"MEM_PER_CPU": "100", "CPUS_PER_TASK": "2", "CPUS_ON_NODE": "4"}, 400),
        ({"MEM_PER_CPU": "100", "CPUS_ON_NODE": "4", "MEM_PER_NODE": "300"}, 300),
    ],
)
def test_slurms_limit(variables, mebibytes):
    assert slurm_limit({f"SLURM_{name}": text for name, text in variables.items()}) == mebibytes * MIB


@pytest.mark.parametrize("source", ["cgroup", "slurm", "address space"])
def test_each_source_lowers_the_default_but_not_a_given_limit(source, monkeypatch):
    held = psutil.Process().memory_info()
    if source == "cgroup":
        monkeypatch.setattr(memory, "cgroup_free_bytes", lambda process: 100 * MIB)
    elif source == "slurm":
        monkeypatch.setenv("SLURM_MEM_PER_NODE", str(held.rss // MIB + 100))
    elif sys.platform == "linux":
        monkeypatch.setattr("resource.getrlimit", lambda which: (held.vms + 100 * MIB, -1))
    else:
        pytest.skip("only Linux enforces it")
    Limits().reserve(70 * MIB)
    with pytest.raises(LimitError):
        Limits().reserve(90 * MIB)
    assert Limits(memory_limit=1).fits(GIB)
