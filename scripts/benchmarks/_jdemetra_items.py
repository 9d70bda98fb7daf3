"""Run JDemetra+ 3 on the settings that stand beside each item of `tests/importers/jdemetra_cases.py`."""

from typing import Any

import numpy as np

import amb
from scripts.benchmarks._peers import _java

_API = "jdplus.toolkit.base.api.timeseries"
_SHORT_PATHS = ("td", "easter", "mean", "outliers", "ramps", "interventions")  # all within the regression


def figures(case: Any) -> dict[str, list[float]]:
    """Return the adjusted series and the trend-cycle."""
    java = _java().JClass
    from pydemetra import x13_spec
    from pydemetra.tramoseats import _r2jd_spec_tramoseats, tramoseats_spec
    from pydemetra.x13 import _r2jd_spec_x13

    is_tramo = "tramo" in case.item
    spec = tramoseats_spec("rsa0") if is_tramo else x13_spec("rsa0")
    model = spec["tramo" if is_tramo else "regarima"]
    variables = {}
    for path, value in ({"transform.fn": "LOG", "mean": None} | case.settings).items():
        *parents, name = path.split(".")
        top = path.partition(".")[0]
        place = model["regression"] if top in _SHORT_PATHS else model if top in model else spec
        for parent in parents:
            place = place[parent]
        (variables if isinstance(value, list) and top in _SHORT_PATHS[3:] else place)[name] = _typed(value)
    if model["regression"]["td"]["lp"] != "NONE":
        variables["days"] = model["regression"]["td"]
    spec = _r2jd_spec_tramoseats(spec) if is_tramo else _r2jd_spec_x13(spec)
    program = java("jdplus.tramoseats.base.r.TramoSeats" if is_tramo else "jdplus.x13.base.r.X13")
    result = program.process(_series(case), _with_variables(spec, variables, is_tramo), _context(case.holidays or {}))
    kind = java(f"{_API}.TsData").class_
    names = {"adjusted": "sa", "trend_cycle": "t"}
    return {
        column: [float(f"{x:.7g}") for x in result.getData(name, kind).getValues().toArray()]
        for column, name in names.items()
    }


def _typed(value: Any) -> Any:
    """Turn the mappings of a coefficient and of a span into pydemetra's classes."""
    from pydemetra._models import Parameter, Span

    if isinstance(value, list):
        return list(map(_typed, value))
    if isinstance(value, dict) and "type" in value:
        return Parameter(**value) if "value" in value else Span(**value)
    return value


def _series(case: Any) -> Any:
    name, period, year = ("uk_gas", 4, 1960) if case.quarterly else ("air_passengers", 12, 1949)
    values = amb.datasets.load(name)[name].to_numpy().astype(np.float64)
    jpype = _java()
    return jpype.JClass("jdplus.toolkit.base.r.timeseries.TsUtility").of(period, year, 1, jpype.JDouble[:](values))


def _with_variables(spec: Any, variables: dict[str, Any], is_tramo: bool) -> Any:
    """Add what pydemetra drops: the component of an outlier or a ramp, and `autoadjust` without a test."""
    java = _java().JClass
    model = spec.getTramo() if is_tramo else spec.getRegArima()
    regression = model.getRegression().toBuilder()

    def time(date: str) -> Any:
        return java("java.time.LocalDate").parse(date).atStartOfDay()

    def variable(core: Any, effect: str) -> Any:
        return java(f"{_API}.regression.Variable").variable(str(core), core).setAttribute("regeffect", effect)

    for kind, date, effect in variables.get("outliers", ()):
        name, *more = {"AO": ["AdditiveOutlier"], "LS": ["LevelShift", True], "TC": ["TransitoryChange", 0.7]}[kind]
        regression.outlier(variable(java(f"{_API}.regression.{name}")(time(date), *more), effect))
    for start, end, effect in variables.get("ramps", ()):
        regression.ramp(variable(java(f"{_API}.regression.Ramp")(time(start), time(end)), effect))
    for given in variables.get("interventions", ()):
        builder = java(f"{_API}.regression.InterventionVariable").builder()
        for start, end in given["sequences"]:
            builder.sequence(java("jdplus.toolkit.base.api.data.Range").of(time(start), time(end)))
        core = builder.delta(given["delta"]).deltaSeasonal(given["seasonaldelta"]).build()
        assert str(java("jdplus.sa.base.api.SaVariable").defaultComponentTypeOf(core)) == given["regeffect"]
        regression.interventionVariable(variable(core, given["regeffect"]))
    if days := variables.get("days"):
        calendar = model.getRegression().getCalendar() if is_tramo else model.getRegression()
        old = calendar.getTradingDays()
        new = type(old).td(
            old.getTradingDaysType(), old.getLengthOfPeriodType(), old.getRegressionTestType(), days["autoadjust"]
        )
        if is_tramo:
            regression.calendar(calendar.toBuilder().tradingDays(new).build())
        else:
            regression.tradingDays(new)
    model = model.toBuilder().regression(regression.build()).build()
    return (spec.toBuilder().tramo(model) if is_tramo else spec.toBuilder().regArima(model)).build()


def _context(holidays: dict[str, Any]) -> Any:
    from pydemetra import calendars

    java = _java().JClass
    context = java(f"{_API}.regression.ModellingContext")()
    for name, days in holidays.items():
        if "chained" in days:
            first, second, date = days["chained"]
            calendar = java(f"{_API}.calendars.ChainedCalendar")(first, second, java("java.time.LocalDate").parse(date))
        elif "composite" in days:
            weighted = java("jdplus.toolkit.base.api.util.WeightedItem")
            parts = weighted[:]([weighted(*part) for part in days["composite"].items()])
            calendar = java(f"{_API}.calendars.CompositeCalendar")(parts)
        else:
            days, has_mean = days if isinstance(days, tuple) else (days, True)
            built = calendars.national_calendar([getattr(calendars, rule)(*more) for rule, *more in days], has_mean)
            for day in built.days:
                day.validity = getattr(day, "validity", None) or {"start": "1900-01-01"}
            calendar = calendars._p2jd_calendar(calendars._r2p_calendar(built))
        context.getCalendars().set(name, calendar)
    return context
