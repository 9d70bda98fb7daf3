"""Find an admissible model near one that has no decomposition."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from amb.algebra.polynomials import in_powers_of, multiply
from amb.arima.cube import orders_of, reflections, with_reflections
from amb.arima.model import FACTORS, Arima, unchecked
from amb.components.canonical import irregular_variance
from amb.errors import ModelError

# The sets of factors that are tried, each moving together.
_FACTOR_SETS = (("seasonal_ma",), ("seasonal_ar", "seasonal_ma"), ("ar", "ma"), FACTORS)
_SAFE_MA_ROOT = 0.6
# Irregular variances, as multiples of the innovation variance.
_NEAR_BOUNDARY = 1e-3  # the search ends at a model with less than this
_LOWEST_VARIANCE = -1e3  # stands for any lower one, which may be infinite


def nearest_admissible(model: Arima, loglik: Callable[[Arima], float], seasonal_root: float | None = None) -> Arima:
    """Return the likeliest of the models reached by moving some factors just far enough towards a safe model.

    The safe model has no AR part, and an MA root of 0.6 for each difference. The orders stay as they are, unless
    the model has too few MA terms for any decomposition.
    """
    variance_of = partial(irregular_variance, seasonal_root=seasonal_root)
    own_variance = variance_of(model)
    factor_sets = dict.fromkeys(tuple(name for name in names if getattr(model, name)) for names in _FACTOR_SETS)
    reached = [_on_boundary(model, own_variance, names, variance_of) for names in factor_sets if names]
    found = [near for near in reached if near is not None]
    if found:
        return found[0] if len(found) == 1 else max(found, key=loglik)
    longer = replace(model, ma=_padded(model.ma, model.d), seasonal_ma=_padded(model.seasonal_ma, model.seasonal_d))
    near = _on_boundary(longer, own_variance, FACTORS, variance_of)
    if near is None:
        raise ModelError(f"{model} has no admissible decomposition, nor has any model near it. Use fewer differences.")
    return near


def _on_boundary(
    model: Arima, own_variance: float, names: Sequence[str], variance_of: Callable[[Arima], float]
) -> Arima | None:
    """Return the model at which the irregular variance falls to zero, on the line from the safe model to `model`.

    Only the named factors move, and the result is `None` if they cannot make the model admissible. The method is false
    position, which halves the value at an end that has stayed twice in a row (the Illinois rule).
    """
    best = _safe_model(model, names)
    best_variance = variance_of(best)
    if best_variance < 0:
        return None
    orders = orders_of(model)
    start = reflections(best)
    step = reflections(model) - start
    # Two shares of that step between which the boundary lies, each with its irregular variance.
    inside, above = 0.0, best_variance
    outside, below = 1.0, max(own_variance, _LOWEST_VARIANCE)
    last_moved = None
    while best_variance > _NEAR_BOUNDARY and outside - inside > 1e-4:
        crossing = (above - _NEAR_BOUNDARY / 2) / (above - below)
        share = inside + (outside - inside) * min(max(crossing, 0.05), 0.95)
        trial = with_reflections(model, start + share * step, orders)
        variance = variance_of(trial)
        if variance >= 0:
            best, best_variance = trial, variance
            inside, above = share, variance
            if last_moved == "inside":
                below /= 2
            last_moved = "inside"
        else:
            outside, below = share, max(_LOWEST_VARIANCE, variance)
            if last_moved == "outside":
                above /= 2
            last_moved = "outside"
    return best


def _safe_model(model: Arima, names: Sequence[str]) -> Arima:
    """Return the model with the named factors replaced by those of the safe model, at the same orders."""
    factors = {name: getattr(model, name) for name in FACTORS}
    differences = {"ma": model.d, "seasonal_ma": model.seasonal_d}
    for name in names:
        order = len(factors[name])
        roots = min(differences.get(name, 0), order)
        polynomial = multiply(*[in_powers_of([-_SAFE_MA_ROOT], 1)] * roots)
        factors[name] = _padded(polynomial[1:].tolist(), order)
    return unchecked(list(factors.values()), model.d, model.seasonal_d, model.period, model.mean)


def _padded(coefficients: Sequence[float], order: int) -> tuple[float, ...]:
    """Return the coefficients with zeros added, up to that order."""
    return (*coefficients, *[0.0] * (order - len(coefficients)))
