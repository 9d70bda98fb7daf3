"""The saved form of a spec. A choice that is left out is automatic, and "origin" holds the user's own."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from amb.arima.model import Arima
from amb.regressors.own import StoredRegressor
from amb.spec.fixed import refuse_other_scale
from amb.spec.keywords import overridden
from amb.spec.spec import IDENTIFIED, Spec, days_of_run, derived, is_derived, own_choices
from amb.storage import checked, files
from amb.storage.days import calendar_from_json, calendar_to_json, days_from_dict, days_to_dict
from amb.x11.options import X11

# The choices that JSON holds as they are.
_PLAIN = (
    "log",
    "seasonal",
    "order",
    "seasonal_order",
    "mean",
    "outliers",
    "breaks",
    "span",
    "lamb",
    "cutoff",
    "cycle_from",
    "centring",
    "annual_totals",
    "shocks",
    "tc_rate",
    "test_regressors",
    "fixed",
    "long_run_growth",
    "seasonal_root",
    "harmonics",
    "week_ends",
)
KEYS = (*_PLAIN, "method", "calendar", "model", "regressors", "regressor_components")
_RECORDS = ("origin", "as_saved", "days")  # what a run recorded beside the choices
_MODEL = ("ar", "d", "ma", "seasonal_ar", "seasonal_d", "seasonal_ma", "period", "mean")
_X11 = (
    "mode",
    "seasonal_filter",
    "henderson",
    "sigma_limits",
    "sigma_by_season",
    "forecasts",
    "backcasts",
    "final",
    "x13_forecasts",
)
_REGRESSOR = ("name", "component", "period", "start", "values")


def spec_to_dict(spec: Spec) -> dict[str, Any]:
    saved = {key: getattr(spec, key) for key in _PLAIN}
    saved["method"] = _method_to_json(spec.method)
    saved["calendar"] = calendar_to_json(spec.calendar)
    saved["model"] = spec.model and {key: getattr(spec.model, key) for key in _MODEL}
    saved["regressors"] = spec.regressors and list(map(_regressor_to_dict, spec.regressors))
    if is_derived(spec):
        saved["origin"] = {key: x for key, x in spec_to_dict(own_choices(spec)).items() if key in IDENTIFIED}
    days = days_of_run(spec)
    if days:
        saved["days"] = days_to_dict(days)
    return {key: value for key, value in saved.items() if value is not None}


def spec_from_dict(saved: Mapping[str, Any]) -> Spec:
    choices = {key: value for key, value in saved.items() if value is not None and key not in _RECORDS}
    unknown = choices.keys() - set(KEYS)
    if unknown:
        raise ValueError(f"{min(unknown)!r} is not a choice")
    if isinstance(choices.get("method"), Mapping):
        choices["method"] = X11(**choices["method"]["x11"])
    if "calendar" in choices:
        choices["calendar"] = calendar_from_json(choices["calendar"])
    if "model" in choices:
        choices["model"] = Arima(**choices["model"])
    if "regressors" in choices:
        choices["regressors"] = tuple(map(_regressor, choices["regressors"]))
    spec = Spec(**choices)
    if saved.get("origin") is None:
        return spec
    # A choice that was edited by hand becomes the user's own, as one given by keyword does.
    edited = [key for key, mark in saved.get("as_saved", {}).items() if mark != checked.mark(saved.get(key))]
    if "log" in edited and "fixed" not in edited and spec.log is not None:
        refuse_other_scale(spec.fixed, bool(spec.log))
    own = spec_from_dict({key: value for key, value in saved["origin"].items() if key not in edited})
    days = days_from_dict(saved["days"]) if saved.get("days") else None
    return derived(spec, overridden(own, {key: choices[key] for key in edited if key in choices}), _days=days)


def _editable(spec: Spec) -> dict[str, Any]:
    """Return the saved form, with a checksum of each automatic choice, by which a later edit by hand is known."""
    saved = spec_to_dict(spec)
    if is_derived(spec):
        saved["as_saved"] = {key: checked.mark(saved.get(key)) for key in IDENTIFIED}
    return saved


def spec_to_json(spec: Spec) -> str:
    return files.dumps("spec", _editable(spec))


def spec_from_json(text: str) -> Spec:
    return files.loads(text, {"spec": spec_from_dict}, "The text")


def specs_to_json(specs: Mapping[str, Spec]) -> str:
    return files.dumps("specs", {name: _editable(spec) for name, spec in specs.items()})


def _method_to_json(method: str | X11 | None) -> Any:
    return {"x11": {key: getattr(method, key) for key in _X11}} if isinstance(method, X11) else method


def _regressor_to_dict(regressor: StoredRegressor) -> dict[str, Any]:
    saved = {key: getattr(regressor, key) for key in _REGRESSOR}
    return saved if regressor.centre is None else saved | {"centre": regressor.centre}


def _regressor(saved: Mapping[str, Any]) -> StoredRegressor:
    name, component, period, start, values = (saved[key] for key in _REGRESSOR)
    values = tuple(None if value is None else float(value) for value in values)
    if not values or not math.isfinite(sum(filter(None, values))):
        raise ValueError(f"the regressor {name!r} has no finite values")
    if not isinstance(name, str):
        raise ValueError(f"{name!r} is not the name of a regressor")
    centre = float(saved["centre"]) if "centre" in saved else None
    return StoredRegressor(name, component, period, start, np.array(values, dtype=np.float64), centre)
