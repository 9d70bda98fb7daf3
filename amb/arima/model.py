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
from amb.pickles import PickledByForm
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
class Arima(PickledByForm):
    """A seasonal ARIMA model, φ(B)Φ(Bˢ)[(1 - B)ᵈ(1 - Bˢ)ᴰx - μ] = θ(B)Θ(Bˢ)a.

    The signs are those of statsmodels and R: ``ar=(0.7,)`` is 1 - 0.7B, and ``ma=(-0.4,)`` is 1 - 0.4B. Give the model
    to ``amb.decompose`` as ``model=``, or study it without data by ``amb.canonical``. All arguments are keywords.

    Parameters
    ----------
    ar : sequence of float, default ()
        The regular AR coefficients, from lag 1. There may be up to 24.
    d : int, default 0
        The number of regular differences, up to 3.
    ma : sequence of float, default ()
        The regular MA coefficients, from lag 1. There may be up to 24.
    seasonal_ar : sequence of float, default ()
        The seasonal AR coefficients, from lag s. There may be up to 4.
    seasonal_d : int, default 0
        The number of seasonal differences, up to 2.
    seasonal_ma : sequence of float, default ()
        The seasonal MA coefficients, from lag s. There may be up to 4.
    period : int or float, optional
        The seasonal period s, in observations: a whole number up to 52, or 52.1775 for weeks. By default the model
        takes the period of the data. At 52.1775, Bˢ stands for 0.8225B⁵² + 0.1775B⁵³, and the seasonal orders must be
        (0, 1, 1), (0, 1, 0) or none.
    mean : bool, default False
        Whether the differenced series has a mean μ. Its value is estimated from the data.

    Raises
    ------
    InputError
        If a coefficient is not a finite number, or an order is beyond its limit.

    References
    ----------
    Box and Jenkins (1970).

    Examples
    --------
    >>> print(amb.Arima(ar=[0.3], d=1, ma=[-0.5], mean=True))
    ARIMA(1,1,1) with AR (1 - 0.3B) and MA (1 - 0.5B) and a mean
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
            if name in FACTORS:
                object.__setattr__(self, name, _coefficients(name, getattr(self, name)))
                check_order(name, len(getattr(self, name)), largest)
            else:
                object.__setattr__(self, name, whole(name, getattr(self, name), 0))
                check_order(name, getattr(self, name), largest)
        object.__setattr__(self, "period", _period(self.period, self.seasonal_order))
        object.__setattr__(self, "mean", switch("mean", self.mean))

    @classmethod
    def airline(cls, theta: float = -0.4, seasonal_theta: float = -0.6, period: float | None = None) -> "Arima":
        """Return the airline model, (1 - B)(1 - Bˢ)x = (1 + θB)(1 + ΘBˢ)a.

        Parameters
        ----------
        theta : float, default -0.4
            The regular MA coefficient θ. The nearer it is to -1, the more stable the trend.
        seasonal_theta : float, default -0.6
            The seasonal MA coefficient Θ. The nearer it is to -1, the more stable the seasonal pattern.
        period : int or float, optional
            The seasonal period s, in observations. By default the model takes the period of the data.

        Returns
        -------
        Arima
            The ARIMA(0,1,1)(0,1,1) model, without a mean.

        References
        ----------
        Box and Jenkins (1970).

        Examples
        --------
        >>> print(amb.Arima.airline(-0.4, -0.6, period=12))
        ARIMA(0,1,1)(0,1,1)[12] with MA (1 - 0.4B)(1 - 0.6B¹²)
        """
        return cls(d=1, ma=(theta,), seasonal_d=1, seasonal_ma=(seasonal_theta,), period=period)

    @property
    def order(self) -> tuple[int, int, int]:
        """The regular orders (p, d, q): of the AR part, the differences and the MA part.

        Examples
        --------
        >>> amb.Arima(ar=[0.5, 0.2], d=1).order
        (2, 1, 0)
        """
        return len(self.ar), self.d, len(self.ma)

    @property
    def seasonal_order(self) -> tuple[int, int, int]:
        """The seasonal orders (P, D, Q): of the AR part, the differences and the MA part.

        Examples
        --------
        >>> amb.Arima.airline().seasonal_order
        (0, 1, 1)
        """
        return len(self.seasonal_ar), self.seasonal_d, len(self.seasonal_ma)

    @cached_property
    def polynomials(self) -> Polynomials:
        """The model multiplied out, as four arrays of coefficients in rising powers of B.

        They are ``stationary``, the stationary AR part; ``differences``; ``ar``, the product of those two; and ``ma``.
        The arrays are shared, so do not write to them. A model with seasonal terms needs a period.

        Examples
        --------
        >>> amb.Arima(ar=[0.5], d=1).polynomials.ar.tolist()
        [1.0, -1.5, 0.5]
        """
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
        """Return the pseudo-spectrum of the model at some frequencies.

        Parameters
        ----------
        omega : float or array_like
            Frequencies in radians, from 0 to π. A wave of n periods has the frequency 2π/n.

        Returns
        -------
        numpy.ndarray
            The squared gain of the MA polynomial over that of the whole AR polynomial, with no factor of 2π. It is a
            multiple of the innovation variance, and is infinite at a unit root.

        Examples
        --------
        >>> amb.Arima(ar=[0.5]).spectrum([0.0, 1.0]).round(2).tolist()
        [4.0, 1.41]
        """
        omega = frequencies(omega)
        with np.errstate(divide="ignore"):  # infinite at a unit root
            return squared_gain(self.polynomials.ma, omega) / squared_gain(self.polynomials.ar, omega)

    def __str__(self) -> str:
        terms = []
        for side in ("ar", "ma"):
            text = _spell(factor(self, side), 1) + _spell(factor(self, f"seasonal_{side}"), self.period)
            if text:
                terms.append(f"{side.upper()} {text}")
        if self.mean:
            terms.append("a mean")
        if not terms:
            return orders_label(self)
        return f"{orders_label(self)} with {' and '.join(terms)}"


def unchecked(factors: Sequence[Sequence[float]], d: int, seasonal_d: int, period: float | None, mean: bool) -> Arima:
    """Return a model from its four `FACTORS` and the rest, all of the right types. Checks would slow a search."""
    model = object.__new__(Arima)
    fields = vars(model)
    fields["ar"], fields["ma"], fields["seasonal_ar"], fields["seasonal_ma"] = factors
    fields["d"] = d
    fields["seasonal_d"] = seasonal_d
    fields["period"] = period
    fields["mean"] = mean
    return model


def is_fractional(model: Arima) -> bool:
    """Say whether the model has a 1 - Bˢ with a fractional s, whose seasonal sum is a stationary factor."""
    return bool(model.seasonal_d and (model.period or 1) % 1)


def orders_label(model: Arima) -> str:
    """Return a label such as ARIMA(0,1,1)(0,1,1)[12]."""
    label = "ARIMA({},{},{})".format(*model.order)
    if any(model.seasonal_order):
        label += "({},{},{})".format(*model.seasonal_order)
        if model.period:
            label += f"[{model.period}]"
    return label


def factor(model: Arima, name: str, step: float = 1) -> Array:
    """Return one of the model's four `FACTORS` as a polynomial in B to the power `step`."""
    coefficients = getattr(model, name)
    if not coefficients:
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
        root = largest_root(model, name)
        if root >= 1 - 1e-9:
            raise ModelError(
                f"{model} is not stationary after differencing: `{name}` has a root of modulus {root:.4g}. "
                f"Give a unit root as `{difference}`, and keep the other roots below 1."
            )


