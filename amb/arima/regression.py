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
from amb.algebra.triangles import inverse_upper
from amb.arima import kernels, likelihood, wide
from amb.arima.cube import RADII, Orders, Radii, orders_of, reflections, with_reflections
from amb.arima.gaps import Skipped
from amb.arima.model import Arima, is_fractional
from amb.errors import ModelError
from amb.support.types import Array

FULL_PRECISION = 1e-9  # in the log-likelihood
TURN_PRECISION = 1e-5  # the gain in the log-likelihood below which `estimate_in_turns` stops
ROUGH_PRECISION = 0.1  # the same, where it works roughly
MOST_TURNS = 20

# Coefficients that are not estimated: each with its place among the regressors, or with -1 for the mean.
FixedAt = tuple[tuple[int, float], ...]


class _Data(NamedTuple):
    """A regression made ready for the likelihood. The first four fields are those of a `Fit`."""

    y: Array
    regressors: Array
    gaps: np.ndarray
    missing: int
    skipped_places: np.ndarray  # among the differenced values, of the gaps that have no pulse
    rows: Array  # the differences of the pulses, the mean, the regressors and the series

    @property
    def pulses(self) -> int:
        return len(self.gaps) - len(self.skipped_places)


class Span(NamedTuple):
    """The part of the sample on which a fit's mean and σ are estimated."""

    dates: slice
    inside: "Fit"  # the fit to those dates alone
    whole: "Fit"  # the fit whose mean and σ rest on every date


@dataclass(eq=False)
class Fit:
    """A model with its data, and the generalised least squares estimates that follow.

    A fit must not be changed. It is not frozen only because a search makes so many.
    """

    model: Arima
    y: Array
    regressors: Array  # a row each
    gaps: np.ndarray  # the positions of the missing values, but for one in each season that never has a value
    missing: int  # the number of missing values
    band: Array  # the Cholesky band of a series without gaps
    skipped: Skipped | None  # the gaps that have no pulse
    basis: Array  # the whitened design made orthonormal, with what it leaves of the series as the last row
    triangle: Array  # the R of that QR factorisation
    coefficients: Array  # of the pulses, the mean and the regressors, in that order
    log_det: float  # ln|Σ|
    fixed: FixedAt = ()
    span: Span | None = None
    size: int = field(init=False)  # the number of differenced values, less the gaps
    pulses: int = field(init=False)  # the number of gaps that have a pulse, which are the first
    first_regressor: int = field(init=False)  # its place among the `coefficients`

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
        """The Cholesky band that whitens this series, with its gaps."""
        return self.skipped.band if self.skipped else self.band

    @property
    def freedom(self) -> int:
        """The number of residuals, less the gaps, the mean and the regressors."""
        return self.size - self.model.mean - len(self.regressors)

    def last_band_rows(self, count: int | None = None) -> Array:
        """Return the Cholesky band's own row for each of the last `count` differenced values, or for all."""
        length = self.basis.shape[1]
        first = max(length - count, 0) if count else 0
        return self.band.take(np.arange(first, length), axis=0, mode="clip")

    @property
    def sigma2(self) -> float:
        """The maximum-likelihood estimate of the innovation variance."""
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
        """The coefficients of the `regressors`."""
        return self.coefficients[self.first_regressor :]

    @property
    def mean(self) -> float:
        """The mean of the differenced series."""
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

    @property
    def fixed_mean(self) -> FixedAt:
        """The part of `fixed` that concerns the mean."""
        return tuple((place, value) for place, value in self.fixed if place < 0)

    def effect_of(self, places: list[int]) -> Array:
        """Return the summed effect of some regressors."""
        return self.beta.take(places).dot(self.regressors.take(places, axis=0))

    @property
    def inverse_triangle(self) -> Array:
        """R⁻¹, whose columns are the independent errors of `coefficients` in units of σ."""
        return inverse_upper(self.triangle, len(self.coefficients))

    @cached_property
    def unit_covariance(self) -> Array:
        """The covariance of `coefficients` over σ², with zeros for any that is fixed or is not estimable."""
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

    @property
    def linearized_with_gaps(self) -> Array:
        """The `linearized` series, with NaN again at its gaps."""
        return np.where(np.isnan(self.y), np.nan, self.linearized)


