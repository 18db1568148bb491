import pytest


@pytest.mark.parametrize(
    ("content", "flag", "setting", "fields"),
    [
        ("1 9 4\n2 8 6\n3 5 5\n", "--column time=2", {"columns": {"time": "2"}}, ([9, 8, 5], 3)),
        ("3\n9\n8\n6\n", "--format n-times", {"format": "n-times"}, ([9, 8, 6], 3)),
        ("3 2\n9 8 6\n", "--format n-m-times", {"format": "n-m-times"}, ([9, 8, 6], 3)),
        ("3\n10\n9\n8\n6\n", "--format bpplib", {"format": "bpplib"}, ([9, 8, 6], 3)),
        ("2\n10\n9 4\n8 1\n", "--format bpplib", {"format": "bpplib"}, ([9, 8], 5)),
    ],
)
def test_bare_numbers_stay_times_and_the_other_reading_is_named(load, content, flag, setting, fields):
    jobs = load(content, "a.txt")
    assert jobs.instance.n == len(content.split()) and flag in "".join(jobs.notes)
    instance = load(content, "a.txt", **setting).instance
    assert (list(instance.times), instance.n) == fields
    assert load(content, "a.txt", format="text").notes == []


def test_benchmarks_that_show_their_format(load, refusal):
    pairs = "2 3\n3\n0 5 1 6 2 7\n2 1 0 3 1 2\n"
    assert list(load(pairs, "a.txt", machines=None).instance.times) == [[5, 6, 7], [3, 2, 1]]
    assert "name each machine once" in refusal(pairs.replace("2 7", "1 7"), "a.txt", format="machine-pairs")
    assert load("4 2\n9 8 6 5\n", "a.txt", machines=None).instance.machines == 2
    assert list(load("track x\nchr1\t10\t70\n2\t0\t5\tgene\n", "a.bed").instance.times) == [60, 5]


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
