import pickle
import warnings

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose

import amb
from amb.report.script import script
from tests.pipeline.frequent_series import WEEK, days, is_holiday, noise, weeks, year_wave
from tests.pipeline.series import column


@pytest.fixture(scope="module")
def daily():
    return amb.decompose(days(), calendar="US")


@pytest.fixture(scope="module")
def weekly():
    return amb.decompose(weeks(), calendar="US")


@pytest.fixture(params=["daily", "weekly"])
def case(request):
    return {"daily": days, "weekly": weeks}[request.param](), request.getfixturevalue(request.param)


def effects(fit):
    return dict(fit.regression.select("term", "effect").iter_rows())


def test_days_give_back_their_week_year_and_holidays(daily):
    index, table = days().index, daily.table("seasonal", "seasonal_week", "seasonal_year")
    week, year = (np.log(table[name].to_numpy()) for name in ("seasonal_week", "seasonal_year"))
    assert daily.model.period == 7
    assert_allclose(np.exp(week + year), table["seasonal"])
    assert np.std(week - WEEK[index.day_of_week]) < 0.002
    assert np.std(year - year_wave(index)) < 0.012
    assert np.std(np.log(column(daily, "calendar")) + 0.2 * is_holiday(index)) < 0.003
    assert daily.outliers.is_empty()
    assert_allclose([np.exp(week).mean(), np.exp(year[:365]).mean(), column(daily, "calendar").mean()], 1, atol=1e-3)


def test_weeks_give_back_their_year_and_holiday(weekly):
    assert weekly.model.period == 52.1775
    assert effects(weekly)["holiday[labor_day]"] == pytest.approx(-0.1, abs=0.025)
    assert np.std(np.log(column(weekly, "adjusted")) - noise(420, 0)) < 0.008
    table = weekly.table("seasonal", "seasonal_week", "seasonal_year")
    assert table["seasonal_year"].equals(table["seasonal"]) and (table["seasonal_week"] == 1).all()


def test_a_wave_is_found_in_four_years_of_weeks_and_noise_has_none():
    index = pd.date_range("2020-01-04", periods=209, freq="W-SAT")
    for seed in range(5):
        x = 3 * noise(209, seed)
        for size in (0.1, 0.0):
            fit = amb.decompose(pd.Series(np.exp(x + size * np.sin(np.arange(209) / 8.304 + seed)), index))
            assert (fit.models.seasonal is not None, fit.spec.calendar) == (size > 0, False)


def test_a_sharp_peak_of_weeks_needs_the_short_waves():
    y = weeks(780)
    y *= np.exp(0.3 * np.exp(-(((y.index.day_of_year.to_numpy() - 200) / 8) ** 2)))
    left = [
        np.std(np.log(column(amb.decompose(y, calendar="US", harmonics=x, log=True), "adjusted")) - noise(780, 0))
        for x in (None, 0)
    ]
    assert left[0] < 0.85 * left[1]


def test_the_peak_of_a_smooth_stock_on_weekdays_is_removed():
    index, rng = days(1300, freq="B").index, np.random.default_rng(2)
    peak = 8 * np.exp(-((((index.day_of_year.to_numpy() + 190) % 365 - 182) / 14) ** 2))
    walk = np.convolve(0.05 * rng.standard_normal(1300), [1, 0.6])[:1300].cumsum()
    fit = amb.decompose(pd.Series(200 + walk + peak + WEEK[index.day_of_week], index), log=False, calendar=False)
    assert np.ptp(fit.table("seasonal_year")["seasonal_year"].to_numpy()) == pytest.approx(8, abs=0.7)
    assert fit.spec.harmonics == tuple(range(1, len(fit.spec.harmonics) + 1))


def test_noise_in_days_has_no_pattern_and_no_calendar():
    fit = amb.decompose(pd.Series(np.exp(noise(1100, 3)), days().index), calendar="US")
    assert (column(fit, "seasonal") == 1).all() and (column(fit, "calendar") == 1).all()


def test_under_two_years_have_the_week_alone():
    fit = amb.decompose(days(400), calendar="US")
    assert fit.spec.harmonics == () and fit.models.seasonal is not None
    assert any("week alone" in note for note in fit.notes)
    assert amb.decompose(days(35)).models.seasonal is not None


def test_missing_holidays_are_no_gaps(tmp_path):
    y = days(800, freq="B")
    y = y[~is_holiday(y.index)]
    y.rename_axis("date").to_csv(tmp_path / "days.csv")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        fit, read = amb.decompose(y, calendar="US"), amb.decompose(tmp_path / "days.csv", calendar="US")
    assert fit.model.period == 5 and fit.to_pandas().index.equals(y.index)
    assert not fit.to_pandas().isna().any(axis=None)
    assert_allclose(column(read, "adjusted"), column(fit, "adjusted"))
    assert "of them holidays" in fit.summary()


