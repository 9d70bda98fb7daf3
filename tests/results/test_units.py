"""A figure's unit follows from the data and the user's choices, and never from the transform that was chosen."""

import json
import pickle
import re
from functools import cache

import numpy as np
import pytest
from matplotlib import pyplot
from numpy.testing import assert_allclose

import amb
from amb.components.units import Estimates
from amb.results.decomposition import fitted_of
from amb.uncertainty.growth import Request, Subject, growth_columns
from amb.uncertainty.outlook import outlook
from tests.pipeline.series import airline, column, values

DATES = {"period": 12, "start": "2005-01"}
AIR = values("air_passengers")


def prices(length=150):
    """An index that rises by equal amounts, with seasons and noise of a fixed size, so that levels are chosen."""
    return 0.1 * airline(length, seed=2, level=0.0) + 150 + 1.5 * np.arange(length)


def balance(shift=0.0):
    rng, t = np.random.default_rng(0), np.arange(120)
    return shift + 6 * np.sin(t / 9) + 3 * np.cos(t * np.pi / 6) + rng.normal(size=120)


@cache
def in_levels():
    fit = amb.decompose(prices(), **DATES)
    assert not fit.log
    return fit


def flowing(fit):
    return " ".join(fit.summary().split())


def unit(fit, component="adjusted", **options):
    (found,) = fit.growth(component, **options)["unit"].unique()
    return found


@pytest.mark.parametrize("component", ["observed", "adjusted", "trend_cycle", "trend"])
def test_levels_that_were_chosen_grow_in_percent(component):
    x, table = column(in_levels(), component), in_levels().growth(component, 12)
    assert_allclose(table["growth"][12:], 100 * (x[12:] / x[:-12] - 1))
    assert unit(in_levels(), component) == "percent"


@pytest.mark.parametrize("log", [None, True])
def test_the_other_components_change_in_points_of_their_base(log):
    fit = amb.decompose(prices(), log=True, **DATES) if log else in_levels()
    shares = {
        "cycle": column(fit, "trend_cycle") / column(fit, "trend"),
        "irregular": column(fit, "adjusted") / column(fit, "trend_cycle"),
        "deviation": column(fit, "adjusted") / column(fit, "trend"),
        "seasonal": column(fit, "observed") / column(fit, "adjusted"),
    }
    for name, share in shares.items():
        assert_allclose(fit.growth(name)["growth"][1:], 100 * np.diff(share), atol=1e-9)
        assert unit(fit, name) == "points"
        assert_allclose(fit.growth(name, percent=True)["growth"][1:], 100 * (share[1:] / share[:-1] - 1), atol=1e-9)


def test_differences_remain_where_they_are_asked_for_or_the_series_comes_near_zero():
    asked = amb.decompose(prices(), log=False, **DATES)
    near_zero = amb.decompose(balance(-balance().min()), **DATES)
    for fit in (asked, near_zero, amb.decompose(balance(), **DATES)):
        assert unit(fit) == unit(fit, "cycle") == "data units"
        assert_allclose(fit.growth("adjusted")["growth"][1:], np.diff(column(fit, "adjusted")))
    assert unit(in_levels(), percent=False) == "data units"
    assert unit(amb.decompose(AIR, log=True, **DATES), "cycle", percent=False) == "factor"


@pytest.mark.parametrize("log", [None, True])
def test_bands_take_the_cycle_in_percent(log):
    fit = amb.decompose(prices(), log=True, **DATES) if log else in_levels()
    band, table = fit.bands("cycle_percent", horizon=2, known_model=True), fit.table("cycle_percent", level=0.95)
    assert_allclose(fit.bands("cycle_percent")["estimate", "lower", "upper"], table.drop("date"))
    assert_allclose(band["upper"] - band["lower"], 2 * 1.959964 * band["sd"], rtol=1e-3)
    with pytest.warns(amb.AmbWarning, match="trend is not positive"):
        amb.decompose(balance(), **DATES).bands("cycle_percent")


