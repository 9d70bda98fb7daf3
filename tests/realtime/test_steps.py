"""The small steps of updates and replays, each on made-up numbers."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import amb
from amb.identify.slips import Slip
from amb.realtime import screening, search, windows
from amb.realtime.additions import OutlierOption, events_in_reach, newer_regressors, with_additions, with_listed
from amb.realtime.overlap import Overlap
from amb.realtime.reliability import record
from amb.realtime.revision_sources import split
from amb.realtime.successor import has_same_values, successor
from amb.realtime.windows import Vintage
from amb.regressors.outliers import Outlier
from amb.series import Series, Timeline
from amb.series.series import DataSpan, Release
from amb.support.notes import Notes

QUARTERS = Timeline(4, "month", step=3)  # row 0 is 1970Q1
WALK = 100 + np.random.default_rng(0).normal(size=60).cumsum()


def quarterly(values, first=0):
    return Series(np.array(values, dtype=float), replace(QUARTERS, origin=3 * first))


def overlap_of(old, new, first=0, log=False):
    return Overlap(SimpleNamespace(series=quarterly(old), spec=amb.Spec(log=log)), quarterly(new, first))


def test_a_vintage_changes_its_units_by_its_own_base():
    amounts = Vintage(np.array([1.0, -4.0]), False, np.array([10.0, 20.0]), (-6.0, -2.0))
    factors = amounts.in_units(log=True)
    assert_allclose([*factors.values, *factors.band], [1.1, 0.8, 0.7, 0.9])
    back = factors.in_units(log=False)
    assert_allclose([*back.values, *back.band], [1, -4, -6, -2])
    assert np.isnan(amounts._replace(base=np.array([-1.0, 20.0])).in_units(log=True).values[0])


def test_a_new_base_year_scales_amounts_and_levels_but_not_factors():
    factors = Vintage(np.array([1.1]), True, np.array([10.0]), (1.0, 1.2), rebase=3.0)
    assert_allclose([*factors.in_units(True).values, *factors.in_units(True).band], [1.1, 1.0, 1.2])
    assert_allclose(factors.in_units(False).values, [3.0])
    level = factors._replace(base=None).in_units(True)
    assert_allclose([*level.values, *level.band], [3.3, 3.0, 3.6])


def test_a_window_knows_nothing_of_later_events_values_or_spans():
    spec = amb.Spec(
        outliers=["AO 1971Q1", "LS 1974Q4", "AO 1980Q1", "auto"],
        regressors={"x": np.arange(60.0)},
        span=("1973Q1", None),
        fixed={"AO 1971Q1": 1.0, "AO 1980Q1": 2.0},
    )
    early = windows.as_known(spec, quarterly(WALK[:20]))
    assert early.outliers == ("AO 1971Q1", "AO 1974Q4", "auto")
    assert (len(early.regressors[0].values), early.span, list(dict(early.fixed))) == (20, None, ["AO 1971Q1"])
    later = windows.as_known(spec, quarterly(WALK[:24]))
    assert "LS 1974Q4" in later.outliers and later.span == spec.span


@pytest.mark.parametrize(("length", "first_vintage"), [(31, 12), (32, 24), (300, 61)])
def test_the_first_vintage_has_six_years_if_that_leaves_two_and_there_are_at_most_240(length, first_vintage):
    assert windows.first_row(quarterly(np.ones(length)), None) + 1 == first_vintage


def test_a_date_without_a_value_has_no_vintage():
    assert [rows.stop for rows in windows.growing(quarterly([1, 2, 3, np.nan, 5]), 2)] == [3, 5]


def test_sliding_spans_end_a_year_apart_and_fit_in_the_series():
    series = quarterly(WALK)
    assert [windows.span_length(quarterly(WALK[:n]), None) for n in (60, 40, 16)] == [44, 28, 12]
    assert windows.sliding(series, 44) == [slice(start, start + 44) for start in (4, 8, 12, 16)]
    assert windows.sliding(series, 56) == [slice(0, 56), slice(4, 60)]


@pytest.mark.parametrize(("failed", "is_urgent"), [(0, False), (1, True)])
def test_a_missing_vintage_is_a_warning_unless_the_method_merely_starts_later(failed, is_urgent):
    notes = Notes()
    kept = windows.successes(quarterly(WALK), {2: "c", 1: "b", 0: "a", failed: amb.InputError("Why.")}, "hp", notes)
    assert list(kept) == [1 - failed, 2]
    assert (len(notes.sentences), bool(notes.urgent)) == (1, is_urgent)


def test_the_parts_of_a_revision_are_the_steps_in_order():
    assert split([1.0, 3.0, 7.0], 15.0) == {"revision": 14, "source": 2, "model": 4, "new_data": 8}


def test_the_record_of_revisions():
    final = np.array([2.0, -1.0, 3.0, 0.5, -2.0])
    revision = np.array([1.0, -3.0, 0.0, 0.25, 4.0])
    rms = np.sqrt(np.mean(revision**2))
    expected = {"count": 5, "mean": 0.45, "sd": revision.std(ddof=1), "rms": rms, "min": -3, "max": 4}
    expected |= {
        "ar": np.corrcoef(revision[1:], revision[:-1])[0, 1],
        "cor": np.corrcoef(final, final - revision)[0, 1],
    }
    expected |= {"ns": revision.std() / final.std(), "nsr": rms / final.std(ddof=1), "opsign": 0.2, "xsize": 0.4}
    assert record(np.append(final - revision, np.nan), np.append(final, 1.0)) == pytest.approx(expected)


def test_the_outliers_of_an_update_are_added_and_a_search_stays_on():
    assert OutlierOption.of(["AO 1971Q1", "auto"]) == (("AO 1971Q1",), ("auto",), False)
    assert OutlierOption.of(False).keeps_list and not OutlierOption.of(()).keeps_list
    assert with_listed(None, ["AO 1971Q1"]) == ("auto", "AO 1971Q1")
    assert with_listed(["AO 1971Q1"], ["AO 1971Q1", "LS 1972Q1"]) == ("AO 1971Q1", "LS 1972Q1")
    assert events_in_reach(["AO 1985Q2"], quarterly(WALK))
    for text in ("AO 1969Q4", "AO 2070Q1"):
        with pytest.raises(amb.InputError, match="outside the series"):
            events_in_reach([text], quarterly(WALK))


def test_newer_values_of_a_regressor_replace_and_extend_the_old():
    spec, series = amb.Spec(regressors={"x": [1.0, 2.0, 3.0]}), quarterly(WALK[:4])
    newer = newer_regressors([np.nan, 5.0, np.nan, 6.0], spec, series)
    assert with_additions(spec, series, (), newer).regressors[0].values == (1, 5, 3, 6)
    with pytest.raises(amb.InputError, match="covers 3 of the 4 rows"):
        newer_regressors([1.0, 2.0, 3.0], spec, series)


def test_old_values_are_placed_on_the_new_rows():
    overlap = overlap_of([1, 2, 3, np.nan, 5], [3, 4, 0, 6], first=2, log=True)
    assert (overlap.shift, overlap.old_rows) == (-2, range(-2, 3))
    assert_array_equal(overlap.earlier, [3, np.nan, 5, np.nan])
    assert [rows.tolist() for rows in (overlap.shared, overlap.added, overlap.closed)] == [[0], [1, 3], [2]]


def test_a_new_base_is_told_from_a_small_or_noisy_revision():
    rebased = overlap_of(WALK, 2 * WALK + 7)
    assert rebased.scale == pytest.approx(2)
    assert_allclose(rebased.rebased(np.array([10.0])), [27])
    assert_allclose(overlap_of(WALK, 2 * WALK, log=True).rebased(np.array([10.0])), [20])
    noise = np.random.default_rng(1).normal(size=60)
    assert [overlap_of(WALK, new).scale for new in (1.005 * WALK, WALK + noise, -WALK)] == [1, 1, 1]


@pytest.mark.parametrize(
    ("new", "first", "flags"),
    [
        (np.append(WALK[1:], 99), 1, []),  # a moving window
        (WALK[1:], 1, ["shorter data"]),
        (WALK[:-1], 0, ["shorter data"]),
        (np.where(np.arange(60) == 9, np.nan, WALK), 0, ["shorter data"]),
        (WALK, 0, ["unchanged data"]),
        (WALK + 0.7 * np.random.default_rng(1).normal(size=60).cumsum(), 0, ["much revised data"]),
        (WALK + 0.5 * np.random.default_rng(1).normal(size=60), 0, []),  # noise, which does not drift
    ],
)
def test_remarks_on_the_new_data(new, first, flags):
    overlap = overlap_of(WALK, new, first)
    assert [remark.flag for remark in overlap.remarks()] == flags
    assert not overlap.is_another_series


def test_too_few_changes_never_show_another_series():
    assert overlap_of(WALK[:9], 200 - WALK[:9]).is_another_series
    assert not overlap_of(WALK[:8], 200 - WALK[:8]).is_another_series


def test_the_last_half_year_is_searched_again_only_when_dates_are_added():
    assert search.rows_to_search(overlap_of(WALK[:58], WALK), [7]) == {7, 56, 57, 58, 59}
    assert search.rows_to_search(overlap_of(WALK, WALK), [7]) == {7}


def test_a_search_takes_in_the_whole_of_an_episode_that_it_reaches():
    assert search._with_episodes({14, 30}, [3, 10, 12, 14, 17], QUARTERS) == {10, 11, 12, 13, 14, 30}


def test_a_slip_is_lone_and_stays_one_unless_it_joins_an_episode():
    slips = tuple(Slip(row, 1.0, is_revision=row == 20) for row in (5, 6, 10, 20, 30, 59))
    assert [slip.row for slip in screening.lone_slips(slips)] == [10, 20, 30, 59]
    design = SimpleNamespace(outliers=[Outlier(row, "AO") for row in (11, 21, 29, 58)])
    new = SimpleNamespace(solution=SimpleNamespace(design=design))
    assert [slip.row for slip in screening.without_episodes(slips, overlap_of(WALK[:59], WALK), new)] == [5, 6, 20, 59]
    assert screening.without_episodes(slips, overlap_of(WALK, WALK), new) == slips


def test_what_counts_as_far_from_the_expected_value():
    values = np.array([2.9, 3.1, 0.34, 0.33, -1, -2, -4, 1, 0])
    expected = np.array([1, 1, 1, 1, 1, -1, -1, 0, 0])
    assert screening._differs_by(3.0, values, expected).tolist() == [0, 1, 0, 1, 1, 0, 1, 1, 0]
    assert screening._moves_decimal_point(np.array([10.2, 0.01, 11, 1.01, -10]), 1.0).tolist() == [1, 1, 0, 0, 0]
    assert screening._windows(np.arange(4), 1).tolist() == [[0, 1, 2], [0, 1, 2], [1, 2, 3], [1, 2, 3]]


def test_only_unchanged_data_keep_the_projection_and_add_no_release():
    first = Release("first", None, quarterly(WALK[:50]))
    old = replace(quarterly(WALK[:50]), name="gdp", projection=np.ones(2), releases=(first,))
    same = successor(old, quarterly(WALK[:50]))
    assert (same.name, len(same.projection), len(same.releases)) == ("gdp", 2, 1)
    later = successor(successor(old, quarterly(WALK[:51])), quarterly(WALK[:52]))
    assert later.projection is None
    assert [release.name for release in later.releases] == ["first", "update 1", "update 2"]
    assert not has_same_values(old, quarterly(WALK[:50], first=1))


def test_new_releases_follow_the_older_ones_that_they_lack():
    def with_releases(*days):
        return replace(quarterly(WALK), releases=tuple(Release(str(day), day, quarterly(WALK)) for day in days))

    assert [release.issued for release in successor(with_releases(1, 2, 3), with_releases(2, 4)).releases] == [1, 2, 4]


@pytest.mark.parametrize("first", [0, 8])
def test_bare_values_may_begin_with_the_series_or_with_the_data_that_it_was_cut_from(first):
    old = replace(quarterly(WALK[8:59], first=8), span=DataSpan(0, None, None, 0, skipped=8))
    new = successor(old, WALK[first:])
    assert new.timeline.label(new.extent.stop - 1) == "1984Q4"
    assert_array_equal(new.values[new.extent], WALK[8:])
