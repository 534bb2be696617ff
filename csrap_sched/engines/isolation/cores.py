"""Keeps two processes that take turns on one core.

Linux wakes each on the idle one instead, which has gone to sleep and has cold caches. A hundred
times per simulated second, that adds a fifth to a run.
"""

import contextlib
import ctypes
import os
from collections.abc import Iterator

this_core = ctypes.CDLL(None).sched_getcpu


@contextlib.contextmanager
def waiting_on(core: int | None) -> Iterator[None]:
    """Only for the wait, so that no other code, thread or process is ever held to that core."""
    allowed = set() if core is None else os.sched_getaffinity(0)
    if core not in allowed or len(allowed) == 1:
        yield
        return
    try:
        with contextlib.suppress(OSError):
            os.sched_setaffinity(0, {core})
        yield
    finally:
        with contextlib.suppress(OSError):
            os.sched_setaffinity(0, allowed)
