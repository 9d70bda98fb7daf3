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
    choices = {name: x for name, x in first.items() if all(other.get(name) == x for other in others)}
    choices.pop("fixed", None)
    if "method" not in choices and all(isinstance(x.fitted.own.method, X11) for x in parts.members):
        choices["method"] = X11()
    is_positive = bool(np.nanmin(total.values) > 0)
    if "log" in choices:  # the components are in the data's units, whatever the parts were given in
        choices["log"] = bool(choices["log"]) and (is_positive or None)
    totals = (x.fitted.spec.annual_totals for x in parts.members)
    choices["annual_totals"] = next(filter(None, totals), None)
    return Spec(**choices | _held_choices(parts, Spec(**choices), is_positive, notes))


def _held_choices(parts: Parts, shared: Spec, is_positive: bool, notes: Notes) -> dict[str, Any]:
    """Return `fixed` for the total, with the `log` that it needs.

    Effects in levels add up by the weights. One in logs carries over only if it is the same share of every part.
    """
    held = [dict(fixed_by_label(x.fitted.own, x.fitted.series.timeline)) for x in parts.members]
    weights = np.array([x.weight for x in parts.members])
    in_logs = [x.fitted.log for x in parts.members]
    fixed, estimated = {}, []
    for name in dict.fromkeys(name for own in held for name in own):
        values = np.array([own.get(name, np.nan) for own in held])
        is_alike = bool((values == values[0]).all())
        is_unitless = bool(arma_place(name)) or not values.any()
        if np.isnan(values).any() or not _has_term(shared, name, parts):
            estimated.append(name)
        elif is_alike and (is_unitless or (all(in_logs) and is_positive)):
            fixed[name] = float(values[0])
        elif not is_unitless and not any(in_logs):
            fixed[name] = float(weights @ values)
        else:
            estimated.append(name)
    if estimated:
        notes.add(
            f"The direct total does not hold {listing(estimated, 3)}, since what the parts hold in fixed= gives no "
            "one value for their sum. To hold it, decompose the total and pass that as total=."
        )
    scale = {"log": all(in_logs)} if fixed_effects(fixed) else {}
    return {"fixed": fixed or None, **scale}


def _has_term(shared: Spec, name: str, parts: Parts) -> bool:
    """Say whether a coefficient that every part holds has the same meaning under their `shared` choices."""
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
    summed = []
    for name, release in records[0].items() if records else ():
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
    values, at = values[is_shared], rows[is_shared] - part.rows.start
    released = np.full(len(today), np.nan)
    released[at] = values * change_of_base(today[at], values)
    return released


def _projection(parts: Parts, notes: Notes) -> Array | None:
    """Sum the projections. Where a part has none, its own forecasts stand in."""
    horizons = [
        x.fitted.series.extent.stop - x.rows.stop + len(projection)
        for x in parts.members
        if (projection := x.fitted.series.projection) is not None
    ]
    if not horizons:
        return None
    try:
        return parts.estimates(max(horizons)).columns["observed"][-max(horizons) :]
    except InputError as error:
        notes.alert(f"The direct total leaves out the projections, since a part cannot be forecast as far. {error}")
        return None
