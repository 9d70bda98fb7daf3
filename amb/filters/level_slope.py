"""The Kalman filter and smoother of a smooth trend plus noise, observed at any times.

The state α = (level, slope) is read backwards in time over a step h, and the cycle c has variance 1:

    α(t - h) = Bα(t) + w,   B = [[1, -h], [0, 1]],   var w = Q(h)/λ,   c(t) = ρʰc(t - h) + e.

In continuous time Q = [[h³/3, -h²/2], [-h²/2, h]], and with ρ = 0 the smoothed level is the cubic smoothing
spline. In discrete time Q sums h unit steps in which only the slope moves, and it is the HP trend.

The filter carries the precision J of the state instead of its variance. The diffuse start is then just a
singular J, and a λ of 1e11, or infinity, costs no accuracy.

In the kernels a 2×2 matrix is a tuple of four entries, row by row, and a name such as `j12` is one entry of J.
A line may assign the entries of one vector or matrix together.
"""

import math
from dataclasses import dataclass

import numpy as np

from amb.algebra.compiled import kernel
from amb.support.types import Array

Matrix = tuple[float, float, float, float]

# The table `terms` has a row for each date. These are the first columns of its entries. Given the state α, the
# previous state has the mean a + M(α - predicted α) + Lv and the variance C, where a is its filtered estimate.
_GAIN = 0  # the Kalman gain: 2 columns
_WEIGHT = 2  # the reciprocal sd of the innovation v: 1 column
_VARIANCE = 3  # the variance of the filtered state: 4 columns
_M = 7  # 4 columns
_L = 11  # 2 columns
_C = 13  # 4 columns
_ALL = 17


@kernel
def hp_into(x: Array, lamb: float, trend: Array, cycle: Array) -> None:
    """Write the HP trend and cycle of `x`, which has no gaps. This is the case h = 1, ρ = 0, in the fewest steps.

    J does not depend on the data, so it is updated only until it converges. The smoother needs only the
    innovations, which are kept in `cycle` until it overwrites them.
    """
    n = len(x)
    q = 1.0 / lamb
    gains = np.empty((n, 2))
    shrinks = np.empty(n)  # with `crosses`, the second row of the smoother's (I + QJ)⁻¹
    crosses = np.empty(n)

    j11, j12, j22 = 1.0, 0.0, 0.0
    g1, g2 = 0.0, 0.0  # the Kalman gain
    converged = False
    last_update = 0
    residual = 0.0  # x less the filtered level
    slope = x[1] - x[0]
    for t in range(1, n):
        if not converged:
            shrink = 1.0 / (1.0 + q * j22)
            cross = q * shrink * j12
            w11, w12, w22 = j11 - cross * j12, shrink * j12, shrink * j22  # W = (J⁻¹ + Q)⁻¹
            new11, new12, new22 = w11 + 1.0, w12 - w11, w22 - 2.0 * w12 + w11  # B′WB, plus the observation's precision
            converged = new11 == j11 and new12 == j12 and new22 == j22
            j11, j12, j22 = new11, new12, new22
            det = j11 * j22 - j12 * j12
            g1, g2 = j22 / det, -j12 / det
            gains[t, 0], gains[t, 1] = g1, g2
            shrinks[t] = shrink
            crosses[t] = cross
            last_update = t
        innovation = (x[t] - x[t - 1]) + (residual - slope)
        cycle[t] = innovation
        residual = (1.0 - g1) * innovation
        slope += g2 * innovation

    level_revision = 0.0  # smoothed less filtered
    slope_revision = 0.0
    for t in range(n - 1, 0, -1):
        row = min(t, last_update)
        innovation = cycle[t]
        level_revision += gains[row, 0] * innovation
        slope_revision += gains[row, 1] * innovation
        smoothed_cycle = innovation - level_revision
        cycle[t] = smoothed_cycle
        trend[t] = x[t] - smoothed_cycle
        level_revision -= slope_revision
        slope_revision = shrinks[row] * slope_revision - crosses[row] * level_revision
    trend[0] = x[0] + level_revision
    cycle[0] = -level_revision


