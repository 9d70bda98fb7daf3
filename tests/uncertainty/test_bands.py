import pickle
import tracemalloc

import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose
from polars.testing import assert_frame_equal

import amb

GAS = amb.datasets.load("uk_gas").to_series(1).to_numpy()
AIRLINE = amb.Arima.airline(-0.4, -0.6, period=4)
COLUMNS = ("observed", "trend", "cycle", "seasonal", "calendar", "irregular", "trend_cycle", "adjusted", "deviation")


def walk(length=80, seed=0):
    return 100 + np.random.default_rng(seed).standard_normal(length).cumsum()


def width(table):
    return (table["upper"] - table["lower"]).to_numpy()


@pytest.fixture(scope="module", params=[True, False], ids=["logs", "levels"])
def ragged(request):
    y = np.concatenate(([np.nan], GAS, [np.nan, np.nan]))
    y[[30, 31, 100]] = np.nan
    return amb.decompose(y, period=4, start="1959Q4", log=request.param, calendar=["easter"])


@pytest.mark.parametrize("error", ["revision", "total"])
@pytest.mark.parametrize("name", COLUMNS)
def test_every_column_has_bands_on_every_row(ragged, name, error):
    known, default = (ragged.bands(name, error=error, known_model=x) for x in (True, False))
    assert default.columns == ["date", "estimate", "sd", "lower", "upper"]
    assert default["date"].equals(ragged.components["date"])
    assert default["sd"].is_null().arg_true().to_list() == [0, 109, 110]
    assert (default["estimate"] == ragged.components[name]).all()
    assert (known["lower"] <= known["estimate"]).all()
    # The code floors the default band at the known model's, so only a strictly wider one shows that it adds anything.
    # Easter's effect is estimated, which reaches every column but `observed`, and that has an error only at a gap.
    rows = [30, 31, 100] if name == "observed" else slice(50, 60)
    assert (width(default)[rows] > 1.01 * width(known)[rows] + 1e-9).any()
    assert (default["lower"] <= known["lower"]).all()
    assert (known["upper"] <= default["upper"]).all()
    assert (width(ragged.bands(name, 0.68, error=error)) <= width(default))[1:-2].all()

    longer = ragged.bands(name, error=error, known_model=True, horizon=3)
    assert len(longer) == len(known) + 3
    assert_allclose(longer["sd"][1:109], known["sd"][1:109], atol=1e-6 * ragged.sigma)
    assert_allclose(longer["estimate"][109:], ragged.forecast(5)[name])
    growth = ragged.growth(name, 4, error=error, horizon=3)
    assert growth["sd"].is_null().arg_true().to_list() == [0, 1, 2, 3, 4]


def test_what_the_data_give_outright_has_no_error(ragged):
    assert (ragged.bands("observed", error="total")["sd"] > 0).arg_true().to_list() == [30, 31, 100]
    assert ragged.growth("observed")["significant"].is_not_null().arg_true().to_list() == [30, 31, 32, 100, 101]
    plain = amb.decompose(walk(), period=4, seasonal=False)
    for name in ("adjusted", "seasonal", "calendar"):
        assert not width(plain.bands(name, error="total")).any()
    assert plain.bands("adjusted", horizon=1)["sd"][-1] > 0


def test_only_the_default_band_doubts_the_calendar(ragged):
    assert ragged.bands("calendar", known_model=True)["sd"].max() == 0
    assert ragged.bands("calendar")["sd"].max() > 0


def test_the_end_of_a_long_series_has_the_papers_errors():
    model = amb.Arima.airline(-0.387, -0.760, period=4)
    fit = amb.decompose(walk(300), model=model, period=4, log=False, outliers=False)
    revisions = amb.canonical(model).revisions("cycle")
    # Series CR in Tables 6.3a and 6.3b.
    assert (revisions.growth_sd(concurrent=True), revisions.growth_sd()) == pytest.approx((0.16967, 0.15827), abs=1e-5)
    assert fit.bands("cycle", known_model=True)["sd"][-1] == pytest.approx(0.489418 * fit.sigma, rel=1e-5)
    for name in COLUMNS[:-1]:
        for lag in (1, 4):
            sd = fit.growth(name, lag, error="revision", known_model=True)["sd"][-1]
            assert sd == pytest.approx(fit.revisions(name).growth_sd(lag), rel=1e-5, abs=1e-12)


