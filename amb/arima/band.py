"""The banded Cholesky factor of an ARMA process, and the one-step errors that it gives, compiled.

For φ(B)w = θ(B)a, the covariance of z = φ(B)w is banded, and is factored as LDL′ (Ansley 1979). A `band` has a row
for each date t, which holds D[t] and then L[t+1, t], ..., L[t+r, t]. The rows converge, so a band may stop at its
steady state: its last row then stands for all later dates.

A search takes these steps thousands of times, so each fills arrays that it is given. `kernels` calls them singly.
"""

import numpy as np
from numpy.typing import NDArray

from amb.algebra.compiled import at, inlined, summing_kernel
from amb.algebra.polynomials import to_causal_half
from amb.support.types import Array

LEAST_VARIANCE = 0.999  # in σ²: only rounding takes a one-step error's variance below 1
NEGLIGIBLE_SD = 1e-20  # in σ: what is left of a gap's effect on a prediction when it is dropped
STEADY = 1e-19  # the sum of squares of the second generator, below which the rows no longer change
STEADY_TEST_INTERVAL = 8  # dates; a test at every date would take a fifth longer


@summing_kernel
def factorize(ar: Array, ma: Array, band: Array, work: Array) -> int:
    """Fill the band in O(count·r), and return the number of its rows up to the steady state.

    With g/φ the causal half of the autocovariances, the covariance matrix has displacement rank two, with the
    generators u = g + g₀φ and v = g - g₀φ. So Schur's recursion gives its columns.
    `work` needs three rows, each longer by one than those of the band.
    """
    count, width = band.shape
    u = work[0]
    v = work[1]
    for j in range(width + 1):
        u[j] = 0.0
        v[j] = 0.0
    for lag in range(len(ma)):  # u = θ(B)θ(F)
        if ma[lag] != 0:
            for j in range(lag + 1):
                u[at(lag - j)] += ma[j] * ma[lag]
    copy_of_ar = work[2, : len(ar)]
    for j in range(len(ar)):
        copy_of_ar[j] = ar[j]
    to_causal_half(u[:width], copy_of_ar)  # u = g
    g0 = u[0]
    for j in range(width):
        shift = g0 * ar[j] if j < len(ar) else 0.0
        v[j] = u[j] - shift
        u[j] = u[j] + shift

    for t in range(count):
        is_steady = t % STEADY_TEST_INTERVAL == 0 and _sum_of_squares(v[1 : width + 1]) < STEADY
        variance = u[0]
        scale = 1 / variance
        reflection = v[1] * scale
        for j in range(width):
            upper = u[j]
            lower = v[at(j + 1)]
            band[t, j] = upper * scale
            u[j] = upper - reflection * lower
            v[j] = lower - reflection * upper
        band[t, 0] = variance
        if is_steady:
            return t + 1
    return count


@inlined
def _sum_of_squares(x: Array) -> float:
    total = 0.0
    for j in range(len(x)):
        total += x[j] * x[j]
    return total


@summing_kernel
def whiten(ar: Array, band: Array, rows: Array, white: Array) -> None:
    """Fill `white` with the standardised one-step errors of each row w: D^(-1/2) L⁻¹ φ(B)w."""
    count = rows.shape[1]
    width = band.shape[1]
    for i in range(len(rows)):
        for t in range(count):
            white[i, t] = rows[i, t]
        for j in range(1, len(ar)):
            if ar[j] != 0:
                for t in range(count - j):
                    white[i, at(t + j)] += ar[j] * rows[i, t]
    band_row = at(0)
    scale = 1.0
    for t in range(count):
        if t < len(band):
            band_row = at(t)
            scale = 1 / np.sqrt(band[t, 0])
        for i in range(len(rows)):
            error = white[i, t]
            if error != 0:  # an outlier's row is zero up to its date
                for j in range(1, min(width, count - t)):
                    white[i, at(t + j)] -= band[band_row, at(j)] * error
                white[i, t] = error * scale


