"""Spec files with x11{} against the tables of X-13ARIMA-SEATS, and the choice of another method."""

import json
import pickle
import shutil
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import amb
from amb.arima.model import largest_root
from tests.importers.jdemetra_cases import X11, Case
from tests.importers.test_x13 import AIR, MODEL, SERIES, SPECS, adjusted, written
from tests.importers.workspaces import imported_case, specification

X13 = json.loads((Path(__file__).parent / "recorded" / "x11.json").read_text())
# In these, amb's combined factor is not D16. It also holds whatever else leaves the adjusted series, and it is a
# factor where the model is in logs, whatever the mode.
UNLIKE_D16 = {"final", "final-user", "prior-permanent", "no-model-prior", "amounts-of-logs", "factors-of-levels"}


@pytest.fixture
def folder(tmp_path):
    shutil.copy(SPECS / "air.dat", tmp_path)
    return tmp_path


@pytest.mark.parametrize("name", sorted(path.stem for path in SPECS.glob("x11/*.spc")))
def test_the_tables_are_those_of_x13(name):
    fit = amb.import_x13(SPECS / "x11" / f"{name}.spc")
    tables = X13[name]
    for column in tables.keys() - {"seasonal_calendar"}:
        assert_allclose(fit.components[column], tables[column], rtol=5e-4)
    if "seasonal_calendar" in tables and name not in UNLIKE_D16:
        appended = len(tables["seasonal_calendar"]) - fit.components.height
        factors = fit.table("seasonal_calendar", horizon=appended)["seasonal_calendar"]
        assert_allclose(factors, tables["seasonal_calendar"], atol=5e-4 * (1 if fit.log else adjusted(fit).mean()))


@pytest.mark.parametrize("name", ["fixed-seasons", "no-model-prior", "final-user"])
def test_an_import_is_saved_and_updated_with_its_settings(name):
    fit = amb.import_x13(SPECS / "x11" / f"{name}.spc")
    data = fit.components.select("date", "observed")
    shorter = pickle.loads(pickle.dumps(fit)).update(data[:-1])
    assert shorter.spec.method == fit.spec.method
    assert_allclose(adjusted(shorter.update(data)), adjusted(fit), rtol=1e-5)


def test_an_ma_root_may_reach_one_as_in_x13_and_the_model_method_bounds_it():
    spec = SPECS / "x11" / "unit-root.spc"
    by_x11, by_model = (amb.import_x13(spec, method=method).model for method in (None, "model"))
    assert largest_root(by_x11, "ma") > 0.999
    assert largest_root(by_model, "ma") < 0.9901


def test_a_method_overrides_the_file(folder):
    by_model = amb.import_x13(written(folder, SERIES + MODEL + "seats{}"))
    spec = written(folder, SERIES + MODEL + "x11{seasonalma=s3x9 calendarsigma=signif}")
    with pytest.raises(amb.InputError, match=r"x11\{calendarsigma=signif\} would move"):
        amb.import_x13(spec, method="x11")
    assert amb.import_x13(spec, method="x11", ignore=["calendarsigma"]).spec.method.seasonal_filter == "3x9"
    assert amb.import_x13(spec, method=amb.X11(henderson=9)).spec.method == amb.X11(henderson=9)
    assert_allclose(adjusted(amb.import_x13(spec, method="model")), adjusted(by_model))
    by_x11 = amb.import_x13(written(folder, SERIES + MODEL + "seats{xl=0.9 qmax=5}"), method="x11")
    assert_allclose(adjusted(by_x11), X13["airline"]["adjusted"], rtol=5e-4)
    with pytest.raises(amb.InputError, match="method='seats' must be"):
        amb.import_x13(spec, method="seats")


def test_a_method_overrides_a_workspace(tmp_path):
    seats = Case(specification(), {})
    x11 = X11["X-11 by default"]
    for case, method, like in ((seats, "x11", x11), (x11, "model", seats)):
        expected = adjusted(imported_case(tmp_path, like))
        assert_allclose(adjusted(imported_case(tmp_path, case, method=method)), expected)


@pytest.mark.parametrize(
    ("block", "regression"),
    [
        ("x11regression{variables=(td easter[8] ao1955.1) critical=3}", "regression{variables=(td easter[8])}"),
        ("x11regression{aictest=(td easter)}", "regression{aictest=(td easter)}"),
        ("x11regression{variables=td} regression{variables=td1coef}", "regression{variables=td1coef}"),
    ],
)
def test_an_ignored_x11regression_gives_its_calendar_to_the_model(folder, block, regression):
    expected = amb.import_x13(written(folder, SERIES + MODEL + regression + "x11{}"))
    fit = amb.import_x13(written(folder, SERIES + MODEL + block), ignore=["x11regression"])
    assert_allclose(adjusted(fit), adjusted(expected))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x11{type=summary}", r"x11\{type=summary\} would move"),
        ("x11{excludefcst=yes}", r"x11\{excludefcst=yes\} would move"),
        ("x11{} forecast{lognormal=yes}", r"forecast\{lognormal=yes\} would move"),
        ("x11{seasonalma=(s3x3 s3x5)}", r"in x11\{seasonalma\}: It has 2 filters"),
        ("x11{trendma=12}", r"x11\{trendma\} must be an odd number"),
        ("x11{sigmalim=(3 2)}", r"x11\{sigmalim\} must give the lower limit first"),
    ],
)
def test_other_settings_of_x11_stop_the_import(folder, text, message):
    with pytest.raises(amb.InputError, match=message):
        amb.import_x13(written(folder, SERIES + MODEL + text))


def test_a_zero_is_refused_in_the_terms_of_the_file(folder):
    data = np.where(np.arange(144) == 50, 0, AIR["air_passengers"])
    with pytest.raises(amb.InputError, match=r"zero or negative at 1953-03\..*transform\{function=none\}"):
        amb.import_x13(written(folder, SERIES + "x11{}"), data)


def test_history_and_sliding_spans_point_to_the_call_that_gives_them(folder):
    fit = amb.import_x13(written(folder, SERIES + MODEL + "x11{} history{estimates=sadj} slidingspans{}"))
    assert "does not run history{} and slidingspans{}" in " ".join(fit.notes)
    assert "batch.history()" in " ".join(fit.notes)
