"""The exact ARMA likelihood and its maximiser, compiled.

The data are `rows` of differenced values: the regressors, and the series last. The Cholesky band skips the gaps,
except for those among the values that differencing uses up, each of which has a pulse among the first rows.
After an edit to `causal_half`, clear the cache of this file: numba does not see across files.
"""

import numpy as np
from numpy.typing import NDArray

from amb.algebra.compiled import at, kernel, summing_kernel
from amb.algebra.polynomials import causal_half
from amb.names import WEEKS_A_YEAR, Array

COLLINEAR = 1e-18  # share of a regressor's sum of squares below which the others explain it
PATIENCE = 2.0  # a search is given up if this many times the gain that it expects would not be enough
LEAST_VARIANCE = 0.999  # only rounding takes a one-step error's variance below 1
WIDEST_SEARCH = 1e8  # the largest variance of the process at which a search is safely clear of that
EXACT_FIT = 1e-300  # keeps the logarithm of a zero sum of squares finite
NEGLIGIBLE_SD = 1e-20  # in σ: what is left of a gap's effect on a prediction when it is dropped

# The places of the gaps among the differenced values, and δ. With `None`, numba compiles nothing for gaps.
Gaps = tuple[NDArray[np.intp], Array] | None


@summing_kernel
def cholesky_band(ar: Array, ma: Array, count: int) -> Array:
    """Factor the covariance of z = φ(B)w, with zeros before w starts, as LDL′ in O(count·r).

    Row t holds D[t] and then L[t+1, t], ..., L[t+r, t]. With g/φ the causal half of the autocovariances,
    the matrix has displacement rank two, with generators g ± g₀φ, so Schur's recursion gives its columns.
    The rows end at the steady state: the last one stands for all that follow.
    """
    squared = np.zeros(len(ma))
    for lag in range(len(ma)):
        for j in range(len(ma) - lag):
            squared[lag] += ma[j] * ma[at(j + lag)]
    u = causal_half(squared, ar)
    width, g0 = len(u), u[0]
    v, band = np.zeros(width + 1), np.empty((count, width))
    for j in range(width):
        shift = g0 * ar[j] if j < len(ar) else 0.0
        u[j], v[j] = u[j] + shift, u[j] - shift
    unsettled = 1.0
    for t in range(count):
        if unsettled < 1e-19:
            return band[:t]
        variance, unsettled = u[0], 0.0
        scale = 1 / variance
        reflection = v[1] * scale
        for j in range(width):
            upper, lower = u[j], v[at(j + 1)]
            band[t, j], unsettled = upper * scale, unsettled + lower * lower
            u[j], v[j] = upper - reflection * lower, lower - reflection * upper
        band[t, 0] = variance
    return band


@summing_kernel
def skip_gaps(band: Array, ar: Array, differences: Array, places: NDArray[np.intp], count: int) -> Array:
    """Return the band that whitens a series with gaps: a square-root Kalman filter, in O(count·r²) at most.

    A gap has an infinite variance and the column φδ, which carries its prediction forward in place of its value.
    The rows after t hold the Cholesky factor of the errors that the gaps have left in the next r predictions. Each
    date takes the first column off that factor, and rotations return to it what the date leaves unknown.
    """
    width = max(band.shape[1], len(ar) + len(differences) - 1)
    out, unknown = np.zeros((count + width, width)), np.zeros((2, width))
    whole, column, passed = np.zeros(width), np.zeros(width), 0
    for i in range(len(ar)):
        for j in range(len(differences)):
            whole[i + j] += ar[i] * differences[j]
    for t in range(count):
        if t < len(band):
            for j in range(band.shape[1]):
                column[j] = band[t, j]
        is_gap = passed < len(places) and places[passed] == t
        error, variance = out[t, 0], column[0] + out[t, 0] ** 2
        if is_gap:
            out[t, 0], passed, sd = np.inf, passed + 1, np.sqrt(column[0])
            for j in range(1, width):
                unknown[0, j], unknown[1, j] = out[t, j] - error * whole[j], sd * (column[j] - whole[j])
                out[t, j] = whole[j]
        else:
            out[t, 0], gain, shrink = variance, error / variance, np.sqrt(column[0] / variance)
            for j in range(1, width):
                surprise = out[t, j] - error * column[j]
                unknown[0, j], out[t, j] = shrink * surprise, column[j] + gain * surprise
        if not column[0] > LEAST_VARIANCE:  # for `least_squares` to see
            out[t, 0] = column[0]
        for j in range(1, width):
            row = at(t + j)
            for k in range(1 + is_gap):
                pivot, entry = out[row, 0], unknown[k, j]
                if abs(entry) > NEGLIGIBLE_SD:
                    scale = 1 / np.sqrt(pivot * pivot + entry * entry)
                    cosine, sine = pivot * scale, entry * scale
                    for i in range(width - j):
                        kept, added = out[row, i], unknown[k, at(j + i)]
                        out[row, i], unknown[k, at(j + i)] = cosine * kept + sine * added, cosine * added - sine * kept
    return out[:count]


