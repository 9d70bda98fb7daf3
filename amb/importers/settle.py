"""From a set-up to a spec. What a spec cannot leave open in the program's way is settled here, by fitting."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from amb.arima.model import FACTORS
from amb.arima.regression import Fit, filled
from amb.errors import InputError
from amb.identify.held import identify_holding
from amb.identify.ranking import Admissibility
from amb.identify.request import Identified
from amb.importers.search import add_one
from amb.importers.setup import Setup, Terms, Trial
from amb.inference.statistics import chi2_limit
from amb.notes import Alert, Notes
from amb.pipeline.given import build_request, check_length, check_values, in_data_units
from amb.pipeline.solve import run
from amb.realtime.windows import window
from amb.regressors.design import MEAN
from amb.regressors.outliers import Outlier, parse_outliers
from amb.regressors.search import USUAL
from amb.series import Series
from amb.spec.held import held_effects
from amb.spec.spec import Spec, derived, own_choices


class Imported(NamedTuple):
    """A series, with the notes of its import, and its spec."""

    series: Series
    spec: Spec


Found = dict[str, Imported | InputError]


def attempt(read: Callable[..., Imported], *arguments: Any) -> Imported | InputError:
    """A series that cannot be imported fails alone."""
    try:
        return read(*arguments)
    except InputError as error:
        return error


def named(items: Iterable[tuple[str, str, Imported | InputError]]) -> Found:
    """Give each its short name, or where those repeat its long one, and where those do a number too."""
    items = list(items)
    uses, found = Counter(short for short, _, _ in items), Found()
    copies = Counter[str]()
    for short, long, item in items:
        name = base = short if uses[short] == 1 else long
        while name in found:
            copies[base] += 1
            name = f"{base} ({copies[base] + 1})"
        found[name] = item if isinstance(item, InputError) else item._replace(series=replace(item.series, name=name))
    return found


def settled(setup: Setup) -> Imported:
    if setup.estimation is not None:
        _drop_outliers_beyond(setup, setup.estimation)
    chosen = [trial.given for trial in setup.trials]
    for i, trial in enumerate(setup.trials):
        chosen[i] = _best(setup, trial, sum(chosen[:i] + chosen[i + 1 :], setup.terms))
    spec = _spec(setup, sum(chosen, setup.terms))
    tested = tuple(x for trial in setup.trials if trial.name == "user" for x in trial.given.regressors)
    every = tuple(dict.fromkeys((*(spec.regressors or ()), *tested)))  # a fresh identification tries them again
    own = replace(spec, regressors=every, test_regressors=True) if tested else spec
    if setup.chose_scale and not own.log and not held_effects(own.fixed):  # levels that nobody asked for set no unit
        own = replace(own, log=None)
    outliers = _with_those_of_x13(setup, sum(chosen, setup.terms)) if setup.critical else spec.outliers
    spec = derived(spec, own, outliers=outliers)
    if setup.estimation is not None:
        spec = _estimated_on(setup, spec, setup.estimation)
    elif setup.gaps_are_outliers and np.isnan(setup.series.values[setup.series.extent]).any():
        spec = _with_gaps_as_outliers(setup.series, spec)
    return Imported(replace(setup.series, notes=(*setup.series.notes, *setup.notes)), spec)


def takes_logs(setup: Setup) -> bool:
    """Return the transform, which is chosen now if it was open: the meaning of other options depends on it."""
    if setup.choices.get("log") is None:
        setup.choices["log"] = _fitted(setup, Terms()).log
        setup.chose_scale = True
    return bool(setup.choices["log"])


def aicc_in_data_units(setup: Setup) -> float:
    """Return the AICC of the terms that are given, with the Jacobian of any logarithm."""
    found = _fitted(setup, sum((trial.given for trial in setup.trials), setup.terms))
    return _aicc(found.fit) + 2 * found.log * float(np.nansum(found.fit.y[-len(found.fit.residuals) :]))


def _aicc(fit: Fit) -> float:
    k = len(fit.beta) + fit.model.mean + sum(len(getattr(fit.model, x)) for x in FACTORS) + 1 - len(fit.held)
    return 2 * k * fit.size / max(fit.size - k - 1, 0.5) - 2 * fit.loglik


def _spec(setup: Setup, terms: Terms, **changes: Any) -> Spec:
    calendar: Any = [setup.holidays] * bool(setup.holidays and terms.calendar) + list(terms.calendar) or False
    choices: dict[str, Any] = {
        "calendar": setup.holidays or True if setup.tests_calendar else calendar,
        "outliers": [*terms.outliers, *filter(None, [setup.search])],
        "regressors": terms.regressors or None,
        "shocks": "none",
        "centring": "sample",
        "fixed": terms.fixed or None,
        "span": setup.estimation and setup.spelled(setup.estimation),
    }
    return Spec(**choices | setup.choices | changes)


def _fitted(setup: Setup, terms: Terms) -> Identified:
    """Fit the given orders, or else the airline model, with no search: so both programs make their first tests."""
    series = window(setup.series, setup.estimation) if setup.estimation else setup.series
    airline = {"order": (0, 1, 1), "seasonal_order": (0, 1, 1) if series.timeline.per_year > 1 else (0, 0, 0)}
    orders = {} if "order" in setup.choices else airline | {"mean": bool(setup.choices.get("mean"))}
    spec = _spec(setup, terms, outliers=terms.outliers, **orders)
    spec = derived(spec, spec)
    check_values(series, spec)
    y = in_data_units(series, spec)
    check_length(y, request := build_request(series, y, spec, Notes()), "series", Notes())
    return identify_holding(y, request, Admissibility())


def _best(setup: Setup, trial: Trial, others: Terms) -> Terms:
    takes_logs(setup)
    options = [Terms(), *trial.options]
    fits = [_fitted(setup, others + terms).fit for terms in options]
    criteria = []
    for fit in fits:
        added = len(fit.beta) - len(fit.held) - len(fits[0].beta) + len(fits[0].held)
        if trial.level is None:
            criteria.append(_aicc(fit) + trial.margin * (fit is not fits[0]))
        else:
            criteria.append((chi2_limit(added, trial.level) if added > 0 else 0.0) - 2 * fit.loglik)
    best = options[criteria.index(min(criteria))]
    kept = ", ".join([*map(str, best.calendar), *(x.name for x in best.regressors)]) or "nothing"
    setup.notes.append(f"The test of {trial.name} was made on import, and kept {kept}.")
    return best


def _with_those_of_x13(setup: Setup, terms: Terms) -> tuple[str, ...]:
    """Return the listed outliers, and those that X-13's search finds."""
    takes_logs(setup)
    timeline = window(setup.series, setup.estimation).timeline if setup.estimation else setup.timeline

    def labels(outliers: list[Outlier]) -> tuple[str, ...]:
        return tuple(x.label(timeline) for x in outliers)

    def fitted(outliers: list[Outlier]) -> Identified:
        found = _fitted(setup, terms + Terms(outliers=labels(outliers)))
        return found._replace(design=replace(found.design, search=setup.search or USUAL))

    return terms.outliers + labels(add_one(fitted, setup.critical))


