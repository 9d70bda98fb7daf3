"""Check each choice of a spec, and turn it into a plain value that can be compared and stored.

Each function takes the name of the choice, for its messages, and the value that was given.
"""

from typing import Any, get_args

import numpy as np

from amb.arima.model import LARGEST_ORDER, check_order
from amb.errors import InputError
from amb.io.pandas_index import fiscal_year
from amb.regressors.calendars import Calendar, CalendarTerm, parse_calendar
from amb.regressors.calendars.days import WEEKDAYS
from amb.regressors.outliers import NETTED
from amb.regressors.search import Search, search_of
from amb.regressors.year import harmonics_of
from amb.series.spelling import weekday_number
from amb.spec.fixed import as_fixed
from amb.spec.foreign import as_arima
from amb.support.checks import between, one_of, positive, switch, whole
from amb.support.types import (
    Centring,
    MethodName,
    Shocks,
)
from amb.x11.options import X11


def _method(name: str, value: Any) -> str | X11:
    if isinstance(value, X11):
        return value
    if not isinstance(value, str) or value not in get_args(MethodName):
        raise InputError(f'{name}={value!r} must be "model", "x11", or an amb.X11 with your settings.')
    return X11() if value == "x11" else value


def _log(name: str, value: Any) -> bool | str:
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if not isinstance(value, str) or value not in ("already", "percent"):
        raise InputError(
            f'{name}={value!r} must be True, False, "already" for natural logs, or "percent" for 100 times those.'
        )
    return value


def _annual_totals(name: str, value: Any) -> bool | str:
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if not isinstance(value, str) or value != "calendar_adjusted":
        raise InputError(f'{name}={value!r} must be True or False, or "calendar_adjusted" to follow those totals.')
    return value


def _order(name: str, value: Any) -> tuple[int, ...]:
    prefix = name.removesuffix("order")
    letters = "(P, D, Q)" if prefix else "(p, d, q)"
    if not isinstance(value, list | tuple | np.ndarray) or len(value) != 3:
        raise InputError(
            f"{name}={value!r} must be three whole numbers {letters}, such as (0, 1, 1). "
            "The period is that of the data."
        )
    order = tuple(whole(name, number, 0) for number in value)
    for part, number in zip(("ar", "d", "ma"), order, strict=True):
        check_order(prefix + part, number, LARGEST_ORDER[prefix + part])
    return order


def _outliers(name: str, value: Any) -> tuple[str, ...]:
    if isinstance(value, bool | np.bool_):
        return ("auto",) if value else ()
    if isinstance(value, str | Search):
        items = [value]
    elif hasattr(value, "dtype"):  # an array or a column
        items = np.asarray(value).tolist()
    else:
        items = value
    if not isinstance(items, list | tuple | set | frozenset) or not all(isinstance(x, str | Search) for x in items):
        raise InputError(f'{name}={value!r} must be False, or a list such as ["LS 2008-10", "auto"].')
    texts = [str(x) for x in items]
    if isinstance(items, set | frozenset):
        texts.sort()
    search_of(tuple(texts))  # refuses a search with wrong settings
    return tuple(texts)


def _shocks(name: str, value: Any) -> str | tuple[str, ...]:
    items = [value] if isinstance(value, str) else value
    if isinstance(items, list | tuple) and all(map(_names_shock, items)):
        return tuple(map(str, items)) or "none"
    if not isinstance(value, str) or value not in get_args(Shocks):
        raise InputError(
            f'{name}={value!r} must be "lasting", "all", "none", or a list such as ["AO 2020-03..2020-06"].'
        )
    return value


def _names_shock(text: Any) -> bool:
    return str(text).removeprefix(NETTED).strip().upper().startswith(("AO", "TC", "LS"))


def _when(value: Any, edge: str = "start") -> str | int:
    """Format a date, so that a spec holds only plain values. A fiscal Period's name would not say which days it has."""
    if hasattr(value, "asfreq") and fiscal_year(value.freq):
        return str(value.asfreq("D", edge))
    return int(value) if isinstance(value, int | np.integer) and not isinstance(value, bool) else str(value)


def _breaks(_: str, value: Any) -> tuple[str | int, ...]:
    several = hasattr(value, "__iter__") and not isinstance(value, str)
    return () if value is False else tuple(map(_when, value if several else [value]))


def _span(name: str, value: Any) -> tuple[str | int | None, ...]:
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise InputError(f'{name}={value!r} must be (first, last), such as (None, "2019-12").')
    return tuple(None if end is None else _when(end, edge) for end, edge in zip(value, ("start", "end"), strict=True))


def _calendar(_: str, value: Any) -> bool | str | Calendar | tuple[Calendar | CalendarTerm, ...]:
    """Return a switch, a country whose terms are to be tested, or the terms to force."""
    if isinstance(value, bool | np.bool_):
        return bool(value)
    country, terms = parse_calendar(value)
    if not terms:
        return country or False
    return (country, *terms) if country else tuple(terms)


def _weekday(name: str, value: Any) -> str:
    return WEEKDAYS[weekday_number(name, value)][:3].title()


CHECKS = {
    "method": _method,
    "log": _log,
    "seasonal": switch,
    "order": _order,
    "seasonal_order": _order,
    "mean": switch,
    "model": lambda _, value: as_arima(value),
    "outliers": _outliers,
    "shocks": _shocks,
    "breaks": _breaks,
    "calendar": _calendar,
    "test_regressors": switch,
    "fixed": as_fixed,
    "tc_rate": lambda name, value: between(name, value, 0, 0.9999),
    "seasonal_root": lambda name, value: between(name, value, 0, 1),
    "harmonics": harmonics_of,
    "week_ends": _weekday,
    "span": _span,
    "lamb": positive,
    "cutoff": positive,
    "long_run_growth": lambda name, value: between(name, value, -100, 10_000),
    "centring": lambda name, value: one_of(name, value, *get_args(Centring)),
    "annual_totals": _annual_totals,
}