@kernel
def _product(a: Matrix, b: Matrix) -> Matrix:
    return (
        a[0] * b[0] + a[1] * b[2],
        a[0] * b[1] + a[1] * b[3],
        a[2] * b[0] + a[3] * b[2],
        a[2] * b[1] + a[3] * b[3],
    )


@kernel
def _form(a: Matrix, u: float, v: float, x: float, y: float) -> float:
    """Return the bilinear form (u, v) a (x, y)′."""
    return u * (a[0] * x + a[1] * y) + v * (a[2] * x + a[3] * y)


@kernel
def _matrix_at(terms: Array, t: int, first: int) -> Matrix:
    return terms[t, first], terms[t, first + 1], terms[t, first + 2], terms[t, first + 3]


@kernel
def _covariance_recursion(steps: Array, q: float, rho: float, discrete: float, terms: Array) -> float:
    """Fill as many entries of `terms` as it has columns for, and return the likelihood's log determinant.

    Nothing here depends on the data. `q` is 1/λ, and `discrete` is 1 in discrete time and 0 in continuous time.
    """
    j = (1.0, 0.0, 0.0, 0.0)
    det = 0.0  # of J
    logdet = 0.0
    product = 1.0  # factors of the determinant whose log is not yet taken, since logs are slow
    for t in range(1, len(steps) + 1):
        h = steps[t - 1]
        q11 = q * h * (h - discrete) * (2.0 * h - discrete) / 6.0
        q12 = -q * h * (h - discrete) / 2.0
        q22 = q * h

        # The observation is z = y(t) - φy(t - h) = Hα + u, whose noise is u = e - φw₁.
        phi = rho**h if rho != 0.0 else 0.0
        h1, h2 = 1.0 - phi, phi * h
        noise = 1.0 - phi * phi + phi * phi * q11
        precision = 1.0 / noise

        # Regress w on u, as w = Ku + w*. Q becomes the variance of w*, and the transition B becomes A = B - KH.
        k1, k2 = -phi * q11 * precision, -phi * q12 * precision
        q11, q12, q22 = q11 + phi * q11 * k1, q12 + phi * q11 * k2, q22 + phi * q12 * k2
        a11, a12 = 1.0 - k1 * h1, -h - k1 * h2
        a21, a22 = -k2 * h1, 1.0 - k2 * h2

        # Integrate the previous state out: W = (J⁻¹ + Q)⁻¹, written so that J or Q may be singular.
        qj = _product((q11, q12, q12, q22), j)
        spread = 1.0 + qj[0] + qj[3] + det * (q11 * q22 - q12 * q12)  # det(I + QJ)
        s = 1.0 / spread
        w12 = s * (j[1] - det * q12)
        w = (s * (j[0] + det * q22), w12, w12, s * (j[3] + det * q11))

        # The new precision is J = A′WA + H′H / var u.
        j11 = _form(w, a11, a21, a11, a21) + precision * h1 * h1
        j12 = _form(w, a11, a21, a12, a22) + precision * h1 * h2
        j22 = _form(w, a12, a22, a12, a22) + precision * h2 * h2
        j = (j11, j12, j12, j22)
        det = j11 * j22 - j12 * j12

        # The gain is g = J⁻¹b, with b = H′ / var u - A′WK.
        b1 = precision * h1 - _form(w, a11, a21, k1, k2)
        b2 = precision * h2 - _form(w, a12, a22, k1, k2)
        g1 = (j22 * b1 - j12 * b2) / det
        g2 = (j11 * b2 - j12 * b1) / det
        terms[t, _GAIN], terms[t, _GAIN + 1] = g1, g2

        # The innovation's precision is the sum of squares that a unit innovation leaves, with d = Ag + K.
        d1 = a11 * g1 + a12 * g2 + k1
        d2 = a21 * g1 + a22 * g2 + k2
        innovation_precision = _form(w, d1, d2, d1, d2) + precision * (1.0 - h1 * g1 - h2 * g2) ** 2
        terms[t, _WEIGHT] = math.sqrt(abs(innovation_precision)) if t > 1 else 0.0

        product *= spread * noise
        if not 1e-100 < product < 1e100:
            logdet += math.log(product)
            product = 1.0

        if terms.shape[1] > _VARIANCE:
            terms[t, _VARIANCE], terms[t, _VARIANCE + 1] = j22 / det, -j12 / det
            terms[t, _VARIANCE + 2], terms[t, _VARIANCE + 3] = -j12 / det, j11 / det
        if terms.shape[1] > _M:
            shrink = (s * (1.0 + qj[3]), -s * qj[1], -s * qj[2], s * (1.0 + qj[0]))  # (I + QJ)⁻¹
            m = _product(shrink, (a11, a12, a21, a22))
            c = _product(shrink, (q11, q12, q12, q22))
            for i in range(4):
                terms[t, _M + i] = m[i]
                terms[t, _C + i] = c[i]
            terms[t, _L] = shrink[0] * k1 + shrink[1] * k2
            terms[t, _L + 1] = shrink[2] * k1 + shrink[3] * k2
    return logdet + math.log(product * det)


