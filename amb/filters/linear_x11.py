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
    """Adjust a series by the linear X-11 filter, and split its trend-cycle by the HP filter.

    This is X-11 as a fixed additive filter, with 3×3 and then 3×5 seasonal averages, and without the treatment of
    extreme values. For the full X-11 of the statistical offices, use ``amb.decompose(..., method="x11")``.

    Parameters
    ----------
    y : series or path
        One series: a list, an array, a pandas or polars object, or the path of a file.
    extend : "arima", amb.Arima or False, default "arima"
        The model whose forecasts and backcasts extend the series, and which interpolates missing values.
        ``"arima"`` chooses and estimates one, and an ``amb.Arima`` is used with its coefficients as given. With
        False, about seven years at each end have no estimate, and missing values are filled by a straight line.
    henderson : int, optional
        The length of Henderson's moving average for the trend-cycle: an odd number of observations, at least 5.
        The default is 5 quarters, or 13 months.
    lamb : float, optional
        The HP parameter λ. The default is 1600 for quarterly data, and has the same cut-off at other frequencies.
    cutoff : float, optional
        In place of ``lamb``: the length in years of the wave that goes half to the trend and half to the cycle.
    log : bool, default False
        Filter the natural logs. The trend is then in the units of the data, and the other components are factors
        near 1: a cycle of 1.02 is 2% above trend.
    period : int, optional
        Observations a year. By default it is read from the dates.
    start : str or date, optional
        The first date of a series that has no dates, such as ``"1990Q1"``.
    column : str, optional
        The column to filter, if the table has several.

    Returns
    -------
    FilterResult
        Its ``components`` are ``date, observed, trend, cycle, seasonal, irregular, trend_cycle, adjusted``. Its
        ``parameters`` hold the ``model`` that extended the series.

    References
    ----------
    Kaiser and Maravall (1999), section 2.

    Examples
    --------
    The seasonal factors of the last four quarters:

    >>> gas = amb.datasets.load("uk_gas")
    >>> result = amb.filters.x11(gas, extend=amb.Arima.airline(), log=True)
    >>> result.components["seasonal"].tail(4).round(2).to_list()
    [1.84, 0.92, 0.47, 1.25]
    """
    sample = Sample("x11", y, period, start, column, log)
    return _x11_then_hp(sample, "trend_cycle", extend, henderson, lamb, cutoff)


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
    """Adjust a series by the linear X-11 filter, and apply the HP filter to the adjusted series.

    This is the standard business cycle, which Kaiser and Maravall call HP-X11. Unlike the cycle of ``x11``, it keeps
    the short-lived noise, so there is no irregular.

    Parameters
    ----------
    y : series or path
        One series: a list, an array, a pandas or polars object, or the path of a file.
    lamb : float, optional
        The HP parameter λ. The default is 1600 for quarterly data, and has the same cut-off at other frequencies.
    cutoff : float, optional
        In place of ``lamb``: the length in years of the wave that goes half to the trend and half to the cycle.
    extend : "arima", amb.Arima or False, default "arima"
        The model whose forecasts and backcasts extend the series, and which interpolates missing values.
        ``"arima"`` chooses and estimates one, and an ``amb.Arima`` is used with its coefficients as given. With
        False, about seven years at each end have no estimate, and missing values are filled by a straight line.
    henderson : int, optional
        The length of Henderson's moving average for the trend-cycle: an odd number of observations, at least 5.
        The default is 5 quarters, or 13 months.
    log : bool, default False
        Filter the natural logs. The trend is then in the units of the data, and the other components are factors
        near 1: a cycle of 1.02 is 2% above trend.
    period : int, optional
        Observations a year. By default it is read from the dates.
    start : str or date, optional
        The first date of a series that has no dates, such as ``"1990Q1"``.
    column : str, optional
        The column to filter, if the table has several.

    Returns
    -------
    FilterResult
        Its ``components`` are ``date, observed, trend, cycle, seasonal, adjusted``. Its ``parameters`` hold the
        ``model`` that extended the series.

    References
    ----------
    Kaiser and Maravall (1999), section 2.

    Examples
    --------
    >>> gas = amb.datasets.load("uk_gas")
    >>> result = amb.filters.hp_x11(gas, extend=amb.Arima.airline(), log=True)
    >>> result.components["cycle"].tail(4).round(2).to_list()
    [1.01, 1.05, 1.14, 0.95]
    """
    sample = Sample("hp_x11", y, period, start, column, log)
    return _x11_then_hp(sample, "adjusted", extend, henderson, lamb, cutoff)


