"""An object of every public kind, and what a user reads from each.

To make the fixture of a release, run this file with that release on the path, from its root folder:

    python path/to/pickled.py path/to/pickles/release-N.xz

For each object, the archive holds a pickle from before and one from after its use, and the figures that it gave.
"""

import lzma
import pickle
import sys
import warnings
from collections.abc import Mapping

import numpy as np
import polars as pl

import amb

GAS = amb.datasets.load("uk_gas")[:48]
GDP = amb.datasets.load("us_gdp")[:48]
AIR = amb.datasets.load("air_passengers")[:60]
PARTS = GAS.with_columns(other=500 + GAS["uk_gas"].reverse())
DAYS = ["2020-01-03", "2020-04-09", "2020-07-01", "2020-10-20", "2021-01-05", "2021-02-01", "2021-03-07", "2021-04-01"]
FAIR = [f"{year}-09-{22 + year % 7}" for year in range(1949, 1963)]
PULSE = {"x": np.arange(48) % 7.0}


def releases():
    """Return a table with a column for each of twelve made-up releases of GDP."""
    rng = np.random.default_rng(0)
    columns = {}
    for length in range(37, 49):
        values = GDP["us_gdp"].to_numpy()[:length] * (1 + 0.001 * rng.standard_normal(length))
        columns[str(GDP["date"].dt.offset_by("4mo")[length - 1])] = pl.Series(values).extend_constant(None, 48 - length)
    return GDP.select("date").with_columns(**columns)


RESULT = "components changes outliers regression residuals notes log sigma model.ma spec.outliers"
RESULT_METHODS = "bands('cycle') growth('adjusted') forecast(2) diagnostics summary() to_pandas().shape"
HISTORY = "estimates vintages models revisions coverage reliability sliding_spans releases notes level"
COMPARISON = "cycles gains correlations turning_points revisions reliability inputs notes histories['hp'].estimates"
FILTER = "components parameters notes log method gain(0.5) to_pandas().shape bands() forecast(2) trend_at('2021-06')"
MODELS = "cycle.ma trend.variance seasonal.spectrum(0.5) lamb revisions('cycle').sd estimator('trend').variance"
ESTIMATOR = "gain(0.5) concurrent_gain(0.5) variance autocorrelations(4) correlation('trend') differencing"
MODEL = "ar ma order seasonal_order polynomials.ar spectrum(0.5)"
ANALYSIS = "concurrent_gain error_correlations errors moments rates seasonality"
COMOVEMENT = "component correlations cycles level moments notes reference"
AIRLINE = "amb.canonical(amb.Arima.airline(-0.4, -0.6, period=4))"
FILTERS = [
    "hp(GDP, log=True)",
    "hp(GDP, 'ml')",
    "hp(GDP, one_sided=True)",
    "hp(GDP, extend='arima')",
    "hp(GDP, breaks=[GDP['date'][20]])",
    "hp(GDP.to_pandas().set_index('date')['us_gdp'])",
    "generalized_hp(GDP, lamb=1600)",
    "generalized_hp([3.1, 3.4, 3.3, 3.9, 4.0, 4.4, 4.3, 4.6], lamb=50, times=DAYS)",
    "trend_cycle(GDP, log=True)",
    "trend_cycle(GAS, seasonal=True, log=True)",
    "exponential_smoothing(GDP)",
    "baxter_king(GDP)",
    "christiano_fitzgerald(GDP)",
    "butterworth(GDP)",
    "hamming(GDP)",
    "x11(GAS, log=True)",
    "hp_x11(GAS, log=True)",
    "hamilton(GDP)",
    "beveridge_nelson(GDP, log=True)",
]

