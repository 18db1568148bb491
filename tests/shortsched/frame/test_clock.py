import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from shortsched.frame.clock import Clock, untimed


@pytest.fixture
def wait(monkeypatch):
    waited = []
    monkeypatch.setattr(time, "perf_counter", lambda: sum(waited))
    return waited.append


def test_nested_pauses_are_left_out_once(wait):
    clock = Clock()
    wait(1)
    with untimed():
        with untimed():
            wait(10)
        wait(100)
        assert clock() == 1
    wait(2)
    assert clock() == 3


def test_a_pause_ends_with_an_exception(wait):
    clock = Clock()
    with pytest.raises(KeyboardInterrupt), untimed():
        raise KeyboardInterrupt
    wait(2)
    assert clock() == 2


@pytest.mark.parametrize(("joins", "seconds"), [(True, 0), (False, 10)])
def test_another_thread_pauses_a_clock_only_if_it_has_joined(wait, joins, seconds):
    clock = Clock()
    with ThreadPoolExecutor(1, initializer=clock.join if joins else None) as pool:
        pool.submit(untimed()(wait), 10).result()
    assert clock() == seconds