def test_forecast_limits_are_those_of_statsmodels():
    from statsmodels.tsa.statespace.sarimax import SARIMAX

    fit = amb.decompose(GAS, period=4, model=AIRLINE, log=True, outliers=False)
    oracle = SARIMAX(np.log(GAS), order=(0, 1, 1), seasonal_order=(0, 1, 1, 4)).filter([-0.4, -0.6, fit.sigma**2])
    ahead = fit.forecast(120, 0.9, known_model=True)
    assert ahead.columns == ["t", *COLUMNS, "lower", "upper"]
    assert_frame_equal(fit.forecast(120, None), ahead.drop("lower", "upper"))
    assert_allclose(np.log(ahead["lower", "upper"].to_numpy()), oracle.get_forecast(120).conf_int(alpha=0.1), rtol=1e-5)


def test_growth_in_each_unit(ragged):
    x = ragged.components["trend"].to_numpy()
    ratio, change = x[2:] / x[:-2], x[2:] - x[:-2]
    for options, expected in [
        ({}, 100 * (ratio - 1) if ragged.log else change),
        ({"percent": True, "annualize": True}, 100 * (ratio**2 - 1)),
        ({"percent": False, "annualize": True}, 2 * change),
    ]:
        table = ragged.growth("trend", 2, known_model=True, **options)
        assert_allclose(table["growth"].to_numpy()[2:], expected)
        assert_allclose(width(table), 2 * 1.959964 * table["sd"].to_numpy(), rtol=2e-3)
        assert (table["significant"] == (table["lower"] * table["upper"] > 0)).all()


def test_a_rate_needs_a_positive_base():
    with pytest.warns(amb.AmbWarning, match="percent=False"):
        table = amb.decompose(walk() - 103, period=4, log=False).growth("trend", percent=True)
    assert 10 < table["growth"].null_count() == table["sd"].null_count() < 70


def test_three_unit_roots_leave_no_total_error_to_the_cycle():
    fit = amb.decompose(GAS, period=4, order=(0, 2, 2), seasonal_order=(0, 1, 1))
    for name in ("trend", "cycle", "deviation"):
        assert fit.bands(name)["sd"].is_finite().all()
        with pytest.raises(amb.ModelError, match="3 unit roots"):
            fit.bands(name, error="total")
    assert fit.bands("trend_cycle", error="total")["sd"].is_finite().all()
    assert fit.growth("cycle")["sd"].is_finite().all()


@pytest.mark.parametrize("y", [np.full(40, 3.0), np.arange(40.0), 10 + np.tile([1.0, -2, 3, -2], 10)])
def test_an_exact_fit_has_no_spread_and_no_turns(y):
    fit = amb.decompose(y, period=4)
    assert_allclose(width(fit.bands("cycle", error="total", horizon=4)), 0, atol=1e-9)
    assert_allclose(width(fit.forecast(4)), 0, atol=1e-8)
    assert fit.turning_points().is_empty()
    assert fit.growth("cycle")["significant"].is_null().all()


def test_a_series_in_logs_turns_where_its_logs_do_however_wide_its_band():
    logs = 24 * np.random.default_rng(0).standard_normal(40)
    choices = {"period": 4, "model": amb.Arima(d=3, ma=(-0.9,)), "outliers": False}
    fit = amb.decompose(np.exp(logs), log=True, **choices)
    with np.errstate(over="raise"):
        turns = fit.turning_points()
    assert fit.bands("cycle")["sd"][-1] > 150 and len(turns)
    assert_frame_equal(turns, amb.decompose(logs, log=False, **choices).turning_points())


def test_future_regressors_are_asked_for_by_date():
    table = pl.DataFrame({"date": pl.date_range(pl.date(2000, 1, 1), pl.date(2020, 10, 1), "3mo", eager=True)})
    table = table.with_columns(price=np.random.default_rng(1).standard_normal(84))
    y = walk() + 3 * table["price"].to_numpy()[:80]
    fit = amb.decompose(y, period=4, start="2000Q1", log=False, regressors=table[:80])
    with pytest.raises(amb.InputError, match="'price' has no value for 2020Q1 to 2020Q4"):
        fit.forecast(4)
    whole = amb.decompose(y, period=4, start="2000Q1", log=False, regressors=table)
    assert_frame_equal(fit.forecast(4, regressors=table[80:]), whole.forecast(4))
    assert_frame_equal(fit.bands("cycle", horizon=4, regressors=table[80:]), whole.bands("cycle", horizon=4))
    assert len(fit.turning_points())


