"""X-13's own X-11, and amb's on the same table B1.

`python -m scripts.benchmarks._x11` rewrites the fixtures of tests/x11 from the installed X-13.
"""

import json
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from amb import datasets
from amb.x11.modes import MODES
from amb.x11.options import X11, changed_settings
from scripts.benchmarks._m3 import Array
from scripts.benchmarks._peers import _installed

FIXTURES = Path(__file__).resolve().parents[2] / "tests" / "x11" / "x13.jsonl"
X13_MODES = {"multiplicative": "mult", "additive": "add", "log_additive": "logadd", "pseudo_additive": "pseudoadd"}
STATISTICS = {f"m{i}": f"f3.m{i:02}" for i in range(1, 12)}
STATISTICS |= {"q": "f3.q", "q2": "f3.qm2", "stable": "f2.fsd8", "moving": "f2.msf", "kruskal_wallis": "f2.kw"}


def spec_text(values: Array, period: int, first: int, options: X11, regression: str) -> str:
    """Write a spec file for a series that starts in season `first` of 1950. The airline model extends it."""
    names = [options.seasonal_filter] if isinstance(options.seasonal_filter, str) else options.seasonal_filter
    filters = " ".join(f"s{name}" if name.startswith("3x") else name for name in names)
    settings = f"mode={X13_MODES[options.mode]} sigmalim=({options.sigma_limits[0]} {options.sigma_limits[1]})\n"
    settings += f"seasonalma=({filters})\n"
    if options.henderson:
        settings += f"trendma={options.henderson}\n"
    if options.sigma_by_season:
        settings += "calendarsigma=all\n"
    data = "\n".join(map(repr, values.tolist()))
    text = f"series{{period={period} start=1950.{first + 1} save=(b1) data=(\n{data})}}\n"
    if options.forecasts or regression:
        text += f"transform{{function={'none' if options.mode == 'additive' else 'log'}}}\n"
        text += "arima{model=(0 1 1)(0 1 1) ma=(0.4f 0.6f)}\n"
        text += f"forecast{{maxlead={options.forecasts} maxback={options.backcasts}}}\n"
    if regression:
        text += f"regression{{variables=({regression}) save=(td ao ls tc)}}\n"
    return text + f"x11{{{settings}appendfcst=yes appendbcst=yes save=(d10 d11 d12)}}\n"


