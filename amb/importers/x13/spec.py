"""A spec file's blocks, in amb's terms and with X-13's conventions."""

import re
from copy import deepcopy
from pathlib import Path

import numpy as np

from amb.errors import InputError
from amb.importers.files import dated, integer, number
from amb.importers.settle import aicc_in_data_units, takes_logs
from amb.importers.setup import Setup, Terms, x13_critical
from amb.importers.x13.data import data_span, read_table, row_at, span_of, year_and_part
from amb.importers.x13.regression import held_value, translate_regression
from amb.importers.x13.syntax import BLOCKS, Block
from amb.io.inputs import as_series
from amb.io.values import is_bare
from amb.names import Data
from amb.regressors.outliers import DETECTED, TC_DECAY
from amb.series import Series
from amb.wording import listed, quote

SEASONAL_ROOT = 0.5  # the modulus from which X-13 gives the seasonal a root of its frequencies
_LAGS = r"(\d{1,2}|\[[\d ,]*\])"
_FACTOR = re.compile(rf"[ ,]*\( {_LAGS}[ ,]*(\d)[ ,]*{_LAGS} \)(?: (\d{{1,3}}))?")
# Arguments that change no figure of amb's: they print, steer an optimiser, or decide what amb warns of by itself.
_PASSED = {
    "": "print save savelog title name decimals precision appendfcst appendbcst",
    "series": "comptype compwt missingval yr2000 saveprecision spectrumstart spectrumtype maxspecar diffspectrum",
    "composite": "spectrumstart yr2000",
    "regression": "tlimit",
    "outlier": "lsrun almost",
    "estimate": "maxiter tol outofsample parms",
    "seats": "out printphtrf tabtables finite hpcycle noadmiss epsiv maxit",
    "force": "indforce mode",
}
# Values that ask for what amb does anyway.
_USUAL = {
    "series": "divpower=0",
    "regression": "eastermeans=yes chi2test=no",
    "outlier": "method=addone",
    "estimate": "exact=arma",
    "seats": "xl=0.99 epsphi=2 rmod=0.5 bias=1 statseas=no",
    "force": "round=no",
}
_KEEPS_THE_MODEL = 200  # a Ljung-Box statistic that no usable model reaches


def translate(blocks: dict[str, Block], folder: Path, data: Data = None) -> Setup:
    """`data` replaces the file's own. For `function=auto`, X-13 fits both scales and compares their AICC."""
    block = blocks["transform"]
    with block.one("aicdiff", "-2") as text:
        margin = number(text)
    if "function" not in block or [x.lower() for x in block.arguments["function"].items] != ["auto"]:
        return _in_scale(blocks, folder, data)
    setups = []
    for function in ("none", "log"):
        block.arguments["function"] = block.arguments["function"]._replace(items=[function])
        setups.append(_in_scale(deepcopy(blocks), folder, data))
        setups[-1].chose_scale = True
        if not np.fmin.reduce(setups[0].series.values) > 0:
            return setups[0]
    levels, logs = setups
    return levels if aicc_in_data_units(levels) - aicc_in_data_units(logs) < margin else logs


def _in_scale(blocks: dict[str, Block], folder: Path, data: Data) -> Setup:
    head = blocks["composite"] or blocks["series"]
    stock = head.choice("type", "flow", "stock") == "stock"
    series, start = _series(head, folder, data)
    setup = Setup(series, {"seasonal_root": SEASONAL_ROOT}, gaps_are_outliers=True)
    setup.series = series.within(data_span(head, "span", series))
    if (rows := span_of(head, "modelspan", setup.series)) != slice(0, len(setup.series)):
        setup.estimation = rows
    _model(blocks, setup)
    _transform(blocks, setup, folder, start)
    rate = TC_DECAY ** (12 / setup.timeline.per_year)
    for block in (blocks["regression"], blocks["outlier"]):
        with block.one("tcrate") as text:
            rate = number(text) if text else rate
    if rate != TC_DECAY:
        setup.choices["tc_rate"] = round(rate, 12)
    translate_regression(blocks["regression"], setup, folder, start, stock)
    _search(blocks["outlier"], setup)
    _decomposition(blocks, setup)
    _force(blocks["force"], setup)
    setup.unheeded(blocks[name].spelled(key) for name in BLOCKS for key in _left(blocks[name]))
    return setup


def _left(block: Block) -> list[str]:
    """Return the arguments that were not translated, and could change a figure."""
    passed, usual = f"{_PASSED['']} {_PASSED.get(block.name, '')}".split(), _USUAL.get(block.name, "").split()

    def plain(text: str) -> str:
        try:
            return f"{number(text):g}"
        except InputError:
            return text.lower()

    given = {name: plain(" ".join(x.items)) for name, x in block.arguments.items()}
    return [name for name, value in given.items() if name not in passed and f"{name}={value}" not in usual]


