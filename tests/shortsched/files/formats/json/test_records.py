import json

import pandas as pd
import pytest

FRAME = pd.DataFrame({"name": ["cart", "user"], "time": [5.25, 7], "owner": ["Ada", "Bo"]})
RECORDS = [{"title": "cart", "duration": 5.25}, {"title": "user", "duration": 7}]


@pytest.mark.parametrize(
    "document",
    [
        *(FRAME.to_json(orient=orient) for orient in ("columns", "index", "split", "table", "records")),
        FRAME.to_json(orient="records", lines=True),
        FRAME.set_index("name").to_json(),
        FRAME.set_index("name").to_json(orient="index"),
        FRAME.to_dict("list"),
        FRAME.set_index("name").time.to_json(orient="split"),
        {
            "suites": [
                {
                    "title": "s",
                    "specs": [{"title": "cart", "results": [{"duration": 5.25}]}],
                    "suites": [{"specs": [{"title": "user", "results": [{"duration": 7}]}]}],
                }
            ]
        },
        {
            "duration": 13,
            "tests": [
                {"nodeid": r["title"], "setup": {"duration": 1}, "call": {"duration": r["duration"] - 1}}
                for r in RECORDS
            ],
        },
        {"version": 2, "timings": {"cart": 5.25, "user": 7}},
        {"stats": {"duration": 13, "tests": 2}, "tests": RECORDS, "passes": RECORDS[:1], "pending": []},
        {"run": {"suites": [{"id": 1, "tests": RECORDS[:1]}, {"id": 2, "tests": RECORDS[1:]}]}},
        [{"spec": record["title"], "stats": {"duration": record["duration"]}} for record in RECORDS],
        '{"event": "start"}\n{"test": "cart", "elapsed": 5.25}\n\n{"test": "user", "elapsed": 7}\n',
        "\n".join(
            json.dumps(
                {"Action": "pass", "Package": "p", "Elapsed": seconds} | ({"Test": test} if test else {})
            )
            for test, seconds in (("cart/empty", 5), ("cart", 5.25), ("user", 7), ("", 12.3))
        ),
    ],
)
def test_records_wherever_they_are(load, document):
    instance = load(document if isinstance(document, str) else json.dumps(document), "jobs").instance
    assert dict(zip(instance.names, instance.times, strict=True)) == {"cart": 5.25, "user": 7}


@pytest.mark.parametrize(
    "content",
    [
        '{"test": "a"}\n{"test": "a", "time": 2}\n{"test": "b"}\n',
        '{"suites": [{"tests": [{"name": "a", "time": 2}]}, {"tests": [{"name": "b"}]}]}',
        "ok  \ta\t2.000s\nok  \tb\t(cached)\n",
    ],
)
def test_a_test_without_a_time_is_kept(load, content):
    jobs = load(content, "report")
    assert (jobs.instance.names, list(jobs.instance.times)) == (("a", "b"), [2, 0])
    assert "count as 0" in "".join(jobs.notes)


def test_the_machines_may_stand_beside_the_records(load):
    assert load(json.dumps({"speeds": [1, 2, 3], "jobs": RECORDS}), machines=None).instance.speeds == (
        1,
        2,
        3,
    )


def test_two_places_with_jobs_need_a_choice(load, refusal):
    content = json.dumps({"unit": RECORDS[:1], "browser": RECORDS[1:]})
    assert "'unit', 'browser'; choose with --records" in refusal(content)
    assert [load(content, records=place).instance.n for place in ("unit", "*")] == [1, 2]
    assert "but at 'unit'" in refusal(content, records="all")


def test_records_within_records_are_not_counted_twice(load):
    content = json.dumps({"suites": [{"name": "shop", "duration": 12.25, "tests": RECORDS}]})
    assert load(content).instance.names == ("shop",) and "--records suites.tests" in "".join(
        load(content).notes
    )
    assert load(content, records="suites.tests").instance.names == ("cart", "user")


def test_numbers_under_unknown_keys_are_not_flattened(load, refusal):
    assert "entry 2 must be an object" in refusal('[{"time": 1}, 7]')
    assert "none of the keys cpu, gpu is a time" in refusal(
        '{"a": {"cpu": 1, "gpu": 2}, "b": {"cpu": 3, "gpu": 4}}'
    )
    assert load('{"a.py": {"x": 1}, "b.py": {"y": 2, "z": 4}}').instance.names == (
        "a.py::x",
        "b.py::y",
        "b.py::z",
    )
