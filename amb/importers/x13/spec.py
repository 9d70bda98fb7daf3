"""A spec file's blocks, in amb's terms and with X-13's conventions."""

from copy import deepcopy
from dataclasses import replace
from pathlib import Path

import numpy as np

from amb.errors import InputError
from amb.importers.files import dated, integer, number, within
from amb.importers.overrides import Overrides
from amb.importers.pretests import aicc_in_data_units
from amb.importers.setup import Setup
from amb.importers.x13.data import read_table
from amb.importers.x13.dates import Date, data_span, span_of, start_of
from amb.importers.x13.decomposition import translate_decomposition
from amb.importers.x13.model import translate_model, translate_search
from amb.importers.x13.regression import translate_regression
from amb.importers.x13.syntax import BLOCKS, Block
from amb.importers.x13.transform import translate_transform
from amb.importers.x13.x11 import asks_for_x11, mode_of, x11_options
from amb.io.inputs import as_series
from amb.io.values import is_bare
from amb.series import Series
from amb.support.notes import Alert
from amb.support.types import Data

SEASONAL_ROOT = 0.5  # the modulus from which X-13 gives the seasonal a root of its frequencies
# Arguments that change no figure: they print, steer an optimiser, or decide what amb warns of by itself.
_PRINTING = ("print", "save", "savelog", "title", "name", "decimals", "precision", "appendfcst", "appendbcst")
_WITHOUT_EFFECT = {
    "series": "period comptype compwt missingval saveprecision spectrumstart spectrumtype maxspecar diffspectrum",
    "composite": "period spectrumstart saveprecision",
    "transform": "start format mode type trimzero temppriortrend",  # of prior factors, where there are none
    "regression": "start format usertype centeruser chi2testcv",  # of the user's regressors, likewise
    "outlier": "lsrun almost",
    "estimate": "maxiter tol outofsample",
    "forecast": "maxlead maxback probability exclude lognormal",  # X-11 has taken those that it uses
    "seats": "out printphtrf tabtables finite hpcycle noadmiss epsiv maxit",
    "x11": "print1stpass",
    "force": "indforce",
}
# Values that ask for what amb does anyway.
_USUAL = {
    "transform": "constant=0",
    "regression": "eastermeans=yes chi2test=no testalleaster=no",
    "estimate": "exact=arma",
    "seats": "xl=0.99 epsphi=2 rmod=0.5 bias=1 statseas=no hprmls=no",
    "x11": "type=sa excludefcst=no sfshort=no true7term=no keepholiday=no centerseasonal=no x11easter=no shrink=none",
    "force": "round=no",
}


def translate(blocks: dict[str, Block], folder: Path, overrides: Overrides, data: Data = None) -> Setup:
    """`data` replaces the file's own. For `function=auto`, X-13 fits both scales and compares their AICC."""
    block = blocks["transform"]
    with block.one("aicdiff", "-2") as text:
        margin = number(text)
    if [word.lower() for word in block.items("function")] != ["auto"]:
        return _in_scale(blocks, folder, overrides, data)

    def chosen(function: str) -> Setup:
        block.arguments["function"] = block.arguments["function"]._replace(items=[function])
        return replace(_in_scale(deepcopy(blocks), folder, overrides, data), chose_scale=True)

    levels = chosen("none")
    if not np.fmin.reduce(levels.series.values) > 0:
        return levels
    logs = chosen("log")
    return levels if aicc_in_data_units(levels) - aicc_in_data_units(logs) < margin else logs