def _series(block: Block, folder: Path, data: Data) -> tuple[Series, tuple[int, int] | None]:
    """Return the series, and the year and period at which the file says that it starts."""
    is_stated = "period" in block
    with block.one("period", "12") as text:
        period = integer(text, 1, 12)
    with block.one("missingcode", "-99999") as text:
        missing = number(text)
    trims = block.choice("trimzero", "yes", "no", "span") != "no" and "format" in block
    if data is None:
        if "data" not in block and "file" not in block:
            raise InputError(f"On line {block.line or 1}: there is no series{{}} with data or a file. Pass data=.")
        values, start = read_table(block, folder, 1, period)
        values = np.where(values == missing, np.nan, values)[:, 0]
        if trims and values.any():  # the zeros that fill the first and the last line of a formatted file
            first, last = np.flatnonzero(values)[[0, -1]]
            values[:first] = values[last + 1 :] = np.nan
        return dated(values, period, *start or (1, 1)), start
    with block.one("start") as date:
        start = year_and_part(date) if date else None
    block.arguments = {name: x for name, x in block.arguments.items() if name not in ("data", "file", "format")}
    if is_bare(data):
        return dated(as_series(data, period=period).values, period, *start or (1, 1)), start
    series = as_series(data, period=period if is_stated else None)
    if series.timeline.dated and not start:
        start = int(series.timeline.label(0)[:4]), series.timeline.season(0) + 1
    return series, start


def _model(blocks: dict[str, Block], setup: Setup) -> None:
    block, period = blocks["arima"], setup.timeline.per_year
    if blocks["automdl"] or blocks["pickmdl"] or "model" not in block:
        setup.notes.append("The orders were chosen by amb's search, which may not end where X-13's does.")
        if blocks["pickmdl"]:
            setup.unheeded(["pickmdl{}"], "amb searches all orders, and not a list.")
            blocks["pickmdl"].arguments.clear()
        return
    orders, held = {"": [0, 0, 0], "seasonal_": [0, 0, 0]}, dict[str, float]()
    names: dict[str, list[str]] = {"ar": [], "ma": []}
    with block.one("model") as text:
        if not 0 < len(text) < 200 or _FACTOR.sub("", text).strip(" ,"):
            raise InputError(f"{quote(text)} is not a model such as (0 1 1)(0 1 1) or ([1 3] 1 0)(0 1 1)12.")
        steps: list[int] = []
        for ar, d, ma, stated in _FACTOR.findall(text):
            steps.append(int(stated) if stated else period if 1 in steps else 1)
            if steps[-1] not in (1, period) or steps[-1] in steps[:-1]:
                raise InputError(f"amb takes one regular factor and one of period {period}. Multiply the others out.")
            prefix = "seasonal_" * (steps[-1] > 1)
            orders[prefix][1] = int(d)
            for place, side, written in ((0, "ar", ar), (2, "ma", ma)):
                numbers = [integer(lag, 0, 99) for lag in re.findall(r"\d+", written)]
                lags = numbers if "[" in written else range(1, numbers[0] + 1)
                orders[prefix][place] = max(lags, default=0)
                held |= {f"{prefix}{side}{lag}": 0.0 for lag in range(1, orders[prefix][place]) if lag not in lags}
                names[side] += [f"{prefix}{side}{lag}" for lag in lags]
    for side, sign in (("ar", 1), ("ma", -1)):  # X-13 writes both factors as 1 - cB
        with block.taking(side) as items:
            if items and len(items) != len(names[side]):
                raise InputError(f"It has {len(items)} values, and the model {len(names[side])} such coefficients.")
            values = zip(names[side], map(held_value, items), strict=False)
            held |= {name: sign * value + 0.0 for name, value in values if value is not None}
    setup.choices |= {"order": orders[""], "seasonal_order": orders["seasonal_"], "mean": False}
    setup.terms += Terms(fixed=held)


def _transform(blocks: dict[str, Block], setup: Setup, folder: Path, start: tuple[int, int] | None) -> None:
    block = blocks["transform"]
    function = block.choice("function", "", "none", "log", "auto", "sqrt", "inverse", "logistic")
    with block.one("power") as text:
        function = {0.0: "log", 1.0: "none"}.get(number(text), f"power={text}") if text else function
    if not function and blocks["x11"] and "order" not in setup.choices:  # then X-11's mode is all that says
        function = "none" if blocks["x11"].choice("mode", "mult", "add", "logadd", "pseudoadd") == "add" else "log"
    setup.choices["log"] = {"log": True, "none": False, "": False}.get(function)
    if function not in ("", "none", "log", "auto"):
        option = function if "=" in function else f"function={function}"
        setup.unheeded([f"transform{{{option}}}"], "amb chooses between logs and levels.")
    if (adjust := block.choice("adjust", "none", "lom", "loq", "lpyear")) != "none":
        if takes_logs(setup):
            setup.terms += setup.rescaled("leap_year" if adjust == "lpyear" else "length")
        else:
            setup.unheeded([f"transform{{adjust={adjust}}}"], "It needs logs.")
    if "data" in block or "file" in block:
        _prior_factors(block, setup, folder, start)


