"""The weights of a model's innovations in a linear filter's final estimate (Kaiser and Maravall 1999, section 3).

The series is a sum of impulse responses, x = Σ ψₖ aₜ₋ₖ. So ξⱼ, the weight of the innovation j dates later, is what the
filter makes of the impulse response j dates before it begins. Each filter is simply run on that response.
"""

from collections.abc import Callable

import numpy as np

from amb.algebra.polynomials import impulse_response
from amb.arima import Arima
from amb.errors import ModelError
from amb.support.types import Array

Estimate = Callable[[Array], Array]  # one component of a series, by a linear filter

# Numbers of weights: the first try, from where a filter counts as slow to converge, and the limit.
FIRST_LEADS = 2**10
SLOW_LEADS = 2**15
MOST_LEADS = 2**20
# Shares of the revision variance.
NEGLIGIBLE_SHARE = 1e-10
SMALL_SHARE = 1e-4


def psi_weights(model: Arima, count: int) -> Array:
    """Return ψ₀, ψ₁, ...: the response of the series to one innovation."""
    return impulse_response(model.polynomials.ma, model.polynomials.ar, count)


def final_response(estimate: Estimate, model: Arima, half_width: int) -> Array:
    """Return the final estimate from `half_width` dates before an innovation to `half_width` dates after it.

    Beyond that the impulse response fades smoothly to zero, so that the ends of the sample do not matter.
    """
    dates = np.arange(2 * half_width)
    fading = (1 - np.tanh(36 * (dates / half_width - 1.5))) / 2  # from 1 to 0, to 15 digits, over the second half
    x = np.concatenate((np.zeros(2 * half_width), psi_weights(model, 2 * half_width) * fading))
    return estimate(x)[half_width : 3 * half_width + 1]


def revision_weights(estimate: Estimate, model: Arima) -> Array:
    """Return ξ₁, ξ₂, ..., doubling their number until the further half holds a negligible share of the variance.

    The weights of an ideal band die away only as 1/j, so from `SLOW_LEADS` on a small share is enough.
    """
    leads = FIRST_LEADS
    while leads <= MOST_LEADS:
        weights = final_response(estimate, model, leads)[leads - 1 :: -1]
        share = NEGLIGIBLE_SHARE if leads < SLOW_LEADS else SMALL_SHARE
        if np.sum(weights[leads // 2 :] ** 2) <= share * np.sum(weights**2):
            return weights
        leads *= 2
    raise ModelError(
        f"Under {model}, this filter's revisions have not died away after {MOST_LEADS:,} periods. "
        "Use a model with fewer differences, or a filter that keeps shorter waves."
    )
