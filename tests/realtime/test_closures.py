"""Updates, batches and aggregates of series that have closures."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import amb
from tests.pipeline.series import column, values
from tests.realtime.test_new_data import AIR, MONTHS, POLICIES, changed, top, verdict

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

LOCKDOWN = changed(AIR, slice(123, 126), [0, 0, 0.1])
EVERY_WINTER = changed(AIR, slice(0, None, 12), 0)
LATE_WINTERS = changed(AIR, slice(84, None, 12), 0)
OPENED_LATE = changed(AIR, slice(14), 0)
CLOSED = [LOCKDOWN, EVERY_WINTER, LATE_WINTERS, OPENED_LATE]


@pytest.mark.parametrize("refit", POLICIES)
def test_automatic_logs_accept_a_new_closure(refit):
    old = amb.decompose(AIR[:123], **MONTHS)
    fit = old
    for length in range(124, 129):
        fit = fit.update(LOCKDOWN[:length], refit=refit)
        assert fit.log and "slip" not in fit.summary()
    assert_array_equal(column(fit, "adjusted")[123:125], 0)
    assert_allclose(column(fit, "adjusted")[:123], column(old, "adjusted"), rtol=0.02)


@pytest.mark.parametrize("data", CLOSED)
@pytest.mark.parametrize("policy", [{"refit": "none"}, {"revise_from": "1959-09"}])
def test_frozen_factors_stay_as_published(data, policy):
    old = amb.decompose(data[:130], **MONTHS)
    new = pickle.loads(pickle.dumps(old.update(data[:134], **policy))).update(data, **policy)
    assert old.log and not new.components.null_count().sum_horizontal().item()
    assert_allclose(column(new, "seasonal")[:128], column(old, "seasonal")[:128], rtol=1e-9)
    assert_array_equal(column(new, "seasonal")[132] == 0, data[132] == 0)
    assert_allclose(column(new, "adjusted") * column(new, "seasonal") * column(new, "calendar"), data)
    assert new.update(data).changes.is_empty()


def test_a_closure_that_becomes_seasonal_leaves_the_frozen_past_alone():
    data = changed(AIR, slice(108, None, 12), 0)
    old = amb.decompose(data[:130], **MONTHS)
    frozen, free = old.update(data, revise_from="1959-06"), old.update(data)
    assert_allclose(column(frozen, "adjusted")[:125], column(old, "adjusted")[:125])
    assert column(free, "seasonal")[120] == column(frozen, "seasonal")[132] == 0


@pytest.mark.parametrize("data", CLOSED)
def test_a_slip_is_named_among_closures(data):
    old = amb.decompose(data[:-1], **MONTHS)
    assert "slip" not in old.update(data).summary()
    for back, date in [(1, "1960-12"), (11, "1960-02")]:
        assert f"{date} is likely a typing error" in top(old.update(changed(data, -back, 10)))


def test_a_figure_that_is_revised_to_zero_is_a_slip_and_its_return_is_none():
    emptied = amb.decompose(AIR[:-2], **MONTHS).update(changed(AIR, -8, 0)[:-1])
    assert "1960-05 is likely a typing error: it is 0, where the earlier round had 472" in top(emptied)
    assert verdict(emptied) == "bad"
    assert "slip" not in emptied.update(AIR).summary()
    assert "slip" not in emptied.update(changed(AIR, -8, 0)[:-1], outliers=["AO 1960-05"]).summary()


def test_a_batch_and_its_total_take_closures():
    data = {"open": values("uk_driver_deaths")[:144] / 5, "lockdown": LOCKDOWN, "winter": EVERY_WINTER}
    batch = amb.decompose_many({name: y[:123] for name, y in data.items()}, **MONTHS).update(data, revise_from="1958")
    assert batch.summary["log"].all() and len(batch) == 3
    total = amb.aggregate(batch)
    assert_allclose(total.indirect["observed"], sum(data.values()))
    for table in (total.bands(), total.bands("trend_cycle"), total.growth()[1:, :5], total.reconciled):
        assert np.isfinite(table.select(table.columns[2:]).to_numpy()).all()
    assert "nan" not in total.summary()


@pytest.mark.parametrize("refit", ["none", "filter"])
@pytest.mark.parametrize("method", ["model", "x11"])
def test_a_batch_flags_a_new_zero_but_not_a_closed_season(refit, method):
    closed_in_december = np.where(np.arange(144) % 12 == 11, 0, AIR)
    data = {"unreported": np.append(AIR[:-1], 0), "seasonal": closed_in_december, "usual": AIR}
    earlier = {name: values[:-1] for name, values in data.items()}
    batch = amb.decompose_many(earlier, method=method, period=12, start="1949-01").update(data, refit=refit)
    flags = dict(batch.summary.select("series", "flag").iter_rows())
    assert flags == {"unreported": "new zero", "seasonal": None, "usual": None}
