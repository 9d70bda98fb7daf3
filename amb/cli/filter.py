"""`amb filter METHOD FILE`. Each command is made from a filter's signature, so a new keyword is a flag at once."""

import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from amb.cli import flags, values
from amb.cli.flags import PLAIN, SWITCH, Command, option
from amb.cli.terminal import announce_compiling
from amb.errors import InputError

EXAMPLES = """\b
Examples:
  amb filter hp us_gdp --log --out cycle.csv
  amb filter hp gdp.csv --lamb ml --plot hp.png
  amb filter christiano_fitzgerald gdp.csv --low 6 --high 32 --out -
  amb filter trend_cycle uk_gas --log --seasonal --estimate
  amb filter hp --help
"""

_SHARED = {
    "file": flags.File,
    "out": flags.Out,
    "plot": Annotated[str | None, option("FILE.png", "Draw the trend and the cycle, as .png, .svg or .pdf.")],
    "quiet": flags.Quiet,
    "column": flags.Columns,
    "by": flags.By,
    "sheet": flags.Sheet,
    "start": flags.Start,
    "period": flags.Period,
    "decimal": flags.Decimal,
    "day_first": flags.DayFirst,
    "cells": flags.Cells,
    "encoding": flags.Encoding,
    "year_starts": flags.YearStarts,
}
# The placeholder and meaning of each keyword. One that is missing here is still a flag.
_KEYWORDS = {
    "alpha": ("NUMBER", "The central weight of the window."),
    "breaks": ("DATES", "The first dates of new levels. Their shifts go wholly to the trend."),
    "cutoff": ("YEARS", "In place of --lamb: the length of the cycles that are shared equally with the trend."),
    "cycle": ("NAME", "The model of the cycle: white (white noise) or ar1."),
    "cycle_length": ("NUMBER", "The length of the cycle, in observations."),
    "cycle_order": ("N", "The order of the cycle. A higher one is smoother."),
    "damping": ("NUMBER", "The share of the cycle's amplitude that is left after one period."),
    "drift": (SWITCH, "Allow for a drift."),
    "edges": ("LOW,HIGH", "The lengths of cycle, in observations, beyond which next to nothing is kept."),
    "estimate": (SWITCH, "Estimate the length and the damping of the cycle."),
    "extend": (
        "[yes|no|MODEL]",
        f"First extend the series with forecasts: of an automatic model, or of one such as '{values.MODEL_EXAMPLE}'.",
    ),
    "fold": (SWITCH, "Extend the series backwards by its mirror image."),
    "henderson": ("N", "The length of the Henderson average that gives the trend, in observations."),
    "high": ("NUMBER", "The longest cycle to keep, in observations."),
    "horizon": ("N", "How far ahead the regression predicts, in observations."),
    "kind": ("NAME", "The form of the filter: tangent or sine."),
    "lags": ("N", "The number of lags."),
    "lamb": ("VALUE", "The smoothing parameter lambda. A larger one gives a smoother trend."),
    "log": (SWITCH, "Filter the natural logs."),
    "low": ("NUMBER", "The shortest cycle to keep, in observations."),
    "model": ("MODEL", "An ARIMA model with fixed coefficients, as in 'ar=0.3 d=1 mean=yes'."),
    "one_sided": (SWITCH, "At each date, use only the values up to it."),
    "order": ("N|p,d,q", "The order of the filter, or the orders of the ARIMA model."),
    "printed": (SWITCH, "With --lamb ml or --lamb moments: estimate lambda by the criteria as Schlicht printed them."),
    "rho": ("NUMBER", "The correlation of the cycle with its value one period earlier."),
    "seasonal": ("[yes|no|N]", "Add a seasonal component that repeats every year, or every N observations."),
    "times": ("COLUMN|LIST", "The times of the values: a column of the file, or a list."),
    "tolerance": ("NUMBER", "The error allowed in the filter's gain, below 0.5. Default: 0.07."),
    "trend_order": ("N", "The order of the trend."),
}


def methods() -> dict[str, Callable[..., Any]]:
    """Return the public functions that take a series."""
    from amb import filters

    public = {name: getattr(filters, name) for name in filters.__all__}
    return {name: x for name, x in public.items() if inspect.isfunction(x) and "y" in inspect.signature(x).parameters}


