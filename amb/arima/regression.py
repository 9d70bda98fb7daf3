"""Regression with ARIMA errors: y = Xβ + x, by exact maximum likelihood.

A gap is filled with any value, which the Cholesky band then skips. One among the first d + sD values has no
prediction to stand in for it, and gets a pulse regressor whose coefficient corrects the fill (Gómez, Maravall and
Peña 1999). The mean is the regressor that differences to a constant.
"""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from amb.algebra.polynomials import applied, differences
from amb.algebra.small import inverse_upper
from amb.arima import kernels, likelihood, wide
from amb.arima.cube import RADII, reflections, shape_of, with_reflections
from amb.arima.gaps import Skipped
from amb.arima.model import Arima, is_fractional
from amb.errors import ModelError
from amb.support.types import Array

FULL_PRECISION = 1e-9  # in the log-likelihood
TURN_PRECISION, MOST_TURNS = 1e-5, 20

# Coefficients that are not estimated: each with its place among the regressors, or with -1 for the mean.
FixedAt = tuple[tuple[int, float], ...]
# The data of a `Fit`, from `y` to `missing`; the places of the gaps to skip; and the differenced rows.
_Data = tuple[Array, Array, np.ndarray, int, np.ndarray, Array]


class Span(NamedTuple):
    """The `dates` that give a fit its mean and σ, with the fit `inside` them, and the `whole` one that they amend."""

    dates: slice
    inside: "Fit"
    whole: "Fit"


@dataclass(eq=False)
class Fit:
    """A model with its data, and the generalised least squares estimates that follow.

    `coefficients` are those of the `pulses`, the mean and the regressors, in that order. `basis` is the design,
    whitened by `skipping_band` and made orthonormal, with what it leaves of the series as its last row. `triangle` is
    the R of that QR. `band` is that of a series without gaps, and `skipped` holds the gaps that have no pulse.
    A fit must not be changed. It is not frozen only because a search makes so many.
    """

    model: Arima
    y: Array
    regressors: Array
    gaps: np.ndarray
    missing: int  # the gaps, and one for each season that never has a value
    band: Array
    skipped: Skipped | None
    basis: Array
    triangle: Array
    coefficients: Array
    log_det: float
    fixed: FixedAt = ()
    span: Span | None = None
    size: int = field(init=False)  # the number of differenced values, less the gaps
    pulses: int = field(init=False)  # the number of gaps that have a pulse, which are the first
    first_regressor: int = field(init=False)

    def __post_init__(self) -> None:
        self.size = self.basis.shape[1] - len(self.gaps)
        self.pulses = len(self.gaps) - len(self.skipped.places) if self.skipped else len(self.gaps)
        self.first_regressor = self.pulses + self.model.mean

    @cached_property
    def residuals(self) -> Array:
        """The standardised one-step errors of the differenced series, with its gaps interpolated."""
        if self.span and self.model.mean:  # `basis` has the mean of all dates taken out
            return under_same_model(self, self.linearized, None, ((-1, self.mean),)).residuals
        return self.skipped.smoothed(self.basis[-1]) if self.skipped else self.basis[-1]

    @property
    def residual_shares(self) -> Array:
        """The share of each residual's variance that the gaps and the regressors leave."""
        if not self.skipped:
            return kernels.unexplained(self.basis)
        return self.skipped.residual_covariances(0)[0] - sum(self.skipped.smoothed(x) ** 2 for x in self.basis[:-1])

    @property
    def skipping_band(self) -> Array:
        return self.skipped.band if self.skipped else self.band

    @property
    def freedom(self) -> int:
        """The number of residuals, less the gaps, the mean and the regressors."""
        return self.size - self.model.mean - len(self.regressors)

    def last_band_rows(self, count: int | None = None) -> Array:
        """Return the Cholesky band's own row for each of the last `count` differenced values, or for all."""
        length = self.basis.shape[1]
        return self.band[np.minimum(np.arange(max(length - (count or length), 0), length), len(self.band) - 1)]

    @property
    def sigma2(self) -> float:
        return self.span.inside.sigma2 if self.span else self.triangle.item(-1) ** 2 / self.size

    @property
    def whole(self) -> "Fit":
        """The fit whose mean and σ rest on every date, as tests of the residuals need."""
        return self.span.whole if self.span else self

    @property
    def loglik(self) -> float:
        variance = self.whole.sigma2 + likelihood.EXACT_FIT
        return -0.5 * (self.size * (math.log(2 * math.pi * variance) + 1) + self.log_det)

    @property
    def has_empty_seasons(self) -> bool:
        """Whether some season never has a value, which leaves its level open."""
        return self.missing > len(self.gaps)

    @property
    def beta(self) -> Array:
        return self.coefficients[self.first_regressor :]

    @property
    def mean(self) -> float:
        return self.coefficients.item(self.pulses) if self.model.mean else 0.0

    @property
    def is_fixed(self) -> np.ndarray:
        """For each coefficient, whether its value was given. Its row and its column of R are then zero."""
        mask = np.zeros(len(self.coefficients), dtype=bool)
        mask[[self.first_regressor + place for place, _ in self.fixed if place >= 0 or self.model.mean]] = True
        return mask

    @property
    def estimable(self) -> np.ndarray:
        """For each coefficient, whether it is fixed or the columns before it leave it anything to explain."""
        has_pivot = self.triangle.diagonal()[:-1] > 0
        return has_pivot | self.is_fixed if self.fixed else has_pivot

    @property
    def is_estimable(self) -> bool:
        return all(self.estimable.tolist())

    def effect_of(self, places: list[int]) -> Array:
        """Return the summed effect of some regressors."""
        return self.beta.take(places).dot(self.regressors.take(places, axis=0))

    @property
    def inverse_triangle(self) -> Array:
        """R⁻¹, whose columns are the independent errors of `coefficients` in units of σ."""
        return inverse_upper(self.triangle, len(self.coefficients))

    @cached_property
    def unit_covariance(self) -> Array:
        """The covariance of `coefficients` over σ², with zeros for any that is not estimable."""
        inverse = self.inverse_triangle
        return inverse.dot(inverse.T)

    @cached_property
    def linearized(self) -> Array:
        """The series less its regression effects, with the mean left in and the gaps interpolated."""
        values = filled(self.y) if self.missing else self.y.copy()
        if len(self.gaps):
            values[self.gaps[: self.pulses]] -= self.coefficients[: self.pulses]
        if len(self.regressors):
            values -= self.beta.dot(self.regressors)
        if self.skipped:
            w = np.convolve(values, self.model.polynomials.differences, "valid") - self.mean * _mean_row(self.model)
            values[self.skipped.dates] += self.skipped.corrections(w)
        return values


