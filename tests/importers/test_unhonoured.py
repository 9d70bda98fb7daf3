"""A setting that would move the figures stops the import unless it is ignored. Messages name the file's options."""

import re
import shutil
import warnings

import pytest
from numpy.testing import assert_array_equal

import amb
from amb.spec.spec import CHOICES
from tests.importers.test_jdemetra import X, days
from tests.importers.test_x13 import MODEL, SERIES, SPECS, adjusted, written
from tests.importers.workspaces import processing, specification, workspace

KEYWORD = re.compile(rf"\b({'|'.join(CHOICES)}|start|period)(=|`)(?![^{{}}]*}})")
ORDERS = "arima{model=(0 1 1)(0 1 1)}"


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(SPECS, tmp_path / "specs")


def advised(message):
    return re.search(r'ignore="(.*?)"', message)[1]


@pytest.mark.parametrize(
    ("text", "named"),
    [
        (MODEL + "seats{xl=0.9 print=all}", "seats{xl=0.9} would move"),
        (MODEL + "seats{qmax=20}", "seats{qmax=20}"),
        (MODEL + "seats{hptarget=orig}", "seats{hptarget=orig}"),
        (MODEL + "estimate{exact=none}", "estimate{exact=none}"),
        (MODEL + "force{type=regress round=yes}", "X-13's default force{rho=0.9}"),
        (MODEL + "force{start=jan}", "force{type=denton}"),
        (MODEL + "force{mode=ratio}", "X-13's default force{lambda=0}"),
        (MODEL + "force{lambda=1 rho=1 usefcst=no start=jul}", "force{start=jul}"),
        (MODEL + "regression{novel=1}", "regression{novel=1}"),
        (MODEL + "regression{variables=td noapply=td}", "regression{noapply=td}"),
        (MODEL + "regression{user=u file='prior.dat' usertype=constant}", "regression{usertype=constant}"),
        (MODEL + "x11regression{variables=td}", "x11regression{}"),
        (MODEL + "regression{variables=seasonal/1955.1//} x11{}", "regression{variables=seasonal/1955.1//}"),
        (ORDERS + "transform{function=sqrt}", "transform{function=sqrt}"),
        (ORDERS + "transform{power=0.25}", "transform{power=0.25}"),
        (ORDERS + "transform{adjust=lom}", "transform{adjust=lom}"),
    ],
)
def test_a_spec_file_stops_and_its_advice_works_as_printed(folder, text, named):
    spec = written(folder, SERIES + text)
    with pytest.raises(amb.InputError, match=re.escape(named)) as stop:
        amb.import_x13(spec)
    for ignore in (advised(str(stop.value)), advised(str(stop.value)).split(","), "all"):
        notes = " ".join(amb.import_x13(spec, ignore=ignore).notes)
        assert f"{named.removesuffix(' would move')} was ignored" in notes


@pytest.mark.parametrize("name", ["seats", "xl", "seats.xl", "SEATS{XL}", "seats{xl=0.9}"])
def test_a_name_covers_its_own_setting_only(folder, name):
    assert amb.import_x13(written(folder, SERIES + MODEL + "seats{xl=0.9}"), ignore=[name]).log
    with pytest.raises(amb.InputError, match=r'spc.: estimate\{exact=none\} would .* ignore="estimate.exact"'):
        amb.import_x13(written(folder, SERIES + MODEL + "seats{xl=0.9} estimate{exact=none}"), ignore=[name])


def test_ignore_needs_names(folder):
    with pytest.raises(amb.InputError, match="ignore=True must list settings"):
        amb.import_x13(folder / "airline.spc", ignore=True)


@pytest.mark.parametrize(
    "text",
    [
        "seats{xl=0.99 qmax=50 print=all out=1} check{print=all} spectrum{savelog=peaks} forecast{maxlead=24}",
        "estimate{exact=ma maxiter=500 parms=estimated} force{type=none rho=0.5} regression{tlimit=3}",
        "force{save=saa usefcst=yes} outlier{types=none lsrun=3}",
    ],
)
def test_what_changes_no_figure_passes_in_silence(folder, text):
    plain = amb.import_x13(written(folder, SERIES + MODEL))
    with warnings.catch_warnings():
        warnings.simplefilter("error", amb.AmbWarning)
        fit = amb.import_x13(written(folder, SERIES + MODEL + text))
    assert fit.notes == plain.notes
    assert_array_equal(adjusted(fit), adjusted(plain))


