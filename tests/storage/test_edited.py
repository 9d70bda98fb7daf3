"""A result that was edited, and given a fresh checksum, is refused if its parts no longer fit together."""

import json
from functools import reduce
from operator import getitem

import numpy as np
import pandas as pd
import pytest

import amb
from amb.storage.files import checksum

GAS = pd.Series(amb.datasets.load("uk_gas")[:40, 1].to_numpy(), pd.period_range("1990Q1", periods=40, freq="Q"))


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder, model = tmp_path_factory.mktemp("saved"), amb.Arima.airline()
    fit = amb.decompose(GAS[:36], model=model, regressors={"x": np.arange(60.0) % 7})
    fit.update(GAS, refit="none").save(folder / "result")
    amb.decompose_many({"gas": GAS[:36]}, jobs=1).update({"gas": GAS}).save(folder / "batch")
    return folder


@pytest.mark.parametrize(
    ("kind", "place", "value"),
    [
        ("result", ["series", "values"], GAS[:30].tolist()),
        ("result", ["series", "name"], 5),
        ("result", ["series", "labels", "rows"], [10**9] * 40),
        ("result", ["series", "labels", "index", "values"], 10**12),
        ("result", ["series", "timeline", "origin"], 10**7),
        ("result", ["notes"], [None]),
        ("result", ["published", "first"], "x"),
        ("result", ["previous", "first"], 1.5),
        ("result", ["spec", "model", "ma"], [1.5]),
        ("result", ["spec", "regressors", 0, "name"], None),
        ("batch", ["series", 0, "row", "sigma"], "x"),
        ("batch", ["series", 0, "components"], ""),
        ("batch", ["series", 0, "result", "notes"], None),
        ("batch", ["layout"], {}),
    ],
)
def test_an_edit_is_reported_as_damage(saved, tmp_path, kind, place, value):
    document = json.loads((saved / kind).read_text())
    reduce(getitem, place[:-1], document["content"])[place[-1]] = value
    (tmp_path / kind).write_text(json.dumps(document | {"sha256": checksum(document["content"])}))
    with pytest.raises(amb.InputError, match="is damaged"):
        opened = amb.load(tmp_path / kind)
        assert kind == "batch"
        opened["gas"]