class Methods(TyperGroup):
    """Makes a filter's command when it is asked for, so that other commands do not import the filters."""

    def list_commands(self, ctx: Any) -> list[str]:
        return list(methods())

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        known = methods()
        method = known.get(cmd_name.lower().replace("-", "_"))
        if method is None:
            if not cmd_name.startswith("-"):
                ctx.fail(f"There is no filter {cmd_name!r}. Choose from {', '.join(known)}.")
            return None
        sample = "uk_gas" if "x11" in cmd_name else "us_gdp"
        example = f"Example: amb filter {method.__name__} {sample} --log --out -"
        single = typer.Typer(**PLAIN)
        single.command(cmd_name, cls=Command, help=_help(method), epilog=example)(_command(method))
        return typer.main.get_command(single)


def _help(method: Callable[..., Any]) -> str:
    """Return the first paragraph of a filter's docstring, and where to find the rest."""
    summary = (inspect.getdoc(method) or "").partition("\n\n")[0].replace("`", "").replace("λ", "lambda")
    return f"{summary}\n\nFor the method and its sources, see help(amb.filters.{method.__name__}) in Python."


def _command(method: Callable[..., Any]) -> Callable[..., None]:
    """Return a function whose signature has the shared flags, and a flag for each keyword of a filter."""
    own = [x for x in list(inspect.signature(method).parameters.values())[1:] if x.name not in _SHARED]

    def command(**given: Any) -> None:
        keywords = {x.name: _keyword(x.name, given[x.name]) for x in own if given[x.name] is not None}
        raise typer.Exit(_run(method, keywords, given))

    outputs = {name: _SHARED[name] for name in ("file", "out", "plot", "quiet")}
    annotations = outputs | {keyword.name: _annotation(keyword) for keyword in own} | _SHARED  # in the order of --help
    defaults = dict.fromkeys(annotations) | {"file": inspect.Parameter.empty, "quiet": False}
    command.__annotations__ = annotations
    command.__signature__ = inspect.Signature(  # type: ignore[attr-defined]
        [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=defaults[name], annotation=annotation)
            for name, annotation in annotations.items()
        ]
    )
    return command


def _annotation(keyword: inspect.Parameter) -> Any:
    default = keyword.default
    metavar, text = _KEYWORDS.get(keyword.name, (SWITCH if isinstance(default, bool) else "VALUE", ""))
    if isinstance(default, bool):
        default = "yes" if default else "no"
    if default is not None:
        text += f" Default: {default}."
    if keyword.name == "breaks":
        return Annotated[list[str] | None, option(metavar, text)]
    return Annotated[str | None, option(metavar, text)]


def _keyword(name: str, text: Any) -> Any:
    """Return the value of a filter's keyword from the text of its flag."""
    if name == "breaks":
        return values.items(text)
    if name == "times":
        return text
    found = values.value(text)
    if name == "extend" and found in (True, "auto", "arima"):
        return "arima"
    return values.model(text) if name == "model" or (name == "extend" and found is not False) else found


def _run(method: Callable[..., Any], keywords: dict[str, Any], given: dict[str, Any]) -> int:
    """Filter the one series of the file, and write the outputs. Return the exit status."""
    from amb.cli.outputs import PICTURES, Output, check_outputs, tell, write_plot
    from amb.cli.source import read_source
    from amb.io.writing import write_table
    from amb.support.wording import listing

    announce_compiling()
    outputs = [Output(given["out"]), Output(given["plot"], PICTURES)]
    check_outputs(outputs)
    times = keywords.get("times")
    if times is not None and "," not in times:  # the name of a column
        source = read_source(given["file"], given | {"column": None}, regular=False)
        keywords["times"] = source.narrowed([times]).one(regular=False).values
        source = source.narrowed(given["column"] or [name for name in source.names if name != times] or [times])
    else:
        source = read_source(given["file"], given, regular=False)
        if times is not None:
            numbers = values.value(times)
            keywords["times"] = list(numbers) if isinstance(numbers, tuple) else values.items([times])
    if len(source.names) > 1:
        raise InputError(
            f"A filter takes one series, and the file has {listing(source.names)}. Pick one with --column."
        )
    check_outputs(outputs)  # now also against the files that were read
    result = method(source.one(regular=False), **keywords)
    if given["plot"] is not None:
        write_plot(result, given["plot"])
    if given["out"] is not None:
        write_table(result.components, given["out"])
    tell(f"{result!r}\n{_latest(result)}", given)
    return 0


def _latest(result: Any) -> str:
    """Format the components at the last date that has a cycle."""
    from amb.filters.result import series_of

    row = result.components["cycle"].is_not_null().arg_true().max() or 0
    figures = list(result.components.row(row, named=True).items())[1:]
    spelled = ", ".join(f"{name} {value:.6g}" for name, value in figures if value is not None)
    return f"  at {series_of(result).timeline.label(row)}: {spelled}"
