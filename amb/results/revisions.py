"""`amb.revisions`: how far a fixed filter's latest estimate will be revised, under a model."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NoReturn, get_args

import numpy as np

from amb import filters
from amb.arima.model import Arima, require_invertible, require_stationary
from amb.components.revisions import Revisions
from amb.errors import InputError
from amb.filters.ends import EndRevisions, require_finite_revisions, sample_length
from amb.filters.innovations import revision_weights
from amb.filters.result import FilterResult, values_of
from amb.spec.foreign import as_arima
from amb.support.checks import one_of, switch
from amb.support.notes import captured_warnings
from amb.support.types import Array, FilterComponent, LinearFilter

# The keywords of a filter that describe its data, and so have no meaning for a model.
_ABOUT_DATA = ("y", "log", "breaks", "times", "start", "column", "extend")


def revisions(
    method: LinearFilter, model: Any, *, component: FilterComponent = "cycle", extended: bool = True, **options: Any
) -> Revisions:
    """Return how a linear filter's estimate at the end of a long series will be revised, if a model holds.

    It needs no data, and the model needs no admissible decomposition.

    Parameters
    ----------
    method : str
        A filter of ``amb.filters``, such as "hp", "hp_x11" or "christiano_fitzgerald". Those that estimate a
        parameter from the series are not linear, and are refused.
    model : amb.Arima, or a fitted statsmodels ARIMA or SARIMAX
        The model of the values that are filtered. The filter's defaults follow its period.
    component : str, default "cycle"
        Any component that the filter extracts.
    extended : bool, default True
        Whether the model's forecasts continue the series before it is filtered, which gives the smallest
        revisions. If False, the filter's own end weights are used.
    **options
        The filter's settings, such as ``lamb=400``, and ``period=`` for a model that has none.

    Returns
    -------
    Revisions
        ``weights`` (ξ₁, ξ₂, ...), ``sd``, ``periods(share)`` and ``growth_sd(lag)``, in standard deviations of the
        model's innovations.

    Notes
    -----
    With ``extended=False``, ``weights`` are still those of the innovations to come. The other members also count the
    revision that corrects the weights of past innovations. To find it, the filter is run once for each innovation on
    a sample of 256 to 8,192 dates, which can take some twenty seconds for a monthly ``trend_cycle``.

    A filter's own end weights allow only so many differences in the model. With more, the revisions would grow with
    the length of the sample, and ``ModelError`` is raised. The limits are:

    - ``hp`` and ``generalized_hp``: d ≤ 2.
    - ``trend_cycle``: d + D ≤ ``trend_order``, and D = 1 only with ``seasonal=True``.
    - ``exponential_smoothing`` and ``christiano_fitzgerald``: d ≤ 1.
    - ``butterworth`` and ``hamming``: d ≤ 1; or 2 with ``fold=True``; or 0 with ``drift=False``.
    - ``baxter_king``, ``x11`` and ``hp_x11`` have no end weights, so they need ``extended=True``.

    References
    ----------
    Kaiser and Maravall (1999), section 3.

    Examples
    --------
    >>> walk = amb.Arima(d=1, period=4)
    >>> amb.revisions("hp", walk)
    Revisions(sd=0.9133, periods(0.95)=8)
    >>> round(amb.revisions("hp", walk, extended=False).sd, 2)
    1.21
    """
    extended = switch("extended", extended)
    _require_linear(method, options)
    model = _with_period(as_arima(model), options.pop("period", None))
    require_stationary(model)
    require_invertible(model)
    run = _filter(method, model, options)
    with_forecasts = Revisions(revision_weights(partial(_component, run, component), model))
    if extended or not with_forecasts.sd:
        return with_forecasts

    weights = with_forecasts.weights
    require_finite_revisions(run(np.zeros(2 * len(weights))), model)
    if method in ("trend_cycle", "exponential_smoothing"):
        # A long series knows its drift. Estimating it would add an error that falls only as 1/n.
        run = partial(run, drift=False)
    return EndRevisions(weights, model, partial(_component, run, component), sample_length(with_forecasts, model))


def _component(run: Callable[[Array], FilterResult], component: str, x: Array) -> Array:
    """Run a filter on some values, and return one component."""
    with captured_warnings():  # the filter's warnings would be about an impulse response
        return values_of(run(x), component)


def _require_linear(method: Any, options: dict[str, Any]) -> None:
    """Refuse a filter whose weights depend on the series."""

    def refuse(estimated: str, remedy: str) -> NoReturn:
        raise InputError(
            f"{method} is not a linear filter here: it estimates {estimated} from the series, so a model alone does "
            f"not give its revisions. {remedy}, or measure them on data with amb.compare(..., real_time=True)."
        )

    if method in ("hamilton", "beveridge_nelson"):
        refuse("its coefficients", "Choose a filter with fixed weights, such as 'hp'")
    one_of("method", method, *get_args(LinearFilter))
    if method == "trend_cycle" and options.get("estimate"):
        refuse("the cycle's length and damping", "Leave out estimate=")
    if isinstance(options.get("lamb"), str):
        refuse("λ", "Give lamb a number")
    if method == "generalized_hp" and options.get("lamb") is None and options.get("cutoff") is None:
        refuse("λ", "Give lamb= or cutoff=")
    if options.get("cycle") == "ar1" and options.get("rho") is None:
        refuse("the cycle's autocorrelation", "Give rho=")


def _with_period(model: Arima, period: Any) -> Arima:
    if period is None:
        return model
    if model.period not in (None, period):
        raise InputError(f"period={period!r} contradicts the model's period of {model.period}. Leave it out.")
    return replace(model, period=period)


def _filter(method: str, model: Arima, options: dict[str, Any]) -> Callable[..., FilterResult]:
    """Return the filter with its settings, as a function of the values alone."""
    function = getattr(filters, method)
    keywords = inspect.signature(function).parameters
    settings = [name for name in keywords if name not in _ABOUT_DATA]
    if unknown := options.keys() - set(settings):
        raise InputError(
            f"The revisions of {method} take no {min(unknown)}=. The model describes the values as they are filtered, "
            f"and the settings are component, extended, {', '.join(settings)}."
        )
    period = None if model.period is None else round(model.period)
    no_forecasts = {"extend": False} if "extend" in keywords else {}
    return partial(function, period=period, **no_forecasts, **options)
