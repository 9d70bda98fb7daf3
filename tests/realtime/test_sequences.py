"""Random sequences of saves, loads, updates and failed updates. Every choice of the user survives them."""

import pickle
from dataclasses import dataclass, field

import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose
from polars.testing import assert_frame_equal

import amb
from tests.pipeline.series import column

pytestmark = pytest.mark.filterwarnings("ignore::amb.AmbWarning")

LONGEST, FIRST_LENGTH, STEPS = 80, 56, 7
DATES = pl.date_range(pl.date(2000, 1, 1), pl.date(2019, 10, 1), "3mo", eager=True)
PRICE = pl.DataFrame({"date": DATES, "price": np.random.default_rng(0).normal(size=LONGEST)})
CHOICES = [
    {"log": True},
    {"model": amb.Arima.airline(-0.3, -0.5, 4)},
    {"span": ("2001Q1", "2012Q4")},
    {"lamb": 800.0},
    {"method": amb.X11(seasonal_filter="3x5")},
    {"breaks": ("2005Q1",)},
    {"annual_totals": True},
    {"centring": "sample"},
    {"calendar": ("easter",)},
    {"regressors": PRICE},
    {"outliers": ("auto", "AO 2003Q2"), "fixed": {"AO 2003Q2": 0.01}, "log": True},
]


def simulated(rng):
    logs = np.cumsum(rng.normal(0.005, 0.01, LONGEST)) + np.resize(rng.normal(0, 0.1, 4), LONGEST)
    return rng.uniform(50, 500) * np.exp(logs + rng.normal(0, 0.005, LONGEST))


def label(row):
    return f"{2000 + row // 4}Q{row % 4 + 1}"


@dataclass
class Office:
    """The data of some series, and what the user has chosen for each so far."""

    rng: np.random.Generator
    names: tuple[str, ...]
    length: int = FIRST_LENGTH
    listed: set = field(default_factory=set)
    frozen_before: int | None = None

    def __post_init__(self):
        self.values = {name: simulated(self.rng) for name in self.names}
        self.choices = {name: self._some_choices() for name in self.names}

    def _some_choices(self):
        return {key: x for choice in CHOICES if self.rng.random() < 0.4 for key, x in choice.items()}

    def data(self, broken=None):
        """Return the table. A `broken` series is cut off after three values."""
        columns = {name: x[: self.length].copy() for name, x in self.values.items()}
        if broken:
            columns[broken][3:] = np.nan
        return pl.DataFrame({"date": DATES[: self.length], **columns})

    def release(self):
        """Revise the latest values and add some. Return the keywords of this round's update."""
        for x in self.values.values():
            x[self.length - 3 : self.length] *= np.exp(self.rng.normal(0, 0.002, 3))
        self.length += int(self.rng.integers(1, 4))
        keywords = {}
        if self.rng.random() < 0.4:
            keywords["refit"] = str(self.rng.choice(["none", "filter", "coefficients", "all"]))
        if self.rng.random() < 0.3:
            keywords["outliers"] = [f"AO {label(int(self.rng.integers(24, 50)))}"]
            self.listed.update(keywords["outliers"])
        if self.rng.random() < 0.3:
            self.frozen_before = 4 * int(self.rng.integers(8, 13))
            keywords["revise_from"] = label(self.frozen_before)
        return keywords

    def check(self, name, old, new, keywords):
        if keywords.get("refit") in ("coefficients", "all"):  # only these free a given model
            self.choices[name].pop("model", None)
        for key, given in self.choices[name].items():
            if key == "outliers":
                assert "AO 2003Q2" in new.spec.outliers
            elif key == "regressors":
                assert "price" in new.regression["term"]
            else:
                assert getattr(new.spec, key) == given, key
        assert self.listed <= {f"{kind} {label(DATES.index_of(date))}" for date, kind in new.outliers[:, :2].rows()}
        for factor in ("seasonal", "calendar") if self.frozen_before else ():
            assert_allclose(*(column(x, factor)[: self.frozen_before] for x in (new, old)), rtol=1e-9, atol=1e-9)


def reopened(saved, rng, path):
    if rng.random() < 0.5:
        return pickle.loads(pickle.dumps(saved))
    saved.save(path)
    return amb.load(path)


@pytest.mark.parametrize("seed", range(12))
def test_a_result(seed, tmp_path):
    office = Office(rng := np.random.default_rng(seed), ("a",))
    fit = amb.decompose(office.data(), **office.choices["a"])
    for step in rng.choice(["save", "update", "update", "fail"], STEPS):
        if step == "save":
            fit = reopened(fit, rng, tmp_path / "fit.json")
        elif step == "fail":
            with pytest.raises(amb.InputError):
                fit.update(office.data(broken="a"))
        else:
            keywords = office.release()
            old, fit = fit, fit.update(office.data(), **keywords)
            office.check("a", old, fit, keywords)
        again = fit.update(office.data())
        assert again.changes.is_empty()
        assert again.spec == fit.spec
        assert_frame_equal(again.bands("cycle"), fit.bands("cycle"))


@pytest.mark.parametrize("seed", range(8))
def test_a_batch_and_its_aggregate(seed, tmp_path):
    office = Office(rng := np.random.default_rng(100 + seed), ("a", "b"))
    specs = {name: amb.Spec(**choices) for name, choices in office.choices.items()}
    batch = amb.decompose_many(office.data(broken="b" if seed % 2 else None), spec=specs)
    batch = reopened(batch, rng, tmp_path / "batch.json").update(office.data())
    weights = {"a": 2.0, "b": float(rng.choice([1, -1]))}
    for step in rng.choice(["save", "update", "fail"], STEPS):
        old = batch
        if step == "save":
            batch = reopened(batch, rng, tmp_path / "batch.json")
        else:
            keywords = office.release()
            batch = batch.update(office.data(broken="b" if step == "fail" else None), **keywords)
            office.check("a", old["a"], batch["a"], keywords)
            if step == "fail":  # the choices of that round wait for the series
                with pytest.raises(amb.InputError, match="'b', which failed"):
                    amb.aggregate(batch, weights)
                batch, keywords = reopened(batch, rng, tmp_path / "batch.json").update(office.data()), {}
            office.check("b", old["b"], batch["b"], keywords)
        again = batch.update(office.data())
        assert len(again) == 2 and again.changes.is_empty()

    total = amb.aggregate(batch, weights)
    for same in (pickle.loads(pickle.dumps(total)), amb.aggregate(again, weights)):
        assert same.weights == weights
        assert_frame_equal(same.direct.components, total.direct.components)
        assert_frame_equal(same.bands(), total.bands())
        assert_frame_equal(same.reconciled, total.reconciled)