def evaluate(model: Arima, y: Array, regressors: Array | None = None, fixed: FixedAt = ()) -> Fit:
    """Estimate the regression, the mean and σ², keeping the ARMA coefficients. `regressors` has a row each."""
    data = _prepare(model, y, regressors, fixed)
    return _solve(model, data, fixed, _band(model, data))


def under_same_model(fit: Fit, y: Array, regressors: Array | None, fixed: FixedAt) -> Fit:
    """Return `evaluate` for the model of a fit, on other data of the same length. They share its Cholesky band."""
    return _solve(fit.model, _prepare(fit.model, y, regressors, fixed), fixed, fit.band)


def require_accurate(fit: Fit) -> Fit:
    """Return the fit, unless rounding has spoilt its likelihood."""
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
    radii: Radii = RADII,
) -> Fit:
    """Estimate everything, for the orders of `model` and starting from its coefficients.

    AR and MA factors can nearly cancel at either end of the spectrum, which gives the likelihood several maxima.
    With `restarts`, the search also starts from such factors.
    """
    data = _prepare(model, y, regressors, fixed)
    gaps: likelihood.Gaps = None
    if len(data.skipped_places):
        _skip_gaps(model, data, _band(model, data))
        gaps = data.skipped_places, np.array(model.polynomials.differences)
    orders = orders_of(model)
    starts = [reflections(model, radii)]
    if restarts:
        starts += _cancelling_starts(starts[0], orders)
    best = starts[0]
    least = math.inf
    for x in starts:
        squares = likelihood.maximize(x, orders, radii, data.rows, data.pulses, gaps, tolerance, 0, math.inf)
        if 0 < squares < least:
            best = x
            least = squares
    model = with_reflections(model, best, orders, radii)
    return _solve(model, data, fixed, _band(model, data))


def estimate_in_turns(fit: Fit, *, roughly: bool = False) -> Fit:
    """Estimate everything by turns: the ARMA coefficients given the regression, and then the regression given them.

    The two are nearly independent, so this reaches the maximum of `estimate` with few solutions of a wide regression.
    Done `roughly`, it makes one turn, and takes the interpolations of the gaps for data.
    """
    turns = 1 if roughly else MOST_TURNS
    least_gain = ROUGH_PRECISION if roughly else TURN_PRECISION
    for _ in range(turns):
        x = fit.linearized if roughly else fit.linearized_with_gaps
        before = evaluate(fit.model, x, None, fit.fixed_mean)
        after = estimate(fit.model, x, None, fit.fixed_mean, tolerance=TURN_PRECISION / 100, restarts=False)
        if after.loglik - before.loglik < least_gain:
            break
        fit = evaluate(after.model, fit.y, fit.regressors, fit.fixed)
    return fit


def filled(y: Array) -> Array:
    """Return a copy of y with its gaps bridged by straight lines."""
    values = y.copy()
    missing = np.isnan(y)
    if missing.any():
        values[missing] = np.interp(np.flatnonzero(missing), np.flatnonzero(~missing), y[~missing])
    return values


def empty_seasons(y: Array, lag: float) -> np.ndarray:
    """Return the first position of each season that never has a value. A fractional lag mixes its seasons."""
    if lag % 1:
        return np.arange(0)
    seasons_of_values = np.flatnonzero(~np.isnan(y)) % int(lag)
    return np.flatnonzero(np.bincount(seasons_of_values, minlength=int(lag)) == 0)


def difference_rows(polynomial: Array, rows: Array) -> Array:
    """Apply δ(B) to each row, without the first values, which have no past. Mere rounding becomes zero."""
    return applied(polynomial, rows, 4e-15)