def _in_scale(blocks: dict[str, Block], folder: Path, overrides: Overrides, data: Data) -> Setup:
    """Translate every block, once it is known whether the model is in logs or in levels."""
    head = blocks["composite"] or blocks["series"]
    is_stock = head.choice("type", "flow", "stock") == "stock"
    if head.choice("yr2000", "yes", "no") == "no":
        for block in blocks.values():
            block.century = 1900
    series, start = _series(head, folder, data)
    series = series.within(data_span(head, "span", series))
    setup = Setup(series, overrides, {"seasonal_root": SEASONAL_ROOT}, gaps_are_outliers=True)
    rows = span_of(head, "modelspan", series)
    if rows != slice(0, len(series)):
        setup.estimation = rows
    _check_century(head, start, setup)
    translate_model(blocks, setup)
    mode = mode_of(blocks) if asks_for_x11(blocks) else None
    final = blocks["x11"].words("final", "ao", "ls", "tc", "user")
    translate_transform(blocks, setup, folder, start, mode)
    translate_regression(blocks, setup, folder, start, is_stock, final)
    translate_search(blocks["outlier"], setup)
    if mode and overrides.keeps_x11_settings:
        setup.choices["method"] = x11_options(blocks, setup, mode, final)
    else:
        blocks["x11"].arguments.clear()
    translate_decomposition(blocks, setup)
    for block in map(blocks.__getitem__, BLOCKS):
        for argument in _untranslated(block):
            setup.cannot_honour(f"{block.name}.{argument[:40]}", block.spelled(argument))
    return setup


def _untranslated(block: Block) -> list[str]:
    """Return the arguments that were not translated, and could change a figure."""
    without_effect = [*_PRINTING, *_WITHOUT_EFFECT.get(block.name, "").split()]
    usual = _USUAL.get(block.name, "").split()

    def plain(text: str) -> str:
        try:
            return f"{number(text):g}"
        except InputError:
            return text.lower()

    given = {name: plain(" ".join(x.items)) for name, x in block.arguments.items()}
    return [name for name, value in given.items() if name not in without_effect and f"{name}={value}" not in usual]


def _check_century(block: Block, start: Date | None, setup: Setup) -> None:
    """Years of two digits lie from 1946 to 2045 in a spec file and on cards, and in one century in other files."""
    if start is None or not setup.timeline.dated:
        return
    is_in_range = 1946 <= start[0] <= 2045 and not (block.century == 1900 and start[0] >= 2000)
    if block.century == 1900 and not is_in_range:
        setup.cannot_honour("series.yr2000", "series{yr2000=no}", "A year such as 30 then means 2030.")
    elif start[0] > 2045:
        setup.notes.append(
            Alert(
                f"The series starts in {start[0]}, as X-13 reads it. If it is a century older, write its years with "
                "four digits, or give series{yr2000=no}."
            )
        )


def stated_period(block: Block) -> int | None:
    with within(f"On line {block.line or 1}, in {block.name}{{period}}"):
        return integer(" ".join(block.items("period")), 1, 12) if "period" in block else None


def _series(block: Block, folder: Path, data: Data) -> tuple[Series, Date | None]:
    """Return the series, and the date at which the file says that it starts."""
    period = stated_period(block)
    with block.one("missingcode", "-99999") as text:
        missing = number(text)
    with block.one("divpower", "0") as text:
        divisor = 10.0 ** integer(text, -9, 9)
    if data is not None:
        series, start = _given_series(block, data, period or 12)
        return (series if divisor == 1 else replace(series, values=series.values / divisor)), start
    if "data" not in block and "file" not in block:
        raise InputError(f"On line {block.line or 1}: there is no series{{}} with data or a file. Pass data=.")
    table = read_table(block, folder, 1, period or 12)
    if period and table.period != period:
        raise InputError(
            f"On line {block.line}: series{{period={period}}} contradicts the data file, which says {table.period}. "
            "Correct one of them."
        )
    values = np.where(table.values == missing, np.nan, table.values / divisor)[:, 0]
    return dated(values, table.period, *table.start or (1, 1)), table.start


def _given_series(block: Block, data: Data, period: int) -> tuple[Series, Date | None]:
    """Return the caller's data in place of the file's. Values without dates take the file's start."""
    start = start_of(block)
    for name in ("data", "file", "format", "trimzero"):
        block.arguments.pop(name, None)
    if is_bare(data):
        return dated(as_series(data, period=period).values, period, *start or (1, 1)), start
    series = as_series(data)
    if series.timeline.dated and not start:
        start = int(series.timeline.label(0)[:4]), series.timeline.season(0) + 1
    return series, start
