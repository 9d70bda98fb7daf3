"""Backward elimination by Wald's statistic, which needs the wide regression to be solved only once."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from amb.arima.regression import Fit
from amb.identify.fits import is_exact
from amb.regressors.design import Term


def eliminate(
    fit: Fit, owners: Sequence[Term], penalties: Mapping[Term, float]
) -> tuple[list[Term], dict[Term, float]]:
    """Return the terms that backward elimination drops, and by how much each of the others exceeds its penalty.

    `owners` holds the term of each of the last regressors. A term has one or two, and dropping one is a step of the
    sweep operator on their covariance.
    """
    places: dict[Term, list[int]] = {}
    for at, term in enumerate(owners, -len(owners)):
        if term in penalties:
            places.setdefault(term, []).append(at)
    terms, chosen = list(places), [at for own in places.values() for at in own]
    if not terms or is_exact(fit):
        tiny = 1e-9 * np.abs(fit.linearized).max()
        return [x for x in terms if np.abs(fit.coefficients[places[x]]).max() <= tiny], dict.fromkeys(terms, math.inf)
    last = np.cumsum([len(own) for own in places.values()]) - 1
    first, cost = np.concatenate(([0], last[:-1] + 1)), np.array([penalties[term] for term in terms])
    variance = fit.sigma2 * fit.size / max(fit.size - len(fit.beta), 1)
    beta, covariance = fit.coefficients[chosen], variance * fit.unit_covariance[np.ix_(chosen, chosen)]
    left = np.ones(len(terms), dtype=bool)
    while left.any():
        a, b, c = covariance[first, first] + 1e-300, covariance[first, last], covariance[last, last]
        second = (beta[last] - beta[first] * b / a) ** 2 / np.where(last > first, c - b * b / a + 1e-300, np.inf)
        surplus = np.where(left, beta[first] ** 2 / a + second - cost, np.inf)
        if surplus[weakest := int(surplus.argmin())] >= 0:
            break
        left[weakest] = False
        for i in range(first[weakest], last[weakest] + 1):
            if covariance[i, i] > 0:
                pivot = covariance[i] / covariance[i, i]
                beta -= pivot * beta[i]
                covariance -= pivot[:, None] * covariance[i]
    return [terms[i] for i in np.flatnonzero(~left)], {terms[i]: float(surplus[i]) for i in np.flatnonzero(left)}
