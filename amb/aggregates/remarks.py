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
SAME = 1e-3  # figures that differ only as published ones do
LARGE_GAP = 0.01  # between the raw total and the sum of its parts

FOLLOWS = 0.25  # the changes of the gap between a total and its parts, as a share of the total's own


def total_among(parts: Parts) -> str | None:
    """Return the name of a part that is the sum of the others, but for rounding or chain-linking."""
    if len(parts.members) < 3:
        return None
    is_seen = ~np.isnan(parts.columns["observed"])
    sizes = _sizes(parts)[is_seen]
    for part in parts.members:
        own = part.weight * part.column("observed")[is_seen]
        gaps = 2 * own - parts.columns["observed"][is_seen]
        usual_gap = np.quantile(np.abs(gaps) / sizes, 0.9)
        follows = np.abs(np.diff(gaps)).mean() < FOLLOWS * np.abs(np.diff(own)).mean()
        if own.any() and usual_gap < (LARGE_GAP if follows else SAME):
            return part.name
    return None


def remark_on_parts(parts: Parts, notes: Notes) -> None:
    if slipped := [x.name for x in parts.members if x.fitted.round.slips]:
        notes.alert(f"The total takes in a likely slip of {listing(slipped, 3)}. See the notes of each.")


def remark_on_gaps(parts: Parts, direct: Mapping[str, Array], notes: Notes) -> None:
    """Say where the raw figures, or the annual totals, of the `direct` total differ from the parts'."""
    sizes, timeline, first = _sizes(parts), parts.series.timeline, parts.rows.start
    gaps = np.nan_to_num(np.abs(direct["observed"] - parts.columns["observed"]) / sizes)
    if gaps.max() > ROUNDING:
        notes.add(
            f"The raw total differs from the weighted sum of its parts, by up to {100 * gaps.max():.2g}% in "
            f"{timeline.label(first + int(gaps.argmax()))}. `reconciled` shares that among them by their sizes.",
            urgent=bool(gaps.max() > LARGE_GAP),
        )
    elif all(x.fitted.spec.annual_totals for x in parts.members):
        whole, year = whole_years(parts.columns["observed"], timeline, first)
        apart = (direct["adjusted"] - parts.columns["adjusted"])[whole]
        if (most := np.abs(np.bincount(year, apart) / np.bincount(year, sizes[whole])).max(initial=0.0)) > ROUNDING:
            notes.alert(
                f"The annual totals of the direct and the indirect adjustment differ, by up to {100 * most:.2g}%, so "
                "those of the reconciled parts must move. They agree if the total and every part have "
                "annual_totals=True."
            )


def _sizes(parts: Parts) -> Array:
    return np.sum([abs(x.weight * x.column("adjusted")) for x in parts.members], axis=0) + 1e-300
