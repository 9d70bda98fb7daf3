"""What an update records beside its figures: how far the past is frozen, and what it found in the new data."""

from typing import NamedTuple

import numpy as np

from amb.series import Series


class Slip(NamedTuple):
    """A value that is likely an error of typing or of units. `expected` is in the units of the series as given."""

    row: int
    expected: float
    is_revision: bool  # `expected` is then the earlier round's value, and otherwise a forecast


class Remark(NamedTuple):
    """A fault of the new data: a few words for a batch's table, and a sentence for the top of a summary."""

    flag: str
    sentence: str


class Round(NamedTuple):
    """`revise_from` is the first row whose factors may be revised, or None if all may."""

    revise_from: int | None = None
    slips: tuple[Slip, ...] = ()
    remarks: tuple[Remark, ...] = ()


def slip_sentence(slips: tuple[Slip, ...], series: Series) -> str:
    """Name the dates of the slips, with the figures of the first."""
    first = slips[0]
    if first.is_revision:
        comparison = f"the earlier round had {_number(first.expected, 7)}"
    else:
        comparison = f"the model expected about {_number(first.expected, 3)}"
    figures = f"{_number(series.values[first.row], 7)}, where {comparison}"
    date = series.timeline.label(first.row)
    if len(slips) == 1:
        return f"The value for {date} is likely a slip: it is {figures}."
    dates = series.timeline.spell(np.array([slip.row for slip in slips]))
    return f"The values for {dates} are likely slips: that for {date} is {figures}."


def _number(value: float, digits: int) -> str:
    """Round to so many significant digits, and write it in full unless it is huge or tiny."""
    return f"{float(f'{value:.{digits}g}'):,.15g}"
