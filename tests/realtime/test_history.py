import pickle
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose
from polars.testing import assert_frame_equal
from scipy.signal import lfilter

import amb

AIRLINE = amb.Arima.airline(-0.4, -0.6, period=4)
QUARTERS = {"period": 4, "start": "2000Q1"}
TABLES = ("estimates", "vintages", "models", "revisions", "coverage", "reliability", "sliding_spans")


def simulate(n, seed):
    shocks = np.random.default_rng(seed).standard_normal(n + 40)
    return lfilter(AIRLINE.polynomials.ma, AIRLINE.polynomials.ar, shocks)[40:]


Y = 100 * np.exp(0.02 * simulate(48, 0) + np.tile([0.1, 0, -0.15, 0.05], 12))


@pytest.mark.parametrize("refit", ["all", "coefficients", "filter"])
@pytest.mark.parametrize("given", [False, True])
def test_later_values_leave_earlier_vintages_unchanged(refit, given):
    def replayed(y, x):
        choices = {"regressors": {"x": x}, "regressor_components": "trend_cycle", "span": ("2001Q1", "2011Q1")}
        choices |= {"outliers": ["auto", "AO 2010Q3"], "breaks": ["2008Q4"]}
        fit = amb.decompose(y, **QUARTERS, **(choices if given else {}))
        history, cut = fit.history("cycle", "2008Q2", refit=refit), pl.date(2009, 10, 1)
        tables = [x.filter(pl.col("vintage") <= cut) for x in (history.vintages, history.models)]
        return *tables, history.estimates.filter(pl.col("date") <= cut).drop("latest", "revision")

    x, later = np.random.default_rng(1).standard_normal(52), np.arange(52) >= 40
    changed = np.where(later[:48], Y * np.tile([1.5, 1.0, 1.7, 1.2], 12), Y)
    for before, after in zip(replayed(Y, x), replayed(changed, x + 5 * later), strict=True):
        assert len(before) >= 7
        assert_frame_equal(before, after, check_exact=True)


def test_a_later_change_of_transform_changes_only_the_units():
    fits = [amb.decompose(y, **QUARTERS) for y in (Y, np.append(Y[:-1], -5))]
    logs, levels = (fit.history("seasonal", "2010Q1", known_model=True) for fit in fits)
    assert (logs.log, levels.log) == (True, False) and "given as amounts" in levels.notes[0]
    assert_allclose(logs.vintages["as_published"][:-48], levels.vintages["as_published"][:-48], rtol=0)
    then = amb.decompose(Y[:41], **QUARTERS).components.row(-1, named=True)
    assert levels.estimates["real_time"][0] == pytest.approx(then["observed"] * (1 - 1 / then["seasonal"]))
    assert len(fits[1].history(start="2010Q1", refit="filter", known_model=True).models) == 8


@pytest.mark.parametrize("component", ["cycle", "adjusted", "deviation"])
def test_each_vintage_is_the_run_of_its_day(component):
    fit = amb.decompose(Y, log=True, **QUARTERS)
    history = amb.decompose(Y, spec=fit.spec, **QUARTERS).history(component, "2011Q1", level=0.9)
    for n, row in enumerate(history.estimates.iter_rows(named=True), 45):
        band = amb.decompose(Y[:n], log=True, **QUARTERS).bands(component, 0.9).row(-1, named=True)
        assert_allclose(
            [row["real_time"], row["lower"], row["upper"]], [band["estimate"], band["lower"], band["upper"]]
        )
    assert_allclose(history.estimates["latest"], fit.components[component][-4:], rtol=1e-6)


def test_given_events_apply_once_their_date_has_come():
    given = {"model": AIRLINE, "log": True, **QUARTERS}
    fit = amb.decompose(Y, outliers=["RP 2010Q1..2010Q4"], breaks=["2009Q2"], **given)
    real_time = fit.history("trend", "2009Q1", known_model=True).estimates["real_time"]
    then = {
        37: {"outliers": False},
        38: {"outliers": ["AO 2009Q2"]},
        39: {"outliers": False, "breaks": ["2009Q2"]},
        41: {"outliers": False, "breaks": ["2009Q2"]},
        43: {"outliers": ["RP 2010Q1..2010Q3"], "breaks": ["2009Q2"]},
    }
    for n, choices in then.items():
        assert real_time[n - 37] == pytest.approx(amb.decompose(Y[:n], **choices, **given).components["trend"][-1])