def evaluate(model: Arima, y: Array, regressors: Array | None = None, fixed: FixedAt = ()) -> Fit:
    """Estimate the regression, the mean and σ², keeping the ARMA coefficients. `regressors` has a row each."""
    data = _prepare(model, y, regressors, fixed)
    return _solve(model, data, fixed, _band(model, data[-1]))


def under_same_model(fit: Fit, y: Array, regressors: Array | None, fixed: FixedAt) -> Fit:
    """Return `evaluate` for the model of a fit, on other data of the same length. They share its Cholesky band."""
    return _solve(fit.model, _prepare(fit.model, y, regressors, fixed), fixed, fit.band)


def require_accurate(fit: Fit) -> Fit:
    if math.isnan(fit.log_det):
        raise ModelError(
            f"{fit.model} has several roots so near the unit circle that its likelihood is lost in rounding. "
            "Give such AR roots as differences, or choose smaller orders with order=."
        )
    return fit


def estimate(
    model: Arima,
    y: Array,
    regressors: Array | None = None,
    fixed: FixedAt = (),
    *,
    tolerance: float = FULL_PRECISION,
    restarts: bool = True,
    radii: tuple[float, float] = RADII,
) -> Fit:
    """Estimate everything, for the orders of `model` and starting from its coefficients.

    AR and MA factors can nearly cancel at either end of the spectrum, which gives the likelihood
    several peaks. With `restarts`, the search also sets out from each of those ridges.
    """
    data = _, _, gaps, _, places, rows = _prepare(model, y, regressors, fixed)
    pulses, skipped = len(gaps) - len(places), None
    if len(places):
        _skipping(model, _band(model, rows), places, rows)
        skipped = places, np.array(model.polynomials.differences)
    shape, least = shape_of(model), math.inf
    best = start = reflections(model, radii)
    for x in [start, *_other_starts(start, shape)] if restarts else [start]:
        if 0 < (total := likelihood.maximize(x, shape, radii, rows, pulses, skipped, tolerance, 0, math.inf)) < least:
            best, least = x, total
    model = with_reflections(model, best, shape, radii)
    return _solve(model, data, fixed, _band(model, rows))


def estimate_in_turns(fit: Fit, *, roughly: bool = False) -> Fit:
    """Estimate everything by turns: the ARMA coefficients with the regression fixed, and then the regression.

    The two are nearly independent, so this reaches the maximum of `estimate` with few solutions of a wide regression.
    One turn is made if it is done `roughly`, and the gaps are then fixed too.
    """
    mean = tuple(pair for pair in fit.fixed if pair[0] < 0)
    for _ in range(1 if roughly else MOST_TURNS):
        x = fit.linearized if roughly else np.where(np.isnan(fit.y), np.nan, fit.linearized)
        found = estimate(fit.model, x, None, mean, tolerance=TURN_PRECISION / 100, restarts=False)
        if found.loglik - evaluate(fit.model, x, None, mean).loglik < (0.1 if roughly else TURN_PRECISION):
            break
        fit = evaluate(found.model, fit.y, fit.regressors, fit.fixed)
    return fit


