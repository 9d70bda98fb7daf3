"""`Spec`: the choices of a decomposition, checked, in one value that can be stored."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Literal, TypedDict, Unpack

from amb.arima.model import Arima, orders_label
from amb.components.canonical import smoothing
from amb.errors import InputError
from amb.io.writing import write_saved_file
from amb.pickles import unpickle
from amb.regressors.calendars import Calendar, CalendarChoice, CalendarTerm, SavedDays
from amb.regressors.outliers import Outlier, asks_for_search, parse_events
from amb.regressors.own import StoredRegressor, stored_regressors
from amb.regressors.search import Search
from amb.series.timeline import Timeline
from amb.spec.values import CHECKS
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
IDENTIFIED = (
    "log",
    *ORDERS,
    "model",
    "outliers",
    "shocks",
    "calendar",
    "regressors",
    "test_regressors",
    "fixed",
    "harmonics",
    "week_ends",
)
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
    """The choices of ``amb.decompose``, in one value that can be saved and used again.

    Each choice is automatic, or has its usual value, where it is ``None``, which is the default. A result's ``spec``
    has every choice made explicit, so ``amb.decompose(y, spec=fit.spec)`` repeats the run. That spec also remembers
    which choices were automatic: the default bands allow for those, and ``update(refit="all")`` makes them again.

    Parameters
    ----------
    method : {"model", "x11"} or X11, default "model"
        Whether the filters come from the ARIMA model, or are those of X-11.
    log : bool or {"already", "percent"}, optional
        Whether to model the logs. "already" is for data in natural logs, and "percent" for 100 times those.
    seasonal : bool, optional
        False if the data are already adjusted, and True to insist on a seasonal.
    order, seasonal_order : tuple of three ints, optional
        The orders (p, d, q) and (P, D, Q) of the ARIMA model.
    mean : bool, optional
        Whether the differenced series has a mean.
    model : Arima, optional
        A model whose coefficients are kept. A fitted statsmodels ARIMA or SARIMAX is converted.
    outliers : bool, str, Search or list, optional
        False for none, or a list such as ``["LS 2008-10", "auto"]``, in which "auto" searches for more.
    tc_rate : float, default 0.7
        The share of a temporary change that is left after each period.
    shocks : {"lasting", "all", "none"} or list of str, default "lasting"
        The outliers whose temporary effects go to the cycle, and not to the irregular.
    breaks : date or list of dates, optional
        The dates of level shifts that go wholly to the trend.
    calendar : bool, str, Calendar or list, optional
        False for no calendar effects, a country whose terms are tested, or a list of terms to force.
    harmonics : int or list of int, optional
        For days and weeks, the number or the list of the sine waves that model the year. 0 means none.
    week_ends : str, optional
        For weeks, the day that ends each, such as "Sat". By default it is that of the dates.
    regressors : table, optional
        Your own regressors, with their dates. The spec stores their values.
    regressor_components : str or mapping, optional
        The component that takes the effects of all regressors, or of each by name. It is stored with the regressors,
        so the attribute is always ``None``.
    test_regressors : bool, default False
        Whether to keep only the significant regressors.
    fixed : mapping, optional
        Coefficients that are not estimated, as in ``{"easter": 0.02, "ma2": 0.0}``. Effects are on the model's scale.
    seasonal_root : float, optional
        The least modulus, between 0 and 1, of an AR root that joins the seasonal. That of X-13 is 0.5.
    span : (first, last), optional
        The dates on which the model is chosen and estimated. ``None`` stands for an end of the series.
    lamb : float, optional
        The λ of the Hodrick-Prescott filter: by default 1600 for quarters, and its equivalent at other frequencies.
    cutoff : float, optional
        In place of ``lamb``, the period in years at which that filter's gain is one half.
    cycle_from : {"trend_cycle", "adjusted"}, default "trend_cycle"
        The series that is split into trend and cycle.
    long_run_growth : float, optional
        The growth, in percent a year, to which the forecasts behind the end of the trend return.
    centring : {"year", "sample"}, default "year"
        In logs, whether the seasonal factors average one over a moving year or over the sample.
    annual_totals : bool or "calendar_adjusted", default False
        True makes the annual totals of the adjusted series equal those of the data. "calendar_adjusted" matches
        the totals of the calendar-adjusted series instead.

    Examples
    --------
    >>> spec = amb.Spec(log=True, order=(0, 1, 1), seasonal_order=(0, 1, 1))
    >>> fit = amb.decompose(amb.datasets.load("air_passengers"), spec=spec)
    >>> fit.spec.order, fit.spec.log
    ((0, 1, 1), True)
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
        for name, checked in CHECKS.items():
            value = getattr(self, name)
            if value is not None:
                object.__setattr__(self, name, checked(name, value))
        if self.regressors is not None or self.regressor_components is not None:
            object.__setattr__(self, "regressors", stored_regressors(self.regressors, self.regressor_components))
            object.__setattr__(self, "regressor_components", None)
        # This refuses both lamb and cutoff, or an unknown cycle_from. A cut-off alone is checked with the period.
        cutoff = None if self.lamb is None else self.cutoff
        smoothing(self.lamb, cutoff, None, "trend_cycle" if self.cycle_from is None else self.cycle_from)
        self._refuse_contradictions()
        if self._origin is not None:
            object.__setattr__(self, "_automatic", _automatic_choices(self._origin))

    def _refuse_contradictions(self) -> None:
        model = self.model
        if model is not None:
            for name in ORDERS:
                if getattr(self, name) not in (None, getattr(model, name)):
                    raise InputError(
                        f"{name}={getattr(self, name)!r} contradicts the model {model}. Give `model` to keep "
                        "coefficients, or the orders to estimate them."
                    )
        seasonal_order = given_seasonal_order(self)
        if self.seasonal is not None and seasonal_order is not None and any(seasonal_order) != self.seasonal:
            given = orders_label(model) if model is not None else f"seasonal_order={seasonal_order}"
            raise InputError(f"seasonal={self.seasonal} contradicts {given}. Leave one of them out.")
        if self.seasonal is False:
            self._refuse_adjustment()

    def _refuse_adjustment(self) -> None:
        """Refuse any choice that would adjust data which the user says are adjusted."""
        claim = "seasonal=False says that the data are already adjusted"
        if isinstance(self.method, X11):
            raise InputError(
                f"{claim}, but X-11 would adjust them. Leave one of them out. For X-11 on a model without seasons, "
                "give seasonal_order=(0, 0, 0)."
            )
        if self.calendar:
            raise InputError(
                f"{claim}, which contradicts calendar={self.calendar!r}. For a calendar without seasons, give "
                "seasonal_order=(0, 0, 0)."
            )
        adjusting = [x.name for x in self.regressors or () if x.component in ("seasonal", "calendar")]
        adjusting += [text for text in self.outliers or () if text.upper().startswith("SO")]
        if self.harmonics:
            adjusting.append("harmonics")
        if adjusting:
            raise InputError(f"{claim}, but {adjusting[0]!r} would adjust them. Leave one of them out.")

    def to_json(self) -> str:
        """Return the spec as JSON, in the form that ``save`` writes.

        Returns
        -------
        str
            Text that ``Spec.from_json`` reads, in this and every later version of amb.

        Examples
        --------
        >>> '"log": true' in amb.Spec(log=True).to_json()
        True
        """
        from amb.storage.spec import spec_to_json

        return spec_to_json(self)

    @classmethod
    def from_json(cls, text: str) -> "Spec":
        """Read a spec from JSON.

        Parameters
        ----------
        text : str
            What ``to_json`` returned, or ``save`` wrote, in this or an earlier version of amb.

        Returns
        -------
        Spec
            The same choices.

        Examples
        --------
        >>> amb.Spec.from_json(amb.Spec(log=True, cutoff=8).to_json())
        Spec(log=True, cutoff=8.0)
        """
        from amb.storage.spec import spec_from_json

        return spec_from_json(text)

    def save(self, path: PathLike) -> None:
        """Write the spec to a JSON file, which ``amb.load`` opens.

        Parameters
        ----------
        path : str or path
            The file to write, such as "sales-spec.json".

        Examples
        --------
        >>> amb.Spec(log=True, calendar=False).save("sales-spec.json")
        >>> amb.load("sales-spec.json")
        Spec(log=True, calendar=False)
        """
        write_saved_file(self.to_json(), path, "spec")

    def __reduce__(self) -> tuple[Any, ...]:
        return unpickle, (self.to_json(),)

    def __repr__(self) -> str:
        given = choices_of(self) | ({"_origin": self._origin} if self._origin else {})
        return "Spec({})".format(", ".join(f"{name}={value!r}" for name, value in given.items()))