# For each object: the code that makes it, the members that give its own figures, and those that compute new ones.
OBJECTS = {
    "result": ("amb.decompose(GAS)", RESULT, RESULT_METHODS),
    "result with a calendar": ("amb.decompose(AIR, calendar=['US', 'working_days', 'easter'])", RESULT, RESULT_METHODS),
    "result with a regressor": ("amb.decompose(GAS, regressors=PULSE, breaks=['1966Q1'])", RESULT, "bands('cycle')"),
    "result on pandas": ("amb.decompose(GDP.to_pandas().set_index('date')['us_gdp'])", RESULT, RESULT_METHODS),
    "result with frozen factors": ("amb.decompose(GAS[:46]).update(GAS, refit='none')", RESULT, RESULT_METHODS),
    "result on releases": ("amb.decompose(amb.read_vintages(releases()))", RESULT, RESULT_METHODS),
    "spec": ("amb.decompose(GAS).spec", "log order seasonal_order outliers model.ma", "to_json()"),
    "own spec": ("amb.Spec(log=True, outliers=['AO 1965Q1'], lamb=400)", "log lamb order", "to_json()"),
    "batch": ("amb.decompose_many(PARTS[:46]).update(PARTS)", "components summary changes", "update(PARTS).summary"),
    "aggregate": (
        "amb.aggregate(amb.decompose_many(PARTS), [1, 2])",
        "indirect direct.components weights notes",
        "comparison reconciled bands() growth() summary()",
    ),
    "history": ("amb.decompose(GAS).history('cycle', '1969Q1')", HISTORY, "__repr__()"),
    "history in levels": ("amb.decompose(GAS, log=False).history('adjusted', '1969Q1')", HISTORY, "__repr__()"),
    "history of releases": ("amb.decompose(amb.read_vintages(releases())).history()", HISTORY, "__repr__()"),
    "comparison": (
        "amb.compare(GAS, ['hp', 'hamilton'], real_time_from='1969Q1')",
        COMPARISON,
        "against('hp') decomposition.bands('cycle') to_pandas().shape __repr__()",
    ),
    "model": ("amb.Arima(ar=[-0.5], d=1, ma=[0.3], period=4)", MODEL, "__repr__()"),
    "polynomials": ("amb.Arima.airline(period=4).polynomials", "ar ma stationary differences", ""),
    "canonical models": (AIRLINE, MODELS, "__repr__()"),
    "models of a result": ("amb.decompose(GAS).models", MODELS, "__repr__()"),
    "component model": (f"{AIRLINE}.cycle", "ar ma variance spectrum(0.5)", "__repr__()"),
    "estimator": (f"{AIRLINE}.estimator('cycle')", ESTIMATOR, "dominant_cycle() phase_delay(0.5)"),
    "dominant cycle": (f"{AIRLINE}.estimator('cycle').dominant_cycle()", "_asdict()", ""),
    "revisions": (f"{AIRLINE}.revisions('cycle')", "sd weights[:8] periods(0.95) growth_sd(1)", "__repr__()"),
    "revisions of a result": ("amb.decompose(GAS).revisions('trend')", "sd weights[:8] periods(0.95)", "__repr__()"),
    "vintages": ("amb.read_vintages(releases())", "names revisions __len__()", "as_of(x.names[3]).names"),
    "calendar": ("amb.Calendar('US', holidays=['12-24', 'easter-2'], bridge_days=True)", "country holidays", ""),
    "festival": ("amb.Festival('fair', FAIR, after=6)", "name dates before after", ""),
    "search": ("amb.Search(kinds=['AO'], critical=4.0)", "kinds critical span __str__()", ""),
    "description": ("amb.datasets.describe('uk_gas')", "__len__()", ""),
    "X-11 settings": ("amb.X11(henderson=9)", "henderson", "__repr__()"),
    "result of X-11": ("amb.decompose(AIR, method=amb.X11())", RESULT, RESULT_METHODS),
    "history of X-11": ("amb.decompose(AIR, method=amb.X11()).history(start='1953-09')", HISTORY, "__repr__()"),
    "analysis": ("amb.decompose(GAS).analysis", ANALYSIS, "__repr__()"),
    "comovement": ("amb.comovement(PARTS, 'uk_gas')", COMOVEMENT, "__repr__()"),
    "error": ("amb.InputError('a message')", "args", ""),
    **{f"filter {code}": (f"amb.filters.{code}", FILTER, "__repr__()") for code in FILTERS},
}


def plain(value):
    """Return a table, an array or a mapping as the lists, numbers and texts of JSON."""
    if isinstance(value, pl.DataFrame):
        value = value.to_dict(as_series=False)
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return value if isinstance(value, str | int | float | None) else str(value)


def read(item, member):
    return eval(f"x.{member}", globals() | {"x": item})


def figures_of(item, members):
    """Return the value of each member that this release has."""
    figures = {}
    for member in members.split():
        try:
            figures[member] = plain(read(item, member))
        except (AttributeError, amb.AmbError):
            continue
    return figures


def write_archive(path):
    archive = {}
    for name, (code, own, computed) in OBJECTS.items():
        try:
            item = eval(code)
        except AttributeError as error:
            print(f"This release has no {name}: {error}")
            continue
        entry = {"unused": pickle.dumps(item)}
        entry["own"] = figures_of(item, own)
        entry["computed"] = list(figures_of(item, computed))
        entry["used"] = pickle.dumps(item)
        archive[name] = entry
    with lzma.open(path, "xb") as file:
        pickle.dump(archive, file)


if __name__ == "__main__":
    warnings.simplefilter("ignore", amb.AmbWarning)
    write_archive(sys.argv[1])
