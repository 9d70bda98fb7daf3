import pickle
import re

import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.arima_process import arma_acovf
from statsmodels.tsa.statespace.sarimax import SARIMAX

import amb
from amb import Arima

AIRLINE = Arima.airline(-0.4, -0.6, period=4)
MODELS = [
    AIRLINE,
    Arima.airline(-0.2, -0.9, period=12),
    Arima(ar=(-0.4,), d=2, ma=(-0.7,), seasonal_d=1, seasonal_ma=(-0.6,), period=4),
    Arima(ar=(0.95,), seasonal_ar=(0.6,), period=4),
    Arima(ar=(0.5,), d=1),
    Arima(period=4),
]
PARTS = ("trend", "cycle", "seasonal", "transitory", "irregular")
KINDS = ("spectra", "gains", "phases", "weights", "revisions")


def by_draw(table, name):
    return table[name].to_numpy().reshape(table["draw"].max() + 1, -1)


@pytest.mark.parametrize("cycle_from", ["trend_cycle", "adjusted"])
@pytest.mark.parametrize("model", [*MODELS, Arima.airline(period=52.1775)], ids=str)
def test_simulated_components_add_up_to_their_series(model, cycle_from):
    models = amb.canonical(model, cycle_from=cycle_from)
    table = models.simulate(30, draws=3, seed=1)
    names = [name for name in (*PARTS, "trend_cycle", "adjusted") if getattr(models, name)]
    assert table.columns == ["draw", "t", "observed", *names]
    assert table.select("draw", "t").rows() == [(draw, t) for draw in range(3) for t in range(30)]
    parts = [name for name in names if name in PARTS or (name == "trend_cycle" and "trend" not in names)]
    assert_allclose(table.select(parts).sum_horizontal(), table["observed"], atol=1e-9)
    assert_allclose(table["adjusted"] + table.get_column("seasonal", default=0), table["observed"], atol=1e-9)


@pytest.mark.parametrize("model", MODELS, ids=str)
def test_the_simulated_series_follows_the_model_from_its_first_difference(model):
    stationary, differences, _, ma = model.polynomials
    table = amb.canonical(model).simulate(len(differences) + 13, draws=20_000, seed=2)
    changes = np.lib.stride_tricks.sliding_window_view(by_draw(table, "observed"), len(differences), 1)
    changes = changes @ differences[::-1]
    expected = arma_acovf(stationary, ma, 14)
    assert_allclose(changes[:, 0] @ changes / 20_000, expected, atol=0.035 * expected[0])


def test_the_cycle_is_stationary_from_the_first_date():
    models = amb.canonical(Arima.airline(period=12))
    cycle = by_draw(models.simulate(3, draws=20_000, seed=3), "cycle")
    expected = arma_acovf(models.cycle.ar, models.cycle.ma, 1, models.cycle.variance)[0]
    assert_allclose(cycle.var(axis=0), expected, rtol=0.035)


