from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from shortsched import InputError
from shortsched.files.reader import read_jobs
from shortsched.files.source import Settings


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


@pytest.mark.parametrize(
    "content", ["p p_cmax 3 2\n5 0 4 0\n", "c remark\np p_cmax 3 2\n5\n0\n4", "2 3\n5 0 4"]
)
def test_benchmark_files_give_their_machines(load, content):
    instance = load(content, "a.txt", machines=None).instance
    assert (list(instance.times), instance.machines) == ([5, 0, 4], 2)


def test_with_machines_given_m_and_n_need_the_format(load):
    jobs = load("2 3\n5 6 4", "a.txt", machines=4)
    assert jobs.instance.n == 5
    assert "--format m-n-times" in jobs.notes[0]
    instance = load("2 3\n5 6 4", "a.txt", machines=4, format="m-n-times").instance
    assert (instance.n, instance.machines) == (3, 4)


def test_json_lists_eligible_machines_by_name_or_index(load):
    content = '{"times": [1, 2, 3], "machines": ["A", "B"], "eligible": [["b"], [0], null]}'
    assert load(content, machines=None).instance.allowed.tolist() == [[0, 1], [1, 0], [1, 1]]


@pytest.mark.parametrize(
    "content",
    [
        '{"times": [1, 2], "eligible": [[false, true], [true, false]]}',
        '{"times": [1, 2], "eligible": [["M2", "m2"], ["M1", 0]]}',
        '[{"time": 1, "eligible": [false, true]}, {"time": 2, "eligible": [true, false]}]',
        "name,time,eligible\na,1,M2 M2\nb,2,M1 M1\n",
    ],
)
def test_a_mask_is_read_and_a_repeated_name_is_no_mask(load, content):
    assert load(content, machines=2).instance.allowed.tolist() == [[0, 1], [1, 0]]


def test_json_with_a_table_of_0s_and_1s_is_told_what_to_write(refusal):
    assert "true and false in JSON" in refusal('{"times": [1, 2], "eligible": [[0, 1], [1, 1]]}', machines=2)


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
