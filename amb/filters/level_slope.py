"""The Kalman filter and smoother of a smooth trend plus noise, observed at any times.

The state α = (level, slope) is read backwards in time over a step h, and the cycle c has variance 1:

    α(t - h) = Bα(t) + w,   B = [[1, -h], [0, 1]],   var w = Q(h)/λ,   c(t) = ρʰc(t - h) + e.

In continuous time Q = [[h³/3, -h²/2], [-h²/2, h]], and with ρ = 0 the smoothed level is the cubic smoothing
spline. In discrete time Q sums h unit steps in which only the slope moves, and it is the HP trend.

The filter carries the precision J of the state instead of its variance. The diffuse start is then just a
singular J, and a λ of 1e11, or infinity, costs no accuracy. A 2×2 matrix in a kernel is the tuple of its
rows' entries.
"""

import math
from dataclasses import dataclass

import numpy as np

from amb.algebra.compiled import kernel
from amb.support.types import Array

Matrix = tuple[float, float, float, float]

# What `_recursion` keeps for each date: the Kalman gain, the reciprocal sd of the innovation v, the variance
# of the filtered state, and the terms of α(previous) | α = a(previous) + M(α - predicted α) + Lv, with
# variance C.
_GAIN, _WEIGHT, _FILTERED, _M, _L, _C = 0, 2, 3, 7, 11, 13
_ALL = 17


@kernel
def hp_into(x: Array, lamb: float, trend: Array, cycle: Array) -> None:
    """Write the HP trend and cycle of `x`, which has no gaps: the case h = 1, ρ = 0, in the fewest steps.

    J does not depend on the data, and is left alone once it settles. The way back needs only the innovations.
    """
    n, q = len(x), 1.0 / lamb
    terms = np.empty((n, 4))
    j11, j12, j22, g1, g2, last = 1.0, 0.0, 0.0, 0.0, 0.0, 0
    error, slope, settled = 0.0, x[1] - x[0], False  # the error is x less the filtered level
    for t in range(1, n):
        if not settled:
            shrink = 1.0 / (1.0 + q * j22)
            cross = q * shrink * j12
            w11, w12, w22 = j11 - cross * j12, shrink * j12, shrink * j22
            new11, new12, new22 = w11 + 1.0, w12 - w11, w22 - 2.0 * w12 + w11
            settled = new11 == j11 and new12 == j12 and new22 == j22
            j11, j12, j22, last = new11, new12, new22, t
            g1, g2 = j22 / (j11 * j22 - j12 * j12), -j12 / (j11 * j22 - j12 * j12)
            terms[t, 0], terms[t, 1], terms[t, 2], terms[t, 3] = g1, g2, cross, shrink
        cycle[t] = v = (x[t] - x[t - 1]) + (error - slope)
        error, slope = (1.0 - g1) * v, slope + g2 * v
    d1 = d2 = 0.0  # smoothed less filtered
    for t in range(n - 1, 0, -1):
        row, v = min(t, last), cycle[t]
        d1, d2 = d1 + terms[row, 0] * v, d2 + terms[row, 1] * v
        trend[t], cycle[t] = x[t] - (v - d1), v - d1
        d1 -= d2
        d2 = terms[row, 3] * d2 - terms[row, 2] * d1
    trend[0], cycle[0] = x[0] + d1, -d1


@kernel
def _times(a: Matrix, b: Matrix) -> Matrix:
    return (
        a[0] * b[0] + a[1] * b[2],
        a[0] * b[1] + a[1] * b[3],
        a[2] * b[0] + a[3] * b[2],
        a[2] * b[1] + a[3] * b[3],
    )


@kernel
def _form(a: Matrix, u: float, v: float, x: float, y: float) -> float:
    """Return (u, v) a (x, y)′."""
    return u * (a[0] * x + a[1] * y) + v * (a[2] * x + a[3] * y)


