"""`Spec`: the choices of a decomposition, checked, in one value that can be stored."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Literal, TypedDict, Unpack, get_args

import numpy as np

from amb.arima.model import LARGEST_ORDER, Arima, check_order, orders_label
from amb.components.canonical import smoothing
from amb.errors import InputError
from amb.io.pandas_index import fiscal_year
from amb.io.writing import write_saved_file
from amb.pickles import unpickle
from amb.regressors.calendars import Calendar, CalendarChoice, CalendarTerm, SavedDays, parse_calendar
from amb.regressors.calendars.days import WEEKDAYS
from amb.regressors.outliers import NETTED, Outlier, asks_for_search, parse_events
from amb.regressors.own import StoredRegressor, stored_regressors
from amb.regressors.search import Search, search_of
from amb.regressors.year import harmonics_of
from amb.series.spelling import weekday_number
from amb.series.timeline import Timeline
from amb.spec.fixed import as_fixed
from amb.spec.foreign import as_arima
from amb.support.checks import between, one_of, positive, switch, whole
from amb.support.types import (
    AnnualTotals,
    Centring,
    CycleSource,
    Data,
    Dates,
    Destination,
    FittedArima,
    Log,
    MethodName,
    Order,
    PathLike,
    Shocks,
    When,
)
from amb.x11.options import X11

ORDERS = ("order", "seasonal_order", "mean")
# What a run may fill in or change. Any other choice has one value, which is the user's.
IDENTIFIED: tuple[str, ...] = ("log", *ORDERS, "model", "outliers", "shocks", "calendar", "regressors")
IDENTIFIED += ("test_regressors", "fixed", "harmonics", "week_ends")
Outliers = bool | str | Search | Iterable[str | Search]


class Choices(TypedDict, total=False):
    """The choices as they may be given. A `Spec` holds them as plain values."""

    method: MethodName | X11 | None
    log: Log | None
    seasonal: bool | None
    order: Order | None
    seasonal_order: Order | None
    mean: bool | None
    model: Arima | FittedArima | None
    outliers: Outliers | None
    tc_rate: float | None
    shocks: Shocks | Sequence[str] | None
    breaks: Dates | None
    calendar: CalendarChoice | None
    harmonics: int | Iterable[int] | None
    week_ends: str | None
    regressors: Data
    regressor_components: Destination | Mapping[str, Destination] | None
    test_regressors: bool | None
    fixed: Mapping[str, float] | None
    seasonal_root: float | None
    span: Sequence[When | None] | None
    lamb: float | None
    cutoff: float | None
    cycle_from: CycleSource | None
    long_run_growth: float | None
    centring: Centring | None
    annual_totals: AnnualTotals | None


@dataclass(frozen=True, kw_only=True, repr=False)
class Spec:
    """The choices of `amb.decompose`, each automatic where it is `None`.

    A result's `spec` has every choice made explicit, so `decompose(y, spec=fit.spec)` repeats the run.
    """

    method: Literal["model"] | X11 | None = None
    log: Log | None = None
    seasonal: bool | None = None
    order: tuple[int, int, int] | None = None
    seasonal_order: tuple[int, int, int] | None = None
    mean: bool | None = None
    model: Arima | None = None
    outliers: tuple[str, ...] | None = None
    tc_rate: float | None = None
    shocks: Shocks | tuple[str, ...] | None = None
    breaks: tuple[str | int, ...] | None = None
    calendar: bool | str | Calendar | tuple[Calendar | CalendarTerm, ...] | None = None
    harmonics: tuple[int, ...] | None = None
    week_ends: str | None = None
    regressors: tuple[StoredRegressor, ...] | None = None
    regressor_components: None = None  # it is moved into the regressors
    test_regressors: bool | None = None
    fixed: Mapping[str, float] | None = None
    seasonal_root: float | None = None
    span: tuple[str | int | None, str | int | None] | None = None
    lamb: float | None = None
    cutoff: float | None = None
    cycle_from: CycleSource | None = None
    long_run_growth: float | None = None
    centring: Centring | None = None
    annual_totals: AnnualTotals | None = None
    # What the user had given of the `IDENTIFIED` choices, if a run derived this spec.
    _origin: "Spec | None" = field(default=None, compare=False)
    # The days of the calendar's country that the run used. A later run keeps them for the past.
    _days: SavedDays | None = field(default=None, compare=False)
    # Which choices were left to the run. They widen the default bands, so specs that differ in them are not equal.
    _automatic: tuple[str, ...] = field(default=(), init=False)

    if TYPE_CHECKING:

        def __init__(self, **choices: Unpack[Choices]) -> None: ...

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
        if own := self._origin:
            left = [name for name in ("log", *ORDERS, "model") if getattr(own, name) is None]
            left += ["outliers"] * asks_for_search(own.outliers) + ["calendar"] * (
                not isinstance(own.calendar, tuple) and own.calendar is not False
            )
            object.__setattr__(self, "_automatic", tuple(left))

    def _refuse_contradictions(self) -> None:
        model = self.model
        for name in ORDERS if model is not None else ():
            if getattr(self, name) not in (None, getattr(model, name)):
                raise InputError(
                    f"{name}={getattr(self, name)!r} contradicts the model {model}. Give `model` to keep "
                    "coefficients, or the orders to estimate them."
                )
        seasonal_order = model.seasonal_order if model is not None else self.seasonal_order
        if self.seasonal is not None and seasonal_order is not None and any(seasonal_order) != self.seasonal:
            given = orders_label(model) if model is not None else f"seasonal_order={seasonal_order}"
            raise InputError(f"seasonal={self.seasonal} contradicts {given}. Leave one of them out.")
        if self.seasonal is False and isinstance(self.method, X11):
            raise InputError(
                "seasonal=False says that the data are already adjusted, but X-11 would adjust them. Leave one of "
                "them out. For X-11 on a model without seasons, give seasonal_order=(0, 0, 0)."
            )
        if self.seasonal is False and self.calendar:
            raise InputError(
                f"seasonal=False says that the data are already adjusted, which contradicts "
                f"calendar={self.calendar!r}. For a calendar without seasons, give seasonal_order=(0, 0, 0)."
            )
        if self.seasonal is False:
            adjusting = [x.name for x in self.regressors or () if x.component in ("seasonal", "calendar")]
            adjusting += [text for text in self.outliers or () if text.upper().startswith("SO")]
            adjusting += ["harmonics"] * bool(self.harmonics)
            if adjusting:
                raise InputError(
                    f"seasonal=False says that the data are already adjusted, but {adjusting[0]!r} would adjust "
                    "them. Leave one of them out."
                )

    def to_json(self) -> str:
        from amb.storage.spec import spec_to_json

        return spec_to_json(self)

    @classmethod
    def from_json(cls, text: str) -> "Spec":
        from amb.storage.spec import spec_from_json

        return spec_from_json(text)

    def save(self, path: PathLike) -> None:
        """Write the spec as JSON, for `amb.load`."""
        write_saved_file(self.to_json(), path, "spec")

    def __reduce__(self) -> tuple[Any, ...]:
        return unpickle, (self.to_json(),)

    def __repr__(self) -> str:
        given = choices_of(self) | ({"_origin": self._origin} if self._origin else {})
        return "Spec({})".format(", ".join(f"{name}={value!r}" for name, value in given.items()))


CHOICES = tuple(Choices.__annotations__)


def choices_of(spec: Spec) -> dict[str, Any]:
    """Return the choices that are not left automatic."""
    return {name: value for name in CHOICES if (value := getattr(spec, name)) is not None}


def own_choices(spec: Spec) -> Spec:
    """Return the choices that the user made, with all that a run identified left open."""
    if (origin := spec._origin) is None:  # noqa: SLF001
        return spec
    return replace(spec, **{name: getattr(origin, name) for name in IDENTIFIED}, _origin=None, _days=None)


def is_derived(spec: Spec) -> bool:
    return spec._origin is not None  # noqa: SLF001


def days_of_run(spec: Spec) -> SavedDays | None:
    """Return the days of a country that were used by the run from which a spec comes."""
    return spec._days  # noqa: SLF001


def derived(spec: Spec, own: Spec, **changes: Any) -> Spec:
    """Return `spec`, with any `changes`, as one that a run derived from the user's `own`."""
    return replace(spec, **changes, _origin=Spec(**{name: getattr(own, name) for name in IDENTIFIED}))


