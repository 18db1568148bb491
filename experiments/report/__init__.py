"""Turns a table of runs into CSV files, figures, tables and one HTML page.

A `Report` holds the analysed runs, and a plain function fills it with sentences and sections: see
`fill_sweep_report` for the standard one. `write_report` calls such a function and writes the result.

    report, build       the `Report`, and `write_report`
    sweep, comparison   the standard report of a sweep, and the report on two sweeps
    findings, verdicts  ready-made sentences
    pictures, cells     ready-made figures and tables
    page, tables        the HTML page, and tables as Markdown and LaTeX
    terminal            what the command prints at the end
"""

from experiments.report.build import write_report
from experiments.report.report import Report
from experiments.report.terminal import Summary, print_summary

__all__ = ["Report", "Summary", "print_summary", "write_report"]
