"""A specification of TRAMO-SEATS or of X-13, in amb's terms and with JDemetra+'s conventions."""

from dataclasses import replace
from typing import Any
from xml.etree.ElementTree import Element

from amb.arima.model import Arima, largest_root
from amb.errors import InputError
from amb.importers.files import integer
from amb.importers.jdemetra.context import Context
from amb.importers.jdemetra.regression import Regression
from amb.importers.jdemetra.xml import Items, text_of
from amb.importers.settle import takes_logs
from amb.importers.setup import Setup, Terms, x13_critical
from amb.regressors.design import MEAN
from amb.regressors.outliers import TC_DECAY
from amb.series import Series
from amb.series.series import DataSpan
from amb.wording import listed, quote

MA_BOUND = 0.95  # to which JDemetra+ pulls in the MA roots before it decomposes
# JDemetra+ writes every factor as 1 + cB.
_FACTORS = {"ar": ("phi", -1), "ma": ("theta", 1), "seasonal_ar": ("bphi", -1), "seasonal_ma": ("btheta", 1)}


def translate(element: Element, series: Series, context: Context, is_estimated: bool = False) -> Setup:
    """A specification that `is_estimated` holds the results of a run, and its ARMA coefficients are kept."""
    items, setup = Items(element), Setup(series)
    method = items.take("algorithm")
    if "tramo" not in items and "regarima" not in items:
        name = "" if method is None else text_of(method, "name")
        raise InputError(f"Its method, {quote(name)}, is neither TRAMO-SEATS nor X-13. Decompose the series itself.")
    is_tramo, is_third = "tramo" in items, method is not None and method.get("version", "").startswith("3")
    model = items.subset("tramo", "regarima")
    transform, basic, estimate = model.subset("transform"), model.subset("basic"), model.subset("estimate", "esimate")
    setup.series = setup.series.within(_data_span(basic if "span" in basic else transform, setup.series))
    if (rows := _span(estimate, setup.series)) != slice(0, len(setup.series)):
        setup.estimation = rows
    setup.choices["log"] = {"log": True, "auto": None}.get(transform.word("function"), False)
    regression = model.subset("regression")
    _arima(model, regression, setup, is_third, is_estimated)
    if term := {"leapyear": "leap_year", "lengthofperiod": "length"}.get(transform.word("adjust")):
        setup.terms += setup.rescaled(term) if takes_logs(setup) else Terms()
    _search(model.subset("outlier"), setup, is_tramo)
    Regression(regression, setup, context, is_tramo).translate()
    if setup.choices.get("tc_rate") == TC_DECAY:
        del setup.choices["tc_rate"]
    _decomposition(items, setup, is_tramo)
    _benchmarking(items.subset("benchmarking"), setup)
    model.skip("algorithm")
    basic.skip("preliminarycheck", "preprocess", "preprocessing")
    transform.skip("preliminarycheck", "units", *["fct", "aicdiff"] * is_estimated, fct="0.95", aicdiff="-2.0")
    estimate.skip("tol", "ubp", *["eml"] * is_estimated, eml="true")
    setup.unheeded(items.untaken())
    return setup


def _span(items: Items, series: Series) -> slice:
    """Return the rows that lie wholly within a span."""
    return _data_span(items, series).rows(len(series))


def _data_span(items: Items, series: Series) -> DataSpan:
    element = items.take("span")
    if element is None:
        return DataSpan()
    ends = {x.tag: (x.text or "").strip() for x in element.iter()}
    ends |= {key: value for child in element for key, value in child.attrib.items()}
    counts = {tag: integer(ends[tag], 0, 10**6) for tag in ("first", "last", "nfirst", "nlast") if ends.get(tag)}
    first, stop = counts.get("nfirst"), 0 if "none" in ends else counts.get("first")
    timeline = series.timeline
    if date := ends.get("from") or ends.get("start"):
        first = (row := timeline.locate(date[:10])) + (str(timeline.dates(1, row)[0]) < date[:10])
    if date := ends.get("to") or ends.get("end"):
        stop = (row := timeline.locate(date[:10])) + (str(timeline.dates(1, row + 1)[0] - 1) == date[:10])
    span = DataSpan(first, stop, counts.get("last"), counts.get("nlast", 0))
    try:
        span.rows(len(series))
    except InputError:
        raise InputError(
            f"The span on line {element.get('line')} holds none of the series. Correct its dates."
        ) from None
    return span


