"""How often, and how far, each printed program's threshold falls below the true optimum as n grows."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.ticker import PercentFormatter
from scipy.stats import binomtest

import shortsched
from experiments.analysis import wording
from experiments.cases import GeneratedCase, Recipe
from experiments.figures.canvas import Picture, log_axis, panels, paper_style, save
from experiments.records.fields import Fields
from experiments.report.page import Section, write_page
from experiments.report.tables import ReportTable, write_csv
from experiments.running.lab import Lab
from experiments.running.worker import Budget
from experiments.studies.algorithms import LINEUP
from shortsched import InputError, LimitError

PROGRAMS = {
    "ILP_1": Recipe("qm", "experiments.variants:qm"),
    "ILP_2": Recipe("qm_cap", "experiments.variants:qm_cap", {"spare": 0.1}),
    "ILP_3": Recipe("qm_rej", "experiments.variants:qm_rej", {"budget_share": 0.2}),
    "ILP_4": Recipe("qm_release", "experiments.variants:qm_release"),
    "ILP_5": Recipe("rm_eligible", "experiments.variants:rm_eligible"),
    "ILP_6": Recipe("r2", "experiments.variants:unrelated"),
}
_UNIFORM = Recipe("uniform", "experiments.families:uniform")


@dataclass
class Settings:
    """Instances have two machines of speed 1, as ILP_6 needs, and two release dates in ILP_4."""

    n: list[int] = field(default_factory=lambda: [3, 4, 5, 6, 8, 12, 16])
    p_max: int = 5
    w_max: int = 3
    seeds: int = 30

    def __post_init__(self) -> None:
        for name, values in {
            "n": self.n,
            "p_max": [self.p_max],
            "w_max": [self.w_max],
            "seeds": [self.seeds],
        }.items():
            if not values or not 1 <= min(values) <= max(values) <= 10**4:
                raise InputError(f"study.{name} must be from 1 to 10,000")


def measure(settings: Settings, lab: Lab) -> None:
    for n in settings.n:
        for (program, variant), seed in product(PROGRAMS.items(), range(settings.seeds)):
            case = GeneratedCase(variant, _UNIFORM, 2, settings.p_max, 2, settings.w_max, (1,), n, seed)
            key = {"program": program, "variant": variant.name, "n": n, "seed": seed}
            lab.record(key, partial(_compare, case, lab.budget))
        lab.console.print(f"n = {n}: done")


def _compare(case: GeneratedCase, budget: Budget) -> Fields:
    """Nothing here is timed, and both methods stop by themselves, so they need no worker."""
    instance = case.build()
    solve = partial(
        shortsched.solve, instance, time_limit=budget.time_limit, memory_limit=budget.memory_limit
    )
    try:
        printed, exact = solve("paper"), solve("short_ilp")
    except LimitError:
        return {"status": "memory"}
    if printed.stopped or exact.stopped:
        return {"status": "timeout"}
    if exact.objective is None:
        return {"status": "infeasible"}
    optimum, repaired = (shortsched.verify(instance, result.allocation) for result in (exact, printed))
    if not printed.lower_bound <= optimum == exact.lower_bound <= repaired:
        raise AssertionError(f"{printed} and {exact} disagree on {case.labels}")
    values = {"threshold": printed.lower_bound, "optimum": optimum, "repaired": repaired}
    return {"status": "compared"} | {name: str(value) for name, value in values.items()}


def summarise(rows: pd.DataFrame) -> pd.DataFrame:
    """A row for each program and n. A shortfall is (optimum - threshold) / optimum."""
    points = []
    for (program, n), group in rows.groupby(["program", "n"]):
        done = group[group["status"] == "compared"]
        point = {"program": program, "n": n, "compared": len(done), "left_out": len(group) - len(done)}
        if len(done):
            pairs = zip(map(Fraction, done["threshold"]), map(Fraction, done["optimum"]), strict=True)
            shortfalls = pd.Series([float((best - bound) / (best or 1)) for bound, best in pairs])
            too_low = int((shortfalls > 0).sum())
            interval = binomtest(too_low, len(done)).proportion_ci(method="wilson")
            point |= {"too_low": too_low, "share": too_low / len(done)}
            point |= {
                "share_low": interval.low,
                "share_high": interval.high,
                "shortfall": shortfalls.median(),
            }
            point |= {"shortfall_low": shortfalls.min(), "shortfall_high": shortfalls.max()}
        points.append(point)
    measures = [f"{name}{end}" for name in ("share", "shortfall") for end in ("", "_low", "_high")]
    return pd.DataFrame(points, columns=["program", "n", "compared", "left_out", "too_low", *measures])


def draw(out: Path, rows: pd.DataFrame, about: Mapping[str, Any]) -> None:
    points = summarise(rows)
    write_csv(points, out / "errata.csv")
    known = points.dropna()
    findings = [
        f"{program} was below the optimum on {group['too_low'].sum():.0f} of "
        f"{wording.counted(int(group['compared'].sum()), 'instance')}. "
        f"At n = {group['n'].iloc[-1]}, its median shortfall was {group['shortfall'].iloc[-1]:.0%}."
        for program, group in known.groupby("program")
    ]
    if left_out := int(points["left_out"].sum()):
        findings.append(
            f"Left out, at a limit or for want of any schedule: {wording.counted(left_out, 'instance')}."
        )
    p_max = about["config"]["study"].get("p_max", Settings.p_max)
    method = (
        "A program's threshold is the least makespan that it accepts. The optimum is proved by short_ilp, "
        "and its schedule is verified. The shortfall is (optimum - threshold) / optimum. There are two "
        f"machines of speed 1, and times are uniform from 1 to {p_max}."
    )
    sections = [Section("Method", [method])]
    if len(known):
        often = "Share of instances on which the threshold is below the optimum, with a 95% Wilson interval."
        far = "Median shortfall of the threshold. The band runs from the least to the greatest."
        cells = known["too_low"].astype(int).astype(str) + "/" + known["compared"].astype(str)
        cells += known["shortfall"].map(" ({:.0%})".format)
        table = known.assign(cell=cells).pivot(index="n", columns="program", values="cell").reset_index()
        sections += [
            Section("How often", [_figure(out, known, "share", "instances too low", often)]),
            Section("How far", [_figure(out, known, "shortfall", "shortfall", far)]),
            Section("Counts", [ReportTable("errata", "Instances too low, and the median shortfall.", table)]),
        ]
    write_page(out, "The printed programs against the optimum", findings, sections, about)


def _figure(out: Path, points: pd.DataFrame, column: str, label: str, caption: str) -> Picture:
    look = LINEUP.style_of("short_ilp").line(color="#0072B2", linewidth=1.1)
    with paper_style():
        figure, axes = panels(points["program"].nunique(), height=1.6)
        for panel, (program, group) in zip(axes, points.groupby("program"), strict=True):
            band = group[f"{column}_low"], group[f"{column}_high"]
            panel.fill_between(group["n"], *band, color=look["color"], alpha=0.15, linewidth=0)
            panel.plot(group["n"], group[column], **look)
            log_axis(panel, "x", "jobs $n$")
            panel.set(title=f"{program} ({PROGRAMS[str(program)].name})", ylabel=label, ylim=(-0.04, 1.04))
            panel.yaxis.set_major_formatter(PercentFormatter(1))
        return save(figure, out / "figures", f"errata_{column}", caption)
