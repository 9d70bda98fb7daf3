import pickle
import re
import subprocess
import sys

import numpy as np
import polars as pl
import pytest

import amb
from amb.report.latest import Latest
from amb.report.text import wrapped
from amb.report.words import number, plain
from tests.pipeline.series import simulate
from tests.report.cases import HOSTILE, MAKERS, SHOWN, case


def flowing(fit):
    return " ".join(fit.summary().split())


def figures(pattern, text):
    return [float(x) for x in re.search(pattern.replace("#", r"([+-]?[\d.]+)"), text).groups()]


@pytest.mark.parametrize("name", MAKERS)
def test_every_kind_of_result_is_summarised(name):
    text = case(name).summary()
    assert "the cycle" in text and "Checks" in text
    assert not re.search(r"\b(nan|None|inf)\b", text)
    assert max(map(len, text.splitlines())) <= 79
    assert all(" ".join(plain(note).split()) in flowing(case(name)) for note in case(name).notes)


@pytest.mark.parametrize("name", ["uk_gas", "gaps"])
def test_the_words_give_the_figures_of_the_last_value(name):
    fit, text = case(name), flowing(case(name))
    _, estimate, _, lower, upper = fit.bands("cycle").drop_nulls().row(-1)
    side = "above" if estimate > 1 else "below"
    pattern = f"stands #% {side} its long-run trend.* 95% probability, it will settle between #% below and #% above"
    assert figures(pattern, text) == pytest.approx(
        [abs(100 * (estimate - 1)), 100 * (1 - lower), 100 * (upper - 1)], abs=0.05
    )
    deviation = fit.components["deviation"].drop_nulls()[-1]
    side = "above" if deviation > 0 else "below"
    assert figures(f"Including the noise, the series is #% {side} trend", text) == pytest.approx(
        [abs(deviation)], abs=0.05
    )
    _, growth, _, lower, upper, significant, _ = fit.growth("trend_cycle").drop_nulls().row(-1)
    verdict = "significant" if significant else "not significant"
    pattern = rf"and noise\) rose by #% in the latest \w+, which is {verdict} \(95% total-error band #% to #%"
    assert figures(pattern, text) == pytest.approx([growth, lower, upper], abs=0.05)
    assert figures("settled by [^:]+: # more", text) == [fit.revisions("cycle").periods(0.95)]


def test_the_deviation_keeps_the_slump_that_the_cycle_leaves_out():
    gdp = amb.datasets.load("us_gdp")
    fit = amb.decompose(gdp[:202], log=True, seasonal=False, outliers=["AO 2020Q2"], shocks="none")
    cycle, deviation = figures("In 2020Q2, us_gdp stands #% below .* the series is #% below trend", flowing(fit))
    assert cycle < 4 and deviation > 7


def test_a_cycle_in_levels_is_also_given_in_percent():
    fit = amb.decompose(amb.datasets.load("uk_gas"), log=False)
    cycle, trend = fit.components.select("cycle", "trend").row(-1)
    assert figures(r"stands # units \(or #%\)", flowing(fit)) == pytest.approx(
        [abs(cycle), 100 * abs(cycle) / trend], rel=0.1
    )


def test_what_is_exact_is_said_so():
    text = flowing(case("constant"))
    assert "is on its long-run trend" in text and "expects no revision" in text and "probability" not in text


def test_a_summary_is_a_string_that_shows_as_itself():
    text = case("uk_gas").summary()
    assert isinstance(text, str) and repr(text) == text == pickle.loads(pickle.dumps(text))
    assert case("gaps").summary().isascii()


def test_names_stay_text():
    text = flowing(case("hostile"))
    assert text.count(SHOWN) == 3 and HOSTILE not in text
    assert plain("Año\u202e\n\ud800 売上") == "Año\\u202e\\n\\ud800 売上"


