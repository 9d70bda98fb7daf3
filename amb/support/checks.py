"""Checks on plain arguments. Each returns the value in its plain Python type."""

import math
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from amb.errors import InputError
from amb.support.wording import listed

LONGEST_HORIZON = 100_000  # periods
MOST_TERMS = 2_000
MOST_ARIMA_TERMS = 1_000  # fewer, since a model is fitted many times while it is identified
MOST_TERM_VALUES = 10_000_000  # terms times dates: 80 MB, of which a fit holds several copies


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


def between(name: str, value: Any, lower: float, upper: float = math.inf) -> float:
    """Require a finite number strictly between the limits."""
    if not (_is_number(value) and lower < value < upper):
        limits = f"above {lower:g}" if upper == math.inf else f"between {lower:g} and {upper:g}"
        raise InputError(f"{name}={value!r} must be a finite number {limits}.")
    return float(value)


def whole(name: str, value: Any, least: int) -> int:
    """Require a whole number of at least `least`."""
    if not (_is_number(value) and value == int(value) and value >= least):
        raise InputError(f"{name}={value!r} must be a whole number, {least} or more.")
    return int(value)


def periods_ahead(name: str, value: Any, least: int, most: int = LONGEST_HORIZON) -> int:
    """Require a horizon of at least `least`, and within the limit."""
    horizon = whole(name, value, least)
    if horizon > most:
        raise InputError(f"{name}={value!r} is beyond the limit of {most:,} periods. Ask for fewer.")
    return horizon


def limit_terms(count: int, dates: int, what: str, ceiling: int = MOST_TERMS) -> None:
    """Refuse a regression that would take minutes, or whose matrix would not fit in memory."""
    most = min(ceiling, MOST_TERM_VALUES // max(dates, 1))
    if count > most:
        raise InputError(f"There are {count:,} {what}, and the limit at this length is {most:,}. Give fewer.")


def switch(name: str, value: Any) -> bool:
    """Require True or False, so that a string such as "no" is not taken for True."""
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name}={value!r} must be True or False.")
    return bool(value)


def one_of(name: str, value: Any, *choices: str) -> str:
    """Require one of a few words."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name}={value!r} must be {listed(map(repr, choices), last=' or ')}.")
    return value


def positive(name: str, value: Any) -> float:
    """Require a finite number above zero."""
    if not (_is_number(value) and value > 0):
        raise InputError(f"{name}={value!r} must be a positive, finite number.")
    return float(value)


def frequencies(omega: ArrayLike) -> NDArray[np.float64]:
    """Require finite frequencies."""
    try:
        values = np.asarray(omega, dtype=np.float64)
    except (TypeError, ValueError):
        values = np.array(np.nan)
    if not np.isfinite(values).all():
        raise InputError(f"omega must hold finite frequencies, in radians an observation; got {omega!r}.")
    return values
