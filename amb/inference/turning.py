"""Date the peaks and troughs of a series, and say how often they recur in its possible revisions."""

from collections.abc import Iterable
from typing import NamedTuple, get_args

import numpy as np
from numpy.typing import ArrayLike

from amb.checks import one_of
from amb.names import Array, Rule

RULES = get_args(Rule)
PEAK, TROUGH = 1, -1


class Turns(NamedTuple):
    """Rising positions in a series, and at each a `PEAK` or a `TROUGH`. The two alternate."""

    at: np.ndarray
    signs: np.ndarray

    @property
    def kinds(self) -> list[str]:
        return ["peak" if sign == PEAK else "trough" for sign in self.signs]


def turning_points(x: ArrayLike, rule: str = "kaiser-maravall", period: int = 4) -> Turns:
    """Return the turning points of a series with `period` values a year. Nothing turns at or beside a NaN.

    "kaiser-maravall": a peak is the last date before two successive falls, and a trough the last before two
    rises (Kaiser and Maravall 1999, section 5). "bry-boschan": a peak is the highest value within two quarters
    either side, a phase lasts two quarters and a whole cycle five (Harding and Pagan 2002).
    At other frequencies two quarters become five months, as in Bry and Boschan (1971), and one period at least.

    >>> turning_points([0, 1, 2, 3, 2, 1, 0, 1, 2], "bry-boschan").at.tolist()
    [3, 6]
    """
    one_of("rule", rule, *RULES)
    values, phase = np.asarray(x, dtype=np.float64), shortest_phase(period)
    if len(values) <= phase:
        return Turns(np.empty(0, dtype=np.int64), np.empty(0, dtype=np.int64))
    if rule == "kaiser-maravall":
        return _after_runs(values, phase)
    return _bry_boschan(values, phase, max(round(1.25 * period), 2))


def shortest_phase(period: int) -> int:
    return max(round(5 * period / 12), 1)


def survival(turns: Turns, paths: Iterable[Array], rule: str, period: int) -> Array:
    """Return, for each turn, the share of `paths` that have one of its kind no more than a quarter away."""
    slack, kept, count = period // 4, np.zeros(len(turns.at)), 0
    for path in paths:
        found = turning_points(path, rule, period)
        # Signed positions keep the two kinds apart in one sorted list.
        marks, wanted = np.sort((found.at + period) * found.signs), (turns.at + period) * turns.signs
        kept += marks.searchsorted(wanted + slack, "right") > marks.searchsorted(wanted - slack)
        count += 1
    return kept / count


def _after_runs(x: Array, run: int) -> Turns:
    steps = np.nan_to_num(np.sign(x[1:] - x[:-1]))
    moves = np.convolve(steps, np.ones(run), "valid")
    at = np.flatnonzero(np.abs(moves) == run)
    signs = -np.sign(moves[at]).astype(np.int64)
    first = signs != np.concatenate(([0], signs[:-1]))
    # A run that starts with the series shows no turn: nothing is known of what led up to it.
    first &= (at > 0) & ~np.isnan(x[at - 1])
    return Turns(at[first], signs[first])


def _bry_boschan(x: Array, phase: int, cycle: int) -> Turns:
    middle = x[phase:-phase]
    peaks, troughs = np.ones((2, len(middle)), dtype=bool)
    for step in range(1, phase + 1):  # a plateau turns at its last date
        before, after = x[phase - step :][: len(middle)], x[phase + step :][: len(middle)]
        peaks &= (middle >= before) & (middle > after)
        troughs &= (middle <= before) & (middle < after)
    at = np.flatnonzero(peaks | troughs)
    turns: list[tuple[int, int]] = []
    for t, sign in zip((at + phase).tolist(), np.where(peaks[at], PEAK, TROUGH).tolist(), strict=True):
        if turns and turns[-1][1] == sign:  # of two in a row, the more extreme stays
            if sign * (x[t] - x[turns[-1][0]]) >= 0:
                turns[-1] = t, sign
        elif turns and sign * (x[t] - x[turns[-1][0]]) <= 0:  # a peak lies above the trough before it
            continue
        elif len(turns) > 1 and (t - turns[-1][0] < phase or t - turns[-2][0] < cycle):
            if sign * (x[t] - x[turns[-2][0]]) >= 0:  # the dip between them was too short to count
                turns[-2:] = [(t, sign)]
        elif not turns or t - turns[-1][0] >= phase:
            turns.append((t, sign))
    # The first and last turns must be more extreme than the ends of the series beside them.
    for end in (0, -1):
        while turns and turns[end][1] * (x[turns[end][0]] - x[end]) < 0:
            turns.pop(end)
    at, signs = np.array(turns, dtype=np.int64).reshape(-1, 2).T
    return Turns(at, signs)
