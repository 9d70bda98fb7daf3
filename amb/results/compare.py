"""`amb.compare`: run several filters beside the model, on the whole series and in real time."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from amb.errors import AmbError, InputError
from amb.filters import FilterResult
from amb.pipeline.fitted import FittedSeries
from amb.realtime.methods import MODEL, Outside, Runner, is_outside, make_runner, named
from amb.realtime.replay import replay
from amb.realtime.revision_sources import data_vintages
from amb.realtime.run_vintages import Method
from amb.realtime.windows import Vintage, attempt, vintage_of
from amb.results.comparison import Comparison, frequencies
from amb.results.decompose import decompose
from amb.results.decomposition import Decomposition, fitted_of
from amb.results.history import History, history_of
from amb.spec.spec import CHOICES
from amb.support.checks import one_of, switch
from amb.support.notes import Notes
from amb.support.types import Array, Data, Rule, When
from amb.turning import rules as turning


def compare(
    data: Data,
    methods: str | Callable[..., Any] | Sequence[str | Callable[..., Any]] | Mapping[str, Any] | None = None,
    *,
    real_time: bool = True,
    real_time_from: When | None = None,
    rule: Rule = "amplitude",
    **choices: Any,
) -> Comparison:
    """Estimate the cycle of a series by several filters and by the model, and compare their revisions.

    A filter with no seasonal of its own runs on the model's adjusted series. Named filters run in logs if the model is
    in logs.

    Parameters
    ----------
    data : Series, frame, path, amb.Vintages or Decomposition
        What ``amb.decompose`` takes, or its result.
    methods : list of str, or mapping, optional
        Names from ``amb.filters``. The default is "hp", "christiano_fitzgerald", "baxter_king", "hamilton" and
        "beveridge_nelson". A mapping gives each name one of these:

        - The filter's keywords, or None. The keyword "method" picks the filter if the name is a label of your own.
        - A function. It gets a table of ``date`` and ``value``, and returns a filter's result or the cycle in the
          units of the data.
        - An outside cycle, such as an official output gap, as a dated series or as ``amb.Vintages``. It is in percent
          wherever growth is.
    real_time : bool, default True
        Whether to replay each method in real time, which takes most of the time.
    real_time_from : str or date, optional
        The last date of the replay's first vintage. The default is that of ``Decomposition.history``.
    rule : {"amplitude", "bry-boschan", "kaiser-maravall"}, default "amplitude"
        How turning points are dated, as in ``Decomposition.turning_points``.
    **choices
        The keywords of ``amb.decompose``.

    Returns
    -------
    Comparison
        Print it for the main figures. Its tables include ``cycles``, ``correlations`` and ``reliability``.

    References
    ----------
    Orphanides and van Norden (2002). Mohr (2005).

    Examples
    --------
    >>> methods = {"hp": None, "smooth": {"method": "hp", "lamb": 400_000}}
    >>> amb.compare(amb.datasets.load("us_gdp"), methods, real_time=False).cycles.columns
    ['date', 'model', 'hp', 'smooth']
    """
    one_of("rule", rule, *turning.RULES)
    real_time = switch("real_time", real_time)
    given = named(methods)
    runners = {name: make_runner(name, how) for name, how in given.items() if not is_outside(how)}
    result = _decomposition(data, choices)
    fitted = fitted_of(result)
    notes = Notes(result.notes)
    percent = result.log or fitted.growth_in_percent

    cycles, inputs, gains = _run_methods(fitted, runners, notes, skip_failures=methods is None)
    outside = {name: Outside.of(name, how, fitted.series, percent) for name, how in given.items() if is_outside(how)}
    for name, cycle in outside.items():
        cycles[name] = cycle.latest
        inputs[name] = "outside"

    histories = {}
    if real_time:
        working = {name: runner for name, runner in runners.items() if name in cycles}
        histories = _histories(fitted, working, outside, real_time_from, percent, notes)
    return Comparison(
        decomposition=result,
        log=result.log,
        inputs=inputs,
        histories=histories,
        notes=notes.announce(),
        _series=fitted.series,
        _cycles={name: _on_common_scale(cycle, result, percent) for name, cycle in cycles.items()},
        _gains=gains,
        _rule=rule,
        _levels_in_percent=percent,
    )


def _run_methods(
    fitted: FittedSeries, runners: Mapping[str, Runner], notes: Notes, *, skip_failures: bool
) -> tuple[dict[str, Vintage], dict[str, str], dict[str, Array]]:
    """Return the cycle, the input and the gain of the model and of each filter, by name."""
    omega = frequencies(fitted.series)
    model = fitted.solution.method
    adjustment = model.gain("adjusted", omega)
    cycles = {MODEL: vintage_of(fitted, "cycle")}
    inputs = {MODEL: "observed"}
    gains = {MODEL: model.gain("cycle", omega)}
    for name, runner in runners.items():
        output = attempt(runner.run, fitted)
        if isinstance(output, AmbError):
            if not skip_failures:
                raise type(output)(f"In the method {name!r}: {output}")
            notes.alert(f"{name} is left out. {output}")
            continue
        cycles[name] = runner.vintage(fitted, output)
        inputs[name] = runner.input
        if isinstance(output, FilterResult):
            gains[name] = output.gain(omega) * (adjustment if runner.input == "adjusted" else 1.0)
            notes.sentences += [f"{name}: {note}" for note in output.notes]
    return cycles, inputs, gains


def _histories(
    fitted: FittedSeries,
    runners: Mapping[str, Runner],
    outside: Mapping[str, Outside],
    start: When | None,
    percent: bool,
    notes: Notes,
) -> dict[str, History]:
    """Replay the model, the filters, and each outside cycle that has releases of its own."""
    if start is None:
        vintages = attempt(partial(data_vintages, fitted), None)
        if isinstance(vintages, AmbError):  # the series is too short
            notes.add(f"There are no real-time revisions. {vintages}")
            return {}
    methods = {MODEL: Method(partial(vintage_of, component="cycle"), is_model=True)}
    methods |= {name: Method(runner) for name, runner in runners.items()}
    methods |= {name: Method(cycle, is_outside=True) for name, cycle in outside.items() if cycle.releases}
    histories = {}
    for name, made in replay(fitted, "cycle", methods, start, as_factors=percent).items():
        histories[name] = history_of(replace(made, final=outside[name].latest) if name in outside else made)
    notes.sentences += dict.fromkeys(note for history in histories.values() for note in history.notes)
    return histories


def _decomposition(data: Any, choices: dict[str, Any]) -> Decomposition:
    """Decompose the data, unless they are a result already."""
    if unknown := choices.keys() - {*CHOICES, "period", "start", "column", "spec", "projection"}:
        raise InputError(
            f"{min(unknown)}= is a keyword of neither compare nor decompose. A filter's keywords go in methods=."
        )
    if not isinstance(data, Decomposition):
        return decompose(data, **choices)
    if choices:
        raise InputError(f"{min(choices)}= cannot change a finished result. Pass the series itself, or leave it out.")
    return data


def _on_common_scale(cycle: Vintage, result: Decomposition, percent: bool) -> Array:
    """Return the cycle in percent or in the data's units. One that is mere rounding is zero, and never turns."""
    values = cycle.in_units(percent).values
    if percent:
        values = 100 * np.log(np.where(values > 0, values, np.nan))
    size = 100.0 if percent else np.nanmax(np.abs(fitted_of(result).solution.y))
    is_rounding = not (np.abs(values) > 1e-11 * size).any()
    return values * 0.0 if is_rounding else values
