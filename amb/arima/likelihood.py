"""The exact ARMA likelihood and its maximiser, compiled.

The data are `rows` of differenced values: the regressors, and the series last. The Cholesky band skips the gaps,
except for those among the values that differencing uses up, each of which has a pulse among the first rows.
A search takes these steps thousands of times, so each fills arrays that it is given; `kernels` calls them singly.
After an edit to `to_causal_half`, clear the cache of this file: numba does not see across files.
"""

import numpy as np
from numpy.typing import NDArray

from amb.algebra.compiled import at, in_place, summing_in_place, summing_kernel
from amb.algebra.polynomials import to_causal_half
from amb.support.types import WEEKS_A_YEAR, Array

COLLINEAR = 1e-18  # share of a regressor's sum of squares below which the others explain it
PATIENCE = 2.0  # a search is given up if this many times the gain that it expects would not be enough
LEAST_VARIANCE = 0.999  # only rounding takes a one-step error's variance below 1
WIDEST_SEARCH = 1e8  # the largest variance of the process at which a search is safely clear of that
EXACT_FIT = 1e-300  # keeps the logarithm of a zero sum of squares finite
NEGLIGIBLE_SD = 1e-20  # in σ: what is left of a gap's effect on a prediction when it is dropped

# The places of the gaps among the differenced values, and δ. With `None`, numba compiles nothing for gaps.
Gaps = tuple[NDArray[np.intp], Array] | None
# What one step of a search fills: rows for polynomials, the band, that which skips gaps, the rows, R and β.
Room = tuple[Array, Array, Array, Array, Array, Array]


@summing_in_place
def factorize(ar: Array, ma: Array, band: Array, work: Array) -> int:
    """Factor the covariance of z = φ(B)w, with zeros before w starts, as LDL′ in O(count·r).

    Row t holds D[t] and then L[t+1, t], ..., L[t+r, t]. With g/φ the causal half of the autocovariances,
    the matrix has displacement rank two, with generators g ± g₀φ, so Schur's recursion gives its columns.
    Return the number of rows up to the steady state: the last of them stands for all that follow.
    """
    (count, width), u, v = band.shape, work[0], work[1]
    for j in range(width + 1):
        u[j], v[j], work[2, j] = 0.0, 0.0, ar[j] if j < len(ar) else 0.0
    for lag in range(len(ma)):
        if ma[lag] != 0:
            for j in range(lag + 1):
                u[at(lag - j)] += ma[j] * ma[lag]
    to_causal_half(u[:width], work[2, : len(ar)])
    g0 = u[0]
    for j in range(width):
        shift = g0 * ar[j] if j < len(ar) else 0.0
        u[j], v[j] = u[j] + shift, u[j] - shift
    unsettled = 1.0
    for t in range(count):
        if unsettled < 1e-19:
            return t
        variance, unsettled = u[0], 0.0
        scale = 1 / variance
        reflection = v[1] * scale
        for j in range(width):
            upper, lower = u[j], v[at(j + 1)]
            band[t, j], unsettled = upper * scale, unsettled + lower * lower
            u[j], v[j] = upper - reflection * lower, lower - reflection * upper
        band[t, 0] = variance
    return count


@summing_in_place
def skip_gaps(band: Array, ar: Array, differences: Array, places: NDArray[np.intp], out: Array, work: Array) -> None:
    """Make the band that whitens a series with gaps: a square-root Kalman filter, in O(count·r²) at most.

    A gap has an infinite variance and the column φδ, which carries its prediction forward in place of its value.
    The rows after t hold the Cholesky factor of the errors that the gaps have left in the next r predictions. Each
    date takes the first column off that factor, and rotations return to it what the date leaves unknown.
    So `out` needs a row for each date, and as many more as it has columns.
    """
    width, unknown, whole, column, passed = out.shape[1], work, work[2], work[3], 0
    for t in range(len(out)):
        for j in range(width):
            out[t, j] = 0.0
    for j in range(width):
        whole[j] = column[j] = 0.0
    for i in range(len(ar)):
        for j in range(len(differences)):
            whole[i + j] += ar[i] * differences[j]
    for t in range(len(out) - width):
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
        if not column[0] > LEAST_VARIANCE:  # for `solve_back` to see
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


@summing_in_place
def whiten(ar: Array, band: Array, rows: Array, white: Array) -> None:
    """Make the standardised one-step errors of each row."""
    count, width, row, scale = rows.shape[1], band.shape[1], at(0), 1.0
    for i in range(len(rows)):
        for t in range(count):
            white[i, t] = rows[i, t]
        for j in range(1, len(ar)):
            if ar[j] != 0:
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
        return
    for t in range(count):
        if t < len(band):
            row, scale = at(t), 1 / np.sqrt(band[t, 0])
        for i in range(len(rows)):
            error = white[i, t]
            if error != 0:  # an outlier's row is zero up to its date
                for j in range(1, min(width, count - t)):
                    white[i, at(t + j)] -= band[row, at(j)] * error
                white[i, t] = error * scale