def _prior_factors(block: Block, setup: Setup, folder: Path, start: tuple[int, int] | None) -> None:
    """Each is a regressor with a coefficient of one. A temporary one returns to the adjusted series."""
    with block.taking("type", "permanent") as kinds, block.taking("mode", "percent") as modes:
        kinds, modes = [x.lower()[:4] for x in kinds], [x.lower() for x in modes] * (3 - len(modes))
        if not kinds or len(kinds) > len(modes) or {*kinds, *modes} - {"perm", "temp", "percent", "ratio", "diff"}:
            raise InputError("Give one or two types, permanent or temporary, and modes percent, ratio or diff.")
    values, own_start = read_table(block, folder, len(kinds), setup.timeline.per_year)
    at = setup.rows - (row_at(*first, setup.timeline) if (first := own_start or start) else 0)
    for kind, mode, factors in zip(kinds, modes, values.T, strict=False):
        if (mode != "diff") != takes_logs(setup) or (mode != "diff" and factors.min() <= 0):
            raise InputError(
                f"On line {block.line}, in transform{{}}: prior factors must be positive and go with logs, and "
                "differences go with levels."
            )
        effects = factors if mode == "diff" else np.log(factors / (100 if mode == "percent" else 1))
        column = np.where((at >= 0) & (at < len(effects)), effects.take(at, mode="clip"), 0.0)
        name, component = ("permanent prior", "calendar") if kind == "perm" else ("temporary prior", "irregular")
        setup.terms += setup.regressors({name: column}, component).holding([1.0])


def _search(block: Block, setup: Setup) -> None:
    if not block:
        return
    rows = span_of(block, "span", setup.series) if "span" in block else setup.estimation or slice(0, len(setup.series))
    with block.taking("types", "ao", "ls") as items:
        kinds = [
            x for item in map(str.upper, items) for x in {"ALL": ("AO", "LS", "TC"), "NONE": ()}.get(item, (item,))
        ]
        if unknown := set(kinds) - set(DETECTED):
            raise InputError(f"{quote(min(unknown).lower())} is none of ao, ls, tc, so, all or none.")
    with block.taking("critical") as items:
        default = x13_critical(rows.stop - rows.start)
        values = [number(item) if item else default for item in (items * 3 if len(items) == 1 else items)]
        critical = {kind: dict(zip(("AO", "LS", "TC"), values, strict=False)).get(kind, default) for kind in kinds}
        setup.search_for(kinds, min(critical.values(), default=default), rows)
    if "order" in setup.choices:
        setup.critical = critical
    elif len(set(critical.values())) > 1:
        setup.unheeded([f"outlier{{critical=({', '.join(items)})}}"], "The least of them serves every kind.")


def _decomposition(blocks: dict[str, Block], setup: Setup) -> None:
    seats = blocks["seats"]
    if x11 := blocks["x11"]:
        named = f", so {listed(map(x11.spelled, left), 20)} cannot be honoured" if (left := _left(x11)) else ""
        setup.alert(
            f"x11{{}} asks for X-11's filters. The regression model is kept, and decomposed by amb's method{named}."
        )
        x11.arguments.clear()
    if blocks["x11regression"]:
        setup.unheeded(["x11regression{}"], "Move its variables to regression{}.")
        blocks["x11regression"].arguments.clear()
    with seats.one("hplan") as text:
        setup.choices["lamb"] = number(text) if text else None
    if seats.choice("hptarget", "trend", "sadj", "orig") != "trend":
        setup.choices["cycle_from"] = "adjusted"
    with seats.one("qmax", str(_KEEPS_THE_MODEL)) as text:
        if number(text) < _KEEPS_THE_MODEL:
            setup.unheeded([f"seats{{qmax={text}}}"], "amb keeps the model whatever its Ljung-Box statistic.")


def _force(block: Block, setup: Setup) -> None:
    if (kind := block.choice("type", "none", "denton", "regress")) == "none":
        return
    target = block.choice("target", "original", "calendaradj", "permprioradj", "both")
    setup.choices["annual_totals"] = "calendar_adjusted" if target in ("calendaradj", "both") else True
    options = [f"target={target}"] * (target == "permprioradj")
    with block.one("lambda", "0") as text:
        options += [f"type={kind} lambda={text}"] * ((number(text) if kind == "regress" else 0) != takes_logs(setup))
    with block.one("rho", "1" if kind == "denton" else f"{0.9 ** (12 / setup.timeline.per_year):g}") as text:
        options += [f"rho={text}"] * (number(text) != 1)
    options += ["usefcst=yes"] * (block.choice("usefcst", "yes", "no") == "yes")
    with block.one("start", "1") as text:
        options += [f"start={text[:20]}"] * (text.lower() not in ("1", "jan", "january", "q1"))
    instead = "The totals of calendar years are met as by type=regress, rho=1, usefcst=no and, in logs, lambda=1."
    setup.unheeded([f"force{{{option}}}" for option in options], instead)
