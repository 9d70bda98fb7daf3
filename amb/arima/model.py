"""The seasonal ARIMA model."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from amb.algebra.polynomials import (
    ONE,
    differences,
    from_inverse_roots,
    in_powers_of,
    inverse_roots,
    multiply,
    seasonal_sum,
    squared_gain,
)
from amb.errors import InputError, ModelError
from amb.support.checks import frequencies, switch, whole
from amb.support.types import WEEKS_A_YEAR, Array

# An MA root nearer to 1 all but cancels a difference, and the Burman-Wilson filter loses its digits.
MA_RADIUS = 0.99
LARGEST_ORDER = {"ar": 24, "d": 3, "ma": 24, "seasonal_ar": 4, "seasonal_d": 2, "seasonal_ma": 4}
LARGEST_PERIOD = 52
FRACTIONAL_ORDERS = ((0, 0, 0), (0, 1, 0), (0, 1, 1))  # the (P, D, Q) that go with a fractional period
FACTORS = ("ar", "ma", "seasonal_ar", "seasonal_ma")


class Polynomials(NamedTuple):
    """A model multiplied out, in rising powers of B: ar(B)x = ma(B)a, and ar = stationary·differences."""

    stationary: Array
    differences: Array
    ar: Array
    ma: Array


@dataclass(frozen=True, kw_only=True)
class Arima:
    """The model φ(B)Φ(Bˢ)[(1 - B)ᵈ(1 - Bˢ)ᴰx - μ] = θ(B)Θ(Bˢ)a.

    `ar=(0.7,)` is 1 - 0.7B and `ma=(-0.4,)` is 1 - 0.4B, as in statsmodels. `mean` says whether there is a μ.
    Without a `period`, the model takes that of the data. The period of weeks is 52.1775, at which Bˢ stands for
    0.8225B⁵² + 0.1775B⁵³.

    >>> print(Arima.airline(-0.4, -0.6, period=12))
    ARIMA(0,1,1)(0,1,1)[12] with MA (1 - 0.4B)(1 - 0.6B¹²)
    """

    ar: Sequence[float] = ()
    d: int = 0
    ma: Sequence[float] = ()
    seasonal_ar: Sequence[float] = ()
    seasonal_d: int = 0
    seasonal_ma: Sequence[float] = ()
    period: float | None = None
    mean: bool = False

    def __post_init__(self) -> None:
        for name, largest in LARGEST_ORDER.items():
            value = getattr(self, name)
            value = _coefficients(name, value) if name in FACTORS else whole(name, value, 0)
            object.__setattr__(self, name, value)
            check_order(name, value if isinstance(value, int) else len(value), largest)
        if isinstance(self.period, float) and math.isclose(self.period, WEEKS_A_YEAR):
            object.__setattr__(self, "period", WEEKS_A_YEAR)
            if self.seasonal_order not in FRACTIONAL_ORDERS:
                raise InputError(
                    f"period={WEEKS_A_YEAR} takes the seasonal orders (0, 1, 1), (0, 1, 0) or none, and these are "
                    f"{self.seasonal_order}. Give period=52."
                )
        elif self.period is not None:
            object.__setattr__(self, "period", period := whole("period", self.period, 1))
            check_order("period", period, LARGEST_PERIOD)
        object.__setattr__(self, "mean", switch("mean", self.mean))
        if self.period == 1 and any(self.seasonal_order):
            raise InputError("A model with period 1 has no seasons. Leave out its seasonal terms.")

    @classmethod
    def airline(cls, theta: float = -0.4, seasonal_theta: float = -0.6, period: float | None = None) -> "Arima":
        """Return the model (1 - B)(1 - Bˢ)x = (1 + θB)(1 + ΘBˢ)a of Box and Jenkins."""
        return cls(d=1, ma=(theta,), seasonal_d=1, seasonal_ma=(seasonal_theta,), period=period)

    @property
    def order(self) -> tuple[int, int, int]:
        return len(self.ar), self.d, len(self.ma)

    @property
    def seasonal_order(self) -> tuple[int, int, int]:
        return len(self.seasonal_ar), self.seasonal_d, len(self.seasonal_ma)

    @cached_property
    def polynomials(self) -> Polynomials:
        if self.period is None and any(self.seasonal_order):
            raise ModelError(f"{self} has seasonal terms but no period. Give it one, such as period=12.")
        period = self.period or 1
        stationary = ONE
        if self.ar or self.seasonal_ar:
            stationary = multiply(factor(self, "ar"), factor(self, "seasonal_ar", period))
        if is_fractional(self):
            stationary = multiply(stationary, seasonal_sum(period))
        unit_roots = differences(self.d, self.seasonal_d, period)
        ma = multiply(in_powers_of(self.ma, 1), in_powers_of(self.seasonal_ma, period))
        return Polynomials(stationary, unit_roots, multiply(stationary, unit_roots), ma)

    def spectrum(self, omega: ArrayLike) -> Array:
        """Return |θ|²/|φ|² at the frequencies ω, in units of the innovation variance."""
        omega = frequencies(omega)
        with np.errstate(divide="ignore"):  # infinite at a unit root
            return squared_gain(self.polynomials.ma, omega) / squared_gain(self.polynomials.ar, omega)

    def __str__(self) -> str:
        terms = []
        for side in ("ar", "ma"):
            text = _spell(factor(self, side), 1) + _spell(factor(self, f"seasonal_{side}"), self.period)
            terms += [f"{side.upper()} {text}"] if text else []
        terms += ["a mean"] if self.mean else []
        return orders_label(self) + (" with " + " and ".join(terms) if terms else "")


def unchecked(factors: Sequence[Sequence[float]], d: int, seasonal_d: int, period: float | None, mean: bool) -> Arima:
    """Return a model from its four `FACTORS` and the rest, all of the right types. Checks would slow a search."""
    fields = vars(model := object.__new__(Arima))
    fields["ar"], fields["ma"], fields["seasonal_ar"], fields["seasonal_ma"] = factors
    fields["d"], fields["seasonal_d"], fields["period"], fields["mean"] = d, seasonal_d, period, mean
    return model


def is_fractional(model: Arima) -> bool:
    """Say whether the model has a 1 - Bˢ with a fractional s, whose seasonal sum is a stationary factor."""
    return bool(model.seasonal_d and (model.period or 1) % 1)


def orders_label(model: Arima) -> str:
    """Return a label such as ARIMA(0,1,1)(0,1,1)[12]."""
    label = "ARIMA({},{},{})".format(*model.order)
    if any(model.seasonal_order):
        label += "({},{},{})".format(*model.seasonal_order) + (f"[{model.period}]" if model.period else "")
    return label


def factor(model: Arima, name: str, step: float = 1) -> Array:
    """Return one of the model's four `FACTORS` as a polynomial in B to the power `step`."""
    if not (coefficients := getattr(model, name)):
        return ONE
    return in_powers_of([-c for c in coefficients] if name.endswith("ar") else coefficients, step)


