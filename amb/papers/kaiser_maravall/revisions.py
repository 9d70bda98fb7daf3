"""Sections 2 and 3: the HP filter as a model, and how far its latest values are revised."""

import re
from itertools import product

import numpy as np
import polars as pl

from amb.arima import Arima
from amb.components.hp import HodrickPrescott
from amb.diagnostics import residuals
from amb.papers.examples import seasonal_series
from amb.papers.kaiser_maravall.setting import Application, applications, lamb_of, period_of
from amb.papers.study import Cells, Run, row_of, table
from amb.results.decomposition import fitted_of
from amb.results.revisions import revisions


@table("eq2.7", "lamb")
def reduced_form(run: Run) -> Cells:
    """The IMA(2,2) model for which the HP filter is optimal."""
    hp = HodrickPrescott(lamb_of(run))
    yield from row_of("lambda=1600", {"theta1": hp.ma[1], "theta2": hp.ma[2], "Vb": 1 / hp.km})


@table("3.1", "lamb", "models")
def hp_alone(run: Run) -> Cells:
    """Revisions implied by the HP filter.

    The standard deviation (sd) of the revision is in percent of that of the innovations. Throughout the paper,
    "periods" is one more than the number of new observations that remove 95% of the revision variance.
    """
    models = {
        "white noise": Arima(),
        "random walk": Arima(d=1),
        "HP-IMA(2 2)": Arima(d=2, ma=tuple(HodrickPrescott(lamb_of(run)).ma[1:])),
    }
    for name, model in (run.models or models).items():
        found = revisions("hp", model, lamb=lamb_of(run, model))
        yield from row_of(name, {"sd_percent": 100 * found.sd, "periods": 1 + found.periods(0.95)})


def _after_x11(row: str, model: Arima, run: Run) -> Cells:
    """Return the size and duration of the revisions of the HP-X11 cycle under a model, as one row."""
    has_seasons = period_of(model) > 1
    found = revisions("hp_x11" if has_seasons else "hp", model, lamb=lamb_of(run, model))
    return row_of(row, {"sd_ratio": found.sd, "periods": 1 + found.periods(0.95)})


@table("text3.1", "lamb")
def white_noise_after_x11(run: Run) -> Cells:
    """Revisions of the HP-X11 cycle of white noise."""
    return _after_x11("white noise HP-X11", Arima(period=4), run)


def _by_thetas(row: str, column: str) -> tuple[str, str]:
    """Place a cell as Table 3.2 does, with a row for each θ₁ and two columns for each θ₄."""
    measure = column.removesuffix("_ratio")
    thetas = re.fullmatch(r"theta1=(\S+) theta4=(\S+)", row)
    if thetas:
        return f"θ₁={thetas[1]}", f"θ₄={thetas[2]} {measure}"
    return row, measure  # a model of the caller's


@table("3.2", "lamb", "models", place=_by_thetas)
def airline_after_x11(run: Run) -> Cells:
    """Revisions implied by the HP-X11 filter, for airline models.

    With the standard linear X-11 filter the sds are up to 4.6% above the printed ones, for no known reason. The four
    that do agree are therefore counted as unresolved too. Four durations differ, and in each the share of the variance
    removed is within 0.3 points of the 95% threshold. The authors' filter may have had a misplaced decimal point: with
    0.005 in place of 0.051 as its first forward weight, 29 of the 35 sds and 34 durations would agree. But that is the
    best of 457 single typing errors that were tried, with no other evidence for it, so amb does not compute with it.
    """
    thetas = product((0.4, 0.2, 0, -0.2, -0.4, -0.6, -0.8), (0, -0.2, -0.4, -0.6, -0.8))
    models = {f"theta1={theta} theta4={seasonal}": Arima.airline(theta, seasonal, 4) for theta, seasonal in thetas}
    for name, model in (run.models or models).items():
        yield from _after_x11(name, model, run)


@table("3.3", "data", examples=seasonal_series)
def estimates(run: Run) -> Cells:
    """Airline models of the standardised logs.

    The printed models ship as amb.datasets.model("CC") and so on. Q is the Ljung-Box statistic of the residuals,
    and "normality" that of Doornik and Hansen. Like the paper's, it is χ² with two degrees of freedom.

    The tolerance on the later copies is 5% of each printed value, a third of the 14% sampling error of a variance
    from 99 residuals. The paper does not say which test of normality it uses, and none of its four values is met.
    """
    for name, each in run.once(applications).items():
        model = each.fit.model
        seasonal = {f"theta{each.period}": model.seasonal_ma[0]} if model.seasonal_ma else {}
        yield from row_of(name, {"theta1": model.ma[0], **seasonal, "Va": each.fit.sigma**2})
        fit = fitted_of(each.fit).solution.fit
        tests = {
            "Q": residuals.ljung_box(fit, each.period)[0],
            "normality": residuals.normality(residuals.standardized(fit)),
        }
        yield from row_of(name, {column: test.value if test else np.nan for column, test in tests.items()})


def concurrent_and_final(each: Application) -> dict[str, pl.DataFrame]:
    """Return the HP trend and cycle of the X-11 adjusted series, as first seen and from the whole sample."""
    return {"concurrent": each.hp_x11(one_sided=True), "final": each.hp_x11()}


def chosen_dates(length: int) -> list[int]:
    """Return the three dates of Table 3.5, counted from 1."""
    return sorted({round(t * min(length / 104, 1)) for t in (61, 65, 70)})


@table("3.4", "data", "lamb", examples=seasonal_series)
def loss(run: Run) -> Cells:
    """The HP loss function (2.2) of the concurrent and of the final estimates.

    The paper leaves out 22 of its 104 dates at each end, and amb leaves out the same share.

    The tolerance on the later copies is 5%, as for a variance, since the loss is a sum of squares.
    """
    for name, each in run.once(applications).items():
        for column, parts in concurrent_and_final(each).items():
            trend = parts["trend"].to_numpy()
            cycle = parts["cycle"].to_numpy()
            left_out = round(len(trend) * 22 / 104)
            central = slice(left_out, -left_out)
            roughness = np.nansum(np.diff(trend[central], 2) ** 2)
            yield name, column, np.nansum(cycle[central] ** 2) + each.lamb * roughness


@table("3.5", "data", "lamb", examples=seasonal_series)
def three_dates(run: Run) -> Cells:
    """The concurrent and the final cycle at three dates.

    Dates count from 1. In a series shorter than the paper's 104 values, they move in proportion.

    The tolerance on the later copies is 0.01: one unit of the last printed digit, and 1% of the sd of a series.
    """
    for name, each in run.once(applications).items():
        for kind, parts in concurrent_and_final(each).items():
            cycle = parts["cycle"].to_numpy()
            yield from row_of(f"{name} {kind}", {f"t={t}": cycle[t - 1] for t in chosen_dates(len(cycle))})
