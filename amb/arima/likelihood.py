"""The exact ARMA likelihood and its maximiser, compiled.

With σ² and the regression concentrated out, the likelihood of m values is highest where the sum of squares of
e·|Σ|^(1/2m) is least, for the standardised one-step errors e (Ansley 1979). So it is a problem of least squares.

The data are `rows` of differenced values: the regressors, and the series last. The Cholesky band skips the gaps,
except for those among the values that differencing uses up. Each of these has a pulse among the first rows.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from amb.algebra.compiled import at, inlined, inner_summing_kernel, kernel, summing_kernel
from amb.algebra.triangles import orthogonalize
from amb.arima.band import LEAST_VARIANCE, factorize, skip_gaps, smooth, whiten
from amb.arima.cube import Orders, Radii, expand
from amb.support.types import Array

EXACT_FIT = 1e-300  # keeps the logarithm of a zero sum of squares finite
LARGEST_VARIANCE = 1e8  # in σ²: a search turns back from a process with more, whose likelihood rounding could spoil
MOST_STEPS = 100
LONGEST_STEP = 0.5  # in a reflection coefficient
NUDGE = 1e-7  # in a reflection coefficient, for the derivatives
RIDGE = 1e-3  # added to the curvature, which is singular where an AR and an MA factor cancel
LARGE_GAIN = 2.0  # in the log-likelihood: after a step that gains more, the maximum is taken to be far off
PATIENCE = 2.0  # a search is given up if this many times the gain that it expects would not be enough

# The places of the gaps among the differenced values, and δ. With `None`, numba compiles nothing for gaps.
Gaps = tuple[NDArray[np.intp], Array] | None


class _Problem(NamedTuple):
    """What stays the same throughout a search."""

    orders: Orders
    radii: Radii
    pulses: int  # the number of rows that are pulses
    skip: int  # the number of first values on which the conditional likelihood is conditioned
    size: int  # the number of differenced values, less the gaps


class _Workspace(NamedTuple):
    """The arrays that each evaluation of the likelihood fills."""

    polynomials: Array  # the AR and the MA polynomial
    band: Array
    skipping_band: Array
    white: Array  # the whitened rows
    triangle: Array  # their R
    beta: Array  # the coefficients of the regression
    scratch: Array


class _Quadratic(NamedTuple):
    """The quadratic approximation to minus the log-likelihood, with what the last step showed of it."""

    gradient: Array
    curvature: Array
    last_step: Array
    gradient_change: Array  # over the last step
    expected_change: Array  # what the curvature had predicted for that change


@summing_kernel
def maximize(
    x: Array,
    orders: Orders,
    radii: Radii,
    rows: Array,
    pulses: int,
    gaps: Gaps,
    tolerance: float,
    skip: int,
    to_beat: float,
) -> float:
    """Move the reflection coefficients x to a maximum of the likelihood.

    Return the scaled sum of squares of the likelihood conditional on the first `skip` values. The search stops when
    a step is expected to gain less than `tolerance`, or when the log of that sum is not expected to reach `to_beat`.

    Gauss-Newton gives the curvature while the steps gain much, and BFGS corrects it near the top, where the
    determinant matters (Fletcher and Xu 1987).
    """
    k = len(x)
    count = rows.shape[1]
    size = count - pulses
    width = max(orders.ar_length, orders.ma_length)
    band = np.empty((count, width))
    skipping_band = band
    if gaps is not None:
        places, differences = gaps
        size -= len(places)
        width = max(width, orders.ar_length + len(differences) - 1)
        skipping_band = np.empty((count + width, width))
    problem = _Problem(orders, radii, pulses, skip, size)
    space = _Workspace(
        polynomials=np.empty((2, width + 1)),
        band=band,
        skipping_band=skipping_band,
        white=np.empty(rows.shape),
        triangle=np.empty((len(rows), len(rows))),
        beta=np.empty(len(rows) - 1),
        scratch=np.empty((4, width + 1)),
    )
    quadratic = _Quadratic(np.empty(k), np.empty((k, k)), np.empty(k), np.empty(k), np.empty(k))
    residuals = np.empty(count)
    net_rows = np.empty((pulses + 1, count))
    jacobian = np.empty((k, count))
    system = np.empty((k, k + 1))
    step = np.empty(k)
    trial = np.empty(k)

    total, conditional = _residuals(x, problem, rows, gaps, space, residuals)
    gain = np.inf  # so the first step is Gauss-Newton's, which needs nothing of an earlier one
    for _ in range(MOST_STEPS):
        _subtract_regression(rows, space.beta, net_rows)
        _differentiate(x, problem, net_rows, gaps, space, residuals, jacobian)
        _update_gradient(quadratic, jacobian, residuals, size, total)
        if gain > LARGE_GAIN:
            _gauss_newton_curvature(quadratic.curvature, jacobian, size, total)
        else:
            _bfgs_update(quadratic)
        expected_gain = _newton_step(quadratic, x, system, step)
        shortfall = 0.5 * size * (np.log(conditional) - to_beat)
        if not expected_gain > tolerance or shortfall > PATIENCE * (expected_gain + 0.5):
            break
        least_share = 0.01 * tolerance / expected_gain
        gain, sums = _line_search(x, step, least_share, total, problem, rows, gaps, space, residuals, trial)
        if not gain > 0:
            break
        total, conditional = sums
        for i in range(k):
            quadratic.last_step[i] = trial[i] - x[i]
            x[i] = trial[i]
    return conditional


@inlined
def _subtract_regression(rows: Array, beta: Array, net_rows: Array) -> None:
    """Fill `net_rows` with the pulses, and then the series less the effects of the other regressors.

    The derivatives are taken with those effects unchanged. That is quicker, and the gradient is still exact.
    """
    pulses = len(net_rows) - 1
    last = len(rows) - 1
    for t in range(rows.shape[1]):
        for i in range(pulses):
            net_rows[i, t] = rows[i, t]
        value = rows[last, t]
        for i in range(pulses, last):
            value -= beta[i] * rows[i, t]
        net_rows[pulses, t] = value


@inlined
def _differentiate(
    x: Array, problem: _Problem, rows: Array, gaps: Gaps, space: _Workspace, residuals: Array, jacobian: Array
) -> None:
    """Fill a row of the `jacobian` with the derivative of the `residuals` by each coordinate of x."""
    for i in range(len(x)):
        coordinate = x[i]
        nudge = -NUDGE if coordinate > 0 else NUDGE  # towards the centre, so as to stay in the cube
        x[i] = coordinate + nudge
        _residuals(x, problem, rows, gaps, space, jacobian[i])
        x[i] = coordinate
        for t in range(len(residuals)):
            jacobian[i, t] = (jacobian[i, t] - residuals[t]) / nudge


@inlined
def _update_gradient(quadratic: _Quadratic, jacobian: Array, residuals: Array, size: int, total: float) -> None:
    """Set the gradient to Je/σ², where σ² is the `total` sum of squares over `size`, and record its change."""
    for i in range(len(jacobian)):
        product = 0.0
        for t in range(len(residuals)):
            product += jacobian[i, t] * residuals[t]
        slope = product * size / total
        quadratic.gradient_change[i] = slope - quadratic.gradient[i]
        quadratic.gradient[i] = slope


@inlined
def _gauss_newton_curvature(curvature: Array, jacobian: Array, size: int, total: float) -> None:
    """Set the curvature to JJ′/σ²."""
    for i in range(len(jacobian)):
        for j in range(len(jacobian)):
            product = 0.0
            for t in range(jacobian.shape[1]):
                product += jacobian[i, t] * jacobian[j, t]
            curvature[i, j] = product * size / total


@inlined
def _bfgs_update(quadratic: _Quadratic) -> None:
    """Correct the curvature so that it predicts the change of the gradient over the last step."""
    _, curvature, step, change, expected = quadratic
    k = len(step)
    observed_along = 0.0
    expected_along = 0.0
    for i in range(k):
        expected[i] = 0.0
        for j in range(k):
            expected[i] += curvature[i, j] * step[j]
        observed_along += change[i] * step[i]
        expected_along += expected[i] * step[i]
    is_curved = observed_along > 0.05 * expected_along > 0
    for i in range(k):
        for j in range(k):
            if is_curved:
                curvature[i, j] += change[i] * change[j] / observed_along - expected[i] * expected[j] / expected_along
            else:  # the likelihood is much flatter than its approximation, so take longer steps
                curvature[i, j] *= 0.3


@inlined
def _newton_step(quadratic: _Quadratic, x: Array, system: Array, step: Array) -> float:
    """Solve curvature·step = -gradient by elimination, and return the gain in the log-likelihood to be expected.

    A coordinate that presses on its bound does not move.
    """
    k = len(x)
    gradient = quadratic.gradient
    for i in range(k):
        is_free = abs(x[i]) < 1 or x[i] * gradient[i] > 0
        for j in range(k):
            system[i, j] = quadratic.curvature[i, j] if is_free else 0.0
        system[i, i] += RIDGE
        system[i, k] = -gradient[i] if is_free else 0.0
    for i in range(k):
        for row in range(k):
            if row != i:
                ratio = system[row, i] / system[i, i]
                for j in range(i, k + 1):
                    system[row, j] -= ratio * system[i, j]
    expected_gain = 0.0
    for i in range(k):
        step[i] = system[i, k] / system[i, i]
        expected_gain -= 0.5 * gradient[i] * step[i]
    return expected_gain


@inlined
def _line_search(
    x: Array,
    step: Array,
    least_share: float,
    total: float,
    problem: _Problem,
    rows: Array,
    gaps: Gaps,
    space: _Workspace,
    residuals: Array,
    trial: Array,
) -> tuple[float, tuple[float, float]]:
    """Try ever smaller shares of a step from x, until one lowers the `total` sum of squares.

    Return the gain in the log-likelihood and the two sums of `_residuals` at the last point, which is left in `trial`.
    """
    longest = 0.0
    for i in range(len(x)):
        longest = max(longest, abs(step[i]))
    share = min(1.0, LONGEST_STEP / longest)
    gain = 0.0
    sums = (total, total)
    while not gain > 0 and share > least_share:
        for i in range(len(x)):
            trial[i] = min(max(x[i] + share * step[i], -1.0), 1.0)
        sums = _residuals(trial, problem, rows, gaps, space, residuals)
        gain = 0.5 * problem.size * np.log(total / sums[0])
        share *= 0.3
    return gain, sums


@inner_summing_kernel
def _residuals(
    x: Array, problem: _Problem, rows: Array, gaps: Gaps, space: _Workspace, scaled: Array
) -> tuple[float, float]:
    """Fill `scaled` with e·|Σ|^(1/2m) at a point of the cube, and return its sum of squares.

    Second comes the same sum for the likelihood of all but the first `skip` values, given those.
    """
    orders, radii, pulses, skip, size = problem
    count = rows.shape[1]
    last = len(rows) - 1
    expand(x, orders, radii, space.polynomials, space.scratch)
    ar = space.polynomials[0, : orders.ar_length]
    ma = space.polynomials[1, : orders.ma_length]
    band = space.band[: factorize(ar, ma, space.band, space.scratch)]
    whitening_band = band
    if gaps is not None:
        places, differences = gaps
        skip_gaps(band, ar, differences, places, space.skipping_band, space.scratch)
        whitening_band = space.skipping_band[:count]
    whiten(ar, whitening_band, rows, space.white)
    orthogonalize(space.white[: last + 1], space.triangle)
    log_det = solve_back(whitening_band, count, space.triangle, pulses, space.beta[:last])
    errors = space.white[last]
    if gaps is not None:
        smooth(band, whitening_band, errors)
    if band[0, 0] > LARGEST_VARIANCE:
        log_det = np.nan

    first_squares = 0.0
    first_det = 1.0
    for t in range(skip):
        first_squares += errors[t] * errors[t]
        first_det *= band[min(t, len(band) - 1), 0]
    later_squares = EXACT_FIT
    for t in range(skip, count):
        later_squares += errors[at(t)] * errors[at(t)]
    scale = np.exp(log_det / (2 * size))
    for t in range(count):
        scaled[t] = scale * errors[t]
    later_scale = np.exp((log_det - np.log(first_det)) / (size - skip))
    return (first_squares + later_squares) * scale * scale, later_squares * later_scale


@kernel
def solve_back(band: Array, count: int, triangle: Array, pulses: int, beta: Array) -> float:
    """Fill `beta` with the coefficients of a GLS regression on `count` dates from its R, and return ln|Σ|.

    Adding ln|X′Σ⁻¹X| for the first rows, the `pulses` of gaps, gives the likelihood of the values that are there.
    ln|Σ| is NaN where roots lie so near the unit circle that it is lost in rounding, and a search turns back there.
    """
    k = len(beta)
    for i in range(k - 1, -1, -1):
        value = triangle[i, k]
        for j in range(i + 1, k):
            value -= triangle[i, j] * beta[j]
        beta[i] = value / triangle[i, i] if triangle[i, i] > 0 else 0.0

    steady_dates = count - len(band)
    log_det = steady_dates * np.log(band[len(band) - 1, 0]) if steady_dates else 0.0
    product = 1.0  # of the variances, which spares a logarithm at each date
    for t in range(len(band)):
        variance = band[t, 0]
        if not variance > LEAST_VARIANCE:
            log_det = np.nan
        if variance < np.inf:  # it is infinite at a gap
            product *= variance
        if product > 1e100:
            log_det += np.log(product)
            product = 1.0
    for i in range(pulses):
        if triangle[i, i] > 0:
            log_det += 2 * np.log(triangle[i, i])
    return log_det + np.log(product)
