"""Fetching, from a server of the tests' own. The four files are made up, in the layouts of the real ones."""

import hashlib
import io
import socket
import sys
import threading
from datetime import date
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy as np
import polars as pl
import pytest

import amb
from amb.datasets import spain
from amb.papers.command import run

KM = "kaiser-maravall"
MONTHS = ["ene", "feb", "mar", "abr", "may", "jun", "jul", "ago", "sep", "oct", "nov", "dic"]


def made_up(seed):
    """Return the months from 1960 to 1999."""
    random, t = np.random.default_rng(seed), np.arange(480)
    noise = 0.01 * random.standard_normal(480).cumsum() + 0.01 * random.standard_normal(480)
    return np.exp(4 + 0.003 * t + 0.2 * np.sin(np.pi * t / 6) + noise).round(2)


VALUES = {name: made_up(seed) for seed, name in enumerate(("CC", "IPI", "CR", "AP"))}


def made_up_files():
    cement = "".join(f"{MONTHS[i % 12]} {1964 + i // 12},{x}\n" for i, x in enumerate(VALUES["CC"][48:]))
    rows = "".join(f'{i} "NA" {x} 1\n'.replace(".", ",") for i, x in enumerate(VALUES["IPI"][180:], 1))
    dates = pl.date_range(date(1960, 1, 1), date(1999, 12, 1), "1mo", eager=True)
    pl.DataFrame({"Fecha": dates, "CarReg": VALUES["CR"]}).write_excel(book := io.BytesIO())
    return {
        "xts_cement.csv": cement.encode(),
        "dataINE.csv": f'"Obs" "ipc" "ipi" "ipri"\n{rows}301 "NA" "NA" "NA"\n'.encode(),
        "CarRegistrations.xls": book.getvalue(),
        "pasajeros.dat": "".join(f"{x}\r\n" for x in VALUES["AP"][108:]).encode(),
    }


FILES = made_up_files()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(name := self.path[1:])
        fault, content = self.server.faults.get(name), FILES[name]
        self.send_response(404 if fault == "absent" else 200)
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        self.wfile.write({"broken": content[:100], "changed": content[::-1]}.get(fault, content))

    def log_message(self, *_):
        pass


def serve_from(port, monkeypatch):
    for name, source in spain.SOURCES.items():
        url, sha256 = f"http://127.0.0.1:{port}/{source.file}", hashlib.sha256(FILES[source.file]).hexdigest()
        monkeypatch.setitem(spain.SOURCES, name, source._replace(url=url, sha256=sha256))


@pytest.fixture(autouse=True)
def server(monkeypatch, tmp_path):
    monkeypatch.setenv("AMB_DATA", str(tmp_path))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.faults = [], {}
        serve_from(server.server_port, monkeypatch)
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def folder(tmp_path):
    """The four files, put there by hand."""
    (tmp_path / "spain").mkdir()
    for name, content in FILES.items():
        (tmp_path / "spain" / name).write_bytes(content)
    return tmp_path / "spain"


@pytest.mark.filterwarnings("error::amb.errors.AmbWarning")
def test_the_files_are_downloaded_once(server, tmp_path):
    table = amb.datasets.fetch("spain")
    assert {path.name: path.read_bytes() for path in (tmp_path / "spain").iterdir()} == FILES
    assert amb.datasets.fetch("spain").equals(table) and server.asked == list(FILES)


def test_a_quarter_is_its_last_month_and_ipi_is_backcast(folder):
    from statsmodels.tsa.arima.model import ARIMA

    table = amb.datasets.fetch("spain")
    assert table.columns == ["date", *VALUES] and table["date"][[0, -1]].to_list() == [
        date(1972, 1, 1),
        date(1997, 10, 1),
    ]
    for name, months in VALUES.items():
        first = 12 * (name == "IPI")
        np.testing.assert_allclose(table[name][first:], months[146:456:3][first:])
    backwards = 100 * np.log(table["IPI"][12:].to_numpy()[::-1])
    oracle = ARIMA(backwards, order=(0, 1, 1), seasonal_order=(0, 1, 1, 4)).fit().forecast(12)[::-1]
    np.testing.assert_allclose(table["IPI"][:12], np.exp(oracle / 100), rtol=2e-3)


