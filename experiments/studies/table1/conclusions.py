"""What a reader should conclude from the measured Table 1, and what its data cannot show."""

import pandas as pd

from experiments.analysis.crossovers import FOUND, MOST_OVERHEAD
from experiments.analysis.laws import FACTORS
from experiments.analysis.runs import SETTING, describe, groups, matching
from experiments.analysis.wording import counted, duration, extent, listing, number, size
from experiments.report.cells import exponent_text, records
from experiments.report.tables import ReportTable
from experiments.studies.algorithms import BUNDLED, LINEUP, OURS, YARDSTICKS
from experiments.studies.table1.bounds import against_job_by_job
from experiments.studies.table1.measured import forecast_at


def overtaking(crossovers: pd.DataFrame, speedups: pd.DataFrame) -> str:
    ties = against_job_by_job(crossovers[(crossovers.curve == "") & crossovers.n_compared.notna()])
    leads = against_job_by_job(speedups[(speedups.basis == "time") & speedups.kind.isin(FOUND)])
    clean = leads[leads.overhead_share <= MOST_OVERHEAD]
    counts = listing(f"a {factor}-fold lead in {(clean.factor == factor).sum()}" for factor in FACTORS)
    return (
        f"{OURS} ends up ahead of the job-by-job DP in {(ties.kind != 'not_reached').sum()} of "
        f"{counted(len(ties), 'setting')}, over {counted(ties.variant.nunique(), 'row')} of Table 1. With "
        f"at most {MOST_OVERHEAD:.0%} overhead, the runs find {counts}."
    )


def laws_found(laws: pd.DataFrame) -> list[str]:
    timed = against_job_by_job(laws[(laws.basis == "time") & (laws.family == "uniform")])
    if timed.empty:
        return []
    outside = timed[(timed.proven_exponent < timed.low) | (timed.proven_exponent > timed.high)]
    clauses = [f"{describe(law)}, with {exponent_text(law)}" for law in records(outside)]
    return [
        f"Time covers at most a {number((timed.p_high / timed.p_low).max())}-fold range of p_max, so its "
        f"{counted(len(timed), 'fitted exponent')} are uncertain by {extent(timed.high - timed.exponent)}. "
        + (f"The exponent of our bound lies outside the interval for {listing(clauses)}. " if clauses else "")
        + "The law itself rests on the forecast."
    ]


def forecast_error(speedups: pd.DataFrame, forecast: pd.DataFrame) -> list[str]:
    sentences = []
    for where, found in groups(speedups[speedups.kind.isin(FOUND)], ["factor"]):
        clauses = []
        for basis, own in found.groupby("basis"):
            ratios = pd.Series(
                [lead["n"] / forecast_at(forecast, lead) for lead in records(own)], dtype=float
            ).dropna()
            if len(ratios):
                clauses.append(
                    f"{extent(ratios)} in {basis} (median {number(ratios.median())}, "
                    f"{counted(len(ratios), 'setting')})"
                )
        if clauses:
            lead = f"{where['factor']}-fold lead"
            sentences.append(f"The measured n of the {lead} over the forecast one is {listing(clauses)}.")
    return sentences


def verdicts(claims: ReportTable) -> list[str]:
    if claims.cells.empty:
        return []
    text = " ".join(f"Claim: {claim}. Verdict: {verdict}." for claim, verdict, *_ in claims.rows())
    return [
        f"{text} The timings alone are thin evidence for such claims, which follow from the proven bounds: "
        "the table of claims shows how small p_max is, and how few runs of the baseline finished."
    ]


def never_ahead(crossovers: pd.DataFrame) -> list[str]:
    """Along the paper's curves, where the job-by-job DP keeps its lead."""
    behind = against_job_by_job(crossovers[(crossovers.curve != "") & (crossovers.kind == "not_reached")])
    return [
        f"On {describe(row)}, {OURS} has not overtaken {row['baseline']} by n = {size(row['n_compared'])}."
        for row in records(behind)
    ]


def against_bundled(leads: pd.DataFrame) -> list[str]:
    """The largest gain and the largest loss, over every setting and n. `leads` are the mean leads."""
    own = records(leads[leads.baseline == BUNDLED].sort_values("time"))
    clauses = []
    if own and (best := own[-1])["time"] > 1:
        bound = "" if best["exact"] else "at least "
        clauses.append(f"at best {bound}{number(best['time'])} times as fast ({describe(best)})")
    if own and (worst := own[0])["time"] < 1:
        clauses.append(f"at worst {number(1 / worst['time'])} times as slow ({describe(worst)})")
    return [f"Against {BUNDLED}, {OURS} is {listing(clauses)}."] if clauses else []


def against_solvers(crossovers: pd.DataFrame, runs: pd.DataFrame) -> list[str]:
    compared = crossovers[
        (crossovers.curve == "") & crossovers.baseline.isin(YARDSTICKS) & crossovers.n_compared.notna()
    ]
    if compared.empty:
        return []
    ends = {name: compared.kind[compared.baseline == name] for name in LINEUP.in_order(compared.baseline)}
    clauses = [
        f"{name} in {(outcomes == 'not_reached').sum()} of {counted(len(outcomes), 'setting')}"
        for name, outcomes in ends.items()
    ]
    text = f"At the largest size compared, {OURS} is behind {listing(clauses)}."
    ours = runs[runs.algorithm == OURS]
    last = [{name: row[name] for name in SETTING} | {"n": row["n_compared"]} for row in records(compared)]
    shares = pd.Series([matching(ours, where).overhead_share.mean() for where in last])
    if shares.min() > MOST_OVERHEAD:
        text += (
            f" At least {shares.min():.0%} of its time there is overhead, so these settings flatter it. "
            "experiment=reach_highs compares them where its tables take the time."
        )
    return [text]


def tight_bounds(runs: pd.DataFrame) -> list[str]:
    """Where the LP bound is the optimum, a table has only a schedule left to find."""
    solved = runs[(runs.status == "optimal") & (runs.start_lower != "")].drop_duplicates("instance_number")
    solved = solved[(solved.family == "uniform") & (solved.curve == "")]
    tight = (solved.start_lower == solved.objective).groupby(solved.variant).agg(["sum", "size"])
    if tight.empty:
        return []
    shares = [f"{count:,} of {total:,} instances of {name}" for name, count, total in tight.itertuples()]
    return [f"With uniform sizes and a fixed p_max, the LP bound is the optimum in {listing(shares)}."]


def limits(runs: pd.DataFrame) -> str:
    finished = runs[runs.finished]
    return (
        f"What the data cannot show: anything beyond m = {size(finished.m.max())}, n = "
        f"{size(finished.n.max())} or {duration(runs.time_limit.max())} a run. The instances are generated, "
        "so the laws describe typical input, and neither prove nor refute a worst-case bound. Leads in "
        "time belong to these implementations on this machine; those in counted work do not depend on its "
        "speed."
    )
