from fractions import Fraction

import pytest

HOUR, DAY = 3600, 86400


@pytest.mark.parametrize(
    ("cell", "seconds"),
    [
        ("2 h 5 min", 7500),
        ("1 hour and 30 minutes", 5400),
        ("1 hour, 30 minutes", 5400),
        ("3h05", 11100),
        ("2m30", 150),
        ("1m30.5s", 90.5),
        ("1H 30M", 5400),
        ("2,5 hrs", 9000),
        ("PT0.25S", 0.25),
        ("P1W2DT3H4M5S", 9 * DAY + 3 * HOUR + 245),
        ("2-03:00:01", 2 * DAY + 3 * HOUR + 1),
        ("2-03:30", 2 * DAY + 3.5 * HOUR),
        ("2.03:00:00", 2 * DAY + 3 * HOUR),
        ("0 days 01:30:00", 5400),
        ("1w 2d", 9 * DAY),
        ("7ns", Fraction(7, 10**9)),
        *((f"12.5{unit}", Fraction(125, 10**7)) for unit in ("us", " µs", "\u03bcs")),
    ],
)
@pytest.mark.parametrize(
    "form", ["name\ttime\na\t{}\nb\t1s\n", "{}\n1s\n", "a: {}\nb: 1s\n", '{{"a": "{}", "b": "1s"}}']
)
def test_one_grammar_holds_in_every_form(load, form, cell, seconds):
    jobs = load(form.format(cell), "jobs")
    assert list(jobs.instance.times) == [seconds, 1]
    assert any("24 hours" in note for note in jobs.notes) == (seconds >= DAY)


@pytest.mark.parametrize("cell", ["P1M", "2 months", "1y"])
def test_months_and_years_are_refused(refusal, cell):
    assert "no fixed length" in refusal(f"name,time\na,{cell}\n")


def test_sizes_are_bytes_and_say_so(load, refusal):
    jobs = load("1.5K\ta\n2MiB\tb\n3 kB\tc\n0\td\n1G\te\n", "du.txt")
    assert (list(jobs.instance.times), jobs.units.name) == ([1536, 2**21, 3000, 0, 2**30], "bytes")
    assert "sizes" in jobs.notes[-1]
    assert list(load("name,duration\na,90M\n").instance.times) == [5400]
    assert "is a time among sizes" in refusal("a,5G\nb,3 min\n")


@pytest.mark.parametrize(
    ("cell", "seconds"),
    [
        ("1:30:00", 5400),
        ("100:00:01.25", 360001.25),
        ("2:03.5", 123.5),
        ("1 day, 0:00:05", 86405),
        ("1h 30m", 5400),
        ("1.5 Hours", 5400),
        ("250ms", 0.25),
    ],
)
def test_durations_are_read_as_seconds(load, cell, seconds):
    jobs = load(f"name;time\na;{cell}\n")
    assert (jobs.instance.times[0], jobs.units.clock) == (seconds, True)
