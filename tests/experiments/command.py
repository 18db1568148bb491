"""Drives the real command in a temporary folder."""

import inspect
import shutil
import signal
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import pandas as pd
import psutil

from tests.experiments.plugins import toys

ROOT = Path(__file__).resolve().parents[2]
COMMAND = [sys.executable, str(ROOT / "run.py")]
TINY = ["--config-dir", "plugin", "m=2", "p_max=5", "n=[2,4]", "seeds=1", "repeats=1", "out=out"]


def install_toys(folder):
    """Make each toy a plug-in, as a user would: a module and a YAML file outside the package."""
    (folder / "plugin" / "algorithm").mkdir(parents=True)
    shutil.copy(toys.__file__, folder / "plugin")
    for name, _ in inspect.getmembers(toys, inspect.isfunction):
        (folder / "plugin" / "algorithm" / f"{name}.yaml").write_text(f"function: toys:{name}\n")
    return folder


def run(folder, *arguments, status=0):
    done = subprocess.run([*COMMAND, *arguments], cwd=folder, capture_output=True, text=True, timeout=600)
    assert done.returncode == status, done.stdout + done.stderr
    assert "Traceback" not in done.stderr
    return done


def start(folder, *arguments, env=None):
    """As from a terminal. A test run in the background ignores Ctrl-C, and the command would inherit that."""
    hear_ctrl_c = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    return subprocess.Popen(
        [*COMMAND, *arguments], cwd=folder, stdout=subprocess.DEVNULL, preexec_fn=hear_ctrl_c, env=env
    )


def read_runs(out):
    return pd.read_csv(out / "runs.csv", dtype={"objective": str, "lower_bound": str})


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
