"""Damaged and hostile files get an `InputError` that names the line or the limit."""

import contextlib
import os
import random
import re
import shutil
from pathlib import Path

import pytest

import amb
from amb.importers.jdemetra import xml
from tests.importers.jdemetra_cases import X11
from tests.importers.test_jdemetra import CALENDAR, CASES, X, days
from tests.importers.workspaces import processing, specification, workspace

SPECS = Path(__file__).parent / "specs"
SERIES = 'series{file="air.dat" start=1949.1}\n'
ROUNDS = int(os.environ.get("AMB_DAMAGE_ROUNDS", 200))
PIECES = [*"{}()[]=,\"'#-/.<>&f\n\0", "", "0", "1", "-1", "99", "1e308", "9" * 30, "nan", "0.0", "1949.13", "٣", "é"]
PIECES += ["yes", "true", "td", "log", "0001-01-01", "9999-12-31", "1955-02-30", "1e-300", "0.999999", "²"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SERIES + "arima{model=(0 1 1)\nseats{}", "line 2: arima{ is never closed"),
        (SERIES + "\nregression{variables=(td easter[8]}", "list that opens on line 3"),
        (SERIES + "regression{variables=" + "(" * 100_000, "line 2"),
        (SERIES + "{" * 100_000, "line 2"),
        (SERIES + "seats{title='open}", "line 2"),
        (SERIES + "sets{}", "line 2"),
        (SERIES + "outlier{types=rp}", "line 2, in outlier{types}: 'rp' is none"),
        (SERIES + "regression{variables=easter}", "line 2, .* easter needs a number in brackets"),
        (SERIES + "\narima{model=(0 1)}", "line 3, in arima{model}"),
        (SERIES + "regression{\nvariables=aos1950.1-9999.1}", "line 3, in regression{variables}: .* 1,000 periods"),
        (SERIES + "regression{variables=td1coef b=(1f 2f 3f)}", "line 2, in regression{b}: It has 3 values for 2"),
        ("series{data=(1 2\n x)}", "line 1, in series{data}: 'x' is not a number"),
        ('series{file="a.spc"}', "a.spc': On line 1"),
        ('series{file="."}', "line 1, .* not a file"),
        (SERIES + "arima{model=" + "," * 100_000 + "}", "line 2, in arima{model}"),
        (SERIES + "regression{variables=(aos1950.1-2000.1 lss1950.1-2000.1)}", "limit of 1,000 regressors"),
        ("", "line 1"),
        ("# " * 600_000, "limit of 1 MB"),
    ],
    ids=lambda value: value[-30:],
)
def test_a_damaged_spec_is_refused(tmp_path, text, message):
    shutil.copy(SPECS / "air.dat", tmp_path)
    (tmp_path / "a.spc").write_text(text)
    with pytest.raises(amb.InputError, match=message):
        amb.import_x13(tmp_path / "a.spc")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            '<?xml version="1.0"?>\n<!DOCTYPE a [<!ENTITY e "aa"><!ENTITY f "&e;&e;">]>\n<a>&f;</a>',
            "line 2 .* entities",
        ),
        ('<!DOCTYPE a [<!ENTITY e SYSTEM "note.txt">]><informationSet>&e;</informationSet>', "line 1 .* entities"),
        ("<informationSet>\n" + "<item>" * 100_000, "line 2, .* limit of 40"),
        ("<informationSet>\n<item>\n</informationSet>", "line 3"),
        ('<?xml version="1.0" encoding="none"?><informationSet/>', "line 1"),
        ("<html/>", "line 1"),
        ("<informationSet>" + "<a/>" * 4_000_000, "limit of 4,000,000 tags"),
    ],
    ids=lambda value: value[-30:],
)
def test_a_damaged_workspace_is_refused(tmp_path, text, message):
    (tmp_path / "note.txt").write_text("unread")
    index = workspace(tmp_path, {"P": text})
    for path in (index, tmp_path / "ws" / "SAProcessing" / "P.xml"):
        with pytest.raises(amb.InputError, match=message):
            amb.import_jdemetra(path)


def test_a_huge_workspace_is_not_read(tmp_path, monkeypatch):
    monkeypatch.setattr(xml, "FILE_BYTES", 1000)
    with pytest.raises(amb.InputError, match="larger than the limit"):
        amb.import_jdemetra(workspace(tmp_path, {"P": processing(("a", specification()))}))


def damaged(text, pattern, rng):
    """Replace a few of the words that match by odd pieces, or by others of the text."""
    words = list(re.finditer(pattern, text))
    for word in sorted(rng.sample(words, rng.choice([1, 1, 2])), key=lambda x: -x.start()):
        piece = rng.choice(PIECES) if rng.random() < 0.7 else rng.choice(words)[0]
        text = text[: word.start()] + piece + text[word.end() :]
    return text


def test_no_damage_to_a_spec_raises_anything_else(tmp_path):
    rng, folder = random.Random(0), Path(shutil.copytree(SPECS, tmp_path / "specs"))
    texts, refused = [path.read_text() for path in sorted(SPECS.rglob("*.spc"))], 0
    texts = [text.replace("../", "") for text in texts]
    for _ in range(ROUNDS):
        (folder / "a.spc").write_text(damaged(rng.choice(texts), rng.choice([r"\d+", r"\w+|\S"]), rng), "utf-8")
        try:
            amb.import_x13(folder / "a.spc")
        except amb.InputError:
            refused += 1
    assert 0.3 * ROUNDS < refused < ROUNDS


def test_no_damage_to_a_workspace_raises_anything_else(tmp_path):
    rng, texts = random.Random(0), [processing(("a", spec)) for spec, _ in CASES.values()]
    texts += [processing(("a", case.item)) for case in X11.values()]
    texts.append(processing(("a", specification(regression=days(option="TD7", holidays="Ours")))))
    for _ in range(ROUNDS):
        text = damaged(rng.choice(texts), rng.choice([r"(?<=>)[^<\n]{1,30}(?=<)", r"[A-Za-z]+|[<>]"]), rng)
        calendar = damaged(CALENDAR, r"(?<=>)[^<\n]+", rng) if "Ours" in text else CALENDAR
        with contextlib.suppress(amb.InputError):
            batch = amb.import_jdemetra(workspace(tmp_path, {"P": text}, {"x": X}, calendar))
            assert "Unexpected" not in (batch.summary["error"][0] or "")
