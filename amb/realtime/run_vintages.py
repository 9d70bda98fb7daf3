"""Decompose each vintage and each sliding span of a series, and apply some methods to each."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from amb.arima.model import orders_label
from amb.errors import AmbError
from amb.pipeline.fitted import FittedSeries
from amb.realtime.revision_sources import DataVintage, Steps, counterparts, to_todays_base
from amb.realtime.windows import (
    Rerun,
    Vintage,
    attempt,
)
from amb.spec.spec import Spec


class Method(NamedTuple):
    """How to get an estimate from the decomposition of a vintage.

    `read` gives it without a band, and `with_band` with one of coverage `level`. `is_model` marks the model's own
    component. `is_outside` marks figures from another source, which are not computed from the data.
    """

    read: Callable[[FittedSeries], Vintage]
    with_band: Callable[[FittedSeries], Vintage] | None = None
    level: float | None = None
    is_model: bool = False
    is_outside: bool = False

    def last_of(self, result: FittedSeries | AmbError, log: bool) -> float:
        """Return the estimate for the last date, or NaN if there is none."""
        if self.is_outside or isinstance(result, AmbError):
            return np.nan
        vintage = attempt(self.read, result)
        return vintage.in_units(log).values[-1] if isinstance(vintage, Vintage) else np.nan


@dataclass
class Runs:
    """What is kept from decomposing each data vintage. The whole results would take too much memory."""

    latest: FittedSeries  # the last decomposition that succeeded
    estimates: dict[str, list[Vintage | AmbError]]  # by method, with one for each data vintage
    specs: dict[int, Spec] = field(default_factory=dict)  # of true releases, by their position
    models: dict[int, tuple[bool, str, int]] = field(default_factory=dict)  # logs, orders and outliers, by last row


def run_vintages(
    data: list[DataVintage], rerun: Rerun, methods: dict[str, Method], asked_row: int | None, depends_on_base: bool
) -> Runs:
    """Decompose each data vintage, and apply each method to it. The last must succeed, and any at the `asked_row`."""
    today = rerun.fitted
    runs = Runs(today, {name: [] for name in methods})
    for position, (row, series, release) in enumerate(data):
        result = attempt(rerun.of, series)
        if isinstance(result, AmbError):
            if position == len(data) - 1 or row == asked_row:
                message = f"The vintage of {today.series.timeline.label(row)} cannot be made. {result}"
                if row == asked_row:
                    message += " Or give a later start."
                raise type(result)(message)
            for name in methods:
                runs.estimates[name].append(result)
            continue

        solution = result.solution
        runs.latest = result
        runs.models.setdefault(row, (solution.log, orders_label(solution.fit.model), len(solution.design.outliers)))
        if today.series.releases:
            runs.specs[position] = result.spec
        for name, method in methods.items():
            estimate = attempt(method.with_band or method.read, result)
            if release and depends_on_base and isinstance(estimate, Vintage) and not method.is_outside:
                estimate = estimate._replace(rebase=to_todays_base(result, today))
            runs.estimates[name].append(estimate)
    return runs


def run_spans(windows: list[slice], rerun: Rerun, methods: dict[str, Method]) -> dict[str, dict[int, Vintage]]:
    """Return each method's estimates on the sliding spans, by their last row. A span that fails is left out."""
    spans: dict[str, dict[int, Vintage]] = {name: {} for name in methods}
    for rows in windows:
        result = attempt(rerun, rows)
        if isinstance(result, AmbError):
            continue
        for name, method in methods.items():
            if method.is_outside:
                continue
            estimate = attempt(method.read, result)
            if isinstance(estimate, Vintage):
                spans[name][rows.stop - 1] = estimate
    return spans


def revision_steps(
    data: list[DataVintage], runs: Runs, methods: dict[str, Method], log: bool
) -> dict[str, dict[str, Steps]]:
    """Return, for each method and each true release, the steps from its estimate to the latest."""
    steps: dict[str, dict[str, Steps]] = {name: {} for name in methods}
    for position, spec in runs.specs.items():
        release = data[position]
        by_own_model, by_todays_model = counterparts(release, spec, runs.latest)
        for name, method in methods.items():
            estimate = runs.estimates[name][position]
            if not isinstance(estimate, Vintage):
                continue
            real_time = estimate.in_units(log)
            steps[name][str(release.name)] = Steps(
                release.row,
                real_time.values[-1],
                *real_time.band,
                on_todays_data=method.last_of(by_own_model, log),
                with_todays_model=method.last_of(by_todays_model, log),
            )
    return steps