@pytest.mark.parametrize("model", [AIRLINE, Arima(ar=(0.6,), d=1, period=4)], ids=str)
def test_the_errors_of_the_estimates_have_the_variances_that_the_model_gives(model):
    n, table = 40, amb.canonical(model).simulate(40, draws=20_000, seed=4)
    observed = by_draw(table, "observed")
    fit = amb.decompose(observed[0], period=4, model=model, log=False, outliers=False, calendar=False)
    for name in {"trend", "cycle", "seasonal", "adjusted"} & {*table.columns}:
        sd = fit.bands(name, error="total", known_model=True)["sd"] / fit.sigma
        for t in (0, n // 2, n - 1):
            errors = observed @ fit.weights(name, t)["weight"].to_numpy() - by_draw(table, name)[:, t]
            assert np.sqrt(np.mean(errors**2)) == pytest.approx(sd[t], rel=0.02, abs=1e-9), (name, t)


def test_a_seed_repeats_the_draws():
    models = amb.canonical(AIRLINE)
    assert models.simulate(1, seed=5).equals(models.simulate(1, seed=np.random.default_rng(5)))
    assert not models.simulate(9).equals(models.simulate(9))


@pytest.mark.parametrize(
    ("options", "message"),
    [({"n": 0}, "n=0"), ({"n": 9, "draws": 1.5}, "draws"), ({"n": 9, "seed": -1}, "seed"), ({"n": 10**9}, "limit")],
)
def test_bad_simulations_are_refused(options, message):
    with pytest.raises(amb.InputError, match=message):
        amb.canonical(AIRLINE).simulate(**options)


def test_a_statsmodels_result_is_split_as_its_coefficients_are():
    fitted = SARIMAX(np.arange(20.0), order=(0, 1, 1), seasonal_order=(0, 1, 1, 4)).filter([-0.4, -0.6, 2.0])
    assert repr(amb.canonical(fitted)) == repr(amb.canonical(AIRLINE))


def test_the_equations_are_those_of_the_paper():
    lines = [" ".join(line.split()) for line in str(amb.canonical(amb.datasets.model("CR"))).splitlines()]
    assert "trend-cycle (1 - B)² p = (1 + B) (1 - 0.9339B) e, V = 0.07737" in lines


def multiplied_out(text, period):
    product = np.ones(1)
    for factor, power in re.findall(r"(S\(B\)|\(.*?\))([²³]?)", text):
        terms = {b: float(sign + (size or "1")) for sign, size, b in re.findall(r"([+-]) ([\d.]*)(B²?)", factor)}
        polynomial = np.ones(period) if factor == "S(B)" else [1, terms.get("B", 0), terms.get("B²", 0)]
        for _ in range(" ²³".index(power or " ") + 1):
            product = np.convolve(product, polynomial)
    return np.trim_zeros(product, "b")


@pytest.mark.parametrize("model", MODELS, ids=str)
def test_the_printed_factors_multiply_out_to_each_components_model(model):
    models = amb.canonical(model)
    text = " ".join(str(models).split("\n\n")[1].split())
    parts = [getattr(models, name) for name in ("trend_cycle", *PARTS, "adjusted") if getattr(models, name)]
    for part, (ar, ma, variance) in zip(parts, re.findall(r"(.*?)=(.*?)V = (\S+)", text), strict=True):
        assert_allclose(multiplied_out(ar, model.period), part.ar, atol=3e-3)
        assert_allclose(multiplied_out(ma, model.period), part.ma, atol=3e-3)
        assert float(variance) == pytest.approx(part.variance, rel=1e-3)


@pytest.mark.parametrize("model", [AIRLINE, *MODELS[-2:]], ids=str)
@pytest.mark.parametrize("kind", KINDS)
def test_every_plot_needs_only_the_model(model, kind):
    figure = amb.canonical(model).plot(kind, title="Mine")
    assert figure.axes[0].get_title("left") == "Mine"
    assert all(ax.lines or ax.texts for ax in figure.axes)
    plt.close(figure)


def test_the_plots_show_the_estimators_own_figures():
    models = amb.canonical(AIRLINE)
    estimator = models.estimator("trend_cycle")
    _, (top, bottom, third) = plt.subplots(3)
    models.plot("weights", component="trend_cycle", lags=6, ax=[top, bottom])
    heights = [segment[1, 1] for bars in bottom.collections for segment in bars.get_segments()]
    assert_allclose(heights, estimator.xi_weights(6))
    assert_allclose([segment[1, 1] for segment in top.collections[0].get_segments()][6:], estimator.wk_weights(6))
    models.plot("phases", component="trend_cycle", ax=third)
    years, delay = third.lines[-1].get_data()
    assert_allclose(delay, estimator.phase_delay(2 * np.pi / (4 * years)))
    plt.close("all")


def test_a_plot_that_needs_data_is_refused():
    with pytest.raises(amb.InputError, match="without data has no plot 'cycle'"):
        amb.canonical(AIRLINE).plot("cycle")
    with pytest.raises(amb.InputError, match="no option lags="):
        amb.canonical(AIRLINE).plot("gains", lags=3)


def test_the_models_of_a_result_do_the_same_and_survive_a_pickle():
    fit = amb.decompose(amb.datasets.load("uk_gas"), model=AIRLINE, outliers=False, calendar=False)
    models = pickle.loads(pickle.dumps(fit.models))
    assert models.simulate(8, seed=0).equals(amb.canonical(AIRLINE).simulate(8, seed=0))
    assert models.plot("phases").axes[0].get_title("left").startswith("uk_gas")
    plt.close("all")
