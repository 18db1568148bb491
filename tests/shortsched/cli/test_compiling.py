import pytest

from shortsched import rehearsal
from shortsched.frame import compiled


@pytest.fixture
def rehearsed(monkeypatch):
    done = []
    monkeypatch.setattr(rehearsal, "REHEARSALS", {name: lambda n=name: done.append(n) for name in "ab"})
    return done


def test_compile_names_each_rehearsal_as_it_is_done(run, rehearsed, monkeypatch):
    monkeypatch.setattr(compiled, "KERNELS", [])
    outcome = run("compile")
    assert (outcome.status, outcome.err, rehearsed) == (0, "", ["a", "b"])
    assert [line.split(":")[0] for line in outcome.out.splitlines()[1:3]] == ["1/2  a", "2/2  b"]


def test_compile_fails_if_its_work_is_not_kept(run, rehearsed, monkeypatch):
    monkeypatch.setattr(compiled, "is_all_cached", lambda: False)
    outcome = run("compile")
    assert outcome.status == 1
    assert "NUMBA_CACHE_DIR" in outcome.err
