"""The filters: time beside statsmodels, time and memory against length, and accuracy at large λ."""

import tracemalloc
import warnings
from collections.abc import Callable
from functools import partial

import numpy as np
from statsmodels.tsa.filters.cf_filter import cffilter
from statsmodels.tsa.filters.hp_filter import hpfilter

from amb import filters
from amb.arima import Arima
from amb.errors import AmbWarning
from amb.support.types import Array
from scripts.benchmarks._common import pin_to_one_core, seconds, show
from tests.filters.oracles import exact_trend, walk

AIRLINE = Arima.airline(period=4)
AT_FIXED_PARAMETERS: dict[str, Callable[[Array], object]] = {
    "hp": filters.hp,
    "hp, one-sided": partial(filters.hp, one_sided=True),
    "hp, with a break": partial(filters.hp, breaks=500),
    "hp, extended": partial(filters.hp, extend=AIRLINE),
    "generalized_hp": partial(filters.generalized_hp, lamb=1600),
    "exponential_smoothing": filters.exponential_smoothing,
    "trend_cycle": filters.trend_cycle,
    "trend_cycle, seasonal": partial(filters.trend_cycle, seasonal=True),
    "baxter_king": filters.baxter_king,
    "christiano_fitzgerald": filters.christiano_fitzgerald,
    "butterworth": filters.butterworth,
    "hamming": filters.hamming,
    "x11": partial(filters.x11, extend=AIRLINE),
    "hp_x11": partial(filters.hp_x11, extend=AIRLINE),
    "hamilton": filters.hamilton,
    "beveridge_nelson": partial(filters.beveridge_nelson, model=Arima(ar=(0.4,), d=1, ma=(0.2,), mean=True)),
}


def main() -> None:
    pin_to_one_core()
    warnings.simplefilter("ignore", AmbWarning)
    beside_statsmodels()
    against_length()
    accuracy()


def components(method: Callable, x: Array) -> object:
    return method(x, period=4).components


def beside_statsmodels() -> None:
    print("Filters: times as fast as statsmodels, with the table of components")
    for method, peer, length, repeat, target in [
        (filters.hp, hpfilter, 200, 300, 5),
        (filters.hp, hpfilter, 1_000_000, 3, 50),
        (filters.christiano_fitzgerald, cffilter, 10_000, 3, 50),
    ]:
        x = walk(length)
        ratio = seconds(partial(peer, x), repeat) / seconds(partial(components, method, x), 5 * repeat)
        show(f"{method.__name__}, {length:,} values", f"{ratio:.1f}", str(target), ratio >= target)


def peak_bytes(run: Callable[[], object]) -> int:
    tracemalloc.start()
    run()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def against_length() -> None:
    print("Filters: the largest growth in time / memory for ten times the length, from 1,000 to 1,000,000")
    series = [walk(10**power) for power in range(3, 7)]
    for name, method in AT_FIXED_PARAMETERS.items():
        runs = [partial(components, method, x) for x in series]
        costs = np.array([(seconds(run, 3), peak_bytes(run)) for run in runs])
        time, memory = (costs[1:] / costs[:-1]).max(axis=0)
        what = f"{name} ({costs[-1, 0]:.3f} s, {costs[-1, 1] / 1e6:,.0f} MB)"
        show(what, f"{time:.1f} / {memory:.1f}", "at most 15", max(time, memory) <= 15)


def accuracy() -> None:
    print("hp: the largest error against 50 digits, in the cycle's sd, on 10,000 values")
    x = walk(10_000)
    for lamb in (1, 1600, 1e5, 1e8, 1e11):
        exact = exact_trend(x, lamb)
        ours, theirs = (
            np.abs(trend - exact).max() / np.std(x - exact)
            for trend in (filters.hp(x, lamb).components["trend"].to_numpy(), hpfilter(x, lamb)[1])
        )
        show(f"λ = {lamb:g} (statsmodels: {theirs:.0e})", f"{ours:.0e}", "at most 1e-06", ours <= 1e-6)


if __name__ == "__main__":
    main()