@summing_kernel
def skip_gaps(band: Array, ar: Array, differences: Array, places: NDArray[np.intp], out: Array, work: Array) -> None:
    """Fill `out` with the band that whitens a series with gaps: a square-root Kalman filter, in O(count·r²) at most.

    A gap has an infinite variance and the column φδ, which carries its prediction forward in place of its value.
    The rows after t hold the Cholesky factor of the errors that the gaps have left in the next r predictions. Each
    date takes the first column off that factor, and rotations return to it what the date leaves unknown.
    So `out` needs a row for each date, and as many more as it has columns. `work` needs four rows.
    """
    width = out.shape[1]
    unknown = work  # its first row at every date, and its second too at a gap
    whole_ar = work[2]
    column = work[3]  # of the band without gaps
    for t in range(len(out)):
        for j in range(width):
            out[t, j] = 0.0
    for j in range(width):
        whole_ar[j] = 0.0
        column[j] = 0.0
    for i in range(len(ar)):
        for j in range(len(differences)):
            whole_ar[i + j] += ar[i] * differences[j]

    gaps_passed = 0
    for t in range(len(out) - width):
        if t < len(band):
            for j in range(band.shape[1]):
                column[j] = band[t, j]
        is_gap = gaps_passed < len(places) and places[gaps_passed] == t
        error = out[t, 0]
        if is_gap:
            gaps_passed += 1
            sd = np.sqrt(column[0])
            out[t, 0] = np.inf
            for j in range(1, width):
                unknown[0, j] = out[t, j] - error * whole_ar[j]
                unknown[1, j] = sd * (column[j] - whole_ar[j])
                out[t, j] = whole_ar[j]
        else:
            variance = column[0] + error**2
            gain = error / variance
            shrink = np.sqrt(column[0] / variance)
            out[t, 0] = variance
            for j in range(1, width):
                surprise = out[t, j] - error * column[j]
                unknown[0, j] = shrink * surprise
                out[t, j] = column[j] + gain * surprise
        if not column[0] > LEAST_VARIANCE:  # passed on, so that the determinant shows the loss of accuracy
            out[t, 0] = column[0]
        _rotate_into(out, t, unknown, 2 if is_gap else 1)


@inlined
def _rotate_into(factor: Array, t: int, vectors: Array, count: int) -> None:
    """Add the outer products of the first `count` vectors to the Cholesky factor in the rows after t, by Givens."""
    width = factor.shape[1]
    for j in range(1, width):
        row = at(t + j)
        for k in range(count):
            pivot = factor[row, 0]
            entry = vectors[k, j]
            if abs(entry) > NEGLIGIBLE_SD:
                scale = 1 / np.sqrt(pivot * pivot + entry * entry)
                cosine = pivot * scale
                sine = entry * scale
                for i in range(width - j):
                    kept = factor[row, i]
                    added = vectors[k, at(j + i)]
                    factor[row, i] = cosine * kept + sine * added
                    vectors[k, at(j + i)] = cosine * added - sine * kept


@summing_kernel
def smooth(complete: Array, skipping: Array, errors: Array) -> None:
    """Turn the one-step errors that skip the gaps into those of the interpolated series, in place.

    That applies √D·L′C⁻ᵀF^(-1/2), where (D, L) is the `complete` band and (F, C) the `skipping` one.
    """
    count = len(errors)
    for t in range(count - 1, -1, -1):
        value = errors[t] / np.sqrt(skipping[t, 0])
        for j in range(1, min(skipping.shape[1], count - t)):
            value -= skipping[t, at(j)] * errors[at(t + j)]
        errors[t] = value
    for t in range(count):
        row = min(t, len(complete) - 1)
        value = errors[t]
        for j in range(1, min(complete.shape[1], count - t)):
            value += complete[row, at(j)] * errors[at(t + j)]
        errors[t] = value * np.sqrt(complete[row, 0])
