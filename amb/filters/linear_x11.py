"""The linear X-11 filter, additive and without the treatment of extreme values, and the HP filter after it."""

from functools import partial
from typing import Any, Literal

import numpy as np

from amb import arima
from amb.arima import Arima
from amb.components.hp import HodrickPrescott
from amb.errors import InputError
from amb.filters.extension import continued_hp_cycle, fit_arima, margin
from amb.filters.hodrick_prescott import fixed_lamb, hp_split
from amb.filters.result import FilterResult, Responses
from amb.filters.sample import Sample
from amb.support.checks import whole
from amb.support.types import Array, Data, When
from amb.x11 import linear
from amb.x11.passes import Chosen
from amb.x11.trend import henderson_weights


def x11(
    y: Data,
    *,
    extend: Arima | Literal["arima"] | bool = "arima",
    henderson: int | None = None,
    lamb: float | None = None,
    cutoff: float | None = None,
    log: bool = False,
    period: int | None = None,
    start: When | None = None,
    column: str | None = None,
) -> FilterResult:
    """Split `y` by the linear X-11 filter into `trend_cycle`, `seasonal` and `irregular`, with `adjusted`.

    The HP filter, set by `lamb` or `cutoff`, splits the trend-cycle into `trend` and `cycle`. The ends come
    from the forecasts and backcasts of an automatic ARIMA model, or of the `amb.Arima` in `extend`; with
    `extend=False` they are null. `henderson` is the length of the trend's average: 5 quarters, or 13 months.
    """
    return _x11(Sample("x11", y, period, start, column, log), "trend_cycle", extend, henderson, lamb, cutoff)


def hp_x11(
    y: Data,
    lamb: float | None = None,
    *,
    cutoff: float | None = None,
    extend: Arima | Literal["arima"] | bool = "arima",
    henderson: int | None = None,
    log: bool = False,
    period: int | None = None,
    start: When | None = None,
    column: str | None = None,
) -> FilterResult:
    """Apply the HP filter to the series as `x11` adjusts it (Kaiser and Maravall 1999, section 2).

    The cycle keeps the noise, so there is no `irregular`. The keywords are those of `x11`.
    """
    return _x11(Sample("hp_x11", y, period, start, column, log), "adjusted", extend, henderson, lamb, cutoff)


def adjustment_weights(period: int, henderson: int | None = None) -> Array:
    """Return the symmetric weights under the 3x3 and 3x5 seasonal filters: 57 quarterly, 169 monthly."""
    length = henderson or _usual_henderson(period)
    return linear.adjustment_weights(period, Chosen(("3x3",), length, ("3x5",), length))


def _usual_henderson(period: int) -> int:
    return max(5, period // 2 * 2 + 1)


def _x11(sample: Sample, source: str, extend: Any, henderson: int | None, lamb: Any, cutoff: Any) -> FilterResult:
    if sample.period is None or sample.period == 1:
        raise InputError(
            f"{sample.method} needs seasons, and this series shows none. Give period= (observations a year) "
            "if it has them, or use hp."
        )
    length = _usual_henderson(sample.period) if henderson is None else whole("henderson", henderson, 5)
    if length % 2 == 0 or length > len(sample.x):
        raise InputError(f"henderson must be odd, and no longer than the {len(sample.x)} dates; got {length}.")
    value = fixed_lamb(sample, lamb, cutoff)
    parameters: dict[str, Any] = {"period": sample.period, "henderson": length, "lamb": value}
    weights = {"adjusted": adjustment_weights(sample.period, length)}
    if source == "trend_cycle":
        weights[source] = np.convolve(weights["adjusted"], henderson_weights(length))
    half_width = len(weights[source]) // 2

    if extend is False or extend is None:
        sample.need_values(2 * half_width + 3, "Use a longer series, or extend='arima'")
        x, fit, ends = sample.bridged(), None, 0
    else:
        if isinstance(extend, str) and sample.period > arima.model.LARGEST_PERIOD:
            raise InputError(f"No seasonal ARIMA model has a period of {sample.period}. Use extend=False.")
        fit = fit_arima(sample, extend)
        # The filtered forecasts follow the AR recursion only once the filter has left the data behind.
        parameters["model"], ends = fit.model, 2 * half_width + margin(fit.model)
        x = arima.extend(fit, ends, ends)
    parts = {name: _moving_average(x, w) for name, w in weights.items()}
    inner, cycle = parts[source][half_width:-half_width], np.full(len(x), np.nan)
    cycle[half_width:-half_width] = continued_hp_cycle(inner, fit.model, value) if fit else hp_split(inner, value)[1]
    columns = {name: part[ends : len(x) - ends] for name, part in _components(x, parts, cycle).items()}
    return sample.result(columns, parameters, partial(_response, weights, value))


def _moving_average(x: Array, weights: Array) -> Array:
    return np.pad(np.convolve(x, weights, "valid"), len(weights) // 2, constant_values=np.nan)


def _components(whole: Array, parts: dict[str, Array], cycle: Array) -> dict[str, Array]:
    """Return every component as a difference of the filtered ones, for values and for gains alike."""
    adjusted, smooth = parts["adjusted"], parts.get("trend_cycle")
    columns = {
        "trend": (adjusted if smooth is None else smooth) - cycle,
        "cycle": cycle,
        "seasonal": whole - adjusted,
    }
    if smooth is not None:
        columns |= {"irregular": adjusted - smooth, "trend_cycle": smooth}
    return columns | {"adjusted": adjusted}


def _response(weights: dict[str, Array], lamb: float, omega: Array) -> Responses:
    lag = np.exp(-1j * omega)
    gains = {name: (np.polyval(w, lag) / lag ** (len(w) // 2)).real for name, w in weights.items()}
    cycle = HodrickPrescott(lamb).cycle_gain(omega) * gains.get("trend_cycle", gains["adjusted"])
    return _components(np.ones(len(omega)), gains, cycle)