@pytest.mark.parametrize("shift", [-20, 0, 8])
def test_the_deviation_of_a_balance_is_in_its_own_units(shift):
    fit = amb.decompose(balance(shift), **DATES)
    for table in (fit.components, fit.forecast(3), pickle.loads(pickle.dumps(fit)).forecast(3)):
        assert_allclose(table["deviation"], table["adjusted"] - table["trend"])
    raised = amb.decompose(balance(1e4), spec=fit.spec, **DATES)
    in_units, in_percent = (x.bands("deviation", known_model=True)["sd"] for x in (fit, raised))
    assert_allclose(in_units, in_percent * raised.components["trend"] / 100, rtol=0.01)
    assert unit(fit, "deviation") == "data units"
    assert fit.probability("deviation").null_count().row(0) == (0, 0, 1)
    assert "%" not in flowing(fit).split("with 95%")[0] and " units " in flowing(fit)


def test_an_update_and_a_saved_file_keep_the_unit(tmp_path):
    slump = np.concatenate((prices(), np.linspace(370, 5, 60)))
    with pytest.warns(amb.AmbWarning, match="stays in percent"):
        updated = in_levels().update(slump)
    updated.save(tmp_path / "fit.json")
    assert unit(updated) == unit(amb.load(tmp_path / "fit.json").update(slump)) == "percent"
    assert unit(amb.decompose(slump, spec=updated.spec, **DATES)) == "data units"

    # The early values leave the sample, and with them the reason for differences.
    early = amb.decompose(np.concatenate((balance(-10)[:24], 20 + balance())), **DATES)
    later = early.update(np.concatenate((np.full(24, np.nan), 20 + balance())))
    assert unit(later) == unit(later, "deviation") == "data units"


def test_an_update_says_so_when_negative_values_change_the_unit_of_the_deviation():
    with pytest.warns(amb.AmbWarning, match="deviation is now in the units of the data"):
        updated = in_levels().update(prices() - 200)
    assert_allclose(column(updated, "deviation"), column(updated, "adjusted") - column(updated, "trend"))


def test_revisions_and_compared_cycles_are_in_percent_in_levels_too():
    fit = in_levels()
    history = fit.history("cycle", "2017-01", refit="filter")
    table, trend = history.estimates, column(fit, "trend")[-6:]
    assert history.unit == "percent"
    assert_allclose(table["revision"], 100 * (table["latest"] - table["real_time"]) / trend, rtol=0.02, atol=1e-9)
    percent = fit.table("cycle_percent")
    compared = amb.compare(fit, {"hp": None, "office": percent}, real_time=False)
    assert compared.unit == "percent"
    assert_allclose(compared.cycles["model"], percent["cycle_percent"], atol=0.02)
    assert_allclose(compared.cycles["office"], percent["cycle_percent"])


def test_a_replay_gives_every_deviation_in_the_unit_of_the_latest():
    y = np.append(balance(12), [-3.0, -2.0])
    history = amb.decompose(y, outliers=False, **DATES).history("deviation", "2014-11", refit="filter")
    first = amb.decompose(y[:119], outliers=False, **DATES).components.row(-1, named=True)
    assert history.unit == "data units"
    assert history.estimates["real_time"][0] == pytest.approx(first["adjusted"] - first["trend"])


def test_a_total_and_the_page_of_a_batch_follow_the_same_rule(tmp_path):
    batch = amb.decompose_many({"a": prices(), "b": prices() + 40}, jobs=1, **DATES)
    total = amb.aggregate(batch)
    assert not total.direct.log and unit(total) == "percent"
    batch.report(tmp_path / "page.html")
    growth = batch["a"].growth("adjusted", 12)["growth"][-1]
    assert f"+{growth:.2f}%" in (tmp_path / "page.html").read_text(encoding="utf-8")


def test_sentences_and_plots_give_percent_in_levels_and_points_for_a_rate():
    cycle = in_levels().table("cycle_percent")["cycle_percent"][-1]
    stands = re.search(r"stands ([\d.]+)% (above|below) its long-run trend", flowing(in_levels()))
    assert float(stands[1]) == pytest.approx(abs(cycle), abs=0.01)
    rate = amb.decompose(5 * np.exp(balance() / 30), log=True, **DATES)
    assert re.search(r"stands [\d.]+ (percentage )?points", flowing(rate)) and "% above" not in flowing(rate)
    for fit, label, expected in [
        (in_levels(), "% of trend", cycle),
        (rate, "points", column(rate, "trend_cycle")[-1] - column(rate, "trend")[-1]),
    ]:
        ax = fit.plot("cycle", horizon=0).axes[0]
        (drawn,) = (line for line in ax.lines if line.get_label() == "Cycle")
        assert (ax.get_ylabel(), drawn.get_ydata()[-1]) == (label, pytest.approx(expected))
        pyplot.close(ax.figure)


