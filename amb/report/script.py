"""The Python that repeats a run. It names its inputs, or on request holds them. Every string in it is a literal."""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import fields, is_dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from amb.arima.model import Arima
from amb.errors import InputError
from amb.io.inputs import as_series
from amb.pipeline.frequent import week_end
from amb.regressors.own import StoredRegressor
from amb.results.decomposition import Decomposition, fitted_of
from amb.series.series import Release, Series
from amb.series.spelling import MONTH_CODES
from amb.spec.spec import Spec, choices_of, derived, is_derived, own_choices
from amb.support.types import Array
from amb.support.wording import count, listing

WIDTH = 88
_DEFAULTS = (("annual_totals", False), ("cycle_from", "trend_cycle"), ("centring", "year"))


class Script(NamedTuple):
    """Joined by empty lines, the three parts make one program, which leaves the result in `fit`."""

    imports: str
    data: str
    call: str


def script(result: Decomposition, with_data: bool = False) -> Script:
    """Return the script. Without the data it holds no value of the series, its projection or its regressors."""
    fitted = fitted_of(result)
    series = fitted.series
    asked = fitted.asked
    explicit = result.spec
    # A spec from an earlier result remembers which choices were once open, and the default bands allow for that.
    is_inherited = is_derived(asked) or fitted.previous is not None
    listed = explicit if is_inherited else asked
    statement, dating = _data(series)
    if with_data:
        inputs = [statement, *_projection(series), *_regressors(listed.regressors or (), series)]
    else:
        inputs = _named_inputs(series, listed.regressors or ())
    if series.projection is not None:
        dating["projection"] = "projection"

    as_made = _keywords(asked, asked)
    as_fixed = _keywords(explicit, listed)
    if is_inherited:
        spec = explicit if with_data else _without_regressors(explicit)
        inputs.append(f"spec = amb.Spec.from_json({spec.to_json()!r})")
        as_made = {"spec": "spec"}
        if explicit.regressors and not with_data:
            as_made |= {name: as_fixed[name] for name in ("regressors", "regressor_components")}
    calls = [
        "# The run as it was made.",
        _call("fit", dating | as_made),
        "",
        "# The same components, with every choice fixed.",
        _call("fixed", dating | as_fixed),
    ]
    imports = ["import amb"]
    if with_data:
        imports.append("import pandas as pd" if statement.startswith("data = pd.") else "import polars as pl")
    return Script("\n".join(imports), "\n".join(inputs), "\n".join(calls))


def _named_inputs(series: Series, regressors: Sequence[StoredRegressor]) -> list[str]:
    """Return the statement that reads the series' file, and a comment on each input that the reader must supply."""
    label = series.timeline.label
    extent = series.extent
    dates = f"from {label(extent.start)} to {label(extent.stop - 1)}"
    subject = repr(series.name) if series.name else "the series"
    if series.releases:
        lines = [f"# Set the variable data to the {count(len(series.releases), 'release')} of {subject}."]
    elif series.file is None or series.timeline.fiscal:
        lines = [f"# Set the variable data to {subject}, {dates}."]
    else:
        options = [f"{name}={value!r}" for name, value in series.file.options.items()]
        lines = [f"data = amb.read({', '.join([repr(series.file.name), *options])})  # {dates}"]
    if series.projection is not None:
        lines.append(
            f"# Set the variable projection to your forecasts to {label(extent.stop + len(series.projection) - 1)}."
        )
    if regressors:
        lines.append(
            f"# Set the variable regressors to a mapping with the series {listing(x.name for x in regressors)}."
        )
    return lines


def _without_regressors(spec: Spec) -> Spec:
    """Return a spec without the values of its regressors, which a report must not pass on."""
    own = replace(own_choices(spec), regressors=None, test_regressors=None)
    return derived(spec, own, regressors=None)


def _projection(series: Series) -> list[str]:
    """Return the statement that makes `projection`, if there is one."""
    if series.projection is None:
        return []
    if series.projections:
        return [_vintages("projection", series.projections)]
    if len(series.projection) < series.extent.stop:  # then values without dates follow the data
        return [f"projection = {_list(series.projection)}"]
    return [f"projection = {_list(np.append(series.values[: series.extent.stop], series.projection))}"]


def _regressors(regressors: Sequence[StoredRegressor], series: Series) -> list[str]:
    """Return the statement that makes `regressors`, with each one's values from the first row of the series."""
    lines = []
    for stored in regressors:
        regressor = stored.on(series.timeline)
        aligned = np.pad(regressor.values, (max(regressor.first, 0), 0), constant_values=np.nan)
        lines.append(f"    {regressor.name!r}: {_list(aligned[max(-regressor.first, 0) :], 4)},")
    return ["regressors = {", *lines, "}"] if lines else []


