import itertools
import re
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from html.parser import HTMLParser

import matplotlib
import numpy as np
import polars as pl
import pytest
from matplotlib.figure import Figure
from polars.testing import assert_frame_equal

import amb
from amb.realtime.methods import FILTERS
from amb.report import html
from amb.report.plots import KINDS
from amb.report.plots.chart import WIDTH
from amb.report.plots.margins import place
from amb.report.script import script
from amb.report.svg import PHONE, picture
from amb.report.words import METHOD_NAMES
from tests.report.cases import HOSTILE, MAKERS, SHOWN, case, walk

pytestmark = pytest.mark.filterwarnings("error", "ignore::amb.errors.AmbWarning")


class Page(HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.tags, self.attributes, self.text, self.code = set(), [], "", None
        self.feed(source)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes += attributes
        self.code = "" if tag == "code" else self.code

    def handle_data(self, data):
        self.text += data
        self.code = None if self.code is None else self.code + data

    def values(self, *names):
        return [value for name, value in self.attributes if name in names]


@pytest.fixture
def undrawn(monkeypatch):
    """Drawing takes most of a report's time, and has tests of its own."""
    monkeypatch.setattr(html, "picture", lambda chart, key: {"description": key, "wide": "", "narrow": ""})


def assert_repeats(code, fit, **names):
    exec(code, names)
    assert names["fit"].summary().partition("\nNotes")[0].strip() == fit.summary().partition("\nNotes")[0].strip()
    for again in (names["fit"], names["fixed"]):
        assert_frame_equal(again.components, fit.components, rel_tol=1e-7, abs_tol=1e-7)


def test_the_report_is_one_inert_file_that_repeats_its_run(tmp_path):
    fit, before = case("hostile"), dict(matplotlib.rcParams)
    fit.report(tmp_path / "gas.html", data=True)
    source = (tmp_path / "gas.html").read_text(encoding="utf-8")
    page = Page(source)
    assert [path.name for path in tmp_path.iterdir()] == ["gas.html"] and dict(matplotlib.rcParams) == before

    assert not page.tags & {"script", "img", "image", "iframe", "object"} and not page.values("src")
    assert "//" not in source and "\x1b" not in source and page.text.count(SHOWN) >= 4
    ids = page.values("id")
    links = {*page.values("href", "xlink:href"), *re.findall(r"url\((.*?)\)", source)} - {"data:,"}
    assert len(ids) == len(set(ids)) and links <= {f"#{name}" for name in ids}

    sections = re.findall(r'<section id="(\w+)"', source)
    assert sections == ["answer", "components", "growth", "revisions", "diagnostics", "model", "repeat"]
    assert source.index("its long-run trend") < source.index("<svg") < source.index('id="components"')
    assert "50/80/95% revision bands" in page.text and "Real-time 95% revision band" in page.text
    assert_repeats(page.code, fit)


@pytest.mark.parametrize("name", [name for name in MAKERS if name != "long"])
def test_every_kind_of_result_has_a_report_and_a_notebook_display(name, undrawn):
    page = Page(
        html.page(case(name), history=None if name in ("12 quarters", "weekly", "constant") else False, data=True)
    )
    assert not re.search(r"\b(nan|None|inf)\b", page.text.removesuffix(page.code))
    assert_repeats(page.code, case(name))
    assert "The latest figures" in Page(case(name)._repr_html_()).text


@pytest.mark.parametrize(("name", "charts"), [("constant", 3), ("12 quarters", 8)])
def test_each_chart_that_has_something_to_show_is_drawn_at_two_widths(name, charts):
    assert html.page(case(name)).count("<svg") == 2 * charts


def test_gaps_count_towards_the_work_that_leaves_a_replay_out(undrawn, monkeypatch):
    def replayed(values, **options):
        fit = amb.decompose(values, period=12, model=amb.Arima.airline(period=12), log=False, outliers=False)
        return "The replay below" in html.page(fit, **options)

    monkeypatch.setitem(html.VINTAGES, 12, 3)
    monkeypatch.setattr(html, "MOST_WORK", html.MOST_WORK / 20)
    values = walk(600)
    assert replayed(values)
    values[20:580:7] = np.nan
    assert not replayed(values) and replayed(values, history=True)


@pytest.mark.parametrize("width", [WIDTH, PHONE])
@pytest.mark.parametrize("kind", ["components", "residuals", "spectra", "growth"])
def test_the_reports_margins_keep_labels_on_the_page_and_panels_apart(kind, width):
    gas = amb.datasets.load("uk_gas").with_columns(pl.col("uk_gas") * 1e6)
    place(figure := KINDS[kind](amb.decompose(gas)).fill(Figure(), width))
    boxes = [ax.get_tightbbox() for ax in figure.axes]
    assert all(figure.bbox.contains(*corner) for box in boxes for corner in box.corners())
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))


