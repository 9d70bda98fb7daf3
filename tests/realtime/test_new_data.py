"""An update looks at what changed in the data."""

import pickle

import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose

import amb
from amb.results.decomposition import fitted_of
from tests.pipeline.series import airline, column, values
from tests.pipeline.series import sales as seasonal_sales

AIR = values("air_passengers").astype(float)
MONTHS = {"period": 12, "start": "1949-01"}
POLICIES = ["none", "filter", "coefficients", "all"]


@pytest.fixture(scope="module")
def old():
    return amb.decompose(pl.Series("air", AIR[:-1]), **MONTHS)


def changed(y, at, factor):
    y = y.copy()
    y[at] *= factor
    return y


def top(fit):
    """Return the first paragraph of the summary."""
    return " ".join(fit.summary().split("\n\n")[1].split())


def verdict(fit):
    return fit.summary().split("Checks")[1].split()[0].rstrip(".")


@pytest.mark.parametrize("refit", POLICIES)
@pytest.mark.parametrize(("back", "date", "factor"), [(1, "1960-12", 0.1), (2, "1960-11", 10), (36, "1958-01", 0.1)])
def test_a_tenfold_slip_is_named_and_spoils_no_other_month(old, refit, back, date, factor):
    honest, new = (old.update(y, refit=refit) for y in (AIR, changed(AIR, -back, factor)))
    assert f"The value for {date} is likely a typing error" in top(new)
    assert verdict(new) == "bad"
    assert f"AO {date}" in new.spec.outliers
    assert_allclose(*(np.delete(column(fit, "adjusted"), -back) for fit in (new, honest)), rtol=0.02)


@pytest.mark.parametrize(
    ("choices", "data"),
    [
        ({"log": False}, AIR),
        ({"log": False}, AIR - 250),
        ({"log": "percent"}, 100 * np.log(AIR)),
        ({"outliers": False}, AIR),
        ({"outliers": ["AO 1960-03..1960-05"]}, AIR),
    ],
)
def test_slips_are_found_whatever_the_choices(choices, data):
    old = amb.decompose(data[:-6], **MONTHS, **choices)
    assert not old.update(data).diagnostics["test"].str.contains("slip").any()
    for back, date in [(3, "1960-10"), (9, "1960-04")]:
        with pytest.warns(amb.AmbWarning, match=f"{date} is likely a typing error"):
            old.update(changed(data, -back, 0.1))


def test_swapped_digits_a_change_of_units_and_a_filled_gap_are_slips_too(old):
    assert "1960-05 is likely a typing error: it is 742, where the earlier round had 472" in top(
        old.update(changed(AIR, -8, 742 / 472))
    )
    assert "1960-07 to 1960-12 are likely typing errors" in top(old.update(changed(AIR, slice(-6, None), 1000)))
    with_gaps = amb.decompose(changed(AIR, [0, 100], np.nan), **MONTHS)
    assert "1949-01 and 1957-05 are likely typing errors" in top(with_gaps.update(changed(AIR, [0, 100], 10)))


def test_a_slip_is_named_until_it_is_corrected_or_listed():
    slipped = changed(AIR, -5, 10)
    new = amb.decompose(AIR[:-3], **MONTHS).update(slipped[:-2])
    for later in (pickle.loads(pickle.dumps(new)), new.update(slipped[:-2]), new.update(slipped[:-1]).update(slipped)):
        assert "1960-08 is likely a typing error" in top(later)
    assert verdict(new.update(slipped[:-2], outliers=["AO 1960-08"]).update(slipped)) != "bad"
    corrected = new.update(AIR)
    assert verdict(corrected) != "bad"
    assert "AO 1960-08" not in corrected.spec.outliers


def test_correcting_the_first_round_is_no_slip():
    first = amb.decompose(changed(AIR, -5, 10)[:-1], **MONTHS)
    assert verdict(first.update(AIR)) != "bad"


def test_one_odd_month_does_not_bend_the_past(old):
    new = old.update(changed(AIR, -1, 0.5))
    assert new.notes == ("The update found and treated AO 1960-12.",)
    assert_allclose(column(new, "adjusted")[:-1], column(old, "adjusted"), rtol=1e-3)
    with pytest.warns(amb.AmbWarning, match="would have an outlier at 1960-12"):
        assert old.update(changed(AIR, -1, 0.5), outliers=False).spec.outliers == old.spec.outliers


def test_a_lasting_shift_that_arrives_month_by_month_becomes_a_level_shift():
    y = airline(130, 0) + 25 * (np.arange(130) >= 120)
    fit = amb.decompose(y[:120], period=12, log=False)
    for length in range(121, 131):
        fit = fit.update(y[:length])
    assert fit.spec.outliers == ("LS t=120",)


def test_dates_that_did_not_change_are_not_searched(old):
    odd = changed(AIR, 100, 1.2)
    untreated = old.update(odd, outliers=False)
    assert untreated.update(changed(odd, 60, 1.25)).spec.outliers == tuple(
        sorted([*old.spec.outliers, "AO 1954-01"], key=lambda x: x[3:])
    )


@pytest.mark.parametrize("refit", [None, "none", "filter"])
def test_another_series_is_refused_though_it_has_the_same_seasons(old, refit):
    seasons = np.append(column(old, "seasonal"), 1)
    others = [seasons * airline(144, 1), AIR[::-1], np.append(AIR[1:], 450), np.full(144, 300.0)]
    for other in others:
        with pytest.raises(amb.InputError, match="'freight', are another series than the earlier one, 'air'"):
            old.update(pl.Series("freight", other), refit=refit)