def require_invertible(model: Arima) -> None:
    root = max(largest_root(model, "ma"), largest_root(model, "seasonal_ma"))
    if root >= 1:
        raise ModelError(
            f"{model} is not invertible: it has an MA root of modulus {root:.4g}. "
            "Keep MA roots below 1, or call `amb.decompose`, which moves them below 1."
        )


def with_bounded_ma(model: Arima) -> Arima:
    """Return the model with its MA roots where the filters keep their accuracy, or the model itself if they are.

    That is within `MA_RADIUS`, and further in where several roots lie at one frequency.
    """
    for radius in (MA_RADIUS, 0.97, 0.95, 0.9):
        model = with_ma_within(model, radius)
        if not _nearly_cancels_unit_root(model):
            break
    return model


def with_ma_within(model: Arima, radius: float) -> Arima:
    """Shrink MA roots to a radius. One beyond 1 first becomes its reciprocal, which only rescales the spectrum."""
    for name in ("ma", "seasonal_ma"):
        if largest_root(model, name) > radius + 1e-4:  # a multiple root on the bound is found to 1e-5
            roots = inverse_roots(factor(model, name))
            size = np.abs(roots)
            bounded = from_inverse_roots(roots / size * np.minimum(np.minimum(size, 1 / size), radius))
            change: dict[str, Any] = {name: np.round(bounded[1:], 14)}
            model = replace(model, **change)
    return model


