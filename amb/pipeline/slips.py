"""Report a run's likely slips: values that look like errors of typing or of units. They make the verdict bad."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from amb.identify.slips import Slip, are_unmistakable
from amb.pipeline.fitted import FittedSeries
from amb.pipeline.round import Remark
from amb.pipeline.validate import LOG_UNITS
from amb.regressors.outliers import Outlier, in_ranges
from amb.series import Series
from amb.spec.spec import Spec

MOST_NAMED = 6  # dates in a message


def with_slips(fitted: FittedSeries, known: Sequence[Slip] = ()) -> FittedSeries:
    """Return a run with its slips: those `known` from an earlier round's figures, and those that it shows itself."""
    known_by_row = {slip.row: slip for slip in known}
    found_by_row = {slip.row: slip for slip in _find_slips_or_warn(fitted, set(known_by_row))}
    by_row = found_by_row | known_by_row
    if not by_row:
        return fitted
    slips = tuple(sorted(by_row.values()))
    remark = Remark("likely typing error", f"{slip_sentence(slips, fitted.series)} {_advice(slips, fitted)}")
    fitted.notes.alert(remark.sentence)
    return replace(fitted, round=fitted.round._replace(slips=slips, remarks=(remark,)))


def _find_slips_or_warn(fitted: FittedSeries, reported: set[int]) -> list[Slip]:
    """Return the detected outliers that look like typing errors, if all of them are unmistakable.

    Otherwise return none, and warn of each one whose row is not already `reported`.
    """
    solution = fitted.solution
    factors = {outlier: factor for outlier, factor in fitted.slip_factors.items() if outlier in fitted.detected}
    if are_unmistakable(factors, solution.design, solution.fit, solution.transform):
        slips = []
        for outlier, factor in factors.items():
            expected = solution.y[outlier.row - solution.design.first] / factor
            slips.append(Slip(outlier.row, in_input_units(expected, fitted.asked), is_revision=False))
        return slips
    for outlier, factor in factors.items():
        if outlier.row not in reported:
            size = f"{factor:,.1f} times" if factor > 1 else f"1/{1 / factor:,.1f} of"
            fitted.notes.alert(
                f"The value for {solution.timeline.label(outlier.row)} is {size} what the dates around it suggest. "
                "Check it for a typing error."
            )
    return []


def in_input_units(value: float, spec: Spec) -> float:
    """Convert a level to the units in which the user gave the series: to a log, if the series was given in logs."""
    return LOG_UNITS[spec.log] * math.log(value) if isinstance(spec.log, str) else float(value)


def slip_sentence(slips: Sequence[Slip], series: Series) -> str:
    """Name the dates of the slips, with the figures of the first."""
    first = slips[0]
    if first.is_revision:
        comparison = f"the earlier round had {_number(first.expected, 7)}"
    else:
        comparison = f"the model expected about {_number(first.expected, 3)}"
    figures = f"{_number(series.values[first.row], 7)}, where {comparison}"
    date = series.timeline.label(first.row)
    if len(slips) == 1:
        return f"The value for {date} is likely a typing error: it is {figures}."
    dates = series.timeline.describe(np.array([slip.row for slip in slips]))
    return f"The values for {dates} are likely typing errors: that for {date} is {figures}."


def _advice(slips: Sequence[Slip], fitted: FittedSeries) -> str:
    """Say what to do about the slips, and whether they distort the other figures."""
    rows = {slip.row for slip in slips}
    labels = in_ranges([Outlier(row, "AO") for row in sorted(rows)], fitted.series.timeline)[:MOST_NAMED]
    advice = f"Correct the data, or if they are right, add {', '.join(map(repr, labels))} to outliers=."
    solution = fitted.solution
    modelled = {row for row in rows if not np.isnan(solution.y[row - solution.design.first])}
    if modelled and modelled.isdisjoint(outlier.row for outlier in solution.design.outliers):
        return f"No outlier protects the other figures from it. {advice}"
    return advice


def _number(value: float, digits: int) -> str:
    """Round to so many significant digits, and write it in full unless it is huge or tiny."""
    return f"{float(f'{value:.{digits}g}'):,.15g}"
