"""Workspaces against JDemetra+'s own figures, and against the same choices made by keyword."""

import json
import pickle
import warnings
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose

import amb
from tests.importers import jdemetra_cases
from tests.importers.workspaces import AIR, Raw, Y, imported_case, param, params, processing, specification, workspace

JDEMETRA = json.loads((Path(__file__).parent / "recorded" / "jdemetra.json").read_text())
PLAIN = {"log": True, "order": (0, 1, 1), "seasonal_order": (0, 1, 1), "mean": False}
PLAIN |= {"outliers": False, "calendar": False, "shocks": "none", "centring": "sample"}
X = np.random.default_rng(0).standard_normal(240).round(3)
CALENDAR = """<nationalCalendar name="Ours">
<specialDayEvent><fixedDay><month>July</month><day>14</day></fixedDay></specialDayEvent>
<specialDayEvent><specialCalendarDay><event>Ascension</event><offset>1</offset></specialCalendarDay></specialDayEvent>
<specialDayEvent><specialCalendarDay><event>ThanksGiving</event></specialCalendarDay>
<validityperiod start="1955-01-01" end="1956-12-31"/></specialDayEvent>
</nationalCalendar>"""
AUTOMATIC = {"transform": {"function": "Auto"}, "automdl": {}, "outlier": {"types": ["AO", "LS", "TC"]}}


def imported(folder, spec, **more):
    return amb.import_jdemetra(workspace(folder, {"P": processing(("air", spec, more))}, {"x": X}, CALENDAR))["air"]


def days(**items):
    return {"calendar": {"td": items}}


def pulses(decay, first, last):
    return np.convolve(np.isin(np.arange(144), range(first, last + 1)), decay ** np.arange(144))[:144]


