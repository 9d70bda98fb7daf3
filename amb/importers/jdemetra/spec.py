"""A specification of TRAMO-SEATS or of X-13, in amb's terms and with JDemetra+'s conventions."""

from typing import Any
from xml.etree.ElementTree import Element

from amb.arima.model import Arima
from amb.errors import InputError
from amb.importers.files import integer
from amb.importers.jdemetra.calendar import LENGTHS, CalendarTerms
from amb.importers.jdemetra.coefficients import Coefficients
from amb.importers.jdemetra.context import Context, Dialect
from amb.importers.jdemetra.decomposition import translate_benchmarking, translate_seats, translate_x11
from amb.importers.jdemetra.regression import Regression
from amb.importers.jdemetra.xml import Items, day_of, text_of
from amb.importers.overrides import Overrides
from amb.importers.pretests import takes_logs
from amb.importers.setup import Setup, Terms, x13_critical
from amb.regressors.design import MEAN
from amb.regressors.outliers import TC_DECAY
from amb.series import Series
from amb.series.series import DataSpan
from amb.series.spelling import iso_date
from amb.support.wording import quote

# JDemetra+ writes every factor as 1 + cB.
_FACTORS = {"ar": ("phi", -1), "ma": ("theta", 1), "seasonal_ar": ("bphi", -1), "seasonal_ma": ("btheta", 1)}


def translate(
    element: Element, series: Series, context: Context, overrides: Overrides, is_estimated: bool = False
) -> Setup:
    """A specification that `is_estimated` holds the results of a run, and its ARMA coefficients are kept."""
    items = Items(element)
    dialect = _dialect(items)
    model = items.subset("tramo", "regarima")
    transform = model.subset("transform")
    basic = model.subset("basic")
    setup = Setup(series.within(_data_span(basic if "span" in basic else transform, series, dialect)), overrides)
    has_model = "false" not in (basic.word("preprocess"), basic.word("preprocessing"))
    if has_model or dialect.is_tramo:
        _preprocessing(model, transform, setup, context, dialect, is_estimated)
    else:
        model.left.clear()
        transform.left.clear()
    if dialect.is_tramo:
        translate_seats(items.subset("seats"), setup)
    else:
        translate_x11(items.subset("x11"), setup, dialect, has_model)
    translate_benchmarking(items.subset("benchmarking"), setup)
    model.skip("algorithm")
    basic.skip("preliminarycheck")
    transform.skip("preliminarycheck", "units", "fct", "aicdiff", "outliers")  # the last three steer the choice of logs
    for path, value in items.untaken():
        setup.cannot_honour(path, f"{path}={value}")
    return setup


def _dialect(items: Items) -> Dialect:
    method = items.take("algorithm")
    if "tramo" not in items and "regarima" not in items:
        name = "" if method is None else text_of(method, "name")
        raise InputError(f"Its method, {quote(name)}, is neither TRAMO-SEATS nor X-13. Decompose the series itself.")
    return Dialect("tramo" in items, method is not None and method.get("version", "").startswith("3"))


def _preprocessing(
    model: Items, transform: Items, setup: Setup, context: Context, dialect: Dialect, is_estimated: bool
) -> None:
    """Translate the regARIMA model."""
    estimate = model.subset("estimate", "esimate")  # version 2 misspells it
    rows = _span(estimate, setup.series, dialect)
    if rows != slice(0, len(setup.series)):
        setup.estimation = rows
    estimate.skip("tol", "ubp", eml="true")
    if is_estimated:
        estimate.skip("eml")
    setup.choices["log"] = {"log": True, "auto": None}.get(transform.word("function"), False)
    regression = model.subset("regression")
    _arima(model, regression, setup, dialect, is_estimated)
    term = LENGTHS.get(transform.word("adjust"))
    if term and takes_logs(setup):
        setup.terms += setup.rescaled(term)
    _search(model.subset("outlier"), setup, dialect)
    _regression(regression, setup, context, dialect)


def _regression(items: Items, setup: Setup, context: Context, dialect: Dialect) -> None:
    coefficients = Coefficients(items.subset("fixedcoefficients"))
    calendar = CalendarTerms(setup, context, dialect, coefficients, items.number("aicdiff", 0.0))
    calendar.translate(items.subset("calendar") if dialect.is_tramo else items)
    Regression(setup, context, coefficients).translate(items)
    items.skip("coefficients", "checkmu")


def _span(items: Items, series: Series, dialect: Dialect) -> slice:
    return _data_span(items, series, dialect).rows(len(series))


