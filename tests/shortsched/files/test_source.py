def test_too_many_numbers_or_columns_are_refused_before_they_are_split(refusal, monkeypatch):
    wide = ",".join(f"c{index}" for index in range(120_000))
    for content in (f"time,{wide}\n1,2\n", f"name,time\n{wide}\n", f"|time|\n|-|-|\n{'|' * 120_000}\n"):
        assert "more than 110,000 columns" in refusal(content)
    monkeypatch.setattr("shortsched.files.source.MAX_ROWS", 100_000)
    monkeypatch.setattr("shortsched.files.formats.text.words.MAX_ROWS", 100_000)
    monkeypatch.setattr("shortsched.files.formats.text.words._GAP", None)
    for content in ("1.5; " * 120_000, "12," * 120_000, f"[{'1,' * 120_000}1]"):
        assert "more than 100,000 rows" in refusal(content, "a")


def test_another_code_page_can_be_named(load, refusal):
    content = "name,time\nШлиц,1\n".encode("cp1251")
    assert load(content, encoding="cp1251").instance.names == ("Шлиц",)
    assert "line 2 is not valid ascii" in refusal(content, encoding="ascii")
    assert "not a known" in refusal(content, encoding="rot13")
