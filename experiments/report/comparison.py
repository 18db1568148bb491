"""The report on two sweeps: did the change make it faster, where, and by how much?"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from experiments.analysis.comparison import COLUMNS, pair_runs, ratios
from experiments.analysis.lineup import Lineup
from experiments.analysis.runs import SETTING, describe, groups
from experiments.analysis.wording import counted, extent, listing, number
from experiments.figures import comparison
from experiments.figures.canvas import paper_style
from experiments.figures.style import setting_title
from experiments.report.cells import Record, records
from experiments.report.page import Section, write_page
from experiments.report.pictures import pages
from experiments.report.report import Report
from experiments.report.tables import ReportTable, write_csv
from experiments.report.terminal import Summary
from shortsched import InputError

_DRIFT = (
    "The intervals cover the variety of the instances, but not a machine that was slower during one of the "
    "sweeps. An algorithm that did not change shows how much that was."
)


def report_comparison(
    out: Path, before: pd.DataFrame, after: pd.DataFrame, about: Mapping[str, Any], lineup: Lineup
) -> Summary:
    """Write compare.csv, figures/ and report.html from two tables of runs."""
    matched = pair_runs(before, after, lineup.dated_variants)
    pairs = matched[~matched.differs]
    if pairs.empty:
        why = ": those of the same name differ, as with other speeds" if len(matched) else ""
        raise InputError(f"the two folders have no run of one algorithm on the same instance{why}")
    out.mkdir(parents=True, exist_ok=True)
    by_setting = ratios(pairs)
    write_csv(by_setting[COLUMNS], out / "compare.csv")
    timed = pairs[pairs.log_ratio.notna() & (pairs.n > 0)]
    parts = [
        (setting_title(where, lines=2), ratios(runs, ["algorithm", "n"]))
        for where, runs in groups(timed, SETTING)
    ]
    report = Report(out, pairs, lineup)
    with paper_style():
        pictures = [
            report.save_figure(comparison.ratio_against_n(page, lineup), "compare", comparison.CAPTION)
            for page in pages(parts)
        ]
    findings = [
        _verdict(row, by_setting[by_setting.algorithm == row["algorithm"]])
        for row in records(ratios(pairs, ["algorithm"]))
    ]
    findings += _cautions(matched, before, after, about)
    table = _table(by_setting)
    sections = [Section("By setting", [table]), Section("Against n", pictures)]
    return Summary(
        findings,
        table,
        write_page(out, "Before and after", findings, sections, about),
        pictures[0].png if pictures else None,
    )


def _ratio_text(row: Record) -> str:
    interval: str = "" if pd.isna(row["low"]) else f" ({number(row['low'], 3)} to {number(row['high'], 3)})"
    return number(row["ratio"], 3) + interval


def _verdict(row: Record, settings: pd.DataFrame) -> str:
    if not row["instances"]:
        text = f"{row['algorithm']} finished no instance both times."
    else:
        faster, slower = int((settings.high < 1).sum()), int((settings.low > 1).sum())
        text = (
            f"{row['algorithm']} takes {_ratio_text(row)} of its earlier time, on "
            f"{counted(row['instances'], 'instance')}. It is clearly faster in {faster} of "
            f"{counted(len(settings), 'setting')}, and clearly slower in {slower}."
        )
        if settings.ratio.count() > 1:
            text += f" By setting, the ratio is {extent(settings.ratio.dropna())}."
    changes = {
        "only_after": "finishes {} that it did not",
        "only_before": "no longer finishes {}",
        "better": "has a better schedule on {}",
        "worse": "has a worse schedule on {}",
    }
    if clauses := [words.format(counted(row[key], "instance")) for key, words in changes.items() if row[key]]:
        text += f" It {listing(clauses)}."
    return text


def _cautions(
    matched: pd.DataFrame, before: pd.DataFrame, after: pd.DataFrame, about: Mapping[str, Any]
) -> list[str]:
    sentences = []
    if differing := matched.case[matched.differs].nunique():
        sentences.append(f"Left out: {counted(differing, 'instance')} with the same name and other contents.")
    if alone := int(
        (before.status != "skipped").sum() + (after.status != "skipped").sum() - 2 * len(matched)
    ):
        sentences.append(f"Left out: {counted(alone, 'run')} that only one of the sweeps made.")
    if changed := [
        key for key in ("cpu", "versions", "threads") if about["before"][key] != about["after"][key]
    ]:
        sentences.append(f"The sweeps also differ in {listing(changed)}, which may explain a change.")
    return [*sentences, _DRIFT]


def _table(by_setting: pd.DataFrame) -> ReportTable:
    cells = pd.DataFrame(
        {
            "Setting": describe(row),
            "Algorithm": row["algorithm"],
            "After / before (95%)": _ratio_text(row),
            "Instances": row["instances"],
            "Only before": row["only_before"] or "",
            "Only after": row["only_after"] or "",
        }
        for row in records(by_setting)
    )
    caption = "Time after over time before: the geometric mean on the instances that finished both times."
    return ReportTable("compare", caption, cells.loc[:, (cells != "").any()])
