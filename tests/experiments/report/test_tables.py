import pandas as pd
import pytest

from experiments.analysis.wording import duration, number
from experiments.report.tables import ReportTable, write_csv

TABLE = ReportTable(
    "t", "A caption", pd.DataFrame({"Name": ["<b>a_b|$5%\n#", None], "Bound": ["p^{2r#} n", ""]}), ("Bound",)
)


def test_text_is_escaped_and_formulas_are_typeset():
    assert r"$<$b$>$a\_b$|$\$5\% \# & $p^{2r_{\#}} n$ \\" in TABLE.latex()
    assert r"| \<b\>a_b\|\$5% # | p<sup>2r#</sup> n |" in TABLE.markdown()
    assert TABLE.html_rows() == [["&lt;b&gt;a_b|$5% #", "p<sup>2r#</sup> n"], ["", ""]]


def test_latex_holds_only_ascii():
    cells = pd.DataFrame({"x": [number(3e9), duration(2e-5), "1.00 ± 0.10 †", "≤ 3 to ∞"]})
    latex = ReportTable("t", "± and † are explained", cells).latex()
    assert latex.isascii()
    assert r"3$\times$10$^{9}$" in latex


def test_a_spreadsheet_runs_no_name_as_a_formula(tmp_path):
    write_csv(pd.DataFrame({"name": ["=1+1", "a=b", None], "value": [-1.5, 2, None]}), tmp_path / "t.csv")
    assert (tmp_path / "t.csv").read_text() == "name,value\n'=1+1,-1.5\na=b,2\n,\n"


@pytest.mark.parametrize(
    ("value", "text"), [(0.0123, "0.012"), (9.96, "10"), (128, "128"), (127.5, "130"), (123456.7, "120,000")]
)
def test_numbers_are_rounded_for_readers(value, text):
    assert number(value) == text