def test_growth_to_a_zero_is_minus_100_and_growth_from_it_is_refused_aloud():
    fitted = fitted_of(amb.decompose(AIR, log=True, **DATES))
    view = outlook(fitted, 0)
    closed = view.columns | {"adjusted": np.where(np.arange(144) == 100, 0.0, view.columns["adjusted"])}

    def spreads(taps, _):
        return view.spreads(taps, False, False, False)

    subject = Subject(Estimates(closed, True), fitted.series.timeline, 0, spreads, view.rounding, True)
    with pytest.warns(amb.AmbWarning, match="no growth rate at 2013-06,"):
        columns, _ = growth_columns(subject, Request("adjusted", 0.95, None, 0), 1, 1, False)
    assert [x[100] for x in columns.values()] == pytest.approx([-100, 0, -100, -100, 0])
    assert np.isfinite(np.delete(list(columns.values()), [0, 101], axis=1)).all()
    columns, _ = growth_columns(subject, Request("adjusted", 0.95, None, 0), 3, 3, True)
    assert np.isfinite(np.array(list(columns.values()))[:, 5:]).all()


def test_a_held_effect_is_never_read_on_another_scale():
    held = {"outliers": ["AO 2011-03"], "fixed": {"AO 2011-03": 30.0}}
    spec = amb.decompose(AIR, log=False, **held, **DATES).spec
    with pytest.raises(amb.InputError, match=r"'AO 2011-03' in the units of the data, and log=True"):
        amb.decompose(AIR, spec=spec, log=True, **DATES)
    assert amb.decompose(AIR, spec=spec, log=True, fixed=False, **DATES).components["adjusted"].max() < 600
    edited = json.loads(spec.to_json())
    edited["content"]["log"] = True
    with pytest.raises(amb.InputError, match="would read that in logs"):
        amb.Spec.from_json(json.dumps(edited))
    with pytest.raises(amb.InputError, match="Logs were chosen"):
        amb.decompose(AIR, **held, **DATES)


def test_effects_that_are_held_keep_the_scale_that_was_chosen_for_them():
    with pytest.warns(amb.AmbWarning, match="in the units of the data, since that scale was chosen"):
        fit = amb.decompose(prices(144), outliers=["AO 2011-03"], fixed={"AO 2011-03": 1.0}, **DATES)
    assert not fit.update(AIR, refit="all").log
    assert in_levels().update(np.append(AIR, AIR[-12:-6] * 1.1), refit="all").log


def spec_file(path, y, transform, span=""):
    data = "\n".join(map(str, y))
    path.write_text(
        f"series{{start=2005.01 period=12 {span} data=({data})}}\ntransform{{function={transform}}}\n"
        "regression{variables=(ao2011.03)} arima{model=(0 1 1)(0 1 1)} seats{}"
    )
    return path


def test_an_import_with_a_model_span_holds_its_effects_on_its_own_scale(tmp_path):
    imported = amb.import_x13(spec_file(tmp_path / "a.spc", AIR, "none", "modelspan=(,2014.12)"))
    with pytest.raises(amb.InputError, match="would read that in logs"):
        amb.decompose(AIR, spec=imported.spec, log=True, **DATES)


def test_levels_that_an_import_chose_grow_in_percent(tmp_path):
    chosen, asked = (amb.import_x13(spec_file(tmp_path / "a.spc", prices(), x)) for x in ("auto", "none"))
    assert (chosen.log, unit(chosen), unit(asked)) == (False, "percent", "data units")


def test_the_reason_of_a_good_verdict_agrees_with_the_checks():
    reasons = set()
    for seed in range(8, 24):
        text = flowing(amb.decompose(airline(96, seed), model=amb.Arima.airline(-0.6), log=False, **DATES))
        verdict, checks = text.split("Checks ")[1].split(" Autocorrelation (Ljung-Box)")
        if verdict.startswith("good"):
            doubtful = len(re.findall(r"\b(uncertain|bad|severe)\b", checks))
            uncertain = checks.count("uncertain")
            assert ("Every check is good" in verdict) == (doubtful == 0)
            assert ("not normal" in verdict) == (doubtful > uncertain)
            assert ("One check is uncertain" in verdict) == (uncertain == 1)
            assert (f"{uncertain} checks are uncertain" in verdict) == (uncertain > 1)
            reasons.add(doubtful > 0)
    assert reasons == {False, True}
