import polars as pl
import pytest
from matplotlib.collections import QuadMesh
from scipy import stats

from msrecon.figures.heatmap import plot_heat_map
from msrecon.figures.rates import plot_rates
from msrecon.study.sweep.config import load_sweep
from msrecon.study.sweep.journal import COLUMNS
from msrecon.study.sweep.outcome import Outcome
from msrecon.study.sweep.summaries import rate_table
from tests.study.sweep.helpers import trials_of


def rates_of(**keys):
    """Trials are exact if p is low and the amount high, or the method is assembly."""
    sweep = load_sweep(**{"protein": "MKV", "replicates": 3, "seed": 1} | keys)
    rows = []
    for trial in trials_of(sweep):
        easy = trial.conditions.p < 0.25 and trial.conditions.molecules > 100
        exact, recall = easy or trial.method == "assemble", (trial.replicate + 4) / 10 + easy / 4
        rows.append(trial.row(Outcome(status="unique", exact=exact, recall=recall)))
    return rate_table(pl.LazyFrame(rows, schema=COLUMNS), per_subject=sweep.per_subject)


def test_a_line_and_a_band_for_each_method_in_order_of_p():
    rates = rates_of(p=[0.3, 0.1, 0.2], method=["binary", "assemble"])
    [axes] = plot_rates(rates).axes
    assert {line.get_label(): line.get_xydata().tolist() for line in axes.lines} == {
        "binary": [[0.1, 1], [0.2, 1], [0.3, 0]],
        "assemble": [[0.1, 1], [0.2, 1], [0.3, 1]],
    }
    band = axes.collections[1].get_paths()[0].vertices[:, 1]
    assert (band.min(), band.max()) == (rates["rate_low"].max(), 1)


def test_the_heat_map_puts_each_rate_in_its_cell():
    rates = rates_of(p=[0.3, 0.1], molecules=[float("inf"), 10, 1e6])
    axes = plot_heat_map(rates).axes[0]
    [mesh] = axes.findobj(QuadMesh)
    assert mesh.get_array().tolist() == [[0, 0], [1, 0], [1, 0]]
    assert [label.get_text() for label in axes.get_yticklabels()] == ["10", "$10^{6}$", "∞"]


def test_names_are_never_read_as_formulas():
    rates = rates_of(protein={r"$\bad$": "MKV", "_b": "GL"}, per_protein=True, p=[0.1, 0.2])
    figure = plot_rates(rates)
    figure.draw_without_rendering()
    assert len(figure.legends[0].texts) == 2


def test_a_figure_owns_up_to_trials_that_never_finished():
    rates = rates_of(p=[0.1, 0.3]).with_columns(timeout=2)
    assert "4 unfinished and counted as not exact" in plot_rates(rates).get_suptitle()


def test_recall_is_drawn_with_students_interval():
    rates = rates_of(p=[0.1, 0.3], molecules=[10, 1e6])
    [axes] = plot_rates(rates.filter(molecules=10), metric="recall").axes
    assert axes.lines[0].get_xydata().tolist() == [[0.1, 0.5], [0.3, 0.5]]
    band = axes.collections[0].get_paths()[0].vertices[:, 1]
    assert (band.min(), band.max()) == pytest.approx(stats.t.interval(0.95, 2, 0.5, 0.1 / 3**0.5))
    [mesh] = plot_heat_map(rates, metric="recall").axes[0].findobj(QuadMesh)
    assert mesh.get_array().tolist() == [[0.5, 0.5], [0.75, 0.5]]
