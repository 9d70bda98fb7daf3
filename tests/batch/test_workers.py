import multiprocessing
import os
import struct
import subprocess
import sys
import warnings
from collections import deque
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor

import polars as pl
import pytest

import amb
from amb.batch import schedule, workers
from tests.batch.batches import by_name, killer, quarterly

WIDE = quarterly(24)
WITH_KILLER = by_name(WIDE[:, :12]) | {"killer": killer()} | by_name(WIDE.drop(WIDE.columns[1:12]))


@pytest.fixture(scope="module")
def serial():
    return amb.decompose_many(WIDE, jobs=1)


def assert_same(batch, serial, failed=()):
    assert batch.components.equals(serial.components)
    assert batch.summary["series"][: len(failed)].to_list() == list(failed)
    assert batch.summary[len(failed) :].equals(serial.summary)


def spread(function, items, pool):
    work = schedule.Work(function, items, give_up=lambda item, cause: cause, warm_up=lambda: None)
    chunks = schedule.on_workers(work, deque(range(len(items))), pool)
    return [answer for _, answer in sorted(pair for chunk in chunks for pair in chunk)]


def test_local_workers_give_the_same_results_and_updates(serial):
    batch = amb.decompose_many(WIDE, jobs=2)
    assert_same(batch, serial)
    longer = quarterly(24, 49)
    assert_same(batch.update(longer, jobs=2), serial.update(longer))


def test_a_worker_that_dies_costs_only_the_series_that_killed_it(serial, monkeypatch):
    monkeypatch.setattr(schedule, "MOST_CRASHES", 1)  # each restart takes a second
    batch = amb.decompose_many(WITH_KILLER, jobs=2)
    assert_same(batch, serial, ["killer"])
    assert "worker process died" in batch.summary["error"][0]


def test_local_workers_have_one_thread_each():
    assert spread(os.getenv, ["OPENBLAS_NUM_THREADS", "POLARS_MAX_THREADS"], workers.LocalWorkers(1)) == ["1", "1"]


def test_a_death_in_the_middle_of_an_answer_costs_nothing(tmp_path):
    def die_once(number):
        if number == 3 and not (tmp_path / "died").exists():
            (tmp_path / "died").touch()
            frame = sys._getframe()
            while "result_queue" not in frame.f_locals:
                frame = frame.f_back
            os.write(frame.f_locals["result_queue"]._writer.fileno(), struct.pack("!i", 10**6) + b"cut short")
            os._exit(1)
        return -number

    assert spread(die_once, range(9), workers.LocalWorkers(1)) == [-number for number in range(9)]
    assert (tmp_path / "died").exists()


def moved_to_workers(monkeypatch, seconds, cores=2):
    """Run items that take these times by a made-up clock, and return how many went to workers."""
    clock, moved = [0.0], []

    def take(time):
        clock[0] += time

    monkeypatch.setattr(schedule, "perf_counter", lambda: clock[0])
    monkeypatch.setattr(schedule, "cores", lambda: cores)
    monkeypatch.setattr(schedule, "LocalWorkers", lambda count: None)
    monkeypatch.setattr(schedule, "on_workers", lambda work, waiting, pool: moved.extend(waiting) or ())
    done_here = list(schedule.answers(schedule.Work(take, seconds, None, None), None, None))
    assert len(done_here) + len(moved) == len(seconds)
    return len(moved)


@pytest.mark.parametrize(
    ("seconds", "cores", "expected"),
    [
        ([0.01] * 290, 2, 0),
        ([0.01] * 320, 2, 317),
        ([0.01] * 200, 16, 197),
        ([0.01] * 2000, 1, 0),
        ([20.0] + [0.01] * 100, 2, 0),  # the first item compiles the kernels
        ([0.001] * 100 + [0.1] * 100, 2, 92),
    ],
)
def test_workers_start_only_if_the_batch_then_ends_sooner(monkeypatch, seconds, cores, expected):
    assert moved_to_workers(monkeypatch, seconds, cores) == expected


