import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter

import amb
from amb.components.canonical import estimators
from amb.components.rows import Row

SPANISH = {"CC": (-0.405, -0.957), "IPI": (-0.299, -0.721), "CR": (-0.387, -0.760), "AP": (-0.392, -0.762)}
# Kaiser and Maravall (1999), Table 6.2. Three of the cycle-irregular cells are misprinted.
TABLE = {
    ("trend", "cycle"): (-0.64, -0.57, -0.59, -0.59),
    ("trend", "seasonal"): (0.0, 0.0, 0.0, 0.0),
    ("trend", "irregular"): (-0.08, -0.05, -0.06, -0.06),
    ("cycle", "seasonal"): (0.0, 0.01, 0.01, 0.01),
    ("cycle", "irregular"): (0.325, 0.30, 0.317, 0.318),
    ("seasonal", "irregular"): (0.05, 0.13, 0.13, 0.13),
    ("trend_cycle", "irregular"): (-0.16, -0.13, -0.16, -0.17),
}
MODELS = [
    amb.Arima.airline(-0.4, -0.6, period=4),
    amb.Arima(ar=(-0.4,), d=2, ma=(-0.7,), seasonal_d=1, seasonal_ma=(-0.6,), period=4),
    amb.Arima(ar=(0.7,), seasonal_ar=(0.6,), period=4),
    amb.Arima(d=1, ma=(-0.3,), period=1),
]
COMPONENTS = ("trend", "cycle", "seasonal", "transitory", "irregular", "trend_cycle", "adjusted")


def present(models):
    return [name for name in COMPONENTS if getattr(models, name) is not None]


def spanish(name):
    return amb.canonical(amb.Arima.airline(*SPANISH[name], period=4))


@pytest.mark.parametrize("pair", TABLE)
def test_cross_correlations_are_those_of_table_6_2(pair):
    assert_allclose(
        [spanish(name).estimator(pair[0]).correlation(pair[1]) for name in SPANISH], TABLE[pair], atol=0.0052
    )


def test_the_cycle_peaks_where_the_paper_says():
    cycles = [spanish(name).estimator("cycle").dominant_cycle() for name in SPANISH]
    assert_allclose([cycle.period / 4 for cycle in cycles], [7.70716, 7.99985, 7.94141, 7.93961], atol=2e-3)
    assert all(0.8 < cycle.random_walk_share < 1 for cycle in cycles)


def test_the_filter_makes_the_whole_cycle_of_a_random_walk():
    cycle = amb.canonical(amb.Arima(d=1, period=4), cycle_from="adjusted").estimator("cycle").dominant_cycle()
    assert_allclose(cycle, (4 * 7.53499, 4 * 7.53499, 1), rtol=2e-4)  # Table 4.5


@pytest.mark.parametrize("model", MODELS, ids=str)
def test_gain_and_spectrum_follow_from_the_spectra(model):
    models, omega = amb.canonical(model), np.linspace(0.05, 3.1, 23)
    for name in present(models):
        estimator, share = models.estimator(name), getattr(models, name).spectrum(omega) / model.spectrum(omega)
        assert_allclose(estimator.gain(omega), share, rtol=1e-6, atol=1e-12)
        assert_allclose(estimator.spectrum(omega), share**2 * model.spectrum(omega), rtol=1e-6, atol=1e-12)
        assert not np.isnan(estimator.spectrum(np.array([0, np.pi / 2, np.pi]))).any()


@pytest.mark.parametrize("model", MODELS, ids=str)
def test_moments_equal_sums_of_weights_on_the_innovations(model):
    models = amb.canonical(model)
    filters = estimators(models)
    parts = filters.response(model.polynomials.ma, 400)
    xi = {
        name: np.convolve(filters.selector(name) @ parts, models.estimator(name).differencing, "valid")[
            4 - 400 - filters.memory :
        ]
        for name in present(models)
    }
    for name, x in xi.items():
        estimator, y = models.estimator(name), xi["cycle"]
        assert_allclose(estimator.variance, x @ x, rtol=1e-4)
        assert_allclose(
            estimator.autocorrelations(9), np.correlate(x, x, "full")[len(x) - 1 :][:10] / (x @ x), atol=1e-4
        )
        assert_allclose(estimator.correlation("cycle", 2), x[2:] @ y[:-2] / np.sqrt((x @ x) * (y @ y)), atol=1e-4)


