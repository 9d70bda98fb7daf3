"""The penalised least-squares problem behind the HP, EES, TC and TCS filters (Mohr 2005), in linear time.

Each component obeys Aᵢxᵢ = Bᵢeᵢ on the dates where all its lags exist, and the filter minimises

    |x - Σxᵢ|² + Σλᵢ|eᵢ|².

With multipliers mᵢ and Sᵢ = BᵢBᵢ′/λᵢ, the first-order conditions are

    Σⱼxⱼ + Aᵢ′mᵢ = x,   Aᵢxᵢ - Sᵢmᵢ = 0.

Ordered by date this system is banded, and neither squares Aᵢ nor inverts Sᵢ, as the paper's dense formulas
do. It is indefinite, so it is solved by LU with pivoting. At a gap the first condition is just Aᵢ′mᵢ = 0.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from amb.algebra.polynomials import ONE, differences, square, squared_gain
from amb.errors import ModelError
from amb.filters.banded import BandedLU, Run
from amb.support.types import Array

_MEMORY_LIMIT = 1.25  # gigabytes in use at once
_FACTOR_LIMIT = 12  # gigabytes of LU factors computed in turn, which bounds the time


@dataclass(frozen=True, eq=False)
class Part:
    """A component with ar(B)x = ma(B)e, whose shocks are penalised with weight `lamb`."""

    ar: Array
    ma: Array
    lamb: float = 1.0


def trend_part(order: int, lamb: float = 1.0) -> Part:
    """Return the trend (1 - B)ᵈx = e. Order 2 alone is the HP filter, and order 1 exponential smoothing."""
    return Part(differences(order), ONE, lamb)


def responses(parts: Sequence[Part], omega: Array) -> list[Array]:
    """Return each part's gain far from the ends, gᵢ/(1 + Σgⱼ) with gᵢ = |maᵢ|²/(λᵢ|arᵢ|²), and the irregular's."""
    spectra = []
    for part in parts:
        ar = squared_gain(part.ar, omega)
        ma = squared_gain(part.ma, omega)
        spectra.append(ma / part.lamb / np.maximum(ar, 1e-200))  # the floor stands for the pole at a unit root
    total = 1 + np.sum(spectra, axis=0)
    return [spectrum / total for spectrum in [*spectra, np.ones(len(omega))]]


@dataclass(frozen=True, eq=False)
class Solution:
    """The estimates. Regression effects are part of the first component, the trend."""

    components: Array  # a row for each part
    effects: Array  # a coefficient for each regressor
    error: float  # an estimate of the rounding error, relative to the size of the data


def solve(x: Array, parts: Sequence[Part], regressors: Array | None = None) -> Solution:
    """Split `x`, which may have NaN, among `parts`, of which the first is the trend.

    The rows Z of `regressors`, such as a drift or breaks, are not penalised. With E(·) the irregular that the
    filter leaves, their coefficients are (Z E(Z′))⁻¹ Z E(x). The components are those of x less their effect.
    """
    z = np.empty((0, len(x))) if regressors is None else regressors
    observed = ~np.isnan(x)
    # A constant goes wholly to the trend, so taking out the mean changes nothing but reduces the rounding errors.
    mean = x[observed].mean()
    system = _System(parts, observed, series_count=1 + len(z))
    data = np.where(observed, np.vstack([x - mean, z]), 0.0)
    effects, unknowns = _regress(system, data)

    change = system.rounding_error(data[0] - effects @ data[1:], unknowns)
    error = change / (np.abs(data[0]).max() or 1.0)
    if not np.isfinite(error):
        raise _undetermined()
    components = system.components(unknowns[None])[0].copy()
    components[0] += mean + effects @ z
    return Solution(components, effects, float(error))


def _regress(system: "_System", data: Array) -> tuple[Array, Array]:
    """Return the coefficients of the first row of `data` on the others, and the unknowns for what they leave of it."""
    unknowns = system.solve(data)
    irregulars = np.where(system.observed, data - system.components(unknowns).sum(1), 0.0)
    z = data[1:]
    try:
        effects = np.linalg.solve(z @ irregulars[1:].T, z @ irregulars[0])
    except np.linalg.LinAlgError:
        raise _undetermined() from None
    return effects, unknowns[0] - effects @ unknowns[1:]


def hp_trends(rows: Array, lamb: float) -> Array:
    """Return the HP trend of each of several series without gaps."""
    means = rows.mean(axis=1, keepdims=True)
    system = _System([trend_part(2, lamb)], np.ones(rows.shape[1], dtype=bool), series_count=len(rows))
    return means + system.components(system.solve(rows - means))[:, 0]


def _undetermined() -> ModelError:
    return ModelError(
        "The values do not determine the components: the gaps or breaks leave too little to tell them apart. "
        "Use lower orders, fewer breaks, or a series with fewer gaps."
    )


class _System:
    """The first-order conditions, as a banded matrix. Its methods take and return a row for each series.

    The unknowns are ordered by date. At each date come the components, then their multipliers. A multiplier stands
    at the middle date of its constraint, which halves the bandwidth.
    """

    def __init__(self, parts: Sequence[Part], observed: Array, series_count: int) -> None:
        self.parts = parts
        self.observed = observed
        self.unknowns_per_date = 2 * len(parts)
        size = self.unknowns_per_date * len(observed)
        runs = partial(_runs, parts, observed)
        width = max(abs(run.rows.start - run.columns.start) for run in runs())
        self.matrix = BandedLU(size, width, self.unknowns_per_date, runs)
        vector_bytes = 3 * 8 * series_count * size  # the solutions, their residuals and one temporary copy
        self._require_within(_MEMORY_LIMIT, self.matrix.peak_bytes + vector_bytes, "memory")
        self._require_within(_FACTOR_LIMIT, self.matrix.factor_bytes, "matrix factors")

    def solve(self, data: Array) -> Array:
        """Return the unknowns for each series. One step of iterative refinement makes up for poor pivots."""
        unknowns = self._substitute(self._right_side(data))
        unknowns += self._substitute(self._residual(data, unknowns))
        return unknowns

    def components(self, unknowns: Array) -> Array:
        """Return the components among the unknowns. The axes are the series, the part and the date."""
        by_date = unknowns.reshape(len(unknowns), -1, self.unknowns_per_date)
        return by_date[..., : len(self.parts)].swapaxes(1, 2)

    def rounding_error(self, x: Array, unknowns: Array) -> float:
        """Estimate the largest error in the components of one series.

        That is what another refinement would change, or a change in the last digit of the matrix's coefficients.
        """
        sides = np.empty((2, len(unknowns)))
        sides[0] = self._residual(x[None], unknowns[None])[0]
        sides[1] = self._effect_of_last_digit(unknowns)
        return np.abs(self.components(self._substitute(sides))).max()

    def _require_within(self, gigabytes: float, bytes_needed: int, what: str) -> None:
        if bytes_needed > 1e9 * gigabytes:
            raise ModelError(
                f"{len(self.observed):,} dates with these orders, seasons and breaks need {bytes_needed / 1e9:,.2f} GB "
                f"of {what}, and the limit is {gigabytes} GB. Use fewer dates or breaks, or a shorter season, such as "
                "seasonal=7 for the week in daily data."
            )

    def _right_side(self, data: Array) -> Array:
        sides = np.zeros((*data.shape, self.unknowns_per_date))
        sides[..., : len(self.parts)] = data[..., None]
        return sides.reshape(len(data), -1)

    def _substitute(self, sides: Array) -> Array:
        try:
            return self.matrix.solve(sides)
        except np.linalg.LinAlgError:
            raise _undetermined() from None

    def _residual(self, data: Array, unknowns: Array) -> Array:
        sides = self._right_side(data)
        for rows, columns, value in self.matrix.runs():
            sides[:, rows] -= value * unknowns[:, columns]
        return sides

    def _effect_of_last_digit(self, unknowns: Array) -> Array:
        """Return the change in the left side when each coefficient that is not whole grows by its last digit.

        A coefficient is a product of rounded factors, so it can be off by a whole digit and not only by half of one.
        """
        change = np.zeros(len(unknowns))
        for rows, columns, value in self.matrix.runs():
            if isinstance(value, float) and not value.is_integer():
                change[rows] += abs(value) * unknowns[columns]
        return change * np.finfo(np.float64).eps


def _runs(parts: Sequence[Part], observed: Array) -> Iterator[Run]:
    """Yield the entries of the matrix. Each run has one entry for each date."""
    n = len(observed)
    unknowns_per_date = 2 * len(parts)

    def positions(unknown: int, first_date: int, dates: int) -> slice:
        stop_date = first_date + max(dates, 0)
        return slice(first_date * unknowns_per_date + unknown, stop_date * unknowns_per_date, unknowns_per_date)

    for component, part in enumerate(parts):
        multiplier = len(parts) + component
        order = len(part.ar) - 1
        constraints = n - order  # one for each date that has all its lags
        first = order // 2  # the date at which the first multiplier stands

        for other in range(len(parts)):  # Σxⱼ, at the dates that have a value
            yield Run(positions(component, 0, n), positions(other, 0, n), observed)

        for lag, coefficient in enumerate(part.ar):  # A and A′
            multipliers = positions(multiplier, first, constraints)
            lagged = positions(component, order - lag, constraints)
            yield Run(multipliers, lagged, coefficient)
            yield Run(lagged, multipliers, coefficient)

        for lag, covariance in enumerate(square(part.ma) / part.lamb):  # -S
            earlier = positions(multiplier, first, constraints - lag)
            later = positions(multiplier, first + lag, constraints - lag)
            yield Run(earlier, later, -covariance)
            if lag:
                yield Run(later, earlier, -covariance)

        # The first and last dates have no constraint, so their multipliers are set to zero.
        for unused in (positions(multiplier, 0, first), positions(multiplier, first + constraints, order - first)):
            yield Run(unused, unused, 1.0)
