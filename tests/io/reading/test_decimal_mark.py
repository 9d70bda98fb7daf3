"""Numbers such as 1.234, in a file where no other number shows the decimal mark."""

import pytest

from amb import InputError
from amb.io.reading import read_with_notes


def read_text(folder, text, **options):
    path = folder / "data.csv"
    path.write_text(text, encoding="utf-8")
    return read_with_notes(path, **options)[0]


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("observation_date,CPI\n2020-01-01,259.127\n2020-02-01,259.250\n2020-03-01,258.076\n", [259.127, 259.25]),
        ("month,x\nSept 2020,1.234\nOct 2020,1.300\nNov 2020,1.310\n", [1.234, 1.3]),
        ("2020 1 1.234\n2020 2 1.300\n2020 3 1.310\n2020 4 1.320\n2021 1 1.330\n", [1.234, 1.3]),
        ('date,x\n2020Q1,987\n2020Q2,"1,012"\n', [987, 1012]),
        ('date,a,x\n2020Q1,987,"5,100"\n2020Q2,"1,012","5,200"\n', [5100, 5200]),
    ],
)
def test_the_file_shows_the_mark(tmp_path, text, values):
    assert read_text(tmp_path, text)[:2, -1].to_list() == values


@pytest.mark.parametrize(
    "text",
    [
        "date,x\n01.01.2020,1.234\n01.02.2020,1.300\n01.01.2021,1.310\n",
        "Fecha,x\n2020-01,1.234\n2020-02,1.300\n2020-03,1.310\n",
        "date,x\nSep 2020,1.234\nOkt 2020,1.300\nNov 2020,1.310\n",
        "Jahr Umsatz\n2018 1.234\n2019 1.300\n2020 1.310\n",
        'date,count,rate\n2020Q1,987,"1,012"\n2020Q2,990,"1,034"\n',
        'name,date,x\na,2020Q1,987\na,2020Q2,990\nb,2020Q1,"1,012"\nb,2020Q2,"1,034"\n',
    ],
)
def test_a_mark_that_may_be_either_is_refused(tmp_path, text):
    with pytest.raises(InputError, match=r"is ambiguous.*decimal="):
        read_text(tmp_path, text)
