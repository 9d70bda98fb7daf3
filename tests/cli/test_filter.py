import inspect
import io
import shlex
from pathlib import Path

import numpy as np
import polars as pl
import pytest

import amb
from amb.cli import filter as command
from amb.cli.terminal import flag

GAS = amb.datasets.load("uk_gas")


def table(run):
    assert run.status == 0, run.err
    return pl.read_csv(io.StringIO(run.out), try_parse_dates=True)


def test_every_filter_is_a_command(amb_):
    helpers = {name for name in amb.filters.__all__ if "lamb" in name}
    assert set(command.methods()) == set(amb.filters.__all__) - helpers - {"FilterResult"}
    shown = amb_("filter --help").out
    assert all(name in shown for name in command.methods())


@pytest.mark.parametrize("name", command.methods())
def test_each_gives_the_librarys_numbers_and_explains_each_keyword(amb_, name):
    method = getattr(amb.filters, name)
    assert table(amb_(f"filter {name} uk_gas --log --out -")).equals(method(GAS, log=True).components)
    shown, keywords = amb_(f"filter {name} --help").out, list(inspect.signature(method).parameters)[1:]
    assert all(f"{flag(keyword)} " in shown for keyword in keywords)
    assert set(keywords) <= {*command._KEYWORDS, *command._SHARED}


@pytest.mark.parametrize(
    ("name", "flags", "keywords"),
    [
        ("hp", "--lamb 1e3 --one-sided", {"lamb": 1000, "one_sided": True}),
        ("hp", "--lamb ml", {"lamb": "ml"}),
        ("hp", "--extend", {"extend": "arima"}),
        ("hp", "--extend 'd=1 ma=-0.4'", {"extend": amb.Arima(d=1, ma=(-0.4,))}),
        ("hp", "--breaks 1970Q1,1980Q1", {"breaks": ["1970Q1", "1980Q1"]}),
        ("x11", "--no-extend --henderson 7", {"extend": False, "henderson": 7}),
        ("butterworth", "--low 6 --high 30 --edges 4 40", {"low": 6, "high": 30, "edges": (4, 40)}),
        ("christiano-fitzgerald", "--no-drift --fold", {"drift": False, "fold": True}),
        ("trend_cycle", "--seasonal 4 --damping 0.9", {"seasonal": 4, "damping": 0.9}),
        ("beveridge_nelson", "--order 1,1,0", {"order": (1, 1, 0)}),
    ],
)
def test_keywords_as_flags(amb_, name, flags, keywords):
    expected = getattr(amb.filters, name.replace("-", "_"))(GAS, **keywords).components
    assert table(amb_(f"filter {name} uk_gas --out -", *shlex.split(flags))).equals(expected)


@pytest.mark.parametrize("name", ["hp", "generalized_hp"])
def test_a_file_with_a_skipped_period_reads_as_in_the_library(amb_, name):
    GAS.filter(pl.int_range(108) != 50).write_csv("gas.csv")
    expected = getattr(amb.filters, name)("gas.csv", 1600).components
    assert table(amb_(f"filter {name} gas.csv --lamb 1600 --out -")).equals(expected)


def test_times_come_from_a_column_or_a_list(amb_):
    times = np.random.default_rng(0).uniform(0.1, 1, 30).cumsum().round(3)
    pl.DataFrame({"depth": times, "y": np.sin(times).round(5)}).write_csv("core.csv")
    expected = amb.filters.generalized_hp(np.sin(times).round(5), 2, times=times).components
    for given in ("--times depth", "--column y --times " + ",".join(map(str, times))):
        assert table(amb_(f"filter generalized_hp core.csv --lamb 2 --out - {given}")).equals(expected)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("hpp uk_gas", "Choose from"),
        ("hp uk_gas --low 3", "No such option"),
        ("hp uk_gas --lamb much", "much"),
        ("hamilton uk_gas --lags 1.5", "1.5"),
        ("hp two.csv", "--column"),
        ("hp two.csv --column b --out two.csv", "would overwrite"),
    ],
)
def test_bad_input_has_status_2(amb_, line, message):
    GAS.with_columns(b=1.5).write_csv("two.csv")
    run = amb_(f"filter {line}")
    assert run.status == 2 and message in run.err


def test_the_latest_figures_are_printed(amb_):
    cycle = amb.filters.baxter_king(GAS).components["cycle"][-13]
    line = amb_("filter baxter_king uk_gas").out.splitlines()[-1]
    assert "1983Q4" in line and f"cycle {cycle:.6g}" in line


def test_plot(amb_):
    assert amb_("filter hp us_gdp --log --plot hp.svg").status == 0
    assert "<svg" in Path("hp.svg").read_text("utf-8")
