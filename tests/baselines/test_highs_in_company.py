"""HiGHS beside the caller's own runs, other threads, forks and Ctrl-C."""

import os
import random
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import highspy
import numpy as np
import pytest

import baselines
import shortsched
from baselines import highs_model
from baselines.silence import without_stdout
from shortsched import Instance
from shortsched.frame.limits import Limits

EASY = Instance([3, 3, 2, 2, 2], 2)
posix_only = pytest.mark.skipif(os.name != "posix", reason="forks, or sends itself SIGINT")


def our_lp():
    """Only the configuration LP certifies this one."""
    instance = Instance([26, 16, 10, 10, 9, 9, 9, 7], 3)
    return shortsched.certify(instance, shortsched.solve(instance)) is not None


def our_mip():
    return baselines.highs(EASY, threads=2).proof == "claimed by HiGHS"


def our_lst():
    return baselines.lst(Instance([[2, 5], [3, 7], [4, 9], [5, 9]])).proof.startswith("the LP")


def callers_run(build, threads):
    solver = build()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("threads", threads)
    solver.addVar(0, 1)
    return solver.run().name == "kOk"


@pytest.mark.parametrize(
    ("ours", "build"), [(our_lp, highspy.Highs), (our_mip, highs_model.Highs), (our_lst, highs_model.Highs)]
)
def test_the_callers_pool_of_threads_is_neither_made_nor_released(ours, build):
    def on_a_thread_without_a_pool():
        assert ours()
        assert callers_run(build, 4)
        assert ours()
        # A release would crash a run of the caller's that had called us back. It would also let this pass.
        assert not callers_run(build, 3)
        build.resetGlobalScheduler(True)

    with ThreadPoolExecutor(1) as pool:
        pool.submit(on_a_thread_without_a_pool).result()


def test_highs_runs_where_no_thread_can_start(monkeypatch):
    def refuse(_):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    assert our_lp()
    assert our_mip()


def test_overlapping_runs_give_standard_output_back(capfd):
    first, second = without_stdout(), without_stdout()
    first.__enter__()
    second.__enter__()
    first.__exit__(None, None, None)
    os.write(1, b"noise")
    second.__exit__(None, None, None)
    os.write(1, b"heard")
    assert capfd.readouterr().out == "heard"


FORK = """
import os, signal, sys, threading
import baselines
from baselines.silence import without_stdout
from shortsched import Instance

def solve():
    print(baselines.highs(Instance([3, 3, 2, 2, 2], 2), threads=2).objective, flush=True)

solve()
with without_stdout():
    if os.fork() == 0:
        signal.alarm(60)
        thread = threading.Thread(target=solve)
        thread.start()
        thread.join()
        solve()
        sys.exit()
    print(os.wait()[1], file=sys.stderr)
"""


@posix_only
def test_a_forked_child_solves_and_prints():
    done = subprocess.run([sys.executable, "-W", "ignore", "-c", FORK], capture_output=True, text=True)
    assert (done.stdout.split(), done.stderr) == (["6", "6", "6"], "0\n")


@pytest.fixture
def at_each_run(monkeypatch):
    """Calls a function on HiGHS's thread before each run. Also gives the statuses with which runs end."""

    def install(before):
        statuses, ended = [], threading.Event()

        class Observed(highs_model.Highs):
            def run(self):
                before()
                super().run()
                statuses.append(self.getModelStatus().name)
                ended.set()

        monkeypatch.setattr(highs_model, "Highs", Observed)
        return lambda: ended.wait(60) and statuses

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield install
    signal.signal(signal.SIGINT, previous)


def press_ctrl_c():
    os.kill(os.getpid(), signal.SIGINT)


@pytest.mark.parametrize("cause", [pytest.param("ctrl-c", marks=posix_only), "clock"])
def test_lst_does_not_wait_for_an_lp_that_is_being_set_up(cause, at_each_run, monkeypatch):
    returned, limits = threading.Event(), Limits()
    monkeypatch.setattr(sys.modules["baselines.lst"], "Limits", lambda *_: limits)

    def long_set_up():
        press_ctrl_c() if cause == "ctrl-c" else limits.expire()
        returned.wait(20)

    statuses = at_each_run(long_set_up)
    result = baselines.lst(Instance(np.random.default_rng(0).integers(1, 100, (200, 5))))
    returned.set()
    assert (result.stopped, result.status, statuses()) == (True, "feasible", ["kTimeLimit"])


@posix_only
@pytest.mark.parametrize("solver", [baselines.highs, baselines.ilp0])
def test_ctrl_c_ends_a_search_that_is_under_way(solver, at_each_run):
    rng = random.Random(1)
    statuses = at_each_run(threading.Timer(0.2, press_ctrl_c).start)
    result = solver(Instance([rng.randrange(10**6, 10**7) for _ in range(40)], 7))
    assert (result.stopped, result.status, statuses()) == (True, "feasible", ["kTimeLimit"])


def test_highspy_can_stand_in_for_scipys_build(monkeypatch):
    monkeypatch.setattr(highs_model, "Highs", highspy.Highs)
    assert our_mip()
    assert our_lst()
