"""Date the peaks and troughs of a series, and say how often they recur in its possible revisions."""

from collections.abc import Iterable
from itertools import pairwise
from typing import Any, NamedTuple, get_args

import numpy as np
from numpy.typing import ArrayLike

from amb.support.checks import one_of
from amb.support.types import Array, Rule

RULES = get_args(Rule)
PEAK, TROUGH = 1, -1
# The sizes of a move, in robust sds of the series' changes over the shortest phase.
LEAST_MOVE = 2.0  # that makes a phase
GREAT_MOVE = 3.0  # that makes one however short it is
MAD_TO_SD = 1.4826

Turn = tuple[int, int]  # its position and its sign


class Turns(NamedTuple):
    """Rising positions in a series, and at each a `PEAK` or a `TROUGH`. The two alternate."""

    at: np.ndarray
    signs: np.ndarray

    @property
    def kinds(self) -> list[str]:
        return ["peak" if sign == PEAK else "trough" for sign in self.signs]

    def rising(self, length: int) -> Array:
        """Return 1 at each date of an expansion and 0 in a recession. Without a turn there are no phases, but NaN."""
        if not len(self.at):
            return np.full(length, np.nan)
        ends_in_peak = np.append(self.signs == PEAK, self.signs[-1] == TROUGH)
        return ends_in_peak[self.at.searchsorted(np.arange(length))].astype(np.float64)


class _Moves(NamedTuple):
    """Sizes of the moves of a series x, in units of `sd`. `drift` is its usual change over one period.

    A move against the drift also gives up the usual change over its length, and counts for that much more.
    """

    x: Array
    sd: float
    drift: float

    @classmethod
    def of(cls, x: Array, phase: int) -> "_Moves | None":
        """Measure by the changes over the shortest phase. If most are the same, sizes have no unit."""
        changes = x[phase:] - x[:-phase]
        changes = changes[~np.isnan(changes)]
        if not len(changes):
            return None
        usual = float(np.median(changes))
        sd = MAD_TO_SD * float(np.median(np.abs(changes - usual)))
        return cls(x, sd, usual / phase) if sd > 0 else None

    def size(self, start: int, end: Any) -> Any:
        change = self.x[end] - self.x[start]
        against = change * self.drift < 0
        return (abs(change) + against * abs(self.drift) * (end - start)) / self.sd

    def largest_since(self, turn: int, sign: int) -> float:
        """Return the size of the largest fall since a peak, or of the largest rise since a trough."""
        later = turn + np.flatnonzero(sign * (self.x[turn:] - self.x[turn]) < 0)
        return float(self.size(turn, later).max(initial=0.0))


def turning_points(x: ArrayLike, rule: str, period: int = 4) -> Turns:
    """Return the turning points of a series with `period` values a year. Nothing turns at or beside a NaN.

    "kaiser-maravall": a peak is the last date before two successive falls, and a trough the last before two
    rises (Kaiser and Maravall 1999, section 5). "bry-boschan": a peak is the highest value within two quarters
    either side, a phase lasts two quarters and a whole cycle five (Harding and Pagan 2002).
    At other frequencies two quarters become five months, as in Bry and Boschan (1971), and one period at least.
    "amplitude" is "bry-boschan" with phases that must be large enough, and that may be shorter if they are great.

    >>> turning_points([0, 1, 2, 3, 2, 1, 0, 1, 2], "bry-boschan").at.tolist()
    [3, 6]
    """
    one_of("rule", rule, *RULES)
    values, phase = np.asarray(x, dtype=np.float64), shortest_phase(period)
    if len(values) <= phase:
        return Turns(np.empty(0, dtype=np.int64), np.empty(0, dtype=np.int64))
    if rule == "kaiser-maravall":
        return _after_runs(values, phase)
    cycle = max(round(1.25 * period), 2)
    moves = _Moves.of(values, phase) if rule == "amplitude" else None
    turns = _bry_boschan(values, phase, cycle, moves)
    if moves:
        turns = _without_small_phases(turns, moves)
    turns = _beyond_the_ends(turns, values)
    if moves and turns and moves.largest_since(*turns[-1]) < LEAST_MOVE:
        turns.pop()
    at, signs = np.array(turns, dtype=np.int64).reshape(-1, 2).T
    return Turns(at, signs)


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


def _bry_boschan(x: Array, phase: int, cycle: int, moves: _Moves | None) -> list[Turn]:
    middle = x[phase:-phase]
    peaks, troughs = np.ones((2, len(middle)), dtype=bool)
    for step in range(1, phase + 1):  # a plateau turns at its last date
        before, after = x[phase - step :][: len(middle)], x[phase + step :][: len(middle)]
        peaks &= (middle >= before) & (middle > after)
        troughs &= (middle <= before) & (middle < after)
    at = np.flatnonzero(peaks | troughs)
    turns: list[Turn] = []
    for t, sign in zip((at + phase).tolist(), np.where(peaks[at], PEAK, TROUGH).tolist(), strict=True):
        if turns and turns[-1][1] == sign:  # of two in a row, the more extreme stays
            if sign * (x[t] - x[turns[-1][0]]) >= 0:
                turns[-1] = t, sign
        elif turns and sign * (x[t] - x[turns[-1][0]]) <= 0:  # a peak lies above the trough before it
            continue
        elif turns and moves and moves.size(turns[-1][0], t) >= GREAT_MOVE:
            turns.append((t, sign))
        elif len(turns) > 1 and (t - turns[-1][0] < phase or t - turns[-2][0] < cycle):
            if sign * (x[t] - x[turns[-2][0]]) >= 0:  # the dip between them was too short to count
                turns[-2:] = [(t, sign)]
        elif not turns or t - turns[-1][0] >= phase:
            turns.append((t, sign))
    return turns


def _without_small_phases(turns: list[Turn], moves: _Moves) -> list[Turn]:
    """Drop both turns of the smallest phase, for as long as that is too small."""
    sizes = [moves.size(start, end) for (start, _), (end, _) in pairwise(turns)]
    while sizes and min(sizes) < LEAST_MOVE:
        smallest = sizes.index(min(sizes))
        del turns[smallest : smallest + 2]
        joins_two = 0 < smallest < len(turns)
        joined = [moves.size(turns[smallest - 1][0], turns[smallest][0])] if joins_two else []
        sizes[max(smallest - 1, 0) : smallest + 2] = joined
    return turns


def _beyond_the_ends(turns: list[Turn], x: Array) -> list[Turn]:
    """The first and last turns must be more extreme than the ends of the series beside them."""
    for end in (0, -1):
        while turns and turns[end][1] * (x[turns[end][0]] - x[end]) < 0:
            turns.pop(end)
    return turns
