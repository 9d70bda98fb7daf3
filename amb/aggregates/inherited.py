"""What a total that is decomposed here takes from its parts: their choices, releases and projections."""

from dataclasses import replace
from typing import Any

import numpy as np

from amb.aggregates.parts import Part, Parts
from amb.arima.fixed import arma_place
from amb.errors import InputError
from amb.pipeline.fixed import fixed_by_label
from amb.pipeline.validate import in_data_units
from amb.regressors.design import MEAN
from amb.series import Series
from amb.series.series import Release
from amb.series.vintages import change_of_base, offset
from amb.spec.fixed import fixed_effects
from amb.spec.spec import Spec, choices_of, given_events
from amb.support.notes import Notes
from amb.support.types import Array
from amb.support.wording import listing
from amb.x11.options import X11


def shared_choices(parts: Parts, total: Series, notes: Notes) -> Spec:
    """Return the choices that the user made alike for every part, and the annual totals asked of any."""
    first, *others = (choices_of(x.fitted.own) for x in parts.members)
    choices = {name: value for name, value in first.items() if all(other.get(name) == value for other in others)}
    choices.pop("fixed", None)
    if "method" not in choices and all(isinstance(x.fitted.own.method, X11) for x in parts.members):
        choices["method"] = X11()
    is_positive = bool(np.nanmin(total.values) > 0)
    if "log" in choices:  # the components are in the data's units, whatever the parts were given in
        choices["log"] = bool(choices["log"])
        if choices["log"] and not is_positive:
            choices["log"] = None
    totals = (x.fitted.spec.annual_totals for x in parts.members)
    choices["annual_totals"] = next(filter(None, totals), None)
    return Spec(**choices | _fixed_choices(parts, Spec(**choices), is_positive, notes))


def _fixed_choices(parts: Parts, shared: Spec, is_positive: bool, notes: Notes) -> dict[str, Any]:
    """Return `fixed` for the total, with the `log` that it needs.

    Effects in levels add up by the weights. One in logs carries over only if it is the same share of every part.
    """
    by_part = [dict(fixed_by_label(part.fitted.own, part.fitted.series.timeline)) for part in parts.members]
    fixed = {}
    estimated = []
    for name in dict.fromkeys(name for own in by_part for name in own):
        value = None
        if all(name in own for own in by_part) and _has_term(shared, name, parts):
            value = _value_for_total(name, np.array([own[name] for own in by_part]), parts, is_positive)
        if value is None:
            estimated.append(name)
        else:
            fixed[name] = value
    if estimated:
        notes.add(
            f"The direct total does not fix {listing(estimated, 3)}, since the parts' values in fixed= give no single "
            "value for their sum. To fix it, decompose the total yourself and pass the result as total=."
        )
    choices: dict[str, Any] = {"fixed": fixed or None}
    if fixed_effects(fixed):
        choices["log"] = all(part.fitted.log for part in parts.members)
    return choices


def _value_for_total(name: str, values: Array, parts: Parts, is_positive: bool) -> float | None:
    """Return the total's value of a coefficient that is fixed at these `values` in the parts, if they imply one."""
    in_logs = [part.fitted.log for part in parts.members]
    is_alike = bool((values == values[0]).all())
    is_unitless = bool(arma_place(name)) or not values.any()
    if is_alike and (is_unitless or (all(in_logs) and is_positive)):
        return float(values[0])
    if not is_unitless and not any(in_logs):
        return float(np.array([part.weight for part in parts.members]) @ values)
    return None


def _has_term(shared: Spec, name: str, parts: Parts) -> bool:
    """Say whether a coefficient that is fixed in every part has the same meaning under their `shared` choices."""
    first = parts.members[0].fitted
    timeline = first.series.timeline
    if name == MEAN:  # that of the differences, which the orders settle
        return shared.order is not None
    if name in {x.label(timeline) for x in given_events(first.own, timeline)}:
        return name in {x.label(timeline) for x in given_events(shared, timeline)}
    if name in {x.name for x in first.own.regressors or ()}:
        return shared.regressors is not None
    return bool(arma_place(name)) or shared.calendar == first.own.calendar


def summed_series(parts: Parts, notes: Notes) -> Series:
    """Return the weighted sum of the parts' data, of their releases and of their projections."""
    return replace(parts.series, releases=_releases(parts), projection=_projection(parts, notes))


def _releases(parts: Parts) -> tuple[Release, ...]:
    """Sum the releases that the revised parts have under one name. A part that has none counts as never revised."""
    by_name = [{release.name: release for release in x.fitted.series.releases} for x in parts.members]
    records = [record for record in by_name if record]
    if not records:
        return ()
    summed = []
    for name, release in records[0].items():
        if not all(name in record for record in records):
            continue
        values = sum(x.weight * _as_released(x, own.get(name)) for x, own in zip(parts.members, by_name, strict=True))
        if not np.isnan(values).all():
            padded = np.pad(values, (parts.rows.start, 0), constant_values=np.nan)
            summed.append(release._replace(series=Series(padded, parts.series.timeline, parts.series.name)))
    return tuple(summed)


def _as_released(part: Part, release: Release | None) -> Array:
    """Return a part's values in one release, on the shared dates and on today's base."""
    today = part.column("observed")
    if release is None:
        return today
    values = in_data_units(release.series, part.fitted.spec)
    rows = offset(release.series, part.fitted.series) + release.series.extent.start + np.arange(len(values))
    is_shared = (rows >= part.rows.start) & (rows < part.rows.stop)
    values = values[is_shared]
    positions = rows[is_shared] - part.rows.start
    released = np.full(len(today), np.nan)
    released[positions] = values * change_of_base(today[positions], values)
    return released


def _projection(parts: Parts, notes: Notes) -> Array | None:
    """Sum the projections. Where a part has none, its own forecasts are used."""
    horizons = []
    for part in parts.members:
        series = part.fitted.series
        if series.projection is not None:
            horizons.append(series.extent.stop - part.rows.stop + len(series.projection))
    if not horizons:
        return None
    try:
        return parts.estimates(max(horizons)).columns["observed"][-max(horizons) :]
    except InputError as error:
        notes.alert(f"The direct total leaves out the projections, since a part cannot be forecast as far. {error}")
        return None
