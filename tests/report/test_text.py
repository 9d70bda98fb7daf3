import pickle
import re
import subprocess
import sys

import numpy as np
import pytest

import amb
from amb.report.words import number, plain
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
    assert figures(f"stands #% {side} trend. Its 95% revision band is #% to #%", text) == pytest.approx(
        [abs(100 * (estimate - 1)), 100 * (lower - 1), 100 * (upper - 1)], abs=0.05
    )
    deviation = fit.components["deviation"].drop_nulls()[-1]
    side = "above" if deviation > 0 else "below"
    assert figures(f"the series is #% {side} trend", text) == pytest.approx([abs(deviation)], abs=0.05)
    _, growth, _, lower, upper, significant, _ = fit.growth("trend_cycle").drop_nulls().row(-1)
    verdict = "significant" if significant else "not significant"
    pattern = rf"trend-cycle rose by #% in the latest \w+, which is {verdict} \(95% total-error band #% to #%"
    assert figures(pattern, text) == pytest.approx([growth, lower, upper], abs=0.05)
    assert figures("settled by [^:]+: # more", text) == [fit.revisions("cycle").periods(0.95)]


def test_the_deviation_keeps_the_slump_that_the_cycle_leaves_out():
    gdp = amb.datasets.load("us_gdp")
    fit = amb.decompose(gdp[:202], log=True, seasonal=False, outliers=["AO 2020Q2"], shocks="none")
    cycle, deviation = figures("In 2020Q2 the cycle stands #% below .* is #% below trend", flowing(fit))
    assert cycle < 4 and deviation > 7


def test_a_cycle_in_levels_is_also_given_in_percent():
    fit = amb.decompose(amb.datasets.load("uk_gas"), log=False)
    cycle, trend = fit.components.select("cycle", "trend").row(-1)
    assert figures(r"stands # units \(or #%\)", flowing(fit)) == pytest.approx(
        [abs(cycle), 100 * abs(cycle) / trend], rel=0.1
    )


def test_what_is_exact_is_said_so():
    assert "the cycle is zero. It has no revision band" in flowing(case("constant"))


def test_a_summary_is_a_string_that_shows_as_itself():
    text = case("uk_gas").summary()
    assert isinstance(text, str) and repr(text) == text == pickle.loads(pickle.dumps(text))
    assert case("gaps").summary().isascii()


def test_names_stay_text():
    text = flowing(case("hostile"))
    assert text.count(SHOWN) == 2 and HOSTILE not in text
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
    assert "The chance that it is" in doubted and "doubt about the model" in doubted
    sure = flowing(amb.decompose(noise, period=4, model=amb.Arima(mean=True), log=False, outliers=False))
    assert "no revision band" in sure and "doubt" not in sure
