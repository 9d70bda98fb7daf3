"""`FittedSeries`: all that a run leaves behind. Bands, checks, updates and replays are functions of it."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from amb.components.rows import COLUMNS
from amb.components.units import Estimates
from amb.pipeline.frequent import takes_harmonics, week_end
from amb.pipeline.round import Round
from amb.pipeline.shocks import spelled_shocks
from amb.pipeline.solution import Published, Solution
from amb.pipeline.units import KeptUnits, stays_clear_of_zero, with_deviation_as_amount
from amb.regressors.calendars import days_used
from amb.regressors.outliers import Outlier, spelled
from amb.series.series import Series
from amb.spec.spec import ORDERS, Spec, derived, given_events, own_choices
from amb.support.notes import Notes
from amb.support.types import Array


class Previous(NamedTuple):
    """The components before an update, and the row of the new series at which they start."""

    first: int
    columns: dict[str, Array]


class Saved(NamedTuple):
    """A run that was saved. Its solution is not computed until it is needed, so its figures open in any case."""

    series: Series
    spec: Spec
    published: Published | None
    restore: Callable[[Series, Spec, Published | None], Solution]


@dataclass(frozen=True, eq=False)
class FittedSeries:
    """`asked` is the spec that the run was given, and `stored` holds any components that were saved with it.

    A new run hands its `Solution.slip_factors` on to `with_slips`. A saved run has its slips in `round`.
    """

    source: Solution | Saved
    asked: Spec
    notes: Notes
    stored: dict[str, Array] = field(default_factory=dict)
    previous: Previous | None = None
    kept_units: KeptUnits = field(default_factory=KeptUnits)
    round: Round = field(default_factory=Round)
    slip_factors: dict[Outlier, float] = field(default_factory=dict)
    cache: dict[Any, Any] = field(default_factory=dict, init=False)  # what the bands of different components share

    @property
    def series(self) -> Series:
        return self.source.series

    @cached_property
    def solution(self) -> Solution:
        """The fitted model with its method. That of a saved run is restored on first use."""
        source = self.source
        return source.restore(source.series, source.spec, source.published) if isinstance(source, Saved) else source

    @cached_property
    def columns(self) -> dict[str, Array]:
        """The components on every row of the series. Those that were stored are not computed again."""
        if COLUMNS.keys() <= self.stored.keys():
            return self.stored
        columns = self.series.on_every_row(self.solution.columns())
        if not self.deviation_in_percent:
            columns = with_deviation_as_amount(columns)
        return columns | self.stored

    @cached_property
    def growth_in_percent(self) -> bool:
        """Whether growth is in percent by default, and not a difference."""
        if self.kept_units.growth_in_percent is not None:
            return self.kept_units.growth_in_percent
        return self.log or (self.own.log is not False and stays_clear_of_zero(self.columns))

    @cached_property
    def deviation_in_percent(self) -> bool:
        """Whether the deviation is in percent of the trend, and not in the data's units."""
        if self.kept_units.deviation_in_percent is not None:
            return self.kept_units.deviation_in_percent
        return self.log or not (self.series.values < 0).any()

    @property
    def units(self) -> KeptUnits:
        return KeptUnits(self.growth_in_percent, self.deviation_in_percent)

    @property
    def log(self) -> bool:
        return self.solution.log if self.asked.log is None else bool(self.asked.log)

    @property
    def estimates(self) -> Estimates:
        return Estimates(self.columns, self.log, self.deviation_in_percent)

    @cached_property
    def own(self) -> Spec:
        """The choices that the user made, without those that a run identified."""
        return own_choices(self.asked)

    @cached_property
    def detected(self) -> list[Outlier]:
        """The outliers that the user did not list."""
        given = given_events(self.own, self.series.timeline)
        return [x for x in self.solution.design.outliers if x not in given]

    @cached_property
    def spec(self) -> Spec:
        """The choices that were made. Given outliers that lie in the future are kept for when it comes."""
        if isinstance(self.source, Saved):
            return self.source.spec
        solution = self.solution
        design = solution.design
        model = solution.fit.model
        timeline = self.series.timeline
        asked = self.asked
        own = self.own
        calendar = [design.country, *design.calendar] if design.country else design.calendar
        pending = {x for x in given_events(asked, timeline) if x.row >= self.series.extent.stop}
        kept = {regressor.name for regressor in design.regressors}
        if own.regressors:
            own = replace(own, regressors=tuple(x.dated_by(timeline) for x in own.regressors))
        return derived(
            asked,
            own,
            log=asked.log or solution.log,
            **{name: getattr(model, name) for name in ORDERS},
            model=model,
            **spelled({*design.outliers, *pending}, timeline),
            shocks=spelled_shocks(design) if own.shocks != "all" else "all",
            calendar=calendar if design.calendar else False,
            regressors=tuple(x.dated_by(timeline) for x in asked.regressors or () if x.name in kept) or None,
            test_regressors=None,
            harmonics=design.harmonics if takes_harmonics(timeline) else None,
            week_ends=week_end(timeline),
            lamb=solution.hp.lamb,
            cutoff=None,
            cycle_from=solution.method.cycle_from,
            centring=solution.centring,
            annual_totals=solution.annual_totals,
            _days=days_used(design.country, timeline, self.series.extent) if design.calendar else None,
        )
