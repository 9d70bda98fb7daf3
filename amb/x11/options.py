"""`X11`: the settings of the X-11 method."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from typing import Any, Literal, get_args

from amb.errors import InputError
from amb.pickles import PickledByForm
from amb.support.checks import one_of, positive, switch, whole

ModeName = Literal["multiplicative", "additive", "log_additive", "pseudo_additive"]
SeasonalFilter = Literal["msr", "x11default", "3x1", "3x3", "3x5", "3x9", "3x15", "stable"]
FinalKind = Literal["AO", "LS", "TC"]

LONGEST_HENDERSON = 101  # terms, as in X-13
LONGEST_EXTENSION = 120  # periods of forecasts or of backcasts, as in X-13


@dataclass(frozen=True, repr=False)
class X11(PickledByForm):
    """The settings of X-11, for ``decompose(method=...)``. The defaults are those of X-13ARIMA-SEATS.

    Parameters
    ----------
    mode : {"multiplicative", "additive", "log_additive", "pseudo_additive"}, optional
        How the components combine. By default it is multiplicative for a model in logs, and otherwise additive.
        A given mode also settles ``log``, unless that is given too.
    seasonal_filter : str or sequence of str, default "msr"
        The average across years behind the seasonal factors: "3x1", "3x3", "3x5", "3x9", "3x15" or "stable".
        "msr" chooses 3x3, 3x5 or 3x9 by the moving seasonality ratio. "x11default" is 3x3 for the first estimate
        and 3x5 for the last. A sequence names a filter for each month from January, or each quarter from the first.
    henderson : int, optional
        The odd number of terms in the trend-cycle's average, from 5 to 101. By default the noise decides among 9, 13
        and 23 months, or 5 and 7 quarters.
    sigma_limits : (float, float), default (1.5, 2.5)
        In standard deviations of the irregular. A value keeps its full weight within the first limit, and has none
        beyond the second.
    sigma_by_season : bool, default False
        Give each month or quarter its own standard deviation, as X-13's ``calendarsigma=all`` does. By default each
        year has one, from the five years around it.
    forecasts : int, optional
        The periods of ARIMA forecasts that extend the series, a year by default. With 0, X-11 uses its own end filters.
    backcasts : int, default 0
        The periods of backcasts.
    final : sequence of {"AO", "LS", "TC"}, default ()
        The kinds of outlier that are also taken out of the adjusted series. Their effects join ``calendar``.
    x13_forecasts : bool, default False
        Extend the series by X-13's forecasts, which an import of its spec files does. They ignore the values before
        ``span``, and are a little less exact than amb's where an MA root is near 1.

    References
    ----------
    Shiskin, Young and Musgrave (1967), The X-11 variant of the Census Method II seasonal adjustment program.

    Examples
    --------
    >>> import amb
    >>> amb.X11(seasonal_filter="3x9", sigma_limits=(1.8, 2.8))
    X11(seasonal_filter='3x9', sigma_limits=(1.8, 2.8))
    """

    mode: ModeName | None = None
    seasonal_filter: SeasonalFilter | Sequence[SeasonalFilter] = "msr"
    henderson: int | None = None
    sigma_limits: tuple[float, float] = (1.5, 2.5)
    sigma_by_season: bool = False
    forecasts: int | None = None
    backcasts: int = 0
    final: FinalKind | Sequence[FinalKind] = ()
    x13_forecasts: bool = False

    def __post_init__(self) -> None:
        checked = {
            "mode": None if self.mode is None else one_of("mode", self.mode, *get_args(ModeName)),
            "seasonal_filter": _seasonal_filter(self.seasonal_filter),
            "henderson": None if self.henderson is None else _henderson(self.henderson),
            "sigma_limits": _sigma_limits(self.sigma_limits),
            "sigma_by_season": switch("sigma_by_season", self.sigma_by_season),
            "forecasts": None if self.forecasts is None else _extension("forecasts", self.forecasts),
            "backcasts": _extension("backcasts", self.backcasts),
            "final": _final(self.final),
            "x13_forecasts": switch("x13_forecasts", self.x13_forecasts),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    def __repr__(self) -> str:
        return f"X11({', '.join(f'{name}={value!r}' for name, value in changed_settings(self).items())})"


def changed_settings(options: X11) -> dict[str, Any]:
    """Return the settings that differ from their defaults."""
    return {x.name: getattr(options, x.name) for x in fields(options) if getattr(options, x.name) != x.default}


def removed_kinds(options: X11) -> tuple[str, ...]:
    """Return the kinds of outlier that `final` takes out. Ramps and temporary shifts count as level shifts."""
    return (*options.final, "RP", "TL") if "LS" in options.final else tuple(options.final)


def filters_by_season(options: X11, period: int) -> tuple[str, ...]:
    """Return the seasonal filter that was asked for in each season, from the first of the year."""
    asked = options.seasonal_filter
    if isinstance(asked, str):
        return (asked,) * period
    if len(asked) != period:
        raise InputError(
            f"seasonal_filter names {len(asked)} filters, and the series has {period} seasons. "
            "Give one name, or one for each season."
        )
    return tuple(asked)


def _seasonal_filter(value: Any) -> str | tuple[str, ...]:
    choices = get_args(SeasonalFilter)
    if isinstance(value, str) or not isinstance(value, Iterable):
        return one_of("seasonal_filter", value, *choices)
    names = tuple(one_of("seasonal_filter", name, *choices) for name in value)
    if len(names) not in (1, 4, 12):
        raise InputError(
            f"seasonal_filter names {len(names)} filters. Give one name, or one for each of 12 months or 4 quarters."
        )
    return names[0] if len(names) == 1 else names


def _henderson(value: Any) -> int:
    length = whole("henderson", value, 3)
    if length == 3:
        raise InputError("henderson=3 returns the series unchanged, and so leaves no irregular. Give 5 or more.")
    if length % 2 == 0 or length > LONGEST_HENDERSON:
        raise InputError(f"henderson={value!r} must be an odd number from 5 to {LONGEST_HENDERSON}.")
    return length


def _sigma_limits(value: Any) -> tuple[float, float]:
    limits = tuple(value) if isinstance(value, Iterable) and not isinstance(value, str) else ()
    if len(limits) != 2:
        raise InputError(f"sigma_limits={value!r} must be two numbers, such as (1.5, 2.5).")
    lower, upper = (positive("sigma_limits", limit) for limit in limits)
    if lower >= upper:
        raise InputError(f"sigma_limits={value!r} must give the lower limit first, such as (1.5, 2.5).")
    return lower, upper


def _extension(name: str, value: Any) -> int:
    periods = whole(name, value, 0)
    if periods > LONGEST_EXTENSION:
        raise InputError(f"{name}={value!r} is beyond X-11's limit of {LONGEST_EXTENSION} periods. Ask for fewer.")
    return periods


def _final(value: Any) -> tuple[str, ...]:
    kinds = value if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    return tuple(sorted({one_of("final", kind, *get_args(FinalKind)) for kind in kinds}))