def _arima(model: Items, regression: Items, setup: Setup, is_third: bool, is_estimated: bool) -> None:
    arima, automatic = model.subset("arima"), model.subset("automdl")
    mean = arima.held("mu") + regression.held("mu") + [None] * (arima.word("mean") == "true")
    if automatic and automatic.word("enabled", "true") == "true":
        setup.notes.append("The orders were chosen by amb's search, which may not end where JDemetra+'s does.")
        arima.left.clear()
        return
    automatic.left.clear()
    arima.skip("period")
    factors = {name: arima.parameters(key) for name, (key, _) in _FACTORS.items()}
    if not arima:
        factors |= {"ma": [(None, False)], "seasonal_ma": [(None, False)]}
    usual = int(not (is_third and arima))  # version 2 leaves out a difference of 1, and version 3 one of 0
    d, seasonal_d = arima.integer("d", usual), arima.integer("bd", usual)
    if setup.timeline.per_year == 1:
        factors, seasonal_d = factors | {"seasonal_ar": [], "seasonal_ma": []}, 0
    values: dict[str, Any] = {k: [_FACTORS[k][1] * (value or 0.0) + 0.0 for value, _ in x] for k, x in factors.items()}
    stored = Arima(**values, d=d, seasonal_d=seasonal_d, period=setup.timeline.period, mean=bool(mean))
    setup.choices |= {"order": stored.order, "seasonal_order": stored.seasonal_order, "mean": stored.mean}
    if is_estimated and all(value is not None for x in factors.values() for value, _ in x):
        setup.choices["model"] = stored
    held = {f"{k}{i + 1}": values[k][i] for k, x in factors.items() for i, (_, is_fixed) in enumerate(x) if is_fixed}
    setup.terms += replace(Terms(slots=((MEAN, 1.0),)).holding(mean), slots=()) + Terms(fixed=held)


def _search(items: Items, setup: Setup, is_tramo: bool) -> None:
    if rate := items.number("deltatc" if is_tramo else "tcrate", 0.0):
        setup.choices["tc_rate"] = rate
    rows = _span(items, setup.series)
    length = len(range(len(setup.series))[setup.estimation or slice(None)])
    usual = min(max(3.3 + 0.0025 * (length - 50), 3.3), 4.3) if is_tramo else x13_critical(length)
    usual = items.number("va" if is_tramo else "defcv", 0.0) or usual
    critical = dict.fromkeys(items.text("types").split(), usual)
    critical |= {kind: items.number(kind, 0.0) or usual for kind in ("ao", "ls", "tc", "so") if kind in items}
    setup.search_for(critical, min(critical.values(), default=usual), rows)
    if len(set(critical.values())) > 1:
        setup.unheeded(["A critical value for each kind of outlier"], "The least of them serves every kind.")
    items.skip("eml", "lsrun", "maxiter", method="addone")


def _decomposition(items: Items, setup: Setup, is_tramo: bool) -> None:
    if not is_tramo:
        x11 = Items(items.take("x11"), "x11.")
        x11.skip("mode", "fcasts", "bcasts")
        named = f", so {listed(left, 20)} cannot be honoured" if (left := list(x11.untaken())) else ""
        setup.alert(f"It asks for X-11's filters. The regression model is kept, and decomposed by amb's method{named}.")
        return
    seats = items.subset("seats")
    bound = seats.number("xl", MA_BOUND)
    # Every method gives the same estimates, and amb warns by itself of a model that it must replace.
    seats.skip("method", "admiss", "npred", "nfcasts", "nbcasts", epsphi="2.0", rmod="0.5", smod="0.8", stsmod="0.8")
    if model := setup.choices.get("model"):
        if (root := max(largest_root(model, "ma"), largest_root(model, "seasonal_ma"))) > bound:
            instead = (
                f"JDemetra+ pulls an MA root of {root:.4g} in to that bound before it decomposes, and amb does not."
            )
            setup.unheeded([f"seats.xl={bound:g}"], instead)
    elif bound != MA_BOUND:
        setup.unheeded([f"seats.xl={bound:g}"], "amb keeps MA roots within 0.99.")


def _benchmarking(items: Items, setup: Setup) -> None:
    if items.word("enabled") != "true":
        items.left.clear()
        return
    setup.choices["annual_totals"] = True if items.word("target") == "original" else "calendar_adjusted"
    rho, power = items.number("rho", 1.0), items.number("lambda", 1.0)
    options = [f"rho={rho:g}"] * (rho != 1) + [f"lambda={power:g}"] * (power != takes_logs(setup))
    options += ["forecast=true"] * (items.word("forecast") == "true")
    instead = "The adjusted series meets the annual totals by Denton's method, in ratios for logs, without forecasts."
    setup.unheeded([f"benchmarking.{option}" for option in options], instead)
    items.skip(bias="none")
