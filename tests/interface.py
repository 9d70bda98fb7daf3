"""List the public interface: names, parameters with their defaults, the columns of tables, and flags.

At a release, `python -m tests.interface > tests/released.txt` pins it.
"""

import inspect

import polars as pl
import typer

import amb
from amb.cli.app import app


def of_function(name, function):
    """A parameter that can be given by position keeps its place, and every one keeps its default."""
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        at = f" at {place}" * (parameter.kind == parameter.POSITIONAL_OR_KEYWORD)
        if not parameter.name.startswith("_"):
            yield f"{name}({parameter.name}){at}"
            if parameter.default is not parameter.empty:
                yield f"{name}({parameter.name}={parameter.default!r})"


def of_object(name, item):
    for member in (x for x in dir(item) if not x.startswith("_")):
        yield f"{name}.{member}"
        if inspect.ismethod(value := getattr(item, member)):
            yield from of_function(f"{name}.{member}", value)
        elif isinstance(value, pl.DataFrame):
            yield f"{name}.{member}: {', '.join(value.columns)}"


def of_command(name, command):
    yield from (f"{name} {flag}" for parameter in command.params for flag in parameter.opts)
    for word, inner in getattr(command, "commands", {}).items():
        yield from of_command(f"{name} {word}", inner)


def interface():
    for module in (amb, amb.filters, amb.datasets):
        for name in module.__all__:
            yield f"{module.__name__}.{name}"
            if inspect.isfunction(item := getattr(module, name)) or item in (amb.Arima, amb.Spec):
                yield from of_function(f"{module.__name__}.{name}", item)
    gas = amb.datasets.load("uk_gas")[:48]
    fit, smooth = amb.decompose(gas), amb.filters.generalized_hp(gas)
    objects = {
        "Decomposition": fit,
        "Spec": fit.spec,
        "Arima": fit.model,
        "Batch": amb.decompose_many(gas),
        "History": fit.history(start="1970Q1"),
        "Comparison": amb.compare(fit, ["hp"], real_time_from="1970Q1"),
        "FilterResult": smooth,
        "ComponentModels": fit.models,
        "Spectrum": fit.models.cycle,
        "Revisions": fit.revisions("cycle"),
        "Estimator": fit.models.estimator("cycle"),
    }
    for name, item in objects.items():
        yield from of_object(name, item)
    tables = {
        "bands": fit.bands("cycle"),
        "growth": fit.growth("cycle"),
        "forecast": fit.forecast(1),
        "weights": fit.weights("cycle"),
        "turning_points": fit.turning_points(),
        "FilterResult.bands": smooth.bands(),
        "FilterResult.trend_at": smooth.trend_at("1965-02-01"),
        "FilterResult.forecast": amb.filters.trend_cycle(gas).forecast(1),
        "reproduce": amb.reproduce("kaiser-maravall", "6.3a"),
    }
    yield from (f"{name}(): {', '.join(table.columns)}" for name, table in tables.items())
    yield from of_command("amb", typer.main.get_command(app))


if __name__ == "__main__":
    print("\n".join(interface()))
