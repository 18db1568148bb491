import csv
import json
from pathlib import Path

import pytest

JOBS = "name,time,release,eligible\na,4,0,\nb,3,2,Ann\nc,2,0,\n"
COMMAND = "verify jobs plan --machines Ann,Bob --speeds 3,1 --capacities 2,3"


@pytest.mark.parametrize(
    ("plan", "words"),
    [
        ("job,machine\nb,Ann\na,ann\nc,Bob\n", "makespan 3.\n"),
        ("Plan\nWorker;Start;Task\nAnn;0;a\nAnn;2,5;b\nBob;1;c\n", "makespan 3.5.\nWith no needless waiting"),
        ("job,machine,end\na,Ann,4.33333333333333\nb,Ann,3\nc,Bob,2\n", "(exactly 13/3)"),
        ("job,machine,start\nb,Ann,0:00:02\na,Bob,0\nc,Bob,0:00:04\n", "makespan 6.\n"),
        (
            '[{"job":"a","machine":"Bob"},{"job":"b","machine":"Ann"},{"job":"c","machine":"Ann"}]',
            "4.",
        ),
    ],
)
def test_a_schedule_by_anyone_is_valued(run, plan, words):
    outcome = run(COMMAND, jobs=JOBS, plan=plan)
    assert outcome.status == 0
    assert words in outcome.out


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("a,Ann\nb,Ann", "job c is left out"),
        ("a,Ann\nb,Ann\nc,", "job c is left out"),
        ("a,Ann\nb,Ann\nc,Bob\nc,Bob", "line 5: job 'c' is listed too often"),
        ("a,Ann\nb,Ann\nd,Bob", "line 4: job 'd' is not among the jobs"),
        ("a,Ann\nb,Ann\nc,Cy", "line 4: there is no machine 'Cy'"),
        ("a,Ann\nb,Bob\nc,Bob", "job b cannot run on Bob"),
        ("a,Ann\nb,Ann\nc,Ann", "its capacity is 2"),
        ("a,Bob,0\nb,Ann,1.999\nc,Bob,4", "line 3: job 'b' starts at 1.999, before its release at 2"),
        ("a,Bob,-1\nb,Ann,2\nc,Bob,4", "line 2: job 'a' starts at -1"),
        ("a,Bob,0\nb,Ann,2\nc,Bob,3.999", "line 4: job 'c' starts at 3.999, but 'a' runs until 4"),
        ("a,Bob,0,3\nb,Ann,2,3\nc,Bob,4,6", "line 2: job 'a' ends at 4, not at 3"),
    ],
)
def test_a_broken_rule_is_named(run, rows, words):
    outcome = run(COMMAND, jobs=JOBS, plan=f"job,machine,start,end\n{rows}\n")
    assert outcome.status == 1
    assert words in outcome.out


@pytest.mark.parametrize(
    ("plan", "words"),
    [
        ("job,start\na,0\n", "needs the columns job and machine"),
        ("job,machine,start\na,Ann,soon\n", "plan: line 2: start 'soon' is not a number"),
        ("job,machine,start\na,Ann,0\nb,Ann,\nc,Bob,0\n", "line 3: the job has no start time"),
        ("job,machine,copies\na,Ann,0.5\n", "not a whole number"),
        ('{"a": "Ann"}', "must be a list"),
        ('{"format_version": 2, "schedule": []}', "a later release"),
    ],
)
def test_an_unreadable_schedule_is_bad_input(run, plan, words):
    outcome = run(COMMAND, jobs=JOBS, plan=plan)
    assert outcome.status == 2
    assert words in outcome.err


def test_a_claimed_objective_is_checked(run):
    plan = '{"objective": "4", "schedule": [{"job": "J1", "machine": "M1"}]}'
    assert run("verify jobs plan -m 1", jobs="5", plan=plan)[:2] == (
        1,
        "Not a valid schedule: its makespan is 5, but it claims 4\n",
    )