@summing_in_place
def smooth(complete: Array, skipping: Array, errors: Array) -> None:
    """Apply √D·L′C⁻ᵀF^(-1/2), from the one-step errors that skip the gaps to those of the interpolated series."""
    count = len(errors)
    for t in range(count - 1, -1, -1):
        value = errors[t] / np.sqrt(skipping[t, 0])
        for j in range(1, min(skipping.shape[1], count - t)):
            value -= skipping[t, at(j)] * errors[at(t + j)]
        errors[t] = value
    for t in range(count):
        row, value = min(t, len(complete) - 1), errors[t]
        for j in range(1, min(complete.shape[1], count - t)):
            value += complete[row, at(j)] * errors[at(t + j)]
        errors[t] = value * np.sqrt(complete[row, 0])


@summing_in_place
def orthogonalize(rows: Array, triangle: Array) -> None:
    """Regress the last row on the others by modified Gram-Schmidt, and fill the upper `triangle` with R.

    The last row becomes the residuals. A row that the earlier ones explain gets zero on the diagonal.
    """
    k, count = len(rows) - 1, rows.shape[1]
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
        triangle[i, i] = np.sqrt(left) if i == k or left > COLLINEAR * explained else 0.0
        if i < k:
            scale = 1 / triangle[i, i] if triangle[i, i] > 0 else 0.0
            for t in range(count):
                rows[i, t] *= scale


@in_place
def solve_back(band: Array, count: int, triangle: Array, pulses: int, beta: Array) -> float:
    """Make the coefficients of a GLS regression on `count` dates from its R, and return ln|Σ|.

    Adding ln|X′Σ⁻¹X| for the first rows, the `pulses` of gaps, gives the likelihood of the values that are there.
    ln|Σ| is NaN where roots crowd so near the unit circle that rounding swamps it, and a search turns back there.
    """
    k, settled = len(beta), count - len(band)
    for i in range(k - 1, -1, -1):
        value = triangle[i, k]
        for j in range(i + 1, k):
            value -= triangle[i, j] * beta[j]
        beta[i] = value / triangle[i, i] if triangle[i, i] > 0 else 0.0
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
    return log_det + np.log(product)


