"""Find an admissible model near one that has no decomposition."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from amb.arima.model import FACTORS, Arima
from amb.components.canonical import split
from amb.errors import ModelError

_ROUTES = (("seasonal_ma",), ("seasonal_ar", "seasonal_ma"), ("ar", "ma"), FACTORS)
_SLACK = 1e-3  # the search ends within this irregular variance of the boundary


def nearest_admissible(model: Arima, loglik: Callable[[Arima], float]) -> Arima:
    """Return the likeliest of the models reached by shrinking some factors' roots just far enough.

    Pure differences have a decomposition, so shrinking every root towards zero always ends in one.
    The orders stay as they are.
    """
    routes = dict.fromkeys(tuple(name for name in route if getattr(model, name)) for route in _ROUTES)
    noise = split(model)[1]
    found = [near for route in routes if route and (near := _boundary(model, route, noise)) is not None]
    if not found:
        raise ModelError(
            f"{model} has no admissible decomposition, nor has any model near it. Use fewer differences."
        )
    return found[0] if len(found) == 1 else max(found, key=loglik)


def _boundary(model: Arima, names: Sequence[str], noise: float) -> Arima | None:
    """Find where the irregular variance crosses zero on one route, by false position (Illinois)."""
    inside, outside, best = 0.0, 1.0, _shrunk(model, names, 0.0)
    above, below, last_side = split(best)[1], max(noise, -1e3), 0
    if above < 0:
        return None
    slack = above
    for _ in range(30):
        if slack <= _SLACK or outside - inside < 1e-3:
            break
        scale = inside + (outside - inside) * min(max((above - _SLACK / 2) / (above - below), 0.05), 0.95)
        trial = _shrunk(model, names, scale)
        if (value := split(trial)[1]) >= 0:
            inside, above, slack, best = scale, value, value, trial
            below, last_side = below / 2 if last_side > 0 else below, 1
        else:
            outside, below = scale, max(value, -1e3)
            above, last_side = above / 2 if last_side < 0 else above, -1
    return best


def _shrunk(model: Arima, names: Sequence[str], scale: float) -> Arima:
    factors: dict[str, Any] = {
        name: [c * scale**lag for lag, c in enumerate(getattr(model, name), 1)] for name in names
    }
    return replace(model, **factors)
