"""What a timing depends on besides its settings: the code, the libraries and the processor."""

import contextlib
import functools
import platform
import re
import site
import subprocess
import sysconfig
from importlib import metadata
from pathlib import Path

import shortsched
from experiments.records.fields import Fields
from experiments.records.timed_source import code_version

ROOT = Path(__file__).resolve().parents[2]
LIBRARIES = ("numpy", "scipy", "numba", "ortools")


@functools.cache
def environment() -> Fields:
    """The facts that each record's header holds. None of them names the host or a path."""
    versions = {"python": platform.python_version(), "shortsched": shortsched.__version__}
    for library in LIBRARIES:
        with contextlib.suppress(metadata.PackageNotFoundError):
            versions[library] = metadata.version(library)
    return {"code": code_version(ROOT), "commit": _commit(), "versions": versions, "cpu": _cpu_model()}


def environment_conditions(facts: Fields) -> Fields:
    """The part of the environment that all timings in one folder share."""
    versions = {f"the version of {name}": version for name, version in facts["versions"].items()}
    return {"the code": facts["code"], "the CPU": facts["cpu"]} | versions


def is_installed(path: Path) -> bool:
    """Whether a path is part of Python, or of what pip has copied into it."""
    install_folders = [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]
    return any(path.resolve().is_relative_to(Path(home).resolve()) for home in install_folders)


def _commit() -> str | None:
    """The checkout's commit, marked if tracked files differ from it. None for an installed copy."""
    if not (ROOT / ".git").exists():
        return None
    try:
        commit = _git("rev-parse", "HEAD")
        changes = _git("status", "--porcelain", "--untracked-files=no", "--", ".", ":!results")
    except (OSError, subprocess.CalledProcessError):
        return None
    return f"{commit}-dirty" if changes else commit


def _git(*arguments: str) -> str:
    command = ["git", "--no-optional-locks", *arguments]
    return subprocess.check_output(command, cwd=ROOT, text=True, stderr=subprocess.DEVNULL).strip()


def _cpu_model() -> str:
    with contextlib.suppress(OSError, subprocess.CalledProcessError):
        if platform.system() == "Darwin":
            return subprocess.check_output(["sysctl", "-n", "machdep.cpu.brand_string"], text=True).strip()
        return cpu_from(Path("/proc/cpuinfo").read_text())
    return platform.machine()


def cpu_from(cpuinfo: str) -> str:
    """The processor in Linux's account of it. ARM has no name there, only numbers for its maker and cores."""

    def values(key: str) -> list[str]:
        return sorted(set(re.findall(rf"^{key}[ \t]*:[ \t]*(.*\S)", cpuinfo, re.MULTILINE)))

    name = (values("model name") or values("cpu") or values("uarch") or [platform.machine()])[0]
    numbers = {key: values(f"CPU {key}") for key in ("implementer", "part")}
    return ", ".join([name, *(f"{key} {'+'.join(found)}" for key, found in numbers.items() if found)])
