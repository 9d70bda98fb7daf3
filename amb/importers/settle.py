"""From a set-up to a spec. Where a program estimates otherwise than amb, its steps run here and fix the result."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from amb.arima.fixed import arma_place
from amb.arima.model import with_bounded_ma, with_ma_within
from amb.arima.regression import filled
from amb.errors import InputError
from amb.importers.pretests import (
    checked_request,
    found_by_x13,
    model_series,
    spec_of,
    tested_terms,
    weak_outliers,
    x13_model,
)
from amb.importers.setup import Setup, Terms
from amb.pipeline.fitted import FittedSeries
from amb.pipeline.solve import run
from amb.pipeline.x11_run import check_for_x11, on_scale_of_mode
from amb.regressors.design import MEAN
from amb.regressors.outliers import Outlier
from amb.series import Series
from amb.spec.fixed import fixed_effects
from amb.spec.spec import Spec, derived, own_choices
from amb.support.notes import Alert
from amb.x11.options import X11


class Imported(NamedTuple):
    """A series, with the notes of its import, and its spec."""

    series: Series
    spec: Spec


Found = dict[str, Imported | InputError]


def attempt(read: Callable[..., Imported], *arguments: Any, **keywords: Any) -> Imported | InputError:
    """Return the error of an import in place of raising it, so that a series that cannot be imported fails alone."""
    try:
        return read(*arguments, **keywords)
    except InputError as error:
        return error


def named(items: Iterable[tuple[str, str, Imported | InputError]]) -> Found:
    """Give each its short name, or where those repeat its long one, and where those do a number too."""
    items = list(items)
    uses = Counter(short for short, _, _ in items)
    copies = Counter[str]()
    found = Found()
    for short, long, item in items:
        base = short if uses[short] == 1 else long
        name = base
        while name in found:
            copies[base] += 1
            name = f"{base} ({copies[base] + 1})"
        found[name] = item if isinstance(item, InputError) else item._replace(series=replace(item.series, name=name))
    return found


def settled(setup: Setup) -> Imported:
    """Run the program's pretests and its outlier search, and return the series with the spec that results."""
    setup.notes += setup.overrides.notes_on(setup.unhonoured)
    terms = tested_terms(setup)
    spec = spec_of(setup, terms)
    spec = derived(spec, _left_open(setup, spec), outliers=_outliers(setup, terms))
    _check(setup.series, spec)
    if setup.starting_values:
        model = x13_model(setup, replace(terms, outliers=spec.outliers or ()))
        spec = replace(spec, model=model if isinstance(spec.method, X11) else with_bounded_ma(model))
    if setup.gaps_are_outliers:
        spec = _with_gaps_as_outliers(model_series(setup), spec)
    if setup.estimation is not None:
        spec = _estimated_on_span(setup, spec)
    if "order" in setup.choices and (setup.ma_bound or setup.frees_mean):
        spec = _as_decomposed(setup, spec)
    return Imported(replace(setup.series, notes=(*setup.series.notes, *setup.notes)), spec)


def _left_open(setup: Setup, spec: Spec) -> Spec:
    """Return the choices from which a fresh identification starts. It tries the tested regressors again."""
    own = spec
    tested = [x for pretest in setup.pretests if pretest.name == "user" for x in pretest.given.regressors]
    if tested:
        own = replace(own, regressors=tuple(dict.fromkeys((*(spec.regressors or ()), *tested))), test_regressors=True)
    if setup.chose_scale and not own.log and not fixed_effects(own.fixed):  # levels that nobody asked for set no unit
        own = replace(own, log=None)
    return own


def _outliers(setup: Setup, terms: Terms) -> tuple[str, ...]:
    """Return the listed outliers, with those of X-13's search or else with amb's own search."""
    outliers = terms.outliers
    if setup.critical:
        outliers += found_by_x13(setup, terms)
    if setup.least_t:
        weak = weak_outliers(setup, replace(terms, outliers=outliers))
        outliers = tuple(text for text in outliers if text not in weak)
    return (*outliers, str(setup.search)) if setup.search and not setup.critical else outliers


def _check(series: Series, spec: Spec) -> None:
    """Raise now what a run would raise before it fits, so that the message can name the file's own options."""
    if isinstance(spec.method, X11):
        check_for_x11(series, spec.method)
        spec = on_scale_of_mode(series, spec)
    y, request = checked_request(series, spec)
    request.design.columns(len(y))


def _with_gaps_as_outliers(series: Series, spec: Spec) -> Spec:
    """X-13 fills each gap and gives it an AO, which leaves a determinant out of the exact likelihood."""
    values = series.values.copy()
    rows = series.extent
    gaps = np.flatnonzero(np.isnan(values[rows]))
    if not len(gaps):
        return spec
    values[rows] = filled(values[rows])
    pulses = [Outlier(rows.start + at, "AO").label(series.timeline) for at in gaps.tolist()]
    with_pulses = replace(spec, span=None, outliers=(*(spec.outliers or ()), *pulses))
    found = run(replace(series, values=values), with_pulses).spec
    return replace(spec, log=found.log, model=found.model)


def _estimated_on_span(setup: Setup, spec: Spec) -> Spec:
    """Both programs estimate the regression on the model's span too, and amb on the whole series. So fix it."""
    part = run(model_series(setup), replace(spec, span=None, annual_totals=None))
    setup.notes += map(Alert, part.notes.urgent)
    setup.notes.append(
        "The regression was estimated on the model's span, and its coefficients are fixed at those values."
    )
    fixed = {**(spec.fixed or {}), **_effects(part)}
    return derived(part.spec, own_choices(spec), span=spec.span, annual_totals=spec.annual_totals, fixed=fixed)


def _as_decomposed(setup: Setup, spec: Spec) -> Spec:
    """A program may decompose with another model than it estimated. The regression is that of the estimated one."""
    estimated = run(setup.series, replace(spec, annual_totals=None))
    model = estimated.solution.fit.model
    changes = []
    bounded = with_ma_within(model, setup.ma_bound) if setup.ma_bound else model
    if bounded is not model:
        model = bounded
        changes.append(f"with its MA roots pulled in to {setup.ma_bound:g}")
    fixed = {name: x for name, x in (spec.fixed or {}).items() if not (arma_place(name) and x)} | _effects(estimated)
    if setup.frees_mean:
        del fixed[MEAN]
        changes.append("with its fixed mean estimated afresh")
    if not changes:
        return spec
    setup.notes.append(
        f"As in the program, the model is decomposed {' and '.join(changes)}. The regression coefficients are fixed "
        "at their estimates."
    )
    return derived(
        estimated.spec, own_choices(spec), model=model, fixed=fixed or None, annual_totals=spec.annual_totals
    )


def _effects(fitted: FittedSeries) -> dict[str, float]:
    """Return the mean and the regression coefficients, by name."""
    fit = fitted.solution.fit
    names = fitted.solution.design.names()
    return dict(zip([MEAN, *names] if fit.model.mean else names, fit.coefficients[fit.pulses :], strict=True))
