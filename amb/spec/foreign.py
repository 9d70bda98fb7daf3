"""Take a fitted statsmodels ARIMA or SARIMAX as the model, without importing statsmodels."""

from typing import Any

import numpy as np

from amb.arima.model import Arima
from amb.errors import InputError


def as_arima(given: Any) -> Arima:
    """Return the value of `model=` as an `Arima`."""
    if isinstance(given, Arima):
        return given
    model = getattr(given, "model", None)
    if not hasattr(given, "polynomial_seasonal_ar") or not hasattr(model, "seasonal_periods"):
        hint = "Call its fit() first." if hasattr(given, "fit") else "For orders alone, give order=."
        raise InputError(
            f"model= needs an amb.Arima, or a fitted statsmodels ARIMA or SARIMAX, not a {type(given).__name__}. {hint}"
        )
    assert model is not None
    if model.measurement_error or model.time_varying_regression:
        raise InputError("The statsmodels model has a state beyond its ARIMA one. Fit a plain ARIMA or SARIMAX.")
    _, d, _ = model.order
    _, seasonal_d, _, period = model.seasonal_order
    # The result's polynomial_* arrays are the model's own, which its next fit or loglike overwrites.
    params = dict(zip(model.param_names, np.asarray(given.params), strict=True))

    def coefficients(prefix: str, step: int) -> list[float]:
        """Return those of one polynomial, with a zero for each lag that the model leaves out."""
        lags = [int(name.removeprefix(prefix)) for name in params if name.startswith(prefix)]
        return [params.get(f"{prefix}{lag}", 0.0) for lag in range(step, max(lags, default=0) + 1, step)]

    return Arima(
        ar=coefficients("ar.L", 1),
        d=d,
        ma=coefficients("ma.L", 1),
        seasonal_ar=coefficients("ar.S.L", period or 1),
        seasonal_d=seasonal_d,
        seasonal_ma=coefficients("ma.S.L", period or 1),
        period=period if any(model.seasonal_order[:3]) else None,
        mean=_has_mean(given, params, d + seasonal_d),
    )


def _has_mean(result: Any, params: dict[str, float], unit_roots: int) -> bool:
    """Say whether the model's trend is a mean of the differenced series, and refuse any other trend or regressor.

    SARIMAX puts its trend in the differenced series, where a mean has degree 0. ARIMA regresses the levels on it, and
    counts its terms among the exogenous regressors.
    """
    model = result.model
    degrees = _trend_degrees(model.trend)
    in_levels = not np.size(model.polynomial_trend)
    estimated = []
    for degree, name in zip(degrees, model.param_names, strict=False):  # the trend's terms are the first parameters
        if name not in result.fixed_params:
            estimated.append(degree)
        elif params[name] != 0:
            raise InputError(
                f"The statsmodels model holds its trend term {name!r} at {params[name]:g}, and amb can only estimate "
                "a mean or leave it out. Fit the model with that term free, or fixed at zero."
            )
    if estimated not in ([], [unit_roots if in_levels else 0]):
        raise InputError(
            "The statsmodels model has a time trend beyond the mean of the differenced series. "
            "Fit it without that trend, or pass the trend in regressors=."
        )
    if model.k_exog > (len(degrees) if in_levels else 0):
        raise InputError(
            "The statsmodels model has exogenous regressors, which it holds without dates. Pass its ARMA "
            "coefficients as an amb.Arima, and the regressors in regressors=."
        )
    return bool(estimated)


def _trend_degrees(trend: Any) -> list[int]:
    """Return the powers of time in statsmodels' `trend`: a name such as "ct", or a flag for each power."""
    if trend is None or isinstance(trend, str):
        return {"c": [0], "t": [1], "ct": [0, 1], "ctt": [0, 1, 2]}.get(trend or "n", [])
    return np.flatnonzero(trend).tolist()
