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
from amb.filters.banded import BandedLU
from amb.support.types import Array

_MOST_GIGABYTES = 1.25  # held at once
_LARGEST_BAND = 12  # gigabytes of factors in all, which bounds the time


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
        ar, ma = squared_gain(part.ar, omega), squared_gain(part.ma, omega)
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

    The rows Z of `regressors`, such as a drift or breaks, go unpenalised. With E(·) the irregular that the
    filter leaves, their coefficients are (Z E(Z′))⁻¹ Z E(x), and the rest is the split of x less their
    effect.
    """
    z = np.empty((0, len(x))) if regressors is None else regressors
    seen = ~np.isnan(x)
    # The trend reproduces a constant, so taking one out costs nothing and keeps the level out of the
    # rounding.
    origin = x[seen].mean()
    system = _System(parts, seen, 1 + len(z))
    data = np.where(seen, np.vstack([x - origin, z]), 0.0)
    solutions = system.solve(system.right_side(data))
    solutions += system.solve(system.residual(data, solutions))  # one refinement undoes poor pivots
    left = np.where(seen, data - system.components(solutions).sum(1), 0.0)
    try:
        effects = np.linalg.solve(data[1:] @ left[1:].T, data[1:] @ left[0])
    except np.linalg.LinAlgError:
        raise _undetermined() from None
    unknowns = solutions[0] - effects @ solutions[1:]
    # The error is what another refinement would change, or a change in the last digit of the coefficients.
    del solutions, left
    slip = np.empty((2, len(unknowns)))
    slip[0], slip[1] = system.residual(data[:1] - effects @ data[1:], unknowns[None])[0], system.rounding(unknowns)
    error = np.abs(system.components(system.solve(slip))).max() / (np.abs(data[0]).max() or 1.0)
    components = system.components(unknowns[None])[0].copy()
    components[0] += origin + effects @ z
    if not np.isfinite(error):
        raise _undetermined()
    return Solution(components, effects, float(error))


def hp_trends(rows: Array, lamb: float) -> Array:
    """Return the HP trend of each of several series without gaps."""
    means = rows.mean(axis=1, keepdims=True)
    system = _System([trend_part(2, lamb)], np.ones(rows.shape[1], dtype=bool), len(rows))
    solutions = system.solve(system.right_side(rows - means))
    solutions += system.solve(system.residual(rows - means, solutions))
    return means + system.components(solutions)[:, 0]


def _undetermined() -> ModelError:
    return ModelError(
        "The values do not determine the components: the gaps or breaks leave too little to tell them apart. "
        "Use lower orders, fewer breaks, or a series with fewer gaps."
    )


class _System:
    """The factorised conditions. At each date come the components, then the multipliers.

    A multiplier stands at the middle date of its constraint, which halves the bandwidth.
    """

    def __init__(self, parts: Sequence[Part], seen: Array, sides: int) -> None:
        self.parts, self.seen = parts, seen
        self.stride = 2 * len(parts)
        width = max(abs(rows.start - columns.start) for rows, columns, _ in _diagonals(parts, seen))
        self.matrix = BandedLU(size := self.stride * len(seen), width, self.stride, partial(_diagonals, parts, seen))
        held = self.matrix.bytes_held + 24 * sides * size
        for need, limit, what in (
            (held, _MOST_GIGABYTES, "memory"),
            (self.matrix.band_bytes, _LARGEST_BAND, "factors"),
        ):
            if need > 1e9 * limit:
                raise ModelError(
                    f"{len(seen):,} dates with these orders, seasons and breaks need {need / 1e9:,.2f} GB of {what}, "
                    f"and the limit is {limit}. Use fewer dates or breaks, or a shorter season, such as seasonal=7 "
                    "for the week in daily data."
                )

    def right_side(self, data: Array) -> Array:
        sides = np.zeros((*data.shape, self.stride))
        sides[..., : len(self.parts)] = data[..., None]
        return sides.reshape(len(data), -1)

    def solve(self, sides: Array) -> Array:
        try:
            return self.matrix.solve(sides)
        except np.linalg.LinAlgError:
            raise _undetermined() from None

    def components(self, unknowns: Array) -> Array:
        return unknowns.reshape(len(unknowns), -1, self.stride)[..., : len(self.parts)].swapaxes(1, 2)

    def residual(self, data: Array, unknowns: Array) -> Array:
        sides = self.right_side(data)
        for rows, columns, value in self.matrix.diagonals():
            sides[:, rows] -= value * unknowns[:, columns]
        return sides

    def rounding(self, unknowns: Array) -> Array:
        """Return what the left side gains when each coefficient that is not whole grows by a rounding error."""
        change = np.zeros(len(unknowns))
        for rows, columns, value in self.matrix.diagonals():
            if isinstance(value, float) and not value.is_integer():
                change[rows] += abs(value) * unknowns[columns]
        return change * (np.finfo(np.float64).eps / 2)


def _diagonals(parts: Sequence[Part], seen: Array) -> Iterator[tuple[slice, slice, float | Array]]:
    """Yield the matrix as runs of entries, one for each date: their rows, columns and value."""
    n, k, stride = len(seen), len(parts), 2 * len(parts)

    def run(slot: int, first: int, count: int) -> slice:
        return slice(first * stride + slot, (first + max(count, 0)) * stride, stride)

    for i, part in enumerate(parts):
        for j in range(k):
            yield run(i, 0, n), run(j, 0, n), seen
        p = len(part.ar) - 1
        count, first = n - p, p // 2
        for lag, coefficient in enumerate(part.ar):
            yield run(k + i, first, count), run(i, p - lag, count), coefficient
            yield run(i, p - lag, count), run(k + i, first, count), coefficient
        for lag, covariance in enumerate(square(part.ma) / part.lamb):
            early, late = run(k + i, first, count - lag), run(k + i, first + lag, count - lag)
            yield early, late, -covariance
            if lag:
                yield late, early, -covariance
        for unused in (run(k + i, 0, first), run(k + i, first + count, p - first)):
            yield unused, unused, 1.0
