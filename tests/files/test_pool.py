"""A task that crashes or hangs fails alone."""

import logging
import os
import signal
import threading
import time

import psutil
import pytest

from app.reading.pool import Lost, Pool
from model.errors import ModelError


def work(order):
    if order == "die":
        os.kill(os.getpid(), signal.SIGKILL)
    elif order == "hang":
        time.sleep(600)
    elif order == "raise":
        raise KeyError("a private value")
    elif order == "no model":
        raise ModelError("There is no model.")
    elif order == "warn":
        logging.getLogger("worker.any").warning("Something is not installed.")
    return order, os.getpid()


def test_results_come_in_order_from_several_processes_which_end_with_the_pool():
    with Pool(2, 60) as pool:
        orders, processes = zip(*pool.map(work, range(500)), strict=True)
    assert orders == tuple(range(500))
    assert len(set(processes) - {os.getpid()}) == 2
    assert not any(map(psutil.pid_exists, set(processes)))


def test_a_crash_and_a_fault_cost_only_their_own_tasks():
    with Pool(2, 60) as pool:
        first, died, raised, last = pool.map(work, ["first", "die", "raise", "last"])
    assert (first[0], last[0]) == ("first", "last")
    assert "crashed" in died.reason
    assert "KeyError" in raised.reason
    assert "private" not in raised.reason


def test_a_hang_is_ended():
    with Pool(1, 0.5) as pool:
        assert list(pool.map(work, ["hang"])) == [
            Lost("Reading it took longer than the limit of 0.5 seconds. Scan or save it again.")
        ]


def test_an_error_of_the_whole_run_stops_it():
    with Pool(2, 60) as pool, pytest.raises(ModelError, match="no model"):
        list(pool.map(work, ["first", "no model"]))


def test_a_warning_is_said_once(capsys):
    with Pool(2, 60) as pool:
        list(pool.map(work, ["warn"] * 4))
    assert capsys.readouterr().err.count("Something is not installed.") == 1


def test_a_process_that_cannot_be_forked_imports_nothing_from_the_user_s_folder(tmp_path, monkeypatch):
    (tmp_path / "multiprocessing.py").write_text("raise SystemExit")
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("PYTHONSAFEPATH", raising=False)
    done = threading.Event()
    threading.Thread(target=done.wait).start()
    try:
        with Pool(1, 120) as pool:
            assert list(pool.map(abs, [-3])) == [3]
    finally:
        done.set()
