"""The saved form of a spec. A choice that is left out is automatic, and "origin" holds the user's own."""

import math
from collections.abc import Mapping
from typing import Any

from amb.arima.model import Arima
from amb.regressors.own import StoredRegressor
from amb.spec.spec import Spec, derived, is_derived, own_choices
from amb.storage import files

# The choices that JSON holds as they are.
_PLAIN: tuple[str, ...] = (
    "log",
    "seasonal",
    "order",
    "seasonal_order",
    "mean",
    "outliers",
    "breaks",
    "calendar",
    "span",
    "lamb",
)
_PLAIN += ("cutoff", "cycle_from", "annual_totals")
KEYS = (*_PLAIN, "model", "regressors", "regressor_components")
_MODEL = ("ar", "d", "ma", "seasonal_ar", "seasonal_d", "seasonal_ma", "period", "mean")
_REGRESSOR = ("name", "component", "period", "start", "values")


def spec_to_dict(spec: Spec) -> dict[str, Any]:
    saved = {key: getattr(spec, key) for key in _PLAIN}
    saved["model"] = spec.model and {key: getattr(spec.model, key) for key in _MODEL}
    saved["regressors"] = spec.regressors and [{key: getattr(x, key) for key in _REGRESSOR} for x in spec.regressors]
    saved["origin"] = spec_to_dict(own_choices(spec)) if is_derived(spec) else None
    return {key: value for key, value in saved.items() if value is not None}


def spec_from_dict(saved: Mapping[str, Any]) -> Spec:
    choices = {key: value for key, value in saved.items() if value is not None and key != "origin"}
    if unknown := choices.keys() - set(KEYS):
        raise ValueError(f"{min(unknown)!r} is not a choice")
    if "model" in choices:
        choices["model"] = Arima(**choices["model"])
    if "regressors" in choices:
        choices["regressors"] = tuple(map(_regressor, choices["regressors"]))
    spec = Spec(**choices)
    return spec if saved.get("origin") is None else derived(spec, spec_from_dict(saved["origin"]))


def spec_to_json(spec: Spec) -> str:
    return files.dumps("spec", spec_to_dict(spec))


def spec_from_json(text: str) -> Spec:
    return files.loads(text, {"spec": spec_from_dict}, "The text")


def specs_to_json(specs: Mapping[str, Spec]) -> str:
    return files.dumps("specs", {name: spec_to_dict(spec) for name, spec in specs.items()})


def _regressor(saved: Mapping[str, Any]) -> StoredRegressor:
    name, component, period, start, values = (saved[key] for key in _REGRESSOR)
    values = tuple(None if value is None else float(value) for value in values)
    if not values or not math.isfinite(sum(filter(None, values))):
        raise ValueError(f"the regressor {name!r} has no finite values")
    return StoredRegressor(name, component, period, start, values)
