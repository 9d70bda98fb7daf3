"""UTF-8, UTF-16 and Windows-1252 need no option. Any other code page is named by a note or an error."""

import json

import pytest

import amb
from amb.errors import InputError
from amb.io.reading import read, read_with_notes
from tests.io.reading.samples import M, Q, by_year, check, lines, save

WESTERN = ["Año", "März", "Mio. €", "Chômage", "SÃO PAULO", "£m", "m²", "Työttömyys", "l’emploi", "Beløb", "Þjóð"]
OTHER = [
    ("鉱工業生産指数", "cp932"),
    ("居民消费价格指数", "gbk"),
    ("消費者物價指數", "cp950"),
    ("소비자물가지수", "cp949"),
    ("Индекс производства", "cp1251"),
    ("Δείκτης παραγωγής", "cp1253"),
    ("Płace", "cp1250"),
    ("Nezaměstnanost", "cp1250"),
    ("İşsizlik oranı", "cp1254"),
]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_the_usual_encodings_keep_their_names_and_only_a_guess_is_noted(tmp_path, encoding):
    for name in WESTERN:
        notes = check(save(tmp_path, f'"date";"{name}"\n' + lines("{d};{c}", Q), encoding=encoding), Q, name)
        assert ("encoding=" in notes) == (encoding in ("utf-16-le", "utf-16-be", "cp1252"))


@pytest.mark.parametrize("mark", ["..", "#N/A", "…", "*", ""])
@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_a_table_that_is_mostly_marks_is_still_text(tmp_path, mark, encoding):
    content = "Año;x;a;b;c;d\n" + lines("{d};{v}" + f";{mark}" * 4, Q)
    check(save(tmp_path, content, encoding=encoding), Q, "x")


@pytest.mark.parametrize(("name", "encoding"), OTHER, ids=range(len(OTHER)))
def test_another_code_page_is_never_garbled_in_silence(tmp_path, name, encoding):
    path = save(tmp_path, f"date,{name}\n" + lines("{d},{v}", Q), encoding=encoding)
    try:
        said = check(path, Q)
    except InputError as error:
        said = str(error)
    assert "encoding=" in said
    with pytest.raises(InputError, match="encoding="):
        read(path, column=name)
    assert not check(path, Q, name, encoding=encoding)
    with pytest.raises(InputError, match="not written in 'utf-8'"):
        read(path, encoding="utf-8")


def test_garbled_months_point_to_the_encoding(tmp_path):
    names = "styczeń luty marzec kwiecień maj czerwiec lipiec sierpień wrzesień październik listopad grudzień"
    months = names.split()
    down = "rok;miesiąc;x\n" + "".join(f"{y};{months[n - 1]};{v}\n" for y, n, v in M)
    for content in (down, ";".join(["rok", *months]) + "\n" + by_year(M, "{}", ";")):
        with pytest.raises(InputError, match="encoding="):
            read(save(tmp_path, content, encoding="cp1250"))


def test_a_guess_is_noted_in_json_and_in_releases(tmp_path):
    records = json.dumps([{"date": f"{y}Q{n}", "Año": v} for y, n, v in Q], ensure_ascii=False)
    assert "cp1252" in read_with_notes(save(tmp_path, records, encoding="cp1252"))[1][0]
    with pytest.warns(amb.AmbWarning, match="guessed to be cp1252"):
        amb.read_vintages(save(tmp_path, "Período,2003-02,2003-05\n" + lines("{y}Q{n},{v},{w}", Q), encoding="cp1252"))