@summing_kernel
def whiten(ar: Array, band: Array, rows: Array) -> Array:
    """Return the standardised one-step errors of each row."""
    count, width = rows.shape[1], band.shape[1]
    white, row, scale = np.zeros(rows.shape), at(0), 1.0
    for j in range(len(ar)):
        if ar[j] != 0:
            for i in range(len(rows)):
                for t in range(count - j):
                    white[i, at(t + j)] += ar[j] * rows[i, t]
    if width <= 4:  # what each error passes on to the next three can stay in registers
        first = second = third = 0.0
        for i in range(len(rows)):
            near = middle = far = 0.0
            for t in range(count):
                if t < len(band):
                    scale, first = 1 / np.sqrt(band[t, 0]), band[t, 1] if width > 1 else 0.0
                    second, third = band[t, 2] if width > 2 else 0.0, band[t, 3] if width > 3 else 0.0
                error = white[i, t] - near
                white[i, t], near, middle, far = (
                    error * scale,
                    middle + first * error,
                    far + second * error,
                    third * error,
                )
        return white
    for t in range(count):
        if t < len(band):
            row, scale = at(t), 1 / np.sqrt(band[t, 0])
        for i in range(len(rows)):
            error = white[i, t]
            if error != 0:  # an outlier's row is zero up to its date
                for j in range(1, min(width, count - t)):
                    white[i, at(t + j)] -= band[row, at(j)] * error
                white[i, t] = error * scale
    return white


@kernel
def pull_back(ar: Array, differences: Array, band: Array, white: Array) -> Array:
    """Apply the transpose of differencing and whitening, which carries residuals e to Qe."""
    count, degree = len(white), len(differences) - 1
    solved, pulled, out = np.empty(count), np.empty(count), np.zeros(count + degree)
    for t in range(count - 1, -1, -1):
        row = at(min(t, len(band) - 1))
        value = white[t] / np.sqrt(band[row, 0])
        for j in range(min(band.shape[1], count - t) - 1, 0, -1):
            value -= band[row, at(j)] * solved[at(t + j)]
        solved[t] = value
        for j in range(1, min(len(ar), count - t)):
            value += ar[at(j)] * solved[at(t + j)]
        pulled[t] = value
    for j in range(degree + 1):
        if differences[j] != 0:
            for t in range(count):
                out[at(t + degree - j)] += differences[j] * pulled[t]
    return out


@summing_kernel
def smooth(complete: Array, skipping: Array, white: Array) -> Array:
    """Return √D·L′C⁻ᵀF^(-1/2)·white: from the one-step errors that skip the gaps, those of the interpolated series."""
    count = len(white)
    solved, out = np.zeros(count + skipping.shape[1]), np.empty(count)
    for t in range(count - 1, -1, -1):
        row, value = min(t, len(complete) - 1), white[t] / np.sqrt(skipping[t, 0])
        for j in range(1, skipping.shape[1]):
            value -= skipping[t, at(j)] * solved[at(t + j)]
        solved[t] = value
        for j in range(1, complete.shape[1]):
            value += complete[row, at(j)] * solved[at(t + j)]
        out[t] = value * np.sqrt(complete[row, 0])
    return out


