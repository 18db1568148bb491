import numpy as np

from shortsched.auto.searches.bin_completion_kernel import (
    Choice,
    Cursor,
    Machine,
    failed_before,
    fails_pigeonhole,
    falls_short,
    lacks_slots,
    least_share,
    need_to_pass_over,
    need_to_prefer,
    omits_first_type,
    takes_too_many,
)


def crowding(load_limits, bound_steps=100):
    """Jobs of 13, 12, 11 and 10, for three machines."""
    machines = Machine.array(3, np.int64, limit_from=np.cumsum(load_limits[::-1])[::-1], choices=4)
    choices = Choice.array(
        5, np.int64, size=[13, 12, 11, 10, 0], load_from=[46, 33, 21, 10, 0], jobs_from=[4, 3, 2, 1, 0]
    )
    return machines, choices, Cursor.one(np.int64, bound_steps=bound_steps)


def test_failed_before():
    seen = np.zeros((1, 2), np.int64)
    keys = [1, 2**62 - 1], [1, 2**62 - 1], [2, 2**62 - 1], [2, 2**62 - 2]
    assert [failed_before(seen, np.array(key)) for key in keys] == [False, True, False, False]


def test_lacks_slots():
    machine = Machine.one(np.int64, slots_from=7)
    assert lacks_slots(machine, 8)
    assert not lacks_slots(machine, 7)


def test_fails_pigeonhole():
    assert fails_pigeonhole(*crowding([20, 20, 20]))
    assert not fails_pigeonhole(*crowding([20, 20, 21]))


def test_fails_pigeonhole_gives_up_when_its_steps_run_out():
    assert fails_pigeonhole(*crowding([20, 20, 20], bound_steps=3))
    assert not fails_pigeonhole(*crowding([20, 20, 20], bound_steps=2))


def test_least_share():
    machine = Machine.one(np.int64, limit_after=20)
    assert (least_share(machine, 20), least_share(machine, 21)) == (0, 1)


def test_omits_first_type():
    alike, unlike = Machine.one(np.int64, alike=True), Machine.one(np.int64)
    assert omits_first_type(alike, held=0, position=1)
    assert not omits_first_type(alike, held=0, position=0)
    assert not omits_first_type(alike, held=1, position=1)
    assert not omits_first_type(unlike, held=0, position=1)


def test_falls_short():
    choice = Choice.one(np.int64, load_from=6)
    assert falls_short(3, choice, need=10)
    assert not falls_short(4, choice, need=10)


def test_takes_too_many():
    assert not takes_too_many(missing=21, free=27, slots=3, longest=10, shortest=9)
    assert takes_too_many(missing=21, free=26, slots=3, longest=10, shortest=9)
    assert takes_too_many(missing=21, free=27, slots=2, longest=10, shortest=9)
    assert not takes_too_many(missing=20, free=26, slots=2, longest=10, shortest=9)


def test_takes_too_many_forms_no_product_past_the_load():
    with np.errstate(over="raise"):
        assert not takes_too_many(*np.array([2**61, 2**61, 200, 2**60, 1]))


def test_need_to_pass_over():
    # With a load of 17, a copy of 3 could still be added.
    assert need_to_pass_over(load_limit=20, load=5, size=3) == 18
    # With a load of 20, a copy of 9 could replace the later jobs.
    assert need_to_pass_over(load_limit=20, load=11, size=9) == 21
    assert need_to_pass_over(load_limit=20, load=12, size=9) == 0


def test_need_to_prefer():
    # With a load of 17, the 4 could be swapped for the 7, and with 18 it could not.
    assert need_to_prefer(load_limit=20, size=4, longer=7) == 18
