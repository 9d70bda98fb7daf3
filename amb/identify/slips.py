"""Tell a typing error, or "slip", from a shock, by its size.

A misplaced decimal point multiplies one value by ten or more, or divides it. No boom does that, and a collapse of that
size is seen at a neighbouring date too.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from amb.arima.regression import Fit
from amb.identify.outliers import outlier_penalty
from amb.identify.thresholds import CALM_NEIGHBOUR, SLIP_FACTOR
from amb.regressors.design import Design
from amb.regressors.outliers import Outlier
from amb.regressors.own import MAGNITUDES
from amb.series.transform import LOGS, Transform
from amb.support.types import Array

GROSS_FACTOR = 7.0  # a value that is off by more than this may have a misplaced decimal point
_LEAST_SD = 1e-3  # of a value's log, in a series that has no noise
_LEAST_LOG_FACTOR = math.log(SLIP_FACTOR)
_MOST_LOG_FACTOR = math.log(MAGNITUDES[1])  # that of the largest value that a series may have


class Slip(NamedTuple):
    """A value that is likely an error of typing or of units. `expected` is in the units of the series as given."""

    row: int
    expected: float
    is_revision: bool  # `expected` is then the earlier round's value, and otherwise the model's


def likely_slips(design: Design, fit: Fit, transform: Transform, data: Array) -> dict[Outlier, float]:
    """Return the AOs that look like typing errors, each with the factor by which its value is off.

    `data` are the values with their zeros, which a fit in logs lacks.
    """
    places = {outlier: place for outlier, place in design.outlier_places().items() if outlier.joins_episodes}
    additive = [x for x in places if x.kind == "AO" and x.row - design.first < len(fit.y)]
    if not additive:
        return {}
    effect = fit.effect_of(list(places.values()))
    steep = _spike_positions(fit.y, effect, transform)
    factors = {}
    for outlier in additive:
        at = outlier.row - design.first
        if at in steep:
            is_alone = not any(abs(other.row - outlier.row) == 1 for other in places)
            log_factor = _log_factor(at, fit.beta[places[outlier]], effect, fit, transform, data, is_alone)
            if log_factor is not None:
                factors[outlier] = math.exp(log_factor)
    return factors


def _spike_positions(x: Array, effect: Array, transform: Transform) -> set[int]:
    """Return the positions in x at which the outliers' `effect` differs from both neighbours' as a slip's would."""
    (observed,) = np.isfinite(x).nonzero()
    effect = effect[observed]
    least = _LEAST_LOG_FACTOR if transform is LOGS else (1 - 1 / SLIP_FACTOR) * x[observed].min()
    is_steep = np.ones(len(observed) + 1, dtype=bool)  # the ends of the series count as steep
    is_steep[1:-1] = np.abs(effect[1:] - effect[:-1]) >= least
    return set(observed[is_steep[:-1] & is_steep[1:]].tolist())


def _log_factor(
    at: int, own_effect: float, effect: Array, fit: Fit, transform: Transform, data: Array, is_alone: bool
) -> float | None:
    """Return the log of the factor by which the value of an AO is off, or None if it is no typing error.

    `effect` is that of all the outliers at each date, and `own_effect` that of this AO. It `is_alone` if no outlier
    stands at a neighbouring date.
    """
    observed = np.flatnonzero(~np.isnan(fit.y))
    rank = int(observed.searchsorted(at))
    neighbours = [observed[i] for i in (rank - 1, rank + 1) if 0 <= i < len(observed)]

    # The value is compared with what it would be under the outliers' effect at each neighbour, in place of its own.
    against_neighbours = [_log_ratio(fit.y[at], effect[at] - effect[other], transform) for other in neighbours]
    against_model = _log_ratio(fit.y[at], own_effect, transform)
    if np.isnan([against_model, *against_neighbours]).any():
        return None
    log_factor = min(against_neighbours, key=abs)
    sides_disagree = min(against_neighbours) < 0 < max(against_neighbours)
    has_size_of_slip = _LEAST_LOG_FACTOR <= abs(log_factor) < _MOST_LOG_FACTOR
    if sides_disagree or not has_size_of_slip:
        return None

    if log_factor > 0:
        is_slip = against_model > _LEAST_LOG_FACTOR
    elif (data[max(at - 1, 0) : at + 2] == 0).any():  # beside a zero, a low value is a partial shutdown
        is_slip = False
    elif len(neighbours) == 1:  # at an end of the series, a collapse looks the same unless the factor is a power of ten
        is_slip = _is_power_of_ten(log_factor, fit.y[at] - own_effect, fit, transform)
    else:  # a true collapse shows at a neighbour as well, or is followed by a rebound
        is_calm = all(abs(x - against_model) < CALM_NEIGHBOUR * abs(against_model) for x in against_neighbours)
        is_slip = is_calm and (is_alone or _is_power_of_ten(against_model, fit.y[at] - own_effect, fit, transform))
    return log_factor if is_slip else None


def _log_ratio(x: float, effect: float, transform: Transform) -> float:
    """Return the log of a value over what it would be without an effect. It is NaN unless both are positive.

    The value x and the effect are on the scale of the model.
    """
    if transform is LOGS:
        return math.nan if math.isnan(x) else float(effect)
    return math.log(x / (x - effect)) if x > 0 and x - effect > 0 else math.nan


def are_unmistakable(factors: Mapping[Outlier, float], design: Design, fit: Fit, transform: Transform) -> bool:
    """Say whether each of the `likely_slips` is off by a power of ten.

    If one is not, the series has true extremes of that size, such as holidays among days, and the rest may be such too.
    """
    for outlier, factor in factors.items():
        value = transform.inverse(fit.y[outlier.row - design.first])
        expected = float(transform.forward(value / factor))
        is_gross = max(factor, 1 / factor) > GROSS_FACTOR
        if not (is_gross and _is_power_of_ten(math.log(factor), expected, fit, transform)):
            return False
    return True


def _is_power_of_ten(log_factor: float, expected: float, fit: Fit, transform: Transform) -> bool:
    """Say whether a factor is a power of ten, within the outliers' critical value.

    `expected` is the value without that factor, on the scale of the model.
    """
    sigma = math.sqrt(fit.sigma2)
    sd_of_log = _log_ratio(expected + sigma, sigma, transform)
    distance = abs(math.remainder(log_factor, math.log(10)))
    return distance < math.sqrt(outlier_penalty(len(fit.y))) * max(sd_of_log, _LEAST_SD)