def filled(y: Array) -> Array:
    """Return a copy of y with its gaps bridged by straight lines."""
    values, missing = y.copy(), np.isnan(y)
    if missing.any():
        values[missing] = np.interp(np.flatnonzero(missing), np.flatnonzero(~missing), y[~missing])
    return values


def empty_seasons(y: Array, lag: float) -> np.ndarray:
    """Return the first position of each season that never has a value. A fractional lag mixes its seasons."""
    if lag % 1:
        return np.arange(0)
    return np.flatnonzero(np.bincount(np.flatnonzero(~np.isnan(y)) % int(lag), minlength=int(lag)) == 0)


def difference_rows(polynomial: Array, rows: Array) -> Array:
    """Apply δ(B) to each row, without the first values, which have no past. Mere rounding becomes zero."""
    return applied(polynomial, rows, 4e-15)


def _prepare(model: Arima, y: Array, regressors: Array | None, fixed: FixedAt) -> _Data:
    y = np.asarray(y, dtype=np.float64)
    regressors = np.empty((0, len(y))) if regressors is None else regressors
    delta = differences(model.d, model.seasonal_d, model.period or 1)
    (gaps,) = np.isnan(y).nonzero()
    values, missing, pulses, places = y, len(gaps), 0, gaps
    if missing:
        if model.seasonal_d:  # 1 - Bˢ cannot see an empty season's level, so one fill may stand for it
            gaps = np.delete(gaps, gaps.searchsorted(empty_seasons(y, model.period or 1)))
        values, pulses = filled(y), int(gaps.searchsorted(len(delta) - 1))
        places = gaps[pulses:] - (len(delta) - 1)
    first = pulses + model.mean
    levels = np.zeros((first + len(regressors) + 1, len(y)))
    levels[-1] = values
    if len(regressors):
        levels[first:-1] = regressors
    if pulses:
        levels[np.arange(pulses), gaps[:pulses]] = 1.0
    rows = difference_rows(delta, levels)
    if model.mean:
        rows[pulses] = _mean_row(model)
    for place, value in fixed:  # its effect leaves the series, and its row is left empty
        if place >= 0 or model.mean:
            rows[-1] -= value * rows[first + place]
            rows[first + place] = 0.0
    return y, regressors, gaps, missing, places, rows


def _mean_row(model: Arima) -> float:
    """Return the differences of a unit mean. Those of a fractional model have yet to pass through its seasonal sum."""
    return 1 / (model.period or 1) if is_fractional(model) else 1.0


def _band(model: Arima, rows: Array) -> Array:
    stationary, _, _, ma = model.polynomials
    return kernels.cholesky_band(stationary, ma, rows.shape[1])


def _skipping(model: Arima, band: Array, places: np.ndarray, rows: Array) -> Skipped:
    """Return the gaps to skip, and empty the regressors that they explain."""
    skipped = Skipped(model.polynomials, band, places, rows.shape[1])
    skipped.clear_absorbed(rows[:-1])
    return skipped


def _solve(model: Arima, data: _Data, fixed: FixedAt, band: Array) -> Fit:
    y, regressors, gaps, missing, places, rows = data
    skipped, pulses = _skipping(model, band, places, rows) if len(places) else None, len(gaps) - len(places)
    least_squares = wide.least_squares if wide.is_wide(rows) else kernels.least_squares
    solution = least_squares(model.polynomials.stationary, skipped.band if skipped else band, rows, pulses)
    fit = Fit(model, y, regressors, gaps, missing, band, skipped, *solution, fixed)
    for place, value in fixed:
        if (i := fit.first_regressor + place) >= pulses:
            fit.coefficients[i] = value
    return fit


def _other_starts(x: Array, shape: np.ndarray) -> list[Array]:
    p, q, seasonal_p, seasonal_q = shape[:4].tolist()
    pairs = [(0, p)] * bool(p and q) + [(p + q, p + q + seasonal_p)] * bool(seasonal_p and seasonal_q)
    starts = []
    for ar, ma in pairs:
        for root in (-0.9, -0.5, 0.7):
            start = x.copy()
            start[ar], start[ma] = root, 0.9 * root
            starts.append(start)
    if p > 1 and q > 1:  # pairs of complex roots can cancel too
        for cosine in (-0.8, -0.3, 0.3, 0.8):
            start = x.copy()
            start[: p + q] = 0.0
            start[[0, p]], start[[1, p + 1]] = cosine, (0.8, 0.7)
            starts.append(start)
    return starts
