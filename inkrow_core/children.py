"""Child processes: how each one is started, spoken to and ended, on Linux, macOS and Windows.

A child runs one function, which gets its end of a two-way pipe. The pipe carries Python objects, so no code
page can garble a name. It is also the child's lifeline: it closes when the parent lets go or is killed.
It is not standard input, because on Windows a thread that waits there hangs the import of numpy.
"""

import gc
import multiprocessing
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from multiprocessing import connection
from multiprocessing.connection import Connection
from typing import Any
from weakref import WeakSet

LAST_STEP_SECONDS = 3

Target = Callable[..., None]
"""A function at the top level of a module. It takes the pipe, and then the arguments given for it."""

_parent_ends: WeakSet[Any] = WeakSet()


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Child:
    """`environment` is added to this process's own. `may_fork` saves the imports where that is safe."""

    def __init__(
        self,
        target: Target,
        *arguments: object,
        environment: Mapping[str, str] | None = None,
        may_fork: bool = False,
    ) -> None:
        self.pipe, theirs = multiprocessing.Pipe()
        _parent_ends.add(self.pipe)
        self._process: _Fork | subprocess.Popen[bytes]
        if may_fork and not environment and sys.platform == "linux" and threading.active_count() == 1:
            with theirs:
                self._process = _Fork(target, theirs, arguments)
        else:
            with theirs:
                self._process = _launch(target, theirs, environment or {})
            with suppress(OSError):  # It died at once, which `exit_code` will tell.
                self.pipe.send((target, arguments))
        self.pid = self._process.pid

    @property
    def exit_code(self) -> int | None:
        """None while it runs."""
        return self._process.poll()

    def let_go(self) -> None:
        """Asks it to end, by closing its lifeline."""
        self.pipe.close()

    def wait(self, seconds: float | None = None) -> bool:
        """Whether it has ended within that time."""
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(seconds)
        return self.exit_code is not None

    def kill(self) -> None:
        """Ends it now. Except on Windows, the programs that a fresh Python started end with it."""
        if sys.platform != "win32" and not isinstance(self._process, _Fork):
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self.pid, signal.SIGKILL)
        self._process.kill()
        self.wait()
        self.let_go()


def end_with_parent(pipe: Connection, last_steps: Sequence[Callable[[], None]]) -> None:
    """For a child that is told nothing more: once its lifeline closes, it takes these steps and ends.

    The last comes first. Steps that are added to the list later count too.
    """

    def watch() -> None:
        with suppress(EOFError, OSError):
            pipe.recv()
        for step in reversed(last_steps):
            thread = threading.Thread(target=step, daemon=True)
            thread.start()
            thread.join(LAST_STEP_SECONDS)
        if sys.platform != "win32" and os.getpgid(0) == os.getpid():
            os.killpg(0, signal.SIGKILL)  # Itself, and a Tesseract that it started.
        os._exit(0)

    threading.Thread(target=watch, daemon=True).start()


def _launch(target: Target, pipe: Any, environment: Mapping[str, str]) -> subprocess.Popen[bytes]:
    """A fresh Python in a process group of its own, so that Ctrl-C is the parent's to handle."""
    handle = pipe.fileno()
    options: dict[str, Any]
    if sys.platform == "win32":
        os.set_handle_inheritable(handle, True)
        options = {
            "startupinfo": subprocess.STARTUPINFO(lpAttributeList={"handle_list": [handle]}),
            "creationflags": subprocess.CREATE_NEW_PROCESS_GROUP,
        }
    else:
        options = {"pass_fds": [handle], "start_new_session": True}
    return subprocess.Popen(
        # -P keeps the user's folder off the import path. The last word is for a list of processes.
        [sys.executable, "-P", "-m", __name__, str(handle), target.__module__],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        env={**os.environ, **environment},
        **options,
    )


def _run_launched(handle: int) -> None:
    if sys.platform == "win32":
        os.set_handle_inheritable(handle, False)
        pipe = connection.PipeConnection(handle)
    else:
        os.set_inheritable(handle, False)
        pipe = connection.Connection(handle)
    try:
        target, arguments = pipe.recv()
    except (EOFError, OSError):  # The parent is gone already.
        return
    target(pipe, *arguments)


def _hold_stop_signals(hold: bool) -> None:
    if sys.platform != "win32":
        how = signal.SIG_BLOCK if hold else signal.SIG_UNBLOCK
        signal.pthread_sigmask(how, (signal.SIGINT, signal.SIGTERM))


class _Fork:
    """A copy of this process, with those methods of `Popen` that `Child` needs."""

    def __init__(self, target: Target, pipe: Any, arguments: Sequence[object]) -> None:
        context: Any = multiprocessing.get_context("fork")
        self._process = context.Process(target=_run_forked, args=(target, pipe, arguments), daemon=True)
        gc.freeze()  # Or the copy would duplicate the parent's objects by searching them for cycles.
        # Python drops the exception of a signal that arrives during a fork, and the parent would go on.
        _hold_stop_signals(True)
        try:
            self._process.start()
        finally:
            _hold_stop_signals(False)
        self.pid: int = self._process.pid

    def poll(self) -> int | None:
        return self._process.exitcode

    def wait(self, seconds: float | None) -> None:
        self._process.join(seconds)

    def kill(self) -> None:
        self._process.kill()


def _run_forked(target: Target, pipe: Connection, arguments: Sequence[object]) -> None:
    for end in list(_parent_ends):
        end.close()  # Or this copy would hold its own lifeline open, and those of its siblings.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    _hold_stop_signals(False)
    target(pipe, *arguments)


if __name__ == "__main__":
    _run_launched(int(sys.argv[1]))
