"""Waiting for Slurm's jobs, with a script in place of squeue. ../test_slurm.py runs on a real Slurm."""

import os
import pickle
from types import SimpleNamespace

import pytest

from experiments.running import slurm


def answer(failure):
    return pickle.dumps(("success", SimpleNamespace(return_value=failure)))


@pytest.mark.parametrize("second_answer", [None, "job 0: it failed again"])
def test_the_last_answer_of_a_requeued_job_counts(tmp_path, monkeypatch, capsys, second_answer):
    folder, squeue = tmp_path / ".submitit" / "7_0", tmp_path / "squeue"
    folder.mkdir(parents=True)
    (folder / "7_0_submitted.pkl").touch()
    (result := folder / "7_0_0_result.pkl").write_bytes(answer("job 0: the worker died of signal 15"))
    steps = ["echo 7_0 PENDING", "exit 1", "echo 7_0 PENDING", "echo 7_0 RUNNING", "echo 8 RUNNING"]

    def pass_time(seconds=0):
        squeue.write_text(f"#!/bin/sh\n{steps.pop(0)}\n")
        squeue.chmod(0o700)
        if not steps:
            result.write_bytes(answer(second_answer))

    pass_time()
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setattr(slurm, "time", SimpleNamespace(sleep=pass_time))
    assert slurm.final_failures(slurm.submissions(tmp_path), "Resume.") == list(filter(None, [second_answer]))
    assert capsys.readouterr().err.count("requeued job 7_0") == 1
