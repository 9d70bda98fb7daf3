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
    members, rows, timeline = parts.members, parts.rows, parts.series.timeline
    weights = np.array([[x.weight] for x in members])
    values = weights * np.array([x.column("adjusted") for x in members])
    by_size = _shares(np.abs(values), np.full(values.shape, 1 / len(members)))
    # What the raw total has beyond the sum of its parts is no error of adjustment, and goes by their sizes.
    gap = np.nan_to_num(observed - parts.columns["observed"])
    discrepancy = adjusted - parts.columns["adjusted"] - gap

    _, year = np.unique(timeline.years(np.arange(rows.start, rows.stop)), return_inverse=True)

    def yearly_mean(x: Array) -> Array:
        return (np.bincount(year, np.nan_to_num(x)) / np.bincount(year))[year]

    has_total_errors = all(x.fitted.solution.method.fullest_error == "total" for x in members)
    sds = weights * np.array([_total_sd(x) if has_total_errors else _first_revision_sd(x) for x in members])
    variances = np.array([yearly_mean(x) for x in (sds / (np.abs(sds).max() or 1.0)) ** 2])
    by_error = _shares(variances, _shares(np.array([yearly_mean(x) for x in by_size]), by_size))
    # A whole year's mean discrepancy goes to the parts that keep no annual totals, if there are any.
    mean, (whole, _) = np.zeros(len(year)), whole_years(parts.columns["observed"], timeline, rows.start)
    mean[whole] = yearly_mean(discrepancy)[whole]
    is_free = np.array([[not x.fitted.spec.annual_totals] for x in members])
    values += by_size * gap + by_error * (discrepancy - mean) + _shares(is_free * by_error, by_error) * mean
    return values / weights


def _total_sd(part: Part) -> Array:
    """Return the sd of a part's adjusted values about the true ones, in its own units, with its model known."""
    view, dates = part.outlook(0)
    taps = own_taps(view, dates, "adjusted", [Tap(selector("adjusted"))])
    return view.spreads(taps, total=True, known_model=True, source=False, dates=dates)(0.25).sd


def _first_revision_sd(part: Part) -> Array:
    """Return the sd by which a first estimate is revised, at each date's level. X-11 defines no other error."""
    view, _ = part.outlook(0)
    sd = view.spreads([Tap(selector("adjusted"))], total=False, known_model=True, source=False)(0.25).sd[-1]
    adjusted = part.column("adjusted")
    return sd * (adjusted if part.fitted.log else np.ones(len(adjusted)))


def _shares(sizes: Array, otherwise: Array) -> Array:
    """Scale each column to sum to one. One of zeros is taken from `otherwise`."""
    sums = sizes.sum(axis=0)
    return np.where(sums > 0, sizes / np.where(sums > 0, sums, 1.0), otherwise)