def test_an_overlap_of_one_shows_among_huge_times(run):
    plan = f"job,machine,start\nJ1,M1,0\nJ2,M1,{10**17 - 1}\n"
    assert run("verify jobs plan -m 1", jobs=f"{10**17} 5", plan=plan).status == 1


def test_due_dates_are_judged_by_the_times_as_written(run):
    files = {"jobs": "name,time,weight,due\na,2,1,3\nb,2,4,3\n", "plan": "job,machine,start\nb,M1,1.5\n"}
    assert "after its due date" in run("verify jobs plan -m 1 --objective weighted_tardy", **files).out
    assert "lateness 0.5." in run("verify jobs plan -m 1 --objective lmax --rejection-budget 1").out


def test_namesakes_are_told_apart_by_length_or_position(run):
    def verify(plan):
        return run("verify jobs plan -m 2", jobs="name,time\nx,1\nx,5\nx,1\n", plan=plan)

    assert "makespan 5." in verify("job,machine,start,end\nx,M1,0,5\nx,M2,0,1\nx,M2,1,2\n").out
    assert "makespan 6." in verify("job,machine,position\nx,M1,1\nx,M1,2\nx,M2,3\n").out
    assert "add a column position" in verify("job,machine\nx,M1\nx,M1\nx,M2\n").err


def test_a_certificate_is_written_checked_and_cannot_be_altered(run):
    written = json.loads(run("solve jobs -m 2 --certify --json", jobs="1 2 2 2").out)
    assert "Valid certificate" in run("verify jobs plan -m 2", plan=json.dumps(written)).out
    for forged in ({"values": [1, 0, 0, 0]}, {"values": [0, 1, 1, 1.5]}, {"values": "0111"}, []):
        outcome = run("verify jobs plan -m 2", plan=json.dumps(written | {"certificate": forged}))
        assert outcome.status == 1 and "Not a valid certificate" in outcome.out
    assert "certificate" not in json.loads(run("solve jobs -m 2 --json").out)


@pytest.mark.parametrize(("version", "status"), [("1.0", 0), ('"1"', 0), ("2", 2)])
def test_a_format_version_counts_by_its_value(run, version, status):
    plan = f'{{"format_version": {version}, "schedule": [{{"job": "J1", "machine": "M1"}}]}}'
    assert run("verify jobs plan -m 1", jobs="5", plan=plan).status == status


RISKY = ["x;=1+1", "x;'=1+1", "x;''=1+1", "x\t@a", "x\n+1", "x\r\n-1", 'x;"=1"', "x; =2", ";=3", '"=4', "x;y"]
RISKY_JOBS = json.dumps(
    {"times": [*range(1, len(RISKY) + 1)], "names": RISKY, "machines": ["m;=1", "m;'=1"], "speeds": [1, 2]}
)


@pytest.mark.parametrize("separator", ",;\t")
def test_no_cell_of_a_plan_is_a_formula_wherever_it_is_split(run, separator):
    assert run("solve jobs.json -o plan.csv", jobs_json=RISKY_JOBS).status == 0
    with Path("plan.csv").open(newline="") as file:
        cells = [cell for row in csv.reader(file, delimiter=separator) for cell in row]
    assert len(cells) > len(RISKY)
    assert [cell for cell in cells if cell.lstrip().startswith(tuple("=+-@"))] == []
    assert "makespan 22." in run("verify jobs.json plan.csv").out


def test_plans_without_apostrophes_inside_names_verify(run):
    """As in JSON, and in the CSV of earlier releases."""
    assert run("solve jobs.json -o plan.json", jobs_json=RISKY_JOBS).status == 0
    entries = json.loads(Path("plan.json").read_text())["schedule"]
    with Path("plan.csv").open("w", newline="") as file:
        csv.writer(file).writerows([entries[0].keys(), *(entry.values() for entry in entries)])
    for plan in ("plan.json", "plan.csv"):
        assert "makespan 22." in run(f"verify jobs.json {plan}").out
