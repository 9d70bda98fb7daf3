"""The exact t-value of an AO, LS, TC and SO at every date, in O(n).

With Q = Δ′Σ⁻¹Δ the precision of the undifferenced series, a regressor x explains (x′Qe)² / x′Qx. The
numerators are discounted sums of Qe. For the denominators, Q is the inverse of a Toeplitz matrix, so by
the formula of Gohberg and Semencul (1972) it is A′A - B′B, for two convolutions read off its last column.

Run forwards, each regressor is a pulse through a/(1 - δB) + b/(1 - Bˢ): the SO has b = s/(s - 1) and a = 1 - b, and
the others b = 0 and a = 1. Gaps leave Q no longer Toeplitz, and the denominators then come from the smoother.
After an edit to `pull_back`, clear the cache of this file.
"""

from functools import lru_cache

import numpy as np

from amb.algebra.compiled import at, kernel
from amb.arima.gaps import Skipped
from amb.arima.kernels import pull_back
from amb.arima.regression import Fit
from amb.identify.thresholds import SEASONAL_YEARS
from amb.regressors.design import Design
from amb.regressors.outliers import DETECTED, KINDS
from amb.regressors.search import USUAL, searched_rows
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
    lag = fit.model.period if fit.model.seasonal_d and isinstance(fit.model.period, int) else 0
    decays = _decays(KINDS["TC"].decay if design is None else design.tc_rate)
    left = _norms_with_gaps(fit.skipped, decays, lag) if fit.skipped else _NO_GAPS
    gains = _scan(stationary, differences, fit.band, fit.skipping_band, fit.basis, left, decays, discount, _SO, lag)
    if len(differences) == 1 and not fit.model.mean:
        gains[DETECTED.index("LS")] = 0.0
    if lag:
        gains[_SO, : SEASONAL_YEARS * lag] = gains[_SO, max(len(fit.y) - SEASONAL_YEARS * lag, 0) :] = 0.0
    if design is not None and len(fit.gaps):  # an LS or TC at a gap ties with that at the next value, which shows it
        gains[np.ix_(np.arange(len(gains)) != _SO, np.isnan(fit.y))] = 0.0
    if design is not None and design.search != USUAL:
        rows = searched_rows(design.search, design.timeline, range(design.first, design.first + len(fit.y)))
        gains[:, : rows.start - design.first] = gains[:, rows.stop - design.first :] = 0.0
        gains[[kind not in (design.search.kinds or DETECTED) for kind in DETECTED]] = 0.0
    return gains


def strongest(gains: Array) -> tuple[int, int]:
    """Return the kind and the date of the greatest gain. A tie goes to the first kind, and then to the later date.

    The kinds tie at either end, and an LS at the date of an AO ties with one at the next. Rounding must not choose.
    """
    (tied,), count = (gains.ravel() >= (1 - 1e-7) * gains.item(gains.argmax())).nonzero(), gains.shape[1]
    last_of_first_kind = tied.searchsorted((tied.item(0) // count + 1) * count) - 1
    return divmod(tied.item(last_of_first_kind), count)


def _norms_with_gaps(skipped: Skipped, decays: Array, lag: int) -> Array:
    """Return x′Qx for each kind and date. The seasonal difference cancels both denominators of the SO."""
    ar = skipped.polynomials.ar
    numerators, decays = np.tile(ar, (len(decays), 1)), decays.copy()
    if lag:
        t = np.arange(len(ar))
        numerators[_SO], decays[_SO] = np.convolve(ar, (lag * (t % lag == 0) - 1) / (lag - 1))[: len(ar)], 0.0
    return skipped.squared_norms(numerators, decays)


@lru_cache
def _decays(tc_rate: float) -> Array:
    return np.array([tc_rate if kind == "TC" else KINDS[kind].decay for kind in DETECTED])


@kernel
def _through(x: Array, decay: float, lag: int, out: Array) -> None:
    """Apply a kind's filter to x from its last date backwards. `lag` is s for the SO, and otherwise zero."""
    n, share, total = len(x), lag / (lag - 1) if lag else 0.0, 0.0
    if lag:
        for t in range(n - 1, -1, -1):
            out[at(t)] = share * x[at(t)] + (out[at(t + lag)] if t + lag < n else 0.0)
    for t in range(n - 1, -1, -1):
        total = decay * total + x[at(t)]
        out[at(t)] = out[at(t)] + (1 - share) * total if lag else total


@kernel
def _scan(
    ar: Array,
    differences: Array,
    band: Array,
    skipping: Array,
    basis: Array,
    left: Array,
    decays: Array,
    discount: float,
    seasonal: int,
    lag: int,
) -> Array:
    pulse = np.zeros(basis.shape[1])
    pulse[len(pulse) - 1] = 1.0
    predictor = pull_back(ar, differences, band, pulse)  # Q's last column over the root of its last entry
    n = len(predictor)
    norms, room, gains = np.zeros((len(decays), n)), np.zeros((len(decays), n)), np.zeros((len(decays), n))
    mirrored, inner, other = np.zeros(n), np.empty(n), np.empty(n)
    for t in range(n - 1):
        mirrored[t] = predictor[n - 2 - t]
    for kind in range(len(decays)):
        if kind != seasonal or lag:
            _through(predictor, decays[kind], lag * (kind == seasonal), inner)
            _through(mirrored, decays[kind], lag * (kind == seasonal), other)
            total = 0.0
            for t in range(n - 1, -1, -1):
                total += inner[t] * inner[t] - other[t] * other[t]
                norms[kind, t], room[kind, t] = total, left[kind, t] if len(left) else total
    for i in range(len(basis)):
        pulled = pull_back(ar, differences, skipping, basis[i])
        for kind in range(len(decays)):
            if kind != seasonal or lag:
                _through(pulled, decays[kind], lag * (kind == seasonal), inner)
                for t in range(n):
                    if i < len(basis) - 1:  # what the regressors in the model already explain
                        room[kind, t] -= inner[t] * inner[t]
                    elif room[kind, t] > 1e-6 * (norms[kind, t] + norms[kind, n - 1]):
                        gains[kind, t] = inner[t] * inner[t] / room[kind, t] * (discount if kind == seasonal else 1.0)
    return gains