def adjustment_weights(period: int, henderson: int | None = None) -> Array:
    """Return the symmetric weights under the 3x3 and 3x5 seasonal filters: 57 quarterly, 169 monthly."""
    length = henderson or _usual_henderson(period)
    return linear.adjustment_weights(period, Chosen(("3x3",), length, ("3x5",), length))


def _usual_henderson(period: int) -> int:
    return max(5, period // 2 * 2 + 1)


def _x11_then_hp(
    sample: Sample, hp_input: str, extend: Any, henderson: int | None, lamb: Any, cutoff: Any
) -> FilterResult:
    """Run X-11, and then the HP filter on its `hp_input`, which is "adjusted" or "trend_cycle"."""
    period = sample.period
    if period is None or period == 1:
        raise InputError(
            f"{sample.method} needs seasons, and this series shows none. Give period= (observations a year) "
            "if it has them, or use hp."
        )
    henderson = _usual_henderson(period) if henderson is None else whole("henderson", henderson, 5)
    if henderson % 2 == 0 or henderson > len(sample.x):
        raise InputError(f"henderson must be odd, and no longer than the {len(sample.x)} dates; got {henderson}.")
    lamb = fixed_lamb(sample, lamb, cutoff)
    parameters: dict[str, Any] = {"period": period, "henderson": henderson, "lamb": lamb}

    weights = {"adjusted": adjustment_weights(period, henderson)}
    if hp_input == "trend_cycle":
        weights["trend_cycle"] = np.convolve(weights["adjusted"], henderson_weights(henderson))
    half_width = len(weights[hp_input]) // 2

    if extend is False or extend is None:
        sample.need_values(2 * half_width + 3, "Use a longer series, or extend='arima'")
        model = None
        added = 0
        x = sample.interpolated()
    else:
        if isinstance(extend, str) and period > arima.model.LARGEST_PERIOD:
            raise InputError(f"No seasonal ARIMA model has a period of {period}. Use extend=False.")
        fit = fit_arima(sample, extend)
        model = fit.model
        parameters["model"] = model
        # The filtered forecasts follow the AR recursion only once the filter no longer reaches the data.
        added = 2 * half_width + margin(model)
        x = arima.extend(fit, added, added)

    filtered = {name: _moving_average(x, each) for name, each in weights.items()}
    defined = slice(half_width, -half_width)
    cycle = np.full(len(x), np.nan)
    if model is None:
        _, cycle[defined] = hp_split(filtered[hp_input][defined], lamb)
    else:
        cycle[defined] = continued_hp_cycle(filtered[hp_input][defined], model, lamb)
    columns = {name: values[added : len(x) - added] for name, values in _components(x, filtered, cycle).items()}
    return sample.result(columns, parameters, partial(_response, weights, lamb))


def _moving_average(x: Array, weights: Array) -> Array:
    """Apply symmetric weights. The dates at each end that they cannot reach get NaN."""
    return np.pad(np.convolve(x, weights, "valid"), len(weights) // 2, constant_values=np.nan)


def _components(series: Array, filtered: dict[str, Array], cycle: Array) -> dict[str, Array]:
    """Return every component as a difference of the filtered ones. This holds for values and for gains alike."""
    adjusted = filtered["adjusted"]
    seasonal = series - adjusted
    if "trend_cycle" not in filtered:
        return {"trend": adjusted - cycle, "cycle": cycle, "seasonal": seasonal, "adjusted": adjusted}
    trend_cycle = filtered["trend_cycle"]
    return {
        "trend": trend_cycle - cycle,
        "cycle": cycle,
        "seasonal": seasonal,
        "irregular": adjusted - trend_cycle,
        "trend_cycle": trend_cycle,
        "adjusted": adjusted,
    }


def _response(weights: dict[str, Array], lamb: float, omega: Array) -> Responses:
    """Return the frequency responses of all components, from the symmetric weights of X-11 and the HP gain."""
    lag = np.exp(-1j * omega)
    gains = {name: (np.polyval(each, lag) / lag ** (len(each) // 2)).real for name, each in weights.items()}
    hp_input = gains.get("trend_cycle", gains["adjusted"])
    cycle = HodrickPrescott(lamb).cycle_gain(omega) * hp_input
    return _components(np.ones(len(omega)), gains, cycle)
