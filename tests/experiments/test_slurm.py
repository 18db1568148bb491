"""Sweeps on a real Slurm. They run only if SHORTSCHED_TEST_SLURM names a partition.

pytest's temporary folder must be one that the nodes see, and Slurm must enforce memory limits.
"""

import os
import subprocess
import uuid

import pytest

from experiments.records.store import read_records
from tests.experiments.command import TINY, install_toys, read_runs, run, start, wait_until

PARTITION = os.environ.get("SHORTSCHED_TEST_SLURM")
pytestmark = pytest.mark.skipif(not PARTITION, reason="SHORTSCHED_TEST_SLURM names no partition")


@pytest.fixture
def folder(tmp_path):
    return install_toys(tmp_path)


def on_slurm(*arguments, **launcher):
    settings = {"partition": PARTITION, "cpus_per_task": 1} | launcher
    overrides = [f"hydra.launcher.{key}={value}" for key, value in settings.items()]
    return ["-m", *TINY, "n=[2,3,4,5]", "time_limit=600", "hydra/launcher=slurm", *overrides, *arguments]


def assert_resumes(folder, arguments):
    assert [(row["n"], row["status"]) for row in read_records(folder / "out").rows] == [
        (2, "feasible"),
        (3, "feasible"),
    ]
    run(folder, *arguments)
    assert (folder / "calls.txt").read_text().split() == ["2", "3", "4", "5"]
    assert read_runs(folder / "out").status.tolist() == ["feasible"] * 4


def test_a_sweep_of_two_jobs_on_shared_nodes(folder):
    shared = "hydra.launcher.additional_parameters.exclusive=false"
    done = run(folder, *on_slurm("algorithm=first_machine,enumerate_all", shared))
    assert len(read_runs(folder / "out")) == 8
    assert len((done.stdout + done.stderr).splitlines()) < 40


def test_a_refused_submission_is_no_reason_to_resume(folder):
    done = run(folder, *on_slurm("algorithm=logged", partition="no_such_partition"), status=2)
    assert "invalid partition" in done.stderr.lower() and "resume" not in done.stderr


@pytest.mark.parametrize("signal", [[], ["--signal=USR2"]], ids=["cancel", "warning of the time limit"])
def test_a_job_that_slurm_ends(folder, signal):
    name = uuid.uuid4().hex
    arguments = on_slurm("algorithm=logged", name=name, timeout_min=10)
    (folder / "block").touch()
    command = start(folder, *arguments)
    wait_until((folder / "pids").exists)
    subprocess.run(["scancel", *signal, f"--name={name}"], check=True)
    assert command.wait() == 1
    (folder / "block").unlink()
    assert_resumes(folder, arguments)


@pytest.mark.parametrize("algorithms", ["logged", "logged,first_machine"], ids=["one job", "array"])
def test_a_requeued_job_is_awaited_and_is_no_failure(folder, algorithms):
    name = uuid.uuid4().hex
    (folder / "block").touch()
    command = start(folder, *on_slurm(f"algorithm={algorithms}", name=name))
    wait_until((folder / "pids").exists)

    def jobs(state):
        listing = ["squeue", "--noheader", "--array", f"--name={name}", f"--states={state}", "--format=%i"]
        return sorted(subprocess.check_output(listing, text=True).split())

    job = jobs("RUNNING")[0]
    subprocess.run(["scontrol", "requeue", job], check=True)
    wait_until(lambda: job in jobs("PENDING") and job not in jobs("COMPLETING"))
    (folder / "block").unlink()
    # Slurm would keep it waiting for two minutes.
    subprocess.run(["scontrol", "update", f"JobId={job}", "StartTime=now"], check=True)
    assert command.wait() == 0
    assert (folder / "calls.txt").read_text().split() == ["2", "3", "4", "5"]
    assert read_runs(folder / "out").status.tolist() == ["feasible"] * 4 * len(algorithms.split(","))


def test_a_job_that_runs_out_of_memory(folder):
    arguments = on_slurm("algorithm=hoards", mem_gb=1)
    (folder / "hoard").touch()
    assert "mem_gb is 1" in run(folder, *arguments, status=1).stderr
    (folder / "hoard").unlink()
    assert_resumes(folder, arguments)