def _prepare(model: Arima, y: Array, regressors: Array | None, fixed: FixedAt) -> _Data:
    """Fill the gaps, difference the series and the design, and take out the effects that are fixed."""
    y = np.asarray(y, dtype=np.float64)
    if regressors is None:
        regressors = np.empty((0, len(y)))
    delta = differences(model.d, model.seasonal_d, model.period or 1)
    (gaps,) = np.isnan(y).nonzero()
    missing = len(gaps)
    pulses = 0
    skipped_places = gaps
    if missing:
        if model.seasonal_d:  # 1 - Bˢ removes an empty season's level, so one filled value may stand for it
            gaps = np.delete(gaps, gaps.searchsorted(empty_seasons(y, model.period or 1)))
        lost_to_differencing = len(delta) - 1
        pulses = int(gaps.searchsorted(lost_to_differencing))
        skipped_places = gaps[pulses:] - lost_to_differencing

    first_regressor = pulses + model.mean
    levels = np.zeros((first_regressor + len(regressors) + 1, len(y)))
    levels[-1] = filled(y) if missing else y
    if len(regressors):
        levels[first_regressor:-1] = regressors
    if pulses:
        levels[np.arange(pulses), gaps[:pulses]] = 1.0
    rows = difference_rows(delta, levels)
    if model.mean:
        rows[pulses] = _mean_row(model)
    for place, value in fixed:
        if place >= 0 or model.mean:
            rows[-1] -= value * rows[first_regressor + place]
            rows[first_regressor + place] = 0.0
    return _Data(y, regressors, gaps, missing, skipped_places, rows)


def _mean_row(model: Arima) -> float:
    """Return the differences of a unit mean. Those of a fractional model have yet to pass through its seasonal sum."""
    return 1 / (model.period or 1) if is_fractional(model) else 1.0


def _band(model: Arima, data: _Data) -> Array:
    stationary, _, _, ma = model.polynomials
    return kernels.cholesky_band(stationary, ma, data.rows.shape[1])


def _skip_gaps(model: Arima, data: _Data, band: Array) -> Skipped:
    """Return the gaps to skip, and empty the rows of the regressors that they explain."""
    skipped = Skipped(model.polynomials, band, data.skipped_places, data.rows.shape[1])
    skipped.clear_absorbed(data.rows[:-1])
    return skipped


def _solve(model: Arima, data: _Data, fixed: FixedAt, band: Array) -> Fit:
    """Return the generalised least squares fit, given the Cholesky `band` of the model."""
    skipped = _skip_gaps(model, data, band) if len(data.skipped_places) else None
    whitening_band = skipped.band if skipped else band
    least_squares = wide.least_squares if wide.is_wide(data.rows) else kernels.least_squares
    solution = least_squares(model.polynomials.stationary, whitening_band, data.rows, data.pulses)
    fit = Fit(model, data.y, data.regressors, data.gaps, data.missing, band, skipped, *solution, fixed)
    for place, value in fixed:
        if place >= 0 or model.mean:
            fit.coefficients[fit.first_regressor + place] = value
    return fit


def _cancelling_starts(x: Array, orders: Orders) -> list[Array]:
    """Return points near x at which an AR and an MA factor nearly cancel."""
    p, q = orders.p, orders.q
    first_coordinates = []  # of an AR factor and of its MA factor
    if p and q:
        first_coordinates.append((0, p))
    if orders.seasonal_p and orders.seasonal_q:
        first_coordinates.append((p + q, p + q + orders.seasonal_p))
    starts = []
    for ar, ma in first_coordinates:
        for root in (-0.9, -0.5, 0.7):
            start = x.copy()
            start[ar] = root
            start[ma] = 0.9 * root
            starts.append(start)
    if p > 1 and q > 1:  # pairs of complex roots can cancel too
        for cosine in (-0.8, -0.3, 0.3, 0.8):
            start = x.copy()
            start[: p + q] = 0.0
            start[:2] = cosine, 0.8
            start[p : p + 2] = cosine, 0.7
            starts.append(start)
    return starts