@in_place
def step_up(x: Array, start: int, count: int, radius: float, polynomial: Array) -> None:
    """Make the polynomial with `count` reflection coefficients from x[start], its roots scaled by `radius`.

    The cube [-1, 1]ᵏ maps onto exactly the polynomials with no root beyond the radius (Durbin-Levinson).
    """
    polynomial[0] = power = 1.0
    for k in range(1, count + 1):
        kappa = polynomial[k] = x[start + k - 1]
        for j in range(1, k // 2 + 1):
            low, high = polynomial[j], polynomial[k - j]
            polynomial[j], polynomial[k - j] = low + kappa * high, high + kappa * low
    for k in range(1, count + 1):
        power *= radius
        polynomial[k] *= power


@in_place
def expand(x: Array, shape: NDArray[np.int64], radii: tuple[float, float], work: Array) -> None:
    """Put φ(B)Φ(Bˢ) in the first row of `work`, and θ(B)Θ(Bˢ) in the second. x is in the order of `shape`.

    The AR side of a fractional model holds the seasonal sum.
    """
    regular, seasonal = work[2], work[3]
    for side in range(2):
        terms, step, seasonal[1] = shape[2 + side] + 1, shape[4], 0.0
        step_up(x, shape[0] * side, shape[side], radii[side], regular)
        step_up(x, shape[0] + shape[1] + side * shape[2], shape[2 + side], radii[side], seasonal)
        if shape[5]:
            theta, fraction = seasonal[1], WEEKS_A_YEAR - step
            for i in range(1, step):
                seasonal[i] = 1 - side
            seasonal[step] = theta * (1 - fraction)
            seasonal[step + side], terms, step = fraction * (theta if side else 1.0), step + 1 + side, 1
        for j in range(work.shape[1]):
            work[side, j] = 0.0
        for i in range(terms):
            for j in range(shape[side] + 1):
                work[side, step * i + j] += seasonal[i] * regular[j]


@summing_in_place
def _residuals(
    x: Array,
    shape: NDArray[np.int64],
    radii: tuple[float, float],
    rows: Array,
    pulses: int,
    gaps: Gaps,
    skip: int,
    room: Room,
    scaled: Array,
) -> tuple[float, float]:
    """Make e·|Σ|^(1/2m), and return its sum of squares, which the likelihood minimises.

    Second comes the same sum for the likelihood of all but the first `skip` values, given those.
    """
    (work, band, skipping, white, triangle, beta), count, last = room, rows.shape[1], len(rows) - 1
    expand(x, shape, radii, work)
    ar, errors, size = work[0, : shape[6]], white[last], count - pulses
    band = used = band[: factorize(ar, work[1, : shape[7]], band, work[2:])]
    if gaps is not None:
        skip_gaps(band, ar, gaps[1], gaps[0], skipping, work[2:])
        used, size = skipping[:count], size - len(gaps[0])
    whiten(ar, used, rows, white)
    orthogonalize(white[: last + 1], triangle)
    log_det = solve_back(used, count, triangle, pulses, beta[:last])
    if gaps is not None:
        smooth(band, used, errors)
    if band[0, 0] > WIDEST_SEARCH:
        log_det = np.nan
    scale, head, tail, head_det = np.exp(log_det / (2 * size)), 0.0, EXACT_FIT, 1.0
    for t in range(skip):
        head, head_det = head + errors[t] * errors[t], head_det * band[min(t, len(band) - 1), 0]
    for t in range(skip, count):
        tail += errors[at(t)] * errors[at(t)]
    for t in range(count):
        scaled[t] = scale * errors[t]
    tail_scale = np.exp((log_det - np.log(head_det)) / (size - skip))
    return (head + tail) * scale * scale, tail * tail_scale


@in_place
def _newton_step(curvature: Array, gradient: Array, x: Array, system: Array, step: Array) -> None:
    """Solve H·step = -gradient by elimination, holding each coordinate that presses on its bound."""
    k = len(x)
    for i in range(k):
        is_free = abs(x[i]) < 1 or x[i] * gradient[i] > 0
        for j in range(k):
            system[i, j] = curvature[i, j] if is_free else 0.0
        system[i, i] += 1e-3  # an AR and an MA factor that cancel leave H singular
        system[i, k] = -gradient[i] if is_free else 0.0
    for i in range(k):
        for row in range(k):
            if row != i:
                ratio = system[row, i] / system[i, i]
                for j in range(i, k + 1):
                    system[row, j] -= ratio * system[i, j]
    for i in range(k):
        step[i] = system[i, k] / system[i, i]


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

    Return the scaled sum of squares after the first `skip` values, and give up if its log cannot reach `to_beat`.

    Gauss-Newton gives the curvature while the steps gain much, and BFGS corrects it near the top, where the
    determinant matters (Fletcher and Xu 1987). The search stops when a step promises less than `tolerance`.
    The regression is solved anew at each step, but held for the derivatives, which leaves the gradient exact.
    """
    k, count, width = len(x), rows.shape[1], max(shape[6], shape[7])
    size, band = count - pulses, np.empty((count, width))
    skipping = band
    if gaps is not None:
        size, width = size - len(gaps[0]), max(width, shape[6] + len(gaps[1]) - 1)
        skipping = np.empty((count + width, width))
    # Making arrays would cost more than a short search, so the rows of a few are shared out.
    long, short = np.empty((k + 1 + pulses + 1 + len(rows), count)), np.zeros((6 + 2 * k, k + 1))
    jacobian, residuals, held, white = long[:k], long[k], long[k + 1 : k + pulses + 2], long[k + pulses + 2 :]
    gradient, change, moved, pushed, step, trial = short[0], short[1], short[2], short[3], short[4], short[5]
    curvature, system, solution = short[6 : 6 + k], short[6 + k :], np.empty((len(rows) + 1, len(rows)))
    triangle, beta = solution[: len(rows)], solution[len(rows)]
    room = np.empty((6, width + 1)), band, skipping, white, triangle, beta
    total, tail = _residuals(x, shape, radii, rows, pulses, gaps, skip, room, residuals)
    gain = np.inf
    for _ in range(100):
        for t in range(count):
            value = rows[len(rows) - 1, t]
            for i in range(pulses):
                held[i, t] = rows[i, t]
            for i in range(pulses, len(rows) - 1):
                value -= beta[i] * rows[i, t]
            held[pulses, t] = value
        for i in range(k):
            kept, nudge, slope = x[i], -1e-7 if x[i] > 0 else 1e-7, 0.0
            x[i] = kept + nudge
            _residuals(x, shape, radii, held, pulses, gaps, skip, room, jacobian[i])
            x[i] = kept
            for t in range(count):
                jacobian[i, t] = (jacobian[i, t] - residuals[t]) / nudge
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
        _newton_step(curvature, gradient, x, system, step)
        promise = longest = 0.0
        for i in range(k):
            promise, longest = promise - 0.5 * gradient[i] * step[i], max(longest, abs(step[i]))
        if not promise > tolerance or 0.5 * size * (np.log(tail) - to_beat) > PATIENCE * (promise + 0.5):
            break
        length, gain = min(1.0, 0.5 / longest), 0.0
        while not gain > 0 and length * promise > 0.01 * tolerance:
            for i in range(k):
                trial[i] = min(max(x[i] + length * step[i], -1.0), 1.0)
            reached, reached_tail = _residuals(trial, shape, radii, rows, pulses, gaps, skip, room, residuals)
            gain, length = 0.5 * size * np.log(total / reached), 0.3 * length
        if not gain > 0:
            break
        total, tail = reached, reached_tail
        for i in range(k):
            moved[i], x[i] = trial[i] - x[i], trial[i]
    return tail
