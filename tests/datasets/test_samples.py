import numpy as np
import polars as pl
import pytest

from amb import datasets
from amb.errors import InputError
from amb.io.inputs import as_series
from tests import reference


@pytest.mark.parametrize("name", datasets.names())
def test_each_is_a_complete_dated_series_that_its_description_fits(name):
    table = datasets.load(name)
    assert table.schema == {"date": pl.Date, name: pl.Float64}
    series, about = as_series(table), datasets.describe(name)
    assert len(series) == table.height and not np.isnan(series.values).any()
    assert f"{series.timeline.label(0)} to {series.timeline.label(len(series) - 1)}" in about["description"]
    assert about["source"] and about["licence"]


@pytest.mark.parametrize("name", reference.AUTOMATIC)
def test_the_names_in_r_give_the_series_that_the_peers_were_run_on(name):
    assert datasets.load(name)[:, 1].to_list() == reference.table("series", name)["value"].to_list()


def test_us_gdp_grows_as_an_older_vintage_does_and_has_the_pandemic():
    from statsmodels.datasets import macrodata

    gdp = as_series(datasets.load("us_gdp"))
    growth = np.diff(np.log(gdp.values))
    older = np.diff(np.log(macrodata.load_pandas().data.query("year >= 1970")["realgdp"]))
    assert np.corrcoef(older, growth[: len(older)])[0, 1] > 0.99
    assert gdp.timeline.label(int(np.argmin(growth)) + 1) == "2020Q2"


@pytest.mark.parametrize("name", ["gas", "../errors", None])
def test_an_unknown_name_lists_the_known_ones(name):
    with pytest.raises(InputError, match=r"air_passengers, uk_gas, .*us_gdp"):
        datasets.load(name)