def _data_span(items: Items, series: Series, dialect: Dialect) -> DataSpan:
    """Version 2 keeps the periods that lie wholly within the dates. Version 3 keeps the first's, and not the last's."""
    element = items.take("span")
    if element is None:
        return DataSpan()
    ends = {x.tag: (x.text or "").strip() for x in element.iter()}
    ends |= {key: value for child in element for key, value in child.attrib.items()}
    counts = {tag: integer(ends[tag], 0, 10**6) for tag in ("first", "last", "nfirst", "nlast") if ends.get(tag)}
    first = counts.get("nfirst")
    stop = 0 if "none" in ends else counts.get("first")
    locate = series.timeline.locate
    date = ends.get("from") or ends.get("start")
    if date:
        first = locate(date[:10]) if dialect.is_version_3 else locate(iso_date(day_of(date) - 1)) + 1
    date = ends.get("to") or ends.get("end")
    if date:
        stop = locate(date[:10]) if dialect.is_version_3 else locate(iso_date(day_of(date) + 1))
    span = DataSpan(first, stop, counts.get("last"), counts.get("nlast", 0))
    try:
        span.rows(len(series))
    except InputError:
        raise InputError(
            f"The span on line {element.get('line')} holds none of the series. Correct its dates."
        ) from None
    return span


def _arima(model: Items, regression: Items, setup: Setup, dialect: Dialect, is_estimated: bool) -> None:
    """Translate the orders, the mean and the coefficients, unless the model is to be chosen automatically."""
    arima = model.subset("arima")
    automatic = model.subset("automdl")
    mean = arima.fixed_values("mu") + regression.fixed_values("mu")
    if arima.word("mean") == "true":
        mean.append(None)
    is_automatic = bool(automatic) and automatic.word("enabled", "true") == "true"
    automatic.left.clear()  # these steer JDemetra+'s search
    if is_automatic:
        setup.notes.append("The orders were chosen by amb's search, which may not end where JDemetra+'s does.")
        arima.left.clear()
        return
    arima.skip("period")
    factors = {name: arima.parameters(key) for name, (key, _) in _FACTORS.items()}
    if not arima:
        factors |= {"ma": [(None, False)], "seasonal_ma": [(None, False)]}
    usual = 0 if dialect.is_version_3 and arima else 1  # the differences that each version leaves unwritten
    d = arima.integer("d", usual)
    seasonal_d = arima.integer("bd", usual)
    if setup.timeline.per_year == 1:
        factors |= {"seasonal_ar": [], "seasonal_ma": []}
        seasonal_d = 0
    values: dict[str, Any] = {}
    fixed = {}
    for name, (_, sign) in _FACTORS.items():
        values[name] = [sign * (value or 0.0) + 0.0 for value, _ in factors[name]]  # adding 0.0 turns -0.0 into 0.0
        for lag, (_, is_fixed) in enumerate(factors[name], start=1):
            if is_fixed:
                fixed[f"{name}{lag}"] = values[name][lag - 1]
    stored = Arima(**values, d=d, seasonal_d=seasonal_d, period=setup.timeline.period, mean=bool(mean))
    setup.choices |= {"order": stored.order, "seasonal_order": stored.seasonal_order, "mean": stored.mean}
    if is_estimated and all(value is not None for x in factors.values() for value, _ in x):
        setup.choices["model"] = stored
    if mean and mean[0] is not None:
        fixed[MEAN] = mean[0]
        setup.frees_mean = dialect.is_version_3
    setup.terms += Terms(fixed=fixed)


def _search(items: Items, setup: Setup, dialect: Dialect) -> None:
    """The rate of a TC is for one period in TRAMO, and for one month in X-13."""
    rate = items.number("deltatc" if dialect.is_tramo else "tcrate", 0.0) or TC_DECAY
    if not dialect.is_tramo and rate > 0:
        rate = round(rate ** (12 / setup.timeline.per_year), 12)
    if rate != TC_DECAY:
        setup.choices["tc_rate"] = rate
    rows = _span(items, setup.series, dialect)
    length = setup.model_rows.stop - setup.model_rows.start
    usual = min(max(3.3 + 0.0025 * (length - 50), 3.3), 4.3) if dialect.is_tramo else x13_critical(length)
    usual = items.number("va" if dialect.is_tramo else "defcv", 0.0) or usual
    critical = dict.fromkeys(items.text("types").upper().split(), usual)
    critical |= {kind.upper(): items.number(kind, 0.0) or usual for kind in ("ao", "ls", "tc", "so") if kind in items}
    setup.search_for(critical, min(critical.values(), default=usual), rows)
    items.skip("eml", "lsrun", "maxiter", "method")  # these steer JDemetra+'s search