def test_a_regressor_may_lack_the_holidays_too():
    y = days(200, freq="B")
    y = y[~is_holiday(y.index)]
    rain = pd.DataFrame({"rain": np.random.default_rng(1).standard_normal(len(y))}, y.index)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        fit = amb.decompose(
            y * np.exp(0.02 * rain["rain"]), log=True, regressors=rain, regressor_components="irregular"
        )
    assert effects(fit)["rain"] == pytest.approx(0.02, abs=0.003)


def test_a_week_of_six_days(daily):
    y = days()
    fit = amb.decompose(y.where(y.index.day_of_week < 6), calendar="US")
    ratio = np.log(column(fit, "adjusted") / column(daily, "adjusted"))[y.index.day_of_week < 6]
    assert np.std(ratio) < 0.005
    assert "in any other week. Those days" in " ".join(fit.notes)


def test_steps_in_days_are_level_shifts():
    fit = amb.decompose(0 * days(400) + np.repeat([1.5, 1.25, 2.0, 2.25], 100), calendar="US")
    assert fit.outliers["kind"].to_list() == ["LS"] * 3


def test_gaps_and_outliers_in_days():
    y = days(900, 1)
    truth = y.copy()
    y.iloc[500] *= 1.2
    y.iloc[700:] *= 1.1
    gaps = np.random.default_rng(0).choice(np.arange(5, 490), 25, replace=False)
    gaps = gaps[~is_holiday(y.index)[gaps]]
    y.iloc[gaps] = np.nan
    fit = amb.decompose(y, calendar="US")
    assert fit.spec.outliers == ("AO 2017-05-18", "LS 2017-12-04")
    filled = fit.bands("observed")["estimate"].to_numpy()
    assert np.std(np.log(filled / truth.to_numpy())[gaps]) < 0.016
    only = amb.decompose(y, calendar="US", outliers=[amb.Search(kinds="AO", span=(None, "2017-06-30"))])
    assert only.spec.outliers == ("AO 2017-05-18",)


def test_a_collapse_of_weeks_is_an_episode_and_spares_the_seasonal(weekly):
    y = weeks()
    y.iloc[300:330] *= np.exp(-np.abs(1 - np.arange(30) / 30) * (1 + 0.3 * np.sin(np.arange(30))))
    fit = amb.decompose(y, calendar="US", log=True)
    assert fit.episodes["first"].to_list() == [y.index[300].date()]
    assert (fit.bands("cycle")["sd"] > 0).all()
    assert np.abs(np.log(column(fit, "seasonal") / column(weekly, "seasonal"))).max() < 0.02


def test_the_day_that_ends_a_week(weekly):
    y = weeks()
    assert weekly.spec.week_ends == "Sat" and any("end on Saturday" in note for note in weekly.notes)
    by_first_day = y.set_axis(y.index - pd.Timedelta(days=6))
    for other in (
        amb.decompose(by_first_day, calendar="US", week_ends="saturday"),
        amb.decompose(y.to_period("W-SAT"), calendar="US"),
    ):
        assert other.spec.calendar == weekly.spec.calendar
        assert_allclose(column(other, "calendar"), column(weekly, "calendar"), rtol=1e-6)
    assert "after_holiday[labor_day]" not in effects(weekly)
    assert "before_holiday[labor_day]" in effects(amb.decompose(by_first_day, calendar="US"))


def test_52_weeks_remain():
    y = weeks(260)
    released = amb.decompose(y.to_numpy(), period=52, outliers=False)
    for options in ({"period": 52}, {"model": released.model}):
        fit = amb.decompose(y, calendar=False, outliers=False, **options)
        assert_allclose(column(fit, "adjusted"), column(released, "adjusted"))
        assert fit.update(y).model.period == 52
    fit = amb.decompose(y, order=(0, 1, 1), seasonal_order=(1, 1, 0))
    assert fit.model.period == 52 and any("so the period is 52" in note for note in fit.notes)
    assert amb.decompose(y, order=(1, 1, 0), seasonal_order=(0, 1, 1)).model.period == 52.1775