@pytest.mark.parametrize(
    ("fault", "message"), [("changed", "wrong checksum"), ("broken", "broke off|wrong checksum"), ("absent", "404")]
)
def test_a_failed_download_leaves_nothing_and_the_next_call_goes_on(server, tmp_path, fault, message):
    server.faults["dataINE.csv"] = fault
    with pytest.raises(amb.InputError, match=f"dataINE.csv.*({message})"):
        amb.datasets.fetch("spain")
    assert [path.name for path in (tmp_path / "spain").iterdir()] == ["xts_cement.csv"]
    assert spain.stored() is None
    server.faults.clear()
    assert amb.datasets.fetch("spain").height == 104 and server.asked.count("xts_cement.csv") == 1


def test_no_network(monkeypatch, tmp_path):
    with socket.socket() as closed:  # ours, and not listening
        closed.bind(("127.0.0.1", 0))
        serve_from(closed.getsockname()[1], monkeypatch)
        with pytest.raises(amb.InputError, match=r"no connection.*save http.*xts_cement\.csv in"):
            amb.datasets.fetch("spain")
    assert not list((tmp_path / "spain").iterdir())


def test_only_a_download_needs_pooch(folder, monkeypatch):
    monkeypatch.setitem(sys.modules, "pooch", None)
    assert amb.datasets.fetch("spain").height == 104
    (folder / "pasajeros.dat").unlink()
    with pytest.raises(amb.InputError, match=r"amb\[data\]"):
        amb.datasets.fetch("spain")


def test_another_copy_is_used_as_it_is_with_a_warning(folder, server):
    (folder / "pasajeros.dat").write_text("7\n" * 400)
    with pytest.warns(amb.AmbWarning, match="pasajeros.dat' is not the copy"):
        assert set(amb.datasets.fetch("spain")["AP"]) == {7}
    assert not server.asked


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize("kind", ["empty", "cut", "page"])
def test_a_damaged_file_is_named_and_stops_only_its_own_tables(folder, name, kind):
    (folder / name).write_bytes({"empty": b"", "cut": FILES[name][:900], "page": b"<html>\n" * 500}[kind])
    with pytest.raises(amb.InputError, match=f"Cannot read .*{name}.*Delete it"):
        amb.reproduce(KM, "3.5")
    assert set(amb.reproduce(KM, "eq2.7")["status"]) == {"exact"}


def test_the_folder(monkeypatch, tmp_path):
    (tmp_path / "spain").touch()
    with pytest.raises(amb.InputError, match=r"Cannot keep .* AMB_DATA"):
        amb.datasets.fetch("spain")
    monkeypatch.delenv("AMB_DATA")
    monkeypatch.setattr("platformdirs.user_cache_path", lambda name, **_: tmp_path / name)
    amb.datasets.fetch("spain")
    assert (tmp_path / "amb" / "spain" / "dataINE.csv").exists()


def test_a_wrong_name_shows_the_way():
    with pytest.raises(amb.InputError, match="Choose 'spain'"):
        amb.datasets.fetch("uk_gas")
    with pytest.raises(amb.InputError, match="fetch"):
        amb.datasets.load("spain")


def test_the_tables_download_only_when_asked_and_then_judge_the_series(server, capsys):
    assert run(KM, "3.5") == 0 and not server.asked and "--fetch" in capsys.readouterr().out
    assert run(KM, "3.5", fetch=True) == 1  # made-up series cannot give the printed cells
    text = capsys.readouterr().out
    assert "FAILED" in text and "--fetch" not in text and "Not a reproduction" not in text
    own = amb.reproduce(KM, "3.5", data=amb.datasets.fetch("spain"))
    assert amb.reproduce(KM, "3.5")["computed"].equals(own["computed"])


def test_a_cell_that_agrees_is_a_later_copy(folder, monkeypatch):
    monkeypatch.setattr("amb.papers.kaiser_maravall.end_points.zero_crossings", lambda cycle: 31)
    assert amb.reproduce(KM, "text5")["status"].to_list() == ["later-copy"]
