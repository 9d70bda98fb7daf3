"""The blocks `arima`, `automdl`, `pickmdl` and `outlier`: the ARIMA model, and the search for outliers."""

import re

import numpy as np

from amb.errors import InputError
from amb.importers.files import integer, number
from amb.importers.setup import Setup, Terms, x13_critical
from amb.importers.x13.dates import span_of
from amb.importers.x13.syntax import Block
from amb.regressors.outliers import TC_DECAY
from amb.support.wording import quote

STARTING_VALUE = 0.1  # of an ARMA coefficient for which the file gives none
_LAGS = r"(\d{1,2}|\[[\d ,]*\])"
_FACTOR = re.compile(rf"[ ,]*\( {_LAGS}[ ,]*(\d)[ ,]*{_LAGS} \)(?: (\d{{1,3}}))?")
_SEARCHED_KINDS = {"all": ("AO", "LS", "TC"), "none": (), "ao": ("AO",), "ls": ("LS",), "tc": ("TC",), "so": ("SO",)}


def has_model(blocks: dict[str, Block]) -> bool:
    """Without one, X-13 runs X-11 on the data alone."""
    return bool(blocks["arima"] or blocks["automdl"] or blocks["pickmdl"])


def coefficient(item: str) -> float:
    return number(re.sub("[fFeE]$", "", item))


def fixed_value(item: str) -> float | None:
    """Return a coefficient that ends in f. Any other is only a starting value."""
    value = coefficient(item) if item else None
    return value if item.lower().endswith("f") else None


def translate_model(blocks: dict[str, Block], setup: Setup) -> None:
    """Translate the orders and the coefficients, unless the model is to be chosen automatically."""
    fixes_all = blocks["estimate"].choice("parms", "estimated", "fixed") == "fixed"  # of the ARMA coefficients
    _tc_rate(blocks, setup)
    block = blocks["arima"]
    if blocks["automdl"] or blocks["pickmdl"] or "model" not in block:
        if has_model(blocks):
            setup.notes.append("The orders were chosen by amb's search, which may not end where X-13's does.")
        for name in ("arima", "automdl", "pickmdl"):  # their arguments steer X-13's search
            blocks[name].arguments.clear()
        return
    with block.one("model") as text:
        factors = _factors(text, setup.timeline.per_year)
    fixed: dict[str, float] = {}
    free: dict[str, float] = {}
    names: dict[str, list[str]] = {"ar": [], "ma": []}
    setup.choices |= {"order": (0, 0, 0), "seasonal_order": (0, 0, 0), "mean": False}
    for prefix, (ar_lags, differences, ma_lags) in factors.items():
        setup.choices[f"{prefix}order"] = max(ar_lags, default=0), differences, max(ma_lags, default=0)
        for side, lags in (("ar", ar_lags), ("ma", ma_lags)):
            fixed |= {f"{prefix}{side}{lag}": 0.0 for lag in range(1, max(lags, default=0)) if lag not in lags}
            names[side] += [f"{prefix}{side}{lag}" for lag in lags]
    for side, sign in (("ar", 1), ("ma", -1)):  # X-13 writes both factors as 1 - cB
        with block.taking(side, *[""] * len(names[side])) as items:
            if len(items) != len(names[side]):
                raise InputError(f"It has {len(items)} values, and the model {len(names[side])} such coefficients.")
            for name, item in zip(names[side], items, strict=True):
                item = item or str(STARTING_VALUE)
                value = sign * coefficient(item) + 0.0  # adding 0.0 turns -0.0 into 0.0
                if fixes_all or fixed_value(item) is not None:
                    fixed[name] = value
                else:
                    free[name] = value
    if blocks["x11"] and not np.isnan(setup.series.values[setup.series.extent]).any():
        setup.starting_values = free
    if not names["ar"] and [word.lower() for word in blocks["estimate"].items("exact")] == ["ma"]:
        del blocks["estimate"].arguments["exact"]  # the likelihood is then exact throughout
    setup.terms += Terms(fixed=fixed)


def _factors(text: str, period: int) -> dict[str, tuple[list[int], int, list[int]]]:
    """Return the AR lags, the differences and the MA lags of each factor, by the prefix of its coefficients."""
    if not 0 < len(text) < 200 or _FACTOR.sub("", text).strip(" ,"):
        raise InputError(f"{quote(text)} is not a model such as (0 1 1)(0 1 1) or ([1 3] 1 0)(0 1 1)12.")
    factors: dict[str, tuple[list[int], int, list[int]]] = {}
    for ar, differences, ma, stated in _FACTOR.findall(text):
        usual_step = period if "" in factors else 1  # the second factor is the seasonal one
        step = int(stated or usual_step)
        prefix = "seasonal_" if step > 1 else ""
        if step not in (1, period) or prefix in factors:
            raise InputError(f"amb takes one regular factor and one of period {period}. Multiply the others out.")
        factors[prefix] = _lags(ar), int(differences), _lags(ma)
    return factors


def _lags(written: str) -> list[int]:
    """Read an order, or a list of lags such as [1 3]."""
    numbers = [integer(lag, 0, 99) for lag in re.findall(r"\d+", written)]
    return numbers if "[" in written else list(range(1, numbers[0] + 1))


def _tc_rate(blocks: dict[str, Block], setup: Setup) -> None:
    """X-13's usual rate is monthly."""
    rate = TC_DECAY ** (12 / setup.timeline.per_year)
    for block in (blocks["regression"], blocks["outlier"]):
        with block.one("tcrate") as text:
            rate = number(text) if text else rate
    if rate != TC_DECAY:
        setup.choices["tc_rate"] = round(rate, 12)


def translate_search(block: Block, setup: Setup) -> None:
    """Translate the block `outlier`. With given orders, the search is X-13's own."""
    if not block:
        return
    rows = span_of(block, "span", setup.series) if "span" in block else setup.model_rows
    words = block.words("types", *_SEARCHED_KINDS) or ["ao", "ls"]
    kinds = [kind for word in words for kind in _SEARCHED_KINDS[word]]
    with block.taking("critical") as items:
        usual = x13_critical(rows.stop - rows.start)
        values = [number(item) if item else usual for item in (items * 3 if len(items) == 1 else items)]
        given = dict(zip(("AO", "LS", "TC"), values, strict=False))
        critical = {kind: given.get(kind, usual) for kind in kinds}
        setup.search_for(kinds, min(critical.values(), default=usual), rows)
    if block.choice("method", "addone", "addall") == "addall":
        setup.notes.append("Outliers were added one at a time, which may not end where outlier{method=addall} does.")
    if "order" in setup.choices:
        setup.critical = critical
