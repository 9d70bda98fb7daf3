"""Allocate the regression effects of a solution to the rows of its components, on the model's scale."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from amb.algebra.polynomials import ONE
from amb.arima.regression import filled
from amb.components.rows import COLUMNS, TREND_CYCLE, Row
from amb.pipeline.episodes import shares
from amb.regressors.design import Column
from amb.regressors.outliers import Outlier
from amb.regressors.own import Regressor
from amb.support.types import Array

if TYPE_CHECKING:
    from amb.pipeline.solution import Solution


def summed_effects(solution: "Solution", count: int) -> Array:
    """Return the regression effects in their rows, for `count` dates. Those that go the same way are summed first."""
    groups: dict[tuple[str, bool], list[tuple[int, Column]]] = {}
    for place, column in _columns(solution, count, like=solution):
        is_outlier = isinstance(column.term, Outlier)
        groups.setdefault((column.component, is_outlier), []).append((place, column))
    rows = np.zeros((len(Row), count))
    for group in groups.values():
        places, columns = zip(*group, strict=True)
        _add_effect(solution, rows, columns, solution.fit.beta.take(places))
    return rows


def unit_effects(solution: "Solution", count: int, like: "Solution") -> Array:
    """Return what one unit of each coefficient adds to each row, with the episodes divided as in `like`."""
    loadings = np.zeros((len(solution.fit.beta), len(Row), count))
    for place, column in _columns(solution, count, like):
        _add_effect(solution, loadings[place], [column], ONE)
    return loadings


def shock_in_trend_and_cycle(solution: "Solution", shock: Array) -> Array:
    """Return the trend's and the cycle's parts of a shock. Within the sample it is all cycle.

    At a gap it lies between its neighbours. Nothing shows that an episode with an AO at the last date will pass, so
    its forecast stays at the latest level. The trend takes that over at the rate at which the HP weights decay.
    """
    n = len(solution.y)
    trend = np.zeros(len(shock))
    cycle = shock.copy()
    if solution.fit.missing:
        cycle[:n] = filled(np.where(np.isnan(solution.y), np.nan, shock[:n]))
    if len(shock) > n and solution.ends_in_shock:
        left_in_cycle = solution.hp.kc ** (np.arange(1, len(shock) - n + 1) / 2)
        trend[n:] = shock[n - 1] * (1 - left_in_cycle)
        cycle[n:] = shock[n - 1] * left_in_cycle
    return np.array([trend, cycle])


def _columns(solution: "Solution", count: int, like: "Solution") -> Iterator[tuple[int, Column]]:
    """Yield each column with the place of its coefficient.

    An outlier in an episode with a level shift comes twice: as its lasting share, and as its passing share.
    """
    design = solution.design
    divided: dict[Outlier, tuple[Array, Array]] = {}
    for episode in like.shifting_episodes:
        lasting_shares, passing_shares = shares(episode, design, solution.y, count)
        for outlier, lasting, passing in zip(episode.outliers, lasting_shares, passing_shares, strict=True):
            divided[outlier] = (lasting, passing[:count])

    for place, column in enumerate(design.columns(count)):
        term = column.term
        if isinstance(term, Outlier) and term in divided:
            lasting, passing = divided[term]
            yield place, Column(term, column.name, "trend_cycle", lasting)
            yield place, Column(term, column.name, "cycle" if term in design.shocks else "irregular", passing)
        else:
            yield place, column


def _add_effect(solution: "Solution", rows: Array, columns: Sequence[Column], beta: Array) -> None:
    """Add the summed effect of some columns of one component to its rows."""
    component = columns[0].component
    if component == "trend_cycle":  # the HP split looks ahead, so it gets whatever is known of the future
        paths = _of_equal_length([solution.design.known_future(x, rows.shape[1]) for x in columns])
    else:
        paths = np.array([x.values for x in columns])
    effect = beta.dot(paths)

    if component == "cycle" and isinstance(columns[0].term, Outlier):
        rows[TREND_CYCLE] += shock_in_trend_and_cycle(solution, effect)
        return
    solution.allocate(rows, effect, component)
    if isinstance(columns[0].term, Regressor):  # the mean effect of a centred regressor belongs to the trend
        mean = sum(b * x.term.centre for x, b in zip(columns, beta, strict=True) if isinstance(x.term, Regressor))
        rows[Row.TREND] += mean
        rows[COLUMNS[component][-1]] -= mean


def _of_equal_length(paths: list[Array]) -> Array:
    """Stack some paths, with each of the shorter ones continued at its last value."""
    stacked = np.empty((len(paths), max(map(len, paths))))
    for row, path in zip(stacked, paths, strict=True):
        row[: len(path)] = path
        row[len(path) :] = path[-1]
    return stacked
