"""The size of the innovations to come, judged from those that have been."""

from typing import NamedTuple

import numpy as np

from amb.algebra.polynomials import recur
from amb.names import Array

# The years of residuals on which the variance may rest. Half the prior weight is on a variance that never changes.
MEMORIES = (2, 4, 8)
PRIOR_COUNT = 4.0
FEWEST_DEGREES = 3.0  # Student's t needs more than two for a variance


class Volatility(NamedTuple):
    """The next innovations are Student's t, with `ratio` times the sample's variance as their squared scale."""

    ratio: float
    degrees: float


def volatility(residuals: Array, period: int, unseen: float = 0.0) -> Volatility:
    """Average discounted estimates of the variance, each by how well it foresaw the residuals.

    With discount δ, nₜ = δnₜ₋₁ + 1 and dₜ = δdₜ₋₁ + eₜ², and eₜ is t with δnₜ₋₁ degrees of freedom and squared
    scale dₜ₋₁/nₜ₋₁ (West and Harrison 1997). `unseen` is the square of an outlier's standardised size.
    """
    from scipy.special import gammaln

    squares = residuals**2 / np.mean(residuals**2)
    discounts = np.array([1.0, *(1 - 1 / (years * max(period, 4)) for years in MEMORIES)])
    counts, sums = np.ones((2, len(discounts), len(squares) + 1))
    counts[:, 0], sums[:, 0], sums[:, 1:] = PRIOR_COUNT, PRIOR_COUNT, squares
    for discount, count, total in zip(discounts, counts, sums, strict=True):
        recur(np.array([1.0, -discount]), count, 1)
        recur(np.array([1.0, -discount]), total, 1)
    sums += 1e-9  # a long run of exact zeros would end in a division by zero
    half, spread = discounts[:, None] * counts[:, :-1] / 2, discounts[:, None] * sums[:, :-1]
    fits = gammaln(half + 0.5) - gammaln(half) - np.log(spread) / 2 - (half + 0.5) * np.log1p(squares / spread)
    logliks = fits.sum(axis=1)
    weights = np.exp(logliks - logliks.max()) * [len(MEMORIES), *[1] * len(MEMORIES)]
    weights /= weights.sum()
    # A variance estimated from heavy-tailed residuals is worth fewer degrees of freedom (Satterthwaite 1946).
    # A short sample seldom shows its tails, so it is credited with half an outlier more, as by Jeffreys' prior.
    kurtosis = float(squares @ squares + unseen**2 / 2) / len(squares)
    worth = 2 / max(kurtosis - 1, 2.0)
    degrees = worth / (weights @ (1 / np.minimum(counts[:, -1], len(squares))))
    return Volatility(float(weights @ (sums[:, -1] / counts[:, -1])), max(float(degrees), FEWEST_DEGREES))
