"""The block `transform`: logs or levels, the length of the period, and prior factors."""

from pathlib import Path

import numpy as np

from amb.errors import InputError
from amb.importers.files import number
from amb.importers.pretests import takes_logs
from amb.importers.setup import Setup
from amb.importers.x13.data import read_table
from amb.importers.x13.dates import Date, row_at
from amb.importers.x13.model import has_model
from amb.importers.x13.syntax import Block
from amb.support.types import Array


def translate_transform(
    blocks: dict[str, Block], setup: Setup, folder: Path, start: Date | None, mode: str | None
) -> None:
    """`mode` is that of X-11, if the file asks for it."""
    block = blocks["transform"]
    function = _function(block)
    setup.choices["log"] = {"log": True, "none": False, "": False}.get(function)
    if setup.choices["log"] is None:
        name, _, value = function.rpartition("=")
        written = f"transform{{{name or 'function'}={value}}}"
        setup.cannot_honour(f"transform.{name or 'function'}", written, "amb then chooses between logs and levels.")
    if mode and not has_model(blocks):  # amb's own model then serves only the bands, and takes the scale of the mode
        has_zeros = mode == "pseudo_additive" and (setup.series.values == 0).any()
        setup.choices["log"] = mode != "additive" and not has_zeros
    _length_of_period(blocks, setup)
    source = next((name for name in ("file", "data") if name in block), None)
    if source and mode not in (None, "additive") and not takes_logs(setup):
        instead = "Factors that divide the series need a model in logs, and are then left out."
        setup.cannot_honour(f"transform.{source}", block.spelled(source), instead)
        del block.arguments[source]
    elif source:
        _prior_factors(blocks, setup, folder, start)


def _function(block: Block) -> str:
    """Return the function's name, or a power that has none as power=0.5. It is empty if the file gives neither."""
    function = block.choice("function", "", "none", "log", "sqrt", "inverse", "logistic")
    with block.one("power") as text:
        return {0.0: "log", 1.0: "none"}.get(number(text), f"power={text}") if text else function


def _length_of_period(blocks: dict[str, Block], setup: Setup) -> None:
    """X-13's SEATS leaves this factor in the adjusted series, unless the regression has trading days."""
    adjust = blocks["transform"].choice("adjust", "none", "lom", "loq", "lpyear")
    if adjust == "none":
        return
    if not takes_logs(setup):
        setup.cannot_honour("transform.adjust", f"transform{{adjust={adjust}}}", "It needs a model in logs.")
        return
    has_days = any(name.lower().startswith("td") for name in blocks["regression"].items("variables"))
    component = (
        "irregular"
        if blocks["seats"] and not (has_days or setup.overrides.runs_x11(file_asks_for_it=False))
        else "calendar"
    )
    factor = setup.log_length("leap_year" if adjust == "lpyear" else "length")
    setup.terms += setup.regressors({f"{adjust} factor": factor}, component).fixed_at([1.0])


def _prior_factors(blocks: dict[str, Block], setup: Setup, folder: Path, start: Date | None) -> None:
    """Each is a regressor with a coefficient of one. A temporary one returns to the adjusted series."""
    block = blocks["transform"]
    kinds = [word[:4] for word in block.words("type", "permanent", "temporary", "perm", "temp")] or ["perm"]
    modes = block.words("mode", "percent", "ratio", "diff") or ["percent" if takes_logs(setup) else "diff"]
    if len(modes) == 1:
        modes *= len(kinds)
    if len(set(kinds)) != len(kinds) or len(modes) != len(kinds):
        raise InputError(f"On line {block.line}, in transform{{}}: give each type once, and one mode or one for each.")
    joins_trend = block.choice("temppriortrend", "no", "yes") == "yes"
    table = read_table(block, folder, len(kinds), setup.timeline.per_year)
    first = table.start or start
    places = setup.rows - (row_at(*first, setup.timeline) if first else 0)
    is_covered = (places >= 0) & (places < len(table.values))
    if not is_covered[: len(setup.series)].all():
        lacking = setup.timeline.describe(np.flatnonzero(~is_covered[: len(setup.series)]))
        raise InputError(f"On line {block.line}, in transform{{}}: there is no prior factor for {lacking}. Add them.")
    for kind, mode, factors in zip(kinds, modes, table.values.T, strict=True):
        effects = _on_model_scale(factors, mode, takes_logs(setup), block)
        column = np.where(is_covered, effects.take(places, mode="clip"), 0.0)
        if kind == "perm":
            prior = setup.regressors({"permanent prior": column}, "calendar")
        else:
            prior = setup.regressors({"temporary prior": column}, "trend_cycle" if joins_trend else "irregular")
        setup.terms += prior.fixed_at([1.0])


def _on_model_scale(factors: Array, mode: str, log: bool, block: Block) -> Array:
    """In levels X-13 subtracts the values, even those that are ratios."""
    if mode == "percent":
        factors = factors / 100
    if not log:
        return factors
    if mode == "diff" or factors.min() <= 0:
        raise InputError(
            f"On line {block.line}, in transform{{}}: in logs, prior factors must be positive percentages or ratios."
        )
    return np.log(factors)
