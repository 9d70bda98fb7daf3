import numpy as np
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.filters.hp_filter import hpfilter
from statsmodels.tsa.statespace.sarimax import SARIMAX

from amb import filters
from amb.arima import Arima, evaluate, extend
from amb.components.hp import HodrickPrescott
from amb.errors import AmbWarning, InputError, ModelError
from amb.filters.hodrick_prescott import hp_split
from tests.filters.oracles import column, measured_gain, walk, with_gaps


@pytest.mark.parametrize("lamb", [7, 1600, 129_119])
def test_wiener_kolmogorov_form_is_the_penalised_form_under_the_filters_own_model(lamb):
    own = Arima(d=2, ma=HodrickPrescott(lamb).ma[1:])
    x = with_gaps(walk(), 30)
    assert_allclose(column(filters.hp(x, lamb, extend=own), "trend"), column(filters.hp(x, lamb), "trend"), atol=1e-7)


def test_hpa_is_statsmodels_filter_on_statsmodels_forecasts():
    def forecasts(x):
        return SARIMAX(x, order=(1, 1, 1), use_exact_diffuse=True).filter([0.5, 0.3, 1.0]).forecast(300)

    long = np.concatenate([forecasts(walk()[::-1])[::-1], walk(), forecasts(walk())])
    result = filters.hp(walk(), 1600, extend=Arima(ar=(0.5,), d=1, ma=(0.3,)))
    assert_allclose(column(result, "cycle"), hpfilter(long)[0][300:-300], atol=1e-7)


@pytest.mark.parametrize(
    ("model", "lamb"),
    [
        (Arima(ar=(0.8,)), 1600),
        (Arima(ar=(0.8,), mean=True), 1600),
        (Arima(d=1, mean=True), 1e8),
        (Arima(d=2, ma=(-0.9,), mean=True), 1600),
        (Arima.airline(period=12), 129_119),
        (Arima(d=2, seasonal_d=1, seasonal_ma=(-0.5,), period=4, mean=True), 1600),
    ],
)
def test_hpa_is_the_limit_of_ever_longer_extensions(model, lamb):
    ends = round(45 * lamb**0.25)
    cycle = hp_split(extend(evaluate(model, walk()), ends, ends), lamb)[1][ends:-ends]
    assert_allclose(column(filters.hp(walk(), lamb, extend=model), "cycle"), cycle, atol=1e-6)


def test_hpa_with_an_automatic_model_is_revised_less():
    squares = np.zeros(2)
    for seed in range(12):
        x = np.cumsum(0.5 + np.random.default_rng(seed).normal(size=160))
        final = column(filters.hp(x, period=4), "cycle")
        for n in (60, 80, 100, 120):
            latest = [column(filters.hp(x[:n], period=4, extend=e), "cycle")[-1] for e in ("arima", False)]
            squares += (latest - final[n - 1]) ** 2
    assert squares[0] < 0.8 * squares[1]


@pytest.mark.parametrize("model", ["arima", Arima(d=1, ma=(-0.3,), mean=True)])
def test_a_break_bypasses_hpa(model):
    plain, shifted = (
        filters.hp(walk() + size * (np.arange(80) >= 30), period=4, extend=model, breaks=30) for size in (0, 40)
    )
    assert_allclose(column(shifted, "cycle"), column(plain, "cycle"), atol=1e-4)
    assert_allclose(column(plain, "trend") + column(plain, "cycle"), walk())


def test_hpa_gain_is_the_measured_response():
    def run(x):
        return filters.hp(x, 1600, extend=Arima(d=1))

    assert run(walk()).gain(0.2) == pytest.approx(measured_gain(run, 0.2, 600), abs=1e-9)


def test_unusable_models_are_explained():
    with pytest.raises(InputError, match="series has period 4"):
        filters.hp(walk(), period=4, extend=Arima.airline(period=12))
    with pytest.raises(InputError, match="at least"):
        filters.hp(walk(10), period=12, extend=Arima.airline())
    with pytest.raises(InputError, match="cannot be interpolated"):
        filters.hp(with_gaps(walk(), *range(1, 80, 4)), period=4, extend=Arima.airline())
    with pytest.raises(ModelError, match="not stationary"):
        filters.hp(walk(), 1600, extend=Arima(ar=(1.0,)))
    with pytest.warns(AmbWarning, match="inside the unit circle"):
        filters.hp(walk(), 1600, extend=Arima(d=1, ma=(-2.0,)))
