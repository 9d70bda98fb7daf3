"""What `amb decompose` does with its flags."""

from collections.abc import Callable
from typing import Any

from amb.cli import values
from amb.cli.source import check_outputs, read_source
from amb.cli.terminal import announce_compiling, say
from amb.pipeline.decompose import decompose
from amb.pipeline.spec import CHOICES
from amb.series.writing import write_table

_PARSERS: dict[str, Callable[[Any], Any]] = {
    "model": values.model,
    "outliers": values.switch_or_items,
    "breaks": values.items,
    "calendar": values.calendar,
    "regressor_components": values.regressor_components,
    "span": values.span,
    **dict.fromkeys(("log", "seasonal", "order", "seasonal_order", "mean", "annual_totals"), values.value),
}


def run(flags: dict[str, Any]) -> int:
    """Return the exit status."""
    announce_compiling()
    check_outputs([(flags["out"], None)], flags["file"], flags["regressors"])
    choices = {
        name: _PARSERS[name](flags[name]) if name in _PARSERS else flags[name]
        for name in CHOICES
        if flags[name] is not None
    }
    result = decompose(read_source(flags["file"], flags).one(), **choices)
    if flags["out"]:
        write_table(result.components, flags["out"])
    say(repr(result), aside=flags["out"] == "-")
    return 0
