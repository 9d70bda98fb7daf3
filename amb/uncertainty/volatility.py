"""The size of the innovations to come, judged from those that have been."""

import math
from typing import NamedTuple

import numpy as np

from amb.algebra.polynomials import recur
from amb.arima.regression import Fit, under_same_model
from amb.regressors.design import Design
from amb.regressors.outliers import DETECTED
from amb.support.types import Array

# The years of residuals on which the variance may rest. Half the prior weight is on a variance that never changes.
MEMORIES = (2, 4, 8)
PRIOR_COUNT = 4.0  # residuals of the sample's variance, with which each estimate starts
CAP = 3.0  # innovation sds: an outlier shows that times are volatile, and its size says little more
FEWEST_DEGREES = 3.0  # Student's t needs more than two for a variance


class Volatility(NamedTuple):
    """The variance that each residual and then the next was expected to have, as a ratio to the sample's.

    The next innovations are Student's t, with the last of these `ratios` as their squared scale.
    """

    ratios: Array
    degrees: float

    def since(self, dates_ago: np.ndarray) -> Array:
        """Return the factor by which the sd has changed since just before each of some dates. The last is 1 ago."""
        return np.sqrt(self.ratios[-1] / self.ratios.take(len(self.ratios) - 1 - dates_ago, mode="clip"))


def surprises(fit: Fit, design: Design) -> Array:
    """Return the one-step errors in innovation sds, capped.

    An outlier leaves a residual near zero, which would pass for calm. So its date gets the error of the series with
    all outliers left in.
    """
    errors = fit.residuals.copy()
    places = [at for x, at in design.outlier_places().items() if x.kind in DETECTED]
    if places:
        with_outliers = under_same_model(fit, fit.linearized + fit.effect_of(places), None, ((-1, fit.mean),))
        first_row = design.first + len(fit.y) - len(errors)
        dates = np.array([design.outliers[at].row - first_row for at in places])
        dates = dates[(dates >= 0) & (dates < len(errors))]
        errors[dates] = with_outliers.residuals[dates]
    return np.clip(errors / math.sqrt(fit.sigma2), -CAP, CAP)


def volatility(residuals: Array, per_year: int, unseen: float = 0.0) -> Volatility:
    """Average discounted estimates of the variance, each weighted by how well it predicted the residuals.

    With discount δ, nₜ = δnₜ₋₁ + 1 and dₜ = δdₜ₋₁ + eₜ², and eₜ is t with δnₜ₋₁ degrees of freedom and squared
    scale dₜ₋₁/nₜ₋₁ (West and Harrison 1997). `unseen` is the square of an outlier's standardised size.
    """
    squares = residuals**2 / np.mean(residuals**2)
    discounts = np.array([1.0, *(1 - 1 / (years * per_year) for years in MEMORIES)])
    counts = _discounted_sums(np.ones(len(squares)), discounts)
    sums = _discounted_sums(squares, discounts) + 1e-9  # a long run of exact zeros would end in a division by zero
    weights = _posterior_weights(squares, discounts, counts, sums)
    ratios = weights @ (sums / counts)

    inverse_count = weights @ (1 / np.minimum(counts[:, -1], len(squares)))
    degrees = _degrees_per_residual(squares / ratios[1:], unseen) / inverse_count
    return Volatility(ratios, max(float(degrees), FEWEST_DEGREES))


def _discounted_sums(terms: Array, discounts: Array) -> Array:
    """Return sₜ = δsₜ₋₁ + termₜ from s₀ = `PRIOR_COUNT` on, in a row for each discount δ."""
    sums = np.empty((len(discounts), len(terms) + 1))
    sums[:, 0] = PRIOR_COUNT
    sums[:, 1:] = terms
    for discount, row in zip(discounts, sums, strict=True):
        recur(np.array([1.0, -discount]), row, 1)
    return sums


def _posterior_weights(squares: Array, discounts: Array, counts: Array, sums: Array) -> Array:
    """Return the probability of each discount, from the t density of each residual given those before."""
    from scipy.special import gammaln

    half_degrees = discounts[:, None] * counts[:, :-1] / 2
    scales = discounts[:, None] * sums[:, :-1]
    log_densities = (
        gammaln(half_degrees + 0.5)
        - gammaln(half_degrees)
        - np.log(scales) / 2
        - (half_degrees + 0.5) * np.log1p(squares / scales)
    )
    logliks = log_densities.sum(axis=1)
    prior = np.where(discounts == 1, len(MEMORIES), 1)
    weights = np.exp(logliks - logliks.max()) * prior
    return weights / weights.sum()


def _degrees_per_residual(squares: Array, unseen: float) -> float:
    """Return the degrees of freedom that a residual gives a variance: below one for heavy tails (Satterthwaite 1946).

    The `squares` are over the variance of their own time, so that a change in volatility is not taken for heavy tails.
    A short sample seldom shows its tails, so it is credited with half an outlier more, as by Jeffreys' prior.
    """
    squares = squares / squares.mean()
    kurtosis = float(squares @ squares + unseen**2 / 2) / len(squares)
    return 2 / max(kurtosis - 1, 2.0)
