"""Tell a typing error from a shock, by its size.

A misplaced decimal point multiplies one value by ten or more, or divides it. No boom does that, and a collapse of that
size is seen at a neighbouring date too.
"""

import math

import numpy as np

from amb.arima.regression import Fit
from amb.identify.outliers import outlier_penalty
from amb.identify.thresholds import CALM_NEIGHBOUR, SLIP_FACTOR
from amb.regressors.design import Design
from amb.regressors.outliers import Outlier
from amb.series.transform import Transform


def likely_slips(design: Design, fit: Fit, transform: Transform) -> dict[Outlier, float]:
    """Return the AOs that look like typing errors, each with the factor by which its value is off."""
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
        without_pulse = float(transform.inverse(fit.y[at] - fit.beta[places[pulse]]))
        if without_pulse <= 0:
            continue
        own_size = math.log(value / without_pulse)
        if log_factor > 0:
            is_slip = own_size > math.log(SLIP_FACTOR)
        elif len(neighbours) == 2:
            is_slip = np.abs(log_factors - own_size).max() < CALM_NEIGHBOUR * abs(own_size)
        else:  # at an end of the series, a collapse looks the same unless the factor is a power of ten
            sd = math.log(
                float(transform.inverse(fit.y[at] - fit.beta[places[pulse]] + fit.sigma2**0.5)) / without_pulse
            )
            is_slip = is_power_of_ten(log_factor, sd, len(fit.y))
        if is_slip:
            slips[pulse] = math.exp(log_factor)
    return slips


def is_power_of_ten(log_factor: float, sd: float, length: int) -> bool:
    """Say whether the log of a factor is that of a power of ten, within the outliers' critical value."""
    distance = abs(math.remainder(log_factor, math.log(10)))
    return distance < math.sqrt(outlier_penalty(length)) * sd
