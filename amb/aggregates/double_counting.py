"""Find the parts of a total that are sums of other parts, and so would count twice."""

import numpy as np
from scipy.optimize import nnls

from amb.aggregates.parts import Parts
from amb.aggregates.remarks import LARGE_GAP, summed_sizes
from amb.support.types import Array
from amb.support.wording import listing, quote

SAME = 1e-3  # figures that differ only as published ones do
FOLLOWS = 0.25  # the changes of the gap between a total and its parts, as a share of the total's own

MOST_PARTS = 500  # the search takes a regression on all the other parts for each part
FITTED_DATES = 240  # the latest dates, on which the regression is fitted
FEWEST_DATES = 8  # on fewer, some parts can add up to another by chance


def double_counting(parts: Parts) -> str | None:
    """Say which parts would count twice, and what to do about it. Return None if none would."""
    total = _total_among(parts)
    if total is not None:
        return f"{quote(total)} is the sum of the other parts, so it would count twice. Pass total={quote(total)}."
    subtotals = _subtotals_among(parts)
    if not subtotals:
        return None
    first, *further = subtotals
    sentence = f"{quote(first)} is the sum of {listing(subtotals[first])}, so they would count twice."
    if further:
        return f"{sentence} Leave it out of weights=, and also the subtotals among the rest: {listing(further, 30)}."
    return f"{sentence} Leave it out of weights=."


def _total_among(parts: Parts) -> str | None:
    """Return the name of a part that is the sum of the others, but for rounding or chain-linking."""
    if len(parts.members) < 3:
        return None
    is_seen = ~np.isnan(parts.columns["observed"])
    sizes = summed_sizes(parts)[is_seen]
    for part in parts.members:
        own = part.weight * part.column("observed")[is_seen]
        gaps = 2 * own - parts.columns["observed"][is_seen]  # this part less all the others
        usual_gap = np.quantile(np.abs(gaps) / sizes, 0.9)
        moves_with_others = np.abs(np.diff(gaps)).mean() < FOLLOWS * np.abs(np.diff(own)).mean()
        if own.any() and usual_gap < (LARGE_GAP if moves_with_others else SAME):
            return part.name
    return None


def _subtotals_among(parts: Parts) -> dict[str, list[str]]:
    """Return each part that is the sum of two or more others but for rounding, with the names of those others.

    Trying every subset would take too long. A subtotal's regression on the other parts has coefficients of one for
    its members and zero for the rest. So non-negative least squares proposes the members, and their sum is checked.
    """
    is_seen = ~np.isnan(parts.columns["observed"])
    if not 3 <= len(parts.members) <= MOST_PARTS or is_seen.sum() < FEWEST_DATES:
        return {}
    names = [part.name for part in parts.members]
    weighted = np.column_stack([part.weight * part.column("observed")[is_seen] for part in parts.members])
    latest = weighted[-FITTED_DATES:]
    found = {}
    for position, name in enumerate(names):
        others = np.delete(np.arange(len(names)), position)
        coefficients, _ = nnls(latest[:, others], latest[:, position], maxiter=30 * len(names))
        members = others[coefficients > 0.5]
        if len(members) >= 2 and _is_same(weighted[:, position], weighted[:, members].sum(axis=1)):
            found[name] = [names[member] for member in members]
    return found


def _is_same(own: Array, summed: Array) -> bool:
    """Say whether two series agree in their level and in their changes, but for rounding."""
    gaps = own - summed
    has_same_level = np.abs(gaps).mean() < SAME * np.abs(own).mean()
    has_same_changes = np.abs(np.diff(gaps)).mean() < FOLLOWS * np.abs(np.diff(own)).mean()
    return bool(has_same_level and has_same_changes)
