"""Checks on the filters' keywords. Each returns the value in its plain Python type."""

import math
from numbers import Real
from typing import Any

import numpy as np

from amb.errors import InputError


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


def between(name: str, value: Any, lower: float, upper: float = math.inf) -> float:
    """Require a finite number strictly between the limits."""
    if not (_is_number(value) and lower < value < upper):
        limits = f"above {lower:g}" if upper == math.inf else f"between {lower:g} and {upper:g}"
        raise InputError(f"{name} must be a finite number {limits}; got {value!r}.")
    return float(value)


def whole(name: str, value: Any, least: int) -> int:
    """Require a whole number of at least `least`."""
    if not (_is_number(value) and value == int(value) and value >= least):
        raise InputError(f"{name} must be a whole number, {least} or more; got {value!r}.")
    return int(value)


def switch(name: str, value: Any) -> bool:
    """Require True or False, so that a string such as "no" is not taken for True."""
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} must be True or False; got {value!r}.")
    return bool(value)


def one_of(name: str, value: Any, *choices: str) -> str:
    """Require one of a few words."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be {' or '.join(map(repr, choices))}; got {value!r}.")
    return value
