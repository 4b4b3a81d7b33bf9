"""Worker processes for native code that may crash, print, or ignore its time limit.

They are plain subprocesses: `multiprocessing` would import the user's script again.
"""

from __future__ import annotations

import atexit
import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from io import BufferedReader
from typing import Any, NamedTuple

from ..data.errors import DecompError, Stopped

__all__ = ["Channel", "Errand", "Worker", "call_isolated", "channel_to_parent"]
__all__ += ["give_back", "keep_ready", "take_worker"]

_TICK = 0.02
# The worker sees the caller's sys.path, so it imports what the caller would. Ctrl-C is the
# caller's to handle.
_BOOT = (
    "import os, pickle, signal, sys; signal.signal(signal.SIGINT, signal.SIG_IGN); "
    "requests = os.fdopen(os.dup(0), 'rb'); sys.path[:] = pickle.load(requests); "
    "from decomp_framework.toolkit.workers import serve; serve(requests)"
)


class Errand(NamedTuple):
    """A call that gets no reply. It may talk through `channel_to_parent`."""

    function: Callable[[], None]


class Channel:
    """Pickled messages over two pipes. One thread at a time may send, and one may receive."""

    def __init__(self, incoming: Any, outgoing: Any) -> None:
        self._incoming, self._outgoing = incoming, outgoing

    def send(self, message: object) -> None:
        """It waits while the pipe is full."""
        # Pickled first, so that running out of memory leaves no half message.
        self._outgoing.write(pickle.dumps(message, pickle.HIGHEST_PROTOCOL))
        self._outgoing.flush()

    def receive(self) -> Any:
        """The next message. Raises `EOFError` if the other process is gone."""
        return pickle.load(self._incoming)


class Worker:
    """One process that answers one call at a time; with `own_group`, outside our process group."""

    def __init__(self, *, own_group: bool = False) -> None:
        try:
            self._log: Any = tempfile.TemporaryFile()  # noqa: SIM115 (lives as long as the process)
        except OSError:  # no folder can be written, which costs only a crash's last words
            self._log = open(os.devnull, "r+b")  # noqa: SIM115, PTH123
        self._process: Any = subprocess.Popen(
            [sys.executable, "-P", "-c", _BOOT],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            env={"OPENBLAS_NUM_THREADS": "1", **os.environ},
            process_group=0 if own_group and os.name == "posix" else None,
        )
        self.pid: int = self._process.pid
        self._channel = Channel(self._process.stdout, self._process.stdin)
        with suppress(OSError):  # the first call tells why the process has died
            self.send(sys.path)
        _running.add(self)

    @property
    def alive(self) -> bool:
        """Whether the process can take another call."""
        return self._process.poll() is None

    def call(self, request: bytes, stopped: Callable[[], bool]) -> tuple[bool, Any]:
        """Whether a pickled (function, arguments) succeeded, and its value or error.

        Raises `Stopped` once `stopped()` holds, and `ChildProcessError` if the process dies.
        """
        replies: list[tuple[bool, Any]] = []

        def exchange() -> None:
            with suppress(OSError, EOFError, ValueError, pickle.UnpicklingError):
                self._process.stdin.write(request)
                self._process.stdin.flush()
                replies.append(pickle.load(self._process.stdout))

        talk = threading.Thread(target=exchange, daemon=True)
        talk.start()
        while talk.is_alive() and not stopped():
            talk.join(_TICK)
        if replies:
            return replies[0]
        if stopped():
            self.end()
            raise Stopped("The run was stopped before this step had an answer.")
        cause = self._cause_of_death()
        self.end()
        raise ChildProcessError(f"its worker process {cause}")

    def send(self, message: object) -> None:
        """Start a (function, arguments), or talk to one that uses `channel_to_parent`."""
        self._channel.send(message)

    def receive(self) -> Any:
        """The function's next message. Raises `ChildProcessError` if the process has died."""
        try:
            return self._channel.receive()
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            raise ChildProcessError(f"its worker process {self._cause_of_death()}") from None

    def _cause_of_death(self) -> str:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(1)
        code = self._process.returncode or 0
        words = ""
        with suppress(ValueError):  # another thread has ended the worker
            self._log.seek(max(0, self._log.seek(0, os.SEEK_END) - 300))
            words = " ".join(self._log.read().decode(errors="replace").split())
        if "MemoryError" in words or code == -9:  # as the system kills one that takes too much
            return "ran out of memory" if code > 0 else "was killed, perhaps for lack of memory"
        how = f"crashed ({signal.strsignal(-code)})" if code < 0 else f"exited with status {code}"
        return f"{how}: {words}" if words else how

    def end(self) -> None:
        """Kill the process."""
        _running.discard(self)
        self._process.kill()
        self._process.wait()
        for stream in (self._process.stdin, self._process.stdout, self._log):
            with suppress(OSError):
                stream.close()


_running: set[Worker] = set()
_idle: list[Worker] = []
_to_parent: list[Channel] = []


def call_isolated(
    function: Callable[..., Any], arguments: tuple[Any, ...], stopped: Callable[[], bool]
) -> Any:
    """Run a module-level function in an idle worker, which is killed once `stopped()` holds."""
    if stopped():
        raise Stopped("The run was stopped before this step began.")
    request = pickle.dumps((function, arguments), pickle.HIGHEST_PROTOCOL)
    worker = take_worker()
    succeeded, value = worker.call(request, stopped)
    give_back(worker)
    if not succeeded:
        raise value
    return value


def keep_ready(count: int, prepare: Callable[[], None]) -> None:
    """Have so many idle workers. A new one first runs `prepare`, as to load its libraries."""
    while len(_idle) < count:
        worker = Worker()
        with suppress(OSError):  # its first use tells why it has died
            worker.send(Errand(prepare))
        _idle.append(worker)


def give_back(worker: Worker) -> None:
    """It is the next to be taken, having loaded the most."""
    _idle.insert(0, worker)


def take_worker() -> Worker:
    """An idle one, or else a new one."""
    while True:
        try:
            worker = _idle.pop(0)
        except IndexError:
            return Worker()
        if worker.alive:
            return worker
        worker.end()


@atexit.register
def end_workers() -> None:
    """Kill every worker of this process."""
    _idle.clear()
    for worker in list(_running):
        worker.end()


def _disown_workers() -> None:
    _idle.clear()
    _running.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_disown_workers)


def channel_to_parent() -> Channel:
    """In a worker process, the way to the one that started it."""
    return _to_parent[0]


def serve(requests: BufferedReader) -> None:
    """The worker's loop. Native code prints to the log, and reads nothing if it asks a question."""
    _to_parent.append(Channel(requests, os.fdopen(os.dup(1), "wb")))
    os.dup2(2, 1)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    while requests.peek(1):
        if isinstance(request := pickle.load(requests), Errand):
            request.function()
            continue
        function, arguments = request
        try:
            reply = (True, function(*arguments))
        except (DecompError, MemoryError) as error:
            reply = (False, error)
        except Exception as error:  # native exception types seldom survive pickling
            reply = (False, RuntimeError(f"{type(error).__name__}: {error}"))
        channel_to_parent().send(reply)
        del request, function, arguments, reply
