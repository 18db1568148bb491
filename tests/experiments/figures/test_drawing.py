import pandas as pd
import pytest

from experiments.analysis.crossovers import find_crossovers
from experiments.analysis.runs import prepare
from experiments.figures.canvas import add_legend, panels, paper_style
from experiments.figures.costs import draw_costs
from experiments.figures.profiles import performance_profiles
from experiments.figures.scaling import Panel, against_n, close_up_range, with_close_ups
from experiments.figures.style import algorithm_keys
from experiments.figures.winners import fastest
from experiments.studies.algorithms import LINEUP
from tests.experiments.analysis.synthetic import sweep

COSTS = {"short_ilp": lambda n, p: 2.0, "sahni": lambda n, p: n**2 / 16}
RUNS = prepare(sweep(COSTS, sizes=[4, 8, 16, 32]), {})


def test_a_timeout_is_a_mark_and_not_a_point_of_the_curve():
    _, (axes,) = panels(1)
    draw_costs(axes, RUNS[RUNS.algorithm == "sahni"], "n", "seconds", LINEUP)
    lines = {line.get_marker(): line for line in axes.lines}
    assert list(lines["s"].get_ydata()) == pytest.approx([1, 4, float("nan")], nan_ok=True)
    assert lines["^"].get_xydata().tolist() == [[16, pytest.approx(10)]]


def test_the_fastest_must_prove_every_instance_of_its_cell():
    assert list(fastest(RUNS)) == ["sahni", "short_ilp", "short_ilp", "short_ilp"]
    runs = sweep(COSTS, sizes=[4])
    runs.loc[runs.index[-1], "status"] = "feasible"
    assert list(fastest(prepare(runs, {}))) == ["short_ilp"]


def test_a_profile_counts_unfinished_runs_as_never_proved():
    ours, theirs = performance_profiles({"qm": RUNS}, LINEUP).axes[0].lines
    assert list(ours.get_ydata()[[0, -1]]) == pytest.approx([0.75, 1])
    assert list(theirs.get_ydata()[[0, -1]]) == pytest.approx([0.25, 0.5])


def test_two_names_for_one_computation_are_a_tie():
    runs = sweep({"one": lambda n, p: 0.1, "other": lambda n, p: 0.11 if n == 4 else 0.2}, sizes=[4, 8])
    assert list(fastest(prepare(runs))) == ["", "one"]


@pytest.mark.parametrize(("low", "high"), [(1, float("inf")), (5, 30), (4.5, 6), (20, float("inf"))])
def test_no_label_covers_a_bar(low, high):
    common = {"kind": "measured", "overhead_share": 0.5, "n_high": high, "n_low": low}
    crossovers = pd.DataFrame([common | {"baseline": name, "n_cross": max(low + 0.5, 5)} for name in "ab"])
    with paper_style():
        figure = against_n([Panel("", RUNS, crossovers)] * 3, "seconds", LINEUP)
        figure.draw_without_rendering()
    axes = figure.axes[0]
    bars = [line.get_window_extent().padded(1) for line in axes.lines if line.get_linewidth() == 2.4]
    labels = [text.get_bbox_patch().get_window_extent() for text in axes.texts]
    assert len(bars) == len(labels) == 2
    assert not any(label.overlaps(bar) for label in labels for bar in bars)
    assert all(axes.bbox.containsx(x) for label in labels for x in label.intervalx)


def test_small_steps_on_a_long_axis_get_a_close_up():
    def panel(sizes):
        costs = {"short_ilp": lambda n, p: 0.01, "sahni": lambda n, p: 0.01 * (n / 20) ** 6}
        runs = prepare(sweep(costs, sizes=sizes))
        return Panel("", runs, find_crossovers(runs, LINEUP))

    steps = [10, 12, 15, 18, 22, 27, 33, 40, 50, 70]
    assert close_up_range([panel(steps)], LINEUP) is None
    long = [panel([*steps, 10**3, 10**6])]
    assert close_up_range(long, LINEUP) == (10, 70)
    whole, close = with_close_ups(long, (10, 70), LINEUP).axes
    assert close.get_xlim()[1] < 100 and whole.get_xlim()[1] > 10**6
    assert [text.get_text() for text in (*whole.texts, *close.texts)] == ["$n$ ≈ 20"]


def test_a_name_with_a_leading_underscore_is_in_the_legend():
    figure, _ = panels(1)
    add_legend(figure, algorithm_keys(LINEUP, ["_mine"]))
    assert [text.get_text() for text in figure.legends[0].get_texts()] == ["_mine"]