CHOICES = tuple(Choices.__annotations__)


def _automatic_choices(own: Spec) -> tuple[str, ...]:
    """Return the names of the choices that the user's `own` spec leaves to the run."""
    names = [name for name in ("log", *ORDERS, "model") if getattr(own, name) is None]
    if asks_for_search(own.outliers):
        names.append("outliers")
    if tests_calendar(own):
        names.append("calendar")
    return tuple(names)


def choices_of(spec: Spec) -> dict[str, Any]:
    """Return the choices that are not left automatic."""
    return {name: getattr(spec, name) for name in CHOICES if getattr(spec, name) is not None}


def own_choices(spec: Spec) -> Spec:
    """Return the choices that the user made, with all that a run identified left open."""
    origin = spec._origin  # noqa: SLF001
    if origin is None:
        return spec
    return replace(spec, **{name: getattr(origin, name) for name in IDENTIFIED}, _origin=None, _days=None)


def given_seasonal_order(spec: Spec) -> tuple[int, int, int] | None:
    """Return the seasonal orders that a spec gives, by themselves or in a model."""
    return spec.seasonal_order if spec.model is None else spec.model.seasonal_order


def tests_calendar(spec: Spec) -> bool:
    """Say whether a spec leaves the calendar's terms to be tested. A list forces its terms, and False has none."""
    return spec.calendar is not False and not isinstance(spec.calendar, tuple)


def is_derived(spec: Spec) -> bool:
    """Say whether a spec comes from a run, and not straight from the user."""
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
