"""`Spec`: the choices of a decomposition, checked, in one value that can be stored."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields, replace
from typing import Any

import numpy as np

from amb.arima.model import LARGEST_ORDER, Arima, check_order, orders_label
from amb.checks import positive, switch, whole
from amb.components.canonical import smoothing
from amb.errors import InputError
from amb.pipeline import storage
from amb.pipeline.choices.foreign import as_arima
from amb.pipeline.choices.regressors import StoredRegressor, stored_regressors
from amb.series.calendars import parse_calendar
from amb.series.writing import PathLike

_ORDERS = ("order", "seasonal_order", "mean")


@dataclass(frozen=True, kw_only=True, repr=False)
class Spec:
    """The choices of `amb.decompose`, each automatic where it is `None`.

    A result's `spec` has every choice made explicit, so `decompose(y, spec=fit.spec)` repeats the run.
    """

    log: bool | str | None = None
    seasonal: bool | None = None
    order: Any = None
    seasonal_order: Any = None
    mean: bool | None = None
    model: Any = None
    outliers: Any = None
    breaks: Any = None
    calendar: Any = None
    regressors: Any = None
    regressor_components: Any = None
    span: Any = None
    lamb: float | None = None
    cutoff: float | None = None
    cycle_from: str | None = None
    annual_totals: bool | None = None
    # The choices from which these were identified, for when they are to be identified afresh.
    _origin: "Spec | None" = field(default=None, compare=False)

    def __post_init__(self) -> None:
        for name, tidy in _TIDY.items():
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, tidy(name, value))
        if self.regressors is not None or self.regressor_components is not None:
            object.__setattr__(self, "regressors", stored_regressors(self.regressors, self.regressor_components))
            object.__setattr__(self, "regressor_components", None)
        # A cut-off alone is checked once the period is known.
        smoothing(
            self.lamb, self.lamb and self.cutoff, None, "trend_cycle" if self.cycle_from is None else self.cycle_from
        )
        self._refuse_contradictions()

    def _refuse_contradictions(self) -> None:
        model = self.model
        for name in _ORDERS if model is not None else ():
            if getattr(self, name) not in (None, getattr(model, name)):
                raise InputError(
                    f"{name}={getattr(self, name)!r} contradicts the model {model}. Give `model` to keep "
                    "coefficients, or the orders to estimate them."
                )
        seasonal_order = model.seasonal_order if model is not None else self.seasonal_order
        if self.seasonal is not None and seasonal_order is not None and any(seasonal_order) != self.seasonal:
            given = orders_label(model) if model is not None else f"seasonal_order={seasonal_order}"
            raise InputError(f"seasonal={self.seasonal} contradicts {given}. Leave one of them out.")
        if self.seasonal is False and self.calendar:
            raise InputError(
                f"seasonal=False says that the data are already adjusted, which contradicts "
                f"calendar={self.calendar!r}. For a calendar without seasons, give seasonal_order=(0, 0, 0)."
            )
        if self.seasonal is False:
            adjusting = [x.name for x in self.regressors or () if x.component in ("seasonal", "calendar")]
            adjusting += [text for text in self.outliers or () if text.upper().startswith("SO")]
            if adjusting:
                raise InputError(
                    f"seasonal=False says that the data are already adjusted, but {adjusting[0]!r} would adjust "
                    "them. Leave one of them out."
                )

    def to_json(self) -> str:
        return storage.dumps("spec", spec_to_dict(self))

    @classmethod
    def from_json(cls, text: str) -> "Spec":
        return storage.loads(text, {"spec": spec_from_dict}, "The text")

    def save(self, path: PathLike) -> None:
        """Write the spec as JSON, for `amb.load`."""
        storage.write(self.to_json(), path)

    def __repr__(self) -> str:
        return "Spec({})".format(", ".join(f"{name}={value!r}" for name, value in choices_of(self).items()))


CHOICES = tuple(item.name for item in fields(Spec) if not item.name.startswith("_"))


def choices_of(spec: Spec) -> dict[str, Any]:
    """Return the choices that are not left automatic."""
    return {name: value for name in CHOICES if (value := getattr(spec, name)) is not None}


def overridden(spec: Spec, keywords: Mapping[str, Any]) -> Spec:
    """Return `spec` with the keywords in place of its own choices, and of those that they would contradict."""
    if not keywords:
        return spec
    kept = choices_of(spec)
    if "model" in keywords:
        kept = {name: value for name, value in kept.items() if name not in _ORDERS}
    elif spec.model is not None:
        kept |= {name: getattr(spec.model, name) for name in _ORDERS}
        if "order" in keywords or "seasonal_order" in keywords:
            del kept["model"]
        elif "mean" in keywords:
            kept["model"] = replace(spec.model, mean=keywords["mean"])
    if "seasonal" in keywords and any(kept.get("seasonal_order", ())) != keywords["seasonal"]:
        kept = {name: value for name, value in kept.items() if name not in ("model", *_ORDERS)}
    if keywords.get("seasonal") is False:
        kept.pop("calendar", None)
    if {"model", "seasonal_order"} & keywords.keys() or keywords.get("calendar"):
        kept.pop("seasonal", None)
    if "lamb" in keywords or "cutoff" in keywords:
        kept = {name: value for name, value in kept.items() if name not in ("lamb", "cutoff")}
    if "regressors" in keywords:  # new values keep the components that their names had
        homes = {x.name: x.component for x in spec.regressors or ()}
        given = stored_regressors(keywords["regressors"], keywords.get("regressor_components"), homes)
        keywords = {**keywords, "regressors": given, "regressor_components": None}
    origin = spec._origin and overridden(spec._origin, keywords)
    return Spec(**(kept | dict(keywords)), _origin=origin)


def afresh(spec: Spec) -> Spec:
    """Return the user's own choices, with all that was identified or estimated left open again."""
    origin = spec._origin or spec
    return replace(origin, model=None, **dict.fromkeys(_ORDERS)) if origin.model is not None else origin


