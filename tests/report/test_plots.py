import io

import matplotlib
import numpy as np
import polars as pl
import pytest
from matplotlib.dates import date2num
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import amb
from amb.report.plots import KINDS, estimates
from amb.report.plots.style import MOST_POINTS
from tests.report.cases import HOSTILE, MAKERS, SHOWN, case, walk

pytestmark = pytest.mark.filterwarnings("error", "ignore::amb.errors.AmbWarning")


def drawn(result, *kind, **options):
    ax = Figure().add_subplot()
    assert result.plot(*kind, ax=ax, **options) is ax.figure
    return ax


def curve(ax, label):
    return next(line for line in ax.lines if line.get_label() == label).get_ydata()


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def shade(ax):
    """Return the heights on the outline of the outermost band."""
    return ax.collections[0].get_paths()[0].vertices[:, 1]


@pytest.mark.parametrize("name", MAKERS)
def test_every_plot_takes_every_kind_of_result(name):
    ax = Figure().add_subplot()
    for kind in sorted(KINDS.keys() - {"history", "gains", "series"}):  # the last two are parts of others
        for panel in KINDS[kind](case(name)).panels:
            for artist in [*ax.lines, *ax.collections, *ax.patches, *ax.texts]:
                artist.remove()
            ax.containers.clear()
            panel.draw(ax)
            assert ax.texts if panel.is_empty else ax.has_data()
            assert np.isfinite(ax.get_ylim()).all()
            ax.set(xscale="linear", yscale="linear")


def test_the_overview_is_a_pyplot_figure_and_leaves_the_settings_alone(pyplot):
    fit, before = case("hostile"), dict(matplotlib.rcParams)
    figure = fit.plot()
    figure.savefig(io.BytesIO(), format="png")
    top, bottom = figure.axes
    assert pyplot.gcf() is figure and dict(matplotlib.rcParams) == before
    assert top.get_title("left").startswith(SHOWN)
    assert legend(bottom) == ["Cycle", "Deviation", "95% revision band"]
    assert_allclose(curve(top, "Adjusted"), fit.components["adjusted"])
    assert_allclose(curve(bottom, "Cycle"), 100 * (fit.components["cycle"] - 1))
    assert_allclose(curve(bottom, "Deviation"), fit.components["deviation"])
    assert_allclose(bottom.lines[1].get_xdata(), date2num(fit.components["date"].to_numpy()))
    assert np.isin(100 * (fit.bands("cycle")["upper"].to_numpy() - 1), shade(bottom)).all()


def test_a_title_replaces_the_name_and_stays_text():
    assert drawn(case("uk_gas"), title="$1 and $2").get_title("left") == "$1 and $2"


def test_a_notebook_shows_a_figure_once(pyplot, monkeypatch):
    figure = case("constant").plot("seasonal")
    assert figure._repr_mimebundle_() == {} and pyplot.fignum_exists(figure.number)
    monkeypatch.setattr(matplotlib, "get_backend", lambda: "inline")
    figure._repr_mimebundle_()
    assert not pyplot.fignum_exists(figure.number)


def test_the_slump_of_2020_is_in_view_and_wilder_values_are_written_at_the_edge():
    assert drawn(case("us_gdp")).get_ylim()[0] < case("us_gdp").components["deviation"].min() < -8
    ax, deviation = drawn(case("uk_gas")), case("uk_gas").components["deviation"]
    assert ax.get_ylim()[1] < 20 and ax.texts[0].get_text() == f"{deviation.max():+.0f}%"


def test_the_fan_counts_its_horizon_from_the_last_value_and_names_its_band():
    fit = case("gaps")
    ax = drawn(fit, "cycle", component="trend", horizon=5, level=0.9, error="total", known_model=True)
    assert_allclose(curve(ax, "Forecast")[1:], fit.forecast(5)["trend"])
    assert legend(ax)[-1] == "50/80/90% total-error bands, known model"
    assert shade(ax).max() == fit.bands("trend", 0.9, error="total", known_model=True, horizon=3)["upper"][-1]


def test_nothing_is_forecast_beyond_a_regressor():
    ax = drawn(case("hostile"), "cycle")
    assert "Forecast" not in legend(ax) and ax.get_xlabel().startswith("No forecast")
    with pytest.raises(amb.InputError, match="has no value"):
        drawn(case("hostile"), "cycle", horizon=2)