def x13_record(values: Array, period: int, first: int, options: X11, regression: str = "") -> dict[str, Any] | None:
    """Return X-13's tables and statistics, or None if it refuses. `options` must give the mode and the forecasts."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "run.spc").write_text(spec_text(values, period, first, options, regression))
        subprocess.run([_installed("bin/x13as_ascii"), "run", "-n", "-s"], cwd=folder, capture_output=True, check=False)
        if not (folder / "run.d12").exists():
            return None
        saved = [x for x in ("b1", "d10", "d11", "d12", "td", "ao", "ls", "tc") if (folder / f"run.{x}").exists()]
        dated = {x: np.loadtxt(folder / f"run.{x}", skiprows=2).T for x in saved}
        lines = (folder / "run.udg").read_text(errors="replace").splitlines()
    tables = {name: column for name, (_, column) in dated.items()}
    facts = {key: value.split() for key, _, value in (line.partition(":") for line in lines)}
    record = {"period": period, "first": first, "options": changed_settings(options)}
    record["b1"] = tables["b1"][: options.backcasts + len(values) + options.forecasts].tolist()
    record |= {x: [float(f"{value:.12g}") for value in tables[x]] for x in ("d10", "d11", "d12")}
    if regression:
        record["series"] = values.tolist()
        effects = {x: tables[x][np.isin(dated[x][0], dated["d11"][0])] for x in ("td", "ao", "ls", "tc") if x in tables}
        record["effects"] = {name: effect.tolist() for name, effect in effects.items()}
    record["statistics"] = {name: facts[key][0] for name, key in STATISTICS.items() if key in facts}
    record["identifiable"] = facts["f2.idseasonal"] == ["yes"]
    return record


def made_up(seed: int, period: int, length: int, noise: float, drift: float) -> Array:
    """Return a positive series with a few spikes. `noise` and the yearly `drift` of its seasonal are sds in logs."""
    rng = np.random.default_rng(seed)
    years = length // period + 1
    seasonal = rng.normal(0, 0.1, period) + rng.normal(0, drift, (years, period)).cumsum(axis=0)
    spikes = rng.normal(0, 5 * noise, length) * (rng.random(length) < 0.04)
    logs = rng.normal(0.004, 0.01, length).cumsum() + seasonal.ravel()[:length] + rng.normal(0, noise, length) + spikes
    return np.round(1000 * np.exp(logs), 1)


def fixture_cases() -> Iterator[tuple[str, Array, int, int, X11, str]]:
    """Yield a name, the values, the period, the first season, the options and any regressors."""
    air = datasets.load("air_passengers").to_numpy()[:, 1].astype(float)
    gas = datasets.load("uk_gas").to_numpy()[:, 1].astype(float)

    def case(name: str, y: Array, period: int, first: int = 0, regression: str = "", **settings: Any) -> Any:
        return name, y, period, first, X11(**{"mode": "multiplicative", "forecasts": 0} | settings), regression

    for seed, mode in enumerate(MODES):
        yield case(f"air {mode}", air[2:89], 12, 2, mode=mode, forecasts=12)
        yield case(f"gas {mode}", gas[41:99], 4, 1, mode=mode)
        yield case(f"sigma by season {mode}", gas[30:79], 4, 2, mode=mode, sigma_by_season=True, forecasts=4)
        yield case(f"backcasts {mode}", made_up(seed, 4, 37, 0.02, 0.005), 4, 3, mode=mode, forecasts=6, backcasts=4)
    for seed, name in enumerate(("x11default", "3x1", "3x3", "3x5", "3x9", "3x15", "stable"), 10):
        yield case(f"{name} long", made_up(seed, 4, 86, 0.02, 0.004), 4, seed % 4, seasonal_filter=name)
        yield case(f"{name} short", made_up(seed, 4, 27, 0.02, 0.004), 4, 1, seasonal_filter=name, forecasts=4)
    mixed = ("3x3", "3x5", "stable", "3x9", "msr", "3x1", "3x5", "3x5", "x11default", "3x15", "3x9", "stable")
    yield case("months with their own filters", air[5:100], 12, 5, seasonal_filter=mixed, forecasts=12)
    yield case("months with 3x5 and 3x9", air[:84], 12, seasonal_filter=("3x5", "3x9", "3x5") * 4, mode="additive")
    yield case("quarters with their own filters", gas[:83], 4, seasonal_filter=("3x15", "msr", "3x3", "stable"))
    yield case("a list that starts with 3x1", gas[60:], 4, seasonal_filter=("3x1", "msr", "msr", "msr"))
    for length in (5, 7, 9, 13, 17, 23):
        yield case(f"henderson {length} months", air[7:70], 12, 7, henderson=length)
    for length in (5, 7, 9):
        yield case(f"henderson {length} quarters", gas[50:91], 4, 2, henderson=length)
    for length in (36, 41, 59, 60, 71, 72):
        yield case(f"{length} months", made_up(length, 12, length, 0.02, 0.005), 12, length % 7)
    for length in (12, 13, 19, 20, 23, 24):
        yield case(f"{length} quarters", made_up(length, 4, length, 0.02, 0.005), 4, length % 3, forecasts=length % 5)
    for seed, (noise, drift) in enumerate([(0.001, 0.005), (0.01, 0.004), (0.03, 0.002), (0.15, 0.0)], 20):
        yield case(f"months with noise {noise}", made_up(seed, 12, 91, noise, drift), 12, 3)
        yield case(f"quarters with noise {noise}", made_up(seed, 4, 50, noise, drift), 4, 1)
    for limits in ((1.0, 1.3), (1.8, 2.8), (9.0, 10.0)):
        yield case(f"sigma limits {limits}", gas[40:90], 4, sigma_limits=limits)
    yield case("months with sigma by season", air[40:130], 12, 4, sigma_by_season=True, forecasts=12)
    yield case("a trend below zero", np.where(np.arange(48) == 20, 9e4, gas[:48]), 4, sigma_limits=(9.0, 10.0))
    effects = "td ao1952.2 ls1954.3 tc1955.1"
    yield case("regression, months", air[:75], 12, regression=effects, forecasts=12)
    yield case("regression, additive", gas[50:90], 4, regression=effects, forecasts=4, mode="additive")
    yield case("regression, log-additive", gas[50:90], 4, regression=effects, forecasts=4, mode="log_additive")


def main() -> None:
    records = [{"name": name} | x13_record(*case) for name, *case in fixture_cases()]
    FIXTURES.write_text("".join(json.dumps(x, separators=(",", ":")) + "\n" for x in records))


if __name__ == "__main__":
    main()