def special_runs():
    gas = amb.datasets.load("uk_gas")
    dates = np.arange("1958-01", "1990-01", 3, dtype="M8[M]").astype("M8[D]")
    prices = pl.DataFrame({"date": dates, "price": walk(len(dates))})
    fiscal = np.arange("1990-02", "2005-02", 3, dtype="M8[M]").astype("M8[D]")
    return {
        "already in logs": lambda: amb.decompose(gas.with_columns(pl.col("uk_gas").log()), log="already", cutoff=8),
        "choices": lambda: amb.decompose(
            gas, breaks="1975Q1", span=("1965Q1", None), calendar=["GB", "easter"], cycle_from="adjusted"
        ),
        "longer regressor": lambda: amb.decompose(gas, regressors=prices, regressor_components="trend"),
        "from a spec": lambda: amb.decompose(gas, spec=amb.decompose(gas[:90], regressors=prices).spec),
        "updated": lambda: amb.decompose(gas[:100]).update(gas, outliers=["auto"]),
        "fiscal quarters": lambda: amb.decompose(pl.DataFrame({"date": fiscal, "y": walk(60)})),
    }


@pytest.mark.parametrize("name", special_runs())
def test_the_call_repeats_a_run_with_choices(name):
    fit = special_runs()[name]()
    assert_repeats("\n\n".join(script(fit, with_data=True)), fit)


@pytest.mark.parametrize("is_updated", [False, True])
def test_a_report_holds_its_inputs_only_on_request(is_updated, undrawn):
    gas = amb.datasets.load("uk_gas").with_columns(pl.col("uk_gas") + 0.123456)
    inputs = {"data": gas, "regressors": {"price": walk(160) + 0.654321}, "projection": [1444.987654, 620.0]}
    fit = amb.decompose(**inputs)
    if is_updated:
        fit = amb.decompose(gas, spec=fit.update(gas).spec, projection=inputs["projection"])
    secrets = [repr(float(x)) for x in (gas[5, 1], inputs["regressors"]["price"][5], inputs["projection"][0])]
    assert all(secret in html.page(fit, False, data=True) for secret in secrets)
    source = html.page(fit, False)
    assert not any(secret in source for secret in secrets)
    assert_repeats(Page(source).code, fit, **inputs)


def test_the_script_names_the_file_without_its_folder(tmp_path, monkeypatch):
    gas = amb.datasets.load("uk_gas")
    gas.with_columns(other=pl.col("uk_gas") + 9).write_csv(path := tmp_path / "gas.csv")
    monkeypatch.chdir(tmp_path)
    for fit in (amb.decompose(path, column="other"), amb.decompose_many(path)["other"]):
        fit.save("fit.json")
        code = "\n\n".join(script(amb.load("fit.json")))
        assert "amb.read('gas.csv', column='other')" in code
        assert tmp_path.name not in code + (tmp_path / "fit.json").read_text()
        assert_repeats(code, fit)


def test_pictures_that_are_drawn_at_once_are_those_drawn_in_turn():
    chart, before = KINDS["seasonal"](case("12 quarters")), dict(matplotlib.rcParams)
    with ThreadPoolExecutor(2) as pool:
        at_once = list(pool.map(partial(picture, chart), "ab"))
    assert at_once == [picture(chart, key) for key in "ab"]
    assert dict(matplotlib.rcParams) == before


def test_names_and_notes_stay_text_in_a_notebook(undrawn):
    series = pl.Series(HOSTILE, walk(40))
    fit = amb.decompose(series, period=4, regressors={HOSTILE: np.zeros(40)})
    assert any("<img" in note for note in fit.notes)
    for source in (fit._repr_html_(), html.page(fit, False), amb.filters.hp(series, 1600)._repr_html_()):
        assert "img" not in Page(source).tags and SHOWN in Page(source).text


def test_a_failed_report_leaves_the_earlier_one(tmp_path, monkeypatch):
    (path := tmp_path / "gas.html").write_text("earlier")
    monkeypatch.setattr(html, "page", lambda *_: "cannot be encoded: \ud800")
    with pytest.raises(UnicodeError):
        case("uk_gas").report(path)
    assert path.read_text() == "earlier"
    with pytest.raises(amb.InputError, match="missing"):
        case("uk_gas").report(tmp_path / "missing" / "gas.html")


def test_a_notes_names_are_set_as_code_and_every_filter_has_a_name_in_words():
    fit = amb.decompose(amb.datasets.load("uk_gas"), seasonal_order=(0, 0, 0))
    for source in (html.page(fit, False), fit._repr_html_()):
        assert "<code>adjusted</code>" in source and "`" not in source
    assert FILTERS.keys() <= METHOD_NAMES.keys()
