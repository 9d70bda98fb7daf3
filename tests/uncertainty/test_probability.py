import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import norm

import amb
from tests.triangles import truth, vintages


@pytest.mark.parametrize("log", [True, False])
def test_with_a_known_model_the_chances_are_normal(log):
    fit = amb.decompose(truth(), period=4, log=log)
    table, band = fit.probability(known_model=True), fit.bands("cycle", known_model=True)
    x = np.log(band["estimate"]) if log else band["estimate"]
    assert table.columns == ["t", "above", "rising"]
    assert_allclose(table["above"], norm.cdf(x / band["sd"]), atol=1e-9)
    if not log:
        change = fit.growth("cycle", error="revision", known_model=True)[1:]
        assert_allclose(table["rising"][1:], norm.cdf(change["growth"] / change["sd"]), atol=1e-9)


@pytest.mark.parametrize("component", ["cycle", "deviation", "trend_cycle"])
@pytest.mark.parametrize("data", ["uk_driver_deaths", "releases"])
def test_the_band_of_the_matching_level_just_reaches_zero(data, component):
    fit = amb.decompose(vintages() if data == "releases" else amb.datasets.load(data), log=True)
    above, rising = fit.probability(component).row(-2)[1:]
    band = fit.growth(component, level=abs(2 * rising - 1), error="revision").row(-2, named=True)
    assert band["lower" if rising > 0.5 else "upper"] == pytest.approx(0, abs=1e-3 * band["sd"])
    if component == "trend_cycle":
        assert above is None
        return
    band = fit.bands(component, abs(2 * above - 1)).row(-2, named=True)
    assert band["lower" if above > 0.5 else "upper"] == pytest.approx(
        float(component == "cycle"), abs=1e-3 * band["sd"]
    )


def test_a_figure_without_error_is_certain_and_a_flat_one_has_no_side():
    y = truth()
    rising = amb.decompose(y, period=4).probability("observed")["rising"]
    assert rising.to_list() == [None, *(np.diff(y) > 0).astype(float)]
    flat = amb.decompose(np.random.default_rng(0).standard_normal(60), period=4, order=(0, 0, 0), seasonal=False)
    assert flat.probability()["above"].is_null().all()


def test_the_summary_the_report_and_the_plot_give_the_chance(tmp_path):
    fit = amb.decompose(vintages())
    chances = fit.probability()["above"].to_numpy()
    side, chance = ("above", chances[-1]) if chances[-1] > 0.5 else ("below", 1 - chances[-1])
    words = f"The chance that it settles {side} trend is {chance:.0%}."
    assert words in " ".join(fit.summary().split())
    fit.report(tmp_path / "x.html", history=False)
    page = (tmp_path / "x.html").read_text(encoding="utf-8")
    assert words in page and "also covers revisions of the source" in page and "Chance that the cycle" in page
    bars = [path.get_extents() for side in fit.plot("probability").axes[0].collections for path in side.get_paths()]
    assert_allclose([bar.y0 + bar.y1 - 50 for bar in sorted(bars, key=lambda bar: bar.x0)], 100 * chances[-40:])