@kernel
def _filter_forwards(y: Array, steps: Array, rho: float, terms: Array, innovations: Array, states: Array) -> None:
    """Write the innovations and the filtered states of each column of `y`.

    `states` has a row for each date, or one row that is overwritten if only the innovations are wanted.
    """
    last_row = states.shape[0] - 1
    for i in range(y.shape[1]):
        states[0, 0, i] = y[0, i]
        states[0, 1, i] = (y[1, i] - y[0, i]) / steps[0]
        innovations[0, i] = 0.0
    for t in range(1, len(y)):
        h = steps[t - 1]
        phi = rho**h if rho != 0.0 else 0.0
        g1, g2 = terms[t, _GAIN], terms[t, _GAIN + 1]
        previous = min(t - 1, last_row)
        current = min(t, last_row)
        for i in range(y.shape[1]):
            level, slope = states[previous, 0, i], states[previous, 1, i]
            v = y[t, i] - level - h * slope - phi * (y[t - 1, i] - level)
            states[current, 0, i] = level + h * slope + g1 * v
            states[current, 1, i] = slope + g2 * v
            innovations[t, i] = v


@kernel
def _smooth_backwards(terms: Array, innovations: Array, states: Array) -> None:
    """Turn the filtered `states`, and their variances in `terms`, into smoothed ones."""
    d1, d2 = 0.0, 0.0  # the smoothed state less the filtered one
    for t in range(len(states) - 1, 0, -1):
        m = _matrix_at(terms, t, _M)
        v = innovations[t]
        e1 = d1 + terms[t, _GAIN] * v  # the smoothed state less the predicted one
        e2 = d2 + terms[t, _GAIN + 1] * v
        d1 = m[0] * e1 + m[1] * e2 + terms[t, _L] * v
        d2 = m[2] * e1 + m[3] * e2 + terms[t, _L + 1] * v
        states[t - 1, 0] += d1
        states[t - 1, 1] += d2

        # The previous state's variance is MVM′ + C.
        m_transposed = (m[0], m[2], m[1], m[3])
        propagated = _product(_product(m, _matrix_at(terms, t, _VARIANCE)), m_transposed)
        for i in range(4):
            terms[t - 1, _VARIANCE + i] = propagated[i] + terms[t, _C + i]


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
        terms, logdet = self._terms(up_to=_VARIANCE)
        innovations, _ = self._filtered(y, terms, states_kept=1)
        innovations *= terms[:, _WEIGHT, None]
        return innovations, logdet

    def filter(self, y: Array) -> tuple[Array, Array]:
        """Return the states given the values so far, and their variances.

        The axes of the states are the date, (level, slope), and the column of `y`.
        """
        terms, _ = self._terms(up_to=_M)
        _, states = self._filtered(y, terms, states_kept=len(y))
        terms[0, _VARIANCE] = 1.0  # the first level is the first value, so its error is the cycle
        return states, terms[:, _VARIANCE:].reshape(-1, 2, 2)

    def smooth(self, y: Array) -> "Smoothed":
        """Return the states of one series given all its values."""
        terms, _ = self._terms(up_to=_ALL)
        innovations, states = self._filtered(y[:, None], terms, states_kept=len(y))
        states = states.reshape(-1, 2)
        _smooth_backwards(terms, innovations.ravel(), states)
        variances = terms[:, _VARIANCE:_M].reshape(-1, 2, 2)
        return Smoothed(self, states, variances, smoother_gains=terms[:, _M:_L].reshape(-1, 2, 2))

    def variance_ahead(self, variances: Array, h: Array) -> Array:
        """Return the variance of the level `h` periods after states that have these variances."""
        loadings = np.stack([np.ones_like(h), h], -1)  # the forecast is level + h·slope
        from_shocks = self.shock_variance(h + self.discrete)[:, 0, 0] / self.lamb
        return bilinear_forms(loadings, variances, loadings) + from_shocks

    def shock_variance(self, h: Array) -> Array:
        """Return Q(h) for each step."""
        shortened = h - self.discrete  # in discrete time, the last shock has not yet moved the level
        of_level = h * shortened * (h + shortened) / 6
        covariance = -h * shortened / 2
        return np.stack([of_level, covariance, covariance, h], -1).reshape(-1, 2, 2)

    def _terms(self, up_to: int) -> tuple[Array, float]:
        """Return the columns of the table `terms` before column `up_to`, and the log determinant."""
        terms = np.zeros((len(self.times), up_to))
        logdet = _covariance_recursion(np.diff(self.times), 1 / self.lamb, float(self.rho), float(self.discrete), terms)
        return terms, logdet

    def _filtered(self, y: Array, terms: Array, states_kept: int) -> tuple[Array, Array]:
        """Return the innovations and the filtered states of each column of `y`."""
        y = np.ascontiguousarray(y, np.float64)
        innovations = np.empty(y.shape)
        states = np.empty((states_kept, 2, y.shape[1]))
        _filter_forwards(y, np.diff(self.times), float(self.rho), terms, innovations, states)
        return innovations, states


