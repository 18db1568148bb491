"""What a sweep says while it runs, on a scripted clock."""

import io
from types import SimpleNamespace

import pytest
from rich.console import Console

from experiments import progress
from experiments.cases import GeneratedCase, Recipe
from experiments.running.sweep import Curve
from experiments.running.worker import Budget


@pytest.fixture
def watch(monkeypatch):
    """Follows curves whose runs take 10 s each, and returns the lines that are printed."""
    clock = SimpleNamespace(now=0.0)
    monkeypatch.setattr(progress, "time", SimpleNamespace(monotonic=lambda: clock.now))
    recipe = Recipe("x", "x:x")

    def run(count, sizes, seeds, compile_seconds=0):
        def curve(p_max):
            steps = [
                [GeneratedCase(recipe, recipe, 2, p_max, 1, None, (1,), n, seed) for seed in range(seeds)]
                for n in sizes
            ]
            return Curve("c", "", steps, [recipe], Budget(1000, 1, 1), 1, True)

        def rows(curve):
            for case in (case for step in curve.steps for case in step):
                clock.now += 10
                yield curve.labels(case) | {"algorithm": "x", "status": "optimal"}

        curves, console = [curve(p_max) for p_max in range(count)], Console(file=io.StringIO(), width=200)
        display = progress.Display(curves, progress.Workload(curves, []), console)
        for _ in range(2 if compile_seconds else 0):
            display.note_compiling(True)
            clock.now += compile_seconds
            display.note_compiling(False)
        for number, each in enumerate(curves, 1):
            display.follow(number, rows(each))
        return console.file.getvalue().splitlines()

    return run


def test_a_ladder_gives_no_estimate_until_one_is_complete(watch):
    lines = watch(2, sizes=[4, 8, 16, 32], seeds=1)
    assert lines == [
        "    c: at n=16",
        "[1/2] c: 4 optimal (40 s; about 40 s left at this pace)",
        "    c: at n=16; about 10 s left at this pace",
        "[2/2] c: 4 optimal (40 s)",
    ]


def test_runs_of_one_size_give_an_estimate_after_a_tenth_of_them(watch):
    lines = watch(1, sizes=[4], seeds=54)
    assert lines[:2] == ["    c: at n=4", "    c: at n=4; about 8 min left at this pace"]


def test_compiling_is_announced_once_and_kept_out_of_the_estimate(watch):
    first, second, _ = watch(2, sizes=[4, 8], seeds=1, compile_seconds=100)
    assert first.startswith("Compiling kernels")
    assert second.endswith("about 20 s left at this pace)")
