"""Cleans up processes and temporary folders however the command ends, and explains how a process ended."""

import contextlib
import ctypes
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import psutil

# Signals that ask a process to end, and are no fault of its own. Slurm warns of its time limit with USR2.
ENDED_FROM_OUTSIDE = (signal.SIGTERM, signal.SIGHUP, signal.SIGINT, signal.SIGUSR1, signal.SIGUSR2)
_PR_SET_CHILD_SUBREAPER = 36


def _guard(action: str, *arguments: str) -> subprocess.Popen[bytes]:
    """Start a shell that runs `action` when its input closes, as it does when this process dies."""
    script = f"trap '' TERM HUP INT USR1 USR2; read line; {action}"
    return subprocess.Popen(
        ["/bin/sh", "-c", script, "sh", *arguments], stdin=subprocess.PIPE, process_group=0
    )


class Group:
    """A process group that dies with its maker, even after `kill -9` and inside a kernel."""

    def __init__(self) -> None:
        self._guard = _guard("kill -s KILL 0")
        self.id = self._guard.pid

    def close(self) -> None:
        # The guard may be gone already, if a member killed the whole group.
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(self.id, signal.SIGKILL)
        self._guard.communicate()


class ScratchFolder:
    """A temporary folder that is removed when its maker ends, even by `kill -9`."""

    def __init__(self) -> None:
        self.path = tempfile.mkdtemp(prefix="shortsched-")
        # A process that is still dying may write a last file, and so fail the first attempt.
        self._guard = _guard('exec 2>/dev/null; rm -rf -- "$1" || { sleep 1; rm -rf -- "$1"; }', self.path)

    def close(self) -> None:
        shutil.rmtree(self.path, ignore_errors=True)
        self._guard.communicate()


def adopt_orphans() -> None:
    """On Linux, keep even a daemon that a child starts among this process's descendants."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)


def kill_descendants(ancestor: psutil.Process) -> None:
    with contextlib.suppress(psutil.Error):
        descendants = ancestor.children(recursive=True)
        for process in descendants:
            with contextlib.suppress(psutil.Error):
                process.kill()
        if ancestor.pid == os.getpid():
            psutil.wait_procs(descendants, timeout=1)


def describe_exit(code: int | None) -> str:
    if code is None or code >= 0:
        return f"exited with status {code}"
    return f"died of signal {-code} ({signal.strsignal(-code)})"


def kills_for_memory() -> int:
    """How many processes Linux has killed for want of memory, in any cgroup. 0 where that is not known."""
    with contextlib.suppress(OSError):
        if found := re.search(r"^oom_kill (\d+)", Path("/proc/vmstat").read_text(), re.MULTILINE):
            return int(found[1])
    return 0
