"""Tell a typing error from a shock, by its size.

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
from amb.series.transform import Transform
from amb.support.types import Array

GROSS_FACTOR = 7.0  # from which a value is off as by a misplaced decimal point
ROUNDING = 1e-3  # the least sd of a value's log, in a series that has no noise


class Slip(NamedTuple):
    """A value that is likely an error of typing or of units. `expected` is in the units of the series as given."""

    row: int
    expected: float
    is_revision: bool  # `expected` is then the earlier round's value, and otherwise the model's


def likely_slips(design: Design, fit: Fit, transform: Transform, data: Array) -> dict[Outlier, float]:
    """Return the AOs that look like typing errors, each with the factor by which its value is off.

    `data` are the values with their zeros, which a fit in logs lacks.
    """
    places = {x: at for at, x in enumerate(design.outliers, -len(design.outliers)) if x.joins_episodes}
    pulses = [x for x in places if x.kind == "AO" and x.row - design.first < len(fit.y)]
    if not pulses:
        return {}
    path = fit.effect_of(list(places.values()))
    seen = np.flatnonzero(~np.isnan(fit.y))
    slips = {}
    for pulse in pulses:
        at = pulse.row - design.first
        rank = int(seen.searchsorted(at))
        neighbours = [seen[i] for i in (rank - 1, rank + 1) if 0 <= i < len(seen)]
        # What the value would be with the outliers' effect at each neighbour in place of its own.
        expected = transform.inverse(fit.y[at] - path[at] + path[neighbours])
        value = float(transform.inverse(fit.y[at]))
        if not (value > 0 and (expected > 0).all()):
            continue
        log_factors = np.log(value / expected)
        log_factor = float(log_factors[np.abs(log_factors).argmin()])
        if abs(log_factor) < math.log(SLIP_FACTOR) or (log_factors * log_factor < 0).any():
            continue
        if log_factor < 0 and (data[max(at - 1, 0) : at + 2] == 0).any():  # a closure took part of this period too
            continue
        without_pulse = float(transform.inverse(fit.y[at] - fit.beta[places[pulse]]))
        if without_pulse <= 0:
            continue
        own_size = math.log(value / without_pulse)
        if log_factor > 0:
            is_slip = own_size > math.log(SLIP_FACTOR)
        elif len(neighbours) == 2:
            is_slip = np.abs(log_factors - own_size).max() < CALM_NEIGHBOUR * abs(own_size)
        else:  # at an end of the series, a collapse looks the same unless the factor is a power of ten
            is_slip = _is_power_of_ten(log_factor, without_pulse, fit, transform)
        if is_slip:
            slips[pulse] = math.exp(log_factor)
    return slips


def are_unmistakable(factors: Mapping[Outlier, float], design: Design, fit: Fit, transform: Transform) -> bool:
    """Say whether each of the `likely_slips` is off by a power of ten.

    If one is not, the series has true extremes of that size, such as holidays among days, and the rest may be such too.
    """
    for pulse, factor in factors.items():
        expected = float(transform.inverse(fit.y[pulse.row - design.first])) / factor
        is_gross = max(factor, 1 / factor) > GROSS_FACTOR
        if not (is_gross and _is_power_of_ten(math.log(factor), expected, fit, transform)):
            return False
    return True


def _is_power_of_ten(log_factor: float, expected: float, fit: Fit, transform: Transform) -> bool:
    """Say whether a factor on the `expected` value is a power of ten, within the outliers' critical value."""
    one_sd_above = float(transform.inverse(transform.forward(np.array(expected)) + math.sqrt(fit.sigma2)))
    sd_of_log = math.log(one_sd_above / expected)
    distance = abs(math.remainder(log_factor, math.log(10)))
    return distance < math.sqrt(outlier_penalty(len(fit.y))) * max(sd_of_log, ROUNDING)