def test_a_number_reads_back_to_the_precision_asked_for():
    rng = np.random.default_rng(0)
    for like, ratio in zip(10 ** rng.uniform(-14, 18, 500), rng.normal(size=500), strict=True):
        assert abs(float(number(like * ratio, like).replace(",", "")) - like * ratio) <= 0.05 * like
    assert (number(-0.001, 1.0, signed=True), number(0.0), number(1234567.0, 20)) == ("0.0", "0", "1,234,567")


def test_words_need_no_slow_import():
    code = (
        "import sys, amb; fit = amb.decompose(amb.datasets.load('uk_gas')); fit.summary(); fit._repr_html_(); "
        "print({'matplotlib', 'pandas', 'scipy.stats', 'scipy.signal', 'statsmodels'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"


def test_a_cycle_of_zero_has_no_sign_to_change_and_its_band_is_explained():
    noise = np.append(np.random.default_rng(0).normal(9, 1, 60), 20)  # the last value may start a level shift
    doubted = flowing(amb.decompose(noise, period=4, model=amb.Arima(mean=True), log=False))
    assert "with 95% probability" in doubted and "uncertainty about the model" in doubted
    sure = flowing(amb.decompose(noise, period=4, model=amb.Arima(mean=True), log=False, outliers=False))
    assert "expects no revision" in sure and "uncertainty about" not in sure


@pytest.mark.parametrize("name", ["uk_gas", "us_gdp"])
def test_the_first_paragraph_stands_alone_and_the_second_says_what_the_cycle_is_not(name):
    _, first, second, *_ = (" ".join(block.split()) for block in case(name).summary().split("\n\n"))
    assert first.startswith(f"In {case(name).latest()['period'].item()}, {name} stands ")
    assert not re.search("band|variance|trend-cycle|irregular|deviation|model", first)
    assert "no estimate of an equilibrium such as potential output" in second
    assert flowing(case(name)).count("potential output") == 1


def test_a_named_rate_is_in_percentage_points():
    rate = pl.Series("jobless rate", 6 + 0.1 * simulate(amb.Arima(ar=(1.5, -0.55)), 200, 1))
    text = flowing(amb.decompose(rate, period=12))
    assert re.search(r"jobless rate stands [\d.]+ percentage points", text) and "a natural rate" in text


def test_one_point_is_singular():
    change = Latest(1.2, -30.0, 1.4, " points", useful_width=100)
    assert (change.size, change.band) == ("1 point", "-30 to +1 point")


def test_a_band_that_says_nothing_is_said_to():
    wild = np.exp(np.random.default_rng(0).normal(0, 0.8, 80).cumsum())
    text = flowing(amb.decompose(wild, period=4, log=True, order=(0, 1, 0), seasonal=False, outliers=False))
    assert "the size of the gap should not be quoted" in text and "too uncertain to quote" in text
    assert "quote" not in flowing(case("uk_gas"))


def test_numbered_regressors_are_listed_as_a_range():
    rng = np.random.default_rng(0)
    names = ["strike", *(f"season {i}" for i in range(1, 12)), "season 13", "lag1", "lag2"]
    regressors = {name: rng.normal(size=144) for name in names}
    fit = amb.decompose(amb.datasets.load("air_passengers"), regressors=regressors)
    assert "strike, season 1 to season 11, season 13, lag1 and lag2 (in the irregular)" in flowing(fit)


def test_no_line_ends_within_an_outlier_or_a_polynomial():
    for padding in range(50, 79):
        text = wrapped(f"{'x' * padding} AO 2020-03 (1 - 0.5B)")
        assert "AO 2020-03" in text and "(1 - 0.5B)" in text


def test_the_first_paragraph_warns_of_a_bad_verdict():
    fit = amb.decompose(amb.datasets.load("air_passengers"), seasonal=False)
    assert "Checks bad." in flowing(fit)
    assert "with caution" in " ".join(fit.summary().split("\n\n")[1].split())
    assert "caution" not in flowing(case("uk_gas"))
