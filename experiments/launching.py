"""Hands the jobs of `-m` to Hydra's launcher, and says how they ended."""

import contextlib
import logging
import os
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import psutil
from hydra.core.hydra_config import HydraConfig
from rich.console import Console

from experiments.job import run_job
from experiments.planning.catalogue import Catalogue
from experiments.planning.plan import SweepPlan
from experiments.printing import complain
from experiments.records.environment import ROOT, is_installed
from experiments.records.fields import Fields
from experiments.records.store import log_folder
from experiments.running import slurm
from experiments.running.worker import SystemOutOfMemory, Terminated
from shortsched import InputError

RESUME = "Finished runs are kept, and the same command resumes."
_LOCAL_LAUNCHERS = ("BasicLauncher", "JoblibLauncher", "LocalLauncher")
# What the job, the worker and their libraries take before any run.
_RESIDENT_GIB = 1


def check_single_run(settings: Any) -> None:
    """Without -m Hydra ignores the launcher, and the sweep would run on the node that was to submit it."""
    if not settings.launcher._target_.endswith(_LOCAL_LAUNCHERS):
        name = settings.runtime.choices["hydra/launcher"]
        raise InputError(f"hydra/launcher={name} needs -m; without it the sweep would run on this machine")


def describe_launch(settings: Any, jobs: int) -> Fields:
    """Record how many jobs share the machine, since that affects timings. Under Slurm it is unknown."""
    launcher = settings.runtime.choices["hydra/launcher"]
    batch = settings.sweeper.get("max_batch_size")
    if batch is not None and batch < 1:
        raise InputError(f"hydra.sweeper.max_batch_size must be 1 or more, not {batch}")
    together = min(jobs, batch or jobs)
    at_once = {"basic": 1, "submitit_local": together}.get(launcher)
    if settings.launcher._target_.endswith("JoblibLauncher"):
        import joblib

        # joblib counts only the cores that affinity and the cgroup leave us.
        at_once = min(together, joblib.effective_n_jobs(settings.launcher.n_jobs))
    return {"launcher": launcher, "jobs": jobs, "jobs_at_once": at_once}


def launch(
    catalogue: Catalogue,
    settings: Any,
    overrides: list[str],
    plans: list[SweepPlan],
    out: Path,
    console: Callable[..., Console],
) -> bool:
    """Run every job. False if any failed; the others' results stand."""
    out, launcher = out.resolve(), (os.getpid(), psutil.Process().create_time())
    described = describe_launch(settings, len(plans))

    def job(config: object) -> str | None:
        """Run one job, and return why it failed, if it did. submitit would add a traceback to an error."""
        _end_with(*launcher)
        number = HydraConfig.get().job.num
        try:
            run_job(plans[number], out, described, console(force_interactive=False))
        except (Terminated, SystemOutOfMemory, OSError) as error:
            return f"job {number}: {error}. {RESUME}"
        except InputError as error:
            return f"job {number}: {error}"
        return None

    _warn_of_memory(settings, plans)
    logs = log_folder(out) / "launcher"
    _prepare_environment(logs)
    earlier = slurm.submissions(logs)
    on_slurm = settings.launcher._target_.endswith("SlurmLauncher")
    advice = f"{RESUME} The launcher's logs are in {logs}"
    try:
        with _logging_restored():
            batches = catalogue.hydra.multirun(catalogue.config_name, job, overrides + _unset_flags(settings))
        failures = [end.return_value for batch in batches for end in batch if end.return_value]
    except Exception as error:
        if on_slurm and slurm.submissions(logs) <= earlier:
            raise InputError(f"Slurm took no job, so nothing ran: {slurm.first_line(error)}") from None
        failures = [f"{slurm.first_line(error)}. {advice}"]
    if failures and on_slurm and (submitted := slurm.submissions(logs) - earlier):
        # The launcher submits no further batch after an error, which then stands.
        unsubmitted = failures if len(submitted) < len(plans) else []
        failures = slurm.final_failures(submitted, advice) or unsubmitted
    for failure in failures:
        complain(f"error: a job failed: {failure}")
    return not failures


def _prepare_environment(logs: Path) -> None:
    """A job must import this copy of the packages: not an installed one, nor a user's own `experiments`."""
    os.environ["PYTHONSAFEPATH"] = "1"
    if not is_installed(ROOT):
        os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
    os.environ["SHORTSCHED_LAUNCHER_LOGS"] = str(logs)


def _unset_flags(settings: Any) -> list[str]:
    """Overrides that drop sbatch's flags that are false or null, which submitit would write as `=False`."""
    flags = settings.launcher.get("additional_parameters") or {}
    unset = [key for key, value in flags.items() if value is False or value is None]
    prefix = "hydra.launcher.additional_parameters"
    return [override for key in unset for override in (f"{prefix}.{key}=false", f"~{prefix}.{key}")]


def _warn_of_memory(settings: Any, plans: list[SweepPlan]) -> None:
    limit = max(
        [plans[0].budget.memory_limit, *(c.budget.memory_limit for plan in plans for c in plan.curves)]
    )
    if (granted := settings.launcher.get("mem_gb")) and granted < limit + _RESIDENT_GIB:
        complain(
            f"note: mem_gb is {granted} and memory_limit {limit:g}, so a job may be killed before a run "
            "reaches its limit"
        )


@contextlib.contextmanager
def _logging_restored() -> Iterator[None]:
    """Undo Hydra's logging setup, under which fontTools would log many lines for each figure."""
    root = logging.getLogger()
    level, handlers = root.level, root.handlers[:]
    try:
        yield
    finally:
        root.setLevel(level)
        root.handlers[:] = handlers


def _end_with(launcher: int, started: float) -> None:
    """Make a job on the launcher's own machine exit when the launcher does. A job on a cluster carries on."""
    for ancestor in psutil.Process().parents():
        if (ancestor.pid, ancestor.create_time()) == (launcher, started):
            threading.Thread(target=_exit_without, args=[launcher], daemon=True).start()


def _exit_without(launcher: int) -> None:
    with contextlib.suppress(psutil.Error):
        while any(ancestor.pid == launcher for ancestor in psutil.Process().parents()):
            time.sleep(0.5)
    os._exit(1)
