from fractions import Fraction

import pytest

CLEAN = "name,time\nFräsen,2.5\nweld,1200\n"


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        *(
            CLEAN.encode(code)
            for code in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
        ),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", "\n\n", ",,\n")),
        *(CLEAN.replace(",", separator) for separator in ("\t", ";", "|", " , ", "   ")),
        CLEAN.rstrip(),
        CLEAN + "\x1a",
        "Week 12;\r\n\r\nTask;Duration\r\nFräsen;2,5\r\n;\r\nweld;1.200\r\n",
        "sep=;\nNAME;Processing_Time\nFräsen;2,5\nweld;1 200\n",
        'Time\n" JOB ", "P"\n"Fräsen" , "2.5"\nweld,"1,200"\n',
        ",id,time,name\n0,7,25e-1,Fräsen\n1,8,1'200,weld\n",
        "name,time\nFräsen,5/2\n# to do: more, and more, jobs\nname,time\nweld,+1200.\n",
        "Fräsen,2.5\nweld,1200\n",
        "2.5\tFräsen\n1200\tweld\n",
        CLEAN + "Total,1202.5\n",
        CLEAN + ",1202.5\n",
        CLEAN + "TOTAL:,=SUM(B2:B3)\n",
        "name,time\nGrand total,1203\nFräsen,2.5\nSubtotal,2.5\nweld,1200\nHall B total,1200\n",
    ],
)
def test_a_file_as_people_save_it_reads_like_a_clean_one(load, content):
    instance = load(content).instance
    assert (instance.names, list(instance.times)) == (("Fräsen", "weld"), [Fraction(5, 2), 1200])


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("name,time\na,3\nb,-2\n", "line 3: time '-2' is negative"),
        ("name,time\na,3\nb,\nc,4\n", "line 3: time is empty"),
        ("name,time\n\n\na,3\nb\n", "line 5: time is empty"),
        ('name,time\n"a\nb",3\nc,NaN\n', "line 4: time 'NaN' is not a number"),
        ("name,time\na,10²\n", "line 2: time '10²' is not a number"),
        ("name,time\na,1/0\n", "line 2: time '1/0' is not a number"),
        ("name,time\na,1:75:00\n", "line 2: time '1:75:00' is not a number"),
        ("name,time\na,1e999\n", "line 2: time '1e999' has more than 400 digits"),
        ("name,time\na," + "9" * 5000, "has more than 400 digits"),
        ("name,time,release\na,1,2026-03-01\n", "line 2: release '2026-03-01' is a date"),
        ("name,time,count\na,1,2\nb,1,2.5\n", "line 3: count '2.5' is not a whole number"),
        ("name,time,count\na,1,0:00:02\n", "line 2: count '0:00:02' is not a number"),
        ("name,time\na,2,5\n", "line 2 has more cells than the header"),
        ('name,time\na,1\n"b,2\nc,3\n', "line 3 opens a quote"),
        ("name;time\na;1,5\nb;2.5\n", "line 3: time '2.5' does not fit the file's decimal mark"),
        ("name,time,eligible\na,5,M1\nb,4,Dee\n", "line 3: there is no machine 'Dee'"),
        ("name,time,eligible\na,5,0 1\n", "the machines are M1, M2"),
        ("name,time_a,time_b\nx,,\n", "line 2: the job has no time on any machine"),
        ("time,name\n1,a\n#N/A,b\n", "line 3: time '#N/A' is not a number"),
        ("name,time\n#1,1\n#2,\n", "line 3: time is empty"),
        ("name,time\n", "no jobs"),
        (" \n", "empty"),
        ("name,cost\na,1\nb,2\n", "--column time="),
        ("id,cost\n1,10\n2,20\n", "--column time="),
        ("1,10\n2,20\n", "no header"),
        (b"\xd0\xcf\x11\xe0 and so on", "save it as"),
        (b"name,time\na\0,1", "line 2 has a zero byte"),
    ],
)
def test_bad_input_is_refused_with_its_place_and_value(refusal, content, words):
    assert words in refusal(content)


@pytest.mark.parametrize(
    ("content", "flag", "setting", "times"),
    [
        ('time\n"1,500"\n20\n', "--decimal", {"decimal": "."}, [1500, 20]),
        ("name;time\na;1,500\n", "--decimal", {"decimal": ","}, [1.5]),
        ("name;time\na;1.500\n", "--decimal", {"decimal": ","}, [1500]),
        ("time\n1:30\n", "--clock", {"clock": "h:mm"}, [5400]),
        ("time\n1:30\n", "--clock", {"clock": "m:ss"}, [90]),
        ("name,time\na,1\nTotal,9\n", "--totals", {"totals": "skip"}, [1]),
        ("name,time\na,1\nTotal,9\n", "--totals", {"totals": "keep"}, [1, 9]),
        ("time,duration\n1,2\n", "--column", {"columns": {"time": "DURATION"}}, [2]),
        ("time,time_a,time_b\n1,2,3\n", "--column", {"columns": {"time": "time_b"}}, [3]),
        ("job,Aufwand\na,4\nb,5\n", "--column", {"columns": {"time": "Aufwand"}}, [4, 5]),
    ],
)
def test_an_ambiguity_names_the_flag_that_settles_it(load, refusal, content, flag, setting, times):
    assert flag in refusal(content)
    assert list(load(content, **setting).instance.times) == times


@pytest.mark.parametrize(
    ("content", "words", "n"),
    [
        ("Week 12\nname,time\na,1\n", "line 1 is above the header", 1),
        ("name,time,Owner\na,1,x\n", "ignored columns: 'Owner'", 1),
        ("name,time\na,1\nb,2\nTotal,3\n", "line 4: 'Total' is the sum of other rows", 2),
        ("name,time,count\na,1,4\nb,2,1\nSum,6,5\n", "line 4: 'Sum' is the sum of other rows", 5),
        ("name,time\na,1\nTotal station survey,7\n", "line 3: 'Total station survey' is scheduled", 2),
        ("name,time\na,1\n# b,2\n", "line 3 begins with #, but has a time", 2),
        ("o,1\np,2\nq,3\n", "there is no header", 3),
        ("time\n1\n2\n4\n7\n", "line 5: time '7' is the sum of the others", 4),
        ("name,time\na,1\na,2\n", "share a name: 'a'", 2),
        ("name,time,weight\na,1,0\n", "without --rejection-budget", 1),
        ("name,time,due\na,1,next week\n", "see --objective", 1),
        ("name,time,count\na,1,\n", "line 2: count is empty; empty means 1", 1),
        ("name\ttime\na\t1.500\n", "read with a decimal point", 1),
        ("name,time\na,0:01:00\nb,90\n", "line 3: time '90' has no unit", 2),
        ('name,time\n"a,1\nb",2\n', "lines 2 to 3 are one row", 1),
        (b"name,time\n\xc3\xa4,1\n\xe4,1\n", "line 3 is not UTF-8", 2),
    ],
)
def test_nothing_is_skipped_or_assumed_without_a_note(load, content, words, n):
    jobs = load(content)
    assert words in "\n".join(jobs.notes)
    assert jobs.instance.n == n


def test_the_machines_must_be_given(refusal):
    assert "--machines" in refusal(CLEAN, machines=None)


def test_limits_on_size(monkeypatch, refusal):
    monkeypatch.setattr("shortsched.files.source.MAX_ROWS", 3)
    assert "more than 3 rows" in refusal("time\n" + "1\n" * 4)
    assert "more than 3 rows" in refusal("1 " * 40)
    monkeypatch.setattr("shortsched.files.source.MAX_BYTES", 5)
    assert "larger than" in refusal(CLEAN)