def given_events(spec: Spec, timeline: Timeline) -> set[Outlier]:
    """Return the outliers and breaks that a spec lists."""
    return set().union(*parse_events(spec.outliers or (), spec.breaks or (), timeline).values())


def _method(name: str, value: Any) -> str | X11:
    if isinstance(value, X11):
        return value
    if not isinstance(value, str) or value not in get_args(MethodName):
        raise InputError(f'{name}={value!r} must be "model", "x11", or an amb.X11 with your settings.')
    return X11() if value == "x11" else value


def _log(name: str, value: Any) -> bool | str:
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if not isinstance(value, str) or value not in ("already", "percent"):
        raise InputError(
            f'{name}={value!r} must be True, False, "already" for natural logs, or "percent" for 100 times those.'
        )
    return value


def _annual_totals(name: str, value: Any) -> bool | str:
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if not isinstance(value, str) or value != "calendar_adjusted":
        raise InputError(f'{name}={value!r} must be True or False, or "calendar_adjusted" to follow those totals.')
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
    items = (
        [value] if isinstance(value, str | Search) else np.asarray(value).tolist() if hasattr(value, "dtype") else value
    )
    if not isinstance(items, list | tuple | set | frozenset) or not all(isinstance(x, str | Search) for x in items):
        raise InputError(f'{name}={value!r} must be False, or a list such as ["LS 2008-10", "auto"].')
    texts = tuple(sorted(map(str, items)) if isinstance(items, set | frozenset) else map(str, items))
    search_of(texts)
    return texts


