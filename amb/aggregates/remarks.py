"""Where a total and its parts do not fit together."""

from collections.abc import Mapping

import numpy as np

from amb.aggregates.parts import Parts
from amb.pipeline.totals import whole_years
from amb.support.notes import Notes
from amb.support.types import Array
from amb.support.wording import listing

# As shares of the parts' summed sizes.
ROUNDING = 1e-9
LARGE_GAP = 0.01  # between the raw total and the sum of its parts


def remark_on_parts(parts: Parts, notes: Notes) -> None:
    """Warn if a part has a value that is likely to be an error of data entry."""
    with_slips = [part.name for part in parts.members if part.fitted.round.slips]
    if with_slips:
        notes.alert(f"The total includes a likely typing error in {listing(with_slips, 3)}. See the notes of each.")


def remark_on_gaps(parts: Parts, direct: Mapping[str, Array], notes: Notes) -> None:
    """Say where the raw figures, or the annual totals, of the `direct` total differ from the parts'."""
    gaps = np.nan_to_num(np.abs(direct["observed"] - parts.columns["observed"]) / summed_sizes(parts))
    if gaps.max() > ROUNDING:
        date = parts.series.timeline.label(parts.rows.start + int(gaps.argmax()))
        notes.add(
            f"The raw total differs from the weighted sum of its parts, by up to {100 * gaps.max():.2g}% in "
            f"{date}. `reconciled` shares that among them by their sizes.",
            urgent=bool(gaps.max() > LARGE_GAP),
        )
    elif all(part.fitted.spec.annual_totals for part in parts.members):
        _remark_on_annual_totals(parts, direct, notes)


def _remark_on_annual_totals(parts: Parts, direct: Mapping[str, Array], notes: Notes) -> None:
    in_whole_year, year = whole_years(parts.columns["observed"], parts.series.timeline, parts.rows.start)
    differences = (direct["adjusted"] - parts.columns["adjusted"])[in_whole_year]
    shares_by_year = np.bincount(year, differences) / np.bincount(year, summed_sizes(parts)[in_whole_year])
    largest = np.abs(shares_by_year).max(initial=0.0)
    if largest > ROUNDING:
        notes.alert(
            f"The annual totals of the direct and the indirect adjustment differ, by up to {100 * largest:.2g}%, so "
            "those of the reconciled parts must move. They agree if the total and every part have "
            "annual_totals=True."
        )


def summed_sizes(parts: Parts) -> Array:
    """Return the sum of the parts' absolute values at each date. Unlike a balance, it is never zero."""
    return np.sum([abs(x.weight * x.column("adjusted")) for x in parts.members], axis=0) + 1e-300