def _nearly_cancels_unit_root(model: Arima) -> bool:
    """Say whether |θ| is so small at a unit root's frequency that the estimates would keep under six digits."""
    unit_roots = model.d + model.seasonal_d
    period = model.period or 1
    if len(model.ma) + len(model.seasonal_ma) <= 2 and len(model.seasonal_ma) <= 1 and unit_roots <= 3:
        return False
    gains = np.sqrt(squared_gain(model.polynomials.ma, 2 * np.pi * np.arange(period // 2 + 1) / period))
    least_at_zero = 9e-7 if unit_roots <= 3 else 9e-5
    least_at_seasons = {0: 0.0, 1: 1e-5, 2: 2e-3}[model.seasonal_d]
    return bool(gains[0] < least_at_zero or gains[1:].min(initial=1.0) < least_at_seasons)


def check_order(name: str, order: int, largest: int) -> None:
    if order > largest:
        raise InputError(f"`{name}` is of order {order}, and the limit is {largest}. Use a smaller model.")


def _period(period: Any, seasonal_order: tuple[int, int, int]) -> float | None:
    """Check a model's period, and that its seasonal orders can go with it."""
    if period is None:
        return None
    if isinstance(period, float) and math.isclose(period, WEEKS_A_YEAR):
        if seasonal_order not in FRACTIONAL_ORDERS:
            raise InputError(
                f"period={WEEKS_A_YEAR} takes the seasonal orders (0, 1, 1), (0, 1, 0) or none, and these are "
                f"{seasonal_order}. Give period=52."
            )
        return WEEKS_A_YEAR
    period = whole("period", period, 1)
    check_order("period", period, LARGEST_PERIOD)
    if period == 1 and any(seasonal_order):
        raise InputError("A model with period 1 has no seasons. Leave out its seasonal terms.")
    return period


def _coefficients(name: str, values: Any) -> tuple[float, ...]:
    try:
        coefficients = tuple(map(float, values))
    except (TypeError, ValueError):
        coefficients = (math.nan,)
    if isinstance(values, str) or not math.isfinite(sum(coefficients)):
        raise InputError(f"{name}={values!r} must be a sequence of finite numbers, such as {name}=(-0.4,).")
    return coefficients


def _spell(polynomial: Array, step: float | None) -> str:
    """Write a factor in powers of B to the `step`, as in (1 - 0.6B¹²). An unknown step is written s."""
    superscripts = str.maketrans("0123456789s.", "⁰¹²³⁴⁵⁶⁷⁸⁹ˢ·")
    terms = ""
    for lag, value in enumerate(polynomial[1:], 1):
        power = str(lag * step) if step else f"{lag}s"
        power = {"1": "", "1s": "s"}.get(power, power)
        sign = "-" if value < 0 else "+"
        terms += f" {sign} {abs(value):.3g}B{power.translate(superscripts)}"
    return f"(1{terms})" if terms else ""