def test_growth_marks_what_is_significant():
    table = case("us_gdp").growth("trend_cycle", 4).tail(72)
    ax = drawn(case("us_gdp"), "growth", lag=4, start=table["date"][0])
    bars = {bars.get_label(): bars.datavalues for bars in ax.containers}
    assert_allclose(bars["Significant"], table.filter("significant")["growth"])
    assert_allclose(bars["Not significant"], table.filter(~pl.col("significant"))["growth"])
    whole = curve(drawn(case("us_gdp"), "growth", start="1970"), "Growth")
    assert_allclose(whole, case("us_gdp").growth("trend_cycle")["growth"].to_numpy())


def test_an_undefined_total_error_gives_way_to_the_revision_unless_it_is_asked_for():
    fit = amb.decompose(amb.datasets.load("uk_gas"), order=(0, 3, 2), seasonal_order=(0, 1, 1), outliers=False)
    assert "95% revision band" in legend(drawn(fit, "growth", component="cycle"))
    with pytest.raises(amb.ModelError, match="undefined"):
        drawn(fit, "growth", component="cycle", error="total")


def test_seasonal_factors_stand_at_their_month():
    ax, table = drawn(case("gaps"), "seasonal"), case("gaps").components.drop_nulls("seasonal")
    assert ax.get_xticklabels()[0].get_text() == "Jan"
    assert_allclose(curve(ax, "Year by year"), 100 * (table.filter(pl.col("date").dt.month() == 1)["seasonal"] - 1))


def test_a_long_line_keeps_its_extremes():
    shown, cycle = curve(drawn(case("long")), "Cycle"), case("long").components["cycle"]
    assert len(shown) <= MOST_POINTS + 2
    assert (shown.min(), shown.max(), shown[-1]) == (cycle.min(), cycle.max(), cycle[-1])


@pytest.mark.parametrize(("start", "tick"), [("1500", "1550"), ("0001", "50"), ("9920", "9950")])
def test_any_year_can_be_drawn(start, tick):
    ax = drawn(amb.decompose(walk(80), period=1, start=start), "series")
    assert any(abs(int(text.get_text().replace("−", "-")) - int(tick)) <= 10 for text in ax.get_xticklabels())


def test_history_filters_and_comparisons():
    data = amb.datasets.load("us_gdp").tail(60).rename({"us_gdp": HOSTILE})
    history = amb.decompose(data).history(start=data["date"][-6])
    ax = drawn(history)
    assert_allclose(curve(ax, "Real time"), 100 * (history.estimates["real_time"] - 1))
    assert "Real-time 95% revision band" in legend(ax)

    hp, axes = amb.filters.hp(data), Figure().subplots(2)
    hp.plot(ax=axes)
    assert_allclose(curve(axes[0], "Trend"), hp.components["trend"])
    assert shade(axes[1]).min() == hp.bands("cycle")["lower"].min()

    comparison = amb.compare(data, {"_$\\frac{$": "hp"}, real_time=False)
    ax = drawn(comparison)
    ax.figure.savefig(io.BytesIO(), format="svg")
    assert legend(ax) == ["Model-based", " _$\\frac{$"]
    assert_allclose(curve(ax, " _$\\frac{$"), comparison.cycles["_$\\frac{$"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"kind": "trend"}, 'component="trend"'),
        ({"kind": "cycle", "colour": "red"}, "no option colour="),
        ({"kind": "cycle", "component": "gap"}, "no component 'gap'"),
        ({"kind": "cycle", "horizon": 10**12}, "beyond the limit"),
        ({"level": 95}, "between 0 and 1"),
        ({"start": "2001"}, "leaves nothing to draw"),
        ({"ax": Figure()}, "got a Figure"),
        ({"ax": Figure().subplots(3)}, "or 2 for all the panels"),
    ],
)
def test_a_bad_option_is_refused_before_a_figure_opens(pyplot, options, message):
    with pytest.raises(amb.InputError, match=message):
        case("uk_gas").plot(**options)
    assert not pyplot.get_fignums()


def test_the_components_of_a_short_daily_sample_have_no_cycle():
    days = np.arange("2024-01-01", "2024-05-01", dtype="M8[D]")
    values = 100 + 10 * (np.arange(len(days)) % 7) + np.random.default_rng(0).normal(size=len(days)).cumsum()
    fit = amb.decompose(pl.DataFrame({"date": days, "sales": values}), calendar=False, outliers=False)
    titles = [panel.title for panel in estimates.components(fit).panels]
    assert titles[:2] == ["Series and trend-cycle", "Seasonal"] and "Cycle" not in titles
