"""The Python that repeats a run. It carries its own data, and every string in it is a literal."""

import textwrap
from dataclasses import fields, is_dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from amb.arima.model import Arima
from amb.errors import InputError
from amb.io.inputs import as_series
from amb.names import Array
from amb.pipeline.frequent import week_end
from amb.results.decomposition import Decomposition, fitted_of
from amb.series.series import Release, Series
from amb.series.spelling import MONTH_CODES
from amb.spec.spec import Spec, choices_of, is_derived

WIDTH = 88


class Script(NamedTuple):
    """Joined by empty lines, the three parts make one program, which leaves the result in `fit`."""

    imports: str
    data: str
    call: str


def script(result: Decomposition) -> Script:
    series, asked, explicit = fitted_of(result).series, fitted_of(result).asked, result.spec
    data, dating = (_vintages("data", series.releases), {}) if series.releases else _data(series)
    if series.projection is not None:
        listed = f"projection = {_list(np.append(series.values[: series.extent.stop], series.projection))}"
        if len(series.projection) < series.extent.stop:  # then values without dates follow the data
            listed = f"projection = {_list(series.projection)}"
        data += "\n" + (_vintages("projection", series.projections) if series.projections else listed)
        dating["projection"] = "projection"
    # A spec from an earlier result remembers which choices were once open, and the default bands allow for that.
    is_inherited = is_derived(asked) or fitted_of(result).previous is not None
    if is_inherited:
        data += f"\nspec = amb.Spec.from_json({explicit.to_json()!r})"
    if regressors := (explicit if is_inherited else asked).regressors:
        data += "\nregressors = {\n"
        for regressor in (x.on(series.timeline) for x in regressors):
            aligned = np.pad(regressor.values, (max(regressor.first, 0), 0), constant_values=np.nan)
            data += f"    {regressor.name!r}: {_list(aligned[max(-regressor.first, 0) :], 4)},\n"
        data += "}"
    lines = [
        "# The run as it was made.",
        _call("fit", dating | ({"spec": "spec"} if is_inherited else _keywords(asked, asked))),
        "",
        "# The same components, with every choice fixed.",
        _call("fixed", dating | _keywords(explicit, explicit if is_inherited else asked)),
    ]
    library = "pandas as pd" if data.startswith("data = pd.") else "polars as pl"
    return Script(f"import amb\nimport {library}", data, "\n".join(lines))


def _data(series: Series) -> tuple[str, dict[str, str]]:
    """Return the statement that makes `data`, and the keywords that date it."""
    timeline, values = series.timeline, f"pl.Series({series.name or ''!r}, {_list(series.values)})"
    period = {"period": repr(timeline.frequency)}
    if timeline.week_ends is not None:
        period["week_ends"], timeline = repr(week_end(timeline)), replace(timeline, week_ends=None)
    if not timeline.dated:
        return f"data = {values}", period
    if timeline.unit == "month" and timeline.step in (3, 12) and (timeline.fiscal or timeline.origin % timeline.step):
        return f"data = pd.Series({_list(series.values)}, {_fiscal_index(series)}, float, {series.name!r})", period
    for start in (timeline.label(0), str(timeline.dates(1)[0])):
        try:
            if as_series(np.zeros(len(series)), period=timeline.frequency, start=start).timeline == timeline:
                return f"data = {values}", period | {"start": repr(start)}
        except InputError:
            continue
    dates = _wrapped([repr(str(day)) for day in timeline.dates(len(series))], 0)
    return f"dates = pl.Series('date', {dates}).str.to_date()\ndata = pl.DataFrame([dates, {values}])", period


def _vintages(target: str, releases: tuple[Release, ...]) -> str:
    """Return the statements that read the releases again, as a long table."""
    dates = [x.series.timeline.dates(len(x.series)) for x in releases]
    days, name = np.unique(np.concatenate(dates)), releases[-1].series.name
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
    timeline = series.timeline
    starts, given_as = timeline.fiscal or (timeline.origin % 12 + 1, "periods")
    maker, edge = {"periods": ("period", ""), "starts": ("date", "S"), "ends": ("date", "E")}[given_as]
    freq = f"{'Q' if timeline.step == 3 else 'Y'}{edge}-{MONTH_CODES[starts - 1 - (edge != 'S')]}"
    return f"pd.{maker}_range('{timeline.dates(1)[0]}', periods={len(series)}, freq='{freq}')"


def _keywords(spec: Spec, listed: Spec) -> dict[str, str]:
    """Spell the choices. `listed` holds the regressors that the variable `regressors` does."""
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
        elif name == "calendar":
            spelled[name] = f"[{', '.join(map(_literal, value))}]" if isinstance(value, tuple) else _literal(value)
        elif name in ("outliers", "harmonics") and not value:
            spelled[name] = "False"
        elif value != () and (name, value) not in (("annual_totals", False), ("cycle_from", "trend_cycle")):
            spelled[name] = repr(list(value) if isinstance(value, tuple) and name == "outliers" else value)
    return spelled


def _literal(value: Any) -> str:
    return "amb." * is_dataclass(value) + repr(value)


def _model(model: Arima) -> str:
    given = [f"{item.name}={value!r}" for item in fields(model) if (value := getattr(model, item.name))]
    return "amb.Arima(\n" + "".join(f"        {text},\n" for text in given) + "    )"


def _call(target: str, keywords: dict[str, str]) -> str:
    arguments = ["data", *(f"{name}={text}" for name, text in keywords.items())]
    line = f"{target} = amb.decompose({', '.join(arguments)})"
    if len(line) <= WIDTH and "\n" not in line:
        return line
    return f"{target} = amb.decompose(\n" + "".join(f"    {text},\n" for text in arguments) + ")"


def _list(values: Array, indent: int = 0) -> str:
    return _wrapped([repr(x) if x == x else "None" for x in values.tolist()], indent)


def _wrapped(items: list[str], indent: int) -> str:
    margin = " " * (indent + 4)
    body = textwrap.fill(
        ", ".join(items), WIDTH, initial_indent=margin, subsequent_indent=margin, break_on_hyphens=False
    )
    return f"[\n{body}\n{' ' * indent}]"
