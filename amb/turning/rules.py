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


class Turn(NamedTuple):
    """One turning point: its position in the series, and `PEAK` or `TROUGH`."""

    at: int
    sign: int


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
        """Return the size of the move from one position to another, or to each of several."""
        change = self.x[end] - self.x[start]
        is_against_drift = change * self.drift < 0
        forgone = is_against_drift * abs(self.drift) * (end - start)
        return (abs(change) + forgone) / self.sd

    def largest_since(self, turn: Turn) -> float:
        """Return the size of the largest fall since a peak, or of the largest rise since a trough."""
        later = turn.at + np.flatnonzero(turn.sign * (self.x[turn.at :] - self.x[turn.at]) < 0)
        return float(self.size(turn.at, later).max(initial=0.0))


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
    values = np.asarray(x, dtype=np.float64)
    phase = shortest_phase(period)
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
    if moves and turns and moves.largest_since(turns[-1]) < LEAST_MOVE:  # the last turn is not yet confirmed
        turns.pop()
    return Turns(np.array([x.at for x in turns], dtype=np.int64), np.array([x.sign for x in turns], dtype=np.int64))


def shortest_phase(period: int) -> int:
    """Return five months, in dates."""
    return max(round(5 * period / 12), 1)


def survival(turns: Turns, paths: Iterable[Array], rule: str, period: int) -> Array:
    """Return, for each turn, the share of `paths` that have one of its kind no more than a quarter away."""
    quarter = period // 4
    # Signed positions keep the two kinds apart in one sorted list. Adding a year keeps them clear of zero.
    wanted = (turns.at + period) * turns.signs
    survives = []
    for path in paths:
        found = turning_points(path, rule, period)
        positions = np.sort((found.at + period) * found.signs)
        survives.append(positions.searchsorted(wanted + quarter, "right") > positions.searchsorted(wanted - quarter))
    return np.mean(survives, axis=0)


def _after_runs(x: Array, run: int) -> Turns:
    """Return the dates after which the series first falls, or first rises, `run` times in a row."""
    directions = np.nan_to_num(np.sign(x[1:] - x[:-1]))
    net_rises = np.convolve(directions, np.ones(run), "valid")
    at = np.flatnonzero(np.abs(net_rises) == run)
    signs = -np.sign(net_rises[at]).astype(np.int64)
    is_turn = signs != np.concatenate(([0], signs[:-1]))
    # A run that starts with the series shows no turn: nothing is known of what led up to it.
    is_turn &= (at > 0) & ~np.isnan(x[at - 1])
    return Turns(at[is_turn], signs[is_turn])


def _local_extremes(x: Array, phase: int) -> list[Turn]:
    """Return the dates that are the highest or the lowest within `phase` dates. A plateau turns at its last date."""
    middle = x[phase:-phase]
    is_peak = np.ones(len(middle), dtype=bool)
    is_trough = np.ones(len(middle), dtype=bool)
    for step in range(1, phase + 1):
        before = x[phase - step :][: len(middle)]
        after = x[phase + step :][: len(middle)]
        is_peak &= (middle >= before) & (middle > after)
        is_trough &= (middle <= before) & (middle < after)
    return [Turn(at + phase, PEAK if is_peak[at] else TROUGH) for at in np.flatnonzero(is_peak | is_trough).tolist()]


def _bry_boschan(x: Array, phase: int, cycle: int, moves: _Moves | None) -> list[Turn]:
    """Return the local extremes that alternate, with at least `phase` dates in a phase and `cycle` in a cycle."""

    def excess(turn: Turn, other: Turn) -> float:
        """Return how far a peak lies above another turn, or a trough below it."""
        return turn.sign * (x[turn.at] - x[other.at])

    extremes = _local_extremes(x, phase)
    turns = extremes[:1]
    for turn in extremes[1:]:
        last = turns[-1]
        is_short_phase = turn.at - last.at < phase
        if last.sign == turn.sign:  # of two in a row, the more extreme stays
            if excess(turn, last) >= 0:
                turns[-1] = turn
        elif excess(turn, last) <= 0:  # a peak must lie above the trough before it
            continue
        elif moves and moves.size(last.at, turn.at) >= GREAT_MOVE:
            turns.append(turn)
        elif len(turns) > 1 and (is_short_phase or turn.at - turns[-2].at < cycle):
            if excess(turn, turns[-2]) >= 0:  # the dip between them was too short to count
                turns[-2:] = [turn]
        elif not is_short_phase:
            turns.append(turn)
    return turns


def _without_small_phases(turns: list[Turn], moves: _Moves) -> list[Turn]:
    """Drop both turns of the smallest phase, for as long as that is too small."""
    sizes = [moves.size(start.at, end.at) for start, end in pairwise(turns)]
    while sizes and min(sizes) < LEAST_MOVE:
        smallest = sizes.index(min(sizes))
        del turns[smallest : smallest + 2]
        joins_two = 0 < smallest < len(turns)  # the phases on either side become one
        joined = [moves.size(turns[smallest - 1].at, turns[smallest].at)] if joins_two else []
        sizes[max(smallest - 1, 0) : smallest + 2] = joined
    return turns


def _beyond_the_ends(turns: list[Turn], x: Array) -> list[Turn]:
    """Drop the first and the last turns until each is as extreme as the end of the series beside it."""
    for end in (0, -1):
        while turns and turns[end].sign * (x[turns[end].at] - x[end]) < 0:
            turns.pop(end)
    return turns
