import numpy as np
import pytest
from numpy.testing import assert_allclose

import amb
from amb import Arima, canonical
from amb.components.admissible import nearest_admissible
from amb.components.hp import HodrickPrescott
from tests import dense
from tests.pipeline.series import simulate
from tests.reference import CASES, model_of

OMEGA = np.linspace(0.031, 3.1, 97)
EXTREME = [
    Arima.airline(-0.99, -0.99, 12),
    Arima.airline(0.99, -0.99, 12),
    Arima.airline(-0.4, -0.99, 52),
    Arima(d=2, ma=(-1.98, 0.9801), period=4),
    Arima(ar=(1e-9,), d=1, ma=(-0.5, 0.1), period=4),
    Arima(ar=(0.3,), d=1, ma=(-0.3,), period=4),
    Arima(d=1, ma=(-0.5,), seasonal_d=2, seasonal_ma=(-1.2, 0.4), period=4),
]


def present(models, *names):
    return [part for name in names if (part := getattr(models, name)) is not None]


@pytest.mark.parametrize("name", CASES)
def test_component_models_equal_the_peers(name):
    case = CASES[name]
    models = canonical(model_of(case.get("decomposed_model", case["model"]), case["period"]))
    for component in ("trend_cycle", "seasonal", "transitory", "irregular"):
        part, expected = getattr(models, component), case["components"].get(component)
        assert (part is None) == (expected is None)
        if part is not None:
            assert_allclose(part.ar, expected["ar"], atol=1e-9)
            assert_allclose(part.ma, expected["ma"], atol=1e-5)
            assert part.variance == pytest.approx(expected["var"], abs=1e-5)


@pytest.mark.parametrize("cycle_from", ["trend_cycle", "adjusted"])
@pytest.mark.parametrize("model", [*map(dense.random_model, range(40)), *EXTREME], ids=str)
def test_component_spectra_sum_to_the_series_spectrum(model, cycle_from):
    models = canonical(model, cycle_from=cycle_from)
    for names in (dense.PARTS, ("trend_cycle", *dense.PARTS[2:]), ("adjusted", "seasonal")):
        parts = present(models, *names)
        assert_allclose(sum(part.spectrum(OMEGA) for part in parts), model.spectrum(OMEGA), rtol=1e-6)
        factorised = [part.variance * gain(part.ma) / gain(part.ar) for part in parts]
        assert_allclose(sum(factorised), model.spectrum(OMEGA), rtol=1e-5)


def gain(polynomial):
    return np.abs(np.polyval(polynomial[::-1], np.exp(-1j * OMEGA))) ** 2


@pytest.mark.parametrize("seed", range(15))
def test_canonical_components_hold_no_white_noise(seed):
    for part in present(canonical(dense.random_model(seed)), "trend_cycle", "seasonal", "transitory"):
        assert np.abs(np.roots(part.ma)).max() == pytest.approx(1, abs=1e-6)


@pytest.mark.parametrize("lamb", [0.01, 1600, 129_119, 1e10])
def test_the_hp_model_factorises_the_penalty(lamb):
    hp = HodrickPrescott(lamb)
    assert_allclose(gain(hp.ma) / hp.km, 1 + lamb * gain(np.array([1, -2, 1])), rtol=1e-8)


def test_the_default_smoothing_keeps_the_cutoff_of_1600_on_quarters():
    assert canonical(Arima.airline(period=4)).lamb == 1600
    assert canonical(Arima.airline(period=12)).lamb == pytest.approx(129_119, abs=1)
    assert canonical(Arima.airline(period=4), cutoff=9.924).lamb == pytest.approx(1600, rel=1e-3)


def test_without_a_period_the_split_needs_lamb():
    model = Arima(d=1, ma=(-0.3,))
    assert canonical(model).cycle is None
    with pytest.raises(amb.ModelError, match="lamb"):
        canonical(model).revisions("cycle")
    with_period = canonical(Arima(d=1, ma=(-0.3,), period=4))
    assert canonical(model, lamb=1600).revisions("cycle").sd == with_period.revisions("cycle").sd


@pytest.mark.parametrize(
    ("model", "cause"),
    [
        (Arima.airline(-0.6, 0.5, 12), r"no admissible decomposition.*-0\.139"),
        (Arima.airline(-1.2, -0.5, 12), "not invertible"),
        (Arima(ar=(1.0,), period=4), "not stationary"),
        (Arima.airline(), "no period"),
    ],
)
def test_a_model_without_a_decomposition_says_why(model, cause):
    with pytest.raises(amb.ModelError, match=cause):
        canonical(model)


@pytest.mark.parametrize(
    "model",
    [
        Arima.airline(-0.4, 0.4, 12),
        Arima.airline(0.5, 0.9, 4),
        Arima(d=1, ma=(0.5, 0.9), period=4),
        Arima(ar=(-0.9,), d=2, ma=(0.9,), seasonal_ar=(-0.8,), seasonal_d=1, seasonal_ma=(0.7,), period=12),
    ],
    ids=str,
)
def test_the_replacement_keeps_the_orders_and_lies_at_the_boundary(model):
    with pytest.raises(amb.ModelError):
        canonical(model)
    y = simulate(model, 120, 0)
    near = nearest_admissible(model, lambda rival: amb.arima.evaluate(rival, y).loglik)
    assert (near.order, near.seasonal_order) == (model.order, model.seasonal_order)
    assert 0 <= canonical(near).irregular.variance < 0.01


@pytest.mark.parametrize("period", [2, 4, 12])
@pytest.mark.parametrize(("d", "seasonal_d"), [(2, 1), (3, 1), (1, 2), (2, 2)])
def test_bare_differences_get_the_ma_terms_that_they_need(d, seasonal_d, period):
    y = simulate(Arima(d=d, seasonal_d=seasonal_d, period=period), 80, 0)
    fit = amb.decompose(y, period=period, order=(0, d, 0), seasonal_order=(0, seasonal_d, 0), log=False)
    assert (fit.model.d, fit.model.seasonal_d) == (d, seasonal_d)
    assert canonical(fit.model).irregular.variance >= 0


def test_the_revision_sd_and_duration_of_the_cycle_are_those_of_a_simulation():
    model, n, later, draws = Arima.airline(-0.387, -0.760, 4), 80, 80, 1500
    revisions = canonical(model).revisions("cycle")

    def cycle(y):
        return amb.decompose(y, model=model, log=False, outliers=False).components["cycle"][n - 1]

    # The estimates are linear in the data, so their weights serve every draw.
    ends = (n, n + revisions.periods(0.95), n + later)
    weights = [np.array([cycle(pulse) for pulse in np.eye(end)]) for end in ends]
    paths = np.array([simulate(model, n + later, seed, burn_in=10) for seed in range(draws)])
    first, settled, final = (paths[:, : len(w)] @ w for w in weights)
    assert np.std(final - first) == pytest.approx(revisions.sd, rel=3 / np.sqrt(2 * draws))
    assert 0.025 < np.var(final - settled) / np.var(final - first) < 0.056
