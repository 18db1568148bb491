import pytest


@pytest.mark.parametrize(
    ("line", "minutes"),
    [
        ("20 min 5 min 1 h", [20, 5, 60]),
        ("1h 30m, 45m", [90, 45]),
        ("2h, 30m", [120, 30]),
        ("1h 5m 2h 10m", [65, 130]),
    ],
)
def test_several_durations_on_a_line(load, line, minutes):
    assert [time / 60 for time in load(line, "a.txt").instance.times] == minutes