def test_a_result_is_repeated_saved_and_updated(case):
    y, fit = case
    spec = amb.Spec.from_json(fit.spec.to_json())
    assert spec == fit.spec
    assert_allclose(column(amb.decompose(y, spec=spec), "adjusted"), column(fit, "adjusted"))
    assert pickle.loads(pickle.dumps(fit)).forecast(9, None).equals(fit.forecast(9, None))
    earlier = amb.decompose(y[:-9], spec=spec)
    for data in (y, y.to_numpy()):
        assert_allclose(column(earlier.update(data), "adjusted"), column(fit, "adjusted"), rtol=1e-4)
    projected = earlier.update(y, refit="none")
    assert_allclose(column(projected, "seasonal")[-9:], earlier.forecast(9, None)["seasonal"])
    variables = {}
    exec("\n".join(script(fit, with_data=True)), variables)
    for name in ("fit", "fixed"):
        assert_allclose(column(variables[name], "adjusted"), column(fit, "adjusted"))


def test_history_batches_and_words(case):
    y, fit = case
    history = fit.history("adjusted", y.index[-2], refit="filter", known_model=True)
    step = "day" if fit.model.period == 7 else "week"
    assert len(history.estimates) == 2 and f"after 1 {step}" in repr(history)
    assert f"latest {step}" in " ".join(fit.summary().split()) and "Autocorrelation" in fit.summary()
    batch = amb.decompose_many({"one": y}, calendar="US", jobs=1)
    assert batch.table("seasonal_year").drop("series", "unit").equals(fit.table("seasonal_year"))
    assert batch.update({"one": y}, jobs=1)["one"].model.period == fit.model.period


def test_the_bands_of_days_hold_the_error_of_the_regression(daily):
    known, default = (daily.bands("adjusted", known_model=x)["sd"][-1] for x in (True, False))
    assert default > 3 * known
    table = daily.table("seasonal_year", "seasonal_week", level=0.95)
    sd = np.log(table["seasonal_year_upper"] / table["seasonal_year"]).to_numpy() / 1.96
    waves = daily.regression.filter(pl.col("component") == "seasonal")  # a cosine's mean square is one half
    assert np.mean(sd**2) == pytest.approx(((waves["effect"] / waves["t_value"]) ** 2).sum() / 2, rel=0.01)
    widths = [(table[f"{x}_upper"] - table[f"{x}_lower"])[-1] for x in ("seasonal_week", "seasonal_year")]
    assert 0 < widths[0] < widths[1]


def test_the_plot_shows_each_pattern(case):
    figure = case[1].plot("seasonal")
    ticks = [ax.get_xticklabels()[0].get_text() for ax in figure.axes]
    assert ticks == (["Mon", "Jan"] if case[1].model.period == 7 else ["Jan"])


def hours():
    return pd.Series(1.0, pd.date_range("2020", periods=500, freq="h"))


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (hours(), {}, "Aggregate to days"),
        (np.ones(500), {"period": 168}, "Aggregate any other period"),
        (np.ones(500), {"period": 26}, "1 to 24, or 52"),
        (np.ones(500), {"period": 365}, "start="),
        (days(200), {"harmonics": 99}, "beyond 50"),
        (days(200), {"calendar": ["US", "holiday[boxing_day]"]}, "christmas_day"),
        (weeks(200), {"week_ends": "S"}, "day of the week"),
        (weeks(200), {"calendar": ["US", "long_weekends"]}, "not a term of weekly data"),
        (np.ones(50), {"start": "2000-01", "calendar": ["bridge_days"]}, "days or weeks"),
    ],
)
def test_bad_input_says_what_to_do(data, options, message):
    with pytest.raises(amb.InputError, match=message):
        amb.decompose(data, **options)


@pytest.mark.parametrize("choices", [{}, {"harmonics": 14}, {"calendar": ["day_of_month[1]"]}])
def test_a_wave_of_the_month_is_counted_once(choices):
    y = days()
    month = 2 * np.pi * (y.index.day - 0.5) / y.index.days_in_month
    y *= np.exp(0.03 * np.cos(month) + 0.02 * np.sin(2 * np.pi * 14 * y.index.day_of_year / 365.25))
    spec = amb.decompose(y, log=True, order=(0, 1, 1), outliers=False, **{"calendar": "US"} | choices).spec
    assert 14 in spec.harmonics
    assert (12 in spec.harmonics) == ("day_of_month[1]" not in spec.calendar) == ("harmonics" in choices)


def test_the_total_of_days_speaks_of_days(daily):
    assert "On 2019-01-07 the adjusted total" in amb.aggregate({"a": daily}, total=daily).summary()


def test_the_plots_of_days_show_the_week(daily):
    lines = {x.get_label(): x.get_ydata() for kind in ("forecast", "gains") for x in daily.plot(kind).axes[0].lines}
    assert len(lines["Forecast"]) <= 29
    assert np.count_nonzero(lines["Seasonal"] > 0.99) >= 3


def test_a_calendar_that_52_weeks_cannot_use_is_named():
    assert "holidays are tested only" in " ".join(amb.decompose(weeks(160), period=52, calendar="US").notes)