def spec_to_dict(spec: Spec) -> dict[str, Any]:
    saved = choices_of(spec)
    if spec.model is not None:
        saved["model"] = asdict(spec.model)
    if spec.regressors is not None:
        saved["regressors"] = [asdict(regressor) for regressor in spec.regressors]
    if spec._origin is not None:
        saved["origin"] = spec_to_dict(spec._origin)
    return json.loads(json.dumps(saved))


def spec_from_dict(saved: Mapping[str, Any]) -> Spec:
    choices = dict(saved)
    if unknown := choices.keys() - {*CHOICES, "origin"}:
        raise ValueError(f"{min(unknown)!r} is not a choice")
    if choices.get("model") is not None:
        choices["model"] = Arima(**choices["model"])
    if choices.get("regressors") is not None:
        choices["regressors"] = tuple(StoredRegressor.from_dict(item) for item in choices["regressors"])
    origin = choices.pop("origin", None)
    return Spec(**choices, _origin=None if origin is None else spec_from_dict(origin))


def _log(name: str, value: Any) -> bool | str:
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if not isinstance(value, str) or value != "already":
        raise InputError(f'{name}={value!r} must be True, False, or "already" for data in natural logs.')
    return value


def _order(name: str, value: Any) -> tuple[int, ...]:
    prefix, letters = ("seasonal_", "(P, D, Q)") if name == "seasonal_order" else ("", "(p, d, q)")
    if not isinstance(value, list | tuple | np.ndarray) or len(value) != 3:
        raise InputError(
            f"{name}={value!r} must be three whole numbers {letters}, such as (0, 1, 1). "
            "The period is that of the data."
        )
    order = tuple(whole(name, number, 0) for number in value)
    for part, number in zip(("ar", "d", "ma"), order, strict=True):
        check_order(prefix + part, number, LARGEST_ORDER[prefix + part])
    return order


def _outliers(name: str, value: Any) -> tuple[str, ...]:
    if isinstance(value, bool | np.bool_):
        return ("auto",) if value else ()
    items = [value] if isinstance(value, str) else np.asarray(value).tolist() if hasattr(value, "dtype") else value
    if not isinstance(items, list | tuple | set | frozenset) or not all(isinstance(x, str) for x in items):
        raise InputError(f'{name}={value!r} must be False, or a list such as ["LS 2008-10", "auto"].')
    return tuple(sorted(items) if isinstance(items, set | frozenset) else items)


def _when(value: Any) -> str | int:
    """Spell a date, so that a spec holds only plain values."""
    return int(value) if isinstance(value, int | np.integer) and not isinstance(value, bool) else str(value)


def _breaks(_: str, value: Any) -> tuple[str | int, ...]:
    several = hasattr(value, "__iter__") and not isinstance(value, str)
    return () if value is False else tuple(map(_when, value if several else [value]))


def _span(name: str, value: Any) -> tuple[str | int | None, ...]:
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise InputError(f'{name}={value!r} must be (first, last), such as (None, "2019-12").')
    return tuple(None if end is None else _when(end) for end in value)


def _calendar(_: str, value: Any) -> bool | str | tuple[str, ...]:
    """Return a switch, a country whose terms are to be tested, or the terms to force."""
    if isinstance(value, bool | np.bool_):
        return bool(value)
    country, terms = parse_calendar(value)
    return (*([country] if country else []), *terms) if terms else country or False


_TIDY = {
    "log": _log,
    "seasonal": switch,
    "order": _order,
    "seasonal_order": _order,
    "mean": switch,
    "model": lambda _, value: as_arima(value),
    "outliers": _outliers,
    "breaks": _breaks,
    "calendar": _calendar,
    "span": _span,
    "lamb": positive,
    "cutoff": positive,
    "annual_totals": switch,
}
