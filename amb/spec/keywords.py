"""Combine a spec with the keywords that override its choices."""

import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from amb.arima.fixed import arma_place
from amb.errors import InputError
from amb.regressors.own import StoredRegressor, stored_regressors
from amb.spec.fixed import as_fixed, refuse_other_scale
from amb.spec.spec import ORDERS, Spec, choices_of, days_of_run, derived, is_derived, own_choices


def combine(spec: Spec | None, keywords: dict[str, Any]) -> Spec:
    """Return one spec from a spec and the keywords that override it."""
    for orders in ("order", "seasonal_order"):
        if "model" in keywords and orders in keywords:
            raise InputError(
                f"model= keeps its coefficients and {orders}= asks for them to be estimated. Give one of them."
            )
    if spec is None:
        return Spec(**keywords)
    if not isinstance(spec, Spec):
        hint = "Open it with amb.load." if isinstance(spec, str | os.PathLike) else "A result has one as `.spec`."
        raise InputError(f"spec= needs an amb.Spec, not a {type(spec).__name__}. {hint}")
    return overridden(spec, keywords)


def overridden(spec: Spec, keywords: Mapping[str, Any]) -> Spec:
    """Return `spec` with the keywords in place of its own choices, and of those that they would contradict."""
    if not keywords:
        return spec
    if "log" in keywords and "fixed" not in keywords and spec.log is not None:
        log = bool(Spec(log=keywords["log"]).log)
        if log != bool(spec.log):
            refuse_other_scale(spec.fixed, log)
    if "regressors" in keywords:
        keywords = {**keywords, "regressors": _new_regressors(spec, keywords), "regressor_components": None}
    merged = Spec(**(_compatible_choices(spec, keywords) | dict(keywords)))
    if not is_derived(spec):
        return merged
    days = None if "calendar" in keywords else days_of_run(spec)
    return derived(merged, overridden(own_choices(spec), keywords), _days=days)


def _compatible_choices(spec: Spec, keywords: Mapping[str, Any]) -> dict[str, Any]:
    """Return the choices of a spec, without those that the keywords would contradict."""
    kept = choices_of(spec)

    def drop(*names: str) -> None:
        for name in names:
            kept.pop(name, None)

    if "model" in keywords:
        drop(*ORDERS)
    elif spec.model is not None:
        kept |= {name: getattr(spec.model, name) for name in ORDERS}
        fixes_arma = any(map(arma_place, as_fixed("fixed", keywords.get("fixed", {}))))
        if "order" in keywords or "seasonal_order" in keywords or fixes_arma:
            drop("model")
        elif "mean" in keywords:
            kept["model"] = replace(spec.model, mean=keywords["mean"])

    if "seasonal" in keywords and any(kept.get("seasonal_order", ())) != keywords["seasonal"]:
        drop("model", *ORDERS)
    if keywords.get("seasonal") is False:
        drop("calendar", "harmonics")
    if "model" in keywords or "seasonal_order" in keywords or keywords.get("calendar"):
        drop("seasonal")
    if "outliers" in keywords and own_choices(spec).shocks is None:  # a run chose them, among its own outliers
        drop("shocks")
    if "lamb" in keywords or "cutoff" in keywords:
        drop("lamb", "cutoff")
    return kept


def _new_regressors(spec: Spec, keywords: Mapping[str, Any]) -> tuple[StoredRegressor, ...]:
    """Return the regressors of the keywords. Each keeps the component and the centre that its name had in the spec."""
    earlier = spec.regressors or ()
    components = {x.name: x.component for x in earlier}
    centres = {x.name: x.centre for x in earlier if x.centre is not None}
    given = stored_regressors(keywords["regressors"], keywords.get("regressor_components"), components)
    return tuple(replace(x, centre=centres.get(x.name, x.centre)) for x in given)