def test_another_series_can_be_identified_afresh_but_takes_no_frozen_factors(old):
    other = airline(144, 1)
    assert old.update(other, refit="all").components.equals(amb.decompose(other, **MONTHS).components)
    with pytest.raises(amb.InputError, match="revise_from=False"):
        old.update(AIR, revise_from="1958-01").update(other, refit="all")


def test_a_new_name_or_base_is_no_fault(old):
    for earlier, refit in [(old, "none"), (amb.decompose(AIR[:-1], log=False, **MONTHS), "coefficients")]:
        same, rebased = (earlier.update(data, refit=refit) for data in (AIR, pl.Series("index", AIR / 37)))
        assert rebased.notes == same.notes
        assert_allclose(37 * column(rebased, "adjusted"), column(same, "adjusted"), rtol=1e-5)


def test_amounts_that_are_kept_do_not_fit_a_new_base():
    levels = amb.decompose(AIR[:-2], log=False, **MONTHS)
    frozen = levels.update(AIR[:-1], revise_from="1958-01")
    held = amb.decompose(AIR[:-1], log=False, outliers=["AO 1955-03"], fixed={"AO 1955-03": 30}, **MONTHS)
    for fit, refit in [(levels, "none"), (frozen, None), (held, None)]:
        with pytest.raises(amb.InputError, match=r"another base: their movements are 1\.05 times"):
            fit.update((1.05 * AIR).round(1), refit=refit)
    assert_allclose(column(frozen.update(AIR + 500), "adjusted")[:108], column(levels, "adjusted")[:108] + 500)
    assert_allclose(column(frozen.update(AIR / 2, refit="all"), "adjusted")[:108], column(levels, "adjusted")[:108] / 2)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (AIR[:-1], "are unchanged"),
        (AIR[:-30], "they end at 1958-06, and those at 1960-11"),
        (changed(AIR, slice(24), np.nan), "they begin at 1951-01, and those at 1949-01"),
        (changed(AIR, 50, np.nan), "they lack 1 value, at 1953-03"),
    ],
)
def test_unchanged_or_shorter_data_are_named_at_the_top(old, data, words):
    with pytest.warns(amb.AmbWarning, match=words):
        new = old.update(data)
    assert words in top(pickle.loads(pickle.dumps(new)))


def test_all_of_it_reaches_the_table_and_the_report_of_a_batch(tmp_path):
    new = {
        "sound": AIR[:-6],
        "slipped": changed(AIR, -8, 10)[:-6],
        "odd": changed(AIR, -7, 0.6)[:-6],
        "other": airline(138, 1),
        "same": AIR[:-7],
        "cut": AIR[:100],
    }
    batch = amb.decompose_many(dict.fromkeys(new, AIR[:-7]), **MONTHS).update(new)
    table = {row["series"]: row for row in batch.summary.iter_rows(named=True)}
    flags = {"slipped": "likely typing error", "odd": "new outlier", "same": "unchanged data", "cut": "shorter data"}
    assert {name: row["flag"] for name, row in table.items() if row["flag"]} == flags
    assert list(table)[:2] == ["other", "slipped"]
    assert "1960-05 is likely a typing error" in table["slipped"]["reason"]
    batch.report(tmp_path / "r.html")
    first_section = (tmp_path / "r.html").read_text().partition('id="changes"')[0]
    for words in (
        "5 series need",
        "another series",
        "1960-05 is likely a typing error",
        "AO 1960-06",
        "unchanged:",
        "cover less than",
    ):
        assert first_section.count(words) == 1


@pytest.mark.parametrize("choices", [{}, {"log": False}])
@pytest.mark.parametrize(("row", "date", "factor"), [(60, "1954-01", 10), (100, "1957-05", 0.1), (143, "1960-12", 100)])
def test_a_first_decomposition_names_a_misplaced_decimal_point(choices, row, date, factor):
    data = changed(AIR, row, factor)
    with pytest.warns(amb.AmbWarning, match=f"{date} is likely a typing error"):
        fit = amb.decompose(data, **MONTHS, **choices)
    for named in (fit, fit.update(data), fit.update(np.append(data, 450))):
        assert verdict(named) == "bad"
        assert named.summary().count("is likely a typing error") == 2  # at the top, and as the verdict's reason
        assert "Check it for a typing error" not in " ".join(named.summary().split())
    assert "slip" not in fit.update(AIR).summary()
    assert "slip" not in amb.decompose(data, outliers=["auto", f"AO {date}"], **MONTHS, **choices).summary()


def test_a_first_decomposition_only_warns_of_an_extreme_that_may_be_true():
    with pytest.warns(amb.AmbWarning, match="1954-01 is 4.* times what the dates around it suggest"):
        assert "slip" not in amb.decompose(changed(AIR, 60, 4.5), **MONTHS).summary()


def test_ten_times_the_trough_of_a_lockdown_is_a_slip_and_no_correction():
    y = seasonal_sales(150, 0)[0]
    y[142:146] *= [0.65, 0.15, 0.5, 0.85]
    earlier = amb.decompose(y[:-1], period=12)
    y[143] *= 10
    assert [slip.row for slip in fitted_of(earlier.update(y)).round.slips] == [143]
