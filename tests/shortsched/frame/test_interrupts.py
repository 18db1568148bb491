import signal
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

from shortsched import Instance, verify
from shortsched.frame import search
from shortsched.frame.limits import Limits
from shortsched.start import starting_bounds

INSTANCE = Instance(times=[3, 3, 2, 2, 2], machines=2)


def press_ctrl_c():
    signal.raise_signal(signal.SIGINT)


def test_a_discarded_interrupt_ends_the_run_at_its_next_time_check():
    looks = []

    def algorithm(state):
        starting_bounds(state)
        with suppress(KeyboardInterrupt):
            press_ctrl_c()
        looks.append(state.limits.check_time())

    result = search.run("test", algorithm, INSTANCE, Limits())
    assert (looks, result.stopped, result.objective) == ([], True, 7)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_ctrl_c_after_the_search_keeps_the_schedule(monkeypatch):
    assign = search.assign_listed_jobs
    monkeypatch.setattr(search, "assign_listed_jobs", lambda *arguments: press_ctrl_c() or assign(*arguments))
    result = search.run("test", starting_bounds, INSTANCE, Limits())
    assert (result.stopped, verify(INSTANCE, result.placement)) == (True, 7)


def test_a_handler_of_the_caller_that_does_not_raise_lets_the_run_go_on():
    presses = []

    def algorithm(state):
        press_ctrl_c()
        state.limits.check_time()
        starting_bounds(state)

    before = signal.signal(signal.SIGINT, lambda *_: presses.append(1))
    try:
        result = search.run("test", algorithm, INSTANCE, Limits())
    finally:
        signal.signal(signal.SIGINT, before)
    assert (presses, result.stopped, result.objective) == ([1], False, 7)


def test_other_threads_run_without_a_handler():
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(search.run, "test", starting_bounds, INSTANCE, Limits()).result().objective == 7