@kernel
def _recursion(steps: Array, q: float, rho: float, discrete: float, terms: Array) -> float:
    """Fill as many of the terms as there are columns for. None depends on the data. Return the log determinant."""
    j, det, logdet, product = (1.0, 0.0, 0.0, 0.0), 0.0, 0.0, 1.0
    for t in range(1, len(steps) + 1):
        h = steps[t - 1]
        q11 = q * h * (h - discrete) * (2.0 * h - discrete) / 6.0
        q12, q22 = -q * h * (h - discrete) / 2.0, q * h
        # What is seen is z = y(t) - φy(t - h) = Hα + u, where u = e - φw₁. Condition w on u, as w = Ku + w*.
        phi = rho**h if rho != 0.0 else 0.0
        h1, h2, noise = 1.0 - phi, phi * h, 1.0 - phi * phi + phi * phi * q11
        seen = 1.0 / noise
        k1, k2 = -phi * q11 * seen, -phi * q12 * seen
        q11, q12, q22 = q11 + phi * q11 * k1, q12 + phi * q11 * k2, q22 + phi * q12 * k2
        a = (1.0 - k1 * h1, -h - k1 * h2, -k2 * h1, 1.0 - k2 * h2)
        # Integrate the previous state out: W = (J⁻¹ + Q)⁻¹, written so that J or Q may be singular.
        qj = _times((q11, q12, q12, q22), j)
        spread = 1.0 + qj[0] + qj[3] + det * (q11 * q22 - q12 * q12)
        s = 1.0 / spread
        w = (s * (j[0] + det * q22), s * (j[1] - det * q12), s * (j[1] - det * q12), s * (j[3] + det * q11))
        cross = _form(w, a[0], a[2], a[1], a[3]) + seen * h1 * h2
        j11, j22 = _form(w, a[0], a[2], a[0], a[2]), _form(w, a[1], a[3], a[1], a[3])
        j = (j11 + seen * h1 * h1, cross, cross, j22 + seen * h2 * h2)
        det = j[0] * j[3] - cross * cross
        b1, b2 = seen * h1 - _form(w, a[0], a[2], k1, k2), seen * h2 - _form(w, a[1], a[3], k1, k2)
        g1, g2 = (j[3] * b1 - cross * b2) / det, (j[0] * b2 - cross * b1) / det
        d1, d2 = a[0] * g1 + a[1] * g2 + k1, a[2] * g1 + a[3] * g2 + k2
        left = _form(w, d1, d2, d1, d2) + seen * (1.0 - h1 * g1 - h2 * g2) ** 2
        terms[t, _GAIN], terms[t, _GAIN + 1] = g1, g2
        terms[t, _WEIGHT] = math.sqrt(abs(left)) if t > 1 else 0.0
        product *= spread * noise
        if not 1e-100 < product < 1e100:
            logdet, product = logdet + math.log(product), 1.0
        if terms.shape[1] > _FILTERED:
            terms[t, _FILTERED], terms[t, _FILTERED + 3] = j[3] / det, j[0] / det
            terms[t, _FILTERED + 1] = terms[t, _FILTERED + 2] = -cross / det
        if terms.shape[1] > _M:
            damp = (s * (1.0 + qj[3]), -s * qj[1], -s * qj[2], s * (1.0 + qj[0]))  # (I + QJ)⁻¹
            m, c = _times(damp, a), _times(damp, (q11, q12, q12, q22))
            for i in range(4):
                terms[t, _M + i], terms[t, _C + i] = m[i], c[i]
            terms[t, _L], terms[t, _L + 1] = damp[0] * k1 + damp[1] * k2, damp[2] * k1 + damp[3] * k2
    return logdet + math.log(product * det)


@kernel
def _forward(y: Array, steps: Array, rho: float, terms: Array, surprises: Array, states: Array) -> None:
    """Filter each column of `y`. `states` has a row for each date, or one row that is overwritten."""
    every = int(states.shape[0] > 1)
    for i in range(y.shape[1]):
        states[0, 0, i], states[0, 1, i], surprises[0, i] = y[0, i], (y[1, i] - y[0, i]) / steps[0], 0.0
    for t in range(1, len(y)):
        h, g1, g2 = steps[t - 1], terms[t, _GAIN], terms[t, _GAIN + 1]
        phi, old, new = rho**h if rho != 0.0 else 0.0, every * (t - 1), every * t
        for i in range(y.shape[1]):
            level, slope = states[old, 0, i], states[old, 1, i]
            v = y[t, i] - level - h * slope - phi * (y[t - 1, i] - level)
            states[new, 0, i], states[new, 1, i], surprises[t, i] = (
                level + h * slope + g1 * v,
                slope + g2 * v,
                v,
            )


@kernel
def _backward(terms: Array, surprises: Array, states: Array) -> None:
    """Turn the filtered `states`, and their variances in `terms`, into smoothed ones."""
    d1 = d2 = 0.0  # smoothed less filtered
    for t in range(len(states) - 1, 0, -1):
        m, v = (terms[t, _M], terms[t, _M + 1], terms[t, _M + 2], terms[t, _M + 3]), surprises[t]
        d1, d2 = d1 + terms[t, _GAIN] * v, d2 + terms[t, _GAIN + 1] * v
        d1, d2 = m[0] * d1 + m[1] * d2 + terms[t, _L] * v, m[2] * d1 + m[3] * d2 + terms[t, _L + 1] * v
        states[t - 1, 0] += d1
        states[t - 1, 1] += d2
        later = (
            terms[t, _FILTERED],
            terms[t, _FILTERED + 1],
            terms[t, _FILTERED + 2],
            terms[t, _FILTERED + 3],
        )
        carried = _times(_times(m, later), (m[0], m[2], m[1], m[3]))
        for i in range(4):
            terms[t - 1, _FILTERED + i] = carried[i] + terms[t, _C + i]