def largest_root(model: Arima, name: str) -> float:
    """Return the largest modulus among a factor's roots; those of a seasonal factor are roots in Bˢ."""
    coefficients = getattr(model, name)
    if len(coefficients) <= 1:
        return abs(sum(coefficients))
    return float(np.abs(inverse_roots(factor(model, name))).max(initial=0.0))


def require_stationary(model: Arima) -> None:
    for name, difference in (("ar", "d"), ("seasonal_ar", "seasonal_d")):
        if (root := largest_root(model, name)) >= 1 - 1e-9:
            raise ModelError(
                f"{model} is not stationary after differencing: `{name}` has a root of modulus {root:.4g}. "
                f"Give a unit root as `{difference}`, and keep the other roots below 1."
            )


def require_invertible(model: Arima) -> None:
    if (root := max(largest_root(model, "ma"), largest_root(model, "seasonal_ma"))) >= 1:
        raise ModelError(
            f"{model} is not invertible: it has an MA root of modulus {root:.4g}. "
            "Keep MA roots below 1, or call `amb.decompose`, which pulls them in."
        )


def with_bounded_ma(model: Arima) -> Arima:
    """Return the model with its MA roots where the filters keep their accuracy, or the model itself if they are.

    That is within `MA_RADIUS`, and further in where several roots crowd at one frequency.
    """
    for radius in (MA_RADIUS, 0.97, 0.95, 0.9):
        model = with_ma_within(model, radius)
        if not _is_crowded(model):
            break
    return model


def with_ma_within(model: Arima, radius: float) -> Arima:
    """Pull in the MA roots. One beyond 1 is first replaced by its reciprocal, which only rescales the spectrum."""
    for name in ("ma", "seasonal_ma"):
        if largest_root(model, name) > radius + 1e-4:  # a multiple root on the bound is found to 1e-5
            roots = inverse_roots(factor(model, name))
            size = np.abs(roots)
            bounded = from_inverse_roots(roots / size * np.minimum(np.minimum(size, 1 / size), radius))
            change: dict[str, Any] = {name: np.round(bounded[1:], 14)}
            model = replace(model, **change)
    return model


def _is_crowded(model: Arima) -> bool:
    """Say whether |θ| is so small at a unit root's frequency that the estimates would keep under six digits."""
    unit_roots, period = model.d + model.seasonal_d, model.period or 1
    if len(model.ma) + len(model.seasonal_ma) <= 2 and len(model.seasonal_ma) <= 1 and unit_roots <= 3:
        return False
    gains = np.sqrt(squared_gain(model.polynomials.ma, 2 * np.pi * np.arange(period // 2 + 1) / period))
    at_zero, at_seasons = 9e-7 if unit_roots <= 3 else 9e-5, (0.0, 1e-5, 2e-3)[model.seasonal_d]
    return bool(gains[0] < at_zero or gains[1:].min(initial=1.0) < at_seasons)


def check_order(name: str, order: int, largest: int) -> None:
    if order > largest:
        raise InputError(f"`{name}` is of order {order}, and the limit is {largest}. Use a smaller model.")


def _coefficients(name: str, values: Any) -> tuple[float, ...]:
    try:
        coefficients = tuple(map(float, values))
    except (TypeError, ValueError):
        coefficients = (math.nan,)
    if isinstance(values, str) or not math.isfinite(sum(coefficients)):
        raise InputError(f"{name}={values!r} must be a sequence of finite numbers, such as {name}=(-0.4,).")
    return coefficients


def _spell(polynomial: Array, step: float | None) -> str:
    raised = str.maketrans("0123456789s.", "⁰¹²³⁴⁵⁶⁷⁸⁹ˢ·")
    text = ""
    for lag, value in enumerate(polynomial[1:], 1):
        power = str(lag * step) if step else f"{lag if lag > 1 else ''}s"
        text += f" {'-' if value < 0 else '+'} {abs(value):.3g}B{'' if power == '1' else power.translate(raised)}"
    return f"(1{text})" if text else ""