def test_no_workers_start_in_a_daemon(monkeypatch):
    monkeypatch.setitem(multiprocessing.current_process()._config, "daemon", True)
    assert moved_to_workers(monkeypatch, [1.0] * 100) == 0


def test_a_batch_that_moves_to_workers_gives_the_same_results(serial, monkeypatch):
    monkeypatch.setattr(schedule, "_workers_save_time", lambda timings, remaining: remaining == 20)
    assert_same(amb.decompose_many(WIDE), serial)


def test_the_next_batch_uses_the_same_workers():
    first, second = (spread(lambda _: os.getpid(), [0], workers.LocalWorkers(1)) for _ in range(2))
    assert first == second != [os.getpid()]


def test_threads_give_the_same_results_and_stay_open(serial):
    short = quarterly(8, 13)
    with ThreadPoolExecutor(3) as executor, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        filters = list(warnings.filters)
        assert_same(amb.decompose_many(WIDE, executor=executor), serial)
        caught.clear()
        warned = amb.decompose_many(short, executor=executor)
        assert len(caught) == 1 and warnings.filters == filters
        assert executor.submit(abs, -1).result() == 1
    assert_same(warned, amb.decompose_many(short))
    with pytest.raises(amb.InputError, match="after shutdown"):
        amb.decompose_many(WIDE, executor=executor)


def test_work_goes_in_chunks_with_a_bounded_number_in_flight():
    class Counting(workers.Workers):
        def wait(self, flying):
            in_flight.append(len(flying))
            return {flying[0]}

        def submit(self, function, *arguments):
            (future := Future()).set_result(function(*arguments))
            return future

    in_flight = []
    assert spread(abs, range(-5000, 0), Counting(ThreadPoolExecutor(2), 2)) == list(range(5000, 0, -1))
    assert max(in_flight) == 4 and len(in_flight) < 250


def test_local_workers_finish_what_a_broken_executor_leaves(serial, monkeypatch):
    monkeypatch.setattr(schedule, "MOST_CRASHES", 1)
    with (
        ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor,
        pytest.warns(amb.AmbWarning) as caught,
    ):
        assert_same(amb.decompose_many(WITH_KILLER, executor=executor), serial, ["killer"])
    assert any("executor stopped working" in str(warning.message) for warning in caught)


def test_no_main_guard_is_needed(tmp_path):
    code = "import amb\nprint('once')\nprint(len(amb.decompose_many({'a': amb.datasets.load('uk_gas')}, jobs=2)))"
    (tmp_path / "script.py").write_text(code)
    done = subprocess.run([sys.executable, tmp_path / "script.py"], capture_output=True, text=True, timeout=200)
    assert (done.stdout.split(), done.stderr, done.returncode) == (["once", "1"], "", 0)


def test_a_dask_cluster_gives_the_same_results_also_when_a_worker_is_killed(serial, tmp_path, monkeypatch):
    from distributed import Client, LocalCluster

    from amb.cli import main

    def wait(self, flying, real=workers.Workers.wait):
        if len(flying) > 1 and victims:
            os.kill(victims.pop(), 9)
        return real(self, flying)

    options = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": str(tmp_path), "silence_logs": 50}
    http = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, scheduler_kwargs=http, **options) as cluster,
        Client(cluster) as client,
    ):
        assert_same(amb.decompose_many(WIDE, executor=client), serial)
        WIDE.write_csv(tmp_path / "wide.csv")
        victims = [min(client.run(os.getpid).values())]
        monkeypatch.setattr(workers.Workers, "wait", wait)
        files = [str(tmp_path / "wide.csv"), "--out", str(tmp_path / "out.parquet")]
        with pytest.raises(SystemExit, match=r"^0$"):
            main(["decompose", *files, "--scheduler", cluster.scheduler_address])
        assert not victims and pl.read_parquet(tmp_path / "out.parquet").equals(serial.components)
        assert client.submit(abs, -1).result() == 1
