"""Tables of releases that list only what each release changed, and how to tell them from tables of whole releases.

The values come as a matrix, with a row for each release, oldest first, and a column for each date.
"""

import numpy as np
from numpy.typing import NDArray

from amb.errors import InputError
from amb.series.timeline import Integers
from amb.support.types import Array
from amb.support.wording import quote

_FEW_REPEATS = 0.1  # the share of values that a list of changes may repeat, as when only a flag changed
_WINDOW = 8  # releases of one length that are at least this long are moving windows
_NEW_BASE = 0.05  # a revision of every listed value by one factor beyond this is a change of base
_REMEDY = "Fill in the values that did not change, or leave out the releases of one kind."


def carried_forward(values: Array, is_listed: NDArray[np.bool_], expires: Integers | None = None) -> Array:
    """Give each release the latest listed value of each date, unless that `expires` before it, by its row's number."""
    rows = np.arange(len(values))[:, None]
    columns = np.arange(values.shape[1])
    source = np.maximum.accumulate(np.where(is_listed, rows, 0), axis=0)
    whole = values[source, columns]
    if expires is not None:
        whole[expires[source, columns] < rows] = np.nan
    return whole


def lists_changes(values: Array, names: list[str], has_starts: bool, are_forecasts: bool) -> bool:
    """Say whether the dates that later releases lack are unchanged, and not dropped. In doubt, refuse.

    A list of changes repeats no value, and its releases begin wherever their revisions do. A release on a new base may
    also begin later, but those after it begin where it does. `has_starts` says that the table gives each value the
    start of its validity, as lists of changes do.
    """
    present = ~np.isnan(values)
    before = carried_forward(values, present)[:-1]
    is_known = ~np.isnan(before)
    is_given = present[1:]
    up_to_last = np.logical_or.accumulate(is_given[:, ::-1], axis=1)[:, ::-1]
    lacking = (is_known & ~is_given & up_to_last).sum(axis=1)
    lacks_most = lacking > is_given.sum(axis=1)
    if not lacking.any() or (are_forecasts and not has_starts):
        return False
    allowed = _FEW_REPEATS * np.count_nonzero(is_known & is_given) if has_starts else 0
    if np.count_nonzero(values[1:] == before) > allowed:
        return False
    lengths = present.sum(axis=1)
    firsts = present.argmax(axis=1)
    stops = values.shape[1] - present[:, ::-1].argmax(axis=1)
    has_holes = (stops - firsts > lengths).any()
    moves = np.count_nonzero(np.diff(firsts))  # of the first date, from one release to the next
    is_window = lengths.min() >= _WINDOW and lengths.max() < 1.5 * lengths.min()
    start_is_stable = moves <= len(values) / 4 and firsts[-1] == firsts[max(len(firsts) - 3, 0)]
    look_whole = is_window or (start_is_stable and lengths.min() >= _WINDOW) or not (lacks_most.any() or has_starts)
    if look_whole and not has_holes:
        return False
    rebased = _first_rebased(values[1:], before, lacking > 0)
    if rebased is not None:
        raise InputError(
            f"The release {quote(names[rebased + 1])} is on another base and lacks earlier dates, while no release "
            f"repeats a value, as if each listed only its changes. {_REMEDY}"
        )
    if has_starts or (lacks_most.mean() > 0.5 and (moves > 1 or has_holes)):
        return True
    raise InputError(
        f"The release {quote(names[int(np.argmax(lacking)) + 1])} lacks earlier dates and repeats no value. It may "
        f"list only its changes, or begin later. {_REMEDY}"
    )


def _first_rebased(later: Array, earlier: Array, is_partial: NDArray[np.bool_]) -> int | None:
    """Return the first partial release whose values all differ from the earlier ones by about one large factor."""
    for at in np.flatnonzero(is_partial).tolist():
        shared = (later[at] > 0) & (earlier[at] > 0)
        logs = np.log(later[at, shared] / earlier[at, shared])
        if len(logs) >= 4 and abs(np.median(logs)) > max(_NEW_BASE, 2 * np.ptp(logs)):
            return at
    return None
