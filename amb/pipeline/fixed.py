"""Match the names of `fixed=` with the coefficients of a model."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from amb.arima.fixed import arma_place, with_coefficients
from amb.arima.model import Arima
from amb.errors import InputError
from amb.identify.request import Identified
from amb.regressors.design import MEAN, Design
from amb.regressors.outliers import parse_outliers
from amb.series import Timeline
from amb.spec.fixed import fixed_effects
from amb.spec.spec import Spec, given_events, is_derived
from amb.support.notes import Notes
from amb.support.wording import listing

LARGEST_FACTOR = 10  # beyond which a fixed effect, if read as a log, was more likely meant in the data's units


def fixed_by_label(spec: Spec, timeline: Timeline) -> tuple[tuple[str, float], ...]:
    """Return the fixed coefficients, with each outlier's name spelled as its label is."""
    regressors = {x.name for x in spec.regressors or ()}
    fixed = {}
    for name, value in (spec.fixed or {}).items():
        labels = [name]
        if name not in regressors:
            with suppress(InputError):  # it names no outlier
                labels = [x.label(timeline) for x in parse_outliers(name, timeline)]
        for label in labels:
            fixed[label] = value
    return tuple(fixed.items())


def check_fixed_names(spec: Spec, design: Design, candidates: tuple[str, ...]) -> None:
    """Refuse a name that belongs to no coefficient. `candidates` are the calendar terms that are to be tested."""
    if not design.fixed:
        return
    columns = replace(design, regressors=(), calendar=design.calendar or candidates, outliers=()).columns(1)
    terms = [x.name for x in design.regressors] + [x.name for x in columns]
    if spec.mean is not False:
        terms.append(MEAN)
    events = [x.label(design.timeline) for x in given_events(spec, design.timeline)]
    for name, _ in design.fixed:
        if arma_place(name):
            _check_lag(name, spec, design.timeline)
        elif name not in (*terms, *events) and not is_derived(spec):
            others = f", or one of {listing(terms, 12)}" if terms else ""
            raise InputError(
                f"fixed= holds {name!r}, which is no coefficient of the model. Name a listed outlier, an ARMA "
                f"coefficient such as 'ma1' or 'seasonal_ar1'{others}."
            )


def _check_lag(name: str, spec: Spec, timeline: Timeline) -> None:
    """Refuse an ARMA coefficient beyond the orders that the spec gives."""
    place = arma_place(name)
    assert place is not None
    factor, lag = place
    if not factor.startswith("seasonal"):
        order = spec.order
    elif spec.seasonal is False or timeline.period == 1:
        order = (0, 0, 0)
    else:
        order = spec.seasonal_order
    if order is None:
        return
    ar_order, _, ma_order = order
    if lag > (ar_order if factor.endswith("ar") else ma_order):
        raise InputError(f"fixed= holds {name!r}, which the orders {order} do not have. Raise them.")


def check_chosen_scale(spec: Spec, found: Identified, notes: Notes) -> None:
    """Effects that are fixed without `log=` get the scale that was chosen. Say which, and refuse an absurd size."""
    names = fixed_effects(spec.fixed)
    if spec.log is not None or not names:
        return
    places = [place for place, _ in found.fit.fixed if place >= 0]
    if found.log and places and np.ptp(found.fit.effect_of(places)) > np.log(LARGEST_FACTOR):
        raise InputError(
            f"Logs were chosen for the series, and in logs the effect of {listing(names, 3)} in fixed= would multiply "
            f"it by over {LARGEST_FACTOR}. Give log=False if the effect is in the units of the data, or else log=True."
        )
    scale = "logs" if found.log else "the units of the data"
    notes.alert(f"fixed= holds {listing(names, 3)} in {scale}, since that scale was chosen. Give log= to settle it.")


def warn_of_changed_coefficients(model: Arima, design: Design, notes: Notes) -> None:
    """Say so if a model that was given, or one that replaced the fitted one, departs from a fixed coefficient."""
    lost = [name for name, x in design.fixed if arma_place(name) and with_coefficients(model, {name: x}) != model]
    if lost:
        notes.alert(f"The model that was decomposed, {model}, does not keep the value of {listing(lost)} in fixed=.")
