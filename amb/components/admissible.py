"""Find an admissible model near one that has no decomposition."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from amb.algebra.polynomials import in_powers_of, multiply
from amb.arima.cube import reflections, shape_of, with_reflections
from amb.arima.model import FACTORS, Arima, unchecked
from amb.components.canonical import irregular_variance
from amb.errors import ModelError

_ROUTES = (("seasonal_ma",), ("seasonal_ar", "seasonal_ma"), ("ar", "ma"), FACTORS)
_SLACK = 1e-3  # the search ends within this irregular variance of the boundary
_ANCHOR_ROOT = 0.6


def nearest_admissible(model: Arima, loglik: Callable[[Arima], float], seasonal_root: float | None = None) -> Arima:
    """Return the likeliest of the models reached by moving some factors just far enough towards a safe model.

    The safe model has no AR part, and an MA root to soften each difference. The orders stay as they are, unless
    the model has too few MA terms for any decomposition.
    """
    routes = dict.fromkeys(tuple(name for name in route if getattr(model, name)) for route in _ROUTES)
    noise = partial(irregular_variance, seasonal_root=seasonal_root)
    own = noise(model)
    found = [near for route in routes if route and (near := _boundary(model, own, route, noise)) is not None]
    if not found:
        ma, seasonal_ma = _padded(model.ma, model.d), _padded(model.seasonal_ma, model.seasonal_d)
        longer = replace(model, ma=ma, seasonal_ma=seasonal_ma)
        found = list(filter(None, [_boundary(longer, own, FACTORS, noise)]))
    if not found:
        raise ModelError(f"{model} has no admissible decomposition, nor has any model near it. Use fewer differences.")
    return found[0] if len(found) == 1 else max(found, key=loglik)


def _boundary(model: Arima, own: float, names: Sequence[str], noise_of: Callable[[Arima], float]) -> Arima | None:
    """Find where the irregular variance, the model's `own` at first, crosses zero on the way to the safe model.

    The method is false position (Illinois).
    """
    best = _anchor(model, names)
    if (slack := noise_of(best)) < 0:
        return None
    safe, shape = reflections(best), shape_of(model)
    step = reflections(model) - safe
    inside, outside, above, below, last_side = 0.0, 1.0, slack, max(own, -1e3), 0
    while slack > _SLACK and outside - inside > 1e-4:
        share = inside + (outside - inside) * min(max((above - _SLACK / 2) / (above - below), 0.05), 0.95)
        trial = with_reflections(model, safe + share * step, shape)
        if (noise := noise_of(trial)) >= 0:
            inside, above, slack, best = share, noise, noise, trial
            below, last_side = below / 2 if last_side > 0 else below, 1
        else:
            outside, below = share, max(-1e3, noise)
            above, last_side = above / 2 if last_side < 0 else above, -1
    return best


def _anchor(model: Arima, names: Sequence[str]) -> Arima:
    factors = {name: getattr(model, name) for name in FACTORS}
    for name in names:
        order = len(factors[name])
        roots = min({"ma": model.d, "seasonal_ma": model.seasonal_d}.get(name, 0), order)
        factors[name] = _padded(multiply(*[in_powers_of([-_ANCHOR_ROOT], 1)] * roots)[1:].tolist(), order)
    return unchecked(list(factors.values()), model.d, model.seasonal_d, model.period, model.mean)


def _padded(coefficients: Sequence[float], order: int) -> tuple[float, ...]:
    return (*coefficients, *[0.0] * (order - len(coefficients)))
