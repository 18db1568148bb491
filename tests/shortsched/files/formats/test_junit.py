import pytest

import shortsched

JUNIT = '<testsuite time="9"><testcase classname="{}" name="t" time="{}"><error/></testcase></testsuite>'


def test_junit_names_tests_as_pytest_does_and_keeps_every_one(load):
    jobs = load(
        "<testsuites><testsuite>"
        '<testcase file="t/test_a.py" classname="t.test_a.TestB" name="test_c[1]" time="1,200.5"/>'
        '<testcase name="total" time="1200.5"/><testcase classname="X" name="skipped"/>'
        "</testsuite></testsuites>",
        "report",
    )
    assert jobs.instance.names == ("t/test_a.py::TestB::test_c[1]", "total", "X::skipped")
    assert (list(jobs.instance.times), jobs.units.name) == ([1200.5, 1200.5, 0], "s")


def test_several_reports_or_a_folder_are_one(tmp_path):
    (tmp_path / "more").mkdir()
    paths = [tmp_path / "a.xml", tmp_path / "more" / "b.xml"]
    for seconds, path in enumerate(paths, 1):
        path.write_text(JUNIT.format(path.stem, seconds))
    for given in (tmp_path, paths, [tmp_path, paths[0]]):
        assert shortsched.read(given, machines=2).names == ("a::t", "b::t")
    paths[1].write_text("name,time\n")
    with pytest.raises(shortsched.InputError, match=r"b\.xml is not JUnit XML"):
        shortsched.read(paths, machines=2)


def test_xml_with_entities_or_without_tests_is_refused(refusal):
    assert "declares entities" in refusal('<!DOCTYPE a [<!ENTITY b "c">]>' + JUNIT.format("&b;", 1), "a.xml")
    assert "no testcase" in refusal("<project/>", "pom.xml")
