"""An `inkrow serve` that is cheap to start again: it and its workers are forks of a Python with all imported.

Hundreds of fresh starts would spend nearly all their time on imports, where a kill can harm nothing.
"""

import multiprocessing
import os
import sys
import threading
import time
from contextlib import suppress
from multiprocessing import reduction

import psutil

from inkrow_core import children
from tests.service.harness import alive

_FORKS = multiprocessing.get_context("forkserver")
_FORKS.set_forkserver_preload(["benchmarks.soak.preload"])


class Server:
    def __init__(self, words, environment, log_path):
        self._words, self._setting = words, (environment, log_path)
        self._workers = []
        self.start()

    def start(self):
        ours, theirs = _FORKS.Pipe()
        self.process = _FORKS.Process(target=_serve, args=(self._words, theirs, *self._setting))
        with theirs:
            self.process.start()
        threading.Thread(target=self._launch_workers, args=(ours,), daemon=True).start()

    def workers(self):
        return [worker for worker in self._workers if worker.is_alive()]

    def stop(self):
        self.process.terminate()
        self.process.join(60)
        for process in (self.process, *self.workers()):
            process.kill()

    def _launch_workers(self, server):
        with server, suppress(EOFError, OSError):
            while True:
                with multiprocessing.connection.Connection(reduction.recv_handle(server)) as lifeline:
                    worker = _FORKS.Process(target=_work, args=(lifeline, *self._setting))
                    worker.start()
                self._workers = [*self.workers(), worker]
                server.send(worker.pid)


class _Worker:
    """What the supervisor needs of a `Popen`, for a process that is not its own child."""

    def __init__(self, pid):
        self.pid, self._process = pid, psutil.Process(pid)

    def poll(self):
        return None if alive(self._process) else -1

    def wait(self, seconds):
        deadline = time.monotonic() + (60 if seconds is None else seconds)
        while self.poll() is None and time.monotonic() < deadline:
            time.sleep(0.05)

    def kill(self):
        with suppress(psutil.NoSuchProcess):
            self._process.kill()


def _enter(environment, log_path):
    os.setsid()
    os.environ.clear()
    os.environ.update(environment)
    log = os.open(log_path, os.O_WRONLY | os.O_CREAT | os.O_APPEND)
    os.dup2(log, 1)
    os.dup2(log, 2)


def _serve(words, launcher, environment, log_path):
    from app.cli.entry import main

    def launch(_target, lifeline, _environment):
        reduction.send_handle(launcher, lifeline.fileno(), os.getppid())
        return _Worker(launcher.recv())

    _enter(environment, log_path)
    children._launch, sys.argv = launch, ["inkrow", *map(str, words)]
    main()


def _work(lifeline, environment, log_path):
    _enter(environment, log_path)
    children._run_launched(os.dup(lifeline.fileno()))
