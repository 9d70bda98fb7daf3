"""What every filter returns."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist
from typing import TYPE_CHECKING, Any

import numpy as np
import polars as pl
from numpy.typing import ArrayLike, NDArray

from amb.components.units import Estimates
from amb.errors import InputError, ModelError
from amb.io.pandas_index import to_pandas
from amb.pickles import PickledByForm
from amb.series import Series
from amb.series.transform import transform_of
from amb.support.checks import between, frequencies, periods_ahead
from amb.support.types import Array, FilterComponent, Rule
from amb.support.wording import as_advice
from amb.turning.phases import phase_table, turn_table, without_rounding
from amb.turning.rules import Turns, turning_points

if TYPE_CHECKING:
    import pandas
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Columns = Mapping[str, Array]
Responses = Mapping[str, NDArray[Any]]  # frequency responses by component; complex if the filter shifts phase


def trend_and_cycle(cycle: NDArray[Any]) -> Responses:
    """Return the frequency responses of a filter whose trend is the series less its cycle."""
    return {"trend": 1 - cycle, "cycle": cycle}


@dataclass(frozen=True, repr=False, eq=False)
class FilterResult(PickledByForm):
    """A series split into trend and cycle by one of the functions in ``amb.filters``.

    The estimates are in ``components``. The result cannot be changed, and can be pickled.

    Attributes
    ----------
    method : str
        The name of the function that made it, such as ``"hp"``.
    parameters : mapping
        The filter's settings, with the defaults filled in, and whatever it estimated.
    notes : tuple of str
        What was filled in or assumed, such as the treatment of missing values.
    log : bool
        Whether the filter ran on natural logs. The trend is then in the units of the data, and the other
        components are factors near 1.

    Examples
    --------
    >>> result = amb.filters.hp(amb.datasets.load("us_gdp"), log=True)
    >>> result.method, result.parameters["lamb"], result.log
    ('hp', 1600.0, True)
    """

    method: str
    parameters: Mapping[str, Any]
    notes: tuple[str, ...]
    log: bool
    _series: Series
    _extent: slice  # the rows from the first value of the series to its last
    _columns: Columns  # the components on those rows, in logs if `log`
    # These are partials of module-level functions, so that the result pickles. Users' pickles name those functions
    # and the classes of their arguments, so all of them must keep their modules, names and arguments.
    _response: Callable[[Array], Responses]
    _errors: Callable[[], Columns] | None = None
    _forecast: Callable[[int, bool], Columns] | None = None
    _trend_at: Callable[[Any], tuple[pl.Series, Array, Array]] | None = None

    @cached_property
    def components(self) -> pl.DataFrame:
        """The series and its components, with a row for each date.

        The columns are ``date`` (or ``t`` for a series without dates), ``observed``, ``trend``, ``cycle``, and
        any other component that the filter extracts. The components add up to ``observed``. With ``log=True``
        they multiply instead.

        Examples
        --------
        >>> amb.filters.hp(amb.datasets.load("us_gdp"), log=True).components.columns
        ['date', 'observed', 'trend', 'cycle']
        """
        in_units = {name: self._in_units(x) for name, x in self._columns.items()}
        return self._series.table({"observed": self._series.values, **self._series.on_every_row(in_units)})

    def gain(self, omega: ArrayLike, component: FilterComponent = "cycle") -> Any:
        """Return the gain: the factor by which the filter scales a wave on its way into a component.

        Where the filter's weights vary by date, this is the gain far from the ends of the series. For
        ``christiano_fitzgerald`` it is the gain at the middle date.

        Parameters
        ----------
        omega : float or array
            Frequencies, in radians per observation. A wave of 32 observations has the frequency 2π/32.
        component : str, default "cycle"
            A column of ``components``.

        Returns
        -------
        float or numpy.ndarray
            The gain at each frequency. It is 1 if the wave passes whole, and 0 if it is removed.

        Examples
        --------
        The HP cycle keeps 70% of a wave of eight years:

        >>> import math
        >>> result = amb.filters.hp(amb.datasets.load("us_gdp"), log=True)
        >>> print(result.gain(2 * math.pi / 32).round(2))
        0.7
        """
        omega = frequencies(omega)
        self._require(component)
        gains = np.abs(self._response(omega.ravel())[component])
        return gains.reshape(omega.shape)[()]  # the empty index turns an array of no dimensions into a number

    def bands(self, component: FilterComponent = "trend", level: float = 0.95) -> pl.DataFrame:
        """Return a component with its confidence band, for ``hp`` (without ``extend``) and ``generalized_hp``.

        The band is that of the total error, if the filter's own model were true and its parameters known. The
        model of ``hp`` takes the cycle for white noise, so on a persistent cycle the band is too narrow.
        ``amb.decompose`` gives bands from a model that fits the series.

        Parameters
        ----------
        component : {"trend", "cycle"}, default "trend"
            The component to return.
        level : float, default 0.95
            The probability that the band covers, between 0 and 1.

        Returns
        -------
        polars.DataFrame
            ``date, estimate, sd, lower, upper``. With ``log=True``, ``sd`` is in logs, and the other columns are
            in the units of ``components``.

        Examples
        --------
        >>> result = amb.filters.hp(amb.datasets.load("us_gdp"), log=True)
        >>> round(result.bands("trend")["sd"][-1], 4)
        0.0077
        """
        if self._errors is None:
            raise ModelError(
                f"This {self.method} result has no standard errors. hp without extend= and generalized_hp "
                "have them, and amb.decompose gives the bands that follow from an ARIMA model."
            )
        self._require(component)
        band = self._band(self._columns[component], self._errors()[component], level)
        return self._series.table(self._series.on_every_row(band))

    def forecast(self, h: int, *, ar_only: bool = False) -> pl.DataFrame:
        """Forecast the components from the filter's own model.

        ``hp`` (without ``extend``), ``trend_cycle`` and ``exponential_smoothing`` have such a model. If you append
        these forecasts to the series and filter it again, no estimate changes.

        Parameters
        ----------
        h : int
            The number of periods after the last value.
        ar_only : bool, default False
            Leave the past shocks out of the forecasts of the cycle and the seasonal, as Mohr (2005) does.
            Appending such forecasts to the series does change the estimates.

        Returns
        -------
        polars.DataFrame
            The columns of ``components``, with a row for each period.

        Examples
        --------
        >>> result = amb.filters.hp(amb.datasets.load("us_gdp"), log=True)
        >>> result.forecast(2)["trend"].round().to_list()
        [24183.0, 24350.0]
        """
        if self._forecast is None:
            raise ModelError(
                f"This {self.method} result has no model to forecast with. hp without extend=, trend_cycle "
                "and exponential_smoothing forecast, and so does amb.decompose."
            )
        parts = self._forecast(periods_ahead("h", h, 1), ar_only)
        columns = {"observed": np.sum(list(parts.values()), axis=0), **parts}
        return self._series.table({name: self._in_units(x) for name, x in columns.items()}, self._extent.stop)

    def trend_at(self, when: Any, level: float = 0.95) -> pl.DataFrame:
        """Return the trend of ``generalized_hp`` at any dates: between the observations, before or after them.

        Parameters
        ----------
        when : date or list of dates
            The dates. Give numbers if the series has no dates, or was given numeric ``times``.
        level : float, default 0.95
            The probability that the band covers, between 0 and 1.

        Returns
        -------
        polars.DataFrame
            ``date`` (or ``t``), ``estimate, sd, lower, upper``, as in ``bands``.

        Examples
        --------
        >>> result = amb.filters.generalized_hp([3.1, 3.4, 3.3, 3.9, 4.0], lamb=5, times=[0, 1, 2, 5, 6])
        >>> result.trend_at([3.5, 7])["estimate"].round(2).to_list()
        [3.63, 4.17]
        """
        if self._trend_at is None:
            raise ModelError(f"{self.method} has a trend only at the series' own dates. Use generalized_hp.")
        dates, estimate, sd = self._trend_at(when)
        return pl.DataFrame({dates.name: dates, **self._band(estimate, sd, level)})

    def turning_points(self, component: FilterComponent = "cycle", *, rule: Rule = "amplitude") -> pl.DataFrame:
        """Return the dates of the peaks and troughs of a component.

        Parameters
        ----------
        component : str, default "cycle"
            A column of ``components``.
        rule : str, default "amplitude"
            The dating rule, as in ``amb.Decomposition.turning_points``.

        Returns
        -------
        polars.DataFrame
            ``date, kind``, where ``kind`` is ``"peak"`` or ``"trough"``.

        Examples
        --------
        >>> result = amb.filters.hp(amb.datasets.load("us_gdp"), log=True)
        >>> result.turning_points().row(1)
        (datetime.date(1973, 4, 1), 'peak')
        """
        return turn_table(self._turns(component, rule), self._series.timeline, self._extent.start)

    def phases(self, component: FilterComponent = "cycle", *, rule: Rule = "amplitude") -> pl.DataFrame:
        """Return the expansions and recessions between the turning points of a component.

        Parameters
        ----------
        component : str, default "cycle"
            A column of ``components``.
        rule : str, default "amplitude"
            The dating rule, as in ``amb.Decomposition.turning_points``.

        Returns
        -------
        polars.DataFrame
            ``first, last, kind, duration, amplitude, unit``, as in ``amb.Decomposition.phases``.

        Examples
        --------
        >>> result = amb.filters.hp(amb.datasets.load("us_gdp"), log=True)
        >>> result.phases().select("kind", "duration").row(1)
        ('recession', 8)
        """
        turns = self._turns(component, rule)
        estimates = Estimates({component: self._in_units(self._columns[component])}, self.log)
        return phase_table(turns, self._series.timeline, self._extent.start, estimates, component, self.log)

    def to_pandas(self) -> pandas.DataFrame:
        """Return ``components`` as a pandas table.

        Returns
        -------
        pandas.DataFrame
            ``observed`` and the components. If the series came from pandas, the table has the same index.

        Examples
        --------
        >>> amb.filters.hp(amb.datasets.load("us_gdp"), log=True).to_pandas().shape
        (223, 3)
        """
        return to_pandas(self._series, self.components)

    def plot(self, ax: Axes | None = None) -> Figure:
        """Draw the series with its trend, and the cycle.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default a new figure is made.

        Returns
        -------
        matplotlib.figure.Figure
            The figure that was drawn in.

        Examples
        --------
        >>> figure = amb.filters.hp(amb.datasets.load("us_gdp"), log=True).plot()
        """
        from amb.report.plots import filter_plot

        return filter_plot(self, ax=ax)

    def _repr_html_(self) -> str:
        from amb.report.notebook import filter_html

        return filter_html(self)

    def __repr__(self) -> str:
        subject = self.method
        if self._series.name:
            subject += f" of {self._series.name!r}"
        if self.log:
            subject += " in logs"
        label = self._series.timeline.label
        lines = [
            f"{subject}, {label(self._extent.start)} to {label(self._extent.stop - 1)}",
            "  " + ", ".join(f"{name}={short(value)}" for name, value in self.parameters.items()),
            "  components: " + ", ".join(["observed", *self._columns]),
            *(f"  note: {as_advice(note)}" for note in self.notes),
        ]
        return "\n".join(lines)

    def _require(self, component: str) -> None:
        if not isinstance(component, str) or component not in self._columns:
            raise InputError(f"{self.method} has no component {component!r}. Choose from {', '.join(self._columns)}.")

    def _turns(self, component: str, rule: str) -> Turns:
        self._require(component)
        scale = 1.0 if self.log else float(np.nanmax(np.abs(self._series.values)))
        values = without_rounding(self._columns[component], scale)
        return turning_points(values, rule, self._series.timeline.per_year)

    def _band(self, estimate: Array, sd: Array, level: float) -> Columns:
        level = between("level", level, 0, 1)
        half_width = NormalDist().inv_cdf(0.5 + level / 2) * sd
        return {
            "estimate": self._in_units(estimate),
            "sd": sd,
            "lower": self._in_units(estimate - half_width),
            "upper": self._in_units(estimate + half_width),
        }

    def _in_units(self, x: Array) -> Array:
        """Undo the logs, if the filter took any."""
        with np.errstate(over="ignore"):  # a limit far into the future may be infinite
            return transform_of(self.log).inverse(x)


# For other packages of amb, which need more of a result than its public members give.


def series_of(result: FilterResult) -> Series:
    return result._series  # noqa: SLF001


def values_of(result: FilterResult, component: str) -> Array:
    """Return a component from the first value of the series to its last, in logs if the filter took logs."""
    result._require(component)  # noqa: SLF001
    return result._columns[component]  # noqa: SLF001


def has_bands(result: FilterResult) -> bool:
    return result._errors is not None  # noqa: SLF001


def short(value: Any) -> str:
    """Format a parameter for display, with six significant digits in each number."""
    if isinstance(value, float):
        return f"{value:.6g}"
    if isinstance(value, tuple):
        return f"({', '.join(map(short, value))})"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {short(item)}" for key, item in value.items()) + "}"
    return str(value)
