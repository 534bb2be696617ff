"""The caller's side: keeps idle workers, hands them tasks, and ends them on the way out."""

import atexit
import contextlib
import os
import signal
import socket
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from csrap_sched.engines.isolation.messages import deliver
from csrap_sched.engines.isolation.packer import pack
from csrap_sched.engines.isolation.supervisor import Task, memory_file, tail
from csrap_sched.engines.isolation.surroundings import Surroundings
from csrap_sched.errors import RunError
from csrap_sched.progress import Advance

_START = (
    "import sys; sys.path.append(sys.argv[1]);"
    "from csrap_sched.engines.isolation.worker import serve; serve(int(sys.argv[2]))"
)
_GRACE_S = 0.5


class _Worker:
    def __init__(self) -> None:
        self._socket, theirs = socket.socketpair()
        self._socket.setblocking(True)  # whatever default time-out the program has set
        theirs.setblocking(True)
        self.connection = Connection(os.dup(self._socket.fileno()))
        self.log = memory_file()
        self.owner = os.getpid()
        with theirs:
            self.process = subprocess.Popen(
                [
                    sys.executable,
                    "-P",
                    "-c",
                    _START,
                    Path(__file__).parents[3],
                    str(theirs.fileno()),
                ],
                pass_fds=[theirs.fileno()],
                stdin=subprocess.DEVNULL,
                stdout=self.log,
                stderr=self.log,
                env={"OPENBLAS_NUM_THREADS": "1", **os.environ},
                start_new_session=True,  # Ctrl-C reaches the caller alone, which then cleans up
            )

    def hang_up(self) -> None:
        """The worker then ends its child, and exits. Safe from any thread."""
        with contextlib.suppress(OSError):
            self._socket.shutdown(socket.SHUT_RDWR)

    def end(self) -> None:
        self.hang_up()
        try:
            self.process.wait(_GRACE_S)
        except subprocess.TimeoutExpired:  # it is still loading ns-3
            os.killpg(self.process.pid, signal.SIGKILL)  # with any compiler that it started
            self.process.wait()
        for handle in (self.connection, self._socket, self.log):
            handle.close()


_lock = threading.Lock()
_idle: list[_Worker] = []
_busy: dict[int, _Worker] = {}  # by thread


def run_isolated(
    task: Task,
    needs_ns3: bool,
    timeout_s: float,
    advance: Advance,
    answer: Callable[[bytes], bytes] | None = None,
) -> Any:
    """`answer` replies to each `ask_caller` of the task."""
    payload = pack(task)
    worker = _take()
    kind = None
    try:
        with _reaching(worker):
            worker.connection.send((payload, needs_ns3, timeout_s, Surroundings.here()))
        while not kind:
            with _reaching(worker):
                message = worker.connection.recv()
            if message[0] in ("result", "error"):
                kind, value = message
            elif message[0] == "progress":
                advance(message[1])
            elif message[0] == "question" and answer:
                reply = answer(message[1])
                with _reaching(worker):
                    worker.connection.send_bytes(reply)
            else:
                deliver(message)
    finally:
        with _lock:
            del _busy[threading.get_ident()]
            # A child that died may have left a reply of ours unread.
            if is_fit := kind == "result" or (kind and not answer):
                _idle.append(worker)
        if not is_fit:
            worker.end()
    if kind == "error":
        raise value
    return value


@contextlib.contextmanager
def _reaching(worker: _Worker) -> Iterator[None]:
    try:
        yield
    except (EOFError, ConnectionError):
        raise RunError(
            f"The worker process ended; `csrap doctor` may say why.\n{tail(worker.log)}".strip()
        ) from None


def load_ns3_ahead() -> None:
    """Start a worker now, so that it loads ns-3 while the caller does something else."""
    worker = _Worker()
    worker.connection.send(None)
    with _lock:
        _idle.append(worker)


def _take() -> _Worker:
    with _lock:
        # A fork of the caller must not talk to the caller's workers.
        _idle[:] = [w for w in _idle if w.owner == os.getpid() and w.process.poll() is None]
        worker = _busy[threading.get_ident()] = _idle.pop() if _idle else _Worker()
    return worker


def interrupt(threads: set[int]) -> None:
    """Make the tasks that these threads wait for fail at once."""
    with _lock:
        for thread in threads & _busy.keys():
            _busy[thread].hang_up()


@atexit.register
def _end_all() -> None:
    for worker in _idle:
        if worker.owner == os.getpid():
            worker.end()
