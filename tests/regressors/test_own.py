"""The forms in which regressors arrive, at first and in later rounds."""

import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose

import amb
from tests.pipeline.series import airline, column

DATES = pd.period_range("2000-01", periods=120, freq="M")
X = pd.Series(np.random.default_rng(1).normal(size=120), DATES, name="x")
Y = pd.Series(airline(120, 0), DATES) + 5 * X + 8 * (X > 1)
KNOWN = {"model": amb.Arima.airline(), "log": False, "calendar": False, "outliers": False}


def effects(table):
    return amb.decompose(Y, **KNOWN, regressors=table).regression["effect"]


def test_every_form_gives_the_same_effects_and_a_dummy_may_be_boolean(tmp_path):
    x, dummy = X.to_numpy(), (X > 1).rename("high")
    frame = pl.DataFrame({"date": DATES.to_timestamp().to_numpy().astype("M8[D]"), "x": x, "high": x > 1})
    frame.cast({"high": pl.Int8}).write_csv(tmp_path / "x.csv")
    expected = effects(np.c_[x, x > 1])
    assert_allclose(expected, [5, 8], atol=1)
    tables = frame, frame.lazy(), frame.drop("date"), pd.concat([X, dummy], axis=1), tmp_path / "x.csv"
    for table in (*tables, [X, dummy], [x, x > 1], {"x": list(x), "high": dummy.tolist()}):
        assert_allclose(effects(table), expected)


@pytest.mark.parametrize(
    ("table", "cause"),
    [([X, X], "same name"), (X * 1e200, "Rescale the regressor 'x'"), (X.to_frame().assign(z=np.nan), "'z' is empty")],
)
def test_unusable_regressors_are_refused(table, cause):
    with pytest.raises(amb.InputError, match=cause):
        effects(table)


def test_a_round_may_bring_one_new_value():
    old = amb.decompose(Y[:119], **KNOWN, regressors=X[:119])
    expected = amb.decompose(Y, **KNOWN, regressors=X).components
    for last in (X[119:], X[119:].rename(None), X[119:].to_timestamp(how="end").to_frame()):
        assert old.update(Y, refit="filter", regressors=last).components.equals(expected)
    with pytest.raises(amb.InputError, match="1 of the 120 rows"):
        old.update(Y, regressors=[0.5])


def test_a_forecast_takes_the_future_values_alone_without_dates():
    fit = amb.decompose(Y[:108], **KNOWN, regressors=X[:108])
    expected = fit.forecast(12, None, regressors=X)
    for future in (X.to_numpy()[108:], {"x": X.tolist()[108:]}, X.to_numpy()):
        assert fit.forecast(12, None, regressors=future).equals(expected)


def test_values_without_dates_stay_on_their_dates_when_the_series_starts_later():
    dated, bare = (amb.decompose(Y[:108], **KNOWN, regressors=x) for x in (X, X.to_numpy()))
    assert amb.decompose(Y[7:], spec=bare.spec).components.equals(amb.decompose(Y[7:], spec=dated.spec).components)
    for refit in ("filter", "all"):
        assert bare.update(Y[7:], refit=refit).components.equals(dated.update(Y[7:], refit=refit).components)


def test_false_takes_the_regressors_out_of_a_spec():
    spec = amb.decompose(Y, **KNOWN, regressors=X).spec
    assert amb.decompose(Y, spec=spec, regressors=False).components.equals(amb.decompose(Y, **KNOWN).components)


@pytest.mark.parametrize("home", ["irregular", "calendar"])
def test_projected_factors_outlast_the_known_values_of_a_regressor(home, tmp_path):
    old = amb.decompose(Y[:96], **KNOWN, regressors=X[:96], regressor_components=home)
    old.update(Y[:110], refit="none", regressors=X[:110]).save(tmp_path / "fit.json")
    new = amb.load(tmp_path / "fit.json").update(Y, refit="none", regressors=X)
    projected = old.forecast(24, None, regressors=X)
    assert_allclose(column(new, "seasonal")[96:], projected["seasonal"], atol=1e-9)
    assert_allclose(column(new, "calendar")[96:110], projected["calendar"][:14], atol=1e-9)
    assert_allclose(column(new, "calendar")[110:], projected["calendar"][14:], rtol=0.1)


def test_specs_are_equal_if_their_regressors_have_the_same_values_and_gaps():
    spec = amb.Spec(regressors=[0.0, None, 2.0])
    same = amb.Spec(regressors=np.array([-0.0, -np.nan, 2.0]))
    assert spec == same == amb.Spec.from_json(spec.to_json())
    assert hash(spec) == hash(same)
    for other in ([0.0, 1.0, 2.0], [0.0, None, 3.0], [0.0, None, 2.0, 2.0], {"x": [0.0, None, 2.0]}):
        assert spec != amb.Spec(regressors=other)


def test_a_spec_shares_no_memory_with_the_regressor_that_it_was_given():
    given = np.array([1.0, 2.0, 3.0])
    (stored,) = amb.Spec(regressors=given).regressors
    given[0] = 9.0
    assert stored.values == (1.0, 2.0, 3.0)
    assert not stored.array.flags.writeable


def test_the_pickle_of_a_regressor_holds_plain_values():
    (stored,) = amb.Spec(regressors=[1.0, None, 3.0]).regressors
    pickled = pickle.dumps(stored)
    assert b"numpy" not in pickled
    assert pickle.loads(pickled) == stored
