"""Align the user's regressors with a series: on its rows, over its holidays, and centred for their component."""

from dataclasses import replace

import numpy as np

from amb.pipeline.centring import balanced_seasons
from amb.regressors.own import Regressor, StoredRegressor
from amb.series import Series, Timeline
from amb.spec.spec import Spec
from amb.support.types import Array


def aligned(stored: StoredRegressor, series: Series, spec: Spec) -> Regressor:
    """Return a regressor on the rows of the series, centred where its mean belongs to the trend."""
    timeline = series.timeline
    regressor = _over_holidays(stored.on(timeline), series)
    if regressor.component not in ("cycle", "seasonal", "calendar"):
        return regressor
    if stored.centre is not None:
        return replace(regressor, centre=stored.centre)
    values = regressor.column(np.arange(series.extent.start, series.extent.stop), timeline)
    if regressor.component == "cycle":
        return replace(regressor, centre=float(values.mean()))
    if spec.centring == "sample" or regressor.name in (spec.fixed or ()) or not _has_a_level(values, timeline):
        return regressor
    return replace(regressor, centre=float(values[balanced_seasons(len(values), timeline)].mean()))


def _has_a_level(values: Array, timeline: Timeline) -> bool:
    """Say whether a regressor keeps one sign and recurs in most years, as a count of days or a dummy does."""
    if values.min() < 0 < values.max():
        return False
    years = np.arange(len(values)) // timeline.per_year
    years_with_effect = len(np.unique(years[values != 0]))
    return bool(years_with_effect > (years[-1] + 1) / 2)


def _over_holidays(regressor: Regressor, series: Series) -> Regressor:
    """Interpolate a regressor of working days where the series has no value either. No estimate depends on it there."""
    lacking = np.isnan(regressor.values)
    if series.timeline.unit != "business_day" or not lacking.any():
        return regressor
    places = np.arange(len(lacking))
    is_holiday = np.isin(regressor.first + places, np.flatnonzero(np.isnan(series.values)))
    interpolated = np.interp(places, places[~lacking], regressor.values[~lacking])
    return replace(regressor, values=np.where(is_holiday, interpolated, regressor.values))
