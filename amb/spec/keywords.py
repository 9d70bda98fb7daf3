"""Keywords laid over a spec."""

import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from amb.arima.fixed import arma_place
from amb.errors import InputError
from amb.regressors.own import stored_regressors
from amb.spec.fixed import as_fixed, refuse_other_scale
from amb.spec.spec import ORDERS, Spec, choices_of, days_of_run, derived, is_derived, own_choices


def combine(spec: Spec | None, keywords: dict[str, Any]) -> Spec:
    """Return one spec from a spec and the keywords that override it."""
    if "model" in keywords and (clash := {"order", "seasonal_order"} & keywords.keys()):
        raise InputError(
            f"model= keeps its coefficients and {min(clash)}= asks for them to be estimated. Give one of them."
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
    kept = choices_of(spec)
    if "model" in keywords:
        kept = {name: value for name, value in kept.items() if name not in ORDERS}
    elif spec.model is not None:
        kept |= {name: getattr(spec.model, name) for name in ORDERS}
        holds_arma = any(map(arma_place, as_fixed("fixed", keywords.get("fixed", {}))))
        if "order" in keywords or "seasonal_order" in keywords or holds_arma:
            del kept["model"]
        elif "mean" in keywords:
            kept["model"] = replace(spec.model, mean=keywords["mean"])
    if "seasonal" in keywords and any(kept.get("seasonal_order", ())) != keywords["seasonal"]:
        kept = {name: value for name, value in kept.items() if name not in ("model", *ORDERS)}
    if keywords.get("seasonal") is False:
        kept = {name: value for name, value in kept.items() if name not in ("calendar", "harmonics")}
    if {"model", "seasonal_order"} & keywords.keys() or keywords.get("calendar"):
        kept.pop("seasonal", None)
    if "outliers" in keywords and own_choices(spec).shocks is None:  # those were the places of the outliers found
        kept.pop("shocks", None)
    if "lamb" in keywords or "cutoff" in keywords:
        kept = {name: value for name, value in kept.items() if name not in ("lamb", "cutoff")}
    if "regressors" in keywords:  # new values keep the components that their names had
        known = {x.name: x.component for x in spec.regressors or ()}
        given = stored_regressors(keywords["regressors"], keywords.get("regressor_components"), known)
        centres = {x.name: x.centre for x in spec.regressors or () if x.centre is not None}
        given = tuple(replace(x, centre=centres.get(x.name, x.centre)) for x in given)
        keywords = {**keywords, "regressors": given, "regressor_components": None}
    merged = Spec(**(kept | dict(keywords)))
    if not is_derived(spec):
        return merged
    days = None if "calendar" in keywords else days_of_run(spec)
    return derived(merged, overridden(own_choices(spec), keywords), _days=days)
