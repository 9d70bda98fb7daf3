"""A console in Windows-1252, and a disk that is full."""

import io
import os
import sys

import pytest

import amb
from amb.cli import main


def on_cp1252(monkeypatch, *arguments):
    console = io.TextIOWrapper(io.BytesIO(), "cp1252", newline="\r\n")
    monkeypatch.setattr(sys, "stdout", console)
    with pytest.raises(SystemExit) as ended:
        main(list(map(str, arguments)))
    assert ended.value.code == 0
    console.flush()
    return console.buffer.getvalue()


@pytest.mark.parametrize("command", ["", "decompose", "filter", "filter hp", "filter trend-cycle", "reproduce"])
def test_help_is_legible(monkeypatch, command):
    text = on_cp1252(monkeypatch, *command.split(), "--help").decode("cp1252")
    assert "Usage" in text
    assert "\\u" not in text


def test_a_table_is_utf_8_and_other_text_is_escaped(monkeypatch, tmp_path):
    gas = amb.datasets.load("uk_gas")[:40]
    gas.select("date", **dict.fromkeys(["生産", "été"], gas[:, 1])).write_csv(path := tmp_path / "a.csv")
    table = on_cp1252(monkeypatch, "decompose", path, "--out", "-")
    assert "\n生産,".encode() in table
    assert "\nété,".encode() in table
    assert b"\r" not in table
    assert rb"\u751f\u7523" in on_cp1252(monkeypatch, "decompose", path, "--column", "生産")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_pdf_on_a_full_disk_is_an_error_in_words(amb_, monkeypatch):
    from contextlib import nullcontext
    from pathlib import Path

    monkeypatch.setattr("amb.io.writing.drafted", lambda *_: nullcontext(Path("/dev/full")))
    run = amb_("filter hp uk_gas --plot a.pdf")
    assert run.status == 2
    assert "Cannot write 'a.pdf': no space left" in run.err