@summing_kernel
def orthogonalize(rows: Array) -> tuple[Array, Array]:
    """Regress the last row on the others by modified Gram-Schmidt, in place. Return R and the coefficients.

    The last row becomes the residuals. A row that the earlier ones explain gets zero in R and as its coefficient.
    """
    k, count = len(rows) - 1, rows.shape[1]
    triangle, beta = np.zeros((k + 1, k + 1)), np.zeros(k)
    for i in range(k + 1):
        explained = left = 0.0
        for j in range(i):
            dot = 0.0
            for t in range(count):
                dot += rows[j, t] * rows[i, t]
            for t in range(count):
                rows[i, t] -= dot * rows[j, t]
            triangle[j, i] = dot
            explained += dot * dot
        for t in range(count):
            left += rows[i, t] * rows[i, t]
        if i == k or left > COLLINEAR * explained:
            triangle[i, i] = np.sqrt(left)
        if i < k:
            scale = 1 / triangle[i, i] if triangle[i, i] > 0 else 0.0
            for t in range(count):
                rows[i, t] *= scale
    for i in range(k - 1, -1, -1):
        if triangle[i, i] > 0:
            value = triangle[i, k]
            for j in range(i + 1, k):
                value -= triangle[i, j] * beta[j]
            beta[i] = value / triangle[i, i]
    return triangle, beta


@kernel
def unexplained(basis: Array) -> Array:
    """Return one less the leverage of each date, from orthogonalised rows."""
    shares = np.zeros(basis.shape[1])
    for t in range(len(shares)):
        shares[t] = 1.0
        for i in range(len(basis) - 1):
            shares[t] -= basis[i, t] * basis[i, t]
    return shares


@kernel
def least_squares(ar: Array, band: Array, rows: Array, pulses: int) -> tuple[Array, Array, Array, float]:
    """Return the orthogonalised rows, R, the coefficients and ln|Σ| of a GLS regression.

    Adding ln|X′Σ⁻¹X| for the first rows, the `pulses` of gaps, gives the likelihood of the values that are there.
    ln|Σ| is NaN where roots crowd so near the unit circle that rounding swamps it, and a search turns back there.
    """
    white = whiten(ar, band, rows)
    triangle, beta = orthogonalize(white)
    settled = rows.shape[1] - len(band)
    log_det, product = settled * np.log(band[len(band) - 1, 0]) if settled else 0.0, 1.0
    for t in range(len(band)):
        if not band[t, 0] > LEAST_VARIANCE:
            log_det = np.nan
        product *= band[t, 0] if band[t, 0] < np.inf else 1.0
        if product > 1e100:
            log_det, product = log_det + np.log(product), 1.0
    for i in range(pulses):
        if triangle[i, i] > 0:
            log_det += 2 * np.log(triangle[i, i])
    return white, triangle, beta, log_det + np.log(product)


def from_reflections(x: Array, start: int, count: int, radius: float) -> Array:
    """Return the polynomial with `count` reflection coefficients from x[start], its roots scaled by `radius`.

    The cube [-1, 1]ᵏ maps onto exactly the polynomials with no root beyond the radius (Durbin-Levinson).
    """
    _step_up(x, start, count, radius, polynomial := np.empty(count + 1), 0)
    return polynomial


