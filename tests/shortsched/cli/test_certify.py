import json
from pathlib import Path

import pytest

import shortsched.auto
from shortsched.auto.configuration import certifying
from shortsched.frame.limits import OutOfTime

COMMAND, JOBS = "solve jobs -m 2 --certify --output plan.json", "1 2 2 2"


def plan():
    return json.loads(Path("plan.json").read_text())


def test_the_plan_is_on_disk_before_the_search_and_gets_the_certificate_after_it(run, monkeypatch):
    find, seen = certifying.find_certificate, []
    monkeypatch.setattr(certifying, "find_certificate", lambda *given: seen.append(plan()) or find(*given))
    assert run(COMMAND, jobs=JOBS).status == 0
    assert seen == [plan() | {"certificate": None}]
    assert "Valid certificate" in run("verify jobs plan.json -m 2").out


@pytest.mark.parametrize("error", [MemoryError, KeyboardInterrupt, SystemError, ZeroDivisionError])
def test_the_plan_outlives_the_search(run, monkeypatch, capsys, error):
    def fail(*_):
        raise error from KeyboardInterrupt()  # As Numba wraps one.

    monkeypatch.setattr(certifying, "check_certificate", fail)
    if error is ZeroDivisionError:
        with pytest.raises(error):
            run(f"{COMMAND} --json", jobs=JOBS)
        out = capsys.readouterr().out
    else:
        status, out, err = run(f"{COMMAND} --json", jobs=JOBS)
        assert status == 0 and "no certificate was found" in err
    assert json.loads(out) == plan()
    assert (plan()["status"], plan()["certificate"]) == ("optimal", None)


def test_the_search_keeps_the_memory_limit(run):
    assert "no certificate was found" in run(f"{COMMAND} --memory-limit 1e-7", jobs=JOBS).err
    assert (plan()["objective"], plan()["certificate"]) == ("4", None)


@pytest.mark.parametrize(
    ("flags", "error", "is_sought"),
    [
        ("", KeyboardInterrupt, False),
        ("--time-limit 999", KeyboardInterrupt, False),
        ("--time-limit 0", OutOfTime, True),
    ],
)
def test_ctrl_c_in_the_solve_ends_the_command_but_its_time_limit_does_not(
    run, monkeypatch, flags, error, is_sought
):
    auto, calls = shortsched.auto.auto, []

    def cut_short(search):
        auto(search)
        raise error

    monkeypatch.setattr(shortsched.auto, "auto", cut_short)
    monkeypatch.setattr(certifying, "find_certificate", lambda *given: calls.append(given))
    outcome = run(f"{COMMAND} {flags}", jobs=JOBS)
    assert (outcome.status, plan()["stopped"], bool(calls)) == (0, True, is_sought)
    assert ("no certificate is sought" in outcome.err) != is_sought
