"""The exact t-value of an AO, LS and TC at every date, in O(n).

With Q = Δ′Σ⁻¹Δ the precision of the undifferenced series, a regressor x explains (x′Qe)² / x′Qx. The
numerators are discounted sums of Qe. For the denominators, Q is the inverse of a Toeplitz matrix, so by
the formula of Gohberg and Semencul (1972) it is A′A - B′B, for two convolutions read off its last column.
"""

import numpy as np

from amb.algebra.compiled import kernel
from amb.arima.regression import Fit
from amb.names import Array
from amb.regressors.outliers import DETECTED, KINDS

_DECAYS = np.array([KINDS[kind].decay for kind in DETECTED])


def scan(fit: Fit) -> Array:
    """Return the fall in the sum of squares from adding each kind of outlier (a row) at each date."""
    stationary, differences, _, _ = fit.model.polynomials
    gains = _scan(stationary, differences, fit.band, fit.basis, _DECAYS)
    # The scan's step runs forwards and the regressor's backwards. They agree only if the model has a level to shift.
    if len(differences) == 1 and not fit.model.mean:
        gains[DETECTED.index("LS")] = 0.0
    return gains


@kernel
def _pull_back(ar: Array, differences: Array, band: Array, white: Array) -> Array:
    """Apply the transpose of differencing and whitening, which carries residuals e to Qe."""
    count, degree = len(white), len(differences) - 1
    solved, out = np.zeros(count), np.zeros(count + degree)
    for t in range(count - 1, -1, -1):
        row = min(t, len(band) - 1)
        value = white[t] / np.sqrt(band[row, 0])
        for j in range(min(band.shape[1], count - t) - 1, 0, -1):
            value -= band[row, j] * solved[t + j]
        solved[t] = value
        for j in range(1, min(len(ar), count - t)):
            value += ar[j] * solved[t + j]
        for j in range(degree + 1):
            out[t + degree - j] += differences[j] * value
    return out


@kernel
def _scan(ar: Array, differences: Array, band: Array, basis: Array, decays: Array) -> Array:
    pulse = np.zeros(basis.shape[1])
    pulse[len(pulse) - 1] = 1.0
    predictor = _pull_back(ar, differences, band, pulse)  # Q's last column over the root of its last entry
    n = len(predictor)
    norms, room, gains = np.empty((len(decays), n)), np.empty((len(decays), n)), np.zeros((len(decays), n))
    for kind in range(len(decays)):
        forward = backward = total = 0.0
        for lag in range(n):
            forward = decays[kind] * forward + predictor[n - 1 - lag]
            backward = decays[kind] * backward + (predictor[lag - 1] if lag else 0.0)
            total += forward * forward - backward * backward
            norms[kind, n - 1 - lag] = room[kind, n - 1 - lag] = total
    for i in range(len(basis)):
        pulled = _pull_back(ar, differences, band, basis[i])
        for kind in range(len(decays)):
            inner = 0.0
            for t in range(n - 1, -1, -1):
                inner = decays[kind] * inner + pulled[t]
                if i < len(basis) - 1:  # what the regressors in the model already explain
                    room[kind, t] -= inner * inner
                elif room[kind, t] > 1e-6 * (norms[kind, t] + norms[kind, n - 1]):
                    gains[kind, t] = inner * inner / room[kind, t]
    return gains
