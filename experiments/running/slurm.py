"""Waits for the jobs that were submitted to Slurm, and finds out how each of them finally ended.

Hydra's launcher takes a job's first answer as final, and gives up at the first job that was killed. But Slurm
may put a job back in the queue after it has answered, and the other jobs go on.
"""

import os
import subprocess
import time
from pathlib import Path
from typing import TYPE_CHECKING, Any

from experiments.printing import complain

if TYPE_CHECKING:
    from submitit import SlurmJob

# The pause between questions to Slurm doubles from the first to the second.
_FIRST_PAUSE, _LONGEST_PAUSE = 1, 30
# A busy controller fails to answer now and then.
_MOST_FAILED_QUERIES = 5


def submissions(logs: Path) -> set[Path]:
    """A file for each job that submitit has submitted with this folder for its logs."""
    return set(logs.glob(".submitit/*/*_submitted.pkl"))


def final_failures(submitted: set[Path], advice: str) -> list[str]:
    """Wait until each job has succeeded or left the queue, and say why each of the others failed."""
    from submitit import SlurmJob

    jobs: list[SlurmJob[Any]] = [
        SlurmJob(path.parent, path.name.removesuffix("_submitted.pkl")) for path in sorted(submitted)
    ]
    _await_queue(jobs, advice)
    for job in jobs:
        job.wait()  # For a job that squeue does not show, such as one on another cluster.
    return [failure for job in jobs if (failure := _failure(job, advice))]


def _await_queue(jobs: "list[SlurmJob[Any]]", advice: str) -> None:
    pause, failed_queries, announced = _FIRST_PAUSE, 0, set()
    while (jobs := [job for job in jobs if _failure(job, advice)]) and failed_queries < _MOST_FAILED_QUERIES:
        states = _queue()
        failed_queries = failed_queries + 1 if states is None else 0
        if states is not None:
            if not (jobs := [job for job in jobs if job.job_id in states]):
                return
            for job in jobs:
                has_answered = job.paths.result_pickle.exists()
                if has_answered and states[job.job_id] == "PENDING" and job.job_id not in announced:
                    announced.add(job.job_id)
                    complain(f"note: Slurm has requeued job {job.job_id}, so the report waits for it")
        time.sleep(pause)
        pause = min(2 * pause, _LONGEST_PAUSE)


def _queue() -> dict[str, str] | None:
    """The state of each of this user's jobs that has not ended. None if Slurm does not answer."""
    command = ["squeue", "--noheader", "--all", "--array", f"--user={os.getuid()}", "--format=%i %T"]
    try:
        listing = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        return None
    return dict(line.partition(" ")[::2] for line in listing.splitlines())


def _failure(job: "SlurmJob[Any]", advice: str) -> str | None:
    """Why a job failed, or None. This reads its latest answer, as a requeued job overwrites the first."""
    if not job.paths.result_pickle.exists():
        return f"Slurm's job {job.job_id} was killed. {advice}"
    try:
        failure: str | None = job.result().return_value
    except Exception as error:
        return f"Slurm's job {job.job_id}: {first_line(error)}. {advice}"
    return failure


def first_line(error: Exception) -> str:
    return next(iter(str(error).strip().splitlines()), type(error).__name__).rstrip(".:")
