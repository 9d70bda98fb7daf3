"""The figures that the summary, the notebook and the report all give.

`narrative` puts them into sentences, and `facts` lists the choices behind them.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from amb.components.units import FACTOR
from amb.diagnostics import Quality, quality
from amb.diagnostics.seasonal import has_seasonal
from amb.io.spacing import skips_holidays
from amb.pipeline.fitted import FittedSeries
from amb.pipeline.projection import comparable_releases
from amb.pipeline.sample_trend import is_too_short
from amb.pipeline.x11_method import X11Method
from amb.report import words
from amb.report.latest import Latest
from amb.report.remedies import remedy
from amb.report.units import SIGNS, Units, units_of
from amb.results.decomposition import Decomposition, fitted_of
from amb.series import Timeline
from amb.support.notes import captured_warnings
from amb.support.types import Component, Error
from amb.support.wording import as_advice, count
from amb.uncertainty.outlook import outlook
from amb.uncertainty.probability import ABOUT_TREND, chance_above

LEVEL = 0.95
WIDEST_USEFUL_BAND = 100.0  # percentage points. In other units it is the largest value of the series.


@dataclass(frozen=True, eq=False)
class Findings:
    """Where a series stands at its last value. Each text is plain: whoever prints it escapes it for the medium."""

    result: Decomposition

    @property
    def fitted(self) -> FittedSeries:
        return fitted_of(self.result)

    @property
    def timeline(self) -> Timeline:
        return self.fitted.series.timeline

    @property
    def last(self) -> int:
        """The row of the last value."""
        return self.fitted.series.extent.stop - 1

    @property
    def name(self) -> str:
        """The series' name, as a title."""
        return words.plain(words.own_name(self.result.name) or "The series")

    @property
    def subject(self) -> str:
        """The series' name, within a sentence."""
        return words.plain(words.own_name(self.result.name) or "the series")

    @property
    def date(self) -> str:
        return self.timeline.label(self.last)

    @property
    def period(self) -> int | None:
        return self.timeline.period

    @property
    def step(self) -> str:
        """The time between two values, such as "month"."""
        return words.period_name(self.period)

    @property
    def sample(self) -> str:
        """The dates and the length of the series, as in "1960Q1 to 1986Q4, 108 quarters, 2 missing"."""
        solution = self.fitted.solution
        first = self.timeline.label(solution.design.first)
        text = f"{first} to {self.date}, {count(len(solution.y), self.step)}"
        missing = np.count_nonzero(np.isnan(solution.data))  # the zeros of a closure are values
        if not missing:
            return text
        if skips_holidays(solution.timeline, np.flatnonzero(~np.isnan(solution.y))):
            return f"{text}, {missing:,} of them holidays"
        return f"{text}, {missing:,} missing"

    @property
    def is_x11(self) -> bool:
        return isinstance(self.fitted.solution.method, X11Method)

    @property
    def has_cycle(self) -> bool:
        """Whether the sample is long enough to part the cycle from the trend."""
        return not is_too_short(self.fitted.solution)

    @property
    def leads_with_adjusted(self) -> bool:
        """Whether the adjusted series comes first: the user asked for X-11, or there is no cycle to speak of."""
        return self.is_x11 or not self.has_cycle

    @cached_property
    def has_seasons(self) -> bool:
        return has_seasonal(self.fitted)

    @property
    def covers_source(self) -> bool:
        """Whether the bands allow for revisions of the source data."""
        return bool(comparable_releases(self.fitted.series))

    @property
    def error(self) -> Error:
        """The kind of error in the bands of growth."""
        return self.fitted.solution.method.fullest_error

    @cached_property
    def units(self) -> Units:
        return units_of(self.result)

    @cached_property
    def cycle(self) -> Latest:
        """The latest cycle, with its revision band."""
        row = self.result.bands("cycle", LEVEL).select("estimate", "lower", "upper").row(self.last)
        value, lower, upper = self.units.at(self.last).shown("cycle", np.array(row)).tolist()
        return Latest(value, lower, upper, self.units.sign, self._useful_width)

    @property
    def adjusted(self) -> Latest:
        """The latest adjusted value, in the units of the data, with its revision band."""
        value, lower, upper = self.result.bands("adjusted", LEVEL).select("estimate", "lower", "upper").row(self.last)
        return Latest(value, lower, upper, "", self.units.size)

    @property
    def deviation(self) -> float:
        """The latest deviation from trend, in the unit of `cycle`."""
        return float(self.units.at(self.last).column("deviation"))

    @property
    def chance_above(self) -> float:
        """The chance that the final estimate of the latest cycle lies above trend."""
        (chance,) = chance_above(
            outlook(self.fitted, 0), "cycle", known_model=False, source=True, dates=slice(-1, None)
        )
        return float(chance)

    @cached_property
    def periods_to_settle(self) -> int:
        """The further periods that remove 95% of the variance of the latest cycle's revision."""
        if self.cycle.is_exact:
            return 0
        return self.result.revisions("cycle").periods(LEVEL)

    @cached_property
    def quality(self) -> Quality:
        return quality(self.fitted)

    @property
    def finding_of_checks(self) -> str:
        """The reason for the verdict, and what to try if it is not good."""
        advice = remedy(self.quality, is_x11=self.is_x11, has_seasons=self.has_seasons)
        return as_advice(words.sentences(self.quality.reason, advice))

    @property
    def alerts(self) -> list[str]:
        """What an update found wrong with its data. They stand above all else."""
        return [words.plain(as_advice(remark.sentence)) for remark in self.fitted.round.remarks]

    @property
    def notes(self) -> list[str]:
        notes = (words.plain(as_advice(note)) for note in self.result.notes)
        return [note for note in notes if note not in self.alerts]

    def change(self, component: Component, lag: int = 1, error: Error | None = None) -> Latest:
        """Return the latest growth of a component, or its change in points or in the units of the data."""
        return self.changes(component, [self.last], lag, error)[0]

    def changes(
        self, component: Component, rows: Sequence[int], lag: int = 1, error: Error | None = None
    ) -> list[Latest]:
        """Return the growth of a component, or its change, at each of some rows."""
        in_percent = self.units.percent
        with captured_warnings():  # growth from a zero is left out, and needs no warning
            table = self.result.growth(component, lag, LEVEL, error=error, percent=None if in_percent else False)
        figures = table.select("growth", "lower", "upper")[list(rows)].to_numpy(writable=True)
        unit = table["unit"][0]
        if unit == FACTOR:  # the cycle of a rate in logs, which the trend turns into points
            figures *= self.fitted.columns["trend"][list(rows), None]

        if not in_percent:
            sign = self.units.sign
        elif component in ABOUT_TREND:  # in a sentence, "points" are kept for a series that is a rate
            sign = "% of trend"
        else:
            sign = SIGNS[unit]
        figures = self.units.cleaned(figures, in_percent)
        return [Latest(value, lower, upper, sign, self._useful_width) for value, lower, upper in figures.tolist()]

    @property
    def _useful_width(self) -> float:
        return WIDEST_USEFUL_BAND if self.units.percent else self.units.size
