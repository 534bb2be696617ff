"""One end of the pipe on which a run's process and its caller take turns."""

import os
import pickle
import select
from multiprocessing.connection import Connection
from typing import Any

from csrap_sched.engines.processes.cpu_cores import stay_awake


class FramePipe:
    """A `Connection` would do, but it wakes the other side twice for a long message, and its
    Python costs several percent of a run."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._reader = open(connection.fileno(), "rb", 2**16, closefd=False)  # noqa: SIM115
        self._ready = select.poll()
        self._ready.register(connection, select.POLLIN)

    def send(self, message: Any) -> None:
        unsent = pickle.dumps(message)
        while unsent:
            unsent = unsent[os.write(self._connection.fileno(), unsent) :]

    def receive(self, awake: bool = False) -> Any:
        """Raises EOFError or ConnectionError if the other side has gone."""
        if awake:
            stay_awake(self._ready)
        try:
            return pickle.load(self._reader)
        except pickle.UnpicklingError:  # in the middle of a message
            raise EOFError from None
