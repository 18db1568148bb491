import pytest

JOBS = {"cart": 5.25, "user": 7}


@pytest.mark.parametrize(
    "content",
    [
        "cart:5.25\nuser:7\n",
        "Results\n# by hand\ncart: 5.25s\nuser: 7 s\n",
        "cart = 5250ms\nuser = 0:00:07\n",
        "cart:0:00:05.25\nuser:0:00:07\n",
        "cart (5.25s)\nuser (7s)\n",
        "cart took 5.25 seconds\nuser took 7 seconds\n",
        "cart 5 s 250 ms\nuser 7 s\n",
        "# Times\n\nFrom CI:\n\n| Test | Time |\n|:-|-:|\n| `cart` | 5.25 |\n| [user](u.md) | 7 |\n| "
        "**Total** | **12.25** |\n\nDone 2026.\n",
        "Test | Time\n--- | ---\ncart | 5.25\nuser | 7\n",
        "+------+------+\n| name | time |\n+------+------+\n| cart | 5.25 |\n| user |    7 "
        "|\n+------+------+\n2 rows in set\n",
        " name | time\n------+------\n cart | 5.25\n user |    7\n(2 rows)\n",
        "JobName     Elapsed\n---------- ----------\ncart 00:00:05.25\nuser 00:00:07\n",
        "..F\n=== slowest durations ===\n6.50s call     user\n5.25s call     cart\n0.50s teardown "
        "user\n=== 2 passed in 12.31s ===\n",
        "=== RUN   cart\n--- PASS: cart (5.25s)\n    --- PASS: cart/empty (5.00s)\n--- FAIL: user "
        "(7.00s)\nFAIL\n",
        "ok  \tcart\t5.250s\n?   \tdocs\t[no test files]\nok  \tuser\t7.000s\n",
        "Last night\ncart\t5.25\nuser\t7\n",
        "2\ncart 5.25\nuser 7\n",
        "cart: 5,250.0 ms\nuser: 7,000 ms\n",
        "name,time,unit\ncart,5250,ms\nuser,7,s\n",
        "name,time,elapsed\ncart,2026-03-01T10:00:00Z,5.25\nuser,2026-03-01T10:01:00Z,7\n",
        "owner,suite,duration\nAda,cart,5.25\nAda,user,7\n",
    ],
)
def test_names_and_times(load, content):
    instance = load(content, "jobs").instance
    assert dict(zip(instance.names, instance.times, strict=True)) == JOBS


def test_names_may_hold_what_separates_them(load):
    assert load("a.rb:12:4.5\nb.py::t:3\n", "a.log").instance.names == ("a.rb:12", "b.py::t")
    assert load("Cut the frames 12\nWeld 7\n", "a.txt").instance.names == ("Cut the frames", "Weld")
    assert load("12 ./2019\n7 ./my photos\n3 ./old mail\n", "a.txt").instance.names[1] == "./my photos"
    assert load("us: 20\nd: 4\n", "a.log").instance.names == ("us", "d")
    assert load("7 1h 30m\n9 45m\n", "a.txt").instance.names == ("7", "9")


def test_a_log_loses_no_line(refusal):
    assert "line 3 is not a name and a time" in refusal("a: 5\nb: 7\nc: failed\nd: 2\n", "a.log")