def _drop_outliers_beyond(setup: Setup, rows: slice) -> None:
    terms = setup.terms
    beyond = [
        text
        for text in terms.outliers
        if text not in terms.fixed
        and (event := parse_outliers(text, setup.timeline)[0]).row < len(setup.series)
        and not event.is_within(rows)
    ]
    if beyond:
        setup.alert(f"Outside the model's span no effect is estimated, so these are left out: {', '.join(beyond)}.")
        setup.terms = replace(terms, outliers=tuple(text for text in terms.outliers if text not in beyond))


def _with_gaps_as_outliers(series: Series, spec: Spec) -> Spec:
    """X-13 fills each gap and gives it an AO, which leaves a determinant out of the exact likelihood."""
    values, rows = series.values.copy(), series.extent
    gaps = np.flatnonzero(np.isnan(values[rows]))
    values[rows] = filled(values[rows])
    pulses = [Outlier(rows.start + at, "AO").label(series.timeline) for at in gaps.tolist()]
    found = run(replace(series, values=values), replace(spec, outliers=(*(spec.outliers or ()), *pulses))).spec
    return replace(spec, log=found.log, model=found.model)


def _estimated_on(setup: Setup, spec: Spec, rows: slice) -> Spec:
    """Both programs estimate the regression on the model's span too, and amb on the whole series. So hold it."""
    part = run(window(setup.series, rows), replace(spec, span=None, annual_totals=None))
    design, fit = part.solution.design, part.solution.fit
    effects = dict(zip([MEAN] * fit.model.mean + design.names(), fit.coefficients[fit.pulses :], strict=True))
    setup.notes += map(Alert, part.notes.urgent)
    setup.notes.append(
        "The regression was estimated on the model's span, and its coefficients are held at those values."
    )
    changes = {"span": spec.span, "annual_totals": spec.annual_totals, "fixed": {**(spec.fixed or {}), **effects}}
    return derived(part.spec, own_choices(spec), **changes)
