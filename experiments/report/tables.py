"""Tables as CSV, Markdown, LaTeX and HTML. Every cell is escaped, so a user's text stays text."""

import re
import textwrap
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
from markupsafe import Markup, escape

from experiments.analysis.wording import TIMES
from experiments.records.table import text_cell
from shortsched.frame.widths import FLOAT_LIMIT

# Settings, which must not be rounded like measurements, since tables are joined on them.
_WHOLE_COLUMNS = ["p_max", "w_max", "n", "n_compared", "start", "stop", "p_low", "p_high"]
_DIGITS = "%.10g"
_RAISED = "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"
_LATEX = str.maketrans(
    {
        **{sign: "\\" + sign for sign in "&%$#_{}"},
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": "$<$",
        ">": "$>$",
        "|": "$|$",
        # A row that starts with one of these would be read as an argument of the line break before it.
        "[": "{[}",
        "*": "{*}",
        "≤": r"$\le$",
        "≥": r"$\ge$",
        "≈": r"$\approx$",
        "∞": r"$\infty$",
        "\N{MINUS SIGN}": "$-$",
        "±": r"$\pm$",
        "†": r"$\dagger$",
        "‡": r"$\ddagger$",
        "µ": r"$\mu$",
        TIMES: r"$\times$",
    }
)


@dataclass(frozen=True)
class ReportTable:
    """A table for readers.

    Attributes:
        name: The stem of its files.
        cells: Shown as they are, so round numbers first. A missing value is left blank.
        formulas: Columns of our own formulas, with powers written as in `p^{m-1} n`.
        footnote: What the terminal prints under it.
    """

    name: str
    caption: str
    cells: pd.DataFrame
    formulas: tuple[str, ...] = ()
    footnote: str = ""

    def header(self) -> list[str]:
        return [str(column) for column in self.cells.columns]

    def rows(self, text: Callable[[str], str] = str, formula: Callable[[str], str] = str) -> list[list[str]]:
        """Each cell on one line, passed through `text` or `formula`."""
        writers = [formula if column in self.formulas else text for column in self.header()]
        return [
            [
                "" if pd.isna(cell) or cell == "" else write(" ".join(str(cell).split()))
                for write, cell in zip(writers, row, strict=True)
            ]
            for row in self.cells.itertuples(index=False)
        ]

    def html_rows(self) -> list[list[str]]:
        return self.rows(
            lambda text: escape(text.replace(" = ", "\xa0=\xa0")),
            lambda formula: Markup(_superscripts(escape(formula))),
        )

    def markdown(self) -> str:
        header = [_markdown(name) for name in self.header()]
        rows = [header, ["---"] * len(header), *self.rows(_markdown, _superscripts)]
        return "".join(f"| {' | '.join(row)} |\n" for row in rows) + f"\n{_markdown(self.caption)}\n"

    def latex(self) -> str:
        """A `tabular` to put inside one's own `table`. It needs the booktabs package."""
        header = [_stacked(textwrap.wrap(name, 16, break_long_words=False), "b") for name in self.header()]
        rows = self.rows(lambda cell: _stacked(re.split("(?<=;) ", cell), "t"), _latex_formula)
        lines = [
            f"% {_latex(' '.join(self.caption.split()))}",
            r"% Needs \usepackage{booktabs}.",
            rf"\begin{{tabular}}{{{'l' * len(header)}}}",
            r"\toprule",
            " & ".join(header) + r" \\",
            r"\midrule",
            *(" & ".join(row) + r" \\" for row in rows),
            r"\bottomrule",
            r"\end{tabular}",
        ]
        return "\n".join(lines) + "\n"


def write_table(table: ReportTable, folder: Path) -> None:
    """Write the table as Markdown and LaTeX."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / f"{table.name}.md").write_text(table.markdown(), encoding="utf-8")
    (folder / f"{table.name}.tex").write_text(table.latex(), encoding="utf-8")


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    """Write data for programs. Text that a spreadsheet would run as a formula gets an apostrophe."""
    guarded = frame.copy()
    for column in frame.select_dtypes(exclude=["number", "bool"]):
        guarded[column] = pd.Series(map(text_cell, frame[column]), frame.index, dtype=object)
    for column in frame.select_dtypes("float").columns.intersection(_WHOLE_COLUMNS):
        guarded[column] = frame[column].map(_in_full, na_action="ignore")
    guarded.to_csv(path, index=False, float_format=_DIGITS, lineterminator="\n")


def _in_full(value: float) -> str:
    return f"{value:.0f}" if value < FLOAT_LIMIT and value.is_integer() else _DIGITS % value


def _superscripts(formula: str) -> str:
    return str(formula).replace("^{", "<sup>").replace("}", "</sup>")


def _latex_formula(formula: str) -> str:
    return "$" + formula.replace("r#", r"r_{\#}").replace("min(", r"\min(") + "$"


def _markdown(text: str) -> str:
    # An underscore inside a word starts no emphasis, and names read better without the backslash.
    return re.sub(r"[\\`*\[\]<>|&$~]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", text)


def _latex(text: str) -> str:
    lowered = str.maketrans(_RAISED, "-0123456789")
    escaped = re.sub(
        f"[{_RAISED}]+", lambda run: f"$^{{{run[0].translate(lowered)}}}$", text.translate(_LATEX)
    )
    return re.sub(r"\b([pw])\\_max\b", r"$\1_{\\max}$", escaped)


def _stacked(lines: list[str], anchor: str) -> str:
    """A LaTeX cell of several lines, which keeps a table within the page."""
    text = r" \\ ".join(map(_latex, lines))
    return rf"\begin{{tabular}}[{anchor}]{{@{{}}l@{{}}}}{text}\end{{tabular}}" if len(lines) > 1 else text