def test_policies_keep_what_they_say():
    fit, first = amb.decompose(Y, outliers=False, **QUARTERS), amb.decompose(Y[:41], outliers=False, **QUARTERS)
    kept = {
        "filter": {"spec": first.spec},
        "coefficients": {"spec": first.spec, "order": first.model.order},
        "hindsight": {"spec": fit.spec},
    }
    for refit, choices in kept.items():
        found = fit.history("adjusted", "2010Q1", refit=refit, known_model=True).estimates["real_time"][4]
        assert found == pytest.approx(amb.decompose(Y[:45], **choices, **QUARTERS).components["adjusted"][-1])


def test_under_the_true_model_revisions_and_coverage_are_as_in_theory():
    fit = amb.decompose(simulate(560, 2), period=4, model=AIRLINE, log=False, outliers=False)
    history = fit.history("trend_cycle", 60, known_model=True)
    assert_allclose(history.revisions["rms"], history.revisions["theoretical"], rtol=0.06)
    assert history.coverage["coverage"].item() == pytest.approx(0.95, abs=0.03)


def test_sliding_spans_are_the_range_over_four_runs():
    fit = amb.decompose(Y, log=True, **QUARTERS)
    spans = fit.history("seasonal", "2011Q3", known_model=True).sliding_spans
    runs = [amb.decompose(Y[4 * i :][:36], log=True, period=4, start=f"{2000 + i}Q1") for i in range(4)]
    factors = [run.components["seasonal"][20 - 4 * i] for i, run in enumerate(runs)]
    assert spans.row(16)[1:3] == (4, pytest.approx(100 * np.ptp(np.log(factors))))
    assert len(spans) == 40 and spans["unstable"].equals(spans["difference"] > 3)


GAPS = np.concatenate(([np.nan], np.where(np.isin(np.arange(40), [7, 30, 31]), np.nan, Y[:40]), [np.nan]))
KINDS = {
    "gaps": (GAPS, QUARTERS),
    "annual": (simulate(22, 3), {"period": 1, "start": "1990"}),
    "undated": (Y[:30], {"period": 4, "outliers": ["LS 20"], "breaks": [25]}),
    "weekly": (simulate(160, 4), {"period": 52, "start": "2015-01-05", "model": amb.Arima(d=1)}),
    "13 quarters": (Y[:13], QUARTERS),
    "constant": (np.full(26, 5.0), QUARTERS),
    "zeros": (np.zeros(26), QUARTERS),
    "already logs": (np.log(Y[:32] / 100), {"log": "already", **QUARTERS}),
}


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_result_replays_quietly(kind):
    fit = amb.decompose(KINDS[kind][0], **KINDS[kind][1])
    for component, refit in (("cycle", "all"), ("adjusted", "filter"), ("deviation", "hindsight")):
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            history = pickle.loads(pickle.dumps(fit.history(component, refit=refit, known_model=True)))
            for name in TABLES:
                assert not any(x.is_nan().any() for x in getattr(history, name) if x.dtype == pl.Float64)
            assert f"History of the {component}" in repr(history)
        assert len(history.models) >= 2
    if kind == "gaps":
        assert history.estimates["real_time"].null_count() == 2 and history.estimates["latest"].null_count() == 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"component": "cycles"}, "no component"),
        ({"component": "observed"}, "never revised"),
        ({"refit": "none"}, "must be 'all'"),
        ({"start": "2000Q4"}, "vintage of 2000Q4 cannot be made.*at least 12.*later start"),
        ({"start": "2030Q1"}, "before 2011Q4"),
        ({"level": 95}, "between 0 and 1"),
    ],
)
def test_bad_requests_are_named(options, message):
    with pytest.raises(amb.InputError, match=message):
        amb.decompose(Y, **QUARTERS).history(**options)


def test_a_series_no_longer_than_its_first_vintage_is_refused():
    with pytest.raises(amb.InputError, match="too short to replay"):
        amb.decompose(Y[:12], **QUARTERS).history()


def test_replays_in_two_threads_silence_no_later_warning():
    fit = amb.decompose(amb.datasets.load("uk_gas")[:24])
    with warnings.catch_warnings(record=True) as shown:
        warnings.simplefilter("always")
        filters = list(warnings.filters)
        with ThreadPoolExecutor(2) as pool:  # the first vintages are short, and would warn
            assert all(pool.map(lambda _: fit.history(start="1963Q1").estimates.height, range(4)))
        assert not shown and warnings.filters == filters
        amb.decompose(amb.datasets.load("uk_gas")[:13])
    assert "short" in str(shown[0].message)
