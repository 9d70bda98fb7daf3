import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose
from polars.testing import assert_frame_equal

import amb
from amb.report.script import script
from tests.triangles import quarter, triangle, truth

GDP = pl.DataFrame({"date": list(map(quarter, range(80))), "gdp": truth()})
LAST = GDP["gdp"][-1]
STAFF = pl.DataFrame({"date": list(map(quarter, range(80, 86))), "gdp": LAST * 0.995 ** np.arange(1, 7)})


def projections():
    """For each release of `triangle`, its last value and then a fall of half a percent a quarter."""
    table = triangle()
    rows = [
        (quarter(end - 1 + ahead), name, table[name][end - 1] * 0.995**ahead)
        for end, name in enumerate(table.columns[1:], 57)
        for ahead in range(7)
    ]
    return pl.DataFrame(rows, ["date", "vintage", "value"], orient="row")


@pytest.mark.parametrize("name", ["uk_gas", "us_gdp", "air_passengers"])
def test_the_models_own_forecast_changes_nothing(name):
    data = amb.datasets.load(name)
    data[5, name if name in data else data.columns[1]] = None
    plain = amb.decompose(data)
    fit = amb.decompose(data, projection=plain.forecast(5))
    assert_frame_equal(fit.components, plain.components, rel_tol=1e-9)
    assert_frame_equal(fit.bands("cycle", horizon=8), plain.bands("cycle", horizon=8), rel_tol=1e-9)


def test_the_estimates_are_those_of_the_longer_series_under_the_same_model():
    choices = {"model": amb.Arima.airline(period=4), "log": False, "outliers": False}
    fit, longer = amb.decompose(GDP, projection=STAFF, **choices), amb.decompose(pl.concat([GDP, STAFF]), **choices)
    assert_frame_equal(fit.components, longer.components.head(80), abs_tol=1e-8)
    assert_frame_equal(
        fit.forecast(9, None), pl.concat([longer.components.tail(6), longer.forecast(3, None)]), abs_tol=1e-8
    )


def test_it_enters_no_estimation_and_does_not_narrow_the_band():
    fit, plain = amb.decompose(GDP, log=True, projection=STAFF), amb.decompose(GDP, log=True)
    assert (fit.spec, fit.sigma) == (plain.spec, plain.sigma)
    assert_frame_equal(fit.regression, plain.regression)
    one, other = (x.bands("cycle", horizon=3) for x in (fit, plain))
    assert_allclose(one["upper"] / one["estimate"], other["upper"] / other["estimate"], rtol=1e-12)
    assert one["estimate"][79] > other["estimate"][79] + 0.005  # a slump ahead makes today a peak
    assert fit.probability()["above"][-1] > plain.probability()["above"][-1] + 0.1
    assert "rest on yours to 2011Q2" in fit.summary()


@pytest.mark.parametrize("path", [[0.9, 0.95, 1.0], [0.6, 0.9, 1.0], [0.85, 0.85, 0.85]])
def test_a_projected_end_of_an_open_episode_does_not_bend_the_trend(path):
    """The series has just fallen by a fifth, and the projection is a share of where it would have been."""
    fallen = GDP.with_columns(pl.col("gdp") * np.append(np.ones(79), 0.8))
    plain = amb.decompose(fallen, log=True, outliers=["AO 2009Q4"], shocks="all")
    staff = plain.forecast(3, None)["observed"] / plain.outliers["effect"].exp()[0] * np.array(path)
    fit = amb.decompose(fallen, spec=plain.spec, projection=staff)
    assert_allclose(fit.forecast(5, None)["observed"][:3], staff)
    assert_allclose(fit.components["trend"], plain.components["trend"], rtol=1e-3)
    if path[-1] == 1:
        assert fit.forecast(5, None)["cycle"][2:].to_numpy() == pytest.approx(1, abs=0.02)


