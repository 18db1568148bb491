from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import shortsched
from shortsched import InputError
from shortsched.files.reader import read_jobs
from shortsched.files.source import Settings


def test_read_warns_of_its_notes_and_checks_its_keywords(tmp_path):
    path = tmp_path / "jobs.csv"
    path.write_text("name;time;owner\na;1,500;x\n")
    with pytest.warns(UserWarning, match="owner"):
        assert shortsched.read(path, machines=3, decimal=".").times[0] == 1500
    for keywords in ({"machine": 3}, {"decimal": ";"}, {"columns": {"cost": "owner"}}):
        with pytest.raises(shortsched.InputError, match=r"machine|decimal|cost"):
            shortsched.read(path, **keywords)
    with pytest.raises(shortsched.InputError, match="cannot be read"):
        shortsched.read(tmp_path, machines=2)


@pytest.mark.parametrize(
    "content",
    [
        "8 7.5\t1200",
        "8\r\n\r\n 7,5 \r\n1\xa0200\r\n",
        "8, 7.5, 1200\n",
        "8,7.5,1200\n",
        "8\xa07.5;1.2e3",
        "Week 12\n# seconds\n8 # the first\n7.5\n1200\nTotal: 1215.5\n",
        "time\n8\n7.5\n1200\n",
        "8 s\n7.5s\n20 min\n",
        "[8, 7.5, 1200]",
        '{"a": 8, "b": "7.5", "c": "0:20:00"}',
        '{"a": 8, "a": 7.5, "c": 1200}',
        '[["a", 8], ["b", 7.5], ["c", 12e2]]',
        '[{"Name": "a", "time": 8}, {"time": 7.5}, {"time": 1200, "name": null}]',
        '{"Times": [8, 7.5, 1200], "machines": 7, "weights": null}',
    ],
)
def test_every_form_gives_the_same_times(load, content):
    instance = load(content, "jobs").instance
    assert (list(instance.times), instance.machines) == ([8, 7.5, 1200], 2)


def test_numbers_are_exact_at_any_size(load):
    assert list(load(f"{2**63 + 1}\n0\n", "jobs.txt").instance.times) == [2**63 + 1, 0]
    assert load('{"a": 0.12345678901234567891}').instance.times[0] == Fraction("0.12345678901234567891")
    assert load('{"times": [[0.1, null]]}', machines=None).instance.times[0, 0] == Fraction(1, 10)


def test_keywords_override_the_file(load):
    content = '{"times": [1, 2], "machines": 2, "release_dates": [0, 5]}'
    instance = load(content, machines=None, speeds=[1, 2, 3], release_dates=[1, 1]).instance
    assert (instance.machines, list(instance.release_dates)) == (3, [1, 1])


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("3\n4 x5\n", "line 2: time 'x5' is not a number"),
        ("nan\n4\n", "line 1: time 'nan' is not a number"),
        ("3\n#DIV/0!\n", "line 2: time '#DIV/0!' is not a number"),
        ("100,200,300\n", "one time or several"),
        ("3\n1,500\n", "--decimal"),
        ("job size\n1 10\n2 20\n", "--column time="),
        ("p p_cmax 4 2\n5 6 4 0\n", "promises 4 times, but 3 follow"),
        ("p p_cmax x 2\n5 0\n", "p p_cmax n m"),
        ("# nothing\n", "no times"),
        ('{"times": [1], "release_date": [0]}', "did you mean release_dates?"),
        ('{"times": [1], "times": [2]}', "given twice"),
        ('[{"time": 1, "time": 2}]', "given twice"),
        ('{"times": [1, -2.5]}', "times[1]: time '-2.5' is negative"),
        ('{"times": [1, true]}', "times[1] must be a number"),
        ('{"times": [1], "speeds": {"a": 1}}', "not objects"),
        ('{"speeds": [1, 1]}', "times is missing"),
        ('{"a": 1, "b": NaN}', "entry 2 ('b'): time 'NaN'"),
        ('[["a", 1], ["b"]]', "entry 2 must be [name, seconds]"),
        ('{"a": 1,\n"b": 2,}', "line 2 is not valid JSON"),
        ("{}", "no jobs"),
        ("[" + "1" * 5000 + "]", "too many digits"),
        ("[" * 40 + "]" * 40, "nested more than 32"),
        ("[" * 10**5 + "]" * 10**5, "nested more than 32"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_bad_input_is_refused(refusal, content, words):
    assert words in refusal(content, "jobs")


PIECES = [
    *'\n,;\t "[]{}:.-#0159',
    "time",
    "name",
    "time_a",
    "Total",
    "count",
    "eligible",
    "p p_cmax",
    "h",
    "e",
]


@given(st.lists(st.sampled_from(PIECES), max_size=25).map("".join))
def test_any_text_is_read_or_refused(tmp_path_factory, text):
    path = tmp_path_factory.getbasetemp() / "anything"
    path.write_text(text)
    try:
        assert read_jobs(path, Settings(), {"machines": 1}).instance.machines == 1
    except InputError as error:
        assert str(error).startswith(str(path))
