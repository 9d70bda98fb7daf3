import numpy as np
import pytest
from matplotlib.figure import Figure

import amb
from amb.io.inputs import as_series
from amb.papers.figures import FIGURES, series
from amb.papers.kaiser_maravall import spurious
from amb.papers.kaiser_maravall.setting import applications
from amb.papers.study import Run

GAS = amb.datasets.load("uk_gas")
(TREATED,) = applications(Run(data={"gas": as_series(GAS)})).values()


def test_successive_estimates_run_from_concurrent_to_final():
    path = series.successive_estimates(TREATED, 61)
    ends = [TREATED.hp_x11(one_sided=one_sided)["cycle"][60] for one_sided in (True, False)]
    assert len(path) == 108 - 60 and path[[0, -1]] == pytest.approx(ends)


def test_the_band_is_that_of_the_model_based_cycle_of_the_adjusted_series():
    """Both apply the HP filter to the adjusted series' own model, but by different routes."""
    adjusted = TREATED.fit.models.adjusted
    models = amb.canonical(amb.Arima(d=2, ma=tuple(adjusted.ma[1:])), lamb=1600, cycle_from="adjusted")
    weights = models.revisions("cycle").weights * np.sqrt(adjusted.variance) * TREATED.fit.sigma
    expected = [np.linalg.norm(weights[k:]) for k in range(12)]
    assert series.hp_revision_sds(TREATED)[:-13:-1] == pytest.approx(expected, rel=1e-4)


def test_both_decompositions_add_up_to_the_series():
    for parts in (TREATED.hp_x11(), TREATED.model_based):
        total = sum(parts[name] for name in ("trend", "cycle", "seasonal", "irregular") if name in parts.columns)
        np.testing.assert_allclose(total, TREATED.standardised.values, atol=1e-9)


def test_the_airline_correlations_have_bartletts_variance():
    found = spurious.independent_pairs(Run(), "airline", 1)
    variance = (1 + 2 * (0.4 / 1.16) ** 2) * (1 + 2 * (0.6 / 1.36) ** 2) / 100
    assert found["original"].std() == pytest.approx(np.sqrt(variance), rel=0.06)
    assert found["cycle"].std() > 1.1 * found["original"].std()


def test_the_figures_take_awkward_series_and_claim_no_reproduction():
    x = GAS["uk_gas"].to_numpy()[:60].copy()
    x[[0, 20, 35, -1]] = np.nan
    run = Run(data={"_gaps": as_series(x, period=4, start=1960), "undated": as_series(x[1:20] - 130, period=1)})
    for draw in FIGURES["kaiser-maravall"]:
        if draw.__module__ == series.__name__:
            draw(figure := Figure(), run)
            assert "Not a reproduction" in figure.get_suptitle()
            assert figure.axes[0].get_legend_handles_labels()[1]
            assert all(np.isfinite(line.get_ydata()).any() for ax in figure.axes for line in ax.lines), draw
