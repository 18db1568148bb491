import os
import subprocess
import sys

import numba
import pytest

from experiments.ablation import fields_of
from shortsched import Instance, solve
from shortsched.frame import compiled
from shortsched.frame.interpreter import MOST_STEPS, interpreter

MIXES = ("identical", "speeds", "capacities", "eligibility", "dates", "unrelated", "tardy")
SCRIPT = f"""
from experiments.ablation import fields_of
from shortsched import Instance, solve
from shortsched.frame.interpreter import interpreter
interpreter.seconds_left = 600
print([solve(Instance(**fields_of(mix, "uniform", 3, 12, 100, 0))).allocation.tolist() for mix in {MIXES}])
"""


def test_small_solves_need_no_compiler_and_give_the_same_plans(tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    plans = subprocess.check_output([sys.executable, "-W", "error", "-c", SCRIPT], env=environment, text=True)
    results = [solve(Instance(**fields_of(mix, "uniform", 3, 12, 100, 0))) for mix in MIXES]
    assert plans.strip() == str([result.allocation.tolist() for result in results])
    assert not list(tmp_path.rglob("*.nbi"))


@pytest.fixture
def is_interpreted(tmp_path, monkeypatch):
    """Whether a solve's call of a new kernel, for so many steps, does without the compiler."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(compiled, "KERNELS", [])
    monkeypatch.setattr(interpreter, "solves_left", 2)
    monkeypatch.setattr(interpreter, "seconds_left", 600)

    def is_interpreted(decorate, steps):
        add = decorate(lambda other, steps: other + steps)
        with interpreter.invited():
            assert add(2 * MOST_STEPS, steps) == 2 * MOST_STEPS + steps
        return add.signatures == []

    return is_interpreted


BY_STEPS = compiled.interpretable_kernel(lambda steps: steps)


def test_only_calls_that_are_known_to_be_short_are_interpreted(is_interpreted):
    assert [is_interpreted(BY_STEPS, MOST_STEPS + more) for more in (0, 1)] == [True, False]


def test_a_kernel_that_states_no_bound_is_compiled(is_interpreted):
    assert not is_interpreted(compiled.kernel, 1)


def test_a_process_that_solves_often_compiles(is_interpreted):
    assert [is_interpreted(BY_STEPS, 1) for _ in range(3)] == [True, True, False]


def test_a_process_that_has_interpreted_for_long_compiles(is_interpreted):
    interpreter.seconds_left = 1e-9
    assert [is_interpreted(BY_STEPS, 1) for _ in range(2)] == [True, False]
