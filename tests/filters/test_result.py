"""What all filters share: the inputs that they take, and the result."""

import dataclasses
import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose

from amb import filters
from amb.errors import AmbWarning, InputError, ModelError
from tests.filters.oracles import column, walk, with_gaps

NAMES = (
    "baxter_king beveridge_nelson butterworth christiano_fitzgerald exponential_smoothing generalized_hp "
    "hamilton hamming hp hp_x11 trend_cycle x11"
)
every_filter = pytest.mark.parametrize("method", [getattr(filters, name) for name in NAMES.split()])
QUARTERS = pd.period_range("1990Q1", periods=80, freq="Q", name="quarter")


@every_filter
def test_every_kind_of_input_gives_the_same_components_on_its_own_index(method, tmp_path):
    x, ends = walk(), QUARTERS.to_timestamp(how="end").normalize()
    frame = pl.DataFrame({"date": QUARTERS.to_timestamp().to_numpy().astype("M8[D]"), "gdp": x, "other": -x})
    frame.write_csv(tmp_path / "data.csv")
    expected = method(list(x), period=4, start="1990Q1")
    assert expected.method == method.__name__
    assert expected.components.columns[:4] == ["date", "observed", "trend", "cycle"]
    for data in (frame, tmp_path / "data.csv", pd.DataFrame({"gdp": x, "other": -x}, QUARTERS)):
        assert method(data, column="gdp").components.equals(expected.components)
    for data in (x, pl.Series(x)):
        assert method(data, period=4).components.equals(
            expected.components.drop("date").insert_column(0, pl.Series("t", range(80)))
        )
    for index in (QUARTERS, ends):
        pd.testing.assert_index_equal(method(pd.Series(x, index)).to_pandas().index, index)


@every_filter
def test_components_add_up_around_a_named_gap_and_empty_ends_stay_null(method):
    with pytest.warns(AmbWarning) as caught:
        result = method(pd.Series(with_gaps(walk(), 0, 1, 40, 79), QUARTERS))
    assert any("2000Q1" in str(warning.message) and warning.filename == __file__ for warning in caught)
    assert any("2000Q1" in note for note in result.notes)
    table = result.components.drop("date", "adjusted", "trend_cycle", strict=False)
    assert table[[0, 1, 79]].null_count().row(0) == (3,) * table.width
    assert not any(values.is_nan().any() for values in table)
    assert table["trend"][40] is not None
    complete = table.drop_nulls().to_numpy()
    assert len(complete) > 50
    assert_allclose(complete[:, 1:].sum(1), complete[:, 0])


@every_filter
def test_in_logs_the_components_multiply(method):
    result, logs = method(walk(), period=4, log=True), method(np.log(walk()), period=4)
    assert_allclose(result.components[:, 1:].to_numpy(), np.exp(logs.components[:, 1:].to_numpy()))


@every_filter
def test_result_is_frozen_and_pickles(method):
    result = method(walk(), period=4)
    copy, omega = pickle.loads(pickle.dumps(result)), np.linspace(0, np.pi, 9)
    assert copy.components.equals(result.components)
    assert_allclose(copy.gain(omega), result.gain(omega), equal_nan=False)
    assert repr(copy).startswith(f"{method.__name__}, t=0 to t=79")
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.method = "other"


@every_filter
def test_a_series_of_two_values_is_too_short(method):
    with pytest.raises(InputError):
        method([1.0, 2.0], period=4)


def test_daily_dates_set_the_defaults():
    daily = pd.Series(walk(500), pd.date_range("2020-01-01", periods=500))
    assert filters.hp(daily).parameters["lamb"] == pytest.approx(1.1e11, rel=0.01)
    assert filters.christiano_fitzgerald(daily).parameters["high"] == 8 * 365


def test_bands_and_forecasts_survive_pickling_and_follow_the_dates():
    x = pd.Series(with_gaps(walk(), 79), QUARTERS)
    result = pickle.loads(pickle.dumps(filters.hp(x, log=True)))
    bands = result.bands("cycle")
    assert_allclose(bands["upper"], column(result, "cycle") * np.exp(1.959964 * bands["sd"].to_numpy()))
    assert [str(date) for date in result.forecast(2)["date"]] == ["2009-10-01", "2010-01-01"]
    assert pickle.loads(pickle.dumps(filters.generalized_hp(x))).trend_at("2012Q1").height == 1


def test_what_a_method_lacks_is_explained():
    result = filters.hamming(walk(), period=4)
    for ask in (result.bands, lambda: result.forecast(1), lambda: result.trend_at(3)):
        with pytest.raises(ModelError, match="hamming"):
            ask()
    with pytest.raises(InputError, match="Choose from trend, cycle"):
        result.gain(1.0, "seasonal")
    with pytest.raises(InputError, match="finite frequencies"):
        result.gain("high")
    with pytest.raises(InputError, match="between 0 and 1"):
        filters.hp(walk(), 10).bands(level=95)
    with pytest.raises(InputError, match="-1 at t=1"):
        filters.hp([1, -1, 2], 10, log=True)
