"""The exact t-value of an AO, LS, TC and SO at every date, in O(n).

With Q = Δ′Σ⁻¹Δ the precision of the undifferenced series, a regressor x explains (x′Qe)² / x′Qx. The
numerators are discounted sums of Qe. For the denominators, Q is the inverse of a Toeplitz matrix, so by
the formula of Gohberg and Semencul (1972) it is A′A - B′B, for two convolutions read off its last column.

Run forwards, each regressor is a pulse through a/(1 - δB) + b/(1 - Bˢ): the SO has b = s/(s - 1) and a = 1 - b, and
the others b = 0 and a = 1. Gaps leave Q no longer Toeplitz, and the denominators then come from the smoother.
"""

from functools import lru_cache

import numpy as np

from amb.algebra.compiled import at, kernel
from amb.arima.gaps import Skipped
from amb.arima.kernels import pull_back_rows
from amb.arima.regression import Fit
from amb.identify.thresholds import SEASONAL_YEARS
from amb.regressors.design import Design
from amb.regressors.outliers import DETECTED, KINDS
from amb.regressors.search import searched_rows
from amb.support.types import Array

_SO = DETECTED.index("SO")
_NO_GAPS = np.empty((0, 0))


def scan(fit: Fit, design: Design | None = None, discount: float = 1.0) -> Array:
    """Return the fall in the sum of squares from adding each kind of outlier (a row) at each date.

    It is zero for the kinds and dates that the search of a `design` leaves out. That of an SO is times `discount`.
    """
    stationary, differences, _, _ = fit.model.polynomials
    # The scan's patterns run forwards and the regressors' backwards. They agree only if the model has a level, or a
    # seasonal pattern, to shift.
    has_level = len(differences) > 1 or fit.model.mean
    lag = fit.model.period if fit.model.seasonal_d and isinstance(fit.model.period, int) else 0
    decays = _decays(KINDS["TC"].decay if design is None else design.tc_rate)
    norms = _norms_with_gaps(fit.skipped, decays, lag) if fit.skipped else _NO_GAPS
    gains = _scan(stationary, differences, fit.band, fit.skipping_band, fit.basis, norms, decays, discount, _SO, lag)
    if not has_level:
        gains[DETECTED.index("LS")] = 0.0
    if lag:
        margin = SEASONAL_YEARS * lag
        gains[_SO, :margin] = 0.0
        gains[_SO, -margin:] = 0.0
    if design is None:
        return gains

    if len(fit.gaps):  # an LS or TC at a gap ties with that at the next value, which shows it
        gains[np.ix_(np.arange(len(gains)) != _SO, np.isnan(fit.y))] = 0.0
    if design.search.span:
        rows = searched_rows(design.search, design.timeline, range(design.first, design.first + len(fit.y)))
        gains[:, : rows.start - design.first] = 0.0
        gains[:, rows.stop - design.first :] = 0.0
    if design.search.kinds:
        gains[[kind not in design.search.kinds for kind in DETECTED]] = 0.0
    return gains


def strongest(gains: Array) -> tuple[int, int]:
    """Return the kind and the date of the greatest gain. A tie goes to the first kind, and then to the later date.

    The kinds tie at either end, and an LS at the date of an AO ties with one at the next. Rounding must not choose.
    """
    dates = gains.shape[1]
    is_tied = gains >= (1 - 1e-7) * gains.item(gains.argmax())
    kind = int(is_tied.argmax()) // dates
    return kind, dates - 1 - int(is_tied[kind, ::-1].argmax())


def _norms_with_gaps(skipped: Skipped, decays: Array, lag: int) -> Array:
    """Return x′Qx for each kind and date. The seasonal difference cancels both denominators of the SO."""
    ar = skipped.polynomials.ar
    numerators = np.tile(ar, (len(decays), 1))
    decays = decays.copy()
    if lag:
        t = np.arange(len(ar))
        seasonal_pattern = np.where(t % lag == 0, 1.0, -1 / (lag - 1))
        numerators[_SO] = np.convolve(ar, seasonal_pattern)[: len(ar)]
        decays[_SO] = 0.0
    return skipped.squared_norms(numerators, decays)


@lru_cache
def _decays(tc_rate: float) -> Array:
    return np.array([tc_rate if kind == "TC" else KINDS[kind].decay for kind in DETECTED])


@kernel
def _products(x: Array, decays: Array, seasonal: int, lag: int, out: Array) -> None:
    """Put in out[kind, t] the product of x with the regressor of that kind at date t, by sums from the last date back.

    `out` has a last column of zeros. `seasonal` is the row of the SO, and `lag` is zero if it is not sought.
    """
    n = len(x)
    for t in range(n - 1, -1, -1):
        for kind in range(len(decays)):
            out[at(kind), at(t)] = decays[at(kind)] * out[at(kind), at(t + 1)] + x[at(t)]
    if lag:
        share = lag / (lag - 1)
        for last in range(n - 1, max(n - 1 - lag, -1), -1):
            in_season = 0.0
            for t in range(last, -1, -lag):
                in_season += share * x[at(t)]
                out[at(seasonal), at(t)] = in_season + (1 - share) * out[at(seasonal), at(t)]


@kernel
def _scan(
    ar: Array,
    differences: Array,
    band: Array,
    skipping_band: Array,
    basis: Array,
    norms_with_gaps: Array,
    decays: Array,
    discount: float,
    seasonal: int,
    lag: int,
) -> Array:
    """Return the gains. The rows of `basis` are the whitened, orthonormal regressors, and last the residuals."""
    pulse = np.zeros((1, basis.shape[1]))
    pulse[0, basis.shape[1] - 1] = 1.0
    predictor = pull_back_rows(ar, differences, band, pulse)[0]  # Q's last column over the root of its last entry
    n = len(predictor)
    kinds = len(decays)
    mirrored = np.zeros(n)
    for t in range(n - 1):
        mirrored[t] = predictor[n - 2 - t]

    # x′Qx = |Ax|² - |Bx|², where A convolves with the predictor and B with its mirror image.
    products = np.zeros((kinds, n + 1))
    mirrored_products = np.zeros((kinds, n + 1))
    _products(predictor, decays, seasonal, lag, products)
    _products(mirrored, decays, seasonal, lag, mirrored_products)
    norms = np.zeros((kinds, n))
    unexplained = np.zeros((kinds, n))
    for kind in range(kinds):
        norm = 0.0
        for t in range(n - 1, -1, -1):
            norm += products[kind, t] * products[kind, t] - mirrored_products[kind, t] * mirrored_products[kind, t]
            norms[kind, t] = norm
            unexplained[kind, t] = norms_with_gaps[kind, t] if len(norms_with_gaps) else norm

    # Take off what the regressors in the model already explain of x.
    weights = pull_back_rows(ar, differences, skipping_band, basis)
    for i in range(len(basis) - 1):
        _products(weights[i], decays, seasonal, lag, products)
        for kind in range(kinds):
            for t in range(n):
                unexplained[kind, t] -= products[kind, t] * products[kind, t]

    _products(weights[len(basis) - 1], decays, seasonal, lag, products)
    gains = np.zeros((kinds, n))
    for kind in range(kinds):
        if kind == seasonal and not lag:
            continue
        factor = discount if kind == seasonal else 1.0
        for t in range(n):
            if unexplained[kind, t] > 1e-6 * (norms[kind, t] + norms[kind, n - 1]):  # otherwise x is collinear
                gains[kind, t] = products[kind, t] * products[kind, t] / unexplained[kind, t] * factor
    return gains
