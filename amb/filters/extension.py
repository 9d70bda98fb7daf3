"""Filters on a series that an ARIMA model extends with forecasts and backcasts."""

from dataclasses import replace
from typing import Any

import numpy as np

from amb.algebra.polynomials import differences, multiply
from amb.arima import Arima, Fit, estimate, evaluate, extend
from amb.arima.model import LARGEST_PERIOD, require_stationary, with_bounded_ma
from amb.components.hp import HodrickPrescott
from amb.errors import InputError
from amb.filters import penalised
from amb.filters.sample import Sample
from amb.support.types import Array


def fit_arima(sample: Sample, model: Any, steps: Array | None = None) -> Fit:
    """Fit an `Arima` with its coefficients as given, or for "arima" choose one. The rows of `steps` are regressors."""
    regressors = steps if steps is not None and len(steps) else None
    if isinstance(model, Arima):
        fit = evaluate(_checked(sample, model, regressors), sample.x, regressors)
    elif isinstance(model, str) and model == "arima":
        fit = _automatic_fit(sample, regressors)
    else:
        raise InputError(f"extend must be 'arima', an amb.Arima or False; got {model!r}.")
    interpolated = np.delete(fit.gaps, np.flatnonzero(~fit.estimable[: fit.pulses]))
    unknown = np.setdiff1d(sample.gaps, interpolated)
    if len(unknown):
        raise InputError(
            f"The value at {sample.label(unknown[0])} cannot be interpolated under "
            f"{fit.model}: too many values of the same season are missing. Fill some of the gaps."
        )
    sample.note_gaps("interpolated by the ARIMA model")
    return fit


def _checked(sample: Sample, model: Arima, regressors: Array | None) -> Arima:
    """Return the user's model with the period of the series and bounded MA roots, or refuse it."""
    if any(model.seasonal_order):
        if model.period is None:
            model = replace(model, period=sample.need_period("the model a period"))
        elif sample.period not in (None, model.period):
            raise InputError(
                f"{model} is for period {model.period}, but the series has period {sample.period}. "
                "Leave the period out of the model."
            )
    require_stationary(model)
    bounded = with_bounded_ma(model)
    if bounded is not model:
        sample.notes.alert(f"The MA roots of {model} were brought inside the unit circle, giving {bounded}.")
    coefficients = int(model.mean)
    if regressors is not None:
        coefficients += len(regressors)
    sample.need_values(len(model.polynomials.ar) + coefficients + 1, "Use a longer series, or a smaller model")
    return bounded


def _automatic_fit(sample: Sample, regressors: Array | None) -> Fit:
    """Choose the orders of a model, and estimate it. A season longer than ARIMA models allow is ignored."""
    from amb.identify import select_arima

    period = sample.period if sample.period and sample.period <= LARGEST_PERIOD else 1
    sample.need_values(max(8, 3 * period), "Use a longer series, or give the model as an amb.Arima")
    if regressors is None:
        return select_arima(sample.x, period)
    # The orders are chosen once a first estimate of the breaks has been taken out.
    sizes = penalised.solve(sample.x, [penalised.trend_part(2, float(period) ** 4)], regressors).effects
    without_breaks = sample.x - sizes @ regressors
    return estimate(select_arima(without_breaks, period).model, sample.x, regressors)


def margin(model: Arima) -> int:
    """Return a number of forecasts after which the rest follow from the AR polynomial and the mean alone."""
    return len(model.polynomials.ar) + len(model.polynomials.ma) + 1


def continued_hp_cycle(x: Array, model: Arima, lamb: float) -> Array:
    """Return the Wiener-Kolmogorov HP cycle kc|1 - B|⁴/|H|² x, by the Burman-Wilson algorithm.

    `x` must end, on both sides, in `margin(model)` values that continue as the model's forecasts do.
    """
    ar = multiply(model.polynomials.ar, differences(int(model.mean)))
    # The filter removes a line. If the recursion continues a line or a constant, taking it out first saves digits.
    unit_roots = model.d + model.seasonal_d + int(model.mean)
    if unit_roots >= 2:
        x = x - np.linspace(x[0], x[-1], len(x))
    elif unit_roots == 1:
        x = x - x[0]
    return HodrickPrescott(lamb).cycle_filter.apply(x, ar)


def hpa_cycle(fit: Fit, lamb: float) -> Array:
    """Return the HP cycle of a fit's series, extended without end by its exact forecasts and backcasts."""
    added = margin(fit.model)
    extended = extend(fit, added, added)
    return continued_hp_cycle(extended, fit.model, lamb)[added:-added]
