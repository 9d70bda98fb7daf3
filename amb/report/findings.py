"""What a decomposition says, in plain words. The summary, the notebook and the report all print these."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from amb.components.hp import cutoff_from_lamb
from amb.components.units import DATA_UNITS, FACTOR
from amb.diagnostics import Quality, quality
from amb.diagnostics.figures import FIGURE_CHECKS
from amb.diagnostics.seasonal import has_seasonal
from amb.errors import ModelError
from amb.io.spacing import skips_holidays
from amb.pipeline.episodes import episodes
from amb.pipeline.projection import precedents
from amb.pipeline.sample_trend import is_too_short
from amb.pipeline.units import stays_clear_of_zero
from amb.pipeline.x11_method import X11Method
from amb.regressors.outliers import Outlier, in_ranges
from amb.report import words
from amb.report.checks import check_name, size_of_check
from amb.report.long_run import long_run
from amb.report.units import SIGNS, Units, unit_of_differences, units_of
from amb.report.words import number, plain
from amb.report.x11 import x11_facts
from amb.results.decomposition import Decomposition, fitted_of
from amb.support.notes import captured_warnings
from amb.support.types import Component, Error
from amb.support.wording import count, listed, p_value
from amb.uncertainty.outlook import outlook
from amb.uncertainty.probability import ABOUT_TREND, chance_above

LEVEL = 0.95
MOST_LISTED = 12


class Latest(NamedTuple):
    """The last value of a figure with the limits of its band, and their unit as it follows a number."""

    value: float
    lower: float
    upper: float
    unit: str

    @property
    def is_significant(self) -> bool:
        return self.lower > 0 or self.upper < 0

    @property
    def is_exact(self) -> bool:
        return self.lower == self.upper

    @property
    def is_nil(self) -> bool:
        """Whether the value rounds to zero beside its band."""
        return self.size == self.spell(0.0)

    def spell(self, x: float, *, signed: bool = False) -> str:
        return number(x, (self.upper - self.lower) / 2, signed=signed) + self.unit

    @property
    def size(self) -> str:
        return self.spell(abs(self.value))

    @property
    def signed(self) -> str:
        return self.spell(self.value, signed=True)

    @property
    def band(self) -> str:
        lower = self.spell(self.lower, signed=True)
        if self.unit != "%":  # a unit in words is said once
            lower = lower.removesuffix(self.unit)
        return f"{lower} to {self.spell(self.upper, signed=True)}"


@dataclass(frozen=True, eq=False)
class Findings:
    """Each text is plain: whoever prints it escapes it for the medium."""

    result: Decomposition

    @property
    def name(self) -> str:
        return plain(self.result.name or "The series")

    @property
    def sample(self) -> str:
        solution = fitted_of(self.result).solution
        missing = np.count_nonzero(np.isnan(solution.data))  # the zeros of a closure are values
        gaps = f", {missing:,} missing" if missing else ""
        if skips_holidays(solution.timeline, np.flatnonzero(~np.isnan(solution.y))):
            gaps = gaps.replace("missing", "of them holidays")
        first = solution.series.timeline.label(solution.design.first)
        return f"{first} to {self.date}, {count(len(solution.y), self.step)}{gaps}"

    @property
    def date(self) -> str:
        return fitted_of(self.result).series.timeline.label(self._last)

    @property
    def period(self) -> int | None:
        return fitted_of(self.result).series.timeline.period

    @property
    def step(self) -> str:
        return words.period_name(self.period)

    @property
    def error(self) -> Error:
        """The error in the bands of growth."""
        return fitted_of(self.result).solution.method.fullest_error

    @property
    def is_x11(self) -> bool:
        return isinstance(fitted_of(self.result).solution.method, X11Method)

    @cached_property
    def units(self) -> Units:
        return units_of(self.result)

    @cached_property
    def cycle(self) -> Latest:
        row = self.result.bands("cycle", LEVEL).select("estimate", "lower", "upper").row(self._last)
        value, lower, upper = self.units.at(self._last).shown("cycle", np.array(row)).tolist()
        return Latest(value, lower, upper, self.units.sign)

    @cached_property
    def growth(self) -> Latest:
        return self.change("trend_cycle")

    @cached_property
    def cycle_change(self) -> Latest:
        return self.change("cycle", error="revision")

    @cached_property
    def wait(self) -> int:
        """The periods after which the latest cycle has settled."""
        return 0 if self.cycle.is_exact else self.result.revisions("cycle").periods(LEVEL)

    @property
    def settled(self) -> str:
        return fitted_of(self.result).series.timeline.label(self._last + self.wait)

    @cached_property
    def quality(self) -> Quality:
        return quality(fitted_of(self.result))

    @property
    def headline(self) -> str:
        """Where the cycle stands, or a short sample's adjusted series, after a warning of a shock at the end."""
        return " ".join(filter(None, [self._shock, self._standing if self.has_cycle else self._adjusted]))

    @property
    def has_cycle(self) -> bool:
        """Whether the sample is long enough to part the cycle from the trend."""
        return not is_too_short(fitted_of(self.result).solution)

    @property
    def _adjusted(self) -> str:
        fitted = fitted_of(self.result)
        when = words.at_date(self.date, fitted.series.timeline.unit, self.step)
        adjusted, trend_cycle = (float(fitted.columns[name][self._last]) for name in ("adjusted", "trend_cycle"))
        spread = float(np.nanstd(fitted.columns["adjusted"])) / 10
        return (
            f"{when} the adjusted series stands at {number(adjusted, spread)}, and its trend-cycle at "
            f"{number(trend_cycle, spread)}."
        )

    @property
    def _shock(self) -> str:
        fitted = fitted_of(self.result)
        last = Outlier(self._last, "AO")
        if last not in fitted.detected:
            return ""
        solution = fitted.solution
        stretch = episodes(solution.design, solution.fit, [x for x in fitted.detected if x.passes])[-1]
        effect, began = float(stretch.effect[-1]), solution.timeline.label(int(stretch.rows[0]))
        value = float(solution.y[-1])
        path = value * math.exp(-effect) if solution.log else value - effect
        excess, sign = value - path, SIGNS[unit_of_differences(fitted.series)]
        if self.units.percent and path > 0:
            excess, sign = 100 * excess / path, "%"
        size = number(abs(excess), excess) + sign
        what = "a shock" if len(stretch.rows) == 1 else f"part of a shock that began in {began}"
        place = solution.design.component_of(last)
        return (
            f"The latest value, for {self.date}, is {what}: it lies {size} {'above' if effect > 0 else 'below'} the "
            f"model's path. Its kind is not yet known: it may pass, last, or be an error. For now it is in the {place}."
        )

    @property
    def _standing(self) -> str:
        cycle = self.cycle
        when = words.at_date(self.date, fitted_of(self.result).series.timeline.unit, self.step)
        if cycle.is_nil:
            return f"{when} the cycle is {'about ' * bool(cycle.value)}zero."
        trend, size = float(fitted_of(self.result).columns["trend"][self._last]), cycle.size
        if self.units.swing == DATA_UNITS and stays_clear_of_zero(fitted_of(self.result).columns):
            size += f" (or {number(percent := 100 * abs(cycle.value) / trend, percent)}%)"
        return f"{when} the cycle stands {size} {'above' if cycle.value > 0 else 'below'} trend."

    @property
    def answer(self) -> list[str]:
        """The paragraphs that follow the headline."""
        growth = filter(None, [self._adjusted_change, self._growth])
        if not self.has_cycle:
            return [*growth, "The sample is too short to part the trend from the cycle."]
        return [f"{self._band} {self._deviation}", *growth, self.settling]

    @cached_property
    def has_seasons(self) -> bool:
        return has_seasonal(fitted_of(self.result))

    @property
    def _adjusted_change(self) -> str:
        """The figure that an office publishes, for a series with seasons."""
        if not self.has_seasons:
            return ""
        change = self.change("adjusted", error="revision")
        if not math.isfinite(change.value):  # there is no rate from a zero
            return ""
        text = f"The adjusted series {_moved(change)} in the latest {self.step}"
        return f"{text}." if change.is_exact else f"{text}, {_judged(change, 'revision')}."

    @property
    def settling(self) -> str:
        if not self.wait:
            cause = " The band comes from doubt about the model and its estimates." * (not self.cycle.is_exact)
            return f"The model expects no revision of the cycle from further data.{cause}"
        return (
            f"The cycle's estimate will have settled by {self.settled}: {count(self.wait, 'more ' + self.step)} "
            f"remove{'s' * (self.wait == 1)} {words.share(LEVEL)} of its revision variance."
        )

    @property
    def facts(self) -> dict[str, str]:
        """The choices behind the answer. Those that do not apply are left out."""
        result, solution = self.result, fitted_of(self.result).solution
        sigma = number(self.units.from_model_scale(result.sigma)) + self.units.sign
        facts = {
            **x11_facts(solution),
            "Model": str(result.model),
            "Transform": "logs, so the components multiply" if result.log else "none, so the components add",
            "Innovations": f"standard deviation {sigma}",
            "Outliers": self._outliers,
            "In the cycle": listed(in_ranges(solution.design.shocks, solution.timeline), MOST_LISTED),
            "Seasonal": self._patterns,
            "Calendar": self._calendar,
            "Regressors": listed(
                [f"{plain(x.name)} (in the {words.component_name(x.component)})" for x in solution.design.regressors],
                MOST_LISTED,
            ),
            "Releases": self._releases,
            "Projection": self._projection,
            "Trend": self._split,
            "Long run": long_run(self.result, self.units),
            "Cycle": self._dominant_period,
        }
        return {name: text for name, text in facts.items() if text}

    @property
    def checks(self) -> list[tuple[str, str, str]]:
        """The name, figure and verdict of each check that needs no refit. Good checks of the figures share a line."""
        lines, good_figures = [], 0
        for check in self.quality.checks:
            if check.test in FIGURE_CHECKS and check.verdict == "good":
                good_figures += 1
                continue
            figure = size_of_check(check.test, check.statistic) if check.p_value is None else p_value(check.p_value)
            lines.append((check_name(check.test), figure, check.verdict))
        if good_figures:
            lines.append(("Level and sign of the figures", count(good_figures, "check"), "good"))
        return lines

    @property
    def alerts(self) -> list[str]:
        """What an update found wrong with its data. They stand above all else."""
        return [plain(remark.sentence) for remark in fitted_of(self.result).round.remarks]

    @property
    def notes(self) -> list[str]:
        return [note for note in map(plain, self.result.notes) if note not in self.alerts]

    @property
    def _last(self) -> int:
        return fitted_of(self.result).series.extent.stop - 1

    def change(self, component: Component, lag: int = 1, error: Error | None = None) -> Latest:
        """Return the latest growth of a component, or its change in points or in the units of the data."""
        return self.changes(component, [self._last], lag, error)[0]

    def changes(
        self, component: Component, rows: Sequence[int], lag: int = 1, error: Error | None = None
    ) -> list[Latest]:
        """Return the same at each of some rows."""
        percent = self.units.percent
        with captured_warnings():  # growth from a zero is left out, and needs no warning
            table = self.result.growth(component, lag, LEVEL, error=error, percent=None if percent else False)
        figures = table.select("growth", "lower", "upper")[list(rows)].to_numpy(writable=True)
        unit = table["unit"][0]
        if unit == FACTOR:  # the cycle of a rate in logs
            figures *= fitted_of(self.result).columns["trend"][list(rows), None]
        sign = SIGNS[unit] if percent else self.units.sign
        if percent and component in ABOUT_TREND:  # in a sentence, "points" are kept for a series that is a rate
            sign = "% of trend"
        cleaned = self.units.cleaned(figures, percent).tolist()
        return [Latest(value, lower, upper, sign) for value, lower, upper in cleaned]

    @property
    def _band(self) -> str:
        cycle = self.cycle
        if cycle.is_exact:
            return "It has no revision band."
        above = float(chance_above(outlook(fitted_of(self.result), 0), "cycle", False, True, slice(-1, None))[0])
        side = f"{'above' if above > 0.5 else 'below'} trend is {words.chance(max(above, 1 - above))}"
        return f"Its {words.band_name(LEVEL, 'revision')} is {cycle.band}. The chance that it is {side}."

    @property
    def covers_source(self) -> bool:
        return bool(precedents(fitted_of(self.result).series))

    @property
    def _releases(self) -> str:
        if not (releases := fitted_of(self.result).series.releases):
            return ""
        text = f"{len(releases):,}, {plain(releases[0].name)} to {plain(releases[-1].name)}"
        return text + "; the bands allow for the source's revisions" * self.covers_source

    @property
    def _projection(self) -> str:
        solution = fitted_of(self.result).solution
        if not (ahead := len(solution.projection)):
            return ""
        return f"the estimates rest on yours to {solution.timeline.label(self._last + ahead)}, and the model's beyond"

    @property
    def _deviation(self) -> str:
        deviation = float(self.units.at(self._last).column("deviation"))
        side = "above" if deviation > 0 else "below"
        size = self.cycle.spell(abs(deviation))
        place = "on trend" if size == self.cycle.spell(0.0) else f"{size} {side} trend"
        return f"Including short-lived noise, the series is {place}."

    @property
    def _growth(self) -> str:
        growth, change = self.growth, self.cycle_change
        if math.isnan(growth.value):
            return f"The trend-cycle has no growth rate in the latest {self.step}, since it was zero before."
        if not growth.value:
            text = f"The trend-cycle did not change in the latest {self.step}."
        else:
            text = f"The trend-cycle {_moved(growth)} in the latest {self.step}"
            text += "." if growth.is_exact else f", {_judged(growth, self.error)}."
        if self.has_cycle and change.value and not change.is_exact:
            text += f" The cycle {_moved(change)}, {_judged(change, 'revision')}."
        return text

    @property
    def _outliers(self) -> str:
        design = fitted_of(self.result).solution.design
        return listed(in_ranges(design.outliers, design.timeline), MOST_LISTED) or "none"

    @property
    def _calendar(self) -> str:
        design = fitted_of(self.result).solution.design
        terms = listed(words.calendar_names(map(str, design.calendar))).replace("easter", "Easter")
        return terms + f" ({design.country})" * bool(design.country) if terms else "none"

    @property
    def _patterns(self) -> str:
        solution = fitted_of(self.result).solution
        design, moves = solution.design, solution.method.has_seasonal_model
        parts = [f"a moving pattern over the {design.timeline.sampling.seasonal_cycle}"] * moves
        parts += [f"{count(len(design.harmonics), 'fixed wave')} of the year"] * bool(design.harmonics)
        return ", and ".join(parts) if design.timeline.is_frequent else ""

    @property
    def _split(self) -> str:
        solution = fitted_of(self.result).solution
        lamb = solution.hp.lamb
        text = f"HP split of the {words.component_name(solution.method.cycle_from)}, lambda {words.setting(lamb)}"
        if lamb < 1 / 16:  # the trend then keeps more than half of every wave
            return text
        return f"{text} (cut-off {words.duration(cutoff_from_lamb(lamb), self.period)})"

    @property
    def _dominant_period(self) -> str:
        if self.cycle.is_exact or not self.has_cycle:
            return ""
        try:
            own, walk, _ = self.result.models.estimator("cycle").dominant_cycle()
        except ModelError:  # no model of the cycle, or one that is not stationary
            return ""
        if not math.isfinite(own + walk):
            return ""
        own_length, walk_length = (words.duration(x, self.period) for x in (own, walk))
        return f"dominant period {own_length} (the same filter finds {walk_length} in a random walk)"


def _moved(change: Latest) -> str:
    if change.is_nil:
        return "hardly moved"
    return f"{'rose' if change.value > 0 else 'fell'} by {change.size}"


def _judged(change: Latest, error: str) -> str:
    return f"which is {'not ' * (not change.is_significant)}significant ({words.band_name(LEVEL, error)} {change.band})"
