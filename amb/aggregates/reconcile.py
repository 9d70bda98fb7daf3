"""Make the adjusted parts add up to the directly adjusted total.

Each date's discrepancy D is shared to minimise Σdᵢ²/vᵢ, where vᵢ is the error variance of part i's weighted adjusted
value: dᵢ = D vᵢ/Σv. With v constant over each year, a D that sums to zero over the year leaves every part's annual
total as it was. That is the two-way problem of Di Fonzo and Marini (2011), solved in closed form.
"""

import numpy as np

from amb.aggregates.errors import own_taps
from amb.aggregates.parts import Part, Parts
from amb.components.errors import Tap
from amb.components.rows import selector
from amb.pipeline.totals import whole_years
from amb.support.types import Array


def reconcile(parts: Parts, observed: Array, adjusted: Array) -> Array:
    """Return a row for each part, given the total's `observed` and `adjusted` values on the parts' dates."""
    members = parts.members
    timeline = parts.series.timeline
    weights = np.array([[part.weight] for part in members])
    values = weights * np.array([part.column("adjusted") for part in members])
    _, year_of_date = np.unique(timeline.years(np.arange(parts.rows.start, parts.rows.stop)), return_inverse=True)

    def yearly_mean(x: Array) -> Array:
        """Replace each value by the mean of its year."""
        return (np.bincount(year_of_date, np.nan_to_num(x)) / np.bincount(year_of_date))[year_of_date]

    # What the raw total has beyond the sum of its parts is no error of adjustment, and is shared by their sizes.
    raw_gap = np.nan_to_num(observed - parts.columns["observed"])
    by_size = _shares(np.abs(values), otherwise=np.full(values.shape, 1 / len(members)))

    # The discrepancy D is shared by the error variances. If no part has any error, it is shared by size.
    discrepancy = adjusted - parts.columns["adjusted"] - raw_gap
    sds = weights * _error_sds(parts)
    variances = np.array([yearly_mean(x) for x in (sds / (np.abs(sds).max() or 1.0)) ** 2])
    by_yearly_size = _shares(np.array([yearly_mean(x) for x in by_size]), otherwise=by_size)
    by_variance = _shares(variances, otherwise=by_yearly_size)

    # A whole year's mean of D goes to the parts that keep no annual totals, if there are any.
    in_whole_year, _ = whole_years(parts.columns["observed"], timeline, parts.rows.start)
    annual = np.zeros(len(year_of_date))
    annual[in_whole_year] = yearly_mean(discrepancy)[in_whole_year]
    keeps_totals = np.array([[bool(part.fitted.spec.annual_totals)] for part in members])
    by_variance_if_free = _shares(np.where(keeps_totals, 0.0, by_variance), otherwise=by_variance)

    changes = by_size * raw_gap + by_variance * (discrepancy - annual) + by_variance_if_free * annual

    # A closed part stays at zero, and the parts that are open take its change.
    is_closed = (values == 0) & np.array([[part.fitted.log] for part in members])
    refused = np.where(is_closed & ~is_closed.all(axis=0), changes, 0.0)
    by_variance_if_open = _shares(np.where(is_closed, 0.0, by_variance), otherwise=by_size)
    transfers = by_variance_if_open * refused.sum(axis=0) - refused

    # So that annual totals hold, the transfers are reversed over the dates of that year at which all parts are open.
    if keeps_totals.any():
        can_reverse = np.isin(np.arange(len(year_of_date)), in_whole_year) & ~is_closed.any(axis=0)
        spread = np.divide(1.0, yearly_mean(can_reverse), out=np.zeros(len(can_reverse)), where=can_reverse)
        transfers -= spread * np.array([yearly_mean(x) for x in transfers])
    return (values + changes + transfers) / weights


def _error_sds(parts: Parts) -> Array:
    """Return the sd of each part's adjusted value at each date, by one measure of error for all parts."""
    sd_of = _total_sd if parts.have_total_errors else _first_revision_sd
    return np.array([sd_of(part) for part in parts.members])


def _total_sd(part: Part) -> Array:
    """Return the sd of a part's adjusted values about the true ones, in its own units, with its model known."""
    outlook, dates = part.outlook(0)
    taps = own_taps(outlook, dates, "adjusted", [Tap(selector("adjusted"))])
    return outlook.spreads(taps, total=True, known_model=True, source=False, dates=dates)(0.25).sd


def _first_revision_sd(part: Part) -> Array:
    """Return the sd by which a first estimate is revised, at each date's level. X-11 defines no other error."""
    outlook, _ = part.outlook(0)
    sd = outlook.spreads([Tap(selector("adjusted"))], total=False, known_model=True, source=False)(0.25).sd[-1]
    adjusted = part.column("adjusted")
    return sd * (adjusted if part.fitted.log else np.ones(len(adjusted)))


def _shares(sizes: Array, otherwise: Array) -> Array:
    """Scale each column to sum to one. One of zeros is taken from `otherwise`."""
    sums = sizes.sum(axis=0)
    return np.where(sums > 0, sizes / np.where(sums > 0, sums, 1.0), otherwise)