@dataclass(frozen=True, eq=False)
class Smoothed:
    """The smoothed states at the observed times, and their variances."""

    model: SmoothTrend
    states: Array
    variances: Array
    smoother_gains: Array  # M: the regression of the previous state on each state

    def at(self, times: Array) -> tuple[Array, Array]:
        """Return the level at any times, and its variance.

        Given the states at the two neighbouring observations, the data add nothing. So the level between them is
        a weighted sum of those states, plus an independent error. Outside the sample it continues along the slope.
        """
        model = self.model
        following = np.minimum(np.searchsorted(model.times, times), len(model.times) - 1)
        lead = model.times[following] - times  # negative after the end of the sample
        # Forwards the sum runs over the shocks 1..h rather than 0..h-1, which matters only in discrete time.
        q = model.shock_variance(np.where(lead < 0, model.discrete - lead, lead))

        # First extrapolate from the following state alone.
        on_following = np.stack([np.ones_like(lead), -lead], -1)
        error_variance = q[:, 0, 0].copy()
        level = np.zeros(len(times))
        variance = np.zeros(len(times))

        # Between two observations, regress the error of that extrapolation on the shock w of the whole step.
        between = np.flatnonzero((lead > 0) & (following > 0))
        if between.size:
            after = following[between]
            before = after - 1
            h = model.times[after] - model.times[before]
            covariance = q[between, 0].copy()
            covariance[:, 0] -= (h - lead[between]) * covariance[:, 1]
            on_previous = np.linalg.solve(model.shock_variance(h), covariance[..., None])[..., 0]
            error_variance[between] -= (on_previous * covariance).sum(-1)
            on_following[between] -= on_previous
            on_following[between, 1] += h * on_previous[:, 0]
            level[between] = (on_previous * self.states[before]).sum(-1)
            state_covariance = self.smoother_gains[after] @ self.variances[after]
            variance[between] = bilinear_forms(on_previous, self.variances[before], on_previous)
            variance[between] += 2 * bilinear_forms(on_previous, state_covariance, on_following[between])

        level += (on_following * self.states[following]).sum(-1)
        variance += bilinear_forms(on_following, self.variances[following], on_following) + error_variance / model.lamb
        return level, np.maximum(variance, 0.0)


def bilinear_forms(left: Array, matrices: Array, right: Array) -> Array:
    """Return left′·matrix·right at each date."""
    return np.einsum("ti,tij,tj->t", left, matrices, right)