@kernel
def _step_up(x: Array, start: int, count: int, radius: float, out: Array, first: int) -> None:
    out[first] = power = 1.0
    for k in range(1, count + 1):
        kappa = out[first + k] = x[start + k - 1]
        for j in range(1, k // 2 + 1):
            low, high = out[first + j], out[first + k - j]
            out[first + j], out[first + k - j] = low + kappa * high, high + kappa * low
    for k in range(1, count + 1):
        power *= radius
        out[first + k] *= power


@kernel
def expand(x: Array, shape: NDArray[np.int64], side: int | np.int64, radius: float) -> Array:
    """Return φ(B)Φ(Bˢ) for side 0 and θ(B)Θ(Bˢ) for side 1. x is in the order of `shape`.

    That is p, q, P, Q, the whole part of s, and 1 for a fractional model, whose side 0 holds the seasonal sum.
    """
    order, seasonal_order, step = shape[side], shape[2 + side], shape[4]
    terms, stride = (step + 1 + side, 1) if shape[5] else (seasonal_order + 1, step)
    # The two factors lie behind their product, since making an array costs more than filling it.
    regular = order + 1 + stride * (terms - 1)
    seasonal = regular + order + 1
    out = np.zeros(seasonal + terms)
    _step_up(x, shape[0] * side, order, radius, out, regular)
    _step_up(x, shape[0] + shape[1] + side * shape[2], seasonal_order, radius, out, seasonal)
    if shape[5]:
        theta, fraction = out[seasonal + 1], WEEKS_A_YEAR - step
        for i in range(1, step):
            out[seasonal + i] = 1 - side
        out[seasonal + step] = theta * (1 - fraction)
        out[seasonal + step + side] = fraction * (theta if side else 1.0)
    for i in range(terms):
        for j in range(order + 1):
            out[stride * i + j] += out[seasonal + i] * out[regular + j]
    return out[:regular]


@summing_kernel
def _residuals(
    x: Array, shape: NDArray[np.int64], radii: tuple[float, float], rows: Array, pulses: int, gaps: Gaps, skip: int
) -> tuple[Array, Array, float, float]:
    """Return e·|Σ|^(1/2m), whose sum of squares the likelihood minimises, the coefficients, and that sum.

    Last comes the same sum for the likelihood of all but the first `skip` values, given those.
    """
    ar, ma = expand(x, shape, np.int64(0), radii[0]), expand(x, shape, np.int64(1), radii[1])
    count, last = rows.shape[1], len(rows) - 1
    band, size = cholesky_band(ar, ma, count), count - pulses
    if gaps is None:
        white, _, beta, log_det = least_squares(ar, band, rows, pulses)
        errors = white[last]
    else:
        skipping, size = skip_gaps(band, ar, gaps[1], gaps[0], count), size - len(gaps[0])
        white, _, beta, log_det = least_squares(ar, skipping, rows, pulses)
        errors = smooth(band, skipping, white[last])
    if band[0, 0] > WIDEST_SEARCH:
        log_det = np.nan
    scale, scaled = np.exp(log_det / (2 * size)), np.empty(count)
    head, tail, head_det = 0.0, EXACT_FIT, 1.0
    for t in range(skip):
        scaled[t] = scale * errors[t]
        head, head_det = head + errors[t] ** 2, head_det * band[min(t, len(band) - 1), 0]
    for t in range(skip, count):
        scaled[at(t)] = scale * errors[at(t)]
        tail += errors[at(t)] ** 2
    tail_scale = np.exp((log_det - np.log(head_det)) / (size - skip))
    return scaled, beta, (head + tail) * scale**2, tail * tail_scale


@kernel
def _newton_step(curvature: Array, gradient: Array, x: Array) -> Array:
    """Solve H·step = -gradient by elimination, holding each coordinate that presses on its bound."""
    k = len(x)
    system, step = np.zeros((k, k + 1)), np.zeros(k)
    for i in range(k):
        system[i, i] = 1.0
        if abs(x[i]) < 1 or x[i] * gradient[i] > 0:
            for j in range(k):
                system[i, j] = curvature[i, j]
            system[i, i] += 1e-3  # an AR and an MA factor that cancel leave H singular
            system[i, k] = -gradient[i]
    for i in range(k):
        for row in range(k):
            if row != i:
                ratio = system[row, i] / system[i, i]
                for j in range(i, k + 1):
                    system[row, j] -= ratio * system[i, j]
    for i in range(k):
        step[i] = system[i, k] / system[i, i]
    return step


@summing_kernel
def maximize(
    x: Array,
    shape: NDArray[np.int64],
    radii: tuple[float, float],
    rows: Array,
    pulses: int,
    gaps: Gaps,
    tolerance: float,
    skip: int,
    to_beat: float,
) -> float:
    """Move the reflection coefficients x to a maximum of the likelihood.

    Return the scaled sum of squares after the first `skip` values, and give up if `to_beat` is out of its reach.

    Gauss-Newton gives the curvature while the steps gain much, and BFGS corrects it near the top, where the
    determinant matters (Fletcher and Xu 1987). The search stops when a step promises less than `tolerance`.
    The regression is solved anew at each step, but held for the derivatives, which leaves the gradient exact.
    """
    k, count = len(x), rows.shape[1]
    size = count - pulses
    if gaps is not None:
        size -= len(gaps[0])
    held, jacobian, curvature = np.empty((pulses + 1, count)), np.empty((k, count)), np.zeros((k, k))
    gradient, change, moved, trial, pushed = np.zeros(k), np.zeros(k), np.zeros(k), np.zeros(k), np.zeros(k)
    residuals, beta, total, tail = _residuals(x, shape, radii, rows, pulses, gaps, skip)
    gain = np.inf
    for _ in range(100):
        for t in range(count):
            value = rows[len(rows) - 1, t]
            for i in range(pulses):
                held[i, t] = rows[i, t]
            for i in range(pulses, len(beta)):
                value -= beta[i] * rows[i, t]
            held[pulses, t] = value
        for i in range(k):
            kept, nudge, slope = x[i], -1e-7 if x[i] > 0 else 1e-7, 0.0
            x[i] = kept + nudge
            nudged = _residuals(x, shape, radii, held, pulses, gaps, skip)[0]
            x[i] = kept
            for t in range(count):
                jacobian[i, t] = (nudged[t] - residuals[t]) / nudge
                slope += jacobian[i, t] * residuals[t]
            change[i], gradient[i] = slope * size / total - gradient[i], slope * size / total
        secant = modelled = 0.0
        for i in range(k):
            pushed[i] = 0.0
            for j in range(k):
                pushed[i] += curvature[i, j] * moved[j]
            secant, modelled = secant + change[i] * moved[i], modelled + pushed[i] * moved[i]
        for i in range(k):
            for j in range(k):
                if gain > 2:
                    dot = 0.0
                    for t in range(count):
                        dot += jacobian[i, t] * jacobian[j, t]
                    curvature[i, j] = dot * size / total
                elif secant > 0.05 * modelled > 0:
                    curvature[i, j] += change[i] * change[j] / secant - pushed[i] * pushed[j] / modelled
                else:  # the likelihood is flatter than the model of it: take longer steps
                    curvature[i, j] *= 0.3
        step = _newton_step(curvature, gradient, x)
        promise = longest = 0.0
        for i in range(k):
            promise, longest = promise - 0.5 * gradient[i] * step[i], max(longest, abs(step[i]))
        if not promise > tolerance or 0.5 * size * np.log(tail / to_beat) > PATIENCE * (promise + 0.5):
            break
        length, gain = min(1.0, 0.5 / longest), 0.0
        while not gain > 0 and length * promise > 0.01 * tolerance:
            for i in range(k):
                trial[i] = min(max(x[i] + length * step[i], -1.0), 1.0)
            residuals, beta, reached, reached_tail = _residuals(trial, shape, radii, rows, pulses, gaps, skip)
            gain, length = 0.5 * size * np.log(total / reached), 0.3 * length
        if not gain > 0:
            break
        total, tail = reached, reached_tail
        for i in range(k):
            moved[i], x[i] = trial[i] - x[i], trial[i]
    return tail