@pytest.mark.parametrize(
    "text", ["automdl{maxorder=(3 1) acceptdefault=yes}", "pickmdl{method=best}", "automdl{} outlier{critical=(3,4,5)}"]
)
def test_what_steers_a_search_stops_nothing(folder, text):
    assert "chosen by amb's search" in " ".join(amb.import_x13(written(folder, SERIES + text)).notes)


def test_a_cycle_of_the_adjusted_series_is_said_to_move_the_trend_cycle():
    assert "not X-13's table s12" in " ".join(amb.import_x13(SPECS / "cycle-of-adjusted.spc").notes)


def test_in_a_metafile_only_that_series_stops(folder):
    written(folder, SERIES + MODEL + "seats{xl=0.9}")
    metafile = written(folder, "airline\na", "all.mta")
    assert list(amb.import_x13(metafile)) == ["airline"]
    assert list(amb.import_x13(metafile, ignore=["xl"])) == ["airline", "a"]


def intervention(sequence, **deltas):
    return specification(regression={"intervention1": {"sequences": [sequence], **deltas}})


@pytest.mark.parametrize(
    ("spec", "named"),
    [
        (specification(rest={"seats": {"rmod": 0.7, "method": "KalmanSmoother"}}), "seats.rmod=0.7"),
        (specification(rest={"benchmarking": {"enabled": True, "rho": 0.9}}), "benchmarking.rho=0.9"),
        (specification(3, "x13", {"x11": {"calendarsigma": "All"}}), "x11.calendarsigma=All"),
        (specification(esimate={"eml": False}), "tramo.esimate.eml=false"),
        (specification(regression={"user1": {"name": "own.x"}}), "'Undefined' of 'own.x'"),
        (specification(regression={"fixedcoefficients": {"novel": 1.0}}), "fixedcoefficients.novel=1.0"),
        (intervention("1953-06-01.1953-06-30", delta=1.0, deltas=1.0), "The effect 'Undefined'"),
        (intervention("1953-06-01.1954-08-31", deltas=0.5), "The effect 'Undefined'"),
    ],
)
def test_an_item_stops_alone_and_its_advice_works_as_printed(tmp_path, spec, named):
    steered = specification(automdl={"ub1": 0.9}, transform={"function": "Auto", "fct": 0.8})
    index = workspace(tmp_path, {"P": processing(("a", spec), ("b", steered))}, {"x": X})
    error, no_error = amb.import_jdemetra(index).summary["error"]
    assert (named in error, no_error) == (True, None)
    assert named in " ".join(amb.import_jdemetra(index, ignore=advised(error))["a"].notes)


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("series{data=(" + "3 0 -1 4 " * 12 + ") start=1990.1}" + MODEL, "transform{function=none}"),
        ("series{file='air.dat'}" + MODEL + "regression{variables=td}", "series{start}"),
        (SERIES + MODEL + "regression{user=u file='prior.dat' start=1950.1}", "regression{user}"),
        ("series{file='air.dat' start=1949.1 span=(,1950.6)}" + MODEL, "too short"),
        (SERIES + "arima{model=(1 1 0)(0 1 1) ar=1.5f}", "arima{}"),
        (SERIES + MODEL + "outlier{critical=0.5}", "outlier{critical}"),
        (SERIES + MODEL + "seats{hplan=-1}", "seats{hplan}"),
        (SERIES + MODEL + "regression{tcrate=2}", "regression{tcrate}"),
    ],
)
def test_an_error_names_no_keyword_of_amb(folder, text, named):
    with pytest.raises(amb.InputError, match=re.escape(named)) as alone:
        amb.import_x13(written(folder, text))
    in_batch = amb.import_x13(written(folder, "a\nairline", "all.mta")).summary["error"][0]
    assert not KEYWORD.search(f"{alone.value} {in_batch}")


def test_an_item_s_error_names_none_either(tmp_path):
    index = workspace(tmp_path, {"P": processing(("a", specification(regression=days(user=["own.x"]))))}, {"x": X[:60]})
    error = amb.import_jdemetra(index).summary["error"][0]
    assert "the user-defined variables" in error
    assert not KEYWORD.search(error)