def test_bartlett_errors_match_a_simulation():
    models, n = amb.canonical(MODELS[0]), 600
    _, _, ar, ma = models.model.polynomials
    seasonal, irregular = models.estimator("seasonal"), models.estimator("irregular")
    draws = []
    for shocks in np.random.default_rng(0).standard_normal((600, n + 200)):
        parts = estimators(models).apply(lfilter(ma, ar, shocks))
        s, u = np.convolve(parts[Row.SEASONAL], seasonal.differencing)[100 : n + 100], parts[Row.NOISE, 100:-100]
        ratio = u @ u / (shocks[100:-100] @ shocks[100:-100])
        draws.append([u @ u / n, ratio, np.corrcoef(s, u)[0, 1], np.corrcoef(u[1:], u[:-1])[0, 1]])
    theory = [
        irregular.variance_se(n=n),
        irregular.variance_se(n=n, estimated_sigma=True),
        seasonal.correlation_se("irregular", n=n),
        irregular.correlation_se("irregular", 1, n=n),
    ]
    assert_allclose(np.std(draws, axis=0), theory, rtol=0.1)


@pytest.mark.parametrize("component", ["cycle", "trend_cycle", "adjusted"])
def test_the_concurrent_filter_is_the_limit_of_the_last_weights(component):
    y = np.random.default_rng(1).standard_normal(400).cumsum()
    fit = amb.decompose(y, period=4, model=MODELS[0], log=False, outliers=False)
    omega = np.array([0.1, 0.3, 1.0, 2.5])
    response = np.exp(-1j * np.outer(omega, np.arange(400))) @ fit.weights(component)["weight"].to_numpy()[::-1]
    estimator = fit.models.estimator(component)
    assert_allclose(estimator.concurrent_gain(omega), np.abs(response), atol=1e-6)
    assert_allclose(estimator.phase_delay(omega), -np.angle(response) / omega, atol=1e-4)


def test_what_does_not_exist_is_refused():
    models = amb.canonical(MODELS[3])
    with pytest.raises(amb.ModelError, match="no seasonal"):
        models.estimator("seasonal")
    with pytest.raises(amb.InputError, match="no component"):
        models.estimator("cycles")
    with pytest.raises(amb.ModelError, match="dominant period"):
        models.estimator("trend").dominant_cycle()
    with pytest.raises(amb.InputError, match="finite frequencies"):
        models.estimator("trend").gain("high")


@pytest.mark.parametrize("model", MODELS, ids=str)
def test_the_weights_are_the_fourier_coefficients_of_the_gain_and_its_product_with_psi(model):
    models, lags, reach = amb.canonical(model), 12, 500
    omega = (np.arange(2048) + 0.5) * np.pi / 2048
    psi = lfilter(model.polynomials.ma, model.polynomials.ar, np.eye(1, reach + lags + 1)[0])
    for name in (name for name in COMPONENTS if getattr(models, name)):
        estimator = models.estimator(name)
        nu = estimator.wk_weights(reach)
        cosines = np.cos(np.outer(np.arange(lags + 1), omega))
        assert_allclose(estimator.wk_weights(lags), cosines @ estimator.gain(omega) / len(omega), atol=1e-9)
        expected = [nu[np.abs(np.arange(j, reach))] @ psi[: reach - j] for j in range(-lags, lags + 1)]
        assert_allclose(estimator.xi_weights(lags), expected, atol=1e-6)
        assert_allclose(estimator.xi_weights(lags)[lags + 1 :], models.revisions(name).weights[:lags], atol=1e-9)