def test_a_result_keeps_its_bands_however_it_is_carried(tmp_path):
    data = amb.datasets.load("us_gdp")
    fit = amb.decompose(data)
    _ = fit.components  # these travel with the result, and what the bands keep does not
    size, bands, turns = len(pickle.dumps(fit)), fit.bands("cycle"), fit.turning_points()
    assert len(pickle.dumps(fit)) < 1.5 * size
    fit.save(tmp_path / "fit.json")
    spec = amb.Spec.from_json(fit.spec.to_json())
    for other in (pickle.loads(pickle.dumps(fit)), amb.load(tmp_path / "fit.json"), amb.decompose(data, spec=spec)):
        assert_frame_equal(other.bands("cycle"), bands)
        assert_frame_equal(other.turning_points(), turns)


def test_a_jump_at_the_last_date_may_turn_out_to_be_a_level_shift():
    y = walk(100)
    y[79:] -= 25
    fit, final = (amb.decompose(y[:n], period=4, log=False) for n in (80, None))
    assert (fit.outliers["kind"].to_list(), final.outliers["kind"].to_list()) == (["AO"], ["LS"])
    settled = final.components["cycle"][79]
    assert fit.bands("cycle", known_model=True)["upper"][-1] < settled < fit.bands("cycle")["upper"][-1]
    passing = amb.decompose(y[:80], period=4, log=False, shocks="none")
    assert passing.bands("cycle")["lower"][-1] < settled < passing.bands("cycle", known_model=True)["lower"][-1]
    named = amb.decompose(y[:80], period=4, log=False, outliers=["AO 79", "auto"])
    assert width(named.bands("cycle"))[-1] < width(fit.bands("cycle"))[-1] / 2


def test_an_old_blunder_leaves_the_cycles_band_alone():
    y, options = walk(), {"period": 4, "log": False, "order": (0, 1, 1)}
    clean = amb.decompose(y, **options).bands("cycle")
    y[20] += 500
    assert width(amb.decompose(y, **options).bands("cycle"))[-1] == pytest.approx(width(clean)[-1], rel=0.1)


@pytest.mark.parametrize("scale", [1e-90, 1e90])
def test_bands_scale_with_the_data(scale):
    plain, scaled = (amb.decompose(x * GAS, period=4, log=False).bands("cycle") for x in (1, scale))
    assert_allclose(width(scaled) / scale, width(plain), rtol=1e-3)


def test_memory_is_linear_in_the_length():
    def peak(length):
        fit = amb.decompose(walk(length), period=4, log=False, order=(0, 1, 1), seasonal_order=(0, 1, 1))
        tracemalloc.start()
        fit.bands("cycle")
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    peak(100)  # imports
    assert peak(20_000) < 12 * peak(2_000)


@pytest.mark.parametrize(
    ("method", "arguments", "options", "cause"),
    [
        ("bands", ["gap"], {}, "no component 'gap'"),
        ("bands", ["cycle", 95], {}, "level=95"),
        ("bands", ["cycle", 1e-17], {}, "level=1e-17"),
        ("bands", ["cycle", "0.9"], {}, "level='0.9'"),
        ("bands", ["cycle"], {"error": "final"}, "error='final'"),
        ("bands", ["cycle"], {"horizon": -1}, "horizon=-1"),
        ("bands", ["cycle"], {"known_model": "no"}, "known_model='no'"),
        ("growth", ["cycle", 0], {}, "lag=0"),
        ("growth", ["cycle", 500], {}, "lag=500"),
        ("growth", ["cycle"], {"percent": "yes"}, "percent='yes'"),
        ("forecast", [0], {}, "h=0"),
        ("forecast", [2.5], {}, "h=2.5"),
        ("forecast", [10**9], {}, "limit"),
        ("revisions", [None], {}, "no component None"),
        ("turning_points", [], {"rule": "nber"}, "rule='nber'"),
    ],
)
def test_bad_arguments_are_named(ragged, method, arguments, options, cause):
    with pytest.raises(amb.InputError, match=cause):
        getattr(ragged, method)(*arguments, **options)


@pytest.mark.parametrize("seed", [0, 3, 4, 6])
def test_a_model_that_fits_only_without_the_dates_before_the_span_does_not_widen_the_band(seed):
    """Growth slows as the span begins, so a model that keeps to the mean of the span misreads the earlier dates."""
    rng = np.random.default_rng(seed)
    growth = np.where(np.arange(720) < 480, 0.5, 0.2) + 0.3 * rng.standard_normal(720)
    y = 100 + growth.cumsum() + np.resize(3 * rng.standard_normal(12), 720)
    choices = {"period": 12, "log": False, "outliers": False, "calendar": False}
    with_span = amb.decompose(y, start="1960-01", span=("2000-01", None), **choices)
    cut = amb.decompose(y[480:], start="2000-01", **choices)
    assert width(with_span.bands("cycle"))[-1] < 4 * width(cut.bands("cycle"))[-1]