def _data(series: Series) -> tuple[str, dict[str, str]]:
    """Return the statement that makes `data`, and the keywords that date it."""
    if series.releases:
        return _vintages("data", series.releases), {}
    timeline = series.timeline
    values = f"pl.Series({series.name or ''!r}, {_list(series.values)})"
    keywords = {"period": repr(timeline.frequency)}
    if timeline.week_ends is not None:
        keywords["week_ends"] = repr(week_end(timeline))
        timeline = replace(timeline, week_ends=None)
    if not timeline.dated:
        return f"data = {values}", keywords

    is_quarters_or_years = timeline.unit == "month" and timeline.step in (3, 12)
    if is_quarters_or_years and (timeline.fiscal or timeline.origin % timeline.step):
        return f"data = pd.Series({_list(series.values)}, {_fiscal_index(series)}, float, {series.name!r})", keywords
    # Use start= if some spelling of the first date gives these dates, and list them all otherwise.
    for start in (timeline.label(0), str(timeline.dates(1)[0])):
        try:
            dated = as_series(np.zeros(len(series)), period=timeline.frequency, start=start)
        except InputError:
            continue
        if dated.timeline == timeline:
            return f"data = {values}", keywords | {"start": repr(start)}
    dates = _wrapped([repr(str(day)) for day in timeline.dates(len(series))], 0)
    return f"dates = pl.Series('date', {dates}).str.to_date()\ndata = pl.DataFrame([dates, {values}])", keywords


def _vintages(target: str, releases: tuple[Release, ...]) -> str:
    """Return the statements that read the releases again, as a long table."""
    dates = [x.series.timeline.dates(len(x.series)) for x in releases]
    days = np.unique(np.concatenate(dates))
    name = releases[-1].series.name
    items = "".join(
        f"    {x.name!r}: ({days.searchsorted(own[0])}, {_list(x.series.values, 4)}),\n"
        for x, own in zip(releases, dates, strict=True)
    )
    return (
        f"dates = {_wrapped([repr(str(day)) for day in days], 0)}\nreleases = {{\n{items}}}\n"
        f"rows = [\n    ({name!r}, name, date, value)\n    for name, (first, values) in releases.items()\n"
        "    for date, value in zip(dates[first:], values)\n]\n"
        "table = pl.DataFrame(rows, ['series', 'vintage', 'date', 'value'], orient='row')\n"
        f"{target} = amb.read_vintages(table, column={name!r})"
    )


def _fiscal_index(series: Series) -> str:
    """Return the call that makes the pandas index of fiscal quarters or years."""
    timeline = series.timeline
    first_month, given_as = timeline.fiscal or (timeline.origin % 12 + 1, "periods")
    maker = "period_range" if given_as == "periods" else "date_range"
    length = "Q" if timeline.step == 3 else "Y"
    edge = {"periods": "", "starts": "S", "ends": "E"}[given_as]
    # pandas names a frequency of starts by the year's first month, and the others by its last.
    anchor = MONTH_CODES[first_month - 1] if given_as == "starts" else MONTH_CODES[first_month - 2]
    return f"pd.{maker}('{timeline.dates(1)[0]}', periods={len(series)}, freq='{length}{edge}-{anchor}')"


def _keywords(spec: Spec, listed: Spec) -> dict[str, str]:
    """Format the choices. `listed` holds the regressors that the variable `regressors` does."""
    choices: dict[str, Any] = choices_of(spec)
    if spec.model is not None:  # it holds the orders
        choices = {name: x for name, x in choices.items() if name not in ("order", "seasonal_order", "mean")}
    spelled = {}
    for name, value in choices.items():
        if name == "model":
            spelled[name] = _model(value)
        elif name == "regressors" and value:
            names = [x.name for x in value]
            is_all = names == [x.name for x in listed.regressors or ()]
            spelled[name] = "regressors" if is_all else f"{{name: regressors[name] for name in {names!r}}}"
            spelled["regressor_components"] = repr({x.name: x.component for x in value})
        elif name == "method":
            spelled[name] = _literal(value)
        elif name == "calendar":
            spelled[name] = f"[{', '.join(map(_literal, value))}]" if isinstance(value, tuple) else _literal(value)
        elif name in ("outliers", "harmonics") and not value:
            spelled[name] = "False"
        elif value != () and (name, value) not in _DEFAULTS:
            spelled[name] = repr(list(value) if isinstance(value, tuple) and name == "outliers" else value)
    return spelled


def _literal(value: Any) -> str:
    """Format a value as Python. One of amb's own, such as a `Calendar`, needs the package's name."""
    return f"amb.{value!r}" if is_dataclass(value) else repr(value)


def _model(model: Arima) -> str:
    values = {field.name: getattr(model, field.name) for field in fields(model)}
    given = [f"{name}={value!r}" for name, value in values.items() if value]
    return "amb.Arima(\n" + "".join(f"        {text},\n" for text in given) + "    )"


def _call(target: str, keywords: dict[str, str]) -> str:
    """Return the statement that calls `amb.decompose`, on one line if it fits."""
    arguments = ["data", *(f"{name}={text}" for name, text in keywords.items())]
    line = f"{target} = amb.decompose({', '.join(arguments)})"
    if len(line) <= WIDTH and "\n" not in line:
        return line
    return f"{target} = amb.decompose(\n" + "".join(f"    {text},\n" for text in arguments) + ")"


def _list(values: Array, indent: int = 0) -> str:
    return _wrapped(["None" if math.isnan(x) else repr(x) for x in values.tolist()], indent)


def _wrapped(items: list[str], indent: int) -> str:
    """Format a list of literals over several lines."""
    margin = " " * (indent + 4)
    body = textwrap.fill(
        ", ".join(items), WIDTH, initial_indent=margin, subsequent_indent=margin, break_on_hyphens=False
    )
    return f"[\n{body}\n{' ' * indent}]"