CASES = {
    "version 2 leaves out differences of one, and AR signs are reversed": (
        specification(arima={"mu": param(), "phi": params(-0.6, kind="Fixed"), "d": 0, "btheta": params(None)}),
        {"order": (1, 0, 0), "mean": True, "fixed": {"ar1": 0.6}},
    ),
    "version 3 leaves out those of zero": (
        specification(3, arima={"phi": params(None), "bd": 1, "btheta": params(None)}, regression={"mu": param()}),
        {"order": (1, 0, 0), "mean": True},
    ),
    "outliers as text, and an SO held with the other sign": (
        specification(
            outlier={"deltatc": 0.5},
            regression={
                "outliers": ["TC.1951-05-01", "SO.1955-03-01"],
                "ramps": ["1953-05-01.1953-11-30"],
                "fixedcoefficients": {"SO (1955-03-01)": 0.05},
            },
        ),
        {
            "outliers": ["TC 1951-05", "SO 1955-03", "RP 1953-04..1953-12"],
            "tc_rate": 0.5,
            "fixed": {"SO 1955-03": -0.05},
        },
    ),
    "outliers as sets": (
        specification(
            3,
            outlier={"deltatc": 0.9},
            regression={
                "outlier1": {"type": "TC", "pos": "1951-05-01", "rate": 0.9, "attribute1": ["regeffect", "Irregular"]},
                "ramp1": {"start": "1953-05-01", "end": "1953-11-01", "coef": param(-0.1, "Fixed")},
            },
        ),
        {"outliers": ["TC 1951-05", "RP 1953-05..1953-11"], "tc_rate": 0.9, "fixed": {"RP 1953-05..1953-11": -0.1}},
    ),
    "stock days and Easter Monday": (
        specification(regression={"calendar": {"td": {"stocktd": 15}, "easter": {"type": "IncludeEasterMonday"}}}),
        {"calendar": ["stock_days[15]", amb.Festival("e", "easter", 4, 1)]},
    ),
    "a test keeps what is significant": (
        specification(3, regression=days(option="TD2", testtype="Joint_F")),
        {"calendar": ["working_days"]},
    ),
    "and drops what is not": (specification(regression=days(user=["own.x"], test=True)), {}),
    "variables as trading days": (
        specification(regression=days(user=["own.x"])),
        {"regressors": X[12:], "regressor_components": "calendar"},
    ),
    "lags of a variable": (
        specification(regression={"user1": {"name": "own.x", "effect": "Trend", "firstlag": 1, "lastlag": 2}}),
        {"regressors": {"a": X[11:], "b": X[10:]}, "regressor_components": "trend_cycle"},
    ),
    "an intervention": (
        specification(regression={"intervention1": {"sequences": ["1951-01-01.1951-03-31"], "delta": 0.5}}),
        {"regressors": pulses(0.5, 24, 26)},
    ),
    "benchmarking": (
        specification(rest={"benchmarking": {"enabled": True, "target": "Original"}}),
        {"annual_totals": True},
    ),
    "a search": (
        specification(outlier={"types": ["AO"], "va": 3.0, "span": Raw("<span><to>1955-12-31</to></span>")}),
        {"outliers": amb.Search("AO", 3.0, (None, "1955-12"))},
    ),
    "the usual automatic specification": (
        specification(
            3,
            **AUTOMATIC,
            regression={
                "calendar": {
                    "td": {"mauto": "FTEST", "option": "TD7", "leapyear": "LeapYear"},
                    "easter": {"type": "IncludeEaster", "test": True},
                }
            },
        ),
        dict.fromkeys(PLAIN) | {"outliers": amb.Search("AO LS TC", 3.535), "shocks": "none", "centring": "sample"},
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_a_specification_means_these_keywords(tmp_path, case):
    spec, keywords = CASES[case]
    with warnings.catch_warnings():
        warnings.simplefilter("error", amb.AmbWarning)
        fit = imported(tmp_path, spec)
    expected = amb.decompose(AIR, **PLAIN | keywords)
    for column in ("adjusted", "trend_cycle"):
        assert_allclose(fit.components[column], expected.components[column], rtol=1e-5)


@pytest.mark.parametrize("name", jdemetra_cases.CASES)
def test_the_figures_are_those_of_jdemetra(tmp_path, name):
    fit = imported_case(tmp_path, jdemetra_cases.CASES[name])
    for column, theirs in JDEMETRA[name].items():
        assert_allclose(fit.components[column], theirs, rtol=2e-4)


def test_a_calendar_s_terms_keep_their_names_and_reach_new_data(tmp_path):
    fit = imported(tmp_path, specification(regression=days(option="WorkingDays", leapyear=True, holidays="Ours")))
    longer = pickle.loads(pickle.dumps(fit)).update(np.append(Y, Y[-12:] * 1.1))
    assert longer.regression["term"].to_list() == ["working_days", "leap_year"]


def test_a_calendar_that_holds_itself_is_refused(tmp_path):
    calendars = '<compositeCalendar name="C"><wCalendar item="C" weight="1"/></compositeCalendar>'
    with pytest.raises(amb.AmbError, match="'C' holds itself"):
        imported_case(tmp_path, jdemetra_cases.on_calendar(calendars, None))


def test_grouped_days_are_contrasts_of_their_counts(tmp_path):
    fit = imported(tmp_path, specification(3, regression=days(option="TD3")))
    weekdays, saturdays = (np.array(x.values[:2]) for x in fit.spec.regressors)
    assert (weekdays.tolist(), saturdays.tolist()) == ([21 - 5 * 5, 20 - 5 * 4], [5 - 5, 4 - 4])  # early 1949


def test_an_item_that_was_run_keeps_its_results_until_a_review(tmp_path):
    arima = {"theta": params(-0.2), "btheta": params(-0.7)}
    point = specification(arima=arima, automdl={"enabled": False}, regression={"outliers": ["AO.1957-07-01"]})
    fit = imported(tmp_path, specification(**AUTOMATIC), pointspec=point)
    assert (fit.model, fit.spec.outliers) == (amb.Arima.airline(-0.2, -0.7, 12), ("AO 1957-07",))
    assert fit.update(AIR).changes.is_empty()
    assert fit.update(AIR[:-1]).model.ma != fit.model.ma != fit.update(AIR, refit="coefficients").model.ma
    assert "AO 1957-07" not in fit.update(AIR, refit="all").spec.outliers


def test_spans_cut_the_series_and_limit_the_estimation(tmp_path):
    transform = {"function": "Log", "span": Raw("<span><from>1950-01-01</from></span>")}
    estimate = {"span": Raw("<span><excluding><nfirst>0</nfirst><nlast>24</nlast></excluding></span>")}
    fit = imported(tmp_path, specification(transform=transform, esimate=estimate, regression=days(option="TD2")))
    early = amb.decompose(AIR[12:-24], **PLAIN | {"calendar": ["working_days"]})
    assert_allclose(fit.components["observed"], Y[12:])
    assert (fit.model, fit.regression["effect"][0]) == (early.model, pytest.approx(early.regression["effect"][0]))


@pytest.mark.parametrize(
    ("span", "kept"),
    [
        ("<from>1955-01-01</from>", slice(72, None)),
        ("<to>1961-02-28</to>", slice(146)),
        ("<last>96</last>", slice(-96, None)),
        ("<excluding><nfirst>3</nfirst><nlast>2</nlast></excluding>", slice(3, -2)),
    ],
)
def test_an_update_keeps_the_span_of_the_series(tmp_path, span, kept):
    fit = imported(tmp_path, specification(transform={"function": "Log", "span": Raw(f"<span>{span}</span>")}))
    longer = pl.concat(
        [AIR, fit.forecast(8, None).select("date", air_passengers="observed").filter(pl.col("date") > AIR["date"][-1])]
    )
    for data in (longer, longer["air_passengers"].to_numpy()):
        again = pickle.loads(pickle.dumps(fit)).update(data).update(data, refit="all")
        assert again.components["date", "observed"].rows() == longer[kept].rows()


def test_names_keep_their_order_and_a_missing_file_fails_alone(tmp_path):
    plain, needy = specification(), specification(regression=days(user=["own.x"]))
    files = {"P": processing(("z", plain), ("a", plain), ("a", plain), ("b", needy)), "Gone": None}
    batch = amb.import_jdemetra(workspace(tmp_path, files | {"Q": processing(("a", plain))}))
    assert list(batch) == ["z", "P/a", "P/a (2)", "Q/a"]
    errors = dict(batch.summary.select("series", "error").drop_nulls().rows())
    assert list(errors) == ["b", "Gone"]
    assert "Vars-1.xml" in errors["b"]


def test_one_processing_file_finds_the_variables_beside_it(tmp_path):
    workspace(tmp_path, {"P": processing(("a", specification(regression=days(user=["Vars-1.x"]))))}, {"x": X})
    fit = amb.import_jdemetra(tmp_path / "ws" / "SAProcessing" / "P.xml")["a"]
    assert fit.regression["term"].to_list() == ["Vars-1.x"]
