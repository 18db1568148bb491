import pytest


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