@dataclass(frozen=True, eq=False)
class SmoothTrend:
    """The model above, for observations at rising `times`. All variances are in units of the cycle's."""

    times: Array
    lamb: float
    rho: float = 0.0
    discrete: bool = False

    def innovations(self, y: Array) -> tuple[Array, float]:
        """Return the standardised innovations of each column of `y`, and the log determinant.

        With R their sum of squares, -2 log L = (n - 2) log 2πσ² + log determinant + R/σ² is the exact
        diffuse likelihood. The first two innovations are zero.
        """
        terms, logdet, surprises, _ = self._run(y, _FILTERED, rows=1)
        surprises *= terms[:, _WEIGHT, None]
        return surprises, logdet

    def filter(self, y: Array) -> tuple[Array, Array]:
        """Return the state given the values so far, by date, (level, slope) and column; and its variance."""
        terms, _, _, states = self._run(y, _M, rows=len(y))
        terms[0, _FILTERED] = 1.0
        return states, terms[:, _FILTERED:].reshape(-1, 2, 2)

    def smooth(self, y: Array) -> "Smoothed":
        """Return the states of one series given all its values."""
        terms, _, surprises, states = self._run(y[:, None], _ALL, rows=len(y))
        states = states.reshape(-1, 2)
        _backward(terms, surprises.ravel(), states)
        return Smoothed(self, states, terms[:, _FILTERED:_M].reshape(-1, 2, 2), terms[:, _M:_L].reshape(-1, 2, 2))

    def variance_ahead(self, variances: Array, h: Array) -> Array:
        """Return the variance of the level `h` after states with these variances."""
        along = np.stack([np.ones_like(h), h], -1)
        return _quadratic(along, variances, along) + self.shock_variance(h + self.discrete)[:, 0, 0] / self.lamb

    def _run(self, y: Array, width: int, rows: int) -> tuple[Array, float, Array, Array]:
        steps, terms = np.diff(self.times), np.zeros((len(y), width))
        logdet = _recursion(steps, 1 / self.lamb, float(self.rho), float(self.discrete), terms)
        surprises, states = np.empty(y.shape), np.empty((rows, 2, y.shape[1]))
        _forward(np.ascontiguousarray(y, np.float64), steps, float(self.rho), terms, surprises, states)
        return terms, logdet, surprises, states

    def shock_variance(self, h: Array) -> Array:
        """Return Q(h) for each step."""
        short = h - self.discrete
        return np.stack([h * short * (h + short) / 6, -h * short / 2, -h * short / 2, h], -1).reshape(-1, 2, 2)


@dataclass(frozen=True, eq=False)
class Smoothed:
    """The states at the observed times, their variances, and the regression of each state on the next."""

    model: SmoothTrend
    states: Array
    variances: Array
    carry: Array

    def at(self, times: Array) -> tuple[Array, Array]:
        """Return the level at any times, and its variance.

        Given the states at the two neighbouring observations the data add nothing, so the level between
        them is a bridge. Outside the sample it continues along the slope.
        """
        model, known = self.model, self.model.times
        right = np.minimum(np.searchsorted(known, times), len(known) - 1)
        back = known[right] - times
        # Forwards the sum runs over the shocks 1..h rather than 0..h-1, which only discrete time notices.
        q = model.shock_variance(np.where(back < 0, model.discrete - back, back))
        on_right, own = np.stack([np.ones_like(back), -back], -1), q[:, 0, 0].copy()
        level, variance = np.zeros(len(times)), np.zeros(len(times))
        if (inside := np.flatnonzero((back > 0) & (right > 0))).size:
            r = right[inside]
            h = known[r] - known[r - 1]
            shared = q[inside, 0].copy()
            shared[:, 0] -= (h - back[inside]) * shared[:, 1]
            on_left = np.linalg.solve(model.shock_variance(h), shared[..., None])[..., 0]
            own[inside] -= (on_left * shared).sum(-1)
            on_right[inside] -= on_left
            on_right[inside, 1] += h * on_left[:, 0]
            level[inside] = (on_left * self.states[r - 1]).sum(-1)
            lagged = self.carry[r] @ self.variances[r]
            variance[inside] = _quadratic(on_left, self.variances[r - 1], on_left)
            variance[inside] += 2 * _quadratic(on_left, lagged, on_right[inside])
        level += (on_right * self.states[right]).sum(-1)
        variance += _quadratic(on_right, self.variances[right], on_right) + own / model.lamb
        return level, np.maximum(variance, 0.0)


def _quadratic(left: Array, matrices: Array, right: Array) -> Array:
    return np.einsum("ti,tij,tj->t", left, matrices, right)
