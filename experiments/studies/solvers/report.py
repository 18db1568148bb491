"""The comparison of auto with the outside solvers."""

import pandas as pd

from experiments.analysis.wording import counted, duration, listing, number
from experiments.figures import profiles
from experiments.report import pictures
from experiments.report.cells import MOST_LISTED, case_text, records
from experiments.report.page import Section
from experiments.report.report import Report
from experiments.report.sweep import fill_sweep_report
from experiments.report.tables import ReportTable, write_csv
from experiments.studies.solvers import scatter
from experiments.studies.solvers.duel import OUTSIDE, duel, score


def _is_comparable(runs: pd.DataFrame) -> bool:
    """Whether auto met an outside solver, and one of them proved something."""
    names = set(runs.algorithm)
    proofs = runs.proved & runs.algorithm.isin(["auto", *OUTSIDE])
    return "auto" in names and not names.isdisjoint(OUTSIDE) and bool(proofs.any())


def fill_solver_report(report: Report) -> None:
    """Write solvers.csv and draw the figures. Runs that hold no such comparison get a sweep's report."""
    runs, lineup = report.runs, report.lineup
    if not _is_comparable(runs):
        fill_sweep_report(report)
        return
    cases, rivals = duel(runs), [name for name in OUTSIDE if name in set(runs.algorithm)]
    parts = [("", "all", cases)]
    for column in ("series", "variant", "family"):
        if cases[column].nunique() > 1:
            parts += [(column, str(name), part) for name, part in cases.groupby(column)]
    scores = pd.DataFrame([{"by": by, "group": name, **score(part)} for by, name, part in parts])
    write_csv(scores, report.out / "solvers.csv")

    table, limit = _score_table(scores, rivals), runs.time_limit.max()
    plots = [
        report.save_figure(profiles.cactus(runs, lineup), "cactus", profiles.CACTUS_CAPTION),
        report.save_figure(scatter.duel_scatter(cases, limit, lineup), "scatter", scatter.CAPTION),
    ]
    report.title = f"auto against {listing(rivals)}"
    report.findings = _findings(cases, rivals, limit)
    report.main_table = table
    report.sections = [
        Section(report.title, [table, *plots, _loss_table(cases)]),
        Section("Profiles", pictures.performance_profiles(report)),
    ]


def _score_table(scores: pd.DataFrame, rivals: list[str]) -> ReportTable:
    rows = [
        {
            "By": row["by"] if row["first"] else "",
            "Instances": row["group"],
            "Count": row["cases"],
            **{name: row[name] for name in ("auto", *rivals)},
            "Together": row["outside"],
            "Ratio": f"{'≤ ' if row['missed'] else ''}{number(row['ratio'])}",
            "Losses": row["lost"],
        }
        for row in records(scores.assign(first=~scores.by.duplicated()))
    ]
    caption = (
        "Instances proved by each solver, and by the outside solvers together. The ratio is the geometric "
        "mean of the better outside time over auto's, on the instances that they prove. It is an upper "
        "bound (≤) if auto misses one of those. In a loss an outside solver has the first proof."
    )
    return ReportTable("solvers", caption, pd.DataFrame(rows))


def _loss_table(cases: pd.DataFrame) -> ReportTable:
    lost = cases[cases.lost].sort_values("ratio")
    rows = [
        {
            "Instance": case_text(row),
            "auto": duration(row["auto"]) or "no proof",
            "Faster solver": row["better"],
            "Its time": duration(row["outside"]),
        }
        for row in records(lost.head(MOST_LISTED))
    ]
    return ReportTable(
        "losses", f"Where auto loses: the worst {len(rows)} of {len(lost)}.", pd.DataFrame(rows)
    )


def _findings(cases: pd.DataFrame, rivals: list[str], limit: float) -> list[str]:
    total = score(cases)
    theirs = listing(f"{name} {total[name]}" for name in rivals)
    together = f", or {total['outside']} together" if len(rivals) > 1 else ""
    findings = [
        f"With {duration(limit)} for each of {counted(len(cases), 'instance')}, auto proves {total['auto']}; "
        f"{theirs}{together}."
    ]
    if not total["outside"]:
        return findings
    both = cases[cases.auto.notna() & cases.outside.notna()]
    if len(both):
        findings.append(
            f"On the {len(both)} that both sides prove, auto is {number(score(both)['ratio'])} times as "
            "fast as the better outside solver (geometric mean)."
        )
    lost = cases[cases.lost]
    if lost.empty:
        return [*findings, "auto is not slower on any instance that an outside solver proves."]
    classes = (lost.variant + " " + lost.family).value_counts().head(3)
    missed = f"{total['missed']} of them with no proof" if total["missed"] else "though it proves them all"
    worst = listing(f"{name} ({count})" for name, count in classes.items())
    return [*findings, f"auto loses on {len(lost)}, {missed}. The most losses are on {worst}."]