def _shocks(name: str, value: Any) -> str | tuple[str, ...]:
    items = [value] if isinstance(value, str) else value
    if isinstance(items, list | tuple) and all(map(_names_shock, items)):
        return tuple(map(str, items)) or "none"
    if not isinstance(value, str) or value not in get_args(Shocks):
        raise InputError(
            f'{name}={value!r} must be "lasting", "all", "none", or a list such as ["AO 2020-03..2020-06"].'
        )
    return value


def _names_shock(text: Any) -> bool:
    return str(text).removeprefix(NETTED).strip().upper().startswith(("AO", "TC", "LS"))


def _when(value: Any, edge: str = "start") -> str | int:
    """Spell a date, so that a spec holds only plain values. A fiscal Period's name would not say which days it has."""
    if hasattr(value, "asfreq") and fiscal_year(value.freq):
        return str(value.asfreq("D", edge))
    return int(value) if isinstance(value, int | np.integer) and not isinstance(value, bool) else str(value)


def _breaks(_: str, value: Any) -> tuple[str | int, ...]:
    several = hasattr(value, "__iter__") and not isinstance(value, str)
    return () if value is False else tuple(map(_when, value if several else [value]))


def _span(name: str, value: Any) -> tuple[str | int | None, ...]:
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise InputError(f'{name}={value!r} must be (first, last), such as (None, "2019-12").')
    return tuple(None if end is None else _when(end, edge) for end, edge in zip(value, ("start", "end"), strict=True))


def _calendar(_: str, value: Any) -> bool | str | Calendar | tuple[Calendar | CalendarTerm, ...]:
    """Return a switch, a country whose terms are to be tested, or the terms to force."""
    if isinstance(value, bool | np.bool_):
        return bool(value)
    country, terms = parse_calendar(value)
    return (*([country] if country else []), *terms) if terms else country or False


def _weekday(name: str, value: Any) -> str:
    return WEEKDAYS[weekday_number(name, value)][:3].title()


_TIDY = {
    "method": _method,
    "log": _log,
    "seasonal": switch,
    "order": _order,
    "seasonal_order": _order,
    "mean": switch,
    "model": lambda _, value: as_arima(value),
    "outliers": _outliers,
    "shocks": _shocks,
    "breaks": _breaks,
    "calendar": _calendar,
    "test_regressors": switch,
    "fixed": as_fixed,
    "tc_rate": lambda name, value: between(name, value, 0, 0.9999),
    "seasonal_root": lambda name, value: between(name, value, 0, 1),
    "harmonics": harmonics_of,
    "week_ends": _weekday,
    "span": _span,
    "lamb": positive,
    "cutoff": positive,
    "long_run_growth": lambda name, value: between(name, value, -100, 10_000),
    "centring": lambda name, value: one_of(name, value, *get_args(Centring)),
    "annual_totals": _annual_totals,
}