def test_it_may_come_in_any_form_and_known_dates_are_passed_over(tmp_path):
    wanted = amb.decompose(GDP, log=True, projection=STAFF).components
    STAFF.write_csv(tmp_path / "staff.csv")
    overlapping = pl.concat([GDP.with_columns(pl.col("gdp") * 2), STAFF])
    for given in (tmp_path / "staff.csv", STAFF["gdp"].to_list(), overlapping, overlapping["gdp"], {"x": STAFF}):
        assert_frame_equal(amb.decompose(GDP, log=True, projection=given).components, wanted)
    logs = [x.with_columns(pl.col("gdp").log()) for x in (GDP, STAFF)]
    assert_allclose(amb.decompose(logs[0], log="already", projection=logs[1]).components["cycle"], wanted["cycle"])
    assert amb.decompose(GDP, projection=STAFF.head(1)).forecast(1)["observed"][0] == pytest.approx(STAFF["gdp"][0])
    assert_frame_equal(amb.decompose_many(GDP, log=True, projection=STAFF)["gdp"].components, wanted)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (STAFF[[0, 1, 3, 4]], "skips 2010Q3"),
        (STAFF[[0, 2]], "skips 2010Q2"),
        (STAFF[1:], "skips 2010Q1"),
        ([LAST, None, LAST], "skips 2010Q2"),
        (pl.DataFrame({"date": ["2010-01", "2010-02", "2010-03"], "x": LAST}), "another frequency.*2010Q1"),
        (pl.DataFrame({"date": ["2010", "2011", "2012"], "x": LAST}), "another frequency.*2010"),
        (pl.DataFrame({"date": ["2010"], "x": LAST}), "2010 is of another frequency"),
        (GDP.tail(4), "empty beyond the data, which end at 2009Q4"),
        (STAFF.head(0), "2010Q1.*empty"),
        ([], "2010Q1.*empty"),
        ([LAST, -0.5], "not positive at 2010Q2"),
        (STAFF.select("date", a="gdp", b="gdp"), "several columns"),
    ],
)
def test_faults_name_the_date(given, message):
    with pytest.raises(amb.InputError, match=message):
        amb.decompose(GDP, log=True, projection=given)


def test_other_units_are_warned_of():
    with pytest.warns(amb.AmbWarning, match="projection for 2010Q1 is 0.4, far from"):
        amb.decompose(GDP, projection=[0.4, 0.5])


def test_an_update_on_other_data_drops_it_and_a_replay_leaves_it_out():
    fit, plain = amb.decompose(GDP, projection=STAFF), amb.decompose(GDP)
    assert fit.update(GDP).changes.is_empty()
    with pytest.warns(amb.AmbWarning, match="projection.*dropped"):
        assert_frame_equal(fit.update(GDP[1:]).components, plain.update(GDP[1:]).components)
    history = fit.history(start="2009Q2")
    assert_frame_equal(history.estimates, plain.history(start="2009Q2").estimates)
    assert "leaves out the projection" in history.notes[-1]


def test_each_release_takes_the_projection_of_its_time():
    releases, staff = amb.read_vintages(triangle()), amb.read_vintages(projections())
    names = releases.names
    history = amb.decompose(releases, log=True, projection=staff).history(start=names[-3])
    for name, real_time in history.releases.select("release", "real_time").iter_rows():
        for given in (staff, staff[name]):
            assert amb.decompose(releases.as_of(name), log=True, projection=given).components["cycle"][-1] == real_time
    with pytest.raises(amb.InputError, match=f"was known by its release '{names[3]}'"):
        amb.decompose(releases.as_of(names[3]), projection=amb.read_vintages(projections().tail(14)))


def test_a_projection_made_on_older_data_keeps_only_its_growth():
    releases = amb.read_vintages(triangle())
    stale = amb.read_vintages(projections().head(-7).with_columns(pl.col("value") * 0.6))
    fit = amb.decompose(releases, projection=stale)
    assert_allclose(fit.forecast(5)["observed"], fit.components["observed"][-1] * 0.995 ** np.arange(1, 6))


@pytest.mark.parametrize("as_releases", [False, True])
def test_the_reports_script_repeats_the_run(as_releases):
    data, staff = map(amb.read_vintages, (triangle(), projections())) if as_releases else (GDP, STAFF)
    fit, names = amb.decompose(data, projection=staff), {}
    exec("\n\n".join(script(fit, with_data=True)), names)
    assert names["fit"].summary() == fit.summary()
    assert_frame_equal(names["fixed"].components, fit.components)
